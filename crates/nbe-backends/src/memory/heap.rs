//! All that the machine may do with its heap. An environment is a linked list in every one.

use super::object::{Object, Visitor};
use nbe_core::{Meter, Result};

pub(super) type Held<H> = Object<<H as Heap>::Ref, <H as Heap>::Environment>;

pub(crate) trait Heap: Default {
    type Ref: Clone;
    /// The default is empty.
    type Environment: Clone + Default;

    /// Whether equal objects are one, so that it pays to remember what has come of them.
    const REMEMBERS: bool = false;
    /// The most steps between two calls of [`Heap::tidy`].
    const STRIDE: i64 = 1 << 13;

    fn add(&mut self, object: Held<Self>) -> Self::Ref;

    fn get(&self, reference: &Self::Ref) -> Held<Self>;

    /// Overwrites a thunk.
    fn set(&mut self, thunk: &Self::Ref, object: Held<Self>);

    /// A thunk is about to be evaluated, so what it holds may go.
    fn begin(&mut self, thunk: &Self::Ref);

    fn extend(&mut self, rest: Self::Environment, first: Self::Ref) -> Self::Environment;

    /// The local with this index, which is in scope.
    fn local(&self, environment: &Self::Environment, index: u32) -> Self::Ref;

    /// A number that no other object has, in a heap that remembers.
    fn identity(&self, _: &Self::Ref) -> Option<u32> {
        None
    }

    /// Makes room for another stride. Objects may move, and only the roots are told.
    fn tidy(&mut self, _roots: &mut impl Roots<Self>, _: &mut Meter) -> Result<()> {
        Ok(())
    }

    /// A call has ended, and only what the context has computed is still needed.
    fn end_call(&mut self, _roots: &mut impl Roots<Self>, _: &mut Meter) -> Result<()> {
        Ok(())
    }

    /// Nothing is needed any more.
    fn clear(&mut self) {}
}

/// Everything outside the heap that refers to it.
pub(crate) trait Roots<H: Heap> {
    /// Visits them. Unless `all` are wanted, it may leave out those that have not changed since the last visit.
    fn visit(&mut self, all: bool, visitor: &mut impl Visitor<H::Ref, H::Environment>);

    /// About how many such a visit has.
    fn count(&self, all: bool) -> usize;
}
