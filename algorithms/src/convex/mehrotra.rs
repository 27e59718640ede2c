//! Mehrotra's predictor-corrector method.

use karush_core::backend::LinearError;
use karush_core::interior::{LinearSystem, ProblemData, Residuals, Variables};

use super::Run;

/// Improves `point` until `run` calls a halt, with one factorization and two solves a step.
pub fn mehrotra<D: ProblemData>(
    data: &D,
    system: &mut dyn LinearSystem<D>,
    point: &mut D::Variables,
    run: &mut Run<D>,
) -> Result<(), LinearError> {
    let rule = run.step_rule();
    let (mut residuals, mut step) = (data.residuals(), point.clone());

    while run.continues(data, point, &step, &mut residuals) {
        system.factor(data, point)?;

        // Predictor: the affine-scaling step shows how much centring is needed.
        residuals.aim_at_zero(point);
        system.solve(data, point, &residuals, &mut step)?;
        let aim = rule.aim(point, &step);

        // Corrector: aim at σμ, allowing for the predictor's second-order error.
        residuals.correct(&step, aim);
        system.solve(data, point, &residuals, &mut step)?;

        let lengths = rule.choose(point, &step);
        point.add(&step, lengths);
        run.record_step(lengths, 0, system.work());
    }
    Ok(())
}
