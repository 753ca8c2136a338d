//! First-order terms with definitions, written as `first(a, id(b))`. In a body, `0` and `1` are the parameters.
//!
//! Any other name that is not defined is a constructor. `box` has an eta law, and the parts of `pi` keep their order. A later
//! part or argument is ill typed if an earlier one differs. The name of a definition gives its kind: `let…`, `outer…` or `rec…`.

use nbe_convert::{
    Calculus, Call, Definitions, Depth, Engine, Goal, Goals, Kind, Settings, Step, Switches,
};
use nbe_meter::{Budget, Counter, Expected, Meter, Result};
use std::collections::HashMap;

pub type Id = usize;

/// The type of a goal that is ill typed.
const ILL: Option<Id> = Some(usize::MAX);

#[derive(Default)]
pub struct Toy {
    terms: Vec<(String, Vec<Id>)>,
    ids: HashMap<(String, Vec<Id>), Id>,
    definitions: Vec<(String, Id)>,
    heads: HashMap<Id, Id>,
    normal_forms: HashMap<Id, Id>,
    keys: HashMap<(Id, Id), usize>,
    epoch: u64,
    /// Whether parts are ever ill typed.
    pub is_dependent: bool,
    /// Each goal of two constants that has been examined, in order.
    pub leaves: Vec<String>,
}

impl Toy {
    /// From lines such as `first = 0`. It also has `slow0` to `slow40`, each of which is the identity, and twice as slow as the last.
    pub fn new(definitions: &str) -> Self {
        let mut toy = Self::default();
        let slow = (1..=40).map(|n| format!("slow{n} = slow{0}(slow{0}(0))\n", n - 1));
        let text =
            format!("id = 0\nfirst = 0\nslow0 = 0\n{}{definitions}", slow.collect::<String>());
        for (name, body) in text.lines().filter_map(|line| line.split_once('=')) {
            let body = toy.parse(body);
            toy.definitions.push((name.trim().into(), body));
        }
        toy
    }

    pub fn term(&mut self, name: &str, parts: Vec<Id>) -> Id {
        let term = (name.to_string(), parts);
        *self.ids.entry(term.clone()).or_insert_with(|| {
            self.terms.push(term);
            self.terms.len() - 1
        })
    }

    pub fn parse(&mut self, text: &str) -> Id {
        let Some((name, rest)) = text.trim().split_once('(') else {
            return self.term(text.trim(), vec![]);
        };
        let mut depth = 0;
        let is_comma = |c| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            c == ',' && depth == 0
        };
        let parts = rest[..rest.len() - 1].split(is_comma).map(|part| self.parse(part)).collect();
        self.term(name, parts)
    }

    pub fn goal(&mut self, text: &str) -> Goal<Id> {
        let (left, right) = text.split_once('=').unwrap();
        Goal { left: self.parse(left), right: self.parse(right), ty: None }
    }

    /// Keys are given out again from zero.
    pub fn new_epoch(&mut self) {
        self.keys.clear();
        self.epoch += 1;
    }

    /// The oracle.
    pub fn normal(&mut self, term: Id) -> Id {
        if let Some(&normal) = self.normal_forms.get(&term) {
            return normal;
        }
        let (name, parts) = self.terms[term].clone();
        let parts = Vec::from_iter(parts.into_iter().map(|part| self.normal(part)));
        let mut normal = self.term(&name, parts);
        if self.call(normal).is_some() {
            let unfolded = self.unfold(normal);
            normal = self.normal(unfolded);
        }
        self.normal_forms.insert(term, normal);
        normal
    }

    fn instance(&mut self, body: Id, arguments: &[Id]) -> Id {
        let (name, parts) = self.terms[body].clone();
        if let Ok(parameter) = name.parse::<usize>() {
            return arguments[parameter];
        }
        let parts = parts.into_iter().map(|part| self.instance(part, arguments)).collect();
        self.term(&name, parts)
    }

    fn parts(&mut self, pair: Goal<Id>) -> Option<Goals<Id>> {
        let (ours, theirs) = (self.terms[pair.left].1.clone(), self.terms[pair.right].1.clone());
        let (mut goals, mut ty) = (Goals::new(), None);
        for (&left, &right) in ours.iter().zip(&theirs) {
            goals.push(Goal { left, right, ty });
            if self.is_dependent && self.normal(left) != self.normal(right) {
                ty = ILL;
            }
        }
        (ours.len() == theirs.len()).then_some(goals)
    }

    fn name_of(&self, term: Id) -> &str {
        &self.terms[term].0
    }
}

impl Definitions for Toy {
    fn name(&self, place: u64) -> &str {
        &self.definitions[place as usize].0
    }

    /// That of the head of the body, and one more.
    fn height(&self, place: u64) -> u32 {
        1 + self.call(self.definitions[place as usize].1).map_or(0, |call| self.height(call.place))
    }

    fn size(&self, place: u64) -> u32 {
        1 + self.terms[self.definitions[place as usize].1].1.len() as u32
    }
}

impl Calculus for Toy {
    type Value = Id;
    type Key = usize;
    /// How far each side has come.
    type Pending = [Option<Id>; 2];

    fn examine(
        &mut self,
        goal: Goal<Id>,
        depth: Depth,
        pending: &mut Self::Pending,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Step<Id>>> {
        if goal.ty == ILL {
            return Err(Expected::Type.into());
        }
        let deadline = meter.spent().saturating_add(fuel);
        for (side, value) in [goal.left, goal.right].into_iter().enumerate() {
            let mut own = [pending[side], None];
            let evaluated = self.evaluate(
                value,
                depth,
                &mut own,
                deadline.saturating_sub(meter.spent()),
                meter,
            )?;
            pending[side] = evaluated.or(own[0]);
            if evaluated.is_none() {
                return Ok(None);
            }
        }
        let [left, right] = std::mem::take(pending).map(Option::unwrap);
        let pair = Goal { left, right, ty: None };
        meter.spend(4)?;
        Ok(Some(match (self.call(left), self.call(right)) {
            (Some(_), Some(_)) => Step::TwoCalls(pair),
            (Some(_), None) | (None, Some(_)) => Step::OneCall(pair),
            (None, None) => {
                if self.terms[left].1.is_empty() {
                    self.leaves.push(format!("{}={}", self.name_of(left), self.name_of(right)));
                }
                match self.parts(pair).filter(|_| self.name_of(left) == self.name_of(right)) {
                    Some(parts) => Step::Parts {
                        pair,
                        is_worth_caching: parts.len() > 1,
                        parts,
                        are_ordered: self.name_of(left) == "pi",
                    },
                    None => Step::Decided(false),
                }
            }
        }))
    }

    fn evaluate(
        &mut self,
        value: Id,
        depth: Depth,
        pending: &mut Self::Pending,
        fuel: u64,
        meter: &mut Meter,
    ) -> Result<Option<Id>> {
        if depth == Depth::Call {
            return Ok(Some(pending[0].take().unwrap_or(value)));
        }
        let deadline = meter.spent().saturating_add(fuel);
        let mut reached = pending[0].take().or(self.heads.get(&value).copied()).unwrap_or(value);
        while self.call(reached).is_some() {
            if meter.spent() >= deadline {
                pending[0] = Some(reached);
                return Ok(None);
            }
            meter.spend(5)?;
            reached = self.unfold(reached);
        }
        self.heads.insert(value, reached);
        Ok(Some(reached))
    }

    fn call(&self, value: Id) -> Option<Call> {
        let (name, arguments) = &self.terms[value];
        let place = self.definitions.iter().position(|(defined, _)| defined == name)? as u64;
        let kinds = [
            ("let", Kind::InnerLet),
            ("outer", Kind::OuterLet),
            ("rec", Kind::Recursion),
            ("", Kind::Definition),
        ];
        let (_, kind) = kinds.into_iter().find(|(prefix, _)| name.starts_with(prefix))?;
        Some(Call { kind, place, arguments: arguments.len() as u32 })
    }

    fn unfold(&mut self, call: Id) -> Id {
        let body =
            self.definitions[self.call(call).expect("only a call is unfolded").place as usize].1;
        self.instance(body, &self.terms[call].1.clone())
    }

    fn arguments(&mut self, pair: Goal<Id>) -> Option<Goals<Id>> {
        let calls = [self.call(pair.left)?, self.call(pair.right)?];
        if calls[0].place == calls[1].place {
            return self.parts(pair);
        }
        calls.iter().all(|call| call.kind == Kind::Recursion).then(|| self.twins(pair))?
    }

    fn twins(&mut self, pair: Goal<Id>) -> Option<Goals<Id>> {
        let [left, right] = [self.call(pair.left)?, self.call(pair.right)?]
            .map(|call| self.definitions[call.place as usize].1);
        let variables = ["u", "v", "w"].map(|name| self.term(name, vec![]));
        let bodies = Goal {
            left: self.instance(left, &variables),
            right: self.instance(right, &variables),
            ty: None,
        };
        Some([bodies].into_iter().chain(self.parts(pair)?).collect())
    }

    /// The one field of a call is got by looking through it, which costs nothing here.
    fn eta(&mut self, pair: Goal<Id>) -> Option<Goals<Id>> {
        if self.name_of(pair.left) != "box" && self.name_of(pair.right) != "box" {
            return None;
        }
        let mut sides = [pair.left, pair.right];
        for side in &mut sides {
            while self.call(*side).is_some() {
                *side = self.unfold(*side);
            }
        }
        sides
            .iter()
            .all(|&side| self.name_of(side) == "box")
            .then(|| self.parts(Goal { left: sides[0], right: sides[1], ty: None }))?
    }

    fn are_alike(&self, goal: Goal<Id>, meter: &mut Meter) -> Result<bool> {
        meter.spend(1).map(|()| goal.left == goal.right)
    }

    fn key(&mut self, Goal { left, right, .. }: Goal<Id>, _: &mut Meter) -> Result<Option<usize>> {
        let next = self.keys.len();
        Ok((left != right)
            .then(|| *self.keys.entry((left.min(right), left.max(right))).or_insert(next)))
    }

    fn epoch(&self) -> u64 {
        self.epoch
    }

    fn has_definitions(&self) -> bool {
        true
    }
}

/// The built-in strategy with switches such as `order=right failures=no`.
pub fn engine(switches: &str) -> Engine<usize> {
    let (mut strategy, mut settings) = (Switches::default(), Settings::default());
    for (name, value) in switches.split_whitespace().map(|switch| switch.split_once('=').unwrap()) {
        strategy.set(name, value).or_else(|_| settings.set(name, value)).unwrap();
    }
    Engine::new(Box::new(strategy), settings)
}

/// What came of one question.
pub struct Answer {
    /// `None` if 300,000 steps were not enough.
    pub verdict: Option<bool>,
    pub meter: Meter,
}

impl Answer {
    pub fn count(&self, counter: Counter) -> u64 {
        self.meter.counters().unwrap().get(counter)
    }

    pub fn trace(&self) -> Vec<String> {
        self.meter
            .trace()
            .iter()
            .map(|step| format!("{} {}", step.rule, step.detail).trim().into())
            .collect()
    }
}

pub fn ask(engine: &mut Engine<usize>, toy: &mut Toy, goal: &str) -> Answer {
    let (goal, mut meter) =
        (toy.goal(goal), Meter::new(Budget::default().with_fuel(300_000)).counting());
    meter.trace_next(100);
    let verdict = engine.decide(toy, goal, &mut meter);
    assert!(verdict.is_ok() || verdict.is_err_and(|error| error.is_exhaustion()), "{verdict:?}");
    Answer { verdict: verdict.ok(), meter }
}

pub fn ask_once(switches: &str, definitions: &str, goal: &str) -> Answer {
    ask(&mut engine(switches), &mut Toy::new(definitions), goal)
}
