//! What `glued` tells its [ledger](crate::profile), when a profile is wanted, and its trace.

use super::heap::{Form, Value};
use super::reduce::{Step, Want};
use super::{Glued, Machine};
use crate::profile::{Account, Question, Spending};
use nbe_kernel::export::ConstantId;
use nbe_meter::{Meter, Result};

/// So many nodes of a side are shown.
const NODES: u32 = 60;
pub(super) const NODES_IN_A_TRACE: u32 = 10;

impl Machine<'_> {
    /// The constant at the head of a value, or the structure of a projection.
    pub fn callee(&self, value: Value) -> Option<ConstantId> {
        match self.heap[value].form {
            Form::Constant(constant, _) | Form::Projection(constant, _) => Some(constant),
            _ => None,
        }
    }

    /// As [`Machine::reduce_once`], with its steps charged to where the call was made.
    #[cold]
    pub fn reduce_on_account(
        &mut self,
        call: Value,
        want: Want,
        meter: &mut Meter,
    ) -> Result<Step> {
        let called = (call.index(), self.callee(call));
        let outer =
            self.ledger.as_mut().map(|ledger| ledger.enter(called, self.heap.len(), meter.spent()));
        let step = self.reduce_once(call, want, meter);
        if let (Some(ledger), Some(outer)) = (&mut self.ledger, outer) {
            ledger.leave(outer, self.heap.len(), meter.spent());
        }
        step
    }

    /// As [`Machine::ask`], with an account of the question.
    #[cold]
    pub fn ask_on_account(&mut self, sides: [Value; 2], meter: &mut Meter) -> Result<bool> {
        if meter.is_tracing() {
            meter.record(
                "question",
                None,
                sides.map(|side| self.sketch(side, NODES_IN_A_TRACE)).join(" = "),
            );
        }
        let began = Account { sides, steps: meter.spent() };
        let guesses = self.ledger.as_ref().map_or(0, |ledger| ledger.open_guesses());
        let verdict = self.ask(sides[0], sides[1], meter);
        if let Some(ledger) = &mut self.ledger {
            ledger.end_question(began, guesses, meter.spent());
        }
        verdict
    }
}

impl Glued<'_> {
    /// Where the steps of the last declaration have gone.
    pub fn spending(&mut self) -> Spending {
        let Some(ledger) = &mut self.machine.ledger else { return Spending::default() };
        let stacks = ledger.stacks(self.meter.spent());
        let [question, failed_guess] = [ledger.question, ledger.failed_guess].map(|account| {
            account.map(|Account { sides, steps }| Question {
                sides: sides.map(|side| self.machine.sketch(side, NODES)),
                steps,
            })
        });
        Spending { stacks, question, failed_guess }
    }
}
