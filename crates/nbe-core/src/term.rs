//! Terms as flat arrays of 32-bit nodes in prefix order.
//!
//! Normal forms reach tens of millions of nodes and are as deep as they are long. An array is
//! compared, hashed, cloned, serialised and dropped with no recursion. The invariant: the nodes form
//! exactly one term, and no `Suc` stands on a numeral, so that equal terms are equal arrays.

use crate::{Error, Index, Limit, Node, Result};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A term in de Bruijn notation: its [`Node`]s in prefix order.
///
/// In JSON it is `{"format": 1, "nodes": [...]}`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Term(Vec<u32>);

impl Term {
    /// The term with these nodes in prefix order.
    pub fn from_nodes(nodes: impl IntoIterator<Item = Node>) -> Result<Self> {
        let mut builder = Builder::default();
        nodes.into_iter().try_for_each(|node| builder.push(node))?;
        builder.finish()
    }

    /// Takes packed nodes on trust, for a backend that cannot afford a second pass over its output.
    pub fn from_packed(words: Vec<u32>) -> Self {
        Self(words)
    }

    /// The packed nodes.
    pub fn packed(&self) -> &[u32] {
        &self.0
    }

    /// The nodes in prefix order.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + ExactSizeIterator + Clone {
        self.0.iter().map(|&word| Node::unpack(word))
    }

    /// The nodes in prefix order, each with the number of binders above it.
    pub fn nodes_with_depth(&self) -> impl Iterator<Item = (Node, u32)> {
        let mut pending = Vec::new();
        self.nodes().map(move |node| {
            let depth = pending.pop().unwrap_or(0);
            pending.extend((0..node.arity()).rev().map(|i| depth + u32::from(node.binds(i))));
            (node, depth)
        })
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// The length of the shortest context of an untyped term; an error if it has a typed construct.
    pub fn untyped_scope(&self) -> Result<u32> {
        self.nodes_with_depth().try_fold(0, |scope, (node, depth)| match node {
            Node::Var(Index(index)) => Ok(scope.max((index + 1).saturating_sub(depth))),
            Node::Lambda | Node::Apply => Ok(scope),
            _ => Err(crate::Expected::Untyped.into()),
        })
    }

    /// This term under so many lambdas, which bind its innermost free variables.
    pub fn under_lambdas(&self, count: u32) -> Result<Self> {
        Self::from_nodes((0..count).map(|_| Node::Lambda).chain(self.nodes()))
    }

    /// This term with another index for each free variable. It must have no explicit substitutions.
    pub fn renumbered(mut self, mut new: impl FnMut(Index) -> Result<Index>) -> Result<Self> {
        let mut pending = Vec::new();
        for word in &mut self.0 {
            let (node, depth) = (Node::unpack(*word), pending.pop().unwrap_or(0));
            if let Node::Var(Index(index)) = node
                && let Some(free) = index.checked_sub(depth)
            {
                *word = Node::Var(Index(new(Index(free))?.0 + depth)).pack()?;
            }
            pending.extend((0..node.arity()).rev().map(|i| depth + u32::from(node.binds(i))));
        }
        Ok(self)
    }

    /// A hash that is the same on every machine and in every release: FNV-1a over 32-bit nodes.
    pub fn fingerprint(&self) -> u64 {
        let mix = |hash: u64, &word: &u32| (hash ^ u64::from(word)).wrapping_mul(0x100_0000_01b3);
        self.0.iter().fold(0xcbf2_9ce4_8422_2325, mix)
    }

    fn check_sorts(&self) -> Result<()> {
        let mut pending = vec![false];
        for node in self.nodes() {
            if pending.pop() != Some(node.is_substitution()) {
                return Err(Error::Malformed);
            }
            pending.extend((0..node.arity()).rev().map(|child| node.takes_substitution(child)));
        }
        Ok(())
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.nodes()).finish()
    }
}

/// Collects the nodes of a [`Term`] in prefix order: what a readback writes to.
#[derive(Debug, Default)]
pub struct Builder {
    words: Vec<u32>,
    /// Subterms announced and not yet begun, less one.
    open: i64,
    explicit: bool,
}

impl Builder {
    pub(crate) fn with_capacity(nodes: usize) -> Self {
        Self { words: Vec::with_capacity(nodes), ..Self::default() }
    }

    /// Appends a node. A numeral swallows the `Suc`s just before it.
    #[inline(always)]
    pub fn push(&mut self, mut node: Node) -> Result<()> {
        if self.open < 0 {
            return Err(Error::Malformed);
        }
        Limit::Nodes.admit(self.words.len() as u64 + 1)?;
        if let Node::Numeral(value) = &mut node {
            let suc = Node::Suc.pack()?;
            while self.words.pop_if(|word| *word == suc).is_some() {
                *value = value.saturating_add(1);
            }
        }
        self.words.push(node.pack()?);
        self.open += node.arity() as i64 - 1;
        self.explicit |= node == Node::Substitute || node.is_substitution();
        Ok(())
    }

    /// The number of nodes so far.
    pub fn size(&self) -> usize {
        self.words.len()
    }

    /// The term, if the nodes form exactly one.
    pub fn finish(self) -> Result<Term> {
        if self.open >= 0 {
            return Err(Error::Malformed);
        }
        let term = Term(self.words);
        if self.explicit {
            term.check_sorts()?;
        }
        Ok(term)
    }
}

const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Record<N> {
    format: u32,
    nodes: N,
}

struct Nodes<'a>(&'a Term);

impl Serialize for Nodes<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.nodes())
    }
}

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Record { format: FORMAT, nodes: Nodes(self) }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Record { format, nodes } = Record::<Vec<Node>>::deserialize(deserializer)?;
        if format != FORMAT {
            let message = format!("the term has format {format}; this release reads {FORMAT}");
            return Err(de::Error::custom(message));
        }
        Self::from_nodes(nodes).map_err(de::Error::custom)
    }
}
