//! One round of timing.

use super::{Answer, Failure, Workload};
use nbe_core::{Backend, Budget, Meter, ReplyTime};
use std::time::{Duration, Instant};

pub(crate) struct Sample {
    pub seconds: f64,
    pub answer: Answer,
    /// Whether the time includes talking to another process.
    pub is_round_trip: bool,
}

impl Workload {
    /// The fastest of as many runs as fit in `time`, and their one answer.
    pub(crate) fn sample(
        &self,
        backend: &Backend,
        budget: Budget,
        time: Duration,
    ) -> Result<Sample, Failure> {
        let (mut spent, mut fastest, mut answers) = (Duration::ZERO, Duration::MAX, Vec::new());
        let (began, mut is_round_trip) = (Instant::now(), false);
        self.repeat_metered(
            backend,
            || Meter::new(budget),
            |taken, answer, meter| {
                (spent, fastest) = (spent + taken, fastest.min(taken));
                is_round_trip |= meter.outside_time().is_some_and(|time| {
                    matches!(time, ReplyTime::RoundTrip(_))
                        || matches!(self.task, super::Task::Check(_))
                });
                answers.push(answer);
                answers.dedup();
                spent < time && began.elapsed() < 4 * time
            },
        )?;
        match answers[..] {
            [answer] => {
                Ok(Sample { seconds: fastest.as_secs_f64().max(1e-9), answer, is_round_trip })
            }
            _ => Err(Failure::Wrong("gave two answers".into())),
        }
    }
}
