//! The part of the command line that is about Lean.

use crate::console::quoted;
use crate::flags::backends::{Backends, external, seconds};
use crate::flags::reading::Limits;
use clap::Args;
use nbe_difftest::Shard;
use nbe_difftest::lean::{self, Answer, Kernel};
use nbe_lab::LabError;
use nbe_lean::{Axioms, Method};
use std::path::PathBuf;
use std::time::Duration;

#[derive(Args)]
#[command(next_help_heading = "Exports of Lean")]
pub struct Options {
    /// Check only this declaration and what it needs, and print its statement and its axioms; may be repeated
    #[arg(long, value_name = "NAME")]
    pub only: Vec<String>,
    /// Permit these axioms too, or with `any` all [default: propext, Quot.sound and Classical.choice, as Lean states them]
    #[arg(long, value_name = "A,B")]
    pub axioms: Option<Axioms>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Check only part I of N of the declarations, and take the others for granted
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Permit any axiom, and exit as the Lean Kernel Arena expects: 0 accepted, 1 rejected or malformed, 2 declined or undecided
    #[arg(long)]
    pub kernel_arena: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Checkers of Lean")]
pub struct Kernels {
    /// A checker that finds the path of an export in $IN, and exits 0 to accept, 1 to reject or 2 to decline; may be repeated
    #[arg(long, value_name = "NAME=COMMAND", value_parser = external)]
    pub kernel: Vec<(String, String)>,
    /// Other meanings for a checker's exit codes, as in 'mine=101:reject,1:decline'. They are accept, reject, decline, crash and hang
    #[arg(long, value_name = "NAME=CODE:MEANING,…", value_parser = codes)]
    exit_codes: Vec<Codes>,
}

#[derive(Clone)]
struct Codes {
    kernel: String,
    meanings: Vec<(u8, Answer)>,
}

fn codes(text: &str) -> Result<Codes, &'static str> {
    let answers = [
        ("accept", Answer::Accepts),
        ("reject", Answer::Rejects),
        ("decline", Answer::Declines),
        ("crash", Answer::Crashes),
        ("hang", Answer::Hangs),
    ];
    let meaning = |text: &str| {
        let (code, word) = text.split_once(':')?;
        Some((code.trim().parse().ok()?, answers.iter().find(|(name, _)| *name == word.trim())?.1))
    };
    let parsed = text.split_once('=').and_then(|(kernel, list)| {
        Some(Codes {
            kernel: kernel.into(),
            meanings: list.split(',').map(meaning).collect::<Option<_>>()?,
        })
    });
    parsed.ok_or("expected a name, and codes with accept, reject, decline, crash or hang, such as 'mine=101:reject'")
}

impl Kernels {
    pub fn are_given(&self) -> bool {
        !self.kernel.is_empty() || !self.exit_codes.is_empty()
    }

    fn program(&self, (name, command): &(String, String)) -> Result<Kernel, LabError> {
        let mut kernel =
            Kernel::program(name, command).map_err(|error| LabError::Usage(error.to_string()))?;
        let meanings = self
            .exit_codes
            .iter()
            .filter(|codes| codes.kernel == *name)
            .flat_map(|codes| &codes.meanings);
        meanings.for_each(|&(code, answer)| kernel.set_code(code.into(), answer));
        Ok(kernel)
    }

    /// Programs that another flag names. Their exit codes are taken away, so that what is left is for `--kernel`.
    pub fn split_off(&mut self, programs: &[(String, String)]) -> Result<Vec<Kernel>, LabError> {
        let kernels = programs.iter().map(|program| self.program(program)).collect();
        self.exit_codes.retain(|codes| {
            let is_among =
                |named: &[(String, String)]| named.iter().any(|(name, _)| *name == codes.kernel);
            is_among(&self.kernel) || !is_among(programs)
        });
        kernels
    }

    /// The one program that is named, if any.
    pub fn only(&self) -> Result<Option<Kernel>, LabError> {
        match (&self.kernel[..], &self.exit_codes[..]) {
            ([], []) => Ok(None),
            ([program], codes) if codes.iter().all(|codes| codes.kernel == program.0) => {
                self.program(program).map(Some)
            }
            _ => Err(LabError::Usage("give one --kernel, and --exit-codes only for that".into())),
        }
    }

    /// The programs and the backends that are named, or with neither the default backends. Each has been tried out.
    pub fn or(
        &self,
        default: &str,
        backends: &Backends,
        judge: Option<&(String, String)>,
    ) -> Result<lean::Kernels, LabError> {
        let programs = Vec::from_iter(self.kernel.iter().chain(judge).map(|(name, _)| name));
        if let Some(Codes { kernel, .. }) =
            self.exit_codes.iter().find(|codes| !programs.contains(&&codes.kernel))
        {
            return Err(LabError::Usage(format!("--exit-codes: no --kernel is called {kernel:?}")));
        }
        let ours = if self.kernel.is_empty() || !backends.is_default() {
            backends.methods(default)?
        } else {
            Vec::new()
        };
        let mut kernels = Vec::from_iter(ours.into_iter().map(Kernel::from));
        for program @ (name, _) in &self.kernel {
            let is_plain = !name.is_empty()
                && name.len() <= 60
                && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
            if !is_plain
                || name.parse::<Method>().is_ok()
                || kernels.iter().any(|kernel| kernel.name() == name)
            {
                return Err(LabError::Usage(format!(
                    "--kernel: {name:?} will not do; choose a new name, of letters, digits, `-` and `_`"
                )));
            }
            kernels.push(self.program(program)?);
        }
        let judge = judge.map(|judge| self.program(judge)).transpose()?;
        let kernels = lean::Kernels { tested: kernels, judge };
        kernels.try_out(backends.patience()).map_err(LabError::Usage)?;
        Ok(kernels)
    }

    /// The flags that give the checker of this name.
    pub fn flags(&self, name: &str) -> String {
        let program = self
            .kernel
            .iter()
            .filter(|program| program.0 == name)
            .map(|(_, command)| format!(" --kernel {}", quoted(&format!("{name}={command}"))));
        let has_codes = self.exit_codes.iter().any(|codes| codes.kernel == name);
        String::from_iter(program) + if has_codes { ", with the same --exit-codes" } else { "" }
    }
}

#[derive(Args)]
pub struct Study {
    /// A folder of .ndjson files. One whose name has a capital is a library, such as Init, Std and Lean. Any other is a hard test. Those in its folder `programs` are proofs by computation
    pub exports: PathBuf,
    /// Set only these against the default
    #[arg(long, value_name = "A,B")]
    pub backend: Option<String>,
    /// Another checker to time, as a line of sh that finds its export in $IN; may be repeated
    #[arg(long, value_name = "NAME=COMMAND", value_parser = external)]
    pub peer: Vec<(String, String)>,
    /// The number of slips
    #[arg(long, value_name = "N", default_value_t = 2000, value_parser = clap::value_parser!(u64).range(..=100_000))]
    pub slips: u64,
    /// How many counts to make at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// Stop before the timings, which want a quiet machine. The same command without this goes on from there
    #[arg(long)]
    pub counts_only: bool,
    /// Write study.json to this folder. A study that was cut short there is resumed
    #[arg(long, value_name = "DIR", default_value = "results/lean")]
    pub out: PathBuf,
}

#[derive(Args)]
pub struct Extract {
    /// An export of Lean, or - for standard input
    pub file: PathBuf,
    /// The declaration
    #[arg(long, value_name = "NAME")]
    pub only: String,
    /// Make axioms of definitions and types too, and cut terms
    #[arg(long)]
    pub shrink: bool,
    /// Stop cutting after so long
    #[arg(long, value_name = "SECONDS", default_value = "50", value_parser = seconds, requires = "shrink")]
    pub patience: Duration,
    /// Print the declarations as text, and not as an export
    #[arg(long)]
    pub text: bool,
    /// The backend whose verdict must stay. With two, one must still take many times the steps of the other
    #[arg(long, value_name = "A,B", default_value = "auto")]
    pub backend: String,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub kernels: Kernels,
}
