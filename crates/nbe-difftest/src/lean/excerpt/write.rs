//! An excerpt as an export. What no kernel reads is left out: whether a binder is implicit, and the name of a `let`.

use super::Excerpt;
use crate::lean::theory::META;
use nbe_kernel::export::{
    Binder, ConstantId, Hint, Level, LevelId, Name, Part, Quotient, Role, Safety, Term, TermId,
};
use nbe_meter::deeper;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};
use std::fmt::Write;

struct Writer<'a> {
    excerpt: &'a Excerpt<'a>,
    text: String,
    names: FxHashMap<Name, usize>,
    levels: FxHashMap<LevelId, usize>,
    terms: FxHashMap<TermId, usize>,
    /// The index of each term by the text of its record, so that none is written twice.
    records: FxHashMap<(&'static str, String), usize>,
}

impl Excerpt<'_> {
    /// Its export, in format 3.1.
    pub fn export(&self) -> String {
        let (names, levels) =
            ([(Name::ANONYMOUS, 0)].into_iter().collect(), [(LevelId(0), 0)].into_iter().collect());
        let (terms, records) = Default::default();
        let mut writer =
            Writer { excerpt: self, text: format!("{META}\n"), names, levels, terms, records };
        let is_of_block = |constant| ["types", "ctors", "recs"].contains(&self.kind(constant));
        let constants = Vec::from_iter(self.constants());
        let are_one = |one: &_, other: &_| {
            is_of_block(*one)
                && self.export.declaration_of(*one) == self.export.declaration_of(*other)
        };
        for constants in constants.chunk_by(are_one) {
            let mut list = |kind| {
                Value::from_iter(
                    constants
                        .iter()
                        .filter(|&&it| self.kind(it) == kind)
                        .map(|&it| writer.constant(it)),
                )
            };
            let record = match is_of_block(constants[0]) {
                true => {
                    json!({ "inductive": { "types": list("types"), "ctors": list("ctors"), "recs": list("recs") } })
                }
                false => json!({ self.kind(constants[0]): writer.constant(constants[0]) }),
            };
            _ = writeln!(writer.text, "{record}");
        }
        writer.text
    }
}

impl Writer<'_> {
    fn name(&mut self, name: Name) -> usize {
        let (None, Some((prefix, part))) =
            (self.names.get(&name), self.excerpt.export.names.split(name))
        else {
            return self.names[&name];
        };
        let (prefix, index) = (deeper(|| self.name(*prefix)), self.names.len());
        let record = match part {
            Part::Text(text) => json!({ "in": index, "str": { "pre": prefix, "str": text } }),
            Part::Number(number) => json!({ "in": index, "num": { "i": number, "pre": prefix } }),
        };
        _ = writeln!(self.text, "{record}");
        self.names.insert(name, index);
        index
    }

    fn names(&mut self, names: &[Name]) -> Value {
        names.iter().map(|&name| self.name(name)).collect()
    }

    fn level(&mut self, level: LevelId) -> usize {
        if let Some(&index) = self.levels.get(&level) {
            return index;
        }
        let (key, parts) = deeper(|| match self.excerpt.export.levels.get(level) {
            Level::Zero => unreachable!("zero has its index from the start"),
            Level::Successor(less) => ("succ", json!(self.level(less))),
            Level::Max(left, right) => ("max", json!([self.level(left), self.level(right)])),
            Level::ImpredicativeMax(left, right) => {
                ("imax", json!([self.level(left), self.level(right)]))
            }
            Level::Parameter(name) => ("param", json!(self.name(name))),
        });
        let index = self.levels.len();
        _ = writeln!(self.text, r#"{{"il":{index},"{key}":{parts}}}"#);
        self.levels.insert(level, index);
        index
    }

    fn term(&mut self, term: TermId) -> usize {
        if let Some(&index) = self.terms.get(&term) {
            return index;
        }
        let (record, new) = (deeper(|| self.record(term)), self.records.len());
        let index = *self.records.entry(record).or_insert_with_key(|(key, parts)| {
            _ = match *key < "ie" {
                true => writeln!(self.text, r#"{{"{key}":{parts},"ie":{new}}}"#),
                false => writeln!(self.text, r#"{{"ie":{new},"{key}":{parts}}}"#),
            };
            new
        });
        self.terms.insert(term, index);
        index
    }

    fn record(&mut self, term: TermId) -> (&'static str, String) {
        let export = self.excerpt.export;
        match self.excerpt.term(term) {
            Term::Variable(index) => ("bvar", index.to_string()),
            Term::Sort(level) => ("sort", self.level(level).to_string()),
            Term::Constant(name, levels) => {
                let levels = Value::from_iter(
                    export.levels.list(levels).iter().map(|&level| self.level(level)),
                );
                ("const", format!(r#"{{"name":{},"us":{levels}}}"#, self.name(name)))
            }
            Term::Apply(function, argument) => (
                "app",
                format!(r#"{{"arg":{1},"fn":{0}}}"#, self.term(function), self.term(argument)),
            ),
            Term::Bind { binder, name, domain, body } => {
                let (name, ty, body) = (self.name(name), self.term(domain), self.term(body));
                let key = if binder == Binder::Pi { "forallE" } else { "lam" };
                (
                    key,
                    format!(
                        r#"{{"binderInfo":"default","body":{body},"name":{name},"type":{ty}}}"#
                    ),
                )
            }
            Term::Let { ty, value, body } => {
                let (ty, value, body) = (self.term(ty), self.term(value), self.term(body));
                (
                    "letE",
                    format!(
                        r#"{{"body":{body},"name":0,"nondep":false,"type":{ty},"value":{value}}}"#
                    ),
                )
            }
            Term::Project { structure, field, subject } => {
                let (name, subject) = (self.name(structure), self.term(subject));
                ("proj", format!(r#"{{"idx":{field},"struct":{subject},"typeName":{name}}}"#))
            }
            Term::Number(place) => ("natVal", format!(r#""{}""#, export.numbers[place as usize])),
            Term::Text(place) => ("strVal", json!(export.texts[place as usize]).to_string()),
        }
    }

    fn constant(&mut self, id: ConstantId) -> Value {
        let (excerpt, constant) = (self.excerpt, &self.excerpt.export[id]);
        let parameters = excerpt.export.levels.parameters(constant.parameters);
        let is_unsafe = constant.safety == Safety::Unsafe;
        let mut record = match (excerpt.kind(id), &constant.role) {
            ("def", _) => {
                let hints = match constant.hint() {
                    Hint::Opaque => json!("opaque"),
                    Hint::Abbrev => json!("abbrev"),
                    Hint::Regular(height) => json!({ "regular": height }),
                };
                json!({ "hints": hints, "safety": constant.safety.name() })
            }
            ("thm", _) => json!({}),
            ("quot", Role::Quotient(part)) => json!({ "kind": match part {
                Quotient::Type => "type",
                Quotient::Make => "ctor",
                Quotient::Lift => "lift",
                Quotient::Induction => "ind",
            } }),
            ("types", Role::Inductive(it)) => json!({
                "all": self.names(&it.all), "ctors": self.names(&it.constructors), "numParams": it.parameters, "numIndices": it.indices,
                "numNested": it.nested, "isRec": it.is_recursive, "isReflexive": it.is_reflexive, "isUnsafe": is_unsafe,
            }),
            ("ctors", Role::Constructor(it)) => json!({
                "induct": self.name(it.inductive), "cidx": it.place, "numParams": it.parameters, "numFields": it.fields, "isUnsafe": is_unsafe,
            }),
            ("recs", Role::Recursor(it)) => {
                let rules = it.rules.iter().map(|rule| json!({ "ctor": self.name(rule.constructor), "nfields": rule.fields, "rhs": self.term(rule.value) }));
                let rules = Value::from_iter(rules);
                json!({
                    "all": self.names(&it.all), "numParams": it.parameters, "numIndices": it.indices, "numMotives": it.motives,
                    "numMinors": it.minors, "rules": rules, "k": it.has_k, "isUnsafe": is_unsafe,
                })
            }
            _ => json!({ "isUnsafe": is_unsafe }),
        };
        record["name"] = json!(self.name(constant.name));
        record["levelParams"] = self.names(parameters);
        // Some readers look each parameter up among the levels.
        parameters
            .iter()
            .filter_map(|&name| excerpt.export.levels.of_parameter(name))
            .for_each(|level| _ = self.level(level));
        record["type"] = json!(self.term(excerpt.ty(id)));
        if let Some(value) = excerpt.value(id) {
            (record["value"], record["all"]) =
                (json!(self.term(value)), self.names(&[constant.name]));
        }
        record
    }
}
