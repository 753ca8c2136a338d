//! The three judgements of section 7, extended to terms that are not normal. One arm is one rule.

use crate::Checker;
use crate::derivation::Judgement;
use crate::error::{Checked, Fault};
use nbe_core::{Error, Handle, Head, Meter, Node, Tree, deeper};

/// What a type former is checked as: any type, or a member of `U`.
#[derive(Clone, Copy)]
enum Size<'a> {
    Large,
    Small(&'a Handle),
}

/// A checked type and a checked value of it.
struct Definition {
    declared: Tree,
    ty: Handle,
    value: Tree,
}

impl Checker {
    /// `Γ ⊢ ty type`
    pub(crate) fn formation(&mut self, ty: &Tree, meter: &mut Meter) -> Checked<Tree> {
        meter.spend(1)?;
        deeper(|| match ty.parts() {
            (Node::Universe, _) => Ok(ty.clone()),
            (Node::Let, [declared, value, body]) => {
                let local = self.definition(declared, value, meter)?;
                let body =
                    self.under(ty, &local.ty, Some(&local.value), meter, |inner, meter| {
                        inner.formation(body, meter)
                    })?;
                Ok(ty.with_children([local.declared, local.value, body]))
            }
            (former, _) if former.is_type_former() => self.former(ty, Size::Large, meter),
            _ => self.against(ty, &Node::Universe.into(), meter),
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
                let domain = self.types().hold(&first);
                let second = self
                    .under(ty, &domain, None, meter, |inner, meter| part(inner, second, meter))?;
                ty.with_children([first, second])
            }
            (Node::Singleton, [element, tag]) => {
                let tag = part(self, tag, meter)?;
                let held = self.types().hold(&tag);
                ty.with_children([self.against(element, &held, meter)?, tag])
            }
            (Node::Prf, [content]) => ty.with_children([part(self, content, meter)?]),
            _ => ty.clone(),
        })
    }

    fn definition(&mut self, ty: &Tree, value: &Tree, meter: &mut Meter) -> Checked<Definition> {
        let declared = self.formation(ty, meter)?;
        let ty = self.types().hold(&declared);
        Ok(Definition { value: self.against(value, &ty, meter)?, declared, ty })
    }

    /// `Γ ⊢ term ⇐ ty`
    pub(crate) fn against(&mut self, term: &Tree, ty: &Handle, meter: &mut Meter) -> Checked<Tree> {
        use Node::{Annotate, Apply, Case, Fst, Let, NatRec, Snd, Var, Where};
        meter.spend(1)?;
        self.enter(|checker| Judgement::Check(term.clone(), checker.show(ty)));
        let checked = deeper(|| match term.node() {
            Let | Where => self.binding(term, ty, meter),
            Var(_) | Apply | Fst | Snd | NatRec | Case(_) | Annotate
                if !self.types().is_written_singleton(ty) =>
            {
                let (term, found) = self.infer(term, meter)?;
                self.subsume(&term, &found, ty, meter).map(|()| term)
            }
            _ => self.introduction(term, ty, meter),
        });
        self.leave(None);
        checked
    }

    fn against_instance(
        &mut self,
        term: &Tree,
        family: &Handle,
        at: &Tree,
        meter: &mut Meter,
    ) -> Checked<Tree> {
        let ty = self.types().instantiate(family, at, meter)?;
        self.against(term, &ty, meter)
    }

    /// `let` and `where` hand the expected type on to their bodies.
    #[inline(never)]
    fn binding(&mut self, term: &Tree, ty: &Handle, meter: &mut Meter) -> Checked<Tree> {
        let inside = self.types().weaken(ty, 1, meter)?;
        match term.parts() {
            (Node::Let, [declared, value, body]) => {
                let local = self.definition(declared, value, meter)?;
                let body =
                    self.under(term, &local.ty, Some(&local.value), meter, |inner, meter| {
                        inner.against(body, &inside, meter)
                    })?;
                Ok(term.with_children([local.declared, local.value, body]))
            }
            (Node::Where, [_, body, proof]) => {
                let (proof, Head::Prf(content)) = self.subject(proof, Node::Prf, meter)? else {
                    return Err(Error::Malformed.into());
                };
                let body = self.under(term, &content, None, meter, |inner, meter| {
                    let body = inner.against(body, &inside, meter)?;
                    if inner.innermost_is_used() {
                        inner.independent(term, &content, &body, &inside, meter)?;
                    }
                    Ok(body)
                })?;
                Ok(term.with_children([self.types().quote(&content, meter)?, body, proof]))
            }
            _ => Err(Error::Malformed.into()),
        }
    }

    /// Awodey and Bauer's side condition: the body is equal at two different contents.
    fn independent(
        &mut self,
        opening: &Tree,
        content: &Handle,
        body: &Tree,
        ty: &Handle,
        meter: &mut Meter,
    ) -> Checked<()> {
        let sides = [body.shift(1, meter)?, body.shift_above(1, 1, meter)?];
        let content = self.types().weaken(content, 1, meter)?;
        let ty = self.types().weaken(ty, 1, meter)?;
        let same = self.under(opening, &content, None, meter, |inner, meter| {
            let [at_first, at_second] = sides.map(|side| inner.types().hold(&side));
            Ok(inner.equal(&at_first, &at_second, Some(&ty), meter)?)
        })?;
        if same { Ok(()) } else { self.refuse(opening, Fault::ProofMatters) }
    }

    #[inline(never)]
    fn introduction(&mut self, term: &Tree, expected: &Handle, meter: &mut Meter) -> Checked<Tree> {
        let (head, ty) = self.types().head(expected, meter)?;
        Ok(match (term.parts(), head) {
            (_, Head::Singleton(element, tag)) => {
                let term = self.against(term, &tag, meter)?;
                self.is_element(&term, &element, &tag, meter)?;
                term
            }
            ((Node::Universe, _), _) => return self.refuse(term, Fault::LargeType),
            ((former, _), Head::Constant(Node::Universe)) if former.is_type_former() => {
                self.former(term, Size::Small(&Node::Universe.into()), meter)?
            }
            ((Node::Lambda, [body]), Head::Pi(domain, codomain)) => term.with_children([self
                .under(term, &domain, None, meter, |inner, meter| {
                    let codomain = inner.types().open(&codomain)?;
                    inner.against(body, &codomain, meter)
                })?]),
            ((Node::Pair, [first, second]), Head::Sigma(first_type, second_type)) => {
                let first = self.against(first, &first_type, meter)?;
                let second = self.against_instance(second, &second_type, &first, meter)?;
                term.with_children([first, second])
            }
            ((Node::Numeral(_), _), Head::Constant(Node::Nat)) => term.clone(),
            ((Node::Suc, [predecessor]), Head::Constant(Node::Nat)) => {
                term.with_children([self.against(predecessor, &ty, meter)?])
            }
            ((Node::Element { index, size }, _), _) if index >= size => {
                return self.refuse(term, Fault::NoSuchElement);
            }
            ((Node::Element { size, .. }, _), Head::Constant(Node::Enum(all))) if size == all => {
                term.clone()
            }
            ((Node::Proof, [content]), Head::Prf(content_type)) => {
                term.with_children([self.against(content, &content_type, meter)?])
            }
            ((Node::Star, _), Head::Prf(_) | Head::Constant(Node::Enum(0))) if self.trusts_star => {
                term.clone()
            }
            ((Node::Star, _), _) => return self.refuse(term, Fault::Star),
            ((found, _), _) => {
                let expected = self.show(expected);
                return self.refuse(term, Fault::Constructor { expected, found });
            }
        })
    }

    /// Checks a term whose type is known to be `found`. Only singletons make these two differ.
    #[inline(never)]
    fn subsume(
        &mut self,
        term: &Tree,
        found: &Handle,
        expected: &Handle,
        meter: &mut Meter,
    ) -> Checked<()> {
        let early = self.types().equal_early(found, expected, meter)?;
        if early == Some(true) {
            return Ok(());
        }
        let (wanted, given) = (self.tag(expected, meter)?, self.tag(found, meter)?);
        let is_decided = early.is_some() && wanted.singletons.len() + given.singletons.len() == 0;
        if is_decided || !self.equal(&given.tag, &wanted.tag, None, meter)? {
            let (expected, found) = (self.show(expected), self.show(found));
            return self.refuse(term, Fault::Mismatch { expected, found });
        }
        let mut innermost_first = wanted.singletons.iter().rev();
        innermost_first.try_for_each(|(element, tag)| self.is_element(term, element, tag, meter))
    }

    /// For a term that has the singleton's tag.
    #[inline(never)]
    fn is_element(
        &mut self,
        term: &Tree,
        element: &Handle,
        tag: &Handle,
        meter: &mut Meter,
    ) -> Checked<()> {
        let held = self.types().hold(term);
        if self.equal(&held, element, Some(tag), meter)? {
            return Ok(());
        }
        let tag = self.show(tag);
        let [expected, found] = [self.show(element), term.clone()]
            .map(|element| Tree::new(Node::Singleton, [element, tag.clone()]));
        self.refuse(term, Fault::NotTheElement { expected, found })
    }

    /// Infers the type of what is eliminated, looks through its tags, and needs this former there.
    fn subject(&mut self, term: &Tree, former: Node, meter: &mut Meter) -> Checked<(Tree, Head)> {
        let (term, found) = self.infer(term, meter)?;
        match (former, self.tag(&found, meter)?.head) {
            (Node::Pi, head @ Head::Pi(..))
            | (Node::Sigma, head @ Head::Sigma(..))
            | (Node::Prf, head @ Head::Prf(_)) => Ok((term, head)),
            _ => {
                let found = self.show(&found);
                self.refuse(&term, Fault::Elimination { expected: former, found })
            }
        }
    }

    /// `Γ ⊢ term ⇒ type`
    fn infer(&mut self, term: &Tree, meter: &mut Meter) -> Checked<(Tree, Handle)> {
        meter.spend(1)?;
        self.enter(|_| Judgement::Infer(term.clone(), None));
        let inferred = deeper(|| match term.parts() {
            (Node::Var(index), _) => Ok((term.clone(), self.type_of(index, meter)?)),
            (Node::Apply, [function, argument]) => {
                let (function, Head::Pi(domain, codomain)) =
                    self.subject(function, Node::Pi, meter)?
                else {
                    return Err(Error::Malformed.into());
                };
                let argument = self.against(argument, &domain, meter)?;
                let ty = self.types().instantiate(&codomain, &argument, meter)?;
                Ok((term.with_children([function, argument]), ty))
            }
            _ => self.infer_other(term, meter),
        });
        self.leave(inferred.as_ref().ok().map(|(_, ty)| ty));
        inferred
    }

    /// A checked motive over `domain`, as syntax and as a family.
    fn motive(
        &mut self,
        term: &Tree,
        domain: &Handle,
        motive: &Tree,
        meter: &mut Meter,
    ) -> Checked<(Tree, Handle)> {
        let motive =
            self.under(term, domain, None, meter, |inner, meter| inner.formation(motive, meter))?;
        let family = self.types().hold_family(&motive);
        Ok((motive, family))
    }

    /// Apart from applications, whose deep nests need a small stack frame.
    #[inline(never)]
    fn infer_other(&mut self, term: &Tree, meter: &mut Meter) -> Checked<(Tree, Handle)> {
        Ok(match term.parts() {
            (side @ (Node::Fst | Node::Snd), [pair]) => {
                let (pair, Head::Sigma(mut ty, second)) = self.subject(pair, Node::Sigma, meter)?
                else {
                    return Err(Error::Malformed.into());
                };
                if side == Node::Snd {
                    let first = Tree::new(Node::Fst, [pair.clone()]);
                    ty = self.types().instantiate(&second, &first, meter)?;
                }
                (term.with_children([pair]), ty)
            }
            (Node::NatRec, [motive, base, step, target]) => {
                let (nat, zero) = (Node::Nat.into(), Tree::leaf(Node::Numeral(0)));
                let (motive, family) = self.motive(term, &nat, motive, meter)?;
                let base = self.against_instance(base, &family, &zero, meter)?;
                let step_type = motive.step_type(meter)?;
                let step_type = self.types().hold(&step_type);
                let step = self.against(step, &step_type, meter)?;
                let target = self.against(target, &nat, meter)?;
                let ty = self.types().instantiate(&family, &target, meter)?;
                (term.with_children([motive, base, step, target]), ty)
            }
            (Node::Case(size), [motive, branches @ .., target]) => {
                let enumeration = Node::Enum(size).into();
                let target = self.against(target, &enumeration, meter)?;
                let (motive, family) = self.motive(term, &enumeration, motive, meter)?;
                let mut children = vec![motive];
                for (index, branch) in (0..).zip(branches) {
                    let element = Tree::leaf(Node::Element { index, size });
                    children.push(self.against_instance(branch, &family, &element, meter)?);
                }
                let ty = self.types().instantiate(&family, &target, meter)?;
                (term.with_children(children.into_iter().chain([target])), ty)
            }
            (Node::Annotate, [subject, ty]) => {
                let Definition { declared, ty, value } = self.definition(ty, subject, meter)?;
                (term.with_children([value, declared]), ty)
            }
            (Node::Let, [declared, value, body]) => {
                let local = self.definition(declared, value, meter)?;
                let (body, ty) =
                    self.under(term, &local.ty, Some(&local.value), meter, |inner, meter| {
                        inner.infer(body, meter)
                    })?;
                let ty = self.types().strengthen(&ty, &local.value, meter)?;
                (term.with_children([local.declared, local.value, body]), ty)
            }
            _ => return self.refuse(term, Fault::NeedsAnnotation),
        })
    }
}
