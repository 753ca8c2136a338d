//! Why a declaration is rejected.

use crate::named;
use std::fmt;

named! {
    /// A premise of a typing rule.
    Premise {
        Scope "scope" "A variable must be bound.",
        LevelScope "level-scope" "A level parameter must be one of the declaration's.",
        Declared "declared" "A constant must be declared before it is used.",
        LevelCount "level-count" "A constant must be given a level for each of its parameters.",
        Safety "safety" "A declaration may use only constants that are as safe as it is.",
        IsType "is-type" "What stands as a type must be one.",
        IsFunction "is-function" "What is applied must be a function.",
        Argument "argument" "An argument must have the type that the function takes.",
        LetValue "let-value" "The value of a `let` must have its stated type.",
        Literal "literal" "A literal needs its type, and the constants that spell it, to be declared as Lean declares them.",
        ProjectionType "projection-type" "The subject of a projection must be of the named type, which must have one constructor.",
        ProjectionField "projection-field" "The field of a projection must exist.",
        ProjectionProof "projection-proof" "Out of a proof, only a proof that depends on no data can be projected.",
        WellTyped "well-typed" "What a term reduces to must be well typed too.",
        NewName "new-name" "A name may be declared only once.",
        DistinctLevels "distinct-levels" "The level parameters of a declaration must differ.",
        Value "value" "The value of a declaration must have its stated type.",
        Theorem "theorem" "The type of a theorem must be a proposition.",
        Quotient "quotient" "`Eq` and the constants of quotients must be as Lean declares them.",
        Block "block" "A block must list its types and constructors, each with the same level parameters and safety.",
        Arity "arity" "The type of an inductive type must take its parameters, and end in a sort.",
        Parameters "parameters" "Each type and constructor of a block must begin with the same parameters.",
        MutualUniverse "mutual-universe" "The types of a block, and those that it is nested in, must be in one universe.",
        ConstructorResult "constructor-result" "A constructor must give its own type, at its parameters, and at indices that do not mention the block.",
        FieldUniverse "field-universe" "A field must be in the universe of its type or a lower one, unless that is `Prop`.",
        Positivity "positivity" "A field may mention the block only as its result, at its parameters.",
        Nesting "nesting" "Where a block is nested in another type, the parameters of that may not depend on a field.",
        TypeFacts "type-facts" "The counts and flags of an inductive type must be those that are derived.",
        ConstructorFacts "constructor-facts" "The counts of a constructor must be those that are derived.",
        RecursorNames "recursor-names" "A block must have just the recursors that are derived.",
        Elimination "elimination" "A recursor has a level for its motive exactly if its type may be eliminated into every universe.",
        RecursorFacts "recursor-facts" "The counts and flags of a recursor must be those that are derived.",
        RecursorType "recursor-type" "The type of a recursor must be the one that is derived.",
        RecursorRule "recursor-rule" "The rules of a recursor must be those that are derived.",
    }
}

/// A premise that does not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The constant in which it fails. In a block, that may be a constructor or a recursor.
    pub constant: String,
    /// The premise.
    pub premise: Premise,
    /// What it fails on, with labels such as "expected" and "found". Terms are cut to size.
    pub details: Vec<(&'static str, String)>,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}] {}", self.premise.name(), self.premise.about())?;
        self.details.iter().try_for_each(|(label, text)| write!(f, "\n  {label:>9}: {text}"))
    }
}

/// Why the rules did not come to the end of a declaration.
pub(crate) enum Stop {
    Refused(Box<Refusal>),
    Undecided(nbe_core::Error),
}

impl From<nbe_core::Error> for Stop {
    fn from(error: nbe_core::Error) -> Self {
        Self::Undecided(error)
    }
}

pub(crate) type Checked<T = ()> = Result<T, Stop>;
