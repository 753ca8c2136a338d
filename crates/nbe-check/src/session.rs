//! Running the commands of a `.tt` file, one at a time.
//!
//! A declaration that fails still takes its place in the context, so that later commands keep their
//! meaning. Those that mention it are skipped, and all others run.

use crate::error::Checked;
use crate::explain::{contrast, expected_and_found, explain, is_hole, stalled};
use crate::{CheckError, Checker, Fault};
use nbe_core::{At, Budget, Error, Index, Level, Meter, Node, Normaliser, Term, Tree};
use nbe_syntax::{
    Action, Command, Diagnostic, Located, Names, Problem, Relation, Script, first_difference,
};
use std::collections::HashSet;

/// What came of one command.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It held.
    Held,
    /// It was a `normalise`, and this is the normal form.
    Normal(Term),
    /// It could not be parsed.
    Unparsed(Diagnostic),
    /// A type error, a name out of scope, a false assertion, or a fault in the backend.
    Failed(Diagnostic),
    /// A budget or a limit was exceeded.
    Exhausted(Diagnostic),
    /// It mentions a declaration that failed, or the backend does not support it.
    Skipped(Diagnostic),
}

impl From<&nbe_syntax::SyntaxError> for Outcome {
    fn from(error: &nbe_syntax::SyntaxError) -> Self {
        match error.problem {
            Problem::Exhausted(_) => Self::Exhausted(error.diagnostic()),
            Problem::Unbound(_) => Self::Failed(error.diagnostic()),
            _ => Self::Unparsed(error.diagnostic()),
        }
    }
}

impl Outcome {
    /// The outcome of a call that failed, for the command or term at `span`.
    pub fn of_error(error: Error, span: nbe_syntax::Span, meter: &Meter) -> Self {
        let diagnostic = Diagnostic::new(span, meter.explain(error), Vec::new());
        match error {
            Error::Unsupported => Self::Skipped(diagnostic),
            _ if error.is_exhaustion() => Self::Exhausted(diagnostic),
            _ => Self::Failed(diagnostic),
        }
    }
}

/// One backend's run through a [`Script`].
pub struct Session<'a> {
    script: &'a Script<'a>,
    next: usize,
    checker: Checker,
    names: Names,
    broken: HashSet<Level>,
    traced_steps: usize,
    is_trusting: bool,
    explains: bool,
    refusal: Option<Fault>,
    /// The fuel spent since memory was last looked at here.
    unwatched: u64,
}

impl<'a> Session<'a> {
    /// A session before the first command. The normaliser's context must be empty.
    pub fn new(script: &'a Script<'a>, normaliser: Box<dyn Normaliser>) -> Self {
        let checker = Checker::new(normaliser);
        Self {
            script,
            next: 0,
            checker,
            names: Names::default(),
            broken: HashSet::new(),
            traced_steps: 0,
            is_trusting: false,
            explains: true,
            refusal: None,
            unwatched: 0,
        }
    }

    /// Has the meter record this many steps of each command's own question, not of its checking.
    pub fn tracing(self, traced_steps: usize) -> Self {
        Self { traced_steps, ..self }
    }

    /// Sets whether `U` is a member of `U`.
    pub fn type_in_type(mut self, allow: bool) -> Self {
        self.checker.type_in_type(allow);
        self
    }

    /// This session, spending nothing on what the types in a message compute to.
    pub fn terse(self) -> Self {
        Self { explains: false, ..self }
    }

    /// The names of the context so far.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// If the last command was a `reject` that held: why its term does not check.
    pub fn refusal(&self) -> Option<&Fault> {
        self.refusal.as_ref()
    }

    /// Runs the next command, if there is one.
    pub fn step(&mut self, meter: &mut Meter) -> Option<Outcome> {
        let command = self.script.commands().get(self.next)?;
        self.next += 1;
        Some(self.run(command, meter))
    }

    /// Runs the next command that a reader of the script has given.
    pub fn run(&mut self, command: &Command, meter: &mut Meter) -> Outcome {
        self.refusal = None;
        let outcome = match &command.action {
            Err(error) => error.into(),
            // The backend refused even a stand-in, so its context no longer matches the file's.
            Ok(_) if self.checker.level() != self.names.level() => {
                Outcome::of_error(Error::Unsupported, command.span, meter)
            }
            Ok(action) if self.mentions_broken(action) => {
                let message = "skipped: this uses a declaration that failed".into();
                Outcome::Skipped(Diagnostic::new(command.span, message, Vec::new()))
            }
            Ok(action) => match self.watched(command, action, meter) {
                Ok(outcome) => outcome,
                Err(CheckError::Call(error)) => {
                    match (Outcome::of_error(error, command.span, meter), meter.stall()) {
                        (Outcome::Exhausted(mut why), Some(stall)) => {
                            why.notes.extend(stalled(stall, &self.names));
                            Outcome::Exhausted(why)
                        }
                        (outcome, _) => outcome,
                    }
                }
                Err(CheckError::Type(error)) => {
                    Outcome::Failed(explain(&error, &mut self.names, self.script, command.span))
                }
            },
        };
        for name in &command.declares {
            if self.checker.level() == self.names.level() {
                self.broken.insert(self.names.level());
                let unbounded = Budget::default().with_memory(u64::MAX / 2);
                _ = self.checker.push(Tree::leaf(Node::Universe), None, &mut Meter::new(unbounded));
            }
            self.names.push(name);
        }
        outcome
    }

    /// As [`Session::run`], for a command that is known to hold. It is checked only where a `where` needs filling in.
    pub fn admit(&mut self, command: &Command, meter: &mut Meter) {
        self.is_trusting = true;
        self.run(command, meter);
        self.is_trusting = false;
    }

    fn mentions_broken(&self, action: &Action) -> bool {
        if self.broken.is_empty() {
            return false;
        }
        action.terms().flat_map(|term| term.term().nodes_with_depth()).any(|(node, depth)| {
            let Node::Var(Index(index)) = node else { return false };
            let level =
                index.checked_sub(depth).map(|free| self.names.level().level_of(Index(free)));
            matches!(level, Some(Ok(level)) if self.broken.contains(&level))
        })
    }

    /// What commands leave in the context adds up, though each may have a new meter.
    fn watched(
        &mut self,
        command: &Command,
        action: &Action,
        meter: &mut Meter,
    ) -> Checked<Outcome> {
        const WATCH_EVERY: u64 = 1 << 15;
        self.checker.begin(meter);
        self.checker.explain_refusals(self.explains);
        if self.unwatched >= WATCH_EVERY {
            meter.check_memory()?;
            self.unwatched = 0;
        }
        let before = meter.spent();
        let outcome = self.act(command, action, meter);
        self.unwatched += meter.spent() - before;
        outcome
    }

    fn act(&mut self, command: &Command, action: &Action, meter: &mut Meter) -> Checked<Outcome> {
        let fail = |message: &str, notes| {
            Outcome::Failed(Diagnostic::new(command.span, message.into(), notes))
        };
        Ok(match action {
            Action::Assume { ty } => {
                let ty = self.check(ty, None, meter)?;
                command.declares.iter().try_for_each(|_| self.checker.declare(ty, None, meter))?;
                Outcome::Held
            }
            Action::Define { ty, value } => {
                let ty = self.check(ty, None, meter)?;
                let value = self.check(value, Some(ty), meter)?;
                self.checker.declare(ty, Some(value), meter)?;
                command.declares.iter().for_each(|name| self.checker.name_newest(name));
                Outcome::Held
            }
            Action::Normalise { term, ty } => {
                let ([term], ty) = self.check_all([term], ty, meter)?;
                Outcome::Normal(self.normalise(&term, ty.as_ref(), meter)?)
            }
            Action::Evaluate { term } => Outcome::Normal(self.evaluate(term, meter)?),
            Action::Reject { term, ty } => {
                let ty = self.check_sort(ty, meter)?;
                self.checker.explain_refusals(self.explains && self.has_hole(term));
                match self.check(term, ty, meter) {
                    Ok(_) => fail("`reject` failed: the term checks", Vec::new()),
                    Err(CheckError::Type(error)) if !is_hole(&error, self.script) => {
                        self.refusal = Some(error.fault);
                        Outcome::Held
                    }
                    Err(error) => return Err(error),
                }
            }
            Action::Assert { left, relation: Relation::NormalisesTo, right, ty } => {
                let ([left], ty) = self.check_all([left], ty, meter)?;
                let normal = self.normalise(&left, ty.as_ref(), meter)?;
                if normal == *right.term() && !self.has_hole(right) {
                    return Ok(Outcome::Held);
                }
                let notes = expected_and_found(self.contrast([right.term(), &normal]));
                fail("assertion failed: the normal form is another", notes)
            }
            Action::Assert { left, relation, right, ty } => {
                let (sides, ty) = self.check_all([left, right], ty, meter)?;
                let equal = self.convert(&sides, ty.as_ref(), meter)?;
                if equal == (*relation == Relation::Equal) {
                    return Ok(Outcome::Held);
                }
                let verdict = if equal {
                    "assertion failed: the sides are equal"
                } else {
                    "assertion failed: the sides are not equal"
                };
                fail(verdict, self.illustrate(&sides, ty.as_ref(), meter))
            }
            _ => return Err(Error::Unsupported.into()),
        })
    }

    fn has_hole(&self, term: &Located) -> bool {
        let mut nodes = term.term().nodes().zip(term.first_label()..);
        nodes.any(|(node, label)| node == Node::Star && self.script.is_hole(label))
    }

    /// The normal form of a term whose type is not given. A number, an element and a type show what they are.
    fn evaluate(&mut self, term: &Located, meter: &mut Meter) -> Checked<Term> {
        let at = self.checker.load(term.term(), term.first_label(), meter)?;
        let constant = match term.term().nodes().next() {
            Some(Node::Numeral(_) | Node::Suc) => Some(Node::Nat),
            Some(Node::Element { size, .. }) => Some(Node::Enum(size)),
            Some(former) if former.is_type_former() => None,
            _ => {
                let ty = self.checker.infer(at, meter)?;
                let term = self.checker.tree(at);
                return Ok(self.normalise(&term, Some(&ty), meter)?);
            }
        };
        let ty = constant.map(Tree::leaf);
        let loaded = ty.as_ref().map(|ty| self.checker.load_tree(ty, meter)).transpose()?;
        self.checker.judge(at, loaded, None, meter)?;
        let term = self.checker.tree(at);
        Ok(self.normalise(&term, ty.as_ref(), meter)?)
    }

    fn contrast(&self, [one, other]: [&Term; 2]) -> [String; 2] {
        let position = first_difference(one.nodes(), other.nodes()).unwrap_or(0);
        [one, other].map(|term| self.names.show(term).around(position))
    }

    /// The sides of a false assertion in the user's names. Their normal forms follow, unless those say no more or cost far more than the verdict did.
    fn illustrate(&mut self, sides: &[Tree; 2], ty: Option<&Tree>, meter: &Meter) -> Vec<String> {
        const LEAST_FUEL: u64 = 1 << 20;
        let lines =
            |[left, right]: &[String; 2]| [format!("left:  {left}"), format!("right: {right}")];
        let written = contrast(sides.each_ref(), &self.names, self.script);
        let mut notes = lines(&written).to_vec();
        let aside = || meter.aside(LEAST_FUEL.max(4 * meter.spent()));
        if let [Ok(left), Ok(right)] =
            sides.each_ref().map(|side| self.normalise(side, ty, &mut aside()))
        {
            let normal = self.contrast([&left, &right]);
            if normal != written && left == right {
                notes.push(format!("both have the normal form {}", normal[0]));
            } else if normal != written {
                notes.push("where their normal forms first differ:".into());
                notes.extend(lines(&normal));
            }
        }
        notes
    }

    fn check_sort(&mut self, ty: &Option<Located>, meter: &mut Meter) -> Checked<Option<At>> {
        ty.as_ref().map(|ty| self.check(ty, None, meter)).transpose()
    }

    /// Checks `term` at `ty`, or as a type if there is none.
    fn check(&mut self, term: &Located, ty: Option<At>, meter: &mut Meter) -> Checked<At> {
        let is_trusted = self.is_trusting && term.term().nodes().all(|node| node != Node::Where);
        let term = self.checker.load(term.term(), term.first_label(), meter)?;
        if is_trusted { Ok(term) } else { self.checker.judge(term, ty, None, meter).map(|()| term) }
    }

    /// Checks `ty` and some terms of it, and gives them ready for the normaliser.
    fn check_all<const N: usize>(
        &mut self,
        terms: [&Located; N],
        ty: &Option<Located>,
        meter: &mut Meter,
    ) -> Checked<([Tree; N], Option<Tree>)> {
        let (ty, mut checked) = (self.check_sort(ty, meter)?, [At::default(); N]);
        for (place, term) in checked.iter_mut().zip(terms) {
            *place = self.check(term, ty, meter)?;
        }
        Ok((checked.map(|term| self.checker.tree(term)), ty.map(|ty| self.checker.tree(ty))))
    }

    fn normalise(
        &mut self,
        term: &Tree,
        ty: Option<&Tree>,
        meter: &mut Meter,
    ) -> nbe_core::Result<Term> {
        let term = term.to_term(meter)?;
        meter.trace_next(self.traced_steps);
        match ty {
            Some(ty) => self.checker.normaliser().normalise(&term, &ty.to_term(meter)?, meter),
            None => self.checker.normaliser().normalise_type(&term, meter),
        }
    }

    fn convert(
        &mut self,
        [left, right]: &[Tree; 2],
        ty: Option<&Tree>,
        meter: &mut Meter,
    ) -> nbe_core::Result<bool> {
        let (left, right) = (left.to_term(meter)?, right.to_term(meter)?);
        meter.trace_next(self.traced_steps);
        match ty {
            Some(ty) => {
                self.checker.normaliser().convert(&left, &right, &ty.to_term(meter)?, meter)
            }
            None => self.checker.normaliser().convert_types(&left, &right, meter),
        }
    }
}
