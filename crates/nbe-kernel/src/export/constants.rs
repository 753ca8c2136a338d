//! Constants, as the export states them. The rules compare each statement with what they derive.

use super::{Name, Parameters, TermId};
use crate::arithmetic::Primitive;
use std::sync::OnceLock;

/// The place of a constant in the file. A declaration may use only those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstantId(pub u32);

/// One record: a single constant, or a block of inductive types, then their constructors, and then their recursors.
#[derive(Clone, Copy)]
pub(crate) struct Declaration {
    pub line: u64,
    pub first: ConstantId,
    pub end: ConstantId,
}

impl Declaration {
    pub(crate) fn constants(self) -> impl Iterator<Item = ConstantId> + Clone {
        (self.first.0..self.end.0).map(ConstantId)
    }
}

/// A declaration may use constants that are at least as safe as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[expect(missing_docs, reason = "its parts say what they are")]
pub enum Safety {
    Unsafe,
    Partial,
    Safe,
}

impl Safety {
    /// Its word in an export.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unsafe => "unsafe",
            Self::Partial => "partial",
            Self::Safe => "safe",
        }
    }
}

/// A name, its level parameters and its type, and what kind of constant it is.
#[expect(missing_docs, reason = "its parts say what they are")]
pub struct Constant {
    pub name: Name,
    pub parameters: Parameters,
    pub ty: TermId,
    pub safety: Safety,
    pub role: Role,
    /// What the kernel computes in its place, on literals.
    pub primitive: Option<Primitive>,
    /// The fewest arguments with which it may reduce, if it ever does.
    pub reduces_from: Option<u32>,
    pub(super) shown: OnceLock<Box<str>>,
    pub(super) size: OnceLock<u32>,
}

/// When to unfold a definition: a greater one first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Hint {
    /// After any other.
    Opaque,
    /// By its height.
    Regular(u32),
    /// Before any other.
    Abbrev,
}

/// What a constant is. A definition, a theorem and an opaque constant have their value.
#[expect(missing_docs, reason = "its parts say what they are")]
pub enum Role {
    Axiom,
    Definition(TermId, Hint),
    Theorem(TermId),
    Opaque(TermId),
    Quotient(Quotient),
    Inductive(Box<Inductive>),
    Constructor(Constructor),
    Recursor(Box<Recursor>),
}

/// `Quot`, `Quot.mk`, `Quot.lift` or `Quot.ind`.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub enum Quotient {
    #[serde(rename = "type")]
    Type,
    #[serde(rename = "ctor")]
    Make,
    #[serde(rename = "lift")]
    Lift,
    #[serde(rename = "ind")]
    Induction,
}

impl Quotient {
    /// The place of the function among the arguments of `Quot.lift` and of `Quot.ind`.
    pub const FUNCTION: u32 = 3;

    /// The place of the element of the quotient among the arguments of an eliminator.
    pub fn major(self) -> Option<u32> {
        match self {
            Self::Lift => Some(5),
            Self::Induction => Some(4),
            Self::Type | Self::Make => None,
        }
    }
}

/// The counts, names and flags that an inductive type states.
#[expect(missing_docs, reason = "its parts say what they are")]
pub struct Inductive {
    pub parameters: u32,
    pub indices: u32,
    /// The types of its block.
    pub all: Vec<Name>,
    pub constructors: Vec<Name>,
    /// How many other types the block is nested in.
    pub nested: u32,
    pub is_recursive: bool,
    /// Whether a constructor of the block takes a function into the block.
    pub is_reflexive: bool,
}

/// A constructor has a place among those of its type, and takes so many parameters and then so many fields.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub struct Constructor {
    pub inductive: Name,
    pub place: u32,
    pub parameters: u32,
    pub fields: u32,
}

/// A recursor takes so many parameters, motives, minor premises and indices, and then the major premise.
#[expect(missing_docs, reason = "its parts say what they are")]
pub struct Recursor {
    pub all: Vec<Name>,
    pub parameters: u32,
    pub motives: u32,
    pub minors: u32,
    pub indices: u32,
    pub rules: Vec<RecursorRule>,
    /// Whether it reduces on any proof of the right type, as that of equality does.
    pub has_k: bool,
}

impl Recursor {
    /// The arguments that a rule takes before the fields.
    pub fn prefix(&self) -> u32 {
        self.parameters.saturating_add(self.motives).saturating_add(self.minors)
    }

    /// The place of the major premise among the arguments.
    pub fn major(&self) -> u32 {
        self.prefix().saturating_add(self.indices)
    }
}

/// What a recursor becomes on one constructor: a function of its [prefix](Recursor::prefix) and of the fields.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub struct RecursorRule {
    pub constructor: Name,
    pub fields: u32,
    pub value: TermId,
}

impl Constant {
    /// With nothing worked out yet.
    pub fn new(name: Name, parameters: Parameters, ty: TermId, safety: Safety, role: Role) -> Self {
        let reduces_from = match &role {
            Role::Definition(..) | Role::Theorem(..) => Some(0),
            Role::Quotient(part) => part.major().map(|major| major + 1),
            Role::Recursor(recursor) => recursor.major().checked_add(1),
            _ => None,
        };
        Self {
            name,
            parameters,
            ty,
            safety,
            role,
            primitive: None,
            reduces_from,
            shown: OnceLock::new(),
            size: OnceLock::new(),
        }
    }

    pub(crate) fn is_unsafe(&self) -> bool {
        self.safety == Safety::Unsafe
    }

    /// What it unfolds to.
    pub(crate) fn definition(&self) -> Option<TermId> {
        match self.role {
            Role::Definition(value, _) | Role::Theorem(value) => Some(value),
            _ => None,
        }
    }

    /// When to unfold it.
    #[inline]
    pub fn hint(&self) -> Hint {
        if let Role::Definition(_, hint) = self.role { hint } else { Hint::Opaque }
    }

    /// Every term that it states.
    pub fn terms(&self) -> Vec<TermId> {
        let mut terms = vec![self.ty];
        match &self.role {
            Role::Definition(value, _) | Role::Theorem(value) | Role::Opaque(value) => {
                terms.push(*value)
            }
            Role::Recursor(recursor) => terms.extend(recursor.rules.iter().map(|rule| rule.value)),
            _ => {}
        }
        terms
    }
}
