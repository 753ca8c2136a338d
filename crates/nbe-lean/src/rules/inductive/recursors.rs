//! Recursors. What each must be is derived from the constructors, and the statement is held to it binder by binder.
//!
//! For members `I` with constructors `c`, whose recursive fields are `u : ∀ xs, J js`:
//!
//! ```text
//! motive_I : ∀ indices (t : I indices), Sort l
//! minor_c  : ∀ fields (∀ xs, motive_J js (u xs))…, motive_I is (c fields)
//! rec_I    : ∀ parameters motives minors indices (t : I indices), motive_I indices t
//! rule_c   = fun parameters motives minors fields => minor_c fields (fun xs => rec_J parameters motives minors js (u xs))…
//! ```

use super::constructors::Occurrence;
use super::{Block, Member};
use crate::export::{Binder, ConstantId, Name, Recursor, Role};
use crate::rules::{Checked, Premise, Rules};
use crate::types::{Shape, Types};
use crate::universes::{Universe, UniverseList};
use nbe_core::Error;

/// Lean leaves these out of the domains of a recursor. Each has so many arguments, and stands for the first.
const ANNOTATIONS: [(&str, usize); 4] =
    [("optParam", 2), ("autoParam", 2), ("outParam", 1), ("semiOutParam", 1)];

/// The recursors of a block. Their parameters, motives and minor premises are the first variables of the context.
struct Recursors<'b, V> {
    block: &'b Block<V>,
    /// One for each member.
    constants: Vec<ConstantId>,
    universes: UniverseList,
    /// The universe that the motives are in.
    target: Universe,
    has_k: bool,
}

impl<V> Recursors<'_, V> {
    fn motive(&self, member: usize) -> usize {
        self.block.parameter_count() + member
    }

    /// The level of the minor premise for the first constructor of a member.
    fn first_minor(&self, member: usize) -> usize {
        let earlier = self.block.members[..member].iter().map(|member| member.constructors.len());
        self.motive(self.constants.len()) + earlier.sum::<usize>()
    }

    fn prefix(&self) -> usize {
        self.first_minor(self.constants.len())
    }
}

impl<'e, T: Types<'e>> Rules<'_, 'e, T> {
    pub(super) fn check_recursors(
        &mut self,
        block: &Block<T::Value>,
        stated: &[ConstantId],
    ) -> Checked {
        self.subject = block.own.start;
        let constants = self.named_recursors(block, stated)?;
        let mut universes = self.universes().0.members(block.members[0].universes).to_vec();
        let mut target = Universe::ZERO;
        if self.descend(|rules| rules.has_large_elimination(block))? {
            target = self.universes().0.parameter(universes.len() as u8);
            universes.insert(0, target);
        }
        let has_k = matches!(&block.members[..], [Member { constructors, .. }]
            if matches!(constructors[..], [only] if self.export.constructor(only).is_some_and(|only| only.fields == 0)));
        let universes = self.universes().0.list(&universes);
        let recursors = Recursors {
            block,
            constants,
            universes,
            target,
            has_k: has_k && block.universe == Universe::ZERO,
        };
        for member in 0..block.members.len() {
            self.check_recursor_facts(&recursors, member)?;
            self.check_recursor_type(&recursors, member)?;
        }
        for member in 0..block.members.len() {
            let stated = self.turn_to(&recursors, member)?;
            for (place, rule) in stated.rules.iter().enumerate() {
                self.check_closed(rule.value)?;
                self.descend(|rules| rules.check_has_type(rule.value))?;
                let value = self.evaluate(rule.value)?;
                self.descend(|rules| rules.check_rule(&recursors, member, place, value))?;
            }
        }
        Ok(())
    }

    /// That of a type `T` is `T.rec`. Those of nested members are `rec_1` and so on, of the first type.
    fn named_recursors(
        &mut self,
        block: &Block<T::Value>,
        stated: &[ConstantId],
    ) -> Checked<Vec<ConstantId>> {
        let export = self.export;
        let constants = block.members.iter().enumerate().map(|(place, member)| {
            let (ty, suffix) = match place.checked_sub(block.own_count()) {
                Some(nested) => (block.own.start, format!("rec_{}", nested + 1)),
                None => (member.ty, "rec".into()),
            };
            match export.names.child(export[ty].name, &suffix).and_then(|name| export.find(name)) {
                Some(found) if stated.contains(&found) => Ok(found),
                _ => self.refuse(
                    Premise::RecursorNames,
                    vec![("missing", format!("{}.{suffix}", export.name_of(ty)))],
                ),
            }
        });
        let constants: Vec<_> = constants.collect::<Checked<_>>()?;
        match stated.iter().find(|recursor| !constants.contains(recursor)) {
            Some(&extra) => self.refuse_name(Premise::RecursorNames, export[extra].name),
            None => Ok(constants),
        }
    }

    /// What may be a proposition can be eliminated into every universe only if its proof holds no secret: it has at most
    /// one constructor, and each field of that is a proof or an index.
    fn has_large_elimination(&mut self, block: &Block<T::Value>) -> Checked<bool> {
        if self.universes().0.is_never_zero(block.universe) {
            return Ok(true);
        }
        let [member] = &block.members[..] else { return Ok(false) };
        let [constructor] = member.constructors[..] else {
            return Ok(member.constructors.is_empty());
        };
        let result = self.open_fields(member, constructor)?;
        let indices = self.types.arguments(result)?;
        for field in self.locals_from(block.parameter_count()) {
            let mut is_known = self.universe_of(field.ty)? == Universe::ZERO;
            for &index in &indices {
                is_known |= self.are_same(&[index], &[field.value])?;
            }
            if !is_known {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes the recursor of a member the subject, with its level parameters.
    fn turn_to(&mut self, recursors: &Recursors<T::Value>, member: usize) -> Checked<&'e Recursor> {
        let export = self.export;
        self.subject = recursors.constants[member];
        let [stated, own] = [self.subject, recursors.block.own.start]
            .map(|constant| export.levels.parameters(export[constant].parameters));
        let extra = usize::from(recursors.target != Universe::ZERO);
        self.expect_fact(
            Premise::Elimination,
            "the number of levelParams",
            stated.len(),
            own.len() + extra,
        )?;
        self.expect_names(Premise::RecursorFacts, "levelParams", &stated[extra..], own)?;
        self.level_names = [own, &stated[..extra]].concat();
        let parameters = export[self.subject].parameters;
        self.instance = self.universes().0.instance(parameters, recursors.universes);
        let Role::Recursor(recursor) = &export[self.subject].role else {
            return Err(Error::Malformed.into());
        };
        Ok(recursor)
    }

    fn check_recursor_facts(&mut self, recursors: &Recursors<T::Value>, member: usize) -> Checked {
        let (block, stated) = (recursors.block, self.turn_to(recursors, member)?);
        let (premise, constructors) = (Premise::RecursorFacts, &block.members[member].constructors);
        let own = self.names_of(block.members[..block.own_count()].iter().map(|member| member.ty));
        self.expect_names(premise, "all", &stated.all, &own)?;
        self.expect_fact(
            premise,
            "numParams",
            stated.parameters as usize,
            block.parameter_count(),
        )?;
        self.expect_fact(premise, "numMotives", stated.motives as usize, block.members.len())?;
        self.expect_fact(
            premise,
            "numMinors",
            stated.minors as usize,
            recursors.prefix() - recursors.first_minor(0),
        )?;
        self.expect_fact(
            premise,
            "numIndices",
            stated.indices as usize,
            block.members[member].indices,
        )?;
        self.expect_fact(premise, "k", stated.has_k, recursors.has_k)?;
        let names = Vec::from_iter(stated.rules.iter().map(|rule| rule.constructor));
        self.expect_names(premise, "rules", &names, &self.names_of(constructors.iter().copied()))?;
        for (rule, &constructor) in stated.rules.iter().zip(constructors) {
            self.expect_fact(
                premise,
                "nfields",
                rule.fields,
                self.export.constructor(constructor).ok_or(Error::IllScoped)?.fields,
            )?;
        }
        Ok(())
    }

    /// The first recursor gives the motives and minor premises their variables, each once its type has been checked.
    fn check_recursor_type(&mut self, recursors: &Recursors<T::Value>, member: usize) -> Checked {
        let (premise, members) = (Premise::RecursorType, &recursors.block.members);
        let ty = self.check_own_type()?;
        let mut ty = self.expect_binders(ty, Binder::Pi, 0, premise)?;
        if member == 0 {
            for member in members {
                ty = self.open_stated(ty, |rules, motive| {
                    let result = rules.expect_major(member, motive)?;
                    let sort = rules.types.sort(recursors.target)?;
                    rules.expect_same(result, sort, premise)
                })?;
            }
            for member in members {
                for &constructor in &member.constructors {
                    ty = self.open_stated(ty, |rules, minor| {
                        rules.check_minor(recursors, member, constructor, minor)
                    })?;
                }
            }
        }
        self.descend(|rules| {
            let result = rules.expect_major(&members[member], ty)?;
            let derived = rules.types.apply(
                rules.context[recursors.motive(member)].value,
                &rules.values_from(recursors.prefix()),
            )?;
            rules.expect_same(result, derived, premise)
        })
    }

    /// Checks the domain of a stated function type, and then opens it.
    fn open_stated(
        &mut self,
        ty: T::Value,
        check: impl FnOnce(&mut Self, T::Value) -> Checked,
    ) -> Checked<T::Value> {
        let Some(domain) = self.types.domain(ty, Binder::Pi)? else {
            return self.refuse_on(Premise::RecursorType, &[("too short", ty)]);
        };
        self.descend(|rules| check(rules, domain))?;
        Ok(self.open_binder(ty, Binder::Pi)?.unwrap_or(ty))
    }

    /// What is left of a type that must begin with the indices of a member and an element of it. Those are opened.
    fn expect_major(&mut self, member: &Member<T::Value>, stated: T::Value) -> Checked<T::Value> {
        let level = self.context.len();
        let arity = self.type_at(member.ty, member.universes, &member.parameters)?;
        self.open_telescope(arity)?;
        let ty = self.applied(member.ty, member, &self.values_from(level))?;
        self.open(Name::ANONYMOUS, ty)?;
        self.expect_binders(stated, Binder::Pi, level, Premise::RecursorType)
    }

    /// A member's type or constructor, on its parameters and these arguments.
    fn applied(
        &mut self,
        constant: ConstantId,
        member: &Member<T::Value>,
        arguments: &[T::Value],
    ) -> Checked<T::Value> {
        let function = self.types.constant(constant, member.universes)?;
        Ok(self.types.apply(function, &[&member.parameters, arguments].concat())?)
    }

    fn check_minor(
        &mut self,
        recursors: &Recursors<T::Value>,
        member: &Member<T::Value>,
        constructor: ConstantId,
        stated: T::Value,
    ) -> Checked {
        let (premise, level) = (Premise::RecursorType, self.context.len());
        let result = self.open_fields(member, constructor)?;
        let fields = self.values_from(level);
        let mut stated = self.expect_binders(stated, Binder::Pi, level, premise)?;
        for field in self.recursive_fields(recursors.block, level)? {
            stated = self.open_stated(stated, |rules, hypothesis| {
                let inner = rules.context.len();
                let (member, arguments) = rules.open_recursive_field(recursors.block, field)?;
                let result = rules.expect_binders(hypothesis, Binder::Pi, inner, premise)?;
                let derived =
                    rules.types.apply(rules.context[recursors.motive(member)].value, &arguments)?;
                rules.expect_same(result, derived, premise)
            })?;
        }
        let Occurrence { member: place, mut indices } =
            self.occurrence(recursors.block, result)?.ok_or(Error::Malformed)?;
        indices.push(self.applied(constructor, member, &fields)?);
        let derived = self.types.apply(self.context[recursors.motive(place)].value, &indices)?;
        self.expect_same(stated, derived, premise)
    }

    fn check_rule(
        &mut self,
        recursors: &Recursors<T::Value>,
        member: usize,
        place: usize,
        stated: T::Value,
    ) -> Checked {
        let (premise, block, prefix) =
            (Premise::RecursorRule, recursors.block, self.values_from(0));
        self.open_fields(&block.members[member], block.members[member].constructors[place])?;
        let (fields, recursive) =
            (self.values_from(prefix.len()), self.recursive_fields(block, prefix.len())?);
        let body = self.expect_binders(stated, Binder::Lambda, 0, premise)?;
        let mut arguments = self.types.arguments(body)?;
        let hypotheses = arguments.split_off(fields.len().min(arguments.len()));
        self.expect_fact(
            premise,
            "the number of recursive calls",
            hypotheses.len(),
            recursive.len(),
        )?;
        let derived = self.types.apply(
            prefix[recursors.first_minor(member) + place],
            &[&fields[..], &hypotheses].concat(),
        )?;
        self.expect_same(body, derived, premise)?;
        for (hypothesis, field) in hypotheses.into_iter().zip(recursive) {
            self.descend(|rules| {
                let inner = rules.context.len();
                let (member, arguments) = rules.open_recursive_field(block, field)?;
                let call = rules.expect_binders(hypothesis, Binder::Lambda, inner, premise)?;
                let recursor =
                    rules.types.constant(recursors.constants[member], recursors.universes)?;
                let derived = rules.types.apply(recursor, &[&prefix[..], &arguments].concat())?;
                rules.expect_same(call, derived, premise)
            })?;
        }
        Ok(())
    }

    /// The levels of those fields, from this level on, that give a member of the block.
    fn recursive_fields(&mut self, block: &Block<T::Value>, level: usize) -> Checked<Vec<usize>> {
        let mut recursive = Vec::new();
        for field in level..self.context.len() {
            let occurrence = self.descend(|rules| {
                let result = rules.open_telescope(rules.context[field].ty)?;
                rules.occurrence(block, result)
            })?;
            recursive.extend(occurrence.map(|_| field));
        }
        Ok(recursive)
    }

    /// For a field `u : ∀ xs, J js`, opens the `xs`, and gives the member `J` and the arguments `js (u xs)`.
    fn open_recursive_field(
        &mut self,
        block: &Block<T::Value>,
        field: usize,
    ) -> Checked<(usize, Vec<T::Value>)> {
        let (level, field) = (self.context.len(), self.context[field]);
        let result = self.open_telescope(field.ty)?;
        let Occurrence { member, mut indices } =
            self.occurrence(block, result)?.ok_or(Error::Malformed)?;
        indices.push(self.types.apply(field.value, &self.values_from(level))?);
        Ok((member, indices))
    }

    /// The body of a stated value that must bind the variables of the context, from this level on.
    fn expect_binders(
        &mut self,
        mut stated: T::Value,
        binder: Binder,
        level: usize,
        premise: Premise,
    ) -> Checked<T::Value> {
        for local in self.locals_from(level) {
            let Some(domain) = self.types.domain(stated, binder)? else {
                return self.refuse_on(
                    premise,
                    &[("unbound", local.value), ("of type", local.ty), ("found", stated)],
                );
            };
            let mut derived = local.ty;
            while !self.are_same(&[domain], &[derived])? {
                let Some(bare) = self.without_annotation(derived)? else {
                    return self.refuse_on(premise, &[("expected", local.ty), ("found", domain)]);
                };
                derived = bare;
            }
            stated = self.types.instantiate(stated, local.value)?;
        }
        Ok(stated)
    }

    /// `A` for `optParam A a` and the like, provided that the export defines it so.
    fn without_annotation(&mut self, ty: T::Value) -> Checked<Option<T::Value>> {
        let Shape::Constant(constant, _) = self.types.shape(ty)? else { return Ok(None) };
        let arguments = self.types.arguments(ty)?;
        let is_annotation = ANNOTATIONS.contains(&(self.export.name_of(constant), arguments.len()));
        Ok((is_annotation && self.types.are_equal(ty, arguments[0])?).then(|| arguments[0]))
    }

    fn expect_same(&mut self, stated: T::Value, derived: T::Value, premise: Premise) -> Checked {
        if self.are_same(&[stated], &[derived])? {
            return Ok(());
        }
        self.refuse_on(premise, &[("expected", derived), ("found", stated)])
    }
}
