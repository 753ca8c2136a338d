//! Where two settings differ most on an export, declaration by declaration.

use crate::harness::plot::{Plot, Series};
use crate::harness::table::{Table, grouped, ratio};
use nbe_lean::{Checker, Export};
use serde::Serialize;
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::fmt::{self, Display, Formatter};

/// So many declarations are listed each way.
const LISTED: usize = 5;
/// A plot has a dot for each cell of a grid that has a declaration in it. Steps double over so many cells.
const CELLS: f64 = 8.0;

#[derive(Serialize)]
struct Declaration {
    name: String,
    /// Under each setting.
    fuel: [u64; 2],
    is_undecided: [bool; 2],
}

#[derive(Serialize)]
pub(super) struct Differences {
    file: String,
    backends: [String; 2],
    /// For each setting, the declarations on which it takes the most steps beyond the other's.
    worse: [Vec<Declaration>; 2],
    #[serde(skip)]
    cells: BTreeSet<[u32; 2]>,
}

impl Differences {
    /// Checks the whole export with each.
    pub fn of(file: &str, export: &Export, checkers: [&Checker; 2]) -> Self {
        let outcomes = checkers.map(|checker| checker.check(export).outcomes);
        let fuel = |number: usize| outcomes.each_ref().map(|outcomes| outcomes[number].fuel);
        let worse = [0, 1].map(|side| {
            let excess =
                |&number: &usize| fuel(number)[side].saturating_sub(fuel(number)[1 - side]);
            let mut numbers =
                Vec::from_iter((0..export.declarations()).filter(|number| excess(number) > 0));
            numbers.sort_by_key(|number| Reverse(excess(number)));
            let declarations = numbers.into_iter().take(LISTED).map(|number| Declaration {
                name: export.name(number).into(),
                fuel: fuel(number),
                is_undecided: outcomes
                    .each_ref()
                    .map(|outcomes| outcomes[number].verdict.decision().is_none()),
            });
            declarations.collect()
        });
        let cell = |number| {
            fuel(number).map(|steps| (CELLS * (steps.max(1) as f64).log2()).round() as u32)
        };
        let backends = checkers.map(|checker| checker.method.name().into());
        Self {
            file: file.into(),
            backends,
            worse,
            cells: (0..export.declarations()).map(cell).collect(),
        }
    }

    /// The steps of one setting against those of the other, with a series for each export.
    pub fn plot(all: &[Self]) -> Option<String> {
        let [x_label, y_label] =
            all.first()?.backends.each_ref().map(|backend| format!("steps under {backend}"));
        let series = all.iter().map(|one| {
            let steps = |cell: u32| (f64::from(cell) / CELLS).exp2();
            let name = std::path::Path::new(&one.file)
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into();
            Series { name, points: one.cells.iter().map(|&[x, y]| (steps(x), steps(y))).collect() }
        });
        Some(
            Plot {
                title: "The cost of each declaration".into(),
                x_label,
                y_label,
                series: series.collect(),
            }
            .scatter(),
        )
    }
}

impl Display for Differences {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for (side, declarations) in self.worse.iter().enumerate() {
            let (slower, quicker) = (&self.backends[side], &self.backends[1 - side]);
            if declarations.is_empty() {
                writeln!(f, "{slower} takes more steps than {quicker} on no declaration.\n")?;
                continue;
            }
            let mut table = Table::new(["declaration", slower, quicker, "ratio"]);
            for Declaration { name, fuel, is_undecided } in declarations {
                let steps = |side: usize| {
                    format!(
                        "{}{}",
                        if is_undecided[side] { "over " } else { "" },
                        grouped(fuel[side])
                    )
                };
                table.labelled(
                    name,
                    [
                        steps(side),
                        steps(1 - side),
                        ratio(fuel[side] as f64 / fuel[1 - side].max(1) as f64),
                    ],
                );
            }
            writeln!(
                f,
                "Of all the declarations, {slower} loses the most steps on these:\n\n{table}"
            )?;
        }
        Ok(())
    }
}
