//! The search. A case is a short climb: a random family, and changes to whichever has shown the widest gap so far.
//!
//! A quick look finds suspects, and a close one confirms each that would be the smallest of its pair. Those are shrunk in the end.

use super::Entrant;
use super::curve::{Curve, Look};
use super::family::Family;
use super::record::{Cliff, Cliffs, Rank};
use crate::campaign::{self, Campaign, Panel, Stop, Watch, supervise};
use crate::paper::cases::generate::Random;
use rand::SeedableRng;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// The families of one climb.
const CLIMB: u32 = 4;

/// Those whose costs are compared. All are of one calculus.
#[derive(Clone)]
pub struct Field {
    /// Each is set against each other.
    pub entrants: Vec<Entrant>,
    /// The name of the only one whose cliffs are wanted. It fails if it has any.
    pub suspect: Option<String>,
    /// These are only tried on what has been found.
    pub peers: Vec<Entrant>,
}

/// The places of the slower entrant and of the quicker.
type Pair = [usize; 2];

/// The smallest cliff of a pair, with their curves on it.
struct Shrunk {
    pair: Pair,
    rank: Rank,
    family: Family,
    curves: Vec<Curve>,
}

struct Plan {
    campaign: Campaign<Field>,
    pairs: Vec<Pair>,
    /// The smallest that each pair has had confirmed. That saves looks, and does not change which is the smallest in the end.
    smallest: Mutex<BTreeMap<Pair, (Rank, Family)>>,
    stop: Stop,
}

impl Panel for Field {
    type Record = Cliffs;

    fn plan(campaign: Campaign<Self>) -> impl campaign::Plan<Cliffs> {
        let Field { entrants, suspect, .. } = &campaign.panel;
        let slower = (0..entrants.len())
            .filter(|&place| suspect.as_ref().is_none_or(|name| name == entrants[place].name()));
        let pairs = slower.flat_map(|one| {
            (0..entrants.len()).filter(move |&other| other != one).map(move |other| [one, other])
        });
        Plan {
            pairs: pairs.collect(),
            smallest: Mutex::default(),
            stop: Stop::on(campaign.stop.clone()),
            campaign,
        }
    }
}

impl campaign::Plan<Cliffs> for Plan {
    fn empty_record(&self) -> Cliffs {
        Cliffs::of(&self.campaign.panel)
    }

    fn has_seen_enough(&self) -> bool {
        false
    }

    fn try_case(&self, number: u64, _: &Watch<Cliff>, report: &mut crate::Report<Cliffs>) {
        let random = &mut Random::seed_from_u64(self.campaign.seed);
        random.set_stream(number);
        *report.cases.entry("climb".into()).or_default() += 1;
        let mut best: Option<(f64, Family)> = None;
        for step in 0..CLIMB {
            let family =
                best.as_ref().map(|(_, best)| best.changed(random)).filter(Family::has_size);
            let family = family.unwrap_or_else(|| Family::random(random));
            let gap = self.try_family(&family, (family.nodes(), number, step), report);
            if gap > best.as_ref().map_or(0.0, |best| best.0) {
                best = Some((gap, family));
            }
        }
    }

    fn finish(self: Arc<Self>, record: &mut Cliffs, _: Vec<Cliff>) {
        let Campaign { jobs, patience, .. } = self.campaign;
        let smallest =
            std::mem::take(&mut *self.smallest.lock().unwrap_or_else(PoisonError::into_inner));
        let plan = self.clone();
        let shrink =
            move |(pair, (rank, family)), _: &Watch<Shrunk>| plan.shrunk(pair, rank, family);
        let mut shrunk = Vec::new();
        supervise(jobs, patience, smallest.into_iter(), shrink, |cliff| shrunk.push(cliff));
        // Peers are timed, so they wait until nothing else runs. Each is tried on a family once.
        let peers = Vec::from_iter(&self.campaign.panel.peers);
        let mut of_peers = BTreeMap::new();
        for Shrunk { pair, rank, family, curves } in shrunk {
            let entrants = [&self.entrants(pair)[..], &peers].concat();
            let theirs =
                of_peers.entry(family.question(entrants[0].calculus())).or_insert_with(|| {
                    if peers.is_empty() { Vec::new() } else { Look::CLOSE.curves(&peers, &family) }
                });
            let curves = Vec::from_iter(curves.iter().chain(&*theirs));
            record.add(Cliff::of(&family, rank, &entrants, &curves));
        }
    }
}

impl Plan {
    fn entrants(&self, pair: Pair) -> [&Entrant; 2] {
        pair.map(|place| &self.campaign.panel.entrants[place])
    }

    /// Gives the widest gap in order that a quick look shows, cliff or not.
    fn try_family(&self, family: &Family, rank: Rank, record: &mut Cliffs) -> f64 {
        let entrants = Vec::from_iter(&self.campaign.panel.entrants);
        let quick = Look::QUICK.curves(&entrants, family);
        record.note(&entrants, &quick, family, rank);
        let smallest = || self.smallest.lock().unwrap_or_else(PoisonError::into_inner);
        let mut close: BTreeMap<usize, Curve> = BTreeMap::new();
        for &pair @ [slower, quicker] in &self.pairs {
            let is_wanted = || smallest().get(&pair).is_none_or(|(best, _)| rank < *best);
            if quick[slower].cliff_beside(&quick[quicker]).is_none() || !is_wanted() {
                continue;
            }
            let mut curve = |place: usize| {
                _ = close
                    .entry(place)
                    .or_insert_with(|| Look::CLOSE.curves(&[entrants[place]], family).remove(0))
            };
            pair.into_iter().for_each(&mut curve);
            if close[&slower].cliff_beside(&close[&quicker]).is_some() {
                let mut smallest = smallest();
                if smallest.get(&pair).is_none_or(|(best, _)| rank < *best) {
                    smallest.insert(pair, (rank, family.clone()));
                }
            }
        }
        let gap =
            |&[slower, quicker]: &Pair| Some(quick[slower].order()? - quick[quicker].order()?);
        self.pairs.iter().filter_map(gap).fold(0.0, f64::max)
    }

    fn shrunk(&self, pair: Pair, rank: Rank, mut family: Family) -> Shrunk {
        let entrants = self.entrants(pair);
        let shows = |look: Look, family: &Family| {
            let curves = look.curves(&entrants, family);
            curves[0].cliff_beside(&curves[1]).is_some()
        };
        let is_cliff = |family: &Family| {
            !self.stop.is_due()
                && family.has_size()
                && shows(Look::QUICK, family)
                && shows(Look::CLOSE, family)
        };
        while let Some(smaller) = family.smaller().into_iter().find(is_cliff) {
            family = smaller;
        }
        Shrunk { pair, rank, curves: Look::CLOSE.curves(&entrants, &family), family }
    }
}
