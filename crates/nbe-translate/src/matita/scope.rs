//! What the names of the modules stand for.

use nbe_core::Level;
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Number,
    /// No constructor has a field.
    Enumeration,
    /// There is one constructor, and this is the tuple of its fields.
    Record,
    /// The number of the constructor, and its fields. This family gives their type, from the parameters and the number.
    Sum(Level),
    /// A length, and a tuple of that many elements. This family gives its type, from that of an element and the length.
    List(Level),
    /// An indexed family, which has none.
    Assumed,
}

pub(super) struct Data {
    pub encoding: Encoding,
    /// For each constructor, its number of fields.
    pub fields: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Constructor {
    pub data: Rc<Data>,
    pub index: usize,
}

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
