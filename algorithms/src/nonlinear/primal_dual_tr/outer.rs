//! The outer iteration of section 6.1, which moves the penalty and barrier parameters.

use karush_core::settings::primal_dual_tr::PrimalDualTrSettings;
use karush_core::vector::{largest, largest_of};

use super::inner::Inner;
use super::merit::Merit;
use crate::nonlinear::parts::barrier::{crowding, tightest_tolerance};
use crate::nonlinear::{Program, Run};

/// μ_I stays above this share of the error ξ.
const LEAST_BARRIER: f64 = 0.01;
/// The parameters stop falling when they perturb the solution by this share of the tolerance.
const FLOOR_SHARE: f64 = 0.1;

pub struct Outer<'a> {
    settings: &'a PrimalDualTrSettings,
    /// β.
    penalty_decrease: f64,
    /// The violation that the least μ_E leaves, and the least μ_I.
    floors: Merit,
}

impl<'a> Outer<'a> {
    /// Also sets the first parameters.
    pub fn new(inner: &mut Inner, program: &Program, run: &Run<'_, 'a>) -> Self {
        let (settings, tolerances) = (&run.settings().primal_dual_tr, run.tolerances());
        let aim = FLOOR_SHARE * tightest_tolerance(tolerances);

        let floors = Merit {
            penalty: aim * program.row_scales().iter().copied().fold(1.0, f64::min),
            barrier: aim * crowding(inner.inequalities().count()) * program.objective_scale(),
        };
        let violation = largest_of(inner.equations().map(|(c, _)| c));
        let error = largest(&inner.stationarity).max(violation);
        inner.merit = Merit {
            penalty: (settings.first_penalty * error).max(floors.penalty),
            barrier: error.max(inner.largest_product()).max(floors.barrier),
        };
        Self { settings, penalty_decrease: settings.penalty_decrease, floors }
    }

    /// Lowers the parameters if the iterate passes (6.1), or if rounding has ended the inner
    /// iterations. Says whether they changed.
    pub fn advance(&mut self, inner: &mut Inner, is_forced: bool) -> bool {
        let (settings, floors, old) = (self.settings, self.floors, inner.merit);
        let perturbed = largest_of(inner.equations().map(|(c, y)| c + old.penalty * y));
        let (error, product) =
            (largest(&inner.stationarity).max(perturbed), inner.largest_product());
        let is_solved =
            error <= old.penalty.max(old.barrier) && settings.centrality * product <= old.barrier;
        if !(is_solved || is_forced) {
            return false;
        }

        let least_barrier = floors.barrier.max(LEAST_BARRIER * error.min(old.barrier));
        let barrier = (settings.barrier_decrease * old.barrier.min(product)).max(least_barrier);
        // A penalty far stiffer than the barrier allows only tiny steps along curved equations.
        let violation = floors.penalty.max(settings.least_penalty * barrier.min(1.0));
        let least_penalty = violation / largest_of(inner.equations().map(|(_, y)| y)).max(1.0);
        let penalty = (self.penalty_decrease * old.penalty.min(error)).max(least_penalty);
        self.penalty_decrease = self.penalty_decrease.powf(1.5);
        inner.merit = Merit { penalty: penalty.min(old.penalty), barrier };
        inner.merit != old
    }
}
