//! Properties of one term, decided by looking at it: being normal, and surviving a round trip.

use crate::paper::cases::scope::{Scope, meter};
use crate::paper::cases::text::{declarations, names, untyped_names};
use crate::paper::cases::trees::{Edit, element, leaf, node, tree};
use crate::paper::laws::expectation::Sort;
use nbe_core::{Entry, Node, Term, Tree};
use nbe_syntax::{Action, Script, Source, parse_lam};

/// Why `term` is no long normal form of its sort, if it is none.
pub(crate) fn abnormality(context: &[Entry], term: &Term, sort: &Sort) -> Option<&'static str> {
    let term = tree(term);
    let ty = match sort {
        Sort::Untyped => {
            let is_redex = |part: &Tree| {
                part.node() == Node::Apply && part.children()[0].node() == Node::Lambda
            };
            return term.subtrees().any(is_redex).then_some("gave a term with a redex");
        }
        Sort::At(ty) => Some(tree(ty)),
        Sort::Type => None,
    };
    let mut scope = Scope::of(context)?;
    scope.checker()?.trust_star(true);
    if scope.verdict(&term, ty.as_ref())?.is_none() {
        return Some("gave a term that does not check at its type");
    }
    let is_long = Shape(scope).is_long(&term, &ty.unwrap_or(leaf(Node::Universe)))?;
    (!is_long).then_some("gave a term that is not normal and eta-long")
}

/// The grammar of long normal forms, by type. `None` where the oracle gives no type to go by.
struct Shape(Scope);

impl Shape {
    fn under(&mut self, domain: &Tree, body: &Tree, ty: &Tree) -> Option<bool> {
        self.0.push(domain, None)?;
        let result = self.is_long(body, ty);
        self.0.pop();
        result
    }

    fn is_long(&mut self, term: &Tree, ty: &Tree) -> Option<bool> {
        let ty = self.0.normal_type(ty)?;
        Some(match (ty.parts(), term.parts()) {
            ((Node::Pi, [domain, codomain]), (Node::Lambda, [body])) => {
                self.under(domain, body, codomain)?
            }
            ((Node::Sigma, [first_type, second_type]), (Node::Pair, [first, second])) => {
                self.is_long(first, first_type)? && self.is_long(second, &second_type.at(first))?
            }
            ((Node::Pi | Node::Sigma, _), _) => false,
            ((Node::Singleton, [element, tag]), _) => term == element && self.is_long(term, tag)?,
            ((Node::Prf | Node::Enum(0), _), (found, _)) => found == Node::Star,
            ((Node::Enum(1), _), _) => *term == element(0, 1),
            (_, (Node::Pi | Node::Sigma, [first, second])) => {
                self.is_long(first, &ty)? && self.under(first, second, &ty)?
            }
            (_, (Node::Singleton, [element, tag])) => {
                self.is_long(element, tag)? && self.is_long(tag, &ty)?
            }
            (_, (Node::Prf | Node::Suc, [inner])) => self.is_long(inner, &ty)?,
            (
                _,
                (
                    Node::Universe
                    | Node::Nat
                    | Node::Enum(_)
                    | Node::Numeral(_)
                    | Node::Element { .. },
                    _,
                ),
            ) => true,
            _ => self.neutral(term)?.is_some(),
        })
    }

    /// The normal type of a long neutral. No part of its spine is defined or has a singleton type.
    fn neutral(&mut self, term: &Tree) -> Option<Option<Tree>> {
        let universe = leaf(Node::Universe);
        let subject = match term.parts() {
            (Node::Var(_) | Node::Case(0), _) => universe.clone(),
            (Node::Apply, [subject, _])
            | (Node::Fst | Node::Snd | Node::NatRec | Node::Case(2..), [.., subject]) => {
                let Some(ty) = self.neutral(subject)? else { return Some(None) };
                ty
            }
            _ => return Some(None),
        };
        let (is_long, ty) = match (term.parts(), subject.children()) {
            ((Node::Var(index), _), _) => (!self.0.is_defined(index.0), self.0.type_of(index.0)),
            ((Node::Apply, [_, argument]), [domain, codomain]) => {
                (self.is_long(argument, domain)?, codomain.at(argument))
            }
            ((Node::Fst, _), [first, _]) => (true, first.clone()),
            ((Node::Snd, [pair]), [_, second]) => (true, second.at(&node(Node::Fst, [pair]))),
            ((Node::NatRec, [motive, base, step, target]), _) => {
                let parts = self.is_long(base, &motive.at(&leaf(Node::Numeral(0))))?
                    && self.is_long(step, &motive.step())?;
                (parts && self.under(&subject, motive, &universe)?, motive.at(target))
            }
            ((Node::Case(size), [motive, branches @ .., target]), _) => {
                let own = |index| element(index, size);
                let mut is_long = self.under(&leaf(Node::Enum(size)), motive, &universe)?
                    && (size > 0 || target.node() == Node::Star);
                for (index, branch) in (0..).zip(branches) {
                    is_long &= self.is_long(branch, &motive.at(&own(index)))?;
                }
                let is_identity = motive.node() == Node::Enum(size)
                    && (0..).zip(branches).all(|(index, branch)| *branch == own(index));
                (is_long && !is_identity, motive.at(target))
            }
            _ => return Some(None),
        };
        let ty = self.0.normal_type(&ty)?;
        Some((is_long && ty.node() != Node::Singleton).then_some(ty))
    }
}

/// Which round trip loses `term`, if one does.
pub(crate) fn round_trip_fault(
    context: &[Entry],
    term: &Term,
    sort: &Sort,
) -> Option<&'static str> {
    let from_json =
        serde_json::to_string(term).and_then(|json| serde_json::from_str::<Term>(&json));
    if from_json.ok().as_ref() != Some(term) {
        return Some("JSON out and in gave another term");
    }
    let same = if *sort == Sort::Untyped {
        untyped_returns(term)
    } else {
        typed_returns(context, &tree(term).plain())
    };
    (same != Some(true)).then_some("printing and parsing gave another term")
}

fn untyped_returns(term: &Term) -> Option<bool> {
    let names = untyped_names(term);
    let source = Source::decode("", names.show(term).untyped().to_string()).ok()?;
    Some(matches!(&parse_lam(&source, &mut meter())[..], [Ok(parsed)] if parsed.is(term, &names)))
}

fn typed_returns(context: &[Entry], term: &Tree) -> Option<bool> {
    let text = format!(
        "{}normalise {} : Type",
        declarations(context),
        names(context.len()).show(&term.term())
    );
    let source = Source::decode("", text).ok()?;
    let script = Script::parse(&source, &mut meter());
    let Ok(Action::Normalise { term: parsed, .. }) = &script.commands().last()?.action else {
        return None;
    };
    Some(as_written(&tree(parsed.term())) == as_written(&tree(&term.term())))
}

/// The content type of a `where` is the checker's to fill in, and has no text.
fn as_written(term: &Tree) -> Tree {
    let unwritten = |position| term.node() == Node::Where && position == 0;
    term.with_children(
        term.children()
            .iter()
            .enumerate()
            .map(|(at, child)| if unwritten(at) { leaf(Node::Star) } else { as_written(child) }),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::cases::trees::{case, lambda};

    #[test]
    fn short_reducible_and_ill_typed_terms_are_not_taken_for_normal() {
        let (nat, bool, x) = (leaf(Node::Nat), leaf(Node::Enum(2)), Tree::var(0));
        let function = node(Node::Pi, [&nat, &nat]);
        let is_normal = |assumed: &Tree, term: &Tree, ty: &Tree| {
            abnormality(
                &[Entry { ty: assumed.term(), value: None }],
                &term.term(),
                &Sort::At(ty.term()),
            )
            .is_none()
        };
        assert!(is_normal(&function, &lambda(&Tree::var(1).apply(&x)), &function));
        assert!(!is_normal(&function, &x, &function));
        assert!(!is_normal(&node(Node::Singleton, [&leaf(Node::Numeral(0)), &nat]), &x, &nat));
        assert!(!is_normal(&bool, &case(&bool, [element(0, 2), element(1, 2)], &x), &bool));
        assert!(!is_normal(&nat, &node(Node::Annotate, [&x, &nat]), &nat));
        assert!(!is_normal(&nat, &leaf(Node::Star), &nat));
    }
}
