//! A campaign on checkers of Lean: each case is put to each, and the judge is asked where one fails.

use super::kernel::{Question, Reply, first_fault};
use super::{Answer, Case, Finding, Kernel, Kind, Verdicts};
use crate::campaign::{self, Campaign, Panel, Stop, Watch, supervise};
use nbe_lean::{Method, Rule, Verdict};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

type Report = crate::Report<Verdicts>;

/// A campaign ends once a checker has crashed or hung on so many cases in a row. A hang counts for ten.
const MOST_IN_A_ROW: u32 = 50;
/// All the shrinking gets about this long.
const TIME_TO_SHRINK: Duration = Duration::from_secs(30);

/// The checkers of a campaign.
#[derive(Clone)]
pub struct Kernels {
    /// Those under test.
    pub tested: Vec<Kernel>,
    /// One that is trusted, such as Lean's own kernel. It is asked wherever another fails.
    pub judge: Option<Kernel>,
}

/// What every thread needs.
struct Plan {
    campaign: Campaign<Kernels>,
    /// The number among all cases of each of the campaign's.
    numbering: fn(u64) -> u64,
    /// The backend whose rules and premises are counted.
    witness: Kernel,
    /// For each checker, its crashes and hangs since its last answer.
    in_a_row: Vec<AtomicU32>,
    stop: Stop,
}

impl Kernels {
    /// Our backends and strategies, and our default with each technique of its evaluator changed. `irrelevance=typed` is not
    /// among them, since it is meant to accept more.
    pub const OURS: &str = "all,subst-height,auto+irrelevance=masks,auto+arguments=lazy+irrelevance=types+swap=yes,auto+intern=no+prune=no+memo-values=no+memo-types=no+recent=no+cases=no,auto+arena=0+collect=0,auto+search=hedged+first-try=0,machine+collect=0+unbox=no,compiled+collect=0,compiled+erase=no+unwrap=no+loops=no+demand=no,compiled+simplify=no,auto+hand-over=8+collect=0";

    /// Says which program cannot start, if any. A judge must accept the smallest export, too.
    pub fn try_out(&self, patience: Duration) -> Result<(), String> {
        self.tested.iter().try_for_each(|kernel| kernel.try_out(patience).map(drop))?;
        let Some(judge) = &self.judge else { return Ok(()) };
        match judge.try_out(patience)? {
            Reply { answer: Answer::Accepts, .. } => Ok(()),
            Reply { said, .. } => Err(format!(
                "the judge {} does not accept the smallest export: {said}",
                judge.name()
            )),
        }
    }
}

impl Panel for Kernels {
    type Record = Verdicts;

    fn plan(campaign: Campaign<Self>) -> impl campaign::Plan<Verdicts> {
        Plan::new(campaign, |number| number)
    }
}

/// The same checkers, on the generated programs alone.
#[derive(Clone)]
pub struct OnPrograms(pub Kernels);

impl Panel for OnPrograms {
    type Record = Verdicts;

    fn plan(campaign: Campaign<Self>) -> impl campaign::Plan<Verdicts> {
        let Campaign { panel: Self(panel), seed, cases, jobs, shard, patience, stop } = campaign;
        Plan::new(
            Campaign { panel, seed, cases, jobs, shard, patience, stop },
            Case::number_of_program,
        )
    }
}

impl campaign::Plan<Verdicts> for Plan {
    fn empty_record(&self) -> Verdicts {
        Verdicts::new(self.campaign.panel.tested.iter().map(Kernel::name))
    }

    fn has_seen_enough(&self) -> bool {
        self.in_a_row.iter().any(|count| count.load(Relaxed) >= MOST_IN_A_ROW)
    }

    fn try_case(&self, number: u64, _: &Watch<Finding>, report: &mut Report) {
        let Campaign { panel: Kernels { tested: kernels, judge }, seed, patience, .. } =
            &self.campaign;
        let number = (self.numbering)(number);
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
                cut: None,
            });
        }
    }

    fn finish(self: Arc<Self>, record: &mut Verdicts, _: Vec<Finding>) {
        let Campaign { jobs, patience, .. } = self.campaign;
        let findings = std::mem::take(&mut record.findings).into_iter();
        let end = Instant::now() + TIME_TO_SHRINK;
        let shrink = move |finding, _: &Watch<Finding>| self.shrink(finding, end);
        supervise(jobs, patience, findings, shrink, |finding| record.add_finding(finding));
    }
}

impl Plan {
    fn new(campaign: Campaign<Kernels>, numbering: fn(u64) -> u64) -> Self {
        Self {
            numbering,
            witness: Method::default().into(),
            in_a_row: campaign.panel.tested.iter().map(|_| AtomicU32::new(0)).collect(),
            stop: Stop::on(campaign.stop.clone()),
            campaign,
        }
    }

    fn shrink(&self, finding: Finding, end: Instant) -> Finding {
        let Campaign { panel, seed, patience, .. } = &self.campaign;
        let Some(kernel) = panel.tested.iter().find(|kernel| kernel.name() == finding.checker)
        else {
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
