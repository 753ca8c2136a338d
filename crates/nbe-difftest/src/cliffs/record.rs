//! What a search for cliffs has found, and its page.

use super::curve::{Curve, Look};
use super::family::{Calculus, Family};
use super::{Entrant, Field};
use crate::campaign::{Record, Report, Tally, add_up};
use crate::lean::Theory;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

/// The nodes of a family before it was shrunk, its case, and its step in that. The least is kept.
pub(super) type Rank = (usize, u64, u32);

/// A family on which one entrant's cost grows faster than another's.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cliff {
    /// The name of the one.
    pub slower: String,
    /// That of the other.
    pub quicker: String,
    /// Its two sides, with the size as `n`.
    pub question: String,
    /// The nodes of its tree.
    pub nodes: usize,
    /// The last three sizes that the slower came to.
    pub sizes: Vec<u64>,
    /// The steps of each at those, unless its fuel ran out.
    pub steps: [Vec<Option<u64>>; 2],
    /// For each peer, whether it has a cliff there too, beside the quicker.
    pub peers: BTreeMap<String, bool>,
    /// A `.tt` file or a theory, which asks it at the last of those sizes.
    pub file: String,
    is_of_lean: bool,
    rank: Rank,
}

impl Cliff {
    /// The entrants are the slower, the quicker, and then the peers.
    pub(super) fn of(
        family: &Family,
        rank: Rank,
        entrants: &[&Entrant],
        curves: &[&Curve],
    ) -> Self {
        let (calculus, end) = (entrants[0].calculus(), curves[0].end());
        let steps = |curve: &Curve| {
            end.clone().map(|place| Some(curve.costs.get(place).copied()??.0)).collect()
        };
        let peers = entrants.iter().zip(curves).skip(2);
        Self {
            slower: entrants[0].name().into(),
            quicker: entrants[1].name().into(),
            question: family.question(calculus),
            nodes: family.nodes(),
            sizes: end.clone().map(|place| Look::CLOSE.size(place)).collect(),
            steps: [steps(curves[0]), steps(curves[1])],
            peers: peers
                .map(|(peer, curve)| (peer.name().into(), curve.cliff_beside(curves[1]).is_some()))
                .collect(),
            file: family.file(calculus, Look::CLOSE.size(end.end - 1)),
            is_of_lean: calculus == Calculus::Lean,
            rank,
        }
    }
}

/// The part of a [`Report`] that is about cliffs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cliffs {
    /// The only entrant whose cliffs were wanted, if there was one.
    pub suspect: Option<String>,
    /// For each entrant, the families that it decided at the least size, and those that it did not.
    pub entrants: BTreeMap<String, Tally>,
    /// The smallest question on which two gave different verdicts.
    dispute: Option<(Rank, String)>,
    cliffs: Vec<Cliff>,
}

impl Cliffs {
    pub(super) fn of(field: &Field) -> Self {
        let entrants =
            field.entrants.iter().map(|entrant| (entrant.name().into(), Tally::default()));
        Self {
            suspect: field.suspect.clone(),
            entrants: entrants.collect(),
            dispute: None,
            cliffs: Vec::new(),
        }
    }

    /// Counts a family, on which the entrants have these curves from a quick look.
    pub(super) fn note(
        &mut self,
        entrants: &[&Entrant],
        curves: &[Curve],
        family: &Family,
        rank: Rank,
    ) {
        for (place, (entrant, curve)) in entrants.iter().zip(curves).enumerate() {
            let tally = self.entrants.entry(entrant.name().into()).or_default();
            *if curve.costs[0].is_some() { &mut tally.held } else { &mut tally.out_of_budget } += 1;
            for (other, theirs) in entrants.iter().zip(curves).take(place) {
                let dispute = curve.dispute_with(theirs).map(|size| {
                    let (question, size) =
                        (family.question(entrant.calculus()), Look::QUICK.size(size));
                    (
                        rank,
                        format!(
                            "{} and {} disagree on `{question}` at {size}",
                            other.name(),
                            entrant.name()
                        ),
                    )
                });
                self.dispute = self.dispute.take().into_iter().chain(dispute).min();
            }
        }
    }

    pub(super) fn add(&mut self, cliff: Cliff) {
        let pair = |cliff: &Cliff| (cliff.slower.clone(), cliff.quicker.clone());
        match self.cliffs.binary_search_by_key(&pair(&cliff), pair) {
            Ok(place) if cliff.rank < self.cliffs[place].rank => self.cliffs[place] = cliff,
            Ok(_) => {}
            Err(place) => self.cliffs.insert(place, cliff),
        }
    }
}

impl Record for Cliffs {
    type Finding = Cliff;

    fn rules() -> Vec<&'static str> {
        Vec::new()
    }

    fn tallies(&self) -> &BTreeMap<String, Tally> {
        &self.entrants
    }

    fn is_clean(&self) -> bool {
        self.dispute.is_none() && (self.suspect.is_none() || self.cliffs.is_empty())
    }

    /// For each pair, the smallest.
    fn findings(&self) -> &[Cliff] {
        &self.cliffs
    }

    fn files(cliff: &Cliff) -> Vec<(String, String)> {
        let stem = format!("{}-beside-{}", cliff.slower, cliff.quicker)
            .replace(|c: char| !c.is_ascii_alphanumeric(), "-");
        let heading = format!(
            "-- {} grows faster than {}, on {}\n",
            cliff.slower, cliff.quicker, cliff.question
        );
        match cliff.file.parse::<Theory>() {
            Ok(theory) if cliff.is_of_lean => {
                vec![
                    (format!("{stem}.theory"), heading + &theory.to_string()),
                    (format!("{stem}.ndjson"), theory.export()),
                ]
            }
            _ => vec![(format!("{stem}.tt"), heading + &cliff.file)],
        }
    }

    fn absorb(&mut self, other: Self) {
        add_up(&mut self.entrants, other.entrants, Tally::add);
        self.dispute = self.dispute.take().into_iter().chain(other.dispute).min();
        other.cliffs.into_iter().for_each(|cliff| self.add(cliff));
    }
}

fn row(f: &mut fmt::Formatter, cells: impl IntoIterator<Item = impl fmt::Display>) -> fmt::Result {
    cells.into_iter().try_for_each(|cell| write!(f, "| {cell} "))?;
    writeln!(f, "|")
}

fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(items.into_iter().map(|item| item.to_string())).join(", ")
}

/// A page of Markdown.
impl fmt::Display for Report<Cliffs> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} climbs from seed {}. Cliffs: {}.\n",
            self.total(),
            self.seed,
            self.cliffs.len()
        )?;
        self.dispute
            .iter()
            .try_for_each(|(_, dispute)| writeln!(f, "**A fault:** {dispute}.\n"))?;
        if self.cliffs.is_empty() {
            return writeln!(f, "The entrants were {}.", listed(self.entrants.keys()));
        }
        let questions = nbe_kernel::Set::from_iter(self.cliffs.iter().map(|cliff| &cliff.question));
        let number =
            |cliff: &Cliff| 1 + questions.get_index_of(&cliff.question).unwrap_or_default();
        writeln!(
            f,
            "A cell has the number of a family on which the cost of its row grows faster than that of its column. With a dash, none was found.\n"
        )?;
        row(f, ["slower"].into_iter().chain(self.entrants.keys().map(String::as_str)))?;
        row(f, vec!["---"; 1 + self.entrants.len()])?;
        for slower in self
            .entrants
            .keys()
            .filter(|&name| self.suspect.as_ref().is_none_or(|suspect| suspect == name))
        {
            let cell = |quicker| match self
                .cliffs
                .iter()
                .find(|cliff| (&cliff.slower, &cliff.quicker) == (slower, quicker))
            {
                Some(cliff) => number(cliff).to_string(),
                None => (if quicker == slower { "" } else { "-" }).into(),
            };
            row(f, [slower.clone()].into_iter().chain(self.entrants.keys().map(cell)))?;
        }
        writeln!(
            f,
            "\nEach family is a question, true or false, with a size `n` and a variable `x`. Its steps are of the first pair that has it, and `…` is over {}.\n",
            Look::CLOSE.fuel
        )?;
        let has_peers = self.cliffs.iter().any(|cliff| !cliff.peers.is_empty());
        let heading = [
            "family",
            "question",
            "nodes",
            "n",
            "the slower",
            "the quicker",
            "a cliff of peers too",
        ];
        let columns = heading.len() - usize::from(!has_peers);
        row(f, &heading[..columns])?;
        row(f, vec!["---"; columns])?;
        for cliff in questions
            .iter()
            .filter_map(|&question| self.cliffs.iter().find(|cliff| cliff.question == *question))
        {
            let steps = |name: &str, steps: &[Option<u64>]| {
                format!(
                    "{name}: {}",
                    listed(
                        steps
                            .iter()
                            .map(|steps| steps.map_or("…".into(), |steps| steps.to_string()))
                    )
                )
            };
            let peers =
                listed(cliff.peers.iter().filter(|(_, has_it)| **has_it).map(|(name, _)| name));
            let cells = [
                number(cliff).to_string(),
                format!("`{}`", cliff.question),
                cliff.nodes.to_string(),
                listed(&cliff.sizes),
                steps(&cliff.slower, &cliff.steps[0]),
                steps(&cliff.quicker, &cliff.steps[1]),
                if peers.is_empty() { "none".into() } else { peers },
            ];
            row(f, &cells[..columns])?;
        }
        Ok(())
    }
}
