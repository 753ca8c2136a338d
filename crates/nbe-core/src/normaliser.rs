//! The one trait that a backend implements, and the record by which it is handed around.

use crate::{Axis, Features, Handle, Meter, Program, Result, Term, Types};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// One entry of a context.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// Its type, in the context before it.
    #[serde(rename = "type")]
    pub ty: Term,
    /// Its value, if it is a definition. That should cost nothing until it is used.
    pub value: Option<Term>,
}

/// A strategy for computing normal forms.
///
/// A normaliser owns a context, empty at first, so that a call costs its own work and not the
/// context's size. Typed calls are in that context; untyped calls ignore it.
///
/// Typed calls expect terms that the checker accepted. On others they must not panic: they fail
/// where evaluation goes wrong, though a fault in a part that is never evaluated goes unseen. After
/// a failure the context is as it was, and the normaliser can be used again.
pub trait Normaliser {
    /// Extends the context.
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()>;

    /// Removes the newest entry of the context, if there is one.
    fn pop(&mut self);

    /// The beta-normal, eta-long form of `term` at the type `ty`.
    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term>;

    /// The normal form of a type, which may be large.
    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term>;

    /// The beta-normal form of an untyped term, whose free variables stand for themselves.
    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term>;

    /// Whether two terms of the type `ty` are equal.
    fn convert(&mut self, left: &Term, right: &Term, ty: &Term, meter: &mut Meter) -> Result<bool> {
        Ok(self.normalise(left, ty, meter)? == self.normalise(right, ty, meter)?)
    }

    /// Whether two types are equal.
    fn convert_types(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        Ok(self.normalise_type(left, meter)? == self.normalise_type(right, meter)?)
    }

    /// Whether two untyped terms have one normal form.
    fn convert_untyped(&mut self, left: &Term, right: &Term, meter: &mut Meter) -> Result<bool> {
        Ok(self.normalise_untyped(left, meter)? == self.normalise_untyped(right, meter)?)
    }

    /// The backend's own way to hold types for the checker, in this normaliser's context. It must
    /// have one always or never.
    fn types(&mut self) -> Option<&mut dyn Types<Held = Handle>> {
        None
    }
}

/// A named way to make a [`Normaliser`]. The tester and the comparison take a list of these.
#[derive(Clone)]
pub struct Backend {
    name: String,
    summary: String,
    features: Features,
    axes: Vec<Axis>,
    keeps_pace: bool,
    program: Option<Arc<dyn Program>>,
    make: Arc<dyn Fn() -> Box<dyn Normaliser> + Send + Sync>,
}

impl Backend {
    /// A backend with a name, a one-line summary and a constructor.
    pub fn new<N: Normaliser + 'static>(
        name: &str,
        summary: &str,
        make: impl Fn() -> N + Send + Sync + 'static,
    ) -> Self {
        Self {
            name: name.into(),
            summary: summary.into(),
            features: Features::ALL,
            axes: Vec::new(),
            keeps_pace: false,
            program: None,
            make: Arc::new(move || Box::new(make())),
        }
    }

    /// Declares that the backend has only these features. The tester then makes its cases within them.
    pub fn within(self, features: Features) -> Self {
        Self { features, ..self }
    }

    /// The features that it has declared: all, unless it said otherwise.
    pub fn features(&self) -> Features {
        self.features
    }

    /// Has the backend compared with the others on this axis too.
    pub fn on(mut self, axis: Axis) -> Self {
        self.axes.push(axis);
        self
    }

    /// The axes on which it is compared.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// This backend, promising to finish on a hundred times the fuel of the oracle. The tester then takes running
    /// out of that for a fault.
    pub fn keeping_pace(self) -> Self {
        Self { keeps_pace: true, ..self }
    }

    /// Whether it has made the promise of [`Backend::keeping_pace`].
    pub fn keeps_pace(&self) -> bool {
        self.keeps_pace
    }

    /// This backend, as the face of a program of its own. That has no budget, and its summary is its command.
    pub fn of_program(self, program: Arc<dyn Program>) -> Self {
        Self { program: Some(program), ..self }
    }

    /// The program, if it is one.
    pub fn program(&self) -> Option<&Arc<dyn Program>> {
        self.program.as_ref()
    }

    /// Whether it is a program of its own.
    pub fn is_external(&self) -> bool {
        self.program.is_some()
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it does, in a line.
    pub fn summary(&self) -> &str {
        &self.summary
    }

    /// A new normaliser with an empty context.
    pub fn start(&self) -> Box<dyn Normaliser> {
        (self.make)()
    }
}

impl std::fmt::Debug for Backend {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}
