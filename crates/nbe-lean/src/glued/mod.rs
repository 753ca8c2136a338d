//! The backend by NbE: closures and glued values in an arena, with levels for variables.
//!
//! Read `heap`, `evaluate`, `apply`, `reduce` and `values`, in that order.

mod accounts;
mod apply;
mod arithmetic;
mod binders;
mod cases;
mod collect;
mod evaluate;
mod frames;
mod hand_over;
mod heap;
mod locals;
mod read_back;
mod recent;
mod reduce;
mod relevance;
mod run;
mod sketch;
mod table;
mod techniques;
mod type_of;
mod typed;
mod values;

pub(crate) use cases::CaseTable;
pub(crate) use techniques::{Closed, Techniques};

use crate::conversion::{Engines, Values};
use crate::profile::Ledger;
use arithmetic::Patience;
use hand_over::Rival;
use heap::{Form, Heap, Value};
use locals::{Code, Gathered, Locals};
use nbe_convert::Plan;
use nbe_kernel::export::{Binder, ConstantId, Name, TermId};
use nbe_kernel::universes::{Instance, Universe, UniverseList};
use nbe_kernel::{Common, Evaluator, Shape};
use nbe_meter::{Error, Meter, Result};
use recent::Recent;
use rustc_hash::FxHashMap;

/// The arena, and all that holds handles into it.
struct Machine<'e> {
    common: Common<'e>,
    techniques: Techniques,
    code: Code<'e>,
    heap: Heap,
    locals: Locals,
    /// Arguments that wait for their function, and items that wait for their value.
    operands: Vec<Value>,
    /// What the type of a term depends on in each entry of the context: a variable, or an [ascription](Form::Ascription).
    context: Vec<Value>,
    gathered: Gathered,
    /// How many more evaluations may nest before the room on the stack is looked at.
    depth_left: u32,
    patience: Patience,
    rival: Rival<'e>,
    /// There is one if the meter is profiling.
    ledger: Option<Box<Ledger<'e, Value>>>,
    /// Values whose results no collection drops: those of closed terms, and those that were dear.
    kept: Vec<Value>,
    /// The steps that have gone into the dear ones, during this declaration.
    kept_steps: u64,
    /// Whether some value in the arena may be an elimination that is stuck on a proof.
    is_stuck_on_a_proof: bool,
    cases: &'e CaseTable,
    /// What the term of a constant stands for in an instance, and the instance of a constant in some universes.
    constants: Recent<(ConstantId, UniverseList)>,
    instances: Recent<Instance>,
    /// The value and the key of a closed term in an instance, and the body of a closure at an argument.
    closed_values: Recent<Value>,
    closed_keys: Recent<Value>,
    bodies: Recent<Value>,
    engines: Engines<Value>,
    /// Whether each constant is a proof. This outlives the arena.
    marks: FxHashMap<(ConstantId, UniverseList), bool>,
    /// So does this.
    masks: FxHashMap<(ConstantId, UniverseList), relevance::Mask>,
}

impl Machine<'_> {
    /// Ends every handle.
    fn empty_arena(&mut self) {
        self.heap.clear(self.techniques.arena);
        self.code.forget_what_was_read_back();
        self.constants.clear();
        self.kept.clear();
        self.is_stuck_on_a_proof = false;
        self.forget_handles();
    }

    /// Looks at a type that no rule has asked for. It may not exist, or be too dear, and the run must not fail by that.
    fn unasked<T>(
        &mut self,
        meter: &mut Meter,
        look: impl FnOnce(&mut Self, &mut Meter) -> Result<T>,
    ) -> Result<Option<T>> {
        const FUEL: u64 = 4096;
        let mut aside = meter.aside(FUEL);
        let kept_steps = self.kept_steps;
        let ledger = self.ledger.take();
        let found = self.guarded(|machine| look(machine, &mut aside));
        self.kept_steps = kept_steps;
        self.ledger = ledger;
        meter.absorb(&aside, aside.spent().min(FUEL))?;
        Ok(found.ok())
    }

    /// Empties the caches, once values have moved or ended.
    fn forget_handles(&mut self) {
        self.engines.forget();
        self.closed_values.clear();
        self.closed_keys.clear();
        self.bodies.clear();
        self.rival.terms.clear();
    }
}

/// The machine with a meter, which the engine needs to hold apart.
pub(crate) struct Glued<'e> {
    machine: Machine<'e>,
    meter: Meter,
}

impl<'e> Glued<'e> {
    pub fn new(
        common: Common<'e>,
        plan: Plan,
        techniques: Techniques,
        cases: &'e CaseTable,
    ) -> Self {
        let export = common.export;
        let mut heap = Heap::default();
        heap.is_sparing = !techniques.interns;
        let machine = Machine {
            common,
            techniques,
            code: Code::new(&export.terms, techniques.prunes),
            heap,
            locals: Locals::default(),
            operands: Vec::new(),
            context: Vec::new(),
            gathered: [Value::FILLER; 64],
            depth_left: 0,
            patience: Patience::default(),
            rival: Rival::new(export, u64::MAX),
            ledger: None,
            kept: Vec::new(),
            kept_steps: 0,
            is_stuck_on_a_proof: false,
            cases,
            constants: Recent::new((ConstantId(0), UniverseList::EMPTY)),
            instances: Recent::new(Instance::NONE),
            closed_values: Recent::new(Value::FILLER),
            closed_keys: Recent::new(Value::FILLER),
            bodies: Recent::new(Value::FILLER),
            engines: Engines::new(plan),
            marks: FxHashMap::default(),
            masks: FxHashMap::default(),
        };
        Self { machine, meter: Meter::default() }
    }

    #[inline(always)]
    fn force(&mut self, value: Value) -> Result<Value> {
        self.machine.force(value, &mut self.meter)
    }
}

impl<'e> Evaluator<'e> for Glued<'e> {
    type Value = Value;
    type Key = Value;

    #[inline]
    fn common(&mut self) -> (&mut Common<'e>, &mut Meter) {
        (&mut self.machine.common, &mut self.meter)
    }

    fn begin(&mut self, may_keep: bool) {
        let machine = &mut self.machine;
        machine.context.clear();
        machine.locals.top = 0;
        machine.operands.clear();
        machine.depth_left = evaluate::DEPTH_BETWEEN_LOOKS;
        let last = machine.ledger.take();
        machine.ledger = self.meter.unfolded().map(|_| Ledger::after(last, machine.common.export));
        machine.patience = Patience::default();
        machine.rival = Rival::new(machine.common.export, machine.techniques.first_look());
        machine.kept_steps = 0;
        machine.engines.begin_declaration();
        if !may_keep || machine.heap.bytes() > machine.techniques.arena {
            machine.empty_arena();
        }
    }

    #[inline]
    fn push(&mut self, value: Value, ty: Value) -> Result<()> {
        let heap = &self.machine.heap;
        let has_type = matches!(heap[value].form, Form::Variable(_)) && heap.items(value) == [ty];
        let entry = match has_type {
            true => value,
            false => self.machine.make(Form::Ascription, &[value, ty], &mut self.meter)?,
        };
        self.machine.context.push(entry);
        self.machine.locals.push(value, &mut self.meter)
    }

    fn truncate(&mut self, length: usize) {
        self.machine.context.truncate(length);
        self.machine.locals.top = length;
    }

    #[inline]
    fn evaluate(&mut self, term: TermId, instance: Instance) -> Result<Value> {
        self.machine.argument(term, instance, &mut self.meter)
    }

    #[inline(always)]
    fn key(&mut self, term: TermId, instance: Instance) -> Result<Option<Value>> {
        let machine = &mut self.machine;
        let entry = machine.code.get(term);
        if !(machine.techniques.remembers_types && entry.is_shared()) {
            return Ok(None);
        }
        let is_cached = entry.is_closed() && machine.techniques.caches_recent;
        if is_cached && let Some(key) = machine.closed_keys.get(term.0, instance.needed_by(entry).0)
        {
            return Ok(Some(key));
        }
        let key = machine.key(term, instance, &mut self.meter)?;
        if is_cached {
            machine.closed_keys.put(term.0, instance.needed_by(entry).0, key);
        }
        Ok(Some(key))
    }

    #[inline]
    fn recall(&self, key: Value) -> Option<Value> {
        self.machine.heap[key].ty
    }

    #[inline]
    fn remember(&mut self, key: Value, ty: Value) {
        self.machine.heap[key].ty = Some(ty);
    }

    fn variable(&mut self, level: u32, ty: Value) -> Result<Value> {
        self.machine.make(Form::Variable(level), &[ty], &mut self.meter)
    }

    fn sort(&mut self, universe: Universe) -> Result<Value> {
        self.machine.make(Form::Sort(universe), &[], &mut self.meter)
    }

    fn constant(&mut self, constant: ConstantId, universes: UniverseList) -> Result<Value> {
        self.machine.constant(constant, universes, self.machine.operands.len(), &mut self.meter)
    }

    fn apply(&mut self, function: Value, arguments: &[Value]) -> Result<Value> {
        self.machine.apply_to(function, arguments, &mut self.meter)
    }

    fn project(&mut self, structure: ConstantId, field: u32, subject: Value) -> Result<Value> {
        self.machine.project(
            structure,
            field,
            subject,
            self.machine.operands.len(),
            &mut self.meter,
        )
    }

    fn pi(&mut self, name: Name, variable: Value, body: Value) -> Result<Value> {
        self.machine.function_type(name, variable, body, &mut self.meter)
    }

    #[inline]
    fn shape(&mut self, value: Value) -> Result<Shape<Value>> {
        let value = self.force(value)?;
        let Machine { heap, code, .. } = &self.machine;
        Ok(match (heap[value].form, heap.items(value)) {
            (Form::Sort(universe), _) => Shape::Sort(universe),
            (Form::Constant(constant, universes), _) => Shape::Constant(constant, universes),
            (Form::Variable(level), _) => Shape::Variable(level),
            (Form::Projection(structure, field), &[.., subject]) => {
                Shape::Projection(structure, field, subject)
            }
            (Form::Bind(binder, term, _), _) => {
                Shape::Bind(binder, code.get(term).term.bound_name())
            }
            (Form::Text(place), _) => Shape::Text(place),
            _ => Shape::Number(heap.number(value).ok_or(Error::Malformed)?),
        })
    }

    fn arguments(&mut self, value: Value) -> Result<Vec<Value>> {
        let value = self.force(value)?;
        let heap = &self.machine.heap;
        let others = match heap[value].form {
            Form::Constant(..) => 0,
            Form::Variable(_) | Form::Projection(..) => 1,
            _ => return Ok(Vec::new()),
        };
        Ok(heap.items(value).iter().rev().skip(others).copied().collect())
    }

    #[inline(always)]
    fn domain(&mut self, head: Value, binder: Binder) -> Result<Option<Value>> {
        let head = self.force(head)?;
        let is_binder =
            matches!(self.machine.heap[head].form, Form::Bind(found, ..) if found == binder);
        is_binder.then(|| self.machine.domain(head, &mut self.meter)).transpose()
    }

    #[inline(always)]
    fn is_dependent(&mut self, binder: Value) -> Result<bool> {
        let binder = self.force(binder)?;
        let (.., body) = self.machine.parts_of(binder)?;
        Ok(self.machine.code.free(body, self.machine.code.get(body)).nearest() == Some(0))
    }

    #[inline(always)]
    fn instantiate(&mut self, binder: Value, argument: Value) -> Result<Value> {
        let binder = self.force(binder)?;
        self.machine.instantiate(binder, argument, &mut self.meter)
    }

    #[inline(always)]
    fn head(&mut self, value: Value) -> Result<Value> {
        self.machine.head(value, &mut self.meter)
    }

    #[inline]
    fn type_of(&mut self, value: Value) -> Result<Value> {
        self.machine.type_of(value, &mut self.meter)
    }

    #[inline(always)]
    fn are_equal(&mut self, left: Value, right: Value) -> Result<bool> {
        self.machine.are_equal(left, right, &mut self.meter)
    }
}
