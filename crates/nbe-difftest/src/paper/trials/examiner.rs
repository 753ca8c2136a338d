//! A campaign's dealings with one client: what it is asked for each case, and what is kept of its failures.

use super::finding::{Finding, telling};
use super::record::Suspect;
use crate::Report;
use crate::campaign::BLOCK;
use crate::paper::cases::Case;
use crate::paper::cases::generate::{self, Choose, Problem, Random, mutated};
use crate::paper::cases::trees::Edit;
use crate::paper::clients::interview::{Age, Failure, Interviewee, Kind, Outcome, Posed};
use crate::paper::clients::names::{Namer, series};
use crate::paper::clients::question::Indexed;
use crate::paper::clients::question::{made_up, renamed};
use crate::paper::clients::shrink::{Shrunk, shrink};
use crate::paper::laws::expectation::Expectation;
use crate::paper::laws::judge::Verdict;
use crate::paper::laws::{Law, premises};
use nbe_core::Feature;
use nbe_protocol::Verb;
use rand::seq::SliceRandom;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};

/// A campaign ends after so many. Processes are slow to replace.
const MOST_LOST_PROCESSES: u32 = 20;
const MOST_FAILURES: u32 = 1000;
/// A process is slow to start. So one is started for a case of each of these first blocks, and later ever more seldom.
const BLOCKS_WITH_A_START: u64 = 12;
/// The small terms that are tried for one in whose normal form the client has to make up a name.
const TRIES_FOR_A_NAME: usize = 40;

pub(crate) struct Examiner {
    pub client: Interviewee,
    failures: AtomicU32,
    /// The processes that died, hung or wrote nonsense.
    lost: AtomicU32,
    /// The nodes of the smallest question that timed out. Only smaller ones are asked, so that waiting does not take all the time.
    too_large: AtomicUsize,
    /// The names that it makes up first, after it has started.
    first_names: OnceLock<Vec<String>>,
}

/// One case of one client.
pub(crate) struct Sitting<'a> {
    pub examiner: &'a Examiner,
    pub number: u64,
    pub random: Random,
    pub report: &'a mut Report,
}

impl Examiner {
    pub fn new(client: Interviewee) -> Self {
        Self {
            client,
            failures: AtomicU32::new(0),
            lost: AtomicU32::new(0),
            too_large: AtomicUsize::new(usize::MAX),
            first_names: OnceLock::new(),
        }
    }

    /// Enters in a new report what the client's declaration leaves untested, and the premises that it may be asked about.
    pub fn open(&self, report: &mut Report) {
        let (name, client) = (self.client.backend.name(), self.client.abilities());
        let is_typed = client.features.are_typed();
        let says_nothing_of_size = !client.is_predicative && !client.has_type_in_type;
        let gaps = [
            (
                !client.features.has(Feature::Untyped),
                "untyped terms: it does not declare `untyped`",
            ),
            (!is_typed, "typed terms: it does not declare `functions universe`"),
            (is_typed && !client.checks, "type checking: it does not declare `checks`"),
            (
                client.checks && says_nothing_of_size,
                "whether `U` is in `U`: it declares neither `predicative` nor `type-in-type`",
            ),
            (is_typed && !client.has_eta, "whatever turns on eta: it declares `no-eta`"),
            (client.is_by_value, "terms that need laziness: it declares `by-value`"),
            (!client.has_normal_forms, "normal forms: it declares `conversion-only`"),
        ];
        let gaps = gaps.into_iter().filter(|(is_gap, _)| *is_gap).map(|(_, gap)| gap.into());
        report.not_tested.insert(name.into(), gaps.collect());
        if client.checks {
            let unasked = premises::names().into_iter().map(|premise| (premise.into(), 0));
            report.premises.insert(name.into(), unasked.collect());
        }
    }

    pub fn has_seen_enough(&self) -> bool {
        self.lost.load(Relaxed) >= MOST_LOST_PROCESSES
            || self.failures.load(Relaxed) >= MOST_FAILURES
    }

    /// A finding of this client, shrunk and put to a new process.
    pub fn shrink(&self, finding: &Finding, too_late: &dyn Fn() -> bool) -> Option<Finding> {
        let Shrunk { failure, replays, needs_new_process } =
            shrink(&self.client, finding.failure(&self.client)?, too_late);
        let mut shrunk = Finding::of_client(&self.client, &finding.law, finding.case, failure);
        shrunk.confirm(&self.client, replays, needs_new_process);
        Some(shrunk)
    }
}

impl Sitting<'_> {
    fn pose(&mut self, question: Indexed) -> Option<Posed> {
        let client = &self.examiner.client;
        client.pose(question.named(client.abilities(), &mut Namer::new(&mut self.random))?, false)
    }

    /// Holds the client to an expectation, as far as that is fair.
    pub fn hold_to(&mut self, law: Law, expectation: &Expectation) {
        let dialogue = self.dialogue(expectation);
        self.ask(law, &dialogue, Age::Any);
    }

    /// Asks the near misses of a premise, and counts those that the client could be expected to refuse.
    pub fn try_premise(&mut self, premise: &str, expectations: &[Expectation]) {
        for expectation in expectations {
            let mut dialogue = self.dialogue(expectation);
            dialogue.retain(|posed| !posed.indexed.verb.normalises());
            let name = self.examiner.client.backend.name();
            let answered =
                |report: &Report| report.backends[name].held + report.backends[name].broken;
            let before = answered(self.report);
            self.ask(Law::Premise, &dialogue, Age::Any);
            if answered(self.report) > before && dialogue.iter().any(Posed::expects_no) {
                self.report.note_premise(name, premise);
            }
        }
    }

    /// The fair questions for an expectation.
    fn dialogue(&mut self, expectation: &Expectation) -> Vec<Posed> {
        let questions = Indexed::for_expectation(expectation, self.examiner.client.abilities());
        // With one naming for all, the questions share their context.
        let naming = self.random.clone();
        questions
            .into_iter()
            .filter_map(|question| {
                self.random = naming.clone();
                self.pose(question)
            })
            .collect()
    }

    /// Counts the replies, and keeps a failure. Gives the last reply, if it was right.
    fn ask(&mut self, law: Law, dialogue: &[Posed], age: Age) -> Option<String> {
        let client = &self.examiner.client;
        if dialogue
            .iter()
            .any(|posed| posed.indexed.size() >= self.examiner.too_large.load(Relaxed))
        {
            return None;
        }
        let mut outcomes = client.interview(dialogue, age);
        if (client.gives_up)() {
            outcomes.retain(|outcome| !matches!(outcome, Outcome::Exhausted));
        }
        let verdict = |outcome: &Outcome| match outcome {
            Outcome::Right(_) => Verdict::Held,
            Outcome::Declined => Verdict::Unsupported,
            Outcome::Exhausted => Verdict::OutOfBudget,
            Outcome::Wrong(_) => Verdict::Broken(String::new()),
        };
        let name = client.backend.name();
        for (posed, outcome) in dialogue.iter().zip(&outcomes) {
            self.report.note_request(name, posed.question.verb.word(), &verdict(outcome));
        }
        let weight = |outcome: &&Outcome| match outcome {
            Outcome::Declined => 0,
            Outcome::Exhausted => 1,
            Outcome::Right(_) => 2,
            Outcome::Wrong(_) => 3,
        };
        self.report.note(law, name, &verdict(outcomes.iter().max_by_key(weight)?));
        match outcomes.pop()? {
            Outcome::Right(reply) => return Some(reply),
            Outcome::Wrong(failure) => self.suspect(law, age, *failure),
            _ => {}
        }
        None
    }

    fn suspect(&mut self, law: Law, age: Age, failure: Failure) {
        self.examiner.lost.fetch_add(failure.lost_process.into(), Relaxed);
        self.examiner.failures.fetch_add(1, Relaxed);
        let kind = failure.kind;
        if let (Kind::Timeout, Some(last)) = (kind, failure.dialogue.last()) {
            self.examiner.too_large.fetch_min(last.indexed.size(), Relaxed);
        }
        let finding = Finding::of_client(&self.examiner.client, law.name(), self.number, failure);
        // What depends on the age of a process may not replay, and must not crowd out what does.
        let group = match (law, age) {
            _ if !kind.is_wrong_answer() => "any",
            (_, Age::JustStarted) => "just-started",
            (Law::MadeUpNames | Law::Sequence, _) => law.name(),
            _ => telling(&finding.expectation)[0],
        };
        let key = format!("{} {} {group}", finding.backend, kind.name());
        self.report.suspect(
            key,
            Suspect { size: finding.size, case: self.number, finding: Some(finding) },
        );
    }

    /// What only a client is asked: about names, and about types.
    pub fn further(&mut self, case: &Case) {
        let abilities = *self.examiner.client.abilities();
        if abilities.checks
            && let Some(Problem { context, term, ty }) = generate::confusion(
                &mut self.random,
                abilities.features,
                abilities.has_type_in_type,
            )
        {
            let verb = if ty.is_some() { Verb::Check } else { Verb::CheckType };
            let terms = [term].into_iter().chain(ty).map(|term| term.term()).collect();
            let dialogue = Vec::from_iter(self.pose(Indexed { context, verb, terms }));
            self.ask(Law::Typing, &dialogue, Age::Any);
        }
        if abilities.has_names {
            self.names(case);
        }
    }

    /// A question in whose answer a binder has to be renamed, or else the case itself.
    fn about_capture(&mut self, case: &Case) -> Option<Posed> {
        let question = match case {
            Case::Untyped(_) => {
                let terms = vec![generate::capturing(&mut self.random).term()];
                Indexed { context: Vec::new(), verb: Verb::NormaliseUntyped, terms }
            }
            Case::Typed(case) => Indexed {
                context: case.context.clone(),
                verb: Verb::Normalise,
                terms: vec![case.term.clone(), case.ty.clone()],
            },
        };
        self.pose(question)
    }

    fn names(&mut self, case: &Case) {
        if let Case::Untyped(_) = case {
            let term = generate::capturing(&mut self.random);
            let normal = nbe_backends::oracle()
                .start()
                .normalise_untyped(&term.term(), &mut crate::paper::cases::scope::meter());
            let normal =
                normal.map_or(term.clone(), |normal| crate::paper::cases::trees::tree(&normal));
            let left = if self.random.percent(50) { &term } else { &normal };
            let right =
                mutated(&normal, 2, false, &mut self.random).filter(|_| self.random.percent(70));
            let mut terms = vec![left.term(), right.as_ref().unwrap_or(&normal).term()];
            terms.shuffle(&mut self.random);
            let dialogue = Vec::from_iter(self.pose(Indexed {
                context: Vec::new(),
                verb: Verb::ConvertUntyped,
                terms,
            }));
            self.ask(Law::Names, &dialogue, Age::Any);
        }
        let block = self.number / BLOCK;
        let starts =
            self.number % BLOCK == 1 && (block < BLOCKS_WITH_A_START || block.is_power_of_two());
        let found = (0..if starts { TRIES_FOR_A_NAME } else { 1 }).find_map(|_| {
            let posed = self.about_capture(case)?;
            let reply = self.ask(Law::Names, std::slice::from_ref(&posed), Age::Any)?;
            Some((made_up(&posed.question, &reply), posed)).filter(|(names, _)| !names.is_empty())
        });
        let Some((names, posed)) = found else { return };
        let mut names = series(names);
        names.shuffle(&mut self.random);
        self.echo(&posed, &names, Age::Any);
        if starts {
            let examiner = self.examiner;
            let first_names = examiner.first_names.get_or_init(|| {
                match examiner
                    .client
                    .interview(std::slice::from_ref(&posed), Age::JustStarted)
                    .pop()
                {
                    Some(Outcome::Right(reply)) => series(made_up(&posed.question, &reply)),
                    _ => Vec::new(),
                }
            });
            self.echo(&posed, first_names, Age::JustStarted);
        }
    }

    /// Asks a question again, in the client's own names.
    fn echo(&mut self, posed: &Posed, names: &[String], age: Age) {
        let question = renamed(&posed.question, names, &mut self.random);
        self.ask(
            Law::MadeUpNames,
            &Vec::from_iter(self.examiner.client.pose(question, false)),
            age,
        );
    }
}
