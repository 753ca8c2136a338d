//! The law of graphs: they mean the oracle's tree, however their binders are named.

use crate::paper::cases::text::untyped_names;
use crate::paper::cases::trees::{Edit, tree};
use nbe_backends::experiments::{Naming, normalise_shared_by};
use nbe_backends::normalise_shared;
use nbe_core::{Meter, Node, Result, Term, Tree};
use nbe_syntax::{Source, parse_lam};

/// What is wrong with a graph of `term`, whose normal form is `normal`.
pub(super) fn fault(term: &Term, normal: &Term, meter: &mut Meter) -> Result<Option<&'static str>> {
    let (names, same) = (untyped_names(term), normalise_shared(normal, meter)?);
    // The last variable becomes its neighbour, which leaves a normal form.
    let neighbour = |variable: &Tree, _| {
        if let Node::Var(index) = variable.node() { Some(Tree::var(index.0 ^ 1)) } else { None }
    };
    let other = tree(normal)
        .edited(normal.size() - 1, neighbour)
        .map(|other| normalise_shared(&other.term(), meter))
        .transpose()?;
    for naming in [Naming::AboveHighest, Naming::Levels, Naming::Fresh] {
        let graph = normalise_shared_by(naming, term, meter)?;
        if graph.unfold(meter)? != *normal {
            return Ok(Some("gave a graph that unfolds to another tree"));
        }
        if !graph.equals(&same, meter)?
            || other.as_ref().map_or(Ok(false), |other| graph.equals(other, meter))?
        {
            return Ok(Some("gave a graph that compares wrongly with another"));
        }
        let source = Source::decode("", names.show_shared(&graph, meter)?).ok();
        let parsed =
            source.and_then(|source| parse_lam(&source, &mut Meter::default()).pop()?.ok());
        let Some(parsed) = parsed else {
            return Ok(Some("gave a graph whose text does not parse"));
        };
        if nbe_backends::oracle().start().normalise_untyped(&parsed.over(&names)?, meter)?
            != *normal
        {
            return Ok(Some("gave a graph whose text has another normal form"));
        }
    }
    Ok(None)
}
