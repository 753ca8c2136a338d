//! The command line, which is a contract. [`request`](crate::request) says which flags go with which language.

pub mod backends;
pub mod lean;
pub mod reading;

use backends::{Backends, external, seconds};
use clap::{Args, Parser, Subcommand, ValueEnum};
use nbe_core::Axis;
use nbe_difftest::Shard;
use nbe_lab::Family;
use reading::{Limits, Preludes, Reading, count};
use std::path::PathBuf;
use std::time::Duration;

/// A testbed that compares strategies for normalisation by evaluation.
#[derive(Parser)]
#[command(
    name = "nbe",
    version,
    after_help = "\
Examples:
  nbe compare                       check and time every backend
  nbe run --backend all FILE.tt     run a file, and check that the backends agree
  nbe fuzz --cases 20000            test the backends on random terms
  nbe claims                        test the paper's claims

Exit codes:
  0  all held
  1  a type error, a failed assertion or claim, an axiom that is not permitted, or a disagreement
  2  bad usage, or a file that cannot be read, parsed or written
  3  a budget or a stated limit was exceeded"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON record on standard output, for programs
    #[arg(long, global = true)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Check that the backends agree, time them, and say who wins where
    #[command(
        after_help = "Examples:\n  nbe compare\n  nbe compare --axis conversion\n  nbe compare --backend closure,compiled terms.lam\n  nbe compare MyProject.ndjson"
    )]
    Compare(Compare),
    /// Run the commands of a .tt file, normalise each term of a .lam file, or check an export of Lean
    #[command(after_help = "\
Examples:
  nbe run proofs.tt
  nbe run Init.ndjson
  nbe run --prelude library.lam terms.lam
  nbe run --backend all terms.lam --expect terms.nf.lam
  echo '(\\x. x x) (\\y. y)' | nbe run --trace -")]
    Run(Run),
    /// Test the backends against the laws, on generated terms
    #[command(after_help = "\
Examples:
  nbe fuzz --seed 1 --cases 20000
  nbe fuzz --external 'mine=python3 mine.py' --out findings
  nbe fuzz --language lean --kernel 'mine=./mine \"$IN\"' --out findings
  nbe fuzz --backend printed,subst --out findings
  nbe fuzz --cases 1000000 --shard 2/8 --out part2
  nbe fuzz --merge part*/report.json --out whole")]
    Fuzz(Fuzz),
    /// Search for small questions on which one backend's cost grows faster than another's
    #[command(after_help = "\
Examples:
  nbe cliffs --backend glued,glued-eager
  nbe cliffs --language lean --suspect auto --out found
  nbe cliffs --backend auto --kernel 'mine=./mine \"$IN\"' --suspect mine")]
    Cliffs(Cliffs),
    /// Put a finding of `fuzz` to a backend again
    #[command(
        after_help = "Examples:\n  nbe replay findings/mine-untyped.json --external 'mine=python3 mine.py'"
    )]
    Replay {
        /// The finding's .json file. With no --backend or --external, it is put to the backend that it names
        file: PathBuf,
        #[command(flatten)]
        backends: Backends,
        #[command(flatten)]
        kernels: lean::Kernels,
    },
    /// Print a small export of one declaration of Lean, with the theorems that it uses made axioms
    #[command(after_help = "\
Examples:
  nbe extract --only Nat.le_antisymm Init.ndjson > small.ndjson
  nbe extract --only wrong --shrink --text MyProject.ndjson
  nbe extract --only slow --shrink --backend auto,glued-height MyProject.ndjson
  nbe extract --only odd --shrink --kernel 'mine=./mine \"$IN\"' MyProject.ndjson")]
    Extract(lean::Extract),
    /// Test the paper's claims
    #[command(after_help = "Examples:\n  nbe claims\n  nbe claims --out results")]
    Claims {
        /// Write JSON, Markdown and SVG plots to this folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Check a .tt file, and write it as Coq or Agda
    #[command(after_help = "Examples:\n  nbe export --to coq proofs.tt > Proofs.v")]
    Export(Export),
    /// Translate a published library to a .tt file, from a checkout of its source
    #[command(
        after_help = "Examples:\n  nbe translate grundlagen AutoMath > grundlagen.tt\n  nbe translate matita matita_lib_in_agda > matita.tt"
    )]
    Translate {
        /// The library
        #[arg(value_enum)]
        library: Library,
        /// The checkout. For grundlagen, another book in the same Automath will do. For matita, no other Agda will
        checkout: PathBuf,
    },
    /// Print a library with slips: copies of its definitions, each with one name changed
    #[command(after_help = "Examples:\n  nbe slips --count 100 grundlagen.tt > slips.tt")]
    Slips {
        /// A .tt file, an export of Lean, or - for standard input
        file: PathBuf,
        /// The number of slips
        #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u64).range(..=1_000_000))]
        count: u64,
        /// The seed, which decides them
        #[arg(long, value_name = "N", default_value_t = 1)]
        seed: u64,
    },
    /// Measure the strategies for conversion on real libraries and their slips, beside aut and Coq
    #[command(
        after_help = "Examples:\n  nbe libraries --grundlagen AutoMath --aut AutoMath/aut --out mine\n  nbe libraries --out mine my-library.tt"
    )]
    Libraries(Libraries),
    /// Switch off each technique in turn on a folder of Lean's exports, and time other checkers beside ours
    #[command(
        after_help = "Examples:\n  nbe study exports --out mine && nbe report mine\n  nbe study exports --peer 'mine=./mine \"$IN\"' --out mine"
    )]
    Study(lean::Study),
    /// Have Coq judge our verdicts on random questions
    #[command(after_help = "Examples:\n  nbe judge --cases 2000")]
    Judge {
        /// The seed, which decides the questions
        #[arg(long, value_name = "N", default_value_t = 1)]
        seed: u64,
        /// The number of questions
        #[arg(long, value_name = "N", default_value = "20000", value_parser = count)]
        cases: u64,
        /// Write judge.json and judge.md to this folder
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// List the backends
    Backends,
    /// Measure every family at every size, with peak memory, counters and instructions
    #[command(
        after_help = "Examples:\n  nbe measure --family scott --backend machine,compiled --out mine"
    )]
    Measure(Measure),
    /// Time GHC, OCaml, Coq and the lambda_calculus crate beside `compiled`
    #[command(after_help = "Examples:\n  nbe peers --out mine lennart.lam")]
    Peers {
        /// More workloads: .lam files with one closed term each
        files: Vec<PathBuf>,
        /// Measure only this row, such as "tree 21", and keep the record's other rows
        #[arg(long, value_name = "ROW")]
        only: Vec<String>,
        /// Time Coq and Agda on the problems of checking instead, and write checkers.json
        #[arg(long, conflicts_with = "files")]
        checkers: bool,
        /// Time the rungs from substitution to native code instead, and write ladder.json
        #[arg(long, conflicts_with_all = ["files", "only", "checkers"])]
        ladder: bool,
        /// Write peers.json to this folder
        #[arg(long, value_name = "DIR", default_value = "results")]
        out: PathBuf,
    },
    /// Turn the records of `measure`, `peers`, `libraries` and `study` into tables and plots
    #[command(after_help = "Examples:\n  nbe report\n  nbe report mine")]
    Report {
        /// The folder that holds the records
        #[arg(value_name = "DIR", default_value = "results")]
        folder: PathBuf,
    },
    /// One measurement in a process of its own, for the commands above
    #[command(hide = true)]
    Probe {
        measurement: String,
        #[arg(long)]
        lean: bool,
    },
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Library {
    /// Landau's Grundlagen der Analysis, from RockBrentwood/AutoMath
    Grundlagen,
    /// Matita's arithmetic, from Deducteam/matita_lib_in_agda
    Matita,
}

#[derive(Args)]
pub struct Libraries {
    /// More libraries, as .tt files
    pub files: Vec<PathBuf>,
    /// A checkout of RockBrentwood/AutoMath
    #[arg(long, value_name = "DIR")]
    pub grundlagen: Option<PathBuf>,
    /// A checkout of Deducteam/matita_lib_in_agda
    #[arg(long, value_name = "DIR")]
    pub matita: Option<PathBuf>,
    /// The checker that comes with the Grundlagen
    #[arg(long, value_name = "PROGRAM", requires = "grundlagen")]
    pub aut: Option<PathBuf>,
    /// Let U be a member of U in the .tt files
    #[arg(long)]
    pub type_in_type: bool,
    /// Change one switch of a strategy at a time instead, and then pairs, and write switches.json
    #[arg(long, conflicts_with = "aut")]
    pub switches: bool,
    /// Write libraries.json to this folder
    #[arg(long, value_name = "DIR", default_value = "results")]
    pub out: PathBuf,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Target {
    Coq,
    Agda,
}

#[derive(Args)]
pub struct Export {
    /// A .tt file with no singletons and no Prf, or - for standard input
    pub file: PathBuf,
    /// The language to write
    #[arg(long, value_enum)]
    pub to: Target,
    /// Let U be a member of U, here and in the target
    #[arg(long)]
    pub type_in_type: bool,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub preludes: Preludes,
}

#[derive(Args)]
pub struct Compare {
    /// Files to time in place of the built-in workloads. On an export of Lean, each technique is switched off in turn
    pub files: Vec<PathBuf>,
    /// Only these axes: evaluation, environment, order, naming, conversion, code-generation, memory. With files, only the backends on them
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = axis, conflicts_with = "full")]
    pub axis: Vec<Axis>,
    /// Print the table of every axis before the summary
    #[arg(long)]
    pub tables: bool,
    /// Print CSV, with a line for each backend on each workload
    #[arg(long, conflicts_with_all = ["json", "tables"])]
    pub csv: bool,
    /// On exports of Lean, with two backends: plot the steps of each declaration under one against the other, as SVG
    #[arg(long, value_name = "FILE", requires = "files")]
    pub plot: Option<PathBuf>,
    /// Every backend on every family, as with --backend or --json
    #[arg(long)]
    pub full: bool,
    /// On a file, stop a backend that has taken five times as long as the fastest, and this much more [default: 1.5]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, requires = "files")]
    pub patience: Option<Duration>,
    #[command(flatten)]
    pub backends: Backends,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Run {
    /// .tt or .lam files, exports of Lean, or - for standard input
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub backends: Backends,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub terms: TermFlags,
    #[command(flatten)]
    pub costs: Costs,
    #[command(flatten)]
    pub lean: lean::Options,
}

#[derive(Args)]
pub struct TermFlags {
    /// For one .lam file: compare with these normal forms, up to bound names
    #[arg(long, value_name = "FILE")]
    pub expect: Option<PathBuf>,
    /// Print the number of nodes and a hash in place of each normal form
    #[arg(long)]
    pub summary: bool,
    /// For untyped terms: print each normal form as a graph, with a `let` for each part that occurs twice
    #[arg(long, conflicts_with_all = ["backend", "external", "trace"])]
    pub shared: bool,
    /// Show the steps of `subst` and the states of `machine`, which become the default backends. With a name, show the choices
    /// of `glued` or another strategy while that declaration is checked
    #[arg(long, value_name = "NAME", num_args = 0..=1, require_equals = true)]
    pub trace: Option<Option<String>>,
}

#[derive(Args)]
pub struct Costs {
    /// Print the counters
    #[arg(long)]
    pub stats: bool,
    /// List the costliest declarations and definitions, and on an export the costliest questions and failed guess
    #[arg(long)]
    pub profile: bool,
    /// Write where the work of each declaration goes to this file: as a flame graph if it ends in .svg, and otherwise as folded stacks
    #[arg(long, value_name = "FILE")]
    pub flame: Option<PathBuf>,
}

impl Costs {
    pub fn is_profiling(&self) -> bool {
        self.profile || self.flame.is_some()
    }
}

#[derive(Args)]
pub struct Fuzz {
    #[command(flatten)]
    pub backends: Backends,
    #[command(flatten)]
    pub schedule: Schedule,
    /// Test checkers of Lean's exports instead
    #[arg(long, value_parser = ["lean"])]
    pub language: Option<String>,
    #[command(flatten)]
    pub kernels: lean::Kernels,
    /// A checker that is trusted, such as Lean's own kernel. It is asked wherever another fails
    #[arg(long, value_name = "NAME=COMMAND", value_parser = external, conflicts_with = "merge")]
    pub judge: Option<(String, String)>,
    /// Make only closed programs, with a claim about each one's result
    #[arg(long, requires = "language")]
    pub programs: bool,
    /// Run nothing: write each case to this folder, as an export and as text
    #[arg(long, value_name = "DIR", requires = "language", conflicts_with_all = ["backend", "kernel", "judge", "merge", "out", "jobs", "timeout", "external", "exit_codes"])]
    pub emit: Option<PathBuf>,
}

#[derive(Args)]
#[command(mut_arg("cases", |cases| cases.default_value("100")))]
pub struct Cliffs {
    #[command(flatten)]
    pub backends: Backends,
    #[command(flatten)]
    pub schedule: Schedule,
    /// Compare checkers of Lean's exports instead
    #[arg(long, value_parser = ["lean"])]
    pub language: Option<String>,
    /// Look only for cliffs of this backend or checker, and exit 1 if it has one
    #[arg(long, value_name = "NAME", conflicts_with = "merge")]
    pub suspect: Option<String>,
    #[command(flatten)]
    pub kernels: lean::Kernels,
    /// A checker of Lean to try only on the families that are found; may be repeated
    #[arg(long, value_name = "NAME=COMMAND", value_parser = external, requires = "language", conflicts_with = "merge")]
    pub peer: Vec<(String, String)>,
}

#[derive(Args)]
pub struct Schedule {
    /// The seed, which with the number of a case decides that case
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub seed: u64,
    /// The number of cases, over all shards
    #[arg(long, value_name = "N", default_value = "20000", value_parser = count)]
    pub cases: u64,
    /// Write report.json and a file for each finding to this folder
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Run only part I of N
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Run nothing: merge these reports of shards
    #[arg(long, value_name = "REPORT", num_args = 1.., conflicts_with_all = ["backend", "external", "timeout", "seed", "cases", "jobs", "shard", "kernel"])]
    pub merge: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Measure {
    #[command(flatten)]
    pub backends: Backends,
    /// Only these families
    #[arg(long, value_name = "A,B", value_delimiter = ',', value_parser = family)]
    pub family: Vec<&'static Family>,
    /// Measure the problems of checking in all their variants instead, and write variants.json
    #[arg(long, conflicts_with_all = ["backend", "external"])]
    pub variants: bool,
    /// Write benchmarks.json to this folder
    #[arg(long, value_name = "DIR", default_value = "results")]
    pub out: PathBuf,
}

fn family(name: &str) -> Result<&'static Family, String> {
    Family::named(name).ok_or_else(|| {
        format!("choose from {}", Family::all().map(Family::name).collect::<Vec<_>>().join(", "))
    })
}

fn axis(name: &str) -> Result<Axis, String> {
    let names: Vec<_> = Axis::ALL.iter().map(|axis| axis.name()).collect();
    let found = Axis::ALL.iter().find(|axis| axis.name() == name);
    found.copied().ok_or_else(|| format!("choose from {}", names.join(", ")))
}

/// The number of threads that was asked for, or else one for each core.
pub fn threads(jobs: Option<u16>) -> usize {
    jobs.map_or_else(nbe_host::threads::cores, usize::from)
}
