//! Which values are proofs: by their types, by a mark on their head, or by a mask on the function that takes them.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::export::{Binder, ConstantId, Role};
use nbe_kernel::universes::{Universe, UniverseList};
use nbe_meter::{Meter, Result};

/// Which of the first 64 parameters of a constant take proofs.
#[derive(Clone, Copy, Default)]
pub(super) struct Mask(u64);

impl Mask {
    pub fn has(self, parameter: usize) -> bool {
        parameter < 64 && self.0 >> parameter & 1 == 1
    }
}

impl Machine<'_> {
    /// Whether a value that is no lambda and no thunk is a proof.
    #[inline]
    pub fn is_proof(&mut self, value: Value, meter: &mut Meter) -> Result<bool> {
        let has_marks = self.techniques.irrelevance.has_marks();
        let ty = match (self.heap[value].form, self.heap.items(value)) {
            (Form::Constant(constant, universes), _) if has_marks => {
                return self.mark(constant, universes, meter);
            }
            (Form::Variable(_), &[.., ty]) if has_marks => ty,
            (Form::Constant(..) | Form::Variable(_) | Form::Projection(..), _) => {
                self.type_of(value, meter)?
            }
            _ => return Ok(false),
        };
        Ok(self.universe_of(ty, meter)? == Universe::ZERO)
    }

    /// Whether a constant is a proof, in these universes.
    fn mark(
        &mut self,
        constant: ConstantId,
        universes: UniverseList,
        meter: &mut Meter,
    ) -> Result<bool> {
        match self.common.export[constant].role {
            Role::Theorem(..) => return Ok(true),
            Role::Inductive(_) => return Ok(false),
            _ => {}
        }
        if let Some(&mark) = self.marks.get(&(constant, universes)) {
            return Ok(mark);
        }
        let value = self.make(Form::Constant(constant, universes), &[], meter)?;
        let ty = self.type_of(value, meter)?;
        let mark = self.universe_of(ty, meter)? == Universe::ZERO;
        self.marks.insert((constant, universes), mark);
        Ok(mark)
    }

    /// Works out the mask of a constant that is the head of both values, from the binders that its type begins with.
    pub fn make_mask(&mut self, left: Value, right: Value, meter: &mut Meter) -> Result<()> {
        let form @ Form::Constant(constant, universes) = self.heap[left].form else {
            return Ok(());
        };
        if self.heap[right].form != form || self.masks.contains_key(&(constant, universes)) {
            return Ok(());
        }
        let (mut ty, mut mask) = (self.type_of_spine(form, &[], meter)?, Mask::default());
        for parameter in 0..64 {
            let Form::Bind(Binder::Pi, ..) = self.heap[ty].form else { break };
            let domain = self.domain(ty, meter)?;
            mask.0 |= u64::from(self.universe_of(domain, meter)? == Universe::ZERO) << parameter;
            let variable = self.make(Form::Variable(parameter), &[domain], meter)?;
            ty = self.instantiate(ty, variable, meter)?;
        }
        self.masks.insert((constant, universes), mask);
        Ok(())
    }

    /// The mask of the head of a value, if one has been made.
    pub fn mask_of(&self, value: Value) -> Mask {
        let Form::Constant(constant, universes) = self.heap[value].form else {
            return Mask::default();
        };
        self.masks.get(&(constant, universes)).copied().unwrap_or_default()
    }
}
