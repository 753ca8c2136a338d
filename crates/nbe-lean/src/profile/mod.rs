//! Where the steps of a declaration go. Nothing here has a say in a verdict, so it may go by names.

mod ledger;
mod owners;

pub(crate) use ledger::{Account, Ledger};
pub(crate) use owners::owner_of;

use nbe_kernel::export::ConstantId;

/// The steps that were spent in one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stack {
    /// The outermost definition whose arguments were being compared, if that came to nothing.
    pub failed_guess: Option<ConstantId>,
    /// The definitions that led there, from the outermost. With none, the steps are of inference, conversion or compiling.
    pub definitions: Box<[ConstantId]>,
    /// How many.
    pub steps: u64,
}

/// A question of conversion.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Question {
    /// Its sides, cut to size.
    pub sides: [String; 2],
    /// What it cost.
    pub steps: u64,
}

/// What an evaluator can tell of its steps. Only `glued` and its computers tell any.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Spending {
    /// They add up to the declaration's fuel.
    pub stacks: Vec<Stack>,
    /// The costliest question that the rules asked, unless all were trifles.
    pub question: Option<Question>,
    /// The costliest guess that failed, likewise.
    pub failed_guess: Option<Question>,
}
