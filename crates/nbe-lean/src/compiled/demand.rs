//! What is sure to be needed is computed at once, with no thunk. So a loop with an accumulator runs in constant space.
//!
//! To compute too much could cost time, or get stuck and give up. It could not change an answer.

use super::Optimiser;
use crate::machine::expr::{Code, Expr, Lambda, Variable};
use nbe_meter::{Meter, Result, deeper};
use rustc_hash::{FxHashMap, FxHashSet};

/// The variables whose heads are computed whenever that of some code is. `None` is all, for code that is stuck.
type Demand = Option<FxHashSet<Variable>>;

fn both(left: Demand, right: Demand) -> Demand {
    let (mut left, mut right) = (left?, right?);
    if left.len() < right.len() {
        std::mem::swap(&mut left, &mut right);
    }
    left.extend(right);
    Some(left)
}

fn either(left: Demand, right: Demand) -> Demand {
    match (left, right) {
        (Some(left), Some(right)) => Some(&left & &right),
        (left, right) => left.or(right),
    }
}

fn has(demand: &Demand, variable: &Variable) -> bool {
    demand.as_ref().is_some_and(|demand| demand.contains(variable))
}

/// The code with what is eager marked, and if it is a function, which of its parameters it needs.
pub(super) fn mark(
    optimiser: &Optimiser,
    code: &Code,
    meter: &mut Meter,
) -> Result<(Code, Vec<bool>)> {
    Marker { optimiser, functions: FxHashMap::default(), meter }.function(code)
}

struct Marker<'a> {
    optimiser: &'a Optimiser,
    /// For each local function, which of its parameters it needs.
    functions: FxHashMap<Variable, Vec<bool>>,
    meter: &'a mut Meter,
}

impl Marker<'_> {
    /// Marks code that may not be computed, and says which parameters it needs if it is a lambda.
    fn function(&mut self, code: &Code) -> Result<(Code, Vec<bool>)> {
        let Expr::Lambda(lambda @ Lambda { own, parameters, .. }) = &**code else {
            return Ok((self.mark(code)?.0, Vec::new()));
        };
        // A recursive function is supposed to need all, until its body shows that it does not. An earlier pass may have.
        let earlier = own.and_then(|own| self.functions.get(&own).cloned());
        let mut supposed = earlier.unwrap_or_else(|| vec![true; parameters.len()]);
        loop {
            self.functions.extend(own.map(|own| (own, supposed.clone())));
            let (body, demand) = self.mark(&lambda.body)?;
            let found = Vec::from_iter(
                parameters
                    .iter()
                    .zip(&supposed)
                    .map(|(it, supposed)| *supposed && has(&demand, it)),
            );
            if own.is_none() || found == supposed {
                return Ok((Expr::Lambda(lambda.with_body(body)).into(), found));
            }
            supposed = found;
        }
    }

    fn mark(&mut self, code: &Code) -> Result<(Code, Demand)> {
        self.meter.spend(8)?;
        deeper(|| self.mark_node(code))
    }

    /// Marks a part that is needed or not, and adds what it then needs to a demand.
    fn part(&mut self, code: &Code, is_needed: bool, demand: &mut Demand) -> Result<Code> {
        let (code, its_demand) = self.mark(code)?;
        if !is_needed {
            return Ok(code);
        }
        // What is unknown is a value like any other here, unless its head is looked at.
        *demand = both(demand.take(), its_demand.or(Some(FxHashSet::default())));
        Ok(if code.is_atom() { code } else { Expr::Eager(code).into() })
    }

    fn mark_node(&mut self, code: &Code) -> Result<(Code, Demand)> {
        let mut demand = Some(FxHashSet::default());
        let expr = match &**code {
            Expr::Unknown => return Ok((code.clone(), None)),
            Expr::Variable(variable) => {
                return Ok((code.clone(), Some(FxHashSet::from_iter([*variable]))));
            }
            Expr::Global(_) | Expr::Number(_) | Expr::Eager(_) => {
                return Ok((code.clone(), demand));
            }
            Expr::Lambda(_) => return Ok((self.function(code)?.0, demand)),
            Expr::Make(tag, fields) => {
                let fields = fields.iter().map(|field| self.part(field, false, &mut demand));
                Expr::Make(*tag, fields.collect::<Result<_>>()?)
            }
            Expr::Arithmetic(primitive, [left, right]) => Expr::Arithmetic(
                *primitive,
                [self.part(left, true, &mut demand)?, self.part(right, true, &mut demand)?],
            ),
            Expr::Same([left, right]) => Expr::Same([
                self.part(left, true, &mut demand)?,
                self.part(right, true, &mut demand)?,
            ]),
            Expr::Let(variable, value, body) if matches!(**value, Expr::Lambda(_)) => {
                let (value, parameters) = self.function(value)?;
                self.functions.insert(*variable, parameters);
                let (body, demand) = self.mark(body)?;
                return Ok((Expr::Let(*variable, value, body).into(), demand));
            }
            Expr::Let(variable, value, body) => {
                let (body, mut demand) = self.mark(body)?;
                let value = self.part(value, has(&demand, variable), &mut demand)?;
                return Ok((Expr::Let(*variable, value, body).into(), demand));
            }
            Expr::Apply(function, arguments) => {
                let (function, parameters) = self.callee(function, &mut demand)?;
                let is_needed = |place| {
                    parameters.len() <= arguments.len() && parameters.get(place) == Some(&true)
                };
                let arguments = arguments
                    .iter()
                    .enumerate()
                    .map(|(place, it)| self.part(it, is_needed(place), &mut demand));
                Expr::Apply(function, arguments.collect::<Result<_>>()?)
            }
            Expr::Case(case) => {
                let (mut bodies, mut in_all) = (Vec::new(), None);
                for branch in &case.branches {
                    let (body, demand) = self.mark(&branch.body)?;
                    self.meter.spend(demand.as_ref().map_or(0, |demand| demand.len() as u32))?;
                    bodies.push(body);
                    in_all = either(in_all, demand);
                }
                let subject = self.part(&case.subject, true, &mut in_all)?;
                return Ok((case.with(subject, bodies), in_all));
            }
        };
        Ok((expr.into(), demand))
    }

    /// Marks what is called, and says which parameters it needs, as far as that is known.
    fn callee(&mut self, function: &Code, demand: &mut Demand) -> Result<(Code, Vec<bool>)> {
        let parameters = match &**function {
            Expr::Lambda(_) => return self.function(function),
            Expr::Variable(variable) => self.functions.get(variable).cloned(),
            Expr::Global(global) => self
                .optimiser
                .definitions
                .get(global)
                .and_then(|it| Some(it.as_ref()?.demands.clone())),
            _ => None,
        };
        Ok((self.part(function, true, demand)?, parameters.unwrap_or_default()))
    }
}
