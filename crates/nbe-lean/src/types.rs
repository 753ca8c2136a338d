//! The seam between the typing rules and a backend. The rules walk the terms of the export, and hold all else by handle.

use crate::export::{Binder, ConstantId, Export, Name, TermId};
use crate::named;
use crate::universes::{Instance, Universe, UniverseList, Universes};
use dashu_int::UBig;
use nbe_core::{Meter, Result};
use rustc_hash::FxHashMap;
use std::hash::Hash;

named! {
    /// A rule of conversion. A backend counts how often each fires.
    Rule {
        Beta "beta" "A lambda meets its argument.",
        Let "let" "A local definition is replaced by its value.",
        Definition "definition" "A definition or a theorem unfolds.",
        Recursor "recursor" "A recursor meets a constructor.",
        K "k" "A recursor takes any proof of the right type for the constructor.",
        EtaMajor "eta-major" "A recursor takes an element of a structure for the constructor on its fields.",
        Projection "projection" "A projection meets a constructor.",
        Quotient "quotient" "An eliminator of a quotient meets `Quot.mk`.",
        Arithmetic "arithmetic" "An operation is carried out on literals.",
        Number "number" "A literal of `Nat` is taken for a constructor.",
        Text "text" "A literal of `String` is spelt out.",
        EtaFunction "eta-function" "A lambda is compared with what is none.",
        EtaStructure "eta-structure" "The constructor of a structure is compared with what is none.",
        Unit "unit" "Two elements of a structure with no fields are equal.",
        Irrelevance "irrelevance" "Two proofs are equal.",
    }
}

/// The outermost form of a value, apart from its [arguments](Types::arguments).
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape<V> {
    Sort(Universe),
    Bind(Binder, Name),
    Constant(ConstantId, UniverseList),
    /// A de Bruijn level.
    Variable(u32),
    Projection {
        structure: ConstantId,
        field: u32,
        subject: V,
    },
    Number(UBig),
    Text(u32),
}

/// What a backend and the rules both use.
pub(crate) struct Common<'e> {
    pub export: &'e Export,
    pub universes: Universes<'e>,
    pub fired: [u64; Rule::ALL.len()],
    /// How often each definition was unfolded, if a profile is wanted.
    pub unfolded: Option<FxHashMap<ConstantId, u64>>,
}

impl<'e> Common<'e> {
    pub fn new(export: &'e Export, is_profiling: bool) -> Self {
        Self {
            export,
            universes: Universes::new(&export.levels),
            fired: [0; Rule::ALL.len()],
            unfolded: is_profiling.then(FxHashMap::default),
        }
    }

    #[inline]
    pub fn fire(&mut self, rule: Rule) {
        self.fired[rule as usize] += 1;
    }

    #[inline]
    pub fn note_unfolding(&mut self, definition: ConstantId) {
        self.fire(Rule::Definition);
        if let Some(unfolded) = &mut self.unfolded {
            *unfolded.entry(definition).or_default() += 1;
        }
    }
}

/// A backend. It may assume that the terms it is given are well typed, but must not panic if they are not. What it remembers
/// may save time, and must not change an answer.
pub(crate) trait Types<'e> {
    /// Valid until the next [`Types::begin`]. Equal handles stand for equal values.
    type Value: Copy + Eq + Hash;
    /// Stands for a term and all in the context that it depends on.
    type Key: Copy + Eq + Hash;

    fn common(&mut self) -> (&mut Common<'e>, &mut Meter);
    /// Begins a declaration with an empty context. What was remembered of earlier ones may be kept, if `may_keep`.
    fn begin(&mut self, may_keep: bool);

    /// Gives the next de Bruijn index of the context this value, and this type.
    fn push(&mut self, value: Self::Value, ty: Self::Value) -> Result<()>;
    fn truncate(&mut self, length: usize);
    /// The value of a term in the context.
    fn evaluate(&mut self, term: TermId, instance: Instance) -> Result<Self::Value>;

    /// The key of a term, unless no type is to be remembered for it.
    fn key(&mut self, term: TermId, instance: Instance) -> Result<Option<Self::Key>>;
    fn recall(&self, key: Self::Key) -> Option<Self::Value>;
    fn remember(&mut self, key: Self::Key, ty: Self::Value);

    /// The variable for a binder that is opened in a context of length `level`.
    fn variable(&mut self, level: u32, ty: Self::Value) -> Result<Self::Value>;
    fn sort(&mut self, universe: Universe) -> Result<Self::Value>;
    fn constant(&mut self, constant: ConstantId, universes: UniverseList) -> Result<Self::Value>;
    fn apply(&mut self, function: Self::Value, arguments: &[Self::Value]) -> Result<Self::Value>;
    fn project(
        &mut self,
        structure: ConstantId,
        field: u32,
        subject: Self::Value,
    ) -> Result<Self::Value>;
    /// `(name : A) → body`, where `variable` has the type `A`, and is the last that was opened.
    fn function_type(
        &mut self,
        name: Name,
        variable: Self::Value,
        body: Self::Value,
    ) -> Result<Self::Value>;

    /// This sees through a `let` and a lambda that is applied, and unfolds nothing.
    fn shape(&mut self, value: Self::Value) -> Result<Shape<Self::Value>>;
    fn arguments(&mut self, value: Self::Value) -> Result<Vec<Self::Value>>;
    /// The domain of a function type or a lambda, and `None` for any other head.
    fn domain(&mut self, head: Self::Value, binder: Binder) -> Result<Option<Self::Value>>;
    /// Whether its body may mention its variable. If not, any value will do to instantiate it.
    fn is_dependent(&mut self, binder: Self::Value) -> Result<bool>;
    fn instantiate(&mut self, binder: Self::Value, argument: Self::Value) -> Result<Self::Value>;

    /// The weak head normal form.
    fn head(&mut self, value: Self::Value) -> Result<Self::Value>;
    /// The type of a value that is no lambda. Nothing is checked.
    fn type_of(&mut self, value: Self::Value) -> Result<Self::Value>;
    fn are_equal(&mut self, left: Self::Value, right: Self::Value) -> Result<bool>;
}
