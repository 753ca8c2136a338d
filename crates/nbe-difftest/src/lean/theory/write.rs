//! Writing an export as `lean4export` does: keys in order, indices in sequence, and no name, level or term twice.

use super::syntax::{Binder, Constant, Level, Name, Node, Term};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::collections::hash_map::Entry;
use std::fmt::Write;

pub(in crate::lean) const META: &str = r#"{"meta":{"exporter":{"name":"lean4export","version":"3.1.0"},"format":{"version":"3.1.0"},"lean":{"githash":"","version":"4.33.0"}}}"#;

/// A term by the indices of its parts. As in Lean, the name of a binder does not make a term another.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Variable(usize),
    Sort(usize),
    Constant(usize, Vec<usize>),
    Apply(usize, usize),
    Bind(Binder, usize, usize),
    Let([usize; 3]),
    Project([usize; 3]),
    Number(Name),
    Text(Name),
}

pub(super) struct Writer {
    pub text: String,
    names: FxHashMap<Name, usize>,
    levels: FxHashMap<(u8, usize, usize), usize>,
    terms: FxHashMap<Key, usize>,
    scope: Vec<u64>,
}

impl Writer {
    pub fn new() -> Self {
        Self {
            text: format!("{META}\n"),
            names: FxHashMap::default(),
            levels: FxHashMap::default(),
            terms: FxHashMap::default(),
            scope: Vec::new(),
        }
    }

    fn name(&mut self, name: &str) -> usize {
        if let Some(&known) = self.names.get(name) {
            return known;
        }
        let dot = match name.strip_suffix('»') {
            Some(_) => name.rfind(".«"),
            None => name.rfind('.'),
        };
        let (prefix, last) = match dot.map(|dot| (&name[..dot], &name[dot + 1..])) {
            Some(("_root_", last)) => (0, last),
            Some((prefix, last)) => (self.name(prefix), last),
            None => (0, name),
        };
        let index = self.names.len() + 1;
        self.names.insert(name.into(), index);
        let record = match last.parse::<u64>() {
            Ok(number) => json!({ "in": index, "num": { "i": number, "pre": prefix } }),
            Err(_) => {
                let text = last.trim_start_matches('«').trim_end_matches('»');
                json!({ "in": index, "str": { "pre": prefix, "str": text } })
            }
        };
        _ = writeln!(self.text, "{record}");
        index
    }

    fn level(&mut self, level: &Level) -> usize {
        let key @ (kind, first, second) = match level {
            Level::Zero => return 0,
            Level::Successor(level) => (0, self.level(level), 0),
            Level::Parameter(name) => (1, self.name(name), 0),
            Level::Max(pair) => (2, self.level(&pair[0]), self.level(&pair[1])),
            Level::ImpredicativeMax(pair) => (3, self.level(&pair[0]), self.level(&pair[1])),
        };
        let index = self.levels.len() + 1;
        *self.levels.entry(key).or_insert_with(|| {
            _ = match kind {
                0 => writeln!(self.text, r#"{{"il":{index},"succ":{first}}}"#),
                1 => writeln!(self.text, r#"{{"il":{index},"param":{first}}}"#),
                2 => writeln!(self.text, r#"{{"il":{index},"max":[{first},{second}]}}"#),
                _ => writeln!(self.text, r#"{{"il":{index},"imax":[{first},{second}]}}"#),
            };
            index
        })
    }

    fn term_under(&mut self, identity: u64, body: &Term) -> usize {
        self.scope.push(identity);
        let body = self.term(body);
        self.scope.pop();
        body
    }

    fn term(&mut self, term: &Term) -> usize {
        let mut name = 0;
        let key = match &*term.0 {
            Node::Variable(identity) => Key::Variable(
                self.scope
                    .iter()
                    .rev()
                    .position(|other| other == identity)
                    .unwrap_or(self.scope.len()),
            ),
            Node::Index(index) => Key::Variable(*index as usize),
            Node::Sort(level) => Key::Sort(self.level(level)),
            Node::Constant(name, levels) => Key::Constant(
                self.name(name),
                levels.iter().map(|level| self.level(level)).collect(),
            ),
            Node::Apply(function, argument) => Key::Apply(self.term(function), self.term(argument)),
            Node::Bind(binder, variable, body) => {
                name = self.name(&variable.name);
                Key::Bind(
                    *binder,
                    self.term(&variable.ty),
                    self.term_under(variable.identity, body),
                )
            }
            Node::Let(variable, value, body) => {
                name = self.name(&variable.name);
                Key::Let([
                    self.term(&variable.ty),
                    self.term(value),
                    self.term_under(variable.identity, body),
                ])
            }
            Node::Project(structure, field, subject) => {
                Key::Project([self.name(structure), *field as usize, self.term(subject)])
            }
            Node::Number(digits) => Key::Number(digits.clone()),
            Node::Text(text) => Key::Text(text.clone()),
        };
        let index = self.terms.len();
        let new = match self.terms.entry(key) {
            Entry::Occupied(known) => return *known.get(),
            Entry::Vacant(new) => new,
        };
        let text = &mut self.text;
        _ = match new.key() {
            Key::Variable(variable) => writeln!(text, r#"{{"bvar":{variable},"ie":{index}}}"#),
            Key::Sort(level) => writeln!(text, r#"{{"ie":{index},"sort":{level}}}"#),
            Key::Constant(name, levels) => writeln!(
                text,
                r#"{{"const":{{"name":{name},"us":{}}},"ie":{index}}}"#,
                json!(levels)
            ),
            Key::Apply(function, argument) => {
                writeln!(text, r#"{{"app":{{"arg":{argument},"fn":{function}}},"ie":{index}}}"#)
            }
            Key::Bind(Binder::Pi, ty, body) => {
                writeln!(
                    text,
                    r#"{{"forallE":{{"binderInfo":"default","body":{body},"name":{name},"type":{ty}}},"ie":{index}}}"#
                )
            }
            Key::Bind(Binder::Lambda, ty, body) => {
                writeln!(
                    text,
                    r#"{{"ie":{index},"lam":{{"binderInfo":"default","body":{body},"name":{name},"type":{ty}}}}}"#
                )
            }
            Key::Let([ty, value, body]) => {
                writeln!(
                    text,
                    r#"{{"ie":{index},"letE":{{"body":{body},"name":{name},"nondep":false,"type":{ty},"value":{value}}}}}"#
                )
            }
            Key::Project([structure, field, subject]) => {
                writeln!(
                    text,
                    r#"{{"ie":{index},"proj":{{"idx":{field},"struct":{subject},"typeName":{structure}}}}}"#
                )
            }
            Key::Number(digits) => writeln!(text, r#"{{"ie":{index},"natVal":"{digits}"}}"#),
            Key::Text(literal) => {
                writeln!(text, r#"{{"ie":{index},"strVal":{}}}"#, json!(**literal))
            }
        };
        *new.insert(index)
    }

    /// A name or a list of names, by their indices.
    fn indexed(&mut self, names: &Value) -> Value {
        match names {
            Value::Array(names) => names.iter().map(|name| self.indexed(name)).collect(),
            name => json!(self.name(name.as_str().unwrap_or("_"))),
        }
    }

    fn constant(&mut self, constant: &Constant) -> Value {
        let mut record = Value::Object(constant.facts.clone());
        record["name"] = json!(self.name(&constant.name));
        record["levelParams"] = constant.levels.iter().map(|name| self.name(name)).collect();
        // Some readers look each parameter up among the levels.
        constant.levels.iter().for_each(|name| _ = self.level(&Level::Parameter(name.clone())));
        record["type"] = json!(self.term(&constant.ty));
        constant.value.iter().for_each(|value| record["value"] = json!(self.term(value)));
        for (field, names) in constant
            .facts
            .iter()
            .filter(|(field, _)| ["all", "ctors", "induct"].contains(&field.as_str()))
        {
            record[field] = self.indexed(names);
        }
        if constant.kind == "recs" {
            let rules = constant.rules.iter();
            record["rules"] = rules.map(|(name, fields, value)| json!({ "ctor": self.name(name), "nfields": fields, "rhs": self.term(value) })).collect();
        }
        record
    }

    /// One record for the constants that are of a block, and then one for each of the others.
    /// A definition that has a height gets this one.
    pub fn declare(&mut self, constants: &[Constant], height: u32) {
        if constants.iter().any(Constant::is_of_block) {
            let mut list = |kind| {
                Value::from_iter(
                    constants
                        .iter()
                        .filter(|constant| constant.kind == kind)
                        .map(|constant| self.constant(constant)),
                )
            };
            let record = json!({ "inductive": { "types": list("types"), "ctors": list("ctors"), "recs": list("recs") } });
            _ = writeln!(self.text, "{record}");
        }
        for constant in constants.iter().filter(|constant| !constant.is_of_block()) {
            let mut record = json!({ constant.kind: self.constant(constant) });
            if let Some(regular) = record.pointer_mut("/def/hints/regular") {
                *regular = json!(height);
            }
            _ = writeln!(self.text, "{record}");
        }
    }
}
