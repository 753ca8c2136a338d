//! The constants that the kernel knows by name, as far as [they are what it expects](crate::builtins).

use super::{ConstantId, Export};

/// Each that the export has, just as Lean declares it.
#[derive(Clone, Default)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub struct Builtins {
    pub naturals: Option<Naturals>,
    /// `Bool.false` and `Bool.true`.
    pub booleans: Option<[ConstantId; 2]>,
    pub spelling: Option<Spelling>,
    pub(crate) equality: Option<ConstantId>,
    /// Those of `Quot`, `Quot.mk`, `Quot.lift` and `Quot.ind`.
    pub(crate) quotients: Vec<ConstantId>,
    /// Those of `propext`, `Quot.sound` and `Classical.choice`.
    pub(crate) standard_axioms: Vec<ConstantId>,
    /// `Lean.reduceBool` and `Lean.reduceNat`, which run compiled code.
    pub native: Vec<ConstantId>,
    /// Those of them that have Lean's own values, which mention an axiom only so that their users are seen to rest on it.
    pub(crate) leans_native: Vec<ConstantId>,
}

/// `Nat` and its constructors.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub struct Naturals {
    pub ty: ConstantId,
    pub zero: ConstantId,
    pub successor: ConstantId,
}

/// What a literal `"a"` stands for: `String.ofList (List.cons (Char.ofNat 97) List.nil)`.
#[derive(Clone, Copy)]
#[expect(missing_docs, reason = "its parts say what they are")]
pub struct Spelling {
    pub string: ConstantId,
    pub of_list: ConstantId,
    pub character: ConstantId,
    pub of_number: ConstantId,
    pub nil: ConstantId,
    pub cons: ConstantId,
}

impl Spelling {
    pub(crate) fn constants(self) -> [ConstantId; 6] {
        [self.string, self.of_list, self.character, self.of_number, self.nil, self.cons]
    }
}

impl Export {
    /// Why a declaration is declined.
    pub fn native_reduction(&self, native: ConstantId, program: ConstantId) -> String {
        format!(
            "it needs native reduction, of `{} {}`",
            self.name_of(native),
            self.name_of(program)
        )
    }
}
