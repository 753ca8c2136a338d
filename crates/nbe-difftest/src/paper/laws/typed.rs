//! The laws in the typed calculus.

use super::{Instance, Law, equations};
use crate::paper::cases::TypedCase;
use crate::paper::cases::generate::{Choose, Generator, Random, mutated};
use crate::paper::cases::scope::Scope;
use crate::paper::cases::trees::{Edit, leaf, node, tree};
use crate::paper::laws::expectation::{Claim, Expectation, Sort, expect};
use nbe_core::{Entry, Features, Node, Term, Tree};

pub(super) fn instance(
    law: Law,
    case: &TypedCase,
    normal: &Term,
    random: &mut Random,
    features: Features,
) -> Option<Instance> {
    let context = &case.context;
    let own = |term: &Term, claim| Expectation {
        context: context.clone(),
        term: term.clone(),
        sort: Sort::At(case.ty.clone()),
        claim,
        type_in_type: false,
    };
    match law {
        Law::Agreement => {
            return Some(vec![own(&case.term, Claim::NormalisesTo(normal.clone()))].into());
        }
        Law::Graph => return None,
        Law::RoundTrip => {
            return Some(
                vec![own(&case.term, Claim::RoundTrips), own(normal, Claim::RoundTrips)].into(),
            );
        }
        _ => {}
    }
    let (term, ty) = (tree(&case.term), tree(&case.ty));
    let mut generator = Generator::new(random, Scope::of(context)?, features);
    Some(Instance::from(match law {
        Law::Equation => return equations::instance(&mut generator, &term, &ty),
        Law::NormalForm => {
            let normal_type = generator.scope.normal_type(&ty)?;
            vec![
                own(normal, Claim::IsNormal),
                own(normal, Claim::NormalisesTo(normal.clone())),
                expect(context, &normal_type, None, Claim::IsNormal),
                expect(context, &ty, None, Claim::NormalisesTo(normal_type.term())),
            ]
        }
        Law::Weakening => weakening(&mut generator, case, &tree(normal))?,
        Law::Substitution => substitution(&mut generator, &term, &ty, &tree(normal))?,
        Law::Conversion => {
            let mut others = Vec::from_iter(generator.inhabit(&ty, 2));
            others.extend(generator.near(&term, Some(&ty)));
            others.extend(generator.near(&tree(normal), Some(&ty)));
            others.extend(Some(tree(normal)).filter(|normal| !normal.has(Node::Star)));
            let claim = |other: Tree| {
                let equal = generator.scope.normal(&other, &ty)?.term() == *normal;
                Some(own(&case.term, Claim::Converts { other: other.term(), equal }))
            };
            others.into_iter().filter_map(claim).collect()
        }
        Law::Injectivity => injectivity(&mut generator, &ty)?,
        _ => {
            let mutant = mutated(&term.plain(), generator.scope.len(), true, generator.random)?;
            let accepted = generator.scope.verdict(&mutant, Some(&ty))?.is_some();
            vec![
                own(&case.term, Claim::Checks(true)),
                own(&mutant.term(), Claim::Checks(accepted)),
                expect(context, &ty, None, Claim::Checks(true)),
            ]
        }
    }))
}

/// What must hold of a case in which `U` is a member of `U`: it checks, and has the oracle's normal form. A small change
/// to it gets the oracle's verdict.
pub(crate) fn with_type_in_type(case: &TypedCase, random: &mut Random) -> Option<Vec<Expectation>> {
    let (term, ty) = (tree(&case.term), tree(&case.ty));
    let mut scope = Scope::of(&case.context)?.type_in_type(true);
    let mutant = mutated(&term.plain(), scope.len(), true, random)?;
    let claims = [
        (&term, Claim::NormalisesTo(scope.normal(&term, &ty)?.term())),
        (&term, Claim::Checks(true)),
        (&mutant, Claim::Checks(scope.verdict(&mutant, Some(&ty))?.is_some())),
    ];
    let expectation = |(term, claim)| Expectation {
        type_in_type: true,
        ..expect(&case.context, term, Some(&ty), claim)
    };
    Some(claims.map(expectation).into())
}

/// A new variable anywhere in the context only shifts the normal form.
fn weakening(
    generator: &mut Generator,
    case: &TypedCase,
    normal: &Tree,
) -> Option<Vec<Expectation>> {
    let kept = generator.random.below(generator.scope.len() + 1);
    (0..kept).for_each(|_| generator.scope.pop());
    let inserted = generator.ty(1, true)?;
    let mut context = generator.scope.entries();
    let later = case.context[context.len()..].iter().zip(0..).map(|(entry, inner)| {
        let weaken = |term: &Term| tree(term).weakened_above(inner).term();
        Entry { ty: weaken(&entry.ty), value: entry.value.as_ref().map(weaken) }
    });
    context.extend([Entry { ty: inserted.term(), value: None }].into_iter().chain(later));
    let [term, ty] = [&case.term, &case.ty].map(|term| tree(term).weakened_above(kept));
    Some(vec![expect(
        &context,
        &term,
        Some(&ty),
        Claim::NormalisesTo(normal.weakened_above(kept).term()),
    )])
}

/// Substituting for the innermost variable before normalising or after comes to the same.
fn substitution(
    generator: &mut Generator,
    term: &Tree,
    ty: &Tree,
    normal: &Tree,
) -> Option<Vec<Expectation>> {
    let Entry { ty: domain, value } = generator.scope.entries().pop()?;
    generator.scope.pop();
    let domain = tree(&domain);
    let argument =
        value.as_ref().map(tree).or_else(|| generator.inhabit(&domain, 3))?.inferable(&domain)?;
    let ty = ty.at(&argument);
    let expected = generator.scope.normal(&normal.at(&argument), &ty)?.term();
    let explicit =
        node(Node::Substitute, [&node(Node::Extend, [&leaf(Node::Identity), &argument]), term]);
    let claim = |term: Tree| {
        expect(&generator.scope.entries(), &term, Some(&ty), Claim::NormalisesTo(expected.clone()))
    };
    Some([term.at(&argument), explicit].map(claim).into())
}

/// Two types with one former are equal exactly if their parts are.
fn injectivity(generator: &mut Generator, first: &Tree) -> Option<Vec<Expectation>> {
    let variant = |generator: &mut Generator, term: &Tree, ty: Option<&Tree>| {
        let normal = |generator: &mut Generator, term: &Tree| match ty {
            Some(ty) => generator.scope.normal(term, ty),
            None => generator.scope.normal_type(term),
        };
        let own = normal(generator, term)?;
        let missed = if generator.random.percent(40) { generator.near(term, ty) } else { None };
        let other = missed.or(Some(own.clone()).filter(|own| !own.has(Node::Star)))?;
        let equal = normal(generator, &other)? == own;
        Some((other, equal))
    };
    let (other_first, firsts_equal) = variant(generator, first, None)?;
    let former =
        [Node::Pi, Node::Sigma, Node::Singleton, Node::Prf][generator.random.below(4) as usize];
    let (left, right, equal) = match former {
        Node::Prf => (node(former, [first]), node(former, [&other_first]), firsts_equal),
        Node::Singleton => {
            let element = generator.inhabit(first, 2)?;
            let (other, equal) = match firsts_equal {
                true => variant(generator, &element, Some(first))?,
                false => (generator.inhabit(&other_first, 1)?, false),
            };
            (node(former, [&element, first]), node(former, [&other, &other_first]), equal)
        }
        _ => {
            let (second, (other, equal)) = generator.under(first, None, |inner| {
                let second = inner.ty(2, true)?;
                Some((second.clone(), variant(inner, &second, None)?))
            })?;
            let right = generator.scope.checked(&node(former, [&other_first, &other]), None)?;
            (node(former, [first, &second]), right, firsts_equal && equal)
        }
    };
    Some(vec![expect(
        &generator.scope.entries(),
        &left,
        None,
        Claim::Converts { other: right.term(), equal },
    )])
}
