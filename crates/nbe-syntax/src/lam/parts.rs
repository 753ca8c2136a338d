//! One term or definition as the parser writes it, in postfix order, and how it becomes a [`Piece`].
//!
//! A variable holds the number of its binder. Indices are worked out at the end, when it is known which
//! bindings are recursive.

use super::library::{Hole, Piece, Target};
use crate::{Source, Span};
use nbe_core::{Builder, Index, Meter, Node, Result};
use std::collections::HashMap;

/// Binders are numbered through the whole file.
pub(super) type Binder = u32;

#[derive(Clone, Copy)]
pub(super) enum Part {
    Bound(Binder),
    Free(Span),
    Lambda(Binder),
    Apply,
    /// An application whose argument was written first.
    Let,
    /// The fixed point of the lambda before it.
    Recursive,
}

/// `Y`, applied.
const FIXED_POINT: [Node; 15] = {
    use Node::{Apply, Lambda};
    const X: Node = Node::Var(Index(0));
    const F: Node = Node::Var(Index(1));
    [Apply, Lambda, Apply, Lambda, Apply, F, Apply, X, X, Lambda, Apply, F, Apply, X, X]
};

#[derive(Default)]
pub(super) struct Parts {
    /// Each with the size of its subterm.
    postfix: Vec<(Part, u32)>,
    /// For each binder, how many are around it in the term being written out.
    depths: Vec<u32>,
    /// The binders that are definitions, each with its number in the library.
    pub definitions: HashMap<Binder, usize>,
}

impl Parts {
    pub fn binder(&mut self) -> Binder {
        self.depths.push(0);
        self.depths.len() as Binder - 1
    }

    pub fn add(&mut self, part: Part, children: usize) {
        let end = self.postfix.len();
        let start = (0..children).fold(end, |end, _| end - self.postfix[end - 1].1 as usize);
        self.postfix.push((part, (end - start) as u32 + 1));
    }

    pub fn discard(&mut self) {
        self.postfix.clear();
    }

    /// The term that was just read.
    pub fn piece<'a>(
        &mut self,
        span: Span,
        source: &'a Source,
        meter: &mut Meter,
    ) -> Result<Piece<'a>> {
        let (mut numbers, mut free) = (HashMap::new(), Vec::new());
        for (part, _) in &self.postfix {
            if let Part::Free(span) = *part {
                numbers.entry(source.slice(span)).or_insert_with_key(|name| {
                    free.push(*name);
                    free.len() - 1
                });
            }
        }
        let (mut builder, mut holes) = (Builder::default(), Vec::new());
        let mut pending = vec![(self.postfix.len() - 1, 0)];
        while let Some((at, depth)) = pending.pop() {
            meter.spend(1)?;
            let earlier = || at - 1 - self.postfix[at - 1].1 as usize;
            let mut hole = |target| {
                holes.push(Hole { position: builder.size(), depth, target });
                builder.push(Node::Var(Index(0)))
            };
            match self.postfix[at].0 {
                Part::Bound(binder) if let Some(&number) = self.definitions.get(&binder) => {
                    hole(Target::Definition(number))?
                }
                Part::Bound(binder) => {
                    builder.push(Node::Var(Index(depth - 1 - self.depths[binder as usize])))?
                }
                Part::Free(span) => hole(Target::Free(numbers[source.slice(span)]))?,
                Part::Lambda(binder) => {
                    self.depths[binder as usize] = depth;
                    pending.push((at - 1, depth + 1));
                    builder.push(Node::Lambda)?;
                }
                Part::Recursive => {
                    pending.push((at - 1, depth));
                    FIXED_POINT.into_iter().try_for_each(|node| builder.push(node))?;
                }
                part => {
                    let [function, argument] = if let Part::Let = part {
                        [at - 1, earlier()]
                    } else {
                        [earlier(), at - 1]
                    };
                    pending.extend([(argument, depth), (function, depth)]);
                    builder.push(Node::Apply)?;
                }
            }
        }
        Ok(Piece { term: builder.finish()?, holes, free, span })
    }
}
