//! Running many cases on many threads. A case depends only on the seed, its number, and what those under test can do.

use super::{Record, Report, Shard, Watch, supervise};
use nbe_core::Backend;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// The time for one answer, by default.
pub const PATIENCE: Duration = Duration::from_secs(10);

/// A run of the tester: on backends, which are held to the laws and to `subst`, or on [checkers of Lean](crate::lean).
#[derive(Clone, Debug)]
pub struct Campaign<P = Vec<Backend>> {
    pub(crate) panel: P,
    pub(crate) seed: u64,
    pub(crate) cases: u64,
    pub(crate) jobs: usize,
    pub(crate) shard: Shard,
    pub(crate) patience: Duration,
    pub(crate) stop: Arc<AtomicBool>,
}

/// Those that a campaign tests.
pub trait Panel: Clone {
    /// What its report has beside what all have.
    type Record: Record;

    /// What every thread needs.
    fn plan(campaign: Campaign<Self>) -> impl Plan<Self::Record>;
}

/// What differs between the calculi.
pub trait Plan<R: Record>: Send + Sync + 'static {
    fn empty_record(&self) -> R;
    /// Notes what is known before any case.
    fn open(&self, _: &mut Report<R>) {}
    /// Whether one of those under test has failed so often that to go on would only take long.
    fn has_seen_enough(&self) -> bool;
    fn try_case(&self, number: u64, watch: &Watch<R::Finding>, report: &mut Report<R>);
    /// Shrinks what has been found, and adds the findings of calls that got stuck.
    fn finish(self: Arc<Self>, record: &mut R, stuck: Vec<R::Finding>);
}

impl<P: Panel> Campaign<P> {
    /// 20,000 cases from seed 1, on every core.
    pub fn new(panel: P) -> Self {
        Self {
            panel,
            seed: 1,
            cases: 20_000,
            jobs: nbe_host::threads::cores(),
            shard: Shard::default(),
            patience: PATIENCE,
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

    /// The time for one answer, by default ten seconds. Every call of a backend has little fuel, so one that takes this long
    /// is stuck. That is a finding, and ends the campaign. The thread that made the call is left behind.
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Once this flag is set, as by a signal handler, no more cases are begun, and no client is waited for beyond a
    /// second. The findings of a client are then as small as they have become.
    pub fn stop_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Runs to the end.
    pub fn run(&self) -> Report<P::Record> {
        self.run_while(|_| true)
    }

    /// Runs for as long as `go_on` says so. It is told how far the campaign has come, in cases. What
    /// was found before a stop is still shrunk and reported.
    pub fn run_while(&self, go_on: impl Fn(u64) -> bool) -> Report<P::Record> {
        let plan = Arc::new(P::plan(self.clone()));
        let mut report = Report::new(self.seed, self.cases, self.shard, plan.empty_record());
        let empty = report.clone();
        plan.open(&mut report);
        let goes_on = {
            let (plan, stop) = (plan.clone(), self.stop.clone());
            move || !plan.has_seen_enough() && !stop.load(Relaxed)
        };
        let try_block = {
            let (plan, goes_on) = (plan.clone(), goes_on.clone());
            move |numbers: Range<u64>, watch: &Watch<_>| {
                let mut part = empty.clone();
                let numbers = numbers.take_while(|_| goes_on());
                numbers.for_each(|number| plan.try_case(number, watch, &mut part));
                part
            }
        };
        let blocks = self.shard.blocks(self.cases);
        let blocks = blocks.take_while(|numbers| goes_on() && go_on(numbers.start));
        let stuck =
            supervise(self.jobs, self.patience, blocks, try_block, |part| report.absorb(part));
        plan.finish(&mut report.record, stuck);
        report
    }
}
