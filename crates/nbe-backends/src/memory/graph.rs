//! From an untyped value to its normal form as a graph, by remembering the reading of each value.
//!
//! How often a reading can be used again depends on how binders are named.

use super::heap::Heap;
use super::heaps::{Interned, Slot, make_room};
use super::machine::Machine;
use super::object::Object;
use nbe_core::{
    Counter, Expected, Graph, GraphBuilder, Level, Meter, Result, Term, Vertex, VertexId,
};
use rustc_hash::FxHashMap;

/// How readback names the variable of a lambda.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    /// By the number of binders above it, as the paper does. A reading serves only at that depth.
    Levels,
    /// From a counter. A reading serves everywhere, and no two lambdas share a variable.
    Fresh,
    /// Just above the highest variable that its closure holds. A reading serves everywhere, with no counter.
    AboveHighest,
}

/// The beta-normal form of an untyped term as a graph, in which equal parts are one. It may be exponentially smaller than
/// the tree, and take as much less fuel.
///
/// ```
/// use nbe_core::{Index, Meter, Node::*, Term};
///
/// // (\x. f x x) (g y), where the argument is written once.
/// let [x, f, y] = [0, 1, 2].map(|index| Var(Index(index)));
/// let term = Term::from_nodes([Apply, Lambda, Apply, Apply, f, x, x, Apply, f, y])?;
/// let graph = nbe_backends::normalise_shared(&term, &mut Meter::default())?;
/// assert_eq!((graph.size(), graph.unfold(&mut Meter::default())?.size()), (6, 9));
/// # Ok::<(), nbe_core::Error>(())
/// ```
pub fn normalise_shared(term: &Term, meter: &mut Meter) -> Result<Graph> {
    normalise_shared_by(Naming::AboveHighest, term, meter)
}

/// A value, and the depth at which it is read if that matters.
type Reading = (Slot, Option<Level>);

enum Task {
    Read(Slot, Level),
    /// The parts of this reading are done.
    Lambda(Reading, Level),
    Apply(Reading),
}

/// The normal form of an untyped term as a graph, with binders named in this way.
pub fn normalise_shared_by(naming: Naming, term: &Term, meter: &mut Meter) -> Result<Graph> {
    let free = Level(term.untyped_scope()?);
    // Nothing moves in this heap until the call ends, so the tasks need not be roots.
    Machine::over(Interned::with_ceilings()).call(meter, |machine, meter| {
        let mut tasks = vec![Task::Read(machine.load_untyped(term, free, meter)?, free)];
        let (mut graph, mut done) = (GraphBuilder::default(), Vec::<VertexId>::new());
        let (mut remembered, mut counter) = (FxHashMap::<Reading, VertexId>::default(), free);
        while let Some(task) = tasks.pop() {
            meter.spend(2)?;
            meter.make_room(&mut tasks, 3)?;
            let mut part = || done.pop().ok_or(nbe_core::Error::Malformed);
            let (reading, vertex) = match task {
                Task::Lambda(reading, name) => {
                    (reading, Vertex::Lambda { name: name.0 - free.0, body: part()? })
                }
                Task::Apply(reading) => {
                    (reading, Vertex::Apply { argument: part()?, function: part()? })
                }
                Task::Read(object, depth) => {
                    let value = machine.force(object, meter)?;
                    let reading = (value, (naming == Naming::Levels).then_some(depth));
                    match (remembered.get(&reading), machine.heap.get(&value)) {
                        (Some(&vertex), _) => {
                            done.push(vertex);
                            continue;
                        }
                        (_, Object::Variable(name)) if name < free => {
                            (reading, Vertex::Free(free.index_of(name)?))
                        }
                        (_, Object::Variable(name)) => (reading, Vertex::Bound(name.0 - free.0)),
                        (_, Object::Apply(function, argument)) => {
                            tasks.extend([
                                Task::Apply(reading),
                                Task::Read(argument, depth),
                                Task::Read(function, depth),
                            ]);
                            continue;
                        }
                        (_, Object::Lambda(..)) => {
                            let name = match naming {
                                Naming::Levels => depth,
                                Naming::Fresh => counter,
                                Naming::AboveHighest => machine
                                    .heap
                                    .ceiling(value)
                                    .map_or(depth, |ceiling| ceiling.max(free)),
                            };
                            counter = counter.next();
                            meter.count(Counter::BinderBodies, 1);
                            meter.count(Counter::NamesDrawn, (naming == Naming::Fresh).into());
                            let variable = machine.heap.add(Object::Variable(name));
                            let body = machine.heap.add(Object::Call(value, variable));
                            tasks.extend([
                                Task::Lambda(reading, name),
                                Task::Read(body, depth.next()),
                            ]);
                            continue;
                        }
                        _ => return Err(Expected::Untyped.into()),
                    }
                }
            };
            let vertex = graph.add(vertex, meter)?;
            make_room(&mut remembered, meter)?;
            remembered.insert(reading, vertex);
            done.push(vertex);
        }
        Ok(graph.finish())
    })
}
