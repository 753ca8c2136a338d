//! Counting the steps of backends on one library, and on its slips.

use crate::LabError;
use crate::harness::bench::{Bench, Way};
use crate::harness::files::write;
use crate::harness::probe::{Job, Probe};
use crate::harness::record::{Ending, Row};
use crate::workloads::slips::{Verdict, with_slips};
use nbe_syntax::Source;
use std::collections::BTreeMap;
use std::path::Path;

const SLIPS: u64 = 2000;
pub(super) const FUEL_OF_A_SLIP: u64 = 5_000_000;
/// How the name of a row of slips ends.
pub(super) const OF_SLIPS: &str = ", slips";
/// The counter for each verdict.
pub(super) const VERDICTS: [(&str, Verdict); 3] = [
    ("accepted", Verdict::Accepted),
    ("refused", Verdict::Refused),
    ("undecided", Verdict::Undecided),
];

pub(super) struct Library {
    pub name: String,
    pub source: Source,
    pub type_in_type: bool,
    /// The command with which `aut` checks the original.
    pub aut: Option<Vec<String>>,
}

impl Library {
    fn bench<'a>(&self, workload: String) -> Bench<'a> {
        let work = self.source.text().len() as u64;
        Bench::new(Row { workload, size: None, typed: true, work, answer: None, cells: Vec::new() })
    }

    fn probe(&self, backend: &str, file: &Path) -> Probe {
        Probe {
            type_in_type: self.type_in_type,
            ..Probe::new(backend, &file.to_string_lossy(), None)
        }
    }

    /// One run of each backend, which ends at the first command for which the fuel of the whole file is not enough.
    pub fn counted<'a>(&self, backends: &[String], folder: &Path) -> Result<Bench<'a>, LabError> {
        let (mut bench, file) = (self.bench(self.name.clone()), folder.join("library.tt"));
        write(&file, self.source.text())?;
        backends
            .iter()
            .for_each(|backend| bench.enter(backend, Way::Probe(self.probe(backend, &file))));
        bench.count();
        Ok(bench)
    }

    /// One run of each backend on the slips. Those that decide a slip must agree on it.
    pub fn slips<'a>(&self, backends: &[String], folder: &Path) -> Result<Bench<'a>, LabError> {
        let (mut bench, file) = (self.bench(self.name.clone() + OF_SLIPS), folder.join("slips.tt"));
        let unreadable =
            |_| LabError::Usage(format!("{}: it does not parse; `nbe run` says where", self.name));
        write(&file, &with_slips(&self.source, SLIPS, 1).map_err(unreadable)?)?;
        let mut agreed = BTreeMap::new();
        for (column, backend) in backends.iter().enumerate() {
            let probe =
                Probe { job: Job::Slips, fuel: FUEL_OF_A_SLIP, ..self.probe(backend, &file) };
            let mut reading = probe.in_child();
            let verdicts = reading
                .as_mut()
                .map(|reading| std::mem::take(&mut reading.verdicts))
                .unwrap_or_default();
            bench.enter(backend, Way::Probe(probe));
            bench.row.take_reading(column, reading);
            let cell = &mut bench.row.cells[column];
            for (name, wanted) in VERDICTS {
                cell.counters.insert(
                    name.into(),
                    verdicts.iter().filter(|&&verdict| verdict == wanted).count() as u64,
                );
            }
            let mut decided =
                (1..).zip(verdicts).filter(|(_, verdict)| *verdict != Verdict::Undecided);
            if let Some((slip, _)) =
                decided.find(|(slip, verdict)| agreed.entry(*slip).or_insert(*verdict) != verdict)
            {
                cell.status = Ending::Disputed;
                cell.note = format!("another backend gave slip {slip} the other verdict");
            }
        }
        Ok(bench)
    }
}
