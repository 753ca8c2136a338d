//! One line of format 3.1, with the file's own indices, and its reading from any JSON.

use nbe_kernel::export::{Binder, Hint, Part, Quotient, Safety};
use serde::Deserialize;
use serde::de::IgnoredAny;

/// What the file calls a name, a level or a term. Each of the three has its own.
pub(crate) type Index = u64;

#[derive(Debug, PartialEq)]
pub(crate) enum Record {
    Version(String),
    Name { index: Index, prefix: Index, part: Part },
    Level(Index, Level),
    Term(Index, Term),
    Declaration(Box<Declaration>),
}

#[derive(Debug, PartialEq)]
pub(crate) enum Level {
    Successor(Index),
    Max([Index; 2]),
    ImpredicativeMax([Index; 2]),
    Parameter(Index),
}

#[derive(Debug, PartialEq)]
pub(crate) enum Term {
    Variable(u64),
    Sort(Index),
    Constant(Constant),
    Apply(Apply),
    Bind(Binder, Bind),
    Let(Let),
    Project(Project),
    Number(String),
    Text(String),
    /// A term with notes for the elaborator, which mean nothing to the kernel.
    Annotated(Index),
}

#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct Constant {
    pub name: Index,
    #[serde(rename = "us")]
    pub levels: Vec<Index>,
}

#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct Apply {
    #[serde(rename = "fn")]
    pub function: Index,
    #[serde(rename = "arg")]
    pub argument: Index,
}

#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct Bind {
    pub name: Index,
    #[serde(rename = "type")]
    pub domain: Index,
    pub body: Index,
}

#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct Let {
    pub name: Index,
    #[serde(rename = "type")]
    pub ty: Index,
    pub value: Index,
    pub body: Index,
}

#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct Project {
    #[serde(rename = "typeName")]
    pub structure: Index,
    #[serde(rename = "idx")]
    pub field: u64,
    #[serde(rename = "struct")]
    pub subject: Index,
}

#[derive(Debug, PartialEq)]
pub(crate) enum Declaration {
    Axiom(Stated),
    Definition(Stated),
    Theorem(Stated),
    Opaque(Stated),
    Quotient(Stated),
    Inductive(Block),
}

#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct Block {
    pub types: Vec<Stated>,
    pub ctors: Vec<Stated>,
    pub recs: Vec<Stated>,
}

/// The fields of a constant of any kind, under the format's names. Which of them it must have depends on its kind.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Stated {
    pub name: Index,
    pub level_params: Vec<Index>,
    #[serde(rename = "type")]
    pub ty: Index,
    pub value: Option<Index>,
    pub hints: Option<Hint>,
    pub safety: Option<Safety>,
    pub is_unsafe: Option<bool>,
    pub kind: Option<Quotient>,
    pub all: Option<Vec<Index>>,
    pub ctors: Option<Vec<Index>>,
    pub induct: Option<Index>,
    pub cidx: Option<u32>,
    pub num_params: Option<u32>,
    pub num_indices: Option<u32>,
    pub num_nested: Option<u32>,
    pub num_fields: Option<u32>,
    pub num_motives: Option<u32>,
    pub num_minors: Option<u32>,
    pub is_rec: Option<bool>,
    pub is_reflexive: Option<bool>,
    pub k: Option<bool>,
    pub rules: Option<Vec<Rule>>,
}

#[derive(Debug, PartialEq, Deserialize)]
pub(crate) struct Rule {
    pub ctor: Index,
    pub nfields: u32,
    pub rhs: Index,
}

#[derive(Deserialize)]
struct Meta {
    format: Format,
}

#[derive(Deserialize)]
struct Format {
    version: String,
}

#[derive(Deserialize)]
struct TextName {
    pre: Index,
    str: String,
}

#[derive(Deserialize)]
struct NumberName {
    pre: Index,
    i: u64,
}

#[derive(Deserialize)]
struct Annotated {
    expr: Index,
}

/// What a line holds, beside its index.
enum Content {
    Unindexed(Record),
    Name(Index, Part),
    Level(Level),
    Term(Term),
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Line)
    }
}

/// Reads the keys of a line, in any order.
struct Line;

impl<'de> serde::de::Visitor<'de> for Line {
    type Value = Record;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a JSON object")
    }

    fn visit_map<M: serde::de::MapAccess<'de>>(self, mut map: M) -> Result<Record, M::Error> {
        use serde::de::Error;
        let (mut index, mut content) = (None::<(String, Index)>, None);
        while let Some(key) = map.next_key::<String>()? {
            let is_second = match &key[..] {
                "in" | "il" | "ie" => index.replace((key, map.next_value()?)).is_some(),
                _ => match read_content(&key, &mut map)? {
                    Some(found) => content.replace(found).is_some(),
                    None => false,
                },
            };
            if is_second {
                return Err(M::Error::custom("this line holds more than one record"));
            }
        }
        let needs = |key| Err(M::Error::custom(format!("this record needs the index \"{key}\"")));
        match (content, index.as_ref().map(|(key, index)| (&key[..], *index))) {
            (None, _) => Err(M::Error::custom("this is no record of format 3.1")),
            (Some(Content::Unindexed(record)), _) => Ok(record),
            (Some(Content::Name(prefix, part)), Some(("in", index))) => {
                Ok(Record::Name { index, prefix, part })
            }
            (Some(Content::Level(level)), Some(("il", index))) => Ok(Record::Level(index, level)),
            (Some(Content::Term(term)), Some(("ie", index))) => Ok(Record::Term(index, term)),
            (Some(Content::Name(..)), _) => needs("in"),
            (Some(Content::Level(_)), _) => needs("il"),
            (Some(Content::Term(_)), _) => needs("ie"),
        }
    }
}

/// The value of a key, or `None` if the format does not have that key.
fn read_content<'de, M: serde::de::MapAccess<'de>>(
    key: &str,
    map: &mut M,
) -> Result<Option<Content>, M::Error> {
    let declared = |declaration| Content::Unindexed(Record::Declaration(Box::new(declaration)));
    Ok(Some(match key {
        "meta" => Content::Unindexed(Record::Version(map.next_value::<Meta>()?.format.version)),
        "str" => map
            .next_value()
            .map(|TextName { pre, str }| Content::Name(pre, Part::Text(str.into())))?,
        "num" => {
            map.next_value().map(|NumberName { pre, i }| Content::Name(pre, Part::Number(i)))?
        }
        "succ" => Content::Level(Level::Successor(map.next_value()?)),
        "max" => Content::Level(Level::Max(map.next_value()?)),
        "imax" => Content::Level(Level::ImpredicativeMax(map.next_value()?)),
        "param" => Content::Level(Level::Parameter(map.next_value()?)),
        "bvar" => Content::Term(Term::Variable(map.next_value()?)),
        "sort" => Content::Term(Term::Sort(map.next_value()?)),
        "const" => Content::Term(Term::Constant(map.next_value()?)),
        "app" => Content::Term(Term::Apply(map.next_value()?)),
        "lam" => Content::Term(Term::Bind(Binder::Lambda, map.next_value()?)),
        "forallE" => Content::Term(Term::Bind(Binder::Pi, map.next_value()?)),
        "letE" => Content::Term(Term::Let(map.next_value()?)),
        "proj" => Content::Term(Term::Project(map.next_value()?)),
        "natVal" => Content::Term(Term::Number(map.next_value()?)),
        "strVal" => Content::Term(Term::Text(map.next_value()?)),
        "mdata" => Content::Term(Term::Annotated(map.next_value::<Annotated>()?.expr)),
        "axiom" => declared(Declaration::Axiom(map.next_value()?)),
        "def" => declared(Declaration::Definition(map.next_value()?)),
        "thm" => declared(Declaration::Theorem(map.next_value()?)),
        "opaque" => declared(Declaration::Opaque(map.next_value()?)),
        "quot" => declared(Declaration::Quotient(map.next_value()?)),
        "inductive" => declared(Declaration::Inductive(map.next_value()?)),
        _ => return map.next_value::<IgnoredAny>().map(|_| None),
    }))
}
