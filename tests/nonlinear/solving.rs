use karush::nonlinear::{Expression, Model};
use karush::settings::interior::BarrierUpdate;
use karush::{Algorithm, Error, QuadraticProgram, Solver, Start, Status, Stored};

use crate::support::*;

#[test]
fn hs71_has_its_published_solution_and_multipliers() {
    let solution = solve(&mut hs71());
    assert_optimum(&solution, HS71);
    assert_close(&solution.x, &[1.0, 4.7429996, 3.8211500, 1.3794083], 1e-6);
    assert_close(&solution.y, &[0.5522937, -0.1614686], 1e-6);
    assert_close(&solution.z, &[1.0878712, 0.0, 0.0, 0.0], 1e-6);
    assert!(!solution.is_global() && solution.iterations <= 10);
    assert_eq!((solution.algorithm, &*solution.formulation), (Algorithm::Interior, "k2"));
}

#[test]
fn each_multiplier_is_the_rate_at_which_the_optimum_follows_its_limit_in_both_senses() {
    for sign in [1.0, -1.0] {
        let solved = |limits: [f64; 5]| {
            let mut model = Model::new();
            let fixed = model.variable(limits[4]..=limits[4], 0.0);
            let (a, b) = (model.variable(limits[3].., 2.0), model.variable(.., 0.0));
            let (c, d) = (model.variable(.., 0.5), model.variable(.., 1.0));
            model.constrain(b.exp(), limits[0]..);
            model.constrain(c.pow(2), -5.0..=limits[1]);
            model.equate(d.pow(3) + fixed, limits[2]);
            let cost = sign * (a.pow(4) + b.pow(2) + (c - 3.0).pow(2) + d * fixed);
            if sign > 0.0 {
                model.minimize(cost)
            } else {
                model.maximize(cost)
            }
            solve(&mut model)
        };
        let limits = [2.0, 1.0, 9.0, 1.0, 1.0];
        let base = solved(limits);
        for (index, multiplier) in
            [base.y[0], base.y[1], base.y[2], base.z[1], base.z[0]].into_iter().enumerate()
        {
            let mut moved = limits;
            moved[index] += 1e-4;
            assert_close(&[(solved(moved).objective - base.objective) / 1e-4], &[multiplier], 2e-3);
            assert!(multiplier.abs() > 0.05);
        }
    }
}

#[test]
fn both_barrier_updates_and_both_hessians_reach_the_same_optimum() {
    let expected = solve(&mut pendulum(20)).objective;
    for (barrier, exact) in [(BarrierUpdate::Monotone, true), (BarrierUpdate::Adaptive, false)] {
        let settings = settings(|s| (s.interior.barrier, s.exact_hessian) = (barrier, exact));
        for (mut model, optimum) in [(hs71(), HS71), (pendulum(20), expected)] {
            let solution = Solver::new(settings.clone()).solve_nonlinear(&mut model).unwrap();
            assert_optimum(&solution, optimum);
            assert_eq!(solution.statistics.evaluations.hessian > 0, exact);
        }
    }
}

#[test]
fn a_warm_start_saves_iterations_after_a_small_change() {
    let mut model = pendulum(40);
    let first = solve(&mut model);
    model.outline_mut().upper[2] = 1.49;
    let cold = solve(&mut model);
    let outline = model.outline_mut();
    (outline.start, outline.start_y, outline.start_z) = (first.x, first.y, first.z);
    let warm = Solver::new(settings(|s| s.warm_start = true)).solve_nonlinear(&mut model).unwrap();
    assert_optimum(&warm, cold.objective);
    assert_eq!(warm.start, Start::Warm);
    assert!(2 * warm.iterations <= cold.iterations, "{} and {}", warm.iterations, cold.iterations);
}

#[test]
fn a_convex_quadratic_model_goes_to_the_convex_solver_and_a_nonconvex_one_does_not() {
    for (curvature, algorithm, optimum) in
        [(1.0, Algorithm::Gondzio, -0.25), (-1.0, Algorithm::Interior, -6.0)]
    {
        let mut model = Model::new();
        let x = model.variable(0.0..=2.0, 1.0);
        model.minimize(curvature * x.pow(2) - x);
        let solution = Solver::new(settings(|_| ())).solve_model(&mut model).unwrap();
        assert_optimum(&solution, optimum);
        assert_eq!((solution.algorithm, solution.is_global()), (algorithm, curvature > 0.0));
    }
}

#[test]
fn a_nonconvex_quadratic_program_is_solved_only_on_request() {
    let problem = QuadraticProgram::builder(2)
        .quadratic(Stored::Upper, [(0, 1, 1.0)])
        .linear([0.1, 0.0])
        .bounds([-1.0, -1.0], [1.0, 1.0])
        .build()
        .unwrap();
    let refusal = karush::solve(&problem, &settings(|_| ())).unwrap_err();
    assert!(refusal.to_string().contains("algorithm interior"), "{refusal}");
    let local =
        karush::solve(&problem, &settings(|s| s.algorithm = Some(Algorithm::Interior))).unwrap();
    assert_close(&[local.x[0] * local.x[1]], &[-1.0], 1e-6);
    assert!(local.status == Status::Optimal && !local.is_global());
}

#[test]
fn a_method_of_another_family_and_an_integer_variable_are_refused() {
    let mut solver = Solver::new(settings(|s| s.algorithm = Some(Algorithm::Mehrotra)));
    assert!(matches!(solver.solve_model(&mut hs71()), Err(Error::Family { .. })));
    let mut model = Model::new();
    let x = model.variable(0.0..=3.0, 1.0);
    model.minimize(Expression::from(x).sin());
    model.make_integer(x);
    let mut solver = Solver::new(settings(|_| ()));
    for outcome in [solver.solve_model(&mut model), solver.solve_nonlinear(&mut model)] {
        assert!(matches!(outcome, Err(Error::Discrete { .. })));
    }
}

#[test]
fn results_repeat_exactly() {
    let [first, second] = [(); 2].map(|()| solve(&mut pendulum(200)));
    assert_eq!(first.status, Status::Optimal);
    assert_eq!((first.x, first.y, first.iterations), (second.x, second.y, second.iterations));
}
