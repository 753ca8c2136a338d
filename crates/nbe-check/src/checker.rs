//! The checker's context, and the few questions that it puts to its normaliser.
//!
//! Types are kept as written until their shape is needed, so errors speak the user's language and
//! a definition costs nothing until it is used. Binders reach the normaliser only when a question
//! is asked under them.

use crate::derivation::{Binder, Derivation, Judgement};
use crate::error::{Checked, Fault};
use crate::{CheckError, TypeError};
use nbe_core::{Entry, Index, Level, Meter, Node, Normaliser, Result, Term, Tree};

struct Variable {
    ty: Tree,
    value: Option<Tree>,
    label: Option<u32>,
    is_used: bool,
}

/// A type checker in a context that grows and shrinks.
///
/// Checking gives the term back ready for a normaliser: explicit substitutions are carried out, and
/// each `where` holds the content type of its proof. A type that is an argument must have come from
/// [`Checker::check_type`] in the same context.
pub struct Checker {
    normaliser: Box<dyn Normaliser>,
    context: Vec<Variable>,
    /// How much of `context` the normaliser has been told.
    told: usize,
    /// How much of `context` was there when the current check began.
    outer: usize,
    pub(crate) trusts_star: bool,
    pub(crate) derivation: Option<Derivation>,
}

impl Checker {
    /// A checker in the empty context. The normaliser's context must be empty too.
    pub fn new(normaliser: Box<dyn Normaliser>) -> Self {
        Self {
            normaliser,
            context: Vec::new(),
            told: 0,
            outer: 0,
            trusts_star: false,
            derivation: None,
        }
    }

    /// Whether to accept `star` at `Prf A` and `Enum 0`, so that normal forms can be checked again.
    pub fn trust_star(&mut self, trust: bool) {
        self.trusts_star = trust;
    }

    /// The normaliser, in the checker's context. Leave that context as it is.
    pub fn normaliser(&mut self) -> &mut dyn Normaliser {
        &mut *self.normaliser
    }

    /// The length of the context.
    pub fn level(&self) -> Level {
        Level(self.context.len() as u32)
    }

    /// Extends the context by a variable of a checked type, with a checked value if it is defined.
    pub fn push(&mut self, ty: Tree, value: Option<Tree>, meter: &mut Meter) -> Result<()> {
        self.context.push(Variable { ty, value, label: None, is_used: false });
        self.tell(meter).inspect_err(|_| self.pop())
    }

    /// Removes the newest variable.
    pub fn pop(&mut self) {
        self.context.pop();
        if self.told > self.context.len() {
            self.told -= 1;
            self.normaliser.pop();
        }
    }

    /// Checks that `ty` is a type, small or large.
    pub fn check_type(&mut self, ty: &Tree, meter: &mut Meter) -> Result<Tree, CheckError> {
        let ty = self.admit(ty, meter)?;
        self.formation(&ty, meter)
    }

    /// Checks `term` against `ty`.
    pub fn check(&mut self, term: &Tree, ty: &Tree, meter: &mut Meter) -> Result<Tree, CheckError> {
        let (term, ty) = (self.admit(term, meter)?, self.admit(ty, meter)?);
        self.against(&term, &ty, meter)
    }

    /// As [`Checker::check`], but gives the judgements that were made on the way.
    pub fn derive(
        &mut self,
        term: &Tree,
        ty: &Tree,
        meter: &mut Meter,
    ) -> Result<Derivation, CheckError> {
        self.derivation = Some(Derivation::new(self.level()));
        let checked = self.check(term, ty, meter);
        let derivation = self.derivation.take().unwrap_or_else(|| Derivation::new(self.level()));
        checked.map(|_| derivation)
    }

    /// Checks `ty` and `term`, which may be anything at all, and then normalises.
    pub fn normalise(
        &mut self,
        term: &Term,
        ty: &Term,
        meter: &mut Meter,
    ) -> Result<Term, CheckError> {
        let ty = self.check_type(&Tree::from_term(ty, meter)?, meter)?;
        let term = self.check(&Tree::from_term(term, meter)?, &ty, meter)?;
        Ok(self.normaliser.normalise(&term.to_term(meter)?, &ty.to_term(meter)?, meter)?)
    }

    fn admit(&mut self, term: &Tree, meter: &mut Meter) -> Result<Tree> {
        self.outer = self.context.len();
        term.check_scope(self.level())?;
        term.carry_out(meter)
    }

    fn tell(&mut self, meter: &mut Meter) -> Result<()> {
        for Variable { ty, value, .. } in &self.context[self.told..] {
            let value = value.as_ref().map(|value| value.to_term(meter)).transpose()?;
            self.normaliser.push(&Entry { ty: ty.to_term(meter)?, value }, meter)?;
            self.told += 1;
        }
        Ok(())
    }

    /// Runs `work` under the variable that `binder` binds.
    pub(crate) fn under<T>(
        &mut self,
        binder: &Tree,
        ty: &Tree,
        value: Option<&Tree>,
        work: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        self.context.push(Variable {
            ty: ty.clone(),
            value: value.cloned(),
            label: binder.label(),
            is_used: false,
        });
        let result = work(self);
        self.pop();
        result
    }

    pub(crate) fn binders(&self) -> Vec<Binder> {
        self.context[self.outer..]
            .iter()
            .map(|Variable { ty, value, .. }| (ty.clone(), value.clone()))
            .collect()
    }

    pub(crate) fn type_of(&mut self, index: Index, meter: &mut Meter) -> Result<Tree> {
        let Level(level) = self.level().level_of(index)?;
        let variable = &mut self.context[level as usize];
        variable.is_used = true;
        variable.ty.shift(index.0 + 1, meter)
    }

    /// Whether what was checked under the innermost binder mentions it.
    pub(crate) fn innermost_is_used(&self) -> bool {
        self.context.last().is_some_and(|variable| variable.is_used)
    }

    #[cold]
    pub(crate) fn refuse<T>(&self, term: &Tree, fault: Fault) -> Checked<T> {
        let binders = self.context[self.outer..].iter().map(|variable| variable.label).collect();
        Err(CheckError::Type(Box::new(TypeError { term: term.clone(), fault, binders })))
    }

    /// An equal type whose outermost node shows its shape.
    pub(crate) fn expose(&mut self, ty: &Tree, meter: &mut Meter) -> Result<Tree> {
        if ty.node().is_type_former() {
            return Ok(ty.clone());
        }
        self.tell(meter)?;
        Tree::from_term(&self.normaliser.normalise_type(&ty.to_term(meter)?, meter)?, meter)
    }

    /// The innermost tag of a singleton type, exposed; any other type, exposed.
    pub(crate) fn tag(&mut self, ty: &Tree, meter: &mut Meter) -> Result<Tree> {
        let mut ty = self.expose(ty, meter)?;
        while let (Node::Singleton, [_, tag]) = ty.parts() {
            meter.spend(1)?;
            ty = self.expose(tag, meter)?;
        }
        Ok(ty)
    }

    pub(crate) fn equal_types(
        &mut self,
        left: &Tree,
        right: &Tree,
        meter: &mut Meter,
    ) -> Result<bool> {
        self.note(|| Judgement::EqualTypes(left.clone(), right.clone()));
        if identical(left, right, meter)? {
            return Ok(true);
        }
        self.tell(meter)?;
        self.normaliser.convert_types(&left.to_term(meter)?, &right.to_term(meter)?, meter)
    }

    pub(crate) fn equal(
        &mut self,
        left: &Tree,
        right: &Tree,
        ty: &Tree,
        meter: &mut Meter,
    ) -> Result<bool> {
        self.note(|| Judgement::Equal(left.clone(), right.clone(), ty.clone()));
        if identical(left, right, meter)? {
            return Ok(true);
        }
        self.tell(meter)?;
        self.normaliser.convert(
            &left.to_term(meter)?,
            &right.to_term(meter)?,
            &ty.to_term(meter)?,
            meter,
        )
    }
}

/// Equality of syntax. Sharing can make a tree huge, so its size is paid for first.
pub(crate) fn identical(left: &Tree, right: &Tree, meter: &mut Meter) -> Result<bool> {
    if left.size() != right.size() {
        return Ok(false);
    }
    meter.spend(left.size() as u32)?;
    Ok(left == right)
}
