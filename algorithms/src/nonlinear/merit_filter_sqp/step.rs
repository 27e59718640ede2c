//! The normal and the tangential step, in a trust region of the ∞-norm.

use karush_core::nonlinear::NonlinearError;
use karush_core::operator;
use karush_core::problem::Intervals;
use karush_core::vector::{dot, largest};

use super::merit;
use crate::nonlinear::parts::subproblem::{
    Agreement, Iterate, LeastSquares, Minimizer, Quadratic, QuadraticSolver, Reduction, Region,
    StepAcceptance, Termination, Trial, displaced, lagrangian,
};
use crate::nonlinear::{Run, Sample, Smooth};

/// β_m and β_q: each step gains this share of what its Cauchy point does.
const CAUCHY_SHARE: f64 = 0.9;
/// γ_t.
const GRADIENT_SHARE: f64 = 1e-3;
/// The normal step ignores singular values below this share of the Jacobian's size.
const RANK_TOLERANCE: f64 = 1e-7;

/// The normal step may leave this share of the gradient of M. Regularizing by as much keeps it from
/// going to a corner of the region for a gain that hardly shows.
const NORMAL_ACCURACY: f64 = 1e-3;

pub struct Step {
    pub normal: Vec<f64>,
    pub whole: Vec<f64>,
    multipliers: Vec<f64>,
    /// P_opt and P_fsb, and the predicted reduction of the Lagrangian.
    predicted: [f64; 3],
}

impl Step {
    pub fn new(
        problem: &dyn Smooth,
        at: &Iterate,
        radius: f64,
        solver: &mut dyn QuadraticSolver,
        run: &mut Run,
    ) -> Result<Self, NonlinearError> {
        let (Sample { x, rows, .. }, jacobian) = (&at.sample, &at.slopes.jacobian);
        let normal_radius = run.settings().merit_filter_sqp.normal_share * radius;
        let (normal, feasibility) = normal_step(problem, at, normal_radius, solver, run)?;

        let region = Region::around(x, problem.bounds(), radius);
        let change = LeastSquares { jacobian, rows, bounds: region.bounds() }.change(&normal);
        let model = Quadratic {
            gradient: &at.slopes.gradient,
            hessian: &at.hessian,
            diagonal: &vec![0.0; x.len()],
            jacobian,
            targets: &change,
            softness: 0.0,
            bounds: region.bounds(),
        };
        let mut found = solver.solve(&model, &normal, &at.y, run)?;
        if found.termination != Termination::Solved {
            let unlimited = Region::around(x, problem.bounds(), f64::INFINITY);
            let cauchy = tangential_cauchy_point(&model, &normal, unlimited.bounds(), solver, run)?;
            let gain = |step: &[f64]| model.value(&normal) - model.value(step);
            if gain(&found.step) < CAUCHY_SHARE * gain(&cauchy) {
                found = solver.solve(&model, &cauchy, &at.y, run)?;
            }
        }

        let Minimizer { step: whole, multipliers, .. } = found;
        let optimality = -model.value(&whole);
        let pull = dot(&multipliers, rows) + dot(&multipliers, &change) - dot(&at.y, rows);
        let predicted = [optimality, feasibility, optimality + pull];
        Ok(Self { normal, whole, multipliers, predicted })
    }

    /// Moves the iterate if the step is accepted, and then says how well the model agreed.
    pub fn try_on(
        &self,
        problem: &mut dyn Smooth,
        at: &mut Iterate,
        acceptance: &mut dyn StepAcceptance,
    ) -> Option<Agreement> {
        let x = displaced(&at.sample.x, 1.0, &self.whole, problem.bounds());
        let sample = Sample::new(problem, x).ok()?;
        let (from, to, noise) = (merit(&at.sample), merit(&sample), at.noise());
        let actual = [
            from.objective - to.objective,
            from.violation - to.violation,
            lagrangian(&at.sample, &at.y).objective
                - lagrangian(&sample, &self.multipliers).objective,
        ];
        let [objective, violation, lagrangian] =
            [0, 1, 2].map(|k| Reduction { actual: actual[k], predicted: self.predicted[k] });

        // Near a solution the changes are lost to rounding, and only the model can be believed.
        let is_blurred = objective.predicted.abs().max(-objective.actual) <= noise.objective
            && to.violation <= (0.5 * noise.violation.powi(2)).max(0.25 * from.violation);
        let agreement = match is_blurred {
            true => Agreement::Good,
            false => acceptance.judge(&Trial { from, to, objective, violation, lagrangian })?,
        };
        at.move_to(problem, sample).then(|| {
            at.y.clone_from(&self.multipliers);
            agreement
        })
    }
}

/// Step 1.3: s_n, and the reduction of φ that it predicts.
pub fn normal_step(
    problem: &dyn Smooth,
    at: &Iterate,
    radius: f64,
    solver: &mut dyn QuadraticSolver,
    run: &mut Run,
) -> Result<(Vec<f64>, f64), NonlinearError> {
    let (Sample { x, rows, .. }, jacobian) = (&at.sample, &at.slopes.jacobian);
    let size = largest(jacobian.data()).min(1.0);
    let floor = (RANK_TOLERANCE * size).powi(2);
    if largest(rows) == 0.0 || floor == 0.0 {
        return Ok((vec![0.0; x.len()], 0.0));
    }
    let [unlimited, region] =
        [f64::INFINITY, radius].map(|r| Region::around(x, problem.bounds(), r));
    let model = LeastSquares { jacobian, rows, bounds: region.bounds() };
    let direction = LeastSquares { bounds: unlimited.bounds(), ..model }.steepest_descent();
    let regularization = floor.max(NORMAL_ACCURACY * largest(&direction) / radius);
    let [found, cauchy] =
        [model.solve(regularization, solver, run)?, model.cauchy_point(&direction)]
            .map(|step| (model.reduction(&step), step));
    let (reduction, step) = if found.0 >= CAUCHY_SHARE * cauchy.0 { found } else { cauchy };
    Ok((step, reduction))
}

/// Steps 1.4 and 1.5: the best point along the projection of −γ_t∇Q(s_n) on the tangent set.
fn tangential_cauchy_point(
    model: &Quadratic,
    normal: &[f64],
    bounds: Intervals,
    solver: &mut dyn QuadraticSolver,
    run: &mut Run,
) -> Result<Vec<f64>, NonlinearError> {
    let (m, n) = model.jacobian.shape();
    let (zeros, region) = (vec![0.0; m], Region::around(normal, bounds, f64::INFINITY));
    let projection = Quadratic {
        gradient: &model.reduced_gradient(normal, &zeros),
        hessian: &operator::zero(n),
        diagonal: &vec![GRADIENT_SHARE.recip(); n],
        targets: &zeros,
        bounds: region.bounds(),
        ..*model
    };
    let direction = solver.solve(&projection, &vec![0.0; n], &zeros, run)?.step;
    Ok(model.cauchy_point(normal, &direction))
}
