//! The three judgements of section 7, extended to terms that are not normal. One arm is one rule.

use crate::derivation::Judgement;
use crate::error::{Checked, Fault};
use crate::judge::Judge;
use nbe_core::{At, Form, Head, Node, Subject, Tree, Types, deeper_at};

/// What a type former is checked as: any type, or a member of `U`.
#[derive(Clone, Copy)]
enum Size {
    Large,
    Small,
}

impl<T: Types + ?Sized> Judge<'_, T> {
    /// Makes one judgement, which costs a step and may need more stack.
    #[inline(always)]
    fn premise<R>(&mut self, rule: impl FnOnce(&mut Self) -> Checked<R>) -> Checked<R> {
        self.meter.spend(1)?;
        self.depth += 1;
        let result = deeper_at(self.depth, || rule(self));
        self.depth -= 1;
        result
    }

    fn parts<const N: usize>(&mut self, term: At) -> [At; N] {
        self.types.code().parts(term)
    }

    /// `Γ ⊢ ty type`
    pub fn formation(&mut self, ty: At) -> Checked<()> {
        self.premise(|this| match this.types.code().form(ty) {
            Form::Node(Node::Let) => this.under_let(ty, Self::formation),
            Form::Node(former) if former.is_type_former() => this.former(ty, former, Size::Large),
            _ => this.member_of_universe(ty),
        })
    }

    fn member_of_universe(&mut self, ty: At) -> Checked<()> {
        let universe = self.constant(Node::Universe);
        self.against(ty, &universe)
    }

    fn former(&mut self, ty: At, former: Node, size: Size) -> Checked<()> {
        let part = |this: &mut Self, part: At| match size {
            Size::Large => this.formation(part),
            Size::Small => this.member_of_universe(part),
        };
        match former {
            Node::Pi | Node::Sigma => {
                let [first, second] = self.parts(ty);
                part(self, first)?;
                let domain = self.hold(first);
                self.under(ty, &domain, None, |inner| part(inner, second))
            }
            Node::Singleton => {
                let [element, tag] = self.parts(ty);
                part(self, tag)?;
                let tag = self.hold(tag);
                self.against(element, &tag)
            }
            Node::Prf => part(self, ty.first()),
            _ => Ok(()),
        }
    }

    /// Checks a type and a value of it, and holds the type.
    fn definition(&mut self, ty: At, value: At) -> Checked<T::Held> {
        self.formation(ty)?;
        let ty = self.hold(ty);
        self.against(value, &ty).map(|()| ty)
    }

    /// Checks the definition of a `let`, and judges its body.
    fn under_let<R>(
        &mut self,
        term: At,
        judge: impl FnOnce(&mut Self, At) -> Checked<R>,
    ) -> Checked<R> {
        let [ty, value, body] = self.parts(term);
        let ty = self.definition(ty, value)?;
        self.under(term, &ty, Some(value), |inner| judge(inner, body))
    }

    /// `Γ ⊢ term ⇐ ty`
    pub fn against(&mut self, term: At, ty: &T::Held) -> Checked<()> {
        use Node::{Annotate, Apply, Case, Fst, Let, NatRec, Snd, Var, Where};
        self.enter(|this| Judgement::Check(this.tree(term), this.show(ty)));
        let checked = self.premise(|this| match this.types.code().form(term) {
            // `let` and `where` hand the expected type on to their bodies.
            Form::Node(Let) => {
                let inside = this.types.weaken(ty, 1, this.meter)?;
                this.under_let(term, |inner, body| inner.against(body, &inside))
            }
            Form::Node(Where) => this.opening(term, ty),
            Form::Global(_)
            | Form::Node(Var(_) | Apply | Fst | Snd | NatRec | Case(_) | Annotate)
                if !this.is_written_singleton(ty) =>
            {
                let found = this.infer(term)?;
                this.subsume(term, &found, ty)
            }
            _ => this.introduction(term, ty),
        });
        self.leave(None);
        checked
    }

    #[inline(never)]
    fn opening(&mut self, term: At, ty: &T::Held) -> Checked<()> {
        let [_, body, proof] = self.parts(term);
        let inside = self.types.weaken(ty, 1, self.meter)?;
        let found = self.infer(proof)?;
        let Head::Prf(content) = self.head_of_tag(&found)? else {
            return self.refuse_subject(proof, Node::Prf, &found);
        };
        let is_independent = self.under(term, &content, None, |inner| {
            inner.against(body, &inside)?;
            Ok(!inner.innermost_is_used() || inner.independent(term, &content, body, &inside)?)
        })?;
        if !is_independent {
            return self.refuse(term, Fault::ProofMatters);
        }
        let content = self.quote(&content)?;
        let content = self.load(&content)?;
        self.types.code().fill_in(term, content);
        Ok(())
    }

    /// Awodey and Bauer's side condition: the body is equal at two different contents.
    fn independent(
        &mut self,
        opening: At,
        content: &T::Held,
        body: At,
        ty: &T::Held,
    ) -> Checked<bool> {
        let body = self.tree(body);
        let sides = [body.shift(1, self.meter)?, body.shift_above(1, 1, self.meter)?];
        let content = self.types.weaken(content, 1, self.meter)?;
        let ty = self.types.weaken(ty, 1, self.meter)?;
        self.under(opening, &content, None, |inner| {
            let sides = [inner.load(&sides[0])?, inner.load(&sides[1])?];
            let [at_first, at_second] = sides.map(|side| inner.hold(side));
            Ok(inner.equal(&at_first, &at_second, Some(&ty))?)
        })
    }

    #[inline(never)]
    fn introduction(&mut self, term: At, expected: &T::Held) -> Checked<()> {
        let mut ty = expected.clone();
        let head = self.types.head(&mut ty, self.meter)?;
        let node = match self.types.code().form(term) {
            Form::Node(node) => node,
            Form::Global(_) => Tree::var(0).node(),
        };
        match (node, head) {
            (Node::Star, _) if !self.theory.trusts_star => {
                self.refuse_at(term, Fault::Star, Some(expected), None)
            }
            (_, Head::Singleton(element, tag)) => {
                self.against(term, &tag)?;
                self.is_element(term, &element, &tag)
            }
            (Node::Universe, _) if !self.theory.has_type_in_type => {
                self.refuse(term, Fault::LargeType)
            }
            (former, Head::Constant(Node::Universe)) if former.is_type_former() => {
                self.former(term, former, Size::Small)
            }
            (Node::Lambda, Head::Pi(domain, codomain)) => {
                self.under(term, &domain, None, |inner| {
                    let codomain = inner.types.instantiate(&codomain, None, inner.meter)?;
                    inner.against(term.first(), &codomain)
                })
            }
            (Node::Pair, Head::Sigma(first_type, second_type)) => {
                let [first, second] = self.parts(term);
                self.against(first, &first_type)?;
                let second_type = self.instance(&second_type, first)?;
                self.against(second, &second_type)
            }
            (Node::Numeral(_), Head::Constant(Node::Nat)) => Ok(()),
            (Node::Suc, Head::Constant(Node::Nat)) => self.against(term.first(), &ty),
            (Node::Element { index, size }, _) if index >= size => {
                self.refuse(term, Fault::NoSuchElement)
            }
            (Node::Element { size, .. }, Head::Constant(Node::Enum(all))) if size == all => Ok(()),
            (Node::Proof, Head::Prf(content)) => self.against(term.first(), &content),
            (Node::Star, Head::Prf(_) | Head::Constant(Node::Enum(0))) => Ok(()),
            (Node::Star, _) => self.refuse(term, Fault::Star),
            (found, _) => {
                let fault = Fault::Constructor { expected: self.show(expected), found };
                self.refuse_at(term, fault, Some(expected), None)
            }
        }
    }

    /// Checks a term whose type is known to be `found`. Only singletons make these two differ.
    #[inline(always)]
    fn subsume(&mut self, term: At, found: &T::Held, expected: &T::Held) -> Checked<()> {
        if self.types.equal(found, expected, None, self.meter)? {
            Ok(())
        } else {
            self.subsume_by_tags(term, found, expected)
        }
    }

    /// For two types that are not equal.
    #[inline(never)]
    fn subsume_by_tags(&mut self, term: At, found: &T::Held, expected: &T::Held) -> Checked<()> {
        let mismatch = |this: &mut Self| {
            let fault = Fault::Mismatch { expected: this.show(expected), found: this.show(found) };
            this.refuse_at(term, fault, Some(expected), Some(found))
        };
        if !self.types.code().has_singletons() {
            return mismatch(self);
        }
        let (wanted, given) = (self.tag(expected)?, self.tag(found)?);
        let has_no_tags = wanted.singletons.is_empty() && given.singletons.is_empty();
        if has_no_tags || !self.equal(&given.tag, &wanted.tag, None)? {
            return mismatch(self);
        }
        let mut innermost_first = wanted.singletons.iter().rev();
        innermost_first.try_for_each(|(element, tag)| self.is_element(term, element, tag))
    }

    /// For a term that has the singleton's tag.
    #[inline(never)]
    fn is_element(&mut self, term: At, element: &T::Held, tag: &T::Held) -> Checked<()> {
        let held = self.hold(term);
        if self.equal(&held, element, Some(tag))? {
            return Ok(());
        }
        let tag = self.show(tag);
        let [expected, found] = [self.show(element), self.tree(term)]
            .map(|element| Tree::new(Node::Singleton, [element, tag.clone()]));
        self.refuse(term, Fault::NotTheElement { expected, found })
    }

    /// What is eliminated has the type `found`, and not the `expected` former.
    #[cold]
    fn refuse_subject<R>(&mut self, subject: At, expected: Node, found: &T::Held) -> Checked<R> {
        let fault = Fault::Elimination { expected, found: self.show(found) };
        self.refuse_at(subject, fault, None, Some(found))
    }

    /// `Γ ⊢ term ⇒ type`
    pub fn infer(&mut self, term: At) -> Checked<T::Held> {
        self.enter(|this| Judgement::Infer(this.tree(term), None));
        let inferred = self.premise(|this| {
            let code = this.types.code();
            match code.form(term) {
                Form::Global(level) => Ok(this.types.type_of(level, this.meter)?),
                Form::Node(Node::Var(index)) => Ok(this.type_of_local(index)?),
                Form::Node(Node::Apply) => {
                    let [function, argument] = code.parts(term);
                    let found = this.infer(function)?;
                    let Head::Pi(domain, codomain) = this.head_of_tag(&found)? else {
                        return this.refuse_subject(function, Node::Pi, &found);
                    };
                    this.against(argument, &domain)?;
                    Ok(this.instance(&codomain, argument)?)
                }
                Form::Node(node) => this.infer_other(term, node),
            }
        });
        self.leave(inferred.as_ref().ok());
        inferred
    }

    /// Checks the motive of an eliminator over `domain`, and holds it.
    fn motive(&mut self, eliminator: At, domain: &T::Held) -> Checked<T::Held> {
        self.under(eliminator, domain, None, |inner| inner.formation(eliminator.first()))?;
        Ok(self.types.hold(Subject::Motive(eliminator)))
    }

    /// Apart from applications, whose deep nests need a small stack frame.
    #[inline(never)]
    fn infer_other(&mut self, term: At, node: Node) -> Checked<T::Held> {
        Ok(match node {
            Node::Fst | Node::Snd => {
                let found = self.infer(term.first())?;
                match self.head_of_tag(&found)? {
                    Head::Sigma(first_type, _) if node == Node::Fst => first_type,
                    Head::Sigma(_, second_type) => {
                        let pair = self.hold(term.first());
                        let first = self.types.hold(Subject::First(pair));
                        self.types.instantiate(&second_type, Some(&first), self.meter)?
                    }
                    _ => return self.refuse_subject(term.first(), Node::Sigma, &found),
                }
            }
            Node::NatRec => {
                let [motive, base, step, target] = self.parts(term);
                let nat = self.constant(Node::Nat);
                let family = self.motive(term, &nat)?;
                let base_type = self.instance_at(&family, Node::Numeral(0))?;
                self.against(base, &base_type)?;
                let inside = self.scope().length().next();
                let motive = self.types.code().tree(motive, inside);
                let step_type = motive.step_type(self.meter)?;
                let step_type = self.load(&step_type)?;
                let step_type = self.hold(step_type);
                self.against(step, &step_type)?;
                self.against(target, &nat)?;
                self.instance(&family, target)?
            }
            Node::Case(size) => {
                let children: Vec<_> = self.types.code().children(term).collect();
                let (target, branches) = (children[size as usize + 1], &children[1..]);
                let enumeration = self.constant(Node::Enum(size));
                self.against(target, &enumeration)?;
                let family = self.motive(term, &enumeration)?;
                for (index, &branch) in (0..size).zip(branches) {
                    let ty = self.instance_at(&family, Node::Element { index, size })?;
                    self.against(branch, &ty)?;
                }
                self.instance(&family, target)?
            }
            Node::Annotate => {
                let [subject, ty] = self.parts(term);
                self.definition(ty, subject)?
            }
            Node::Let => {
                let [_, value] = self.parts(term);
                let ty = self.under_let(term, Self::infer)?;
                self.types.strengthen(&ty, value, self.meter)?
            }
            _ => return self.refuse(term, Fault::NeedsAnnotation),
        })
    }
}
