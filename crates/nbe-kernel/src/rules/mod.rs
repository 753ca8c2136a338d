//! The typing rules. They compute nothing, and are the same for every evaluator.

mod declarations;
mod explain;
mod inductive;
mod print;
mod refusal;
mod terms;

pub(crate) use refusal::{Checked, Stop, write_details};
pub use refusal::{Premise, Refusal};

use crate::evaluator::{Evaluator, Shape};
use crate::export::{ConstantId, Declaration, Export, Name, Safety, TermId};
use crate::universes::{Instance, Universe, Universes};
use nbe_meter::{Error, Meter, Result};
use rustc_hash::FxHashMap;

/// An entry of the context: a variable, or the value of a `let`.
#[derive(Clone, Copy)]
struct Local<V> {
    name: Name,
    ty: V,
    value: V,
}

/// The state of the rules during one declaration.
pub(crate) struct Rules<'t, 'e, T: Evaluator<'e>> {
    types: &'t mut T,
    export: &'e Export,
    /// The first constant of the declaration.
    start: ConstantId,
    /// The constant that is being checked.
    subject: ConstantId,
    /// Constants before this one may be used.
    visible: ConstantId,
    /// Whether later definitions may be used too, if they are as unsafe as the subject. Lean lets those be recursive.
    is_recursive: bool,
    /// The names of the level parameters, by their places.
    level_names: Vec<Name>,
    instance: Instance,
    context: Vec<Local<T::Value>>,
    /// For the key of a lambda or a `let`, a type that it has been checked against.
    checked: FxHashMap<T::Key, T::Value>,
}

impl<'t, 'e, T: Evaluator<'e>> Rules<'t, 'e, T> {
    fn new(types: &'t mut T, subject: ConstantId) -> Self {
        let export = types.common().0.export;
        Self {
            types,
            export,
            start: subject,
            subject,
            visible: subject,
            is_recursive: false,
            level_names: Vec::new(),
            instance: Instance::NONE,
            context: Vec::new(),
            checked: FxHashMap::default(),
        }
    }

    /// Checks a declaration, taking for granted those that it uses. Says whether it is a proof.
    pub fn check(types: &'t mut T, declaration: Declaration) -> Checked<bool> {
        let mut rules = Self::new(types, declaration.first);
        match rules.declaration(declaration) {
            // Only what has been checked is evaluated. But conversion is not transitive, so a reduct can lose its type.
            Err(Stop::Undecided(Error::IllTyped(expected))) => {
                rules.refuse(Premise::WellTyped, vec![("expected", expected.to_string())])
            }
            checked => checked,
        }
    }

    #[inline]
    fn meter(&mut self) -> &mut Meter {
        self.types.common().1
    }

    #[inline]
    fn universes(&mut self) -> (&mut Universes<'e>, &mut Meter) {
        let (common, meter) = self.types.common();
        (&mut common.universes, meter)
    }

    fn safety(&self) -> Safety {
        self.export[self.subject].safety
    }

    #[inline]
    fn evaluate(&mut self, term: TermId) -> Result<T::Value> {
        self.types.evaluate(term, self.instance)
    }

    /// Adds a variable to the context.
    #[inline]
    fn open(&mut self, name: Name, ty: T::Value) -> Result<T::Value> {
        let value = self.types.variable(self.context.len() as u32, ty)?;
        self.define(Local { name, ty, value })?;
        Ok(value)
    }

    #[inline]
    fn define(&mut self, local: Local<T::Value>) -> Result<()> {
        self.context.push(local);
        self.types.push(local.value, local.ty)
    }

    #[inline]
    fn close_to(&mut self, length: usize) {
        self.context.truncate(length);
        self.types.truncate(length);
    }

    /// If a value is written as a lambda or a function type, opens its variable and gives its body.
    fn open_binder(
        &mut self,
        value: T::Value,
        binder: crate::export::Binder,
    ) -> Result<Option<T::Value>> {
        let (Shape::Bind(_, name), Some(domain)) =
            (self.types.shape(value)?, self.types.domain(value, binder)?)
        else {
            return Ok(None);
        };
        let variable = self.open(name, domain)?;
        self.types.instantiate(value, variable).map(Some)
    }

    /// The universe that a type is, if it is one.
    #[inline]
    fn as_sort(&mut self, ty: T::Value) -> Result<Option<Universe>> {
        let head = self.types.head(ty)?;
        Ok(if let Shape::Sort(universe) = self.types.shape(head)? { Some(universe) } else { None })
    }

    /// Whether a type that has been checked is a proposition.
    fn is_proposition(&mut self, ty: T::Value) -> Result<bool> {
        let sort = self.types.type_of(ty)?;
        let universe = self.as_sort(sort)?.ok_or(nbe_meter::Expected::Type)?;
        Ok(self.universes().0.is_zero(universe))
    }

    #[cold]
    fn refuse<R>(&mut self, premise: Premise, details: Vec<(&'static str, String)>) -> Checked<R> {
        let constant = self.export.name_of(self.subject).into();
        Err(Stop::Refused(Box::new(Refusal { constant, premise, details })))
    }

    /// Refuses, and shows these values.
    #[cold]
    fn refuse_on<R>(
        &mut self,
        premise: Premise,
        values: &[(&'static str, T::Value)],
    ) -> Checked<R> {
        let details = values.iter().map(|&(label, value)| (label, self.show(value))).collect();
        self.refuse(premise, details)
    }

    #[cold]
    fn refuse_name<R>(&mut self, premise: Premise, name: Name) -> Checked<R> {
        self.refuse(premise, vec![("name", self.export.names.show(name))])
    }

    /// Compares a count or a flag that the export states with what is derived.
    fn expect_fact<F: PartialEq + ToString>(
        &mut self,
        premise: Premise,
        field: &str,
        stated: F,
        derived: F,
    ) -> Checked {
        if stated == derived {
            return Ok(());
        }
        self.refuse(
            premise,
            vec![
                ("field", field.into()),
                ("expected", derived.to_string()),
                ("found", stated.to_string()),
            ],
        )
    }

    fn expect_names(
        &mut self,
        premise: Premise,
        field: &str,
        stated: &[Name],
        derived: &[Name],
    ) -> Checked {
        if stated == derived {
            return Ok(());
        }
        let [stated, derived] = [stated, derived].map(|names| {
            Vec::from_iter(names.iter().take(20).map(|&name| self.export.names.show(name)))
                .join(", ")
        });
        self.refuse(
            premise,
            vec![
                ("field", field.into()),
                ("expected", format!("[{derived}]")),
                ("found", format!("[{stated}]")),
            ],
        )
    }
}
