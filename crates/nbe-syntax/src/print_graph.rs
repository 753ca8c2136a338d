//! Printing a graph as an untyped term, with a `let` for each part that occurs twice.
//!
//! A `let` stands just inside the innermost binder that its part uses. Where several lambdas have one name, a part that
//! uses that name may lie under any of them, and so takes it as a parameter.

use crate::Names;
use nbe_core::{Graph, Index, Meter, Result, Vertex, VertexId};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Term,
    Head,
    Atom,
}

enum Task {
    /// A vertex, by its name if it has one.
    Use(VertexId, Place),
    Print(VertexId, Place),
    /// `name = value`
    Binding(VertexId),
    Text(&'static str),
}

struct Printer<'a> {
    free: &'a Names,
    vertices: &'a [Vertex],
    names_in_use: Vec<Rc<[u32]>>,
    /// How many lambdas have each name.
    binders: FxHashMap<u32, u32>,
    /// The number of the `let` of each vertex that has one.
    numbers: FxHashMap<VertexId, usize>,
    /// The `let`s just inside the lambda of each name, and those at the top.
    lets: FxHashMap<Option<u32>, Vec<VertexId>>,
    tasks: Vec<Task>,
    out: String,
}

impl Names {
    /// Prints `graph`, whose free variables are these, in the syntax of `.lam` files. The text has the graph's tree as its
    /// normal form.
    pub fn show_shared(&self, graph: &Graph, meter: &mut Meter) -> Result<String> {
        let (vertices, names_in_use) = (graph.vertices(), graph.names_in_use(meter)?);
        let mut printer = Printer {
            free: self,
            vertices,
            names_in_use,
            binders: Default::default(),
            numbers: Default::default(),
            lets: Default::default(),
            tasks: Vec::new(),
            out: Default::default(),
        };
        printer.place_lets();
        printer.body(None, vertices.len() as VertexId - 1);
        while let Some(task) = printer.tasks.pop() {
            let before = printer.out.len();
            printer.run(task);
            meter.spend(1 + (printer.out.len() - before) as u32 / 8)?;
        }
        Ok(printer.out)
    }
}

impl Printer<'_> {
    fn place_lets(&mut self) {
        let mut uses = vec![0u32; self.vertices.len()];
        for &vertex in self.vertices {
            match vertex {
                Vertex::Lambda { name, body } => {
                    *self.binders.entry(name).or_default() += 1;
                    uses[body as usize] += 1;
                }
                Vertex::Apply { function, argument } => {
                    [function, argument].iter().for_each(|&part| uses[part as usize] += 1)
                }
                Vertex::Free(_) | Vertex::Bound(_) => {}
            }
        }
        for (position, (vertex, uses)) in (0..).zip(self.vertices.iter().zip(uses)) {
            if uses > 1 && matches!(vertex, Vertex::Lambda { .. } | Vertex::Apply { .. }) {
                let innermost = self.names_in_use[position as usize]
                    .iter()
                    .rfind(|name| self.binders[name] == 1);
                self.lets.entry(innermost.copied()).or_default().push(position);
                self.numbers.insert(position, self.numbers.len());
            }
        }
    }

    fn name(&self, letter: char, number: usize) -> String {
        let mut name = format!("{letter}{number}");
        while self.free.index_of(&name).is_some() {
            name.push('\'');
        }
        name
    }

    fn parameters(&self, vertex: VertexId) -> Vec<String> {
        let names = self.names_in_use[vertex as usize].iter().filter(|name| self.binders[name] > 1);
        names.map(|&name| self.name('x', name as usize)).collect()
    }

    /// The `let`s of a binder, and then the term that they are for.
    fn body(&mut self, binder: Option<u32>, body: VertexId) {
        self.tasks.push(Task::Use(body, Place::Term));
        let Some(lets) = self.lets.remove(&binder) else { return };
        for (position, &vertex) in lets.iter().enumerate().rev() {
            let after = if position + 1 == lets.len() { " in " } else { "; " };
            self.tasks.extend([Task::Text(after), Task::Binding(vertex)]);
        }
        self.tasks.push(Task::Text("let "));
    }

    fn open_if(&mut self, is_needed: bool) {
        if is_needed {
            self.out.push('(');
            self.tasks.push(Task::Text(")"));
        }
    }

    fn run(&mut self, task: Task) {
        match task {
            Task::Text(text) => self.out += text,
            Task::Binding(vertex) => {
                self.out += &(self.name('t', self.numbers[&vertex]) + " = ");
                self.out.extend(self.parameters(vertex).iter().map(|name| format!("\\{name}.")));
                self.tasks.push(Task::Print(vertex, Place::Term));
            }
            Task::Use(vertex, place) if let Some(&number) = self.numbers.get(&vertex) => {
                let words = [vec![self.name('t', number)], self.parameters(vertex)].concat();
                self.open_if(words.len() > 1 && place == Place::Atom);
                self.out += &words.join(" ");
            }
            Task::Use(vertex, place) | Task::Print(vertex, place) => {
                match self.vertices[vertex as usize] {
                    Vertex::Free(Index(index)) => {
                        self.out += self
                            .free
                            .all()
                            .iter()
                            .rev()
                            .nth(index as usize)
                            .map_or("…", String::as_str);
                    }
                    Vertex::Bound(name) => self.out += &self.name('x', name as usize),
                    Vertex::Lambda { name, body } => {
                        self.open_if(place > Place::Term);
                        self.out += &format!("\\{}.", self.name('x', name as usize));
                        self.body(Some(name), body);
                    }
                    Vertex::Apply { function, argument } => {
                        self.open_if(place == Place::Atom);
                        self.tasks.extend([
                            Task::Use(argument, Place::Atom),
                            Task::Text(" "),
                            Task::Use(function, Place::Head),
                        ]);
                    }
                }
            }
        }
    }
}
