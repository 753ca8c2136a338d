//! Short ways to build and edit trees. Terms here are small, so no budget is at stake.

use nbe_core::{Budget, Index, Meter, Node, Term, Tree};
use std::cell::RefCell;

thread_local! {
    static UNMETERED: RefCell<Meter> = RefCell::new(Meter::new(unbounded()));
}

/// The tester bounds fuel alone, so that a case has the same outcome on every machine.
pub(crate) fn unbounded() -> Budget {
    Budget::default().with_fuel(u64::MAX / 4).with_memory(u64::MAX / 4)
}

fn unmetered<T>(work: impl FnOnce(&mut Meter) -> nbe_core::Result<T>) -> T {
    UNMETERED.with_borrow_mut(work).expect("the tester's own terms are well formed and small")
}

pub(crate) fn tree(term: &Term) -> Tree {
    unmetered(|meter| Tree::from_term(term, meter))
}

pub(crate) fn node<const N: usize>(node: Node, children: [&Tree; N]) -> Tree {
    Tree::new(node, children.map(Tree::clone))
}

pub(crate) fn leaf(node: Node) -> Tree {
    Tree::leaf(node)
}

pub(crate) fn element(index: u32, size: u32) -> Tree {
    leaf(Node::Element { index, size })
}

pub(crate) fn lambda(body: &Tree) -> Tree {
    node(Node::Lambda, [body])
}

pub(crate) fn case(motive: &Tree, branches: impl IntoIterator<Item = Tree>, target: &Tree) -> Tree {
    let children: Vec<_> =
        [motive.clone()].into_iter().chain(branches).chain([target.clone()]).collect();
    Tree::new(Node::Case(children.len() as u32 - 2), children)
}

pub(crate) trait Edit {
    fn term(&self) -> Term;
    fn weakened(&self, by: u32) -> Tree;
    fn weakened_above(&self, kept: u32) -> Tree;
    /// The body of a binder at `argument`.
    fn at(&self, argument: &Tree) -> Tree;
    fn step(&self) -> Tree;
    /// With explicit substitutions carried out.
    fn plain(&self) -> Tree;
    /// With each free variable replaced.
    fn renamed(&self, rename: impl FnMut(u32) -> u32) -> Tree;
    /// With the variable `index` taken out of the context, and `value`, from the context before it, in its place.
    fn replaced(&self, index: u32, value: &Tree) -> Tree;
    /// Without the variable `index`, if it is not used.
    fn strengthened(&self, index: u32) -> Option<Tree>;
    fn has(&self, node: Node) -> bool;
    /// In a form whose type the checker infers. That fails if `ty` holds `star`, which no user writes.
    fn inferable(&self, ty: &Tree) -> Option<Tree>;
    /// With the subterm at a position in prefix order replaced. `edit` also gets the binders above it.
    fn edited(
        &self,
        position: usize,
        edit: impl FnOnce(&Tree, u32) -> Option<Tree>,
    ) -> Option<Tree>;
}

impl Edit for Tree {
    fn term(&self) -> Term {
        unmetered(|meter| self.to_term(meter))
    }

    fn weakened(&self, by: u32) -> Tree {
        unmetered(|meter| self.shift(by, meter))
    }

    fn weakened_above(&self, kept: u32) -> Tree {
        unmetered(|meter| self.shift_above(kept, 1, meter))
    }

    fn at(&self, argument: &Tree) -> Tree {
        unmetered(|meter| self.instantiate(argument, meter))
    }

    fn step(&self) -> Tree {
        unmetered(|meter| self.step_type(meter))
    }

    fn plain(&self) -> Tree {
        unmetered(|meter| self.carry_out(meter))
    }

    fn renamed(&self, mut rename: impl FnMut(u32) -> u32) -> Tree {
        unmetered(|meter| {
            self.map_free(meter, &mut |Index(index), depth, _| Ok(Tree::var(rename(index) + depth)))
        })
    }

    fn replaced(&self, index: u32, value: &Tree) -> Tree {
        unmetered(|meter| {
            self.map_free(meter, &mut |Index(other), depth, meter| match other == index {
                true => value.shift(index + depth, meter),
                false => Ok(Tree::var(other - u32::from(other > index) + depth)),
            })
        })
    }

    fn strengthened(&self, index: u32) -> Option<Tree> {
        let plain = self.plain();
        (!plain.mentions(Index(index)))
            .then(|| plain.renamed(|other| other - u32::from(other > index)))
    }

    fn has(&self, node: Node) -> bool {
        self.subtrees().any(|tree| tree.node() == node)
    }

    fn inferable(&self, ty: &Tree) -> Option<Tree> {
        use Node::*;
        match self.node() {
            // These infer a type that is `ty` once singleton tags are looked through.
            Var(_) | Apply | Fst | Snd | NatRec | Case(_) | Annotate if ty.node() != Singleton => {
                Some(self.clone())
            }
            _ => (!ty.has(Star)).then(|| node(Annotate, [self, ty])),
        }
    }

    fn edited(
        &self,
        position: usize,
        edit: impl FnOnce(&Tree, u32) -> Option<Tree>,
    ) -> Option<Tree> {
        let (mut path, mut here, mut position, mut depth) = (Vec::new(), self, position, 0);
        while position > 0 {
            position -= 1;
            let mut child = 0;
            while position >= here.children()[child].size() {
                position -= here.children()[child].size();
                child += 1;
            }
            depth += u32::from(here.node().binds(child));
            path.push((here, child));
            here = &here.children()[child];
        }
        let new = edit(here, depth)
            .filter(|new| new.node().is_substitution() == here.node().is_substitution())?;
        Some(path.into_iter().rev().fold(new, |new, (parent, child)| {
            let mut children = parent.children().to_vec();
            children[child] = new;
            parent.with_children(children)
        }))
    }
}
