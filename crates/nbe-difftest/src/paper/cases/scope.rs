//! A context together with the oracle, which answers the tester's own questions about types.

use crate::paper::cases::trees::{Edit, tree, unbounded};
use nbe_check::{CheckError, Checker};
use nbe_core::{Entry, Meter, Node, Tree};

/// The fuel of one call. Divergent terms spend all of it on every backend, so it is small.
pub(crate) const FUEL: u64 = 20_000;

pub(crate) fn meter() -> Meter {
    Meter::new(unbounded().with_fuel(FUEL))
}

struct Variable {
    ty: Tree,
    value: Option<Tree>,
    /// The normal form of `ty`.
    normal: Tree,
}

pub(crate) struct Scope {
    /// It is told of a variable only when it is asked something, which under most binders is never.
    checker: Checker,
    variables: Vec<Variable>,
    pub has_type_in_type: bool,
}

impl Scope {
    pub fn new() -> Self {
        Self {
            checker: Checker::new(nbe_backends::oracle().start()),
            variables: Vec::new(),
            has_type_in_type: false,
        }
    }

    /// Sets whether `U` is a member of `U`.
    pub fn type_in_type(mut self, allow: bool) -> Self {
        self.checker.type_in_type(allow);
        Self { has_type_in_type: allow, ..self }
    }

    pub fn of(context: &[Entry]) -> Option<Self> {
        let mut scope = Self::new();
        for Entry { ty, value } in context {
            scope.push(&tree(ty), value.as_ref().map(tree).as_ref())?;
        }
        Some(scope)
    }

    /// The scope of a context that may be ill typed, if it checks.
    pub fn checked_of(context: &[Entry]) -> Option<Self> {
        let mut scope = Self::new();
        for Entry { ty, value } in context {
            let ty = scope.checked(&tree(ty), None)?;
            let value = match value {
                Some(value) => Some(scope.checked(&tree(value), Some(&ty))?),
                None => None,
            };
            scope.push(&ty, value.as_ref())?;
        }
        Some(scope)
    }

    pub fn len(&self) -> u32 {
        self.variables.len() as u32
    }

    pub fn entries(&self) -> Vec<Entry> {
        self.variables
            .iter()
            .map(|Variable { ty, value, .. }| Entry {
                ty: ty.term(),
                value: value.as_ref().map(Tree::term),
            })
            .collect()
    }

    pub fn push(&mut self, ty: &Tree, value: Option<&Tree>) -> Option<()> {
        let normal = self.normal_type(ty)?;
        self.variables.push(Variable { ty: ty.clone(), value: value.cloned(), normal });
        Some(())
    }

    pub fn pop(&mut self) {
        self.variables.pop();
        if self.checker.level().0 > self.len() {
            self.checker.pop();
        }
    }

    pub fn checker(&mut self) -> Option<&mut Checker> {
        for Variable { ty, value, .. } in &self.variables[self.checker.level().0 as usize..] {
            self.checker.push(ty.clone(), value.clone(), &mut meter()).ok()?;
        }
        Some(&mut self.checker)
    }

    fn variable(&self, index: u32) -> &Variable {
        &self.variables[self.variables.len() - 1 - index as usize]
    }

    pub fn is_defined(&self, index: u32) -> bool {
        self.variable(index).value.is_some()
    }

    /// The normal type of a variable.
    pub fn type_of(&self, index: u32) -> Tree {
        self.unshifted_type(index).weakened(index + 1)
    }

    /// The type of a variable as it was declared. Its indices are wrong here, but its shape is right.
    pub fn unshifted_type(&self, index: u32) -> &Tree {
        &self.variable(index).normal
    }

    pub fn normal_type(&mut self, ty: &Tree) -> Option<Tree> {
        let is_plain = |part: &Tree| part.node().is_type_former() && part.node() != Node::Singleton;
        if ty.subtrees().all(is_plain) {
            return Some(ty.clone());
        }
        self.checker()?
            .normaliser()
            .normalise_type(&ty.term(), &mut meter())
            .ok()
            .map(|normal| tree(&normal))
    }

    pub fn normal(&mut self, term: &Tree, ty: &Tree) -> Option<Tree> {
        self.checker()?
            .normaliser()
            .normalise(&term.term(), &ty.term(), &mut meter())
            .ok()
            .map(|normal| tree(&normal))
    }

    /// Checks a term at `ty`, or as a type. `None` if there is no verdict, `Some(None)` if it is ill typed.
    pub fn verdict(&mut self, term: &Tree, ty: Option<&Tree>) -> Option<Option<Tree>> {
        let result = match ty {
            Some(ty) => self.checker()?.check(term, ty, &mut meter()),
            None => self.checker()?.check_type(term, &mut meter()),
        };
        match result {
            Ok(term) => Some(Some(term)),
            Err(CheckError::Type(_)) => Some(None),
            Err(_) => None,
        }
    }

    /// The term as the checker gives it back, if it checks.
    pub fn checked(&mut self, term: &Tree, ty: Option<&Tree>) -> Option<Tree> {
        self.verdict(term, ty).flatten()
    }
}

/// The innermost tag of a normal type.
pub(crate) fn tag(mut ty: &Tree) -> &Tree {
    while let (Node::Singleton, [_, inner]) = ty.parts() {
        ty = inner;
    }
    ty
}
