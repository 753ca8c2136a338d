//! What a campaign on checkers of Lean saw. Every part is a sum or a minimum, so shards merge to the unsharded report.

use super::{Finding, Kind};
use crate::campaigns::report::{add_up, known_format, sum};
use crate::campaigns::shard::Shards;
use crate::{MergeError, Shard, Tally, write_whole};
use nbe_lean::{Premise, Rule};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

const FINDINGS_SHOWN: usize = 12;

/// The record of a campaign. It holds no times.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    #[serde(deserialize_with = "known_format")]
    format: u32,
    language: String,
    /// The campaign's seed.
    pub seed: u64,
    /// The cases in the whole campaign.
    pub planned: u64,
    #[serde(flatten)]
    shards: Shards,
    /// The cases that were run, by what was expected of them.
    pub cases: BTreeMap<String, u64>,
    /// For each rule of conversion, the cases in which it fired in our default backend.
    pub rules: BTreeMap<String, u64>,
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

impl Report {
    pub(super) fn new<'a>(
        seed: u64,
        planned: u64,
        shard: Shard,
        checkers: impl Iterator<Item = &'a str>,
    ) -> Self {
        Self {
            format: 1,
            language: "lean".into(),
            seed,
            planned,
            shards: shard.into(),
            cases: BTreeMap::new(),
            rules: Rule::ALL.iter().map(|rule| (rule.name().into(), 0)).collect(),
            premises: Premise::ALL.iter().map(|premise| (premise.name().into(), 0)).collect(),
            checkers: checkers.map(|name| (name.into(), Tally::default())).collect(),
            kinds: BTreeMap::new(),
            disputed: 0,
            findings: Vec::new(),
        }
    }

    /// The cases that were run.
    pub fn total(&self) -> u64 {
        self.cases.values().fold(0, |total, &cases| total.saturating_add(cases))
    }

    /// The shards that this report does not hold, as `I/N`.
    pub fn missing_shards(&self) -> impl Iterator<Item = String> {
        self.shards.missing()
    }

    /// For each checker, kind and family, the smallest. Those that fail nobody are among them.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether no checker has failed, and the judge has disputed nothing.
    pub fn is_clean(&self) -> bool {
        self.disputed == 0 && self.checkers.values().all(|tally| tally.broken == 0)
    }

    /// The checkers that answered nothing, which the lack of findings does not clear.
    pub fn untested(&self) -> impl Iterator<Item = (&str, Tally)> {
        let silent = self.checkers.iter().filter(|(_, tally)| {
            tally.held == 0 && tally.broken == 0 && **tally != Tally::default()
        });
        silent.map(|(name, tally)| (name.as_str(), *tally))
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

    /// Adds the report of other shards of the same campaign.
    pub fn merge(&mut self, other: Self) -> Result<(), MergeError> {
        if (self.seed, self.planned) != (other.seed, other.planned)
            || !self.checkers.keys().eq(other.checkers.keys())
        {
            return Err(MergeError::OtherCampaign);
        }
        self.shards.merge(&other.shards)?;
        self.absorb(other);
        Ok(())
    }

    pub(super) fn absorb(&mut self, other: Self) {
        add_up(&mut self.cases, other.cases, sum);
        add_up(&mut self.rules, other.rules, sum);
        add_up(&mut self.premises, other.premises, sum);
        add_up(&mut self.checkers, other.checkers, Tally::add);
        add_up(&mut self.kinds, other.kinds, |ours, theirs| add_up(ours, theirs, sum));
        sum(&mut self.disputed, other.disputed);
        other.findings.into_iter().for_each(|finding| self.add_finding(finding));
    }

    /// Writes `report.json` and the files of each finding to `folder`.
    pub fn write(&self, folder: &Path) -> std::io::Result<()> {
        for (name, text) in self.findings.iter().flat_map(Finding::files) {
            write_whole(&folder.join(name), text.as_bytes())?;
        }
        write_whole(
            &folder.join("report.json"),
            (serde_json::to_string_pretty(self)? + "\n").as_bytes(),
        )
    }
}

fn listed<K>(counts: &BTreeMap<K, u64>, name: impl Fn(&K) -> String) -> String {
    Vec::from_iter(counts.iter().map(|(key, count)| format!("{} {count}", name(key)))).join(", ")
}

impl fmt::Display for Report {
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
