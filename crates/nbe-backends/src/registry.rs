//! The list of backends. A new one is a line in [`all`].

use crate::closure::Closure;
use crate::compiled::{Compiled, Policy};
use crate::experiments::{Correction, without};
use crate::glued;
use crate::machine::{Flat, List, Machine, Order, Vector};
use crate::memory::{self, Arena, Collected, Counted, Cramped, Interned};
use crate::naming::{
    Evaluator, Expanding, Families, Gensym, Levels, Liftable, TwoPass, TypedReadback,
};
use crate::subst::Subst;
use nbe_core::Axis::{self, CodeGeneration, Conversion, Environment, Evaluation, Memory, Naming};
use nbe_core::Backend;
use std::fmt;

/// `subst`: the backend that is plainly right, and that reports which rules fire.
pub fn oracle() -> Backend {
    Backend::new("subst", "normal-order substitution on syntax; the oracle", Subst::default)
}

/// Every backend that is meant to be right.
#[rustfmt::skip]
pub fn all() -> Vec<Backend> {
    let backends = [
        oracle().on(Evaluation),
        Backend::new("closure", "the paper's section 5 with Rust closures", Closure::default).on(Evaluation),
        Backend::new("machine", "an abstract machine: explicit stack, `im` vectors, by need", || Machine::<Vector>::new(Order::ByNeed)).on(Evaluation).on(Environment).on(Axis::Order),
        Backend::new("compiled", "flat closures, a collector and native code; repeated output is copied", Compiled::default).on(CodeGeneration),
        Backend::new("compiled-no-copy", "`compiled`, computing every node of the output", || Compiled::new(Policy::WhenHot, false)).on(Evaluation).on(CodeGeneration),
        Backend::new("compiled-bytecode", "`compiled-no-copy`, with no native code", || Compiled::new(Policy::Never, false)).on(CodeGeneration),
        Backend::new("machine-list", "`machine` with linked lists as environments", || Machine::<List>::new(Order::ByNeed)).on(Environment),
        Backend::new("machine-flat", "`machine` with copied arrays as environments", || Machine::<Flat>::new(Order::ByNeed)).on(Environment),
        Backend::new("machine-by-value", "`machine` by value; loops on a divergent argument", || Machine::<Vector>::new(Order::ByValue)).on(Axis::Order),
        Backend::new("levels", "naming by de Bruijn levels, as in the paper", Evaluator::<Expanding<Levels>>::default).on(Naming),
        Backend::new("gensym", "naming by a global counter", Evaluator::<Expanding<Gensym>>::default).on(Naming),
        Backend::new("families", "naming by Berger and Schwichtenberg's term families", Evaluator::<Expanding<Families>>::default).on(Naming),
        Backend::new("liftable", "naming by Aehlig and Joachimski's liftable terms", Evaluator::<Expanding<Liftable>>::default).on(Naming),
        Backend::new("two-pass", "naming by Garillot and Werner's second reification", Evaluator::<Expanding<TwoPass>>::default).on(Naming),
        Backend::new("typed-readback", "typed neutrals, with eta-expansion during readback", Evaluator::<TypedReadback>::default).on(Naming),
        Backend::new("glued", "glued values; conversion tries arguments first, and then guarded rounds", glued::guarded).on(Evaluation).on(Conversion),
        Backend::new("glued-eager", "`glued`, always unfolding", glued::eager).on(Conversion),
        Backend::new("glued-speculative", "`glued`, with one cheap guess, after smalltt", glued::speculative).on(Conversion),
        Backend::new("glued-backtracking", "`glued`, with arguments first, after Rocq", glued::backtracking).on(Conversion),
        Backend::new("glued-height", "`glued`, unfolding by height with a cache, after Lean 4", glued::by_height).on(Conversion),
        Backend::new("glued-interleaved", "`glued`, with equal turns, after Courant and Leroy", glued::interleaved).on(Conversion),
        Backend::new("counted", "a lazy Krivine machine, with reference counts", memory::Machine::<Counted>::default).on(Memory),
        Backend::new("arena", "the same machine over a bump arena, freed when the call ends", memory::Machine::<Arena>::default).on(Memory),
        Backend::new("collected", "the same, with a copying collector", memory::Machine::<Collected>::default).on(Evaluation).on(Memory),
        Backend::new("interned", "the same, where equal values are one, and work is remembered", memory::Machine::<Interned>::default).on(Memory),
        Backend::new("auto", "`glued` in a race with `compiled`; what plain `nbe run` uses", glued::racing),
    ];
    backends.into_iter().map(with_its_pace).collect()
}

/// Two backends are meant to be slow on some terms. For any other, to run out of budget on an easy one is a fault.
fn with_its_pace(backend: Backend) -> Backend {
    let is_meant_to_lag = matches!(backend.name(), "two-pass" | "machine-by-value");
    if is_meant_to_lag { backend } else { backend.keeping_pace() }
}

/// Some of [`all`] under strain, so that small cases reach code that otherwise needs large ones.
#[rustfmt::skip]
pub fn strained() -> Vec<Backend> {
    let backends = [
        Backend::new("cramped-native", "for the tester: `compiled`, all native, collecting every few steps", || Compiled::cramped(Policy::Always)),
        Backend::new("cramped-bytecode", "for the tester: `cramped-native`, with no native code", || Compiled::cramped(Policy::Never)),
        Backend::new("cramped-rounds", "for the tester: `glued`, in tiny rounds", glued::in_small_rounds),
        Backend::new("cramped-glued", "for the tester: `cramped-rounds`, collecting every few steps, and keeping nothing", glued::cramped),
        Backend::new("cramped-auto", "for the tester: `auto`, with no head start, collecting every few steps", glued::cramped_race),
        Backend::new("cramped-collected", "for the tester: `collected`, collecting every few steps", memory::Machine::<Cramped>::default),
    ];
    backends.into_iter().map(with_its_pace).collect()
}

/// Every backend with a name: [`all`], [`strained`], and then `printed`, which is known to be wrong.
pub fn known() -> Vec<Backend> {
    let summary = "KNOWN TO BE WRONG, and no part of `all`: section 5 exactly as printed";
    [all(), strained(), vec![without("printed", summary, &Correction::ALL)]].concat()
}

/// The backend with this name.
pub fn find(name: &str) -> Result<Backend, UnknownBackend> {
    known()
        .into_iter()
        .find(|backend| backend.name() == name)
        .ok_or_else(|| UnknownBackend(name.into()))
}

/// The backends of a list such as `subst,closure` or `all,printed`, each once.
pub fn select(list: &str) -> Result<Vec<Backend>, UnknownBackend> {
    let mut selected = Vec::<Backend>::new();
    for name in list.split(',').map(str::trim) {
        for backend in if name == "all" { all() } else { vec![find(name)?] } {
            if selected.iter().all(|earlier| earlier.name() != backend.name()) {
                selected.push(backend);
            }
        }
    }
    Ok(selected)
}

/// No backend has this name. The message lists those that there are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownBackend(String);

impl fmt::Display for UnknownBackend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let known = known();
        let names: Vec<_> = known.iter().map(Backend::name).collect();
        write!(f, "no backend is called {:?}; choose from all, {}", self.0, names.join(", "))
    }
}

impl std::error::Error for UnknownBackend {}
