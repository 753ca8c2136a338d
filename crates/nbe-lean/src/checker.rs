//! Checking an export on several threads.
//!
//! A declaration needs only the statements of those before it, so all can be checked at once. They are dealt out in *batches*
//! of a fixed size, and each batch begins with a new backend. So nothing depends on which thread took which.

use crate::glued::{CaseTable, Glued};
use crate::method::{Backend, Method};
use crate::profile::Spending;
use crate::report::{Outcome, Profile, Report};
use crate::subst_height::SubstHeight;
use nbe_kernel::subst::Subst;
use nbe_kernel::{Axioms, Common, Evaluator, Export, Session, Verdict};
use nbe_meter::{Budget, Error, Meter};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

const BATCH: usize = 1024;
/// What a thread holds on a library: its arena with its tables, and a declaration of the larger sort.
const BYTES_FOR_A_THREAD: u64 = 40 << 20;

/// Once so many declarations have run out of memory even alone, the bound is too small, and no more are tried again.
const MOST_FAILURES_ALONE: usize = 4;

/// What a [`Checker`] tells as it goes, from any thread. A declaration that runs out of memory is begun again, alone.
#[derive(Clone, Copy)]
pub enum Progress<'a> {
    /// Work on the declaration with this number begins.
    Begun(usize),
    /// It has ended. The verdict is as if all that the declaration uses were right.
    Ended(&'a Outcome),
}

type Watcher<'a> = &'a (dyn Fn(Progress) + Sync);

/// The numbers of some declarations, and whom to tell of them.
pub(crate) type Batch<'a> = (&'a [usize], Watcher<'a>);

/// How to check. The default has one thread.
#[derive(Clone)]
#[non_exhaustive]
pub struct Checker {
    /// The backend and its strategy.
    pub method: Method,
    /// The fuel of each declaration, and the memory of the process.
    pub budget: Budget,
    /// The axioms that a declaration may rest on.
    pub axioms: Axioms,
    /// The most threads. There are fewer if the memory would not hold them.
    pub jobs: usize,
    /// Whether each outcome gets a [`Profile`].
    pub is_profiling: bool,
    /// Whether that has its [`Spending`] too, which takes memory of its own.
    pub tells_spending: bool,
    /// The number of a declaration whose profile is to have a trace, of at most [`Checker::TRACED`] lines.
    pub traced: Option<usize>,
    /// Whether each declaration is judged as if all that it uses were right. That is for measuring: a declaration is then
    /// accepted if it is well typed, and an acceptance alone shows nothing.
    pub judges_apart: bool,
}

/// A checker that is ready for many small parts of one export.
pub struct Prepared<'a> {
    checker: &'a Checker,
    export: &'a Export,
    cases: CaseTable,
}

impl Prepared<'_> {
    /// Checks the declarations with these numbers, which must ascend, and takes the others for granted.
    pub fn check(&self, declarations: &[usize]) -> Report {
        self.checker.check_with(&self.cases, self.export, declarations, &|_| {})
    }
}

impl Default for Checker {
    fn default() -> Self {
        Self::new(Method::default())
    }
}

impl Checker {
    /// The default fuel of a declaration.
    pub const FUEL: u64 = 4_000_000_000;

    /// The most lines of a trace.
    pub const TRACED: usize = 2000;

    /// A checker with this backend, and all else as by default.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            budget: Budget::default().with_fuel(Self::FUEL).with_memory(nbe_host::memory::most()),
            axioms: Axioms::default(),
            jobs: 1,
            is_profiling: false,
            tells_spending: false,
            traced: None,
            judges_apart: false,
        }
    }

    /// Checks every declaration.
    pub fn check(&self, export: &Export) -> Report {
        self.check_some(export, &Vec::from_iter(0..export.declarations()), &|_| {})
    }

    /// Checks the declarations with these numbers, which must ascend, and takes the others for granted.
    pub fn check_some(&self, export: &Export, declarations: &[usize], tell: Watcher) -> Report {
        let prepared = self.prepared_for(export);
        self.check_with(&prepared.cases, export, declarations, tell)
    }

    /// Does once the walk over a whole export with which [`Checker::check_some`] begins.
    pub fn prepared_for<'a>(&'a self, export: &'a Export) -> Prepared<'a> {
        let cases = match &self.method.backend {
            Backend::Glued(_, techniques) if techniques.selects_cases => CaseTable::of(export),
            _ => CaseTable::default(),
        };
        Prepared { checker: self, export, cases }
    }

    fn check_with(
        &self,
        cases: &CaseTable,
        export: &Export,
        declarations: &[usize],
        tell: Watcher,
    ) -> Report {
        let check = |batch: &[usize]| self.batch(export, cases, (batch, tell));
        let assumptions = LazyLock::new(|| self.axioms.assumptions(export));
        let batches = declarations.chunks(BATCH).enumerate().collect();
        let parts = nbe_host::threads::map(self.threads(), batches, |(number, batch)| {
            // That is a walk over the whole export, which so goes on beside other batches.
            if number == 0 && !self.judges_apart {
                LazyLock::force(&assumptions);
            }
            check(batch)
        });
        let mut report = Report::default();
        parts.into_iter().for_each(|part| report.extend(part));
        // Another thread may have held the memory, or the allocator on behalf of an earlier declaration.
        let mut failures = 0;
        for outcome in
            report.outcomes.iter_mut().filter(|outcome| is_out_of_memory(&outcome.verdict))
        {
            if failures < MOST_FAILURES_ALONE {
                nbe_meter::settle(self.budget.memory);
                *outcome = check(&[outcome.declaration]).outcomes.remove(0);
                failures += usize::from(is_out_of_memory(&outcome.verdict));
            }
        }
        if !self.judges_apart {
            let verdicts = report.outcomes.iter_mut();
            let verdicts = verdicts.map(|outcome| (outcome.declaration, &mut outcome.verdict));
            nbe_kernel::conclude(export, &assumptions, verdicts);
        }
        report
    }

    fn threads(&self) -> usize {
        if self.jobs <= 1 {
            return 1;
        }
        let room =
            self.budget.memory.saturating_sub(nbe_host::memory::resident().unwrap_or_default());
        self.jobs.min((room / BYTES_FOR_A_THREAD).max(1) as usize)
    }

    fn batch(&self, export: &Export, cases: &CaseTable, batch: Batch) -> Report {
        let mut common = Common::new(export);
        common.unfolded = self.is_profiling.then(Default::default);
        match &self.method.backend {
            Backend::Glued(plan, techniques) => self.run_telling(
                Glued::new(common, plan.clone(), *techniques, cases),
                batch,
                Glued::spending,
            ),
            Backend::Outside(run) => run(self, common, batch),
            Backend::Subst => self.run(Subst::new(common), batch),
            Backend::SubstHeight => self.run(SubstHeight::new(common), batch),
        }
    }

    pub(crate) fn run<'e>(&self, evaluator: impl Evaluator<'e>, batch: Batch) -> Report {
        self.run_telling(evaluator, batch, |_| Spending::default())
    }

    /// As that, for an evaluator that can tell where the steps of a declaration have gone.
    fn run_telling<'e, E: Evaluator<'e>>(
        &self,
        evaluator: E,
        (declarations, tell): Batch,
        spending: fn(&mut E) -> Spending,
    ) -> Report {
        let (mut session, mut outcomes) = (Session::new(evaluator), Vec::new());
        for &declaration in declarations {
            tell(Progress::Begun(declaration));
            let is_traced = self.traced == Some(declaration);
            let start = (self.is_profiling || is_traced).then(Instant::now);
            let mut meter = Meter::new(self.budget);
            if start.is_some() {
                meter = if self.tells_spending || is_traced {
                    meter.profiling()
                } else {
                    meter.counting()
                };
                meter.trace_next(if is_traced { Self::TRACED } else { 0 });
            }
            let verdict = match session.check(declaration, meter) {
                Verdict::Unsafe { .. } if self.judges_apart => Verdict::Accepted,
                verdict => verdict,
            };
            let profile = start.map(|start| {
                let (time, spending) = (start.elapsed(), spending(&mut session.evaluator));
                Box::new(profile_of(session.evaluator.common(), time, spending))
            });
            let fuel = session.evaluator.common().1.spent();
            let outcome = Outcome { declaration, verdict, fuel, profile };
            tell(Progress::Ended(&outcome));
            outcomes.push(outcome);
        }
        Report { outcomes, fired: session.evaluator.common().0.fired }
    }
}

fn is_out_of_memory(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Undecided(doubt) if matches!(doubt.error, Error::OutOfMemory(_)))
}

fn profile_of(
    (common, meter): (&mut Common, &mut Meter),
    time: Duration,
    spending: Spending,
) -> Profile {
    let unfolded = common.unfolded.iter_mut().flat_map(|unfolded| unfolded.drain());
    Profile {
        time,
        spending,
        trace: meter.trace().iter().map(|step| (step.rule, step.detail.clone())).collect(),
        counters: meter.counters().cloned().unwrap_or_default(),
        unfolded: unfolded
            .map(|(name, times)| (common.export.name_of(name).into(), times))
            .collect(),
    }
}
