//! One measurement in a process of its own, so that peak memory is that of one backend, and no
//! backend inherits another's heap.

use super::process::{nbe, output};
use crate::workloads::slips::{self, Verdict};
use crate::{Answer, Failure, Family, LabError, Workload};
use nbe_core::{Budget, Meter};
use nbe_host::memory::peak_bytes;
use nbe_syntax::Source;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

/// The column for writing the output and computing nothing.
pub(crate) const FLOOR: &str = "floor";
const PATIENCE: Duration = Duration::from_secs(3600);

/// One measurement to be made.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Probe {
    /// The name of a backend that this binary knows.
    pub backend: String,
    /// A family, perhaps as `family/variant`, or with no size a file.
    pub workload: String,
    pub size: Option<u32>,
    pub job: Job,
    /// For each run.
    pub fuel: u64,
    pub type_in_type: bool,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Job {
    /// One run, with the counters on.
    Count,
    /// The fastest of as many runs as fit in so many milliseconds.
    Time(u64),
    /// The verdict on each slip in a file, with the fuel for each.
    Slips,
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Reading {
    pub seconds: f64,
    pub answer: Answer,
    pub peak_bytes: Option<u64>,
    pub counters: BTreeMap<String, u64>,
    pub verdicts: Vec<Verdict>,
}

impl Probe {
    /// One that counts, on the default fuel.
    pub fn new(backend: &str, workload: &str, size: Option<u32>) -> Self {
        let (backend, workload) = (backend.into(), workload.into());
        Self {
            backend,
            workload,
            size,
            job: Job::Count,
            fuel: Budget::default().fuel,
            type_in_type: false,
        }
    }

    /// The words that make this binary call [`run_probe`].
    pub(super) fn command(&self) -> Vec<String> {
        nbe(["probe".into(), serde_json::json!(self).to_string()])
    }

    /// Measures through the binary that is running.
    pub fn in_child(&self) -> Result<Reading, Failure> {
        let (json, _) = output(&self.command(), Path::new("."), PATIENCE)?;
        serde_json::from_str(&json)
            .unwrap_or_else(|_| Err(Failure::Wrong(format!("it printed {json:.200}"))))
    }

    fn workload(&self) -> Option<Workload> {
        let workload = match (self.size, self.workload.split_once('/')) {
            (Some(size), Some((family, variant))) => {
                Family::named(family)?.variant(size, variant)?
            }
            (Some(size), None) => Family::named(&self.workload)?.workload(size),
            (None, _) => {
                let source = Source::read(self.workload.as_ref()).ok()?;
                Workload::from_source(&source, source.language(), nbe_host::budget()).ok()?
            }
        };
        Some(workload.type_in_type(self.type_in_type))
    }

    fn here(&self) -> Result<Reading, Failure> {
        let wrong = |why: &dyn ToString| Failure::Wrong(why.to_string());
        let name = if self.backend == FLOOR { "compiled" } else { &self.backend };
        let backend = nbe_backends::find(name).map_err(|error| wrong(&error))?;
        let budget = nbe_host::budget().with_fuel(self.fuel);
        let workload = || self.workload().ok_or_else(|| wrong(&"there is no such workload"));
        let mut reading = Reading::default();
        match self.job {
            Job::Count => reading = count(&workload()?, &backend, budget)?,
            Job::Time(milliseconds) => {
                let (time, is_floor) = (Duration::from_millis(milliseconds), self.backend == FLOOR);
                let sample = workload()?.sample(
                    &backend,
                    budget,
                    if is_floor { Duration::ZERO } else { time },
                )?;
                reading.seconds =
                    if is_floor { floor(sample.answer.nodes, time)? } else { sample.seconds };
                reading.answer = sample.answer;
            }
            Job::Slips => {
                let source = Source::read(self.workload.as_ref()).map_err(|error| wrong(&error))?;
                let checked = slips::check(&source, &backend, budget, self.type_in_type);
                (reading.seconds, reading.verdicts) = (checked.seconds, checked.verdicts);
                reading.counters.insert("fuel".into(), checked.fuel);
            }
        }
        Ok(Reading { peak_bytes: peak_bytes(), ..reading })
    }
}

/// Makes the measurement that this JSON asks for, and gives its result as JSON.
pub fn run_probe(json: &str) -> Result<String, LabError> {
    let probe: Probe =
        serde_json::from_str(json).map_err(|error| LabError::Json("the probe".into(), error))?;
    Ok(serde_json::json!(probe.here()).to_string())
}

/// One run in this process, with the counters on.
pub(crate) fn count(
    workload: &Workload,
    backend: &nbe_core::Backend,
    budget: Budget,
) -> Result<Reading, Failure> {
    let mut reading = Reading::default();
    let note = |time: Duration, answer, meter: &Meter| {
        (reading.seconds, reading.answer) = (time.as_secs_f64(), answer);
        reading.counters = meter.counters().map(|counters| counters.by_name()).unwrap_or_default();
        reading.counters.insert("fuel".into(), meter.spent());
        reading.counters.retain(|_, count| *count > 0);
        false
    };
    workload.repeat_metered(backend, || Meter::new(budget).counting(), note)?;
    Ok(reading)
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
