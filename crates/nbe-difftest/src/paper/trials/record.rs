//! What a campaign on normalisers saw of the laws.

use super::finding::Finding;
use crate::campaign::{Record, Report, Tally, add_up, sum};
use crate::paper::laws::Law;
use crate::paper::laws::judge::Verdict;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// How many failures of one kind are shrunk: the smallest.
pub(crate) const SUSPECTS: usize = 3;

/// A failing case, and once it is shrunk its finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Suspect {
    pub size: usize,
    pub case: u64,
    pub finding: Option<Finding>,
}

/// The part of a [`Report`] that is about normalisers. Its cases are by source: `random-typed`, `enumerated` and `untyped`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Laws {
    /// The typed cases whose term is not its own normal form.
    pub changed: u64,
    /// The cases on which the oracle ran out of budget, so that no law could be tried.
    pub without_normal_form: u64,
    /// For each constructor, the typed cases that hold it.
    pub constructors: BTreeMap<String, u64>,
    /// For each equation of the paper, its instances.
    pub equations: BTreeMap<String, u64>,
    /// For each power of two, the typed cases with at most so many nodes and more than half as many.
    #[serde(deserialize_with = "by_number")]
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

/// `serde` does not take a key for a number in a part that is flattened.
fn by_number<'de, D: serde::Deserializer<'de>>(input: D) -> Result<BTreeMap<u64, u64>, D::Error> {
    let entries = BTreeMap::<String, u64>::deserialize(input)?.into_iter();
    entries
        .map(|(key, count)| Ok((key.parse().map_err(serde::de::Error::custom)?, count)))
        .collect()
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
}

impl Report {
    /// The typed cases that were run.
    pub fn typed(&self) -> u64 {
        self.total() - self.cases.get("untyped").unwrap_or(&0)
    }
}

impl Laws {
    pub(super) fn new<'a>(backends: impl Iterator<Item = &'a str>) -> Self {
        Self {
            equations: crate::paper::laws::equation_names().map(|name| (name.into(), 0)).collect(),
            backends: backends.map(|name| (name.into(), Tally::default())).collect(),
            ..Self::default()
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

    pub(crate) fn suspect(&mut self, kind: String, suspect: Suspect) {
        let suspects = self.suspects.entry(kind).or_default();
        suspects.push(suspect);
        suspects.sort_by_key(|suspect| (suspect.size, suspect.case));
        suspects.truncate(SUSPECTS);
    }
}

impl Record for Laws {
    type Finding = Finding;

    fn rules() -> Vec<&'static str> {
        nbe_core::Rule::ALL.iter().map(|rule| rule.name()).collect()
    }

    fn tallies(&self) -> &BTreeMap<String, Tally> {
        &self.backends
    }

    fn is_client(&self, name: &str) -> bool {
        self.requests.contains_key(name)
    }

    fn is_clean(&self) -> bool {
        self.findings.is_empty() && self.laws.values().all(|tally| tally.broken == 0)
    }

    /// For each backend, signature and kind of symptom, the smallest that replays.
    fn findings(&self) -> &[Finding] {
        &self.findings
    }

    fn files(finding: &Finding) -> Vec<(String, String)> {
        finding.files()
    }

    /// Picks the findings from among the suspects that have been shrunk.
    fn conclude(&mut self) {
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

    fn absorb(&mut self, other: Self) {
        sum(&mut self.changed, other.changed);
        sum(&mut self.without_normal_form, other.without_normal_form);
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
}
