//! The definitions of a file, and linking a term with those that it needs.
//!
//! Each definition is kept once, as finished nodes. Linking copies those nodes, and fills in the few variables that reach outside them.

use crate::{Names, Span};
use nbe_core::{Index, Limit, Meter, Node, Result, Term};
use rustc_hash::FxHashMap;

/// A term or a definition on its own.
pub(super) struct Piece<'a> {
    pub term: Term,
    pub holes: Vec<Hole>,
    /// The names of its free variables, in the order of the text.
    pub free: Vec<&'a str>,
    pub span: Span,
}

/// A variable that a piece does not bind.
pub(super) struct Hole {
    pub position: usize,
    /// The binders of the piece that are around it.
    pub depth: u32,
    pub target: Target,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    Definition(usize),
    /// By its position in [`Piece::free`].
    Free(usize),
}

pub(super) struct Linked {
    pub term: Term,
    pub free: Names,
    /// The places of the definitions that it uses.
    pub uses: Vec<Span>,
}

#[derive(Default)]
pub(super) struct Library<'a> {
    definitions: Vec<Piece<'a>>,
    /// While a term is linked: for each definition that it needs, how many older ones it needs too.
    levels: Vec<Option<u32>>,
}

impl<'a> Library<'a> {
    /// Gives the number of the new definition.
    pub fn define(&mut self, value: Piece<'a>) -> usize {
        self.definitions.push(value);
        self.levels.push(None);
        self.definitions.len() - 1
    }

    /// The term under a redex for each definition that it needs.
    pub fn link(&mut self, term: &Piece, meter: &mut Meter) -> Result<Linked> {
        let needed = self.needed(term);
        let linked = self.write(term, &needed, meter);
        needed.into_iter().for_each(|number| self.levels[number] = None);
        linked
    }

    /// Oldest first. It gives each its level.
    fn needed(&mut self, term: &Piece) -> Vec<usize> {
        let (mut needed, mut pending) = (Vec::new(), vec![&term.holes]);
        while let Some(holes) = pending.pop() {
            for hole in holes {
                if let Target::Definition(number) = hole.target
                    && self.levels[number].replace(0).is_none()
                {
                    needed.push(number);
                    pending.push(&self.definitions[number].holes);
                }
            }
        }
        needed.sort_unstable();
        needed.iter().zip(0..).for_each(|(&number, level)| self.levels[number] = Some(level));
        needed
    }

    fn write(&self, term: &Piece, needed: &[usize], meter: &mut Meter) -> Result<Linked> {
        let pieces: Vec<_> =
            needed.iter().map(|&number| &self.definitions[number]).chain([term]).collect();
        let size = 2 * needed.len() + pieces.iter().map(|piece| piece.term.size()).sum::<usize>();
        meter.spend(Limit::Nodes.admit(size as u64)?)?;
        meter.reserve(4 * size)?;

        let (mut numbers, mut names) = (FxHashMap::default(), Vec::new());
        for &name in pieces.iter().flat_map(|piece| &piece.free) {
            numbers.entry(name).or_insert_with(|| {
                names.push(name);
                names.len() as u32 - 1
            });
        }
        let mut words = [Node::Apply.pack()?, Node::Lambda.pack()?].repeat(needed.len());
        words.reserve_exact(size - words.len());
        for (older, piece) in pieces.iter().enumerate().rev() {
            let start = words.len();
            words.extend(piece.term.packed());
            for hole in &piece.holes {
                let depth = older as u32 + hole.depth;
                let index = match hole.target {
                    Target::Definition(number) => {
                        depth - 1 - self.levels[number].expect("it is needed")
                    }
                    Target::Free(number) => depth + numbers[piece.free[number]],
                };
                words[start + hole.position] = Node::Var(Index(index)).pack()?;
            }
        }
        Ok(Linked {
            term: Term::from_packed(words),
            free: names.into_iter().rev().collect(),
            uses: pieces[..needed.len()].iter().map(|piece| piece.span).collect(),
        })
    }
}
