//! `nbe run` on exports.

use super::{name_of, read, threads};
use crate::arguments::Run;
use crate::console::{Console, progress};
use crate::lean_flags::{Options, refuse};
use crate::profile::Profile;
use nbe_lab::commands::grouped;
use nbe_lab::{LabError, Status};
use nbe_lean::{Checker, Export, Method, Outcome, ReadErrorKind, Report, Rule, Verdict};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::Path;

/// Of the declarations that only rest on others, so many are named. JSON has them all.
const DEPENDENTS_NAMED: usize = 10;

/// How a file has fared. A later one takes precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Accepted,
    Undecided,
    Rejected,
    OtherVersion,
    Malformed,
    Unusable,
}

impl Fate {
    /// The Arena takes any code above 2 for an error of the checker.
    fn status(self, is_for_arena: bool) -> Status {
        let (ours, arena) = match self {
            Self::Accepted => (Status::Held, Status::Held),
            Self::Undecided => (Status::Exhausted, Status::Unreadable),
            Self::Rejected => (Status::Failed, Status::Failed),
            Self::OtherVersion => (Status::Unreadable, Status::Unreadable),
            Self::Malformed => (Status::Unreadable, Status::Failed),
            Self::Unusable => (Status::Unreadable, Status::Exhausted),
        };
        if is_for_arena { arena } else { ours }
    }
}

struct Session<'a> {
    arguments: &'a Run,
    console: &'a mut Console,
    checker: Checker,
    fate: Fate,
    exports: Vec<Value>,
    problems: Vec<Value>,
    warnings: Vec<Value>,
    counters: BTreeMap<String, BTreeMap<String, u64>>,
    profile: Profile,
}

pub fn run(arguments: &Run, console: &mut Console) -> Result<Status, LabError> {
    let Run { files, reading, lean, .. } = arguments;
    let others = [
        ("--expect", arguments.expect.is_some()),
        ("--shared", arguments.shared),
        ("--trace", arguments.trace.is_some()),
        ("--prelude", reading.has_preludes()),
        ("--type-in-type", reading.type_in_type),
        (
            "a file in another language",
            !lean.kernel_arena && !files.iter().all(|file| reading.is_lean(file)),
        ),
    ];
    refuse(&others, "does not go with an export of Lean")?;
    let methods = arguments.backends.methods("auto")?;
    let is_profiling = arguments.profile || arguments.flame.is_some();
    if is_profiling && methods.len() != 1 {
        return Err(LabError::Usage("a profile is of one backend".into()));
    }
    crate::run::put_off_huge_pages();
    let mut checker = Checker::default();
    checker.budget = reading.limits.budget(checker.budget);
    checker.jobs = threads(lean.jobs);
    checker.is_profiling = is_profiling || arguments.stats;
    let mut session = Session {
        arguments,
        console,
        checker,
        fate: Fate::Accepted,
        exports: Vec::new(),
        problems: Vec::new(),
        warnings: Vec::new(),
        counters: BTreeMap::new(),
        profile: Profile::default(),
    };
    files.iter().for_each(|file| session.file(file, &methods));
    Ok(session.finish())
}

impl Session<'_> {
    /// Adds a problem to the record, with these more fields.
    fn record(
        &mut self,
        fate: Fate,
        file: &str,
        line: Option<u64>,
        message: &str,
        mut more: Value,
    ) {
        self.fate = self.fate.max(fate);
        if self.console.json {
            (more["file"], more["line"], more["message"]) =
                (json!(file), json!(line), json!(message));
            more["exit"] = json!(fate.status(self.arguments.lean.kernel_arena).code());
            self.problems.push(more);
        }
    }

    fn problem(&mut self, fate: Fate, file: &str, line: Option<u64>, message: &str, more: Value) {
        let place = line.map(|line| format!(":{line}")).unwrap_or_default();
        self.console.note(format_args!("error: {file}{place}: {message}"));
        self.record(fate, file, line, message, more);
    }

    fn file(&mut self, path: &Path, methods: &[Method]) {
        let (file, Options { only, shard, .. }) = (&name_of(path), &self.arguments.lean);
        let export = match read(path, self.checker.budget.memory) {
            Ok(export) => export,
            Err(unread) => {
                let fate = match unread.kind {
                    ReadErrorKind::Malformed => Fate::Malformed,
                    ReadErrorKind::Version => Fate::OtherVersion,
                    ReadErrorKind::TooLarge => Fate::Undecided,
                    _ => Fate::Unusable,
                };
                return self.problem(fate, file, unread.line, &unread.message, json!({}));
            }
        };
        if let Some(line) = export.loose_end() {
            let message = "no declaration follows the lines from here on, so the file may have been cut short";
            self.console.note(format_args!("warning: {file}:{line}: {message}"));
            self.warnings.push(json!({ "file": file, "line": line, "message": message }));
        }
        let mut chosen = match export.needed_by(only) {
            Err(name) => {
                return self.problem(
                    Fate::Unusable,
                    file,
                    None,
                    &format!("--only: nothing is declared as {name:?}"),
                    json!({}),
                );
            }
            Ok(_) if only.is_empty() => Vec::from_iter(0..export.declarations()),
            Ok(needed) => needed,
        };
        let axioms = Vec::from_iter(
            chosen
                .iter()
                .filter(|&&number| export.is_axiom(number))
                .map(|&number| export.name(number)),
        );
        if !self.console.json {
            let list = if axioms.is_empty() { "none".into() } else { axioms.join(", ") };
            _ = self.console.line(format_args!(
                "axioms {}: {list}",
                if only.is_empty() { "declared" } else { "used" }
            ));
        }
        chosen.retain(|&number| shard.unwrap_or_default().has(number as u64));
        let mut earlier = Vec::new();
        for method in methods {
            self.checker.method = method.clone();
            let bar = progress(Some(chosen.len() as u64)).with_message("checking");
            let report = self.checker.check_some(&export, &chosen, &|done| bar.inc(done as u64));
            drop(bar);
            self.tell(&export, file, &report, &earlier);
            self.sum_up(file, &report, &axioms, methods.len() > 1);
            self.account(&export, file, &report);
            earlier.push((method.name(), report));
        }
    }

    /// Tells of each declaration that is not accepted, unless an earlier backend has rejected it too.
    fn tell(&mut self, export: &Export, file: &str, report: &Report, earlier: &[(&str, Report)]) {
        let backend = self.checker.method.name().to_string();
        let mut dependents = 0;
        for (place, Outcome { declaration, verdict, .. }) in report.outcomes.iter().enumerate() {
            let (name, line) = (export.name(*declaration), Some(export.line(*declaration)));
            let more = |verdict: &str| json!({ "declaration": name, "backend": backend, "verdict": verdict });
            let decided = earlier.iter().find_map(|(other, report)| {
                Some((other, report.outcomes[place].verdict.decision()?))
            });
            match (verdict, decided) {
                (_, Some((other, theirs))) if verdict.decision() == Some(!theirs) => {
                    let [yes, no] = if theirs { [*other, &backend] } else { [&backend, *other] };
                    let message = format!(
                        "the backends disagree on `{name}`: {yes} accepts it, and {no} rejects it"
                    );
                    self.problem(Fate::Rejected, file, line, &message, more("disputed"));
                }
                (Verdict::Rejected(refusal), None) => {
                    let mut more = more("rejected");
                    more["rule"] = json!(refusal.premise.name());
                    self.problem(
                        Fate::Rejected,
                        file,
                        line,
                        &format!("`{}` is rejected: {refusal}", refusal.constant),
                        more,
                    );
                }
                (Verdict::Undecided(why), _) => {
                    self.problem(
                        Fate::Undecided,
                        file,
                        line,
                        &format!("`{name}` is undecided: {why}"),
                        more("undecided"),
                    );
                }
                (Verdict::RestsOn(cause), _) => {
                    let message = format!(
                        "`{name}` is undecided: it rests on `{}`, which is not accepted",
                        export.name(*cause)
                    );
                    dependents += 1;
                    if dependents <= DEPENDENTS_NAMED && earlier.is_empty() {
                        self.console.note(format_args!(
                            "note: {file}:{}: {message}",
                            export.line(*declaration)
                        ));
                    }
                    self.record(Fate::Undecided, file, line, &message, more("undecided"));
                }
                _ => {}
            }
        }
        if let Some(more @ 1..) = dependents.checked_sub(DEPENDENTS_NAMED) {
            self.console
                .note(format_args!("note: {more} more rest on declarations that are not accepted"));
        }
    }

    fn sum_up(&mut self, file: &str, report: &Report, axioms: &[&str], names_backend: bool) {
        let (backend, [accepted, rejected, undecided]) =
            (self.checker.method.name(), report.counts());
        if self.console.json {
            let fuel: u64 = report.outcomes.iter().map(|outcome| outcome.fuel).sum();
            return self.exports.push(json!({
                "file": file, "backend": backend, "axioms": axioms, "fuel": fuel,
                "accepted": accepted, "rejected": rejected, "undecided": undecided,
            }));
        }
        let [accepted, rejected, undecided] = report.counts().map(|count| grouped(count as u64));
        let by = if names_backend { format!(", by {backend}") } else { String::new() };
        _ = self.console.line(format_args!(
            "{file}{by}: {accepted} accepted, {rejected} rejected, {undecided} undecided"
        ));
    }

    fn account(&mut self, export: &Export, file: &str, report: &Report) {
        let counters = self.counters.entry(self.checker.method.name().into()).or_default();
        for &rule in Rule::ALL {
            *counters.entry(format!("rule-{}", rule.name())).or_default() += report.fired(rule);
        }
        for Outcome { declaration, fuel, profile, .. } in &report.outcomes {
            let Some(costs) = profile else { return };
            for (name, count) in costs.counters.by_name() {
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

    fn finish(mut self) -> Status {
        let Run { stats, profile, flame, lean, .. } = self.arguments;
        for (backend, counters) in self.counters.iter().filter(|_| *stats) {
            let counts =
                Vec::from_iter(counters.iter().map(|(name, count)| format!("{name} {count}")));
            self.console.note(format_args!("{backend}: {}", counts.join(", ")));
        }
        if let Some(Err(error)) = flame.as_ref().map(|path| self.profile.write_flame(path)) {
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
            }
            _ = self.console.line(record);
        } else if *profile {
            self.profile.tables().lines().for_each(|line| self.console.note(line));
        }
        status
    }
}
