//! Closed computations, which `glued` can hand over to another evaluator.
//!
//! Only a term whose value is a number, or a constructor with no arguments, is handed over. That is what `decide` asks for,
//! and it comes back with no type or proof in it. So whatever computes it needs no variables, levels or conversion.

mod program;

pub use dashu_int::UBig;
pub use program::{Program, Term};

use nbe_kernel::export::{ConstantId, TermId};
use nbe_meter::{Meter, Result};

/// An evaluator of closed terms. One is made for each declaration that needs it. Every verdict rests on its answers.
pub trait Computer {
    /// The value of a term whose type is `Nat` or an enumeration: the number, or the place of the constructor.
    ///
    /// It may always give up, with `None`, and `glued` then goes on. It must give up wherever Lean's reduction is stuck.
    /// It spends fuel in every loop. If that runs out, it may be asked for the same term again, with more.
    fn compute(
        &mut self,
        program: &Program,
        term: TermId,
        meter: &mut Meter,
    ) -> Result<Option<UBig>>;

    /// Where its steps have gone since it was last asked, if the meter counts: calls from the outermost, and their steps.
    fn take_samples(&mut self) -> Vec<(Vec<ConstantId>, u64)> {
        Vec::new()
    }
}
