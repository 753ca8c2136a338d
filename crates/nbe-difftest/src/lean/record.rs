//! What a campaign saw of checkers of Lean.

use super::{Finding, Kind};
use crate::campaign::{Record, Report, Tally, add_up, sum};
use nbe_lean::{Premise, Rule};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

const FINDINGS_SHOWN: usize = 12;

/// The part of a [`Report`] that is about checkers of Lean. Its cases are by what was expected of them, and its rules are those
/// of our default backend.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdicts {
    language: String,
    /// For each premise, the cases that our default backend rejected by it.
    pub premises: BTreeMap<String, u64>,
    /// How the answers of each checker came out. Those that fail nobody count as held.
    pub checkers: BTreeMap<String, Tally>,
    /// For each checker, its cases of each [`Kind`].
    pub kinds: BTreeMap<String, BTreeMap<Kind, u64>>,
    /// The cases on which the judge did not give the expected verdict. They count against no other checker.
    pub disputed: u64,
    pub(super) findings: Vec<Finding>,
}

impl Verdicts {
    pub(super) fn new<'a>(checkers: impl Iterator<Item = &'a str>) -> Self {
        Self {
            language: "lean".into(),
            premises: Premise::ALL.iter().map(|premise| (premise.name().into(), 0)).collect(),
            checkers: checkers.map(|name| (name.into(), Tally::default())).collect(),
            ..Self::default()
        }
    }

    pub(super) fn add_finding(&mut self, finding: Finding) {
        let key =
            |finding: &Finding| (finding.checker.clone(), finding.kind, finding.family.clone());
        let rank =
            |finding: &Finding| (finding.is_confirmed == Some(false), finding.size, finding.case);
        match self.findings.binary_search_by_key(&key(&finding), key) {
            Ok(place) if rank(&finding) < rank(&self.findings[place]) => {
                self.findings[place] = finding
            }
            Ok(_) => {}
            Err(place) => self.findings.insert(place, finding),
        }
    }
}

impl Record for Verdicts {
    type Finding = Finding;

    fn rules() -> Vec<&'static str> {
        Rule::ALL.iter().map(|rule| rule.name()).collect()
    }

    fn tallies(&self) -> &BTreeMap<String, Tally> {
        &self.checkers
    }

    fn is_clean(&self) -> bool {
        self.disputed == 0 && self.checkers.values().all(|tally| tally.broken == 0)
    }

    /// For each checker, kind and family, the smallest. Those that fail nobody are among them.
    fn findings(&self) -> &[Finding] {
        &self.findings
    }

    fn files(finding: &Finding) -> Vec<(String, String)> {
        finding.files()
    }

    fn absorb(&mut self, other: Self) {
        add_up(&mut self.premises, other.premises, sum);
        add_up(&mut self.checkers, other.checkers, Tally::add);
        add_up(&mut self.kinds, other.kinds, |ours, theirs| add_up(ours, theirs, sum));
        sum(&mut self.disputed, other.disputed);
        other.findings.into_iter().for_each(|finding| self.add_finding(finding));
    }
}

fn listed<K>(counts: &BTreeMap<K, u64>, name: impl Fn(&K) -> String) -> String {
    Vec::from_iter(counts.iter().map(|(key, count)| format!("{} {count}", name(key)))).join(", ")
}

impl fmt::Display for Report<Verdicts> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} cases from seed {}: {}",
            self.total(),
            self.seed,
            listed(&self.cases, String::clone)
        )?;
        for (title, counts) in
            [("Rules that fired", &self.rules), ("Premises that were broken", &self.premises)]
        {
            let reached = counts.values().filter(|&&count| count > 0).count();
            writeln!(
                f,
                "\n{title}, {} of {}:\n{}",
                reached,
                counts.len(),
                textwrap::fill(&listed(counts, String::clone), 110)
            )?;
        }
        writeln!(f)?;
        for (name, Tally { held, broken, out_of_budget, unsupported }) in &self.checkers {
            write!(
                f,
                "{name}: {held} held, {broken} failed, {unsupported} declined, {out_of_budget} out of budget"
            )?;
            self.kinds
                .get(name)
                .into_iter()
                .try_for_each(|kinds| write!(f, " ({})", listed(kinds, |kind| kind.name())))?;
            writeln!(f)?;
        }
        if self.disputed > 0 {
            writeln!(f, "The judge disputes {} cases.", self.disputed)?;
        }
        let (failures, others): (Vec<_>, Vec<_>) =
            self.findings.iter().partition(|finding| finding.kind.is_failure());
        writeln!(
            f,
            "\nFindings: {}",
            if failures.is_empty() { "none".into() } else { failures.len().to_string() }
        )?;
        failures.iter().take(FINDINGS_SHOWN).try_for_each(|finding| writeln!(f, "{finding}"))?;
        if let Some(more @ 1..) = failures.len().checked_sub(FINDINGS_SHOWN) {
            writeln!(f, "and {more} more")?;
        }
        if !others.is_empty() {
            let others = Vec::from_iter(others.iter().map(|finding| finding.stem()));
            writeln!(
                f,
                "\nApart, and failing nobody:\n{}",
                textwrap::fill(
                    &others.join(", "),
                    textwrap::Options::new(110)
                        .word_splitter(textwrap::WordSplitter::NoHyphenation)
                )
            )?;
        }
        Ok(())
    }
}
