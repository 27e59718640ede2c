//! The steps towards the rows: sections 4.1 and 4.7.

use karush_core::backend::LinearError;
use karush_core::check::Tolerances;
use karush_core::nonlinear::NonlinearError;
use karush_core::operator::{times, transpose_times};
use karush_core::settings::byrd_omojokun::VerticalStep;
use karush_core::vector::{norm, scaled};

use crate::nonlinear::parts::composite::{
    Dogleg, Interrupt, Iterate, Region, Steihaug, WholeSpace, steepest_descent,
};

/// The shares of min(1, ‖c‖) that conjugate gradients may leave in a Newton step and a correction.
const NEWTON_LAXITY: f64 = 1e-2;
const CORRECTION_LAXITY: f64 = 1e-7;
/// Neither has to leave less than this share of the tolerance.
const FLOOR_SHARE: f64 = 1e-3;
/// The factor by which Steihaug's iteration cuts Jᵀ(c + Jv). That says less of c + Jv the worse J
/// is conditioned, so it is much smaller than the Newton step's.
const STEIHAUG_TOLERANCE: f64 = 1e-6;

pub struct Vertical {
    kind: VerticalStep,
    floor: f64,
}

impl Vertical {
    pub fn new(kind: VerticalStep, tolerances: Tolerances) -> Self {
        Self { kind, floor: FLOOR_SHARE * tolerances.allowed(1.0) }
    }

    /// Lowers ‖c + Jv‖ with v in the range of Jᵀ, and no longer than `radius`.
    pub fn step(
        &self,
        at: &mut Iterate,
        radius: f64,
        interrupt: Interrupt,
    ) -> Result<Vec<f64>, NonlinearError> {
        let (jacobian, rows, region) = (&at.slopes.jacobian, &at.sample.rows, Region::ball(radius));
        let descent = steepest_descent(jacobian, rows);
        if self.kind == VerticalStep::Steihaug {
            let mut normal = |v: &[f64]| Ok(transpose_times(jacobian, &times(jacobian, v)));
            let (space, gradient) = (&mut WholeSpace(descent.len()), scaled(-1.0, &descent));
            let iteration = Steihaug::new(STEIHAUG_TOLERANCE);
            return Ok(iteration.solve(space, (&gradient, &mut normal), region, interrupt)?.step);
        }
        let newton = at.projection.cancel(rows, self.allowed(NEWTON_LAXITY, rows), interrupt)?;
        Ok(Dogleg::new((jacobian, rows), &descent, newton).distrusting_short_newton().step(region))
    }

    /// The correction (4.16) for a trial point whose rows are these.
    pub fn correction(
        &self,
        at: &mut Iterate,
        rows: &[f64],
        interrupt: Interrupt,
    ) -> Result<Vec<f64>, LinearError> {
        at.projection.cancel(rows, self.allowed(CORRECTION_LAXITY, rows), interrupt)
    }

    fn allowed(&self, laxity: f64, rows: &[f64]) -> f64 {
        self.floor.max(laxity * norm(rows).min(1.0))
    }
}
