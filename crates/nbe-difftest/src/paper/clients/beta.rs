//! Reduction with no eta. It stands for the weakest theory that a client may have.

use nbe_core::{Entry, Index, Meter, Node, Normaliser, Result, Term, Tree, deeper};

#[derive(Default)]
pub(super) struct Beta {
    /// The value of each entry of the context that has one.
    values: Vec<Option<Tree>>,
    /// Whether it normalises an argument before it discards it.
    is_perpetual: bool,
}

/// Whether a normaliser that substitutes and shares nothing soon ends on an untyped term. If it `is_by_value`, that must hold
/// of every order of reduction, and so it does if it holds of the longest.
pub(super) fn is_easy(term: &Term, is_by_value: bool, meter: &mut Meter) -> bool {
    Beta { values: Vec::new(), is_perpetual: is_by_value }.normalise_untyped(term, meter).is_ok()
}

impl Beta {
    /// The weak head normal form, under `depth` binders.
    fn head(&self, term: &Tree, depth: u32, meter: &mut Meter) -> Result<Tree> {
        let mut term = term.clone();
        loop {
            meter.spend(1)?;
            let subject = match term.parts() {
                (Node::Apply | Node::Fst | Node::Snd, [subject, ..])
                | (Node::NatRec | Node::Case(_), [.., subject]) => {
                    deeper(|| self.head(subject, depth, meter))?
                }
                _ => term.clone(),
            };
            term = match (term.parts(), subject.parts()) {
                ((Node::Var(Index(index)), _), _) => {
                    let global = index.checked_sub(depth).map(|outer| outer as usize);
                    match global.and_then(|outer| self.values.iter().nth_back(outer)) {
                        Some(Some(value)) => value.shift(index + 1, meter)?,
                        _ => return Ok(term),
                    }
                }
                ((Node::Annotate, [inner, _]), _) => inner.clone(),
                ((Node::Apply, [_, argument]), (Node::Lambda, [body]))
                | ((Node::Let, [_, argument, body]), _) => {
                    if self.is_perpetual && !body.mentions(Index(0)) {
                        deeper(|| self.normal(argument, depth, meter))?;
                    }
                    // Trees share their parts, and a client's terms may not.
                    let result = body.instantiate(argument, meter)?;
                    meter.spend(result.size().try_into().unwrap_or(u32::MAX))?;
                    result
                }
                ((Node::Fst, _), (Node::Pair, [part, _]))
                | ((Node::Snd, _), (Node::Pair, [_, part])) => part.clone(),
                ((Node::NatRec, [_, base, ..]), (Node::Numeral(0), _)) => base.clone(),
                ((Node::NatRec, _), (Node::Numeral(value), _)) => {
                    step(&term, &Tree::leaf(Node::Numeral(value - 1)))
                }
                ((Node::NatRec, _), (Node::Suc, [predecessor])) => step(&term, predecessor),
                ((Node::Case(size), parts), (Node::Element { index, .. }, _)) if index < size => {
                    parts[1 + index as usize].clone()
                }
                _ => return Ok(with_subject(&term, &subject)),
            };
        }
    }

    fn normal(&self, term: &Tree, depth: u32, meter: &mut Meter) -> Result<Tree> {
        let head = self.head(term, depth, meter)?;
        let children = head.children().iter().enumerate().map(|(position, child)| {
            deeper(|| self.normal(child, depth + u32::from(head.node().binds(position)), meter))
        });
        Ok(head.with_children(children.collect::<Result<Vec<_>>>()?))
    }
}

/// An elimination of another subject. Any other term stays as it is.
fn with_subject(term: &Tree, subject: &Tree) -> Tree {
    let mut children = term.children().to_vec();
    match (term.node(), &mut children[..]) {
        (Node::Apply | Node::Fst | Node::Snd, [old, ..])
        | (Node::NatRec | Node::Case(_), [.., old]) => *old = subject.clone(),
        _ => return term.clone(),
    }
    term.with_children(children)
}

fn step(natrec: &Tree, predecessor: &Tree) -> Tree {
    natrec.children()[2].apply(predecessor).apply(&with_subject(natrec, predecessor))
}

impl Normaliser for Beta {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        let value =
            entry.value.as_ref().map(|value| Tree::from_term(value, meter)?.carry_out(meter));
        self.values.push(value.transpose()?);
        Ok(())
    }

    fn pop(&mut self) {
        self.values.pop();
    }

    fn normalise(&mut self, term: &Term, _: &Term, meter: &mut Meter) -> Result<Term> {
        self.normalise_untyped(term, meter)
    }

    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.normalise_untyped(ty, meter)
    }

    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        let term = Tree::from_term(term, meter)?.carry_out(meter)?;
        self.normal(&term, 0, meter)?.to_term(meter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::paper::cases::generate::{self, Random};
    use crate::paper::cases::scope::{Scope, meter};
    use crate::paper::cases::trees::{Edit, lambda, tree};
    use nbe_core::Feature::{Enumerations, Functions, Numbers, Pairs, Universe};
    use rand::SeedableRng;

    #[test]
    fn its_result_has_the_normal_form_of_the_term_and_is_often_shorter() {
        let (mut random, mut shorter) = (Random::seed_from_u64(1), 0);
        for _ in 0..500 {
            let case = generate::typed(
                &mut random,
                [Functions, Universe, Pairs, Numbers, Enumerations].into_iter().collect(),
            );
            let mut beta = Beta::default();
            case.context.iter().for_each(|entry| beta.push(entry, &mut meter()).unwrap());
            let reduced =
                tree(&beta.normalise(&case.term, &case.ty, &mut Meter::default()).unwrap());
            let mut scope = Scope::of(&case.context).unwrap();
            let normal = scope.normal(&tree(&case.term), &tree(&case.ty));
            assert!(scope.normal(&reduced, &tree(&case.ty)) == normal);
            shorter += u32::from(normal != Some(reduced));
        }
        assert!((25..400).contains(&shorter), "{shorter}");
    }

    #[test]
    fn a_discarded_loop_is_easy_only_by_need() {
        let half = lambda(&Tree::var(0).apply(&Tree::var(0)));
        let term = lambda(&Tree::var(1)).apply(&lambda(&half.apply(&half))).term();
        assert!(is_easy(&term, false, &mut meter()) && !is_easy(&term, true, &mut meter()));
    }
}
