//! Holding backends to what a law expects of one case.

use super::examiner::{Examiner, Sitting};
use super::record::count;
use super::schedule::Schedule;
use super::{Finding, Watch};
use crate::Report;
use crate::paper::cases::generate::Random;
use crate::paper::cases::scope::{FUEL, meter};
use crate::paper::cases::trees::{Edit, unbounded};
use crate::paper::cases::{Case, TypedCase};
use crate::paper::laws::Law;
use crate::paper::laws::expectation::Expectation;
use crate::paper::laws::judge::{Verdict, catch};
use nbe_core::{Backend, Error, Meter, Result, Term};
use rand::SeedableRng;
use std::sync::Arc;

/// The fuel of each backend on a case that the oracle could not finish.
const LITTLE_FUEL: u64 = FUEL / 8;

/// One number of a campaign, and those who are tested on it.
pub(super) struct Trial<'a> {
    pub schedule: Schedule<'a>,
    /// Those that are called in this process.
    pub backends: &'a [Backend],
    /// Those that are programs of their own.
    pub examiners: &'a [Examiner],
    pub oracle: &'a Backend,
    pub watch: &'a Watch,
}

pub(super) struct Failure<'a> {
    pub law: Law,
    pub backend: &'a Backend,
    pub expectation: Expectation,
    pub symptom: String,
}

pub(super) fn normal_form(backend: &Backend, case: &Case, meter: &mut Meter) -> Result<Term> {
    let mut normaliser = backend.start();
    let result = catch(|| match case {
        Case::Untyped(case) => normaliser.normalise_untyped(&case.term, meter),
        Case::Typed(TypedCase { context, term, ty }) => {
            context.iter().try_for_each(|entry| normaliser.push(entry, meter))?;
            normaliser.normalise(term, ty, meter)
        }
    });
    result.unwrap_or(Err(Error::Malformed))
}

/// Stands for a normal form that nothing found. It is ill scoped, so no backend gives it.
fn unknown() -> Term {
    nbe_core::Tree::var(nbe_core::Limit::Index.value()).term()
}

fn meter_with(fuel: u64) -> Meter {
    Meter::new(unbounded().with_fuel(fuel))
}

impl<'a> Trial<'a> {
    /// The oracle's normal form of a case.
    pub fn reference(&self, case: &Case) -> Result<Term> {
        normal_form(self.oracle, case, &mut meter())
    }

    /// Makes a call that may never return. An external backend has a deadline of its own.
    fn watched<T>(
        &self,
        backend: &Backend,
        law: Law,
        asked: &Arc<Expectation>,
        call: impl FnOnce() -> T,
    ) -> T {
        if backend.is_external() {
            return call();
        }
        let (backend, asked, case) = (backend.clone(), asked.clone(), self.schedule.number);
        self.watch.during(call, move |time| {
            Finding::of_stuck(&backend, law, time, case, (*asked).clone())
        })
    }

    /// Those that a law is tried on. That the oracle agrees with itself would show nothing.
    pub fn candidates(&self, law: Law) -> Vec<&'a Backend> {
        self.backends
            .iter()
            .filter(|backend| !law.echoes_the_oracle() || backend.name() != self.oracle.name())
            .collect()
    }

    /// Does each client's part in this case. `salt` tells one use of its random names from another.
    pub fn for_clients(&self, salt: u64, report: &mut Report, mut work: impl FnMut(&mut Sitting)) {
        let Schedule { seed, number, .. } = self.schedule;
        for examiner in self.examiners {
            let mut random = Random::seed_from_u64(!seed ^ salt);
            random.set_stream(number);
            work(&mut Sitting { examiner, number, random, report });
        }
    }

    /// Tries one law on a case whose [`Trial::reference`] is `normal`.
    pub fn try_law(
        &self,
        law: Law,
        case: &Case,
        normal: &Result<Term>,
        mut random: Random,
        mut report: Option<&mut Report>,
    ) -> Vec<Failure<'a>> {
        let (normal, backends) = match normal {
            Ok(normal) => (normal, self.candidates(law)),
            Err(_) if law != Law::Agreement => return Vec::new(),
            Err(error) if error.is_exhaustion() => {
                return self.hold_to_each_other(case, random, report);
            }
            // The oracle has failed on a good case, so it is the one to be reported.
            Err(_) => (&unknown(), vec![self.oracle]),
        };
        let Some(instance) = law.instance(case, normal, &mut random, self.schedule.features())
        else {
            return Vec::new();
        };
        if let (Some(report), Some(equation)) = (&mut report, instance.equation) {
            count(&mut report.equations, equation, |count| *count += 1);
        }
        self.hold_to(law, instance.expectations, &backends, None, report)
    }

    /// Where the oracle ran out, the first normal form that any backend finds is expected of the others. An external
    /// backend has no budget, so it is not asked.
    fn hold_to_each_other(
        &self,
        case: &Case,
        mut random: Random,
        report: Option<&mut Report>,
    ) -> Vec<Failure<'a>> {
        let law = Law::Agreement;
        let mut expectations = |normal: &Term| {
            let instance = law.instance(case, normal, &mut random, self.schedule.features());
            instance.map_or(Vec::new(), |instance| instance.expectations)
        };
        // This is what the watch reports if a backend hangs.
        let Some(asked) = expectations(&unknown()).pop().map(Arc::new) else { return Vec::new() };
        let backends =
            Vec::from_iter(self.backends.iter().filter(|backend| !backend.is_external()));
        let found = backends.iter().find_map(|backend| {
            self.watched(backend, law, &asked, || {
                normal_form(backend, case, &mut meter_with(LITTLE_FUEL)).ok()
            })
        });
        let expectations = expectations(&found.unwrap_or(unknown()));
        self.hold_to(law, expectations, &backends, Some(LITTLE_FUEL), report)
    }

    /// Gives each backend's first failure. With a report, the verdicts are counted in it and the clients are asked too.
    pub fn hold_to(
        &self,
        law: Law,
        expectations: Vec<Expectation>,
        backends: &[&'a Backend],
        fuel: Option<u64>,
        mut report: Option<&mut Report>,
    ) -> Vec<Failure<'a>> {
        let mut failures = Vec::<Failure>::new();
        let asks_clients = fuel.is_none() && !matches!(law, Law::TypeInType | Law::Premise);
        // What holds of the oracle alone says nothing for a client, so with only clients it is not tried.
        let oracle = &Vec::from_iter((!self.backends.is_empty()).then_some(self.oracle));
        for expectation in expectations.into_iter().map(Arc::new) {
            if asks_clients && let Some(report) = &mut report {
                let salt = expectation.term.fingerprint();
                self.for_clients(salt, report, |sitting| sitting.hold_to(law, &expectation));
            }
            for &backend in if expectation.concerns_backends() { backends } else { oracle } {
                let judge = || match fuel {
                    Some(fuel) => expectation.verdict_with(backend, &mut meter_with(fuel)),
                    None => expectation.verdict(backend),
                };
                let verdict = self.watched(backend, law, &expectation, judge);
                if let Some(report) = &mut report {
                    report.note(law, backend.name(), &verdict);
                }
                let is_first =
                    failures.iter().all(|failure| failure.backend.name() != backend.name());
                if is_first && let Verdict::Broken(symptom) = verdict {
                    failures.push(Failure {
                        law,
                        backend,
                        expectation: (*expectation).clone(),
                        symptom,
                    });
                }
            }
        }
        failures
    }
}
