//! The elimination of Δs = EΔx + (Ex − h − s), which `Blocks` leaves to a structure.

use karush_core::interior::{Iterate, Residual};
use karush_core::newton::{Bound, Parts};

/// Overwrites `right` with the right-hand side of the Newton system for these residuals.
pub fn eliminate_slacks(residual: &Residual, multipliers: &[f64], right: Parts<&mut [f64]>) {
    let Residual { dual, primal, slack, complementarity } = residual;
    right.x.copy_from_slice(dual);
    right.y.iter_mut().zip(primal).for_each(|(right, residual)| *right = -residual);
    for (((right, product), z), slack) in
        right.z.iter_mut().zip(complementarity).zip(multipliers).zip(slack)
    {
        *right = -product - z * slack;
    }
}

/// Completes a step that has its Δx.
pub fn recover_slacks(residual: &Residual, bounds: &[Bound], step: &mut Iterate) {
    for ((step_s, bound), slack) in step.s.iter_mut().zip(bounds).zip(&residual.slack) {
        *step_s = bound.sign * step.x[bound.variable] + slack;
    }
}
