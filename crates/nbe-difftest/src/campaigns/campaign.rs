//! Running many cases on many threads. A case depends only on the seed and its number.

use super::report::Report;
use super::shard::{BLOCK, Shard};
use super::trial::Trial;
use crate::cases::enumerate;
use nbe_core::Backend;
use std::sync::atomic::{AtomicU64, Ordering};

/// A run of the whole tester. Backends are held to the laws and to the oracle, `subst`.
#[derive(Clone, Debug)]
pub struct Campaign {
    backends: Vec<Backend>,
    seed: u64,
    cases: u64,
    jobs: usize,
    shard: Shard,
}

impl Campaign {
    /// 20,000 cases from seed 1, on every core.
    pub fn new(backends: Vec<Backend>) -> Self {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        Self { backends, seed: 1, cases: 20_000, jobs, shard: Shard::default() }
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

    /// Runs to the end.
    pub fn run(&self) -> Report {
        self.run_while(|_| true)
    }

    /// Runs for as long as `go_on` says so. It is told how far the campaign has come, in cases. What
    /// was found before a stop is still shrunk and reported.
    pub fn run_while(&self, go_on: impl Fn(u64) -> bool + Sync) -> Report {
        let enumerated =
            enumerate::first(self.cases.div_ceil(BLOCK).try_into().unwrap_or(usize::MAX));
        let trial = Trial {
            backends: &self.backends,
            oracle: nbe_backends::oracle(),
            seed: self.seed,
            enumerated: &enumerated,
        };
        let empty = || {
            Report::new(self.seed, self.cases, self.shard, self.backends.iter().map(Backend::name))
        };
        let next = AtomicU64::new(0);
        let work = || {
            let mut report = empty();
            loop {
                let block = next
                    .fetch_add(1, Ordering::Relaxed)
                    .saturating_mul(self.shard.count)
                    .saturating_add(self.shard.index);
                let first = block.saturating_mul(BLOCK);
                if first >= self.cases || !go_on(first) {
                    return report;
                }
                (first..self.cases.min(first.saturating_add(BLOCK)))
                    .for_each(|number| trial.run(number, &mut report));
            }
        };
        let mut report = empty();
        std::thread::scope(|threads| {
            // A thread that cannot be started leaves its share to the others.
            let helpers: Vec<_> = (1..self.jobs)
                .map_while(|_| std::thread::Builder::new().spawn_scoped(threads, work).ok())
                .collect();
            report.absorb(work());
            for helper in helpers {
                report
                    .absorb(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
        });
        for (kind, suspects) in &mut report.suspects {
            suspects
                .iter_mut()
                .for_each(|suspect| suspect.finding = trial.shrink(suspect.case, kind));
        }
        report.conclude();
        report
    }
}

impl crate::cases::Case {
    /// Tries every law on this case, and says what the first broken expectation was. The seed
    /// decides the laws' own random choices. This is the property to hand to `quickcheck`.
    pub fn violation(&self, backends: &[Backend], seed: u64) -> Option<String> {
        Trial { backends, oracle: nbe_backends::oracle(), seed, enumerated: &[] }.violation(self)
    }
}
