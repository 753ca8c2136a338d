//! The schemes in which a neutral is a function from the number of binders to a term.
//!
//! Their best form writes straight to the output. Then they differ in one thing: a term family writes
//! de Bruijn levels, which a last pass turns into indices, and a liftable term writes indices.

use super::Run;
use super::expand::{Body, Expanding, Naming, Part, Parts};
use super::value::Lazy;
use nbe_core::{Builder, Index, Level, Node, Result, Term};
use std::rc::Rc;

/// `families`, after Berger and Schwichtenberg.
pub(crate) type Families = Indexed<true>;

/// `liftable`, after Aehlig and Joachimski.
pub(crate) type Liftable = Indexed<false>;

#[derive(Clone)]
pub(crate) struct Indexed<const WRITES_LEVELS: bool>;

/// The term so far, and the instances still to be written, the next on top.
pub(crate) struct Output<N: Naming> {
    nodes: Builder,
    pending: Vec<(Part<N>, Level)>,
}

type Instance<N> = dyn Fn(&mut Run<Expanding<N>>, Level, &mut Output<N>) -> Result<()>;

#[derive(Clone)]
pub(crate) struct Family<N: Naming>(Rc<Instance<N>>);

impl<const WRITES_LEVELS: bool> Naming for Indexed<WRITES_LEVELS> {
    type Code = Family<Self>;

    fn free(variable: Level) -> Family<Self> {
        Family(Rc::new(move |_, level, out| {
            let index = level.index_of(variable)?;
            out.nodes.push(Node::Var(if WRITES_LEVELS { Index(variable.0) } else { index }))
        }))
    }

    fn node(node: Node, children: Parts<Self>) -> Family<Self> {
        Family(Rc::new(move |_, level, out| {
            out.pending.extend(children.iter().rev().map(|child| (child.clone(), level)));
            out.nodes.push(node)
        }))
    }

    fn bind(_: &mut Run<Expanding<Self>>, body: Body<Self>) -> Result<Family<Self>> {
        Ok(Family(Rc::new(move |run, level, out| {
            body(run, Self::free(level))?.0(run, level.next(), out)
        })))
    }

    fn finish(run: &mut Run<Expanding<Self>>, code: Family<Self>, context: Level) -> Result<Term> {
        let mut out = Output::<Self> {
            nodes: Builder::default(),
            pending: vec![(Lazy::ready(code), context)],
        };
        while let Some((part, level)) = out.pending.pop() {
            run.meter.spend(1)?;
            run.force(&part)?.0(run, level, &mut out)?;
        }
        let term = out.nodes.finish()?;
        if !WRITES_LEVELS {
            return Ok(term);
        }
        run.meter.spend(term.size() as u32)?;
        run.meter.reserve(4 * term.size())?;
        Term::from_nodes(term.nodes_with_depth().map(|(node, depth)| match node {
            Node::Var(Index(level)) => Node::Var(Index(context.0 + depth - level - 1)),
            _ => node,
        }))
    }
}
