//! The heap together with the context.
//!
//! The context is kept as syntax. A global gets its cells when it is first used, and has them until the heap
//! is emptied. So a use of it costs constant time, and the heap stays small enough for the processor's cache.

use super::force::Slice;
use super::heap::Heap;
use super::value::{Closure, Environment, Ref, Shape, Work};
use nbe_core::{At, Code, Level, Meter, Scope};
use rustc_hash::FxHashMap;

/// The bytes of heap that are kept between commands at first.
const LEAST_KEPT: usize = 1 << 20;
/// A heap that fills within this many commands holds what they all need, so more of it is kept.
const FEW_COMMANDS: u32 = 16;

pub(in crate::glued) struct Global {
    pub ty: At,
    pub value: Option<At>,
    /// For the strategy that goes by height, once it has asked.
    pub height: Option<u32>,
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
    pub globals: Vec<Global>,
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
        self.globals.push(Global { ty, value, height: None, end: self.code.top(), cells: None });
    }

    /// Drops the code of the last command, and says whether it has emptied the heap too. An older global
    /// leads to no cell of a later command, so what stays is sound.
    pub fn begin(&mut self, may_keep: bool, meter: &Meter) -> bool {
        self.code.truncate(self.globals.last().map_or(At::default(), |global| global.end));
        self.commands += 1;
        let bytes = self.heap.bytes();
        let is_too_large = bytes as u64 > meter.memory() / 16;
        if may_keep && !is_too_large {
            if self.commands < FEW_COMMANDS {
                self.kept = self.kept.max(2 * bytes);
            }
            if bytes <= self.kept.max(LEAST_KEPT) {
                return false;
            }
        }
        if is_too_large {
            self.heap = Heap::default()
        } else {
            self.heap.clear()
        }
        for Level(level) in self.used.drain(..) {
            self.globals.get_mut(level as usize).into_iter().for_each(|global| global.cells = None);
        }
        self.trivial.clear();
        (self.commands, self.kept) = (0, self.kept / 2);
        true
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
