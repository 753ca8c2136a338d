//! The machine under the rules of conversion.

use super::Machine;
use super::heap::{Form, Value};
use super::run::Run;
use super::techniques::Irrelevance;
use super::typed::ByTypes;
use crate::conversion::{Callee, Conversion, Outline, Side, Values, goal};
use nbe_convert::{Call, Goals, Guessing};
use nbe_kernel::export::ConstantId;
use nbe_kernel::universes::Universe;
use nbe_kernel::{Export, Rule};
use nbe_meter::{Meter, Result, deeper};

impl Machine<'_> {
    /// Asks the engine.
    #[inline(always)]
    pub fn are_equal(&mut self, left: Value, right: Value, meter: &mut Meter) -> Result<bool> {
        match self.ledger {
            _ if left == right => Ok(true),
            Some(_) if meter.counters().is_some() => self.ask_on_account([left, right], meter),
            _ => self.ask(left, right, meter),
        }
    }

    pub fn ask(&mut self, left: Value, right: Value, meter: &mut Meter) -> Result<bool> {
        let mut engine = self.engines.take();
        let question = if self.techniques.swaps { goal(right, left) } else { goal(left, right) };
        let verdict = deeper(|| match self.techniques.irrelevance {
            Irrelevance::Typed => engine.decide(&mut ByTypes::on(self), question, meter),
            _ => engine.decide(&mut Conversion::on(self), question, meter),
        });
        self.engines.give_back(engine);
        verdict
    }

    /// If two values differ only in their items: for each of those, from the first, how many come after it.
    #[inline]
    pub fn differing(
        &self,
        left: Value,
        right: Value,
    ) -> Option<impl Iterator<Item = (usize, Value, Value)>> {
        let (ours, theirs) = (self.heap.items(left), self.heap.items(right));
        let are_alike = self.heap[left].form == self.heap[right].form && ours.len() == theirs.len();
        let items = (0..ours.len()).rev().map(|later| (later, ours[later], theirs[later]));
        are_alike.then(|| items.filter(|(_, ours, theirs)| ours != theirs))
    }
}

impl Values<Value> for Machine<'_> {
    type Run = Run;

    fn export(&self) -> &Export {
        self.common.export
    }

    fn fire(&mut self, rule: Rule) {
        self.common.fire(rule);
    }

    fn note_guess(&mut self, sides: [Value; 2], event: Guessing, meter: &Meter) {
        let at = self.callee(sides[0]);
        match (&mut self.ledger, event) {
            (None, _) => {}
            (Some(ledger), Guessing::Begun) => ledger.begin_guess(sides, at, meter.spent()),
            (Some(ledger), _) => ledger.end_guess(event == Guessing::Held, meter.spent()),
        }
    }

    fn has_marks(&self) -> bool {
        self.techniques.irrelevance.has_marks()
    }

    fn may_be_stuck_on_a_proof(&self) -> bool {
        self.is_stuck_on_a_proof
    }

    #[inline]
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (locals, operands, depth) = (self.locals.top, self.operands.len(), self.depth_left);
        work(self).inspect_err(|_| {
            self.locals.top = locals;
            self.operands.truncate(operands);
            self.depth_left = depth;
        })
    }

    #[inline]
    fn outline(&self, value: Value) -> Outline {
        match self.heap[value].form {
            Form::Sort(universe) => Outline::Sort(universe),
            Form::Bind(binder, ..) => Outline::Bind(binder),
            Form::Word(..) | Form::Big(_) => Outline::Number,
            Form::Text(_) => Outline::Text,
            Form::Constant(constant, _) => Outline::Constant(constant),
            _ => Outline::Other,
        }
    }

    #[inline]
    fn call(&self, call: Value) -> Option<Call> {
        let callee = match self.heap[call].form {
            Form::Projection(structure, field) => Callee::Projection(structure, field),
            Form::Constant(constant, _) => Callee::Constant(constant),
            _ => return None,
        };
        Some(callee.called(self.common.export, call.index(), self.heap[call].length))
    }

    fn constructor(&self, value: Value) -> Option<ConstantId> {
        self.constructor_of(value).map(|(constant, _)| constant)
    }

    #[inline]
    fn parts(&mut self, left: Value, right: Value) -> Option<Goals<Side<Value>>> {
        let differing = self.differing(left, right)?;
        if self.techniques.irrelevance != Irrelevance::Masks {
            return Some(differing.map(|(_, ours, theirs)| goal(ours, theirs)).collect());
        }
        let (mask, count) = (self.mask_of(left), self.heap.items(left).len());
        let (proofs, others): (Vec<_>, Vec<_>) =
            differing.partition(|(later, ..)| mask.has(count - 1 - later));
        proofs.iter().for_each(|_| self.common.fire(Rule::Irrelevance));
        Some(others.into_iter().map(|(_, ours, theirs)| goal(ours, theirs)).collect())
    }

    #[inline]
    fn aligned(&mut self, [left, mut right]: [Value; 2], meter: &mut Meter) -> Result<Value> {
        let form = self.heap[left].form;
        if let (Form::Constant(constant, ours), Form::Constant(other, theirs)) =
            (form, self.heap[right].form)
            && constant == other
            && ours != theirs
            && self.common.universes.are_all_equal(ours, theirs, meter)?
        {
            let arguments = self.heap.items(right).to_vec();
            right = self.make(form, &arguments, meter)?;
        }
        if self.techniques.irrelevance == Irrelevance::Masks {
            self.make_mask(left, right, meter)?;
        }
        Ok(right)
    }

    fn are_one_universe(&mut self, sides: [Universe; 2], meter: &mut Meter) -> Result<bool> {
        self.common.universes.are_equal(sides[0], sides[1], meter)
    }

    /// The least level that neither side has will do, so a question that comes again under other binders is the same.
    fn variable_for(&mut self, sides: [Value; 2], ty: Value, meter: &mut Meter) -> Result<Value> {
        let level = self.heap[sides[0]].reach.max(self.heap[sides[1]].reach);
        self.make(Form::Variable(level), &[ty], meter)
    }

    fn apply(&mut self, function: Value, argument: Value, meter: &mut Meter) -> Result<Value> {
        self.apply_to(function, &[argument], meter)
    }

    fn project(
        &mut self,
        ty: ConstantId,
        field: u32,
        of: Value,
        meter: &mut Meter,
    ) -> Result<Value> {
        self.project(ty, field, of, self.operands.len(), meter)
    }

    fn one_less(&mut self, literal: Value, meter: &mut Meter) -> Result<Option<Value>> {
        self.literal_predecessor(literal, meter)
    }

    delegate::delegate! {
        to self {
            fn is_call(&self, value: Value) -> bool;
            fn predecessor(&self, value: Value) -> Option<Value>;
            fn force(&mut self, value: Value, meter: &mut Meter) -> Result<Value>;
            fn step_by(&mut self, call: Value, run: &mut Run, deadline: u64, meter: &mut Meter) -> Result<Option<Value>>;
            fn head_by(&mut self, value: Value, run: &mut Run, deadline: u64, meter: &mut Meter) -> Result<Option<Value>>;
            fn head(&mut self, value: Value, meter: &mut Meter) -> Result<Value>;
            fn is_proof(&mut self, value: Value, meter: &mut Meter) -> Result<bool>;
            fn type_of(&mut self, value: Value, meter: &mut Meter) -> Result<Value>;
            fn domain(&mut self, binder: Value, meter: &mut Meter) -> Result<Value>;
            fn instantiate(&mut self, binder: Value, argument: Value, meter: &mut Meter) -> Result<Value>;
            fn spelt_out(&mut self, literal: Value, meter: &mut Meter) -> Result<Option<Value>>;
        }
    }
}
