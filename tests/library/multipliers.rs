//! Reading multipliers: each is the rate at which the optimum changes with its limit.

use karush::{QuadraticProgram, QuadraticProgramBuilder, Sense, Status, Stored};

use crate::support::{INFINITY, assert_near, by_every_method, expect, times};

/// Limits on a value that would be 0 without them, and the value that they force.
const LIMITS: [(f64, f64, f64); 8] = [
    (2.0, INFINITY, 2.0),
    (-INFINITY, -2.0, -2.0),
    (2.0, 5.0, 2.0),
    (-5.0, -2.0, -2.0),
    (2.0, 2.0, 2.0),
    (-2.0, -2.0, -2.0),
    (-5.0, 5.0, 0.0),
    (-INFINITY, INFINITY, 0.0),
];

/// Minimizes ½‖x‖², or maximizes its negative.
fn distance(sense: Sense) -> QuadraticProgramBuilder {
    let diagonal = [(0, 0, sense.sign()), (1, 1, sense.sign())];
    QuadraticProgram::builder(2).sense(sense).quadratic(Stored::Upper, diagonal)
}

#[track_caller]
fn assert_answer(builder: QuadraticProgramBuilder, x: &[f64], y: &[f64], z: &[f64]) {
    let problem = builder.build().unwrap();
    let sign = problem.sense().sign();
    for solution in expect(&problem, Status::Optimal).into_iter().chain(by_every_method(&problem)) {
        assert_eq!(solution.status, Status::Optimal, "{}", solution.algorithm);
        assert_near(&solution.x, x);
        assert_near(&solution.y, &times(sign, y));
        assert_near(&solution.z, &times(sign, z));
    }
}

#[test]
fn each_kind_of_limit_has_its_sign_under_both_senses() {
    for sense in [Sense::Minimize, Sense::Maximize] {
        for (lower, upper, value) in LIMITS {
            let bound = distance(sense).bounds([lower, -INFINITY], [upper, INFINITY]);
            assert_answer(bound, &[value, 0.0], &[], &[value, 0.0]);

            let row = distance(sense).constraints([(0, 0, 1.0), (0, 1, 1.0)], [lower], [upper]);
            assert_answer(row, &[value / 2.0; 2], &[value / 2.0], &[0.0; 2]);

            // Presolve turns this row into a bound, and must give the multiplier back.
            let singleton = distance(sense).constraints([(0, 1, -2.0)], [lower], [upper]);
            assert_answer(singleton, &[0.0, -value / 2.0], &[value / 4.0], &[0.0; 2]);
        }
    }
}

#[test]
fn a_linear_program_has_its_shadow_prices_and_reduced_costs() {
    // Minimize 2a + 3b + 7c − d with a + b + c ≥ 4, a − b + d ≤ 3, c ≥ 0 and d ≤ 1.
    let a = [(0, 0, 1.0), (0, 1, 1.0), (0, 2, 1.0), (1, 0, 1.0), (1, 1, -1.0), (1, 3, 1.0)];
    for sense in [Sense::Minimize, Sense::Maximize] {
        let builder = QuadraticProgram::builder(4)
            .sense(sense)
            .linear(times(sense.sign(), &[2.0, 3.0, 7.0, -1.0]))
            .constraints(a, [4.0, -INFINITY], [INFINITY, 3.0])
            .bounds([0.0; 4], [INFINITY, INFINITY, INFINITY, 1.0]);
        assert_answer(builder, &[3.0, 1.0, 0.0, 1.0], &[2.5, -0.5], &[0.0, 0.0, 4.5, -0.5]);
    }
}
