//! The comparators of Andreani et al. (2019): the follower's optimality conditions as one program,
//! (25), and Scholtes' relaxation of it. Nothing here shows that a point is efficient.

use karush::nonlinear::{
    Derivative, EvaluationError, Expression, Model, NonlinearProblem, Outline, Structure,
};
use karush::{Settings, Solver};

use crate::Outcome;
use crate::pareto_problems::Instance;

const TOLERANCE: f64 = 1e-6;
const MOST_ITERATIONS: usize = 300;

/// The conditions as they stand.
pub fn exact(instance: &Instance) -> Outcome {
    solve(instance, [0.0])
}

/// Products of at most ξ = 1, 0.1, …, 1e-16, each solved from the last point.
pub fn relaxed(instance: &Instance) -> Outcome {
    solve(instance, (0..=16).map(|power| 0.1_f64.powi(power)))
}

fn solve(instance: &Instance, limits: impl IntoIterator<Item = f64>) -> Outcome {
    let mut settings = Settings::default();
    (settings.tol_abs, settings.tol_rel) = (TOLERANCE, TOLERANCE);
    settings.max_iterations = Some(MOST_ITERATIONS);
    let (mut start, mut iterations, mut outcome) = (None, 0, None);
    for xi in limits {
        let mut program = Reformulation::new(instance, xi, start.take());
        let solution = Solver::new(settings.clone()).solve_nonlinear(&mut program).unwrap();
        let is_feasible = solution.accuracy.is_some_and(|found| found.primal.excess <= 1.0);
        iterations += solution.iterations;
        outcome = Some((solution.status, is_feasible.then_some(solution.objective), iterations));
        start = solution.accuracy.map(|_| solution.x);
    }
    outcome.expect("there is at least one limit")
}

/// Its first rows are those of `program`, and the rest the slopes of `lagrangian` along x.
struct Reformulation {
    program: Model,
    lagrangian: Model,
    outline: Outline,
    /// The number of x, which come first.
    order: usize,
    /// The places of the Lagrangian's Hessian.
    curved: Vec<(usize, usize)>,
}

impl Reformulation {
    fn new(instance: &Instance, xi: f64, start: Option<Vec<f64>>) -> Self {
        let (mut program, mut terms) = (Model::new(), Expression::default());
        let (joint, least) = (instance.problem.joint(), Settings::default().pareto.least_weight);
        let (mut x, mut distances) = (Vec::new(), Vec::new());
        for ((lower, upper), &at) in joint.outline().bounds().iter().zip(&joint.outline().start) {
            let variable = program.variable(lower..=upper, at);
            distances.extend(lower.is_finite().then(|| variable - lower));
            distances.extend(upper.is_finite().then(|| upper - variable));
            x.push(variable);
        }
        let follower = instance.problem.follower_functions(0).formulas(|j| x[j].into());
        let w: Vec<_> = instance.weights.iter().map(|&w| program.variable(least.., w)).collect();
        program.equate(w.iter().sum::<Expression>(), 1.0);
        follower.objectives.iter().zip(w).for_each(|((_, cost), w)| terms += cost * w);
        for distance in distances {
            let multiplier = program.variable(0.0.., 0.0);
            program.at_most(&distance * multiplier, xi);
            terms += -distance * multiplier;
        }
        for (body, &upper) in follower.rows.iter().zip(&joint.outline().row_upper) {
            let [slack, multiplier] = [0.0; 2].map(|at| program.variable(0.0.., at));
            program.equate(body + slack, upper);
            program.at_most(slack * multiplier, xi);
            terms += body * multiplier;
        }
        program.minimize(joint.formulas(|j| x[j].into()).objectives.remove(0).1);

        let (mut lagrangian, mut outline) = (Model::new(), program.outline().clone());
        outline.start.iter().for_each(|_| _ = lagrangian.variable(.., 0.0));
        lagrangian.minimize(terms);
        let zeros = vec![0.0; x.len()];
        let [lower, upper] =
            [&outline.row_lower, &outline.row_upper].map(|limits| [&limits[..], &zeros].concat());
        outline = Outline::new(outline.variable_count(), lower.len())
            .with_row_bounds(lower, upper)
            .with_bounds(outline.lower, outline.upper)
            .with_start(start.unwrap_or(outline.start));
        let curved = lagrangian.structure().hessian.places().to_vec();
        Self { program, lagrangian, outline, order: x.len(), curved }
    }

    /// The Hessian's rows for x: the index of each entry in the triangle, and its place.
    fn stationarity(&self) -> impl Iterator<Item = (usize, (usize, usize))> {
        let both = self.curved.iter().enumerate().flat_map(|(index, &(i, j))| {
            [(index, (i, j)), (index, (j, i))].into_iter().take(if i == j { 1 } else { 2 })
        });
        both.filter(|(_, (i, _))| *i < self.order)
    }
}

impl NonlinearProblem for Reformulation {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        let mut places = self.program.structure().jacobian.places().to_vec();
        let first = self.program.outline().row_count();
        places.extend(self.stationarity().map(|(_, (i, j))| (first + i, j)));
        Structure::new(Derivative::Entries(places), Derivative::Absent)
    }

    fn objective(&mut self, s: &[f64]) -> Result<f64, EvaluationError> {
        self.program.objective(s)
    }

    fn gradient(&mut self, s: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        self.program.gradient(s, gradient)
    }

    fn constraints(&mut self, s: &[f64], values: &mut [f64]) -> Result<(), EvaluationError> {
        let (own, rest) = values.split_at_mut(values.len() - self.order);
        let mut slopes = vec![0.0; s.len()];
        self.lagrangian.gradient(s, &mut slopes)?;
        rest.copy_from_slice(&slopes[..self.order]);
        self.program.constraints(s, own)
    }

    fn jacobian(&mut self, s: &[f64], entries: &mut [f64]) -> Result<(), EvaluationError> {
        let (own, rest) = entries.split_at_mut(entries.len() - self.stationarity().count());
        let mut triangle = vec![0.0; self.curved.len()];
        self.lagrangian.hessian(s, 1.0, &[], &mut triangle)?;
        rest.iter_mut().zip(self.stationarity()).for_each(|(entry, (k, _))| *entry = triangle[k]);
        self.program.jacobian(s, own)
    }
}
