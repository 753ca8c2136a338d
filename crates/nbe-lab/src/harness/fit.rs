//! The little statistics that the reports need.

/// A least-squares line.
pub(crate) struct Line {
    pub slope: f64,
    /// The sum of the squared distances from it.
    pub residual: f64,
}

fn line(points: impl Iterator<Item = (f64, f64)> + Clone) -> Line {
    let count = points.clone().count() as f64;
    let (x, y) =
        points.clone().fold((0.0, 0.0), |(x, y), point| (x + point.0 / count, y + point.1 / count));
    let centred = points.map(|point| (point.0 - x, point.1 - y));
    let slope = centred.clone().map(|(x, y)| x * y).sum::<f64>()
        / centred.clone().map(|(x, _)| x * x).sum::<f64>();
    Line { slope, residual: centred.map(|(x, y)| (y - slope * x).powi(2)).sum() }
}

/// Fits `y = c * x^slope`.
pub(crate) fn power(points: &[(f64, f64)]) -> Line {
    line(points.iter().map(|&(x, y)| (x.ln(), y.ln())))
}

/// Fits `y = c * exp(slope * x)`.
pub(crate) fn exponential(points: &[(f64, f64)]) -> Line {
    line(points.iter().map(|&(x, y)| (x, y.ln())))
}

pub(crate) fn median(values: &[f64]) -> Option<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    Some((sorted.get(sorted.len() / 2)? + sorted[(sorted.len() - 1) / 2]) / 2.0)
}

pub(crate) fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_model_fits_its_own_kind_of_growth_and_not_the_other() {
        let points = |grow: fn(f64) -> f64| [2.0, 4.0, 8.0, 16.0].map(|x| (x, grow(x)));
        let (square, doubling) = (points(|x| 3.0 * x * x), points(f64::exp2));
        assert!(
            (power(&square).slope - 2.0).abs() < 1e-9
                && power(&square).residual < exponential(&square).residual
        );
        assert!(
            (exponential(&doubling).slope.exp() - 2.0).abs() < 1e-9
                && exponential(&doubling).residual < power(&doubling).residual
        );
    }
}
