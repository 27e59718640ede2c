//! Mehrotra's method with Gondzio's multiple centrality correctors.

use karush_core::backend::{Analysis, LinearError};
use karush_core::interior::{LinearSystem, PrimalDual, ProblemData, Residuals, Variables};
use karush_core::knob;

use super::Run;
use super::mehrotra::centring_target;
use super::step_length::StepRule;

/// Improves `point` until `run` calls a halt. Each step spends a few more solves to be longer.
pub fn gondzio<D: ProblemData>(
    data: &D,
    system: &mut dyn LinearSystem<D>,
    point: &mut D::Variables,
    run: &mut Run<D>,
) -> Result<(), LinearError> {
    let rule = StepRule::new(data, run.settings());
    let most_correctors =
        run.settings().max_correctors.unwrap_or(worthwhile_correctors(system.cost()));
    let (mut residuals, mut step, mut trial) = (data.residuals(), point.clone(), point.clone());

    while run.continues(data, point, &step, &mut residuals) {
        system.factor(data, point)?;

        // Mehrotra's predictor and corrector.
        residuals.aim_at_zero(point);
        system.solve(data, point, &residuals, &mut step)?;
        let target = centring_target(&rule, point, &step);
        residuals.correct(&step, target);
        system.solve(data, point, &residuals, &mut step)?;

        // Centrality correctors: look a little beyond the longest step, and ask that the products
        // which stray there return to a band round the target. By linearity, the solution for the
        // changed residual is the step plus its correction.
        let mut longest = rule.longest(point, &step);
        let mut correctors = 0;
        while longest.least() < knob("GSKIP", 1.0) && correctors < most_correctors {
            let hoped =
                longest.map(|length| (knob("GA", 1.08) * length + knob("GB", 0.08)).min(1.0));
            residuals.recentre(point.products_after(&step, hoped), 0.1 * target..=10.0 * target);
            system.solve(data, point, &residuals, &mut trial)?;
            let reached = rule.longest(point, &trial);
            if !is_gain(longest, reached) {
                break;
            }
            std::mem::swap(&mut step, &mut trial);
            longest = reached;
            correctors += 1;
        }

        let lengths = rule.choose(point, &step);
        point.add(&step, lengths);
        run.record_step(lengths, correctors);
    }
    Ok(())
}

fn is_gain(before: PrimalDual, after: PrimalDual) -> bool {
    after.least() == 1.0
        || after.primal * after.dual >= 1.005_f64.powi(2) * before.primal * before.dual
}

/// More correctors pay the more a factorization costs beside a solve.
fn worthwhile_correctors(cost: Analysis) -> usize {
    let ratio = cost.factor_work / cost.solve_work / knob("GR", 1.0);
    (1 + [4.0, 10.0, 25.0, 60.0].iter().filter(|&&r| ratio > r).count())
        .max(knob("GMIN", 1.0) as usize)
}
