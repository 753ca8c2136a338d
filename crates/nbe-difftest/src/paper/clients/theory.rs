//! The right answer to a question, in the theory that a client has declared.
//!
//! A declaration leaves room. A client with `no-eta` may have some eta, and one that says neither `type-in-type` nor
//! `predicative` may have `U : U`.
//! So a question is asked only if the weakest theory that the client may have agrees with the strongest.

use super::beta::{Beta, is_easy};
use super::question::Indexed;
use crate::paper::cases::scope::FUEL;
use crate::paper::cases::trees::{Edit, tree, unbounded};
use nbe_check::{CheckError, Checker, Fault};
use nbe_core::{Entry, Feature, Meter, Node, Normaliser, Term, Tree};
use nbe_protocol::{Abilities, Verb};

#[derive(Clone, PartialEq)]
pub(super) enum Answer {
    Verdict(bool),
    Normal(Term),
}

#[derive(Clone, Copy, PartialEq)]
struct Theory {
    has_eta: bool,
    has_type_in_type: bool,
}

const OURS: Theory = Theory { has_eta: true, has_type_in_type: false };

fn meter(question: &Indexed) -> Meter {
    Meter::new(unbounded().with_fuel(if question.verb.is_untyped() { FUEL } else { 8 * FUEL }))
}

impl Theory {
    fn normaliser(self) -> Box<dyn Normaliser> {
        if self.has_eta { nbe_backends::oracle().start() } else { Box::new(Beta::default()) }
    }

    /// The normal form of a term in the place of the question's first.
    fn normal(self, question: &Indexed, term: &Term) -> Option<Term> {
        let (mut normaliser, meter) = (self.normaliser(), &mut meter(question));
        question.context.iter().try_for_each(|entry| normaliser.push(entry, meter)).ok()?;
        match question.verb {
            verb if verb.is_untyped() => normaliser.normalise_untyped(term, meter).ok(),
            verb if verb.has_type() => {
                normaliser.normalise(term, question.terms.last()?, meter).ok()
            }
            _ => normaliser.normalise_type(term, meter).ok(),
        }
    }

    /// Whether the subjects check. `None` if the context or the type does not, or if another checker may infer what ours cannot.
    ///
    /// The checker fills in the type in a `where`. With `is_exact`, it must have been there already.
    fn accepts(self, question: &Indexed, is_exact: bool) -> Option<bool> {
        let (mut checker, meter) = (Checker::new(self.normaliser()), &mut meter(question));
        checker.type_in_type(self.has_type_in_type);
        checker.trust_star(!question.verb.checks());
        // The inner `None` is a refusal.
        let check = |checker: &mut Checker, term: &Term, ty: Option<&Tree>, meter: &mut Meter| {
            let term = tree(term);
            let checked = match ty {
                Some(ty) => checker.check(&term, ty, meter),
                None => checker.check_type(&term, meter),
            };
            match checked {
                Ok(checked) => {
                    (!is_exact || checked.term() == term.plain().term()).then_some(Some(checked))
                }
                Err(CheckError::Type(error))
                    if !matches!(error.fault, Fault::NeedsAnnotation | Fault::Star) =>
                {
                    Some(None)
                }
                Err(_) => None,
            }
        };
        for Entry { ty, value } in &question.context {
            let ty = check(&mut checker, ty, None, meter)??;
            let value = match value {
                Some(value) => Some(check(&mut checker, value, Some(&ty), meter)??),
                None => None,
            };
            checker.push(ty, value, meter).ok()?;
        }
        let (subjects, ty) = question.terms.split_at(question.verb.subjects());
        let ty = match ty.first() {
            Some(ty) => Some(check(&mut checker, ty, None, meter)??),
            None => None,
        };
        subjects.iter().try_fold(true, |so_far, subject| {
            Some(so_far && check(&mut checker, subject, ty.as_ref(), meter)?.is_some())
        })
    }

    fn verdict(self, question: &Indexed) -> Option<bool> {
        match &question.terms[..] {
            _ if question.verb.checks() => self.accepts(question, true),
            [left, right, ..] => {
                Some(self.normal(question, left)? == self.normal(question, right)?)
            }
            _ => None,
        }
    }
}

/// Whether it has only what the client has declared.
fn is_within(question: &Indexed, client: &Abilities) -> bool {
    let is_known = |node| match node {
        Node::Substitute => client.has_substitutions && !question.verb.checks(),
        Node::Let => client.has_let || !question.verb.checks(),
        Node::Annotate => client.has_annotations || !question.verb.checks(),
        _ => client.features.allow(node),
    };
    // Our checker infers the type of a `let`, which not every other does.
    let infers_let = |term: &Tree| {
        matches!(term.parts(), (Node::Apply | Node::Fst | Node::Snd, [subject, ..]) | (Node::Where, [.., subject])
            if subject.node() == Node::Let)
    };
    match question.verb {
        verb if verb.normalises() && !client.has_normal_forms => false,
        verb if verb.is_untyped() => {
            client.features.has(Feature::Untyped)
                && question.terms.iter().all(|term| term.untyped_scope().is_ok())
        }
        verb if verb.checks()
            && (!client.checks
                || question.all_terms().any(|term| tree(term).subtrees().any(infers_let))) =>
        {
            false
        }
        _ => {
            client.features.are_typed()
                && question.all_terms().flat_map(Term::nodes).all(is_known)
                && (client.has_definitions
                    || question.context.iter().all(|entry| entry.value.is_none()))
        }
    }
}

/// `None` if the question is no fair one for this client. One that `is_edited` is trusted in nothing.
pub(super) fn right_answer(
    question: &Indexed,
    client: &Abilities,
    is_edited: bool,
) -> Option<Answer> {
    let verb = question.verb;
    let weakest = Theory {
        has_eta: client.has_eta || verb.is_untyped(),
        has_type_in_type: client.has_type_in_type,
    };
    let may_be_impredicative = verb.checks() && !client.is_predicative;
    let strongest =
        Theory { has_eta: true, has_type_in_type: may_be_impredicative || client.has_type_in_type };
    let is_fair = is_within(question, client)
        && match verb {
            Verb::NormaliseUntyped | Verb::ConvertUntyped => question
                .terms
                .iter()
                .all(|term| is_easy(term, client.is_by_value, &mut meter(question))),
            Verb::Check | Verb::CheckType => true,
            _ => weakest.accepts(question, is_edited)?,
        };
    if !is_fair {
        return None;
    }
    if verb.normalises() {
        return OURS.normal(question, &question.terms[0]).map(Answer::Normal);
    }
    let verdict = strongest.verdict(question)?;
    (weakest == strongest || weakest.verdict(question)? == verdict)
        .then_some(Answer::Verdict(verdict))
}

/// Whether a reply will do for the normal form `right`. One that need not be eta-long must have no redex, and expand to it.
pub(super) fn is_normal_form(
    question: &Indexed,
    client: &Abilities,
    reply: &Term,
    right: &Term,
) -> bool {
    let may_be_short = !client.is_eta_long && !question.verb.is_untyped();
    let scope = nbe_core::Level(question.context.len() as u32);
    reply == right
        || may_be_short
            && reply.size() <= 4 * FUEL as usize
            && Tree::in_scope(reply, scope, &mut meter(question)).is_ok()
            && Theory { has_eta: false, ..OURS }.normal(question, reply).as_ref() == Some(reply)
            && OURS.normal(question, reply).as_ref() == Some(right)
}
