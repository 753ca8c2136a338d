//! Putting a stored finding to a backend again.

use super::finding::Finding;
use crate::Replay;
use crate::paper::clients::interview::{Age, Interviewee, Outcome};
use crate::paper::laws::judge::Verdict;
use nbe_core::Backend;
use std::sync::Arc;

impl Finding {
    /// Asks `backend` what this finding asked. A client is started afresh, and the oracle is asked again for its right reply.
    pub fn replay(&self, backend: &Backend) -> Replay<Self> {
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
