//! Each rule of a recursor must keep types: what `rec … (c fields)` becomes must have the type of that call. This reads the
//! recursor's type and the constructor's, and shares nothing with their derivation.

use crate::evaluator::{Evaluator, Shape};
use crate::export::{Binder, ConstantId, RecursorRule, Role, Term};
use crate::rules::{Checked, Premise, Rules};
use crate::universes::UniverseList;
use nbe_meter::{Error, Result};

impl<'e, T: Evaluator<'e>> Rules<'_, 'e, T> {
    pub(super) fn check_recursor(&mut self, constant: ConstantId) -> Checked {
        let Role::Recursor(recursor) = &self.export[constant].role else {
            return Err(Error::Malformed.into());
        };
        self.subject = constant;
        self.declare_levels();
        self.check_own_type()?;
        let ty = self.evaluate(self.export[constant].ty)?;
        let rest = self.open_binders(ty, recursor.prefix())?;
        // The type that it takes apart has no index in its parameters, so those outlive the indices.
        let (universes, arguments) = self.descend(|rules| {
            let last = rules.open_binders(rest, recursor.indices)?;
            let major = rules.types.domain(last, Binder::Pi)?.ok_or(Error::Malformed)?;
            let Shape::Constant(_, universes) = rules.types.shape(major)? else {
                return Err(Error::Malformed.into());
            };
            Ok((universes, rules.types.arguments(major)?))
        })?;
        let count = arguments.len().checked_sub(recursor.indices as usize);
        let parameters = &arguments[..count.ok_or(Error::Malformed)?];
        for rule in &recursor.rules {
            self.descend(|rules| rules.check_rule(rule, rest, universes, parameters))?;
        }
        Ok(())
    }

    /// The context has the parameters, motives and minor premises, and `rest` is what follows those in the recursor's type.
    fn check_rule(
        &mut self,
        rule: &RecursorRule,
        rest: T::Value,
        universes: UniverseList,
        parameters: &[T::Value],
    ) -> Checked {
        let constructor = self.export.find(rule.constructor).ok_or(Error::IllScoped)?;
        let ty = self.type_of_constant(constructor, universes)?;
        let ty = self.instantiate_all(ty, parameters)?;
        let prefix = self.context.len();
        let result = self.open_binders(ty, rule.fields)?;
        let fields = self.context[prefix..].iter().map(|field| field.value);
        let arguments = Vec::from_iter(parameters.iter().copied().chain(fields));
        let constructor = self.types.constant(constructor, universes)?;
        let major = self.types.apply(constructor, &arguments)?;
        let indices = self.types.arguments(result)?.into_iter().skip(parameters.len());
        let expected = self.instantiate_all(rest, &Vec::from_iter(indices.chain([major])))?;

        // The rule is the one that was derived, so it binds just what the context has.
        let mut body = rule.value;
        for _ in 0..self.context.len() {
            let Term::Bind { body: inner, .. } = self.export.terms.get(body).term else {
                return Err(Error::Malformed.into());
            };
            body = inner;
        }
        self.check_term(body, expected, Premise::RecursorRule)
    }

    /// Opens so many binders with which a function type is written, and gives what follows them.
    fn open_binders(&mut self, ty: T::Value, count: u32) -> Result<T::Value> {
        (0..count).try_fold(ty, |ty, _| self.open_binder(ty, Binder::Pi)?.ok_or(Error::Malformed))
    }

    fn instantiate_all(&mut self, ty: T::Value, arguments: &[T::Value]) -> Result<T::Value> {
        arguments.iter().try_fold(ty, |ty, &argument| self.types.instantiate(ty, argument))
    }
}
