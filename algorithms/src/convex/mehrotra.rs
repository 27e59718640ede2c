//! Mehrotra's predictor-corrector method.

use karush_core::backend::LinearError;
use karush_core::interior::{LinearSystem, ProblemData, Residuals, Variables};

use super::Run;
use super::step_length::StepRule;

/// The power τ in σ = (μ_aff / μ)^τ.
const CENTRING_POWER: i32 = 3;

/// Improves `point` until `run` calls a halt, with one factorization and two solves a step.
pub fn mehrotra<D: ProblemData>(
    data: &D,
    system: &mut dyn LinearSystem<D>,
    point: &mut D::Variables,
    run: &mut Run<D>,
) -> Result<(), LinearError> {
    let rule = StepRule::new(data, run.settings());
    let (mut residuals, mut step) = (data.residuals(), point.clone());

    while run.continues(data, point, &step, &mut residuals) {
        system.factor(data, point)?;

        // Predictor: the affine-scaling step shows how much centring is needed.
        residuals.aim_at_zero(point);
        system.solve(data, point, &residuals, &mut step)?;
        let target = centring_target(&rule, point, &step);

        // Corrector: aim at σμ, allowing for the predictor's second-order error.
        residuals.correct(&step, target);
        system.solve(data, point, &residuals, &mut step)?;

        let lengths = rule.choose(point, &step);
        point.add(&step, lengths);
        run.record_step(lengths, 0);
    }
    Ok(())
}

/// σμ, which is small if the affine-scaling step would cut μ well.
pub(super) fn centring_target<D: ProblemData>(
    rule: &StepRule<D>,
    point: &D::Variables,
    affine: &D::Variables,
) -> f64 {
    let mu = point.complementarity();
    let mu_affine = point.complementarity_after(affine, rule.longest(point, affine));
    if mu > 0.0 { (mu_affine / mu).clamp(0.0, 1.0).powi(CENTRING_POWER) * mu } else { 0.0 }
}
