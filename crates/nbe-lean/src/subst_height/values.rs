//! Terms under the rules of conversion. A reduction cannot be put down here, so only a strategy with no budget will do.

use super::SubstHeight;
use crate::conversion::{Callee, Outline, Side, Values, goals};
use nbe_convert::{Call, Goals};
use nbe_kernel::export::{ConstantId, Name};
use nbe_kernel::subst::{Expr, Node};
use nbe_kernel::universes::Universe;
use nbe_kernel::{Evaluator, Export, Rule};
use nbe_meter::{Expected, Meter, Result, deeper};

impl SubstHeight<'_> {
    /// Takes the meter back from the engine for some work.
    fn metered<T>(&mut self, meter: &mut Meter, work: impl FnOnce(&mut Self) -> T) -> T {
        std::mem::swap(self.subst.common().1, meter);
        let result = work(self);
        std::mem::swap(self.subst.common().1, meter);
        result
    }

    /// What evaluation does in `glued`.
    fn evaluated(&mut self, term: Expr) -> Result<Expr> {
        if let Some(&known) = self.forced.get(&term) {
            return Ok(known);
        }
        let mut current = term;
        loop {
            let (function, arguments) = self.subst.spine(current);
            let next = if let Node::Project(_, field, subject) = self.subst.node(function) {
                let subject = deeper(|| self.evaluated(subject))?;
                let field = self.subst.field(subject, field)?;
                field.map(|field| self.subst.apply(field, &arguments)).transpose()?
            } else {
                self.subst.bind_step(function, &arguments)?
            };
            let Some(next) = next else { break };
            current = next;
        }
        let current = self.with_literal_zero(current)?;
        if current != term {
            self.subst.common().1.make_room_in(&self.forced)?;
            self.forced.insert(term, current);
        }
        Ok(current)
    }

    fn with_literal_zero(&mut self, term: Expr) -> Result<Expr> {
        match (self.subst.node(term), self.export.builtins.naturals) {
            (Node::Constant(constant, _), Some(naturals)) if constant == naturals.zero => {
                self.subst.literal(0)
            }
            _ => Ok(term),
        }
    }

    fn stepped(&mut self, call: Expr) -> Result<Expr> {
        if let Some(&next) = self.steps.get(&call) {
            return Ok(next);
        }
        let next = self.subst.step_of_call(call)?.unwrap_or(call);
        let next = self.evaluated(next)?;
        self.subst.common().1.make_room_in(&self.steps)?;
        self.steps.insert(call, next);
        Ok(next)
    }

    /// The domain and the body of a binder.
    fn opened(&self, binder: Expr) -> Result<(Expr, Expr)> {
        let Node::Bind(_, domain, body) = self.subst.node(binder) else {
            return Err(Expected::Function.into());
        };
        Ok((domain, body))
    }
}

impl Values<Expr> for SubstHeight<'_> {
    type Run = ();

    fn export(&self) -> &Export {
        self.export
    }

    fn fire(&mut self, rule: Rule) {
        self.subst.common().0.fire(rule);
    }

    fn has_marks(&self) -> bool {
        false
    }

    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        work(self)
    }

    fn outline(&self, term: Expr) -> Outline {
        match self.subst.node(term) {
            Node::Sort(universe) => Outline::Sort(universe),
            Node::Bind(binder, ..) => Outline::Bind(binder),
            Node::Number(_) => Outline::Number,
            Node::Text(_) => Outline::Text,
            _ => self.subst.head_constant(term).map_or(Outline::Other, Outline::Constant),
        }
    }

    fn is_call(&self, term: Expr) -> bool {
        self.call(term).is_some()
    }

    fn call(&self, term: Expr) -> Option<Call> {
        let (function, arguments) = self.subst.spine(term);
        let count = arguments.len() as u32;
        let (callee, count) = match self.subst.node(function) {
            Node::Project(structure, field, _) => (Callee::Projection(structure, field), count + 1),
            Node::Constant(constant, _) if self.export[constant].reduces_from? <= count => {
                (Callee::Constant(constant), count)
            }
            _ => return None,
        };
        Some(callee.called(self.export, term.index(), count))
    }

    fn constructor(&self, term: Expr) -> Option<ConstantId> {
        self.subst.as_constructor(term).map(|(constant, ..)| constant)
    }

    fn predecessor(&self, term: Expr) -> Option<Expr> {
        let Node::Apply(_, argument) = self.subst.node(term) else { return None };
        (self.constructor(term)? == self.export.builtins.naturals?.successor).then_some(argument)
    }

    fn parts(&mut self, left: Expr, right: Expr) -> Option<Goals<Side<Expr>>> {
        let ((function, ours), (other, theirs)) = (self.subst.spine(left), self.subst.spine(right));
        let subjects = match (self.subst.node(function), self.subst.node(other)) {
            _ if ours.len() != theirs.len() => return None,
            _ if function == other => None,
            (Node::Project(ty, field, subject), Node::Project(its_ty, its_field, its_subject))
                if (ty, field) == (its_ty, its_field) =>
            {
                Some((subject, its_subject))
            }
            _ => return None,
        };
        Some(goals(subjects.into_iter().chain(ours.into_iter().zip(theirs))))
    }

    fn force(&mut self, term: Expr, meter: &mut Meter) -> Result<Expr> {
        self.metered(meter, |this| this.evaluated(term))
    }

    fn step_by(
        &mut self,
        call: Expr,
        _: &mut (),
        _: u64,
        meter: &mut Meter,
    ) -> Result<Option<Expr>> {
        self.metered(meter, |this| this.stepped(call).map(Some))
    }

    fn head_by(
        &mut self,
        term: Expr,
        _: &mut (),
        _: u64,
        meter: &mut Meter,
    ) -> Result<Option<Expr>> {
        Values::head(self, term, meter).map(Some)
    }

    fn head(&mut self, term: Expr, meter: &mut Meter) -> Result<Expr> {
        self.metered(meter, |this| {
            this.subst.head(term).and_then(|head| this.with_literal_zero(head))
        })
    }

    fn aligned(&mut self, [left, right]: [Expr; 2], meter: &mut Meter) -> Result<Expr> {
        let function = self.subst.function(left);
        if function == self.subst.function(right) || self.outline(left) != self.outline(right) {
            return Ok(right);
        }
        self.metered(meter, |Self { subst, .. }| match subst.have_one_constant(left, right)? {
            true => subst.apply(function, &subst.spine(right).1),
            false => Ok(right),
        })
    }

    fn are_one_universe(&mut self, sides: [Universe; 2], meter: &mut Meter) -> Result<bool> {
        self.subst.common().0.universes.are_equal(sides[0], sides[1], meter)
    }

    fn is_proof(&mut self, term: Expr, meter: &mut Meter) -> Result<bool> {
        self.metered(meter, |this| this.subst.is_proof(term))
    }

    fn type_of(&mut self, term: Expr, meter: &mut Meter) -> Result<Expr> {
        self.metered(meter, |this| this.subst.type_of(term))
    }

    fn variable_for(&mut self, _: [Expr; 2], ty: Expr, meter: &mut Meter) -> Result<Expr> {
        self.metered(meter, |this| this.subst.fresh(Name::ANONYMOUS, ty, None))
    }

    fn domain(&mut self, binder: Expr, _: &mut Meter) -> Result<Expr> {
        Ok(self.opened(binder)?.0)
    }

    fn instantiate(&mut self, binder: Expr, argument: Expr, meter: &mut Meter) -> Result<Expr> {
        self.metered(meter, |this| this.subst.substitute(this.opened(binder)?.1, &[argument]))
    }

    fn apply(&mut self, function: Expr, argument: Expr, meter: &mut Meter) -> Result<Expr> {
        self.metered(meter, |this| this.subst.apply(function, &[argument]))
    }

    fn project(&mut self, ty: ConstantId, field: u32, of: Expr, meter: &mut Meter) -> Result<Expr> {
        self.metered(meter, |this| this.subst.project(ty, field, of))
    }

    fn one_less(&mut self, literal: Expr, meter: &mut Meter) -> Result<Option<Expr>> {
        self.metered(meter, |this| this.subst.predecessor(literal))
    }

    fn spelt_out(&mut self, literal: Expr, meter: &mut Meter) -> Result<Option<Expr>> {
        self.metered(meter, |this| this.subst.spelt_out(literal))
    }
}
