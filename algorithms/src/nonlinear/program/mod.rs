//! The user's nonlinear program, in the form that a method wants.

mod functions;

use karush_core::nonlinear::{Evaluator, Form, NonlinearError, Outline};
use karush_core::point::Point;
use karush_core::problem::Intervals;
use karush_core::vector::{largest, scatter};

/// Scaling brings the largest entry of each function's gradient down to this.
const STEEPEST: f64 = 100.0;
const LEAST_SCALE: f64 = 1e-8;

/// A minimization without the user's fixed variables and free rows, in which each equation reads
/// cᵢ(x) = 0. A method may [`scale`](Self::scale) it, and then [`add_slacks`](Self::add_slacks).
pub struct Program<'a> {
    pub(super) evaluator: Evaluator<'a>,
    /// The user's index of each variable and row.
    variables: Vec<usize>,
    rows: Vec<usize>,
    /// What the user's objective is multiplied by. It is negative for a maximization.
    objective_factor: f64,
    row_scales: Vec<f64>,
    /// The right-hand side of each equation, and zero for an inequality.
    offsets: Vec<f64>,
    /// The row of each slack.
    slack_rows: Vec<usize>,
    limits: Outline,
    /// For each entry of the program's matrices, its place among the values of the user's.
    jacobian_sources: Vec<u32>,
    hessian_sources: Vec<u32>,
    /// Arguments and results in the user's numbering.
    user: Point,
    user_product: Vec<f64>,
}

impl<'a> Program<'a> {
    /// The program of a problem whose limits do not cross.
    pub(crate) fn new(evaluator: Evaluator<'a>) -> Self {
        let user = evaluator.outline();
        let (n, m) = (user.variable_count(), user.row_count());
        let variables: Vec<_> = (0..n).filter(|&j| user.lower[j] < user.upper[j]).collect();
        let is_limited =
            |&i: &usize| user.row_lower[i].is_finite() || user.row_upper[i].is_finite();
        let rows: Vec<_> = (0..m).filter(is_limited).collect();
        let offset = |i: usize| match user.row_lower[i] == user.row_upper[i] {
            true => user.row_lower[i],
            false => 0.0,
        };
        let of_variables = |all: &[f64]| variables.iter().map(|&j| all[j]).collect::<Vec<_>>();
        let of_rows = |all: &[f64]| rows.iter().map(|&i| all[i] - offset(i)).collect::<Vec<_>>();
        let x: Vec<_> = (0..n).map(|j| user.start[j].clamp(user.lower[j], user.upper[j])).collect();
        Self {
            limits: Outline::new(0, 0)
                .with_bounds(of_variables(&user.lower), of_variables(&user.upper))
                .with_row_bounds(of_rows(&user.row_lower), of_rows(&user.row_upper))
                .with_start(of_variables(&x)),
            objective_factor: user.sense.sign(),
            row_scales: vec![1.0; rows.len()],
            offsets: rows.iter().map(|&i| offset(i)).collect(),
            slack_rows: Vec::new(),
            jacobian_sources: Vec::new(),
            hessian_sources: Vec::new(),
            user: Point { x, ..Point::zeros(n, m) },
            user_product: Vec::new(),
            variables,
            rows,
            evaluator,
        }
    }

    /// The user's own outline.
    pub fn outline(&self) -> &Outline {
        self.evaluator.outline()
    }

    /// How the user gives the Jacobian. Entries and products both work, whichever it is.
    pub fn jacobian_form(&self) -> Form {
        self.evaluator.jacobian_form()
    }

    /// How the user gives the Hessian. Entries and products both work, unless it is absent.
    pub fn hessian_form(&self) -> Form {
        self.evaluator.hessian_form()
    }

    /// The limits on c, which are both zero for an equation and for a row with a slack.
    pub fn row_bounds(&self) -> Intervals<'_> {
        self.limits.row_bounds()
    }

    /// The user's index of each variable that is not a slack.
    pub fn user_variables(&self) -> &[usize] {
        &self.variables
    }

    /// The user's index of each row.
    pub fn user_rows(&self) -> &[usize] {
        &self.rows
    }

    /// The row of each slack.
    pub fn slack_rows(&self) -> &[usize] {
        &self.slack_rows
    }

    /// Whether a row is known to be linear.
    pub fn is_linear(&self, row: usize) -> bool {
        self.evaluator.linear_rows()[self.rows[row]]
    }

    /// The size in the program of one unit of the user's objective.
    pub fn objective_scale(&self) -> f64 {
        self.objective_factor.abs()
    }

    /// The same, of each row.
    pub fn row_scales(&self) -> &[f64] {
        &self.row_scales
    }

    /// The user's start, moved onto any bound that it breaks. It has no slacks.
    pub fn start(&self) -> Vec<f64> {
        self.limits.start.clone()
    }

    /// The user's estimates of y and z, or zeros. A slack's multiplier is that of its row.
    pub fn start_multipliers(&self) -> (Vec<f64>, Vec<f64>) {
        let Outline { start_y, start_z, .. } = self.outline();
        let of = |given: &[f64], index| self.objective_factor * given.get(index).unwrap_or(&0.0);
        let rows = self.rows.iter().zip(&self.row_scales);
        let y: Vec<_> = rows.map(|(&i, scale)| of(start_y, i) / scale).collect();
        let z = self.variables.iter().map(|&j| of(start_z, j));
        let z = z.chain(self.slack_rows.iter().map(|&row| y[row])).collect();
        (y, z)
    }

    /// Scales down the objective and each row whose gradient at `x` is steep.
    pub fn scale(&mut self, x: &[f64]) -> Result<(), NonlinearError> {
        debug_assert!(self.slack_rows.is_empty());
        let slopes = super::Slopes::new(self, x)?;
        let factor = |steepest: f64| (STEEPEST / steepest).clamp(LEAST_SCALE, 1.0);
        self.objective_factor *= factor(largest(&slopes.gradient));
        let mut steepest = vec![0.0_f64; self.rows.len()];
        let entries = slopes.jacobian.indices().iter().zip(slopes.jacobian.data());
        entries.for_each(|(&i, entry)| steepest[i] = steepest[i].max(entry.abs()));
        for (i, factor) in steepest.into_iter().map(factor).enumerate() {
            self.row_scales[i] *= factor;
            self.limits.row_lower[i] *= factor;
            self.limits.row_upper[i] *= factor;
        }
        Ok(())
    }

    /// Widens each inequality by this much in the user's units, so that it has an inside.
    pub fn relax_inequalities(&mut self, margin: f64) {
        let Outline { row_lower, row_upper, .. } = &mut self.limits;
        for ((lower, upper), scale) in row_lower.iter_mut().zip(row_upper).zip(&self.row_scales) {
            if lower < upper {
                *lower -= margin * scale.max(lower.abs());
                *upper += margin * scale.max(upper.abs());
            }
        }
    }

    /// Turns each chosen inequality into cᵢ(x) − s = 0, with its limits on a new variable s.
    pub fn add_slacks(&mut self, mut is_chosen: impl FnMut(usize) -> bool) {
        let Outline { lower, upper, row_lower, row_upper, .. } = &mut self.limits;
        for row in 0..self.rows.len() {
            if row_lower[row] < row_upper[row] && is_chosen(row) {
                self.slack_rows.push(row);
                lower.push(std::mem::take(&mut row_lower[row]));
                upper.push(std::mem::take(&mut row_upper[row]));
            }
        }
    }

    /// Overwrites `point.x` and `point.y` with the user's variables and row multipliers.
    pub fn write_user_point(&self, x: &[f64], y: &[f64], point: &mut Point) {
        point.x.clone_from(&self.user.x);
        scatter(x, &self.variables, &mut point.x);
        point.y.clear();
        point.y.resize(self.user.y.len(), 0.0);
        for ((&i, y), scale) in self.rows.iter().zip(y).zip(&self.row_scales) {
            point.y[i] = y * scale / self.objective_factor;
        }
    }
}
