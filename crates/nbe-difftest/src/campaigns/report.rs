//! What a campaign saw. Every part is a sum or a minimum, so shards merge to the unsharded report.

use super::finding::{FORMAT, Finding};
use super::shard::{MergeError, Shard, Shards};
use super::write::write_whole;
use crate::laws::Law;
use crate::laws::judge::Verdict;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// How many failures of one kind are shrunk: the smallest.
pub(crate) const SUSPECTS: usize = 3;

/// How the expectations of one law, or those put to one backend, came out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// They held.
    pub held: u64,
    /// They were broken.
    pub broken: u64,
    /// The budget ran out, which is neither.
    pub out_of_budget: u64,
    /// The backend leaves that part of the calculus out.
    pub unsupported: u64,
}

/// A failing case, and once it is shrunk its finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Suspect {
    pub size: usize,
    pub case: u64,
    pub finding: Option<Finding>,
}

/// The record of a campaign. It holds no times, so one campaign always gives one report.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    #[serde(deserialize_with = "known_format")]
    format: u32,
    /// The campaign's seed.
    pub seed: u64,
    /// The cases in the whole campaign.
    pub planned: u64,
    #[serde(flatten)]
    pub(crate) shards: Shards,
    /// The cases that were run, by source: `random-typed`, `enumerated` and `untyped`.
    pub cases: BTreeMap<String, u64>,
    /// The typed cases whose term is not its own normal form.
    pub changed: u64,
    /// The cases on which the oracle ran out of budget, so that no law could be tried.
    pub without_normal_form: u64,
    /// For each rule, the typed cases in which it fired.
    pub rules: BTreeMap<String, u64>,
    /// For each constructor, the typed cases that hold it.
    pub constructors: BTreeMap<String, u64>,
    /// For each equation of the paper, its instances.
    pub equations: BTreeMap<String, u64>,
    /// For each power of two, the typed cases with at most so many nodes and more than half as many.
    pub sizes: BTreeMap<u64, u64>,
    /// By law, over all backends.
    pub laws: BTreeMap<String, Tally>,
    /// By backend, over all laws.
    pub backends: BTreeMap<String, Tally>,
    /// For each backend that is a program of its own, its replies by request.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub requests: BTreeMap<String, BTreeMap<String, Tally>>,
    /// For each such program that takes typed questions: for each premise of a rule, the near misses that it answered.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub premises: BTreeMap<String, BTreeMap<String, u64>>,
    /// For each such program, what it was not asked because of what it declared, or did not.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub not_tested: BTreeMap<String, Vec<String>>,
    #[serde(default)]
    findings: Vec<Finding>,
    pub(crate) suspects: BTreeMap<String, Vec<Suspect>>,
}

pub(crate) fn known_format<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        FORMAT => Ok(FORMAT),
        other => Err(serde::de::Error::custom(format!(
            "the report has format {other}; this release reads {FORMAT}"
        ))),
    }
}

pub(crate) fn add_up<K: Ord, V: Default>(
    into: &mut BTreeMap<K, V>,
    from: BTreeMap<K, V>,
    add: impl Fn(&mut V, V),
) {
    from.into_iter().for_each(|(key, value)| add(into.entry(key).or_default(), value));
}

pub(crate) fn sum(total: &mut u64, more: u64) {
    *total = total.saturating_add(more);
}

pub(super) fn count<V: Default>(
    counts: &mut BTreeMap<String, V>,
    key: &str,
    add: impl FnOnce(&mut V),
) {
    match counts.get_mut(key) {
        Some(value) => add(value),
        None => add(counts.entry(key.into()).or_default()),
    }
}

impl Tally {
    fn note(&mut self, verdict: &Verdict) {
        match verdict {
            Verdict::Held => self.held += 1,
            Verdict::Broken(_) => self.broken += 1,
            Verdict::OutOfBudget => self.out_of_budget += 1,
            Verdict::Unsupported => self.unsupported += 1,
        }
    }

    pub(crate) fn add(&mut self, other: Tally) {
        sum(&mut self.held, other.held);
        sum(&mut self.broken, other.broken);
        sum(&mut self.out_of_budget, other.out_of_budget);
        sum(&mut self.unsupported, other.unsupported);
    }
}

impl Report {
    pub(crate) fn new<'a>(
        seed: u64,
        planned: u64,
        shard: Shard,
        backends: impl Iterator<Item = &'a str>,
    ) -> Self {
        Self {
            format: FORMAT,
            seed,
            planned,
            shards: shard.into(),
            cases: BTreeMap::new(),
            changed: 0,
            without_normal_form: 0,
            rules: nbe_core::Rule::ALL.iter().map(|rule| (rule.name().into(), 0)).collect(),
            constructors: BTreeMap::new(),
            equations: crate::laws::equation_names().map(|name| (name.into(), 0)).collect(),
            sizes: BTreeMap::new(),
            laws: BTreeMap::new(),
            backends: backends.map(|name| (name.into(), Tally::default())).collect(),
            requests: BTreeMap::new(),
            premises: BTreeMap::new(),
            not_tested: BTreeMap::new(),
            findings: Vec::new(),
            suspects: BTreeMap::new(),
        }
    }

    pub(super) fn note(&mut self, law: Law, backend: &str, verdict: &Verdict) {
        count(&mut self.laws, law.name(), |tally| tally.note(verdict));
        self.backends.get_mut(backend).into_iter().for_each(|tally| tally.note(verdict));
    }

    pub(super) fn note_request(&mut self, backend: &str, request: &str, verdict: &Verdict) {
        count(&mut self.requests, backend, |requests| {
            count(requests, request, |tally| tally.note(verdict))
        });
    }

    pub(super) fn note_premise(&mut self, backend: &str, premise: &str) {
        count(&mut self.premises, backend, |premises| {
            count(premises, premise, |count| *count += 1)
        });
    }

    /// How the answers of all backends came out. For a client, each reply is one.
    pub fn answers(&self) -> Tally {
        let called = self.backends.iter().filter(|(name, _)| !self.requests.contains_key(*name));
        let mut all = Tally::default();
        called.chain(self.requests.values().flatten()).for_each(|(_, tally)| all.add(*tally));
        all
    }

    /// The backends that answered nothing, which the lack of findings does not clear.
    pub fn untested(&self) -> impl Iterator<Item = (&str, Tally)> {
        let is_silent = |(name, tally): &(&String, &Tally)| {
            let was_asked = **tally != Tally::default()
                || self.requests.contains_key(*name) && self.total() > 0;
            was_asked && tally.held == 0 && tally.broken == 0
        };
        self.backends.iter().filter(is_silent).map(|(name, tally)| (name.as_str(), *tally))
    }

    /// The cases that were run.
    pub fn total(&self) -> u64 {
        self.cases.values().fold(0, |total, &cases| total.saturating_add(cases))
    }

    /// The shards that this report does not hold, as `I/N`.
    pub fn missing_shards(&self) -> impl Iterator<Item = String> {
        self.shards.missing()
    }

    /// The typed cases that were run.
    pub fn typed(&self) -> u64 {
        self.total() - self.cases.get("untyped").unwrap_or(&0)
    }

    /// Each fault once: for each backend, signature and kind of symptom, the smallest finding that replays.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Picks the findings from among the suspects that have been shrunk.
    pub(crate) fn conclude(&mut self) {
        let mut findings: Vec<_> = self
            .suspects
            .values()
            .flatten()
            .filter_map(|suspect| suspect.finding.as_ref())
            .collect();
        // A failure that a new process did not repeat is shown only for want of one that it did.
        let confirmed: BTreeSet<_> = findings
            .iter()
            .filter(|finding| finding.is_confirmed())
            .map(|finding| (&finding.backend, finding.kind()))
            .collect();
        findings.retain(|finding| {
            finding.is_confirmed() || !confirmed.contains(&(&finding.backend, finding.kind()))
        });
        let fault = |finding: &&'_ Finding| {
            (finding.backend.clone(), finding.signature.clone(), finding.kind())
        };
        findings.sort_by_key(|finding| {
            (
                fault(finding),
                finding.exchange.is_none() && !finding.replayable,
                finding.size,
                finding.case,
            )
        });
        findings.dedup_by_key(|finding| fault(finding));
        let mut stems = BTreeSet::new();
        let named = |finding: &Finding| Finding {
            is_further: !stems.insert((finding.backend.clone(), finding.signature.clone())),
            ..finding.clone()
        };
        self.findings = findings.into_iter().map(named).collect();
    }

    /// Adds the report of other shards of the same campaign.
    pub fn merge(&mut self, other: Report) -> Result<(), MergeError> {
        let campaign = |report: &Report| (report.seed, report.planned);
        if campaign(self) != campaign(&other) || !self.backends.keys().eq(other.backends.keys()) {
            return Err(MergeError::OtherCampaign);
        }
        self.shards.merge(&other.shards)?;
        self.absorb(other);
        self.conclude();
        Ok(())
    }

    pub(crate) fn absorb(&mut self, other: Report) {
        sum(&mut self.changed, other.changed);
        sum(&mut self.without_normal_form, other.without_normal_form);
        add_up(&mut self.cases, other.cases, sum);
        add_up(&mut self.rules, other.rules, sum);
        add_up(&mut self.constructors, other.constructors, sum);
        add_up(&mut self.equations, other.equations, sum);
        add_up(&mut self.sizes, other.sizes, sum);
        add_up(&mut self.laws, other.laws, Tally::add);
        add_up(&mut self.backends, other.backends, Tally::add);
        add_up(&mut self.requests, other.requests, |ours, theirs| add_up(ours, theirs, Tally::add));
        add_up(&mut self.premises, other.premises, |ours, theirs| add_up(ours, theirs, sum));
        self.not_tested.extend(other.not_tested);
        for (kind, suspects) in other.suspects {
            suspects.into_iter().for_each(|suspect| self.suspect(kind.clone(), suspect));
        }
    }

    pub(crate) fn suspect(&mut self, kind: String, suspect: Suspect) {
        let suspects = self.suspects.entry(kind).or_default();
        suspects.push(suspect);
        suspects.sort_by_key(|suspect| (suspect.size, suspect.case));
        suspects.truncate(SUSPECTS);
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
