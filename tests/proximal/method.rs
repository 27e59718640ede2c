//! `exact-penalty`, from the outside and through its observer.

use karush::nonlinear::{Expression, Model};
use karush::settings::exact_penalty::{InnerSolver, StopRule};
use karush::{Algorithm, Settings, Solution, Solver, Status};
use karush_algorithms::nonlinear::exact_penalty::{ExactPenalty, Record};

use crate::assert_close;
use crate::problems::{classics, model};

const SOLVERS: [InnerSolver; 3] = [InnerSolver::R2, InnerSolver::R2nBfgs, InnerSolver::R2nSr1];

fn settings(inner_solver: InnerSolver) -> Settings {
    let mut settings = Settings::default();
    settings.algorithm = Some(Algorithm::ExactPenalty);
    settings.exact_penalty.inner_solver = inner_solver;
    settings
}

fn solve(model: &mut Model, settings: Settings) -> Solution {
    Solver::new(settings).solve_model(model).unwrap()
}

fn watch(model: &mut Model, settings: Settings, observer: impl FnMut(Record)) -> Solution {
    Solver::new(settings)
        .solve_by(model, &mut ExactPenalty::default().with_observer(observer))
        .unwrap()
}

#[test]
fn the_penalty_grows_by_addition_until_it_is_exact() {
    for solver in SOLVERS {
        let mut problem = model([0.0], |[x]| (x * x * 0.5, vec![x - 1200.0]));
        let (mut penalties, mut ends) = (Vec::new(), Vec::new());
        let solution = watch(&mut problem, settings(solver), |at| {
            penalties.push(at.penalty);
            ends.extend(at.feasibility.map(|_| at.x[0]));
        });
        penalties.dedup();
        assert_eq!((solution.status, penalties), (Status::Optimal, vec![500.0, 1000.0, 1500.0]));
        assert_close(&ends[..2], &[500.0, 1000.0], 0.1);
        assert_close(&[solution.x[0], solution.y[0]], &[1200.0, 1200.0], 1e-8);
    }
}

#[test]
fn the_tolerance_shrinks_just_when_the_penalty_stays() {
    let mut problem = model([0.0, 1.0], |[x, y]| (x * x * 0.5 + y.pow(4), vec![x - 700.0]));
    let mut ends = Vec::new();
    watch(&mut problem, settings(InnerSolver::R2), |at| {
        ends.extend(at.feasibility.map(|theta| (at.penalty, at.tolerance, theta)));
    });
    assert!(ends.len() >= 3 && ends[1].0 == 1000.0 && ends[2].0 == 1000.0, "{ends:?}");
    for (&(penalty, tolerance, theta), next) in ends.iter().zip(&ends[1..]) {
        let expected = match theta.sqrt() > tolerance {
            true => (penalty + 500.0, tolerance),
            false => (penalty, tolerance * 0.1),
        };
        assert_eq!((next.0, next.1), expected);
    }
}

#[test]
fn every_inner_solver_descends_to_the_classic_optima_without_a_hessian() {
    for solver in SOLVERS {
        for (name, mut problem, optimum, _) in classics() {
            let mut last = (0.0, 0.0);
            let solution = watch(&mut problem, settings(solver), |at| {
                assert!(at.penalty != last.0 || at.value <= last.1 + 1e-10, "{name} {solver:?}");
                last = (at.penalty, at.value);
            });
            assert_eq!(solution.status, Status::Optimal, "{name} {solver:?}");
            assert_close(&[solution.objective], &[optimum], 1e-5);
            let counts = solution.statistics.evaluations;
            assert_eq!(counts.hessian + counts.hessian_products, 0);
        }
    }
}

#[test]
fn r2_needs_the_evaluations_of_an_independent_implementation() {
    let (mut found, mut expected) = (Vec::new(), Vec::new());
    for (name, mut problem, _, evaluations) in classics() {
        let mut settings = settings(InnerSolver::R2);
        (settings.tol_abs, settings.scaling) = (1e-3, false);
        settings.exact_penalty.stop = StopRule::Residuals;
        let solution = watch(&mut problem, settings, |at| assert_eq!(at.penalty, 500.0, "{name}"));
        assert_eq!(solution.status, Status::Optimal, "{name}");
        found.push(solution.statistics.evaluations.objective as f64);
        expected.push(evaluations as f64);
    }
    println!("evaluations of f: {found:?}");
    assert_close(&found, &expected, 1.0);
}

#[test]
fn the_stop_test_of_the_theory_ends_at_an_outer_iterate() {
    let (_, mut problem, optimum, _) = classics().swap_remove(0);
    let (mut settings, mut last) = (settings(InnerSolver::R2), (1.0, None));
    (settings.tol_abs, settings.exact_penalty.stop) = (2e-3, StopRule::Measures);
    let solution = watch(&mut problem, settings, |at| last = (at.tolerance, at.feasibility));
    assert!(last.0 <= 2e-3 && last.1.unwrap().sqrt() <= 2e-3, "{last:?}");
    assert_close(&[solution.objective], &[optimum], 1e-3);
}

#[test]
fn quasi_newton_steps_pay_on_an_ill_conditioned_objective() {
    let [first_order, bfgs, sr1] = SOLVERS.map(|solver| {
        let mut problem = model([1.0; 3], |[x, y, z]| {
            (x * x * 0.1 + y * y * 40.0 + z * z * 0.2, vec![x + y + z - 1.0])
        });
        let solution = solve(&mut problem, settings(solver));
        assert_eq!(solution.status, Status::Optimal, "{solver:?}");
        solution.iterations
    });
    assert!(3 * bfgs.max(sr1) < first_order, "{first_order} {bfgs} {sr1}");
}

#[test]
fn a_stationary_violation_is_locally_infeasible() {
    for solver in SOLVERS {
        let mut problem =
            model([1.0, -2.0], |[x, y]| ((x * x + y * y) * 0.5, vec![x * x + y * y + 1.0]));
        let solution = watch(&mut problem, settings(solver), |at| assert_eq!(at.penalty, 500.0));
        assert_eq!(solution.status, Status::LocallyInfeasible, "{solver:?}");
        assert_close(&solution.x, &[0.0, 0.0], 1e-6);

        // Here the objective pulls away from the least violation, whatever the penalty.
        let mut problem =
            model([3.0, 0.0], |[x, y]| (x * x + y * y, vec![x + y - 1.0, x + y - 2.0]));
        let solution = solve(&mut problem, settings(solver));
        assert_eq!(solution.status, Status::LocallyInfeasible, "{solver:?}");
        assert_close(&solution.x, &[0.75, 0.75], 1e-2);
    }
}

#[test]
fn rounding_does_not_hide_a_local_minimum_of_the_violation() {
    // From Himmelblau (1972).
    let mut problem = model([1.0, 1.0], |[x, y]| {
        let ellipse = (x * x + y * y) * 49.0 + x * 84.0 + y * 2324.0 - 681.0;
        (0.0.into(), vec![x * x + y * 12.0 - 1.0, ellipse])
    });
    let solution = solve(&mut problem, settings(InnerSolver::R2nBfgs));
    assert_eq!(solution.status, Status::LocallyInfeasible);
    assert!(solution.iterations < 1000, "{}", solution.iterations);
}

#[test]
fn dependent_rows_are_solved_with_any_backend() {
    for backend in ["faer-ldl", "faer-cholesky", "pivoting-ldl", "faer-lu", "dense", "minres"] {
        let mut problem = model([0.5, -2.0], |[x, y]| {
            let circle = || x * x + y * y - 2.0;
            (x + y, vec![circle(), circle() * 3.0, circle() * (x * x + 1.0)])
        });
        let mut settings = settings(InnerSolver::R2nBfgs);
        settings.backend = Some(backend.into());
        settings.exact_penalty.first_penalty = 5.0;
        let solution = solve(&mut problem, settings);
        assert_eq!((solution.status, &*solution.backend), (Status::Optimal, backend));
        assert_close(&solution.x, &[-1.0, -1.0], 1e-5);
        assert!(solution.statistics.linear.factorizations > 0);
    }
}

#[test]
fn a_point_outside_the_domain_is_rejected() {
    for solver in SOLVERS {
        let mut problem = model([1.0], |[x]| (x * 50.0 - x.ln(), Vec::new()));
        let solution = solve(&mut problem, settings(solver));
        assert_eq!(solution.status, Status::Optimal, "{solver:?}");
        assert_close(&solution.x, &[0.02], 1e-7);
    }
}

#[test]
fn an_unbounded_problem_ends_with_the_reason() {
    let mut problem = model([1.0, 1.0], |[x, y]| (-(x * x), vec![y - 1.0]));
    let solution = solve(&mut problem, settings(InnerSolver::R2));
    assert_eq!(solution.status, Status::NumericalFailure);
    assert!(solution.warnings.concat().contains("diverge"), "{:?}", solution.warnings);
}

#[test]
fn linear_rows_in_thousands_of_variables_are_factored_once() {
    let mut problem = Model::new();
    let x: Vec<_> = (0..2000).map(|_| problem.variable(.., 1.0)).collect();
    problem.minimize(x.iter().map(|x| x.pow(2)).sum::<Expression>());
    for pair in x.chunks(2) {
        problem.equate(pair[0] + pair[1] * 2.0, 2.5);
    }
    let solution = solve(&mut problem, settings(InnerSolver::R2nBfgs));
    assert_eq!((solution.status, solution.statistics.linear.factorizations), (Status::Optimal, 1));
    assert_close(&solution.x[..2], &[0.5, 1.0], 1e-6);
}

#[test]
fn inequalities_and_bad_settings_are_refused_by_name() {
    let mut problem = model([1.0], |[x]| (x.pow(4), Vec::new()));
    let mut bad = settings(InnerSolver::R2);
    bad.exact_penalty.tolerance_factor = 1.0;
    let error = Solver::new(bad).solve_model(&mut problem).unwrap_err().to_string();
    assert!(error.contains("exact_penalty.tolerance_factor"), "{error}");

    let y = problem.variable(.., 0.0);
    problem.at_most(y * y, 1.0);
    let error = Solver::new(settings(InnerSolver::R2)).solve_model(&mut problem).unwrap_err();
    let error = error.to_string();
    assert!(error.contains("exact-penalty cannot") && error.contains("interior"), "{error}");
}
