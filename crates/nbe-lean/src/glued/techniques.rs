//! A switch for each technique of the evaluator that skips work. Only `irrelevance` is meant to change a verdict.

use crate::closed::Computer;
use crate::compiled::{self, Compiled};
use crate::machine::{self, Erasure, Machine, Translator};
use crate::outsiders::{self, Outsider};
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

/// What takes a long closed computation.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Closed {
    None,
    Machine,
    Compiled,
    Outside(fn() -> Box<dyn Computer>),
}

impl Closed {
    pub fn named(name: &str) -> Option<Self> {
        match (name, outsiders::named(name)) {
            ("machine", _) => Some(Self::Machine),
            ("compiled", _) => Some(Self::Compiled),
            (_, Some(Outsider::Computer(make))) => Some(Self::Outside(make)),
            _ => None,
        }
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
    pub closed: Closed,
    /// A closed computation is handed over once it has lasted for so many steps, or up to twice as many.
    pub hands_over_after: u64,
    /// The steps of the computer for each of the run's. With none, there is no race.
    pub share: Option<u64>,
    unboxes: bool,
    compiler: compiled::Settings,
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
            closed: Closed::None,
            hands_over_after: 1 << 14,
            share: Some(4),
            unboxes: true,
            compiler: compiled::Settings {
                erases: true,
                unwraps: true,
                simplifies: true,
                drops_tables: true,
                finds_demand: true,
            },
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
        "closed",
        "hand-over",
        "share",
        "unbox",
        "erase",
        "unwrap",
        "simplify",
        "loops",
        "demand",
    ];

    /// A new computer, if there is to be one.
    pub fn computer(&self) -> Option<Box<dyn Computer>> {
        let settings =
            machine::Settings { unboxes: self.unboxes, collects_after: self.collects_after };
        match self.closed {
            Closed::None => None,
            Closed::Machine => {
                Some(Box::new(Machine::new(Translator::new(Erasure::Nothing, false), settings)))
            }
            Closed::Compiled => Some(Box::new(Compiled::new(self.compiler, settings))),
            Closed::Outside(make) => Some(make()),
        }
    }

    /// The fuel at which a declaration first looks for something to hand over.
    pub fn first_look(&self) -> u64 {
        if let Closed::None = self.closed { u64::MAX } else { self.hands_over_after }
    }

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
            "closed" => self.closed = match Closed::named(value) {
                Some(closed) => closed,
                None => one_of(value, &[("compiled", Closed::Compiled), ("machine", Closed::Machine), ("none", Closed::None)])?,
            },
            "hand-over" => self.hands_over_after = number(value)?,
            "share" => self.share = bound(value)?,
            "unbox" => self.unboxes = one_of(value, &YES_OR_NO)?,
            "erase" => self.compiler.erases = one_of(value, &YES_OR_NO)?,
            "unwrap" => self.compiler.unwraps = one_of(value, &YES_OR_NO)?,
            "simplify" => self.compiler.simplifies = one_of(value, &YES_OR_NO)?,
            "loops" => self.compiler.drops_tables = one_of(value, &YES_OR_NO)?,
            "demand" => self.compiler.finds_demand = one_of(value, &YES_OR_NO)?,
            _ => return Err(SwitchError::Unknown(name.into())),
        }
        Ok(())
    }
}
