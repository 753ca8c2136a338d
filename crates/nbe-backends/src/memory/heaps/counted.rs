//! `counted`: reference counts. A look-up borrows its way down the list, and what is used once is moved.

use crate::memory::heap::{Heap, Held};
use crate::memory::object::Object;
use nbe_core::Shared;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Default)]
pub(crate) struct Counted;

/// [`Shared`] bounds the depth of a release. A list needs no such guard, as its own is a loop.
#[derive(Clone)]
pub(crate) struct Ref(Shared<RefCell<Held<Counted>>>);

pub(crate) struct Link {
    /// It is let go first. If `first` holds the same list, that is then freed under the guard.
    rest: Option<Rc<Link>>,
    first: Ref,
}

impl Drop for Link {
    #[inline]
    fn drop(&mut self) {
        while let Some(last) = self.rest.as_mut().and_then(Rc::get_mut) {
            self.rest = last.rest.take();
        }
    }
}

impl Heap for Counted {
    type Ref = Ref;
    type Environment = Option<Rc<Link>>;

    #[inline(always)]
    fn add(&mut self, object: Held<Self>) -> Ref {
        Ref(Shared::new(RefCell::new(object)))
    }

    #[inline(always)]
    fn get(&self, reference: &Ref) -> Held<Self> {
        match &*reference.0.borrow() {
            Object::Lambda(at, environment) => Object::Lambda(*at, environment.clone()),
            Object::Code(at, environment) => Object::Code(*at, environment.clone()),
            other => other.clone(),
        }
    }

    #[inline(always)]
    fn set(&mut self, thunk: &Ref, object: Held<Self>) {
        match thunk.0.replace(object) {
            running @ Object::Running => std::mem::forget(running),
            Object::Code(_, environment) => drop(environment),
            other => drop(other),
        }
    }

    #[inline(always)]
    fn begin(&mut self, thunk: &Ref) {
        self.set(thunk, Object::Running);
    }

    #[inline(always)]
    fn extend(&mut self, rest: Self::Environment, first: Ref) -> Self::Environment {
        Some(Rc::new(Link { first, rest }))
    }

    #[inline(always)]
    fn local(&self, environment: &Self::Environment, index: u32) -> Ref {
        let link = (0..index).fold(environment.as_deref(), |link, _| link?.rest.as_deref());
        link.expect("a program is well scoped").first.clone()
    }
}
