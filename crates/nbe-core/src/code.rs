//! Syntax as the checker and `glued` read it: many terms in one array, eight bytes a node.
//!
//! Nodes stand in prefix order, and each knows where its subterm ends. A use of the context is a
//! *global*, which is a level and so means the same everywhere. Only *locals* are de Bruijn indices.

use crate::{
    Error, Generation, Index, Level, Limit, Meter, Node, Result, Term, Tree, deeper, deeper_at,
};
use std::collections::BTreeMap;

/// The place of a node in a [`Code`], which stands for the subterm that begins there. It lasts until
/// the code is truncated below it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct At(u32, Generation);

impl At {
    /// The first child.
    #[inline(always)]
    pub fn first(self) -> Self {
        Self(self.0 + 1, self.1)
    }

    /// A position in a table that runs beside the code.
    #[inline]
    pub fn position(self) -> usize {
        self.0 as usize
    }
}

/// One node, with its variables told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A variable of the context.
    Global(Level),
    /// Any other node. A variable is a local.
    Node(Node),
}

/// How many variables of each kind a term may use.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    /// The length of the context.
    pub globals: Level,
    /// The binders that have been entered on top of it.
    pub locals: u32,
}

impl Scope {
    /// The number of all its variables.
    #[inline]
    pub fn length(self) -> Level {
        Level(self.globals.0 + self.locals)
    }
}

impl From<Level> for Scope {
    #[inline]
    fn from(globals: Level) -> Self {
        Self { globals, locals: 0 }
    }
}

/// A packed node has five bits for its constructor. A variable has the first of these, and no node the second.
const LOCAL: u32 = 0;
const GLOBAL: u32 = 31;
const TAG_BITS: u32 = 5;

#[derive(Clone, Copy)]
struct Stored {
    word: u32,
    end: u32,
    generation: Generation,
}

/// A store of terms with no explicit substitutions, which grows and shrinks at its end.
#[derive(Default)]
pub struct Code {
    nodes: Vec<Stored>,
    /// From each of these places on, labels count up from the one given, or there are none.
    labels: Vec<(At, Option<u32>)>,
    /// For a `where`, the content type that the checker has put in place of its first child.
    contents: BTreeMap<At, At>,
    has_singletons: bool,
    generation: Generation,
    has_trivial_types: bool,
}

impl Code {
    /// Appends a term, whose nodes are labelled from `first_label` on.
    pub fn load(
        &mut self,
        term: &Term,
        first_label: Option<u32>,
        scope: Scope,
        meter: &mut Meter,
    ) -> Result<At> {
        if term.packed().contains(&Node::Substitute.pack()?) {
            return self.load_tree(&Tree::from_term(term, meter)?, scope, meter);
        }
        let at = self.append(term.packed(), scope, meter)?;
        self.label_from(at, first_label);
        Ok(at)
    }

    /// Appends a tree with its labels. Explicit substitutions are carried out.
    pub fn load_tree(&mut self, term: &Tree, scope: Scope, meter: &mut Meter) -> Result<At> {
        term.check_scope(scope.length())?;
        let term = term.carry_out(meter)?;
        meter.spend(Limit::Nodes.admit(term.size() as u64)?)?;
        meter.reserve(4 * term.size())?;
        let word = |part: &Tree| match part.children().len() == part.node().arity() {
            true if !part.node().is_substitution() => part.node().pack(),
            _ => Err(Error::Malformed),
        };
        let words = term.subtrees().map(word).collect::<Result<Vec<_>>>()?;
        let at = self.append(&words, scope, meter)?;
        for (part, position) in term.subtrees().zip(at.0..) {
            self.label_from(At(position, at.1), part.label());
        }
        Ok(at)
    }

    fn label_from(&mut self, at: At, label: Option<u32>) {
        if self.label(at) != label {
            self.labels.push((at, label));
        }
    }

    fn append(&mut self, words: &[u32], scope: Scope, meter: &mut Meter) -> Result<At> {
        let start = self.nodes.len();
        Limit::Arena.admit((start + words.len()) as u64)?;
        meter.spend(words.len() as u32)?;
        meter.reserve(8 * words.len())?;
        meter.make_room(&mut self.nodes, words.len())?;
        let generation = self.generation;
        self.nodes.extend(words.iter().map(|&word| Stored { word, end: 0, generation }));
        match self.survey(start, scope.globals, scope.locals, 0) {
            Some(_) => Ok(At(start as u32, generation)),
            None => {
                self.nodes.truncate(start);
                Err(Error::IllScoped)
            }
        }
    }

    /// Notes where a new subterm and its parts end, and turns each use of the context into a global. Gives its
    /// end, unless it is ill scoped.
    #[inline(always)]
    fn survey(&mut self, at: usize, globals: Level, locals: u32, depth: u32) -> Option<usize> {
        let stored = &mut self.nodes[at];
        if stored.word % (1 << TAG_BITS) != LOCAL {
            return deeper_at(depth, || self.survey_children(at, globals, locals, depth + 1));
        }
        if let Some(free) = (stored.word >> TAG_BITS).checked_sub(locals) {
            let level =
                globals.0.checked_sub(free + 1).filter(|&level| level <= Limit::Index.value())?;
            stored.word = level << TAG_BITS | GLOBAL;
        }
        stored.end = at as u32 + 1;
        Some(at + 1)
    }

    fn survey_children(
        &mut self,
        at: usize,
        globals: Level,
        locals: u32,
        depth: u32,
    ) -> Option<usize> {
        let mut end = at + 1;
        match Node::unpack(self.nodes[at].word) {
            Node::Apply => {
                end = self.survey(end, globals, locals, depth)?;
                end = self.survey(end, globals, locals, depth)?;
            }
            node => {
                self.has_singletons |= matches!(node, Node::Singleton);
                self.has_trivial_types |=
                    matches!(node, Node::Singleton | Node::Prf | Node::Enum(0 | 1));
                for child in 0..node.arity() {
                    end =
                        self.survey(end, globals, locals + u32::from(node.binds(child)), depth)?;
                }
            }
        }
        self.nodes[at].end = end as u32;
        Some(end)
    }

    /// Where the next term will go.
    #[inline]
    pub fn top(&self) -> At {
        At(self.nodes.len() as u32, self.generation)
    }

    /// Drops the terms from this place on.
    pub fn truncate(&mut self, top: At) {
        self.nodes.truncate(top.position());
        self.generation.advance();
        while self.labels.pop_if(|(at, _)| *at >= top).is_some() {}
        while self
            .contents
            .last_entry()
            .filter(|entry| *entry.key() >= top)
            .map(|entry| entry.remove())
            .is_some()
        {}
    }

    /// Whether any term so far has had a singleton type in it.
    #[inline]
    pub fn has_singletons(&self) -> bool {
        self.has_singletons
    }

    /// Whether any has had a type whose terms are all equal. Until then, equality ignores types.
    #[inline]
    pub fn has_trivial_types(&self) -> bool {
        self.has_trivial_types
    }

    #[inline(always)]
    fn stored(&self, at: At) -> Stored {
        let stored = self.nodes[at.position()];
        at.1.must_be(stored.generation);
        stored
    }

    /// The node at a place.
    #[inline(always)]
    pub fn form(&self, at: At) -> Form {
        match self.stored(at).word {
            word if word % (1 << TAG_BITS) == GLOBAL => Form::Global(Level(word >> TAG_BITS)),
            word => Form::Node(Node::unpack(word)),
        }
    }

    /// The index, if the node is a local.
    #[inline(always)]
    pub fn local(&self, at: At) -> Option<Index> {
        let word = self.stored(at).word;
        (word % (1 << TAG_BITS) == LOCAL).then_some(Index(word >> TAG_BITS))
    }

    /// Whether two places hold one node, whatever their children are.
    #[inline(always)]
    pub fn has_same_node(&self, left: At, right: At) -> bool {
        self.stored(left).word == self.stored(right).word
    }

    /// What follows a subterm: its next sibling, if it has one.
    #[inline(always)]
    pub fn end(&self, at: At) -> At {
        At(self.stored(at).end, at.1)
    }

    /// The number of nodes in a subterm.
    #[inline]
    pub fn size(&self, at: At) -> u32 {
        self.end(at).0 - at.0
    }

    /// The places of a subterm, in prefix order.
    pub fn places(&self, at: At) -> impl DoubleEndedIterator<Item = At> + use<> {
        (at.0..self.end(at).0).map(move |position| At(position, at.1))
    }

    /// The first `N` children, as they were written.
    #[inline(always)]
    pub fn parts<const N: usize>(&self, at: At) -> [At; N] {
        let mut parts = [at.first(); N];
        for child in 1..N {
            parts[child] = self.end(parts[child - 1]);
        }
        parts
    }

    /// All the children, with the content type of a `where` as it was filled in.
    pub fn children(&self, at: At) -> impl Iterator<Item = At> {
        let end = self.end(at);
        let within = move |child: At| (child < end).then_some(child);
        std::iter::successors(within(at.first()), move |&child| within(self.end(child)))
            .map(move |child| if child == at.first() { self.content(at) } else { child })
    }

    /// The content type of a `where`, and the first child of any other node.
    #[inline]
    pub fn content(&self, opening: At) -> At {
        self.contents.get(&opening).copied().unwrap_or(opening.first())
    }

    /// Gives a `where` the content type of its proof, which was loaded after it.
    pub fn fill_in(&mut self, opening: At, content: At) {
        self.contents.insert(opening, content);
    }

    /// The label that a node was loaded with.
    pub fn label(&self, at: At) -> Option<u32> {
        let run = self.labels.partition_point(|(start, _)| *start <= at).checked_sub(1)?;
        let (start, first) = self.labels[run];
        first?.checked_add(at.0 - start.0)
    }

    /// The node at a place as a tree in a scope of this length, over what `child` makes of each child
    /// in its own scope.
    pub fn layer(&self, at: At, length: Level, mut child: impl FnMut(At, Level) -> Tree) -> Tree {
        let node = match self.form(at) {
            Form::Global(level) => Node::Var(Index(length.0 - level.0 - 1)),
            Form::Node(node) => node,
        };
        let children = self.children(at).enumerate().map(|(number, part)| {
            deeper(|| child(part, if node.binds(number) { length.next() } else { length }))
        });
        match (self.label(at), node.arity()) {
            (None, 0) => Tree::leaf(node),
            (label, _) => Tree::labelled(node, children.collect(), label),
        }
    }

    /// A subterm as a tree, in a scope of this length.
    pub fn tree(&self, at: At, length: Level) -> Tree {
        self.layer(at, length, |child, length| self.tree(child, length))
    }
}
