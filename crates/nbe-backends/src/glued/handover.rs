//! Putting a question of `glued` to `compiled`.
//!
//! `compiled` hears only of what a question uses, so its context is a selection in an order of its own. Each cell
//! that the question uses becomes an entry too, so that what is shared is written once. Those entries go when the
//! question ends, and the globals stay.

use super::evaluator::{Closure, Environment, Machine, Part, Ref, Shape};
use crate::compiled::Compiled;
use nbe_core::{Entry, Error, Index, Level, Meter, Node, Normaliser, Result, Scope, Term, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Handover {
    pub compiled: Compiled,
    /// What each entry of its context stands for. The globals come first.
    entries: Vec<Part>,
    levels: FxHashMap<Part, Level>,
}

/// A normal form from `compiled`, with what each of its variables stands for, innermost first.
pub(super) struct Returned {
    term: Term,
    parts: Vec<Part>,
}

/// The syntax of an entry: the type of a variable, or the value of a definition.
enum Text {
    Type(Tree),
    Value(Tree),
}

fn text(machine: &Machine, part: Part, hole: &mut dyn FnMut(Part, u32) -> Tree) -> Result<Text> {
    Ok(match part {
        Part::Global(Level(level)) => {
            let global = &machine.globals[level as usize];
            let at = global.value.unwrap_or(global.ty);
            let text = machine.text(Closure { at, environment: Environment::default() }, hole);
            if global.value.is_some() { Text::Value(text) } else { Text::Type(text) }
        }
        Part::Cell(cell) => match machine.heap[cell] {
            Shape::Variable { ty: Some(ty), .. } => Text::Type(hole(machine.part(ty), 0)),
            _ => Text::Value(machine.layer(cell, hole).ok_or(Error::Unsupported)?),
        },
    })
}

impl Handover {
    /// The terms of some cells, after `compiled` has heard of all that they use.
    pub fn terms<const N: usize>(
        &mut self,
        machine: &Machine,
        cells: [Ref; N],
        meter: &mut Meter,
    ) -> Result<[Term; N]> {
        let roots = cells.map(|cell| machine.part(cell));
        // A root with a text of its own is no entry, which would keep its whole value alive.
        let own_text = |root: Part| match root {
            Part::Cell(cell) => machine.written(cell),
            Part::Global(_) => None,
        };
        let mut wanted = Vec::new();
        for root in roots {
            match own_text(root) {
                Some(text) => _ = machine.text(text, &mut noting(&mut wanted)),
                None => wanted.push(root),
            }
        }
        for part in self.untold(machine, wanted, meter)? {
            self.tell(machine, part, meter)?;
        }
        let terms = roots.map(|root| match own_text(root) {
            Some(text) => machine.text(text, &mut |part, depth| self.variable(part, depth)),
            None => self.variable(root, 0),
        });
        let terms = terms.iter().map(|term| term.to_term(meter)).collect::<Result<Vec<_>>>()?;
        terms.try_into().or(Err(Error::Malformed))
    }

    /// All that `wanted` leads to and `compiled` has not heard of: the globals in their order, and then each cell after
    /// those that it uses.
    fn untold(&self, machine: &Machine, wanted: Vec<Part>, meter: &mut Meter) -> Result<Vec<Part>> {
        enum Task {
            Visit(Part),
            Finish(Part),
        }
        let mut tasks: Vec<_> = wanted.into_iter().map(Task::Visit).collect();
        let (mut seen, mut untold) = (FxHashSet::default(), Vec::new());
        while let Some(task) = tasks.pop() {
            match task {
                Task::Finish(part) => untold.push(part),
                Task::Visit(part) if self.levels.contains_key(&part) || !seen.insert(part) => {}
                Task::Visit(part) => {
                    let mut used = Vec::new();
                    let (Text::Type(text) | Text::Value(text)) =
                        text(machine, part, &mut noting(&mut used))?;
                    meter.spend(text.size() as u32)?;
                    tasks.push(Task::Finish(part));
                    tasks.extend(used.into_iter().map(Task::Visit));
                }
            }
        }
        untold.sort_by_key(|part| match part {
            Part::Global(Level(level)) => *level,
            Part::Cell(_) => u32::MAX,
        });
        Ok(untold)
    }

    fn variable(&self, part: Part, depth: u32) -> Tree {
        let index = |Level(level): &Level| self.entries.len() as u32 - level - 1 + depth;
        self.levels.get(&part).map_or_else(Tree::ellipsis, |level| Tree::var(index(level)))
    }

    fn tell(&mut self, machine: &Machine, part: Part, meter: &mut Meter) -> Result<()> {
        let entry = match text(machine, part, &mut |part, depth| self.variable(part, depth))? {
            Text::Type(ty) => Entry { ty: ty.to_term(meter)?, value: None },
            // `compiled` has no use for the type of a definition.
            Text::Value(value) => Entry {
                ty: Term::from_nodes([Node::Universe])?,
                value: Some(value.to_term(meter)?),
            },
        };
        self.compiled.push(&entry, meter)?;
        self.levels.insert(part, Level(self.entries.len() as u32));
        self.entries.push(part);
        Ok(())
    }

    fn pop(&mut self) {
        if let Some(part) = self.entries.pop() {
            self.levels.remove(&part);
            self.compiled.pop();
        }
    }

    pub fn end_question(&mut self) {
        while let Some(Part::Cell(_)) = self.entries.last() {
            self.pop();
        }
    }

    /// A global has left the context.
    pub fn forget(&mut self, global: Level) {
        while self.levels.contains_key(&Part::Global(global)) {
            self.pop();
        }
    }

    fn part(&self, index: Index) -> Result<Part> {
        let Level(level) = Level(self.entries.len() as u32).level_of(index)?;
        Ok(self.entries[level as usize])
    }

    pub fn take_back(&self, normal: Term) -> Result<Returned> {
        let (mut parts, mut indices) = (Vec::new(), FxHashMap::default());
        let term = normal.renumbered(|index| {
            let part = self.part(index)?;
            Ok(*indices.entry(part).or_insert_with(|| {
                parts.push(part);
                Index(parts.len() as u32 - 1)
            }))
        })?;
        Ok(Returned { term, parts })
    }

    /// The normal form of a term of the context of globals. It has no shortcut, so there is no race.
    pub fn normalise(
        &mut self,
        machine: &Machine,
        term: Ref,
        ty: Ref,
        meter: &mut Meter,
    ) -> Result<Term> {
        let normal = self.terms(machine, [term, ty], meter).and_then(|[term, ty]| {
            self.compiled.normalise(&term, &ty, meter)?.renumbered(|index| {
                match self.part(index)? {
                    Part::Global(level) => machine.scope().globals.index_of(level),
                    Part::Cell(_) => Err(Error::IllScoped),
                }
            })
        });
        self.end_question();
        normal
    }
}

/// Fills each hole with nothing, and notes what it was.
fn noting(parts: &mut Vec<Part>) -> impl FnMut(Part, u32) -> Tree {
    |part, _| {
        parts.push(part);
        Tree::var(0)
    }
}

impl Returned {
    pub fn load(self, machine: &mut Machine, meter: &mut Meter) -> Result<Ref> {
        let scope = Scope { globals: Level(0), locals: self.parts.len() as u32 };
        let at = machine.code.load(&self.term, None, scope, meter)?;
        let mut environment = Environment::default();
        for part in self.parts.into_iter().rev() {
            let cell = match part {
                Part::Global(level) => machine.global(level),
                Part::Cell(cell) => cell,
            };
            environment = machine.heap.extend(environment, cell);
        }
        Ok(machine.delay(at, environment))
    }
}
