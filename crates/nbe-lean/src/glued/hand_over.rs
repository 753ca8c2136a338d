//! Handing a long closed computation to a [`Computer`], and racing that.
//!
//! A computer is much faster at each step, but remembers no calls, and a recursion that repeats itself is exponential there.
//! So the run goes on beside it, and the two take turns, each twice as long as its last.

use super::Machine;
use super::accounts::NODES_IN_A_TRACE;
use super::heap::{Form, Value};
use super::run::Frame;
use crate::closed::{Computer, Program, Term, UBig};
use crate::conversion::Values;
use nbe_kernel::Export;
use nbe_kernel::export::{Binder, ConstantId, TermId};
use nbe_kernel::universes::UniverseList;
use nbe_meter::{Counter, Error, Meter, Result, deeper};
use rustc_hash::FxHashMap;

/// The fewest steps in a turn of the run.
const SHORTEST_TURN: u64 = 16;

/// How a frame stands with the computer. Along a stack, from its bottom, they come in the reverse of this order.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    New,
    /// It was there at the last look, and so has lasted.
    Seen,
    /// The computer has had so many turns at it.
    Raced(u8),
    Refused,
}

/// The type of what can be handed over.
#[derive(Clone, Copy)]
enum Simple {
    Number,
    Enumeration(ConstantId, UniverseList),
}

/// The computer of one declaration, and what it has been given.
pub(super) struct Rival<'e> {
    computer: Option<Box<dyn Computer>>,
    program: Program<'e>,
    /// The term that stands for a value. It must be emptied when handles end.
    pub terms: FxHashMap<Value, TermId>,
    /// The fuel at which a run next looks for something to hand over.
    pub next_look: u64,
    /// The last value that it was given, and its term. That is a root, so that a run which begins again finds the same term.
    pub subject: Option<(Value, TermId)>,
    /// The steps of the computer that have not been charged, and those of them that were for other subjects.
    unpaid: u64,
    lost: u64,
}

impl<'e> Rival<'e> {
    pub fn new(export: &'e Export, next_look: u64) -> Self {
        Self {
            computer: None,
            program: Program::new(export),
            terms: FxHashMap::default(),
            next_look,
            subject: None,
            unpaid: 0,
            lost: 0,
        }
    }
}

impl Machine<'_> {
    /// Gives the computer a turn at the outermost frame that it can take. If it ends that, the frames above are dropped.
    #[cold]
    pub fn hand_over(&mut self, frames: &mut Vec<Frame>, meter: &mut Meter) -> Result<()> {
        // To find a type may take a run of its own.
        self.rival.next_look = u64::MAX;
        let turn = self.guarded(|machine| machine.look_for_work(frames, meter));
        self.rival.next_look = meter.spent().saturating_add(*turn.as_ref().unwrap_or(&0));
        turn.map(drop)
    }

    /// Gives the steps until the next look.
    fn look_for_work(&mut self, frames: &mut Vec<Frame>, meter: &mut Meter) -> Result<u64> {
        let patience = self.techniques.hands_over_after;
        let lasting = frames.partition_point(|frame| frame.standing != Standing::New);
        frames[lasting..].iter_mut().for_each(|frame| frame.standing = Standing::Seen);
        let end = if patience == 0 { frames.len() } else { lasting };
        for place in frames.partition_point(|frame| frame.standing == Standing::Refused)..end {
            let Frame { asked, standing, .. } = frames[place];
            frames[place].standing = Standing::Refused;
            let Some(ty) = self.simple_type(asked, meter)? else { continue };
            let turns = if let Standing::Raced(turns) = standing { turns } else { 0 };
            let term = self.take_up(asked, meter)?;
            let (turn, unpaid) = (patience.max(SHORTEST_TURN) << turns, self.rival.unpaid);
            if meter.is_tracing() {
                meter.record("hand over", None, self.sketch(asked, NODES_IN_A_TRACE));
            }
            let answer = self.take_turn(term, turn, meter);
            self.charge_computer(asked, meter);
            match answer? {
                Err(Error::OutOfFuel(_)) if self.rival.unpaid < meter.left() => {
                    frames[place].standing = Standing::Raced((turns + 1).min(30));
                    return Ok(turn);
                }
                Ok(Some(answer)) if let Some(head) = self.as_head(answer.clone(), ty, meter)? => {
                    frames[place].current = head;
                    frames.truncate(place + 1);
                    return Ok(patience);
                }
                // Many frames may be stuck on one thing, so the run gets a share of the time all the same.
                _ => return Ok(patience.max(self.rival.unpaid.saturating_sub(unpaid) / 4)),
            }
        }
        Ok(patience)
    }

    /// Makes a value the subject, and gives its term.
    fn take_up(&mut self, value: Value, meter: &mut Meter) -> Result<TermId> {
        if let Some((_, term)) = self.rival.subject.filter(|subject| subject.0 == value) {
            return Ok(term);
        }
        let term = self.as_term(value, meter)?;
        self.rival.computer.iter_mut().for_each(|computer| _ = computer.take_samples());
        (self.rival.subject, self.rival.lost) = (Some((value, term)), self.rival.unpaid);
        Ok(term)
    }

    /// What the computer says. In a race its steps are charged only once it has an answer, so a run that wins has had all
    /// the fuel.
    fn take_turn(
        &mut self,
        term: TermId,
        turn: u64,
        meter: &mut Meter,
    ) -> Result<Result<Option<UBig>>> {
        let Rival { computer: kept, program, unpaid, lost, .. } = &mut self.rival;
        let Some(mut computer) = kept.take().or_else(|| self.techniques.computer()) else {
            return Ok(Ok(None));
        };
        let fuel = self.techniques.share.map_or(u64::MAX, |share| share.saturating_mul(turn));
        let fuel = fuel.min(meter.left().saturating_sub(*unpaid));
        // If it runs out of memory, some must be left for the run.
        let budget = meter.budget().with_fuel(fuel).with_memory(meter.budget().memory / 4 * 3);
        let aside = &mut meter.aside_within(budget);
        let answer = computer.compute(program, term, aside);
        let steps =
            if self.techniques.share.is_some() { aside.spent().min(fuel) } else { aside.spent() };
        *unpaid += steps;
        *kept = Some(computer).filter(|_| !matches!(answer, Err(Error::OutOfMemory(_))));
        meter.count(Counter::RivalFuel, steps);
        if self.techniques.share.is_none() || matches!(answer, Ok(Some(_))) {
            meter.absorb(aside, std::mem::replace(unpaid, *lost) - *lost)?;
        }
        Ok(answer)
    }

    /// Tells the ledger where the computer has been, once its steps have been charged.
    fn charge_computer(&mut self, subject: Value, meter: &Meter) {
        if let (Some(ledger), Some(computer)) = (&mut self.ledger, &mut self.rival.computer)
            && self.rival.unpaid == self.rival.lost
        {
            for (calls, steps) in computer.take_samples() {
                ledger.charge_inside(subject.index(), &calls, steps, meter.spent());
            }
        }
    }

    fn simple_type(&mut self, value: Value, meter: &mut Meter) -> Result<Option<Simple>> {
        if self.heap[value].reach > 0 {
            return Ok(None);
        }
        let ty = self.unasked(meter, |machine, aside| {
            machine.type_of(value, aside).and_then(|ty| machine.head(ty, aside))
        })?;
        let Some(ty) = ty else { return Ok(None) };
        let (Form::Constant(ty, universes), []) = (self.heap[ty].form, self.heap.items(ty)) else {
            return Ok(None);
        };
        let export = self.common.export;
        if export.builtins.naturals.is_some_and(|naturals| naturals.ty == ty) {
            return Ok(Some(Simple::Number));
        }
        let Some(inductive) = export.inductive(ty) else { return Ok(None) };
        meter.spend(inductive.constructors.len() as u32)?;
        let mut constructors =
            inductive.constructors.iter().map(|&name| export.constructor(export.find(name)?));
        let is_enumeration =
            constructors.all(|constructor| constructor.is_some_and(|it| it.fields == 0));
        Ok(is_enumeration.then_some(Simple::Enumeration(ty, universes)))
    }

    fn as_head(&mut self, answer: UBig, ty: Simple, meter: &mut Meter) -> Result<Option<Value>> {
        let Simple::Enumeration(ty, universes) = ty else {
            return self.number(answer, meter).map(Some);
        };
        let export = self.common.export;
        let name = usize::try_from(&answer)
            .ok()
            .and_then(|place| export.inductive(ty)?.constructors.get(place));
        let constructor = name.and_then(|&name| export.find(name));
        constructor
            .map(|constructor| self.make(Form::Constant(constructor, universes), &[], meter))
            .transpose()
    }

    /// The term of a closed value. Only a number is given as far as it has been computed, since a computer does best on a call
    /// of a definition that has not been unfolded.
    fn as_term(&mut self, value: Value, meter: &mut Meter) -> Result<TermId> {
        if let Some(&term) = self.rival.terms.get(&value) {
            return Ok(term);
        }
        let term = deeper(|| self.as_new_term(value, meter))?;
        meter.make_room_in(&self.rival.terms)?;
        self.rival.terms.insert(value, term);
        Ok(term)
    }

    fn as_new_term(&mut self, value: Value, meter: &mut Meter) -> Result<TermId> {
        if let Some(number) = self.heap.number(self.heap[value].head.unwrap_or(value)) {
            return self.rival.program.add_number(number, meter);
        }
        let mut items = self.heap.items(value).to_vec();
        let function = match self.heap[value].form {
            Form::Constant(constant, _) => Term::Constant(constant),
            Form::Projection(structure, field) => Term::Project(
                structure,
                field,
                self.as_term(items.pop().ok_or(Error::Malformed)?, meter)?,
            ),
            Form::Bind(Binder::Lambda, term, _) | Form::Suspended(term, _)
                if (term.0 as usize) < self.common.export.terms()
                    && self.frame_of(value).is_none() =>
            {
                return self.closure_as_term(term, &items, meter);
            }
            Form::Text(place) => Term::Text(place),
            _ => return self.rival.program.add(Term::Unknown, 0, meter),
        };
        let function = self.rival.program.add(function, 0, meter)?;
        items.into_iter().rev().try_fold(function, |function, argument| {
            let argument = self.as_term(argument, meter)?;
            self.rival.program.add(Term::Apply(function, argument), 0, meter)
        })
    }

    /// A term under a `let` for each index up to its farthest variable.
    fn closure_as_term(
        &mut self,
        mut term: TermId,
        items: &[Value],
        meter: &mut Meter,
    ) -> Result<TermId> {
        let (kept, mut indices) = (self.code.kept(term, self.code.get(term)), Vec::new());
        kept.for_each(|index| indices.push(index));
        let (range, unused) = (kept.range(), self.rival.program.add(Term::Unknown, 0, meter)?);
        let mut variables = indices.into_iter().zip(items).peekable();
        for index in 0..range {
            let value = match variables.next_if(|(next, _)| *next == index) {
                Some((_, &item)) => self.as_term(item, meter)?,
                None => unused,
            };
            term = self.rival.program.add(Term::Let(value, term), range - index - 1, meter)?;
        }
        Ok(term)
    }
}
