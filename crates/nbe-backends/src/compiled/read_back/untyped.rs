//! Untyped readback. The machine runs above one frame, which stands for the output: a variable that finds
//! itself on that frame is written out, and its arguments become tasks.

use super::copying::Copier;
use crate::compiled::interpret::Exit;
use crate::compiled::machine::Machine;
use crate::compiled::runtime::huge_pages::lengthen;
use crate::compiled::runtime::layout::{self, Header, TASK_WORDS};
use crate::compiled::runtime::value::{STAR, Value};
use nbe_core::{Counter, Error, Level, Limit, Node, Result};

impl Machine<'_> {
    /// Writes the normal form of a closed thunk, which has `free` free variables.
    pub fn read_untyped(&mut self, thunk: Header, free: Level, copies: bool) -> Result<()> {
        self.level = Some(free);
        self.make_room(0)?;
        self.put_off(self.memory.shared(layout::DONE))?;
        self.memory.push_frame(self.memory.shared(layout::STOP));
        let thunk = self.memory.allocate(thunk, [STAR]);
        self.memory.enter(thunk);
        let mut copier = copies.then(|| Copier::new(self));
        loop {
            let exit = self.run()?;
            // Writing has no end if the term has no normal form, and may never pause.
            if (exit == Exit::Paused || self.out.written >= 1 << 10) && self.out.differs() {
                return Ok(());
            }
            if let Some(copier) = &mut copier
                && copier.attend(exit, self)?
            {
                continue;
            }
            match (exit, self.memory.registers.block) {
                (Exit::Paused, _) => {}
                (_, layout::UNTYPED) => self.write_neutral(self.memory.registers.this)?,
                (_, layout::STOP) => self.write_lambdas(self.memory.registers.value)?,
                (_, layout::DONE) => return Ok(()),
                _ => return Err(Error::Malformed),
            }
        }
    }

    pub(super) fn untyped_level(&self) -> Level {
        self.level.unwrap_or(Level(0))
    }

    #[inline]
    pub(super) fn put_off(&mut self, value: Value) -> Result<()> {
        let (task, pending) =
            ([value.0, Value::level(self.untyped_level()).0], self.memory.pending);
        lengthen(&mut self.memory.tasks, pending + TASK_WORDS, self.meter)?;
        self.memory.tasks[pending..pending + TASK_WORDS].copy_from_slice(&task);
        self.memory.pending += TASK_WORDS;
        Ok(())
    }

    pub(super) fn read_next(&mut self) {
        self.memory.pending -= TASK_WORDS;
        self.level = Some(Value(self.memory.tasks[self.memory.pending + 1]).as_level());
        self.memory.enter(Value(self.memory.tasks[self.memory.pending]));
    }

    /// Writes a variable that has too many arguments for the inner loop, and puts them off.
    fn write_neutral(&mut self, variable: Value) -> Result<()> {
        let (base, height) = (self.memory.registers.base, self.memory.registers.height);
        self.spend(1 + (height - base) as u32 / 8)?;
        for argument in base..height {
            self.out.push(Node::Apply, self.meter)?;
            self.put_off(Value(self.memory.stack[argument]))?;
        }
        self.memory.registers.height = base;
        let index = self
            .untyped_level()
            .index_of(self.memory.get(variable, layout::UNTYPED_LEVEL).as_level())?;
        self.out.push(Node::Var(index), self.meter)?;
        self.read_next();
        Ok(())
    }

    /// Writes a lambda for each argument that the function lacks, and calls it on new variables.
    fn write_lambdas(&mut self, function: Value) -> Result<()> {
        let (header, Level(level)) = (self.memory.header(function), self.untyped_level());
        let (whole, held) = match header < layout::FIRST_COMPILED {
            true => (
                self.memory.header(self.memory.get(function, layout::HEAD)),
                header - layout::PARTIAL,
            ),
            false => (header, 0),
        };
        let lacking = u32::from(self.code.blocks[whole as usize].arity) - held;
        self.spend(lacking)?;
        self.meter.count(Counter::BinderBodies, lacking.into());
        // The inner loop writes an index with no check.
        self.level = Some(Level(Limit::Index.admit(u64::from(level + lacking) - 1)? + 1));
        self.memory.push_frame(self.memory.shared(layout::STOP));
        for later in (0..lacking).rev() {
            self.out.push(Node::Lambda, self.meter)?;
            let variable =
                self.memory.allocate(layout::UNTYPED, [Value::level(Level(level + later))]);
            self.memory.push(variable);
        }
        self.memory.enter(function);
        Ok(())
    }
}
