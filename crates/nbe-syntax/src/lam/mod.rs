//! Untyped files, in three dialects. Nothing recurses, so a term may be as deep as it is long.
//!
//! `tokens` and `parser` read text into `parts`, and `library` links each term with the definitions that it needs. `slips`
//! warns of what the author cannot have meant. `blc` reads binary lambda calculus.

mod blc;
mod library;
mod parser;
mod parts;
mod slips;
mod tokens;

use crate::{Diagnostic, Dialect, Names, Problem, Shown, Source, Span, SyntaxError};
use library::{Library, Piece};
use nbe_core::{Index, Meter, Node, Term};
use slips::Slips;
use std::collections::VecDeque;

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
    /// One for each free variable that looks like a slip. The first term also has those about the file's comments.
    pub warnings: Vec<Diagnostic>,
}

impl Untyped {
    /// Prints a term over the same free variables, such as the normal form.
    pub fn show<'a>(&'a self, term: &'a Term) -> Shown<'a> {
        self.free.show(term).untyped()
    }

    /// The term, with its free variables numbered as in `free`. Any others that it has come after those.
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
/// line that is not indented. A file of definitions alone has no terms.
pub fn parse_lam(source: &Source, meter: &mut Meter) -> Vec<Result<Untyped, SyntaxError>> {
    let (mut file, mut terms) = (LamFile::parse(source, meter), Vec::new());
    while let Some(term) = file.next_term(meter) {
        if matches!(term, Err(SyntaxError { problem: Problem::Exhausted(_), .. })) {
            return vec![term];
        }
        terms.push(term);
    }
    if let Some(first) = terms.iter_mut().flatten().next() {
        first.warnings.extend_from_slice(file.warnings());
    }
    terms
}

/// An untyped file that has been parsed. Its terms are linked with their definitions one at a time, so that many uses of one
/// library are never held at once.
pub struct LamFile<'a> {
    terms: VecDeque<Result<Unlinked<'a>, SyntaxError>>,
    library: Library<'a>,
    slips: Slips<'a>,
}

enum Unlinked<'a> {
    Text(Piece<'a>),
    Binary(Box<Untyped>),
}

impl<'a> LamFile<'a> {
    /// Parses the preludes and the file.
    pub fn parse(source: &'a Source, meter: &mut Meter) -> Self {
        let only = |term| Self {
            terms: [term].into(),
            library: Library::default(),
            slips: Slips::new(source),
        };
        if source.dialect() == Dialect::Blc {
            let read = |(term, free, span)| {
                Unlinked::Binary(Box::new(Untyped { term, free, span, warnings: Vec::new() }))
            };
            return only(blc::parse(source, meter).map(read).map_err(|error| *error));
        }
        match parser::parse(source, meter) {
            Ok(parser::Contents { terms, library, slips }) => Self {
                terms: terms.into_iter().map(|term| term.map(Unlinked::Text)).collect(),
                library,
                slips,
            },
            Err(error) => only(Err(*error)),
        }
    }

    /// Those that belong to no term.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.slips.of_comments
    }

    /// The place of each term that is still to come, or its fault.
    pub fn places(&self) -> impl ExactSizeIterator<Item = Result<Span, &SyntaxError>> {
        self.terms.iter().map(|term| match term {
            Ok(Unlinked::Text(piece)) => Ok(piece.span),
            Ok(Unlinked::Binary(term)) => Ok(term.span),
            Err(error) => Err(error),
        })
    }

    /// The next term or fault. The meter pays for each node of the term and of its definitions.
    pub fn next_term(&mut self, meter: &mut Meter) -> Option<Result<Untyped, SyntaxError>> {
        Some(self.terms.pop_front()?.and_then(|term| match term {
            Unlinked::Binary(term) => Ok(*term),
            Unlinked::Text(piece @ Piece { span, .. }) => {
                let library::Linked { term, free, uses } = self
                    .library
                    .link(&piece, meter)
                    .map_err(|error| *SyntaxError::exhausted(span, error))?;
                Ok(Untyped { term, free, span, warnings: self.slips.warnings(&uses, span) })
            }
        }))
    }
}
