//! The tangent set π at a restored point z, and the subproblems on it.

use karush_core::expression::{Expression, Model, Variable};
use karush_core::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};
use karush_core::point::Point;

use super::conditions::Conditions;
use crate::bilevel::nonlinear::functions::{Entries, by_rows};
use crate::bilevel::nonlinear::run::Run;
use crate::bilevel::nonlinear::solver::Approach;

/// η, the length of the gradient step that is projected.
const GRADIENT_STEP: f64 = 0.1;

pub struct Tangent<'a> {
    pub z: &'a [f64],
    jacobian: Entries,
}

impl<'a> Tangent<'a> {
    pub fn new(conditions: &mut Conditions, z: &'a [f64]) -> Option<Self> {
        Some(Self { z, jacobian: conditions.jacobian(z)? })
    }

    /// Step 3: d = P(z − η∇L) − z.
    pub fn direction(
        &self,
        run: &Run,
        conditions: &mut Conditions,
        lambda: &[f64],
    ) -> Option<Vec<f64>> {
        let gradient = conditions.gradient(self.z, lambda)?;
        let (mut model, d) = self.set(conditions, f64::INFINITY);
        let terms =
            d.iter().zip(gradient).map(|(&d, slope)| 0.5 * d.pow(2) + GRADIENT_STEP * slope * d);
        model.minimize(terms.sum::<Expression>());
        Some(run.solvers.minimize(&mut model, &run.request).ok()?.x)
    }

    /// The step that minimizes F within a radius.
    pub fn minimize_objective(
        &self,
        run: &Run,
        conditions: &Conditions,
        radius: f64,
    ) -> Option<Point> {
        let (mut model, d) = self.set(conditions, radius);
        let moved = |j| d[conditions.x.start + j] + self.z[conditions.x.start + j];
        model.minimize(conditions.functions.model.formulas(moved).objectives.pop()?.1);
        run.solvers.minimize(&mut model, &run.request).ok()
    }

    /// The step that minimizes L within a radius. Its Hessian would need third derivatives.
    pub fn minimize_lagrangian(
        &self,
        run: &Run,
        conditions: &mut Conditions,
        lambda: &[f64],
        radius: f64,
    ) -> Option<Point> {
        let set = self.set(conditions, radius).0;
        let mut problem = Lagrangian { set, tangent: self, conditions, lambda };
        run.solvers.programs.solve(&mut problem, Approach::Interior, &run.request).ok()
    }

    /// z + t·step, kept within the limits against rounding.
    pub fn moved(&self, conditions: &Conditions, t: f64, step: &[f64]) -> Vec<f64> {
        let moved = self.z.iter().zip(step).map(|(z, by)| z + t * by);
        moved.zip(conditions.limits()).map(|(v, (lower, upper))| v.clamp(lower, upper)).collect()
    }

    /// The steps that stay in π and in a box. The last row keeps the sum of the weights.
    fn set(&self, conditions: &Conditions, radius: f64) -> (Model, Vec<Variable>) {
        let mut model = Model::new();
        for (j, (lower, upper)) in conditions.limits().enumerate() {
            let (least, most) = ((lower - self.z[j]).min(0.0), (upper - self.z[j]).max(0.0));
            model.variable(least.max(-radius)..=most.min(radius), 0.0);
        }
        let d = model.variables();
        for terms in by_rows(&self.jacobian, conditions.count()) {
            model.equate(combination(&terms, &d), 0.0);
        }
        model.equate(d[conditions.w.clone()].iter().sum::<Expression>(), 0.0);
        (model, d)
    }
}

/// Step 5 after backtracking: the λ that minimizes ‖∇F + C′(v)ᵀλ‖.
pub fn least_squares_multipliers(
    run: &Run,
    conditions: &mut Conditions,
    v: &[f64],
) -> Option<Vec<f64>> {
    let transposed =
        conditions.jacobian(v)?.into_iter().map(|(i, j, value)| (j, i, value)).collect();
    let mut model = Model::new();
    let lambda: Vec<_> = (0..conditions.count()).map(|_| model.variable(.., 0.0)).collect();
    let mut squares = Expression::default();
    for (terms, slope) in by_rows(&transposed, v.len()).iter().zip(conditions.gradient(v, &[])?) {
        let residual = model.variable(.., slope);
        model.equate(residual - combination(terms, &lambda), slope);
        squares += residual.pow(2);
    }
    model.minimize(squares);
    Some(run.solvers.minimize(&mut model, &run.request).ok()?.x[..lambda.len()].to_vec())
}

fn combination(terms: &[(usize, f64)], variables: &[Variable]) -> Expression {
    terms.iter().map(|&(j, value)| value * variables[j]).sum()
}

/// L(z + d, λ) on a set of steps d. The perturbation only shifts it, and is left out.
struct Lagrangian<'a> {
    set: Model,
    tangent: &'a Tangent<'a>,
    conditions: &'a mut Conditions,
    lambda: &'a [f64],
}

fn undefined() -> EvaluationError {
    EvaluationError::new("the follower's optimality conditions are not defined there")
}

impl NonlinearProblem for Lagrangian<'_> {
    fn outline(&self) -> &Outline {
        self.set.outline()
    }

    fn structure(&mut self) -> Structure {
        let mut structure = self.set.structure();
        (structure.hessian, structure.is_objective_quadratic) = (Derivative::Absent, false);
        structure
    }

    fn objective(&mut self, d: &[f64]) -> Result<f64, EvaluationError> {
        let v = self.tangent.moved(self.conditions, 1.0, d);
        self.conditions.lagrangian(&v, self.lambda, 0.0).ok_or_else(undefined)
    }

    fn gradient(&mut self, d: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        let v = self.tangent.moved(self.conditions, 1.0, d);
        gradient.copy_from_slice(&self.conditions.gradient(&v, self.lambda).ok_or_else(undefined)?);
        Ok(())
    }

    fn constraints(&mut self, d: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        self.set.constraints(d, values)
    }

    fn jacobian(&mut self, d: &[f64], entries: &mut [f64]) -> Result<(), EvaluationError> {
        self.set.jacobian(d, entries)
    }
}
