//! The question of each axis, and the workloads that tell its backends apart.

use crate::workloads::{Family, Group};
use nbe_core::{Axis, Backend};

pub(crate) struct Question {
    pub axis: Axis,
    /// The question for a summary, and in full.
    pub short: &'static str,
    pub text: &'static str,
    /// Families, each at one of its measured sizes that is small enough for callgrind.
    pub workloads: &'static [(&'static str, u32)],
}

#[rustfmt::skip]
pub(crate) const QUESTIONS: [Question; 7] = [
    Question { axis: Axis::Evaluation, short: "Which evaluator?", text: "Which evaluator is fastest?",
        workloads: &[("sieve", 500), ("sort", 200), ("queens", 5), ("typed-sort", 100), ("church", 100_000), ("stuck", 1_000)] },
    Question { axis: Axis::Environment, short: "Which environment?", text: "Should an environment be a vector, a list or an array?",
        workloads: &[("sort", 200), ("language", 1), ("binders", 1_000), ("singletons", 1_000), ("definitions", 1_000)] },
    Question { axis: Axis::Order, short: "By need or by value?", text: "Should arguments be evaluated by need or by value?",
        workloads: &[("church", 100_000), ("tree", 15), ("natrec", 10_000), ("lookup", 1_000), ("scott", 2_500)] },
    Question { axis: Axis::Naming, short: "How to name variables?", text: "How should readback name variables?",
        workloads: &[("eta", 8), ("binders", 1_000), ("stuck", 1_000), ("church", 100_000)] },
    Question { axis: Axis::Conversion, short: "When to unfold, on our own traps?", text: "When should conversion unfold a definition?",
        workloads: &[("development", 10), ("no-shortcut", 10_000), ("same-call", 25), ("twin-towers", 25), ("ignored-argument", 25), ("nested-calls", 25)] },
    Question { axis: Axis::CodeGeneration, short: "Native code? Copying?", text: "What do native code and copied output buy?",
        workloads: &[("sieve", 1_500), ("queens", 7), ("automaton", 300), ("paths", 13), ("tree", 15)] },
    Question { axis: Axis::Memory, short: "Which heap?", text: "How should values be held?",
        workloads: &[("sieve", 500), ("sort", 200), ("queens", 5), ("language", 1), ("typed-sort", 100), ("tree", 15)] },
];

/// `compiled`, which skips nothing; the backends on the axis of conversion; and those that race it.
pub(crate) fn strategies() -> Vec<String> {
    let question = QUESTIONS.iter().find(|question| question.axis == Axis::Conversion);
    let mut names = question.map(Question::members).unwrap_or_default();
    names.sort_by_key(|name| name == "glued");
    let all = nbe_backends::all();
    let racing = all
        .iter()
        .filter(|backend| backend.axes().is_empty() && nbe_backends::is_strategy(backend.name()));
    ["compiled".into()]
        .into_iter()
        .chain(names)
        .chain(racing.map(|backend| backend.name().into()))
        .collect()
}

impl Question {
    /// What the workloads of this question do not show.
    pub fn caveat(&self) -> Option<&'static str> {
        (self.axis == Axis::Conversion)
            .then_some("Real libraries have no such traps. There glued-height ties with glued: see `nbe libraries`.")
    }

    /// A program of somebody else's is an evaluator, whatever else it is.
    pub fn is_asked_of(&self, backend: &Backend) -> bool {
        backend.axes().contains(&self.axis)
            || backend.is_external() && self.axis == Axis::Evaluation
    }

    /// The names of the built-in backends on this axis.
    pub fn members(&self) -> Vec<String> {
        let members = nbe_backends::all().into_iter().filter(|backend| self.is_asked_of(backend));
        members.map(|backend| backend.name().into()).collect()
    }

    /// The question whose backends are measured and plotted at every size of `family`.
    pub fn home_of(family: &Family) -> &'static Self {
        let is_home = |question: &&Self| match family.group {
            Group::Checking => question.axis == Axis::Conversion,
            Group::Program => question.axis == Axis::Evaluation,
            Group::Synthetic => question.workloads.iter().any(|(name, _)| *name == family.name()),
        };
        QUESTIONS.iter().find(is_home).unwrap_or(&QUESTIONS[0])
    }

    /// Whether some question is asked of this backend on this workload.
    pub fn any_asks(backend: &Backend, family: &Family, size: u32) -> bool {
        QUESTIONS.iter().any(|question| {
            question.is_asked_of(backend) && question.workloads.contains(&(family.name(), size))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_axis_has_two_to_seven_backends_and_workloads_that_are_measured() {
        assert!(QUESTIONS.iter().map(|question| question.axis).eq(Axis::ALL.iter().copied()));
        for question in &QUESTIONS {
            assert!((2..=7).contains(&question.members().len()), "{}", question.text);
            for (name, size) in question.workloads {
                assert!(Family::named(name).unwrap().sizes().contains(size), "{name} {size}");
            }
        }
    }
}
