//! What a heap holds: values and thunks, over its own references `R` and environments `E`.

use nbe_core::{At, Level};

/// A closure is a place in the program with an environment. A thunk is overwritten with its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Object<R, E> {
    Lambda(At, E),
    /// The thunk of a term.
    Code(At, E),
    /// A thunk that is being evaluated. It holds nothing, so that what it was made from can go.
    Running,
    /// A thunk that has the value of another.
    Same(R),
    /// During a collection: an object that has been copied to this position.
    Moved(u32),

    // Spines. In the untyped calculus they are values themselves.
    Variable(Level),
    /// In the typed calculus, the argument is a [`Object::Pair`] of itself and its type.
    Apply(R, R),
    Fst(R),
    Snd(R),
    /// A spine, or for an absurd case `star`, under one of the next two.
    Stuck(R, R),
    /// A `natrec` less its target, with its step.
    NatRec(At, R, E),
    /// A `case` less its target.
    Case(At, E),

    /// A spine and the value of its type, which is no singleton.
    Neutral(R, R),
    Pair(R, R),
    Suc(R),
    /// A function type or a pair type, with its domain.
    Family(At, R, E),
    /// The element and the tag.
    Singleton(R, R),
    Prf(R),
    Numeral(u32),
    /// `U`, `Nat`, an enumeration, an element or `star`, as a packed node.
    Constant(u32),

    // Thunks for what is no term of the program.
    Call(R, R),
    First(R),
    Second(R),
    /// A [`Object::NatRec`] on a predecessor.
    Recur(R, R),
    /// A spine at a type, which may turn out to be a singleton.
    Reflect(R, R),
}

/// Something that visits references and environments, and may change them.
pub(crate) trait Visitor<R, E> {
    fn reference(&mut self, reference: &mut R);
    fn environment(&mut self, environment: &mut E);
}

impl<R, E> Object<R, E> {
    #[inline(always)]
    pub fn visit(&mut self, visitor: &mut impl Visitor<R, E>) {
        use Object::*;
        match self {
            Lambda(_, environment) | Code(_, environment) | Case(_, environment) => {
                visitor.environment(environment)
            }
            Running | Moved(_) | Variable(_) | Numeral(_) | Constant(_) => {}
            Same(one) | Fst(one) | Snd(one) | Suc(one) | Prf(one) | First(one) | Second(one) => {
                visitor.reference(one);
            }
            Apply(one, other)
            | Neutral(one, other)
            | Pair(one, other)
            | Singleton(one, other)
            | Stuck(one, other)
            | Recur(one, other)
            | Call(one, other)
            | Reflect(one, other) => {
                visitor.reference(one);
                visitor.reference(other);
            }
            NatRec(_, one, environment) | Family(_, one, environment) => {
                visitor.reference(one);
                visitor.environment(environment);
            }
        }
    }
}
