//! A block while it is being written: its picture of the heap so far, and what it is to push.

use super::place::Place;
use crate::compiled::runtime::code::{FarKey, Source};
use crate::compiled::runtime::layout::Header;
use smallvec::SmallVec;

/// What a block pushes.
#[derive(Clone, Copy)]
pub(super) enum Push {
    Argument(Place),
    Frame(Place),
}

/// A word in the picture of the heap.
#[derive(Clone, Copy)]
pub(super) enum Word {
    From(Source),
    /// The list of far variables, with this block's own added. Where that is, is known only at the block's end.
    FarList,
}

#[derive(Default)]
pub(super) struct Draft {
    /// The number of the first variable that it binds.
    pub first_variable: u32,
    pub heap: SmallVec<[Word; 6]>,
    /// A lambda may still take these back, so they are not yet captured or drawn.
    pub pushes: SmallVec<[Push; 2]>,
    /// The far variables that it uses.
    pub look_ups: Vec<FarKey>,
    pub betas: u32,
    pub objects: u32,
}

impl Draft {
    /// Adds an object to the picture of the heap.
    #[inline]
    pub fn draw(&mut self, header: Header, fields: &[Word]) -> Source {
        let fresh = Source::Fresh(self.heap.len() as u32);
        self.heap.push(Word::From(Source::Literal(header)));
        fields.iter().for_each(|&field| self.heap.push(field));
        self.objects += 1;
        fresh
    }

    /// Takes back the argument on top, for a lambda that meets it at once.
    pub fn take_argument(&mut self) -> Option<Place> {
        let &Push::Argument(argument) = self.pushes.last()? else { return None };
        self.pushes.pop();
        Some(argument)
    }
}
