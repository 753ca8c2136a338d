//! The parts of a closure: its domain, and its body at an argument.

use super::Machine;
use super::heap::{Form, Value};
use nbe_kernel::export::{Term, TermId};
use nbe_kernel::universes::Instance;
use nbe_meter::{Expected, Meter, Result};

impl Machine<'_> {
    /// The term of a closure, and its domain and body.
    #[inline(always)]
    pub fn parts_of(&self, closure: Value) -> Result<(TermId, Instance, TermId, TermId)> {
        if let Form::Bind(_, term, instance) = self.heap[closure].form
            && let Term::Bind { domain, body, .. } = self.code.get(term).term
        {
            return Ok((term, instance, domain, body));
        }
        Err(Expected::Function.into())
    }

    #[inline(always)]
    pub fn domain(&mut self, closure: Value, meter: &mut Meter) -> Result<Value> {
        match self.heap[closure].next {
            Some(domain) => Ok(domain),
            None => self.evaluate_domain(closure, meter),
        }
    }

    fn evaluate_domain(&mut self, closure: Value, meter: &mut Meter) -> Result<Value> {
        let (term, instance, domain, _) = self.parts_of(closure)?;
        let top = self.locals.top;
        if self.code.get(term).mask().is_none()
            && let Some(frame) = self.frame_of(closure)
        {
            self.enter_frame(frame, domain, meter)?;
        } else {
            self.enter(closure, term, meter)?;
        }
        let domain = self.evaluate(domain, instance, meter)?;
        self.locals.top = top;
        self.heap[closure].next = Some(domain);
        Ok(domain)
    }

    #[inline(always)]
    pub fn instantiate(
        &mut self,
        closure: Value,
        argument: Value,
        meter: &mut Meter,
    ) -> Result<Value> {
        match self.bodies.get(closure.index() as u32, argument.index() as u32) {
            Some(body) => Ok(body),
            None => self.evaluate_body(closure, argument, meter),
        }
    }

    fn evaluate_body(
        &mut self,
        closure: Value,
        argument: Value,
        meter: &mut Meter,
    ) -> Result<Value> {
        let (term, instance, _, body) = self.parts_of(closure)?;
        if self.code.get(term).mask().is_none()
            && let Some(body) =
                self.body_by_frame(closure, (term, body), instance, argument, meter)?
        {
            return Ok(body);
        }
        let top = self.locals.top;
        self.enter(closure, term, meter)?;
        self.locals.push(argument, meter)?;
        let body = self.evaluate(body, instance, meter)?;
        self.locals.top = top;
        if self.techniques.caches_recent {
            self.bodies.put(closure.index() as u32, argument.index() as u32, body);
        }
        Ok(body)
    }
}
