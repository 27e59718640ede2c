//! Algorithm IC of Wächter and Biegler, "On the implementation of an interior-point filter
//! line-search algorithm for large-scale nonlinear programming" (2006).

use super::Definiteness;

const FIRST_SHIFT: f64 = 1e-4;
const LEAST_SHIFT: f64 = 1e-20;
const GREATEST_SHIFT: f64 = 1e30;
const FIRST_GROWTH: f64 = 100.0;
const GROWTH: f64 = 8.0;
const DECAY: f64 = 1.0 / 3.0;
/// After this many systems in a row have needed the dual shift, every later one gets it at once.
const DEGENERATE: usize = 3;

/// Finds the shifts δw of the Hessian and δc of the rows that give a Newton system the inertia of a
/// minimum. It proposes; the caller factors, and says what that showed.
#[derive(Clone, Debug, Default)]
pub struct InertiaCorrection {
    /// δw for the next factorization.
    pub primal: f64,
    /// δc for the next factorization.
    pub dual: f64,
    /// The δc to use if one is needed.
    spare_dual: f64,
    /// The last δw that was not zero.
    last_primal: f64,
    dual_streak: usize,
}

impl InertiaCorrection {
    /// Starts on a new system, whose rows may be shifted by `dual`.
    pub fn begin(&mut self, dual: f64) {
        if self.primal > 0.0 {
            self.last_primal = self.primal.min(GREATEST_SHIFT);
        }
        self.dual_streak = if self.dual > 0.0 { self.dual_streak + 1 } else { 0 };
        (self.primal, self.spare_dual) = (0.0, dual);
        self.dual = if self.dual_streak >= DEGENERATE { dual } else { 0.0 };
    }

    /// Raises a shift after a factorization that showed this, and says whether to try again.
    pub fn raise(&mut self, found: Definiteness) -> bool {
        if found == Definiteness::Singular && self.dual < self.spare_dual {
            self.dual = self.spare_dual;
        } else if self.primal > 0.0 {
            let is_far = self.last_primal == 0.0 || self.primal > 1e5 * self.last_primal;
            self.primal *= if is_far { FIRST_GROWTH } else { GROWTH };
        } else if self.last_primal > 0.0 {
            self.primal = (DECAY * self.last_primal).max(LEAST_SHIFT);
        } else {
            self.primal = FIRST_SHIFT;
        }
        self.primal <= GREATEST_SHIFT
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The factorizations needed for a Hessian whose least eigenvalue is this.
    fn attempts(correction: &mut InertiaCorrection, eigenvalue: f64) -> usize {
        correction.begin(1e-8);
        let mut count = 1;
        while eigenvalue + correction.primal <= 0.0 {
            assert!(correction.raise(Definiteness::Indefinite));
            count += 1;
        }
        count
    }

    #[test]
    fn the_last_shift_makes_the_next_one_cheap_and_a_convex_system_gets_none() {
        let mut correction = InertiaCorrection::default();
        assert_eq!(attempts(&mut correction, -50.0), 5);
        assert_eq!(attempts(&mut correction, -20.0), 2);
        assert_eq!((attempts(&mut correction, 1.0), correction.primal), (1, 0.0));
        assert_eq!(correction.dual, 0.0);
    }

    #[test]
    fn rows_that_stay_dependent_are_shifted_at_once() {
        let mut correction = InertiaCorrection::default();
        for _ in 0..DEGENERATE {
            correction.begin(1e-8);
            assert_eq!(correction.dual, 0.0);
            assert!(correction.raise(Definiteness::Singular));
        }
        correction.begin(1e-9);
        assert_eq!((correction.primal, correction.dual), (0.0, 1e-9));
    }

    #[test]
    fn it_gives_up_in_the_end() {
        let mut correction = InertiaCorrection::default();
        assert!((0..50).any(|_| !correction.raise(Definiteness::Indefinite)));
    }
}
