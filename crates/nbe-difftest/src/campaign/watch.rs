//! Noticing a backend that never returns.
//!
//! A thread cannot be stopped. So the work is done on threads that can be left behind, and each says what it
//! is waiting for.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::channel;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Time is counted in these, so that a campaign that was suspended is not taken for stuck.
const TICK: Duration = Duration::from_millis(100);

struct Call<F> {
    /// The finding, should it be stuck for so long.
    finding: Box<dyn FnOnce(Duration) -> F + Send>,
    ticks: u32,
}

/// The call that one thread is in.
pub struct Watch<F>(Mutex<Option<Call<F>>>);

impl<F> Default for Watch<F> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<F> Watch<F> {
    pub fn during<T>(
        &self,
        call: impl FnOnce() -> T,
        finding: impl FnOnce(Duration) -> F + Send + 'static,
    ) -> T {
        self.set(Some(Call { finding: Box::new(finding), ticks: 0 }));
        let result = call();
        self.set(None);
        result
    }

    fn set(&self, call: Option<Call<F>>) {
        if let Ok(mut slot) = self.0.lock() {
            *slot = call;
        }
    }

    fn tick(&self, patience: Duration) -> Option<F> {
        let mut slot = self.0.lock().ok()?;
        slot.as_mut()?.ticks += 1;
        slot.take_if(|call| TICK * call.ticks > patience).map(|call| (call.finding)(patience))
    }
}

/// Does the `work` of each job, on up to so many threads, and hands each result to `done`. If a call gets stuck, no more jobs
/// are begun, and the findings say where.
pub(crate) fn supervise<J: Send + 'static, T: Send + 'static, F: 'static>(
    threads: usize,
    patience: Duration,
    jobs: impl Iterator<Item = J>,
    work: impl Fn(J, &Watch<F>) -> T + Send + Sync + 'static,
    mut done: impl FnMut(T),
) -> Vec<F> {
    let Some(pool) = nbe_host::threads::pool(threads) else {
        jobs.for_each(|job| done(work(job, &Watch::default())));
        return Vec::new();
    };
    let (work, mut jobs) = (Arc::new(work), jobs.fuse().enumerate());
    let (results, finished) = channel();
    let (mut running, mut stuck) = (BTreeMap::new(), Vec::new());
    let mut ticked = Instant::now();
    loop {
        while stuck.is_empty()
            && running.len() < pool.current_num_threads()
            && let Some((number, job)) = jobs.next()
        {
            let (work, results, watch) =
                (work.clone(), results.clone(), Arc::new(Watch::default()));
            running.insert(number, watch.clone());
            pool.spawn(move || {
                _ = results.send((number, catch_unwind(AssertUnwindSafe(|| work(job, &watch)))));
            });
        }
        if running.is_empty() {
            return stuck;
        }
        if let Ok((number, result)) = finished.recv_timeout(TICK) {
            running.remove(&number);
            done(result.unwrap_or_else(|panic| resume_unwind(panic)));
        }
        if ticked.elapsed() >= TICK {
            ticked = Instant::now();
            running.retain(|_, watch| {
                watch.tick(patience).map(|finding| stuck.push(finding)).is_none()
            });
        }
    }
}
