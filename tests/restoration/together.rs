//! What holds for all three methods.

use karush::nonlinear::Model;

use karush::{Algorithm, Settings, Solution, Solver, Status};

use crate::{assert_near, problems};

const METHODS: [Algorithm; 3] =
    [Algorithm::MeritFilterSqp, Algorithm::InexactRestoration, Algorithm::MeritRestoration];

fn solve(model: &mut Model, algorithm: Algorithm, change: impl Fn(&mut Settings)) -> Solution {
    let mut settings = Settings::default();
    settings.algorithm = Some(algorithm);
    change(&mut settings);
    Solver::new(settings).solve_model(model).unwrap()
}

#[test]
fn known_optima_are_found_with_any_backend_that_gives_the_inertia() {
    for (algorithm, backend) in METHODS.iter().flat_map(|&a| [(a, "pivoting-ldl"), (a, "dense")]) {
        for (mut model, optimum) in problems::all() {
            let solution = solve(&mut model, algorithm, |s| s.backend = Some(backend.into()));
            assert_eq!(solution.status, Status::Optimal, "{algorithm:?} at {optimum}");
            assert_eq!((solution.algorithm, &*solution.backend), (algorithm, backend));
            assert_near(&[solution.objective], &[optimum], 1e-6);
        }
    }
}

#[test]
fn a_row_that_cannot_vanish_is_reported_at_its_least_violation() {
    for algorithm in METHODS {
        let mut model = Model::new();
        let x = model.variable(.., 3.0);
        model.minimize(x);
        model.equate(x * x, -1.0);
        let solution = solve(&mut model, algorithm, |_| ());
        assert_eq!(solution.status, Status::LocallyInfeasible, "{algorithm:?}");
        assert_near(&solution.x, &[0.0], 1e-3);
    }
}

#[test]
fn an_unbounded_problem_is_never_called_solved() {
    for algorithm in METHODS {
        let mut model = Model::new();
        let [a, b] = [1.0, 1.0].map(|start| model.variable(.., start));
        model.minimize(-a * b);
        model.equate(a - b, 0.0);
        let solution = solve(&mut model, algorithm, |_| ());
        assert_eq!(solution.status, Status::NumericalFailure, "{algorithm:?}");
        assert!(solution.warnings[0].contains("unbounded"), "{:?}", solution.warnings);
    }
}

#[test]
fn hundreds_of_bounds_are_met_with_few_factorizations_and_one_analysis_per_pattern() {
    let reference = solve(&mut problems::control(1000), Algorithm::Interior, |_| ());
    for algorithm in METHODS {
        let solution = solve(&mut problems::control(1000), algorithm, |_| ());
        assert_eq!(solution.status, Status::Optimal, "{algorithm:?}");
        assert_near(&[solution.objective], &[reference.objective], 1e-5);
        assert!(solution.x.iter().filter(|&&x| x == -0.2).count() > 400);
        let work = solution.statistics.linear;
        assert!(work.analyses <= 2 && work.factorizations < 200, "{algorithm:?}: {work:?}");
    }
}
