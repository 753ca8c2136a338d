//! Terms with names, flat and in prefix order, and the ways to and from indices.

use nbe_core::{Index, Node, Term};
use std::collections::HashMap;

/// A node. A binder has the name that it binds, and a variable the name that it uses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    /// The index of a variable counts only if it has no name.
    pub node: Node,
    /// `None` all through a term that keeps its indices.
    pub name: Option<String>,
}

/// One whole term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Named(pub Vec<Word>);

impl Word {
    /// A use of this name.
    pub fn variable(name: &str) -> Self {
        Self { node: Node::Var(Index(0)), name: Some(name.into()) }
    }

    /// Whether a node binds a name in one of its children.
    pub fn is_binder(node: Node) -> bool {
        (0..3).any(|child| node.binds(child))
    }
}

/// What a walk through a term meets. Each has the position of a node.
#[derive(Clone, Copy)]
enum Event {
    /// The node itself.
    Node(usize),
    /// The start of the child in which it binds a name.
    Enter(usize),
    /// The end of that child.
    Leave(usize),
}

/// Walks through the nodes of one term.
fn walk(nodes: impl IntoIterator<Item = Node>, mut visit: impl FnMut(Event)) {
    // `None` stands for a child that is still to come.
    let mut pending: Vec<Option<Event>> = Vec::new();
    for (position, node) in nodes.into_iter().enumerate() {
        visit(Event::Node(position));
        for child in (0..node.arity()).rev() {
            pending.extend(node.binds(child).then_some(Some(Event::Leave(position))));
            pending.push(None);
            pending.extend(node.binds(child).then_some(Some(Event::Enter(position))));
        }
        while let Some(Some(event)) = pending.pop() {
            visit(event);
        }
    }
}

impl Named {
    /// The term as it is, with its indices.
    pub fn nameless(term: &Term) -> Self {
        Self(term.nodes().map(|node| Word { node, name: None }).collect())
    }

    /// Names a term that has no explicit substitutions. `scope` names its free variables, outermost first, and `binder`
    /// is asked for each binder, with its position and the names that are in scope there.
    pub fn new(
        term: &Term,
        scope: &[String],
        mut binder: impl FnMut(usize, &[String]) -> String,
    ) -> Self {
        let Self(mut words) = Self::nameless(term);
        let mut scope = scope.to_vec();
        walk(term.nodes(), |event| match event {
            Event::Node(position) => {
                if let Node::Var(Index(index)) = words[position].node
                    && let Some(name) = scope.iter().nth_back(index as usize)
                {
                    words[position] = Word::variable(name);
                }
            }
            Event::Enter(position) => {
                scope.push(binder(position, &scope));
                words[position].name = scope.last().cloned();
            }
            Event::Leave(_) => _ = scope.pop(),
        });
        Self(words)
    }

    /// Each node, or the name of a variable that nothing binds.
    fn resolved<'a>(&'a self, scope: &'a [String]) -> Vec<Result<Node, &'a str>> {
        let mut levels: HashMap<&str, Vec<usize>> = HashMap::new();
        for (level, name) in scope.iter().enumerate() {
            levels.entry(name).or_default().push(level);
        }
        let mut depth = scope.len();
        let mut nodes = Vec::with_capacity(self.0.len());
        let name = |position: usize| self.0[position].name.as_deref().unwrap_or_default();
        walk(self.0.iter().map(|word| word.node), |event| match event {
            Event::Node(position) => nodes.push(match &self.0[position] {
                Word { node: Node::Var(_), name: Some(name) } => levels
                    .get(name.as_str())
                    .and_then(|levels| levels.last())
                    .map(|level| Node::Var(Index((depth - 1 - level) as u32)))
                    .ok_or(name.as_str()),
                word => Ok(word.node),
            }),
            Event::Enter(position) => {
                levels.entry(name(position)).or_default().push(depth);
                depth += 1;
            }
            Event::Leave(position) => {
                levels.entry(name(position)).or_default().pop();
                depth -= 1;
            }
        });
        nodes
    }

    /// The term with indices, in a scope with these names, outermost first.
    pub fn indexed(&self, scope: &[String]) -> Result<Term, String> {
        let nodes: Result<Vec<_>, _> = self.resolved(scope).into_iter().collect();
        let nodes = nodes.map_err(|name| format!("the variable `{name:.30}` is not in scope"))?;
        Term::from_nodes(nodes).map_err(|error| error.to_string())
    }

    /// Each use of a name that it does not bind.
    pub fn free(&self) -> impl Iterator<Item = &str> {
        self.resolved(&[]).into_iter().filter_map(Result::err)
    }

    /// Each name in it, bound or used.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|word| word.name.as_deref())
    }

    /// The position after the subterm that starts here.
    pub fn end(&self, mut position: usize) -> usize {
        let mut open = 1;
        while open > 0 {
            open = open + self.0[position].node.arity() - 1;
            position += 1;
        }
        position
    }

    /// The subterm that starts here.
    pub fn at(&self, position: usize) -> Self {
        Self(self.0[position..self.end(position)].to_vec())
    }

    /// The children of its root.
    pub fn children(&self) -> Vec<Self> {
        let starts = std::iter::successors(Some(1), |&start| {
            (start < self.0.len()).then(|| self.end(start))
        });
        starts.take(self.0[0].node.arity()).map(|start| self.at(start)).collect()
    }
}
