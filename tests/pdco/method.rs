//! That the method is the paper's.

use std::ops::ControlFlow;
use std::sync::mpsc;

use karush::{Iteration, QuadraticProgram, Settings, Solution, Solver, Status};

use crate::planted::{Recipe, planted};
use crate::{FORMULATIONS, INFINITY, assert_near, regularized, settings};

fn watch(problem: &QuadraticProgram, settings: Settings) -> (Solution, Vec<Iteration>) {
    let (sender, receiver) = mpsc::channel();
    let solver = Solver::new(settings).with_monitor(move |iteration: &Iteration| {
        sender.send(*iteration).unwrap();
        ControlFlow::Continue(())
    });
    (solver.solve_once(problem).unwrap(), receiver.iter().collect())
}

/// Minimize 3x + ½(δ1 x)² for x ≥ 0, where a Newton step is two lines of algebra.
#[test]
fn the_start_the_steps_and_mu_are_the_papers() {
    let problem = QuadraticProgram::builder(1).linear([3.0]).bounds([0.0], [INFINITY]);
    let (solution, iterations) = watch(&problem.build().unwrap(), regularized(2.0, 1.0));
    assert_eq!(solution.status, Status::Optimal);
    assert!(iterations.len() > 5);

    // β = 1 and ζ = 3, so the scaled cost is 1, δ1² is 4/3 and μ₀ is 3.
    let (mut x, mut z, mut mu, curvature) = (1.0_f64, 1.0_f64, 3.0_f64, 4.0 / 3.0);
    for iteration in &iterations[1..] {
        let (dual, centring) = (1.0 + curvature * x - z, mu - x * z);
        let step_x = (centring / x - dual) / (curvature + z / x);
        let step_z = (centring - z * step_x) / x;
        let alpha = (0.99 / (-step_x / x).max(-step_z / z).max(0.0)).min(1.0);
        (x, z) = (x + alpha * step_x, z + alpha * step_z);
        let found =
            [iteration.step.primal, iteration.step.dual, iteration.complementarity / (x * z)];
        assert_near(&found, &[alpha, alpha, 1.0], 1e-9);

        let residual = (1.0 + curvature * x - z).abs().max((mu - x * z).abs());
        mu = ((1.0 - alpha.min(0.99)) * mu).max(mu.min(0.1 * residual));
    }
}

#[test]
fn mu_stops_at_its_floor() {
    let problem = QuadraticProgram::builder(1).linear([3.0]).bounds([0.0], [INFINITY]);
    let mut settings = regularized(1e-2, 1e-2);
    settings.pdco.least_mu = 1e-3;
    let (solution, iterations) = watch(&problem.build().unwrap(), settings);
    assert_eq!(solution.status, Status::NumericalFailure);
    assert_near(&[iterations.last().unwrap().complementarity], &[1e-3], 1e-12);
}

#[test]
fn an_iteration_is_one_factorization_and_one_solve_on_every_formulation() {
    for seed in 0..20 {
        let (problem, _) = planted(seed, Recipe::new(Status::Optimal));
        let counts = FORMULATIONS.map(|formulation| {
            let mut settings = regularized(0.1, 0.1);
            settings.formulation = Some(formulation.into());
            let (solution, iterations) = watch(&problem, settings);
            assert_eq!(solution.status, Status::Optimal, "seed {seed}, {formulation}");
            for Iteration { number, work, correctors, .. } in iterations {
                let counts = (work.factorizations, work.solves - work.refinements, correctors);
                assert_eq!(counts, (number, number, 0));
            }
            solution.iterations
        });
        assert_eq!(counts, [counts[0]; 6], "seed {seed}");
    }
}

#[test]
fn the_users_own_problem_takes_one_solve_a_step_too() {
    let (problem, _) = planted(3, Recipe::new(Status::Optimal));
    let (_, iterations) = watch(&problem, settings(|s| s.presolve = false));
    assert!(iterations.len() > 5);
    for pair in iterations[1..].windows(2) {
        let [before, after] = [0, 1].map(|k| pair[k].work.solves - pair[k].work.refinements);
        assert_eq!((after - before, pair[1].step.primal), (1, pair[1].step.dual));
    }
}

#[test]
fn a_limit_or_a_cancel_flag_returns_a_point() {
    let (problem, _) = planted(3, Recipe::new(Status::Optimal));
    let mut solver = Solver::new(regularized(0.1, 0.1));
    solver.settings_mut().max_iterations = Some(2);
    let limited = solver.solve(&problem).unwrap();
    solver.cancel_flag().cancel();
    let cancelled = solver.solve(&problem).unwrap();
    assert_eq!((limited.status, limited.iterations), (Status::IterationLimit, 2));
    assert_eq!((cancelled.status, cancelled.iterations), (Status::Interrupted, 0));
    for solution in [limited, cancelled] {
        assert_eq!(solution.x.len(), problem.variable_count());
        assert!(solution.objective.is_finite() && solution.regularized.is_some());
    }
}
