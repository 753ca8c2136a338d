//! `nbe cliffs`, for either calculus.

use crate::campaign;
use crate::console::Console;
use crate::exit::Exit;
use crate::flags::Cliffs;
use crate::flags::backends::Externals;
use nbe_difftest::cliffs::{Entrant, Field};
use nbe_difftest::lean::Kernels;
use nbe_lab::LabError;

const OF_THE_PAPER: &str = "auto,glued,glued-eager,glued-speculative,glued-backtracking,glued-height,glued-budget,glued-interleaved";

pub fn cliffs(flags: Cliffs, console: &mut Console) -> Result<Exit, LabError> {
    let Cliffs { backends, schedule, language, suspect, mut kernels, peer } = flags;
    let patience = backends.patience();
    let field = || {
        let peers = Kernels { tested: kernels.split_off(&peer)?, judge: None };
        let entrants: Vec<Entrant> = if language.is_some() || kernels.are_given() {
            kernels.or("all", &backends, None)?.tested.into_iter().map(Entrant::from).collect()
        } else if backends.external.is_empty() {
            backends.or(OF_THE_PAPER, Externals::Join)?.into_iter().map(Entrant::from).collect()
        } else {
            return Err(LabError::Usage(
                "--external does not go with `cliffs`, since a client counts no steps".into(),
            ));
        };
        if entrants.len() < 2 {
            return Err(LabError::Usage(
                "a cliff is between two; name more with --backend or --kernel".into(),
            ));
        }
        if let Some(name) =
            suspect.as_ref().filter(|&name| entrants.iter().all(|entrant| entrant.name() != name))
        {
            return Err(LabError::Usage(format!(
                "--suspect: {name:?} is not among those that are compared"
            )));
        }
        peers.try_out(patience).map_err(LabError::Usage)?;
        Ok(Field {
            entrants,
            suspect,
            peers: peers.tested.into_iter().map(Entrant::from).collect(),
        })
    };
    let advise = |report: &nbe_difftest::Report<nbe_difftest::cliffs::Cliffs>,
                  console: &mut Console| {
        if schedule.out.is_none() && !report.findings().is_empty() {
            console.note("--out DIR writes each as a file, at its largest size");
        }
    };
    campaign::fuzz(&schedule, patience, field, advise, console)
}
