//! The semantic domain. The use of a definition is *glued*: it keeps its name and arguments beside its
//! unfolding. So does a `natrec`, which is a definition with no name.
//!
//! A neutral whose type is a singleton is never seen: the element stands in its place. All other
//! eta-expansion is left to conversion and readback, which seldom need it.

use nbe_core::{At, Generation, Level, Node};
use std::num::NonZeroU32;

/// A cell of the heap: a value, or a thunk that has or will have one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::glued) struct Ref(pub NonZeroU32, pub Generation);

/// The values of the locals in scope, as a link of the heap. The default is empty.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::glued) struct Environment(pub(super) u32, pub(super) Generation);

/// A node in its environment.
#[derive(Clone, Copy)]
pub(in crate::glued) struct Closure {
    pub at: At,
    pub environment: Environment,
}

/// The level of a variable or a `let` that is in no context. To read such a variable back is an error.
pub(in crate::glued) const NAMELESS: Level = Level(u32::MAX);

/// A field that is an `Option` is filled in when it is first asked for, unless it says otherwise.
#[derive(Clone, Copy)]
pub(in crate::glued) enum Shape {
    /// A lambda, or the motive of an eliminator. The body is the first child.
    Lambda(Closure),
    /// With the domain.
    Pi(Closure, Option<Ref>),
    /// With the first type.
    Sigma(Closure, Option<Ref>),
    Pair(Ref, Ref),
    Suc(Ref),
    Singleton {
        element: Ref,
        tag: Ref,
    },
    Prf(Ref),
    /// `U`, `Nat`, an enumeration, an element, a numeral or `star`.
    Constant(Node),

    /// Two variables are the same if they are one cell. One has no type if nothing can depend on that.
    Variable {
        level: Level,
        ty: Option<Ref>,
    },
    /// An elimination of a neutral. The subject of an absurd case is `star`.
    Stuck {
        subject: Ref,
        last: Ref,
        ty: Option<Ref>,
    },

    /// A `def` or a `let`. It can only use those of lower levels.
    Definition {
        value: Ref,
        ty: Ref,
        level: Level,
    },
    /// A [`Shape::Recursion`] on a number that has not been looked at.
    Recursive {
        recursion: Ref,
        target: Ref,
        unfolding: Option<Ref>,
    },
    /// An elimination of a glued value.
    Glued {
        subject: Ref,
        last: Ref,
        unfolding: Option<Ref>,
    },

    // These are no values, but the `last` of one. Any other cell there is an argument.
    Fst,
    Snd,
    /// A `natrec` less its target, with its step.
    Recursion(Closure, Ref),
    /// A `case` less its target.
    Cases(Closure),

    /// A thunk. It keeps its work when that is done, so that it can be shown as it was written.
    Thunk(Work),
}

/// What the `last` of a value stands for.
#[derive(Clone, Copy)]
pub(in crate::glued) enum Elimination {
    Apply(Ref),
    Fst,
    Snd,
    NatRec(Closure, Ref),
    Case(Closure),
}

/// What a thunk has to do.
#[derive(Clone, Copy)]
pub(in crate::glued) enum Work {
    Code(Closure),
    Eliminate {
        subject: Ref,
        last: Ref,
    },
    /// A glued value, with one definition unfolded or one step of recursion taken.
    Unfold(Ref),
    /// A neutral, whose type may turn out to be a singleton.
    Reflect(Ref),
    /// A stuck case, whose branches before this one are their own elements.
    Collapse {
        case: Ref,
        index: u32,
        branch: Option<Ref>,
    },
    /// The type of a stuck elimination.
    TypeOf(Ref),
    /// The type of an elimination of a subject of this type.
    ResultType {
        subject: Ref,
        ty: Ref,
        last: Ref,
    },
    /// The domain of a function type, through any singleton tags.
    Domain(Ref),
    /// Whether all terms of these types are equal, as a numeral.
    IsTrivial(Ref, Option<Ref>),
}

impl Shape {
    #[inline(always)]
    pub fn is_glued(&self) -> bool {
        matches!(self, Self::Definition { .. } | Self::Recursive { .. } | Self::Glued { .. })
    }

    #[inline(always)]
    pub fn is_neutral(&self) -> bool {
        matches!(self, Self::Variable { .. } | Self::Stuck { .. })
    }

    pub fn is_constant(&self, node: Node) -> bool {
        matches!(self, Self::Constant(constant) if *constant == node)
    }

    /// The subject and the outermost elimination of a neutral or glued value.
    #[inline(always)]
    pub fn last(&self) -> Option<(Ref, Ref)> {
        match *self {
            Self::Stuck { subject, last, .. } | Self::Glued { subject, last, .. } => {
                Some((subject, last))
            }
            _ => None,
        }
    }
}
