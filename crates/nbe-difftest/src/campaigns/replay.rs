//! Putting a stored finding to a backend again.

use super::finding::Finding;
use crate::clients::interview::{Age, Interviewee, Outcome};
use crate::laws::judge::Verdict;
use nbe_core::Backend;
use std::sync::Arc;

/// What a backend did with a stored finding.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Replay {
    /// It gave the right answer.
    Right,
    /// It failed, like this.
    Wrong(Box<Finding>),
    /// It declined, or the question needs what it has not declared.
    Declined,
    /// It ran out of budget.
    Exhausted,
}

impl Finding {
    /// Asks `backend` what this finding asked. A client is started afresh, and the oracle is asked again for its right reply.
    pub fn replay(&self, backend: &Backend) -> Replay {
        let Some((client, _)) =
            Interviewee::new(backend, Arc::new(|| false)).zip(self.exchange.as_ref())
        else {
            return match self.expectation.verdict(backend) {
                Verdict::Held => Replay::Right,
                Verdict::Unsupported => Replay::Declined,
                Verdict::OutOfBudget => Replay::Exhausted,
                Verdict::Broken(symptom) => Replay::Wrong(Box::new(Self {
                    backend: backend.name().into(),
                    symptom,
                    exchange: None,
                    ..self.clone()
                })),
            };
        };
        match self
            .dialogue(&client)
            .and_then(|dialogue| client.interview(&dialogue, Age::JustStarted).pop())
        {
            Some(Outcome::Right(_)) => Replay::Right,
            Some(Outcome::Exhausted) => Replay::Exhausted,
            Some(Outcome::Declined) | None => Replay::Declined,
            Some(Outcome::Wrong(failure)) => {
                let mut again = Self::of_client(&client, &self.law, self.case, *failure);
                again.signature.clone_from(&self.signature);
                again.exchange.iter_mut().for_each(|exchange| exchange.replays = Some(true));
                Replay::Wrong(Box::new(again))
            }
        }
    }
}
