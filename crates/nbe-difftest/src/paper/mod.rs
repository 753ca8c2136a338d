//! Testing normalisers of the paper's calculus. Each folder uses only those before it: `cases` makes and shrinks terms, `laws`
//! says what must hold of them, `clients` questions outside programs, and `trials` puts all that to the backends.

pub(crate) mod cases;
mod clients;
mod laws;
pub(crate) mod trials;
