//! The default stop test.

use karush_core::knob;
use karush_core::progress::{Iteration, StopTest, Verdict};

/// Growth of φ by this factor over its least value suggests that there is no solution.
const DIVERGENCE: f64 = 1e4;

/// The termination tests of Gertz and Wright, built on φ = (‖r‖∞ + |gap|) / N.
#[derive(Clone, Debug, Default)]
pub struct DefaultStopTest {
    least: f64,
    marks: [f64; 4],
    since_progress: usize,
    diverging: usize,
    first_ratio: Option<f64>,
}

impl StopTest for DefaultStopTest {
    fn reset(&mut self, _data_norm: f64) {
        *self = Self { least: f64::INFINITY, marks: [f64::INFINITY; 4], ..Self::default() };
    }

    fn judge(&mut self, iteration: &Iteration) -> Verdict {
        let measures = iteration.measures;
        let residual = measures.infeasibility.greatest();
        let phi = residual + measures.gap.abs();
        self.least = self.least.min(phi);
        self.since_progress += 1;
        let a = measures.accuracy;
        for (mark, value) in self.marks.iter_mut().zip([
            a.primal.excess.max(1.0),
            a.dual.excess.max(1.0),
            a.gap.excess.max(1.0),
            phi,
        ]) {
            if value < 0.5 * *mark {
                (*mark, self.since_progress) = (value, 0);
            }
        }
        let ratio = residual / iteration.complementarity;
        let first = *self.first_ratio.get_or_insert(ratio);
        let diverging = phi >= DIVERGENCE * self.least
            || (ratio >= 1e8 * first && a.primal.max(a.dual).excess > 1.0);
        self.diverging += usize::from(diverging);
        if self.since_progress >= knob("STALL", 15.0) as usize
            || self.diverging > knob("DIV", 8.0) as usize
        {
            Verdict::Stalled
        } else if measures.accuracy.is_optimal() {
            Verdict::Converged
        } else if diverging || self.since_progress > 4 {
            Verdict::Diverging
        } else {
            Verdict::Continue
        }
    }
}
