//! Campaigns: their reach, their reproducibility, and what they make of a faulty backend.

use nbe_core::{Backend, Entry, Meter, Node, Normaliser, Result, Term};
use nbe_difftest::{Campaign, MergeError, Report};

fn campaign(backends: &str, cases: u64) -> Campaign {
    Campaign::new(nbe_backends::select(backends).unwrap()).cases(cases)
}

#[test]
fn closure_passes_a_campaign_that_reaches_every_rule_constructor_and_equation() {
    let report = campaign("closure", 5000).run();
    assert_eq!(report.findings(), []);
    assert!(
        report.laws.len() == 14
            && report.laws.values().all(|tally| tally.held > 0 && tally.broken == 0),
        "{report}"
    );
    assert!(
        report.backends["closure"].out_of_budget * 20 < report.backends["closure"].held,
        "{report}"
    );
    assert!(
        report.rules.values().chain(report.equations.values()).all(|&cases| cases > 0),
        "{report:?}"
    );
    assert_eq!(report.constructors.len(), 29);
    assert!(report.changed * 10 > report.typed() * 8);
}

#[test]
fn glued_and_its_strategies_pass_a_campaign_and_so_does_a_race_from_the_first_step() {
    let mut backends = nbe_backends::all();
    backends.retain(|backend| backend.name().starts_with("glued"));
    backends.extend(nbe_backends::select("cramped-rounds,cramped-glued,cramped-auto").unwrap());
    let report = Campaign::new(backends).cases(3000).run();
    assert_eq!(report.findings(), []);
    let is_clean =
        |tally: &nbe_difftest::Tally| tally.broken == 0 && tally.out_of_budget * 15 < tally.held;
    assert!(report.laws.values().chain(report.backends.values()).all(is_clean), "{report}");
}

#[test]
fn compiled_passes_a_campaign_with_a_heap_that_is_collected_all_the_time() {
    let report = campaign("cramped-native,cramped-bytecode", 2000).run();
    assert_eq!(report.findings(), []);
    assert!(
        report.backends.values().all(|tally| tally.out_of_budget * 20 < tally.held),
        "{report}"
    );
}

#[test]
fn the_four_heaps_pass_a_campaign_and_so_does_one_that_is_collected_all_the_time() {
    let report = campaign("counted,arena,collected,interned,cramped-collected", 3000).run();
    assert_eq!(report.findings(), []);
    let is_clean =
        |tally: &nbe_difftest::Tally| tally.broken == 0 && tally.out_of_budget * 20 < tally.held;
    assert!(report.backends.values().chain([&report.laws["graph"]]).all(is_clean), "{report}");
}

/// `closure`, with a cache of verdicts that no pop empties.
struct Forgetless(Box<dyn Normaliser>, std::collections::HashMap<[Term; 2], bool>);

impl Normaliser for Forgetless {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        self.0.push(entry, meter)
    }
    fn pop(&mut self) {
        self.0.pop();
    }
    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.0.normalise(term, ty, meter)
    }
    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.0.normalise_type(ty, meter)
    }
    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        self.0.normalise_untyped(term, meter)
    }
    fn convert(&mut self, left: &Term, right: &Term, ty: &Term, meter: &mut Meter) -> Result<bool> {
        let fresh = self.0.convert(left, right, ty, meter)?;
        Ok(*self.1.entry([left.clone(), right.clone()]).or_insert(fresh))
    }
}

#[test]
fn a_cache_that_survives_a_pop_is_found_by_a_sequence_of_two_questions() {
    let make = || Forgetless(nbe_backends::find("closure").unwrap().start(), Default::default());
    let report = Campaign::new(vec![Backend::new("forgetless", "", make)]).cases(1500).run();
    let finding = report.findings().iter().find(|finding| finding.law == "sequence").unwrap();
    let text = &finding.files()[0].1;
    assert!(finding.replayable && finding.size < 30, "{finding:?}");
    assert_eq!(text.matches("assert ").count() + text.matches("reject ").count(), 2, "{text}");
}

#[test]
fn shards_merge_to_the_unsharded_report_findings_and_all() {
    let whole = campaign("printed", 605).jobs(1).run();
    let shard = |shard: &str| {
        let report = campaign("printed", 605).shard(shard.parse().unwrap()).jobs(2).run();
        serde_json::from_str::<Report>(&serde_json::to_string(&report).unwrap()).unwrap()
    };
    let mut merged = shard("3/3");
    merged.merge(shard("1/3")).unwrap();
    assert_eq!(merged.clone().merge(shard("0/3")), Err(MergeError::Overlap));
    assert_eq!(merged.clone().merge(campaign("printed", 10).run()), Err(MergeError::OtherCampaign));
    merged.merge(shard("2/3")).unwrap();
    assert!(!whole.findings().is_empty());
    assert_eq!(merged, whole);
}

#[test]
fn a_campaign_that_is_stopped_keeps_its_findings() {
    let report = campaign("printed", 1_000_000).jobs(1).run_while(|reached| reached < 300);
    assert_eq!(report.total(), 300);
    assert!(!report.findings().is_empty());
}

/// `closure`, with one call spoilt.
struct Spoilt(Box<dyn Normaliser>, fn(&Term) -> Result<()>, bool);

impl Normaliser for Spoilt {
    fn push(&mut self, entry: &Entry, meter: &mut Meter) -> Result<()> {
        self.0.push(entry, meter)
    }
    fn pop(&mut self) {
        self.0.pop();
    }
    fn normalise(&mut self, term: &Term, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.1(term).and_then(|()| self.0.normalise(term, ty, meter))
    }
    fn normalise_type(&mut self, ty: &Term, meter: &mut Meter) -> Result<Term> {
        self.0.normalise_type(ty, meter)
    }
    fn normalise_untyped(&mut self, term: &Term, meter: &mut Meter) -> Result<Term> {
        if self.2 { Ok(term.clone()) } else { self.0.normalise_untyped(term, meter) }
    }
}

fn spoilt(hook: fn(&Term) -> Result<()>, idles: bool) -> Report {
    let backend = Backend::new("../spoilt\nassume", "", move || {
        Spoilt(nbe_backends::find("closure").unwrap().start(), hook, idles)
    });
    Campaign::new(vec![backend]).cases(400).run()
}

#[test]
fn a_panic_is_a_finding_whose_file_keeps_names_and_messages_as_text() {
    let report = spoilt(
        |term| if term.nodes().any(|node| node == Node::Snd) { panic!("no\nsnd") } else { Ok(()) },
        false,
    );
    let finding = report.findings().iter().min_by_key(|finding| finding.size).unwrap();
    assert!(finding.symptom.starts_with("panicked: no") && finding.size < 12, "{finding:?}");
    let (name, text) = &finding.files()[0];
    assert!(
        !name.contains('/') && text.lines().next().unwrap().ends_with("no snd."),
        "{name}\n{text}"
    );
}

#[test]
fn a_backend_that_loops_and_spends_no_fuel_is_reported_with_its_case() {
    let stall = |term: &Term| {
        while term.nodes().any(|node| node == Node::Snd) {
            std::thread::park();
        }
        Ok(())
    };
    let backend = Backend::new("stalls", "", move || {
        Spoilt(nbe_backends::find("closure").unwrap().start(), stall, false)
    });
    let report = Campaign::new(vec![backend]).patience(std::time::Duration::from_secs(2)).run();
    let [finding] = report.findings() else { panic!("{report}") };
    assert!(finding.signature == "stuck" && finding.files()[0].1.contains("snd"), "{finding:?}");
}

#[test]
fn the_oracle_is_not_counted_as_agreeing_with_itself() {
    let report = campaign("subst", 300).run();
    assert!(["conversion", "sequence"].iter().all(|law| !report.laws.contains_key(*law)));
    assert!(
        report.laws.get("agreement").is_none_or(|tally| tally.held == 0)
            && report.laws["equation"].held > 0
    );
}

#[test]
fn a_backend_that_declares_few_features_gets_cases_within_them_and_declines_none() {
    use nbe_core::Feature::{Functions, Numbers, Universe};
    let beyond = |term: &Term| match term
        .nodes()
        .any(|node| matches!(node, Node::Pair | Node::Enum(_) | Node::Singleton | Node::Prf))
    {
        true => Err(nbe_core::Error::Unsupported),
        false => Ok(()),
    };
    let backend = Backend::new("textbook", "", move || {
        Spoilt(nbe_backends::find("closure").unwrap().start(), beyond, true)
    });
    let report =
        Campaign::new(vec![backend.within([Functions, Universe, Numbers].into_iter().collect())])
            .cases(600)
            .run();
    let tally = report.backends["textbook"];
    assert!(
        tally.held > 1000 && tally.unsupported + tally.broken == 0 && report.changed > 400,
        "{report}"
    );
    assert!(
        ["beta", "natrec-suc", "natrec-stuck", "eta-function", "large-elimination"]
            .iter()
            .all(|rule| report.rules[*rule] > 0)
    );
}

#[test]
fn the_cases_of_a_seed_are_those_of_format_1() {
    let kept: Report = serde_json::from_str(include_str!("seed-7.json")).unwrap();
    let report = campaign("closure", 500).seed(7).run();
    assert_eq!(
        (&report.cases, &report.sizes, &report.rules, &report.constructors),
        (&kept.cases, &kept.sizes, &kept.rules, &kept.constructors)
    );
}

#[test]
fn an_untyped_fault_is_written_as_a_lam_file_with_its_normal_form() {
    let report = spoilt(|_| Ok(()), true);
    let [finding] = report.findings() else { panic!("{report}") };
    let names: Vec<_> = finding.files().into_iter().map(|(name, _)| name).collect();
    assert!(
        finding.size <= 5
            && names[0].ends_with("untyped.lam")
            && names[1].ends_with("untyped.nf.lam"),
        "{finding:?}"
    );
}

#[test]
fn running_out_of_budget_is_neither_agreement_nor_failure() {
    let report = spoilt(|_| Err(nbe_core::Error::OutOfFuel(0)), false);
    let tally = report.backends.values().next().unwrap();
    assert!(
        tally.out_of_budget >= report.typed() && tally.broken == 0 && report.findings().is_empty(),
        "{report}"
    );
}

#[test]
fn a_backend_that_has_promised_to_keep_pace_is_found_to_loop_on_a_few_cases() {
    let loops = |term: &Term| match term.nodes().any(|node| node == Node::Snd) {
        true => Err(nbe_core::Error::OutOfFuel(0)),
        false => Ok(()),
    };
    let make = move || Spoilt(nbe_backends::find("closure").unwrap().start(), loops, false);
    let report =
        Campaign::new(vec![Backend::new("loops", "", make).keeping_pace()]).cases(400).run();
    let finding = report.findings().iter().min_by_key(|finding| finding.size).unwrap();
    assert!(finding.symptom.contains("where the oracle needs") && finding.size < 12, "{finding:?}");
    let lagging: Vec<_> =
        nbe_backends::all().into_iter().filter(|ours| !ours.keeps_pace()).collect();
    assert_eq!(
        lagging.iter().map(Backend::name).collect::<Vec<_>>(),
        ["machine-by-value", "two-pass"]
    );
}
