//! The checker's types, held as cells. A value means the same in every scope, so nothing is ever shifted.

use super::evaluator::{Closure, Quoter, Ref, Shape};
use super::state::Glued;
use nbe_core::{At, Code, Form, Handle, Head, Level, Meter, Node, Result, Tree, Types};
use std::num::NonZeroU32;

/// The parts of a value that a message shows, and that a `where` may hold before it is normalised.
const PARTS_SHOWN: u32 = 1 << 12;
const PARTS_QUOTED: u32 = 1 << 16;

#[inline(always)]
fn held(cell: Ref) -> Handle {
    Handle(cell.0.get(), cell.1)
}

#[inline(always)]
fn cell(held: &Handle) -> Ref {
    NonZeroU32::new(held.0).map_or(Ref::STAR, |position| Ref(position, held.1))
}

impl Glued {
    fn length(&self) -> Level {
        Level(self.machine.scope().globals.0 + self.locals.len() as u32)
    }

    #[inline(always)]
    fn instance(&mut self, family: &Handle, argument: Ref) -> Handle {
        held(match self.machine.heap[cell(family)] {
            Shape::Pi(family, _) | Shape::Sigma(family, _) => {
                self.machine.codomain(family, argument)
            }
            Shape::Lambda(eliminator) => self.machine.motive(eliminator, argument),
            _ => cell(family),
        })
    }
}

impl Types for Glued {
    type Held = Handle;

    fn code(&self) -> &Code {
        &self.machine.code
    }

    fn code_mut(&mut self) -> &mut Code {
        &mut self.machine.code
    }

    fn begin(&mut self, meter: &Meter) {
        self.begin_command(meter);
    }

    fn declare(&mut self, ty: At, value: Option<At>, meter: &mut Meter) -> Result<()> {
        meter.spend(2).map(|()| self.machine.declare(ty, value))
    }

    fn type_of(&mut self, global: Level, _: &mut Meter) -> Result<Handle> {
        Ok(held(self.machine.type_of_global(global)))
    }

    fn bind(&mut self, ty: &Handle, value: Option<At>) {
        let (ty, level) = (cell(ty), self.length());
        let local = match value.map(|value| self.machine.delay(value, self.environment)) {
            Some(value) => self.machine.heap.add(Shape::Definition { value, ty, level }),
            None => self.machine.variable(level, Some(ty)),
        };
        self.locals.push(local);
        self.environment = self.machine.heap.extend(self.environment, local);
    }

    fn unbind(&mut self) {
        self.locals.pop();
        self.environment = self.machine.heap.outer(self.environment);
    }

    fn hold(&mut self, term: At) -> Handle {
        held(match self.machine.code.form(term) {
            // The checker's own environment is an array too.
            Form::Node(Node::Var(index)) => self.locals[self.locals.len() - 1 - index.0 as usize],
            _ => self.machine.delay(term, self.environment),
        })
    }

    fn hold_motive(&mut self, at: At) -> Handle {
        held(self.machine.heap.add(Shape::Lambda(Closure { at, environment: self.environment })))
    }

    fn constant(&mut self, node: Node) -> Handle {
        held(self.machine.heap.constant(node))
    }

    fn first(&mut self, pair: &Handle) -> Handle {
        held(self.machine.heap.eliminated(cell(pair), Ref::FST))
    }

    fn weaken(&mut self, held: &Handle, _: u32, _: &mut Meter) -> Result<Handle> {
        Ok(*held)
    }

    /// A value holds the definitions that it uses.
    fn strengthen(&mut self, held: &Handle, _: At, _: &mut Meter) -> Result<Handle> {
        Ok(*held)
    }

    fn instantiate(
        &mut self,
        family: &Handle,
        argument: &Handle,
        meter: &mut Meter,
    ) -> Result<Handle> {
        meter.spend(2).map(|()| self.instance(family, cell(argument)))
    }

    fn open(&mut self, family: &Handle) -> Handle {
        self.instance(family, self.locals[self.locals.len() - 1])
    }

    fn head(&mut self, ty: &mut Handle, meter: &mut Meter) -> Result<Head<Handle>> {
        let head = match self.machine.heap.known(cell(ty)) {
            Some(value) if !self.machine.heap[value].is_glued() => value,
            _ => {
                let head = self.compute_head(cell(ty), meter)?;
                // The type keeps its names, unless another evaluator found its head.
                if !self.machine.has_head(cell(ty)) {
                    *ty = held(head);
                }
                head
            }
        };
        Ok(match self.machine.heap[head] {
            Shape::Pi(..) => Head::Pi(held(self.machine.domain(head)), held(head)),
            Shape::Sigma(..) => Head::Sigma(held(self.machine.domain(head)), held(head)),
            Shape::Singleton { element, tag } => Head::Singleton(held(element), held(tag)),
            Shape::Prf(content) => Head::Prf(held(content)),
            Shape::Constant(node) => Head::Constant(node),
            _ => Head::Neutral,
        })
    }

    fn is_written_singleton(&self, ty: &Handle) -> bool {
        let Self { machine, .. } = self;
        machine.code.has_singletons()
            && machine
                .written(cell(ty))
                .is_some_and(|text| machine.code.form(text.at) == Form::Node(Node::Singleton))
    }

    /// Conversion may well need no head at all.
    fn equal_early(
        &mut self,
        left: &Handle,
        right: &Handle,
        meter: &mut Meter,
    ) -> Result<Option<bool>> {
        self.are_equal(cell(left), cell(right), Ref::UNIVERSE, meter).map(Some)
    }

    fn equal(
        &mut self,
        left: &Handle,
        right: &Handle,
        ty: Option<&Handle>,
        meter: &mut Meter,
    ) -> Result<bool> {
        self.are_equal(cell(left), cell(right), ty.map_or(Ref::UNIVERSE, cell), meter)
    }

    fn quote(&mut self, ty: &Handle, meter: &mut Meter) -> Result<Tree> {
        let mut quoter = Quoter::new(&self.machine, &self.locals, PARTS_QUOTED);
        let quoted = quoter.quote(cell(ty));
        if quoter.is_whole {
            return Ok(quoted);
        }
        let normal = self.machine.read_back(cell(ty), Some(Ref::UNIVERSE), self.length(), meter)?;
        Tree::from_term(&normal, meter)
    }

    fn show(&mut self, held: &Handle) -> Tree {
        Quoter::new(&self.machine, &self.locals, PARTS_SHOWN).quote(cell(held))
    }
}
