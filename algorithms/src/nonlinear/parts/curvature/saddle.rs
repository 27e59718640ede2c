//! What a second-order method must rule out before it calls a point a minimum or a saddle.

use karush_core::operator::columns;

use crate::nonlinear::{Sample, Slopes};

/// The error of a sum, as a share of its terms.
const ROUNDING: f64 = 10.0 * f64::EPSILON;
/// A barrier has faded when its complementarity products are this share of the objective.
const FADED: f64 = 1e-6;

/// Whether a barrier with complementarity products up to this still adds enough curvature to make
/// a saddle look like a minimum. The checker cannot tell, as it finds its own bound multipliers.
pub fn may_hide_saddle(product: f64, objective: f64) -> bool {
    product > FADED * (1.0 + objective.abs())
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
    fn only_a_barrier_that_has_faded_hides_nothing() {
        assert!(may_hide_saddle(0.1, 1.0));
        assert!(!may_hide_saddle(1e-9, 0.0) && !may_hide_saddle(0.1, 1e9));
    }

    #[test]
    fn terms_count_even_when_they_cancel() {
        let sample = Sample { x: vec![1e6, -1e6], objective: 0.0, rows: vec![0.0] };
        let jacobian = CsMat::new_csc((1, 2), vec![0, 1, 2], vec![0, 0], vec![1.0, 1.0]);
        let slopes = Slopes { gradient: vec![3.0, 3.0], jacobian };
        assert_eq!(merit_noise(&sample, &slopes, &[3.0]), ROUNDING * (1.0 + 12e6));
    }
}
