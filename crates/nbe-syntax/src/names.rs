//! The names of a context. Every variable in it keeps a name that reaches it.

use nbe_core::{Index, Level};
use rustc_hash::FxHashMap as HashMap;

/// The names of the variables of a context, outermost first.
///
/// A variable that is shadowed, or called `_`, goes by its name, a prime and its level, as in
/// `x'3`. So a normal form that mentions it still parses back.
#[derive(Clone, Debug, Default)]
pub struct Names {
    names: Vec<String>,
    levels: HashMap<String, Level>,
    /// For each variable, the one that it shadowed.
    shadowed: Vec<Option<Level>>,
}

impl Names {
    /// Adds the innermost variable.
    pub fn push(&mut self, name: &str) {
        let level = self.level();
        let name = if name == "_" { self.alias(name, level) } else { name.into() };
        let shadowed = self.levels.insert(name.clone(), level);
        if let Some(old) = shadowed {
            self.rename(old, self.alias(&name, old));
        }
        self.names.push(name);
        self.shadowed.push(shadowed);
    }

    /// Removes the innermost variable.
    pub fn pop(&mut self) {
        let (Some(name), Some(shadowed)) = (self.names.pop(), self.shadowed.pop()) else { return };
        self.levels.remove(&name);
        if let Some(old) = shadowed {
            self.levels.remove(&self.names[old.0 as usize]);
            self.rename(old, name);
        }
    }

    fn alias(&self, name: &str, Level(level): Level) -> String {
        let mut alias = format!("{name}'{level}");
        while self.levels.contains_key(&alias) {
            alias.push('\'');
        }
        alias
    }

    fn rename(&mut self, level: Level, name: String) {
        self.levels.insert(name.clone(), level);
        self.names[level.0 as usize] = name;
    }

    /// The length of the context.
    #[inline]
    pub fn level(&self) -> Level {
        Level(self.names.len() as u32)
    }

    /// The name of the variable at this level, or `_` if there is none.
    pub fn of(&self, Level(level): Level) -> &str {
        self.names.get(level as usize).map_or("_", String::as_str)
    }

    pub(crate) fn index_of(&self, name: &str) -> Option<Index> {
        self.level().index_of(*self.levels.get(name)?).ok()
    }

    pub(crate) fn all(&self) -> &[String] {
        &self.names
    }
}

impl<S: AsRef<str>> FromIterator<S> for Names {
    fn from_iter<I: IntoIterator<Item = S>>(outermost_first: I) -> Self {
        let mut names = Self::default();
        outermost_first.into_iter().for_each(|name| names.push(name.as_ref()));
        names
    }
}

/// The binders that a parser is under.
#[derive(Default)]
pub(crate) struct Binders<'a> {
    stack: Vec<(&'a str, Option<u32>)>,
    levels: HashMap<&'a str, u32>,
}

impl<'a> Binders<'a> {
    pub fn push(&mut self, name: &'a str) {
        let shadowed = if name == "_" { None } else { self.levels.insert(name, self.depth()) };
        self.stack.push((name, shadowed));
    }

    pub fn pop(&mut self) -> Option<&'a str> {
        let (name, shadowed) = self.stack.pop()?;
        match shadowed {
            Some(level) => self.levels.insert(name, level),
            None => self.levels.remove(name),
        };
        Some(name)
    }

    pub fn depth(&self) -> u32 {
        self.stack.len() as u32
    }

    pub fn index_of(&self, name: &str) -> Option<Index> {
        self.levels.get(name).map(|level| Index(self.depth() - level - 1))
    }

    pub fn innermost(&self) -> impl Iterator<Item = &'a str> {
        self.stack.iter().rev().map(|(name, _)| *name)
    }
}
