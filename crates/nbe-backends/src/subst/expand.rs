//! The eta-long normal form, directed by the type.

use super::Run;
use super::eval::Head;
use nbe_core::{Error, Expected, Node, Result, Rule, Tree, deeper};

impl Run<'_> {
    pub(super) fn expand(&mut self, term: &Tree, ty: &Tree) -> Result<Tree> {
        self.meter.spend(1)?;
        let ty = self.eval(ty)?.term;
        deeper(|| match ty.parts() {
            (Node::Pi, [domain, codomain]) => {
                let function = self.eval(term)?.term;
                let body = match function.parts() {
                    (Node::Lambda, [body]) => body.clone(),
                    _ => {
                        let body = function.shift(1, self.meter)?.apply(&Tree::var(0));
                        self.step(Rule::EtaFunction, Tree::new(Node::Lambda, [body.clone()]));
                        body
                    }
                };
                Ok(Tree::new(
                    Node::Lambda,
                    [self.under(domain, |run| run.expand(&body, codomain))?],
                ))
            }
            (Node::Sigma, [first_type, second_type]) => {
                let mut pair = self.eval(term)?.term;
                if pair.node() != Node::Pair {
                    let sides = [Node::Fst, Node::Snd].map(|side| Tree::new(side, [pair.clone()]));
                    pair = self.step(Rule::EtaPair, Tree::new(Node::Pair, sides));
                }
                let [first, second] = pair.children() else { return Err(Error::Malformed) };
                let second_type = second_type.instantiate(first, self.meter)?;
                Ok(pair.with_children([
                    self.expand(first, first_type)?,
                    self.expand(second, &second_type)?,
                ]))
            }
            (Node::Singleton, [element, tag]) => {
                let element = self.step(Rule::EtaSingleton, element.clone());
                self.expand(&element, tag)
            }
            (Node::Prf, _) => Ok(self.step(Rule::EtaProof, Tree::leaf(Node::Star))),
            (Node::Enum(0), _) => Ok(self.step(Rule::EtaEmpty, Tree::leaf(Node::Star))),
            (Node::Enum(1), _) => {
                Ok(self.step(Rule::EtaUnit, Tree::leaf(Node::Element { index: 0, size: 1 })))
            }
            (Node::Universe, _) => self.expand_type(term),
            _ => self.expand_at_base(term, &ty),
        })
    }

    fn expand_at_base(&mut self, term: &Tree, ty: &Tree) -> Result<Tree> {
        let mut head = self.eval(term)?;
        match (head.term.parts(), ty.node()) {
            (
                _,
                Node::Lambda
                | Node::Pair
                | Node::Numeral(_)
                | Node::Suc
                | Node::Element { .. }
                | Node::Star
                | Node::Proof,
            ) => Err(Expected::Type.into()),
            _ if head.stuck_at.is_some() => self.expand_stuck(&head.term, &mut head.domains),
            ((Node::Suc, [predecessor]), Node::Nat) => {
                Ok(Tree::new(Node::Suc, [self.expand(predecessor, ty)?]))
            }
            ((Node::Numeral(_), _), Node::Nat) => Ok(head.term),
            ((Node::Element { index, size }, _), Node::Enum(elements))
                if size == elements && index < size =>
            {
                Ok(head.term)
            }
            (_, Node::Nat) => Err(Expected::Number.into()),
            (_, Node::Enum(_)) => Err(Expected::Element.into()),
            _ => Err(Expected::Neutral.into()),
        }
    }

    pub(super) fn expand_type(&mut self, ty: &Tree) -> Result<Tree> {
        let Head { term: ty, stuck_at, mut domains, .. } = self.eval(ty)?;
        deeper(|| match ty.parts() {
            _ if stuck_at.is_some() => self.expand_stuck(&ty, &mut domains),
            (Node::Pi | Node::Sigma, [first, second]) => {
                let second = self.under(first, |run| run.expand_type(second))?;
                Ok(ty.with_children([self.expand_type(first)?, second]))
            }
            (Node::Singleton, [element, tag]) => {
                Ok(ty.with_children([self.expand(element, tag)?, self.expand_type(tag)?]))
            }
            (Node::Prf, [content]) => Ok(ty.with_children([self.expand_type(content)?])),
            (Node::Universe | Node::Nat | Node::Enum(_), _) => Ok(ty.clone()),
            _ => Err(Expected::Type.into()),
        })
    }

    /// Normalises all that hangs off a stuck term, each part at its own type.
    fn expand_stuck(&mut self, term: &Tree, domains: &mut Vec<Tree>) -> Result<Tree> {
        self.meter.spend(1)?;
        deeper(|| match term.parts() {
            (Node::Apply, [function, argument]) => {
                let domain = domains.pop().ok_or(Expected::Function)?;
                Ok(self.expand_stuck(function, domains)?.apply(&self.expand(argument, &domain)?))
            }
            (Node::Fst | Node::Snd, [pair]) => {
                Ok(term.with_children([self.expand_stuck(pair, domains)?]))
            }
            (Node::NatRec, [motive, base, step, target]) => {
                let base_type = motive.instantiate(&Tree::leaf(Node::Numeral(0)), self.meter)?;
                let step_type = motive.step_type(self.meter)?;
                Ok(term.with_children([
                    self.under(&Tree::leaf(Node::Nat), |run| run.expand_type(motive))?,
                    self.expand(base, &base_type)?,
                    // C4. At its function type, so that its arguments are expanded too.
                    self.expand(step, &step_type)?,
                    self.expand_stuck(target, domains)?,
                ]))
            }
            (Node::Case(size), [motive, branches @ .., target]) => {
                let mut children =
                    vec![self.under(&Tree::leaf(Node::Enum(size)), |run| run.expand_type(motive))?];
                for (index, branch) in (0..).zip(branches) {
                    let ty = motive
                        .instantiate(&Tree::leaf(Node::Element { index, size }), self.meter)?;
                    children.push(self.expand(branch, &ty)?);
                }
                children.push(if size == 0 {
                    Tree::leaf(Node::Star)
                } else {
                    self.expand_stuck(target, domains)?
                });
                Ok(term.with_children(children))
            }
            _ => Ok(term.clone()),
        })
    }
}
