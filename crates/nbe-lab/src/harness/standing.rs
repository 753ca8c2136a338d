//! Which of some backends is best on some rows, by how much, and where that does not hold.

use super::ratios::{Cost, Lead};
use super::record::{Cell, Ending, Row};
use crate::harness::table::ratio;

/// A backend whose budget ran out has lost only if it had by then run this many times as long as the other needed.
/// Each charges fuel in its own way, so short of that the budget says nothing.
pub(crate) const HOPELESS: f64 = 3.0;

/// How another backend did on one row, seen from ours.
enum Rival {
    Took(Lead),
    WasHopeless,
    /// It finished, and ours was hopeless.
    AloneFinished,
    /// A budget ran out too soon to tell.
    Undecided,
}

impl Cost {
    /// The least ratio that counts as a lead. Less than that in time is noise, and in instructions no reason to choose.
    pub fn least_lead(self) -> f64 {
        match self {
            Self::Time => 1.25,
            _ => 1.1,
        }
    }

    fn is_lead(self, ratio: Lead) -> bool {
        ratio.median >= self.least_lead() && ratio.least > 1.0
    }

    fn rival(self, row: &Row, ours: &str, theirs: &str) -> Option<Rival> {
        let lead = self.lead(row, ours, theirs);
        let (ours, theirs) = (row.cell(ours)?, row.cell(theirs)?);
        let unless_undecided = |finished: &Cell, other: &Cell, outcome| {
            let needed = finished.time().filter(|_| other.status == Ending::OutOfBudget)?;
            let is_hopeless = other.gave_up_after.is_some_and(|time| time >= HOPELESS * needed);
            Some(if is_hopeless { outcome } else { Rival::Undecided })
        };
        lead.map(Rival::Took)
            .or_else(|| unless_undecided(ours, theirs, Rival::WasHopeless))
            .or_else(|| unless_undecided(theirs, ours, Rival::AloneFinished))
    }
}

/// How another backend did over all the rows, seen from ours.
#[derive(Default)]
struct Record {
    /// The geometric mean over the rows that both finished.
    mean: Option<Lead>,
    was_hopeless: usize,
    alone_finished: usize,
}

/// Some backends on some rows.
pub(crate) struct Contest<'a> {
    pub rows: &'a [&'a Row],
    pub members: &'a [String],
    pub cost: Cost,
}

/// The outcome of a contest, in words.
pub(crate) struct Standing {
    pub answer: String,
    /// What each other backend takes, as a multiple of what the best does.
    pub margins: Vec<String>,
    /// Where the answer does not hold, the gravest first: a workload, and what happens there.
    pub exceptions: Vec<(String, String)>,
}

impl Contest<'_> {
    fn record(&self, ours: &str, theirs: &str) -> Record {
        let (mut record, mut ratios) = (Record::default(), Vec::new());
        for rival in self.rows.iter().filter_map(|row| self.cost.rival(row, ours, theirs)) {
            match rival {
                Rival::Took(ratio) => ratios.push(ratio),
                Rival::WasHopeless => record.was_hopeless += 1,
                Rival::AloneFinished => record.alone_finished += 1,
                Rival::Undecided => {}
            }
        }
        record.mean = Lead::mean(&ratios);
        record
    }

    /// The best is hopeless least often, and after that cheapest. There is none if nothing finished.
    pub fn standing(&self) -> Option<Standing> {
        let has_finished = |name: &&String| self.rows.iter().any(|row| row.time(name).is_some());
        let best = self.members.iter().filter(has_finished).reduce(|best, other| {
            let record = self.record(best, other);
            let is_cheaper = record.mean.is_some_and(|mean| mean.median < 1.0);
            let is_better = record
                .alone_finished
                .cmp(&record.was_hopeless)
                .then(is_cheaper.cmp(&false))
                .is_gt();
            if is_better { other } else { best }
        })?;
        let others = self.members.iter().filter(|other| *other != best);
        let mut others: Vec<_> =
            others.map(|other| (other.as_str(), self.record(best, other))).collect();
        let median = |record: &Record| record.mean.map_or(f64::MAX, |mean| mean.median);
        others.sort_by(|(_, one), (_, other)| {
            one.was_hopeless.cmp(&other.was_hopeless).then(median(one).total_cmp(&median(other)))
        });

        let is_behind = |record: &Record| {
            record.was_hopeless > record.alone_finished
                || record.mean.is_some_and(|mean| self.cost.is_lead(mean))
        };
        let tied = others.iter().filter(|(_, record)| record.mean.is_some() && !is_behind(record));
        let front: Vec<_> =
            [best.as_str()].into_iter().chain(tied.map(|(name, _)| *name)).collect();
        let answer = match front.len() {
            1 if !others.iter().any(|(_, record)| is_behind(record)) => "no comparison".into(),
            1 => format!("pick {best}"),
            all if all == self.members.len() => format!("no winner among {}", front.join(", ")),
            _ => format!("a tie between {}", front.join(" and ")),
        };
        let margins =
            others.iter().filter_map(|(name, record)| Self::margin(name, record)).collect();
        Some(Standing { answer, margins, exceptions: self.exceptions(&front) })
    }

    fn margin(name: &str, Record { mean, was_hopeless, .. }: &Record) -> Option<String> {
        match (mean, was_hopeless) {
            (None, 0) => None,
            (Some(mean), 0) => Some(format!("{name} takes {}", ratio(mean.median))),
            // Its ratio on the workloads that it finishes would make it look better than it is.
            (_, 1) => Some(format!("{name} gives up on a workload")),
            (_, many) => Some(format!("{name} gives up on {many} workloads")),
        }
    }

    /// For each row, the worst that happens there to a backend at the `front`. The gravest come first.
    fn exceptions(&self, front: &[&str]) -> Vec<(String, String)> {
        let pairs = || {
            front
                .iter()
                .flat_map(|&ours| self.members.iter().map(move |theirs| (ours, theirs.as_str())))
        };
        let exception =
            |row: &Row, ours: &str, theirs: &str| match self.cost.rival(row, theirs, ours)? {
                Rival::WasHopeless => Some((f64::MAX, format!("{ours} gives up"))),
                Rival::Undecided => Some((f64::MAX / 2.0, "undecided, as a budget ran out".into())),
                Rival::Took(lag) if !self.cost.is_lead(lag) => None,
                Rival::Took(Lead { median, .. }) if front.len() == 1 => {
                    Some((median, format!("{theirs} is {} as fast", ratio(median))))
                }
                Rival::Took(Lead { median, .. }) => {
                    Some((median, format!("{theirs} is {} as fast as {ours}", ratio(median))))
                }
                Rival::AloneFinished => None,
            };
        let worst = |row: &&Row| {
            let all = pairs().filter_map(|(ours, theirs)| exception(row, ours, theirs));
            all.max_by(|one, other| one.0.total_cmp(&other.0))
                .map(|(gravity, text)| (gravity, (row.workload.clone(), text)))
        };
        let mut exceptions: Vec<_> = self.rows.iter().filter_map(worst).collect();
        exceptions.sort_by(|one, other| other.0.total_cmp(&one.0));
        exceptions.into_iter().map(|(_, text)| text).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each row has the rounds of `a` and of `b`. One negative time is a budget that ran out after so long.
    fn standing(rows: &[[&[f64]; 2]]) -> String {
        let members = ["a", "b"].map(String::from);
        let row = |times: &[&[f64]; 2]| {
            let mut row = Row::new(&crate::Family::named("tree").unwrap().workload(1));
            row.cells.extend(members.clone().map(|backend| Cell { backend, ..Cell::default() }));
            for (cell, times) in row.cells.iter_mut().zip(times) {
                match times {
                    [time] if *time < 0.0 => {
                        (cell.status, cell.gave_up_after) = (Ending::OutOfBudget, Some(-time))
                    }
                    _ => cell.seconds = times.to_vec(),
                }
            }
            row
        };
        let rows: Vec<_> = rows.iter().map(row).collect();
        let contest =
            Contest { rows: &rows.iter().collect::<Vec<_>>(), members: &members, cost: Cost::Time };
        let Standing { answer, margins, exceptions } = contest.standing().unwrap();
        let exceptions: String =
            exceptions.iter().map(|(row, what)| format!("{row}: {what}")).collect();
        format!("{answer} | {} | {exceptions}", margins.concat())
    }

    #[test]
    fn a_lead_that_is_small_or_within_the_range_of_the_rounds_is_no_win() {
        assert_eq!(standing(&[[&[3.0, 3.0], &[1.0, 2.0]]]), "pick b | a takes 2.00x | ");
        assert_eq!(standing(&[[&[1.05; 3], &[1.0; 3]]]), "no winner among b, a | a takes 1.05x | ");
        assert_eq!(
            standing(&[[&[1.5, 4.5], &[1.0, 2.0]]]),
            "no winner among b, a | a takes 2.00x | "
        );
    }

    #[test]
    fn a_row_that_the_winner_loses_is_an_exception() {
        assert_eq!(
            standing(&[[&[1.0], &[18.0]], [&[2.0], &[1.0]]]),
            "pick a | b takes 3.00x | tree: b is 2.00x as fast"
        );
    }

    #[test]
    fn a_budget_decides_only_against_a_backend_that_is_far_behind() {
        let tie: [&[f64]; 2] = [&[1.0], &[1.0]];
        assert_eq!(
            standing(&[tie, [&[-1.1], &[1.0]]]),
            "no winner among a, b | b takes 1.00x | tree: undecided, as a budget ran out"
        );
        assert_eq!(standing(&[tie, [&[-9.0], &[1.0]]]), "pick b | a gives up on a workload | ");
    }
}
