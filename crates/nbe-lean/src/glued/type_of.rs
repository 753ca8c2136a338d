//! The types of values, which conversion needs. A variable carries its type, so there is no context.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::export::{Binder, ConstantId, Term};
use nbe_kernel::universes::{Universe, UniverseList};
use nbe_meter::{Error, Expected, Meter, Result, deeper};
use smallvec::SmallVec;

impl Machine<'_> {
    /// The type of a value that is no lambda.
    #[inline]
    pub fn type_of(&mut self, value: Value, meter: &mut Meter) -> Result<Value> {
        let value = self.force(value, meter)?;
        if let Some(ty) = self.heap[value].ty {
            return Ok(ty);
        }
        let ty = deeper(|| self.work_out_type(value, meter))?;
        self.heap[value].ty = Some(ty);
        Ok(ty)
    }

    fn work_out_type(&mut self, value: Value, meter: &mut Meter) -> Result<Value> {
        let export = self.common.export;
        let items: SmallVec<[Value; 12]> = self.heap.items(value).into();
        let named = |ty: Option<ConstantId>| {
            ty.map(|ty| Form::Constant(ty, UniverseList::EMPTY)).ok_or(Error::IllScoped)
        };
        let form = match (self.heap[value].form, &items[..]) {
            (Form::Constant(constant, universes), []) => {
                return self.call(
                    export[constant].ty,
                    constant,
                    universes,
                    self.operands.len(),
                    meter,
                );
            }
            (form @ (Form::Constant(..) | Form::Variable(_) | Form::Projection(..)), items) => {
                return self.type_of_spine(form, items, meter);
            }
            (Form::Sort(universe), _) => {
                Form::Sort(self.common.universes.successor(universe, meter)?)
            }
            (Form::Bind(Binder::Pi, ..), _) => {
                let domain = self.domain(value, meter)?;
                let variable =
                    self.make(Form::Variable(self.heap[value].reach), &[domain], meter)?;
                let body = self.instantiate(value, variable, meter)?;
                let (domain, body) =
                    (self.universe_of(domain, meter)?, self.universe_of(body, meter)?);
                Form::Sort(self.common.universes.impredicative_max(domain, body, meter)?)
            }
            (Form::Word(..) | Form::Big(_), _) => {
                named(export.builtins.naturals.map(|naturals| naturals.ty))?
            }
            (Form::Text(_), _) => named(export.builtins.spelling.map(|spelling| spelling.string))?,
            _ => return Err(Expected::Neutral.into()),
        };
        self.make(form, &[], meter)
    }

    /// The type of the neutral value that has this form and these items.
    pub fn type_of_spine(
        &mut self,
        form: Form,
        items: &[Value],
        meter: &mut Meter,
    ) -> Result<Value> {
        let (ty, arguments) = match (form, items) {
            (Form::Constant(..), arguments) => {
                let function = self.make(form, &[], meter)?;
                (self.type_of(function, meter)?, arguments)
            }
            (Form::Variable(_), [arguments @ .., ty]) => (*ty, arguments),
            (Form::Projection(structure, field), [arguments @ .., subject]) => {
                (self.type_of_field(structure, field, *subject, meter)?, arguments)
            }
            _ => return Err(Expected::Neutral.into()),
        };
        self.type_after(ty, arguments, meter)
    }

    /// The type of a function's result, given its type and its arguments from the last. It makes no closure between two
    /// binders that are written together.
    fn type_after(
        &mut self,
        mut ty: Value,
        mut arguments: &[Value],
        meter: &mut Meter,
    ) -> Result<Value> {
        while !arguments.is_empty() {
            let head = self.head(ty, meter)?;
            let Form::Bind(Binder::Pi, mut term, instance) = self.heap[head].form else {
                return Err(Expected::Function.into());
            };
            let top = self.locals.top;
            self.enter(head, term, meter)?;
            while let Term::Bind { binder: Binder::Pi, body, .. } = self.code.get(term).term
                && let [later @ .., first] = arguments
            {
                meter.spend(1)?;
                self.locals.push(*first, meter)?;
                (term, arguments) = (body, later);
            }
            ty = self.evaluate(term, instance, meter)?;
            self.locals.top = top;
        }
        Ok(ty)
    }

    fn type_of_field(
        &mut self,
        structure: ConstantId,
        field: u32,
        subject: Value,
        meter: &mut Meter,
    ) -> Result<Value> {
        let ty = self.type_of(subject, meter)?;
        let ty = self.head(ty, meter)?;
        let earlier = (0..field)
            .rev()
            .map(|earlier| self.project(structure, earlier, subject, self.operands.len(), meter));
        let earlier: SmallVec<[Value; 12]> = earlier.collect::<Result<_>>()?;
        let rest = self.type_of_constructor(structure, ty, &earlier, meter)?;
        let rest = self.head(rest, meter)?;
        self.domain(rest, meter)
    }

    /// The type of the only constructor of the head `ty`, once it has its parameters and these fields, from the last.
    pub fn type_of_constructor(
        &mut self,
        structure: ConstantId,
        ty: Value,
        fields: &[Value],
        meter: &mut Meter,
    ) -> Result<Value> {
        let (Form::Constant(found, universes), Some((constant, constructor))) =
            (self.heap[ty].form, self.common.export.only_constructor(structure))
        else {
            return Err(Expected::Pair.into());
        };
        let indices = self.heap[ty]
            .length
            .checked_sub(constructor.parameters)
            .filter(|_| found == structure)
            .ok_or(Expected::Pair)?;
        let mut arguments: SmallVec<[Value; 12]> = fields.into();
        arguments.extend_from_slice(&self.heap.items(ty)[indices as usize..]);
        let constructor = self.make(Form::Constant(constant, universes), &[], meter)?;
        let telescope = self.type_of(constructor, meter)?;
        self.type_after(telescope, &arguments, meter)
    }

    pub fn universe_of(&mut self, ty: Value, meter: &mut Meter) -> Result<Universe> {
        let sort = self.type_of(ty, meter)?;
        let sort = self.head(sort, meter)?;
        let Form::Sort(universe) = self.heap[sort].form else { return Err(Expected::Type.into()) };
        Ok(universe)
    }
}
