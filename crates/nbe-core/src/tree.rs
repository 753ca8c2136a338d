//! Terms with pointers, for code that walks or rewrites syntax.
//!
//! Each node caches its size and the length of the context that it needs, so that substitution can
//! skip a closed subterm and a term that is huge only through sharing is refused before it is
//! written out.

use crate::{Builder, Error, Index, Level, Limit, Meter, Node, Result, Shared, Term, deeper};
use smallvec::SmallVec;
use std::cell::OnceCell;

/// The scope recorded above an explicit substitution, where it is not cached.
pub(crate) const EXPLICIT: u32 = u32::MAX;

#[derive(Debug)]
struct Inner {
    node: Node,
    scope: u32,
    size: u32,
    label: Option<std::num::NonZeroU32>,
    children: SmallVec<[Tree; 2]>,
}

/// A term as a tree with shared subtrees. Cloning is cheap. Match on [`Tree::parts`].
#[derive(Clone, Debug)]
pub struct Tree(Shared<Inner>);

impl Tree {
    /// A node over its children. With the wrong number of them, [`Tree::to_term`] fails.
    pub fn new(node: Node, children: impl IntoIterator<Item = Tree>) -> Self {
        Self::labelled(node, children.into_iter().collect(), None)
    }

    /// A node with no children.
    pub fn leaf(node: Node) -> Self {
        // Half of all nodes are leaves, and nearly all of those are among a few.
        const SMALL: u32 = 16;
        thread_local!(static COMMON: [OnceCell<Tree>; 4 * SMALL as usize] = const { [const { OnceCell::new() }; _] });
        let new = || Self::new(node, []);
        let slot = match node {
            Node::Var(Index(index @ ..SMALL)) => index,
            Node::Numeral(value @ ..SMALL) => SMALL + value,
            Node::Enum(size @ ..SMALL) => 2 * SMALL + size,
            Node::Element { index: index @ ..4, size: size @ 1..4 } => 3 * SMALL + 4 * size + index,
            Node::Nat => 3 * SMALL,
            Node::Universe => 3 * SMALL + 1,
            _ => return new(),
        };
        COMMON
            .try_with(|common| common[slot as usize].get_or_init(new).clone())
            .unwrap_or_else(|_| new())
    }

    /// The variable with this de Bruijn index.
    pub fn var(index: u32) -> Self {
        Self::leaf(Node::Var(Index(index)))
    }

    /// What stands for a part that is left out: a variable out of every scope, which prints as `…`.
    pub fn ellipsis() -> Self {
        Self::var(Limit::Index.value())
    }

    /// This term applied to `argument`.
    pub fn apply(&self, argument: &Tree) -> Self {
        Self::new(Node::Apply, [self.clone(), argument.clone()])
    }

    /// A tree with this node and label over other children.
    pub fn with_children(&self, children: impl IntoIterator<Item = Tree>) -> Self {
        Self::labelled(self.node(), children.into_iter().collect(), self.label())
    }

    #[inline]
    pub(crate) fn labelled(node: Node, children: SmallVec<[Tree; 2]>, label: Option<u32>) -> Self {
        let mut scope = match node {
            Node::Var(Index(index)) => index.min(EXPLICIT - 2) + 1,
            Node::Substitute => EXPLICIT,
            _ => 0,
        };
        let mut size = 1u32;
        for (position, child) in children.iter().enumerate() {
            let binds = child.0.scope != EXPLICIT && node.binds(position);
            scope = scope.max(child.0.scope.saturating_sub(binds.into()));
            size = size.saturating_add(child.0.size);
        }
        let label = label.and_then(|label| std::num::NonZeroU32::new(!label));
        Self(Shared::new(Inner { node, scope, size, label, children }))
    }

    /// The tree of `term`.
    pub fn from_term(term: &Term, meter: &mut Meter) -> Result<Self> {
        Self::build(term, None, meter)
    }

    /// The tree of `term`, with its nodes labelled `first`, `first + 1` and so on in prefix order.
    /// Labels survive substitution, so that an error can point back to the source.
    pub fn with_labels(term: &Term, first: u32, meter: &mut Meter) -> Result<Self> {
        Self::build(term, Some(first), meter)
    }

    /// The tree of `term`, which must be well scoped in a context of length `context`.
    pub fn in_scope(term: &Term, context: Level, meter: &mut Meter) -> Result<Self> {
        let tree = Self::from_term(term, meter)?;
        tree.check_scope(context)?;
        Ok(tree)
    }

    fn build(term: &Term, first: Option<u32>, meter: &mut Meter) -> Result<Self> {
        let mut done = SmallVec::<[Tree; 16]>::new();
        for (position, node) in term.nodes().enumerate().rev() {
            meter.spend(1)?;
            let label = first.map(|first| first.saturating_add(position as u32));
            let mut child = || done.pop().ok_or(Error::Malformed);
            let tree = match node.arity() {
                0 if label.is_none() => Self::leaf(node),
                2 => Self::labelled(node, [child()?, child()?].into(), label),
                arity => {
                    let mut children = SmallVec::with_capacity(arity.min(term.size()));
                    (0..arity).try_for_each(|_| child().map(|child| children.push(child)))?;
                    Self::labelled(node, children, label)
                }
            };
            done.push(tree);
        }
        done.pop().ok_or(Error::Malformed)
    }

    /// The flat term.
    pub fn to_term(&self, meter: &mut Meter) -> Result<Term> {
        meter.spend(Limit::Nodes.admit(self.0.size.into())?)?;
        meter.reserve(4 * self.size())?;
        let mut builder = Builder::with_capacity(self.size());
        for tree in self.subtrees() {
            if tree.children().len() != tree.node().arity() {
                return Err(Error::Malformed);
            }
            builder.push(tree.node())?;
        }
        builder.finish()
    }

    /// The first `nodes` nodes as a term, with the label of each. What is cut off becomes an
    /// [`Tree::ellipsis`].
    pub fn excerpt(&self, nodes: usize) -> Result<(Term, Vec<Option<u32>>)> {
        let (mut builder, mut labels, mut pending) = (Builder::default(), Vec::new(), vec![self]);
        while let Some(tree) = pending.pop() {
            if builder.size() < nodes {
                builder.push(tree.node())?;
                pending.extend(tree.children().iter().rev());
            } else if tree.node().is_substitution() {
                builder.push(Node::Identity)?;
            } else {
                builder.push(Self::ellipsis().node())?;
            }
            labels.resize(builder.size(), tree.label());
        }
        Ok((builder.finish()?, labels))
    }

    /// This tree and all below it, in prefix order.
    #[inline]
    pub fn subtrees(&self) -> impl Iterator<Item = &Tree> {
        let mut pending = SmallVec::<[&Tree; 16]>::from_elem(self, 1);
        std::iter::from_fn(move || {
            let tree = pending.pop()?;
            tree.children().iter().rev().for_each(|child| pending.push(child));
            Some(tree)
        })
    }

    /// The constructor and the children, to match on.
    #[inline]
    pub fn parts(&self) -> (Node, &[Tree]) {
        (self.0.node, &self.0.children)
    }

    /// The constructor.
    #[inline]
    pub fn node(&self) -> Node {
        self.0.node
    }

    /// The children, in the order that [`Node`] documents.
    #[inline]
    pub fn children(&self) -> &[Tree] {
        &self.0.children
    }

    /// The number of nodes, with shared ones counted each time, up to `u32::MAX`.
    pub fn size(&self) -> usize {
        self.0.size as usize
    }

    /// The label from [`Tree::with_labels`].
    pub fn label(&self) -> Option<u32> {
        self.0.label.map(|label| !label.get())
    }

    pub(crate) fn scope(&self) -> u32 {
        self.0.scope
    }

    /// Fails unless the term is well scoped in a context of length `context`.
    pub fn check_scope(&self, context: Level) -> Result<()> {
        self.scope_after(context.0).map(drop)
    }

    /// For a substitution, the length of the context that it leads to.
    fn scope_after(&self, context: u32) -> Result<u32> {
        deeper(|| match self.parts() {
            (Node::Empty, _) => Ok(0),
            (Node::Identity, _) => Ok(context),
            (Node::Weaken, _) => context.checked_sub(1).ok_or(Error::IllScoped),
            (Node::Extend, [rest, term]) => {
                term.scope_after(context).and(rest.scope_after(context)).map(|n| n + 1)
            }
            (Node::Compose | Node::Substitute, [first, second]) => {
                second.scope_after(first.scope_after(context)?)
            }
            (node, children) if self.scope() == EXPLICIT => {
                for (position, child) in children.iter().enumerate() {
                    child.scope_after(context + u32::from(node.binds(position)))?;
                }
                Ok(context)
            }
            _ if self.scope() <= context => Ok(context),
            _ => Err(Error::IllScoped),
        })
    }
}

/// Equality of syntax; labels are ignored.
impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        self.0.same(&other.0)
            || self.size() == other.size()
                && self.node() == other.node()
                && deeper(|| self.children() == other.children())
    }
}

impl Eq for Tree {}
