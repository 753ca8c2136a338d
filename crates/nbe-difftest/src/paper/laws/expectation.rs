//! One thing that a backend must do.

use crate::paper::cases::sequence::Question;
use crate::paper::cases::text::{declarations, file, names, untyped_names};
use crate::paper::cases::trees::{Edit, tree};
use nbe_core::{Entry, Term, Tree};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Expectation {
    pub context: Vec<Entry>,
    pub term: Term,
    pub sort: Sort,
    pub claim: Claim,
    /// Whether `U` is a member of `U`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub type_in_type: bool,
}

/// What the term is taken as.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Sort {
    At(Term),
    Type,
    Untyped,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Claim {
    NormalisesTo(Term),
    /// Conversion with `other` gives `equal`, and so does comparing the two normal forms.
    Converts {
        other: Term,
        equal: bool,
    },
    /// The checker gives this verdict.
    Checks(bool),
    /// The term, a normal form, is normal and eta-long and checks again. No backend is asked.
    IsNormal,
    /// The term comes back from its text and from its JSON. No backend is asked.
    RoundTrips,
    /// The graph of the term unfolds to this normal form, prints as a term that has it, and is equal to its graph. No backend is
    /// asked.
    Shares(Term),
    /// One normaliser answers each of these in turn. The term plays no part.
    Answers(Vec<Question>),
    /// These are written as a file, which one session runs.
    Runs(Vec<Question>),
}

pub(super) fn expect(
    context: &[Entry],
    term: &Tree,
    ty: Option<&Tree>,
    claim: Claim,
) -> Expectation {
    Expectation {
        context: context.to_vec(),
        term: term.term(),
        sort: ty.map_or(Sort::Type, |ty| Sort::At(ty.term())),
        claim,
        type_in_type: false,
    }
}

impl Expectation {
    pub fn concerns_backends(&self) -> bool {
        !matches!(self.claim, Claim::IsNormal | Claim::RoundTrips | Claim::Shares(_))
    }

    /// Every term that a backend is given.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let ty = if let Sort::At(ty) = &self.sort { Some(ty) } else { None };
        let other =
            if let Claim::Converts { other, .. } = &self.claim { Some(other) } else { None };
        let entries = self.context.iter().flat_map(|entry| [Some(&entry.ty), entry.value.as_ref()]);
        let questions = match &self.claim {
            Claim::Answers(questions) | Claim::Runs(questions) => &questions[..],
            _ => &[],
        };
        entries
            .chain([Some(&self.term), ty, other])
            .flatten()
            .chain(questions.iter().flat_map(Question::terms))
    }

    /// In the syntax of our files. For a typed one, that is a file which holds exactly if this does.
    pub fn script(&self) -> String {
        let is_untyped = self.sort == Sort::Untyped;
        let widest = self.terms().max_by_key(|term| term.untyped_scope().ok());
        let names = match widest {
            Some(term) if is_untyped => untyped_names(term),
            _ => names(self.context.len()),
        };
        let show = |term: &Term| match is_untyped {
            true => names.show(term).untyped().to_string(),
            false => names.show(&tree(term).plain().term()).to_string(),
        };
        let term = show(&self.term);
        let command = match &self.claim {
            Claim::NormalisesTo(normal) => format!("assert {term}\n  ~> {}", show(normal)),
            Claim::Converts { other, equal } => {
                format!("assert {term}\n  {} {}", if *equal { "=" } else { "!=" }, show(other))
            }
            Claim::Answers(questions) | Claim::Runs(questions) => {
                return file(&self.context, questions).into_iter().map(|line| line.text).collect();
            }
            Claim::Checks(false) => format!("reject {term}"),
            _ => format!("assert {term}\n  = {term}"),
        };
        let ty = match &self.sort {
            Sort::At(ty) => show(ty),
            Sort::Type => "Type".into(),
            Sort::Untyped => return command + "\n",
        };
        format!("{}{command}\n  : {ty}\n", declarations(&self.context))
    }

    pub fn size(&self) -> usize {
        self.terms().map(Term::size).sum()
    }
}
