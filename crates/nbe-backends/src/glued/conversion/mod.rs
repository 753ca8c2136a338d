//! The paper's calculus, for the engine of conversion: its `rules`, a test for terms that are `alike` as text, and the
//! `facts` on definitions. `calculus` hands them to the engine.

mod alike;
mod calculus;
mod facts;
mod rules;

pub(super) use alike::alike;
pub(super) use rules::Goal;

#[cfg(test)]
mod tests;
