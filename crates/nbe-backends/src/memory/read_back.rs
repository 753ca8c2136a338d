//! From a value to its normal form as a tree. The type directs eta-expansion, and the next variable is the level.
//!
//! A term is written in prefix order: a rule writes its own node, and leaves a job for each child. The jobs are on the
//! machine's stack of tasks, and not on the host's, for two reasons. A normal form may be very deep. And forcing a value
//! may collect the heap, which moves objects and corrects only the references that the machine holds.
//!
//! Over an interned heap, where equal values are one object, a value that was read before at the same type and level
//! is not read again: its stretch of the output is copied.

use super::heap::Heap;
use super::heaps::make_room;
use super::machine::{Job, Machine, Task};
use super::object::Object;
use nbe_core::{At, Counter, Error, Expected, Level, Limit, Meter, Node, Result, Term};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A value and its type, by their identities, and the level at which it is read.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Reading {
    value: u32,
    ty: Option<u32>,
    level: Level,
}

struct Reader<'a, H: Heap> {
    machine: &'a mut Machine<H>,
    meter: &'a mut Meter,
    /// The packed nodes so far.
    out: Vec<u32>,
    /// Where each reading stands in the output, if the heap remembers.
    remembered: FxHashMap<Reading, Range<usize>>,
    /// The readings that are under way, each with where its output starts.
    open: Vec<(Reading, usize)>,
}

impl<H: Heap> Machine<H> {
    pub(super) fn read_back(
        &mut self,
        value: H::Ref,
        ty: Option<H::Ref>,
        level: Level,
        meter: &mut Meter,
    ) -> Result<Term> {
        let mut reader = Reader {
            machine: self,
            meter,
            out: Default::default(),
            remembered: Default::default(),
            open: Default::default(),
        };
        reader.then(Job::Value(value, ty), level);
        while let Some(Task { job, level }) = reader.machine.state.tasks.pop() {
            match job {
                Job::Value(value, None) => reader.untyped(value, level)?,
                Job::Value(value, Some(ty)) => reader.typed(value, ty, level)?,
                Job::Spine(spine) => reader.typed_spine(&spine, level)?,
                Job::Lambda => reader.write(Node::Lambda)?,
                Job::Remember => reader.remember()?,
            }
        }
        Ok(Term::from_packed(reader.out))
    }
}

impl<H: Heap> Reader<'_, H> {
    /// Leaves a job for later. What is added last is read first.
    #[inline]
    fn then(&mut self, job: Job<H::Ref>, level: Level) {
        self.machine.state.tasks.push(Task { job, level });
    }

    fn then_at(&mut self, value: H::Ref, ty: H::Ref, level: Level) {
        self.then(Job::Value(value, Some(ty)), level);
    }

    fn add(&mut self, object: super::heap::Held<H>) -> H::Ref {
        self.machine.heap.add(object)
    }

    #[inline(always)]
    fn write(&mut self, node: Node) -> Result<()> {
        self.meter.spend(1)?;
        self.meter.count(Counter::BinderBodies, (node.binds(0) || node.binds(1)).into());
        self.make_room(1)?;
        node.pack().map(|word| self.out.push(word))
    }

    #[inline(always)]
    fn make_room(&mut self, nodes: usize) -> Result<()> {
        Limit::Nodes.admit((self.out.len() + nodes) as u64)?;
        self.meter.make_room(&mut self.out, nodes)
    }

    /// If this value has been read at this type and level before, copies that output and says so. Otherwise it leaves a
    /// job that will remember the reading when it ends.
    #[inline(always)]
    fn recall(&mut self, value: &H::Ref, ty: Option<&H::Ref>, level: Level) -> Result<bool> {
        let heap = &self.machine.heap;
        let Some(value) = heap.identity(value) else { return Ok(false) };
        let reading = Reading { value, ty: ty.and_then(|ty| heap.identity(ty)), level };
        let Some(earlier) = self.remembered.get(&reading).cloned() else {
            self.meter.make_room(&mut self.open, 1)?;
            self.open.push((reading, self.out.len()));
            self.then(Job::Remember, level);
            return Ok(false);
        };
        self.meter.spend(1 + earlier.len() as u32 / 8)?;
        self.meter.count(Counter::NodesCopied, earlier.len() as u64);
        self.meter.reserve(4 * earlier.len())?;
        self.make_room(earlier.len())?;
        self.out.extend_from_within(earlier);
        Ok(true)
    }

    /// The innermost open reading has ended.
    fn remember(&mut self) -> Result<()> {
        make_room(&mut self.remembered, self.meter)?;
        let (reading, start) = self.open.pop().ok_or(Error::Malformed)?;
        self.remembered.insert(reading, start..self.out.len());
        Ok(())
    }

    fn untyped(&mut self, value: H::Ref, level: Level) -> Result<()> {
        let mut value = self.machine.force(value, self.meter)?;
        if self.recall(&value, None, level)? {
            return Ok(());
        }
        loop {
            match self.machine.heap.get(&value) {
                Object::Lambda(at, environment) => {
                    let variable = self.add(Object::Variable(level));
                    let body = self.instance(at.first(), environment, variable);
                    self.then(Job::Value(body, None), level.next());
                    return self.write(Node::Lambda);
                }
                Object::Apply(function, argument) => {
                    self.then(Job::Value(argument, None), level);
                    self.write(Node::Apply)?;
                    value = function;
                }
                Object::Variable(variable) => {
                    return self.write(Node::Var(level.index_of(variable)?));
                }
                _ => return Err(Expected::Untyped.into()),
            }
        }
    }

    /// A term that is under one binder, with this for its variable.
    fn instance(&mut self, body: At, environment: H::Environment, local: H::Ref) -> H::Ref {
        let environment = self.machine.heap.extend(environment, local);
        self.machine.delay(body, &environment)
    }

    /// Gives the value of `forced`, and where `kept` is afterwards. Meanwhile `kept` waits among the tasks, as a job that
    /// is never done, so that a collection moves it.
    fn force_keeping(&mut self, forced: H::Ref, kept: H::Ref) -> Result<(H::Ref, H::Ref)> {
        self.then(Job::Spine(kept), Level(0));
        let value = self.machine.force(forced, self.meter)?;
        match self.machine.state.tasks.pop() {
            Some(Task { job: Job::Spine(kept), .. }) => Ok((value, kept)),
            _ => Err(Error::Malformed),
        }
    }

    fn typed(&mut self, value: H::Ref, ty: H::Ref, level: Level) -> Result<()> {
        let (ty, value) = self.force_keeping(ty, value)?;
        let node = match self.machine.heap.get(&ty) {
            Object::Singleton(element, tag) => {
                self.meter.spend(1)?;
                self.then_at(element, tag, level);
                return Ok(());
            }
            Object::Family(at, domain, environment) => {
                if self.recall(&value, Some(&ty), level)? {
                    return Ok(());
                }
                let codomain = self.machine.child(at, 1);
                if self.machine.node(at)? == Node::Pi {
                    // Eta for functions: the body is the value, called on a new variable.
                    let variable = self.machine.variable(level, domain);
                    let body = self.add(Object::Call(value, variable.clone()));
                    let body_type = self.instance(codomain, environment, variable);
                    self.then_at(body, body_type, level.next());
                    Node::Lambda
                } else {
                    // Eta for pairs: the parts are the projections of the value.
                    let first = self.add(Object::First(value.clone()));
                    let second = self.add(Object::Second(value));
                    let second_type = self.instance(codomain, environment, first.clone());
                    self.then_at(second, second_type, level);
                    self.then_at(first, domain, level);
                    Node::Pair
                }
            }
            Object::Prf(_) => Node::Star,
            Object::Neutral(..) => return self.without_eta(value, ty, None, level),
            Object::Constant(constant) => match Node::unpack(constant) {
                Node::Enum(0) => Node::Star,
                Node::Enum(1) => Node::Element { index: 0, size: 1 },
                constant if constant.is_type_former() => {
                    return self.without_eta(value, ty, Some(constant), level);
                }
                _ => return Err(Expected::Type.into()),
            },
            _ => return Err(Expected::Type.into()),
        };
        self.write(node)
    }

    /// Reads a value by its own form, since its type has no eta law. `constant` is that type, unless it is neutral.
    fn without_eta(
        &mut self,
        value: H::Ref,
        ty: H::Ref,
        constant: Option<Node>,
        level: Level,
    ) -> Result<()> {
        let (value, ty) = self.force_keeping(value, ty)?;
        let node = match (constant, self.machine.heap.get(&value)) {
            // A numeral swallows the `suc`s before it, so no number is remembered.
            (Some(Node::Nat), Object::Suc(predecessor)) => {
                self.then_at(predecessor, ty, level);
                Node::Suc
            }
            (Some(Node::Nat), Object::Numeral(mut value)) => {
                while self.out.pop_if(|word| Node::unpack(*word) == Node::Suc).is_some() {
                    value = value.saturating_add(1);
                }
                Node::Numeral(value)
            }
            _ if self.recall(&value, Some(&ty), level)? => return Ok(()),
            (_, Object::Neutral(spine, _)) => return self.typed_spine(&spine, level),
            (Some(Node::Universe), Object::Family(at, domain, environment)) => {
                let variable = self.machine.variable(level, domain.clone());
                let codomain = self.machine.child(at, 1);
                let codomain = self.instance(codomain, environment, variable);
                self.then_at(codomain, ty.clone(), level.next());
                self.then_at(domain, ty, level);
                self.machine.node(at)?
            }
            (Some(Node::Universe), Object::Singleton(element, tag)) => {
                self.then_at(tag.clone(), ty, level);
                self.then_at(element, tag, level);
                Node::Singleton
            }
            (Some(Node::Universe), Object::Prf(content)) => {
                self.then_at(content, ty, level);
                Node::Prf
            }
            (Some(ty), Object::Constant(word)) if is_member(Node::unpack(word), ty) => {
                Node::unpack(word)
            }
            (Some(Node::Universe), _) => return Err(Expected::Type.into()),
            (Some(Node::Nat), _) => return Err(Expected::Number.into()),
            (Some(_), _) => return Err(Expected::Element.into()),
            (None, _) => return Err(Expected::Neutral.into()),
        };
        self.write(node)
    }

    /// Reads a neutral from its last elimination inwards. Each argument is paired with its type.
    fn typed_spine(&mut self, spine: &H::Ref, level: Level) -> Result<()> {
        let (node, subject) = match self.machine.heap.get(spine) {
            Object::Variable(variable) => return self.write(Node::Var(level.index_of(variable)?)),
            Object::Apply(function, typed)
                if let Object::Pair(argument, ty) = self.machine.heap.get(&typed) =>
            {
                self.then_at(argument, ty, level);
                (Node::Apply, function)
            }
            Object::Fst(pair) => (Node::Fst, pair),
            Object::Snd(pair) => (Node::Snd, pair),
            Object::Stuck(target, eliminator) => {
                self.then(Job::Spine(target), level);
                return self.eliminator(&eliminator, level);
            }
            // The target of an absurd case.
            _ => return self.write(Node::Star),
        };
        self.then(Job::Spine(subject), level);
        self.write(node)
    }

    /// All of a `natrec` or a `case` but its target.
    fn eliminator(&mut self, eliminator: &H::Ref, level: Level) -> Result<()> {
        let (at, environment, step) = match self.machine.heap.get(eliminator) {
            Object::NatRec(at, step, environment) => (at, environment, Some(step)),
            Object::Case(at, environment) => (at, environment, None),
            _ => return Err(Error::Malformed),
        };
        let node = self.machine.node(at)?;
        // The motive, and then the branches or the base.
        let parts = Vec::from_iter(self.machine.program.code.children(at));
        let motive =
            |this: &mut Self, argument| this.instance(parts[0], environment.clone(), argument);
        // Each branch, or the base, with the constant that it is for.
        let (domain, branches): (_, Vec<_>) = match node {
            Node::Case(size) => {
                (Node::Enum(size), (0..size).map(|index| Node::Element { index, size }).collect())
            }
            _ => (Node::Nat, vec![Node::Numeral(0)]),
        };
        let domain = self.machine.constant(domain)?;
        let universe = self.machine.constant(Node::Universe)?;
        let variable = self.machine.variable(level, domain);
        let at_variable = motive(self, variable.clone());
        if let Some(step) = step {
            // C4. Both variables of the step are typed, so they expand like any other.
            let rest = self.machine.variable(level.next(), at_variable.clone());
            let partial = self.add(Object::Call(step, variable.clone()));
            let body = self.add(Object::Call(partial, rest));
            let successor = self.add(Object::Suc(variable));
            let body_type = motive(self, successor);
            self.then_at(body, body_type, level.next().next());
            self.then(Job::Lambda, level);
            self.then(Job::Lambda, level);
        }
        for (&constant, &branch) in branches.iter().zip(&parts[1..]).rev() {
            let branch = self.machine.delay(branch, &environment);
            let constant = self.machine.constant(constant)?;
            let ty = motive(self, constant);
            self.then_at(branch, ty, level);
        }
        self.then_at(at_variable, universe, level.next());
        self.write(node)
    }
}

fn is_member(constant: Node, ty: Node) -> bool {
    match constant {
        Node::Element { index, size } => index < size && ty == Node::Enum(size),
        _ => constant.is_type_former() && ty == Node::Universe,
    }
}
