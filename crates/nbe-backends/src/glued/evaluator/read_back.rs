//! From a value to its normal form: every definition is unfolded, and the type directs eta-expansion.

use super::Machine;
use super::value::{Closure, Elimination, Ref, Shape, Work};
use nbe_core::{Builder, Counter, Expected, Level, Meter, Node, Result, Term};

enum Task {
    /// A value, and its type unless it is untyped. Any type, large or small, is read at `U`.
    At(Ref, Option<Ref>),
    Neutral(Ref),
    /// A lambda that has no value of its own.
    Lambda,
}

struct Reader<'a> {
    machine: &'a mut Machine,
    meter: &'a mut Meter,
    /// What is still to be read, last first. It stands in for recursion, as a term may be millions deep.
    pending: Vec<(Task, Level)>,
}

impl Machine {
    /// The normal form in a context of this length.
    pub fn read_back(
        &mut self,
        value: Ref,
        ty: Option<Ref>,
        level: Level,
        meter: &mut Meter,
    ) -> Result<Term> {
        let mut reader =
            Reader { machine: self, meter, pending: vec![(Task::At(value, ty), level)] };
        let mut out = Builder::default();
        while let Some((task, level)) = reader.pending.pop() {
            reader.meter.spend(2)?;
            reader.meter.make_room(&mut reader.pending, 8)?;
            let first_child = reader.pending.len();
            let node = match task {
                Task::At(value, Some(ty)) => reader.typed(value, ty, level)?,
                Task::At(value, None) => reader.untyped(value, level)?,
                Task::Neutral(neutral) => reader.neutral(neutral, level)?,
                Task::Lambda => Node::Lambda,
            };
            reader.meter.count(Counter::BinderBodies, (node.binds(0) || node.binds(1)).into());
            out.push(node)?;
            reader.pending[first_child..].reverse();
        }
        out.finish()
    }
}

impl Reader<'_> {
    fn head(&mut self, cell: Ref) -> Result<Ref> {
        self.machine.finish(self.meter, |machine| machine.head(cell))
    }

    fn then(&mut self, value: Ref, ty: Ref, level: Level) {
        self.pending.push((Task::At(value, Some(ty)), level));
    }

    fn then_motive(&mut self, eliminator: Closure, domain: Ref, level: Level) {
        let variable = self.machine.variable(level, Some(domain));
        let motive = self.machine.motive(eliminator, variable);
        self.then(motive, Ref::UNIVERSE, level.next());
    }

    fn untyped(&mut self, value: Ref, level: Level) -> Result<Node> {
        let head = self.head(value)?;
        if !matches!(self.machine.heap[head], Shape::Lambda(_)) {
            return self.neutral(head, level);
        }
        let variable = self.machine.variable(level, None);
        let body = self.machine.heap.eliminated(head, variable);
        self.pending.push((Task::At(body, None), level.next()));
        Ok(Node::Lambda)
    }

    fn typed(&mut self, mut value: Ref, ty: Ref, level: Level) -> Result<Node> {
        let mut ty = self.head(ty)?;
        while let Shape::Singleton { element, tag } = self.machine.heap[ty] {
            self.meter.spend(1)?;
            (value, ty) = (element, self.head(tag)?);
        }
        let machine = &mut *self.machine;
        Ok(match machine.heap[ty] {
            Shape::Pi(family, _) => {
                let domain = machine.domain(ty);
                let variable = machine.variable(level, Some(domain));
                let body = machine.heap.eliminated(value, variable);
                let codomain = machine.codomain(family, variable);
                self.then(body, codomain, level.next());
                Node::Lambda
            }
            Shape::Sigma(family, _) => {
                let [first, second] =
                    [Ref::FST, Ref::SND].map(|to| machine.heap.eliminated(value, to));
                let (first_type, second_type) =
                    (machine.domain(ty), machine.codomain(family, first));
                self.then(first, first_type, level);
                self.then(second, second_type, level);
                Node::Pair
            }
            Shape::Constant(_) if machine.lacks_enumeration_eta => {
                self.without_eta(value, ty, level)?
            }
            Shape::Prf(_) | Shape::Constant(Node::Enum(0)) => Node::Star,
            Shape::Constant(Node::Enum(1)) => Node::Element { index: 0, size: 1 },
            _ => self.without_eta(value, ty, level)?,
        })
    }

    fn without_eta(&mut self, value: Ref, ty: Ref, level: Level) -> Result<Node> {
        let expected = match self.machine.heap[ty] {
            Shape::Constant(Node::Universe) => Expected::Type,
            Shape::Constant(Node::Nat) => Expected::Number,
            Shape::Constant(Node::Enum(_)) => Expected::Element,
            shape if shape.is_neutral() => Expected::Neutral,
            _ => return Err(Expected::Type.into()),
        };
        let value = self.head(value)?;
        Ok(match (expected, self.machine.heap[value]) {
            (_, shape) if shape.is_neutral() => self.neutral(value, level)?,
            (Expected::Number, Shape::Suc(predecessor)) => {
                self.then(predecessor, ty, level);
                Node::Suc
            }
            (Expected::Type, shape @ (Shape::Pi(family, _) | Shape::Sigma(family, _))) => {
                let domain = self.machine.domain(value);
                let variable = self.machine.variable(level, Some(domain));
                let codomain = self.machine.codomain(family, variable);
                self.then(domain, ty, level);
                self.then(codomain, ty, level.next());
                if matches!(shape, Shape::Pi(..)) { Node::Pi } else { Node::Sigma }
            }
            (Expected::Type, Shape::Singleton { element, tag }) => {
                self.then(element, tag, level);
                self.then(tag, ty, level);
                Node::Singleton
            }
            (Expected::Type, Shape::Prf(content)) => {
                self.then(content, ty, level);
                Node::Prf
            }
            (Expected::Number, Shape::Constant(node @ Node::Numeral(_))) => node,
            (Expected::Type, Shape::Constant(node)) if node.is_type_former() => node,
            (_, Shape::Constant(node @ Node::Element { index, size }))
                if index < size && self.machine.heap[ty].is_constant(Node::Enum(size)) =>
            {
                node
            }
            _ => return Err(expected.into()),
        })
    }

    fn neutral(&mut self, neutral: Ref, level: Level) -> Result<Node> {
        let machine = &mut *self.machine;
        let (subject, last) = match machine.heap[neutral] {
            Shape::Variable { level: variable, .. } => {
                return level.index_of(variable).map(Node::Var);
            }
            Shape::Stuck { subject, last, .. } => (subject, last),
            // The subject of an absurd case.
            _ => return Ok(Node::Star),
        };
        let inner = (Task::Neutral(subject), level);
        let node = match machine.heap.elimination(last) {
            Elimination::Apply(argument) => {
                let ty = if machine.is_untyped { None } else { machine.type_of(subject) };
                let domain = ty.map(|ty| machine.heap.later(Work::Domain(ty)));
                self.pending.extend([inner, (Task::At(argument, domain), level)]);
                return Ok(Node::Apply);
            }
            Elimination::Fst => Node::Fst,
            Elimination::Snd => Node::Snd,
            Elimination::NatRec(natrec, step) => {
                let (base, base_type) =
                    (machine.child(natrec, 1), machine.motive(natrec, Ref::ZERO));
                let ([step], step_type) = machine.open_steps(natrec, [step], level);
                self.then_motive(natrec, Ref::NAT, level);
                self.then(base, base_type, level);
                self.pending.extend([(Task::Lambda, level), (Task::Lambda, level)]);
                self.then(step, step_type, level.next().next());
                Node::NatRec
            }
            Elimination::Case(case) => {
                let (size, branches) = (machine.size_of(case), machine.branches(case));
                let enumeration = machine.heap.constant(Node::Enum(size));
                self.then_motive(case, enumeration, level);
                for (index, branch) in (0..).zip(branches) {
                    let element = self.machine.heap.constant(Node::Element { index, size });
                    let ty = self.machine.motive(case, element);
                    self.then(branch, ty, level);
                }
                Node::Case(size)
            }
        };
        self.pending.push(inner);
        Ok(node)
    }
}

impl Machine {
    /// C4. Applies steps of a `natrec` to two new variables, which are typed and so expand like any other. Gives
    /// the results, and their type.
    pub fn open_steps<const N: usize>(
        &mut self,
        natrec: Closure,
        steps: [Ref; N],
        level: Level,
    ) -> ([Ref; N], Ref) {
        let number = self.variable(level, Some(Ref::NAT));
        let so_far = self.motive(natrec, number);
        let rest = self.variable(Level(level.0.saturating_add(1)), Some(so_far));
        let results = steps.map(|step| {
            let partial = self.heap.eliminated(step, number);
            self.heap.eliminated(partial, rest)
        });
        let next = self.heap.add(Shape::Suc(number));
        (results, self.motive(natrec, next))
    }
}
