//! A reference-counted pointer whose release never recurses deeply.
//!
//! Dropping a chain of a million `Rc`s overflows the stack. Past a fixed depth, a [`Shared`] parks
//! its content in a queue instead, and the outermost drop empties the queue.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::rc::Rc;

const DEEPEST: u32 = 64;

thread_local! {
    static DEPTH: Cell<u32> = const { Cell::new(0) };
    static ANY_PARKED: Cell<bool> = const { Cell::new(false) };
    static PARKED: RefCell<Vec<Rc<dyn Any>>> = const { RefCell::new(Vec::new()) };
}

/// Like [`Rc`], but a chain of any length can be dropped.
#[derive(Debug)]
pub struct Shared<T: 'static>(Option<Rc<T>>);

impl<T> Shared<T> {
    /// Moves `value` to the heap.
    #[inline]
    pub fn new(value: T) -> Self {
        Self(Some(Rc::new(value)))
    }

    /// Whether both point to one allocation.
    #[inline]
    pub fn same(&self, other: &Self) -> bool {
        std::ptr::eq::<T>(&**self, &**other)
    }
}

impl<T> Clone for Shared<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.0.as_ref().expect("emptied only while it is dropped")
    }
}

impl<T> Drop for Shared<T> {
    #[inline]
    fn drop(&mut self) {
        if let Some(last) = self.0.take_if(|pointer| Rc::strong_count(pointer) == 1) {
            release(last);
        }
    }
}

#[inline(never)]
fn release<T: 'static>(last: Rc<T>) {
    let depth = DEPTH.get();
    if depth >= DEEPEST {
        ANY_PARKED.set(true);
        // While the thread ends the queue may be gone, and then the content is dropped here.
        let _ = PARKED.try_with(|parked| parked.borrow_mut().push(last));
        return;
    }
    DEPTH.set(depth + 1);
    drop(last);
    if depth == 0 && ANY_PARKED.get() {
        while let Ok(Some(parked)) = PARKED.try_with(|parked| parked.borrow_mut().pop()) {
            drop(parked);
        }
        ANY_PARKED.set(false);
    }
    DEPTH.set(depth);
}
