//! Typed readback: eta-expands by the type as it writes.

use super::code::COUNT_SHIFT;
use super::machine::Machine;
use super::output::Output;
use super::value::{self, PAYLOAD_SHIFT, Value, form};
use nbe_core::{Counter, Expected, Level, Limit, Node, Result};

#[derive(Clone, Copy)]
enum Part {
    /// A value at a type. Any type, large or small, is read at `U`.
    At(Value, Value),
    /// A value at the instance of a family.
    AtInstance {
        value: Value,
        family: Value,
        index: Value,
    },
    /// A type under a binder.
    Family {
        family: Value,
        domain: Value,
    },
    /// The step of the `natrec` whose parts are at this address.
    Step(u32),
    Neutral(Value),
}

struct Reader<'a> {
    out: &'a mut Output,
    /// Each with its level, and the top of the arena when it was put off.
    tasks: Vec<(Part, Level, u32)>,
    level: Level,
    /// The variables that the value being read is still to be applied to.
    variables: Vec<Value>,
}

impl Machine<'_> {
    pub(super) fn expand(
        &mut self,
        value: Value,
        ty: Value,
        level: Level,
        out: &mut Output,
    ) -> Result<()> {
        let mut reader = Reader { out, tasks: Vec::new(), level, variables: Vec::new() };
        let mut part = Part::At(value, ty);
        while !reader.out.differs() {
            self.meter.spend(1)?;
            part = match self.read(part, &mut reader)? {
                Some(first_child) => first_child,
                None => {
                    let Some((next, level, top)) = reader.tasks.pop() else { break };
                    reader.level = level;
                    self.release(
                        top as usize,
                        reader.tasks.last().map_or(0, |task| task.2 as usize),
                    );
                    next
                }
            };
        }
        Ok(())
    }

    fn put_off_part(&mut self, part: Part, reader: &mut Reader) {
        reader.tasks.push((part, reader.level, self.store.top as u32));
        self.marks.mark = self.store.top;
    }

    fn open(&mut self, domain: Value, reader: &mut Reader) -> Result<Value> {
        self.meter.count(Counter::BinderBodies, 1);
        let level = reader.level;
        reader.level = level.next();
        self.variable(level, domain)
    }

    /// Writes the top of a part. Gives what is to be read next, and puts off the rest.
    fn read(&mut self, part: Part, reader: &mut Reader) -> Result<Option<Part>> {
        match part {
            Part::At(value, ty) => self.force(ty).and_then(|ty| self.read_value(value, ty, reader)),
            Part::AtInstance { value, family, index } => {
                self.apply(family, &[index]).and_then(|ty| self.read_value(value, ty, reader))
            }
            Part::Family { family, domain } => {
                let variable = self.open(domain, reader)?;
                self.apply(family, &[variable]).and_then(|ty| self.read_type(ty, reader))
            }
            // C4. Both variables are typed, so they expand like any other.
            Part::Step(parts) => {
                let (motive, step) = (self.field(parts as usize, 0), self.field(parts as usize, 2));
                let n = self.open(value::NAT, reader)?;
                let rest = self.apply(motive, &[n]).and_then(|ty| self.open(ty, reader))?;
                let next = self.allocate([value::SUC, n.0])?;
                reader.variables.extend([n, rest]);
                (0..2).try_for_each(|_| reader.out.push(Node::Lambda, self.meter))?;
                self.apply(motive, &[next]).and_then(|ty| self.read_value(step, ty, reader))
            }
            Part::Neutral(neutral) => self.read_neutral(neutral, reader),
        }
    }

    /// The value is evaluated only once its type is known to have more than one element, and then
    /// on all its variables at once.
    fn read_value(
        &mut self,
        mut value: Value,
        mut ty: Value,
        reader: &mut Reader,
    ) -> Result<Option<Part>> {
        while let Some((value::PI, pi)) = self.cell(ty) {
            reader.out.push(Node::Lambda, self.meter)?;
            let variable = self.open(self.field(pi, 1), reader)?;
            reader.variables.push(variable);
            ty = self.apply(self.field(pi, 2), &[variable])?;
        }
        let former = self.cell(ty);
        let only = match (former, ty.as_enumeration()) {
            (Some((value::SINGLETON, singleton)), _) => {
                reader.variables.clear();
                return Ok(Some(Part::At(self.field(singleton, 1), self.field(singleton, 2))));
            }
            (Some((value::PRF, _)), _) | (_, Some(0)) => Some(Node::Star),
            (_, Some(1)) => Some(Node::Element { index: 0, size: 1 }),
            _ => None,
        };
        if only.is_none() {
            value = if reader.variables.is_empty() {
                self.force(value)?
            } else {
                self.apply(value, &reader.variables)?
            };
        }
        reader.variables.clear();
        let leaf = match (only, former, ty.as_enumeration()) {
            (Some(element), ..) => element,
            (_, Some((value::SIGMA, sigma)), _) => {
                let (first, second) = (self.project(value, false)?, self.project(value, true)?);
                self.put_off_part(
                    Part::AtInstance { value: second, family: self.field(sigma, 2), index: first },
                    reader,
                );
                reader.out.push(Node::Pair, self.meter)?;
                return Ok(Some(Part::At(first, self.field(sigma, 1))));
            }
            _ if ty == value::UNIVERSE => return self.read_type(value, reader),
            _ if ty == value::NAT => return self.read_number(value, reader),
            (_, Some((value::NEUTRAL, _)), _) | (.., Some(_)) if self.type_of(value).is_some() => {
                return self.read_neutral(value, reader);
            }
            (.., Some(size)) => {
                Node::Element { index: value.as_element(size).ok_or(Expected::Element)?, size }
            }
            (_, Some((value::NEUTRAL, _)), _) => return Err(Expected::Neutral.into()),
            _ => return Err(Expected::Type.into()),
        };
        reader.out.push(leaf, self.meter).map(|()| None)
    }

    fn read_number(&mut self, mut value: Value, reader: &mut Reader) -> Result<Option<Part>> {
        let mut successors = 0;
        while let Some((value::SUC, suc)) = self.cell(value) {
            self.meter.spend(1)?;
            successors = Limit::Numeral.admit(u64::from(successors) + 1)?;
            value = self.force(self.field(suc, 1))?;
        }
        if let Some(numeral) = value.as_numeral() {
            return reader.out.push(Node::Numeral(numeral + successors), self.meter).map(|()| None);
        }
        self.type_of(value).ok_or(Expected::Number)?;
        self.meter.reserve(4 * successors as usize)?;
        (0..successors).try_for_each(|_| reader.out.push(Node::Suc, self.meter))?;
        self.read_neutral(value, reader)
    }

    fn read_type(&mut self, ty: Value, reader: &mut Reader) -> Result<Option<Part>> {
        let Some((kind, address)) = self.cell(ty) else {
            let node = match ty {
                value::UNIVERSE => Node::Universe,
                value::NAT => Node::Nat,
                _ => Node::Enum(ty.as_enumeration().ok_or(Expected::Type)?),
            };
            return reader.out.push(node, self.meter).map(|()| None);
        };
        let first = self.field(address, 1);
        let (node, first_type) = match kind {
            value::NEUTRAL => return self.read_neutral(ty, reader),
            value::PRF => (Node::Prf, value::UNIVERSE),
            value::SINGLETON => {
                self.put_off_part(Part::At(self.field(address, 2), value::UNIVERSE), reader);
                (Node::Singleton, self.field(address, 2))
            }
            value::PI | value::SIGMA => {
                self.put_off_part(
                    Part::Family { family: self.field(address, 2), domain: first },
                    reader,
                );
                (if kind == value::PI { Node::Pi } else { Node::Sigma }, value::UNIVERSE)
            }
            _ => return Err(Expected::Type.into()),
        };
        reader.out.push(node, self.meter).map(|()| Some(Part::At(first, first_type)))
    }

    fn read_neutral(&mut self, mut neutral: Value, reader: &mut Reader) -> Result<Option<Part>> {
        // The only subject that is no cell is the `star` of an absurd case.
        while let Some(address) = neutral.address() {
            self.meter.spend(1)?;
            let (subject, x) = (self.field(address, 2), self.store.heap[address + 3]);
            let node = match self.store.heap[address] >> PAYLOAD_SHIFT {
                form::VAR => {
                    return reader
                        .out
                        .push(Node::Var(reader.level.index_of(Level(x))?), self.meter)
                        .map(|()| None);
                }
                form::FST => Node::Fst,
                form::SND => Node::Snd,
                form::APPLY => {
                    let pi =
                        self.type_of(subject).and_then(Value::address).ok_or(Expected::Function)?;
                    self.put_off_part(Part::At(Value(x), self.field(pi, 1)), reader);
                    Node::Apply
                }
                form::NATREC => {
                    let (family, base) = (self.field(x as usize, 0), self.field(x as usize, 1));
                    self.put_off_part(Part::Neutral(subject), reader);
                    self.put_off_part(Part::Step(x), reader);
                    self.put_off_part(
                        Part::AtInstance { value: base, family, index: Value::numeral(0) },
                        reader,
                    );
                    reader.out.push(Node::NatRec, self.meter)?;
                    return Ok(Some(Part::Family { family, domain: value::NAT }));
                }
                _ => {
                    return self
                        .read_case(
                            subject,
                            x as usize,
                            self.store.heap[address + 4] as usize,
                            reader,
                        )
                        .map(Some);
                }
            };
            reader.out.push(node, self.meter)?;
            neutral = subject;
        }
        reader.out.push(Node::Star, self.meter).map(|()| None)
    }

    fn read_case(
        &mut self,
        subject: Value,
        case: usize,
        frame: usize,
        reader: &mut Reader,
    ) -> Result<Part> {
        let size = self.store.code[case] >> COUNT_SHIFT;
        let family = self.operand(self.store.code[case + 1], frame)?;
        self.put_off_part(Part::Neutral(subject), reader);
        for index in (0..size).rev() {
            let value = self.operand(self.store.code[case + 2 + index as usize], frame)?;
            self.put_off_part(
                Part::AtInstance { value, family, index: Value::element(index, size) },
                reader,
            );
        }
        reader.out.push(Node::Case(size), self.meter)?;
        Ok(Part::Family { family, domain: Value::enumeration(size) })
    }
}
