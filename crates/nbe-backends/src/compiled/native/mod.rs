//! Native code: when to make it, for which blocks, and when to free it.
//!
//! Blocks are interpreted at first. Once that has cost about as much as compiling those that run often
//! would, they are compiled in one batch. Native code enters an object through a table with an entry for
//! each block, and the entry of a block that has no native code leads back to the interpreter.

#[cfg(all(target_arch = "x86_64", unix, not(feature = "no-native")))]
mod x86_64;
#[cfg(all(target_arch = "x86_64", unix, not(feature = "no-native")))]
use x86_64 as target;
#[cfg(not(all(target_arch = "x86_64", unix, not(feature = "no-native"))))]
#[path = "elsewhere.rs"]
mod target;

use super::interpret::{Heat, Slice};
use super::runtime::code::Code;
use super::runtime::layout::{FIRST_COMPILED, Header};
use super::runtime::memory::Memory;

/// What a batch costs, and each operand in it, in steps of the interpreter.
const BATCH_COST: i64 = 3000;
const OPERAND_COST: i64 = 2;
/// The steps that the interpreter takes when native code has left something to it.
const LINGERING: std::ops::RangeInclusive<i64> = 16..=1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Policy {
    Never,
    WhenHot,
    /// For the tester: every block, before it first runs.
    Always,
}

pub(super) enum Tier {
    /// For at most this many steps.
    Interpreter(i64),
    Native,
}

struct Batch {
    /// In order.
    blocks: Vec<Header>,
    _code: target::Executable,
}

pub(super) struct Native {
    policy: Policy,
    pub heat: Heat,
    /// The address of each block's code. Empty until there is some.
    table: Vec<usize>,
    batches: Vec<Batch>,
    /// The blocks of the context, whose native code outlives a call.
    pub lasting: usize,
    /// Steps interpreted since the last batch, and how many there must be before another is thought of.
    interpreted: i64,
    due: i64,
    lingering: i64,
    last_lingering: i64,
}

impl Native {
    pub fn new(policy: Policy) -> Self {
        Self {
            policy,
            heat: Default::default(),
            table: Default::default(),
            batches: Default::default(),
            lasting: 0,
            interpreted: 0,
            due: BATCH_COST,
            lingering: 0,
            last_lingering: *LINGERING.start(),
        }
    }

    /// Takes note of the blocks that the code has gained.
    pub fn admit(&mut self, code: &Code) {
        let new = self.heat.runs.len().max(FIRST_COMPILED as usize)..code.blocks.len();
        self.heat
            .runs
            .resize(code.blocks.len(), if self.policy == Policy::WhenHot { 0 } else { u8::MAX });
        if !self.table.is_empty() {
            self.table.resize(code.blocks.len(), self.table[target::NO_CODE]);
        }
        if self.policy == Policy::Always {
            self.heat.hot.extend(new.map(|header| header as Header));
            self.compile(code);
        }
    }

    /// Frees the code of the blocks from `length` on, and of those in one batch with them.
    pub fn truncate(&mut self, length: usize) {
        let Self { heat, table, batches, .. } = self;
        batches.retain(|Batch { blocks, .. }| {
            let stays = blocks.last().is_some_and(|&last| (last as usize) < length);
            for &header in blocks.iter().filter(|_| !stays) {
                (table[header as usize], heat.runs[header as usize]) = (table[target::NO_CODE], 0);
            }
            stays
        });
        heat.hot.retain(|&header| (header as usize) < length);
        heat.runs.truncate(length);
        table.truncate(length);
        if heat.hot.is_empty() {
            (self.interpreted, self.due) = (0, BATCH_COST);
        }
    }

    pub fn may_compile(&self) -> bool {
        self.policy != Policy::Never
    }

    #[inline]
    pub fn note_interpreted(&mut self, steps: i64) {
        self.interpreted += steps;
        // A slice that paid for nothing may have been too short for its block.
        self.lingering -= steps.max(1);
    }

    /// Who is to run next, for at most `gas` steps.
    #[inline]
    pub fn tier(&mut self, code: &Code, gas: i64) -> Tier {
        if self.interpreted >= self.due && self.policy == Policy::WhenHot {
            self.consider(code);
        }
        match (self.batches.is_empty(), self.lingering) {
            (true, _) if self.policy == Policy::WhenHot => {
                Tier::Interpreter(self.due - self.interpreted)
            }
            (true, _) => Tier::Interpreter(gas),
            (false, 1..) => Tier::Interpreter(self.lingering),
            (false, _) => Tier::Native,
        }
    }

    #[cold]
    fn consider(&mut self, code: &Code) {
        let words = |&header: &Header| {
            let block = &code.blocks[header as usize];
            i64::from(4 + block.heap_words + block.stack_words)
        };
        let cost = BATCH_COST + OPERAND_COST * self.heat.hot.iter().map(words).sum::<i64>();
        self.due = cost.max(self.interpreted + self.interpreted / 4);
        if self.interpreted >= cost {
            self.compile(code);
            (self.interpreted, self.due) = (0, BATCH_COST);
        }
    }

    fn compile(&mut self, code: &Code) {
        let mut hot = std::mem::take(&mut self.heat.hot);
        // A block with far variables is rare, and is left to the interpreter.
        hot.retain(|&header| code.blocks[header as usize].far == 0);
        hot.sort_unstable();
        let passing =
            hot.split_off(hot.partition_point(|&header| (header as usize) < self.lasting));
        for blocks in [hot, passing].into_iter().filter(|blocks| !blocks.is_empty()) {
            match target::compile(code, &blocks, &mut self.table) {
                Some(executable) => self.batches.push(Batch { blocks, _code: executable }),
                // Another processor, or executable memory is refused.
                None => self.policy = Policy::Never,
            }
        }
    }

    /// Runs for one slice at most. Gives the gas that is left.
    pub fn run(&mut self, code: &Code, memory: &mut Memory, slice: Slice) -> i64 {
        debug_assert_eq!(self.table.len(), code.blocks.len());
        let gas = slice.gas;
        let left = target::run(&self.table, memory, slice);
        let is_out_of_gas =
            left < gas && left < code.blocks[memory.registers.block as usize].cost.into();
        self.lingering = if is_out_of_gas {
            0
        } else if self.policy == Policy::Always {
            1
        } else {
            // Where native code keeps leaving at once, as among typed neutrals, it is tried ever more seldom.
            let is_in_vain = gas - left < *LINGERING.start();
            self.last_lingering = if is_in_vain {
                (2 * self.last_lingering).min(*LINGERING.end())
            } else {
                *LINGERING.start()
            };
            self.last_lingering
        };
        left
    }
}
