//! A campaign on normalisers: who is asked under each number, and what is shrunk at the end.

use super::Watch;
use super::examiner::Examiner;
use super::finding::Finding;
use super::holding::Trial;
use super::record::{Laws, Suspect};
use super::schedule::Schedule;
use crate::campaign::{self, BLOCK, Campaign, Panel, Record, Report, Stop, supervise};
use crate::paper::cases::{TypedCase, enumerate};
use crate::paper::clients::interview::Interviewee;
use nbe_core::{Backend, Features};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// All the shrinking for clients gets about this long.
const TIME_TO_SHRINK: Duration = Duration::from_secs(12);

impl Panel for Vec<Backend> {
    type Record = Laws;

    fn plan(campaign: Campaign) -> impl campaign::Plan<Laws> {
        Plan::new(campaign)
    }
}

/// What every thread needs.
struct Plan {
    campaign: Campaign,
    /// The backends that are no clients.
    called: Vec<Backend>,
    oracle: Backend,
    examiners: Vec<Examiner>,
    enumerated: Vec<TypedCase>,
    features: Vec<Features>,
    stop: Arc<Stop>,
}

impl Plan {
    fn new(campaign: Campaign) -> Self {
        let mut features: Vec<_> = campaign.panel.iter().map(Backend::features).collect();
        features.sort();
        features.dedup();
        let enumerable =
            if features.contains(&Features::ALL) { campaign.cases.div_ceil(BLOCK) } else { 0 };
        let enumerated = enumerate::first(enumerable.try_into().unwrap_or(usize::MAX));
        let stop = Arc::new(Stop::on(campaign.stop.clone()));
        let (mut called, mut examiners) = (Vec::new(), Vec::new());
        for backend in &campaign.panel {
            let stop = stop.clone();
            match Interviewee::new(backend, Arc::new(move || stop.is_due())) {
                Some(client) => examiners.push(Examiner::new(client)),
                None => called.push(backend.clone()),
            }
        }
        Self {
            campaign,
            oracle: nbe_backends::oracle(),
            called,
            examiners,
            enumerated,
            features,
            stop,
        }
    }

    fn trial<'a>(&'a self, number: u64, watch: &'a Watch) -> Trial<'a> {
        let schedule = Schedule {
            seed: self.campaign.seed,
            number,
            enumerated: &self.enumerated,
            feature_sets: &self.features,
        };
        Trial {
            schedule,
            backends: &self.called,
            examiners: &self.examiners,
            oracle: &self.oracle,
            watch,
        }
    }

    /// The finding of a suspect. That of a client has one already, which is not yet shrunk.
    fn shrink(
        &self,
        kind: &str,
        suspect: &Suspect,
        watch: &Watch,
        deadline: Instant,
    ) -> Option<Finding> {
        let too_late = &|| self.stop.is_due() || Instant::now() > deadline;
        let Some(finding) = &suspect.finding else {
            return self.trial(suspect.case, watch).shrink(kind);
        };
        let examiner = self
            .examiners
            .iter()
            .find(|examiner| examiner.client.backend.name() == finding.backend)?;
        examiner.shrink(finding, too_late).or_else(|| Some(finding.clone()))
    }
}

impl campaign::Plan<Laws> for Plan {
    fn empty_record(&self) -> Laws {
        let mut record = Laws::new(self.campaign.panel.iter().map(Backend::name));
        let clients = self.examiners.iter().map(|examiner| examiner.client.backend.name());
        record.requests.extend(clients.map(|name| (name.into(), Default::default())));
        record
    }

    fn open(&self, report: &mut Report) {
        self.examiners.iter().for_each(|examiner| examiner.open(report));
    }

    fn has_seen_enough(&self) -> bool {
        self.examiners.iter().any(Examiner::has_seen_enough)
    }

    fn try_case(&self, number: u64, watch: &Watch, report: &mut Report) {
        self.trial(number, watch).run(report);
    }

    /// The smallest suspect of each kind is shrunk first, and a wrong answer before what is slow to repeat.
    fn finish(self: Arc<Self>, record: &mut Laws, mut stuck: Vec<Finding>) {
        let mut waiting = Vec::new();
        for (kind, suspects) in &record.suspects {
            let numbered = suspects.iter().cloned().enumerate();
            waiting.extend(numbered.map(|(place, suspect)| (place, kind.clone(), suspect)));
        }
        waiting.sort_by_key(|(place, _, suspect)| {
            (*place, suspect.finding.as_ref().and_then(Finding::kind), suspect.size)
        });
        let (plan, end) = (self.clone(), Instant::now() + TIME_TO_SHRINK);
        // The first of each kind gets a little time, however late it is.
        let waiting = waiting.into_iter().filter(|(place, _, suspect)| {
            let is_late = Instant::now() > end || self.stop.is_due();
            *place == 0 || suspect.finding.is_none() || !is_late
        });
        let shrink = move |(place, kind, suspect): (usize, String, Suspect), watch: &Watch| {
            let deadline = end.max(Instant::now() + TIME_TO_SHRINK / 10);
            (plan.shrink(&kind, &suspect, watch, deadline), kind, place)
        };
        let Campaign { jobs, patience, .. } = self.campaign;
        stuck.extend(supervise(jobs, patience, waiting, shrink, |(finding, kind, place)| {
            if let Some(suspects) = record.suspects.get_mut(&kind) {
                suspects[place].finding = finding;
            }
        }));
        for finding in stuck {
            let kind = format!("{} {}", finding.backend, finding.signature);
            record.suspect(
                kind,
                Suspect { size: finding.size, case: finding.case, finding: Some(finding) },
            );
        }
        record.conclude();
    }
}

impl crate::paper::cases::Case {
    /// Tries every law on this case, and says what the first broken expectation was. The seed
    /// decides the laws' own random choices. This is the property to hand to `quickcheck`.
    pub fn violation(&self, backends: &[Backend], seed: u64) -> Option<String> {
        let schedule = Schedule { seed, number: 0, enumerated: &[], feature_sets: &[] };
        Trial {
            schedule,
            backends,
            examiners: &[],
            oracle: &nbe_backends::oracle(),
            watch: &Watch::default(),
        }
        .violation(self)
    }
}
