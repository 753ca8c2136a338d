//! A fault that was found, and the files that replay it.

use crate::campaign::FORMAT;
use crate::paper::cases::scope::{FUEL, meter};
use crate::paper::cases::text::untyped_names;
use crate::paper::cases::trees::unbounded;
use crate::paper::clients::interview::{Failure, Interviewee, Kind, Posed};
use crate::paper::clients::question;
use crate::paper::laws::Law;
use crate::paper::laws::expectation::{Claim, Expectation, Sort};
use crate::paper::laws::judge::{FUEL_OF_A_FILE, Verdict};
use nbe_check::{Outcome, Session};
use nbe_core::{Backend, Meter, Node, Rule, Term};
use nbe_syntax::{Script, Source};
use serde::{Deserialize, Serialize};

/// The rules that name a fault. The list is fixed: first come those that tell the corrections C1 to C4 apart,
/// and then three more where normalisers go wrong. It is not in the order of how often they fire.
const TELLING: [Rule; 7] = [
    Rule::CaseDisguised,
    Rule::Where,
    Rule::CaseAbsurd,
    Rule::NatRecStuck,
    Rule::CaseIdentity,
    Rule::CaseStuck,
    Rule::SingletonUnfold,
];

/// The telling rules that the oracle fires on an expectation, and then its calculus.
pub(super) fn telling(expectation: &Expectation) -> Vec<&'static str> {
    let mut counting = Meter::new(unbounded().with_fuel(8 * FUEL)).counting();
    expectation.verdict_with(&nbe_backends::oracle(), &mut counting);
    let calculus = if expectation.sort == Sort::Untyped { "untyped" } else { "typed" };
    // A backend may evaluate what the oracle has no need of, so being there counts as firing.
    for node in expectation.terms().flat_map(Term::nodes) {
        match node {
            Node::Where => counting.fire(Rule::Where),
            Node::Case(0) => counting.fire(Rule::CaseAbsurd),
            _ => {}
        }
    }
    fired(&counting, &TELLING).chain([calculus]).collect()
}

pub(super) fn fired(meter: &Meter, among: &'static [Rule]) -> impl Iterator<Item = &'static str> {
    among
        .iter()
        .filter(|&&rule| meter.counters().is_some_and(|counters| counters.fired(rule)))
        .map(|rule| rule.name())
}

/// What passed between the tester and a program of its own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exchange {
    /// The lines that were sent after `hello`.
    pub requests: Vec<String>,
    /// The reply to the last of them, unless the client gave no answer.
    pub reply: Option<String>,
    /// A right reply.
    pub right_reply: String,
    /// Whether a new process fails in the same way. `None` if the campaign ended before it could see.
    pub replays: Option<bool>,
    pub(crate) kind: Kind,
    pub(crate) questions: Vec<question::Question>,
}

/// A broken expectation, shrunk.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// The backend that broke it.
    pub backend: String,
    /// The law that it came from.
    pub law: String,
    /// The first of a fixed list of rules that the shrunk case needs, or else its calculus. Findings that
    /// share it count as one fault.
    pub signature: String,
    /// What the backend did.
    pub symptom: String,
    /// The number of the case in its campaign.
    pub case: u64,
    /// The nodes in the shrunk context, term and type.
    pub size: usize,
    /// Whether a `.tt` or `.lam` file shows the fault. One that needs `star` or an explicit
    /// substitution has no such file. It is written as JSON, as every finding of a client is too.
    pub replayable: bool,
    /// For a program of its own: the lines that were sent and received.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exchange: Option<Exchange>,
    /// Whether another finding has the same backend and signature, and the plain name for its files.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_further: bool,
    pub(crate) expectation: Expectation,
}

impl Finding {
    pub(crate) fn new(
        backend: &Backend,
        law: Law,
        signature: &str,
        symptom: String,
        case: u64,
        expectation: Expectation,
    ) -> Self {
        // Text numbers free variables by their first use, so only a closed term is sure to come back the same.
        let fails = |closed: &Expectation| matches!(closed.verdict(backend), Verdict::Broken(_));
        let expectation = expectation.closed().filter(fails).unwrap_or(expectation);
        Self {
            backend: backend.name().into(),
            law: law.name().into(),
            signature: signature.into(),
            symptom,
            case,
            size: expectation.size(),
            replayable: expectation.is_replayable(backend),
            exchange: None,
            is_further: false,
            expectation,
        }
    }

    pub(crate) fn of_client(client: &Interviewee, law: &str, case: u64, failure: Failure) -> Self {
        let Failure { kind, symptom, dialogue, requests, reply, right_reply, .. } = failure;
        let expectation =
            dialogue[dialogue.len() - 1].expectation(client.abilities().has_type_in_type);
        let size = dialogue.iter().map(|posed| posed.indexed.size()).sum();
        let questions = dialogue.into_iter().map(|posed| posed.question).collect();
        Self {
            backend: client.backend.name().into(),
            law: law.into(),
            signature: telling(&expectation)[0].into(),
            symptom,
            case,
            size,
            replayable: false,
            exchange: Some(Exchange {
                requests,
                reply,
                right_reply,
                replays: None,
                kind,
                questions,
            }),
            is_further: false,
            expectation,
        }
    }

    /// Records what a new process did, and sees whether a `.tt` or `.lam` file shows the fault too. Such a file has no say
    /// in names, and knows only our theory.
    pub(crate) fn confirm(
        &mut self,
        client: &Interviewee,
        replays: Option<bool>,
        needs_new_process: bool,
    ) {
        let Some(exchange) = &mut self.exchange else { return };
        exchange.replays = replays;
        if needs_new_process && exchange.kind.is_wrong_answer() {
            self.signature = "just-started".into();
        }
        let abilities = client.abilities();
        self.replayable = replays == Some(true)
            && !(client.gives_up)()
            && abilities.is_eta_long
            && !abilities.has_names
            && exchange.questions.len() == 1
            && !matches!(self.expectation.claim, Claim::Checks(_))
            && self.expectation.is_replayable(&client.backend);
    }

    /// Its questions, if they are all fair ones for this client.
    pub(crate) fn dialogue(&self, client: &Interviewee) -> Option<Vec<Posed>> {
        let questions = &self.exchange.as_ref()?.questions;
        questions.iter().map(|question| client.pose(question.clone(), false)).collect()
    }

    pub(crate) fn failure(&self, client: &Interviewee) -> Option<Failure> {
        let Exchange { requests, reply, right_reply, kind, .. } = self.exchange.clone()?;
        let (symptom, dialogue) = (self.symptom.clone(), self.dialogue(client)?);
        Some(Failure { kind, symptom, dialogue, requests, reply, right_reply, lost_process: false })
    }

    pub(crate) fn kind(&self) -> Option<Kind> {
        self.exchange.as_ref().map(|exchange| exchange.kind)
    }

    pub(crate) fn is_confirmed(&self) -> bool {
        self.exchange.as_ref().is_none_or(|exchange| exchange.replays == Some(true))
    }

    /// For a finding that came of a case with `U : U`, which it may still need.
    pub(crate) fn allow_type_in_type(&mut self, backend: &Backend) {
        if !self.replayable {
            self.expectation.type_in_type = true;
            self.replayable = self.expectation.is_replayable(backend);
        }
    }

    /// The backend cannot be asked again, so the case is not shrunk.
    pub(crate) fn of_stuck(
        backend: &Backend,
        law: Law,
        patience: std::time::Duration,
        case: u64,
        expectation: Expectation,
    ) -> Self {
        Self {
            backend: backend.name().into(),
            law: law.name().into(),
            signature: "stuck".into(),
            symptom: format!("had not returned after {patience:?}, and was spending no fuel"),
            case,
            size: expectation.size(),
            replayable: expectation.has_text(),
            exchange: None,
            is_further: false,
            expectation,
        }
    }

    /// The name and the text of each file that states the finding.
    pub fn files(&self) -> Vec<(String, String)> {
        let plain = |text: &str| {
            text.chars()
                .map(|c| if c.is_ascii_alphanumeric() { c } else { '-' })
                .collect::<String>()
        };
        let kind = self.kind().filter(|_| self.is_further).map(|kind| format!("-{}", kind.name()));
        let stem = format!(
            "{}-{}{}",
            plain(&self.backend),
            plain(&self.signature),
            kind.unwrap_or_default()
        );
        let mut files = if self.replayable { self.sources(&stem) } else { Vec::new() };
        if !self.replayable || self.exchange.is_some() {
            let record = serde_json::json!({ "format": FORMAT, "finding": self });
            files.push((format!("{stem}.json"), format!("{record:#}\n")));
        }
        files
    }

    fn sources(&self, stem: &str) -> Vec<(String, String)> {
        let flag =
            if self.expectation.type_in_type { " Run this with --type-in-type." } else { "" };
        let title =
            format!("Law {}: the backend {} {}.{flag}", self.law, self.backend, self.symptom);
        let comment =
            format!("-- {}\n", title.replace(|c: char| c.is_whitespace() || c.is_control(), " "));
        match (&self.expectation.sort, &self.expectation.claim) {
            (Sort::Untyped, Claim::NormalisesTo(normal)) => {
                let names = untyped_names(&self.expectation.term);
                let line = |term| format!("{}\n", names.show(term).untyped());
                vec![
                    (format!("{stem}.lam"), comment + &line(&self.expectation.term)),
                    (format!("{stem}.nf.lam"), line(normal)),
                ]
            }
            _ => vec![(format!("{stem}.tt"), comment + &self.expectation.script())],
        }
    }
}

impl Expectation {
    /// For the normal form of an open untyped term: the same under a lambda for each free variable.
    fn closed(&self) -> Option<Self> {
        let (Sort::Untyped, Claim::NormalisesTo(normal)) = (&self.sort, &self.claim) else {
            return None;
        };
        let free = self.term.untyped_scope().ok().filter(|&free| free > 0)?;
        let term = self.term.under_lambdas(free).ok()?;
        let claim = Claim::NormalisesTo(normal.under_lambdas(free).ok()?);
        Some(Self { term, claim, ..self.clone() })
    }

    /// Whether its file passes under `backend`, or `None` if there is no such file.
    fn file_passes(&self, backend: &Backend) -> Option<bool> {
        let source = Source::decode("", self.script()).ok()?;
        let script = Script::parse(&source, &mut meter());
        let mut session = Session::new(&script, backend.start()).type_in_type(self.type_in_type);
        // The fuel of a whole file of the tester, for each command.
        let meter = || Meter::new(unbounded().with_fuel(FUEL_OF_A_FILE));
        Some(
            std::iter::from_fn(|| session.step(&mut meter()))
                .all(|outcome| outcome == Outcome::Held),
        )
    }

    fn has_text(&self) -> bool {
        match self.sort {
            Sort::Untyped => matches!(self.claim, Claim::NormalisesTo(_)),
            _ => self.file_passes(&nbe_backends::oracle()) == Some(true),
        }
    }

    /// Whether its file fails under `backend` and passes under the oracle, unless that is `backend`.
    fn is_replayable(&self, backend: &Backend) -> bool {
        let fails =
            || crate::paper::laws::judge::catch(|| self.file_passes(backend)) != Ok(Some(true));
        match self.sort {
            Sort::Untyped => self.has_text(),
            _ => (backend.name() == nbe_backends::oracle().name() || self.has_text()) && fails(),
        }
    }
}
