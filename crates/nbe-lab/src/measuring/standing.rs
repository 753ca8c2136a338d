//! Who wins among some backends, by how much, and whether that is more than the spread.

use super::record::{Cell, Ending, Row};
use crate::common::table::ratio;

/// Counts for identical code differ by less than this share.
pub(crate) const COUNT_SPREAD: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cost {
    Time,
    Instructions,
}

impl Cost {
    /// The cost of a cell, between the ends of its spread.
    pub fn of(self, cell: &Cell) -> Option<[f64; 3]> {
        match self {
            Self::Time => cell.time().map(|time| [cell.range().0, time, cell.range().1]),
            Self::Instructions => {
                let count = *cell.instructions.first()? as f64;
                Some([-0.5, 0.0, 0.5].map(|side| count * (1.0 + side * COUNT_SPREAD)))
            }
        }
    }
}

/// The backends that are level at the front, and their lead over the next that finished.
fn front<'a>(row: &'a Row, members: &[String], cost: Cost) -> Option<(Vec<&'a str>, Option<f64>)> {
    let cells: Vec<_> = members.iter().filter_map(|name| row.cell(name)).collect();
    let mut costs: Vec<_> = cells.iter().filter_map(|cell| Some((cell, cost.of(cell)?))).collect();
    costs.sort_by(|one, other| one.1[1].total_cmp(&other.1[1]));
    let [_, best, worst_of_best] = costs.first()?.1;
    let level = 1 + costs.iter().rposition(|(_, [least, ..])| *least <= worst_of_best)?;
    let lead = costs.get(level).map(|(_, next)| next[1] / best);
    let is_behind = |name: &str| costs[level..].iter().any(|(cell, _)| cell.backend == name);
    let front = cells.iter().filter(|cell| cost.of(cell).is_some() && !is_behind(&cell.backend));
    let has_losers = lead.is_some() || cells.iter().any(|cell| cell.status == Ending::OutOfBudget);
    Some((front.filter(|_| has_losers).map(|cell| &*cell.backend).collect(), lead))
}

/// A sentence for each winner, or group of winners that cannot be told apart.
pub(crate) fn summary(rows: &[&Row], members: &[String], cost: Cost) -> Vec<String> {
    let mut wins = Vec::<(Vec<&str>, Vec<String>)>::new();
    for row in rows {
        let Some((winners, lead)) = front(row, members, cost) else { continue };
        let place = match lead {
            Some(lead) => format!("{} ({})", row.workload, ratio(lead)),
            None if winners.is_empty() => row.workload.clone(),
            None => format!("{} (no other finishes)", row.workload),
        };
        match wins.iter_mut().find(|(earlier, _)| *earlier == winners) {
            Some((_, places)) => places.push(place),
            None => wins.push((winners, vec![place])),
        }
    }
    let sentence = |(winners, places): &(Vec<&str>, Vec<String>)| match winners[..] {
        [] => format!("no difference on {}", places.join(", ")),
        [winner] => format!("{winner} wins on {}", places.join(", ")),
        _ => format!("{} tie on {}", winners.join(", "), places.join(", ")),
    };
    wins.iter().map(sentence).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lead_within_the_spread_is_no_win() {
        let verdict = |times: [[f64; 2]; 3]| {
            let names = ["a", "b", "c"].map(String::from);
            let mut row = Row::new(&crate::Family::named("tree").unwrap().workload(1), &names);
            row.cells.iter_mut().zip(times).for_each(|(cell, times)| cell.seconds = times.into());
            summary(&[&row], &names, Cost::Time).concat()
        };
        assert_eq!(verdict([[3.0, 3.0], [1.0, 2.0], [9.0, 9.0]]), "b wins on tree (2.00x)");
        assert_eq!(verdict([[1.9, 3.0], [1.0, 2.0], [9.0, 9.0]]), "a, b tie on tree (6.00x)");
        assert_eq!(verdict([[1.9, 3.0], [1.0, 2.0], [1.5, 9.0]]), "no difference on tree");
    }
}
