//! Data of extreme sizes, and tolerances at the limit of the arithmetic.

use karush::{QuadraticProgram, QuadraticProgramBuilder, Settings, Status, Stored};

use crate::planted::{Recipe, planted};
use crate::support::{INFINITY, assert_near, expect, settings, times, transport, variants};

const STATUSES: [Status; 3] = [Status::Optimal, Status::Infeasible, Status::Unbounded];

#[test]
fn the_units_of_the_objective_change_no_answer() {
    for factor in [-500, -40, 40, 500].map(|power| 2_f64.powi(power)) {
        for seed in 0..48 {
            let status = STATUSES[seed as usize % 3];
            let (mut problem, optimum) = planted(seed, Recipe { size: 12, ..Recipe::new(status) });
            if optimum == 7.0 && factor > 1.0 {
                continue; // Huge terms that cancel exactly leave more rounding than tol_abs allows.
            }
            problem.set_linear(&times(factor, problem.linear())).unwrap();
            problem.set_quadratic(Stored::Upper, problem.quadratic().map(|q| factor * q)).unwrap();
            problem.set_constant(7.0 * factor).unwrap();
            for solution in expect(&problem, status).iter().filter(|s| s.accuracy.is_some()) {
                let error = (solution.objective / factor - optimum).abs();
                assert!(error <= 1e-4 * (1.0 + optimum.abs()), "seed {seed}: {error:e}");
            }
        }
    }
}

#[test]
fn tiny_rows_still_bind() {
    for tiny in [1e-12, 1e-150] {
        let a = [(0, 0, tiny), (0, 1, 2.0 * tiny), (1, 0, 3.0 * tiny), (1, 1, tiny)];
        let builder = QuadraticProgram::builder(2).linear([1.0, 1.0]);
        let builder = builder.constraints(a, [4.0 * tiny, 7.0 * tiny], [INFINITY; 2]);
        for solution in expect(&builder.clone().build().unwrap(), Status::Optimal) {
            assert_near(&solution.x, &[2.0, 1.0]);
        }
        expect(&builder.bounds([0.0; 2], [1.0; 2]).build().unwrap(), Status::Infeasible);
    }
}

#[test]
fn one_huge_cost_does_not_hide_a_ray() {
    let problem = QuadraticProgram::builder(3)
        .linear([1e12, -1.0, 0.5])
        .constraints([(0, 1, 1.0), (0, 2, -1.0)], [-INFINITY], [1.0])
        .bounds([1.0, 0.0, 0.0], [INFINITY; 3]);
    expect(&problem.build().unwrap(), Status::Unbounded);
}

#[test]
fn a_huge_constant_does_not_loosen_the_tolerances() {
    let mut problem = transport(1, 5, true);
    let plain = karush::solve(&problem, &Settings::default()).unwrap();
    problem.set_constant(1e18).unwrap();
    assert_near(&karush::solve(&problem, &Settings::default()).unwrap().x, &plain.x);
}

#[test]
fn a_distant_solution_is_not_taken_for_none() {
    let one = || QuadraticProgram::builder(1);
    for (builder, x) in [
        (one().linear([1.0]).constraints([(0, 0, 1e-12)], [1.0], [INFINITY]), 1e12),
        (one().linear([-1.0]).constraints([(0, 0, 1e-12)], [-INFINITY], [1.0]), 1e12),
        (one().linear([-1.0]).quadratic(Stored::Upper, [(0, 0, 1e-12)]), 1e12),
        (one().linear([-1.0]).bounds([0.0], [1e12]), 1e12),
    ] {
        for solution in expect(&builder.build().unwrap(), Status::Optimal) {
            assert_near(&solution.x, &[x]);
        }
    }
    expect(&one().linear([-1.0]).bounds([0.0], [1e20]).build().unwrap(), Status::Unbounded);
}

/// Each variable is at least, or at most, ten times the one before. The last ends at 10^links.
fn chain(links: usize, is_forced: bool) -> QuadraticProgram {
    let a: Vec<_> = (0..links).flat_map(|i| [(i, i + 1, 1.0), (i, i, -10.0)]).collect();
    let (mut costs, mut lower, mut upper) =
        (vec![0.0; links + 1], vec![0.0; links + 1], vec![INFINITY; links + 1]);
    (lower[0], upper[0], costs[links]) = (1.0, 1.0, if is_forced { 1.0 } else { -1.0 });
    let (least, most) = if is_forced { (0.0, INFINITY) } else { (-INFINITY, 0.0) };
    let builder = QuadraticProgram::builder(links + 1).linear(costs).bounds(lower, upper);
    builder.constraints(a, vec![least; links], vec![most; links]).build().unwrap()
}

#[test]
fn a_multiplicative_chain_is_solved_or_given_up_but_never_denied() {
    for (links, is_forced) in (1..30).flat_map(|links| [(links, true), (links, false)]) {
        for settings in variants() {
            let solution = karush::solve(&chain(links, is_forced), &settings).unwrap();
            if solution.status != Status::NumericalFailure || links <= 8 {
                assert_eq!(solution.status, Status::Optimal, "{links} links, {settings:?}");
                assert_near(&solution.x[links..], &[10_f64.powi(links as i32)]);
            }
        }
    }
}

#[test]
fn an_extreme_range_earns_a_warning() {
    let problem = QuadraticProgram::builder(2).linear([1e-9, 1e9]).bounds([0.0; 2], [1.0; 2]);
    let solution = karush::solve(&problem.build().unwrap(), &Settings::default()).unwrap();
    assert!(solution.warnings[0].contains("the costs range from 1e-9 to 1e9"));
}

#[test]
fn overflow_leaves_no_nan_or_infinity_in_the_point() {
    let problem = QuadraticProgram::builder(2)
        .linear([-1e300, 1e300])
        .constraints(
            [(0, 0, 1e-300), (0, 1, 1e300), (1, 0, 1.0), (1, 1, 1e-300)],
            [1.0; 2],
            [1.0, 1e19],
        )
        .bounds([-1e19; 2], [1e19; 2]);
    for settings in variants() {
        let solution = karush::solve(&problem.clone().build().unwrap(), &settings).unwrap();
        assert_eq!(solution.status, Status::NumericalFailure);
        assert!([solution.x, solution.y, solution.z].concat().iter().all(|v| v.is_finite()));
    }
}

#[test]
fn an_absolute_tolerance_is_met_in_the_users_units() {
    let problem = transport(2, 8, true);
    for tolerance in [1e-3, 1e-6, 1e-9] {
        let settings = settings(|s| (s.tol_abs, s.tol_rel) = (tolerance, 0.0));
        let solution = karush::solve(&problem, &settings).unwrap();
        assert_eq!(solution.status, Status::Optimal);
        for sink in 0..8 {
            let received: f64 = solution.x.iter().skip(sink).step_by(8).sum();
            assert!((received - problem.row_bounds().lower[8 + sink]).abs() <= tolerance);
        }
        let accuracy = solution.accuracy.unwrap();
        assert!(accuracy.dual.size <= tolerance && accuracy.gap.size <= tolerance);
    }
}

#[test]
fn a_tolerance_that_rounding_bars_is_given_up_soon_with_a_good_point() {
    let settings = settings(|s| (s.tol_abs, s.tol_rel) = (1e-18, 0.0));
    for seed in 0..10 {
        let solution = karush::solve(&transport(seed, 8, seed % 2 == 0), &settings).unwrap();
        assert_eq!(solution.status, Status::NumericalFailure);
        assert!(solution.iterations < 110, "{} iterations", solution.iterations);
        assert!(solution.accuracy.unwrap().primal.size < 1e-12);
        assert!(solution.warnings[0].contains("limit of rounding"));
    }
}

/// A polynomial that lies above `floor` on a grid. Its powers span decades, and are not units.
fn polynomial_above(floor: fn(f64) -> f64, terms: usize, points: usize) -> QuadraticProgramBuilder {
    let grid: Vec<f64> = (1..=points).map(|i| i as f64 / points as f64).collect();
    let powers = |(i, &t): (usize, &f64)| (0..terms).map(move |j| (i, j, t.powi(j as i32)));
    let entries: Vec<_> = grid.iter().enumerate().flat_map(powers).collect();
    let floors: Vec<f64> = grid.into_iter().map(floor).collect();
    let builder = QuadraticProgram::builder(terms);
    let builder = builder.bounds(vec![-INFINITY; terms], vec![INFINITY; terms]);
    builder.constraints(entries, floors, vec![INFINITY; points])
}

#[test]
fn the_powers_of_a_polynomial_are_not_taken_for_units() {
    let solve = |builder: QuadraticProgramBuilder, optimum: f64| {
        for solution in expect(&builder.build().unwrap(), Status::Optimal) {
            assert!((solution.objective - optimum).abs() < 1e-6, "{}", solution.objective);
            assert!(solution.iterations < 60, "{}", solution.iterations);
        }
    };
    // Kortanek and No's semi-infinite QP.
    let weights: Vec<f64> = (1..=20).map(|j| 1.0 / f64::from(j)).collect();
    let diagonal: Vec<_> = weights.iter().enumerate().map(|(j, &weight)| (j, j, weight)).collect();
    let builder = polynomial_above(f64::sin, 20, 1000).linear(weights);
    solve(builder.quadratic(Stored::Upper, diagonal), 0.5757979);

    // With this many terms the least mean of the polynomial is that of the tangent itself.
    let mean =
        |f: &dyn Fn(f64) -> f64| (1..=100).map(|i| f(f64::from(i) / 100.0)).sum::<f64>() / 100.0;
    let costs: Vec<f64> = (0..15).map(|j| mean(&|t| t.powi(j))).collect();
    solve(polynomial_above(f64::tan, 15, 100).linear(costs), mean(&f64::tan));
}
