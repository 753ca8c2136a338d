//! The checker's context, and the few questions that the rules ask about types.
//!
//! Types are held by handle: as values if the backend has a way to, and otherwise as syntax.

use crate::by_syntax::BySyntax;
use crate::derivation::{Derivation, Judgement};
use crate::error::{Checked, Fault};
use crate::{CheckError, TypeError};
use nbe_core::{Handle, Head, Index, Level, Meter, Normaliser, Result, Term, Tree, Types};

struct Variable {
    ty: Handle,
    label: Option<u32>,
    is_used: bool,
}

/// A type checker in a context that grows and shrinks.
///
/// Checking gives the term back ready for a normaliser: explicit substitutions are carried out, and
/// each `where` holds the content type of its proof. A type that is an argument must have come from
/// [`Checker::check_type`] in the same context.
pub struct Checker {
    backend: BySyntax,
    /// Whether the normaliser holds types itself, so that `backend` is passed over.
    holds_values: bool,
    context: Vec<Variable>,
    /// How much of `context` was there when the current check began.
    outer: usize,
    pub(crate) trusts_star: bool,
    pub(crate) derivation: Option<Derivation>,
}

impl Checker {
    /// A checker in the empty context. The normaliser's context must be empty too.
    pub fn new(mut normaliser: Box<dyn Normaliser>) -> Self {
        Self {
            holds_values: normaliser.types().is_some(),
            backend: BySyntax::new(normaliser),
            context: Vec::new(),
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
        &mut *self.backend.normaliser
    }

    /// The length of the context.
    pub fn level(&self) -> Level {
        Level(self.context.len() as u32)
    }

    /// Extends the context by a variable of a checked type, with a checked value if it is defined.
    pub fn push(&mut self, ty: Tree, value: Option<Tree>, meter: &mut Meter) -> Result<()> {
        let ty = self.admit(&ty, meter)?;
        let value = value.map(|value| self.admit(&value, meter)).transpose()?;
        let ty = self.types().hold(&ty);
        self.types().bind(&ty, value.as_ref(), meter)?;
        self.context.push(Variable { ty, label: None, is_used: false });
        self.backend.tell(meter).inspect_err(|_| self.pop())
    }

    /// Removes the newest variable.
    pub fn pop(&mut self) {
        if self.context.pop().is_some() {
            self.types().unbind();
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
        let ty = self.types().hold(&ty);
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
        Ok(self.normaliser().normalise(&term.to_term(meter)?, &ty.to_term(meter)?, meter)?)
    }

    fn admit(&mut self, term: &Tree, meter: &mut Meter) -> Result<Tree> {
        self.outer = self.context.len();
        term.check_scope(self.level())?;
        term.carry_out(meter)
    }

    pub(crate) fn types(&mut self) -> &mut dyn Types {
        if !self.holds_values {
            return &mut self.backend;
        }
        self.backend.normaliser.types().expect("a backend holds types always or never")
    }

    /// Runs `work` under the variable that `binder` binds.
    pub(crate) fn under<T>(
        &mut self,
        binder: &Tree,
        ty: &Handle,
        value: Option<&Tree>,
        meter: &mut Meter,
        work: impl FnOnce(&mut Self, &mut Meter) -> Checked<T>,
    ) -> Checked<T> {
        self.enter_binder(ty, value);
        let bound = self.types().bind(ty, value, meter);
        let result = bound.map_err(CheckError::from).and_then(|()| {
            self.context.push(Variable { ty: ty.clone(), label: binder.label(), is_used: false });
            let result = work(self, meter);
            self.pop();
            result
        });
        self.leave_binder();
        result
    }

    pub(crate) fn type_of(&mut self, index: Index, meter: &mut Meter) -> Result<Handle> {
        let Level(level) = self.level().level_of(index)?;
        let variable = &mut self.context[level as usize];
        variable.is_used = true;
        let ty = variable.ty.clone();
        self.types().weaken(&ty, index.0 + 1, meter)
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

    pub(crate) fn show(&mut self, held: &Handle) -> Tree {
        self.types().show(held)
    }

    /// Computes the head of a type, and of each tag for as long as that is a singleton.
    pub(crate) fn tag(&mut self, ty: &Handle, meter: &mut Meter) -> Result<Tagged> {
        let (mut exposed, mut singletons) = (self.types().head(ty, meter)?, Vec::new());
        while let (Head::Singleton(element, tag), _) = exposed {
            meter.spend(1)?;
            exposed = self.types().head(&tag, meter)?;
            singletons.push((element, tag));
        }
        Ok(Tagged { head: exposed.0, tag: exposed.1, singletons })
    }

    /// Whether two terms are equal at a type, or with none whether two types are.
    pub(crate) fn equal(
        &mut self,
        left: &Handle,
        right: &Handle,
        ty: Option<&Handle>,
        meter: &mut Meter,
    ) -> Result<bool> {
        self.note(|checker| match ty {
            Some(ty) => Judgement::Equal(checker.show(left), checker.show(right), checker.show(ty)),
            None => Judgement::EqualTypes(checker.show(left), checker.show(right)),
        });
        self.types().equal(left, right, ty, meter)
    }
}

/// A type with its singletons taken off.
pub(crate) struct Tagged {
    pub head: Head,
    pub tag: Handle,
    /// Outermost first, each as its element and its own tag.
    pub singletons: Vec<(Handle, Handle)>,
}
