//! The sizes of the terms that the functions are sums of, from which their rounding errors follow.
//! The derivatives stand in for them, since a sum that vanishes can still have large terms.

use karush_core::operator::{add_term_sizes, columns};
use karush_core::vector::norm;

use super::Merit;
use crate::nonlinear::{Sample, Slopes};

/// The error of a sum, as a share of its terms.
const ROUNDING: f64 = 10.0 * f64::EPSILON;

/// |c| + |J||x|, the size of each row's terms.
pub fn row_terms(sample: &Sample, slopes: &Slopes) -> Vec<f64> {
    let mut terms: Vec<_> = sample.rows.iter().map(|value| value.abs()).collect();
    add_term_sizes(&slopes.jacobian, &sample.x, &mut terms);
    terms
}

/// The size of the terms in ‖c‖, and of those in f − yᵀc.
pub fn term_sizes(sample: &Sample, slopes: &Slopes, y: &[f64]) -> Merit {
    let weigh = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a * b).abs()).sum::<f64>();
    let rows = row_terms(sample, slopes);
    let objective = sample.objective.abs().max(1.0) + weigh(&slopes.gradient, &sample.x);
    Merit { violation: norm(&rows), objective: objective + weigh(y, &rows) }
}

/// The error that rounding may leave in f − yᵀc at a point, judged by the size of its terms.
pub fn merit_noise(sample: &Sample, slopes: &Slopes, y: &[f64]) -> f64 {
    let variables = columns(&slopes.jacobian).zip(&slopes.gradient).zip(&sample.x);
    let terms = variables.map(|(((rows, entries), gradient), x)| {
        let pull: f64 = rows.iter().zip(entries).map(|(&i, entry)| (y[i] * entry).abs()).sum();
        (gradient.abs() + pull) * x.abs()
    });
    ROUNDING * (1.0 + sample.objective.abs() + terms.sum::<f64>())
}

#[cfg(test)]
mod tests {
    use sprs::CsMat;

    use super::*;

    #[test]
    fn terms_count_even_when_they_cancel() {
        let sample = Sample { x: vec![1e6, -1e6], objective: 0.0, rows: vec![0.0] };
        let jacobian = CsMat::new_csc((1, 2), vec![0, 1, 2], vec![0, 0], vec![1.0, 1.0]);
        let slopes = Slopes { gradient: vec![3.0, 3.0], jacobian };
        assert_eq!(merit_noise(&sample, &slopes, &[3.0]), ROUNDING * (1.0 + 12e6));
    }
}
