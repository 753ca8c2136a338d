//! What the machine runs. A function has a frame of *slots* on the stack: its arguments, its free variables, itself, and
//! then what it works out.

use super::expr::{Code, Global, Variable};
use super::heap::Kind;
use dashu_int::UBig;
use nbe_kernel::arithmetic::Primitive;
use nbe_kernel::export::ConstantId;
use rustc_hash::FxHashMap;

pub(super) type Slot = u32;
/// The place of an instruction.
pub(super) type Address = u32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operand {
    Slot(Slot),
    Static(u32),
}

/// Copies to make, in order, that bring some arguments to the first slots of the frame.
pub(super) type Moves = Box<[(Slot, Operand)]>;

/// Where one of these *needs* an operand that is a thunk, the machine computes that, and then begins the instruction again.
pub(super) enum Operation {
    /// Makes the instructions of this function, on its first call.
    Lower(u32),
    /// Copies an operand, which it needs.
    Force {
        to: Slot,
        from: Operand,
    },
    /// Allocates a constructor, a function or a thunk.
    Allocate {
        to: Slot,
        kind: Kind,
        label: u32,
        items: Box<[Operand]>,
    },
    Arithmetic {
        to: Slot,
        primitive: Primitive,
        operands: [Operand; 2],
    },
    /// Goes to the branch of a constructor, with its fields in the next slots. Each branch says how many it expects.
    Case {
        subject: Operand,
        branches: Box<[(Address, u32)]>,
    },
    /// The same for a number, whose predecessor is the field of a successor.
    CaseOfNumber {
        subject: Operand,
        zero: Address,
        successor: Address,
    },
    /// Compares the first pair of the list in a slot. In the end, that slot says whether all were the same.
    Compare(Slot),
    /// The result comes to the next slot.
    Call {
        function: Operand,
        arguments: Box<[Operand]>,
    },
    TailCall {
        function: Operand,
        count: u32,
        moves: Moves,
    },
    /// A tail call of the function itself.
    Again {
        start: Address,
        moves: Moves,
    },
    Jump(Address),
    Return(Operand),
    GiveUp,
}

pub(super) struct Instruction {
    pub operation: Operation,
    /// How many slots of the frame are in use before it.
    pub used: Slot,
}

pub(super) enum Body {
    Global(Global),
    /// A lambda or a thunk: the variable of each slot with which its frame begins, and its code.
    Inner {
        slots: Vec<Variable>,
        own: Option<Variable>,
        code: Code,
    },
}

/// A lambda, or with no parameters a thunk.
pub(super) struct Function {
    pub start: Address,
    pub parameters: u32,
    pub free: u32,
    pub body: Body,
    pub owner: Option<ConstantId>,
}

/// What a static operand is at first.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Static {
    Unknown,
    Constructor(u16),
    Number(UBig),
    /// The thunk of this function.
    Thunk(u32),
}

/// All that has been lowered.
#[derive(Default)]
pub(super) struct Listing {
    pub instructions: Vec<Instruction>,
    pub functions: Vec<Function>,
    pub statics: nbe_kernel::Set<Static>,
    globals: FxHashMap<Global, Operand>,
    /// Where the instructions of each function begin, in order, with its owner.
    pub owners: Vec<(Address, Option<ConstantId>)>,
    /// So many functions have a start.
    started: usize,
    /// No frame has more slots.
    pub largest_frame: usize,
}

impl Listing {
    pub fn add(&mut self, operation: Operation, used: Slot) -> Address {
        self.instructions.push(Instruction { operation, used });
        // There is room for a result or a thunk, too.
        self.largest_frame = self.largest_frame.max(used as usize + 2);
        self.instructions.len() as Address - 1
    }

    /// It cannot be run before [`Listing::add_starts`].
    pub fn function(
        &mut self,
        parameters: u32,
        free: u32,
        body: Body,
        owner: Option<ConstantId>,
    ) -> u32 {
        self.functions.push(Function { start: 0, parameters, free, body, owner });
        self.functions.len() as u32 - 1
    }

    /// Gives each new function an instruction that lowers it.
    pub fn add_starts(&mut self) {
        for number in self.started..self.functions.len() {
            let Function { parameters, free, .. } = self.functions[number];
            let used = parameters + free + u32::from(parameters > 0);
            self.functions[number].start = self.add(Operation::Lower(number as u32), used);
        }
        self.started = self.functions.len();
    }

    pub fn owner_at(&self, address: Address) -> Option<ConstantId> {
        let later = self.owners.partition_point(|(start, _)| *start <= address);
        self.owners[later.checked_sub(1)?].1
    }

    pub fn operand(&mut self, first: Static) -> Operand {
        Operand::Static(self.statics.insert_full(first).0 as u32)
    }

    pub fn global(&mut self, global: Global) -> Operand {
        if let Some(&operand) = self.globals.get(&global) {
            return operand;
        }
        let function = self.function(0, 0, Body::Global(global), None);
        let operand = self.operand(Static::Thunk(function));
        self.globals.insert(global, operand);
        operand
    }
}
