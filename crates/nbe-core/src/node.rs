//! The constructors of the calculus, and how one is packed into 32 bits.

use crate::{Error, Limit, Result};
use serde::{Deserialize, Serialize};

/// A variable counted from the innermost binder, as in terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Index(pub u32);

/// A variable counted from the outermost binder, as in values; also the length of a context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(pub u32);

impl Level {
    /// The length of the context under one more binder.
    #[inline]
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }

    /// The index of `variable` in a context of this length.
    #[inline]
    pub fn index_of(self, variable: Level) -> Result<Index> {
        if variable < self { Ok(Index(self.0 - variable.0 - 1)) } else { Err(Error::IllScoped) }
    }

    /// The level of `variable` in a context of this length.
    #[inline]
    pub fn level_of(self, variable: Index) -> Result<Level> {
        self.index_of(Level(variable.0)).map(|Index(level)| Level(level))
    }
}

/// One constructor. Its children are listed in order; `x. b` marks a child under one binder.
///
/// The calculus is fixed, so a backend may match on this exhaustively.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Node {
    /// A variable.
    Var(Index),
    /// `x. body`.
    Lambda,
    /// `function`, `argument`.
    Apply,
    /// The universe `U`.
    Universe,
    /// A function type: `domain`, `x. codomain`.
    Pi,
    /// A pair type: `first`, `x. second`.
    Sigma,
    /// A singleton type: `element`, `tag`.
    Singleton,
    /// `first`, `second`.
    Pair,
    /// `pair`.
    Fst,
    /// `pair`.
    Snd,
    /// The type of natural numbers.
    Nat,
    /// `suc` applied this many times to `zero`.
    Numeral(u32),
    /// `predecessor`, which in a [`Term`](crate::Term) is never a numeral.
    Suc,
    /// `x. motive`, `base`, `step`, `target`.
    NatRec,
    /// The enumeration with this many elements.
    Enum(u32),
    /// An element of an enumeration.
    Element {
        /// Which element, from zero.
        index: u32,
        /// The size of the enumeration.
        size: u32,
    },
    /// `x. motive`, this many branches, `target`.
    Case(u32),
    /// A proposition: `content`.
    Prf,
    /// The proof `[content]`: `content`.
    Proof,
    /// The normal form of every proof.
    Star,
    /// The opening of a proof: `content type`, `x. body`, `proof`. The checker fills in the first.
    Where,
    /// `type`, `value`, `x. body`.
    Let,
    /// `term`, `type`.
    Annotate,
    /// A term under an explicit substitution: `substitution`, `term`.
    Substitute,
    /// The substitution into the empty context.
    Empty,
    /// The identity substitution.
    Identity,
    /// A substitution with one more entry: `substitution`, `term`.
    Extend,
    /// The paper's `σ δ`, in the order in which they act on an environment: `δ`, `σ`.
    Compose,
    /// The substitution that drops the innermost variable: the paper's `p`.
    Weaken,
}

const TAG_BITS: u32 = 5;
const ELEMENT_BITS: u32 = 13;

macro_rules! packing {
    ($($tag:literal $name:ident)*) => {
        impl Node {
            /// The node in 32 bits: five for the constructor, the rest for its numbers.
            #[inline(always)]
            pub fn pack(self) -> Result<u32> {
                let (tag, payload) = match self {
                    Self::Var(Index(index)) => (0, Limit::Index.admit(index.into())?),
                    Self::Numeral(value) => (1, Limit::Numeral.admit(value.into())?),
                    Self::Enum(size) => (2, Limit::Enumeration.admit(size.into())?),
                    Self::Case(size) => (3, Limit::Enumeration.admit(size.into())?),
                    Self::Element { index, size } => {
                        let admit = |n: u32| Limit::Enumeration.admit(n.into());
                        (4, admit(size)? << ELEMENT_BITS | admit(index)?)
                    }
                    $(Self::$name => ($tag, 0),)*
                };
                Ok(payload << TAG_BITS | tag)
            }

            /// The inverse of `pack`.
            #[inline(always)]
            pub fn unpack(word: u32) -> Self {
                let payload = word >> TAG_BITS;
                match word % (1 << TAG_BITS) {
                    1 => Self::Numeral(payload),
                    2 => Self::Enum(payload),
                    3 => Self::Case(payload),
                    4 => Self::Element {
                        index: payload % (1 << ELEMENT_BITS),
                        size: payload >> ELEMENT_BITS,
                    },
                    $($tag => Self::$name,)*
                    _ => Self::Var(Index(payload)),
                }
            }
        }
    };
}

packing! {
    5 Lambda 6 Apply 7 Universe 8 Pi 9 Sigma 10 Singleton 11 Pair 12 Fst 13 Snd 14 Nat 15 Suc
    16 NatRec 17 Prf 18 Proof 19 Star 20 Where 21 Let 22 Annotate 23 Substitute 24 Empty
    25 Identity 26 Extend 27 Compose 28 Weaken
}

impl Node {
    /// The number of children.
    #[inline]
    pub fn arity(self) -> usize {
        use Node::*;
        match self {
            Var(_) | Universe | Nat | Numeral(_) | Enum(_) | Element { .. } | Star => 0,
            Empty | Identity | Weaken => 0,
            Lambda | Fst | Snd | Suc | Prf | Proof => 1,
            Apply | Pi | Sigma | Singleton | Pair | Annotate | Substitute | Extend | Compose => 2,
            Where | Let => 3,
            NatRec => 4,
            Case(branches) => branches as usize + 2,
        }
    }

    /// Whether the child at this position is under a binder.
    #[inline]
    pub fn binds(self, child: usize) -> bool {
        match self {
            Self::Lambda | Self::NatRec | Self::Case(_) => child == 0,
            Self::Pi | Self::Sigma | Self::Where => child == 1,
            Self::Let => child == 2,
            _ => false,
        }
    }

    /// Whether this builds a substitution, as opposed to a term.
    #[inline]
    pub fn is_substitution(self) -> bool {
        matches!(self, Self::Empty | Self::Identity | Self::Extend | Self::Compose | Self::Weaken)
    }

    /// Whether this builds a type, whatever its children reduce to.
    pub fn is_type_former(self) -> bool {
        use Node::*;
        matches!(self, Universe | Pi | Sigma | Singleton | Nat | Enum(_) | Prf)
    }

    pub(crate) fn takes_substitution(self, child: usize) -> bool {
        self == Self::Compose || child == 0 && matches!(self, Self::Substitute | Self::Extend)
    }
}
