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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::memory::heap::{Heap, Roots};
    use crate::memory::object::{Object, Visitor};
    use nbe_core::Meter;

    impl Roots<Cramped> for Slot {
        fn visit(&mut self, all: bool, visitor: &mut impl Visitor<Slot, Slot>) {
            if all {
                visitor.reference(self);
            }
        }

        fn count(&self, _: bool) -> usize {
            1
        }
    }

    #[test]
    fn a_collection_keeps_what_only_an_old_thunk_leads_to_even_if_that_was_written_twice() {
        let (mut heap, meter) = (Cramped::default(), &mut Meter::default());
        let mut thunk = heap.add(Object::Running);
        heap.collect(true, &mut thunk, meter).unwrap();
        for value in [1, 2] {
            let young = heap.add(Object::Numeral(value));
            heap.set(&thunk, Object::Suc(young));
        }
        heap.collect(false, &mut thunk, meter).unwrap();
        let Object::Suc(kept) = heap.get(&thunk) else { panic!() };
        assert!(heap.get(&kept) == Object::Numeral(2));
        assert_eq!(heap.objects.len(), 2);
    }

    #[test]
    fn equal_objects_are_one_in_the_interned_heap_and_no_others() {
        let mut heap = Interned::default();
        let mut successor = |value| {
            let numeral = heap.add(Object::Numeral(value));
            let successor = heap.add(Object::Suc(numeral));
            heap.identity(&successor).unwrap()
        };
        assert_eq!(successor(1), successor(1));
        assert_ne!(successor(1), successor(2));
    }
}
