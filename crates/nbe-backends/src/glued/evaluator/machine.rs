//! The heap together with the context, and with every table that holds a cell.
//!
//! Nothing outside the machine may keep a cell from one question to the next. Inside it, a table of cells must be listed
//! in [`Machine::visit_tables`] and [`Machine::release`]. Both name every field, so that a new one cannot be forgotten.
//!
//! The context is kept as syntax. A global gets its cells when it is first used, and has them until the heap
//! is emptied. So a use of it costs constant time, and the heap stays small enough for the processor's cache.

use super::heap::{Extent, Heap};
use super::names::Names;
use super::slice::Slice;
use super::tally::Tally;
use super::value::{Closure, Environment, Ref, Shape, Work};
use nbe_core::{At, Code, Level, Meter, Scope};
use rustc_hash::FxHashMap;
use std::cell::Cell;

/// The bytes of heap that are kept between commands at first.
const LEAST_KEPT: usize = 1 << 20;
/// And these for each global that has cells, so that making those again never costs more than filling the heap did.
const KEPT_PER_GLOBAL: usize = 256;
/// A heap that fills within this many commands holds what they all need, so more of it is kept.
const FEW_COMMANDS: u32 = 16;

pub(in crate::glued) struct Global {
    pub ty: At,
    pub value: Option<At>,
    /// These two are for a strategy. The height is kept once it has been asked for.
    pub name: Box<str>,
    pub height: Cell<Option<u32>>,
    /// Where its code ends.
    end: At,
    cells: Option<Cells>,
}

#[derive(Clone, Copy)]
struct Cells {
    name: Ref,
    ty: Ref,
}

#[derive(Default)]
pub(in crate::glued) struct Machine {
    pub code: Code,
    pub heap: Heap,
    pub names: Names,
    pub tally: Tally,
    pub globals: Vec<Global>,
    /// For the tester: the heap is collected after every slice.
    pub is_cramped: bool,
    /// In the untyped calculus there is no eta, and a global is a free variable.
    pub is_untyped: bool,
    /// As in Coq and Agda: a `case` on a neutral is always stuck, and the terms of `Enum 0` or `Enum 1` are not all equal.
    pub lacks_enumeration_eta: bool,
    pub(super) slice: Slice,
    /// [`Work::IsTrivial`] of each function type or pair type that has been asked about.
    pub(super) trivial: FxHashMap<Ref, Ref>,
    free_variables: FxHashMap<Level, Ref>,
    /// The globals that have cells.
    used: Vec<Level>,
    kept: usize,
    commands: u32,
}

impl Machine {
    pub fn untyped() -> Self {
        Self { is_untyped: true, ..Self::default() }
    }

    pub fn scope(&self) -> Scope {
        Level(self.globals.len() as u32).into()
    }

    pub fn declare(&mut self, ty: At, value: Option<At>) {
        self.globals.push(Global {
            ty,
            value,
            name: Box::default(),
            height: Cell::new(None),
            end: self.code.top(),
            cells: None,
        });
    }

    /// Drops the code of the last command, and empties the heap if that is large. Cells of that command may stay, with
    /// their code gone, but only the tables lead into the heap, and they lead only to what came of the context's code.
    pub fn begin(&mut self, may_keep: bool, meter: &Meter) {
        self.code.truncate(self.globals.last().map_or(At::default(), |global| global.end));
        self.tally.begin(meter.unfolded().is_some());
        self.commands += 1;
        let bytes = self.heap.bytes();
        let is_too_large = bytes as u64 > meter.budget().memory / 16;
        if may_keep && !is_too_large {
            if self.commands < FEW_COMMANDS {
                self.kept = self.kept.max(2 * bytes);
            }
            if bytes <= self.kept.max(LEAST_KEPT).max(KEPT_PER_GLOBAL * self.used.len()) {
                return;
            }
        }
        self.release(Extent::EMPTY);
        if is_too_large {
            self.heap.shrink();
        }
        self.commands = 0;
        self.kept /= 2;
    }

    /// Undoes all evaluation since the heap had this extent, and gives the memory back.
    pub fn abandon(&mut self, start: Extent) {
        self.release(start);
        self.heap.shrink();
    }

    /// Ends the cells from `start` on, together with all that holds one.
    fn release(&mut self, start: Extent) {
        #[rustfmt::skip]
        let Self {
            heap, names, globals, used, trivial, free_variables, slice,
            code: _, tally: _, is_untyped: _, is_cramped: _, lacks_enumeration_eta: _, kept: _, commands: _,
        } = self;
        debug_assert!(slice.waiting.is_empty());
        let is_old = |cell: Ref| cell.position() < start.cells;
        heap.roll_back(start);
        names.clear();
        used.retain(|&Level(level)| {
            let Some(global) = globals.get_mut(level as usize) else { return false };
            global.cells.take_if(|cells| !is_old(cells.name));
            global.cells.is_some()
        });
        trivial.retain(|_, question| is_old(*question));
        free_variables.retain(|_, variable| is_old(*variable));
    }

    /// Shows `visit` each cell that a table holds, which it may move.
    pub(super) fn visit_tables(&mut self, mut visit: impl FnMut(&mut Ref)) {
        #[rustfmt::skip]
        let Self {
            globals, used, trivial, free_variables,
            heap: _, names: _, tally: _, code: _, is_untyped: _, is_cramped: _, lacks_enumeration_eta: _, slice: _, kept: _, commands: _,
        } = self;
        // A level that was popped and pushed again is there twice.
        used.sort_unstable();
        used.dedup();
        for &Level(level) in used.iter() {
            if let Some(Global { cells: Some(cells), .. }) = globals.get_mut(level as usize) {
                visit(&mut cells.name);
                visit(&mut cells.ty);
            }
        }
        let moved = |(mut ty, mut question)| {
            visit(&mut ty);
            visit(&mut question);
            (ty, question)
        };
        *trivial = std::mem::take(trivial).into_iter().map(moved).collect();
        free_variables.values_mut().for_each(visit);
    }

    /// Counts an unfolding of a glued value, for the definition that it calls or in whose text its `natrec` is.
    #[inline(always)]
    pub fn note_unfolding(&mut self, value: Ref) {
        if self.tally.is_due() {
            self.tally_now(value);
        }
    }

    #[cold]
    fn tally_now(&mut self, value: Ref) {
        let level = match self.heap[self.heap.origin(value).0] {
            Shape::Definition { level, .. } => Some(level),
            Shape::Recursive { recursion, .. }
                if let Shape::Recursion(text, _) = self.heap[recursion] =>
            {
                Some(Level(
                    self.globals
                        .partition_point(|global| global.end.position() <= text.at.position())
                        as u32,
                ))
            }
            _ => None,
        };
        self.tally.add(level.filter(|&level| level < self.scope().globals));
    }

    /// A global as a term.
    #[inline(always)]
    pub fn global(&mut self, level: Level) -> Ref {
        self.cells(level).name
    }

    #[inline(always)]
    pub fn is_global(&self, Level(level): Level, cell: Ref) -> bool {
        let cells = self.globals.get(level as usize).and_then(|global| global.cells);
        cells.is_some_and(|cells| cells.name == cell)
    }

    #[inline(always)]
    pub fn type_of_global(&mut self, level: Level) -> Ref {
        self.cells(level).ty
    }

    #[inline(always)]
    fn cells(&mut self, level: Level) -> Cells {
        match self.globals.get(level.0 as usize) {
            Some(Global { cells: Some(cells), .. }) => *cells,
            _ => self.first_use(level),
        }
    }

    #[inline(never)]
    fn first_use(&mut self, level: Level) -> Cells {
        let Some(&Global { ty, value, .. }) = self.globals.get(level.0 as usize) else {
            let new = || self.heap.add(Shape::Variable { level, ty: None });
            let name = *self.free_variables.entry(level).or_insert_with(new);
            return Cells { name, ty: Ref::UNIVERSE };
        };
        // Not `delay`, which would follow a chain of aliases to its end.
        let mut later =
            |at| self.heap.later(Work::Code(Closure { at, environment: Environment::default() }));
        let (ty, value) = (later(ty), value.map(later));
        let name = match value {
            Some(value) => self.heap.add(Shape::Definition { value, ty, level }),
            None => self.variable(level, Some(ty)),
        };
        self.used.push(level);
        *self.globals[level.0 as usize].cells.insert(Cells { name, ty })
    }
}
