//! The equations of the paper's section 2, instantiated at random around a case.

use super::Instance;
use crate::paper::cases::generate::{Choose, Generator};
use crate::paper::cases::trees::{Edit, case, element, lambda, leaf, node};
use crate::paper::laws::expectation::{Claim, expect};
use nbe_core::{Node, Tree};

/// Two sides and their type.
type Sides = Option<[Tree; 3]>;

/// Each is given the case's term and type.
type Equation = (&'static str, fn(&mut Generator, &Tree, &Tree) -> Sides);

const SIZE: u32 = 3;

#[rustfmt::skip]
pub(super) const EQUATIONS: [Equation; 28] = [
    ("beta", beta),
    ("eta", eta),
    ("fst-beta", |g, t, a| pair(g, t, a).map(|(pair, _, _)| [node(Node::Fst, [&pair]), t.clone(), a.clone()])),
    ("snd-beta", |g, t, a| pair(g, t, a).map(|(pair, second, ty)| [node(Node::Snd, [&pair]), second, ty])),
    ("pair-eta", pair_eta),
    ("natrec-zero", |g, _, _| natrec(g, false)),
    ("natrec-suc", |g, _, _| natrec(g, true)),
    ("case-beta", case_beta),
    ("case-identity", case_identity),
    ("enum-0-eq", |g, _, _| any_two(g, leaf(Node::Enum(0)))),
    ("enum-1-eq", |g, _, _| any_two(g, leaf(Node::Enum(1)))),
    ("prf-eq", |g, _, a| any_two(g, node(Node::Prf, [a]))),
    ("sing-eq-i", |g, t, a| any_two(g, node(Node::Singleton, [t, a]))),
    ("sing-eq-el", |g, t, a| Some([g.inhabit_inferable(&node(Node::Singleton, [t, a]), SIZE)?, t.clone(), a.clone()])),
    ("prf-beta", proof_beta),
    ("prf-eta", proof_eta),
    ("prf-assoc", proof_association),
    ("id-empty", |g, _, _| substitutions(g, None, |_| [compose(&leaf(Node::Empty), &leaf(Node::Identity)), leaf(Node::Empty)])),
    ("id-extend", |g, _, a| substitutions(g, Some(a), |s| [s.through(&leaf(Node::Identity)), s.through(&lift_identity())])),
    ("id-left", |g, _, a| substitutions(g, Some(a), |s| [compose(&s.whole(), &leaf(Node::Identity)), s.whole()])),
    ("id-right", |g, _, a| substitutions(g, Some(a), |s| [compose(&leaf(Node::Identity), &s.whole()), s.whole()])),
    ("compose-assoc", |g, _, a| substitutions(g, Some(a), |s| {
        [compose(&compose(&s.identity, &s.outer), &s.inner), compose(&s.identity, &s.whole())]
    })),
    ("weaken-extend", |g, _, a| substitutions(g, Some(a), |s| {
        [compose(&node(Node::Extend, [&s.whole(), &s.argument]), &leaf(Node::Weaken)), s.whole()]
    })),
    ("empty-compose", |g, _, _| substitutions(g, None, |s| [compose(&s.outer, &leaf(Node::Empty)), leaf(Node::Empty)])),
    ("extend-compose", |g, _, a| substitutions(g, Some(a), |s| {
        let pushed = node(Node::Extend, [&compose(&s.identity, &leaf(Node::Identity)), &under(&s.identity, &s.argument)]);
        [compose(&compose(&s.identity, &s.outer), &s.inner), compose(&pushed, &s.inner)]
    })),
    ("term-compose", term_composition),
    ("variable", |g, t, a| {
        let substitution = node(Node::Extend, [&g.identity(SIZE)?, &t.inferable(a)?]);
        Some([under(&substitution, &Tree::var(0)), under(&leaf(Node::Identity), t), a.clone()])
    }),
    ("propagation", propagation),
];

pub(super) fn instance(generator: &mut Generator, term: &Tree, ty: &Tree) -> Option<Instance> {
    let (name, sides) = EQUATIONS[generator.random.below(EQUATIONS.len() as u32) as usize];
    let [left, right, ty] = sides(generator, term, ty)?;
    let claim = Claim::Converts { other: right.term(), equal: true };
    Some(Instance {
        equation: Some(name),
        expectations: vec![expect(&generator.scope.entries(), &left, Some(&ty), claim)],
    })
}

fn under(substitution: &Tree, term: &Tree) -> Tree {
    node(Node::Substitute, [substitution, term])
}

fn compose(first: &Tree, second: &Tree) -> Tree {
    node(Node::Compose, [first, second])
}

fn lift_identity() -> Tree {
    node(Node::Extend, [&leaf(Node::Weaken), &Tree::var(0)])
}

fn single(argument: &Tree) -> Tree {
    node(Node::Extend, [&leaf(Node::Identity), argument])
}

fn family(generator: &mut Generator, domain: &Tree) -> Option<Tree> {
    generator.under(domain, None, |inner| inner.ty(2, true))
}

fn beta(generator: &mut Generator, argument: &Tree, domain: &Tree) -> Sides {
    let (codomain, argument) = (family(generator, domain)?, argument.inferable(domain)?);
    let body = generator.under(domain, None, |inner| inner.inhabit(&codomain, SIZE))?;
    let function = lambda(&body).inferable(&node(Node::Pi, [domain, &codomain]))?;
    Some([function.apply(&argument), under(&single(&argument), &body), codomain.at(&argument)])
}

fn eta(generator: &mut Generator, _: &Tree, domain: &Tree) -> Sides {
    let ty = node(Node::Pi, [domain, &family(generator, domain)?]);
    let function = generator.inhabit(&ty, SIZE)?;
    Some([Generator::eta_expanded(&function, &ty)?, function, ty])
}

/// An annotated pair that starts with `first`; its second component; the type of that.
fn pair(generator: &mut Generator, first: &Tree, first_type: &Tree) -> Option<(Tree, Tree, Tree)> {
    let family = family(generator, first_type)?;
    let second_type = family.at(&first.inferable(first_type)?);
    let second = generator.inhabit(&second_type, SIZE)?;
    Some((
        node(Node::Pair, [first, &second]).inferable(&node(Node::Sigma, [first_type, &family]))?,
        second,
        second_type,
    ))
}

fn pair_eta(generator: &mut Generator, _: &Tree, first_type: &Tree) -> Sides {
    let ty = node(Node::Sigma, [first_type, &family(generator, first_type)?]);
    let pair = generator.inhabit_inferable(&ty, SIZE)?;
    Some([node(Node::Pair, [&node(Node::Fst, [&pair]), &node(Node::Snd, [&pair])]), pair, ty])
}

fn natrec(generator: &mut Generator, on_successor: bool) -> Sides {
    let (nat, motive) = generator.motive(true, SIZE)?;
    let predecessor = generator.target(&nat, 1)?;
    let smaller = generator.natrec(&motive, &predecessor, SIZE)?;
    let [_, base, step, _] = smaller.children() else { return None };
    let (target, result) = match on_successor {
        true => (
            node(Node::Suc, [&predecessor]),
            step.inferable(&motive.step())?.apply(&predecessor).apply(&smaller),
        ),
        false => (leaf(Node::Numeral(0)), base.clone()),
    };
    Some([
        node(Node::NatRec, [&motive, base, step, &target]),
        result,
        motive.at(&target.inferable(&nat)?),
    ])
}

fn case_beta(generator: &mut Generator, _: &Tree, _: &Tree) -> Sides {
    let (domain, motive) = generator.motive(false, SIZE)?;
    let Node::Enum(size) = domain.node() else { return None };
    let index = generator.random.below(size);
    let target = element(index, size);
    let case = generator.case_on(&motive, size, &target, SIZE)?;
    Some([
        case.children()[1 + index as usize].clone(),
        case,
        motive.at(&target.inferable(&domain)?),
    ])
}

fn case_identity(generator: &mut Generator, _: &Tree, _: &Tree) -> Sides {
    let size = generator.random.below(4);
    let ty = leaf(Node::Enum(size));
    let target = generator.target(&ty, SIZE)?;
    Some([case(&ty, (0..size).map(|index| element(index, size)), &target), target, ty])
}

fn any_two(generator: &mut Generator, ty: Tree) -> Sides {
    Some([generator.inhabit(&ty, SIZE)?, generator.inhabit(&ty, SIZE)?, ty])
}

fn content_type(generator: &mut Generator) -> Option<Tree> {
    if generator.random.percent(70) { generator.one_element_type(2) } else { generator.ty(1, true) }
}

fn proof(content: &Tree, ty: &Tree) -> Option<Tree> {
    node(Node::Proof, [content]).inferable(&node(Node::Prf, [ty]))
}

fn proof_beta(generator: &mut Generator, _: &Tree, ty: &Tree) -> Sides {
    let content_type = content_type(generator)?;
    let content = generator.inhabit_inferable(&content_type, 2)?;
    let body = generator.opened(&content_type, ty, SIZE)?;
    Some([
        node(Node::Where, [&content_type, &body, &proof(&content, &content_type)?]),
        body.at(&content),
        ty.clone(),
    ])
}

fn proof_eta(generator: &mut Generator, _: &Tree, ty: &Tree) -> Sides {
    let content_type = content_type(generator)?;
    let proposition = node(Node::Prf, [&content_type]);
    let whole = generator.inhabit_inferable(&proposition, 2)?;
    let body = generator.opened(&proposition, ty, SIZE)?;
    let rebuilt = body.weakened_above(1).at(&proof(&Tree::var(0), &content_type.weakened(1))?);
    Some([node(Node::Where, [&content_type, &rebuilt, &whole]), body.at(&whole), ty.clone()])
}

fn proof_association(generator: &mut Generator, _: &Tree, ty: &Tree) -> Sides {
    let (inner_type, outer_type) = (content_type(generator)?, content_type(generator)?);
    let proposition = node(Node::Prf, [&inner_type]);
    let outer = generator.inhabit_inferable(&node(Node::Prf, [&outer_type]), 1)?;
    let inner =
        generator.opened(&outer_type, &proposition, 2)?.inferable(&proposition.weakened(1))?;
    let body = generator.opened(&inner_type, ty, SIZE)?;
    let nested = node(Node::Where, [&outer_type, &inner, &outer]).inferable(&proposition)?;
    let moved = node(Node::Where, [&inner_type.weakened(1), &body.weakened_above(1), &inner]);
    Some([
        node(Node::Where, [&inner_type, &body, &nested]),
        node(Node::Where, [&outer_type, &moved, &outer]),
        ty.clone(),
    ])
}

/// `identity : Γ → Γ`, `outer = (id, argument) : Γ → Γ.A`, `inner : Γ.A → Δ`, and a term in `Δ`.
struct Chain {
    identity: Tree,
    outer: Tree,
    argument: Tree,
    inner: Tree,
    term: Tree,
}

impl Chain {
    fn new(generator: &mut Generator, ty: &Tree) -> Option<Self> {
        let (outer, argument, body) = generator.single_substitution(ty, SIZE)?;
        let (inner, term) = generator.factor(&body);
        Some(Self { identity: generator.identity(SIZE)?, outer, argument, inner, term })
    }

    fn whole(&self) -> Tree {
        compose(&self.outer, &self.inner)
    }

    fn through(&self, middle: &Tree) -> Tree {
        compose(&compose(&self.outer, middle), &self.inner)
    }
}

/// Equal substitutions, seen by their action on a term of type `ty`, or else on a closed one.
fn substitutions(
    generator: &mut Generator,
    ty: Option<&Tree>,
    sides: impl Fn(&Chain) -> [Tree; 2],
) -> Sides {
    let nat = leaf(Node::Nat);
    let chain = Chain::new(generator, ty.unwrap_or(&nat))?;
    let term = if ty.is_some() {
        chain.term.clone()
    } else {
        leaf(Node::Numeral(generator.random.below(4)))
    };
    let [left, right] = sides(&chain).map(|substitution| under(&substitution, &term));
    Some([left, right, ty.unwrap_or(&nat).clone()])
}

fn term_composition(generator: &mut Generator, _: &Tree, ty: &Tree) -> Sides {
    let chain = Chain::new(generator, ty)?;
    Some([
        under(&chain.outer, &under(&chain.inner, &chain.term)),
        under(&chain.whole(), &chain.term),
        ty.clone(),
    ])
}

/// A substitution moves into the children of any constructor, and is lifted under a binder.
fn propagation(generator: &mut Generator, _: &Tree, ty: &Tree) -> Sides {
    let chain = Chain::new(generator, ty)?;
    let (substitution, term) = (chain.whole(), &chain.term);
    let lifted = node(Node::Extend, [&compose(&leaf(Node::Weaken), &substitution), &Tree::var(0)]);
    let children = term.children().iter().enumerate();
    let pushed = children.map(|(position, child)| {
        under(if term.node().binds(position) { &lifted } else { &substitution }, child)
    });
    (!matches!(term.node(), Node::Var(_)))
        .then(|| [under(&substitution, term), term.with_children(pushed), ty.clone()])
}
