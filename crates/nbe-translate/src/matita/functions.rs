//! From clauses that match on one argument to projections, `case` and `natrec`.

use super::data::{fields_of, first, global, pair, second};
use super::parser::{Parser, Pattern};
use super::scope::Encoding;
use super::scope::Scope;
use crate::syntax::{
    Binder, Expression, Kind, Variable, binding, function_type, lambdas, node, terms, variables,
};
use crate::{Translated, unexpected};
use nbe_core::{Level, Node};
use std::collections::BTreeSet;

const INDEXED: &str = "Assumed, as a constructor or an eliminator of an indexed family";
const NO_OVERLAP: &str = "one clause for each constructor, with no overlap";
const TWO_COLUMNS: &str = "Assumed, as it matches on two arguments";

struct Clause<'a> {
    patterns: Vec<Pattern<'a>>,
    /// It stands at the `=`.
    parser: Parser<'a>,
}

/// A function that matches on its `subject`.
struct Match<'a> {
    own: Level,
    /// One for each pattern, with the levels.
    columns: Vec<Binder>,
    /// The parameters without their levels, and the position of the subject among them.
    parameters: Vec<Binder>,
    subject: usize,
    result: Expression,
    /// In the order of their constructors.
    clauses: Vec<Clause<'a>>,
}

/// The value of the function with this level and type, or why it has to be assumed.
pub(super) fn value(
    own: Level,
    ty: &Expression,
    clauses: &[&str],
    scope: &Scope,
) -> Translated<Result<Expression, &'static str>> {
    let clauses = clauses.iter().map(|line| {
        let mut parser = Parser::new(line, scope);
        Ok(Clause { patterns: parser.patterns()?, parser })
    });
    let (mut clauses, (mut columns, result)) =
        (clauses.collect::<Translated<Vec<_>>>()?, ty.telescope());
    let width = clauses.first().map(|clause| clause.patterns.len());
    let Some(width) = width.filter(|&width| {
        width <= columns.len() && clauses.iter().all(|clause| clause.patterns.len() == width)
    }) else {
        return unexpected(
            "clauses with one pattern for each of the same arguments",
            Some("others"),
        );
    };
    let result = function_type(&columns.split_off(width), result);
    let patterns = || clauses.iter().flat_map(|clause| clause.patterns.iter().enumerate());
    let is_indexed = |pattern: &Pattern| matches!(pattern, Pattern::Constructor(constructor, _) if constructor.data.encoding == Encoding::Assumed);
    if patterns().any(|(_, pattern)| is_indexed(pattern)) {
        return Ok(Err(INDEXED));
    }
    let matched: BTreeSet<_> = patterns()
        .filter(|(_, pattern)| !matches!(pattern, Pattern::Name(_)))
        .map(|(column, _)| column)
        .collect();
    let parameters: Vec<_> = columns.iter().filter(|(_, ty)| !ty.is_level()).cloned().collect();
    let value = match Vec::from_iter(matched)[..] {
        [] if clauses.len() > 1 => return unexpected(NO_OVERLAP, Some("two with no constructor")),
        [] => lambdas(&variables(&parameters), clauses[0].body(&columns, &[])?),
        [column] => {
            clauses.retain(|clause| !matches!(clause.patterns[column], Pattern::Absurd));
            clauses.sort_by_key(|clause| clause.constructor(column));
            if (0..).zip(&clauses).any(|(index, clause)| clause.constructor(column) != Some(index))
            {
                return unexpected(NO_OVERLAP, Some("others"));
            }
            let subject = columns[..column].iter().filter(|(_, ty)| !ty.is_level()).count();
            Match { own, columns, parameters, subject, result, clauses }.eliminator(scope)?
        }
        _ => return Ok(Err(TWO_COLUMNS)),
    };
    Ok(if value.has(&|kind| matches!(kind, Kind::Untranslatable)) {
        Err(INDEXED)
    } else {
        Ok(value)
    })
}

impl Clause<'_> {
    fn constructor(&self, column: usize) -> Option<usize> {
        if let Pattern::Constructor(constructor, _) = &self.patterns[column] {
            Some(constructor.index)
        } else {
            None
        }
    }

    /// The right side, with these terms for the fields of the constructor that it matches.
    fn body(&mut self, columns: &[Binder], fields: &[Expression]) -> Translated<Expression> {
        for (pattern, (variable, ty)) in self.patterns.iter().zip(columns) {
            match pattern {
                Pattern::Name(name) => self
                    .parser
                    .locals
                    .push((name, if ty.is_level() { ty.clone() } else { variable.term() })),
                Pattern::Constructor(_, names) => {
                    self.parser.locals.extend(names.iter().copied().zip(fields.iter().cloned()))
                }
                Pattern::Absurd => {}
            }
        }
        self.parser.expect("`=`")?;
        self.parser.last_term()
    }
}

impl Match<'_> {
    fn body(&mut self, clause: usize, fields: &[Expression]) -> Translated<Expression> {
        self.clauses[clause].body(&self.columns, fields)
    }

    fn eliminator(mut self, scope: &Scope) -> Translated<Expression> {
        let Some((subject, ty)) = self.parameters.get(self.subject).cloned() else {
            return unexpected("a match on data", Some("one on a level"));
        };
        let (head, arguments) = ty.spine();
        let data = if let Kind::Global(level) = head.kind() { scope.data.get(level) } else { None };
        let Some(data) = data.filter(|data| data.fields.len() == self.clauses.len()) else {
            return unexpected("one clause for each constructor of a data type", Some("others"));
        };
        let all = variables(&self.parameters);
        Ok(match (data.encoding, &data.fields[..]) {
            (Encoding::Record, &[count]) => {
                lambdas(&all, self.body(0, &fields_of(subject.term(), count))?)
            }
            (Encoding::Enumeration, fields) => {
                lambdas(&all[..=self.subject], self.case(subject, fields, None)?)
            }
            (Encoding::Sum(family), fields) => lambdas(
                &all[..=self.subject],
                self.case(subject, fields, Some(global(family, arguments)))?,
            ),
            (Encoding::Number, [0, 1]) => lambdas(&all, self.recursion_on_number(subject)?),
            (Encoding::List(family), [0, 2]) => {
                lambdas(&all, self.recursion_on_list(subject, &ty, global(family, arguments))?)
            }
            _ => return unexpected("a match on data that has an encoding", Some("another")),
        })
    }

    /// The later parameters go into the motive. For a sum, so do the fields, whose type is in `family`.
    fn case(
        &mut self,
        subject: Variable,
        fields: &[usize],
        family: Option<Expression>,
    ) -> Translated<Expression> {
        let (tag, content) = (Variable::new(), Variable::new());
        let (mut later, mut whole, mut target) =
            (self.parameters[self.subject + 1..].to_vec(), tag.term(), subject.term());
        if let Some(family) = &family {
            later.insert(0, (content, family.clone().applied([tag.term()])));
            (whole, target) = (pair(tag.term(), content.term()), first(&subject.term()));
        }
        let mut children =
            vec![function_type(&later, self.result.clone()).substituted(subject, &whole)];
        for (clause, &count) in fields.iter().enumerate() {
            children.push(lambdas(
                &variables(&later),
                self.body(clause, &fields_of(content.term(), count))?,
            ));
        }
        let case =
            binding(Node::Case(fields.len() as u32), tag, children.into_iter().chain([target]));
        Ok(case.applied(family.map(|_| second(&subject.term()))))
    }

    fn recursion_on_number(&mut self, subject: Variable) -> Translated<Expression> {
        let (predecessor, rest) = (Variable::new(), Variable::new());
        let (base, step) = (self.body(0, &[])?, self.body(1, &[predecessor.term()])?);
        let (varying, step) = self.recursive_calls(&step, predecessor, &rest.term())?;
        let (motive, varying) = (function_type(&varying, self.result.clone()), variables(&varying));
        let (base, step) =
            (lambdas(&varying, base), lambdas(&[predecessor, rest], lambdas(&varying, step)));
        Ok(binding(Node::NatRec, subject, [motive, base, step, subject.term()])
            .applied(terms(&varying)))
    }

    /// Recursion on the length, which gives a function of the elements. Their type is in `family`.
    fn recursion_on_list(
        &mut self,
        subject: Variable,
        ty: &Expression,
        family: Expression,
    ) -> Translated<Expression> {
        let [length, elements, tail, rest] = [(); 4].map(|()| Variable::new());
        let (base, step) =
            (self.body(0, &[])?, self.body(1, &[first(&elements.term()), tail.term()])?);
        let (varying, step) =
            self.recursive_calls(&step, tail, &rest.term().applied([second(&elements.term())]))?;
        let step = step.substituted(
            tail,
            &node(Node::Annotate, [pair(length.term(), second(&elements.term())), ty.clone()]),
        );
        let binders = [&[(elements, family.applied([length.term()]))], &varying[..]].concat();
        let motive = function_type(&binders, self.result.clone())
            .substituted(subject, &pair(length.term(), elements.term()));
        let (base, step) = (
            lambdas(&variables(&binders), base),
            lambdas(&[length, rest], lambdas(&variables(&binders), step)),
        );
        let recursion = binding(Node::NatRec, length, [motive, base, step, first(&subject.term())]);
        Ok(recursion.applied([second(&subject.term())]).applied(terms(&variables(&varying))))
    }

    /// The parameters that some recursive call changes, and `step` with `rest` on those in place of each call. Every
    /// call must be on the `smaller` subject.
    fn recursive_calls(
        &self,
        step: &Expression,
        smaller: Variable,
        rest: &Expression,
    ) -> Translated<(Vec<Binder>, Expression)> {
        let (mut varying, mut is_structural) = (BTreeSet::new(), true);
        self.replace_calls(step, &mut |arguments| {
            let is_passed = |position: usize, variable| {
                arguments.get(position).is_some_and(|term| term.is_variable(variable))
            };
            is_structural &= is_passed(self.subject, smaller);
            let others = self
                .parameters
                .iter()
                .enumerate()
                .filter(|(position, _)| *position != self.subject);
            varying.extend(
                others
                    .filter(|(position, (variable, _))| !is_passed(*position, *variable))
                    .map(|(position, _)| position),
            );
            global(self.own, arguments)
        });
        if !is_structural {
            return unexpected(
                "recursion on a part of the argument that is matched",
                Some("another call"),
            );
        }
        let step = self.replace_calls(step, &mut |arguments| {
            let is_kept =
                |position: &usize| varying.contains(position) || *position >= self.parameters.len();
            rest.clone().applied(
                (0..)
                    .zip(arguments)
                    .filter(|(position, _)| is_kept(position))
                    .map(|(_, term)| term),
            )
        });
        Ok((varying.into_iter().map(|position| self.parameters[position].clone()).collect(), step))
    }

    /// Replaces each recursive call, the inner ones first, by what `replace` makes of its arguments.
    fn replace_calls(
        &self,
        term: &Expression,
        replace: &mut dyn FnMut(Vec<Expression>) -> Expression,
    ) -> Expression {
        term.rewritten(&mut |part| {
            let (head, arguments) = part.spine();
            matches!(head.kind(), Kind::Global(level) if *level == self.own).then(|| {
                let arguments = arguments
                    .iter()
                    .map(|argument| self.replace_calls(argument, replace))
                    .collect();
                replace(arguments)
            })
        })
    }
}
