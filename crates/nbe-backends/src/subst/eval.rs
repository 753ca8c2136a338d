//! Reduction to weak head normal form, inferring the type of whatever gets stuck.

use super::Run;
use nbe_core::{Expected, Index, Level, Node, Result, Rule, Tree, deeper};

/// A weak head normal form.
pub(super) struct Head {
    pub term: Tree,
    /// For a stuck term: its type in weak head normal form, which is no singleton.
    pub stuck_at: Option<Tree>,
    /// For a stuck term: the domain of each application along it, innermost first.
    pub domains: Vec<Tree>,
    /// Whether a singleton unfolded on the way here.
    unfolded: bool,
}

enum Step {
    Canonical,
    Reduced(Rule, Tree),
    Stuck { term: Tree, ty: Tree, domains: Vec<Tree> },
}

impl Run<'_> {
    pub(super) fn eval(&mut self, term: &Tree) -> Result<Head> {
        let (mut term, mut unfolded) = (term.clone(), false);
        loop {
            self.meter.spend(1)?;
            term = match deeper(|| self.reduce(&term))? {
                Step::Canonical => {
                    return Ok(Head { term, stuck_at: None, domains: Vec::new(), unfolded });
                }
                Step::Reduced(rule, reduct) => self.step(rule, reduct),
                Step::Stuck { term, ty, domains } => {
                    let ty = deeper(|| self.eval(&ty))?.term;
                    self.note_stuck(term.node(), ty.node());
                    let (Node::Singleton, [element, _]) = ty.parts() else {
                        return Ok(Head { term, stuck_at: Some(ty), domains, unfolded });
                    };
                    unfolded = true;
                    self.step(Rule::SingletonUnfold, element.clone())
                }
            };
        }
    }

    fn reduce(&mut self, term: &Tree) -> Result<Step> {
        Ok(match term.parts() {
            (Node::Var(index), _) => {
                let Level(level) = self.level().level_of(index)?;
                let variable = &self.context[level as usize];
                match &variable.value {
                    Some(value) => {
                        Step::Reduced(Rule::Definition, value.shift(index.0 + 1, self.meter)?)
                    }
                    None => {
                        let ty = variable.ty.shift(index.0 + 1, self.meter)?;
                        Step::Stuck { term: term.clone(), ty, domains: Vec::new() }
                    }
                }
            }
            (Node::Apply, [function, argument]) => self.apply(function, argument)?,
            (side @ (Node::Fst | Node::Snd), [pair]) => self.project(side, pair)?,
            (Node::NatRec, [motive, base, step, target]) => {
                self.natrec(term, motive, [base, step], target)?
            }
            (Node::Case(size), [motive, branches @ .., target]) => {
                self.case(term, size, motive, branches, target)?
            }
            (Node::Let, [_, value, body]) => Step::Reduced(Rule::Let, self.bind(body, value)?),
            (Node::Annotate, [subject, _]) => Step::Reduced(Rule::Annotation, subject.clone()),
            // C2. An absurd case is a stuck term of any type, so it serves as the dummy.
            (Node::Where, [content, body, _]) => {
                let dummy = Tree::new(Node::Case(0), [content.shift(1, self.meter)?, dummy_mark()]);
                Step::Reduced(Rule::Where, self.bind(body, &dummy)?)
            }
            _ => Step::Canonical,
        })
    }

    fn bind(&mut self, body: &Tree, argument: &Tree) -> Result<Tree> {
        self.meter.beta()?;
        body.instantiate(argument, self.meter)
    }

    /// Evaluates what is eliminated.
    fn subject(&mut self, term: &Tree) -> Result<Head> {
        let head = self.eval(term)?;
        if head.unfolded && head.stuck_at.is_none() {
            self.meter.fire(Rule::SingletonRedex);
        }
        Ok(head)
    }

    fn apply(&mut self, function: &Tree, argument: &Tree) -> Result<Step> {
        let Head { term: function, stuck_at, mut domains, .. } = self.subject(function)?;
        match (function.parts(), stuck_at.as_ref().map(Tree::parts)) {
            ((Node::Lambda, [body]), _) => {
                Ok(Step::Reduced(Rule::Beta, self.bind(body, argument)?))
            }
            (_, Some((Node::Pi, [domain, codomain]))) => {
                domains.push(domain.clone());
                let ty = codomain.instantiate(argument, self.meter)?;
                Ok(Step::Stuck { term: function.apply(argument), ty, domains })
            }
            _ => Err(Expected::Function.into()),
        }
    }

    fn project(&mut self, side: Node, pair: &Tree) -> Result<Step> {
        let Head { term: pair, stuck_at, domains, .. } = self.subject(pair)?;
        let ty = match (side, pair.parts(), stuck_at.as_ref().map(Tree::parts)) {
            (Node::Fst, (Node::Pair, [first, _]), _) => {
                return Ok(Step::Reduced(Rule::Fst, first.clone()));
            }
            (_, (Node::Pair, [_, second]), _) => {
                return Ok(Step::Reduced(Rule::Snd, second.clone()));
            }
            (Node::Fst, _, Some((Node::Sigma, [first, _]))) => first.clone(),
            (_, _, Some((Node::Sigma, [_, second]))) => {
                second.instantiate(&Tree::new(Node::Fst, [pair.clone()]), self.meter)?
            }
            _ => return Err(Expected::Pair.into()),
        };
        Ok(Step::Stuck { term: Tree::new(side, [pair]), ty, domains })
    }

    fn natrec(
        &mut self,
        term: &Tree,
        motive: &Tree,
        [base, step]: [&Tree; 2],
        target: &Tree,
    ) -> Result<Step> {
        self.note_motive(motive);
        let Head { term: target, stuck_at, domains, .. } = self.subject(target)?;
        let predecessor = match (target.parts(), stuck_at.map(|ty| ty.node())) {
            ((Node::Numeral(0), _), _) => return Ok(Step::Reduced(Rule::NatRecZero, base.clone())),
            ((Node::Numeral(value), _), _) => Tree::leaf(Node::Numeral(value - 1)),
            ((Node::Suc, [predecessor]), _) => predecessor.clone(),
            (_, Some(Node::Nat)) => {
                self.meter.fire(Rule::NatRecStuck);
                let ty = motive.instantiate(&target, self.meter)?;
                return Ok(Step::Stuck { term: with_target(term, target), ty, domains });
            }
            _ => return Err(Expected::Number.into()),
        };
        self.meter.spend(3)?;
        Ok(Step::Reduced(
            Rule::NatRecSuc,
            step.apply(&predecessor).apply(&with_target(term, predecessor.clone())),
        ))
    }

    fn case(
        &mut self,
        term: &Tree,
        size: u32,
        motive: &Tree,
        branches: &[Tree],
        target: &Tree,
    ) -> Result<Step> {
        self.note_motive(motive);
        match branches {
            // C1. All terms of the empty type are equal, so the target is `star`.
            [] => {
                if *target != dummy_mark() {
                    self.meter.fire(Rule::CaseAbsurd);
                }
                let ty = motive.instantiate(&Tree::leaf(Node::Star), self.meter)?;
                return Ok(Step::Stuck { term: term.clone(), ty, domains: Vec::new() });
            }
            [only] => return Ok(Step::Reduced(Rule::CaseSingle, only.clone())),
            _ => {}
        }
        let Head { term: target, stuck_at, domains, .. } = self.subject(target)?;
        if let Node::Element { index, size: found } = target.node()
            && let Some(branch) = branches.get(index as usize).filter(|_| found == size)
        {
            return Ok(Step::Reduced(Rule::CaseElement, branch.clone()));
        }
        if stuck_at.map(|ty| ty.node()) != Some(Node::Enum(size)) {
            return Err(Expected::Element.into());
        }
        let ty = motive.instantiate(&target, self.meter)?;
        // C3. Only at this type do identity branches give the target.
        let at_enumeration = self.eval(&ty)?.term.node() == Node::Enum(size);
        let mut identities = 0;
        for (index, branch) in (0..).zip(branches) {
            let element = Node::Element { index, size };
            let own_type = motive.instantiate(&Tree::leaf(element), self.meter)?;
            if self.tag(&own_type)? == Node::Enum(size) && self.eval(branch)?.term.node() == element
            {
                identities += 1;
            }
        }
        match identities {
            0 => {}
            _ if identities < size => self.meter.fire(Rule::CaseNearIdentity),
            _ if at_enumeration => return Ok(Step::Reduced(Rule::CaseIdentity, target)),
            _ => self.meter.fire(Rule::CaseDisguised),
        }
        self.meter.fire(Rule::CaseStuck);
        Ok(Step::Stuck { term: with_target(term, target), ty, domains })
    }

    /// The former of a type, seen through its singletons.
    fn tag(&mut self, ty: &Tree) -> Result<Node> {
        let mut ty = self.eval(ty)?.term;
        while let (Node::Singleton, [_, tag]) = ty.parts() {
            ty = self.eval(tag)?.term;
        }
        Ok(ty.node())
    }

    fn note_motive(&mut self, motive: &Tree) {
        if motive.node() == Node::Universe {
            self.meter.fire(Rule::LargeElimination);
        }
        // The search is not paid for with fuel, so it is made only when it is short.
        if self.meter.counters().is_some() && motive.size() < 1000 && motive.mentions(Index(0)) {
            self.meter.fire(Rule::DependentMotive);
        }
    }

    fn note_stuck(&mut self, term: Node, ty: Node) {
        match (term, ty) {
            (Node::NatRec | Node::Case(1..), Node::Pi) => self.meter.fire(Rule::StuckAtFunction),
            (Node::NatRec | Node::Case(1..), Node::Sigma) => self.meter.fire(Rule::StuckAtPair),
            (Node::NatRec | Node::Case(1..), Node::Singleton) => {
                self.meter.fire(Rule::StuckAtSingleton)
            }
            _ => {}
        }
    }
}

/// The target of the dummy's case: no well-typed term has it.
fn dummy_mark() -> Tree {
    Tree::new(Node::Proof, [Tree::leaf(Node::Star)])
}

fn with_target(elimination: &Tree, target: Tree) -> Tree {
    let others = &elimination.children()[..elimination.children().len() - 1];
    elimination.with_children(others.iter().cloned().chain([target]))
}
