//! The grammar of commands, and going on after a faulty one.

use super::places::Origin;
use super::resolve::Resolver;
use super::script::{Action, Command, Located, Relation, Script};
use super::terms::{Id, Parser, Spans};
use crate::error::Parsed;
use crate::lexer::Token;
use crate::{Diagnostic, Problem, Source, Span, SyntaxError, habits};
use nbe_core::{Budget, Error, Meter};
use rustc_hash::FxHashSet;

/// Parses the commands of a script one at a time, and keeps none.
pub struct Reader<'a, 's, 'm> {
    script: &'s Script<'a>,
    parser: Parser<'a, 'm>,
    resolver: Resolver<'a>,
    is_spent: bool,
}

impl<'a, 's, 'm> Reader<'a, 's, 'm> {
    /// A reader at the start of a script from [`Script::unread`].
    pub fn new(script: &'s Script<'a>, meter: &'m mut Meter) -> Self {
        let parser = Parser::new(script.source, 0, meter);
        Self { script, parser, resolver: Resolver::default(), is_spent: false }
    }
}

impl Iterator for Reader<'_, '_, '_> {
    type Item = Command;

    /// Of a prelude, it gives only the declarations and the faults.
    fn next(&mut self) -> Option<Command> {
        loop {
            let command = self.read()?;
            let is_question = command.action.is_ok() && command.declares.is_empty();
            if !(is_question && self.script.source.is_in_prelude(command.span)) {
                return Some(command);
            }
        }
    }
}

impl Reader<'_, '_, '_> {
    fn read(&mut self) -> Option<Command> {
        let Self { script, parser, resolver, is_spent } = self;
        while parser.next.0 == Token::End && script.source.is_in_prelude(parser.next.1) {
            parser.restart_at(script.source.file_at(parser.next.1.start).end);
        }
        if *is_spent || parser.next.0 == Token::End {
            return None;
        }
        parser.surface.clear();
        parser.children.clear();
        parser.applications.clear();
        parser.command_start = parser.next.1;
        script.places.note_command(resolver.label, parser.next.1.start);
        let mut names = Spans::new();
        let mut action = command(parser, resolver, &mut names).map_err(|error| *error);
        if let Err(SyntaxError { problem: Problem::Unbound(unbound), help, .. }) = &mut action
            && script.source.slice(parser.command_start) == "def"
            && names.iter().any(|&name| script.source.slice(name) == unbound)
        {
            *help = Some(habits::OWN_NAME.into());
        }
        let mut warnings = Vec::new();
        if !resolver.applied.is_empty() {
            warnings.extend(resolver.applied.iter().min().map(|&start| no_telescope(start)));
            script
                .places
                .note_applied(parser.command_start.start, std::mem::take(&mut resolver.applied));
        }
        while !at_boundary(parser) {
            parser.advance();
        }
        let names = names.into_iter().map(|name| script.source.slice(name));
        let declares = names.inspect(|name| resolver.declare(name)).map(String::from).collect();
        *is_spent = matches!(
            action,
            Err(SyntaxError {
                problem: Problem::Exhausted(Error::OutOfFuel(_) | Error::OutOfMemory(_)),
                ..
            })
        );
        Some(Command { span: parser.command_start.to(parser.last), declares, action, warnings })
    }
}

fn no_telescope(start: u32) -> Diagnostic {
    let message =
        "this applies a family to arguments and binds nothing, as all its names are in scope";
    let help = "help: to bind them again, put `->` or `*` between the groups; to apply it, put the application in parentheses";
    Diagnostic::warning(Span { start, end: start + 1 }, message.into(), vec![help.into()])
}

/// The origin of each node of the command that begins at this byte, which has been parsed before.
pub(super) fn origins(source: &Source, position: u32, applied: FxHashSet<u32>) -> Vec<Origin> {
    let mut meter = Meter::new(Budget::default().with_fuel(u64::MAX / 4).with_memory(u64::MAX / 4));
    let mut resolver = Resolver::default();
    resolver.origins = Some(Vec::new());
    resolver.applied = applied;
    _ = command(&mut Parser::new(source, position, &mut meter), &mut resolver, &mut Spans::new());
    resolver.origins.unwrap_or_default()
}

fn at_boundary(parser: &Parser) -> bool {
    parser.next.0.starts_command() || parser.next.0 == Token::End
}

fn command<'a>(
    parser: &mut Parser<'a, '_>,
    resolver: &mut Resolver<'a>,
    declares: &mut Spans,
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
            if keyword == Token::Normalise && at_boundary(parser) {
                return Ok(Action::Evaluate { term: resolver.resolve(parser, term)? });
            }
            match (keyword, at_type(parser, resolver, [term])?) {
                (Token::Reject, ([term], ty)) => Action::Reject { term, ty },
                (_, ([term], ty)) => Action::Normalise { term, ty },
            }
        }
    })
}

/// Reads the closing `: A` or `: Type`, and resolves it together with `terms`.
fn at_type<'a, const N: usize>(
    parser: &mut Parser<'a, '_>,
    resolver: &mut Resolver<'a>,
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
