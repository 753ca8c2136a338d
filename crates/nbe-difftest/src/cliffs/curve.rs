//! How the cost of an entrant grows on a family, and when that is a cliff beside another's.

use super::entrant::{Cost, Entrant, Question};
use super::family::Family;

/// The slower is to have an order of growth that is greater by so much, and in the end to take so many times the steps.
const GAP: f64 = 0.6;
const RATIO: f64 = 10.0;

/// How closely to look: at the sizes 1, `factor`, `factor²` and so on up to `largest`, with so much fuel for each.
#[derive(Clone, Copy)]
pub(super) struct Look {
    factor: u64,
    largest: u64,
    pub fuel: u64,
    /// If an entrant runs out, it has this for one try at the largest size. So a cost that levels off is seen to.
    last_try: Option<u64>,
}

impl Look {
    pub const QUICK: Self =
        Self { factor: 4, largest: 1 << 16, fuel: 100_000, last_try: Some(400_000) };
    /// The fuel is far above every threshold of the default, so that what is left is no constant.
    pub const CLOSE: Self = Self { factor: 2, largest: 1 << 22, fuel: 8_000_000, last_try: None };

    pub fn size(self, place: usize) -> u64 {
        self.factor.pow(place as u32)
    }

    /// The curve of each entrant. What is timed always has the fuel of a close look.
    pub fn curves(self, entrants: &[&Entrant], family: &Family) -> Vec<Curve> {
        let fuel =
            |entrant: &Entrant| if entrant.is_timed() { Self::CLOSE.fuel } else { self.fuel };
        let mut curves = Vec::from_iter(entrants.iter().map(|entrant| Curve {
            costs: Vec::new(),
            fuel: fuel(entrant),
            factor: self.factor,
            levels_off: false,
        }));
        for size in (0..).map(|place| self.size(place)).take_while(|&size| size <= self.largest) {
            let question = Question::new(family, entrants[0].calculus(), size);
            for (entrant, curve) in entrants
                .iter()
                .zip(&mut curves)
                .filter(|(_, curve)| curve.costs.last() != Some(&None))
            {
                curve.costs.push(entrant.cost(&question, curve.fuel));
            }
        }
        let largest = Question::new(family, entrants[0].calculus(), self.largest);
        for (entrant, curve) in entrants.iter().zip(&mut curves) {
            let fuel =
                self.last_try.filter(|_| curve.costs.last() == Some(&None) && !entrant.is_timed());
            curve.levels_off = fuel.is_some_and(|fuel| entrant.cost(&largest, fuel).is_some());
        }
        curves
    }
}

/// The cost at each size, as far as the first that is not decided.
pub(super) struct Curve {
    pub costs: Vec<Cost>,
    fuel: u64,
    factor: u64,
    levels_off: bool,
}

impl Curve {
    /// The steps at a size, or at least so many.
    fn steps(&self, place: usize) -> f64 {
        self.costs.get(place).copied().flatten().map_or(self.fuel, |(steps, _)| steps).max(1) as f64
    }

    /// The power of the size with which it grows at its end. It is `None` if even the least size is too much.
    pub fn order(&self) -> Option<f64> {
        if self.levels_off {
            return Some(0.0);
        }
        let slope = |place: usize| {
            Some((self.steps(place) / self.steps(place.checked_sub(1)?)).log(self.factor as f64))
        };
        let last = self.costs.len() - 1;
        let before = slope(last.checked_sub(1)?).filter(|_| self.costs[last].is_none());
        Some(slope(last)?.max(before.unwrap_or(f64::MIN)))
    }

    /// The places of its last three sizes.
    pub fn end(&self) -> std::ops::Range<usize> {
        self.costs.len().saturating_sub(3)..self.costs.len()
    }

    /// By how much its order is the greater, if it ends far behind the other, and further than it was.
    pub fn cliff_beside(&self, quicker: &Self) -> Option<f64> {
        let gap = self.order()? - quicker.order()?;
        if quicker.levels_off {
            return (gap >= GAP && self.costs.last() == Some(&None)).then_some(gap);
        }
        let ratio = |place| self.steps(place) / quicker.steps(place);
        let (first, last) = (self.end().start, self.end().end - 1);
        let is_behind = quicker.costs.get(last)?.is_some()
            && ratio(last) >= RATIO
            && ratio(last) >= 1.5 * ratio(first);
        (gap >= GAP && is_behind).then_some(gap)
    }

    /// The place of a size at which the two give different verdicts.
    pub fn dispute_with(&self, other: &Self) -> Option<usize> {
        let differ = |(ours, theirs): (&Cost, &Cost)| {
            ours.zip(*theirs).is_some_and(|(ours, theirs)| ours.1 != theirs.1)
        };
        self.costs.iter().zip(&other.costs).position(differ)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(steps: fn(f64) -> f64) -> Curve {
        let Look { fuel, factor, .. } = Look::CLOSE;
        let costs = (0..23)
            .map(|place| steps(2f64.powi(place)) as u64)
            .map(|steps| (steps <= fuel).then_some((steps, true)));
        let mut costs = Vec::from_iter(costs);
        costs
            .truncate(costs.iter().position(Option::is_none).map_or(usize::MAX, |place| place + 1));
        Curve { costs, fuel, factor, levels_off: false }
    }

    #[test]
    fn only_an_order_of_growth_is_a_cliff() {
        let is_cliff = |slower, quicker| curve(slower).cliff_beside(&curve(quicker)).is_some();
        assert!(is_cliff(|n| 500.0 + 30.0 * n, |_| 500.0));
        assert!(is_cliff(|n| n * n, |n| 90.0 * n));
        assert!(is_cliff(|n| n.exp2(), |n| 50.0 * n * n));
        // A constant factor is none, whatever it costs to start, and neither is a cost that levels off.
        assert!(!is_cliff(|n| 1000.0 * n, |n| 50_000.0 + n));
        assert!(!is_cliff(|n| (30.0 * n).min(300_000.0), |_| 500.0));
        assert!(!is_cliff(|n| 90.0 * n, |n| n * n));
    }
}
