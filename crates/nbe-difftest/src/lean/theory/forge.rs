//! Lines that begin with `!`. They change what the record of a declaration states.

use super::parse::{Parsed, Parser};
use super::syntax::{Constant, Name, Node, Term, Variable};
use serde_json::{Value, json};

/// Applies one directive, after its `!`, to the constants of a declaration.
pub(super) fn forge(parser: &mut Parser, constants: &mut Vec<Constant>) -> Parsed<()> {
    let name = parser.name()?;
    let place = constants
        .iter()
        .position(|constant| *constant.name == *name)
        .ok_or_else(|| format!("this declares no {name}"))?;
    let constant = &mut constants[place];
    match parser.name()? {
        "omitted" => drop(constants.remove(place)),
        "copied" => {
            let copy = Constant { name: parser.name()?.into(), ..constant.clone() };
            constants.insert(place + 1, copy);
        }
        "named" => constant.name = parser.name()?.into(),
        "levels" => constant.levels = parser.braces(|parser| parser.name().map(Name::from))?,
        "type" => constant.ty = parser.term_after(":=")?,
        "slip" => slip(constant, parser.number()? as usize),
        "rule" => forge_rule(parser, constant)?,
        field => {
            let value = if parser.peek() == ".{" {
                json!(parser.braces(Parser::name)?)
            } else if parser.takes("+") {
                json!(
                    constant.facts.get(field).and_then(Value::as_u64).unwrap_or(0)
                        + u64::from(parser.number()?)
                )
            } else if parser.takes("flipped") {
                json!(constant.facts.get(field) != Some(&json!(true)))
            } else {
                let word = parser.next();
                serde_json::from_str(word).unwrap_or_else(|_| json!(word))
            };
            constant.facts.insert(field.into(), value);
        }
    }
    Ok(())
}

fn forge_rule(parser: &mut Parser, recursor: &mut Constant) -> Parsed<()> {
    let place = parser.number()? as usize;
    let (constructor, fields, value) =
        recursor.rules.get_mut(place).ok_or("there is no such rule")?;
    match parser.next() {
        ":=" => *value = parser.term()?,
        "nfields" => *fields = parser.number()? as usize,
        "ctor" => *constructor = parser.name()?.into(),
        "omitted" => drop(recursor.rules.remove(place)),
        word => return Err(format!("a rule has no {word:?}")),
    }
    Ok(())
}

/// Changes one variable in the type or the rules of a recursor to another that is in scope, with the same type if there is
/// one. The places are counted from the left, and round again.
fn slip(recursor: &mut Constant, number: usize) {
    let mut places = Vec::new();
    recursor.terms().for_each(|term| variables_in(term, &mut Vec::new(), &mut places));
    let candidates = Vec::from_iter(
        places.iter().enumerate().filter_map(|(place, other)| Some((place, other.as_ref()?))),
    );
    let Some(&(wanted, other)) =
        number.checked_rem(candidates.len()).map(|number| &candidates[number])
    else {
        return recursor.ty = Node::Sort(super::syntax::Level::Zero).into();
    };
    let mut seen = 0;
    for term in
        [&mut recursor.ty].into_iter().chain(recursor.rules.iter_mut().map(|rule| &mut rule.2))
    {
        *term = term.replaced(&mut |term| {
            seen += usize::from(matches!(*term.0, Node::Variable(_)));
            (matches!(*term.0, Node::Variable(_)) && seen == wanted + 1).then(|| other.clone())
        });
    }
}

/// For each occurrence of a variable, another that could stand there.
fn variables_in<'t>(term: &'t Term, scope: &mut Vec<&'t Variable>, places: &mut Vec<Option<Term>>) {
    match &*term.0 {
        Node::Variable(identity) => {
            let own = scope
                .iter()
                .find(|variable| variable.identity == *identity)
                .map(|variable| &variable.ty);
            let others = scope.iter().filter(|variable| variable.identity != *identity);
            places
                .push(others.max_by_key(|other| Some(&other.ty) == own).map(|other| other.term()));
        }
        Node::Bind(_, variable, body) => {
            variables_in(&variable.ty, scope, places);
            scope.push(variable);
            variables_in(body, scope, places);
            scope.pop();
        }
        _ => term.parts().for_each(|part| variables_in(part, scope, places)),
    }
}
