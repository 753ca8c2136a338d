//! Putting questions to a client, and judging its replies.

use super::question::{Indexed, Question};
use super::theory::{Answer, is_normal_form, right_answer};
use crate::cases::trees::unbounded;
use crate::laws::expectation::{Claim, Expectation, Sort};
use nbe_backends::protocol::{Abilities, Client, Impatience, Named, Pool, Reply};
use nbe_core::{Backend, ClientFault, Error, Meter};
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
    pool: Arc<Pool>,
    /// Once this says so, nothing more is waited for.
    pub gives_up: Impatience,
}

impl Posed {
    /// The same in the terms of the laws.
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
        let (kind, symptom) = match (&self.answer, text.trim()) {
            (Answer::Verdict(true), "yes") | (Answer::Verdict(false), "no") => return None,
            (Answer::Verdict(_), "yes") if self.indexed.verb.checks() => {
                (Kind::WronglyAccepted, "accepted what is ill typed")
            }
            (Answer::Verdict(_), "no") if self.indexed.verb.checks() => {
                (Kind::WronglyRefused, "refused what is well typed")
            }
            (Answer::Verdict(_), "yes") => (Kind::WronglyEqual, "took unequal terms for equal"),
            (Answer::Verdict(_), "no") => (Kind::WronglyUnequal, "took equal terms for unequal"),
            (Answer::Verdict(_), other) => {
                return nonsense(format!("it said `{other:.40}` for `yes` or `no`"));
            }
            (Answer::Normal(right), _) => match Named::parse(text, client.has_names) {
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
}

impl Interviewee {
    /// `None` unless the backend is a program of its own.
    pub fn new(backend: &Backend, gives_up: Impatience) -> Option<Self> {
        Some(Self { backend: backend.clone(), pool: backend.program()?, gives_up })
    }

    pub fn abilities(&self) -> &Abilities {
        &self.pool.abilities
    }

    /// `None` if the question is no fair one for this client. One that `is_edited` has not come straight from the laws.
    pub fn pose(&self, question: Question, is_edited: bool) -> Option<Posed> {
        let indexed = question.indexed(self.abilities())?;
        let answer = right_answer(&indexed, self.abilities(), is_edited)?;
        Some(Posed { question, indexed, answer })
    }

    /// Asks one process each question in turn, up to the first that it gets wrong.
    pub fn interview(&self, dialogue: &[Posed], age: Age) -> Vec<Outcome> {
        let client = Client::new(self.pool.clone()).until(self.gives_up.clone());
        let client = if age == Age::JustStarted { client.just_started() } else { client };
        let mut session = Session { client, context: Vec::new(), requests: Vec::new() };
        let mut outcomes = Vec::new();
        for (position, posed) in dialogue.iter().enumerate() {
            let meter = &mut Meter::new(unbounded().with_fuel(1 << 17));
            let (context, request) = posed.question.lines(&posed.indexed, self.abilities());
            let entered = session.enter(context, meter);
            let right_reply =
                || if entered.is_ok() { posed.right_reply(self.abilities()) } else { "ok".into() };
            let reply = entered.and_then(|()| session.ask(request, meter));
            let failure = |kind, symptom: String, reply, lost_process| {
                Outcome::Wrong(Box::new(Failure {
                    kind,
                    symptom: symptom.replace(char::is_control, " "),
                    dialogue: dialogue[..=position].to_vec(),
                    requests: session.requests.iter().map(|line| line.trim_end().into()).collect(),
                    reply,
                    right_reply: right_reply(),
                    lost_process,
                }))
            };
            outcomes.push(match reply {
                Ok(Reply::Ok(text)) => match posed.fault_in(&text, self.abilities()) {
                    None => Outcome::Right(text),
                    Some((kind, symptom)) => failure(
                        kind,
                        meter.explain(symptom),
                        Some(format!("ok {text:.LONGEST_KEPT$}")),
                        false,
                    ),
                },
                Ok(Reply::Declined) | Err(Error::Unsupported) => Outcome::Declined,
                Err(error) if error.is_exhaustion() => Outcome::Exhausted,
                Err(error) => {
                    let kind = match error {
                        Error::Client(ClientFault::Died) => Kind::Crash,
                        Error::Client(ClientFault::Hung) => Kind::Timeout,
                        Error::Client(ClientFault::Refused) => Kind::Error,
                        _ => Kind::Nonsense,
                    };
                    failure(
                        kind,
                        format!("failed with: {}", meter.explain(error)),
                        None,
                        kind != Kind::Error,
                    )
                }
            });
            if matches!(outcomes.last(), Some(Outcome::Wrong(_))) {
                break;
            }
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

/// A client, the requests that made its context, and all that it has been sent.
struct Session {
    client: Client,
    context: Vec<String>,
    requests: Vec<String>,
}

impl Session {
    /// Pops and pushes as little as gives this context.
    fn enter(&mut self, context: Vec<String>, meter: &mut Meter) -> nbe_core::Result<()> {
        while !context.starts_with(&self.context) {
            self.context.pop();
            self.client.pop();
            self.requests.push("pop".into());
        }
        for request in context.into_iter().skip(self.context.len()) {
            self.requests.push(request.clone());
            self.client.push(request.clone(), meter)?;
            self.context.push(request);
        }
        Ok(())
    }

    fn ask(&mut self, request: String, meter: &mut Meter) -> nbe_core::Result<Reply> {
        let reply = self.client.ask(&request, meter);
        self.requests.push(request);
        reply
    }
}
