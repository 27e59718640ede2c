use karush::nonlinear::Model;
use karush::{Limit, Status};

use crate::support::*;

#[test]
fn redundant_equations_solve_even_when_they_outnumber_the_variables() {
    let mut model = Model::new();
    let (x, y) = (model.variable(.., 2.0), model.variable(.., 0.5));
    model.minimize(x + y);
    for factor in [1.0, 2.0, -3.0] {
        model.equate(factor * (x.pow(2) + y.pow(2)), factor * 2.0);
    }
    model.equate((x.pow(2) + y.pow(2)).pow(2), 4.0);
    let solution = solve(&mut model);
    assert_optimum(&solution, -2.0);
    assert_close(&solution.x, &[-1.0, -1.0], 1e-6);
}

#[test]
fn equations_that_force_variables_onto_their_bounds_leave_modest_multipliers() {
    let mut model = Model::new();
    let x = [1.0; 3].map(|start| model.variable(0.0.., start));
    model.equate(x[0] + x[1], 0.0);
    model.minimize((x[2] - 2.0).pow(4) + (x[2] - 2.0).pow(2) + x[0].exp() - x[1] * x[2]);
    let solution = solve(&mut model);
    assert_optimum(&solution, 1.0);
    assert!(solution.y[0].abs() < 1e12, "{:?}", solution.y);
}

/// The example of Wächter and Biegler (2000), on which steps cut short by the bounds go nowhere.
#[test]
fn restoration_leaves_a_point_at_which_the_line_search_jams() {
    let mut model = Model::new();
    let (x, a, b) =
        (model.variable(.., -2.0), model.variable(0.0.., 3.0), model.variable(0.0.., 1.0));
    model.minimize(x);
    model.equate(x.pow(2) - a, 1.0);
    model.equate(x - b, 0.5);
    let solution = solve(&mut model);
    // The violation also has a local minimum at x = −1, so either answer is true.
    match solution.status {
        Status::LocallyInfeasible => assert_close(&solution.x[..1], &[-1.0], 1e-4),
        _ => assert_optimum(&solution, 1.0),
    }
}

#[test]
fn a_locally_infeasible_problem_names_the_rows_at_fault() {
    let mut model = Model::new();
    let (x, y, free) = (model.variable(.., 0.3), model.variable(.., 0.1), model.variable(.., 1.0));
    model.maximize(x * y - free.pow(2));
    model.constrain(free.exp(), ..=50.0);
    model.constrain(x.pow(2) + y.pow(2), ..=1.0);
    model.constrain(x + y, 3.0..);
    let solution = solve(&mut model);
    assert_eq!(solution.status, Status::LocallyInfeasible);
    let faults: Vec<_> = solution.conflicts.iter().map(|c| (c.limit, c.is_lower)).collect();
    assert_eq!(faults, [(Limit::Row(2), true)]);
    assert_close(&solution.x[..2], &[0.5_f64.sqrt(); 2], 1e-3);
}

#[test]
fn crossed_limits_are_infeasible() {
    let mut model = hs71();
    model.outline_mut().lower[2] = 6.0;
    let solution = solve(&mut model);
    assert_eq!(
        (solution.status, solution.conflicts[0].limit),
        (Status::Infeasible, Limit::Variable(2))
    );
}

#[test]
fn an_objective_without_a_floor_is_never_called_optimal() {
    let mut model = Model::new();
    let (x, y) = (model.variable(0.0.., 1.0), model.variable(.., 1.0));
    model.minimize(-x.pow(2) + y.pow(4));
    let solution = solve(&mut model);
    assert_eq!(solution.status, Status::NumericalFailure);
    assert!(solution.warnings[0].contains("unbounded"), "{:?}", solution.warnings);
}

#[test]
fn empty_and_trivial_shapes_are_ordinary() {
    assert_optimum(&solve(&mut Model::new()), 0.0);
    for (limit, status) in [(4.0, Status::Optimal), (3.0, Status::LocallyInfeasible)] {
        let mut fixed = Model::new();
        let x = fixed.variable(2.0..=2.0, 0.0);
        fixed.minimize(x.ln());
        fixed.constrain(x.pow(2), ..=limit);
        let solution = solve(&mut fixed);
        assert_eq!((solution.status, solution.x), (status, vec![2.0]));
    }
    let mut no_objective = Model::new();
    let (x, _unused) = (no_objective.variable(0.0.., 1.0), no_objective.variable(.., 7.0));
    no_objective.equate(x.pow(2), 2.0);
    no_objective.constrain(x.sin(), ..);
    no_objective.equate(0.0, 0.0);
    assert_close(&solve(&mut no_objective).x, &[2_f64.sqrt(), 7.0], 1e-7);
}

#[test]
fn the_units_of_the_objective_and_the_rows_do_not_matter() {
    for (cost, row) in [(1e8, 1.0), (1.0, 1e7), (1e6, 1e-3)] {
        let mut model = Model::new();
        let (x, y) = (model.variable(.., 0.5), model.variable(-1e19..=1e19, -0.2));
        model.minimize(cost * (x + 2.0 * y));
        model.constrain(row * (x.pow(2) + y.pow(2)), ..=5.0 * row);
        let solution = solve(&mut model);
        assert_eq!(solution.status, Status::Optimal);
        assert_close(&solution.x, &[-1.0, -2.0], 1e-5);
    }
}

#[test]
fn a_second_order_correction_keeps_whole_steps_on_a_circle() {
    let evaluations = |corrections| {
        let mut model = Model::new();
        let (x, y) = (model.variable(.., 0.3_f64.cos()), model.variable(.., 0.3_f64.sin()));
        model.minimize(2.0 * (x.pow(2) + y.pow(2) - 1.0) - x);
        model.equate(x.pow(2) + y.pow(2), 1.0);
        let settings = settings(|s| s.interior.corrections = corrections);
        let solution = karush::Solver::new(settings).solve_nonlinear(&mut model).unwrap();
        assert_optimum(&solution, -1.0);
        solution.iterations
    };
    assert!(evaluations(4) < evaluations(0));
}

#[test]
fn huge_multipliers_on_rows_that_are_barely_met_prove_nothing() {
    use karush_core::check::{Values, local_accuracy};
    let mut model = Model::new();
    let x = model.variable(.., 0.0);
    model.equate(x.sin(), 0.0);
    model.equate(x.sin(), 0.0);
    let mut evaluator = karush_core::nonlinear::Evaluator::new(&mut model).unwrap();
    let (mut values, tolerances) = (Values::default(), karush::Settings::default().tolerances());
    values.update(&mut evaluator, &[5e-9]).unwrap();
    let verdicts = [1.0, 1e7].map(|size| {
        let mut point = karush::Point { x: values.x.clone(), y: vec![size, -size], z: vec![0.0] };
        local_accuracy(&mut evaluator, &values, &mut point, tolerances).unwrap().is_optimal()
    });
    assert_eq!(verdicts, [true, false]);
}
