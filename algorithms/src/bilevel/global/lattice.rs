//! The values that a sum of integer variables can take.

/// Coefficients with no common step above this fraction of the largest count as having none.
const FINEST_STEP: f64 = 1e-6;
/// What rounding may leave of a coefficient, as a fraction of the largest.
const ROUNDING: f64 = 1e-14;

/// The greatest step of which each coefficient is a whole multiple, by Euclid's algorithm.
pub fn common_step(coefficients: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    let largest = karush_core::vector::largest_of(coefficients.clone());
    let mut step = largest;
    for coefficient in coefficients.clone() {
        let mut rest = coefficient.abs();
        while rest > FINEST_STEP * largest {
            (step, rest) = (rest, (step - rest * (step / rest).round()).abs());
        }
        // The remainders magnify rounding, which this takes out again.
        step = largest / (largest / step).round();
    }
    let is_multiple =
        |value: f64| (value - step * (value / step).round()).abs() <= ROUNDING * largest;
    (step > 0.0 && coefficients.into_iter().all(is_multiple)).then_some(step)
}

#[cfg(test)]
mod tests {
    use super::common_step;

    #[test]
    fn decimals_have_a_step_and_irrationals_have_none() {
        let step = |values: &[f64]| common_step(values.iter().copied());
        assert_eq!(step(&[12.0, -18.0, 0.0]), Some(6.0));
        assert!((step(&[0.35, 12.1, -0.2]).unwrap() - 0.05).abs() < 1e-15);
        assert_eq!(step(&[1.0, 2.0_f64.sqrt()]), None);
        assert_eq!(step(&[1.0, 1e-9]), None);
        assert_eq!(step(&[0.0]), None);
    }
}
