use karush::Status;
use karush::nonlinear::Model;

use crate::support::*;

#[test]
fn the_smaller_side_meets_the_tolerance_where_both_vanish() {
    // The product alone would leave both sides near its square root.
    let mut model = Model::new();
    let (x, y) = (model.variable(0.0.., 1.0), model.variable(.., 1.0));
    model.minimize(x.pow(2) + y.pow(2));
    model.complement(y, x);
    let solution = solve(&mut model);
    assert_optimum(&solution, 0.0);
    assert!(solution.x[0].min(solution.x[1]).abs() <= 1e-8, "{:?}", solution.x);
}

#[test]
fn one_side_gives_way_when_both_want_to_be_positive() {
    for sign in [1.0, -1.0] {
        let mut model = Model::new();
        let (x, y) = (model.variable(0.0.., 1.0), model.variable(.., 1.0));
        let cost = sign * ((x - 2.0).pow(2) + (y - 1.0).pow(2));
        if sign > 0.0 {
            model.minimize(cost)
        } else {
            model.maximize(cost)
        }
        model.complement(y, x);
        let solution = solve(&mut model);
        assert_optimum(&solution, sign);
        assert_close(&solution.x, &[2.0, 0.0], 1e-7);
    }
}

#[test]
fn a_variable_with_two_limits_is_clipped_by_its_row() {
    for (target, expected) in [(-3.0, 0.0), (0.4, 0.4), (5.0, 1.0)] {
        let mut model = Model::new();
        let (x, t) = (model.variable(0.0..=1.0, 0.5), model.variable(.., 0.0));
        model.minimize((t - target).pow(2));
        model.complement(x - t, x);
        let solution = solve(&mut model);
        assert_optimum(&solution, 0.0);
        assert_close(&solution.x, &[expected, target], 1e-6);
    }
}

#[test]
fn pairs_that_cannot_hold_are_never_called_optimal() {
    let mut model = Model::new();
    let (x, y) = (model.variable(0.0.., 1.0), model.variable(1.0.., 1.0));
    model.constrain(x, 1.0..);
    model.complement(y, x);
    let solution = solve(&mut model);
    assert_eq!(solution.status, Status::NumericalFailure);
    assert!(solution.accuracy.unwrap().primal.size > 0.9);
}
