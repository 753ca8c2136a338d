//! Weak head normal forms, by substitution.

use super::Subst;
use super::terms::{Arguments, Expr, Node};
use crate::export::{Binder, ConstantId, Constructor, Quotient, Recursor, Role};
use crate::universes::{Universe, UniverseList};
use crate::{Rule, decline};
use dashu_int::UBig;
use nbe_meter::{Counter, Result};

/// How far the subject of a projection is taken.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Projections {
    /// With no definition unfolded, so that conversion can compare two subjects first.
    Cheaply,
    Fully,
}

impl<'e> Subst<'e> {
    pub(crate) fn whnf(&mut self, term: Expr) -> Result<Expr> {
        if matches!(
            self.store.get(term),
            Node::Sort(_) | Node::Bind(..) | Node::Free(_) | Node::Number(_)
        ) {
            return Ok(term);
        }
        if let Some(&head) = self.caches.heads.get(&term) {
            return Ok(head);
        }
        let head = self.nested(|subst| subst.whnf_anew(term))?;
        self.meter.make_room_in(&self.caches.heads)?;
        self.caches.heads.insert(term, head);
        Ok(head)
    }

    fn whnf_anew(&mut self, term: Expr) -> Result<Expr> {
        let mut head = self.core(term, Projections::Fully)?;
        loop {
            if let Some(result) = self.assumed(head)? {
                return Ok(result);
            }
            if let Some(result) = self.compute(head)? {
                return Ok(result);
            }
            let Some(unfolded) = self.unfold(head)? else { return Ok(head) };
            head = self.core(unfolded, Projections::Fully)?;
        }
    }

    /// Reduces until the head is a definition, or is stuck.
    pub(super) fn core(&mut self, term: Expr, projections: Projections) -> Result<Expr> {
        if !matches!(self.store.get(term), Node::Apply(..) | Node::Let(..) | Node::Project(..)) {
            return Ok(term);
        }
        if let Some(&core) = self.caches.cores.get(&(term, projections)) {
            return Ok(core);
        }
        let mut core = term;
        while let Some(next) = self.nested(|subst| subst.step(core, projections))? {
            core = next;
        }
        if core != term {
            self.meter.make_room_in(&self.caches.cores)?;
            self.caches.cores.insert((term, projections), core);
        }
        Ok(core)
    }

    /// One step of beta, or of a `let`, at the head.
    pub fn bind_step(&mut self, function: Expr, arguments: &[Expr]) -> Result<Option<Expr>> {
        self.meter.spend(2 + arguments.len() as u32)?;
        if let Node::Let(_, value, body) = self.store.get(function) {
            self.common.fire(Rule::Let);
            let body = self.substitute(body, &[value])?;
            return self.apply_to(body, arguments).map(Some);
        }
        let (mut body, mut bound) = (function, 0);
        while let (Node::Bind(Binder::Lambda, _, inner), true) =
            (self.store.get(body), bound < arguments.len())
        {
            self.common.fire(Rule::Beta);
            (body, bound) = (inner, bound + 1);
        }
        if bound == 0 {
            return Ok(None);
        }
        self.meter.count(Counter::Betas, bound as u64);
        let body = self.substitute(body, &arguments[..bound])?;
        self.apply_to(body, &arguments[bound..]).map(Some)
    }

    /// What a call becomes in one step, unless it is stuck.
    pub fn step_of_call(&mut self, call: Expr) -> Result<Option<Expr>> {
        if let Some(result) = self.compute(call)? {
            return Ok(Some(result));
        }
        match self.unfold(call)? {
            Some(unfolded) => Ok(Some(unfolded)),
            None => self.step(call, Projections::Fully),
        }
    }

    fn step(&mut self, term: Expr, projections: Projections) -> Result<Option<Expr>> {
        let (function, arguments) = self.store.spine(term);
        match self.store.get(function) {
            Node::Project(_, field, subject) => {
                let subject = if projections == Projections::Fully {
                    self.whnf(subject)?
                } else {
                    self.core(subject, projections)?
                };
                self.field(subject, field)?
                    .map(|field| self.apply_to(field, &arguments))
                    .transpose()
            }
            Node::Constant(constant, universes) => match &self.common.export[constant].role {
                Role::Recursor(recursor) => self.recur((constant, universes), recursor, &arguments),
                Role::Quotient(part) => self.eliminate(*part, &arguments),
                _ => Ok(None),
            },
            _ => self.bind_step(function, &arguments),
        }
    }

    /// The constant at the head of a term.
    pub(super) fn constant_of(&self, term: Expr) -> Option<(ConstantId, UniverseList)> {
        let Node::Constant(constant, universes) = self.store.get(self.store.function(term)) else {
            return None;
        };
        Some((constant, universes))
    }

    /// The constructor of a term that is one with all its arguments, and its fields.
    pub fn as_constructor(&self, term: Expr) -> Option<(ConstantId, &'e Constructor, Arguments)> {
        let (constant, _) = self.constant_of(term)?;
        let (constructor, (_, arguments)) =
            (self.common.export.constructor(constant)?, self.store.spine(term));
        let fields = arguments.get(constructor.parameters as usize..)?;
        (fields.len() == constructor.fields as usize)
            .then(|| (constant, constructor, fields.into()))
    }

    /// The field at this place, if the subject is a constructor.
    pub fn field(&mut self, subject: Expr, field: u32) -> Result<Option<Expr>> {
        let subject = self.spelt_out(subject)?.map_or(Ok(subject), |spelt| self.whnf(spelt))?;
        let field = self
            .as_constructor(subject)
            .and_then(|(.., fields)| fields.get(field as usize).copied());
        Ok(field.inspect(|_| self.common.fire(Rule::Projection)))
    }

    fn eliminate(&mut self, part: Quotient, arguments: &[Expr]) -> Result<Option<Expr>> {
        let Some([major, later @ ..]) =
            part.major().and_then(|place| arguments.get(place as usize..))
        else {
            return Ok(None);
        };
        let major = self.whnf(*major)?;
        let role = self.constant_of(major).map(|(constant, _)| &self.common.export[constant].role);
        let (Some(Role::Quotient(Quotient::Make)), &[_, _, element]) =
            (role, &self.store.spine(major).1[..])
        else {
            return Ok(None);
        };
        self.common.fire(Rule::Quotient);
        self.apply_to(arguments[Quotient::FUNCTION as usize], &[&[element], later].concat())
            .map(Some)
    }

    fn recur(
        &mut self,
        head: (ConstantId, UniverseList),
        recursor: &Recursor,
        arguments: &[Expr],
    ) -> Result<Option<Expr>> {
        let Some([major, later @ ..]) = arguments.get(recursor.major() as usize..) else {
            return Ok(None);
        };
        let major = if recursor.has_k { self.by_k(*major)? } else { *major };
        let major = self.whnf(major)?;
        let Some((place, fields)) = self.taken_apart(major, recursor)? else { return Ok(None) };
        let Some(rule) = recursor.rules.get(place as usize) else { return Ok(None) };
        self.common.fire(Rule::Recursor);
        let rule = self.import_of(rule.value, head.0, head.1)?;
        self.apply_to(rule, &[&arguments[..recursor.prefix() as usize], &fields, later].concat())
            .map(Some)
    }

    /// The constructor, if it has the type of this proof, and otherwise the proof.
    fn by_k(&mut self, major: Expr) -> Result<Expr> {
        let ty = self.head_of_type(major)?;
        let Some((inductive, universes)) = self.constant_of(ty) else { return Ok(major) };
        let Some((constant, constructor)) = self.common.export.only_constructor(inductive) else {
            return Ok(major);
        };
        let (function, mut parameters) =
            (self.make(Node::Constant(constant, universes))?, self.store.spine(ty).1);
        parameters.truncate(constructor.parameters as usize);
        let proof = self.apply_to(function, &parameters)?;
        let its_type = self.infer(proof)?;
        if proof == major || !self.is_equal(ty, its_type)? {
            return Ok(major);
        }
        self.common.fire(Rule::K);
        Ok(proof)
    }

    /// The place of the constructor that a head counts as, and its fields.
    fn taken_apart(
        &mut self,
        major: Expr,
        recursor: &Recursor,
    ) -> Result<Option<(u32, Arguments)>> {
        let major = self.spelt_out(major)?.map_or(Ok(major), |spelt| self.whnf(spelt))?;
        if let Some((_, constructor, fields)) = self.as_constructor(major) {
            return Ok(Some((constructor.place, fields)));
        }
        if let Node::Number(_) = self.store.get(major) {
            let predecessor = self.predecessor(major)?;
            return Ok(Some((predecessor.is_some().into(), predecessor.into_iter().collect())));
        }
        let Some((structure, fields)) = self.common.export.structure_of(recursor) else {
            return Ok(None);
        };
        if self.is_proof(major)? {
            return Ok(None);
        }
        self.common.fire(Rule::EtaMajor);
        let fields = (0..fields).map(|field| self.make(Node::Project(structure, field, major)));
        Ok(Some((0, fields.collect::<Result<_>>()?)))
    }

    pub(super) fn unfold(&mut self, call: Expr) -> Result<Option<Expr>> {
        let Some((constant, universes)) = self.constant_of(call) else { return Ok(None) };
        let Some(value) = self.common.export[constant].definition() else { return Ok(None) };
        self.common.note_unfolding(constant);
        let (value, (_, arguments)) =
            (self.import_of(value, constant, universes)?, self.store.spine(call));
        self.apply_to(value, &arguments).map(Some)
    }

    /// The number of a literal, or of `Nat.zero`.
    pub(super) fn as_number(&self, term: Expr) -> Option<UBig> {
        match self.store.get(term) {
            Node::Number(place) => Some(self.store.numbers[place as usize].clone()),
            Node::Constant(constant, _)
                if constant == self.common.export.builtins.naturals?.zero =>
            {
                Some(UBig::ZERO)
            }
            _ => None,
        }
    }

    /// One less than a literal that is not zero, or than a successor.
    pub fn predecessor(&mut self, term: Expr) -> Result<Option<Expr>> {
        let successor = self
            .common
            .export
            .builtins
            .naturals
            .map(|naturals| Node::Constant(naturals.successor, UniverseList::EMPTY));
        match self.store.get(term) {
            Node::Apply(function, argument) if Some(self.store.get(function)) == successor => {
                Ok(Some(argument))
            }
            _ => {
                let number = self
                    .as_number(term)
                    .filter(|number| *number != UBig::ZERO)
                    .inspect(|_| self.common.fire(Rule::Number));
                number.map(|number| self.store.number(number - 1u8, &mut self.meter)).transpose()
            }
        }
    }

    fn number_of(&mut self, term: Expr) -> Result<Option<UBig>> {
        self.whnf(term).map(|head| self.as_number(head))
    }

    /// The result of a primitive operation, or of a closed successor, if its arguments come to literals.
    pub(super) fn compute(&mut self, call: Expr) -> Result<Option<Expr>> {
        let (export, Some((constant, _))) = (self.common.export, self.constant_of(call)) else {
            return Ok(None);
        };
        let is_successor =
            export.builtins.naturals.is_some_and(|naturals| naturals.successor == constant);
        // Lean tries an open successor too, and so unfolds `x + 2^32` to the end. Only the spelling of a recursor shows that.
        let may_fold = self.store.facts(call).free == 0 || self.common.universes.keeps_spelling();
        let result = match (self.store.get(call), export[constant].primitive) {
            (Node::Apply(_, argument), None) if is_successor && may_fold => {
                self.number_of(argument)?.map(|number| number + 1u8)
            }
            (Node::Apply(_, argument), None)
                if export.builtins.native.contains(&constant)
                    && let Node::Constant(program, _) = self.store.get(argument) =>
            {
                return Err(decline(export.native_reduction(constant, program), &mut self.meter));
            }
            (_, Some(primitive)) if let [left, right] = self.store.spine(call).1[..] => {
                let Some(right) = self.number_of(right)? else { return Ok(None) };
                let Some(left) = self.number_of(left)? else { return Ok(None) };
                self.common.fire(Rule::Arithmetic);
                let result = primitive.on_numbers(&left, &right, &mut self.meter)?;
                if let Some(booleans) = export.builtins.booleans.filter(|_| primitive.is_test()) {
                    return self
                        .make(Node::Constant(
                            booleans[usize::from(result != UBig::ZERO)],
                            UniverseList::EMPTY,
                        ))
                        .map(Some);
                }
                Some(result)
            }
            _ => None,
        };
        result.map(|result| self.store.number(result, &mut self.meter)).transpose()
    }

    /// `String.ofList` on the characters of a literal.
    pub fn spelt_out(&mut self, literal: Expr) -> Result<Option<Expr>> {
        let export = self.common.export;
        let Node::Text(place) = self.store.get(literal) else { return Ok(None) };
        let Some(spelling) = export.builtins.spelling else { return Ok(None) };
        self.common.fire(Rule::Text);
        let (none, zero) = (UniverseList::EMPTY, self.common.universes.list(&[Universe::ZERO]));
        let character = self.call(spelling.character, none, &[])?;
        let mut list = self.call(spelling.nil, zero, &[character])?;
        for letter in export.texts[place as usize].chars().rev() {
            let code = self.store.number(u32::from(letter).into(), &mut self.meter)?;
            let letter = self.call(spelling.of_number, none, &[code])?;
            list = self.call(spelling.cons, zero, &[character, letter, list])?;
        }
        self.call(spelling.of_list, none, &[list]).map(Some)
    }
}
