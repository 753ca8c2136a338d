//! The types of terms. A term is evaluated only once it has been checked, and only if a type depends on it.

use super::{Checked, Local, Premise, Rules, Stop};
use crate::evaluator::{Evaluator, Shape};
use crate::export::{Binder, ConstantId, LevelList, Name, Role, Spelling, Term, TermId};
use crate::universes::{Universe, UniverseList};
use nbe_meter::{Error, deeper};

impl<'e, T: Evaluator<'e>> Rules<'_, 'e, T> {
    /// The type of a term whose variables are in the context.
    #[inline]
    pub(super) fn infer(&mut self, term: TermId) -> Checked<T::Value> {
        if let Term::Variable(index) = self.export.terms.get(term).term {
            return Ok(self.context[self.context.len() - 1 - index as usize].ty);
        }
        let key = self.types.key(term, self.instance)?;
        if let Some(ty) = key.and_then(|key| self.types.recall(key)) {
            return Ok(ty);
        }
        let ty = self.descend(|rules| rules.infer_anew(term))?;
        key.into_iter().for_each(|key| self.types.remember(key, ty));
        Ok(ty)
    }

    /// Goes into a term, and takes what that opens off the context again.
    #[inline(always)]
    pub(super) fn descend<R>(&mut self, work: impl FnOnce(&mut Self) -> Checked<R>) -> Checked<R> {
        self.meter().spend(2)?;
        let length = self.context.len();
        let result = deeper(|| work(self));
        self.close_to(length);
        result
    }

    fn infer_anew(&mut self, term: TermId) -> Checked<T::Value> {
        match self.export.terms.get(term).term {
            Term::Variable(_) => self.infer(term),
            Term::Sort(level) => {
                let instance = self.instance;
                let (universes, meter) = self.universes();
                let above = universes
                    .evaluate(level, instance, meter)
                    .and_then(|universe| universes.successor(universe, meter));
                let above = self.in_level_scope(above)?;
                Ok(self.types.sort(above)?)
            }
            Term::Constant(name, levels) => self.infer_constant(name, levels),
            Term::Apply(function, argument) => self.infer_application(function, argument),
            Term::Bind { binder: Binder::Pi, name, domain, body } => {
                let ours = self.infer_universe(domain)?;
                let domain = self.evaluate(domain)?;
                self.open(name, domain)?;
                let theirs = self.infer_universe(body)?;
                let (universes, meter) = self.universes();
                let universe = universes.impredicative_max(ours, theirs, meter)?;
                Ok(self.types.sort(universe)?)
            }
            Term::Bind { binder: Binder::Lambda, name, domain, body } => {
                let domain = self.check_type(domain)?;
                let variable = self.open(name, domain)?;
                let body = self.infer(body)?;
                Ok(self.types.pi(name, variable, body)?)
            }
            Term::Let { ty, value, body } => {
                self.check_let(ty, value)?;
                self.infer(body)
            }
            Term::Project { structure, field, subject } => {
                self.infer_projection(structure, field, subject)
            }
            Term::Number(_) => {
                let naturals = self.export.builtins.naturals;
                self.infer_literal(naturals.map(|naturals| [naturals.ty]), "Nat")
            }
            Term::Text(_) => {
                let spelling = self.export.builtins.spelling.map(Spelling::constants);
                self.infer_literal(spelling, "String, String.ofList, Char.ofNat and List")
            }
        }
    }

    /// The universe of a term that must be a type.
    pub(super) fn infer_universe(&mut self, term: TermId) -> Checked<Universe> {
        let sort = self.infer(term)?;
        if let Some(universe) = self.as_sort(sort)? {
            return Ok(universe);
        }
        let found = self.evaluate(term)?;
        self.refuse_on(Premise::IsType, &[("found", found), ("of type", sort)])
    }

    /// The value of a term that must be a type.
    pub(super) fn check_type(&mut self, term: TermId) -> Checked<T::Value> {
        self.infer_universe(term)?;
        Ok(self.evaluate(term)?)
    }

    fn check_let(&mut self, ty: TermId, value: TermId) -> Checked {
        let ty = self.check_type(ty)?;
        self.check_term(value, ty, Premise::LetValue)?;
        let value = self.evaluate(value)?;
        Ok(self.define(Local { name: Name::ANONYMOUS, ty, value })?)
    }

    /// Checks that a term has a type. That asks what to infer it and compare would ask, but a lambda's is not read back.
    #[inline]
    pub(super) fn check_term(
        &mut self,
        term: TermId,
        expected: T::Value,
        premise: Premise,
    ) -> Checked {
        let has_body = matches!(
            self.export.terms.get(term).term,
            Term::Bind { binder: Binder::Lambda, .. } | Term::Let { .. }
        );
        if has_body && self.descend(|rules| rules.check_body(term, expected, premise))? {
            return Ok(());
        }
        let found = self.infer(term)?;
        self.expect_equal(found, expected, premise)
    }

    /// Takes the expected type into a lambda or a `let`, and says whether it could. A shared term is entered once.
    fn check_body(&mut self, term: TermId, expected: T::Value, premise: Premise) -> Checked<bool> {
        let key = self.types.key(term, self.instance)?;
        if let Some(earlier) = key.and_then(|key| self.checked.get(&key)) {
            return Ok(*earlier == expected);
        }
        match self.export.terms.get(term).term {
            Term::Let { ty, value, body } => {
                self.check_let(ty, value)?;
                self.check_term(body, expected, premise)?;
            }
            Term::Bind { name, domain, body, .. } => {
                let function = self.types.head(expected)?;
                let Some(wanted) = self.types.domain(function, Binder::Pi)? else {
                    return Ok(false);
                };
                let domain = self.check_type(domain)?;
                self.expect_equal(domain, wanted, premise)?;
                let variable = self.open(name, domain)?;
                let result = self.types.instantiate(function, variable)?;
                self.check_term(body, result, premise)?;
            }
            _ => return Ok(false),
        }
        self.checked.extend(key.map(|key| (key, expected)));
        Ok(true)
    }

    #[inline]
    pub(super) fn expect_equal(
        &mut self,
        found: T::Value,
        expected: T::Value,
        premise: Premise,
    ) -> Checked {
        match self.types.are_equal(found, expected) {
            Ok(true) => Ok(()),
            answer => self.fail_question(answer, [expected, found], premise),
        }
    }

    #[cold]
    fn fail_question(
        &mut self,
        answer: nbe_meter::Result<bool>,
        sides: [T::Value; 2],
        premise: Premise,
    ) -> Checked {
        if let Err(error @ (Error::OutOfFuel(_) | Error::OutOfMemory(_))) = answer {
            return Err(Stop::Stalled(Box::new((error, sides.map(|side| self.show(side))))));
        }
        answer?;
        let mut details = vec![("expected", self.show(sides[0])), ("found", self.show(sides[1]))];
        details.extend(
            ["wants", "and has"]
                .into_iter()
                .zip(self.first_difference(sides).into_iter().flatten()),
        );
        self.refuse(premise, details)
    }

    fn infer_application(&mut self, function: TermId, argument: TermId) -> Checked<T::Value> {
        let ty = self.infer(function)?;
        let head = self.types.head(ty)?;
        let Some(domain) = self.types.domain(head, Binder::Pi)? else {
            let found = self.evaluate(function)?;
            return self.refuse_on(Premise::IsFunction, &[("found", found), ("of type", ty)]);
        };
        if let Err(stop) = self.check_term(argument, domain, Premise::Argument) {
            return Err(self.blame(stop, function));
        }
        let argument =
            if self.types.is_dependent(head)? { self.evaluate(argument)? } else { domain };
        Ok(self.types.instantiate(head, argument)?)
    }

    /// Adds the innermost function to the refusal of an argument.
    #[cold]
    fn blame(&mut self, mut stop: Stop, function: TermId) -> Stop {
        if let Stop::Refused(refusal) = &mut stop
            && refusal.premise == Premise::Argument
            && refusal.details.iter().all(|(label, _)| *label != "function")
        {
            let shown =
                self.evaluate(function).map_or_else(|_| "…".into(), |function| self.show(function));
            refusal.details.insert(0, ("function", shown));
        }
        stop
    }

    fn in_level_scope<R>(&mut self, result: nbe_meter::Result<R>) -> Checked<R> {
        if matches!(result, Err(Error::IllScoped)) {
            let declared =
                Vec::from_iter(self.level_names.iter().map(|&name| self.export.names.show(name)));
            return self.refuse(
                Premise::LevelScope,
                vec![("declared", format!("[{}]", declared.join(", ")))],
            );
        }
        Ok(result?)
    }

    /// The constant with this name, if it may be used here.
    fn look_up(&mut self, name: Name) -> Checked<ConstantId> {
        let export = self.export;
        let is_with_subject = |&constant: &ConstantId| {
            self.is_recursive
                && export[constant].safety == self.safety()
                && matches!(export[constant].role, Role::Definition(..))
        };
        let Some(constant) = export
            .find(name)
            .filter(|constant| *constant < self.visible || is_with_subject(constant))
        else {
            return self.refuse_name(Premise::Declared, name);
        };
        if export[constant].safety < self.safety() {
            return self.refuse(
                Premise::Safety,
                vec![(export[constant].safety.name(), export.name_of(constant).into())],
            );
        }
        Ok(constant)
    }

    fn infer_constant(&mut self, name: Name, levels: LevelList) -> Checked<T::Value> {
        let (export, instance, constant) = (self.export, self.instance, self.look_up(name)?);
        let (given, taken) = (export.levels.list(levels).len(), export.level_count(constant));
        if given != taken {
            let details = vec![
                ("name", export.name_of(constant).into()),
                ("expected", taken.to_string()),
                ("found", given.to_string()),
            ];
            return self.refuse(Premise::LevelCount, details);
        }
        let (universes, meter) = self.universes();
        let universes = universes.evaluate_list(levels, instance, meter);
        let universes = self.in_level_scope(universes)?;
        Ok(self.type_of_constant(constant, universes)?)
    }

    pub(super) fn type_of_constant(
        &mut self,
        constant: ConstantId,
        universes: UniverseList,
    ) -> nbe_meter::Result<T::Value> {
        let constant = self.types.constant(constant, universes)?;
        self.types.type_of(constant)
    }

    /// A literal is short for a term of these constants, and so uses each. The first is its type.
    fn infer_literal<const N: usize>(
        &mut self,
        spelling: Option<[ConstantId; N]>,
        names: &str,
    ) -> Checked<T::Value> {
        let Some(spelling) = spelling else {
            return self.refuse(Premise::Literal, vec![("needs", names.into())]);
        };
        for constant in spelling {
            let name = self.export[constant].name;
            // Or else a literal could be an occurrence of an inductive type that the test of positivity does not see.
            if self.look_up(name)? >= self.start {
                return self.refuse_name(Premise::Declared, name);
            }
        }
        Ok(self.types.constant(spelling[0], UniverseList::EMPTY)?)
    }

    fn infer_projection(&mut self, name: Name, field: u32, subject: TermId) -> Checked<T::Value> {
        let export = self.export;
        let ty = self.infer(subject)?;
        let ty = self.types.head(ty)?;
        let (structure, universes, (constant, constructor)) = match self.types.shape(ty)? {
            Shape::Constant(structure, universes)
                if export[structure].name == name
                    && let Some(only) =
                        export.only_constructor(structure).filter(|only| only.0 < self.visible) =>
            {
                (structure, universes, only)
            }
            _ => {
                let details = vec![("expected", export.names.show(name)), ("found", self.show(ty))];
                return self.refuse(Premise::ProjectionType, details);
            }
        };
        if field >= constructor.fields {
            let details = vec![
                ("name", export.names.show(name)),
                ("fields", constructor.fields.to_string()),
                ("index", field.to_string()),
            ];
            return self.refuse(Premise::ProjectionField, details);
        }
        let mut rest = self.type_of_constant(constant, universes)?;
        for parameter in self.types.arguments(ty)?.into_iter().take(constructor.parameters as usize)
        {
            rest = self.types.instantiate(rest, parameter)?;
        }
        let is_proof = self.is_proposition(ty)?;
        let subject = self.evaluate(subject)?;
        for earlier in 0..field {
            let mut value = subject;
            if self.types.is_dependent(rest)? {
                value = self.types.project(structure, earlier, subject)?;
            }
            if is_proof && self.is_mentioned_later(constant, constructor.parameters + earlier)? {
                self.next_field(rest, true)?;
            }
            rest = self.types.instantiate(rest, value)?;
        }
        self.next_field(rest, is_proof)
    }

    /// Whether the rest of a constructor's type mentions its argument at this place.
    fn is_mentioned_later(
        &mut self,
        constructor: ConstantId,
        place: u32,
    ) -> nbe_meter::Result<bool> {
        let terms = &self.export.terms;
        let mut rest = self.export[constructor].ty;
        self.meter().spend(place)?;
        for _ in 0..=place {
            let Term::Bind { body, .. } = terms.get(rest).term else {
                return Err(Error::Malformed);
            };
            rest = body;
        }
        terms.mentions_nearest_variable(rest, self.meter())
    }

    /// The type of the first field in what is left of a constructor's type.
    fn next_field(&mut self, rest: T::Value, must_be_proof: bool) -> Checked<T::Value> {
        let ty = self.types.domain(rest, Binder::Pi)?.ok_or(Error::Malformed)?;
        if must_be_proof && !self.is_proposition(ty)? {
            return self.refuse_on(Premise::ProjectionProof, &[("data", ty)]);
        }
        Ok(ty)
    }
}
