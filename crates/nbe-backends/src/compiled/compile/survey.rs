//! One pass over a flat term, so that the compiler can step over a subterm.

use nbe_core::{Error, Index, Node, Result, Term};
use smallvec::SmallVec;

/// The end of each subterm, and the length of context needed unless there is a substitution.
pub(super) fn survey(term: &Term, typed: bool) -> Result<(Vec<u32>, Option<u32>)> {
    let (mut ends, mut scopes) = (vec![0; term.size()], SmallVec::<[u32; 32]>::new());
    let mut explicit = false;
    for (at, node) in term.nodes().enumerate().rev() {
        let mut scope = match node {
            Node::Var(Index(index)) => index + 1,
            Node::Lambda | Node::Apply => 0,
            _ if typed => 0,
            _ => return Err(nbe_core::Expected::Untyped.into()),
        };
        // Packed nodes are taken on trust elsewhere, but the inner loop relies on their limits.
        node.pack()?;
        explicit |= node == Node::Substitute;
        let mut end = at + 1;
        for child in 0..node.arity() {
            scope = scope.max(
                scopes.pop().ok_or(Error::Malformed)?.saturating_sub(node.binds(child).into()),
            );
            end = ends[end] as usize;
        }
        ends[at] = end as u32;
        scopes.push(scope);
    }
    let scope = scopes.pop().ok_or(Error::Malformed)?;
    Ok((ends, (!explicit).then_some(scope)))
}
