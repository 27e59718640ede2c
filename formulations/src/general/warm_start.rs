//! A start from the solution of a similar problem.

use karush_core::backend::LinearError;
use karush_core::check::Tolerances;
use karush_core::interior::{Iterate, LinearSystem, ProblemData, StartPoint};
use karush_core::operator::Operator;

use super::GeneralProblem;

/// The least distance from the boundary, in the scaled problem.
const LEAST_MARGIN: f64 = 1e-6;
/// The greatest, which is that of a cold start.
const GREATEST_MARGIN: f64 = 1.0;

/// Starts from given variables and row multipliers, in the terms of the user's problem.
///
/// A solution lies on the boundary, where an interior method cannot move. So the point is pushed
/// inside, by as much as it is wrong for the new data.
#[derive(Clone, Copy, Debug)]
pub struct WarmStart<'a> {
    /// The variables.
    pub x: &'a [f64],
    /// The multipliers of the rows.
    pub y: &'a [f64],
}

impl StartPoint<GeneralProblem> for WarmStart<'_> {
    fn start(
        &mut self,
        data: &GeneralProblem,
        _: &mut dyn LinearSystem<GeneralProblem>,
    ) -> Result<Iterate, LinearError> {
        let mut point = Iterate::zeros(data.linear.len(), data.targets.len(), data.bounds.len());
        (0..self.x.len()).for_each(|j| point.x[j] = self.x[j] / data.variable_units[j]);
        (0..self.y.len())
            .for_each(|i| point.y[i] = self.y[i] * data.row_units[i] / data.objective_unit);
        let mut activity = vec![0.0; point.y.len()];
        data.constraints.multiply_add(1.0, &point.x, &mut activity);
        for (added, &row) in point.x[self.x.len()..].iter_mut().zip(&data.inequality_rows) {
            *added = activity[row];
        }
        data.reset_slacks(&mut point);

        // With z = 0 the dual residual is the reduced cost, which each bound takes if its sign fits.
        let (mut residuals, tolerances) =
            (data.residuals(), Tolerances { absolute: 1.0, relative: 0.0 });
        data.evaluate(&point, tolerances, &mut residuals);
        let reduced_costs = &residuals.residual.dual;
        for (row, &variable) in (self.y.len()..).zip(&data.fixed_variables) {
            point.y[row] = reduced_costs[variable];
        }
        for ((bound, s), z) in data.bounds.iter().zip(&mut point.s).zip(&mut point.z) {
            *s = s.max(0.0);
            // Of a slack and a multiplier that are both positive, the smaller is the error.
            *z = Some(bound.sign * reduced_costs[bound.variable]).filter(|z| z > s).unwrap_or(0.0);
            if *z > 0.0 {
                *s = 0.0;
            }
        }

        let error = data.evaluate(&point, tolerances, &mut residuals).infeasibility.greatest();
        let margin = error.clamp(LEAST_MARGIN, GREATEST_MARGIN);
        for (s, z) in point.s.iter_mut().zip(&mut point.z) {
            let (larger, smaller) = if s > z { (s, z) } else { (z, s) };
            // A degenerate pair gets the product margin², which keeps the point near the old one.
            *larger += margin;
            *smaller = margin / larger.max(1.0);
        }
        Ok(point)
    }
}
