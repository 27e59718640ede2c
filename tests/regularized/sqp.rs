use karush::nonlinear::{
    Derivative, EvaluationError, Expression, Model, NonlinearProblem, Outline, Structure, Variable,
};
use karush::{Algorithm, Settings, Solution, Solver, Status};

use crate::assert_near;

fn settings() -> Settings {
    let mut settings = Settings::default();
    settings.algorithm = Some(Algorithm::RegularizedSqp);
    settings
}

#[track_caller]
fn solved(problem: &mut dyn NonlinearProblem) -> Solution {
    let solution = Solver::new(settings()).solve_nonlinear(problem).unwrap();
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.warnings);
    println!("{} iterations, {:?}", solution.iterations, solution.statistics.evaluations);
    solution
}

/// Adds the row c = 0, and if asked c = c² too, whose gradient is parallel to it everywhere.
fn equate(model: &mut Model, row: Expression, is_degenerate: bool) {
    model.equate(&row, 0.0);
    if is_degenerate {
        model.equate(&row, row.pow(2));
    }
}

/// Problem 26 of Hock and Schittkowski.
fn hs26(is_degenerate: bool) -> Model {
    let mut model = Model::new();
    let x = [-2.6, 2.0, 2.0].map(|start| model.variable(.., start));
    model.minimize((x[0] - x[1]).pow(2) + (x[1] - x[2]).pow(4));
    equate(&mut model, (1.0 + x[1].pow(2)) * x[0] + x[2].pow(4) - 3.0, is_degenerate);
    model
}

/// Their problem 39.
fn hs39(is_degenerate: bool) -> Model {
    let mut model = Model::new();
    let x = [2.0; 4].map(|start| model.variable(.., start));
    model.minimize(-x[0]);
    model.equate(x[0].pow(2) - x[1] - x[3].pow(2), 0.0);
    equate(&mut model, x[1] - x[0].pow(3) - x[2].pow(2), is_degenerate);
    model
}

/// Steers a decaying state to zero at the least cost, with this much of a sine in its dynamics.
fn control(steps: usize, sine: f64) -> Model {
    let (mut model, mut state, mut cost) = (Model::new(), Expression::from(1.0), Vec::new());
    for _ in 0..steps {
        let (next, push) = (model.variable(.., 0.0), model.variable(.., 0.0));
        let drift = if sine == 0.0 { 0.5 * &state } else { 0.5 * &state + sine * state.sin() };
        model.equate(next, drift + push + 0.1);
        cost.push(next.pow(2) + push.pow(2));
        state = next.into();
    }
    model.minimize(cost.into_iter().sum::<Expression>());
    model
}

/// Thomson's problem: charges on a sphere, at the least energy.
fn charges(count: usize) -> Model {
    let (mut model, mut random) = (Model::new(), fastrand::Rng::with_seed(5));
    let mut place = || [(); 3].map(|()| model.variable(.., 2.0 * random.f64() - 1.0));
    let points: Vec<[Variable; 3]> = (0..count).map(|_| place()).collect();
    let mut energy = Expression::from(0.0);
    for (i, a) in points.iter().enumerate() {
        model.equate(a.iter().map(|x| x.pow(2)).sum::<Expression>(), 1.0);
        for b in &points[..i] {
            energy += (0..3).map(|k| (a[k] - b[k]).pow(2)).sum::<Expression>().pow(-0.5);
        }
    }
    model.minimize(energy);
    model
}

type Place = (usize, usize);

/// A model that shows nothing of its derivatives but ∇f, Jv and Jᵀu.
struct ByProducts(Model, Vec<Place>);

impl ByProducts {
    fn new(mut model: Model) -> Self {
        let places = model.structure().jacobian.places().to_vec();
        Self(model, places)
    }

    fn entries(&mut self, x: &[f64]) -> Result<Vec<(Place, f64)>, EvaluationError> {
        let mut entries = vec![0.0; self.1.len()];
        self.0.jacobian(x, &mut entries)?;
        Ok(self.1.iter().copied().zip(entries).collect())
    }
}

type Done = Result<(), EvaluationError>;

impl NonlinearProblem for ByProducts {
    fn outline(&self) -> &Outline {
        self.0.outline()
    }

    fn structure(&mut self) -> Structure {
        Structure::new(Derivative::Products, Derivative::Absent)
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        self.0.objective(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Done {
        self.0.gradient(x, gradient)
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Done {
        self.0.constraints(x, values)
    }

    fn jacobian_product(&mut self, x: &[f64], vector: &[f64], product: &mut [f64]) -> Done {
        product.fill(0.0);
        self.entries(x)?.into_iter().for_each(|((i, j), entry)| product[i] += entry * vector[j]);
        Ok(())
    }

    fn jacobian_transpose_product(&mut self, x: &[f64], y: &[f64], product: &mut [f64]) -> Done {
        product.fill(0.0);
        self.entries(x)?.into_iter().for_each(|((i, j), entry)| product[j] += entry * y[i]);
        Ok(())
    }
}

#[test]
fn dependent_rows_leave_the_solution_and_bounded_multipliers() {
    for is_degenerate in [false, true] {
        let solution = solved(&mut hs26(is_degenerate));
        assert_near(solution.objective, 0.0, 1e-9);
        assert!(solution.iterations <= 50);
        assert!(solution.y.iter().all(|y| y.abs() < 100.0));

        let solution = solved(&mut hs39(is_degenerate));
        assert_near(solution.objective, -1.0, 1e-7);
        assert_near(solution.y[0], 1.0, 1e-5);
        assert_near(solution.y[1..].iter().sum(), 1.0, 1e-5);
        assert!(solution.iterations <= 50);
        assert!(solution.y.iter().all(|y| y.abs() < 100.0));
    }
}

#[test]
fn the_rules_without_safeguards_converge_too() {
    let mut settings = settings();
    settings.regularized_sqp.safeguards = false;
    let solution = Solver::new(settings).solve_nonlinear(&mut hs39(true)).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert_near(solution.objective, -1.0, 1e-7);
}

#[test]
fn the_trial_step_solves_a_quadratic_program() {
    let solution = solved(&mut control(50, 0.0));
    assert_eq!((solution.iterations, solution.statistics.evaluations.hessian), (1, 1));
}

#[test]
fn ten_thousand_variables_keep_sparse_factors() {
    assert!(solved(&mut control(5000, 0.3)).statistics.linear.factor_entries < 200_000);
}

#[test]
fn products_alone_find_the_same_optimum_with_no_factorization() {
    for model in [|| control(500, 0.3), || charges(12), || hs39(true)] {
        let (direct, free) = (solved(&mut model()), solved(&mut ByProducts::new(model())));
        assert_near(free.objective, direct.objective, 1e-6);
        let (work, calls) = (free.statistics.linear, free.statistics.evaluations);
        assert_eq!((work.factorizations, calls.jacobian, calls.hessian), (0, 0, 0));
        assert!((1..10_000).contains(&calls.jacobian_products));
    }
}

#[test]
fn rows_that_cannot_hold_are_reported_by_both_variants() {
    for is_exact in [true, false] {
        let (mut model, mut settings) = (Model::new(), settings());
        let x = [1.0, 2.0].map(|start| model.variable(.., start));
        model.minimize((x[0] - 1.0).pow(2) + x[1].pow(2));
        model.equate(x[0].pow(2) + 1.0, 0.0);
        settings.exact_hessian = is_exact;
        let solution = Solver::new(settings).solve_nonlinear(&mut model).unwrap();
        assert_eq!(solution.status, Status::LocallyInfeasible, "{is_exact} {solution:?}");
    }
}

#[test]
fn a_step_out_of_the_domain_is_shortened() {
    let mut model = Model::new();
    let x = [10.0, 10.0].map(|start| model.variable(.., start));
    model.minimize(x[0] - x[1].ln());
    model.equate(x[0], x[1]);
    assert_near(solved(&mut model).x[0], 1.0, 1e-6);
}

#[test]
fn a_penalty_too_weak_for_the_objective_is_stiffened() {
    let mut model = Model::new();
    let x = model.variable(.., 3.0);
    model.minimize(-100.0 * x.pow(4));
    model.equate(x + 0.5 * x.sin(), 1.0 + 0.5 * 1.0_f64.sin());
    assert_near(solved(&mut model).x[0], 1.0, 1e-6);
}

/// Problem 1 of Boggs and Tolle, whose Lagrangian is concave on the way to the solution.
#[test]
fn a_run_of_concave_pairs_does_not_halt_the_steps() {
    let mut model = Model::new();
    let x = [0.08, 0.06].map(|start| model.variable(.., start));
    let circle = x[0].pow(2) + x[1].pow(2) - 1.0;
    model.minimize(100.0 * &circle - x[0]);
    model.equate(circle, 0.0);
    assert_near(solved(&mut ByProducts::new(model)).x[0], 1.0, 1e-6);
}

#[test]
fn a_bound_is_refused_by_name() {
    let mut model = hs26(false);
    model.variable(0.0.., 1.0);
    let message = Solver::new(settings()).solve_nonlinear(&mut model).unwrap_err().to_string();
    assert!(message.contains("regularized-sqp") && message.contains("interior"), "{message}");
}
