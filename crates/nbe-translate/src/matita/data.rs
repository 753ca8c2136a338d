//! Data types, as numbers, enumerations and pairs.

use super::parser::Parser;
use super::scope::{Constructor, Data, Encoding, Meaning, Scope};
use crate::library::Library;
use crate::syntax::{
    Binder, Expression, Kind, Variable, binding, function_type, lambdas, node, terms, variables,
};
use crate::{Translated, unexpected};
use nbe_core::{Level, Node};
use std::rc::Rc;

/// Stands for a data type in its own constructors. No encoding mentions it, so any other recursive type is refused.
const ITSELF: Level = Level(u32::MAX);

pub(super) fn pair(first: Expression, second: Expression) -> Expression {
    node(Node::Pair, [first, second])
}

pub(super) fn first(pair: &Expression) -> Expression {
    project(Node::Fst, 0, pair)
}

pub(super) fn second(pair: &Expression) -> Expression {
    project(Node::Snd, 1, pair)
}

/// A pair that is written out has no type that could be inferred, so its half is taken at once.
fn project(projection: Node, half: usize, pair: &Expression) -> Expression {
    match pair.kind() {
        Kind::Node(Node::Pair, _, halves) => halves[half].clone(),
        _ => node(projection, [pair.clone()]),
    }
}

pub(super) fn global(level: Level, arguments: impl IntoIterator<Item = Expression>) -> Expression {
    Expression::from(Kind::Global(level)).applied(arguments)
}

fn tuple(fields: Vec<Expression>) -> Expression {
    let nested = fields.into_iter().rev().reduce(|rest, field| pair(field, rest));
    nested.unwrap_or_else(|| node(Node::Element { index: 0, size: 1 }, []))
}

fn tuple_type(fields: &[Binder]) -> Expression {
    let Some(((_, last), others)) = fields.split_last() else { return node(Node::Enum(1), []) };
    others.iter().rev().fold(last.clone(), |rest, (variable, ty)| {
        binding(Node::Sigma, *variable, [ty.clone(), rest])
    })
}

/// The fields of a tuple that has this many.
pub(super) fn fields_of(tuple: Expression, count: usize) -> Vec<Expression> {
    let tails = std::iter::successors(Some(tuple), |tail| Some(second(tail)));
    (1..=count)
        .zip(tails)
        .map(|(number, tail)| if number < count { first(&tail) } else { tail })
        .collect()
}

impl Constructor {
    /// With too few arguments, it is a function of the others.
    pub fn applied(&self, mut fields: Vec<Expression>) -> Expression {
        let missing: Vec<_> =
            (fields.len()..self.data.fields[self.index]).map(|_| Variable::new()).collect();
        fields.extend(terms(&missing));
        let number = node(
            Node::Element { index: self.index as u32, size: self.data.fields.len() as u32 },
            [],
        );
        let zero = node(Node::Numeral(0), []);
        let value = match (self.data.encoding, &fields[..]) {
            (Encoding::Number, []) => zero,
            (Encoding::Number, [_]) => node(Node::Suc, fields),
            (Encoding::Enumeration, _) => number,
            (Encoding::Record, _) => tuple(fields),
            (Encoding::Sum(_), _) => pair(number, tuple(fields)),
            (Encoding::List(_), []) => pair(zero, tuple(fields)),
            (Encoding::List(_), [head, tail]) => {
                pair(node(Node::Suc, [first(tail)]), pair(head.clone(), second(tail)))
            }
            _ => return Kind::Untranslatable.into(),
        };
        lambdas(&missing, value)
    }
}

/// What is read of a data type.
struct Declaration<'a> {
    name: &'a str,
    parameters: Vec<Binder>,
    kind: Expression,
    constructors: Vec<(&'a str, Vec<Binder>)>,
}

fn read<'a>(
    header: &'a str,
    constructors: &[&'a str],
    scope: &Scope,
) -> Translated<Declaration<'a>> {
    let word = |line: &'a str, position| line.split_whitespace().nth(position).unwrap_or_default();
    let mut parser = Parser::new(header, scope);
    parser.expect("`data`")?;
    parser.word()?;
    let mut parameters = parser.binders()?;
    parameters.retain(|(_, ty)| !ty.is_level());
    parser.expect("`:`")?;
    let kind = parser.term()?;
    let constructors = constructors.iter().map(|line| {
        let mut own = Parser::new(line, scope);
        own.locals = parser.locals.clone();
        Ok((word(line, 0), own.signature()?.telescope().0))
    });
    Ok(Declaration {
        name: word(header, 1),
        parameters,
        kind,
        constructors: constructors.collect::<Translated<_>>()?,
    })
}

pub(super) fn declare(
    header: &str,
    constructors: &[&str],
    scope: &mut Scope,
    library: &mut Library,
) -> Translated<()> {
    let name = header.split_whitespace().nth(1).unwrap_or_default();
    scope.define(name, Meaning::Global(ITSELF));
    let declaration = read(header, constructors, scope)?;
    let (encoding, value) = declaration.encode(library)?;
    let ty = function_type(&declaration.parameters, declaration.kind);
    let value = value.map(|value| lambdas(&variables(&declaration.parameters), value));
    let level = library.declare(name, &ty, value.as_ref())?;
    let fields = declaration.constructors.iter().map(|(_, fields)| fields.len()).collect();
    let data = Rc::new(Data { encoding, fields });
    scope.define(name, Meaning::Global(level));
    for (index, (name, _)) in declaration.constructors.iter().enumerate() {
        scope.define(name, Meaning::Constructor(Constructor { data: data.clone(), index }));
    }
    scope.data.insert(level, data);
    Ok(())
}

impl Declaration<'_> {
    /// The encoding, and the type over the parameters. It declares any family that it needs.
    fn encode(&self, library: &mut Library) -> Translated<(Encoding, Option<Expression>)> {
        let (universe, nat) = (node(Node::Universe, []), node(Node::Nat, []));
        let (size, number) = (self.constructors.len() as u32, Variable::new());
        let enumeration = node(Node::Enum(size), []);
        let parameters = variables(&self.parameters);
        let is_itself = |(_, ty): &Binder| {
            let (head, arguments) = ty.spine();
            matches!(head.kind(), Kind::Global(ITSELF))
                && arguments.len() == parameters.len()
                && arguments.iter().zip(&parameters).all(|(term, own)| term.is_variable(*own))
        };
        // The type of pairs of a `number` of this type, and a member of the family with this body.
        let mut tagged = |tag: Expression, body: Expression| {
            let binders = [&self.parameters[..], &[(number, tag.clone())]].concat();
            let (ty, value) =
                (function_type(&binders, universe.clone()), lambdas(&variables(&binders), body));
            let family = library.declare(&format!("{}-fields", self.name), &ty, Some(&value))?;
            Ok((
                family,
                binding(Node::Sigma, number, [tag, global(family, terms(&variables(&binders)))]),
            ))
        };
        let (encoding, ty) = match (&self.constructors[..], &parameters[..]) {
            _ if !matches!(self.kind.kind(), Kind::Node(Node::Universe, ..)) => {
                library.note("Assumed, as an indexed family", self.name);
                return Ok((Encoding::Assumed, None));
            }
            ([(_, zero), (_, successor)], [])
                if zero.is_empty() && matches!(&successor[..], [only] if is_itself(only)) =>
            {
                (Encoding::Number, nat)
            }
            ([(_, empty), (_, longer)], [element])
                if empty.is_empty()
                    && matches!(&longer[..], [(_, head), tail] if head.is_variable(*element) && is_itself(tail)) =>
            {
                let rest = Variable::new();
                let step = lambdas(
                    &[Variable::new(), rest],
                    node(Node::Sigma, [element.term(), rest.term()]),
                );
                let body =
                    node(Node::NatRec, [universe.clone(), tuple_type(&[]), step, number.term()]);
                tagged(nat, body).map(|(family, ty)| (Encoding::List(family), ty))?
            }
            (constructors, _)
                if constructors
                    .iter()
                    .flat_map(|(_, fields)| fields)
                    .any(|(_, ty)| ty.has(&|kind| matches!(kind, Kind::Global(ITSELF)))) =>
            {
                return unexpected("no recursive type but numbers and lists", Some(self.name));
            }
            (constructors, _) if constructors.iter().all(|(_, fields)| fields.is_empty()) => {
                (Encoding::Enumeration, enumeration)
            }
            ([(_, fields)], _) => (Encoding::Record, tuple_type(fields)),
            (constructors, _) => {
                let branches = constructors.iter().map(|(_, fields)| tuple_type(fields));
                let body = node(
                    Node::Case(size),
                    [universe.clone()].into_iter().chain(branches).chain([number.term()]),
                );
                tagged(enumeration, body).map(|(family, ty)| (Encoding::Sum(family), ty))?
            }
        };
        Ok((encoding, Some(ty)))
    }
}
