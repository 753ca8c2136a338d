//! Untyped files, in three dialects. Nothing recurses, so a term may be as deep as it is long.
//!
//! `tokens` and `parser` read text into `parts`, which become a term. `slips` warns of free variables that
//! the author cannot have meant. `blc` reads binary lambda calculus.

mod blc;
mod parser;
mod parts;
mod slips;
mod tokens;

use crate::{Diagnostic, Dialect, Names, Shown, Source, Span, SyntaxError};
use nbe_core::{Index, Meter, Node, Term};

/// One term of a `.lam` file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Untyped {
    /// The term. A `let` has become a redex, and so has each definition that the term uses.
    pub term: Term,
    /// Its free variables.
    pub free: Names,
    /// Its place.
    pub span: Span,
    /// One for each free variable that looks like a slip.
    pub warnings: Vec<Diagnostic>,
}

impl Untyped {
    /// Prints a term over the same free variables, such as the normal form.
    pub fn show<'a>(&'a self, term: &'a Term) -> Shown<'a> {
        self.free.show(term).untyped()
    }

    /// The same term over the variables `free`. Any others that it has come after those.
    #[doc(hidden)]
    pub fn over(&self, free: &Names) -> nbe_core::Result<Term> {
        self.term.clone().renumbered(|own @ Index(index)| {
            let name = &self.free.all()[self.free.level().level_of(own)?.0 as usize];
            Ok(free.index_of(name).unwrap_or(Index(free.level().0 + index)))
        })
    }

    /// Whether this is `term` over the variables `free`, up to the names of bound variables.
    pub fn is(&self, term: &Term, free: &Names) -> bool {
        fn name(names: &Names, index: u32) -> Option<&String> {
            names.all().iter().rev().nth(index as usize)
        }
        self.term.size() == term.size()
            && self.term.nodes_with_depth().zip(term.nodes()).all(|((own, depth), other)| {
                match (own, other) {
                    (Node::Var(Index(own)), Node::Var(Index(other))) if own.min(other) >= depth => {
                        name(&self.free, own - depth) == name(free, other - depth)
                    }
                    _ => own == other,
                }
            })
    }
}

/// Parses every term of an untyped file, in the source's [`Dialect`]. After an error, it goes on at the next
/// line that is not indented.
pub fn parse_lam(source: &Source, meter: &mut Meter) -> Vec<Result<Untyped, SyntaxError>> {
    if source.dialect() == Dialect::Blc {
        let read = |(term, free, span)| Untyped { term, free, span, warnings: Vec::new() };
        return vec![blc::parse(source, meter).map(read).map_err(|error| *error)];
    }
    let (terms, slips) = parser::parse(source, meter);
    if let Some(refusal) = slips.refusal() {
        return vec![Err(refusal)];
    }
    let finish = |parts::Linked { term, free, span, uses }| Untyped {
        warnings: slips.warnings(&uses, span),
        term,
        free,
        span,
    };
    terms.into_iter().map(|term| term.map(finish)).collect()
}
