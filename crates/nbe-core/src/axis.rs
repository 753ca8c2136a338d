//! The choices along which backends differ.

/// One choice in the design of a normaliser. The backends on an axis differ in that choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// How terms are evaluated.
    Evaluation,
    /// What an environment is.
    Environment,
    /// When an argument is evaluated.
    Order,
    /// How readback names variables.
    Naming,
    /// When conversion unfolds a definition.
    Conversion,
    /// What compiled code is made of.
    CodeGeneration,
    /// How values are held.
    Memory,
}

impl Axis {
    /// Every axis.
    pub const ALL: &[Self] = &[
        Self::Evaluation,
        Self::Environment,
        Self::Order,
        Self::Naming,
        Self::Conversion,
        Self::CodeGeneration,
        Self::Memory,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Evaluation => "evaluation",
            Self::Environment => "environment",
            Self::Order => "order",
            Self::Naming => "naming",
            Self::Conversion => "conversion",
            Self::CodeGeneration => "code-generation",
            Self::Memory => "memory",
        }
    }
}
