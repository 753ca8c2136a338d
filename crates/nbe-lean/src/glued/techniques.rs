//! A switch for each technique of the evaluator that skips work. Only `irrelevance` can change a verdict.

use nbe_convert::SwitchError;
use nbe_convert::switch::{YES_OR_NO, bound, number, one_of};

const SMALLEST_REMEMBERED: u64 = 3;

/// How conversion finds out that two values are proofs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Irrelevance {
    /// As Lean does: by the type of the type of one. Then the types of the two are compared.
    Types,
    /// By a mark on the head of one. `f a` is a proof exactly if `f` is, since `imax u v` is zero exactly if `v` is.
    Marks,
    /// By those marks, and before them by a mask on each constant, which says which of its arguments are proofs.
    Masks,
    /// As the paper does: by the type that each goal carries, which decides eta too. This accepts more than Lean.
    Typed,
}

impl Irrelevance {
    pub fn has_marks(self) -> bool {
        matches!(self, Self::Marks | Self::Masks)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Techniques {
    /// Whether a value is made only once.
    pub interns: bool,
    /// Whether a closure keeps only the variables that it uses, or all up to the farthest of those.
    pub prunes: bool,
    /// The least size of a shared term whose value is remembered.
    pub remembers_from: u64,
    pub remembers_types: bool,
    /// Whether small caches hold the latest closed terms, and the latest bodies of closures.
    pub caches_recent: bool,
    /// Whether a case analysis evaluates only the branch that is taken.
    pub selects_cases: bool,
    /// Whether an argument is a thunk, or is evaluated at once as far as its calls.
    pub is_lazy: bool,
    /// The arena is emptied between declarations once it has so many bytes.
    pub arena: usize,
    /// A run of the machine collects once it has made so many bytes, or as many as were live.
    pub collects_after: Option<usize>,
    pub irrelevance: Irrelevance,
    /// Whether the sides of each question are swapped, to see how much a library depends on Lean's order.
    pub swaps: bool,
}

impl Default for Techniques {
    fn default() -> Self {
        Self {
            interns: true,
            prunes: true,
            remembers_from: SMALLEST_REMEMBERED,
            remembers_types: true,
            caches_recent: true,
            selects_cases: true,
            is_lazy: false,
            arena: 4 << 20,
            collects_after: Some(16 << 20),
            irrelevance: Irrelevance::Marks,
            swaps: false,
        }
    }
}

impl Techniques {
    pub const NAMES: &[&str] = &[
        "intern",
        "prune",
        "memo-values",
        "memo-types",
        "recent",
        "cases",
        "arguments",
        "arena",
        "collect",
        "irrelevance",
        "swap",
    ];

    #[rustfmt::skip]
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), SwitchError> {
        let kibibytes = |count: u64| (count as usize) << 10;
        match name {
            "intern" => self.interns = one_of(value, &YES_OR_NO)?,
            "prune" => self.prunes = one_of(value, &YES_OR_NO)?,
            "memo-values" => self.remembers_from = one_of(value, &[("yes", SMALLEST_REMEMBERED), ("no", u64::MAX)])?,
            "memo-types" => self.remembers_types = one_of(value, &YES_OR_NO)?,
            "recent" => self.caches_recent = one_of(value, &YES_OR_NO)?,
            "cases" => self.selects_cases = one_of(value, &YES_OR_NO)?,
            "arguments" => self.is_lazy = one_of(value, &[("strict", false), ("lazy", true)])?,
            "arena" => self.arena = kibibytes(number(value)?),
            "collect" => self.collects_after = bound(value)?.map(kibibytes),
            "irrelevance" => self.irrelevance = one_of(value, &[
                ("types", Irrelevance::Types), ("marks", Irrelevance::Marks), ("masks", Irrelevance::Masks), ("typed", Irrelevance::Typed),
            ])?,
            "swap" => self.swaps = one_of(value, &YES_OR_NO)?,
            _ => return Err(SwitchError::Unknown(name.into())),
        }
        Ok(())
    }
}
