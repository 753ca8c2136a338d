//! Random cases. The typed generator is directed by the type that it has to inhabit.
//!
//! A goal is a normal type. Each production may fail, as a goal may be empty; then another is tried,
//! within a bound on attempts. `types` makes types and contexts, `terms` introductions and uses of
//! variables, `redexes` eliminations, and `substitutions` the explicit ones. `sequences` makes
//! several questions for one normaliser, `files` the same as a user's file, and `confusions` near misses for a checker.

mod confusions;
mod files;
mod mutations;
mod redexes;
mod sequences;
mod substitutions;
mod terms;
mod types;
mod untyped;

pub(crate) use confusions::{Problem, confusion};
pub(crate) use files::file;
pub(crate) use mutations::mutated;
pub(crate) use sequences::sequence;
pub(crate) use untyped::{capturing, rare, untyped};

use crate::paper::cases::TypedCase;
use crate::paper::cases::scope::Scope;
use crate::paper::cases::trees::Edit;
use nbe_core::{Features, Node, Tree};
use rand::RngExt;

/// ChaCha's output is fixed by its specification, so a seed means the same everywhere.
pub(crate) type Random = rand_chacha::ChaCha8Rng;

/// The productions that one case may try.
const ATTEMPTS: u32 = 300;
/// The most nodes in a term and its type. Larger cases cost more than they find.
const LARGEST: usize = 250;

pub(crate) struct Generator<'a> {
    pub random: &'a mut Random,
    pub scope: Scope,
    features: Features,
    /// The levels of the contents of opened proofs, which only another proof may use.
    hidden: Vec<u32>,
    attempts: u32,
}

pub(crate) fn typed(random: &mut Random, features: Features) -> TypedCase {
    typed_in(random, features, false)
}

/// A random well-typed case, in a theory where `U` is a member of `U` or is not.
pub(crate) fn typed_in(random: &mut Random, features: Features, type_in_type: bool) -> TypedCase {
    loop {
        if let Some(case) =
            Generator::new(random, Scope::new().type_in_type(type_in_type), features).case()
        {
            return case;
        }
    }
}

pub(crate) trait Choose {
    fn below(&mut self, bound: u32) -> u32;

    fn percent(&mut self, chance: u32) -> bool {
        self.below(100) < chance
    }

    /// An index into `weights`, in proportion to them.
    fn weighted(&mut self, weights: &[u32]) -> usize {
        let mut roll = self.below(weights.iter().sum());
        weights
            .iter()
            .position(|&weight| roll.checked_sub(weight).map(|rest| roll = rest).is_none())
            .unwrap_or(0)
    }
}

impl Choose for Random {
    fn below(&mut self, bound: u32) -> u32 {
        self.random_range(0..bound.max(1))
    }
}

impl<'a> Generator<'a> {
    pub fn new(random: &'a mut Random, scope: Scope, features: Features) -> Self {
        Self { random, scope, features, hidden: Vec::new(), attempts: ATTEMPTS }
    }

    /// One if the features allow this node and else zero, to multiply a weight by.
    fn may(&self, node: Node) -> u32 {
        self.features.allow(node).into()
    }

    /// Whether a term is within the features. The weights keep most within, and this is for the rest.
    fn allows(&self, term: &Tree) -> bool {
        self.features == Features::ALL
            || term.subtrees().all(|part| self.features.allow(part.node()))
    }

    /// Extends the context, within the features.
    fn push(&mut self, ty: &Tree, value: Option<&Tree>) -> Option<()> {
        (self.allows(ty) && value.is_none_or(|value| self.allows(value)))
            .then(|| self.scope.push(ty, value))?
    }

    fn case(&mut self) -> Option<TypedCase> {
        for _ in 0..1 + self.random.below(4) {
            self.extend_context();
        }
        let size = 2 + self.random.below(6) * (1 + self.random.below(2));
        let (term, ty) = if self.random.percent(30) {
            self.dependent_elimination(size)?
        } else {
            let ty = self.ty(size.min(4), true)?;
            (self.inhabit(&ty, size)?, ty)
        };
        // The smallest terms are mostly normal already, and the enumeration has them.
        if term.size() <= 3 && self.random.percent(85)
            || term.size() + ty.size() > LARGEST
            || !self.allows(&term)
            || !self.allows(&ty)
        {
            return None;
        }
        Some(TypedCase { context: self.scope.entries(), term: term.term(), ty: ty.term() })
    }

    /// A term of a type that need not be normal.
    pub fn inhabit(&mut self, ty: &Tree, size: u32) -> Option<Tree> {
        let goal = self.scope.normal_type(ty)?;
        self.term(&goal, size)
    }

    /// A term of this type, in a form whose type is inferred.
    pub fn inhabit_inferable(&mut self, ty: &Tree, size: u32) -> Option<Tree> {
        self.inhabit(ty, size)?.inferable(ty)
    }

    pub fn under<T>(
        &mut self,
        ty: &Tree,
        value: Option<&Tree>,
        work: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        self.push(ty, value)?;
        let result = work(self);
        self.scope.pop();
        result
    }
}
