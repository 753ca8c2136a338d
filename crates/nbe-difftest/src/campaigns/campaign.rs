//! Running many cases on many threads. A case depends only on the seed, its number and the backends' features.

use super::report::{Report, Suspect};
use super::shard::{BLOCK, Shard};
use super::trial::Trial;
use super::watch::{Watch, supervise};
use crate::cases::{TypedCase, enumerate};
use crate::laws::judge::take_lost_processes;
use nbe_core::{Backend, Features};
use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// External processes are slow to replace. After so many have been lost, a campaign has seen enough, and
/// all its shrinking gets only so long.
const MOST_LOST_PROCESSES: u32 = 20;
const TIME_TO_SHRINK: Duration = Duration::from_secs(20);

/// A run of the whole tester. Backends are held to the laws and to the oracle, `subst`.
#[derive(Clone, Debug)]
pub struct Campaign {
    backends: Vec<Backend>,
    seed: u64,
    cases: u64,
    jobs: usize,
    shard: Shard,
    patience: Duration,
}

/// What every thread needs.
struct Plan {
    campaign: Campaign,
    enumerated: Vec<TypedCase>,
    features: Vec<Features>,
}

impl Plan {
    fn trial<'a>(&'a self, number: u64, watch: &'a Watch, deadline: Option<Instant>) -> Trial<'a> {
        let Self { campaign: Campaign { backends, seed, .. }, enumerated, features } = self;
        Trial {
            backends,
            oracle: nbe_backends::oracle(),
            seed: *seed,
            enumerated,
            features,
            watch,
            number,
            deadline,
        }
    }

    fn empty_report(&self) -> Report {
        let Campaign { backends, seed, cases, shard, .. } = &self.campaign;
        Report::new(*seed, *cases, *shard, backends.iter().map(Backend::name))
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

    /// Runs to the end.
    pub fn run(&self) -> Report {
        self.run_while(|_| true)
    }

    /// Runs for as long as `go_on` says so. It is told how far the campaign has come, in cases. What
    /// was found before a stop is still shrunk and reported.
    pub fn run_while(&self, go_on: impl Fn(u64) -> bool + Sync) -> Report {
        let mut features: Vec<_> = self.backends.iter().map(Backend::features).collect();
        features.sort();
        features.dedup();
        let enumerable =
            if features.contains(&Features::ALL) { self.cases.div_ceil(BLOCK) } else { 0 };
        let enumerated = enumerate::first(enumerable.try_into().unwrap_or(usize::MAX));
        let plan = Arc::new(Plan { campaign: self.clone(), enumerated, features });
        let (mut report, lost) = (plan.empty_report(), Cell::new(0));
        let mut blocks = (0..).map(|block: u64| {
            block
                .saturating_mul(self.shard.count)
                .saturating_add(self.shard.index)
                .saturating_mul(BLOCK)
        });
        let next_block = || {
            let first = blocks.next().filter(|&first| {
                first < self.cases && lost.get() < MOST_LOST_PROCESSES && go_on(first)
            })?;
            let (plan, numbers) =
                (plan.clone(), first..self.cases.min(first.saturating_add(BLOCK)));
            Some(Box::new(move |watch: &Watch| {
                let mut report = plan.empty_report();
                numbers.for_each(|number| plan.trial(number, watch, None).run(&mut report));
                (report, take_lost_processes())
            }) as Box<_>)
        };
        let mut stuck = supervise(self.jobs, self.patience, next_block, |(part, processes)| {
            report.absorb(part);
            lost.set(lost.get() + processes);
        });
        stuck.extend(self.shrink(
            &plan,
            &mut report,
            (lost.get() > 0).then(|| Instant::now() + TIME_TO_SHRINK),
        ));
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

    /// Shrinks the suspects, the smallest first. Gives the findings of calls that got stuck.
    fn shrink(
        &self,
        plan: &Arc<Plan>,
        report: &mut Report,
        deadline: Option<Instant>,
    ) -> Vec<super::finding::Finding> {
        let all = report.suspects.iter().flat_map(|(kind, suspects)| {
            suspects
                .iter()
                .enumerate()
                .map(move |(place, suspect)| (place, suspect.size, suspect.case, kind.clone()))
        });
        let mut waiting: Vec<_> = all.collect();
        waiting.sort_by(|one, other| other.cmp(one));
        let has_any = Cell::new(false);
        let next = || {
            let (place, _, number, kind) = waiting.pop().filter(|_| {
                !has_any.get() || deadline.is_none_or(|deadline| Instant::now() < deadline)
            })?;
            let plan = plan.clone();
            Some(Box::new(move |watch: &Watch| {
                (plan.trial(number, watch, deadline).shrink(&kind), kind, place)
            }) as Box<_>)
        };
        supervise(
            self.jobs,
            self.patience,
            next,
            |(finding, kind, place): (Option<_>, String, usize)| {
                has_any.set(has_any.get() || finding.is_some());
                report
                    .suspects
                    .get_mut(&kind)
                    .into_iter()
                    .zip([finding])
                    .for_each(|(suspects, finding)| suspects[place].finding = finding);
            },
        )
    }
}

impl crate::cases::Case {
    /// Tries every law on this case, and says what the first broken expectation was. The seed
    /// decides the laws' own random choices. This is the property to hand to `quickcheck`.
    pub fn violation(&self, backends: &[Backend], seed: u64) -> Option<String> {
        let (oracle, watch) = (nbe_backends::oracle(), &Watch::default());
        Trial {
            backends,
            oracle,
            seed,
            enumerated: &[],
            features: &[],
            watch,
            number: 0,
            deadline: None,
        }
        .violation(self)
    }
}
