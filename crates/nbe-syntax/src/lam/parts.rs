//! Terms as the parser writes them, in postfix order, and how one becomes a [`Term`].
//!
//! A variable holds the number of its binder. Indices are worked out at the end, when it is known which
//! bindings are recursive and which definitions are needed.

use crate::{Names, Span};
use nbe_core::{Builder, Index, Meter, Node, Result, Term};
use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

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

pub(super) struct Linked {
    pub term: Term,
    pub free: Names,
    pub span: Span,
    /// The places of the definitions that it uses.
    pub uses: Vec<Span>,
}

#[derive(Default)]
pub(super) struct Parts {
    /// Each with the size of its subterm.
    postfix: Vec<(Part, u32)>,
    /// For each binder, how many are around it in the term being written out.
    depths: Vec<u32>,
    definitions: HashMap<Binder, (Range<usize>, Span)>,
    /// Where the parts of the term being read begin.
    start: usize,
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

    /// Keeps the term that was just read, as the value of this binder.
    pub fn define(&mut self, binder: Binder, span: Span) {
        self.definitions.insert(binder, (self.start..self.postfix.len(), span));
        self.start = self.postfix.len();
    }

    pub fn discard(&mut self) {
        self.postfix.truncate(self.start);
    }

    /// The definitions that the term just read needs, oldest first.
    fn needed(&self, meter: &mut Meter) -> Result<BTreeSet<Binder>> {
        let (mut needed, mut pending) = (BTreeSet::new(), Vec::new());
        pending.extend((!self.definitions.is_empty()).then_some(self.start..self.postfix.len()));
        while let Some(parts) = pending.pop() {
            meter.spend(parts.len() as u32)?;
            for (part, _) in &self.postfix[parts] {
                if let Part::Bound(binder) = part
                    && let Some((value, _)) =
                        self.definitions.get(binder).filter(|_| !needed.contains(binder))
                {
                    needed.insert(*binder);
                    pending.push(value.clone());
                }
            }
        }
        Ok(needed)
    }

    /// The term just read, under the definitions that it needs. `name` gives the text of a free variable.
    pub fn link<'a>(
        &mut self,
        span: Span,
        name: impl Fn(Span) -> &'a str,
        meter: &mut Meter,
    ) -> Result<Linked> {
        let needed = self.needed(meter)?;
        let mut pieces: Vec<_> =
            needed.iter().map(|binder| self.definitions[binder].0.clone()).collect();
        pieces.push(self.start..self.postfix.len());
        let (mut free, mut names) = (HashMap::new(), Vec::new());
        for (part, _) in pieces.iter().flat_map(|piece| &self.postfix[piece.clone()]) {
            if let Part::Free(span) = *part {
                free.entry(name(span)).or_insert_with(|| {
                    names.push(name(span));
                    names.len() as u32 - 1
                });
            }
        }
        let mut builder = Builder::default();
        for (&binder, depth) in needed.iter().zip(0..) {
            self.depths[binder as usize] = depth;
            [Node::Apply, Node::Lambda].into_iter().try_for_each(|node| builder.push(node))?;
        }
        let mut pending: Vec<_> =
            pieces.iter().zip(0..).map(|(piece, depth)| (piece.end - 1, depth)).collect();
        while let Some((at, depth)) = pending.pop() {
            meter.spend(1)?;
            let earlier = || at - 1 - self.postfix[at - 1].1 as usize;
            match self.postfix[at].0 {
                Part::Bound(binder) => {
                    builder.push(Node::Var(Index(depth - 1 - self.depths[binder as usize])))?
                }
                Part::Free(span) => builder.push(Node::Var(Index(depth + free[name(span)])))?,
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
        let uses = needed.iter().map(|binder| self.definitions[binder].1).collect();
        Ok(Linked { term: builder.finish()?, free: names.into_iter().rev().collect(), span, uses })
    }
}
