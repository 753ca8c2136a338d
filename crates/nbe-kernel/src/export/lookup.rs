//! Finding the constant that a user names.

use super::{ConstantId, Export, Needs, Part, parse_name};

/// A constant that has been asked for.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Named {
    /// Its name, as Lean writes it.
    pub name: String,
    /// The number of its declaration.
    pub declaration: usize,
    /// The constant itself.
    pub constant: ConstantId,
}

/// A text that names no constant of an export.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NameError {
    /// It is no name at all.
    #[error("{0:?} is no name as Lean writes one; put a part that is no identifier in «»")]
    Malformed(String),
    /// Nothing has that name. The second is the nearest that something has.
    #[error("nothing is declared as {0:?}{hint}", hint = .1.as_ref().map(|near| format!("; did you mean `{near}`?")).unwrap_or_default())]
    Undeclared(String, Option<String>),
}

impl Export {
    /// The constant with a name that is written as in Lean.
    pub fn named(&self, text: &str) -> Result<Named, NameError> {
        let Some((parts, "")) = parse_name(text) else {
            return Err(NameError::Malformed(text.into()));
        };
        let Some(constant) = self.names.with_parts(&parts).and_then(|name| self.find(name)) else {
            return Err(NameError::Undeclared(text.into(), self.nearest(text, &parts)));
        };
        let name = self.name_of(constant).into();
        Ok(Named { name, declaration: self.declaration_of(constant), constant })
    }

    /// The shortest name that ends in these parts, as a private one or one in a namespace does, or else one that is spelt
    /// nearly like them.
    fn nearest(&self, text: &str, parts: &[Part]) -> Option<String> {
        let names = self.constants.iter().map(|constant| constant.name);
        let ends_so = |&name: &_| self.names.parts(name).take(parts.len()).eq(parts.iter().rev());
        let longer = names.clone().filter(ends_so).map(|name| self.names.show(name));
        longer.min_by_key(String::len).or_else(|| {
            let length = text.chars().count();
            let shown = names.map(|name| self.names.show(name));
            let near = shown.filter(|shown| shown.chars().count().abs_diff(length) <= 2);
            let distances = near.map(|shown| (strsim::osa_distance(&shown, text), shown));
            distances.min().filter(|(distance, _)| *distance <= 2).map(|(_, shown)| shown)
        })
    }

    /// These declarations and all that they need, by their numbers, in the order of the file.
    pub fn with_needs(&self, declarations: impl IntoIterator<Item = usize>) -> Vec<usize> {
        Needs::new(self).closure(declarations.into_iter().collect())
    }
}
