//! Environments, as Myers's lists with jump pointers.
//!
//! One is extended in constant time and read in logarithmic time. The context is part of it, so a
//! value holds all that it needs, and stays valid when the context shrinks.

use nbe_core::{Index, Shared};

pub(in crate::glued) struct List<T: 'static>(Option<Shared<Link<T>>>);

/// The values of the variables in scope.
pub(in crate::glued) type Environment = List<super::Thunk>;

struct Link<T: 'static> {
    first: T,
    rest: List<T>,
    /// A shorter tail. The distances jumped are those of a skew-binary counter.
    jump: List<T>,
    length: u32,
}

impl<T> Default for List<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T> Clone for List<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> List<T> {
    pub fn length(&self) -> u32 {
        self.0.as_ref().map_or(0, |link| link.length)
    }

    fn jump(&self) -> &Self {
        self.0.as_ref().map_or(self, |link| &link.jump)
    }

    pub fn extend(&self, first: T) -> Self {
        let (once, twice) = (self.jump(), self.jump().jump());
        let is_even = self.length() - once.length() == once.length() - twice.length();
        let jump = if is_even { twice } else { self }.clone();
        Self(Some(Shared::new(Link { first, rest: self.clone(), jump, length: self.length() + 1 })))
    }

    pub fn rest(&self) -> Option<Self> {
        self.0.as_ref().map(|link| link.rest.clone())
    }

    pub fn get(&self, Index(index): Index) -> Option<&T> {
        let (mut link, wanted) = (self.0.as_ref()?, self.length().checked_sub(index)?);
        while link.length > wanted {
            link = if link.jump.length() >= wanted { &link.jump } else { &link.rest }.0.as_ref()?;
        }
        Some(&link.first)
    }
}
