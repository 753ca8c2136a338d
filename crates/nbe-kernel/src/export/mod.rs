//! An export as it was read: what it states, with nothing checked. Every thread reads it, and none changes it.

mod builtins;
mod constants;
mod inheritance;
mod levels;
mod lookup;
mod names;
mod needs;
mod spelling;
mod terms;
mod variables;

pub use builtins::{Builtins, Naturals, Spelling};
pub(crate) use constants::Declaration;
pub use constants::{
    Constant, ConstantId, Constructor, Hint, Inductive, Quotient, Recursor, RecursorRule, Role,
    Safety,
};
pub(crate) use inheritance::Inheritance;
pub use levels::{Level, LevelId, LevelList, Levels, Parameters};
pub use lookup::{NameError, Named};
pub use names::{Name, Names};
pub(crate) use needs::Needs;
pub use spelling::Part;
pub(crate) use spelling::parse_name;
pub use terms::{Binder, Entry, Term, TermId, Terms};
pub use variables::Free;

use crate::Set;
use dashu_int::UBig;

/// The declarations of a Lean project, as `lean4export` writes them.
#[derive(Default)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub struct Export {
    pub names: Names,
    pub levels: Levels,
    pub terms: Terms,
    pub numbers: Set<UBig>,
    pub texts: Set<Box<str>>,
    pub(crate) constants: Vec<Constant>,
    pub(crate) declarations: Vec<Declaration>,
    /// For each name, the first constant that has it.
    by_name: Vec<Option<ConstantId>>,
    pub builtins: Builtins,
    /// The first of the lines at the end that no declaration follows, if there are any. The file may have been cut short.
    pub loose_end: Option<u64>,
}

impl Export {
    /// The number of declarations. A block of inductive types is one, with its constructors and recursors.
    pub fn declarations(&self) -> usize {
        self.declarations.len()
    }

    /// The constants that they declare.
    pub fn constants(&self) -> impl Iterator<Item = ConstantId> {
        (0..self.constants.len() as u32).map(ConstantId)
    }

    /// The number of terms, counting each shared part once.
    pub fn terms(&self) -> usize {
        self.terms.count()
    }

    /// The name of the declaration with this number, from zero. That of a block is the name of its first type.
    pub fn name(&self, declaration: usize) -> &str {
        self.name_of(self.declarations[declaration].first)
    }

    /// The line of its record.
    pub fn line(&self, declaration: usize) -> u64 {
        self.declarations[declaration].line
    }

    /// Whether it is an axiom.
    pub fn is_axiom(&self, declaration: usize) -> bool {
        matches!(self[self.declarations[declaration].first].role, Role::Axiom)
    }

    /// Adds the declaration on this line, which declares these constants.
    pub fn declare(&mut self, line: u64, constants: Vec<Constant>) {
        let first = ConstantId(self.constants.len() as u32);
        self.by_name.resize(self.names.len(), None);
        for constant in constants {
            self.by_name[constant.name.index()]
                .get_or_insert(ConstantId(self.constants.len() as u32));
            self.constants.push(constant);
        }
        let end = ConstantId(self.constants.len() as u32);
        self.declarations.push(Declaration { line, first, end });
    }

    /// The first constant with this name.
    #[inline]
    pub fn find(&self, name: Name) -> Option<ConstantId> {
        *self.by_name.get(name.index())?
    }

    /// The constant with a name such as `Nat.add`.
    pub(crate) fn find_dotted(&self, name: &str) -> Option<ConstantId> {
        self.find(self.names.find(name)?)
    }

    /// The name of a constant, as Lean writes it.
    pub fn name_of(&self, constant: ConstantId) -> &str {
        self[constant].shown.get_or_init(|| self.names.show(self[constant].name).into())
    }

    pub(crate) fn level_count(&self, constant: ConstantId) -> usize {
        self.levels.parameters(self[constant].parameters).len()
    }

    /// The number of the declaration that declares a constant.
    pub fn declaration_of(&self, constant: ConstantId) -> usize {
        self.declarations.partition_point(|declaration| declaration.end <= constant)
    }

    /// The constants of the declaration with this number.
    pub fn constants_of(&self, declaration: usize) -> impl Iterator<Item = ConstantId> + use<> {
        self.declarations[declaration].constants()
    }

    /// What a constant states, if it is an inductive type.
    pub fn inductive(&self, constant: ConstantId) -> Option<&Inductive> {
        match &self[constant].role {
            Role::Inductive(inductive) => Some(inductive),
            _ => None,
        }
    }

    /// What a constant states, if it is a constructor.
    pub fn constructor(&self, constant: ConstantId) -> Option<&Constructor> {
        match &self[constant].role {
            Role::Constructor(constructor) => Some(constructor),
            _ => None,
        }
    }

    /// The constructor of an inductive type that has just one.
    pub fn only_constructor(&self, ty: ConstantId) -> Option<(ConstantId, &Constructor)> {
        let [name] = self.inductive(ty)?.constructors[..] else { return None };
        let constant = self.find(name)?;
        Some((constant, self.constructor(constant)?))
    }

    /// The constructor of a structure, which is a type with one constructor, no indices and no recursion. Those have eta.
    pub fn structure(&self, ty: ConstantId) -> Option<(ConstantId, &Constructor)> {
        let inductive = self.inductive(ty)?;
        self.only_constructor(ty).filter(|_| inductive.indices == 0 && !inductive.is_recursive)
    }

    /// The structure that has this constructor, and the number of its fields.
    pub fn structure_made_by(&self, constructor: ConstantId) -> Option<(ConstantId, u32)> {
        let ty = self.find(self.constructor(constructor)?.inductive)?;
        Some((ty, self.structure(ty)?.1.fields))
    }

    /// The structure that a recursor takes apart, and the number of its fields.
    pub fn structure_of(&self, recursor: &Recursor) -> Option<(ConstantId, u32)> {
        let [rule] = recursor.rules[..] else { return None };
        self.structure_made_by(self.find(rule.constructor)?)
    }
}

impl std::ops::Index<ConstantId> for Export {
    type Output = Constant;

    #[inline]
    fn index(&self, constant: ConstantId) -> &Constant {
        &self.constants[constant.0 as usize]
    }
}
