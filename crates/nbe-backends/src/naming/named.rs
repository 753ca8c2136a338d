//! The schemes that build a term with names, and turn the names into indices at the end.

use super::Run;
use super::eval::DUMMY;
use super::expand::{Body, Expanding, Naming, Part, Parts};
use super::value::Lazy;
use nbe_core::{Builder, Counter, Error, Level, Node, Result, Shared, Term};
use rustc_hash::FxHashMap;

/// A variable of the context is named by its level. Bound ones have names from here on.
const FIRST_BOUND: u64 = 1 << 32;

/// How a scheme picks the name of a binder.
pub(crate) trait Supply: Clone + 'static {
    fn fresh(run: &mut Run<Expanding<Self>>, body: &Body<Self>) -> Result<u64>;
}

/// `gensym`: the next number from a global counter.
#[derive(Clone)]
pub(crate) struct Gensym;

impl Supply for Gensym {
    fn fresh(run: &mut Run<Expanding<Self>>, _: &Body<Self>) -> Result<u64> {
        Ok(FIRST_BOUND + run.supply.replace(run.supply.get() + 1))
    }
}

/// `two-pass`, after Garillot and Werner: reify the body with a dummy name, and pick a name that the
/// result does not use. The body is then reified again.
#[derive(Clone)]
pub(crate) struct TwoPass;

impl Supply for TwoPass {
    fn fresh(run: &mut Run<Expanding<Self>>, body: &Body<Self>) -> Result<u64> {
        // One above the greatest name needs no set of names, and no care for which are bound.
        let mut fresh = FIRST_BOUND;
        let mut pending = vec![Lazy::ready(body(run, Named::Var(DUMMY.0.into()))?)];
        while let Some(part) = pending.pop() {
            run.meter.spend(1)?;
            run.meter.count(Counter::Scans, 1);
            match run.force(&part)? {
                Named::Var(name) => fresh = fresh.max(name + 1),
                Named::Node(node) => pending.extend(node.1.iter().rev().cloned()),
                Named::Binder(_, body) => pending.push(body),
            }
        }
        Ok(fresh)
    }
}

#[derive(Clone)]
pub(crate) enum Named<N: Naming> {
    Var(u64),
    Node(Shared<(Node, Parts<N>)>),
    Binder(u64, Part<N>),
}

enum Task<N: Naming> {
    Write(Part<N>, Level),
    /// Leaves a binder: its name means again what it meant outside.
    Restore(u64, Option<Level>),
}

impl<N: Supply> Naming for N {
    type Code = Named<N>;

    fn free(Level(level): Level) -> Named<N> {
        Named::Var(level.into())
    }

    fn node(node: Node, children: Parts<N>) -> Named<N> {
        Named::Node(Shared::new((node, children)))
    }

    fn bind(run: &mut Run<Expanding<N>>, body: Body<N>) -> Result<Named<N>> {
        let name = N::fresh(run, &body)?;
        run.meter.count(Counter::NamesDrawn, 1);
        Ok(Named::Binder(name, Lazy::ready(body(run, Named::Var(name))?)))
    }

    fn finish(run: &mut Run<Expanding<N>>, code: Named<N>, level: Level) -> Result<Term> {
        let (mut out, mut levels) = (Builder::default(), FxHashMap::default());
        let mut pending = vec![Task::<N>::Write(Lazy::ready(code), level)];
        while let Some(task) = pending.pop() {
            run.meter.spend(1)?;
            match task {
                Task::Restore(name, Some(outside)) => _ = levels.insert(name, outside),
                Task::Restore(name, None) => _ = levels.remove(&name),
                Task::Write(part, level) => match run.force(&part)? {
                    Named::Var(name) => {
                        let variable = u32::try_from(name)
                            .map(Level)
                            .ok()
                            .or_else(|| levels.get(&name).copied());
                        out.push(Node::Var(level.index_of(variable.ok_or(Error::IllScoped)?)?))?;
                    }
                    Named::Node(node) => {
                        out.push(node.0)?;
                        pending.extend(
                            node.1.iter().rev().map(|child| Task::Write(child.clone(), level)),
                        );
                    }
                    Named::Binder(name, body) => {
                        pending.extend([
                            Task::Restore(name, levels.insert(name, level)),
                            Task::Write(body, level.next()),
                        ]);
                    }
                },
            }
        }
        out.finish()
    }
}
