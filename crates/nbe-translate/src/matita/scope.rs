//! What the names of the modules stand for.

use super::data::{Constructor, Data};
use nbe_core::Level;
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone)]
pub(super) enum Meaning {
    Global(Level),
    Constructor(Constructor),
    /// The clause of a helper, which is read again at each use.
    Inlined(Rc<str>),
}

#[derive(Default)]
pub(super) struct Scope {
    modules: HashMap<String, HashMap<String, Meaning>>,
    current: String,
    imports: Vec<String>,
    /// The data types, by the levels of their names.
    pub data: HashMap<Level, Rc<Data>>,
}

impl Scope {
    pub fn begin_module(&mut self, name: &str) {
        self.current = name.into();
        self.imports.clear();
    }

    pub fn import(&mut self, module: &str) {
        self.imports.push(module.into());
    }

    pub fn define(&mut self, name: &str, meaning: Meaning) {
        self.modules.entry(self.current.clone()).or_default().insert(name.into(), meaning);
    }

    /// A name may be qualified by its module, as in `module.name`.
    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        match name.split_once('.') {
            Some((module, name)) => self.modules.get(module)?.get(name),
            None => self
                .imports
                .iter()
                .chain([&self.current])
                .rev()
                .find_map(|module| self.modules.get(module)?.get(name)),
        }
    }
}
