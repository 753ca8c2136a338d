//! What a campaign saw. Every part is a sum or a minimum, so shards merge to the unsharded report.

use super::shard::{MergeError, Shard, Shards};
use nbe_host::write_whole;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};
use std::path::Path;

/// The version of the tester's records.
pub(crate) const FORMAT: u32 = 1;

/// The report of a campaign. It holds no times, so one campaign always gives one report. The fields of its [`Record`] can be
/// read as its own, as they stand beside its own in JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report<R = crate::Laws> {
    #[serde(deserialize_with = "known_format")]
    format: u32,
    /// The campaign's seed.
    pub seed: u64,
    /// The cases in the whole campaign.
    pub planned: u64,
    #[serde(flatten)]
    shards: Shards,
    /// The cases that were run, by their kind.
    pub cases: BTreeMap<String, u64>,
    /// For each rule of computation, the cases in which it fired.
    pub rules: BTreeMap<String, u64>,
    #[serde(flatten)]
    pub(crate) record: R,
}

/// The part of a report that is of one calculus.
pub trait Record: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    /// A fault, with the case that shows it.
    type Finding: Send + 'static;

    /// The names of the rules of computation.
    fn rules() -> Vec<&'static str>;
    /// How the answers of each of those under test came out.
    fn tallies(&self) -> &BTreeMap<String, Tally>;
    /// Whether one of them is asked only what it has declared that it can do, which may be nothing.
    fn is_client(&self, _name: &str) -> bool {
        false
    }
    /// Whether none has failed.
    fn is_clean(&self) -> bool;
    /// Each fault once.
    fn findings(&self) -> &[Self::Finding];
    /// The name and the text of each file of a finding.
    fn files(finding: &Self::Finding) -> Vec<(String, String)>;
    /// Adds the record of other cases.
    fn absorb(&mut self, other: Self);
    /// Is called once all has been added.
    fn conclude(&mut self) {}
}

/// How some expectations came out, such as those of one law, or those put to one backend.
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

/// What a backend did with a stored finding.
#[derive(Clone, Debug)]
pub enum Replay<F> {
    /// It gave the right answer.
    Right,
    /// It failed, like this.
    Wrong(Box<F>),
    /// It differs from us like this, where sound checkers may.
    Differs(Box<F>),
    /// It declined, or the question needs what it has not declared.
    Declined,
    /// It ran out of budget.
    Exhausted,
}

fn known_format<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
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

impl Tally {
    pub(crate) fn add(&mut self, other: Tally) {
        sum(&mut self.held, other.held);
        sum(&mut self.broken, other.broken);
        sum(&mut self.out_of_budget, other.out_of_budget);
        sum(&mut self.unsupported, other.unsupported);
    }
}

impl<R> Deref for Report<R> {
    type Target = R;

    fn deref(&self) -> &R {
        &self.record
    }
}

impl<R> DerefMut for Report<R> {
    fn deref_mut(&mut self) -> &mut R {
        &mut self.record
    }
}

impl<R: Record> Report<R> {
    pub(super) fn new(seed: u64, planned: u64, shard: Shard, record: R) -> Self {
        let rules = R::rules().into_iter().map(|rule| (rule.into(), 0)).collect();
        Self {
            format: FORMAT,
            seed,
            planned,
            shards: shard.into(),
            cases: BTreeMap::new(),
            rules,
            record,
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

    /// Each fault once.
    pub fn findings(&self) -> &[R::Finding] {
        self.record.findings()
    }

    /// Those that answered nothing, which the lack of findings does not clear.
    pub fn untested(&self) -> impl Iterator<Item = (&str, Tally)> {
        let tallies = self.record.tallies().iter().map(|(name, tally)| (name.as_str(), *tally));
        tallies.filter(|(name, tally)| {
            let was_asked =
                *tally != Tally::default() || self.record.is_client(name) && self.total() > 0;
            was_asked && tally.held == 0 && tally.broken == 0
        })
    }

    /// Adds the report of other shards of the same campaign.
    pub fn merge(&mut self, other: Self) -> Result<(), MergeError> {
        let have_one_panel = self.record.tallies().keys().eq(other.record.tallies().keys());
        if (self.seed, self.planned) != (other.seed, other.planned) || !have_one_panel {
            return Err(MergeError::OtherCampaign);
        }
        self.shards.merge(&other.shards)?;
        self.absorb(other);
        self.record.conclude();
        Ok(())
    }

    pub(super) fn absorb(&mut self, other: Self) {
        add_up(&mut self.cases, other.cases, sum);
        add_up(&mut self.rules, other.rules, sum);
        self.record.absorb(other.record);
    }

    /// Writes `report.json` and the files of each finding to `folder`.
    pub fn write(&self, folder: &Path) -> std::io::Result<()> {
        for (name, text) in self.findings().iter().flat_map(R::files) {
            write_whole(&folder.join(name), text.as_bytes())?;
        }
        let json = serde_json::to_string_pretty(self)? + "\n";
        write_whole(&folder.join("report.json"), json.as_bytes())
    }
}
