//! Why a term does not check.

use nbe_core::{Node, Tree};

/// Why the checker did not accept a term.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The term is ill typed.
    #[error("{}", .0.fault)]
    Type(Box<TypeError>),
    /// There is no verdict: the budget ran out, the term is ill scoped, or the backend failed.
    #[error(transparent)]
    Call(#[from] nbe_core::Error),
}

/// A [`Fault`] with its place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TypeError {
    /// The subterm at fault.
    pub term: Tree,
    /// What is wrong with it.
    pub fault: Fault,
    /// The labels of the binders between the context and the subterm, outermost first.
    pub binders: Vec<Option<u32>>,
    pub(crate) explanation: Explanation,
}

/// What only a message needs. All of it is in the context of the subterm at fault.
#[derive(Clone, Debug, Default)]
pub(crate) struct Explanation {
    /// The type that the subterm was to have.
    pub goal: Option<Tree>,
    /// The normal forms of that and of the type that it has, where they are quick to find.
    pub computed: [Option<Tree>; 2],
    /// The types of the innermost binders, innermost first.
    pub locals: Vec<Tree>,
    /// Whether the subterm is the motive of a `natrec` or a `case`.
    pub is_motive: bool,
}

/// The ways to be ill typed. Types are in the context of the subterm at fault. A backend that holds
/// types as values cuts a large one short, with variables out of every scope for what is left out.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The term has one type, and another is needed.
    #[error("type mismatch")]
    Mismatch {
        /// The type needed.
        expected: Tree,
        /// The type inferred.
        found: Tree,
    },
    /// A constructor stands at a type of another shape.
    #[error("type mismatch")]
    Constructor {
        /// The type needed.
        expected: Tree,
        /// The constructor.
        found: Node,
    },
    /// The subject of an elimination has a type of another shape.
    #[error("type mismatch")]
    Elimination {
        /// The type former needed.
        expected: Node,
        /// The type inferred.
        found: Tree,
    },
    /// The term has its type's tag, but is not its element.
    #[error("this is not the element of the singleton type")]
    NotTheElement {
        /// The singleton type.
        expected: Tree,
        /// The singleton type of the term.
        found: Tree,
    },
    /// A term that can only be checked stands where its type must be inferred.
    #[error("the type of this term cannot be inferred")]
    NeedsAnnotation,
    /// `U` is used as a member of a type.
    #[error("`U` is a type, but no member of `U` or of any other type")]
    LargeType,
    /// `#i/n` with `i` not below `n`.
    #[error("there is no such element: `#i/n` counts from 0, and needs `i` below `n`")]
    NoSuchElement,
    /// `star` in a user's term.
    #[error("`star` stands for a proof in normal forms, and cannot be used as one")]
    Star,
    /// The body of a `where` is not the same for all contents of the proof.
    #[error("the body of this `where` depends on the content of the proof")]
    ProofMatters,
}

pub(crate) type Checked<T> = Result<T, CheckError>;
