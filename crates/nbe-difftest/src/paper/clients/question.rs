//! One request with its context. It has names even for a client of indices, as they make it easy to shrink.

use super::names::Namer;
use crate::paper::cases::generate::Random;
use crate::paper::cases::trees::{Edit, node, tree};
use crate::paper::laws::expectation::{Claim, Expectation, Sort};
use nbe_core::{Entry, Node, Term, Tree};
use nbe_protocol::{Abilities, Named, Verb};
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

/// Naming is quadratic, so a larger question keeps its indices.
const MOST_NAMED_NODES: usize = 2000;

/// A term of a question.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Spelling", into = "Spelling")]
pub(crate) struct Part(pub Named);

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Spelling {
    Names(String),
    Indices(String),
}

impl From<Part> for Spelling {
    fn from(Part(term): Part) -> Self {
        if term.names().next().is_some() {
            Self::Names(term.to_string())
        } else {
            Self::Indices(term.to_string())
        }
    }
}

impl TryFrom<Spelling> for Part {
    type Error = String;

    fn try_from(spelling: Spelling) -> Result<Self, String> {
        match spelling {
            Spelling::Names(text) => Named::parse(&text, true).map(Self),
            Spelling::Indices(text) => Named::parse(&text, false).map(Self),
        }
    }
}

/// An entry of the context: its name, its type, and then its value if it has one.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Declaration {
    pub name: String,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Question {
    pub context: Vec<Declaration>,
    pub verb: Verb,
    pub terms: Vec<Part>,
}

/// A question with indices.
#[derive(Clone)]
pub(crate) struct Indexed {
    pub context: Vec<Entry>,
    pub verb: Verb,
    pub terms: Vec<Term>,
}

impl Indexed {
    /// What a client is asked, to see whether it meets an expectation.
    pub fn for_expectation(expectation: &Expectation, client: &Abilities) -> Vec<Self> {
        let Expectation { context, term, sort, claim, .. } = expectation;
        let (verbs, ty) = match sort {
            Sort::At(ty) => ([Verb::Normalise, Verb::Convert, Verb::Check], Some(ty)),
            Sort::Type => ([Verb::NormaliseType, Verb::ConvertTypes, Verb::CheckType], None),
            Sort::Untyped => {
                ([Verb::NormaliseUntyped, Verb::ConvertUntyped, Verb::CheckType], None)
            }
        };
        let [normalise, convert, check] = verbs;
        let ask = |verb, subjects: &[&Term]| Self {
            context: context.clone(),
            verb,
            terms: subjects.iter().copied().chain(ty).cloned().collect(),
        };
        match claim {
            Claim::NormalisesTo(_) if client.has_normal_forms => vec![ask(normalise, &[term])],
            Claim::NormalisesTo(normal) => vec![ask(convert, &[term, normal])],
            Claim::Converts { other, .. } => {
                vec![
                    ask(normalise, &[term]),
                    ask(normalise, &[other]),
                    ask(convert, &[term, other]),
                ]
            }
            Claim::Checks(_) => vec![ask(check, &[term])],
            Claim::Answers(questions) => Vec::from_iter(questions.iter().flat_map(|question| {
                let context = [&context[..], &question.locals].concat();
                let [left, right, ty] = [&question.left, &question.right, &question.ty];
                [(Verb::Convert, vec![left, right, ty]), (Verb::Normalise, vec![left, ty])].map(
                    |(verb, terms)| Self {
                        context: context.clone(),
                        verb,
                        terms: terms.into_iter().cloned().collect(),
                    },
                )
            })),
            Claim::IsNormal | Claim::RoundTrips | Claim::Shares(_) | Claim::Runs(_) => Vec::new(),
        }
    }

    pub fn all_terms(&self) -> impl Iterator<Item = &Term> {
        let entries = self.context.iter().flat_map(|entry| [Some(&entry.ty), entry.value.as_ref()]);
        entries.flatten().chain(&self.terms)
    }

    pub fn size(&self) -> usize {
        self.all_terms().map(Term::size).sum()
    }

    /// With `edit` applied to each term in the scope of the first `kept` entries. It is told how many more are around the term.
    fn edited(mut self, kept: usize, edit: impl Fn(&Tree, u32) -> Tree) -> Self {
        let later = &mut self.context[kept..];
        let edit = |term: &mut Term, depth: usize| *term = edit(&tree(term), depth as u32).term();
        self.terms.iter_mut().for_each(|term| edit(term, later.len()));
        for (depth, Entry { ty, value }) in later.iter_mut().enumerate() {
            value.iter_mut().chain([ty]).for_each(|term| edit(term, depth));
        }
        self
    }

    /// Without the definitions and substitutions that the client cannot take. A `let` or an annotation is taken out only on
    /// the way to the client, unless its verdict depends on them.
    fn within(mut self, client: &Abilities) -> Self {
        let is_explicit = |term: &Term| term.nodes().any(|node| node == Node::Substitute);
        if (self.verb.checks() || !client.has_substitutions) && self.all_terms().any(is_explicit) {
            self = self.edited(0, |term, _| term.plain());
        }
        for level in (0..self.context.len()).rev().filter(|_| !client.has_definitions) {
            if let Entry { ty, value: Some(value) } = &self.context[level] {
                let value = node(Node::Annotate, [&tree(value), &tree(ty)]);
                self = self.edited(level + 1, |term, depth| term.replaced(depth, &value));
                self.context.remove(level);
            }
        }
        if self.verb.checks() { self.edited(0, |term, _| checkable(term, client)) } else { self }
    }

    /// `None` if the client needs names, and this cannot have any.
    pub fn named(self, client: &Abilities, namer: &mut Namer) -> Option<Question> {
        let this = self.within(client);
        let is_nameless = this.size() > MOST_NAMED_NODES
            || this.all_terms().flat_map(Term::nodes).any(|node| node == Node::Substitute);
        if is_nameless && client.has_names {
            return None;
        }
        let free = match this.verb.is_untyped() {
            true => this.terms.iter().filter_map(|term| term.untyped_scope().ok()).max()? as usize,
            false => this.context.len(),
        };
        let scope = namer.scope(free);
        let mut part = |term: &Term, length: usize| match is_nameless {
            true => Part(Named::nameless(term)),
            false => Part(namer.term(term, &scope[..length])),
        };
        let mut context = Vec::new();
        for (level, Entry { ty, value }) in this.context.iter().enumerate() {
            let parts = [ty].into_iter().chain(value).map(|term| part(term, level)).collect();
            context.push(Declaration { name: scope[level].clone(), parts });
        }
        let terms = this.terms.iter().map(|term| part(term, free)).collect();
        Some(Question { context, verb: this.verb, terms })
    }
}

/// A lambda that is applied cannot be checked, so for a checker with no `let` the value is put in.
fn checkable(term: &Tree, client: &Abilities) -> Tree {
    match term.parts() {
        (Node::Let, [ty, value, body]) if !client.has_let => {
            checkable(&body.at(&node(Node::Annotate, [value, ty])), client)
        }
        (Node::Annotate, [subject, _]) if !client.has_annotations => checkable(subject, client),
        (_, children) => term.with_children(children.iter().map(|child| checkable(child, client))),
    }
}

impl Question {
    pub fn parts_mut(&mut self) -> impl Iterator<Item = &mut Named> {
        let declared = self.context.iter_mut().flat_map(|entry| &mut entry.parts);
        self.terms.iter_mut().chain(declared).map(|Part(term)| term)
    }

    pub fn parts(&self) -> impl Iterator<Item = &Named> {
        let declared = self.context.iter().flat_map(|entry| &entry.parts);
        self.terms.iter().chain(declared).map(|Part(term)| term)
    }

    /// Each name in it, once.
    pub fn names(&self) -> Vec<String> {
        let declared = self.context.iter().map(|entry| entry.name.as_str());
        distinct(declared.chain(self.parts().flat_map(Named::names)))
    }

    /// The names of the context, or the free names of an untyped question.
    pub fn scope(&self) -> Vec<String> {
        match self.verb.is_untyped() {
            true => distinct(self.parts().flat_map(Named::free)),
            false => self.context.iter().map(|entry| entry.name.clone()).collect(),
        }
    }

    /// `None` if it is malformed or ill scoped. An untyped term for a client of indices is closed by lambdas.
    pub fn indexed(&self, client: &Abilities) -> Option<Indexed> {
        let scope = self.scope();
        let is_whole = self.terms.len() == self.verb.subjects() + usize::from(self.verb.has_type())
            && (self.context.is_empty() || !self.verb.is_untyped());
        let mut context = Vec::new();
        for (level, Declaration { parts, .. }) in
            self.context.iter().enumerate().filter(|_| is_whole)
        {
            let parts: Option<Vec<_>> =
                parts.iter().map(|part| part.0.indexed(&scope[..level]).ok()).collect();
            let mut parts = parts?.into_iter();
            context.push(Entry { ty: parts.next()?, value: parts.next() });
        }
        let mut terms: Vec<_> =
            self.terms.iter().map(|part| part.0.indexed(&scope).ok()).collect::<Option<_>>()?;
        if self.verb.is_untyped() && !client.has_names {
            let free = terms.iter().filter_map(|term| term.untyped_scope().ok()).max()?;
            terms =
                terms.iter().map(|term| term.under_lambdas(free).ok()).collect::<Option<_>>()?;
        }
        is_whole.then_some(Indexed { context, verb: self.verb, terms })
    }
}

fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    names.filter(|name| seen.insert(*name)).map(String::from).collect()
}

/// The names in a reply that were not in the question.
pub(crate) fn made_up(question: &Question, reply: &str) -> Vec<String> {
    let (mut known, reply) = (question.names(), Named::parse(reply, true).ok());
    let sent = known.len();
    for name in reply.iter().flat_map(Named::names) {
        let is_plain = name.len() <= 40 && !name.contains(char::is_control);
        if is_plain && known.len() < sent + 3 && known.iter().all(|known| known != name) {
            known.push(name.into());
        }
    }
    known.split_off(sent)
}

/// Changes some of a question's names to these.
pub(crate) fn renamed(question: &Question, new: &[String], random: &mut Random) -> Question {
    let mut old = question.names();
    let new: Vec<_> = new.iter().filter(|name| !old.contains(name)).collect();
    old.shuffle(random);
    let rename = |name: &mut String| {
        if let Some((_, new)) = old.iter().zip(&new).find(|(old, _)| *old == name) {
            *name = String::clone(new);
        }
    };
    let mut question = question.clone();
    question.context.iter_mut().for_each(|entry| rename(&mut entry.name));
    question
        .parts_mut()
        .flat_map(|term| &mut term.0)
        .flat_map(|word| &mut word.name)
        .for_each(rename);
    question
}
