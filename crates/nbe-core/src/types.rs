//! What the checker's rules need of types, however those are held.
//!
//! The rules never look inside a type. They ask a [`Types`] for its head, for an instance, or whether it
//! equals another. One implementation keeps syntax, and works with any normaliser. A backend that has
//! values of its own offers another, which holds them by [`Handle`].

use crate::{At, Code, Generation, Level, Meter, Node, Result, Tree};

/// A value that only the backend that made it can read. It lasts until [`Types::begin`].
#[derive(Clone, Copy, Debug)]
pub struct Handle(pub u32, pub Generation);

/// The outermost node of a type, and its parts.
pub enum Head<H> {
    /// The domain, and the family of codomains.
    Pi(H, H),
    /// The first type, and the family of second types.
    Sigma(H, H),
    /// The element and the tag.
    Singleton(H, H),
    /// The content.
    Prf(H),
    /// `U`, `Nat` or an enumeration.
    Constant(Node),
    /// A stuck type.
    Neutral,
}

/// Something to hold, in the current scope.
pub enum Subject<H> {
    /// A term or a type.
    Term(At),
    /// The motive of this `natrec` or `case`, as a family.
    Motive(At),
    /// A node that is no variable and has no children.
    Constant(Node),
    /// The first projection of a pair.
    First(H),
}

/// A context of globals with locals on top, and the types in it. All syntax that is held has been checked.
pub trait Types {
    /// A type, a term, or a family of types under one binder.
    type Held: Clone;

    /// The syntax in hand.
    fn code(&mut self) -> &mut Code;

    /// A new command begins, under no locals. What was held or loaded, and not declared, may go.
    fn begin(&mut self, meter: &Meter);

    /// Extends the context by a global, with a value if it is defined.
    fn declare(&mut self, ty: At, value: Option<At>, meter: &mut Meter) -> Result<()>;

    /// Says what the newest global is called, for a strategy that wants to know.
    fn name(&mut self, _name: &str) {}

    /// The type of a global, in the current scope.
    fn type_of(&mut self, global: Level, meter: &mut Meter) -> Result<Self::Held>;

    /// Adds a local, with a value if it is defined.
    fn bind(&mut self, ty: &Self::Held, value: Option<At>);

    /// Removes the newest local.
    fn unbind(&mut self);

    /// Holds something. That computes nothing yet.
    fn hold(&mut self, subject: Subject<Self::Held>) -> Self::Held;

    /// A family at an argument. With none, it is at the newest local, which has been bound since the family was held.
    fn instantiate(
        &mut self,
        family: &Self::Held,
        argument: Option<&Self::Held>,
        meter: &mut Meter,
    ) -> Result<Self::Held>;

    /// Computes the head of a type. It may put an equal type in its place, whose head is then known.
    fn head(&mut self, ty: &mut Self::Held, meter: &mut Meter) -> Result<Head<Self::Held>>;

    /// Whether two terms are equal at a type, or with none whether two types are.
    fn equal(
        &mut self,
        left: &Self::Held,
        right: &Self::Held,
        ty: Option<&Self::Held>,
        meter: &mut Meter,
    ) -> Result<bool>;

    /// What is held as syntax in the current scope, with no computing. It may write a [`Tree::ellipsis`] for what is
    /// beyond `most_parts`, or has no syntax.
    fn quote(&mut self, held: &Self::Held, most_parts: u32) -> Tree;

    /// The normal form of a type.
    fn normalise(&mut self, ty: &Self::Held, meter: &mut Meter) -> Result<Tree>;

    /// What was held before the newest `by` locals were bound, in the current scope. A value means the same in
    /// every scope, so only syntax needs this.
    fn weaken(&mut self, held: &Self::Held, _by: u32, _: &mut Meter) -> Result<Self::Held> {
        Ok(held.clone())
    }

    /// What was held under a definition with this value, which has just been unbound. Only syntax needs this too.
    fn strengthen(&mut self, held: &Self::Held, _value: At, _: &mut Meter) -> Result<Self::Held> {
        Ok(held.clone())
    }
}
