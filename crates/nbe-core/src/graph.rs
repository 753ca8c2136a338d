//! Untyped normal forms as graphs, in which equal parts are one vertex.
//!
//! A bound variable has a number as its name, and refers to the nearest lambda of that name. The invariant: a lambda's
//! name is above those of all variables that are free in it. So where two variables are both in use, the higher is
//! bound further in, and the order of a part's variables means the same however they are named.

use crate::{Builder, Index, Limit, Meter, Node, Result, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The position of a vertex. Its parts come before it.
pub type VertexId = u32;

/// One part of a [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "it passes between our crates only")]
pub enum Vertex {
    /// A free variable of the whole term, by its index there.
    Free(Index),
    Bound(u32),
    Lambda {
        name: u32,
        body: VertexId,
    },
    Apply {
        function: VertexId,
        argument: VertexId,
    },
}

/// An untyped term in which equal parts are stored once.
#[derive(Clone, Debug)]
pub struct Graph(Vec<Vertex>);

/// Collects the vertices of a [`Graph`], the root last.
#[derive(Default)]
pub struct GraphBuilder {
    vertices: Vec<Vertex>,
    positions: FxHashMap<Vertex, VertexId>,
}

impl GraphBuilder {
    /// The vertex that is equal to this one, which may be new.
    pub fn add(&mut self, vertex: Vertex, meter: &mut Meter) -> Result<VertexId> {
        let next = Limit::Nodes.admit(self.vertices.len() as u64)?;
        if self.positions.len() == self.positions.capacity() {
            meter.reserve(64 * self.positions.len())?;
        }
        Ok(*self.positions.entry(vertex).or_insert_with(|| {
            self.vertices.push(vertex);
            next
        }))
    }

    /// The graph. Every vertex must be a part of the last.
    pub fn finish(self) -> Graph {
        Graph(self.vertices)
    }
}

/// A vertex with the names of its variables taken out, as in McBride's co-de Bruijn syntax. Parts are equal up to
/// those names exactly if they have one shape.
#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Free(Index),
    Bound,
    Lambda {
        is_used: bool,
        body: u32,
    },
    /// With, for each variable of the whole in order, whether the function uses it and whether the argument does.
    Apply {
        function: u32,
        argument: u32,
        uses: Vec<[bool; 2]>,
    },
}

impl Graph {
    /// The number of vertices.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// The vertices, the root last.
    pub fn vertices(&self) -> &[Vertex] {
        &self.0
    }

    /// For each vertex, the names of the bound variables that are free in it, in order.
    pub fn names_in_use(&self, meter: &mut Meter) -> Result<Vec<Rc<[u32]>>> {
        let mut all = Vec::<Rc<[u32]>>::with_capacity(self.size());
        for &vertex in &self.0 {
            let names: Rc<[u32]> = match vertex {
                Vertex::Free(_) => [].into(),
                Vertex::Bound(name) => [name].into(),
                Vertex::Lambda { name, body } => match all[body as usize].strip_suffix(&[name]) {
                    Some(others) => others.into(),
                    None => all[body as usize].clone(),
                },
                Vertex::Apply { function, argument } => {
                    let mut names = [&all[function as usize][..], &all[argument as usize]].concat();
                    names.sort();
                    names.dedup();
                    names.into()
                }
            };
            meter.spend(1 + names.len() as u32)?;
            all.push(names);
        }
        Ok(all)
    }

    /// Gives each vertex the number that `number` has for its shape, and gives that of the root.
    fn number_shapes(
        &self,
        meter: &mut Meter,
        mut number: impl FnMut(Shape) -> u32,
    ) -> Result<u32> {
        let (names, mut numbers) = (self.names_in_use(meter)?, Vec::with_capacity(self.size()));
        for (&vertex, own) in self.0.iter().zip(&names) {
            meter.spend(1 + own.len() as u32)?;
            let shape = match vertex {
                Vertex::Free(index) => Shape::Free(index),
                Vertex::Bound(_) => Shape::Bound,
                Vertex::Lambda { body, .. } => Shape::Lambda {
                    is_used: names[body as usize].len() > own.len(),
                    body: numbers[body as usize],
                },
                Vertex::Apply { function, argument } => {
                    let uses = |name| {
                        [function, argument]
                            .map(|part| names[part as usize].binary_search(name).is_ok())
                    };
                    let [function, argument] =
                        [function, argument].map(|part| numbers[part as usize]);
                    Shape::Apply { function, argument, uses: own.iter().map(uses).collect() }
                }
            };
            numbers.push(number(shape));
        }
        Ok(numbers[self.size() - 1])
    }

    /// Whether the two unfold to one tree. The fuel is the number of vertices times the variables in use at each.
    pub fn equals(&self, other: &Self, meter: &mut Meter) -> Result<bool> {
        let mut shapes = FxHashMap::default();
        let mut number = |shape| {
            let next = shapes.len() as u32;
            *shapes.entry(shape).or_insert(next)
        };
        Ok(self.number_shapes(meter, &mut number)? == other.number_shapes(meter, &mut number)?)
    }

    /// The tree, which may be exponentially larger.
    pub fn unfold(&self, meter: &mut Meter) -> Result<Term> {
        enum Task {
            Write(VertexId),
            /// Leaves the lambda of this name, which hid the one at this depth.
            Leave(u32, Option<u32>),
        }
        let (mut out, mut tasks) =
            (Builder::default(), vec![Task::Write(self.size() as VertexId - 1)]);
        let (mut depths, mut depth) = (FxHashMap::default(), 0);
        while let Some(task) = tasks.pop() {
            meter.spend(1)?;
            let vertex = match task {
                Task::Write(position) => self.0[position as usize],
                Task::Leave(name, hidden) => {
                    depths.extend(hidden.map(|depth| (name, depth)));
                    depth -= 1;
                    continue;
                }
            };
            out.push(match vertex {
                Vertex::Free(Index(index)) => Node::Var(Index(index + depth)),
                Vertex::Bound(name) => Node::Var(Index(depth - 1 - depths[&name])),
                Vertex::Lambda { name, body } => {
                    tasks
                        .extend([Task::Leave(name, depths.insert(name, depth)), Task::Write(body)]);
                    depth += 1;
                    Node::Lambda
                }
                Vertex::Apply { function, argument } => {
                    tasks.extend([Task::Write(argument), Task::Write(function)]);
                    Node::Apply
                }
            })?;
        }
        out.finish()
    }
}
