//! From the code of one function to instructions. A lambda or a thunk inside it waits until it is first run.

use super::expr::{Case, Code, Expr, Lambda, Tag, Variable};
use super::heap::Kind;
use super::instructions::{
    Address, Body, Instruction, Listing, Moves, Operand, Operation, Slot, Static,
};
use nbe_kernel::export::ConstantId;
use nbe_meter::{Meter, Result, deeper};
use rustc_hash::FxHashMap;

impl Tag {
    pub(super) fn label(self) -> u32 {
        u32::from(self.proofs) << 16 | u32::from(self.place)
    }
}

/// Where the value of an expression goes.
#[derive(Clone, Copy, PartialEq)]
enum Target {
    Caller,
    Slot(Slot),
}

struct Lowering<'a> {
    listing: &'a mut Listing,
    operands: FxHashMap<Variable, Operand>,
    used: Slot,
    start: Address,
    /// The function itself, and the number of its parameters.
    own: Option<(Variable, usize)>,
    owner: Option<ConstantId>,
    /// The nodes that have been looked at.
    work: u64,
}

/// Adds the instructions of a function that has this code.
pub(super) fn lower(
    listing: &mut Listing,
    number: u32,
    code: &Code,
    meter: &mut Meter,
) -> Result<()> {
    let (function, start) =
        (&listing.functions[number as usize], listing.instructions.len() as Address);
    let used = listing.instructions[function.start as usize].used;
    let (mut operands, mut own) = (FxHashMap::default(), None);
    if let Body::Inner { slots, own: itself, .. } = &function.body {
        operands.extend(slots.iter().chain(itself).copied().zip((0..).map(Operand::Slot)));
        own = itself.map(|itself| (itself, function.parameters as usize));
    }
    let owner = function.owner;
    listing.owners.push((start, owner));
    let mut lowering = Lowering { listing, operands, used, start, own, owner, work: 0 };
    lowering.evaluate(code, Target::Caller);
    let work = lowering.work;
    let old = std::mem::replace(&mut listing.functions[number as usize].start, start);
    listing.instructions[old as usize].operation = Operation::Jump(start);
    listing.add_starts();
    meter.spend(work.try_into().unwrap_or(u32::MAX))
}

impl Lowering<'_> {
    fn add(&mut self, operation: Operation) -> Address {
        self.work += 8;
        self.listing.add(operation, self.used)
    }

    fn here(&self) -> Address {
        self.listing.instructions.len() as Address
    }

    fn atom(&mut self, code: &Code) -> Option<Operand> {
        Some(match &**code {
            Expr::Variable(variable) => self.operands[variable],
            Expr::Global(global) => self.listing.global(*global),
            Expr::Number(number) => self.listing.operand(Static::Number(number.clone())),
            Expr::Unknown => self.listing.operand(Static::Unknown),
            Expr::Make(tag, fields) if fields.is_empty() => {
                self.listing.operand(Static::Constructor(tag.place))
            }
            _ => return None,
        })
    }

    /// An operand for what is about to be needed.
    fn now(&mut self, code: &Code) -> Operand {
        self.atom(code).unwrap_or_else(|| {
            let slot = self.used;
            deeper(|| self.evaluate(code, Target::Slot(slot)));
            self.used = slot + 1;
            Operand::Slot(slot)
        })
    }

    /// An operand for what may never be needed.
    fn later(&mut self, code: &Code) -> Operand {
        match &**code {
            _ if code.is_atom() => self.now(code),
            Expr::Lambda(_) | Expr::Make(..) | Expr::Eager(_) => self.now(code),
            _ => {
                self.close(self.used, code, None);
                self.used += 1;
                Operand::Slot(self.used - 1)
            }
        }
    }

    fn all_later(&mut self, codes: &[Code]) -> Box<[Operand]> {
        codes.iter().map(|code| self.later(code)).collect()
    }

    /// Allocates the function of a lambda with this body, or with none a thunk. It keeps just the variables that it uses.
    fn close(&mut self, to: Slot, body: &Code, lambda: Option<&Lambda>) {
        let parameters = lambda.map_or(&[][..], |lambda| &lambda.parameters);
        let (own, owner) = lambda.map_or((None, None), |lambda| (lambda.own, lambda.owner));
        let mut free = nbe_kernel::Set::default();
        body.walk(&mut |expr| {
            self.work += 1;
            if let Expr::Variable(variable) = expr
                && self.operands.contains_key(variable)
            {
                free.insert(*variable);
            }
        });
        let items = free.iter().map(|variable| self.operands[variable]).collect();
        let slots = parameters.iter().chain(&free).copied().collect();
        let body = Body::Inner { slots, own, code: body.clone() };
        let label = self.listing.function(
            parameters.len() as u32,
            free.len() as u32,
            body,
            owner.or(self.owner),
        );
        let kind = if parameters.is_empty() { Kind::Thunk } else { Kind::Function };
        self.add(Operation::Allocate { to, kind, label, items });
    }

    /// Computes the head of an expression. The slots that it takes on the way are free again afterwards.
    fn evaluate(&mut self, code: &Code, target: Target) {
        let outer = self.used;
        let to = if let Target::Slot(to) = target { to } else { outer };
        match &**code {
            _ if let Some(operand) = self.atom(code) => self.give(operand, target),
            Expr::Variable(_) | Expr::Global(_) | Expr::Number(_) | Expr::Unknown => {}
            Expr::Eager(value) => deeper(|| self.evaluate(value, target)),
            Expr::Let(variable, value, body) => {
                let value = self.later(value);
                self.operands.insert(*variable, value);
                deeper(|| self.evaluate(body, target));
            }
            Expr::Apply(function, arguments) => self.call(function, arguments, target),
            Expr::Case(case) => self.case(case, target),
            Expr::Lambda(lambda) => {
                self.close(to, &lambda.body, Some(lambda));
                self.leave(to, target);
            }
            Expr::Make(tag, fields) => {
                let items = self.all_later(fields);
                self.add(Operation::Allocate { to, kind: Kind::Made, label: tag.label(), items });
                self.leave(to, target);
            }
            Expr::Arithmetic(primitive, operands) => {
                let operands = operands.each_ref().map(|operand| self.now(operand));
                self.add(Operation::Arithmetic { to, primitive: *primitive, operands });
                self.leave(to, target);
            }
            Expr::Same(sides) => {
                let [left, right] = sides.each_ref().map(|side| self.later(side));
                let items = [left, right, self.listing.operand(Static::Unknown)].into();
                self.add(Operation::Allocate { to, kind: Kind::Made, label: 0, items });
                self.used = to + 1;
                self.add(Operation::Compare(to));
                self.leave(to, target);
            }
        }
        self.used = outer;
    }

    fn give(&mut self, from: Operand, target: Target) {
        self.add(match target {
            Target::Caller => Operation::Return(from),
            Target::Slot(to) => Operation::Force { to, from },
        });
    }

    /// Gives the head that has just been put in this slot, unless that is where it is wanted.
    fn leave(&mut self, slot: Slot, target: Target) {
        self.used = slot + 1;
        if target != Target::Slot(slot) {
            self.give(Operand::Slot(slot), target);
        }
    }

    fn call(&mut self, code: &Code, arguments: &[Code], target: Target) {
        let (function, arguments) = (self.now(code), self.all_later(arguments));
        let is_itself =
            matches!(**code, Expr::Variable(it) if self.own == Some((it, arguments.len())));
        match target {
            Target::Caller => {
                let (count, moves) = (arguments.len() as u32, self.moves(&arguments));
                self.add(match is_itself {
                    true => Operation::Again { start: self.start, moves },
                    false => Operation::TailCall { function, count, moves },
                });
            }
            Target::Slot(_) => {
                self.add(Operation::Call { function, arguments });
                self.leave(self.used, target);
            }
        }
    }

    /// An argument whose slot would be overwritten before its turn is first put aside.
    fn moves(&mut self, arguments: &[Operand]) -> Moves {
        let (mut aside, mut moves) = (Vec::new(), Vec::new());
        let mut free = self.used.max(arguments.len() as Slot);
        for (to, &from) in (0..).zip(arguments) {
            match from {
                Operand::Slot(slot) if slot == to => {}
                Operand::Slot(slot) if slot < to && arguments[slot as usize] != from => {
                    aside.push((free, from));
                    moves.push((to, Operand::Slot(free)));
                    free += 1;
                }
                _ => moves.push((to, from)),
            }
        }
        self.listing.largest_frame = self.listing.largest_frame.max(free as usize + 2);
        [aside, moves].concat().into()
    }

    fn case(&mut self, case: &Case, target: Target) {
        let subject = self.now(&case.subject);
        // The addresses are not known yet, so these stand in.
        let (choice, mut exits) = (self.add(Operation::GiveUp), Vec::new());
        let (first_field, mut branches) = (self.used, Vec::new());
        for (place, branch) in case.branches.iter().enumerate() {
            if place > 0 && target != Target::Caller {
                exits.push(self.add(Operation::GiveUp));
            }
            branches.push((self.here(), branch.fields.len() as u32));
            self.operands
                .extend(branch.fields.iter().copied().zip((first_field..).map(Operand::Slot)));
            self.used = first_field + branch.fields.len() as u32;
            deeper(|| self.evaluate(&branch.body, target));
        }
        let end = self.here();
        if let Target::Slot(to) = target {
            for exit in exits {
                let jump = Instruction { operation: Operation::Jump(end), used: to + 1 };
                self.listing.instructions[exit as usize] = jump;
            }
        }
        self.listing.instructions[choice as usize].operation = match branches[..] {
            _ if !case.is_of_number => Operation::Case { subject, branches: branches.into() },
            [(zero, 0), (successor, 1)] => Operation::CaseOfNumber { subject, zero, successor },
            _ => Operation::GiveUp,
        };
    }
}
