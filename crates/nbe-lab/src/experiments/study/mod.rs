//! What makes a checker fast on Lean's libraries: each technique switched off in turn, on a folder of exports.
//!
//! `folder` finds the exports and deals them into `parts`. A `job` makes the `count` of one of the `settings` on one export.
//! The `record` of those has the `effect` of each setting on each of some `groups` of exports. That gives the `page`, with
//! its `headline` and `answers`. `short` is the same on one export, for `nbe compare`.

mod answers;
mod count;
mod differences;
mod effect;
mod folder;
mod groups;
mod headline;
mod job;
mod page;
mod parts;
mod peers;
mod record;
mod settings;
mod short;
mod tables;

pub use job::run_job;
pub(crate) use page::pages;
pub use short::Ablation;

use crate::LabError;
use crate::harness::files::{read_json, shown, write, write_json};
use crate::harness::process::scratch;
use crate::harness::record::{Measured, Provenance, Recorder};
use count::{Count, Refusals, checker};
use folder::{EXPECTED, Input};
use job::{Done, Job};
use parts::{PARTS, SAMPLE};
use rayon::iter::{ParallelBridge, ParallelIterator};
use record::{Counts, Purpose, Record};
use settings::{DEFAULT, Lists};
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

pub(crate) const RECORD: &str = "study.json";
/// The record so far. It is written after each job, and removed at the end.
const UNFINISHED: &str = "study.unfinished.json";

/// The flags of `nbe study`.
pub struct Study {
    /// The folder of exports.
    pub exports: PathBuf,
    /// The settings to set against the default. With none, they are the study's own.
    pub settings: Vec<String>,
    /// How many slips to make.
    pub slips: u64,
    /// The name and the command of each other checker. A study can be resumed with other values of this and what follows.
    pub peers: Vec<(String, String)>,
    /// How many counts are made at once.
    pub jobs: usize,
    /// Whether to stop before all that needs a quiet machine.
    pub counts_only: bool,
}

/// A study in progress.
struct Work<'a> {
    study: &'a Study,
    recorder: Recorder<'a>,
    inputs: Vec<Input>,
    /// The place of the library that gets the peers.
    chosen: usize,
    record: Record,
}

impl Study {
    /// Does what is not done yet.
    pub fn run(&self, recorder: Recorder) -> Result<Measured, LabError> {
        let lists = match self.settings[..] {
            [] => Lists::own(),
            _ => Lists::asked(&self.settings),
        };
        let inputs = folder::inputs(&self.exports, recorder.progress)?;
        let record = self.record_so_far(&inputs, recorder.folder)?;
        let chosen = inputs.iter().position(|input| input.purpose == Purpose::Library).unwrap_or(0);
        let (mut work, scratch) =
            (Work { study: self, recorder, inputs, chosen, record }, scratch()?);
        let jobs = work.jobs_left(&lists, scratch.path())?;
        work.count(jobs)?;
        if self.counts_only {
            return Ok(work.measured(UNFINISHED));
        }
        work.time(&lists)?;
        work.race(scratch.path())?;
        work.save()?;
        let (from, to) = (work.recorder.folder.join(UNFINISHED), work.recorder.folder.join(RECORD));
        std::fs::rename(from, &to).map_err(|error| LabError::Io(shown(&to), error))?;
        Ok(work.measured(RECORD))
    }

    fn record_so_far(&self, inputs: &[Input], out: &Path) -> Result<Record, LabError> {
        let program = std::env::current_exe().and_then(std::fs::read).unwrap_or_default();
        let files = Vec::from_iter(inputs.iter().map(|input| (&input.name, input.bytes)));
        let hash = rustc_hash::FxBuildHasher.hash_one((program, files, &self.settings, self.slips));
        let (fingerprint, path) = (format!("{hash:016x}"), out.join(UNFINISHED));
        if path.exists() {
            let record: Record = read_json(&path)?;
            if record.fingerprint == fingerprint && record.exports.len() == inputs.len() {
                return Ok(record);
            }
            let why = "this study was begun with another program, other exports or other flags";
            return Err(LabError::Usage(format!(
                "{}: {why}; remove it to begin again",
                shown(&path)
            )));
        }
        let exports = inputs.iter().map(|input| Counts {
            name: input.name.clone(),
            purpose: input.purpose,
            declarations: input.declarations(),
            settings: Default::default(),
        });
        let (provenance, exports) = (Provenance::here(), exports.collect());
        Ok(Record { provenance, fingerprint, exports, ..Record::default() })
    }
}

impl Work<'_> {
    fn save(&self) -> Result<(), LabError> {
        let path = self.recorder.folder.join(UNFINISHED);
        let json = serde_json::to_string(&self.record);
        write(&path, &(json.map_err(|error| LabError::Json(shown(&path), error))? + "\n"))
    }

    fn measured(&self, record: &'static str) -> Measured {
        Measured { record, skipped: self.record.skipped.clone(), faults: self.record.faults() }
    }

    /// Whether the export at a place is a library that the findings rest on.
    fn is_reported(&self, place: usize) -> bool {
        place == self.chosen || self.inputs[place].purpose == Purpose::Library
    }

    /// The first of Lean's own libraries gets slips, and so does each other library.
    fn gets_slips(&self, place: usize) -> bool {
        let is_leans = |place: usize| EXPECTED.contains(&&*self.inputs[place].name);
        let follows_one = (0..place).any(|earlier| self.is_reported(earlier) && is_leans(earlier));
        self.is_reported(place) && !(is_leans(place) && follows_one)
    }

    /// The settings to count on the export at a place, each with the number of its parts to take.
    fn settings_for<'l>(&self, place: usize, lists: &'l Lists) -> Vec<(&'l String, usize)> {
        let on = |list: &'l [String], parts| list.iter().map(move |setting| (setting, parts));
        if self.inputs[place].purpose == Purpose::Program {
            on(&lists.for_programs, PARTS).collect()
        } else if self.is_reported(place) {
            on(&lists.in_full, PARTS).chain(on(&lists.sampled, SAMPLE)).collect()
        } else {
            on(&lists.in_full, SAMPLE).collect()
        }
    }

    /// Each job that the record lacks, with the place of its export. The files that it needs are put in `scratch`.
    fn jobs_left(&mut self, lists: &Lists, scratch: &Path) -> Result<Vec<(usize, Job)>, LabError> {
        let mut jobs = Vec::new();
        for place in 0..self.inputs.len() {
            let mut settings = self.settings_for(place, lists);
            let counted = &self.record.exports[place].settings;
            settings.retain(|(setting, _)| !counted.contains_key(*setting));
            let slips = self.gets_slips(place).then(|| scratch.join(format!("{place}.ndjson")));
            if let Some(file) = slips.as_ref().filter(|_| !settings.is_empty()) {
                self.make_slips(place, file)?;
            }
            let (input, parts) = (&self.inputs[place], scratch.join(format!("{place}.json")));
            write_json(&parts, &input.parts)?;
            for (setting, taken) in settings {
                let job = Job {
                    setting: setting.clone(),
                    fuel: input.fuel(),
                    export: input.path.clone(),
                    parts: parts.clone(),
                    taken,
                    slips: slips.clone(),
                };
                jobs.push((place, job));
            }
        }
        Ok(jobs)
    }

    fn make_slips(&mut self, place: usize, file: &Path) -> Result<(), LabError> {
        let input = &self.inputs[place];
        (self.recorder.progress)(&format!("making slips in {}", input.name));
        let lines = input.slips(self.study.slips)?;
        write(file, &lines)?;
        let export = job::read(&input.path, lines.as_bytes())?;
        let (_, originals) = job::slips_and_originals(&export);
        let slips = self.record.slips_of(&input.name);
        slips.count = originals.len();
        slips.originals = Refusals::of(&checker(DEFAULT, input.fuel())?, &export, &originals);
        Ok(())
    }

    /// Does the jobs, some at once. After one has failed, no more begin.
    fn count(&mut self, jobs: Vec<(usize, Job)>) -> Result<(), LabError> {
        let pool = nbe_host::threads::pool(self.study.jobs);
        let pool = pool.ok_or_else(|| LabError::Usage("the system refuses a thread".into()))?;
        let total = jobs.len();
        pool.in_place_scope(|scope| {
            let (sender, results) = mpsc::channel();
            let run = move |(place, job): (usize, Job)| {
                sender.send((place, job.in_child(), job.setting)).ok()
            };
            scope.spawn(move |_| _ = jobs.into_iter().par_bridge().try_for_each(run));
            for (number, (place, done, setting)) in results.into_iter().enumerate() {
                (self.recorder.progress)(&format!("counting: {number} of {total}"));
                let Done { mut count, slips } = done?;
                let input = &self.inputs[place];
                if !input.is_library() {
                    count = Count { by_digits: Vec::new(), fired: Default::default(), ..count };
                }
                if let Some(slips) = slips {
                    self.record.slips_of(&input.name).settings.insert(setting.clone(), slips);
                }
                self.record.exports[place].settings.insert(setting, count);
                self.save()?;
            }
            Ok(())
        })
    }

    fn time(&mut self, lists: &Lists) -> Result<(), LabError> {
        for place in 0..self.inputs.len() {
            let is_timed =
                self.is_reported(place) || self.inputs[place].purpose == Purpose::Program;
            let (input, counts) = (&self.inputs[place], &mut self.record.exports[place].settings);
            if !is_timed || counts.values().any(|count| !count.seconds.is_empty()) {
                continue;
            }
            (self.recorder.progress)(&format!("timing {}", input.name));
            let mut entrants = Vec::new();
            for (setting, count) in
                counts.iter_mut().filter(|(name, _)| !lists.sampled.contains(name))
            {
                entrants.push((checker(setting, input.fuel())?, count));
            }
            let sample = &input.parts[..input.parts.len().min(SAMPLE)];
            count::time(&mut entrants, &job::read(&input.path, std::io::empty())?, sample);
            self.save()?;
        }
        Ok(())
    }

    fn race(&mut self, scratch: &Path) -> Result<(), LabError> {
        let absent =
            EXPECTED.iter().filter(|name| self.inputs.iter().all(|input| input.name != **name));
        self.record.skipped =
            absent.map(|name| format!("{name}: skipped: there is no {name}.ndjson")).collect();
        let mut peers = Vec::new();
        for peer @ (name, command) in &self.study.peers {
            match peers::absence(command, scratch)? {
                Some(why) => self.record.skipped.push(format!("{name}: skipped: {why}")),
                None => peers.push(peer),
            }
        }
        let tests = self.inputs.iter().filter(|input| input.purpose == Purpose::Test);
        for input in
            [&self.inputs[self.chosen]].into_iter().chain(tests).skip(self.record.peers.len())
        {
            (self.recorder.progress)(&format!("whole processes on {}", input.name));
            self.record.peers.push(peers::race(input, &peers, scratch));
            self.save()?;
        }
        Ok(())
    }
}
