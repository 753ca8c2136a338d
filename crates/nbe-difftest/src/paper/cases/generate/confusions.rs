//! Problems for a checker that would be well typed if one variable were another.
//!
//! Each starts well typed, with a variable `x` on which a type depends. Then `x` gets a twin of the same type, and some of its
//! uses go to the twin. Last, the end of the context moves into the term as binders. So a checker that gives two binders one
//! level, or takes a binder for a global of its name, accepts it. Not all end ill typed, and the oracle has the last word.

use super::{Choose, Generator, Random, typed_in};
use crate::paper::cases::scope::Scope;
use crate::paper::cases::trees::{Edit, case, element, lambda, leaf, node, tree};
use nbe_core::{Entry, Features, Node, Tree};

/// Has `term` the type, or is it a type?
pub(crate) struct Problem {
    pub context: Vec<Entry>,
    pub term: Tree,
    pub ty: Option<Tree>,
}

pub(crate) fn confusion(
    random: &mut Random,
    features: Features,
    type_in_type: bool,
) -> Option<Problem> {
    let (mut problem, original) = if random.percent(80) {
        Generator::new(random, Scope::new().type_in_type(type_in_type), features).dependency()?
    } else {
        let case = typed_in(random, features, type_in_type);
        let original = random.below(case.context.len() as u32) as usize;
        (
            Problem {
                context: case.context,
                term: tree(&case.term).plain(),
                ty: Some(tree(&case.ty)),
            },
            original,
        )
    };
    let later = problem.context.len().checked_sub(original)?.max(1) as u32;
    let twin = original + 1 + if random.percent(50) { 0 } else { random.below(later) as usize };
    problem.split(original, twin, random)?;
    let kept = [twin, original, random.below(problem.context.len() as u32 + 1) as usize]
        [random.weighted(&[4, 4, 2])];
    while problem.context.len() > kept {
        problem = problem.close(features, random)?;
    }
    Some(problem)
}

impl Generator<'_> {
    /// A well-typed problem that turns on which variable `x` is, and the level of `x`.
    ///
    /// Its context has a family `F`, a relation `R : (y : T) -> F y -> U`, `x : T` and `a : F x`. It asks about `a` or `R x a`.
    fn dependency(&mut self) -> Option<(Problem, usize)> {
        let (universe, [numbers, elements]) =
            (leaf(Node::Universe), [Node::Nat, Node::Enum(0)].map(|node| self.may(node)));
        self.pad(30);
        if numbers + elements == 0 || self.random.percent(25) {
            self.push(&universe, None)?;
        }
        let mut domain = match self.random.weighted(&[4, 4 * numbers, 2 * elements, 3]) {
            0 => universe.clone(),
            1 => leaf(Node::Nat),
            2 => leaf(Node::Enum(2)),
            _ => self.ty(1, false)?,
        };
        let mut family = Tree::var(0);
        if domain != universe {
            self.push(&node(Node::Pi, [&domain, &universe]), None)?;
            (domain, family) = (domain.weakened(1), Tree::var(1).apply(&Tree::var(0)));
        }
        if self.random.percent(15) {
            let former = if self.may(Node::Sigma) == 1 && self.random.percent(50) {
                Node::Sigma
            } else {
                Node::Pi
            };
            family = node(former, [&family, &family.weakened(1)]);
        }
        self.push(&node(Node::Pi, [&domain, &node(Node::Pi, [&family, &universe])]), None)?;
        let (domain, level) = (domain.weakened(1), self.scope.len());
        let value = self.random.percent(30).then(|| self.inhabit_inferable(&domain, 1)).flatten();
        self.push(&domain, value.as_ref())?;
        // From here on, `here` brings a term from the context that ends with `x`.
        let here = |this: &Self, term: &Tree| term.weakened(this.scope.len() - level - 1);
        let family = family.weakened_above(1);
        self.pad(15);
        self.push(&here(self, &family), None)?;
        let witness = Tree::var(self.pad(15));
        let index = value
            .filter(|_| self.random.percent(60))
            .map_or(Tree::var(0), |value| value.weakened(1));
        let (term, ty) = if self.random.percent(70) {
            let relation = here(self, &Tree::var(1).apply(&index));
            (relation.apply(&witness), self.random.percent(60).then_some(universe))
        } else {
            (witness, Some(here(self, &family.weakened_above(1).at(&index))))
        };
        Some((Problem { context: self.scope.entries(), term, ty }, level as usize))
    }

    /// With this chance, adds entries that play no part. Gives their number.
    fn pad(&mut self, chance: u32) -> u32 {
        let before = self.scope.len();
        if self.random.percent(chance) {
            self.extend_context();
        }
        self.scope.len() - before
    }
}

impl Problem {
    /// Puts a twin of the entry at the level `original` in at the level `twin`. Each later term uses one of them, or both.
    fn split(&mut self, original: usize, twin: usize, random: &mut Random) -> Option<()> {
        let distance = (twin - original) as u32;
        let ty = tree(&self.context.get(original)?.ty).weakened(distance).term();
        let all_go = random.percent(30);
        let mut redirect = |term: &Tree, depth: usize| {
            let (depth, chance) = (
                depth as u32,
                if all_go { 100 } else { [0, 100, 50][random.weighted(&[4, 4, 1])] },
            );
            term.renamed(|index| match index {
                _ if index < depth => index,
                _ if index == depth + distance - 1 && random.percent(chance) => depth,
                _ => index + 1,
            })
        };
        let later = self.context.get_mut(twin..)?;
        self.term = redirect(&self.term, later.len());
        self.ty = self.ty.as_ref().map(|ty| redirect(ty, later.len()));
        for (depth, Entry { ty, value }) in later.iter_mut().enumerate() {
            value
                .iter_mut()
                .chain([ty])
                .for_each(|term| *term = redirect(&tree(term), depth).term());
        }
        self.context.insert(twin, Entry { ty, value: None });
        Some(())
    }

    /// Makes the last entry of the context a binder of the term.
    pub fn close(mut self, features: Features, random: &mut Random) -> Option<Self> {
        let (Entry { ty: domain, value }, body) = (self.context.pop()?, &self.term);
        let domain = tree(&domain);
        let is_type = self.ty.as_ref().is_none_or(|ty| ty.node() == Node::Universe);
        let is_data =
            matches!(domain.node(), Node::Nat | Node::Enum(2)) && features.allow(Node::Nat);
        let [as_pi, as_sigma, as_lambda, as_motive] = [
            is_type,
            is_type && features.allow(Node::Sigma),
            self.ty.is_some(),
            is_type && is_data,
        ]
        .map(u32::from);
        (self.term, self.ty) =
            match (value, random.weighted(&[8 * as_pi, 3 * as_sigma, as_lambda, 3 * as_motive])) {
                (Some(value), _) => {
                    let value = tree(&value);
                    let ty = self.ty.map(|ty| ty.at(&node(Node::Annotate, [&value, &domain])));
                    (node(Node::Let, [&domain, &value, body]), ty)
                }
                (_, 0) => (node(Node::Pi, [&domain, body]), self.ty),
                (_, 1) => (node(Node::Sigma, [&domain, body]), self.ty),
                (_, 2) => (lambda(body), Some(node(Node::Pi, [&domain, &self.ty?]))),
                _ => (under_motive(&domain, body), Some(leaf(Node::Nat))),
            };
        Some(self)
    }
}

/// A number that is eliminated from `domain`, under a motive that holds the type `body` and computes to `Nat`.
fn under_motive(domain: &Tree, body: &Tree) -> Tree {
    let (zero, constant) = (leaf(Node::Numeral(0)), |value: &Tree| lambda(&lambda(value)));
    let motive = node(
        Node::NatRec,
        [&leaf(Node::Universe), body, &constant(&leaf(Node::Nat)), &leaf(Node::Numeral(1))],
    );
    match domain.node() {
        Node::Nat => node(Node::NatRec, [&motive, &zero, &constant(&zero), &zero]),
        _ => case(&motive, [zero.clone(), zero], &element(0, 2)),
    }
}
