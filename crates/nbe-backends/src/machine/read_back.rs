//! Untyped readback: the machine is run once for each part of the normal form.

use super::Run;
use super::environment::Locals;
use super::expand::at_base_type;
use super::value::{Function, Job, Neutral, Quantifier, Side, Thunk, Value};
use nbe_core::{Builder, Counter, Level, Node, Result, Shared, Term};

enum Part<L: Locals> {
    Thunk(Thunk<L>),
    Predecessor(Thunk<L>),
    Binder(Function<L>),
    Neutral(Shared<Neutral<L>>),
}

impl<L: Locals> Run<'_, L> {
    pub(super) fn read_back(&mut self, job: Job<L>, level: Level) -> Result<Term> {
        let (mut out, mut pending) = (Builder::default(), Vec::new());
        let (mut value, mut level) = (self.run(job)?, level);
        loop {
            self.meter.spend(1)?;
            let node = split(value, level, &mut pending)?;
            if self.meter.is_tracing() {
                self.trace_output(node);
            }
            out.push(node)?;
            let Some((part, outside)) = pending.pop() else { return out.finish() };
            level = outside;
            value = match part {
                Part::Neutral(neutral) => Value::Neutral(neutral),
                Part::Thunk(thunk) => self.run_thunk(thunk)?,
                Part::Predecessor(thunk) => at_base_type(Some(Node::Nat), self.run_thunk(thunk)?)?,
                Part::Binder(function) => {
                    self.meter.count(Counter::BinderBodies, 1);
                    level = outside.next();
                    self.run(Job::Call(function, Thunk::variable(outside)))?
                }
            };
        }
    }

    fn run_thunk(&mut self, thunk: Thunk<L>) -> Result<Value<L>> {
        let job = self.force(thunk);
        self.run(job)
    }
}

/// The node at the top of a value. Its children go on `pending`, the first on top.
fn split<L: Locals>(
    value: Value<L>,
    level: Level,
    pending: &mut Vec<(Part<L>, Level)>,
) -> Result<Node> {
    let mut push = |part| pending.push((part, level));
    let (node, first, second) = match value {
        Value::Constant(node) => return Ok(node),
        Value::Lambda(body) => (Node::Lambda, Part::Binder(body), None),
        Value::Pair(first, second) => (Node::Pair, Part::Thunk(first), Some(Part::Thunk(second))),
        Value::Suc(predecessor) => (Node::Suc, Part::Predecessor(predecessor), None),
        Value::Quantifier(Quantifier::Pi, domain, family) => {
            (Node::Pi, Part::Thunk(domain), Some(Part::Binder(family)))
        }
        Value::Quantifier(Quantifier::Sigma, first, family) => {
            (Node::Sigma, Part::Thunk(first), Some(Part::Binder(family)))
        }
        Value::Singleton { element, tag } => {
            (Node::Singleton, Part::Thunk(element), Some(Part::Thunk(tag)))
        }
        Value::Prf(content) => (Node::Prf, Part::Thunk(content), None),
        Value::Neutral(neutral) => match &*neutral {
            Neutral::Var(variable) => return Ok(Node::Var(level.index_of(*variable)?)),
            Neutral::Apply(function, argument) => {
                (Node::Apply, Part::Neutral(function.clone()), Some(Part::Thunk(argument.clone())))
            }
            Neutral::Project(Side::First, pair) => (Node::Fst, Part::Neutral(pair.clone()), None),
            Neutral::Project(Side::Second, pair) => (Node::Snd, Part::Neutral(pair.clone()), None),
            Neutral::Eliminate(node, motive, parts) => {
                parts.iter().rev().cloned().map(Part::Thunk).for_each(&mut push);
                (*node, Part::Binder(motive.clone()), None)
            }
        },
    };
    second.into_iter().chain([first]).for_each(push);
    Ok(node)
}
