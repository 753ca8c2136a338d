//! From a cell back to syntax, with no computing: a thunk is written as it was made, whatever it has come to.

use super::Machine;
use super::value::{Closure, Elimination, Ref, Shape, Work};
use nbe_core::{At, Form, Index, Level, Node, Tree, deeper};

/// What the syntax of a cell has in its holes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::glued) enum Part {
    Global(Level),
    Cell(Ref),
}

/// Writes a part that is under this many binders of the syntax around it.
type Hole<'a> = dyn FnMut(Part, u32) -> Tree + 'a;

impl Machine {
    /// A global as such, and any other cell as itself.
    pub fn part(&self, cell: Ref) -> Part {
        match self.heap[cell] {
            Shape::Thunk(Work::Reflect(neutral)) => self.part(neutral),
            Shape::Variable { level, .. } | Shape::Definition { level, .. }
                if level < self.scope().globals =>
            {
                Part::Global(level)
            }
            _ => Part::Cell(cell),
        }
    }

    /// One layer of a cell's syntax, over what `hole` writes for the cells and globals that it uses. A `let` is
    /// its value. There is none for a variable, or for the type of a neutral, which is no part of any term.
    pub fn layer(&self, cell: Ref, hole: &mut Hole) -> Option<Tree> {
        let mut over = |node: Node, children: &[Ref]| {
            Tree::new(node, children.iter().map(|&child| hole(self.part(child), 0)))
        };
        let (subject, last) = match self.heap[cell] {
            Shape::Pair(first, second) => return Some(over(Node::Pair, &[first, second])),
            Shape::Suc(predecessor) => return Some(over(Node::Suc, &[predecessor])),
            Shape::Singleton { element, tag } => {
                return Some(over(Node::Singleton, &[element, tag]));
            }
            Shape::Prf(content) => return Some(over(Node::Prf, &[content])),
            Shape::Constant(node) => return Some(Tree::leaf(node)),
            Shape::Lambda(closure)
            | Shape::Pi(closure, _)
            | Shape::Sigma(closure, _)
            | Shape::Thunk(Work::Code(closure)) => return Some(self.text(closure, hole)),
            Shape::Definition { value: same, .. }
            | Shape::Thunk(Work::Unfold(same) | Work::Collapse { case: same, .. }) => {
                return Some(hole(self.part(same), 0));
            }
            Shape::Recursive { recursion: last, target: subject, .. }
            | Shape::Stuck { subject, last, .. }
            | Shape::Glued { subject, last, .. }
            | Shape::Thunk(Work::Eliminate { subject, last }) => (subject, last),
            _ => return None,
        };
        Some(match self.heap.elimination(last) {
            Elimination::Apply(argument) => over(Node::Apply, &[subject, argument]),
            Elimination::Fst => over(Node::Fst, &[subject]),
            Elimination::Snd => over(Node::Snd, &[subject]),
            Elimination::NatRec(closure, _) | Elimination::Case(closure) => {
                self.code.layer(closure.at, Level(0), |child, Level(depth)| {
                    match self.code.end(child) == self.code.end(closure.at) {
                        true => hole(self.part(subject), 0),
                        false => self.text_under(child, depth, closure, hole),
                    }
                })
            }
        })
    }

    /// The syntax of a closure, with a hole for each free variable.
    pub fn text(&self, closure: Closure, hole: &mut Hole) -> Tree {
        self.text_under(closure.at, 0, closure, hole)
    }

    fn text_under(&self, at: At, depth: u32, closure: Closure, hole: &mut Hole) -> Tree {
        match self.code.form(at) {
            Form::Global(level) => hole(Part::Global(level), depth),
            Form::Node(Node::Var(Index(index))) if index >= depth => {
                hole(self.part(self.heap.local(closure.environment, Index(index - depth))), depth)
            }
            _ => self.code.layer(at, Level(depth), |child, Level(depth)| {
                self.text_under(child, depth, closure, hole)
            }),
        }
    }
}

/// Writes a cell in a context, whose definitions keep their names. Sharing can make that huge, so a quoter has
/// only so much room. It writes an ellipsis for what it has no room for, and for what is out of scope.
pub(in crate::glued) struct Quoter<'a> {
    machine: &'a Machine,
    /// The locals of the context, outermost first.
    locals: &'a [Ref],
    room: u32,
}

impl<'a> Quoter<'a> {
    pub fn new(machine: &'a Machine, locals: &'a [Ref], room: u32) -> Self {
        Self { machine, locals, room }
    }

    pub fn quote(&mut self, cell: Ref) -> Tree {
        self.part(self.machine.part(cell), 0)
    }

    /// The place of a cell in the context. That of a `let` may have gone to another, or it may never have had one.
    fn level_of(&self, cell: Ref) -> Option<Level> {
        let (Shape::Variable { level, .. } | Shape::Definition { level, .. }) =
            self.machine.heap[cell]
        else {
            return None;
        };
        let holder = self.locals.get((level.0 - self.machine.scope().globals.0) as usize)?;
        (self.machine.part(*holder) == Part::Cell(cell)).then_some(level)
    }

    fn part(&mut self, part: Part, binders: u32) -> Tree {
        let length = self.machine.scope().globals.0 + self.locals.len() as u32 + binders;
        let variable = |Level(level)| Tree::var(length - level - 1);
        let cell = match part {
            Part::Global(level) => return variable(level),
            Part::Cell(cell) if let Some(level) = self.level_of(cell) => return variable(level),
            Part::Cell(cell) => cell,
        };
        let machine = self.machine;
        let layer = (self.room > 0).then(|| {
            let size = machine.written(cell).map_or(0, |text| machine.code.size(text.at));
            self.room = self.room.saturating_sub(1 + size / 64);
            machine.layer(cell, &mut |part, depth| deeper(|| self.part(part, binders + depth)))
        });
        layer.flatten().unwrap_or_else(Tree::ellipsis)
    }
}

impl Machine {
    /// The term that a cell was made from, if it keeps that.
    #[inline(always)]
    pub fn written(&self, cell: Ref) -> Option<Closure> {
        match self.heap[cell] {
            Shape::Lambda(closure)
            | Shape::Pi(closure, _)
            | Shape::Sigma(closure, _)
            | Shape::Thunk(Work::Code(closure)) => Some(closure),
            _ => None,
        }
    }
}
