//! The engine over a calculus that is not the paper's, and is small enough to have an oracle of ten lines.

mod choices;
mod random;
mod searches;
mod toy;
