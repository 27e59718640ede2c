//! Mehrotra's method with Gondzio's multiple centrality correctors.

use karush_core::backend::{Analysis, LinearError};
use karush_core::interior::{LinearSystem, PrimalDual, ProblemData, Residuals, Variables};

use super::Run;

/// A step of this length gains too little from a corrector to repay the solve. OOQP has 1.
const LONG_ENOUGH: f64 = 0.9;
/// The products that count as central, as multiples of the target σμ.
const BAND: (f64, f64) = (0.1, 10.0);
/// A corrector is kept if it lengthens the step by this factor.
const LEAST_GAIN: f64 = 1.005;
/// One corrector is always tried, and one more for each of these that a factorization's cost
/// exceeds, in solves.
const COST_RATIOS: [f64; 4] = [4.0, 10.0, 25.0, 60.0];

/// Improves `point` until `run` calls a halt. Each step spends a few more solves to be longer.
pub fn gondzio<D: ProblemData>(
    data: &D,
    system: &mut dyn LinearSystem<D>,
    point: &mut D::Variables,
    run: &mut Run<D>,
) -> Result<(), LinearError> {
    let most_correctors =
        run.settings().max_correctors.unwrap_or(worthwhile_correctors(system.cost()));
    let rule = run.step_rule();
    let (mut residuals, mut step, mut trial) = (data.residuals(), point.clone(), point.clone());

    while run.continues(data, point, &step, &mut residuals) {
        system.factor(data, point)?;

        // Mehrotra's predictor and corrector.
        residuals.aim_at_zero(point);
        system.solve(data, point, &residuals, &mut step)?;
        let aim = rule.aim(point, &step);
        residuals.correct(&step, aim);
        system.solve(data, point, &residuals, &mut step)?;

        // Centrality correctors: look a little beyond the longest step, and ask that the products
        // which stray there return to a band round the target. By linearity, the solution for the
        // changed residual is the step plus its correction.
        let mut longest = rule.longest(point, &step);
        let mut correctors = 0;
        while longest.least() < LONG_ENOUGH && correctors < most_correctors {
            let band = BAND.0 * aim.target..=BAND.1 * aim.target;
            residuals.recentre(point.products_after(&step, longest.map(hoped_for)), band);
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
        run.record_step(lengths, correctors, system.work());
    }
    Ok(())
}

/// The length that a corrector aims at. OOQP's 1.08α + 0.08 takes 5% more iterations on Netlib.
fn hoped_for(length: f64) -> f64 {
    (1.5 * length + 0.1).min(1.0)
}

/// Compares geometric means, so that with a common length this is α′ ≥ 1.005α.
fn is_gain(before: PrimalDual, after: PrimalDual) -> bool {
    let mean = |lengths: PrimalDual| (lengths.primal * lengths.dual).sqrt();
    after.least() == 1.0 || mean(after) >= LEAST_GAIN * mean(before)
}

fn worthwhile_correctors(cost: Analysis) -> usize {
    1 + COST_RATIOS.iter().filter(|&ratio| cost.factor_work > ratio * cost.solve_work).count()
}
