//! The constants that the kernel knows by name. Each counts only if it is stated with the type that Lean gives it.

use super::{ConstantId, Export};
use crate::arithmetic::Primitive;

#[derive(Default)]
pub(crate) struct Builtins {
    pub naturals: Option<Naturals>,
    /// `Bool.false` and `Bool.true`.
    pub booleans: Option<[ConstantId; 2]>,
    pub string: Option<ConstantId>,
    pub spelling: Option<Spelling>,
    /// `Lean.reduceBool` and `Lean.reduceNat`, which run compiled code.
    pub native: Vec<ConstantId>,
}

#[derive(Clone, Copy)]
pub(crate) struct Naturals {
    pub ty: ConstantId,
    pub zero: ConstantId,
    pub successor: ConstantId,
}

/// What a literal `"a"` stands for: `String.ofList (List.cons (Char.ofNat 97) List.nil)`.
#[derive(Clone, Copy)]
pub(crate) struct Spelling {
    pub of_list: ConstantId,
    pub character: ConstantId,
    pub of_number: ConstantId,
    pub nil: ConstantId,
    pub cons: ConstantId,
}

impl Spelling {
    pub fn constants(self) -> [ConstantId; 5] {
        [self.of_list, self.character, self.of_number, self.nil, self.cons]
    }
}

const TYPE: &str = "Sort {}+";

impl Export {
    /// To be called once all has been read.
    pub(crate) fn find_builtins(&mut self) {
        let naturals = self.enumerated("Nat", [("Nat.zero", "Nat"), ("Nat.succ", "[Nat] Nat")]);
        let booleans = self.enumerated("Bool", [("Bool.false", "Bool"), ("Bool.true", "Bool")]);
        self.builtins = Builtins {
            naturals: naturals.map(|(ty, [zero, successor])| Naturals { ty, zero, successor }),
            booleans: booleans.map(|(_, booleans)| booleans),
            string: self.known("String", 0, TYPE),
            spelling: naturals.and(self.spelling()),
            native: ["Lean.reduceBool", "Lean.reduceNat"]
                .iter()
                .flat_map(|name| self.find_dotted(name))
                .collect(),
        };
        for native in self.builtins.native.clone() {
            self.constants[native.0 as usize].reduces_from.get_or_insert(1);
        }
        for (name, primitive) in Primitive::NAMED {
            let (result, ty) = if primitive.is_test() {
                (booleans, "[Nat] [Nat] Bool")
            } else {
                (naturals, "[Nat] [Nat] Nat")
            };
            if let Some(found) = naturals.and(result).and(self.known(name, 0, ty)) {
                let constant = &mut self.constants[found.0 as usize];
                constant.primitive = Some(primitive);
                constant.reduces_from.get_or_insert(2);
            }
        }
    }

    /// The constant with this name, if it [has this type](Export::has_type).
    pub(crate) fn known(&self, name: &str, levels: usize, ty: &str) -> Option<ConstantId> {
        self.find_dotted(name).filter(|&found| self.has_type(found, levels, ty))
    }

    /// An inductive type in `Type`, if it has just these two constructors.
    fn enumerated(
        &self,
        name: &str,
        constructors: [(&str, &str); 2],
    ) -> Option<(ConstantId, [ConstantId; 2])> {
        let ty = self.known(name, 0, TYPE)?;
        let [first, second] = constructors.map(|(name, ty)| self.known(name, 0, ty));
        let constructors = [first?, second?];
        (self.inductive(ty)?.constructors == constructors.map(|found| self[found].name))
            .then_some((ty, constructors))
    }

    fn spelling(&self) -> Option<Spelling> {
        Some(Spelling {
            of_list: self.known("String.ofList", 0, "[(List.{} Char)] String")?,
            character: self.known("Char", 0, TYPE)?,
            of_number: self.known("Char.ofNat", 0, "[Nat] Char")?,
            nil: self.known("List.nil", 1, "[Sort {u}+] (List.{u} 0)")?,
            cons: self.known("List.cons", 1, "[Sort {u}+] [0] [(List.{u} 1)] (List.{u} 2)")?,
        })
    }

    /// The spelling of literals, if all that it needs comes before this constant.
    pub(crate) fn spelling_before(&self, constant: ConstantId) -> Option<Spelling> {
        self.builtins
            .spelling
            .filter(|spelling| spelling.constants().iter().all(|&needed| needed < constant))
    }

    /// Why a declaration is declined.
    pub(crate) fn native_reduction(&self, native: ConstantId, program: ConstantId) -> String {
        format!(
            "it needs native reduction, of `{} {}`",
            self.name_of(native),
            self.name_of(program)
        )
    }
}
