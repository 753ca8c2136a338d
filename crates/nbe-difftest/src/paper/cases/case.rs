//! What the tester tests on.

use nbe_core::{Entry, Term};

/// A well-typed open term.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedCase {
    /// Its context, outermost first.
    pub context: Vec<Entry>,
    /// The term, which may hold explicit substitutions.
    pub term: Term,
    /// Its type.
    pub ty: Term,
}

/// An untyped term, which may be open and may have no normal form.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UntypedCase {
    /// The term.
    pub term: Term,
}

/// A case of either kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Case {
    /// In the typed calculus.
    Typed(TypedCase),
    /// In the untyped calculus.
    Untyped(UntypedCase),
}

impl Case {
    /// The number of nodes in the context, the term and the type.
    pub fn size(&self) -> usize {
        match self {
            Self::Typed(TypedCase { context, term, ty }) => {
                size_of_context(context) + term.size() + ty.size()
            }
            Self::Untyped(UntypedCase { term }) => term.size(),
        }
    }
}

fn size_of_context(context: &[Entry]) -> usize {
    context.iter().map(|entry| entry.ty.size() + entry.value.as_ref().map_or(0, Term::size)).sum()
}
