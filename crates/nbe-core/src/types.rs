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

/// A context of globals with locals on top, and the types in it. All syntax that is held has been checked.
pub trait Types {
    /// A type, a term, or a family of types under one binder.
    type Held: Clone;

    /// The syntax in hand.
    fn code(&self) -> &Code;

    /// The same, to load more.
    fn code_mut(&mut self) -> &mut Code;

    /// A new command begins, under no locals. What was held or loaded, and not declared, may go.
    fn begin(&mut self, meter: &Meter);

    /// Extends the context by a global, with a value if it is defined.
    fn declare(&mut self, ty: At, value: Option<At>, meter: &mut Meter) -> Result<()>;

    /// The type of a global, in the current scope.
    fn type_of(&mut self, global: Level, meter: &mut Meter) -> Result<Self::Held>;

    /// Adds a local, with a value if it is defined.
    fn bind(&mut self, ty: &Self::Held, value: Option<At>);

    /// Removes the newest local.
    fn unbind(&mut self);

    /// Holds a term or a type of the current scope. It computes nothing yet.
    fn hold(&mut self, term: At) -> Self::Held;

    /// Holds the motive of a `natrec` or a `case` of the current scope.
    fn hold_motive(&mut self, eliminator: At) -> Self::Held;

    /// Holds a node that is no variable and has no children.
    fn constant(&mut self, node: Node) -> Self::Held;

    /// The first projection of a pair.
    fn first(&mut self, pair: &Self::Held) -> Self::Held;

    /// What was held before the newest `by` locals were bound, in the current scope.
    fn weaken(&mut self, held: &Self::Held, by: u32, meter: &mut Meter) -> Result<Self::Held>;

    /// What was held under a definition with this value, which has just been unbound.
    fn strengthen(&mut self, held: &Self::Held, value: At, meter: &mut Meter)
    -> Result<Self::Held>;

    /// A family at an argument.
    fn instantiate(
        &mut self,
        family: &Self::Held,
        argument: &Self::Held,
        meter: &mut Meter,
    ) -> Result<Self::Held>;

    /// A family at the newest local, which has been bound since the family was held.
    fn open(&mut self, family: &Self::Held) -> Self::Held;

    /// Computes the head of a type. It may put an equal type in its place, whose head is then known.
    fn head(&mut self, ty: &mut Self::Held, meter: &mut Meter) -> Result<Head<Self::Held>>;

    /// Whether a type is written as a singleton, which takes no computing to see.
    fn is_written_singleton(&self, ty: &Self::Held) -> bool;

    /// Whether two types are equal, if that is best decided before their heads are computed.
    fn equal_early(
        &mut self,
        left: &Self::Held,
        right: &Self::Held,
        meter: &mut Meter,
    ) -> Result<Option<bool>>;

    /// Whether two terms are equal at a type, or with none whether two types are.
    fn equal(
        &mut self,
        left: &Self::Held,
        right: &Self::Held,
        ty: Option<&Self::Held>,
        meter: &mut Meter,
    ) -> Result<bool>;

    /// A type as syntax in the current scope, with definitions left folded where they can be.
    fn quote(&mut self, ty: &Self::Held, meter: &mut Meter) -> Result<Tree>;

    /// The same for a message: what is large may be cut short, as by [`Tree::excerpt`].
    fn show(&mut self, held: &Self::Held) -> Tree;
}
