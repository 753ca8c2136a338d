//! What one setting costs on one export, in steps, which are the same on every machine. And then in time.

use super::parts::{BATCH, Part, random};
use crate::LabError;
use nbe_lean::{Checker, Export, Outcome, Report, Rule, Verdict};
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::time::Instant;

/// The steps that each declaration gets, unless it is of a program.
pub(super) const FUEL: u64 = 30_000_000;
/// A setting goes no further once it has left so many undecided, if it has been through a part of each quarter.
pub(super) const HOPELESS: u64 = 30;
/// A figure has its spread over so many groups of parts.
pub(super) const QUARTERS: usize = 4;
/// What takes fewer steps than this, over all settings, is timed in several rounds.
const ENOUGH_TO_TIME: u64 = 600_000_000;
const MOST_ROUNDS: u64 = 8;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Count {
    /// For each part that it came to.
    pub steps: Vec<u64>,
    pub undecided: Vec<u64>,
    /// For each part that was timed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub seconds: Vec<f64>,
    /// Names of declarations.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub rejected: Vec<String>,
    /// At the place `n`, the declarations whose steps have `n + 1` binary digits.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub by_digits: Vec<u64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub fired: BTreeMap<String, u64>,
    /// The most memory that checking added to what reading had left.
    pub bytes: Option<u64>,
    /// The steps that went on guesses that failed. Only the default has this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_failed_guesses: Option<u64>,
}

/// What a setting made of the slips.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Refusals {
    pub steps: u64,
    /// The steps that a half, nine tenths, 99 hundredths and all of the slips stay within.
    pub quantiles: [u64; 4],
    /// The places of slips. The rest are rejected.
    pub accepted: Vec<usize>,
    pub undecided: Vec<usize>,
}

pub(super) fn checker(setting: &str, fuel: u64) -> Result<Checker, LabError> {
    let mut checker = Checker::new(setting.parse().map_err(LabError::Usage)?);
    checker.budget.fuel = fuel;
    checker.judges_apart = true;
    Ok(checker)
}

/// The steps that go on guesses that fail.
pub(super) fn in_failed_guesses(checker: &Checker, export: &Export, parts: &[Part]) -> u64 {
    let mut checker = checker.clone();
    checker.is_profiling = true;
    checker.tells_spending = true;
    let checker = checker.prepared_for(export);
    let mut steps = 0;
    for part in parts {
        let outcomes = checker.check(part).outcomes;
        let profiles = outcomes.into_iter().filter_map(|outcome| outcome.profile);
        let stacks = profiles.flat_map(|profile| profile.spending.stacks);
        let failed = stacks.filter(|stack| stack.failed_guess.is_some());
        steps += failed.map(|stack| stack.steps).sum::<u64>();
    }
    steps
}

impl Count {
    pub fn of(checker: &Checker, export: &Export, parts: &[Part]) -> Self {
        let checker = checker.prepared_for(export);
        let mut count = Self::default();
        for part in parts {
            count.add(&checker.check(part), export);
            if count.steps.len() >= QUARTERS && count.undecided() >= HOPELESS {
                break;
            }
        }
        count
    }

    fn add(&mut self, report: &Report, export: &Export) {
        self.steps.push(report.outcomes.iter().map(|outcome| outcome.fuel).sum());
        self.undecided.push(report.counts()[2] as u64);
        for Outcome { declaration, verdict, fuel, .. } in &report.outcomes {
            let digits = (*fuel).max(1).ilog2() as usize;
            self.by_digits.resize(self.by_digits.len().max(digits + 1), 0);
            self.by_digits[digits] += 1;
            if let Verdict::Rejected(_) = verdict {
                self.rejected.push(export.name(*declaration).into());
            }
        }
        for &rule in Rule::ALL {
            *self.fired.entry(rule.name().into()).or_default() += report.fired(rule);
        }
    }

    pub fn undecided(&self) -> u64 {
        self.undecided.iter().sum()
    }

    pub fn declarations(&self) -> u64 {
        self.by_digits.iter().sum()
    }
}

impl Refusals {
    /// Each is checked with an empty arena, as it would be after another refusal.
    pub fn of(checker: &Checker, export: &Export, declarations: &[usize]) -> Self {
        let checker = checker.prepared_for(export);
        let (mut refusals, mut steps) = (Self::default(), Vec::new());
        for (place, &declaration) in declarations.iter().enumerate() {
            for outcome in checker.check(&[declaration]).outcomes {
                steps.push(outcome.fuel);
                match outcome.verdict.decision() {
                    Some(true) => refusals.accepted.push(place),
                    Some(false) => {}
                    None => refusals.undecided.push(place),
                }
            }
        }
        steps.sort_unstable();
        let within = |percent: usize| steps.get(steps.len().saturating_sub(1) * percent / 100);
        refusals.quantiles = [50, 90, 99, 100].map(|percent| *within(percent).unwrap_or(&0));
        refusals.steps = steps.iter().sum();
        refusals
    }

    /// How many slips this accepts that the other rejects.
    pub fn accepted_beyond(&self, other: &Self) -> usize {
        let is_rejected = |slip| !other.accepted.contains(slip) && !other.undecided.contains(slip);
        self.accepted.iter().filter(|slip| is_rejected(*slip)).count()
    }
}

/// Times each setting on those of the parts that it has counted. All take their turn at a batch, in a random order, before
/// any goes on. So a slow spell of the machine falls on all alike.
pub(super) fn time(entrants: &mut [(Checker, &mut Count)], export: &Export, parts: &[Part]) {
    let (mut order, mut random) = (Vec::from_iter(0..entrants.len()), random());
    for (_, count) in entrants.iter_mut() {
        count.seconds = vec![0.0; count.steps.len().min(parts.len())];
    }
    let steps: u64 =
        entrants.iter().flat_map(|(_, count)| count.steps.iter().take(parts.len())).sum();
    let rounds = (ENOUGH_TO_TIME / steps.max(1)).clamp(1, MOST_ROUNDS);
    // Preparing walks over the whole export, which must not be timed at each batch.
    let mut entrants = Vec::from_iter(
        entrants.iter_mut().map(|(checker, count)| (checker.prepared_for(export), count)),
    );
    for (place, part) in (0..rounds).flat_map(|_| parts.iter().enumerate()) {
        for batch in part.chunks(BATCH) {
            order.shuffle(&mut random);
            for &entrant in &order {
                let (checker, count) = &mut entrants[entrant];
                if let Some(seconds) = count.seconds.get_mut(place) {
                    let start = Instant::now();
                    checker.check(batch);
                    *seconds += start.elapsed().as_secs_f64() / rounds as f64;
                }
            }
        }
    }
}
