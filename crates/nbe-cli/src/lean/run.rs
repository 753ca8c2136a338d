//! `nbe run` on exports.

use super::problems::{Fate, Findings, Problem, axiom_name};
use super::read;
use super::spending::Accounts;
use super::watch::Watch;
use crate::console::Console;
use crate::exit::Exit;
use crate::flags::lean::Options;
use crate::flags::{Costs, threads};
use crate::input::Input;
use crate::profile::{Profile, write_flame};
use nbe_core::{Budget, Counter};
use nbe_lab::LabError;
use nbe_lab::commands::grouped;
use nbe_lean::{
    Axioms, Checker, Export, Method, Named, Outcome, ReadErrorKind, Report, Rule, Verdict,
};
use serde_json::{Value, json};
use std::collections::BTreeMap;

struct Session<'a> {
    request: &'a RunRequest,
    console: &'a mut Console,
    checker: Checker,
    fate: Fate,
    exports: Vec<Value>,
    problems: Vec<Value>,
    warnings: Vec<Value>,
    counters: BTreeMap<String, BTreeMap<String, u64>>,
    profile: Profile,
    accounts: Accounts,
}

pub struct RunRequest {
    pub inputs: Vec<Input>,
    pub methods: Vec<Method>,
    pub budget: Budget,
    pub options: Options,
    pub costs: Costs,
    /// The name of a declaration to trace.
    pub trace: Option<String>,
}

pub fn run(request: &RunRequest, console: &mut Console) -> Result<Exit, LabError> {
    let RunRequest { inputs, methods, budget, options: lean, costs, .. } = request;
    let is_profiling = costs.is_profiling();
    if is_profiling && methods.len() != 1 {
        return Err(LabError::Usage("a profile is of one backend".into()));
    }
    crate::allocator::put_off_huge_pages();
    let mut checker = Checker::default();
    checker.budget = *budget;
    let by_default = if lean.kernel_arena { Axioms::any() } else { Axioms::default() };
    checker.axioms = lean.axioms.clone().unwrap_or(by_default);
    checker.jobs = threads(lean.jobs);
    (checker.is_profiling, checker.tells_spending) = (is_profiling || costs.stats, is_profiling);
    let mut session = Session {
        request,
        console,
        checker,
        fate: Fate::Accepted,
        exports: Vec::new(),
        problems: Vec::new(),
        warnings: Vec::new(),
        counters: BTreeMap::new(),
        profile: Profile::default(),
        accounts: Accounts::default(),
    };
    session.accounts.folded = costs.flame.as_ref().map(|_| Vec::new());
    for input in inputs {
        if let Err(problem) = session.file(input, methods) {
            session.tell(&input.name(), problem);
        }
    }
    Ok(session.finish())
}

impl Session<'_> {
    fn tell(&mut self, file: &str, Problem { fate, line, message, label, mut fields }: Problem) {
        self.fate = self.fate.max(fate);
        if let Some(label) = label {
            let place = line.map(|line| format!(":{line}")).unwrap_or_default();
            self.console.note(format_args!("{label}: {file}{place}: {message}"));
        }
        if self.console.json {
            fields["file"] = json!(file);
            fields["line"] = json!(line);
            fields["message"] = json!(message);
            fields["exit"] = json!(fate.status(self.request.options.kernel_arena).code());
            self.problems.push(fields);
        }
    }

    fn warn(&mut self, file: &str, line: u64, message: &str) {
        self.console.note(format_args!("warning: {file}:{line}: {message}"));
        self.warnings.push(json!({ "file": file, "line": line, "message": message }));
    }

    fn file(&mut self, input: &Input, methods: &[Method]) -> Result<(), Problem> {
        let (file, Options { only, shard, .. }) = (&input.name(), &self.request.options);
        let export =
            read(input, self.checker.jobs, self.checker.budget.memory).map_err(|unread| {
                let fate = match unread.kind {
                    ReadErrorKind::Malformed => Fate::Malformed,
                    ReadErrorKind::Version => Fate::OtherVersion,
                    ReadErrorKind::TooLarge => Fate::Undecided,
                    _ => Fate::Unusable,
                };
                Problem::of_file(fate, unread.line, unread.message)
            })?;
        self.look_over(&export, file);
        let named: Vec<Named> =
            only.iter().map(|name| export.named(name)).collect::<Result<_, _>>().map_err(
                |error| Problem::of_file(Fate::Unusable, None, format!("--only: {error}")),
            )?;
        let mut chosen = match named[..] {
            [] => Vec::from_iter(0..export.declarations()),
            _ => export.with_needs(named.iter().map(|named| named.declaration)),
        };
        let about = self.introduce(&export, &named, &chosen);
        chosen.retain(|&number| shard.unwrap_or_default().has(number as u64));
        self.checker.traced = self.traced(&export, &chosen)?;
        let mut earlier = Vec::new();
        for method in methods {
            self.checker.method = method.clone();
            self.console.flush();
            let watch = Watch::new(&export, earlier.is_empty().then_some(file), &chosen);
            let report = self.checker.check_some(&export, &chosen, &|progress| watch.see(progress));
            let findings = Findings {
                export: &export,
                backend: method.name(),
                report: &report,
                earlier: &earlier,
                told: watch.finish(),
                named: &named,
                axioms: &self.checker.axioms,
            };
            let (problems, notes) = findings.problems();
            problems.into_iter().for_each(|problem| self.tell(file, problem));
            notes.iter().for_each(|note| self.console.note(format_args!("note: {note}")));
            let is_outside = method.rests_on_an_outsider();
            if is_outside {
                let name = method.name();
                self.console.note(format_args!(
                    "note: the verdicts of {name} rest on an evaluator that is no part of nbe"
                ));
            }
            self.sum_up(file, &report, about.clone(), methods.len() > 1 || is_outside);
            self.show_trace(&report);
            self.account(&export, file, &report);
            earlier.push((method.name(), report));
        }
        Ok(())
    }

    /// The number of the declaration to trace, which must be among those that are checked.
    fn traced(&self, export: &Export, chosen: &[usize]) -> Result<Option<usize>, Problem> {
        let refuse =
            |why: String| Problem::of_file(Fate::Unusable, None, format!("--trace: {why}"));
        let Some(name) = &self.request.trace else { return Ok(None) };
        let named = export.named(name).map_err(|error| refuse(error.to_string()))?;
        let is_chosen = chosen.contains(&named.declaration);
        is_chosen
            .then_some(Some(named.declaration))
            .ok_or_else(|| refuse(format!("--only or --shard leaves out `{}`", named.name)))
    }

    fn show_trace(&mut self, report: &Report) {
        let traced =
            report.outcomes.iter().find(|outcome| Some(outcome.declaration) == self.checker.traced);
        let Some(profile) = traced.and_then(|outcome| outcome.profile.as_ref()) else { return };
        for ((choice, detail), number) in profile.trace.iter().zip(1..) {
            self.console.note(format!("{number:>5}  {choice:<17} {detail}").trim_end());
        }
        match profile.trace.len() {
            0 => self.console.note(format_args!(
                "note: {} has made no choice to trace",
                self.checker.method.name()
            )),
            Checker::TRACED => {
                self.console.note(format_args!("the trace stops after {} lines", Checker::TRACED))
            }
            _ => {}
        }
    }

    /// Tells of what is odd about an export as a whole.
    fn look_over(&mut self, export: &Export, file: &str) {
        if let Some(line) = export.loose_end {
            let message =
                "no declaration follows the lines from here on, so the file has been cut short";
            // The Arena asks only about the declarations, and some of its files are not from the exporter.
            if self.request.options.kernel_arena {
                self.warn(file, line, message);
            } else {
                self.tell(file, Problem::of_file(Fate::Malformed, Some(line), message.into()));
            }
        }
        let unshown = export.operations().filter(|(_, is_computed)| !is_computed);
        for named in unshown.flat_map(|(name, _)| export.named(name)) {
            let message = format!(
                "`{}` is not shown to be the operation of that name, so it is not computed on literals",
                named.name
            );
            self.warn(file, export.line(named.declaration), &message);
        }
    }

    /// Prints the axioms of an export, or the statement and the axioms of each declaration that is named. Gives those as JSON.
    fn introduce(&mut self, export: &Export, named: &[Named], chosen: &[usize]) -> Value {
        let axioms_among = |declarations: &[usize]| {
            let axioms = declarations.iter().filter(|&&number| export.is_axiom(number));
            Vec::from_iter(axioms.map(|&axiom| axiom_name(export, axiom)))
        };
        let line = |axioms: &[String], verb: &str| match axioms {
            [] => format!("no axioms {verb}"),
            _ => format!("axioms {verb}: {}", axioms.join(", ")),
        };
        let (axioms, mut lines, mut records) = (axioms_among(chosen), Vec::new(), Vec::new());
        for named in named {
            let axioms = axioms_among(&export.with_needs([named.declaration]));
            let statement = export.statement(named);
            let shown = statement.as_deref().unwrap_or("<too large to show, or ill formed>");
            lines.push(format!("{} : {shown}\n  {}", named.name, line(&axioms, "used")));
            records.push(json!({ "name": named.name, "statement": statement, "axioms": axioms }));
        }
        if named.is_empty() {
            lines.push(line(&axioms, "declared"));
        }
        if !self.console.json {
            _ = self.console.line(lines.join("\n"));
        }
        let computed = export.operations().filter(|(_, is_computed)| *is_computed);
        let operations = Vec::from_iter(computed.map(|(name, _)| name));
        json!({ "axioms": axioms, "only": records, "operations": operations })
    }

    /// Prints the counts of a report, or adds them to what is known `about` its export.
    fn sum_up(&mut self, file: &str, report: &Report, mut about: Value, names_backend: bool) {
        let (backend, shard) = (self.checker.method.name(), self.request.options.shard);
        let [accepted, _, undecided] = report.counts();
        let rejected = report.count(|verdict| matches!(verdict, Verdict::Rejected(_)));
        let assuming = report.count(|verdict| matches!(verdict, Verdict::Assumes(_)));
        let not_safe = report.count(|verdict| matches!(verdict, Verdict::Unsafe { .. }));
        if self.console.json {
            about["file"] = json!(file);
            about["backend"] = json!(backend);
            about["outside"] = json!(self.checker.method.rests_on_an_outsider());
            about["shard"] = json!(shard.map(|shard| shard.to_string()));
            about["fuel"] = json!(report.outcomes.iter().map(|outcome| outcome.fuel).sum::<u64>());
            about["accepted"] = json!(accepted);
            about["rejected"] = json!(rejected);
            about["undecided"] = json!(undecided);
            about["assuming"] = json!(assuming);
            about["unsafe"] = json!(not_safe);
            return self.exports.push(about);
        }
        let mut line = file.to_string();
        if let Some(shard) = shard {
            line += &format!(", shard {shard} alone");
        }
        if names_backend {
            line += &format!(", by {backend}");
        }
        let [accepted, rejected, undecided] =
            [accepted, rejected, undecided].map(|count| grouped(count as u64));
        line += &format!(": {accepted} accepted, {rejected} rejected, {undecided} undecided");
        for (count, what) in
            [(assuming, "on axioms that are not permitted"), (not_safe, "partial or unsafe")]
        {
            if count > 0 {
                line += &format!(", {} {what}", grouped(count as u64));
            }
        }
        _ = self.console.line(line);
    }

    fn account(&mut self, export: &Export, file: &str, report: &Report) {
        let counters = self.counters.entry(self.checker.method.name().into()).or_default();
        for &rule in Rule::ALL {
            *counters.entry(format!("rule-{}", rule.name())).or_default() += report.fired(rule);
        }
        for Outcome { declaration, fuel, profile, .. } in &report.outcomes {
            let Some(costs) = profile.as_ref().filter(|_| self.checker.is_profiling) else {
                return;
            };
            self.accounts.add(export, export.name(*declaration), &costs.spending);
            let mut counts = costs.counters.by_name();
            // The engine counts only those that it chooses.
            counts.insert(
                Counter::Unfoldings.name().into(),
                costs.unfolded.iter().map(|(_, times)| times).sum(),
            );
            for (name, count) in counts {
                *counters.entry(name).or_default() += count;
            }
            self.profile.add_declaration(
                export.name(*declaration),
                (file, export.line(*declaration)),
                *fuel,
                costs,
            );
        }
    }

    fn finish(mut self) -> Exit {
        let RunRequest { costs: Costs { stats, profile, flame }, options: lean, .. } = self.request;
        for (backend, counters) in self.counters.iter().filter(|_| *stats) {
            let counts =
                Vec::from_iter(counters.iter().map(|(name, count)| format!("{name} {count}")));
            self.console.note(format_args!("{backend}: {}", counts.join(", ")));
        }
        let mut stacks = self.accounts.folded.take().unwrap_or_default();
        stacks.sort_unstable();
        let written = flame.as_ref().map(|path| match stacks[..] {
            [] if self.profile.most_unfolded().is_empty() => {
                self.console
                    .note("note: --flame: no step was charged to anything, so nothing is written");
                Ok(())
            }
            [] => self.profile.write_flame(path),
            _ => write_flame(path, &stacks, "steps"),
        });
        if let Some(Err(error)) = written {
            self.console.failure(&error);
            self.fate = Fate::Unusable;
        }
        let status = self.fate.status(lean.kernel_arena);
        if self.console.json {
            let mut record = json!({
                "format": 1, "exit": status.code(), "normal_forms": [], "exports": self.exports,
                "problems": self.problems, "warnings": self.warnings, "counters": stats.then_some(self.counters),
            });
            if *profile {
                record["profile"] = json!(self.profile.costliest());
                record["unfolded"] = json!(self.profile.most_unfolded());
                self.accounts.record(&mut record);
            }
            _ = self.console.line(record);
        } else if *profile {
            let text = match self.accounts.text() {
                Some(accounts) => format!("{}\n{accounts}", self.profile.table_of_costs()),
                None => self.profile.tables(),
            };
            text.lines().for_each(|line| self.console.note(line));
        }
        status
    }
}
