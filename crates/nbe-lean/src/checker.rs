//! Checking an export on several threads.
//!
//! A declaration needs only the statements of those before it, so all can be checked at once. They are dealt out in *batches*
//! of a fixed size, and each batch begins with a new backend. So nothing depends on which thread took which.

use crate::Axioms;
use crate::export::{Declaration, Export, Safety};
use crate::glued::Glued;
use crate::method::{Backend, Method};
use crate::report::{Outcome, Profile, Report, Verdict};
use crate::rules::{Rules, Stop};
use crate::subst::Subst;
use crate::types::{Common, Types};
use nbe_core::{Budget, Error, Meter};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

const BATCH: usize = 256;
const STACK: usize = 16 << 20;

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
    /// The most threads.
    pub jobs: usize,
    /// Whether each outcome gets a [`Profile`].
    pub is_profiling: bool,
    /// Whether each declaration is judged as if all that it uses were right. That is for measuring: a declaration is then
    /// accepted if it is well typed, and an acceptance alone shows nothing.
    pub judges_apart: bool,
}

impl Default for Checker {
    fn default() -> Self {
        Self::new(Method::default())
    }
}

/// The report on a batch, and whether a declaration ran out of memory.
type Batch = (Report, bool);

impl Checker {
    /// The default fuel of a declaration.
    pub const FUEL: u64 = 4_000_000_000;

    /// A checker with this backend, and all else as by default.
    pub fn new(method: Method) -> Self {
        Self {
            method,
            budget: Budget::default().with_fuel(Self::FUEL),
            axioms: Axioms::default(),
            jobs: 1,
            is_profiling: false,
            judges_apart: false,
        }
    }

    /// Checks every declaration.
    pub fn check(&self, export: &Export) -> Report {
        self.check_some(export, &Vec::from_iter(0..export.declarations()), &|_| {})
    }

    /// Checks the declarations with these numbers, which must ascend, and takes the others for granted. `progress` is told
    /// of each number of them that has been done.
    pub fn check_some(
        &self,
        export: &Export,
        declarations: &[usize],
        progress: &(dyn Fn(usize) + Sync),
    ) -> Report {
        let (batches, next) = (Vec::from_iter(declarations.chunks(BATCH)), AtomicUsize::new(0));
        let work = || {
            let places = std::iter::repeat_with(|| next.fetch_add(1, Relaxed))
                .take_while(|&place| place < batches.len());
            Vec::from_iter(
                places
                    .map(|place| (place, self.batch(export, batches[place])))
                    .inspect(|&(place, _)| progress(batches[place].len())),
            )
        };
        let jobs = self.jobs.min(batches.len());
        let mut done = std::thread::scope(|scope| {
            // If the system refuses a thread, the others do its work.
            let helpers = Vec::from_iter((1..jobs).flat_map(|_| {
                std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, work)
            }));
            let mut done = work();
            done.extend(helpers.into_iter().flat_map(|helper| {
                helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            }));
            done
        });
        done.sort_by_key(|(place, _)| *place);
        let mut report = Report::default();
        for (place, (part, has_run_out)) in done {
            // Another thread may have held the memory.
            report.extend(if has_run_out && jobs > 1 {
                self.batch(export, batches[place]).0
            } else {
                part
            });
        }
        if !self.judges_apart {
            report.withdraw_dependents(export);
            report.apply_gate(export, &self.axioms);
        }
        report
    }

    fn batch(&self, export: &Export, declarations: &[usize]) -> Batch {
        let common = Common::new(export, self.is_profiling);
        match &self.method.backend {
            Backend::Glued(plan, techniques) => {
                self.run(&mut Glued::new(common, plan.clone(), *techniques), declarations)
            }
            Backend::Subst(order) => self.run(&mut Subst::new(common, *order), declarations),
        }
    }

    fn run<'e>(&self, types: &mut impl Types<'e>, declarations: &[usize]) -> Batch {
        let export = types.common().0.export;
        let (mut report, mut has_run_out, mut may_keep) = (Report::default(), false, true);
        for &number in declarations {
            let (declaration, start) =
                (export.declarations[number], self.is_profiling.then(Instant::now));
            let (_, meter) = types.common();
            *meter = if self.is_profiling {
                Meter::new(self.budget).counting()
            } else {
                Meter::new(self.budget)
            };
            types.begin(may_keep);
            let result = Rules::check(types, declaration);
            may_keep = result.is_ok() && is_safe(export, declaration);
            has_run_out |= matches!(result, Err(Stop::Undecided(Error::OutOfMemory(_))));
            let (common, meter) = types.common();
            let verdict = match result {
                Ok(_) if is_safe(export, declaration) || self.judges_apart => Verdict::Accepted,
                // Merely to declare an axiom is no claim.
                Ok(is_proof) => Verdict::Unsafe { is_proof: is_proof && !export.is_axiom(number) },
                Err(Stop::Refused(refusal)) => Verdict::Rejected(refusal),
                Err(Stop::Undecided(error)) => Verdict::Undecided(
                    meter.last_remark().map_or_else(|| error.to_string(), String::from),
                ),
            };
            let profile = start.map(|start| {
                let unfolded = common.unfolded.iter_mut().flat_map(|unfolded| unfolded.drain());
                Box::new(Profile {
                    time: start.elapsed(),
                    counters: meter.counters().cloned().unwrap_or_default(),
                    unfolded: unfolded
                        .map(|(constant, times)| (export.name_of(constant).into(), times))
                        .collect(),
                })
            });
            report.outcomes.push(Outcome {
                declaration: number,
                verdict,
                fuel: meter.spent(),
                profile,
            });
        }
        report.fired = types.common().0.fired;
        (report, has_run_out)
    }
}

/// A term that has passed in a safe declaration is good in any later one, so its type can stay remembered.
fn is_safe(export: &Export, declaration: Declaration) -> bool {
    export[declaration.first].safety == Safety::Safe
}
