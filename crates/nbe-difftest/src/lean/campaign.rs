//! Putting many cases to checkers of Lean, on many threads.

use super::kernel::{Question, Reply, first_fault};
use super::{Answer, Case, Finding, Kernel, Kind, Report};
use crate::Shard;
use crate::campaigns::stop::Stop;
use crate::campaigns::watch::{Watch, supervise};
use nbe_lean::{Method, Rule, Verdict};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// A campaign ends once a checker has crashed or hung on so many cases in a row. A hang counts for ten.
const MOST_IN_A_ROW: u32 = 50;
/// All the shrinking gets about this long.
const TIME_TO_SHRINK: Duration = Duration::from_secs(30);

/// A run of the tester of Lean's checkers.
#[derive(Clone)]
#[non_exhaustive]
pub struct Campaign {
    /// The checkers under test.
    pub kernels: Vec<Kernel>,
    /// A checker that is trusted, such as Lean's own kernel. It is asked wherever another fails.
    pub judge: Option<Kernel>,
    /// With the number of a case, it decides that case.
    pub seed: u64,
    /// The number of cases, over all shards.
    pub cases: u64,
    /// The number of threads, which does not change the report.
    pub jobs: usize,
    /// The part to run.
    pub shard: Shard,
    /// The time that a program has for one case.
    pub patience: Duration,
    /// Once this is set, as by a signal handler, no more cases are begun.
    pub stop: Arc<AtomicBool>,
}

/// What every thread needs.
struct Plan {
    campaign: Campaign,
    /// The backend whose rules and premises are counted.
    witness: Kernel,
    /// For each checker, its crashes and hangs since its last answer.
    in_a_row: Vec<AtomicU32>,
    stop: Stop,
}

impl Campaign {
    /// Our backends and strategies, and our default with each technique of its evaluator changed. `irrelevance=typed` is not
    /// among them, since it is meant to accept more.
    pub const OURS: &str = "all,subst-height,auto+irrelevance=masks,auto+arguments=lazy+irrelevance=types+swap=yes,auto+intern=no+prune=no+memo-values=no+memo-types=no,auto+arena=0+collect=0";

    /// 20,000 cases from seed 1, on every core, with ten seconds for each answer.
    pub fn new(kernels: Vec<Kernel>) -> Self {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from);
        Self {
            kernels,
            judge: None,
            seed: 1,
            cases: 20_000,
            jobs,
            shard: Shard::default(),
            patience: Duration::from_secs(10),
            stop: Arc::default(),
        }
    }

    /// Runs it. `progress` is told how far it has come, in cases. What was found before a stop is still reported.
    pub fn run(&self, progress: impl Fn(u64)) -> Report {
        let in_a_row = self.kernels.iter().map(|_| AtomicU32::new(0)).collect();
        let plan = Arc::new(Plan {
            campaign: self.clone(),
            witness: Method::default().into(),
            in_a_row,
            stop: Stop::on(self.stop.clone()),
        });
        let (mut report, mut blocks) = (plan.empty_report(), self.shard.blocks(self.cases));
        let next_block = || {
            let numbers = blocks
                .next()
                .filter(|_| plan.goes_on())
                .inspect(|numbers| progress(numbers.start))?;
            let plan = plan.clone();
            Some(Box::new(move |_: &Watch| {
                let mut report = plan.empty_report();
                numbers
                    .take_while(|_| plan.goes_on())
                    .for_each(|number| plan.trial(number, &mut report));
                report
            }) as Box<_>)
        };
        supervise(self.jobs, self.patience, next_block, |part| report.absorb(part));

        let (mut findings, end) =
            (std::mem::take(&mut report.findings).into_iter(), Instant::now() + TIME_TO_SHRINK);
        let next_finding = || {
            let (finding, plan) = (findings.next()?, plan.clone());
            Some(Box::new(move |_: &Watch| plan.shrink(finding, end)) as Box<_>)
        };
        supervise(self.jobs, self.patience, next_finding, |finding| report.add_finding(finding));
        report
    }
}

impl Plan {
    fn goes_on(&self) -> bool {
        !self.stop.is_asked()
            && self.in_a_row.iter().all(|count| count.load(Relaxed) < MOST_IN_A_ROW)
    }

    fn empty_report(&self) -> Report {
        let Campaign { kernels, seed, cases, shard, .. } = &self.campaign;
        Report::new(*seed, *cases, *shard, kernels.iter().map(Kernel::name))
    }

    fn trial(&self, number: u64, report: &mut Report) {
        let Campaign { kernels, judge, seed, patience, .. } = &self.campaign;
        let case = Case::numbered(*seed, number);
        let question = Question::new(case.theory().export());
        *report.cases.entry(case.expected.name().into()).or_default() += 1;
        note_coverage(self.witness.ask(&question, *patience), report);
        let mut is_confirmed = None;
        for (kernel, in_a_row) in kernels.iter().zip(&self.in_a_row) {
            let reply = kernel.ask(&question, *patience);
            match reply.answer {
                Answer::Crashes => _ = in_a_row.fetch_add(1, Relaxed),
                Answer::Hangs => _ = in_a_row.fetch_add(10, Relaxed),
                _ => in_a_row.store(0, Relaxed),
            }
            let fault = kernel.fault(&reply, case.expected);
            let has_failed = fault.is_some_and(Kind::is_failure);
            if has_failed
                && is_confirmed.is_none()
                && let Some(judge) = judge
            {
                let verdict = judge.ask(&question, *patience);
                is_confirmed = Some(
                    !judge.fault(&verdict, case.expected).is_some_and(Kind::is_failure)
                        && verdict.answer != Answer::Declines,
                );
                report.disputed += u64::from(is_confirmed == Some(false));
            }
            let tally = report.checkers.entry(kernel.name().into()).or_default();
            *match reply.answer {
                Answer::Declines => &mut tally.unsupported,
                Answer::GivesUp => &mut tally.out_of_budget,
                _ if has_failed && is_confirmed != Some(false) => &mut tally.broken,
                _ => &mut tally.held,
            } += 1;
            let Some(kind) = fault else { continue };
            *report.kinds.entry(kernel.name().into()).or_default().entry(kind).or_default() += 1;
            report.add_finding(Finding {
                checker: kernel.name().into(),
                kind,
                family: case.family.into(),
                case: number,
                expected: case.expected.name().into(),
                premise: case.expected.premise().map(|premise| premise.name().into()),
                said: reply.said,
                is_confirmed: is_confirmed.filter(|_| has_failed),
                declarations: 0,
                theory: String::new(),
                size: question.text.len(),
                export: None,
            });
        }
    }

    fn shrink(&self, finding: Finding, end: Instant) -> Finding {
        let Campaign { kernels, seed, patience, .. } = &self.campaign;
        let Some(kernel) = kernels.iter().find(|kernel| kernel.name() == finding.checker) else {
            return finding;
        };
        let (case, is_failure) = (Case::numbered(*seed, finding.case), finding.kind.is_failure());
        finding.shrunk(&case, kernel, *patience, || {
            !is_failure || Instant::now() > end || self.stop.is_due()
        })
    }
}

fn note_coverage(reply: Reply, report: &mut Report) {
    let Some(checked) = reply.report else { return };
    for &rule in Rule::ALL {
        *report.rules.entry(rule.name().into()).or_default() += u64::from(checked.fired(rule) > 0);
    }
    if let Some(Verdict::Rejected(refusal)) = first_fault(&checked) {
        *report.premises.entry(refusal.premise.name().into()).or_default() += 1;
    }
}
