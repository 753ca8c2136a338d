//! One case from start to end: making it, trying its laws, and shrinking it if it fails.
//!
//! Failures are sorted by backend and by which of a fixed list of rules they fire, and only the smallest
//! of each kind are shrunk. That bounds the work however often a backend fails.

use super::examiner::{Examiner, Sitting};
use super::finding::{Finding, fired, telling};
use super::report::{Report, Suspect, count};
use super::shard::BLOCK;
use super::watch::Watch;
use crate::cases::generate::{self, Choose, Random};
use crate::cases::scope::{FUEL, meter};
use crate::cases::sequence::{Question, Sequence};
use crate::cases::trees::{Edit, tree, unbounded};
use crate::cases::{Case, TypedCase, shrink};
use crate::laws::expectation::{Claim, Expectation, Sort};
use crate::laws::judge::{Verdict, catch};
use crate::laws::{Law, premises};
use nbe_core::{Backend, Entry, Error, Feature, Features, Meter, Node, Rule, Term};
use rand::SeedableRng;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub(crate) struct Trial<'a> {
    /// Those that are called in this process.
    pub backends: &'a [Backend],
    /// Those that are programs of their own.
    pub examiners: &'a [Examiner],
    pub oracle: Backend,
    pub seed: u64,
    pub enumerated: &'a [TypedCase],
    /// The different sets of features that the backends have. Blocks of cases take them in turn.
    pub features: &'a [Features],
    pub watch: &'a Watch,
    /// The number of the case in hand.
    pub number: u64,
}

struct Failure<'a> {
    law: Law,
    backend: &'a Backend,
    expectation: Expectation,
    symptom: String,
}

fn bump(counts: &mut BTreeMap<String, u64>, key: &str) {
    count(counts, key, |count| *count += 1);
}

impl<'a> Trial<'a> {
    fn features(&self) -> Features {
        self.features
            .get((self.number / BLOCK) as usize % self.features.len().max(1))
            .copied()
            .unwrap_or(Features::ALL)
    }

    /// Each client's part in this case. `salt` tells one use of its random names from another.
    fn for_clients(&self, salt: u64, report: &mut Report, mut work: impl FnMut(&mut Sitting)) {
        for examiner in self.examiners {
            let mut random = Random::seed_from_u64(!self.seed ^ salt);
            random.set_stream(self.number);
            work(&mut Sitting { examiner, number: self.number, random, report });
        }
    }

    /// The case in hand, its source, its further law, and that law's random choices.
    fn case(&self) -> (Case, &'static str, Law, Random) {
        let (mut random, number, features) =
            (Random::seed_from_u64(self.seed), self.number, self.features());
        random.set_stream(number);
        let is_untyped = features.has(Feature::Untyped) && matches!(number % BLOCK, 1 | 2)
            || !features.are_typed();
        let (case, source) = match self.enumerated.get((number / BLOCK) as usize) {
            _ if is_untyped => (Case::Untyped(generate::untyped(&mut random)), "untyped"),
            Some(case) if number.is_multiple_of(BLOCK) && features == Features::ALL => {
                (Case::Typed(case.clone()), "enumerated")
            }
            _ => (Case::Typed(generate::typed(&mut random, features)), "random-typed"),
        };
        (case, source, Law::FURTHER[random.below(Law::FURTHER.len() as u32) as usize], random)
    }

    fn normal_form(backend: &Backend, case: &Case, meter: &mut Meter) -> nbe_core::Result<Term> {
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

    /// Tries one law, and counts the verdicts if there is a report. Gives each backend's first failure.
    fn try_law(
        &'a self,
        law: Law,
        case: &Case,
        normal: &nbe_core::Result<Term>,
        mut random: Random,
        mut report: Option<&mut Report>,
    ) -> Vec<Failure<'a>> {
        let mut instance = |normal: &Term| law.instance(case, normal, &mut random, self.features());
        let (instance, backends, fuel) = match normal {
            Ok(normal) => (instance(normal), self.candidates(law), None),
            Err(_) if law != Law::Agreement => return Vec::new(),
            // With no normal form to go by, a backend that finds one is still held to its peers. An external
            // one has no budget, so it is not asked.
            Err(error) if error.is_exhaustion() => {
                let backends: Vec<_> =
                    self.backends.iter().filter(|backend| !backend.is_external()).collect();
                let Some(asked) = instance(&unknown())
                    .and_then(|mut asked| asked.expectations.pop())
                    .map(Arc::new)
                else {
                    return Vec::new();
                };
                let found = backends.iter().find_map(|backend| {
                    let small = &mut Meter::new(unbounded().with_fuel(FUEL / 8));
                    self.watch.during(backend, law, self.number, &asked, || {
                        Self::normal_form(backend, case, small).ok()
                    })
                });
                (instance(&found.unwrap_or(unknown())), backends, Some(FUEL / 8))
            }
            Err(_) => (instance(&unknown()), vec![&self.oracle], None),
        };
        let Some(instance) = instance else { return Vec::new() };
        if let (Some(report), Some(equation)) = (&mut report, instance.equation) {
            bump(&mut report.equations, equation);
        }
        self.hold_to(law, instance.expectations, &backends, fuel, report)
    }

    /// That the oracle agrees with itself would show nothing.
    fn candidates(&self, law: Law) -> Vec<&'a Backend> {
        self.backends
            .iter()
            .filter(|backend| !law.echoes_the_oracle() || backend.name() != self.oracle.name())
            .collect()
    }

    fn hold_to(
        &'a self,
        law: Law,
        expectations: Vec<Expectation>,
        backends: &[&'a Backend],
        fuel: Option<u64>,
        mut report: Option<&mut Report>,
    ) -> Vec<Failure<'a>> {
        let mut failures = Vec::<Failure>::new();
        // What holds of the oracle alone says nothing for a client.
        let oracle = &Vec::from_iter((!self.backends.is_empty()).then_some(&self.oracle));
        for expectation in expectations.into_iter().map(Arc::new) {
            if let Some(report) = report
                .as_mut()
                .filter(|_| fuel.is_none() && !matches!(law, Law::TypeInType | Law::Premise))
            {
                self.for_clients(expectation.term.fingerprint(), report, |sitting| {
                    sitting.hold_to(law, &expectation)
                });
            }
            for &backend in if expectation.concerns_backends() { backends } else { oracle } {
                let verdict =
                    self.watch.during(backend, law, self.number, &expectation, || match fuel {
                        Some(fuel) => expectation
                            .verdict_with(backend, &mut Meter::new(unbounded().with_fuel(fuel))),
                        None => expectation.verdict(backend),
                    });
                if let Some(report) = &mut report {
                    report.note(law, backend.name(), &verdict);
                }
                if let Verdict::Broken(symptom) = verdict
                    && failures.iter().all(|failure| failure.backend.name() != backend.name())
                {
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

    pub fn run(&self, report: &mut Report) {
        let (case, source, further, random) = self.case();
        let mut counting = meter().counting();
        let normal = Self::normal_form(&self.oracle, &case, &mut counting);
        bump(&mut report.cases, source);
        report.without_normal_form += u64::from(normal.is_err());
        if let Case::Typed(typed) = &case {
            report.changed += u64::from(normal.as_ref().is_ok_and(|normal| *normal != typed.term));
            *report.sizes.entry(case.size().next_power_of_two() as u64).or_default() += 1;
            fired(&counting, Rule::ALL).for_each(|rule| bump(&mut report.rules, rule));
            let constructors: BTreeSet<_> =
                typed.term.nodes().chain(typed.ty.nodes()).map(blank).collect();
            constructors
                .into_iter()
                .for_each(|node| bump(&mut report.constructors, &constructor_name(node)));
        }
        let mut failures =
            self.try_law(Law::Agreement, &case, &normal, random.clone(), Some(report));
        for law in [further, Law::Graph] {
            failures.extend(self.try_law(law, &case, &normal, random.clone(), Some(report)));
        }
        for law in [Law::Sequence, Law::File] {
            let expectations = self.sequence(law).map(|sequence| sequence.expectation(law));
            let backends = self.candidates(law);
            failures.extend(self.hold_to(
                law,
                Vec::from_iter(expectations),
                &backends,
                None,
                Some(report),
            ));
        }
        failures.extend(self.near_miss(Some(report)));
        failures.extend(self.with_type_in_type(Some(report)));
        if let Some(rare) = self.rare_case() {
            let normal = Self::normal_form(&self.oracle, &rare, &mut meter());
            failures.extend(self.try_law(Law::Agreement, &rare, &normal, random, Some(report)));
        }
        self.for_clients(0, report, |sitting| sitting.further(&case));
        for failure in failures {
            let suspect =
                Suspect { size: failure.expectation.size(), case: self.number, finding: None };
            report.suspect(self.kind(&failure), suspect);
        }
    }

    /// Random choices for what is tried beside the case in hand, which leave the case itself as it is.
    fn side_stream(&self) -> Random {
        let mut random = Random::seed_from_u64(self.seed);
        random.set_stream(!self.number);
        random
    }

    /// One case of each block also has a sequence, and another a file.
    fn sequence(&self, law: Law) -> Option<Sequence> {
        let (random, features) = (&mut self.side_stream(), self.features());
        match (law, self.number % BLOCK) {
            _ if !features.are_typed() => None,
            (Law::Sequence, 9) => Some(generate::sequence(random, features)),
            (Law::File, 5) if !self.backends.is_empty() => {
                Some(generate::file(random, features)).filter(|file| self.is_fair(law, file))
            }
            _ => None,
        }
    }

    /// Not every well-typed term has a text that checks, so a file must pass under the oracle.
    fn is_fair(&self, law: Law, sequence: &Sequence) -> bool {
        law != Law::File
            || matches!(sequence.clone().expectation(law).verdict(&self.oracle), Verdict::Held)
    }

    /// Three cases of each block also have a near miss. Those are taken in turn, and so all soon come up.
    fn near_miss(&'a self, mut report: Option<&mut Report>) -> Vec<Failure<'a>> {
        let Some(place) = [3, 4, 6].iter().position(|&place| place == self.number % BLOCK) else {
            return Vec::new();
        };
        let turn = 3 * (self.number / BLOCK) + place as u64;
        let (premise, expectations) = premises::near_miss(turn, &mut self.side_stream());
        if let Some(report) = &mut report {
            self.for_clients(turn, report, |sitting| sitting.try_premise(premise, &expectations));
        }
        let mut backends = self.candidates(Law::Premise);
        backends.retain(|backend| {
            let terms = expectations.iter().flat_map(Expectation::terms);
            terms.into_iter().all(|term| backend.features().cover(term))
        });
        self.hold_to(Law::Premise, expectations, &backends, None, report)
    }

    /// The first case of every other block also has an untyped term of a rare shape. Those are too large for the small questions that clients get.
    fn rare_case(&self) -> Option<Case> {
        let mut random = self.side_stream();
        let is_due = self.number.is_multiple_of(2 * BLOCK) && self.features().has(Feature::Untyped);
        (is_due && self.examiners.is_empty()).then(|| Case::Untyped(generate::rare(&mut random)))
    }

    /// The last case but one of each block also has one in which `U` is a member of `U`. An outside program has a theory of its own.
    fn with_type_in_type(&'a self, report: Option<&mut Report>) -> Vec<Failure<'a>> {
        let mut backends = self.candidates(Law::TypeInType);
        backends.retain(|backend| !backend.is_external());
        if self.number % BLOCK != BLOCK - 2 || !self.features().are_typed() || backends.is_empty() {
            return Vec::new();
        }
        let mut random = self.side_stream();
        let case = generate::typed_in(&mut random, self.features(), true);
        let mut expectations =
            crate::laws::with_type_in_type(&case, &mut random).unwrap_or_default();
        expectations
            .retain(|expectation| expectation.terms().all(|term| self.features().cover(term)));
        self.hold_to(Law::TypeInType, expectations, &backends, None, report)
    }

    fn shrink_sequence(&self, backend: &Backend, law: Law) -> Option<Finding> {
        let symptom = |sequence: &Sequence| {
            let expectation = sequence.clone().expectation(law);
            let failures = self.hold_to(law, vec![expectation], &[backend], None, None);
            failures.into_iter().next().map(|failure| failure.symptom)
        };
        let mut sequence = self.sequence(law)?;
        loop {
            let still_fails =
                |smaller: &_| symptom(smaller).is_some() && self.is_fair(law, smaller);
            let Some(smaller) = sequence.smaller().find(still_fails) else { break };
            sequence = smaller;
        }
        let symptom = symptom(&sequence)?;
        self.shrink_failure(backend, law, sequence.expectation(law), symptom, None)
    }

    pub fn violation(&self, case: &Case) -> Option<String> {
        let normal = Self::normal_form(&self.oracle, case, &mut meter());
        let random = Random::seed_from_u64(self.seed);
        let mut laws = [Law::Agreement].into_iter().chain(Law::FURTHER);
        let Failure { law, backend, symptom, .. } =
            laws.find_map(|law| self.try_law(law, case, &normal, random.clone(), None).pop())?;
        Some(format!("law {}: the backend {} {symptom}", law.name(), backend.name()))
    }

    fn kind(&self, Failure { law, backend, expectation, .. }: &Failure) -> String {
        if matches!(law, Law::Sequence | Law::File | Law::Premise) {
            return kind_by_law(backend, *law);
        }
        let stage = if *law == Law::Agreement { law.name() } else { "further" };
        let rules = telling(expectation);
        format!("{} {stage} {}", backend.name(), rules[..rules.len().min(2)].join("+"))
    }

    /// Finds the failure of this kind in a case again, and shrinks it.
    pub fn shrink(&self, kind: &str) -> Option<Finding> {
        for law in [Law::Sequence, Law::File] {
            if let Some(backend) =
                self.backends.iter().find(|backend| kind_by_law(backend, law) == kind)
            {
                return self.shrink_sequence(backend, law);
            }
        }
        if let Some(Failure { law, backend, expectation, symptom }) =
            self.near_miss(None).into_iter().find(|failure| self.kind(failure) == kind)
        {
            return self.shrink_failure(backend, law, expectation, symptom, None);
        }
        if let Some(Failure { law, backend, expectation, symptom }) =
            self.with_type_in_type(None).into_iter().find(|failure| self.kind(failure) == kind)
        {
            let mut finding = self.shrink_failure(backend, law, expectation, symptom, None)?;
            finding.allow_type_in_type(backend);
            return Some(finding);
        }
        let (case, _, further, random) = self.case();
        let own = [Law::Agreement, further, Law::Graph].map(|law| (law, case.clone()));
        let mut tried = own.into_iter().chain(self.rare_case().map(|rare| (Law::Agreement, rare)));
        let (Failure { law, backend, expectation, symptom }, case) =
            tried.find_map(|(law, case)| {
                let normal = Self::normal_form(&self.oracle, &case, &mut meter());
                let failures = self.try_law(law, &case, &normal, random.clone(), None);
                Some((failures.into_iter().find(|failure| self.kind(failure) == kind)?, case))
            })?;
        self.shrink_failure(backend, law, expectation, symptom, Some(case))
    }

    /// A plain disagreement on one of the law's terms shrinks best, and is the same fault. Without
    /// one, the law's own case is shrunk, if there is one.
    fn shrink_failure(
        &self,
        backend: &Backend,
        law: Law,
        expectation: Expectation,
        symptom: String,
        case: Option<Case>,
    ) -> Option<Finding> {
        let alone =
            Trial { backends: std::slice::from_ref(backend), oracle: self.oracle.clone(), ..*self };
        let random = self.case().3;
        let failure = |law, case: &Case| {
            let normal = Self::normal_form(&self.oracle, case, &mut meter());
            let failures = alone.try_law(law, case, &normal, random.clone(), None);
            failures.into_iter().find(|failure| failure.backend.name() == backend.name())
        };
        let plain =
            cases_in(&expectation).into_iter().find(|case| failure(Law::Agreement, case).is_some());
        let law = if plain.is_some() { Law::Agreement } else { law };
        let Some(case) = plain.or(case) else {
            // A rule that tells, if one fired, names a fault that other laws may have found too.
            let signature = match telling(&expectation)[..] {
                [rule, _, ..] => rule,
                _ => law.name(),
            };
            return Some(Finding::new(backend, law, signature, symptom, self.number, expectation));
        };
        let Failure { expectation, symptom, .. } =
            failure(law, &shrink::minimise(case, |case| failure(law, case).is_some()))?;
        Some(Finding::new(
            backend,
            law,
            telling(&expectation)[0],
            symptom,
            self.number,
            expectation,
        ))
    }
}

fn kind_by_law(backend: &Backend, law: Law) -> String {
    format!("{} {}", backend.name(), law.name())
}

/// Stands for a normal form that nothing found. It is ill scoped, so no backend gives it.
fn unknown() -> Term {
    nbe_core::Tree::var(nbe_core::Limit::Index.value()).term()
}

fn cases_in(Expectation { context, term, sort, claim, .. }: &Expectation) -> Vec<Case> {
    let typed = |locals: &[Entry], term: &Term, ty: &Term| {
        Case::Typed(TypedCase {
            context: [context, locals].concat(),
            term: term.clone(),
            ty: ty.clone(),
        })
    };
    let terms = match claim {
        Claim::NormalisesTo(_) => vec![term],
        Claim::Converts { other, .. } => vec![term, other],
        Claim::Answers(questions) | Claim::Runs(questions) => {
            let sides = |question: &Question| {
                [&question.left, &question.right]
                    .map(|side| typed(&question.locals, side, &question.ty))
            };
            return questions.iter().flat_map(sides).collect();
        }
        _ => Vec::new(),
    };
    let case = |term: &Term| match sort {
        Sort::At(ty) => Some(typed(&[], term, ty)),
        Sort::Untyped => Some(Case::Untyped(crate::cases::UntypedCase { term: term.clone() })),
        Sort::Type => None,
    };
    terms.into_iter().filter(|term| !tree(term).has(Node::Star)).filter_map(case).collect()
}

/// The constructor alone, as a packed node with no payload.
fn blank(node: Node) -> u32 {
    let bare = match node {
        Node::Var(_) => Node::Var(nbe_core::Index(0)),
        Node::Numeral(_) => Node::Numeral(0),
        Node::Enum(_) => Node::Enum(0),
        Node::Case(_) => Node::Case(0),
        Node::Element { .. } => Node::Element { index: 0, size: 0 },
        _ => node,
    };
    bare.pack().unwrap_or_default()
}

fn constructor_name(packed: u32) -> String {
    format!("{:?}", Node::unpack(packed))
        .chars()
        .take_while(char::is_ascii_alphabetic)
        .collect::<String>()
        .to_lowercase()
}
