//! The paper's `R_j`: from a value to a term, with no types. The next variable is the level itself.

use super::Run;
use super::value::{Function, Neutral, Thunk, Value};
use nbe_core::{Builder, Counter, Expected, Level, Node, Result, Shared, Term};

enum Part {
    Value(Value),
    Thunk(Thunk),
    Predecessor(Thunk),
    Binder(Function),
    Neutral(Shared<Neutral>),
}

impl Run<'_> {
    pub(super) fn read_back(&mut self, value: Value, level: Level) -> Result<Term> {
        let mut out = Builder::default();
        // A list of parts stands in for recursion, as a normal form may be millions deep.
        let mut pending = vec![(Part::Value(value), level)];
        while let Some((part, mut level)) = pending.pop() {
            self.meter.spend(1)?;
            let value = match part {
                Part::Value(value) => value,
                Part::Neutral(neutral) => Value::Neutral(neutral),
                Part::Thunk(thunk) => self.force(&thunk)?,
                Part::Predecessor(thunk) => match self.force(&thunk)? {
                    number @ (Value::Suc(_)
                    | Value::Neutral(_)
                    | Value::Constant(Node::Numeral(_))) => number,
                    _ => return Err(Expected::Number.into()),
                },
                Part::Binder(function) => {
                    self.meter.count(Counter::BinderBodies, 1);
                    let variable = Thunk::variable(level);
                    level = level.next();
                    self.call(&function, variable)?
                }
            };
            let first_child = pending.len();
            out.push(split(value, level, |child| pending.push((child, level)))?)?;
            pending[first_child..].reverse();
        }
        out.finish()
    }
}

/// The node at the top of a value. Its children go to `child`, in order.
fn split(value: Value, level: Level, child: impl FnMut(Part)) -> Result<Node> {
    use Part::{Binder, Predecessor, Thunk};
    fn with(node: Node, children: impl IntoIterator<Item = Part>, child: impl FnMut(Part)) -> Node {
        children.into_iter().for_each(child);
        node
    }
    let inner = |neutral: &Shared<Neutral>| Part::Neutral(neutral.clone());
    Ok(match value {
        Value::Lambda(body) => with(Node::Lambda, [Binder(body)], child),
        Value::Pair(first, second) => with(Node::Pair, [Thunk(first), Thunk(second)], child),
        Value::Suc(predecessor) => with(Node::Suc, [Predecessor(predecessor)], child),
        Value::Pi(domain, codomain) => with(Node::Pi, [Thunk(domain), Binder(codomain)], child),
        Value::Sigma(first, second) => with(Node::Sigma, [Thunk(first), Binder(second)], child),
        Value::Singleton { element, tag } => {
            with(Node::Singleton, [Thunk(element), Thunk(tag)], child)
        }
        Value::Prf(content) => with(Node::Prf, [Thunk(content)], child),
        Value::Constant(node) => node,
        Value::Neutral(neutral) => match &*neutral {
            Neutral::Var(variable) => Node::Var(level.index_of(*variable)?),
            Neutral::Apply(function, argument) => {
                with(Node::Apply, [inner(function), Thunk(argument.clone())], child)
            }
            Neutral::Fst(pair) => with(Node::Fst, [inner(pair)], child),
            Neutral::Snd(pair) => with(Node::Snd, [inner(pair)], child),
            Neutral::NatRec { motive, base, step, target } => with(
                Node::NatRec,
                [Binder(motive.clone()), Thunk(base.clone()), Thunk(step.clone()), inner(target)],
                child,
            ),
            Neutral::Case { motive, branches, target } => {
                let children =
                    [Binder(motive.clone())].into_iter().chain(branches.iter().cloned().map(Thunk));
                with(
                    Node::Case(branches.len() as u32),
                    children.chain([Part::Value(target.clone())]),
                    child,
                )
            }
        },
    })
}
