//! Shifting and substitution on syntax. Of the backends, only `subst` uses them.

use crate::tree::EXPLICIT;
use crate::{Counter, Error, Index, Meter, Node, Result, Rule, Tree, deeper};
use smallvec::SmallVec;

impl Tree {
    /// Replaces each free variable by `replace(its index outside the term, binders passed)`.
    /// Explicit substitutions are carried out first.
    pub fn map_free(
        &self,
        meter: &mut Meter,
        replace: &mut impl FnMut(Index, u32, &mut Meter) -> Result<Tree>,
    ) -> Result<Tree> {
        self.carry_out(meter)?.map_below(0, meter, replace)
    }

    fn map_below(
        &self,
        depth: u32,
        meter: &mut Meter,
        replace: &mut impl FnMut(Index, u32, &mut Meter) -> Result<Tree>,
    ) -> Result<Tree> {
        meter.spend(1)?;
        if self.scope() <= depth {
            return Ok(self.clone());
        }
        let (node, children) = self.parts();
        if let Node::Var(Index(index)) = node {
            return replace(Index(index - depth), depth, meter);
        }
        let mut mapped = SmallVec::with_capacity(children.len());
        for (position, child) in children.iter().enumerate() {
            let depth = depth + u32::from(node.binds(position));
            mapped.push(deeper(|| child.map_below(depth, meter, replace))?);
        }
        meter.spend(2)?;
        meter.count(Counter::Allocations, 1);
        Ok(Tree::labelled(node, mapped, self.label()))
    }

    /// This term under `by` more binders.
    pub fn shift(&self, by: u32, meter: &mut Meter) -> Result<Tree> {
        self.shift_above(0, by, meter)
    }

    /// This term with `by` new variables inserted behind the innermost `kept`.
    pub fn shift_above(&self, kept: u32, by: u32, meter: &mut Meter) -> Result<Tree> {
        if by == 0 {
            return Ok(self.clone());
        }
        self.carry_out(meter)?.map_below(kept, meter, &mut |Index(index), depth, meter| {
            meter.count(Counter::Shifts, 1);
            Ok(Tree::var(index.saturating_add(depth).saturating_add(by)))
        })
    }

    /// This body of a binder with `argument` for the bound variable.
    pub fn instantiate(&self, argument: &Tree, meter: &mut Meter) -> Result<Tree> {
        self.map_free(meter, &mut |Index(index), depth, meter| match index {
            0 => argument.shift(depth, meter),
            _ => Ok(Tree::var(index + depth - 1)),
        })
    }

    /// The type of the step of a `natrec` with this motive: `(n : Nat) -> B n -> B (suc n)`.
    pub fn step_type(&self, meter: &mut Meter) -> Result<Tree> {
        let next = Tree::new(Node::Suc, [Tree::var(1)]);
        let result = self.shift_above(1, 2, meter)?.instantiate(&next, meter)?;
        let inner = Tree::new(Node::Pi, [self.clone(), result]);
        Ok(Tree::new(Node::Pi, [Tree::leaf(Node::Nat), inner]))
    }

    /// Whether the variable occurs. Above an explicit substitution the answer is a cautious yes.
    pub fn mentions(&self, Index(index): Index) -> bool {
        let (node, children) = self.parts();
        self.scope() == EXPLICIT
            || self.scope().checked_sub(1) == Some(index)
            || self.scope() > index
                && children.iter().enumerate().any(|(position, child)| {
                    deeper(|| child.mentions(Index(index + u32::from(node.binds(position)))))
                })
    }

    /// Carries out every explicit substitution in the term.
    #[inline]
    pub fn carry_out(&self, meter: &mut Meter) -> Result<Tree> {
        if self.scope() == EXPLICIT { deeper(|| self.resolve(meter)) } else { Ok(self.clone()) }
    }

    fn resolve(&self, meter: &mut Meter) -> Result<Tree> {
        meter.spend(1)?;
        match self.parts() {
            (Node::Substitute, [substitution, term]) => term
                .map_free(meter, &mut |index, depth, meter| {
                    substitution.image(index, meter)?.shift(depth, meter)
                })
                .inspect(|_| substitution.report(meter)),
            (_, children) => {
                let children = children.iter().map(|child| child.carry_out(meter));
                Ok(Tree::labelled(self.node(), children.collect::<Result<_>>()?, self.label()))
            }
        }
    }

    /// What this substitution puts for a variable.
    fn image(&self, Index(index): Index, meter: &mut Meter) -> Result<Tree> {
        meter.spend(1)?;
        deeper(|| match self.parts() {
            (Node::Identity, _) => Ok(Tree::var(index)),
            (Node::Weaken, _) => Ok(Tree::var(index.saturating_add(1))),
            (Node::Extend, [_, term]) if index == 0 => term.carry_out(meter),
            (Node::Extend, [rest, _]) => rest.image(Index(index - 1), meter),
            (Node::Compose, [first, second]) => {
                second.image(Index(index), meter)?.map_free(meter, &mut |index, depth, meter| {
                    first.image(index, meter)?.shift(depth, meter)
                })
            }
            _ => Err(Error::IllScoped),
        })
    }

    fn report(&self, meter: &mut Meter) {
        if meter.counters().is_none() {
            return;
        }
        for part in self.subtrees() {
            match part.node() {
                Node::Empty => meter.fire(Rule::SubstEmpty),
                Node::Identity => meter.fire(Rule::SubstIdentity),
                Node::Extend => meter.fire(Rule::SubstExtend),
                Node::Compose => meter.fire(Rule::SubstCompose),
                Node::Weaken => meter.fire(Rule::SubstWeaken),
                _ => {}
            }
        }
    }
}
