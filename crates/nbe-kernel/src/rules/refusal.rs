//! Why a declaration is rejected.

use std::fmt;

/// A premise of a typing rule.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    strum::VariantArray,
    strum::IntoStaticStr,
    strum::EnumMessage,
)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Premise {
    /// A variable must be bound.
    Scope,
    /// A level parameter must be one of the declaration's.
    LevelScope,
    /// A constant must be declared before it is used.
    Declared,
    /// A constant must be given a level for each of its parameters.
    LevelCount,
    /// A declaration may use only constants that are as safe as it is.
    Safety,
    /// What stands as a type must be one.
    IsType,
    /// What is applied must be a function.
    IsFunction,
    /// An argument must have the type that the function takes.
    Argument,
    /// The value of a `let` must have its stated type.
    LetValue,
    /// A literal needs its type, and the constants that spell it, to be declared as Lean declares them.
    Literal,
    /// The subject of a projection must be of the named type, which must have one constructor.
    ProjectionType,
    /// The field of a projection must exist.
    ProjectionField,
    /// Out of a proof, only a proof that depends on no data can be projected.
    ProjectionProof,
    /// What a term reduces to must be well typed too.
    WellTyped,
    /// A name may be declared only once.
    NewName,
    /// The level parameters of a declaration must differ.
    DistinctLevels,
    /// The value of a declaration must have its stated type.
    Value,
    /// The type of a theorem must be a proposition.
    Theorem,
    /// `Eq` and the constants of quotients must be as Lean declares them.
    Quotient,
    /// A block must list its types and constructors, each with the same level parameters and safety.
    Block,
    /// The type of an inductive type must take its parameters, and end in a sort.
    Arity,
    /// Each type and constructor of a block must begin with the same parameters.
    Parameters,
    /// The types of a block, and those that it is nested in, must be in one universe.
    MutualUniverse,
    /// A constructor must give its own type, at its parameters, and at indices that do not mention the block.
    ConstructorResult,
    /// A field must be in the universe of its type or a lower one, unless that is `Prop`.
    FieldUniverse,
    /// A field may mention the block only as its result, at its parameters.
    Positivity,
    /// Where a block is nested in another type, the parameters of that may not depend on a field.
    Nesting,
    /// The counts and flags of an inductive type must be those that are derived.
    TypeFacts,
    /// The counts of a constructor must be those that are derived.
    ConstructorFacts,
    /// A block must have just the recursors that are derived.
    RecursorNames,
    /// A recursor has a level for its motive exactly if its type may be eliminated into every universe.
    Elimination,
    /// The counts and flags of a recursor must be those that are derived.
    RecursorFacts,
    /// The type of a recursor must be the one that is derived.
    RecursorType,
    /// The rules of a recursor must be those that are derived.
    RecursorRule,
}

impl Premise {
    /// Every one, in the order of tables.
    pub const ALL: &[Self] = strum::VariantArray::VARIANTS;

    /// Its name in messages, tables and JSON.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// What it says.
    pub fn about(self) -> &'static str {
        strum::EnumMessage::get_documentation(&self).unwrap_or_default()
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
        write_details(f, &self.details)
    }
}

pub(crate) fn write_details(
    f: &mut fmt::Formatter,
    details: &[(&'static str, String)],
) -> fmt::Result {
    details.iter().try_for_each(|(label, text)| write!(f, "\n  {label:>9}: {text}"))
}

/// Why the rules did not come to the end of a declaration.
pub(crate) enum Stop {
    Refused(Box<Refusal>),
    Undecided(nbe_meter::Error),
    /// The budget has ended in a question, with these sides.
    Stalled(Box<(nbe_meter::Error, [String; 2])>),
}

impl From<nbe_meter::Error> for Stop {
    fn from(error: nbe_meter::Error) -> Self {
        Self::Undecided(error)
    }
}

pub(crate) type Checked<T = ()> = Result<T, Stop>;
