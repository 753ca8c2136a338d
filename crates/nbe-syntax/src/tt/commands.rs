//! The grammar of commands, and going on after a faulty one.

use super::resolve::Resolver;
use super::terms::{Id, Parser};
use super::{Action, Command, Located, Origin, Relation};
use crate::error::Parsed;
use crate::lexer::Token;
use crate::{Problem, Source, Span, SyntaxError};
use nbe_core::{Error, Meter};

pub(super) fn parse(source: &Source, meter: &mut Meter) -> (Vec<Command>, Vec<Origin>) {
    let (mut parser, mut resolver) = (Parser::new(source, meter), Resolver::default());
    let mut commands = Vec::new();
    while parser.next.0 != Token::End {
        parser.surface.clear();
        parser.command_start = parser.next.1;
        let mut names = Vec::new();
        let action = command(&mut parser, &mut resolver, &mut names).map_err(|error| *error);
        while !at_boundary(&parser) {
            parser.advance();
        }
        let declares: Vec<String> = names.iter().map(|&name| source.slice(name).into()).collect();
        declares.iter().for_each(|name| resolver.globals.push(name));
        let is_spent = matches!(
            action,
            Err(SyntaxError {
                problem: Problem::Exhausted(Error::OutOfFuel(_) | Error::OutOfMemory(_)),
                ..
            })
        );
        commands.push(Command { span: parser.command_start.to(parser.last), declares, action });
        if is_spent {
            break;
        }
    }
    (commands, resolver.origins)
}

fn at_boundary(parser: &Parser) -> bool {
    parser.next.0.starts_command() || parser.next.0 == Token::End
}

fn command(
    parser: &mut Parser,
    resolver: &mut Resolver,
    declares: &mut Vec<Span>,
) -> Parsed<Action> {
    let keyword = parser.next.0;
    if !keyword.starts_command() {
        return Err(parser.unexpected("`assume`, `def`, `normalise`, `assert` or `reject`"));
    }
    parser.advance();
    Ok(match keyword {
        Token::Assume => {
            *declares = parser.names()?;
            let ty = parser.after(Token::Colon, "`:`")?;
            end(parser)?;
            Action::Assume { ty: resolver.resolve(parser, ty)? }
        }
        Token::Def => {
            declares.push(parser.expect(Token::Name, "a name")?);
            let ty = parser.after(Token::Colon, "`:`")?;
            let value = parser.after(Token::Equals, "`=`")?;
            end(parser)?;
            Action::Define {
                ty: resolver.resolve(parser, ty)?,
                value: resolver.resolve(parser, value)?,
            }
        }
        Token::Assert => {
            let left = parser.term()?;
            let relation = match parser.next.0 {
                Token::Equals => Relation::Equal,
                Token::Differs => Relation::Unequal,
                Token::Yields => Relation::NormalisesTo,
                _ => return Err(parser.unexpected("`=`, `!=` or `~>`")),
            };
            parser.advance();
            let right = parser.term()?;
            let ([left, right], ty) = at_type(parser, resolver, [left, right])?;
            Action::Assert { left, relation, right, ty }
        }
        _ => {
            let term = parser.term()?;
            match (keyword, at_type(parser, resolver, [term])?) {
                (Token::Reject, ([term], ty)) => Action::Reject { term, ty },
                (_, ([term], ty)) => Action::Normalise { term, ty },
            }
        }
    })
}

/// Reads the closing `: A` or `: Type`, and resolves it together with `terms`.
fn at_type<const N: usize>(
    parser: &mut Parser,
    resolver: &mut Resolver,
    terms: [Id; N],
) -> Parsed<([Located; N], Option<Located>)> {
    parser.expect(Token::Colon, "`:` and a type")?;
    let ty = if parser.eat(Token::Type) { None } else { Some(parser.term()?) };
    end(parser)?;
    let terms: Vec<_> =
        terms.into_iter().map(|term| resolver.resolve(parser, term)).collect::<Parsed<_>>()?;
    let terms = terms.try_into().expect("one result for each term");
    Ok((terms, ty.map(|ty| resolver.resolve(parser, ty)).transpose()?))
}

fn end(parser: &Parser) -> Parsed<()> {
    if at_boundary(parser) { Ok(()) } else { Err(parser.unexpected("the next command")) }
}
