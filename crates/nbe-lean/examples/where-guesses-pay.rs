//! At which definitions does it pay to compare arguments before unfolding: at programs, or at the rest?
//!
//! Usage: `where-guesses-pay EXPORT [OTHER...]`. It leaves out the declarations that another export has.

use nbe_convert::{Guess, Head, Kind, Plan, Preset, Side, Strategy, Switches};
use nbe_kernel::Rule;
use nbe_kernel::export::{ConstantId, Role, Term, TermId};
use nbe_lean::{Checker, Export};
use rustc_hash::FxHashSet;
use std::error::Error;
use std::sync::Arc;

const FUEL: u64 = 4_000_000;
/// The sample is every fourth run of 256 declarations.
const RUN: usize = 256;
const EVERY: usize = 4;

/// The default strategy, but that it guesses at a definition only if that has one of these places.
struct GuessesAt(Arc<FxHashSet<u64>>);

impl Strategy for GuessesAt {
    fn guess(&mut self, left: &Head, right: &Head) -> Option<Guess> {
        let is_allowed = left.kind() != Kind::Definition || self.0.contains(&left.place());
        Switches::default().guess(left, right).filter(|_| is_allowed)
    }

    fn unfold(&mut self, left: &Head, right: &Head) -> Side {
        Switches::default().unfold(left, right)
    }
}

/// The definitions that are *programs*: the operations on `Nat`, those with one of Lean's two forms of recursion, and
/// those whose value mentions a program.
fn programs(export: &Export) -> FxHashSet<ConstantId> {
    let mut programs = FxHashSet::default();
    for constant in export.constants() {
        let Role::Definition(value, _) = export[constant].role else { continue };
        let name = export.name_of(constant);
        let recurs = name.contains(".brecOn")
            || ["WellFounded.fix", "WellFounded.Nat.fix"].contains(&name)
            || export[constant].primitive.is_some();
        if recurs || mentions(export, value, &programs) {
            programs.insert(constant);
        }
    }
    programs
}

fn mentions(export: &Export, term: TermId, constants: &FxHashSet<ConstantId>) -> bool {
    let (mut pending, mut seen) = (vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        let term = export.terms.get(term).term;
        if let Term::Constant(name, _) = term
            && export.find(name).is_some_and(|constant| constants.contains(&constant))
        {
            return true;
        }
        pending.extend(term.parts().filter(|&part| seen.insert(part)));
    }
    false
}

/// The ratio of all steps, that of the median declaration, and how many declarations take ten times the steps.
fn summary(steps: &[u64], baseline: &[u64]) -> String {
    let ratio = |ours: u64, theirs: u64| ours as f64 / theirs.max(1) as f64;
    let total = ratio(steps.iter().sum(), baseline.iter().sum());
    let pairs = steps.iter().zip(baseline);
    let mut ratios = Vec::from_iter(pairs.map(|(&ours, &theirs)| ratio(ours, theirs)));
    ratios.sort_by(f64::total_cmp);
    let median = ratios.get(ratios.len() / 2).unwrap_or(&1.0);
    let far = ratios.iter().filter(|&&ratio| ratio >= 10.0).count();
    format!("{total:.2}x the steps, {median:.2}x in the median, {far} at ten times or more")
}

fn read(path: &str) -> Result<Export, Box<dyn Error>> {
    let file = std::fs::File::open(path).map_err(|error| format!("{path}: {error}"))?;
    Ok(nbe_lean::read(file, nbe_host::memory::most())
        .map_err(|error| format!("{path}: {error}"))?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let paths = Vec::from_iter(std::env::args().skip(1));
    let (path, others) = paths.split_first().ok_or("usage: where-guesses-pay EXPORT [OTHER...]")?;
    let export = read(path)?;
    let mut own = Vec::from_iter(0..export.declarations());
    for other in others {
        let other = read(other)?;
        let names =
            FxHashSet::from_iter((0..other.declarations()).map(|number| other.name(number)));
        own.retain(|&number| !names.contains(export.name(number)));
    }
    let sample = Vec::from_iter(own.chunks(RUN).step_by(EVERY).flatten().copied());
    println!("{} of {} declarations", sample.len(), own.len());

    let programs = programs(&export);
    let (programs, rest): (Vec<_>, Vec<_>) =
        export.constants().partition(|constant| programs.contains(constant));
    let everywhere = [&programs[..], &rest].concat();
    let mut baseline = Vec::new();
    for (name, allowed) in [
        ("everywhere", everywhere),
        ("at-programs", programs),
        ("at-the-rest", rest),
        ("nowhere", Vec::new()),
    ] {
        let places = Arc::new(FxHashSet::from_iter(allowed.iter().map(|id| u64::from(id.0))));
        let plan = Plan::of(move || GuessesAt(places.clone()));
        Preset { name: name.into(), summary: String::new(), plan }.register();
        let mut checker = Checker::new(name.parse()?);
        checker.budget.fuel = FUEL;
        checker.judges_apart = true;
        let report = checker.check_some(&export, &sample, &|_| {});
        let steps = Vec::from_iter(report.outcomes.iter().map(|outcome| outcome.fuel));
        if baseline.is_empty() {
            baseline = steps.clone();
        }
        let [_, rejected, undecided] = report.counts();
        let recursions = report.fired(Rule::Recursor);
        let summary = summary(&steps, &baseline);
        println!(
            "{name}: {summary}, {recursions} steps of recursors, {undecided} undecided, {rejected} rejected"
        );
    }
    Ok(())
}
