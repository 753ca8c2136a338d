//! Recognising the constants that the kernel knows by name. A name earns nothing: it only says where to look.
//!
//! `signatures` builds the type that each must have, and `operations` shows that the arithmetic of `Nat` is what it is called.
//! Both run once, before any declaration is checked, and take the definitions that they meet to be well typed. That is
//! safe, since whatever uses a builtin rests on its declaration, and so on all that the declaration needs.

mod operations;
mod signatures;
mod sketch;

use crate::arithmetic::Primitive;
use crate::export::Export;

impl Export {
    /// To be called once all has been read.
    pub fn recognise_builtins(&mut self) {
        self.builtins = signatures::recognise(self);
        for (constant, primitive) in operations::shown(self) {
            self.constants[constant.0 as usize].primitive = Some(primitive);
        }
        for native in &self.builtins.native {
            self.constants[native.0 as usize].reduces_from = Some(1);
        }
    }

    /// The name of each operation on `Nat` that is declared, and whether it is computed on literals. One that is not shown
    /// to be that operation is a constant like any other.
    pub fn operations(&self) -> impl Iterator<Item = (&'static str, bool)> {
        Primitive::NAMED
            .into_iter()
            .filter_map(|(name, _)| Some((name, self[self.find_dotted(name)?].primitive.is_some())))
    }
}
