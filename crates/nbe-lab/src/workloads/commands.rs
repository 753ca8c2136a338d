//! A `.tt` file as trees, to be changed and printed again.

use super::program::meter;
use nbe_core::{Result, Tree};
use nbe_syntax::{Action, Located, Names, Relation, Script};

/// One command. Its terms are in the context of the declarations before it.
#[derive(Clone)]
pub(crate) struct Line {
    pub kind: Kind,
    /// `None` is the word `Type`.
    pub ty: Option<Tree>,
    /// The value of a definition, the term of a command, or the sides of an assertion.
    pub terms: Vec<Tree>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Kind {
    Declare(String),
    Normalise,
    Assert(Relation),
    Reject,
}

impl Line {
    pub fn is_declaration(&self) -> bool {
        matches!(self.kind, Kind::Declare(_))
    }

    pub fn trees(&mut self) -> impl Iterator<Item = &mut Tree> {
        self.ty.iter_mut().chain(&mut self.terms)
    }

    /// Its text, in a context with these names.
    pub fn show(&self, names: &Names) -> Result<String> {
        let show = |tree: &Tree| Ok(names.show(&tree.to_term(&mut meter())?).to_string());
        let ty = self.ty.as_ref().map_or(Ok("Type".into()), show)?;
        let terms = self.terms.iter().map(show).collect::<Result<Vec<_>>>()?;
        Ok(match &self.kind {
            Kind::Declare(name) if terms.is_empty() => format!("assume {name} : {ty}\n"),
            Kind::Declare(name) => format!("def {name} : {ty} = {}\n", terms.concat()),
            Kind::Normalise => format!("normalise {} : {ty}\n", terms.concat()),
            Kind::Reject => format!("reject {} : {ty}\n", terms.concat()),
            Kind::Assert(Relation::Equal) => format!("assert {} : {ty}\n", terms.join(" = ")),
            Kind::Assert(Relation::Unequal) => format!("assert {} : {ty}\n", terms.join(" != ")),
            Kind::Assert(_) => format!("assert {} : {ty}\n", terms.join(" ~> ")),
        })
    }
}

/// The commands that parse, with one for each name that is assumed.
pub(crate) fn lines(script: &Script) -> Result<Vec<Line>> {
    let (mut lines, meter) = (Vec::new(), &mut meter());
    for command in script.commands() {
        let declare = |position: usize| Kind::Declare(command.declares[position].clone());
        let (kind, ty, terms): (_, _, Vec<&Located>) = match &command.action {
            Ok(Action::Assume { ty }) => {
                for position in 0..command.declares.len() {
                    let ty = Some(ty.tree(meter)?.shift(position as u32, meter)?);
                    lines.push(Line { kind: declare(position), ty, terms: Vec::new() });
                }
                continue;
            }
            Ok(Action::Define { ty, value }) => (declare(0), Some(ty), vec![value]),
            Ok(Action::Normalise { term, ty }) => (Kind::Normalise, ty.as_ref(), vec![term]),
            Ok(Action::Reject { term, ty }) => (Kind::Reject, ty.as_ref(), vec![term]),
            Ok(Action::Assert { left, relation, right, ty }) => {
                (Kind::Assert(*relation), ty.as_ref(), vec![left, right])
            }
            _ => continue,
        };
        let mut tree = |term: &Located| Tree::from_term(term.term(), meter);
        let (ty, terms) =
            (ty.map(&mut tree).transpose()?, terms.into_iter().map(tree).collect::<Result<_>>()?);
        lines.push(Line { kind, ty, terms });
    }
    Ok(lines)
}

pub(crate) fn text(lines: &[Line]) -> Result<String> {
    let (mut names, mut text) = (Names::default(), String::new());
    for line in lines {
        text += &line.show(&names)?;
        if let Kind::Declare(name) = &line.kind {
            names.push(name);
        }
    }
    Ok(text)
}
