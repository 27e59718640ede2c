//! Finding out why a problem has no solution.

use karush::{Limit, QuadraticProgram, QuadraticProgramBuilder, Settings, Status, Stored};

use crate::support::{INFINITY, assert_near, expect};

/// x₀ − x₁ ≥ gap, x₁ ≥ x₂ and x₂ ≥ x₀, with an objective that gains as all three grow.
fn cycle(gap: f64) -> QuadraticProgramBuilder {
    let a = [(0, 0, 1.0), (0, 1, -1.0), (1, 1, 1.0), (1, 2, -1.0), (2, 2, 1.0), (2, 0, -1.0)];
    let builder = QuadraticProgram::builder(3).linear([-1.0, 0.0, 0.0]);
    builder.constraints(a, [gap, 0.0, 0.0], [INFINITY; 3])
}

#[test]
fn an_infeasible_problem_with_an_improving_ray_is_infeasible() {
    for gap in [1.0, 1e-3, 1e-6] {
        for solution in expect(&cycle(gap).build().unwrap(), Status::Infeasible) {
            assert_near(&solution.y, &[1.0; 3]);
            assert_eq!(solution.objective, INFINITY);
        }
    }
    for solution in expect(&cycle(0.0).build().unwrap(), Status::Unbounded) {
        assert_near(&solution.x, &[1.0; 3]);
        assert_eq!(solution.objective, -INFINITY);
    }
}

#[test]
fn huge_variables_do_not_excuse_a_violated_row() {
    for far in [1e9, 1e11] {
        let problem = cycle(1.0).bounds([far / 2.0; 3], [far; 3]).build().unwrap();
        expect(&problem, Status::Infeasible);
    }
}

#[test]
fn the_conflict_names_only_the_limits_that_matter() {
    // 6a + 2b + c ≤ 240 and b + c ≥ 80 with a ≥ 20 and c ≤ 30, beside a row that is easily met.
    let a =
        [(0, 0, 6.0), (0, 1, 2.0), (0, 2, 1.0), (1, 1, 1.0), (1, 2, 1.0), (2, 0, 3.0), (2, 1, 1.0)];
    let problem = QuadraticProgram::builder(3)
        .linear([-90.0, -35.0, -15.0])
        .constraints(a, [-INFINITY, 80.0, -INFINITY], [240.0, INFINITY, 900.0])
        .bounds([20.0, 0.0, 0.0], [INFINITY, INFINITY, 30.0]);
    for solution in expect(&problem.build().unwrap(), Status::Infeasible) {
        let named: Vec<_> = solution.conflicts.iter().map(|c| (c.limit, c.value)).collect();
        let rows = [(Limit::Row(1), 80.0), (Limit::Row(0), 240.0)];
        assert_eq!(
            named,
            [rows, [(Limit::Variable(0), 20.0), (Limit::Variable(2), 30.0)]].concat()
        );
    }
}

#[test]
fn crossed_limits_are_named_without_a_certificate() {
    let problem = QuadraticProgram::builder(2).bounds([0.0, 2.0], [1.0, 1.0]).build().unwrap();
    let solution = karush::solve(&problem, &Settings::default()).unwrap();
    assert_eq!((solution.status, solution.y.len()), (Status::Infeasible, 0));
    let named: Vec<_> = solution.conflicts.iter().map(|c| (c.limit, c.is_lower)).collect();
    assert_eq!(named, [(Limit::Variable(1), true), (Limit::Variable(1), false)]);
}

#[test]
fn a_singular_objective_is_unbounded_only_if_it_slopes_where_it_is_flat() {
    let valley = || {
        let q = [(0, 0, 1.0), (0, 1, -1.0), (1, 1, 1.0)];
        QuadraticProgram::builder(2).quadratic(Stored::Upper, q)
    };
    for builder in [valley(), valley().bounds([0.0; 2], [INFINITY; 2])] {
        expect(&builder.clone().linear([1.0, -1.0]).build().unwrap(), Status::Optimal);
        for solution in expect(&builder.linear([1.0, -1.001]).build().unwrap(), Status::Unbounded) {
            assert_near(&solution.x, &[1.0, 1.0]);
        }
    }
}

#[test]
fn equations_alone_can_be_redundant_inconsistent_or_unbounded() {
    // The last row is the sum of the others, and (1, −1, 1) changes none.
    let rows = [[1.0, 1.0, 0.0], [0.0, 1.0, 1.0], [1.0, 2.0, 1.0]];
    let a = karush::nalgebra::Matrix3::from_fn(|i, j| rows[i][j]);
    for (last_side, last_cost, status) in [
        (2.0, 1.0, Status::Optimal),
        (2.01, 1.0, Status::Infeasible),
        (2.0, 1.01, Status::Unbounded),
    ] {
        let sides = [1.0, 1.0, last_side];
        let builder = QuadraticProgram::builder(3).linear([1.0, 2.0, last_cost]);
        expect(&builder.constraints(&a, sides, sides).build().unwrap(), status);
    }
}
