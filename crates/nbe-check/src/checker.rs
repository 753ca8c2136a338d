//! The checker's context of globals, and the ways in to its rules.
//!
//! Types are held as values if the backend has a way to, and otherwise as syntax.

use crate::CheckError;
use crate::by_syntax::BySyntax;
use crate::derivation::Derivation;
use crate::error::Checked;
use crate::judge::{Judge, Theory};
use nbe_core::{At, Level, Meter, Normaliser, Result, Term, Tree, Types, deeper};

/// Runs the same code on the normaliser's own way to hold types if it has one, and else on syntax.
macro_rules! with_types {
    ($checker:ident, |$types:ident| $work:expr) => {
        match $checker.backend.normaliser.types() {
            Some($types) => $work,
            None => {
                let $types = &mut $checker.backend;
                $work
            }
        }
    };
}

/// A type checker in a context that grows and shrinks.
///
/// Checking gives the term back ready for a normaliser: explicit substitutions are carried out, and
/// each `where` holds the content type of its proof. A type that is an argument must have come from
/// [`Checker::check_type`] in the same context.
pub struct Checker {
    backend: BySyntax,
    level: Level,
    theory: Theory,
}

impl Checker {
    /// A checker in the empty context. The normaliser's context must be empty too.
    pub fn new(normaliser: Box<dyn Normaliser>) -> Self {
        Self { backend: BySyntax::new(normaliser), level: Level(0), theory: Theory::default() }
    }

    /// Whether to accept `star` at `Prf A` and `Enum 0`, so that normal forms can be checked again.
    pub fn trust_star(&mut self, trust: bool) {
        self.theory.trusts_star = trust;
    }

    /// Whether `U` is a member of `U`. Every type then has a term, and some terms have no normal form.
    pub fn type_in_type(&mut self, allow: bool) {
        self.theory.has_type_in_type = allow;
    }

    /// The normaliser, in the checker's context. Leave that context as it is.
    pub fn normaliser(&mut self) -> &mut dyn Normaliser {
        &mut *self.backend.normaliser
    }

    /// The length of the context.
    pub fn level(&self) -> Level {
        self.level
    }

    /// Extends the context by a variable of a checked type, with a checked value if it is defined.
    pub fn push(&mut self, ty: Tree, value: Option<Tree>, meter: &mut Meter) -> Result<()> {
        self.begin(meter);
        let ty = self.load_tree(&ty, meter)?;
        let value = value.map(|value| self.load_tree(&value, meter)).transpose()?;
        self.declare(ty, value, meter)
    }

    /// Removes the newest variable.
    pub fn pop(&mut self) {
        if let Some(level) = self.level.0.checked_sub(1) {
            self.level = Level(level);
            self.backend.globals.pop();
            self.backend.normaliser.pop();
        }
    }

    /// Checks that `ty` is a type, small or large.
    pub fn check_type(&mut self, ty: &Tree, meter: &mut Meter) -> Result<Tree, CheckError> {
        self.check_tree(ty, None, None, meter)
    }

    /// Checks `term` against `ty`.
    pub fn check(&mut self, term: &Tree, ty: &Tree, meter: &mut Meter) -> Result<Tree, CheckError> {
        self.check_tree(term, Some(ty), None, meter)
    }

    /// As [`Checker::check`], but gives the judgements that were made on the way.
    pub fn derive(
        &mut self,
        term: &Tree,
        ty: &Tree,
        meter: &mut Meter,
    ) -> Result<Derivation, CheckError> {
        let mut derivation = Derivation::new(self.level);
        self.check_tree(term, Some(ty), Some(&mut derivation), meter).map(|_| derivation)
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

    fn check_tree(
        &mut self,
        term: &Tree,
        ty: Option<&Tree>,
        derivation: Option<&mut Derivation>,
        meter: &mut Meter,
    ) -> Checked<Tree> {
        self.begin(meter);
        let ty = ty.map(|ty| self.load_tree(ty, meter)).transpose()?;
        let term = self.load_tree(term, meter)?;
        self.judge(term, ty, derivation, meter)?;
        Ok(self.tree(term))
    }

    /// Begins a command. The places of earlier terms mean nothing after this, or after a call of the normaliser.
    pub(crate) fn begin(&mut self, meter: &Meter) {
        with_types!(self, |types| types.begin(meter));
    }

    pub(crate) fn load(&mut self, term: &Term, first_label: u32, meter: &mut Meter) -> Result<At> {
        let scope = self.level.into();
        with_types!(self, |types| types.code().load(term, Some(first_label), scope, meter))
    }

    pub(crate) fn load_tree(&mut self, term: &Tree, meter: &mut Meter) -> Result<At> {
        let scope = self.level.into();
        with_types!(self, |types| types.code().load_tree(term, scope, meter))
    }

    pub(crate) fn tree(&mut self, term: At) -> Tree {
        let level = self.level;
        with_types!(self, |types| types.code().tree(term, level))
    }

    /// Checks `term` against `ty`, or as a type if there is none.
    pub(crate) fn judge(
        &mut self,
        term: At,
        ty: Option<At>,
        derivation: Option<&mut Derivation>,
        meter: &mut Meter,
    ) -> Checked<()> {
        let (level, theory) = (self.level, self.theory);
        with_types!(self, |types| Judge::new(types, level, theory, derivation, meter).run(term, ty))
    }

    /// The type of a term, as syntax.
    pub(crate) fn infer(&mut self, term: At, meter: &mut Meter) -> Checked<Tree> {
        let (level, theory) = (self.level, self.theory);
        with_types!(self, |types| {
            let mut judge = Judge::new(types, level, theory, None, meter);
            let ty = deeper(|| judge.infer(term))?;
            Ok(judge.quote(&ty)?)
        })
    }

    pub(crate) fn name_newest(&mut self, name: &str) {
        with_types!(self, |types| types.name(name));
    }

    pub(crate) fn explain_refusals(&mut self, explains: bool) {
        self.theory.explains = explains;
    }

    pub(crate) fn declare(&mut self, ty: At, value: Option<At>, meter: &mut Meter) -> Result<()> {
        with_types!(self, |types| types.declare(ty, value, meter))?;
        self.level = self.level.next();
        Ok(())
    }
}
