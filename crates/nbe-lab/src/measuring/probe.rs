//! One measurement in a process of its own, so that peak memory is that of one backend, and no
//! backend inherits another's heap.

use crate::common::files::read_source;
use crate::common::process::{Ended, program};
use crate::{Answer, Failure, Family, LabError, Workload};
use nbe_core::{Budget, Meter};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(3600);

/// The column for writing the output and computing nothing.
pub(crate) const FLOOR: &str = "floor";

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Reading {
    seconds: f64,
    answer: Answer,
    exhausted: Option<String>,
    wrong: Option<String>,
    pub peak_bytes: Option<u64>,
    pub counters: BTreeMap<String, u64>,
}

impl Reading {
    pub fn round(&self) -> Result<(f64, Answer), Failure> {
        match (self.exhausted.clone(), self.wrong.clone()) {
            (Some(why), _) => Err(Failure::OutOfBudget(why)),
            (_, Some(why)) => Err(Failure::Wrong(why)),
            _ => Ok((self.seconds, self.answer)),
        }
    }
}

/// One measurement to be made.
pub struct Probe<'a> {
    /// The name of a built-in backend.
    pub backend: &'a str,
    /// A family, perhaps as `family/variant`, or with no size a file.
    pub workload: &'a str,
    /// The size of the family's member.
    pub size: Option<u32>,
    /// The time to fill. With none, it is one run with the counters on.
    pub milliseconds: u64,
    /// The fuel for each run.
    pub fuel: u64,
    /// Whether `U` is a member of `U`.
    pub type_in_type: bool,
}

impl Probe<'_> {
    /// The arguments that make `nbe` call [`Probe::run`].
    pub(super) fn arguments(&self) -> Vec<String> {
        let start = ["probe"].into_iter().chain(self.type_in_type.then_some("--type-in-type"));
        let fixed = crate::common::table::cells![
            "--fuel",
            self.fuel,
            "--",
            self.backend,
            self.milliseconds,
            self.workload
        ];
        start.map(String::from).chain(fixed).chain(self.size.map(|size| size.to_string())).collect()
    }

    /// Measures through the `nbe` binary that is running.
    pub(crate) fn in_child(&self) -> Result<Reading, LabError> {
        let failed = |error| LabError::Io("nbe probe".into(), error);
        let nbe = std::env::current_exe().map_err(failed)?.to_string_lossy().into();
        let failure =
            match program(&[vec![nbe], self.arguments()].concat(), Path::new("."), PATIENCE) {
                Ended::Output(output) => match serde_json::from_str(&output) {
                    Ok(reading) => return Ok(reading),
                    Err(error) => Failure::Wrong(format!("its reading is not JSON: {error}")),
                },
                ended => ended.failure(PATIENCE),
            };
        Ok(match failure {
            Failure::OutOfBudget(why) => Reading { exhausted: Some(why), ..Reading::default() },
            failure => Reading { wrong: Some(failure.to_string()), ..Reading::default() },
        })
    }

    /// Measures in this process, and gives the reading as JSON.
    pub fn run(&self) -> Result<String, LabError> {
        let Self { backend, workload, size, milliseconds, fuel, type_in_type } = *self;
        let unknown = || LabError::Usage(format!("cannot measure {workload:?}"));
        let workload = match size {
            Some(size) => match workload.split_once('/') {
                Some((family, variant)) => {
                    Family::named(family).and_then(|family| family.variant(size, variant))
                }
                None => Family::named(workload).map(|family| family.workload(size)),
            },
            None => {
                let source = read_source(workload.as_ref())?;
                Workload::from_source(&source, source.language(), Budget::default()).ok()
            }
        };
        let workload = workload.ok_or_else(unknown)?.type_in_type(type_in_type);
        let budget = Budget::default().with_fuel(fuel);
        let (mut reading, time) = (Reading::default(), Duration::from_millis(milliseconds));
        let backend = nbe_backends::find(if backend == FLOOR { "compiled" } else { backend })
            .map(|found| (found, backend == FLOOR))
            .map_err(|error| LabError::Usage(error.to_string()))?;
        let result = match backend {
            (backend, true) => workload
                .sample(&backend, budget, Duration::ZERO)
                .and_then(|sample| Ok((floor(sample.answer.nodes, time)?, sample.answer))),
            (backend, _) if milliseconds > 0 => workload
                .sample(&backend, budget, time)
                .map(|sample| (sample.seconds, sample.answer)),
            (backend, _) => {
                let mut round = (0.0, Answer::default());
                let counted = workload.repeat_metered(
                    &backend,
                    || Meter::new(budget).counting(),
                    |time, answer, meter| {
                        round = (time.as_secs_f64(), answer);
                        reading.counters =
                            meter.counters().map(|counters| counters.by_name()).unwrap_or_default();
                        reading.counters.insert("fuel".into(), meter.spent());
                        reading.counters.retain(|_, count| *count > 0);
                        false
                    },
                );
                counted.map(|()| round)
            }
        };
        match result {
            Ok(round) => (reading.seconds, reading.answer) = round,
            Err(Failure::OutOfBudget(why)) => reading.exhausted = Some(why),
            Err(failure) => reading.wrong = Some(failure.to_string()),
        }
        reading.peak_bytes = peak_bytes();
        serde_json::to_string(&reading).map_err(|error| LabError::Json("a reading".into(), error))
    }
}

fn floor(nodes: u64, time: Duration) -> Result<f64, Failure> {
    let (began, mut fastest) = (Instant::now(), Duration::MAX);
    while fastest == Duration::MAX || began.elapsed() < time {
        let start = Instant::now();
        let written = nbe_backends::experiments::write_only(nodes as usize, &mut Meter::default())?;
        fastest = fastest.min(start.elapsed());
        std::hint::black_box(written);
    }
    Ok(fastest.as_secs_f64())
}

/// Known on Linux only.
pub(super) fn peak_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? << 10)
}
