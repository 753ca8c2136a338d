//! The account of the few thousand steps that the machine takes between two looks at its meter. See `force`.

use super::value::Ref;
use nbe_core::Expected;

/// The machine has halted.
pub(in crate::glued) struct Halt;

/// The account of the current slice.
#[derive(Default)]
pub(super) struct Slice {
    pub spent: u64,
    /// The machine halts once it has spent more than this.
    pub limit: u64,
    pub depth: u32,
    /// What was being forced at the halt, innermost first. It is empty between slices.
    pub waiting: Vec<Ref>,
    /// What an ill-typed term should have been, if that caused the halt.
    pub fault: Option<Expected>,
    pub betas: u64,
    pub unfoldings: u64,
}

impl Slice {
    /// Charges for one step, and says whether to halt in place of taking it.
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        self.spent += 2;
        self.spent > self.limit
    }

    #[inline(always)]
    pub fn spend(&mut self, fuel: u32) {
        self.spent += u64::from(fuel);
    }

    #[inline(always)]
    pub fn beta(&mut self) {
        self.betas += 1;
    }

    #[cold]
    pub fn fail(&mut self, expected: Expected) -> Halt {
        self.limit = 0;
        self.fault.get_or_insert(expected);
        Halt
    }

    #[cold]
    pub fn wait_for(&mut self, cell: Ref) -> Halt {
        self.waiting.push(cell);
        Halt
    }
}
