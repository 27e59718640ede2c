//! What all three methods must do on problems with equations.

use karush::nonlinear::Model;
use karush::{Solver, Status};

use crate::problems::{classics, control, free, hs7, hs71};
use crate::{assert_optimal, settings, solve};

const METHODS: [&str; 3] = ["byrd-omojokun", "trust-cylinder", "feasible-interior"];

fn each(more: &str) -> [String; 3] {
    METHODS.map(|name| format!("algorithm = '{name}'\n{more}"))
}

#[test]
fn classic_problems_are_solved_with_and_without_second_derivatives() {
    for text in each("").iter().chain(&each("exact_hessian = false")) {
        for (name, mut model, optimum) in classics() {
            let solution = solve(&mut model, text);
            assert_optimal(&solution, optimum, &format!("{name}, {text}"));
            assert!(solution.statistics.evaluations.hessian == 0 || !text.contains("false"));
        }
    }
}

#[test]
fn projections_go_to_the_pair_that_is_named() {
    for (formulation, backend) in
        [("k1", "faer-cholesky"), ("k2", "pivoting-ldl"), ("k2", "faer-lu"), ("k1", "cg")]
    {
        for text in each(&format!("formulation = '{formulation}'\nbackend = '{backend}'")) {
            for (name, mut model, optimum) in classics() {
                let solution = solve(&mut model, &text);
                assert_optimal(&solution, optimum, &format!("{name}, {text}"));
                assert_eq!((&*solution.formulation, &*solution.backend), (formulation, backend));
            }
        }
    }
}

#[test]
fn dependent_rows_do_no_harm() {
    for text in each("") {
        // As many rows as variables, and still a circle to search.
        let (mut model, [a, b]) = free([2.0, 1.0]);
        model.minimize(3.0 * a + 4.0 * b);
        model.equate(a.pow(2) + b.pow(2), 1.0);
        model.equate(3.0 * a.pow(2) + 3.0 * b.pow(2), 3.0);
        assert_optimal(&solve(&mut model, &text), -5.0, &text);
    }
}

#[test]
fn a_problem_without_rows_is_solved() {
    for text in each("") {
        let (mut model, [a, b]) = free([-1.2, 1.0]);
        model.minimize(100.0 * (b - a.pow(2)).pow(2) + (1.0 - a).pow(2));
        assert_optimal(&solve(&mut model, &text), 0.0, &text);
    }
}

#[test]
fn a_step_to_where_the_objective_is_undefined_is_rejected() {
    for text in each("") {
        let (mut model, [a, b]) = free([30.0, 30.0]);
        model.minimize(a - a.ln() + b - b.ln());
        model.equate(a - b, 0.0);
        assert_optimal(&solve(&mut model, &text), 2.0, &text);
    }
}

#[test]
fn rows_that_cannot_hold_are_reported() {
    for text in each("") {
        let (mut model, [a, b]) = free([2.0, 1.0]);
        model.minimize(a + b);
        model.equate(a.pow(2) + b.pow(2), -1.0);
        assert_eq!(solve(&mut model, &text).status, Status::LocallyInfeasible, "{text}");
    }
}

#[test]
fn an_unbounded_problem_ends_with_the_reason() {
    for text in each("") {
        let (mut model, [a, b]) = free([0.0, 0.0]);
        model.minimize(a);
        model.equate(b, 1.0);
        let solution = solve(&mut model, &text);
        assert_eq!(solution.status, Status::NumericalFailure, "{text}");
        assert!(solution.warnings.concat().contains("unbounded"), "{:?}", solution.warnings);
    }
}

#[test]
fn limits_are_kept() {
    for text in each("max_iterations = 2") {
        let solution = solve(&mut hs7(), &text);
        assert_eq!((solution.status, solution.iterations), (Status::IterationLimit, 2));
    }
    for text in each("time_limit = 0.0") {
        assert_eq!(solve(&mut hs7(), &text).status, Status::TimeLimit);
    }
}

#[test]
fn inequalities_are_refused_by_the_methods_for_equations() {
    for (name, text) in METHODS.iter().zip(each("")).take(2) {
        let error = Solver::new(settings(&text)).solve_nonlinear(&mut hs71()).unwrap_err();
        let message = error.to_string();
        assert!(message.contains(name) && message.contains("feasible-interior"), "{message}");
    }
}

#[test]
fn ten_thousand_variables_keep_sparse_factors() {
    let model = || -> Model { control(5000, f64::INFINITY) };
    let optimum = solve(&mut model(), "algorithm = 'interior'").objective;
    for text in each("") {
        let solution = solve(&mut model(), &text);
        assert_optimal(&solution, optimum, &text);
        assert!((1..200_000).contains(&solution.statistics.linear.factor_entries));
    }
}
