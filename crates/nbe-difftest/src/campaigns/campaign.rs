//! Running many cases on many threads. A case depends only on the seed, its number and the backends' features.

use super::examiner::Examiner;
use super::finding::Finding;
use super::holding::Trial;
use super::report::{Report, Suspect};
use super::schedule::Schedule;
use super::shard::{BLOCK, Shard};
use super::stop::Stop;
use super::watch::{Watch, supervise};
use crate::cases::{TypedCase, enumerate};
use crate::clients::interview::Interviewee;
use nbe_core::{Backend, Features};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// All the shrinking for clients gets about this long.
const TIME_TO_SHRINK: Duration = Duration::from_secs(12);

/// A run of the whole tester. Backends are held to the laws and to the oracle, `subst`.
#[derive(Clone, Debug)]
pub struct Campaign {
    backends: Vec<Backend>,
    seed: u64,
    cases: u64,
    jobs: usize,
    shard: Shard,
    patience: Duration,
    stop: Arc<AtomicBool>,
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
    fn new(campaign: &Campaign) -> Self {
        let mut features: Vec<_> = campaign.backends.iter().map(Backend::features).collect();
        features.sort();
        features.dedup();
        let enumerable =
            if features.contains(&Features::ALL) { campaign.cases.div_ceil(BLOCK) } else { 0 };
        let enumerated = enumerate::first(enumerable.try_into().unwrap_or(usize::MAX));
        let stop = Arc::new(Stop::on(campaign.stop.clone()));
        let (mut called, mut examiners) = (Vec::new(), Vec::new());
        for backend in &campaign.backends {
            let stop = stop.clone();
            match Interviewee::new(backend, Arc::new(move || stop.is_due())) {
                Some(client) => examiners.push(Examiner::new(client)),
                None => called.push(backend.clone()),
            }
        }
        Self {
            campaign: campaign.clone(),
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

    fn goes_on(&self) -> bool {
        !self.examiners.iter().any(Examiner::has_seen_enough) && !self.stop.is_asked()
    }

    fn empty_report(&self) -> Report {
        let Campaign { backends, seed, cases, shard, .. } = &self.campaign;
        let mut report = Report::new(*seed, *cases, *shard, backends.iter().map(Backend::name));
        let clients = self.examiners.iter().map(|examiner| examiner.client.backend.name());
        report.requests.extend(clients.map(|name| (name.into(), Default::default())));
        report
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

impl Campaign {
    /// 20,000 cases from seed 1, on every core.
    pub fn new(backends: Vec<Backend>) -> Self {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            backends,
            seed: 1,
            cases: 20_000,
            jobs,
            shard: Shard::default(),
            patience: Duration::from_secs(10),
            stop: Arc::default(),
        }
    }

    /// With this seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// With this many cases, over all shards.
    pub fn cases(self, cases: u64) -> Self {
        Self { cases, ..self }
    }

    /// On this many threads, which does not change the report.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs: jobs.max(1), ..self }
    }

    /// Only this part.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// A call that takes this long is stuck, as every call has little fuel. That is a finding, and ends the
    /// campaign. The thread that made the call is left behind. The default is ten seconds.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Once this flag is set, as by a signal handler, no more cases are begun, and no client is waited for beyond a
    /// second. The findings of a client are then as small as they have become.
    pub fn stop_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Runs to the end.
    pub fn run(&self) -> Report {
        self.run_while(|_| true)
    }

    /// Runs for as long as `go_on` says so. It is told how far the campaign has come, in cases. What
    /// was found before a stop is still shrunk and reported.
    pub fn run_while(&self, go_on: impl Fn(u64) -> bool + Sync) -> Report {
        let plan = Arc::new(Plan::new(self));
        let mut report = plan.empty_report();
        plan.examiners.iter().for_each(|examiner| examiner.open(&mut report));
        let mut blocks = self.shard.blocks(self.cases);
        let next_block = || {
            let numbers = blocks.next().filter(|numbers| plan.goes_on() && go_on(numbers.start))?;
            let plan = plan.clone();
            Some(Box::new(move |watch: &Watch| {
                let mut report = plan.empty_report();
                let numbers = numbers.take_while(|_| plan.goes_on());
                numbers.for_each(|number| plan.trial(number, watch).run(&mut report));
                report
            }) as Box<_>)
        };
        let mut stuck = supervise(self.jobs, self.patience, next_block, |part| report.absorb(part));
        stuck.extend(self.shrink(&plan, &mut report));
        for finding in stuck {
            let kind = format!("{} {}", finding.backend, finding.signature);
            report.suspect(
                kind,
                Suspect { size: finding.size, case: finding.case, finding: Some(finding) },
            );
        }
        report.conclude();
        report
    }

    /// Shrinks the suspects: the smallest of each kind first, and a wrong answer before what is slow to repeat. Gives the
    /// findings of calls that got stuck.
    fn shrink(&self, plan: &Arc<Plan>, report: &mut Report) -> Vec<Finding> {
        let all = report.suspects.iter().flat_map(|(kind, suspects)| {
            suspects
                .iter()
                .enumerate()
                .map(move |(place, suspect)| (place, kind.clone(), suspect.clone()))
        });
        let mut waiting: Vec<_> = all.collect();
        waiting.sort_by_key(|(place, _, suspect)| {
            (*place, suspect.finding.as_ref().and_then(Finding::kind), suspect.size)
        });
        let (mut waiting, end) = (waiting.into_iter(), Instant::now() + TIME_TO_SHRINK);
        let next = || {
            // The first of each kind gets a little time, however late it is.
            let is_late = Instant::now() > end || plan.stop.is_due();
            let (place, kind, suspect) = waiting
                .find(|(place, _, suspect)| *place == 0 || suspect.finding.is_none() || !is_late)?;
            let deadline = end.max(Instant::now() + TIME_TO_SHRINK / 10);
            let plan = plan.clone();
            Some(Box::new(move |watch: &Watch| {
                (plan.shrink(&kind, &suspect, watch, deadline), kind, place)
            }) as Box<_>)
        };
        supervise(
            self.jobs,
            self.patience,
            next,
            |(finding, kind, place): (Option<_>, String, usize)| {
                if let Some(suspects) = report.suspects.get_mut(&kind) {
                    suspects[place].finding = finding;
                }
            },
        )
    }
}

impl crate::cases::Case {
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
