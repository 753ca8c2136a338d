//! Building and running the peers, each with the settings that suit it best.

use super::spelling::Export;
use super::{coq, haskell, ocaml, rust};
use crate::common::process::{Ended, shell};
use crate::workloads::Task;
use crate::{Answer, Failure};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// What a peer reports of one run of a workload.
pub(super) struct Run {
    pub seconds: f64,
    pub answer: Answer,
    pub allocated: f64,
}

/// Commands are for `sh`, in the peer's folder. `$1` is the number of the workload.
pub(super) struct Kind {
    pub name: &'static str,
    version: &'static str,
    export: fn(&[&Task]) -> Export,
    build: &'static str,
    /// Each way to run it, by name. The first round tries all, and the fastest is kept.
    settings: &'static [(&'static str, &'static str)],
    read: fn(&str, Option<Answer>) -> Option<Vec<Run>>,
    patience: Duration,
}

const NOTHING: &str = "true";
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
pub(super) const KINDS: &[Kind] = &[
    Kind { name: "ghc-lazy", version: "ghc --version", export: |tasks| haskell::export(tasks, false), build: GHC,
        settings: NURSERIES, read: lines, patience: PATIENCE },
    Kind { name: "ghc-strict", version: "ghc --version", export: |tasks| haskell::export(tasks, true), build: GHC,
        settings: NURSERIES, read: lines, patience: PATIENCE },
    Kind { name: "ocaml", version: OCAML_VERSION, export: ocaml::export, build: OCAMLOPT, settings: MINOR_HEAPS, read: lines, patience: PATIENCE },
    Kind { name: "ghc-interpreter", version: "ghc --version", export: haskell::interpreter, build: GHC,
        settings: NURSERIES, read: lines, patience: PATIENCE },
    Kind { name: "ocaml-interpreter", version: OCAML_VERSION, export: ocaml::interpreter, build: OCAMLOPT,
        settings: MINOR_HEAPS, read: lines, patience: PATIENCE },
    Kind { name: "coq-vm", version: "coqc --version", export: coq::export, build: NOTHING,
        settings: &[("minor heap of 1 GB", "env OCAMLRUNPARAM=s=128M,o=400 coqc w$1.v")], read: coq::read, patience: PATIENCE },
    Kind { name: "lambda_calculus", version: "cargo --version >/dev/null && echo 'lambda_calculus 3.6.1, normal order'", export: rust::export,
        build: "cargo build --release --target-dir target", settings: &[("release build", "target/release/peer $1")], read: lines,
        patience: Duration::from_secs(2) },
];

pub(super) struct Peer {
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
    /// The version and the built program, or why there is none.
    pub fn build(
        kind: &'static Kind,
        tasks: &[&Task],
        scratch: &Path,
    ) -> Result<(String, Self), String> {
        let Ended::Output(version) = shell(kind.version, scratch, 0, PATIENCE) else {
            return Err("not installed".into());
        };
        let (folder, Export { files, supported }) = (scratch.join(kind.name), (kind.export)(tasks));
        files
            .iter()
            .try_for_each(|(name, text)| crate::common::files::write(&folder.join(name), text))
            .map_err(|error| error.to_string())?;
        let began = Instant::now();
        match shell(kind.build, &folder, 0, BUILDING) {
            Ended::Output(_) => {
                let rows = supported.iter().filter(|&&is_supported| is_supported).count();
                let mut version = version.lines().next().unwrap_or_default().to_string();
                if kind.build != NOTHING {
                    let seconds = began.elapsed().as_secs_f64();
                    version += &format!("; its {rows} rows took {seconds:.1} s to build");
                }
                Ok((version, Self { kind, folder, supported }))
            }
            ended => Err(format!("it did not build: {}", ended.failure(BUILDING))),
        }
    }

    pub fn name(&self) -> &'static str {
        self.kind.name
    }

    /// The fastest run of one process. `chosen` names the settings, once they have been chosen.
    pub fn run(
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
        let script = format!("ulimit -s \"$(ulimit -H -s)\"; exec {command}");
        let runs = match shell(&script, &self.folder, number, patience) {
            Ended::Output(output) => (self.kind.read)(&output, ours).unwrap_or_default(),
            ended => return Err(ended.failure(patience)),
        };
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
