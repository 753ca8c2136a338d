//! Putting questions to a client, and judging its replies.

use super::question::{Indexed, Part, Question};
use super::theory::{Answer, is_normal_form, right_answer};
use crate::paper::cases::trees::unbounded;
use crate::paper::laws::expectation::{Claim, Expectation, Sort};
use nbe_core::{Backend, ClientFault, Error, Impatience, Meter, Program, Term};
use nbe_protocol::{Abilities, Dialogue, Named, verdict};
use std::sync::Arc;

/// The characters of a reply that a finding keeps.
const LONGEST_KEPT: usize = 20_000;

/// A fair question, and its right answer.
#[derive(Clone)]
pub(crate) struct Posed {
    pub question: Question,
    pub indexed: Indexed,
    answer: Answer,
}

/// The ways to be wrong, the most telling first. A finding is kept for each.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    WrongNormalForm,
    WronglyEqual,
    WronglyUnequal,
    WronglyAccepted,
    WronglyRefused,
    Error,
    Nonsense,
    Crash,
    Timeout,
}

impl Kind {
    fn of(error: Error) -> Self {
        match error {
            Error::Client(ClientFault::Died) => Self::Crash,
            Error::Client(ClientFault::Hung) => Self::Timeout,
            Error::Client(ClientFault::Refused) => Self::Error,
            _ => Self::Nonsense,
        }
    }

    pub fn name(self) -> String {
        serde_json::to_value(self)
            .ok()
            .and_then(|name| name.as_str().map(String::from))
            .unwrap_or_default()
    }

    pub fn is_wrong_answer(self) -> bool {
        self < Self::Error
    }
}

#[derive(Clone)]
pub(crate) struct Failure {
    pub kind: Kind,
    pub symptom: String,
    /// The questions up to the one that failed.
    pub dialogue: Vec<Posed>,
    pub requests: Vec<String>,
    /// `None` if there was no reply that the protocol has.
    pub reply: Option<String>,
    pub right_reply: String,
    pub lost_process: bool,
}

pub(crate) enum Outcome {
    /// With the words after `ok`.
    Right(String),
    Declined,
    Exhausted,
    Wrong(Box<Failure>),
}

/// Which process is asked.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Age {
    Any,
    JustStarted,
}

/// A client under test.
pub(crate) struct Interviewee {
    pub backend: Backend,
    program: Arc<dyn Program>,
    abilities: Abilities,
    /// Once this says so, nothing more is waited for.
    pub gives_up: Impatience,
}

impl Posed {
    /// What a law would expect of a backend that was asked this.
    pub fn expectation(&self, type_in_type: bool) -> Expectation {
        let Indexed { context, verb, terms } = self.indexed.clone();
        let sort = match terms.last() {
            Some(ty) if verb.has_type() => Sort::At(ty.clone()),
            _ if verb.is_untyped() => Sort::Untyped,
            _ => Sort::Type,
        };
        let claim = match self.answer.clone() {
            Answer::Normal(normal) => Claim::NormalisesTo(normal),
            Answer::Verdict(accepted) if verb.checks() => Claim::Checks(accepted),
            Answer::Verdict(equal) => Claim::Converts { other: terms[1].clone(), equal },
        };
        Expectation { context, term: terms[0].clone(), sort, claim, type_in_type }
    }

    pub fn expects_no(&self) -> bool {
        self.answer == Answer::Verdict(false)
    }

    fn right_reply(&self, client: &Abilities) -> String {
        match &self.answer {
            Answer::Verdict(true) => "ok yes".into(),
            Answer::Verdict(false) => "ok no".into(),
            Answer::Normal(normal) if !client.has_names => {
                format!("ok {}", Named::nameless(normal))
            }
            Answer::Normal(normal) => {
                let taken = self.question.names();
                let mut unused =
                    (0..).map(|number| format!("v{number}")).filter(|name| !taken.contains(name));
                let named = Named::new(normal, &self.question.scope(), |_, _| {
                    unused.next().unwrap_or_default()
                });
                format!("ok {named}")
            }
        }
    }

    /// What is wrong with the words after `ok`, if anything is.
    fn fault_in(&self, text: &str, client: &Abilities) -> Option<(Kind, String)> {
        let nonsense = |why| Some((Kind::Nonsense, format!("wrote nonsense ({why})")));
        let (kind, symptom) = match &self.answer {
            Answer::Verdict(right) => match (verdict(text), self.indexed.verb.checks()) {
                (Err(why), _) => return nonsense(why),
                (Ok(given), _) if given == *right => return None,
                (Ok(true), true) => (Kind::WronglyAccepted, "accepted what is ill typed"),
                (Ok(false), true) => (Kind::WronglyRefused, "refused what is well typed"),
                (Ok(true), false) => (Kind::WronglyEqual, "took unequal terms for equal"),
                (Ok(false), false) => (Kind::WronglyUnequal, "took equal terms for unequal"),
            },
            Answer::Normal(right) => match Named::parse(text, client.has_names) {
                Err(why) => return nonsense(why),
                Ok(reply) => match reply.indexed(&self.question.scope()) {
                    Ok(reply) if is_normal_form(&self.indexed, client, &reply, right) => {
                        return None;
                    }
                    _ => (Kind::WrongNormalForm, "gave another normal form"),
                },
            },
        };
        Some((kind, symptom.into()))
    }

    /// Each entry of its context, as a name and its parts, and then its own terms. They have names if the client does.
    fn spelt(&self, client: &Abilities) -> (Vec<(String, Vec<Named>)>, Vec<Named>) {
        let spell = |(Part(named), term): (&Part, &Term)| match client.has_names {
            true => named.clone(),
            false => Named::nameless(term),
        };
        let context =
            self.question.context.iter().zip(&self.indexed.context).map(|(named, entry)| {
                let parts = named.parts.iter().zip([&entry.ty].into_iter().chain(&entry.value));
                (
                    if client.has_names { named.name.clone() } else { String::new() },
                    parts.map(spell).collect(),
                )
            });
        (
            context.collect(),
            self.question.terms.iter().zip(&self.indexed.terms).map(spell).collect(),
        )
    }
}

impl Interviewee {
    /// `None` unless the backend is a program of its own.
    pub fn new(backend: &Backend, gives_up: Impatience) -> Option<Self> {
        let program = backend.program()?.clone();
        let abilities = Abilities::declared(program.greeting()).ok()?;
        Some(Self { backend: backend.clone(), program, abilities, gives_up })
    }

    pub fn abilities(&self) -> &Abilities {
        &self.abilities
    }

    /// `None` if the question is no fair one for this client. One that `is_edited` has not come straight from the laws.
    pub fn pose(&self, question: Question, is_edited: bool) -> Option<Posed> {
        let indexed = question.indexed(self.abilities())?;
        let answer = right_answer(&indexed, self.abilities(), is_edited)?;
        Some(Posed { question, indexed, answer })
    }

    /// Asks one process each question in turn, up to the first that it gets wrong.
    pub fn interview(&self, dialogue: &[Posed], age: Age) -> Vec<Outcome> {
        let connection =
            self.program.clone().connect(age == Age::JustStarted, self.gives_up.clone());
        let mut client = Dialogue::new(connection, self.abilities);
        client.transcript = Some(Vec::new());
        let (mut entered, mut outcomes) = (Vec::new(), Vec::new());
        for (position, posed) in dialogue.iter().enumerate() {
            let meter = &mut Meter::new(unbounded().with_fuel(1 << 17));
            // As few pops and pushes as give its context.
            let (context, terms) = posed.spelt(&self.abilities);
            while !context.starts_with(&entered) {
                entered.pop();
                client.pop();
            }
            let pushed = context.into_iter().skip(entered.len()).try_for_each(|(name, parts)| {
                client.declare(&name, &parts, meter).map(|()| entered.push((name, parts)))
            });
            let (kind, symptom, reply) =
                match pushed.and_then(|()| client.ask(posed.indexed.verb, &terms, meter)) {
                    Ok(Some(text))
                        if let Some((kind, symptom)) = posed.fault_in(&text, &self.abilities) =>
                    {
                        (kind, meter.explain(symptom), Some(format!("ok {text:.LONGEST_KEPT$}")))
                    }
                    Err(error) if !error.is_exhaustion() && error != Error::Unsupported => {
                        (Kind::of(error), format!("failed with: {}", meter.explain(error)), None)
                    }
                    no_fault => {
                        outcomes.push(match no_fault {
                            Ok(Some(text)) => Outcome::Right(text),
                            Ok(None) | Err(Error::Unsupported) => Outcome::Declined,
                            Err(_) => Outcome::Exhausted,
                        });
                        continue;
                    }
                };
            outcomes.push(Outcome::Wrong(Box::new(Failure {
                kind,
                symptom: symptom.replace(char::is_control, " "),
                dialogue: dialogue[..=position].to_vec(),
                requests: client.transcript.unwrap_or_default(),
                lost_process: reply.is_none() && kind != Kind::Error,
                reply,
                right_reply: if pushed.is_ok() {
                    posed.right_reply(&self.abilities)
                } else {
                    "ok".into()
                },
            })));
            break;
        }
        outcomes
    }

    pub fn failure(&self, dialogue: &[Posed], age: Age) -> Option<Failure> {
        match self.interview(dialogue, age).pop()? {
            Outcome::Wrong(failure) => Some(*failure),
            _ => None,
        }
    }
}
