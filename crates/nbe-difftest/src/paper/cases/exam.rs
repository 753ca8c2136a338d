//! Questions for a type checker that we did not write, each with the oracle's verdict.

use super::generate::{self, Choose, Generator, Random, mutated};
use super::scope::{Scope, meter};
use super::trees::{Edit, tree};
use nbe_check::{CheckError, Fault};
use nbe_core::{Entry, Features, Tree};
use rand::SeedableRng;

/// Whether `term` has the type, or if there is an `other` whether the two are equal at it.
pub struct Exam {
    /// Checked, with no explicit substitutions.
    pub context: Vec<Entry>,
    /// Checked, if there is an `other`.
    pub term: Tree,
    /// Checked, and not the same text as `term`.
    pub other: Option<Tree>,
    /// Checked.
    pub ty: Tree,
    /// The oracle's verdict.
    pub holds: bool,
}

/// The questions with this number: those of one sequence, and a few about one term.
pub fn exams(seed: u64, number: u64, features: Features) -> Vec<Exam> {
    let mut random = Random::seed_from_u64(seed);
    random.set_stream(number);
    let sequence = generate::sequence(&mut random, features);
    let conversions = sequence
        .questions
        .iter()
        .filter(|question| question.left != question.right)
        .filter_map(|question| {
            let context =
                Scope::checked_of(&[&sequence.context[..], &question.locals].concat())?.entries();
            Some(Exam {
                context,
                term: tree(&question.left),
                other: Some(tree(&question.right)),
                ty: tree(&question.ty),
                holds: question.equal,
            })
        });
    conversions.chain(about_a_term(&mut random, features).into_iter().flatten()).collect()
}

fn about_a_term(random: &mut Random, features: Features) -> Option<Vec<Exam>> {
    let case = generate::typed(random, features);
    let mut generator = Generator::new(random, Scope::checked_of(&case.context)?, features);
    let (context, ty) =
        (generator.scope.entries(), generator.scope.checked(&tree(&case.ty), None)?);
    let term = generator.scope.checked(&tree(&case.term), Some(&ty))?;
    let normal = generator.scope.normal(&term, &ty)?;
    let exam = |term: Tree, other, holds| Exam {
        context: context.clone(),
        term,
        other,
        ty: ty.clone(),
        holds,
    };
    let mut exams = vec![exam(term.clone(), None, true)];
    let other = if generator.random.percent(40) {
        Some(normal.clone())
    } else {
        generator.near(&normal, Some(&ty))
    };
    if let Some(other) = other.filter(|other| *other != term && features.cover(&other.term())) {
        let holds = generator.scope.normal(&other, &ty)? == normal;
        exams.push(exam(term.clone(), Some(other), holds));
    }
    let mutant = mutated(&term, generator.scope.len(), true, generator.random)
        .filter(|mutant| features.cover(&mutant.term()));
    if let Some(mutant) = mutant {
        match generator.scope.checker()?.check(&mutant, &ty, &mut meter()) {
            Ok(_) => exams.push(exam(mutant, None, true)),
            // Another checker may well infer what ours asks to have annotated.
            Err(CheckError::Type(error)) if !matches!(error.fault, Fault::NeedsAnnotation) => {
                exams.push(exam(mutant, None, false))
            }
            Err(_) => {}
        }
    }
    Some(exams)
}
