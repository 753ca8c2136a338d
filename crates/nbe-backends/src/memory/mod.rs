//! The axis `memory`: one lazy machine for the whole calculus, over four ways to hold its values.
//!
//! `object` is what is held, `heap` is all that the machine may do with it, and `heaps` has the four. `program` is
//! the syntax that is run, `eval` runs it, and `typed` has the rules beyond the untyped calculus. `read_back` gives
//! trees, and `graph` gives graphs. The stack is the machine's own, so that a collector can find every root.

mod eval;
mod graph;
mod heap;
mod heaps;
mod machine;
mod object;
mod program;
mod read_back;
mod typed;

pub use graph::{Naming, normalise_shared, normalise_shared_by};
pub(crate) use heaps::{Arena, Collected, Counted, Cramped, Interned};
pub(crate) use machine::Machine;

use heap::Heap;
use nbe_core::{Entry, Level, Meter, Node, Normaliser, Result, Term};

impl<H: Heap> Normaliser for Machine<H> {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        self.declare(entry, meter)
    }

    fn pop(&mut self) {
        self.undeclare();
    }

    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.call(meter, |machine, meter| {
            let (term, ty) = (machine.load(term, meter)?, machine.load(ty, meter)?);
            machine.read_back(term, Some(ty), machine.level(), meter)
        })
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normalise(ty, &Term::from_nodes([Node::Universe])?, meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        self.call(meter, |machine, meter| {
            let free = Level(term.untyped_scope()?);
            let term = machine.load_untyped(term, free, meter)?;
            machine.read_back(term, None, free, meter)
        })
    }

    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        if H::REMEMBERS {
            return normalise_shared(left, meter)?.equals(&normalise_shared(right, meter)?, meter);
        }
        Ok(self.normalise_untyped(left, meter)? == self.normalise_untyped(right, meter)?)
    }
}
