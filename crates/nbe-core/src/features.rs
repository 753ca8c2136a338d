//! The parts of the calculus that a backend may leave out.

use crate::{Node, Term};

/// A part of the calculus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// The untyped calculus.
    Untyped,
    /// Function types, lambdas and applications. Every typed question needs these and a universe.
    Functions,
    /// `U`.
    Universe,
    /// Pair types, pairs and projections.
    Pairs,
    /// `Nat`, numerals and `natrec`.
    Numbers,
    /// Enumerations and `case`.
    Enumerations,
    /// Singleton types.
    Singletons,
    /// `Prf`, proofs and `where`.
    Proofs,
}

/// A set of [`Feature`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Features(u32);

impl Features {
    /// The whole calculus, typed and untyped.
    pub const ALL: Self = Self((2 << Feature::Proofs as u32) - 1);

    /// Whether the set holds this.
    pub fn has(self, feature: Feature) -> bool {
        self.0 >> feature as u32 & 1 == 1
    }

    /// Whether any typed question can be asked within these.
    pub fn are_typed(self) -> bool {
        self.has(Feature::Functions) && self.has(Feature::Universe)
    }

    /// Whether a typed term may hold this node. `let`, annotations and substitutions need no feature, as they
    /// can be taken out.
    pub fn allow(self, node: Node) -> bool {
        use Node::*;
        match node {
            Sigma | Pair | Fst | Snd => self.has(Feature::Pairs),
            Nat | Numeral(_) | Suc | NatRec => self.has(Feature::Numbers),
            Enum(_) | Element { .. } | Case(_) => self.has(Feature::Enumerations),
            Singleton => self.has(Feature::Singletons),
            Prf | Proof | Where => self.has(Feature::Proofs),
            Star => self.has(Feature::Proofs) || self.has(Feature::Enumerations),
            _ => self.are_typed(),
        }
    }

    /// Whether a typed term is within these.
    pub fn cover(self, term: &Term) -> bool {
        self == Self::ALL || term.nodes().all(|node| self.allow(node))
    }
}

impl FromIterator<Feature> for Features {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        Self(features.into_iter().fold(0, |set, feature| set | 1 << feature as u32))
    }
}
