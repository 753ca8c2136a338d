//! The list of all families.

use super::family::Family;
use super::{checking, programs, typed, untyped};

impl Family {
    /// Every family: the synthetic ones, the programs, and then the problems of checking.
    pub fn all() -> impl Iterator<Item = &'static Family> {
        untyped::FAMILIES
            .iter()
            .chain(&typed::FAMILIES)
            .chain(&programs::UNTYPED)
            .chain(&programs::TYPED)
            .chain(&checking::FAMILIES)
    }

    /// The family with this name.
    pub fn named(name: &str) -> Option<&'static Family> {
        Self::all().find(|family| family.name == name)
    }
}
