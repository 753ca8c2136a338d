//! The four heaps. `arena` and `collected` are both `bump`, and differ in when they call on `collect`.

mod bump;
mod collect;
mod counted;
mod interned;

pub(super) use bump::Slot;
pub(crate) use counted::Counted;
pub(crate) use interned::Interned;
pub(super) use interned::make_room;

/// It is collected only when a call ends, so it then keeps just what the context has computed.
pub(crate) type Arena = bump::Bump<{ usize::MAX }>;
/// The young objects are collected whenever they would outgrow the processor's second cache.
pub(crate) type Collected = bump::Bump<{ 1 << 15 }>;
/// For the tester: it is collected every few steps.
pub(crate) type Cramped = bump::Bump<0>;
