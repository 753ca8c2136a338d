//! The backend by NbE: closures and glued values in an arena, with levels for variables.
//!
//! Read `heap`, `evaluate`, `reduce` and `conversion`, in that order.

mod collect;
mod conversion;
mod evaluate;
mod heap;
mod machine;
mod read_back;
mod reduce;
mod relevance;
mod techniques;
mod type_of;
mod typed;

pub(crate) use techniques::Techniques;

use crate::export::{Binder, ConstantId, Name, TermId, Terms};
use crate::types::{Common, Shape, Types};
use crate::universes::{Instance, Universe, UniverseList};
use evaluate::{Code, Locals};
use heap::{Form, Heap, Value};
use nbe_convert::{Engine, Plan};
use nbe_core::{Error, Meter, Result};
use rustc_hash::FxHashMap;

/// The arena, and all that holds handles into it.
struct Evaluator<'e> {
    common: Common<'e>,
    techniques: Techniques,
    plan: Plan,
    code: Code<'e>,
    heap: Heap,
    locals: Locals,
    /// Arguments that wait for their function, and items that wait for their value.
    operands: Vec<Value>,
    /// How many evaluations are under way.
    depth: u32,
    /// Boxed, since one is taken out for each question.
    #[expect(clippy::vec_box)]
    idle_engines: Vec<Box<Engine<Self>>>,
    /// Whether each constant is a proof. This outlives the arena.
    marks: FxHashMap<(ConstantId, UniverseList), bool>,
    /// So does this.
    masks: FxHashMap<(ConstantId, UniverseList), relevance::Mask>,
}

impl Evaluator<'_> {
    /// Ends every handle.
    fn empty_arena(&mut self) {
        self.heap.clear(self.techniques.arena);
        self.code.read_back = Terms::after(self.code.export);
        self.idle_engines.iter_mut().for_each(|engine| engine.forget());
    }

    /// What an error leaves in any state.
    fn stacks(&self) -> (usize, usize, u32) {
        (self.locals.top, self.operands.len(), self.depth)
    }

    fn restore(&mut self, (locals, operands, depth): (usize, usize, u32)) {
        (self.locals.top, self.depth) = (locals, depth);
        self.operands.truncate(operands);
    }
}

/// The evaluator with a meter, which the engine needs to hold apart.
pub(crate) struct Glued<'e> {
    evaluator: Evaluator<'e>,
    meter: Meter,
    /// What the type of a term depends on in each entry of the context: a variable, or an [ascription](Form::Ascription).
    context: Vec<Value>,
}

impl<'e> Glued<'e> {
    pub fn new(common: Common<'e>, plan: Plan, techniques: Techniques) -> Self {
        let terms = &common.export.terms;
        let mut heap = Heap::default();
        heap.is_sparing = !techniques.interns;
        let evaluator = Evaluator {
            common,
            techniques,
            plan,
            code: Code { export: terms, read_back: Terms::after(terms), prunes: techniques.prunes },
            heap,
            locals: Locals::default(),
            operands: Vec::new(),
            depth: 0,
            idle_engines: Vec::new(),
            marks: FxHashMap::default(),
            masks: FxHashMap::default(),
        };
        Self { evaluator, meter: Meter::default(), context: Vec::new() }
    }

    #[inline]
    fn force(&mut self, value: Value) -> Result<Value> {
        self.evaluator.force(value, &mut self.meter)
    }
}

impl<'e> Types<'e> for Glued<'e> {
    type Value = Value;
    type Key = Value;

    #[inline]
    fn common(&mut self) -> (&mut Common<'e>, &mut Meter) {
        (&mut self.evaluator.common, &mut self.meter)
    }

    fn begin(&mut self, may_keep: bool) {
        self.context.clear();
        let evaluator = &mut self.evaluator;
        evaluator.restore((0, 0, 0));
        evaluator.idle_engines.iter_mut().for_each(|engine| engine.begin_command());
        if !may_keep || evaluator.heap.bytes() > evaluator.techniques.arena {
            evaluator.empty_arena();
        }
    }

    #[inline]
    fn push(&mut self, value: Value, ty: Value) -> Result<()> {
        let heap = &self.evaluator.heap;
        let has_type = matches!(heap[value].form, Form::Variable(_)) && heap.items(value) == [ty];
        self.context.push(match has_type {
            true => value,
            false => self.evaluator.make(Form::Ascription, &[value, ty], &mut self.meter)?,
        });
        self.evaluator.locals.push(value, &mut self.meter)
    }

    fn truncate(&mut self, length: usize) {
        self.context.truncate(length);
        self.evaluator.locals.top = length;
    }

    #[inline]
    fn evaluate(&mut self, term: TermId, instance: Instance) -> Result<Value> {
        self.evaluator.argument(term, instance, &mut self.meter)
    }

    #[inline]
    fn key(&mut self, term: TermId, instance: Instance) -> Result<Option<Value>> {
        let is_remembered =
            self.evaluator.techniques.remembers_types && self.evaluator.code.get(term).is_shared();
        if !is_remembered {
            return Ok(None);
        }
        self.evaluator.key(term, instance, &self.context, &mut self.meter).map(Some)
    }

    #[inline]
    fn recall(&self, key: Value) -> Option<Value> {
        self.evaluator.heap[key].ty
    }

    #[inline]
    fn remember(&mut self, key: Value, ty: Value) {
        self.evaluator.heap[key].ty = Some(ty);
    }

    fn variable(&mut self, level: u32, ty: Value) -> Result<Value> {
        self.evaluator.make(Form::Variable(level), &[ty], &mut self.meter)
    }

    fn sort(&mut self, universe: Universe) -> Result<Value> {
        self.evaluator.make(Form::Sort(universe), &[], &mut self.meter)
    }

    fn constant(&mut self, constant: ConstantId, universes: UniverseList) -> Result<Value> {
        self.evaluator.constant(constant, universes, self.evaluator.operands.len(), &mut self.meter)
    }

    fn apply(&mut self, function: Value, arguments: &[Value]) -> Result<Value> {
        self.evaluator.apply_to(function, arguments, &mut self.meter)
    }

    fn project(&mut self, structure: ConstantId, field: u32, subject: Value) -> Result<Value> {
        self.evaluator.project(
            structure,
            field,
            subject,
            self.evaluator.operands.len(),
            &mut self.meter,
        )
    }

    fn function_type(&mut self, name: Name, variable: Value, body: Value) -> Result<Value> {
        self.evaluator.function_type(name, variable, body, &mut self.meter)
    }

    #[inline]
    fn shape(&mut self, value: Value) -> Result<Shape<Value>> {
        let value = self.force(value)?;
        let Evaluator { heap, code, .. } = &self.evaluator;
        Ok(match (heap[value].form, heap.items(value)) {
            (Form::Sort(universe), _) => Shape::Sort(universe),
            (Form::Constant(constant, universes), _) => Shape::Constant(constant, universes),
            (Form::Variable(level), _) => Shape::Variable(level),
            (Form::Projection(structure, field), &[.., subject]) => {
                Shape::Projection { structure, field, subject }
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
        let heap = &self.evaluator.heap;
        let others = match heap[value].form {
            Form::Constant(..) => 0,
            Form::Variable(_) | Form::Projection(..) => 1,
            _ => return Ok(Vec::new()),
        };
        Ok(heap.items(value).iter().rev().skip(others).copied().collect())
    }

    #[inline]
    fn domain(&mut self, head: Value, binder: Binder) -> Result<Option<Value>> {
        let head = self.force(head)?;
        let is_binder =
            matches!(self.evaluator.heap[head].form, Form::Bind(found, ..) if found == binder);
        is_binder.then(|| self.evaluator.domain(head, &mut self.meter)).transpose()
    }

    #[inline]
    fn is_dependent(&mut self, binder: Value) -> Result<bool> {
        let binder = self.force(binder)?;
        let (.., body) = self.evaluator.parts_of(binder)?;
        Ok(self.evaluator.code.free(body).nearest() == Some(0))
    }

    #[inline]
    fn instantiate(&mut self, binder: Value, argument: Value) -> Result<Value> {
        let binder = self.force(binder)?;
        self.evaluator.instantiate(binder, argument, &mut self.meter)
    }

    #[inline]
    fn head(&mut self, value: Value) -> Result<Value> {
        self.evaluator.head(value, &mut self.meter)
    }

    #[inline]
    fn type_of(&mut self, value: Value) -> Result<Value> {
        self.evaluator.type_of(value, &mut self.meter)
    }

    #[inline]
    fn are_equal(&mut self, left: Value, right: Value) -> Result<bool> {
        self.evaluator.are_equal(left, right, &mut self.meter)
    }
}
