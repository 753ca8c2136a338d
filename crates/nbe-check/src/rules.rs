//! The three judgements of section 7, extended to terms that are not normal. One arm is one rule.

use crate::Checker;
use crate::checker::identical;
use crate::derivation::Judgement;
use crate::error::{Checked, Fault};
use nbe_core::{Error, Meter, Node, Tree, deeper};

/// What a type former is checked as: any type, or a member of `U`.
#[derive(Clone, Copy)]
enum Size<'a> {
    Large,
    Small(&'a Tree),
}

impl Checker {
    /// `Γ ⊢ ty type`
    pub(crate) fn formation(&mut self, ty: &Tree, meter: &mut Meter) -> Checked<Tree> {
        meter.spend(1)?;
        deeper(|| match ty.parts() {
            (Node::Universe, _) => Ok(ty.clone()),
            (Node::Let, [declared, value, body]) => {
                let (declared, value) = self.definition(declared, value, meter)?;
                let body =
                    self.under(ty, &declared, Some(&value), |inner| inner.formation(body, meter))?;
                Ok(ty.with_children([declared, value, body]))
            }
            (former, _) if former.is_type_former() => self.former(ty, Size::Large, meter),
            _ => self.against(ty, &Tree::leaf(Node::Universe), meter),
        })
    }

    #[inline(never)]
    fn former(&mut self, ty: &Tree, size: Size, meter: &mut Meter) -> Checked<Tree> {
        let part = |checker: &mut Self, part: &Tree, meter: &mut Meter| match size {
            Size::Large => checker.formation(part, meter),
            Size::Small(universe) => checker.against(part, universe, meter),
        };
        Ok(match ty.parts() {
            (Node::Pi | Node::Sigma, [first, second]) => {
                let first = part(self, first, meter)?;
                let second = self.under(ty, &first, None, |inner| part(inner, second, meter))?;
                ty.with_children([first, second])
            }
            (Node::Singleton, [element, tag]) => {
                let tag = part(self, tag, meter)?;
                ty.with_children([self.against(element, &tag, meter)?, tag])
            }
            (Node::Prf, [content]) => ty.with_children([part(self, content, meter)?]),
            _ => ty.clone(),
        })
    }

    fn definition(&mut self, ty: &Tree, value: &Tree, meter: &mut Meter) -> Checked<(Tree, Tree)> {
        let ty = self.formation(ty, meter)?;
        let value = self.against(value, &ty, meter)?;
        Ok((ty, value))
    }

    /// `Γ ⊢ term ⇐ ty`
    pub(crate) fn against(&mut self, term: &Tree, ty: &Tree, meter: &mut Meter) -> Checked<Tree> {
        meter.spend(1)?;
        self.enter(|| Judgement::Check(term.clone(), ty.clone()));
        let checked = deeper(|| match (term.node(), ty.parts()) {
            (Node::Let | Node::Where, _) => self.binding(term, ty, meter),
            (_, (Node::Singleton, [_, tag])) => {
                let term = self.against(term, tag, meter)?;
                self.is_element(&term, ty, meter).map(|()| term)
            }
            (
                Node::Var(_)
                | Node::Apply
                | Node::Fst
                | Node::Snd
                | Node::NatRec
                | Node::Case(_)
                | Node::Annotate,
                _,
            ) => {
                let (term, found) = self.infer(term, meter)?;
                self.subsume(&term, &found, ty, meter).map(|()| term)
            }
            _ => self.introduction(term, ty, meter),
        });
        self.leave(None);
        checked
    }

    /// `let` and `where` hand the expected type on to their bodies.
    #[inline(never)]
    fn binding(&mut self, term: &Tree, ty: &Tree, meter: &mut Meter) -> Checked<Tree> {
        let inside = ty.shift(1, meter)?;
        match term.parts() {
            (Node::Let, [declared, value, body]) => {
                let (declared, value) = self.definition(declared, value, meter)?;
                let body = self.under(term, &declared, Some(&value), |inner| {
                    inner.against(body, &inside, meter)
                })?;
                Ok(term.with_children([declared, value, body]))
            }
            (Node::Where, [_, body, proof]) => {
                let (proof, proposition) = self.subject(proof, Node::Prf, meter)?;
                let content = proposition.children()[0].clone();
                let body = self.under(term, &content, None, |inner| {
                    let body = inner.against(body, &inside, meter)?;
                    if inner.innermost_is_used() {
                        inner.independent(term, &content, &body, &inside, meter)?;
                    }
                    Ok(body)
                })?;
                Ok(term.with_children([content, body, proof]))
            }
            _ => Err(Error::Malformed.into()),
        }
    }

    /// Awodey and Bauer's side condition: the body is equal at two different contents.
    fn independent(
        &mut self,
        opening: &Tree,
        content: &Tree,
        body: &Tree,
        ty: &Tree,
        meter: &mut Meter,
    ) -> Checked<()> {
        let (at_first, at_second) = (body.shift(1, meter)?, body.shift_above(1, 1, meter)?);
        let (content, ty) = (content.shift(1, meter)?, ty.shift(1, meter)?);
        let same = self.under(opening, &content, None, |inner| {
            Ok(inner.equal(&at_first, &at_second, &ty, meter)?)
        })?;
        if same { Ok(()) } else { self.refuse(opening, Fault::ProofMatters) }
    }

    #[inline(never)]
    fn introduction(&mut self, term: &Tree, expected: &Tree, meter: &mut Meter) -> Checked<Tree> {
        let ty = self.expose(expected, meter)?;
        Ok(match (term.parts(), ty.parts()) {
            (_, (Node::Singleton, _)) => self.against(term, &ty, meter)?,
            ((Node::Universe, _), _) => return self.refuse(term, Fault::LargeType),
            ((former, _), (Node::Universe, _)) if former.is_type_former() => {
                self.former(term, Size::Small(&ty), meter)?
            }
            ((Node::Lambda, [body]), (Node::Pi, [domain, codomain])) => term.with_children([
                self.under(term, domain, None, |inner| inner.against(body, codomain, meter))?
            ]),
            ((Node::Pair, [first, second]), (Node::Sigma, [first_type, second_type])) => {
                let first = self.against(first, first_type, meter)?;
                let second_type = second_type.instantiate(&first, meter)?;
                term.with_children([first, self.against(second, &second_type, meter)?])
            }
            ((Node::Numeral(_), _), (Node::Nat, _)) => term.clone(),
            ((Node::Suc, [predecessor]), (Node::Nat, _)) => {
                term.with_children([self.against(predecessor, &ty, meter)?])
            }
            ((Node::Element { index, size }, _), _) if index >= size => {
                return self.refuse(term, Fault::NoSuchElement);
            }
            ((Node::Element { size, .. }, _), (Node::Enum(elements), _)) if size == elements => {
                term.clone()
            }
            ((Node::Proof, [content]), (Node::Prf, [content_type])) => {
                term.with_children([self.against(content, content_type, meter)?])
            }
            ((Node::Star, _), (Node::Prf | Node::Enum(0), _)) if self.trusts_star => term.clone(),
            ((Node::Star, _), _) => return self.refuse(term, Fault::Star),
            ((found, _), _) => {
                return self.refuse(term, Fault::Constructor { expected: expected.clone(), found });
            }
        })
    }

    /// Checks a term whose type is known to be `found`. Only singletons make these two differ.
    #[inline(never)]
    fn subsume(
        &mut self,
        term: &Tree,
        found: &Tree,
        expected: &Tree,
        meter: &mut Meter,
    ) -> Checked<()> {
        if identical(found, expected, meter)? {
            return Ok(());
        }
        let mut singletons = Vec::new();
        let mut ty = self.expose(expected, meter)?;
        while let (Node::Singleton, [_, tag]) = ty.parts() {
            let tag = self.expose(tag, meter)?;
            singletons.push(std::mem::replace(&mut ty, tag));
        }
        let tag = self.tag(found, meter)?;
        if !self.equal_types(&tag, &ty, meter)? {
            return self.refuse(
                term,
                Fault::Mismatch { expected: expected.clone(), found: found.clone() },
            );
        }
        singletons.iter().rev().try_for_each(|singleton| self.is_element(term, singleton, meter))
    }

    /// For a term that has the singleton's tag.
    #[inline(never)]
    fn is_element(&mut self, term: &Tree, singleton: &Tree, meter: &mut Meter) -> Checked<()> {
        let [element, tag] = singleton.children() else { return Err(Error::Malformed.into()) };
        if self.equal(term, element, tag, meter)? {
            return Ok(());
        }
        let found = Tree::new(Node::Singleton, [term.clone(), tag.clone()]);
        self.refuse(term, Fault::NotTheElement { expected: singleton.clone(), found })
    }

    /// Infers the type of what is eliminated, looks through its tags, and needs this former there.
    fn subject(&mut self, term: &Tree, former: Node, meter: &mut Meter) -> Checked<(Tree, Tree)> {
        let (term, found) = self.infer(term, meter)?;
        let tag = self.tag(&found, meter)?;
        if tag.node() == former && tag.children().len() == former.arity() {
            return Ok((term, tag));
        }
        self.refuse(&term, Fault::Elimination { expected: former, found })
    }

    /// `Γ ⊢ term ⇒ type`
    fn infer(&mut self, term: &Tree, meter: &mut Meter) -> Checked<(Tree, Tree)> {
        meter.spend(1)?;
        self.enter(|| Judgement::Infer(term.clone(), None));
        let inferred = deeper(|| match term.parts() {
            (Node::Var(index), _) => Ok((term.clone(), self.type_of(index, meter)?)),
            (Node::Apply, [function, argument]) => {
                let (function, pi) = self.subject(function, Node::Pi, meter)?;
                let argument = self.against(argument, &pi.children()[0], meter)?;
                let ty = pi.children()[1].instantiate(&argument, meter)?;
                Ok((term.with_children([function, argument]), ty))
            }
            _ => self.infer_other(term, meter),
        });
        self.leave(inferred.as_ref().ok().map(|(_, ty)| ty));
        inferred
    }

    /// Apart from applications, whose deep nests need a small stack frame.
    #[inline(never)]
    fn infer_other(&mut self, term: &Tree, meter: &mut Meter) -> Checked<(Tree, Tree)> {
        Ok(match term.parts() {
            (Node::Fst, [pair]) => {
                let (pair, sigma) = self.subject(pair, Node::Sigma, meter)?;
                (term.with_children([pair]), sigma.children()[0].clone())
            }
            (Node::Snd, [pair]) => {
                let (pair, sigma) = self.subject(pair, Node::Sigma, meter)?;
                let ty = sigma.children()[1]
                    .instantiate(&Tree::new(Node::Fst, [pair.clone()]), meter)?;
                (term.with_children([pair]), ty)
            }
            (Node::NatRec, [motive, base, step, target]) => {
                let nat = Tree::leaf(Node::Nat);
                let motive =
                    self.under(term, &nat, None, |inner| inner.formation(motive, meter))?;
                let base = self.against(
                    base,
                    &motive.instantiate(&Tree::leaf(Node::Numeral(0)), meter)?,
                    meter,
                )?;
                let step = self.against(step, &motive.step_type(meter)?, meter)?;
                let target = self.against(target, &nat, meter)?;
                let ty = motive.instantiate(&target, meter)?;
                (term.with_children([motive, base, step, target]), ty)
            }
            (Node::Case(size), [motive, branches @ .., target]) => {
                let enumeration = Tree::leaf(Node::Enum(size));
                let target = self.against(target, &enumeration, meter)?;
                let motive =
                    self.under(term, &enumeration, None, |inner| inner.formation(motive, meter))?;
                let mut children = vec![motive.clone()];
                for (index, branch) in (0..).zip(branches) {
                    let ty =
                        motive.instantiate(&Tree::leaf(Node::Element { index, size }), meter)?;
                    children.push(self.against(branch, &ty, meter)?);
                }
                let ty = motive.instantiate(&target, meter)?;
                (term.with_children(children.into_iter().chain([target])), ty)
            }
            (Node::Annotate, [subject, ty]) => {
                let (ty, subject) = self.definition(ty, subject, meter)?;
                (term.with_children([subject, ty.clone()]), ty)
            }
            (Node::Let, [declared, value, body]) => {
                let (declared, value) = self.definition(declared, value, meter)?;
                let (body, ty) =
                    self.under(term, &declared, Some(&value), |inner| inner.infer(body, meter))?;
                let ty = ty.instantiate(&value, meter)?;
                (term.with_children([declared, value, body]), ty)
            }
            _ => return self.refuse(term, Fault::NeedsAnnotation),
        })
    }
}
