//! The default stop test.

use karush_core::progress::{Iteration, StopTest, Verdict};

/// Test (10): φ this many times its least value suggests that there is no solution.
const MERIT_GROWTH: f64 = 1e4;
/// Test (12): so does a residual that has fallen this many times less than μ.
const RESIDUAL_LAG: f64 = 1e8;
/// Test (11): a run has stalled if no error has halved in this many iterations.
const PATIENCE: usize = 30;
/// Once μ is this small it can fall for ever and change nothing, and rounding rules the errors.
const SPENT: f64 = 1e-24;
/// From then on a fall in φ is not progress, and a run has stalled after this many iterations.
const SPENT_PATIENCE: usize = 8;
/// After this many, the iterates are already searched for a certificate.
const SUSPICION: usize = 5;
/// A run has also stalled if this many diverging iterates in a row have given no certificate.
const DIVERGENCE_PATIENCE: usize = 15;

/// The termination tests of Gertz and Wright, built on φ = ‖r‖∞ + |gap|, with two changes.
/// Convergence is judged in the user's units, and divergence only starts a search for a proof.
#[derive(Clone, Debug)]
pub struct DefaultStopTest {
    least_merit: f64,
    first_lag: Option<f64>,
    /// φ and the three errors, each as it was when it last halved.
    marks: [f64; 4],
    without_progress: usize,
    diverging: usize,
}

impl Default for DefaultStopTest {
    fn default() -> Self {
        let (least_merit, marks) = (f64::INFINITY, [f64::INFINITY; 4]);
        Self { least_merit, first_lag: None, marks, without_progress: 0, diverging: 0 }
    }
}

impl StopTest for DefaultStopTest {
    fn reset(&mut self) {
        *self = Self::default();
    }

    fn judge(&mut self, iteration: &Iteration) -> Verdict {
        let (accuracy, residual) =
            (iteration.measures.accuracy, iteration.measures.infeasibility.greatest());
        let merit = iteration.measures.merit();
        self.least_merit = self.least_merit.min(merit);

        self.without_progress += 1;
        let [primal, dual, gap] =
            [accuracy.primal, accuracy.dual, accuracy.gap].map(|error| error.excess.max(1.0));
        let is_spent = iteration.complementarity > 0.0 && iteration.complementarity < SPENT;
        let values = self.marks.iter_mut().zip([merit, primal, dual, gap]);
        for (mark, value) in values.skip(usize::from(is_spent)) {
            if value < 0.5 * *mark {
                (*mark, self.without_progress) = (value, 0);
            }
        }

        let lag = residual / iteration.complementarity;
        let is_lagging =
            lag >= RESIDUAL_LAG * *self.first_lag.get_or_insert(lag) && primal.max(dual) > 1.0;
        let is_diverging = is_lagging || merit >= MERIT_GROWTH * self.least_merit;
        self.diverging = if is_diverging { self.diverging + 1 } else { 0 };

        let patience = if is_spent { SPENT_PATIENCE } else { PATIENCE };
        if self.without_progress >= patience || self.diverging > DIVERGENCE_PATIENCE {
            Verdict::Stalled
        } else if accuracy.is_optimal() {
            Verdict::Converged
        } else if is_diverging || self.without_progress >= SUSPICION {
            Verdict::Diverging
        } else {
            Verdict::Continue
        }
    }
}
