//! What a second-order method must rule out before it calls a point a minimum.

/// A barrier has faded when its complementarity products are this share of the objective.
const FADED: f64 = 1e-6;

/// Whether a barrier with complementarity products up to this still adds enough curvature to make
/// a saddle look like a minimum. The checker cannot tell, as it finds its own bound multipliers.
pub fn may_hide_saddle(product: f64, objective: f64) -> bool {
    product > FADED * (1.0 + objective.abs())
}

#[cfg(test)]
mod tests {

    use super::*;

    #[test]
    fn only_a_barrier_that_has_faded_hides_nothing() {
        assert!(may_hide_saddle(0.1, 1.0));
        assert!(!may_hide_saddle(1e-9, 0.0) && !may_hide_saddle(0.1, 1e9));
    }
}
