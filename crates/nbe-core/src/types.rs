//! What the checker's rules need of types, however those are held.
//!
//! The rules never look inside a type. They hold it by a [`Handle`], and ask a [`Types`] for its
//! head, for an instance, or whether it equals another. One implementation keeps syntax, and works
//! with any normaliser. A backend that has values of its own offers another.

use crate::{Meter, Node, Result, Tree};
use std::any::Any;
use std::rc::Rc;

/// A type, a term, or a family of types under one binder.
#[derive(Clone)]
pub enum Handle {
    /// Syntax in the current context. Every [`Types`] takes this form for a closed term.
    Syntax(Tree),
    /// A value that only the backend that made it can read.
    Value(Rc<dyn Any>),
}

impl From<Node> for Handle {
    fn from(leaf: Node) -> Self {
        Self::Syntax(Tree::leaf(leaf))
    }
}

/// The outermost node of a type, and handles on its parts.
pub enum Head {
    /// The domain, and the family of codomains.
    Pi(Handle, Handle),
    /// The first type, and the family of second types.
    Sigma(Handle, Handle),
    /// The element and the tag.
    Singleton(Handle, Handle),
    /// The content.
    Prf(Handle),
    /// `U`, `Nat` or an enumeration.
    Constant(Node),
    /// A stuck type.
    Neutral,
}

/// A context, and the types in it. All syntax that is passed in has been checked.
pub trait Types {
    /// Extends the context by a variable, with a value if it is defined.
    fn bind(&mut self, ty: &Handle, value: Option<&Tree>, meter: &mut Meter) -> Result<()>;

    /// Removes the newest variable.
    fn unbind(&mut self);

    /// Holds a term or a type of the current context. It computes nothing yet.
    fn hold(&mut self, term: &Tree) -> Handle;

    /// Holds a type that is under one binder more than the current context.
    fn hold_family(&mut self, body: &Tree) -> Handle;

    /// What was held before the newest `by` variables were bound, in the current context.
    fn weaken(&mut self, held: &Handle, by: u32, meter: &mut Meter) -> Result<Handle>;

    /// What was held under a definition with this value, which has just been unbound.
    fn strengthen(&mut self, held: &Handle, value: &Tree, meter: &mut Meter) -> Result<Handle>;

    /// A family at an argument.
    fn instantiate(&mut self, family: &Handle, at: &Tree, meter: &mut Meter) -> Result<Handle>;

    /// A family at the newest variable, which has been bound since the family was held.
    fn open(&mut self, family: &Handle) -> Result<Handle>;

    /// Computes the head of a type, and gives an equal type whose head is then known.
    fn head(&mut self, ty: &Handle, meter: &mut Meter) -> Result<(Head, Handle)>;

    /// Whether a type is written as a singleton, which takes no computing to see.
    fn is_written_singleton(&mut self, ty: &Handle) -> bool;

    /// Whether two types are equal, if that is best decided before their heads are computed.
    fn equal_early(
        &mut self,
        left: &Handle,
        right: &Handle,
        meter: &mut Meter,
    ) -> Result<Option<bool>>;

    /// Whether two terms are equal at a type, or with none whether two types are.
    fn equal(
        &mut self,
        left: &Handle,
        right: &Handle,
        ty: Option<&Handle>,
        meter: &mut Meter,
    ) -> Result<bool>;

    /// A type as syntax in the current context, with definitions left folded where they can be.
    fn quote(&mut self, ty: &Handle, meter: &mut Meter) -> Result<Tree>;

    /// The same for a message: what is large may be cut short, as by [`Tree::excerpt`].
    fn show(&mut self, held: &Handle) -> Tree;
}
