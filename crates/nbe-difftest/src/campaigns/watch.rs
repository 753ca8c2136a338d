//! Noticing a backend that never returns.
//!
//! A thread cannot be stopped. So the work is done on threads that can be left behind, and each says what it
//! is waiting for.

use super::finding::Finding;
use crate::laws::Law;
use crate::laws::expectation::Expectation;
use nbe_core::Backend;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Time is counted in these, so that a campaign that was suspended is not taken for stuck.
const TICK: Duration = Duration::from_millis(100);

struct Call {
    backend: Backend,
    law: Law,
    case: u64,
    expectation: Arc<Expectation>,
    ticks: u32,
}

/// The call that one thread is in.
#[derive(Default)]
pub(crate) struct Watch(Mutex<Option<Call>>);

impl Watch {
    /// An external backend has a deadline of its own.
    pub fn during<T>(
        &self,
        backend: &Backend,
        law: Law,
        case: u64,
        expectation: &Arc<Expectation>,
        call: impl FnOnce() -> T,
    ) -> T {
        let set =
            |call| self.0.lock().into_iter().zip([call]).for_each(|(mut slot, call)| *slot = call);
        set((!backend.is_external()).then(|| Call {
            backend: backend.clone(),
            law,
            case,
            expectation: expectation.clone(),
            ticks: 0,
        }));
        let result = call();
        set(None);
        result
    }

    fn tick(&self, patience: Duration) -> Option<Finding> {
        let mut slot = self.0.lock().ok()?;
        slot.iter_mut().for_each(|call| call.ticks += 1);
        let Call { backend, law, case, expectation, .. } =
            slot.take_if(|call| TICK * call.ticks > patience)?;
        Some(Finding::of_stuck(&backend, law, patience, case, (*expectation).clone()))
    }
}

type Job<T> = Box<dyn FnOnce(&Watch) -> T + Send>;

/// Does each job that `next` gives, on up to `threads` threads, and hands each result to `done`. If a backend
/// gets stuck, no more jobs are begun, and the findings say where.
pub(crate) fn supervise<T: Send + 'static>(
    threads: usize,
    patience: Duration,
    mut next: impl FnMut() -> Option<Job<T>>,
    mut done: impl FnMut(T),
) -> Vec<Finding> {
    let (results, finished) = channel();
    // A thread that cannot be started leaves its share to the others.
    let mut workers: Vec<_> =
        (0..threads).map_while(|number| start(number, results.clone())).map(Some).collect();
    if workers.is_empty() {
        std::iter::from_fn(&mut next).for_each(|job| done(job(&Watch::default())));
    }
    let (mut stuck, mut idle, mut ticked) =
        (Vec::new(), Vec::from_iter(0..workers.len()), std::time::Instant::now());
    loop {
        for number in idle.drain(..) {
            let job = stuck.is_empty().then(&mut next).flatten();
            workers[number].take_if(|(jobs, _)| job.is_none_or(|job| jobs.send(job).is_err()));
        }
        if workers.iter().all(Option::is_none) {
            return stuck;
        }
        match finished.recv_timeout(TICK) {
            Ok((number, result)) => {
                done(result.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
                idle.extend(workers[number].is_some().then_some(number));
            }
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {}
        }
        if ticked.elapsed() >= TICK {
            ticked = std::time::Instant::now();
            for worker in &mut workers {
                worker.take_if(|(_, watch)| {
                    watch.tick(patience).map(|finding| stuck.push(finding)).is_some()
                });
            }
        }
    }
}

fn start<T: Send + 'static>(
    number: usize,
    results: Sender<(usize, std::thread::Result<T>)>,
) -> Option<(Sender<Job<T>>, Arc<Watch>)> {
    let ((jobs, queue), watch): ((_, Receiver<Job<T>>), _) =
        (channel(), Arc::new(Watch::default()));
    let own = watch.clone();
    let work = move || {
        for job in queue {
            _ = results.send((
                number,
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| job(&own))),
            ));
        }
    };
    std::thread::Builder::new().stack_size(8 << 20).spawn(work).ok().map(|_| (jobs, watch))
}
