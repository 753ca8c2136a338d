//! The list of backends. A new one is a line in [`all`].

use crate::closure::Closure;
use crate::compiled::{Compiled, Policy};
use crate::experiments::{Correction, without};
use crate::glued::{Recipe, Strain};
use crate::machine::{Flat, List, Machine, Order, Vector};
use crate::memory::{self, Arena, Collected, Counted, Cramped, Interned};
use crate::naming::{
    Evaluator, Expanding, Families, Gensym, Levels, Liftable, TwoPass, TypedReadback,
};
use crate::strategies::{self, Named, RACE};
use crate::subst::Subst;
use nbe_convert::{Plan, Preset, Strategy};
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
    let evaluators = [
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
    ];
    let presets = Preset::built_in().map(|preset| match Named::from(preset).backend() {
        glued if glued.name() == "glued" => glued.on(Evaluation).on(Conversion),
        sibling => sibling.on(Conversion),
    });
    let heaps = [
        Backend::new("counted", "a lazy Krivine machine, with reference counts", memory::Machine::<Counted>::default).on(Memory),
        Backend::new("arena", "the same machine over a bump arena, freed when the call ends", memory::Machine::<Arena>::default).on(Memory),
        Backend::new("collected", "the same, with a copying collector", memory::Machine::<Collected>::default).on(Evaluation).on(Memory),
        Backend::new("interned", "the same, where equal values are one, and work is remembered", memory::Machine::<Interned>::default).on(Memory),
    ];
    let ours = evaluators.into_iter().chain(presets).chain(heaps).chain([strategies::auto().backend()]);
    let registered = Preset::registered().into_iter().map(Named::from).flat_map(|strategy| {
        let racing = strategy.with(RACE).map(Named::backend);
        [strategy.backend().on(Conversion)].into_iter().chain(racing)
    });
    ours.map(with_its_pace).chain(registered).collect()
}

/// Adds a strategy for conversion to [`all`], for the rest of the process. It is there under its name, and as
/// `NAME+race=yes` in a race with `compiled`. The engine's switches go with it too.
///
/// The lab measures a backend by running the same program again, so call this at the start of `main`.
pub fn register<S: Strategy + 'static>(
    name: &str,
    summary: &str,
    make: impl Fn() -> S + Send + Sync + 'static,
) -> Result<(), BadName> {
    let is_plain = name.starts_with(char::is_alphanumeric)
        && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
    if !is_plain || select(name).is_ok() {
        return Err(BadName(name.into()));
    }
    Preset { name: name.into(), summary: summary.into(), plan: Plan::of(make) }.register();
    Ok(())
}

/// Whether this is the name of a strategy for conversion, with or without switches.
pub fn is_strategy(name: &str) -> bool {
    strategies::named(split_switches(name).0).is_some()
}

/// `glued+order=right` is `glued` and `+order=right`.
fn split_switches(name: &str) -> (&str, &str) {
    name.split_at(name.find('+').unwrap_or(name.len()))
}

/// Two backends are meant to be slow on some terms. For any other, to run out of budget on an easy one is a fault.
fn with_its_pace(backend: Backend) -> Backend {
    let is_meant_to_lag = matches!(backend.name(), "two-pass" | "machine-by-value");
    if is_meant_to_lag { backend } else { backend.keeping_pace() }
}

/// Some of [`all`] under strain, so that small cases reach code that otherwise needs large ones.
#[rustfmt::skip]
pub fn strained() -> Vec<Backend> {
    let tiny_laps = Recipe::glued("+first-try=0+cache-after=0");
    let backends = [
        Backend::new("cramped-native", "for the tester: `compiled`, all native, collecting every few steps", || Compiled::cramped(Policy::Always)),
        Backend::new("cramped-bytecode", "for the tester: `cramped-native`, with no native code", || Compiled::cramped(Policy::Never)),
        Named::new("cramped-rounds", "for the tester: `glued`, in tiny laps", tiny_laps.clone()).backend(),
        Named::new("cramped-glued", "for the tester: `cramped-rounds`, collecting every few steps, and keeping nothing", tiny_laps.under(Strain::Forgetful)).backend(),
        Named::new("cramped-auto", "for the tester: `auto`, with no head start, collecting every few steps", strategies::auto().recipe.under(Strain::Hasty)).backend(),
        Named::new("cramped-random", "for the tester: `glued`, choosing at random, under random switches", Recipe::of(Plan::default()).under(Strain::Random)).backend(),
        Backend::new("cramped-collected", "for the tester: `collected`, collecting every few steps", memory::Machine::<Cramped>::default),
    ];
    backends.into_iter().map(with_its_pace).collect()
}

/// Every backend with a name: [`all`], [`strained`], and then `printed`, which is known to be wrong.
pub fn known() -> Vec<Backend> {
    let summary = "KNOWN TO BE WRONG, and no part of `all`: section 5 exactly as printed";
    [all(), strained(), vec![without("printed", summary, &Correction::ALL)]].concat()
}

/// The backend with this name. That of a strategy for conversion may go on with switches, as in `glued-height+order=right`.
pub fn find(name: &str) -> Result<Backend, UnknownBackend> {
    if let Some(backend) = known().into_iter().find(|backend| backend.name() == name) {
        return Ok(backend);
    }
    let unknown = |bad_switch| UnknownBackend { name: name.into(), bad_switch };
    let (base, switches) = split_switches(name);
    let strategy = strategies::named(base).ok_or_else(|| {
        let is_backend = known().iter().any(|backend| backend.name() == base);
        unknown(is_backend.then(|| "only `glued`, its siblings and `auto` have switches".into()))
    })?;
    Ok(strategy.with(switches).map_err(|why| unknown(Some(why)))?.backend().on(Conversion))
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
pub struct UnknownBackend {
    name: String,
    bad_switch: Option<String>,
}

impl fmt::Display for UnknownBackend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(why) = &self.bad_switch {
            return write!(f, "in the backend {:?}: {why}", self.name);
        }
        let known = known();
        let names: Vec<_> = known.iter().map(Backend::name).collect();
        write!(f, "no backend is called {:?}; choose from all, {}", self.name, names.join(", "))
    }
}

impl std::error::Error for UnknownBackend {}

/// A strategy cannot be registered under this name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BadName(String);

impl fmt::Display for BadName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "a strategy cannot be called {:?}: it needs a new name, of letters, digits, `-` and `_`",
            self.0
        )
    }
}

impl std::error::Error for BadName {}
