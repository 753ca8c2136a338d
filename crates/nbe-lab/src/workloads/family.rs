//! Families of workloads: their sizes, their fuel, and the pieces that their definitions share.
//!
//! Each family also states its answer directly, with no normaliser, so a benchmark is a test.

use super::{Answer, Task, Workload, commands, program, variants};
use nbe_core::{Budget, Term};
use nbe_syntax::{Language, Script};

/// A workload for each size.
#[derive(Debug)]
pub struct Family {
    pub(super) name: &'static str,
    pub(super) about: &'static str,
    pub(super) language: Language,
    pub(crate) group: Group,
    pub(super) scale: Scale,
    pub(super) sizes: &'static [u32],
    pub(super) quick: u32,
    pub(super) task: fn(u32) -> Task,
    pub(super) answer: fn(u32) -> Answer,
}

/// What a family is a test of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    /// One part of normalising, in isolation.
    Synthetic,
    /// An ordinary program, which computes much and writes little.
    Program,
    /// Avoiding normal forms.
    Checking,
}

/// How the work grows with the size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scale {
    Linear,
    /// The size is a depth, and the output is exponential in it.
    Depth,
    /// The text is linear in the size, and a normal form in it is exponential.
    Exponential,
}

pub(super) const fn family(
    language: Language,
    name: &'static str,
    about: &'static str,
    sizes: &'static [u32],
    quick: u32,
    task: fn(u32) -> Task,
    answer: fn(u32) -> Answer,
) -> Family {
    Family {
        name,
        about,
        language,
        group: Group::Synthetic,
        scale: Scale::Linear,
        sizes,
        quick,
        task,
        answer,
    }
}

pub(super) const fn by_depth(family: Family) -> Family {
    Family { scale: Scale::Depth, ..family }
}

impl Family {
    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it computes, and what its size is.
    pub fn about(&self) -> &'static str {
        self.about
    }

    /// The sizes at which it is measured, smallest first.
    pub fn sizes(&self) -> &[u32] {
        self.sizes
    }

    fn largest(&self) -> u32 {
        let measured = self.sizes[self.sizes.len() - 1];
        match self.scale {
            Scale::Linear => 10 * measured,
            Scale::Depth => measured + 3,
            Scale::Exponential => 100_000,
        }
    }

    /// Sizes at which to try another checker, until it is slow.
    pub(crate) fn ladder(&self) -> impl Iterator<Item = u32> + use<> {
        let (first, largest) =
            (if self.scale == Scale::Exponential { 30 } else { self.sizes[0] }, self.largest());
        [
            10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000,
            10_000_000,
        ]
        .into_iter()
        .filter(move |size| (first..=largest).contains(size))
    }

    /// The fuel that a size is measured with. Work that is hopeless should not take long to give up.
    pub(crate) fn fuel(&self, size: u32) -> u64 {
        match self.scale {
            Scale::Exponential => 10_000_000,
            _ if size <= self.common_size() => 40_000_000,
            _ if self.is_of_checking() => 100_000_000,
            _ => Budget::default().fuel,
        }
    }

    /// The largest size at which every backend is measured.
    pub(crate) fn common_size(&self) -> u32 {
        self.sizes[usize::from(self.scale == Scale::Exponential)]
    }

    /// Whether it is about avoiding normal forms, and not about computing them.
    pub fn is_of_checking(&self) -> bool {
        self.group == Group::Checking
    }

    /// A size that most backends finish in a fraction of a second.
    pub fn quick_size(&self) -> u32 {
        self.quick
    }

    /// The workload of this size, which is kept between 1 and a size that can still be built: at
    /// least ten times the largest of [`Family::sizes`] in work.
    pub fn workload(&'static self, size: u32) -> Workload {
        let size = size.clamp(1, self.largest());
        Workload {
            origin: Some((self, size)),
            ..Workload::new(self.name, self.language, (self.task)(size))
        }
    }

    /// The names of the variants that a problem of checking has.
    pub fn variants(&self) -> impl Iterator<Item = &'static str> {
        variants::VARIANTS.iter().filter(|_| self.is_of_checking()).map(|(name, _)| *name)
    }

    /// The workload of this size, changed in a way that keeps its meaning.
    pub fn variant(&'static self, size: u32, variant: &str) -> Option<Workload> {
        let (workload, (_, change)) =
            (self.workload(size), variants::VARIANTS.iter().find(|(name, _)| *name == variant)?);
        let Task::Check(source) = &workload.task else { return None };
        let mut lines = commands::lines(&Script::parse(source, &mut program::meter())).ok()?;
        change(&mut lines).ok()?;
        Some(Workload {
            task: Task::Check(program::source(&commands::text(&lines).ok()?)),
            ..workload
        })
    }

    /// The size at which variants are measured, which no strategy gets through by force, and the fuel for that.
    pub(crate) fn size_of_variants(&self) -> (u32, u64) {
        match self.scale {
            Scale::Exponential => (30, 3_000_000),
            // These have to be computed, and the budget must not decide between strategies of like speed.
            _ if self.sizes[0] != 1_000 => (self.sizes[1], 100_000_000),
            _ => (self.sizes[1], 12_000_000),
        }
    }

    /// The work that a size stands for: the larger of the size and the output.
    pub(crate) fn work(&self, size: u32, answer: Answer) -> u64 {
        if self.scale == Scale::Depth { answer.nodes.max(1 << size) } else { size.into() }
    }
}

/// Two factors of `size` that are as near each other as can be.
pub(super) fn near_factors(size: u32) -> (u32, u32) {
    let smaller = (1..=size.isqrt()).rev().find(|factor| size.is_multiple_of(*factor)).unwrap_or(1);
    (smaller, size / smaller)
}

pub(super) fn answer_of(nodes: impl IntoIterator<Item = nbe_core::Node>) -> Answer {
    Answer::of(&[Term::from_nodes(nodes).expect("a stated answer is one term")])
}

pub(super) fn var(index: u32) -> nbe_core::Node {
    nbe_core::Node::Var(nbe_core::Index(index))
}
