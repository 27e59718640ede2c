//! Saunders's PDCO, as in Ghannad, Orban and Saunders, "Linear systems arising in interior methods
//! for convex optimization: a symmetric formulation with bounded condition number" (2020).

use karush_core::backend::LinearError;
use karush_core::interior::{
    LinearSystem, Measures, PrimalDual, ProblemData, Residuals, Variables,
};
use karush_core::progress::{Iteration, StopTest, Verdict};
use karush_core::settings::pdco::PdcoSettings;

use super::{Run, StepRule};

/// μ₀ as a share of the start's mean product. PDCO's own default is 0.1, where products are 1.
const FIRST_MU_SHARE: f64 = 0.1;
/// μ waits while the largest product is this many times the least.
const OFF_CENTRE: f64 = 1000.0;
/// μ falls no further than this share of the largest residual.
const RESIDUAL_SHARE: f64 = 0.1;
/// A step this short ends the run.
const SHORTEST_STEP: f64 = 1e-10;
/// The share of the way to the boundary that a step goes, when a stalled run begins again.
const CAUTIOUS_SHARE: f64 = 0.8;
/// Backtracking tries this many lengths, and wants this fall in the residuals per unit of length.
const MOST_TRIALS: usize = 10;
const LEAST_FALL: f64 = 1e-4;

/// Improves `point` until `run` calls a halt, with one factorization and one solve a step.
pub fn pdco<D: ProblemData>(
    data: &D,
    system: &mut dyn LinearSystem<D>,
    point: &mut D::Variables,
    run: &mut Run<D>,
    mut settings: PdcoSettings,
) -> Result<(), LinearError> {
    if run.step_rule() == StepRule::Cautious {
        settings.step_share = settings.step_share.min(CAUTIOUS_SHARE);
    }
    let (mut residuals, mut step, mut trial) = (data.residuals(), point.clone(), point.clone());
    let mut mu = settings.first_mu.unwrap_or(FIRST_MU_SHARE * point.complementarity());

    while run.continues(data, point, &step, &mut residuals) {
        mu = next_mu(mu, point, run.iteration(), &settings);

        // One Newton step towards the point where every product is μ.
        aim_at(mu, point, &mut residuals);
        system.factor(data, point)?;
        system.solve(data, point, &residuals, &mut step)?;

        let mut lengths = step_lengths(point, &step, &settings);
        if settings.backtracking {
            lengths = backtrack(lengths, residuals.norm(), |lengths| {
                trial.assign(point);
                trial.add(&step, lengths);
                data.evaluate(&trial, run.settings().tolerances(), &mut residuals);
                aim_at(mu, &trial, &mut residuals);
                residuals.norm()
            });
        }
        if lengths.least() <= SHORTEST_STEP {
            break;
        }
        point.add(&step, lengths);
        run.record_step(lengths, 0, system.work());
    }
    Ok(())
}

/// μ ← (1 − α)μ, unless the point is far from the central path or the residuals lag behind.
fn next_mu(mu: f64, point: &impl Variables, reached: &Iteration, settings: &PdcoSettings) -> f64 {
    let (s, z) = point.pairs();
    let products = s.iter().zip(z).map(|(s, z)| s * z);
    let (least, greatest) = products
        .fold((f64::INFINITY, 0.0_f64), |(least, greatest), product| {
            (least.min(product), greatest.max(product))
        });
    let is_centred = greatest < OFF_CENTRE * least;
    let alpha = if is_centred { reached.step.least().min(settings.step_share) } else { 0.0 };
    // Rounding can hold a tolerable residual where it is, and μ must not wait for that.
    let Measures { accuracy, infeasibility, .. } = reached.measures;
    let is_feasible = accuracy.primal.max(accuracy.dual).is_tolerable();
    let lag = if is_feasible { 0.0 } else { infeasibility.greatest() };
    let residual = lag.max(greatest - mu).max(mu - least);
    ((1.0 - alpha) * mu).max(mu.min(RESIDUAL_SHARE * residual)).max(settings.least_mu)
}

/// Sets the complementarity residual to SZe − μe.
fn aim_at(mu: f64, point: &impl Variables, residuals: &mut impl Residuals) {
    residuals.aim_at_zero(point);
    residuals.complementarity_mut().iter_mut().for_each(|residual| *residual -= mu);
}

/// α = min(1, a share of the way to the boundary).
fn step_lengths<V: Variables>(point: &V, step: &V, settings: &PdcoSettings) -> PrimalDual {
    let length = |values: &[f64], changes: &[f64]| {
        let falling = values.iter().zip(changes).filter(|(_, change)| **change < 0.0);
        falling.map(|(value, change)| -settings.step_share * value / change).fold(1.0, f64::min)
    };
    let ((s, z), (step_s, step_z)) = (point.pairs(), step.pairs());
    let lengths = PrimalDual { primal: length(s, step_s), dual: length(z, step_z) };
    if settings.separate_steps { lengths } else { PrimalDual::both(lengths.least()) }
}

/// Halves the lengths until the residuals' norm falls from `norm`. They are zero if it never does.
fn backtrack(
    mut lengths: PrimalDual,
    norm: f64,
    mut norm_after: impl FnMut(PrimalDual) -> f64,
) -> PrimalDual {
    for _ in 0..MOST_TRIALS {
        if norm_after(lengths) <= (1.0 - LEAST_FALL * lengths.least()) * norm {
            return lengths;
        }
        // Only a common length is sure to descend.
        lengths = PrimalDual::both(0.5 * lengths.least());
    }
    PrimalDual::both(0.0)
}

/// The stop test for a regularized problem. That always has a solution, so errors that grow, as
/// they do while the iterates move out to a large μ₀, are no sign of divergence.
#[derive(Clone, Debug, Default)]
pub struct RegularizedStopTest {
    /// The three errors, each as it was when it last halved.
    marks: [Option<f64>; 3],
    without_progress: usize,
}

/// A run has stalled if no error has halved in this many iterations.
const PATIENCE: usize = 50;

impl StopTest for RegularizedStopTest {
    fn reset(&mut self) {
        *self = Self::default();
    }

    fn judge(&mut self, iteration: &Iteration) -> Verdict {
        let accuracy = iteration.measures.accuracy;
        self.without_progress += 1;
        // By size, since the gap can fall for long in step with the objective that it is judged by.
        for (mark, error) in
            self.marks.iter_mut().zip([accuracy.primal, accuracy.dual, accuracy.gap])
        {
            if !error.is_tolerable() && mark.is_none_or(|mark| error.size < 0.5 * mark) {
                (*mark, self.without_progress) = (Some(error.size), 0);
            }
        }
        match accuracy.is_optimal() {
            _ if self.without_progress >= PATIENCE => Verdict::Stalled,
            true => Verdict::Converged,
            false => Verdict::Continue,
        }
    }
}
