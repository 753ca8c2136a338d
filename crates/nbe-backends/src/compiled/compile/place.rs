//! What the compiler knows of a value: where it will be found, and what it is if that cannot change.

use crate::compiled::runtime::code::{Code, Constant};
use crate::compiled::runtime::layout::Header;
use crate::compiled::runtime::value::Value;

/// What is known of an object that never changes.
#[derive(Clone, Copy)]
pub struct Known {
    pub header: Header,
    /// Zero unless it is a function.
    pub arity: u16,
    pub is_fixed_point: bool,
}

/// Where a value is found.
#[derive(Clone, Copy)]
pub enum Place {
    Literal(Value),
    Constant(u32, Option<Known>),
    Variable(u32, Option<Known>),
}

impl Place {
    pub fn constant(code: &mut Code, constant: Constant, known: Option<Known>) -> Self {
        code.constants.push(constant);
        Self::Constant(code.constants.len() as u32 - 1, known)
    }

    pub fn known(self) -> Option<Known> {
        match self {
            Self::Literal(_) => None,
            Self::Constant(_, known) | Self::Variable(_, known) => known,
        }
    }
}
