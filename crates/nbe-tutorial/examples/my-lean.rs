//! `nbe`, with one more evaluator for Lean: closures, thunks, and the host's stack.

use nbe_kernel::export::{ConstantId, Role, TermId};
use nbe_lean::closed::{Computer, Program, Term, UBig};
use nbe_meter::{Error, Meter, Result, deeper};
use std::cell::OnceCell;
use std::rc::Rc;

#[derive(Clone)]
enum Value {
    Number(UBig),
    Closure(TermId, Environment),
    /// A constant on its arguments: a constructor, or anything that waits for more.
    Call(ConstantId, Vec<Thunk>),
}

/// The values of the de Bruijn indices, from the farthest.
type Environment = Vec<Thunk>;

struct Delayed(Option<(TermId, Environment)>, OnceCell<Value>);
type Thunk = Rc<Delayed>;

/// A long list is a deep value.
impl Drop for Delayed {
    fn drop(&mut self) {
        deeper(|| drop((self.0.take(), self.1.take())));
    }
}

/// What stands for all that it leaves to `glued`: K, quotients, texts, and whatever is stuck.
const GIVE_UP: Error = Error::Unsupported;

struct Run<'a>(&'a Program<'a>, &'a mut Meter);

impl Run<'_> {
    fn force(&mut self, thunk: &Thunk) -> Result<Value> {
        if let (Some((term, environment)), None) = (&thunk.0, thunk.1.get()) {
            _ = thunk.1.set(self.evaluate(*term, environment)?);
        }
        thunk.1.get().cloned().ok_or(GIVE_UP)
    }

    fn evaluate(&mut self, term: TermId, environment: &[Thunk]) -> Result<Value> {
        self.1.spend(1 + environment.len() as u32)?;
        let delay = |term| Rc::new(Delayed(Some((term, environment.to_vec())), OnceCell::new()));
        deeper(|| match self.0.term(term) {
            Term::Variable(index) => {
                self.force(environment.iter().nth_back(index as usize).ok_or(GIVE_UP)?)
            }
            Term::Number(place) => Ok(Value::Number(self.0.number(place).clone())),
            Term::Lambda(body) => Ok(Value::Closure(body, environment.to_vec())),
            Term::Let(value, body) => self.evaluate(body, &[environment, &[delay(value)]].concat()),
            Term::Constant(constant) => self.call(constant, Vec::new()),
            Term::Apply(function, argument) => {
                let function = self.evaluate(function, environment)?;
                self.apply(function, &[delay(argument)])
            }
            Term::Project(_, field, subject) => {
                let subject = self.evaluate(subject, environment)?;
                let (_, fields) = self.take_apart(subject)?;
                self.force(fields.get(field as usize).ok_or(GIVE_UP)?)
            }
            Term::Text(_) | Term::Unknown => Err(GIVE_UP),
        })
    }

    fn apply(&mut self, function: Value, arguments: &[Thunk]) -> Result<Value> {
        arguments.chunks(1).try_fold(function, |function, argument| match function {
            Value::Closure(body, environment) => {
                self.evaluate(body, &[&environment, argument].concat())
            }
            Value::Call(constant, earlier) => self.call(constant, [&earlier, argument].concat()),
            Value::Number(_) => Err(GIVE_UP),
        })
    }

    fn call(&mut self, constant: ConstantId, arguments: Vec<Thunk>) -> Result<Value> {
        let export = self.0.export;
        let naturals =
            export.builtins.naturals.map(|it| [it.zero, it.successor].map(|it| it == constant));
        match (&export[constant].role, export[constant].primitive, naturals, &arguments[..]) {
            (_, _, Some([true, _]), _) => Ok(Value::Number(UBig::ZERO)),
            (_, _, Some([_, true]), [less]) => Ok(Value::Number(self.number(less)? + 1u8)),
            (_, Some(operation), _, [left, right]) => {
                let result =
                    operation.on_numbers(&self.number(left)?, &self.number(right)?, self.1)?;
                Ok(match export.builtins.booleans.filter(|_| operation.is_test()) {
                    Some([no, yes]) => {
                        Value::Call(if result.is_zero() { no } else { yes }, Vec::new())
                    }
                    None => Value::Number(result),
                })
            }
            (&(Role::Definition(value, _) | Role::Theorem(value)), None, ..) => {
                self.evaluate(value, &[])
            }
            (Role::Recursor(recursor), .., [.., major])
                if arguments.len() > recursor.major() as usize =>
            {
                let major = self.force(major)?;
                let (place, fields) = self.take_apart(major)?;
                let rule = self.evaluate(recursor.rules.get(place).ok_or(GIVE_UP)?.value, &[])?;
                self.apply(rule, &[&arguments[..recursor.prefix() as usize], &fields].concat())
            }
            _ => Ok(Value::Call(constant, arguments)),
        }
    }

    fn number(&mut self, thunk: &Thunk) -> Result<UBig> {
        if let Value::Number(number) = self.force(thunk)? { Ok(number) } else { Err(GIVE_UP) }
    }

    /// The place of a constructor, and its fields.
    fn take_apart(&self, value: Value) -> Result<(usize, Vec<Thunk>)> {
        match value {
            Value::Number(number) if number.is_zero() => Ok((0, Vec::new())),
            Value::Number(number) => {
                Ok((1, vec![Rc::new(Delayed(None, Value::Number(number - 1u8).into()))]))
            }
            Value::Call(constant, arguments) => {
                let constructor = self.0.export.constructor(constant).ok_or(GIVE_UP)?;
                let fields = arguments.into_iter().skip(constructor.parameters as usize);
                Ok((constructor.place as usize, fields.collect()))
            }
            Value::Closure(..) => Err(GIVE_UP),
        }
    }
}

#[derive(Default)]
struct Closures;

impl Computer for Closures {
    fn compute(
        &mut self,
        program: &Program,
        term: TermId,
        meter: &mut Meter,
    ) -> Result<Option<UBig>> {
        let mut run = Run(program, meter);
        let answer = run.evaluate(term, &[]).and_then(|value| match value {
            Value::Number(number) => Ok(number),
            constructor => Ok(run.take_apart(constructor)?.0.into()),
        });
        if answer == Err(GIVE_UP) { Ok(None) } else { answer.map(Some) }
    }
}

fn main() -> Result<std::process::ExitCode, nbe_lean::BadName> {
    nbe_lean::register_computer::<Closures>("closures")?;
    Ok(nbe_cli::main())
}
