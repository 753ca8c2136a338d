//! Every small term that the checker accepts, in one context and at a few types.
//!
//! The enumeration follows the checker's rules, so it builds no ill-typed term. To be finite it has
//! the numerals 0 and 1, and the enumerations of at most two elements.

use crate::paper::cases::TypedCase;
use crate::paper::cases::scope::{Scope, tag};
use crate::paper::cases::trees::{Edit, case, element, lambda, leaf, node};
use nbe_core::{Node, Tree};
use std::collections::HashMap;
use std::rc::Rc;

/// The size of the largest terms that a campaign enumerates.
pub(crate) const LARGEST: usize = 7;
const ENUMERATIONS: [u32; 3] = [0, 1, 2];

/// `n : Nat`, `b : Enum 2`, `f : {\x. suc x : Nat -> Nat}`, `p : Prf (Enum 1)`, `no : Enum 0`.
fn context() -> Scope {
    let nat = leaf(Node::Nat);
    let successor = node(
        Node::Singleton,
        [&lambda(&node(Node::Suc, [&Tree::var(0)])), &node(Node::Pi, [&nat, &nat])],
    );
    let mut scope = Scope::new();
    for ty in [
        nat,
        leaf(Node::Enum(2)),
        successor,
        node(Node::Prf, [&leaf(Node::Enum(1))]),
        leaf(Node::Enum(0)),
    ] {
        scope.push(&ty, None);
    }
    scope
}

fn goals() -> [Tree; 5] {
    let (nat, unit) = (leaf(Node::Nat), leaf(Node::Enum(1)));
    [
        nat.clone(),
        leaf(Node::Enum(2)),
        leaf(Node::Universe),
        node(Node::Pi, [&nat, &nat]),
        node(Node::Sigma, [&unit, &nat]),
    ]
}

/// The first `wanted` cases in order of size, or all of them if there are fewer.
pub(crate) fn first(wanted: usize) -> Vec<TypedCase> {
    let (mut enumerator, mut cases) = (Enumerator::new(), Vec::new());
    for (size, goal) in (1..=LARGEST).flat_map(|size| goals().map(|goal| (size, goal))) {
        if cases.len() >= wanted {
            break;
        }
        for term in enumerator.checked(&goal, size) {
            cases.push(TypedCase {
                context: enumerator.scope.entries(),
                term: term.term(),
                ty: goal.term(),
            });
        }
    }
    cases.truncate(wanted);
    cases
}

/// Terms, each with its normal type.
type Inferred = Rc<Vec<(Tree, Tree)>>;

struct Enumerator {
    scope: Scope,
    /// By size, in the current scope.
    inferred: HashMap<usize, Inferred>,
}

/// The ways to write `total` as two sizes.
fn splits(total: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..total).map(move |first| (first, total - first))
}

impl Enumerator {
    fn new() -> Self {
        Self { scope: context(), inferred: HashMap::new() }
    }

    fn under<T: Default>(
        &mut self,
        ty: &Tree,
        value: Option<&Tree>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if self.scope.push(ty, value).is_none() {
            return T::default();
        }
        let outer = std::mem::take(&mut self.inferred);
        let result = work(self);
        self.inferred = outer;
        self.scope.pop();
        result
    }

    /// Types, large ones included if there is no `universe` to be in.
    fn types(&mut self, size: usize, small: bool) -> Vec<Tree> {
        if small {
            return self.checked(&leaf(Node::Universe), size);
        }
        let mut types = self.formers(size, false);
        let others = self.checked(&leaf(Node::Universe), size).into_iter();
        types.extend(others.filter(|ty| !ty.node().is_type_former() && ty.node() != Node::Let));
        self.definitions(size, |inner, ty, value, rest| {
            types.extend(
                inner.types(rest, false).iter().map(|body| node(Node::Let, [ty, value, body])),
            );
        });
        types
    }

    fn formers(&mut self, size: usize, small: bool) -> Vec<Tree> {
        if size == 1 {
            let constants = ENUMERATIONS.map(Node::Enum).into_iter().chain([Node::Nat]);
            return constants.chain((!small).then_some(Node::Universe)).map(leaf).collect();
        }
        let mut types: Vec<_> =
            self.types(size - 1, small).iter().map(|content| node(Node::Prf, [content])).collect();
        for (left, right) in splits(size - 1) {
            for first in self.types(left, small) {
                for second in self.under(&first, None, |inner| inner.types(right, small)) {
                    types.extend(
                        [Node::Pi, Node::Sigma].map(|former| node(former, [&first, &second])),
                    );
                }
                types.extend(
                    self.checked(&first, right)
                        .iter()
                        .map(|element| node(Node::Singleton, [element, &first])),
                );
            }
        }
        types
    }

    /// Calls `body` under each definition that leaves room for one, with the size that is left.
    fn definitions(&mut self, size: usize, mut body: impl FnMut(&mut Self, &Tree, &Tree, usize)) {
        for (declared, rest) in splits(size - 1) {
            for (ty_size, value_size) in splits(declared) {
                for ty in self.types(ty_size, false) {
                    for value in self.checked(&ty, value_size) {
                        self.under(&ty, Some(&value), |inner| body(inner, &ty, &value, rest));
                    }
                }
            }
        }
    }

    fn checked(&mut self, ty: &Tree, size: usize) -> Vec<Tree> {
        let Some(goal) = self.scope.normal_type(ty) else { return Vec::new() };
        let mut terms = match goal.parts() {
            (Node::Singleton, [_, inner]) => {
                let mut terms = self.checked(inner, size);
                terms.retain(|term| self.scope.checked(term, Some(&goal)).is_some());
                return terms;
            }
            (Node::Universe, _) => self.formers(size, true),
            (Node::Nat, _) if size == 1 => vec![leaf(Node::Numeral(0)), leaf(Node::Numeral(1))],
            (Node::Enum(elements), _) if size == 1 => {
                (0..elements).map(|index| element(index, elements)).collect()
            }
            _ if size == 1 => Vec::new(),
            // A successor of a numeral is a numeral.
            (Node::Nat, _) => {
                let predecessors = self.checked(&goal, size - 1).into_iter();
                predecessors
                    .filter(|term| !matches!(term.node(), Node::Numeral(_)))
                    .map(|term| node(Node::Suc, [&term]))
                    .collect()
            }
            (Node::Prf, [content]) => self
                .checked(content, size - 1)
                .iter()
                .map(|term| node(Node::Proof, [term]))
                .collect(),
            (Node::Pi, [domain, codomain]) => self
                .under(domain, None, |inner| inner.checked(codomain, size - 1))
                .iter()
                .map(lambda)
                .collect(),
            (Node::Sigma, [first_type, second_type]) => {
                let mut pairs = Vec::new();
                for (left, right) in splits(size - 1) {
                    for first in self.checked(first_type, left) {
                        pairs.extend(
                            self.checked(&second_type.at(&first), right)
                                .iter()
                                .map(|second| node(Node::Pair, [&first, second])),
                        );
                    }
                }
                pairs
            }
            _ => Vec::new(),
        };
        let inferred = self.inferred(size);
        let fitting =
            inferred.iter().filter(|(term, ty)| term.node() != Node::Let && *tag(ty) == goal);
        terms.extend(fitting.map(|(term, _)| term.clone()));
        let inside = goal.weakened(1);
        self.definitions(size, |inner, ty, value, rest| {
            terms.extend(
                inner.checked(&inside, rest).iter().map(|body| node(Node::Let, [ty, value, body])),
            );
        });
        // The content type of a `where` is not written, and counts as one node.
        for (proof_size, body_size) in splits(size.saturating_sub(2)) {
            for (proof, ty) in self.inferred(proof_size).iter() {
                let (Node::Prf, [content]) = tag(ty).parts() else { continue };
                for body in self.under(content, None, |inner| inner.checked(&inside, body_size)) {
                    terms.extend(
                        self.scope
                            .checked(&node(Node::Where, [content, &body, proof]), Some(&goal)),
                    );
                }
            }
        }
        terms
    }

    fn inferred(&mut self, size: usize) -> Inferred {
        if let Some(known) = self.inferred.get(&size) {
            return known.clone();
        }
        let found = match size {
            1 => (0..self.scope.len())
                .map(|index| (Tree::var(index), self.scope.type_of(index)))
                .collect(),
            _ => self
                .eliminations(size)
                .into_iter()
                .filter_map(|(term, ty)| Some((term, self.scope.normal_type(&ty)?)))
                .collect(),
        };
        self.inferred.entry(size).or_insert(Rc::new(found)).clone()
    }

    fn eliminations(&mut self, size: usize) -> Vec<(Tree, Tree)> {
        let mut found = Vec::new();
        for (pair, ty) in self.inferred(size - 1).iter() {
            if let (Node::Sigma, [first_type, second_type]) = tag(ty).parts() {
                let first = node(Node::Fst, [pair]);
                found.extend([
                    (node(Node::Snd, [pair]), second_type.at(&first)),
                    (first, first_type.clone()),
                ]);
            }
        }
        for (left, right) in splits(size - 1) {
            for (function, ty) in self.inferred(left).iter() {
                if let (Node::Pi, [domain, codomain]) = tag(ty).parts() {
                    found.extend(
                        self.checked(domain, right)
                            .iter()
                            .map(|argument| (function.apply(argument), codomain.at(argument))),
                    );
                }
            }
            for ty in self.types(left, false) {
                found.extend(
                    self.checked(&ty, right)
                        .iter()
                        .map(|term| (node(Node::Annotate, [term, &ty]), ty.clone())),
                );
            }
            for domain in ENUMERATIONS.map(Node::Enum).into_iter().chain([Node::Nat]).map(leaf) {
                for motive in self.under(&domain, None, |inner| inner.types(left, false)) {
                    self.by_motive(&domain, &motive, right, &mut found);
                }
            }
        }
        self.definitions(size, |inner, ty, value, rest| {
            found.extend(
                inner
                    .inferred(rest)
                    .iter()
                    .map(|(body, result)| (node(Node::Let, [ty, value, body]), result.at(value))),
            );
        });
        found
    }

    fn by_motive(
        &mut self,
        domain: &Tree,
        motive: &Tree,
        size: usize,
        found: &mut Vec<(Tree, Tree)>,
    ) {
        let mut types = match domain.node() {
            Node::Enum(elements) => {
                (0..elements).map(|index| motive.at(&element(index, elements))).collect()
            }
            _ => vec![motive.at(&leaf(Node::Numeral(0))), motive.step()],
        };
        types.push(domain.clone());
        for mut parts in self.sequences(&types, size) {
            let Some(target) = parts.pop() else { continue };
            let term = match domain.node() {
                Node::Nat => node(Node::NatRec, [motive, &parts[0], &parts[1], &target]),
                _ => case(motive, parts, &target),
            };
            found.push((term, motive.at(&target)));
        }
    }

    /// One term of each type, with this size in all.
    fn sequences(&mut self, types: &[Tree], size: usize) -> Vec<Vec<Tree>> {
        let [first, rest @ ..] = types else { return Vec::new() };
        if rest.is_empty() {
            return self.checked(first, size).into_iter().map(|term| vec![term]).collect();
        }
        let mut all = Vec::new();
        for (left, right) in splits(size).filter(|&(_, right)| right >= rest.len()) {
            let (heads, tails) = (self.checked(first, left), self.sequences(rest, right));
            all.extend(heads.iter().flat_map(|head| {
                tails.iter().map(move |tail| [std::slice::from_ref(head), tail].concat())
            }));
        }
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::HashSet;

    /// Every tree of this size over the same alphabet, typed or not.
    fn trees(size: usize, scope: u32) -> Vec<Tree> {
        use Node::*;
        let mut nodes =
            vec![Universe, Nat, Numeral(0), Numeral(1), Lambda, Fst, Snd, Suc, Prf, Proof];
        nodes.extend([Apply, Pi, Sigma, Singleton, Pair, Annotate, Let, Where, NatRec]);
        nodes.extend((0..scope).map(|index| Var(nbe_core::Index(index))));
        for size in ENUMERATIONS {
            nodes.extend(
                [Enum(size), Case(size)]
                    .into_iter()
                    .chain((0..size).map(|index| Element { index, size })),
            );
        }
        let with_children = |node| {
            children(node, 0, size - 1, scope)
                .into_iter()
                .map(move |children| Tree::new(node, children))
        };
        nodes.into_iter().flat_map(with_children).collect()
    }

    fn children(node: Node, from: usize, size: usize, scope: u32) -> Vec<Vec<Tree>> {
        if from == node.arity() {
            return if size == 0 { vec![vec![]] } else { vec![] };
        }
        let mut all = Vec::new();
        for first in 1..=size {
            let rests = children(node, from + 1, size - first, scope);
            let firsts = match (node, from) {
                _ if rests.is_empty() => vec![],
                (Node::Where, 0) => vec![leaf(Node::Nat); usize::from(first == 1)],
                _ => trees(first, scope + u32::from(node.binds(from))),
            };
            all.extend(firsts.iter().flat_map(|first| {
                rests.iter().map(move |rest| [std::slice::from_ref(first), rest].concat())
            }));
        }
        all
    }

    #[test]
    fn the_enumeration_is_exactly_what_the_checker_accepts_of_all_small_trees() {
        let mut enumerator = Enumerator::new();
        for size in 1..=4 {
            let candidates: Vec<_> =
                trees(size, 5).into_iter().filter(|tree| tree.term().size() == size).collect();
            for goal in goals() {
                let accepted: HashSet<_> = candidates
                    .iter()
                    .filter_map(|tree| enumerator.scope.checked(tree, Some(&goal)))
                    .map(|tree| tree.term())
                    .collect();
                let listed: Vec<_> =
                    enumerator.checked(&goal, size).iter().map(Tree::term).collect();
                assert_eq!(listed.len(), accepted.len(), "size {size} at {:?}", goal.term());
                assert_eq!(listed.into_iter().collect::<HashSet<_>>(), accepted);
            }
        }
    }
}
