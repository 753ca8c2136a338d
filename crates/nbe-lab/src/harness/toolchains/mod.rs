//! Peers that are programs in other languages: writing, building and running them, each with the settings that suit it best.
//!
//! Each is given the number of a workload, repeats it, and prints a line for each run: seconds, nodes, hash, and what it
//! allocated. No text of the user's reaches these programs: variables are named by level, and workloads by number.

mod coq;
mod haskell;
mod ocaml;
mod rust;
mod spelling;

pub(crate) use spelling::MOST_NATIVE_NODES;

use super::bench::Way;
use super::process::{first_line, output, shell};
use super::record::Recorder;
use crate::workloads::Task;
use crate::{Answer, Failure};
use spelling::Export;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// What a peer reports of one run of a workload.
pub(crate) struct Run {
    pub seconds: f64,
    pub answer: Answer,
    pub allocated: f64,
}

/// Commands are for `sh`, in the peer's folder. `$1` is the number of the workload.
pub(crate) struct Kind {
    pub name: &'static str,
    version: &'static str,
    export: fn(&[&Task]) -> Export,
    build: Option<&'static str>,
    /// Each way to run it, by name. The first round tries all, and the fastest is kept.
    settings: &'static [(&'static str, &'static str)],
    read: fn(&str, Option<Answer>) -> Option<Vec<Run>>,
    patience: Duration,
}

const GHC: &str = "ghc -O2 -rtsopts Main.hs -o peer";
const OCAMLOPT: &str = "ocamlopt -O3 -inline 200 -unsafe unix.cmxa peer.ml -o peer";
const OCAML_VERSION: &str = "v=$(ocamlopt -version) && echo OCaml $v";
const NURSERIES: &[(&str, &str)] = &[
    ("-A512k", "./peer $1 +RTS -A512k"),
    ("-A16M", "./peer $1 +RTS -A16M"),
    ("-A2G", "./peer $1 +RTS -A2G"),
];
const MINOR_HEAPS: &[(&str, &str)] = &[
    ("minor heap of 2 GB", "env OCAMLRUNPARAM=s=256M,o=400 ./peer $1"),
    ("minor heap of 16 MB", "env OCAMLRUNPARAM=s=2M,o=400 ./peer $1"),
    ("minor heap of 512 kB", "env OCAMLRUNPARAM=s=64k,o=400 ./peer $1"),
];
const BUILDING: Duration = Duration::from_secs(900);
const PATIENCE: Duration = Duration::from_secs(10);

#[rustfmt::skip]
pub(crate) const KINDS: &[Kind] = &[
    Kind { name: "ghc-lazy", version: "ghc --version", export: |tasks| haskell::export(tasks, false), build: Some(GHC),
        settings: NURSERIES, read: lines, patience: PATIENCE },
    Kind { name: "ghc-strict", version: "ghc --version", export: |tasks| haskell::export(tasks, true), build: Some(GHC),
        settings: NURSERIES, read: lines, patience: PATIENCE },
    Kind { name: "ocaml", version: OCAML_VERSION, export: ocaml::export, build: Some(OCAMLOPT), settings: MINOR_HEAPS, read: lines, patience: PATIENCE },
    Kind { name: "ghc-interpreter", version: "ghc --version", export: haskell::interpreter, build: Some(GHC),
        settings: NURSERIES, read: lines, patience: PATIENCE },
    Kind { name: "ocaml-interpreter", version: OCAML_VERSION, export: ocaml::interpreter, build: Some(OCAMLOPT),
        settings: MINOR_HEAPS, read: lines, patience: PATIENCE },
    Kind { name: "coq-vm", version: "coqc --version", export: coq::export, build: None,
        settings: &[("minor heap of 1 GB", "env OCAMLRUNPARAM=s=128M,o=400 coqc w$1.v")], read: coq::read, patience: PATIENCE },
    Kind { name: "lambda_calculus", version: "cargo --version >/dev/null && echo 'lambda_calculus 3.6.1, normal order'", export: rust::export,
        build: Some("cargo build --release --target-dir target"), settings: &[("release build", "target/release/peer $1")], read: lines,
        patience: Duration::from_secs(2) },
];

pub(crate) struct Peer {
    kind: &'static Kind,
    folder: PathBuf,
    supported: Vec<bool>,
}

fn lines(output: &str, _: Option<Answer>) -> Option<Vec<Run>> {
    let run = |line: &str| {
        let [seconds, nodes, hash, allocated] = line.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return None;
        };
        let answer = Answer { nodes: nodes.parse().ok()?, hash: hash.parse().ok()? };
        Some(Run { seconds: seconds.parse().ok()?, answer, allocated: allocated.parse().ok()? })
    };
    output.lines().map(run).collect()
}

impl Peer {
    /// Builds those of these kinds that can be, and records the version of each or why it is left out.
    pub fn build_all(
        kinds: impl Iterator<Item = &'static Kind>,
        tasks: &[&Task],
        scratch: &Path,
        recorder: &mut Recorder,
    ) -> Vec<Self> {
        let build = |kind: &'static Kind| {
            recorder.begin(&format!("building {}", kind.name));
            let Export { files, supported } = (kind.export)(tasks);
            let peer = Self { kind, folder: scratch.join(kind.name), supported };
            recorder.note_peer(kind.name, peer.build(&files)).then_some(peer)
        };
        kinds.filter_map(build).collect()
    }

    /// Gives its version.
    fn build(&self, files: &[(String, String)]) -> Result<String, String> {
        let version = first_line(self.kind.version).ok_or("not installed")?;
        for (name, text) in files {
            super::files::write(&self.folder.join(name), text)
                .map_err(|error| error.to_string())?;
        }
        let Some(build) = self.kind.build else { return Ok(version) };
        let (_, seconds) = output(&shell(build), &self.folder, BUILDING)
            .map_err(|why| format!("it did not build: {why}"))?;
        let rows = self.supported.iter().filter(|&&is_supported| is_supported).count();
        Ok(format!("{version}; its {rows} rows took {seconds:.1} s to build"))
    }

    pub fn name(&self) -> &'static str {
        self.kind.name
    }

    /// How it runs the workload with this number.
    pub fn way(&self, number: usize) -> Way<'_> {
        Way::Other(Box::new(move |ours, chosen| self.run(number, ours, chosen)))
    }

    /// The fastest run of one process. `chosen` names the settings, once they have been chosen.
    fn run(
        &self,
        number: usize,
        ours: Option<Answer>,
        chosen: &mut String,
    ) -> Result<(f64, Answer), Failure> {
        if !self.supported[number] {
            return Err(Failure::Unsupported);
        }
        let settings =
            self.kind.settings.iter().filter(|(name, _)| chosen.is_empty() || name == chosen);
        let mut patience = self.kind.patience;
        let tried = settings.map(|(name, command)| {
            let began = Instant::now();
            let round = self.run_with(command, number, ours, patience);
            // Settings that need much longer in all than others did are not the best.
            if round.is_ok() {
                patience = patience.min(began.elapsed().mul_f64(1.5) + Duration::from_secs(2));
            }
            (name, round)
        });
        // A wrong answer under any settings outranks every time.
        let rank = |round: &Result<(f64, Answer), Failure>| match round {
            Ok((seconds, _)) => *seconds,
            Err(Failure::Wrong(_)) => f64::MIN,
            Err(_) => f64::MAX,
        };
        let (name, round) = tried
            .min_by(|one, other| rank(&one.1).total_cmp(&rank(&other.1)))
            .ok_or(Failure::Unsupported)?;
        *chosen = (*name).into();
        round
    }

    fn run_with(
        &self,
        command: &str,
        number: usize,
        ours: Option<Answer>,
        patience: Duration,
    ) -> Result<(f64, Answer), Failure> {
        let command = shell(&format!("set -- {number}; exec {command}"));
        let (printed, _) = output(&command, &self.folder, patience)?;
        let runs = (self.kind.read)(&printed, ours).unwrap_or_default();
        let first =
            runs.first().ok_or_else(|| Failure::Wrong("its output could not be read".into()))?;
        if runs.iter().any(|run| run.answer != first.answer) {
            return Err(Failure::Wrong("gave two answers".into()));
        }
        // GHC's first run also allocates a chunk of stack, of 32 KiB.
        if runs.iter().any(|run| run.allocated < 0.9 * first.allocated - 33_000.0) {
            return Err(Failure::Wrong(
                "allocated less in a later run, so it reused a result".into(),
            ));
        }
        Ok((runs.iter().map(|run| run.seconds).fold(f64::MAX, f64::min), first.answer))
    }
}
