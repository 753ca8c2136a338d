//! `levels`, the paper's scheme: a binder stays a function until readback gives it the current level.

use super::expand::{Body, Expanding, Naming, Part, Parts};
use super::value::Lazy;
use super::{Evaluator, Run, Subject};
use nbe_core::{Builder, Level, Meter, Node, Result, Shared, Term};

#[derive(Clone)]
pub(crate) struct Levels;

#[derive(Clone)]
pub(crate) enum Normal {
    Var(Level),
    Node(Shared<(Node, Parts<Levels>)>),
    Binder(Body<Levels>),
}

impl Naming for Levels {
    type Code = Normal;

    fn free(level: Level) -> Normal {
        Normal::Var(level)
    }

    fn node(node: Node, children: Parts<Self>) -> Normal {
        Normal::Node(Shared::new((node, children)))
    }

    fn bind(_: &mut Run<Expanding<Self>>, body: Body<Self>) -> Result<Normal> {
        Ok(Normal::Binder(body))
    }

    fn finish(run: &mut Run<Expanding<Self>>, code: Normal, level: Level) -> Result<Term> {
        let mut out = Builder::default();
        let mut pending: Vec<(Part<Self>, Level)> = vec![(Lazy::ready(code), level)];
        while let Some((part, mut level)) = pending.pop() {
            run.meter.spend(1)?;
            let mut code = run.force(&part)?;
            while let Normal::Binder(body) = code {
                code = body(run, Normal::Var(level))?;
                level = level.next();
            }
            match code {
                Normal::Var(variable) => out.push(Node::Var(level.index_of(variable)?))?,
                Normal::Node(node) => {
                    out.push(node.0)?;
                    pending.extend(node.1.iter().rev().map(|child| (child.clone(), level)));
                }
                Normal::Binder(_) => unreachable!("opened above"),
            }
        }
        out.finish()
    }
}

impl Evaluator<Expanding<Levels>> {
    /// Reifies once, and reads that one value back `deeper` levels below the context, for each.
    pub fn read_back_at(
        &self,
        term: &Term,
        ty: &Term,
        deeper: &[u32],
        meter: &mut Meter,
    ) -> Result<Vec<Term>> {
        let subject = Subject::Typed { value: self.load(term, meter)?, ty: self.load(ty, meter)? };
        let mut run = self.run(meter);
        let reified = run.reify_subject(subject)?;
        let read = |extra: &u32| {
            Levels::finish(&mut run, reified.clone(), Level(self.level().0.saturating_add(*extra)))
        };
        deeper.iter().map(read).collect()
    }
}
