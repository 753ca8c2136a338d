//! The checker's types, held as cells. A value means the same in every scope, so nothing is ever shifted.

use super::evaluator::{Closure, Quoter, Ref, Shape};
use super::state::Glued;
use nbe_core::{At, Code, Handle, Head, Level, Meter, Result, Subject, Tree, Types};
use std::num::NonZeroU32;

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
}

impl Types for Glued {
    type Held = Handle;

    fn code(&mut self) -> &mut Code {
        &mut self.machine.code
    }

    fn begin(&mut self, meter: &Meter) {
        self.begin_command(meter);
    }

    fn declare(&mut self, ty: At, value: Option<At>, meter: &mut Meter) -> Result<()> {
        meter.spend(2).map(|()| self.machine.declare(ty, value))
    }

    fn name(&mut self, name: &str) {
        if let Some(newest) = self.machine.globals.last_mut() {
            newest.name = name.into();
        }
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

    fn hold(&mut self, subject: Subject<Handle>) -> Handle {
        let Self { machine, locals, environment, .. } = self;
        held(match subject {
            Subject::Term(term) => match machine.code.local(term) {
                // The checker's own environment is an array too.
                Some(index) => locals[locals.len() - 1 - index.0 as usize],
                None => machine.delay(term, *environment),
            },
            Subject::Motive(at) => {
                machine.heap.add(Shape::Lambda(Closure { at, environment: *environment }))
            }
            Subject::Constant(node) => machine.heap.constant(node),
            Subject::First(pair) => machine.heap.eliminated(cell(&pair), Ref::FST),
        })
    }

    fn instantiate(
        &mut self,
        family: &Handle,
        argument: Option<&Handle>,
        meter: &mut Meter,
    ) -> Result<Handle> {
        let argument = match argument {
            Some(argument) => meter.spend(2).map(|()| cell(argument))?,
            None => self.locals[self.locals.len() - 1],
        };
        Ok(held(match self.machine.heap[cell(family)] {
            Shape::Pi(family, _) | Shape::Sigma(family, _) => {
                self.machine.codomain(family, argument)
            }
            Shape::Lambda(eliminator) => self.machine.motive(eliminator, argument),
            _ => cell(family),
        }))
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

    fn equal(
        &mut self,
        left: &Handle,
        right: &Handle,
        ty: Option<&Handle>,
        meter: &mut Meter,
    ) -> Result<bool> {
        self.are_equal(cell(left), cell(right), ty.map_or(Ref::UNIVERSE, cell), meter)
    }

    fn quote(&mut self, held: &Handle, most_parts: u32) -> Tree {
        Quoter::new(&self.machine, &self.locals, most_parts).quote(cell(held))
    }

    fn normalise(&mut self, ty: &Handle, meter: &mut Meter) -> Result<Tree> {
        let normal = self.machine.read_back(cell(ty), Some(Ref::UNIVERSE), self.length(), meter)?;
        Tree::from_term(&normal, meter)
    }
}
