//! The scaled standard form and its residuals.

use karush_core::check::{Accuracy, GAP_ROUNDING, Tolerances, Violation};
use karush_core::interior::{Iterate, Measures, PrimalDual, ProblemData, Residual};
use karush_core::newton::Bound;
use karush_core::operator::Operator;
use karush_core::vector::{dot, largest};

use super::matrices::{Jacobian, Products, SparseHessian, SparseJacobian};
use crate::residuals::ResidualWith;

/// The standard form of any sparse quadratic program.
pub type GeneralProblem = StandardForm<SparseHessian, SparseJacobian>;

/// A quadratic program in the form that the formulations expect:
///
/// ```text
/// minimize ½ xᵀQx + cᵀx   subject to   Ax = b,   Ex − s = h,   s ≥ 0
/// ```
///
/// Each inequality row of the user's has become an equation with a bounded variable, which comes
/// after the user's variables. Each fixed variable has an equation after the user's rows. A
/// structure chooses how Q and A are stored.
#[derive(Clone, Debug)]
pub struct StandardForm<Q, A> {
    pub(crate) quadratic: Q,
    pub(crate) linear: Vec<f64>,
    pub(crate) constraints: A,
    pub(crate) targets: Vec<f64>,
    /// E, and h.
    pub(crate) bounds: Vec<Bound>,
    pub(crate) limits: Vec<f64>,
    /// What one unit of each variable, and of each row, is in the user's units.
    pub(crate) variable_units: Vec<f64>,
    pub(crate) row_units: Vec<f64>,
    /// The same for the objective. It is negative if the user maximizes.
    pub(crate) objective_unit: f64,
    pub(crate) constant: f64,
    /// The row of each added variable, and the variable of each added row.
    pub(crate) inequality_rows: Vec<usize>,
    pub(crate) fixed_variables: Vec<usize>,
}

impl<Q: Operator, A: Jacobian> ProblemData for StandardForm<Q, A> {
    type Variables = Iterate;
    type Residuals = ResidualWith<Products>;

    fn guess(&self) -> Iterate {
        let mut point = Iterate::zeros(self.linear.len(), self.targets.len(), self.bounds.len());
        for (bound, &limit) in self.bounds.iter().zip(&self.limits).filter(|(_, h)| **h > 0.0) {
            point.x[bound.variable] = bound.sign * limit;
        }
        self.reset_slacks(&mut point);
        point
    }

    fn residuals(&self) -> ResidualWith<Products> {
        let residual = Residual::zeros(self.linear.len(), self.targets.len(), self.bounds.len());
        let workspace =
            Products { row_terms: residual.primal.clone(), pull: residual.dual.clone() };
        ResidualWith { residual, workspace }
    }

    fn norm(&self) -> f64 {
        // A matrix that does not show its entries has been equilibrated.
        let matrices = [self.quadratic.entries(), self.constraints.entries()];
        let matrices = matrices.map(|entries| entries.map_or(1.0, |matrix| largest(matrix.data())));
        largest(&matrices)
            .max(largest(&[&self.linear, &self.targets, &self.limits].map(|v| largest(v))))
    }

    fn evaluate(
        &self,
        point: &Iterate,
        tolerances: Tolerances,
        residuals: &mut ResidualWith<Products>,
    ) -> Measures {
        let ResidualWith { residual, workspace } = residuals;
        let Residual { dual, primal, slack, .. } = residual;
        let Iterate { x, y, s, z } = point;

        dual.fill(0.0);
        self.quadratic.multiply_add(1.0, x, dual);
        let (xqx, cx) = (dot(x, dual), dot(x, &self.linear));

        primal.iter_mut().zip(&self.targets).for_each(|(residual, b)| *residual = -b);
        workspace.row_terms.fill(0.0);
        self.constraints.products(x, y, primal, workspace);
        let Products { row_terms, pull } = workspace;
        let (user_variables, mut dual_terms) = (self.user_variable_count(), 0.0);
        for (j, aty) in pull.iter().enumerate() {
            let terms = greater(greater(dual[j].abs(), self.linear[j].abs()), aty.abs());
            if j < user_variables {
                dual_terms = greater(terms / self.variable_units[j], dual_terms);
            }
            dual[j] += self.linear[j] - aty;
        }
        for (k, bound) in self.bounds.iter().enumerate() {
            dual[bound.variable] -= bound.sign * z[k];
            let residual = bound.sign * x[bound.variable] - self.limits[k] - s[k];
            // Less than this is the rounding of s, which is large beside x if the bound is far.
            slack[k] = if residual.abs() <= 4.0 * f64::EPSILON * s[k] { 0.0 } else { residual };
        }

        let unit = self.objective_unit.abs();
        let objective = self.objective_unit * (0.5 * xqx + cx) + self.constant;
        // This is xᵀQx + cᵀx − bᵀy − hᵀz, in terms that vanish and so lose nothing to rounding.
        let (products, gap_terms) = (dot(s, z), xqx.abs().max(cx.abs()));
        let gap = products + dot(x, dual) + dot(y, primal) + dot(z, slack);
        // Those terms can cancel by chance, and the ones of sᵀz cannot.
        let gap_bound = greater(products, gap.abs() - GAP_ROUNDING * gap_terms);
        let row_errors = (0..y.len()).map(|i| (primal[i], row_terms[i], self.row_units[i]));
        let bound_errors = self.bounds.iter().zip(&self.limits).map(|(bound, limit)| {
            let x = x[bound.variable];
            (greater(limit - bound.sign * x, 0.0), x.abs(), self.variable_units[bound.variable])
        });
        let dual_errors = dual.iter().zip(&self.variable_units).take(user_variables);
        let dual_error =
            dual_errors.fold(0.0, |most, (error, unit)| greater(error.abs() / unit, most));
        let accuracy = Accuracy::new(
            objective,
            worst(row_errors, tolerances).max(worst(bound_errors, tolerances)),
            tolerances.judge(unit * dual_error, unit * dual_terms),
            tolerances.judge_gap(unit * gap_bound, objective, unit * gap_terms),
        );
        let primal = largest(primal).max(largest(slack));
        Measures::new(accuracy, PrimalDual { primal, dual: largest(dual) }, gap)
    }
}

impl<Q, A> StandardForm<Q, A> {
    /// The same problem, with its matrices stored in another way.
    pub(crate) fn stored_as<R, B>(self, quadratic: R, constraints: B) -> StandardForm<R, B> {
        StandardForm {
            quadratic,
            linear: self.linear,
            constraints,
            targets: self.targets,
            bounds: self.bounds,
            limits: self.limits,
            variable_units: self.variable_units,
            row_units: self.row_units,
            objective_unit: self.objective_unit,
            constant: self.constant,
            inequality_rows: self.inequality_rows,
            fixed_variables: self.fixed_variables,
        }
    }

    pub(crate) fn user_variable_count(&self) -> usize {
        self.linear.len() - self.inequality_rows.len()
    }

    /// Sets s = Ex − h.
    pub(crate) fn reset_slacks(&self, point: &mut Iterate) {
        for ((slack, bound), limit) in point.s.iter_mut().zip(&self.bounds).zip(&self.limits) {
            *slack = bound.sign * point.x[bound.variable] - limit;
        }
    }
}

/// The worst of some `(error, scale, unit)`, judged in the user's units.
fn worst(errors: impl Iterator<Item = (f64, f64, f64)>, tolerances: Tolerances) -> Violation {
    errors.fold(Violation::default(), |worst, (error, scale, unit)| {
        let size = error.abs() * unit;
        let excess = size / tolerances.allowed(scale * unit);
        Violation { size: greater(size, worst.size), excess: greater(excess, worst.excess) }
    })
}

/// A maximum in one instruction. NaN is left for the gap to show, which sums over everything.
#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
