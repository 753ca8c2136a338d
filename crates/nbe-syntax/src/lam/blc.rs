//! Binary lambda calculus, written with the characters `0` and `1`: `00` is a lambda, `01` an application,
//! and `i + 1` ones and a zero the index `i`.

use super::tokens::Tokens;
use crate::error::Parsed;
use crate::lexer::Token;
use crate::{Language, Names, Problem, Source, Span, SyntaxError};
use nbe_core::{Builder, Index, Meter, Node, Term};

/// The one term of the file, its free variables and its place. Spaces and comments may stand between bits.
pub(super) fn parse(source: &Source, meter: &mut Meter) -> Parsed<(Term, Names, Span)> {
    let mut tokens = Tokens::new(source, source.file_at(u32::MAX));
    let (start, mut builder) = (tokens.next.1, Builder::default());
    // The subterms still to come, and the bits of the node being read.
    let (mut open, mut ones, mut after_zero) = (1, 0, false);
    while tokens.next.0 != Token::End {
        let word = tokens.next.1;
        for (offset, character) in source.slice(word).char_indices() {
            let span = Span {
                start: word.start + offset as u32,
                end: word.start + (offset + character.len_utf8()) as u32,
            };
            let node = match (character, after_zero) {
                ('0' | '1', _) if open == 0 => {
                    let problem = Problem::Unexpected {
                        expected: "the end of the file",
                        found: "more bits".into(),
                    };
                    let help =
                        "the term is complete before this; bits that are its input are not read";
                    return Err(Box::new(SyntaxError { span, problem, help: Some(help.into()) }));
                }
                ('0', true) => Node::Lambda,
                ('1', true) => Node::Apply,
                ('0', false) if ones > 0 => Node::Var(Index(ones - 1)),
                ('0' | '1', false) => {
                    (ones, after_zero) = (ones + u32::from(character == '1'), character == '0');
                    continue;
                }
                _ => {
                    return Err(SyntaxError::unexpected(
                        source,
                        Language::Untyped,
                        span,
                        (Token::Unknown, span),
                        "`0` or `1`",
                    ));
                }
            };
            meter
                .spend(1)
                .and(builder.push(node))
                .map_err(|error| SyntaxError::exhausted(span, error))?;
            (open, ones, after_zero) = (open + node.arity() - 1, 0, false);
        }
        tokens.advance();
    }
    let span = start.to(tokens.last);
    let cut_short = |_| {
        SyntaxError::unexpected(source, Language::Untyped, tokens.next.1, tokens.next, "more bits")
    };
    let term = builder.finish().map_err(cut_short)?;
    let free = term.untyped_scope().and_then(|free| meter.spend(8 * free).map(|()| free));
    let free = free.map_err(|error| SyntaxError::exhausted(span, error))?;
    Ok((term, (0..free).rev().map(|index| format!("free{index}")).collect(), span))
}
