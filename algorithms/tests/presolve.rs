//! An example of each reduction, under both senses.

use karush_algorithms::presolve::{Postsolve, Presolved, Reductions, presolve};
use karush_core::check::{Tolerances, accuracy, farkas_certificate, improving_ray};
use karush_core::point::Point;
use karush_core::problem::{QuadraticProgram, Sense, Stored};

const INFINITY: f64 = f64::INFINITY;
const FREE: (f64, f64) = (-INFINITY, INFINITY);
const POSITIVE: (f64, f64) = (0.0, INFINITY);
const UNIT: (f64, f64) = (0.0, 1.0);
const TOLERANCES: Tolerances = Tolerances { absolute: 1e-8, relative: 1e-8 };

/// A minimization, written out in full.
#[derive(Default)]
struct Example<'a> {
    quadratic: &'a [(usize, usize, f64)],
    costs: &'a [f64],
    bounds: &'a [(f64, f64)],
    rows: &'a [(f64, &'a [f64], f64)],
    /// Whether the zeros of `rows` are stored.
    has_explicit_zeros: bool,
}

impl Example<'_> {
    /// The example itself, and the maximization of its negative.
    fn senses(&self) -> [QuadraticProgram; 2] {
        let mut entries = Vec::new();
        for (i, row) in self.rows.iter().enumerate() {
            entries.extend(row.1.iter().enumerate().map(|(j, &value)| (i, j, value)));
        }
        entries.retain(|entry| self.has_explicit_zeros || entry.2 != 0.0);
        [Sense::Minimize, Sense::Maximize].map(|sense| {
            let quadratic = self.quadratic.iter().map(|&(i, j, q)| (i, j, sense.sign() * q));
            let (lower, upper): (Vec<_>, Vec<_>) = self.bounds.iter().copied().unzip();
            let limits: (Vec<_>, Vec<_>) = self.rows.iter().map(|row| (row.0, row.2)).unzip();
            QuadraticProgram::builder(self.costs.len())
                .sense(sense)
                .quadratic(Stored::Upper, quadratic.collect::<Vec<_>>())
                .linear(signed(sense, self.costs))
                .constant(7.0)
                .constraints(entries.clone(), limits.0, limits.1)
                .bounds(lower, upper)
                .build()
                .unwrap()
        })
    }

    /// Checks that `reduced` (x, y and z) solves the reduced problem and comes back as an optimum
    /// at `x`, and that a warm start there leads to `reduced` again.
    fn recovers(&self, reductions: Reductions, reduced: [&[f64]; 3], x: &[f64]) {
        for original in self.senses() {
            let (problem, postsolve) = reduce(&original, reductions);
            let [y, z] = [reduced[1], reduced[2]].map(|values| signed(original.sense(), values));
            let reduced = Point { x: reduced[0].to_vec(), y, z };
            let point = postsolve.point(&original, &reduced);
            let before = accuracy(&problem, &reduced, TOLERANCES);
            let after = accuracy(&original, &point, TOLERANCES);
            assert!(before.is_optimal() && after.is_optimal(), "{before:?} {after:?} {point:?}");
            assert_close(&[before.objective], &[after.objective]);
            assert_close(&point.x, x);
            let start = postsolve.restrict(&point.x, &point.y);
            assert_close(&start.0, &reduced.x);
            assert_close(&start.1, &reduced.y);
        }
    }

    fn is_solved_at(&self, reductions: Reductions, x: &[f64]) {
        self.recovers(reductions, [&[], &[], &[]], x);
    }
}

fn signed(sense: Sense, values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| sense.sign() * value).collect()
}

fn reduce(original: &QuadraticProgram, reductions: Reductions) -> (QuadraticProgram, Postsolve) {
    match presolve(original, reductions) {
        Presolved::Reduced { problem, postsolve } => (problem, postsolve),
        other => panic!("{other:?}"),
    }
}

fn assert_close(found: &[f64], expected: &[f64]) {
    let are_close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-8);
    assert!(are_close && found.len() == expected.len(), "{found:?} is not {expected:?}");
}

const TWO_SQUARES: &[(usize, usize, f64)] = &[(0, 0, 1.0), (1, 1, 1.0)];

#[test]
fn a_problem_with_nothing_to_remove_is_unchanged() {
    let rows: &[(_, &[_], _)] = &[(1.0, &[1.0, 2.0], INFINITY), (1.0, &[2.0, 1.0], INFINITY)];
    let example = Example { costs: &[1.0, 1.0], bounds: &[UNIT; 2], rows, ..Example::default() };
    for problem in example.senses() {
        assert!(matches!(presolve(&problem, Reductions::All), Presolved::Unchanged));
    }
}

#[test]
fn a_fixed_variable_moves_into_the_costs_of_those_coupled_to_it() {
    let example = Example {
        quadratic: &[(0, 0, 2.0), (0, 1, 1.0), (1, 1, 2.0), (1, 2, -1.0), (2, 2, 2.0)],
        costs: &[0.0, 1.0, 0.0],
        bounds: &[FREE, (2.0, 2.0), FREE],
        rows: &[(4.0, &[1.0, 1.0, 1.0], INFINITY)],
        ..Example::default()
    };
    example.recovers(Reductions::Structural, [&[0.0, 2.0], &[2.0], &[0.0; 2]], &[0.0, 2.0, 2.0]);
}

#[test]
fn free_empty_and_singleton_rows_go() {
    let example = Example {
        costs: &[1.0, 5.0],
        bounds: &[POSITIVE, FREE],
        rows: &[
            (-INFINITY, &[1.0, 1.0], INFINITY),
            (-1.0, &[], 0.0),
            (-INFINITY, &[-2.0, 1.0], -3.0),
            (4.0, &[0.0, 4.0], 4.0),
        ],
        ..Example::default()
    };
    example.recovers(Reductions::Structural, [&[2.0], &[], &[1.0]], &[2.0, 1.0]);
}

#[test]
fn a_structural_presolve_keeps_its_shape_when_values_change() {
    let shape = |single: f64, limit: f64, entry: f64| {
        let example = Example {
            quadratic: &[(0, 1, 0.0)],
            costs: &[1.0, 1.0],
            bounds: &[UNIT; 2],
            rows: &[(limit, &[single], INFINITY), (limit, &[1.0, entry], INFINITY)],
            has_explicit_zeros: true,
        };
        let (problem, _) = reduce(&example.senses()[0], Reductions::Structural);
        (problem.constraints().shape(), problem.constraints().nnz(), problem.quadratic().nnz())
    };
    for (single, limit, entry) in [(2.0, 1.0, 1.0), (1.0, 1.0, 0.0), (0.0, -5.0, 3.0)] {
        assert_eq!(shape(single, limit, entry), ((1, 2), 2, 1));
    }
}

#[test]
fn empty_columns_go_to_their_best_value() {
    let example = Example {
        quadratic: &[(0, 0, 2.0), (1, 1, 2.0), (2, 3, 0.0)],
        costs: &[-1.0, -6.0, -1.0, 0.0],
        bounds: &[UNIT, UNIT, UNIT, (-1e15, 1e15)],
        rows: &[(0.0, &[0.0; 4], 0.0)],
        has_explicit_zeros: true,
    };
    example.is_solved_at(Reductions::All, &[0.5, 1.0, 1.0, 0.0]);
}

#[test]
fn a_forcing_row_fixes_its_variables() {
    for row in [(2.0, &[2.0, -1.0][..], INFINITY), (-INFINITY, &[-2.0, 1.0], -2.0)] {
        let (costs, bounds) = (&[3.0, -4.0], &[UNIT; 2]);
        let example =
            Example { quadratic: TWO_SQUARES, costs, bounds, rows: &[row], ..Example::default() };
        example.is_solved_at(Reductions::All, &[1.0, 0.0]);
    }
}

#[test]
fn limits_that_the_bounds_imply_go() {
    let example = Example {
        quadratic: TWO_SQUARES,
        costs: &[0.0; 2],
        bounds: &[UNIT; 2],
        rows: &[(-1.0, &[1.0, -1.0], 1.0), (1.0, &[1.0, 1.0], 2.0)],
        ..Example::default()
    };
    example.recovers(Reductions::All, [&[0.5; 2], &[0.5], &[0.0; 2]], &[0.5; 2]);
    let (problem, _) = reduce(&example.senses()[0], Reductions::All);
    assert_eq!(problem.row_bounds().upper, [INFINITY]);
}

#[test]
fn a_dominated_column_goes_to_its_bound_or_as_far_as_its_rows_need() {
    let rows: &[(_, &[_], _)] = &[(3.0, &[1.0, 1.0], INFINITY), (-INFINITY, &[1.0, -2.0], -7.0)];
    for (cost, upper, value) in [(-1.0, 9.0, 9.0), (0.0, INFINITY, 4.0)] {
        let example = Example {
            quadratic: &[(0, 0, 1.0)],
            costs: &[-1.0, cost],
            bounds: &[FREE, (0.0, upper)],
            rows,
            ..Example::default()
        };
        example.is_solved_at(Reductions::All, &[1.0, value]);
    }
}

#[test]
fn a_slack_turns_its_equation_into_a_range_or_takes_it_away() {
    let example = |slack| Example {
        quadratic: TWO_SQUARES,
        costs: &[0.0, 0.0, 1.0],
        bounds: slack,
        rows: &[(4.0, &[1.0, 1.0, 2.0], 4.0)],
        ..Example::default()
    };
    let reduced: [&[f64]; 3] = [&[1.0; 2], &[0.5], &[0.0; 2]];
    example(&[FREE, FREE, UNIT]).recovers(Reductions::All, reduced, &[1.0; 3]);
    example(&[FREE; 3]).is_solved_at(Reductions::All, &[0.5, 0.5, 1.5]);
    example(&[UNIT, UNIT, POSITIVE]).is_solved_at(Reductions::All, &[0.5, 0.5, 1.5]);
}

#[test]
fn a_singleton_driven_against_an_inequality_makes_it_an_equation() {
    let example = Example {
        quadratic: TWO_SQUARES,
        costs: &[0.0, 0.0, -1.0],
        bounds: &[FREE; 3],
        rows: &[(-INFINITY, &[1.0, 2.0, 1.0], 4.0)],
        ..Example::default()
    };
    example.is_solved_at(Reductions::All, &[-1.0, -2.0, 9.0]);
}

#[test]
fn a_doubleton_equation_passes_on_its_bounds_and_takes_back_their_multiplier() {
    let example = Example {
        quadratic: &[(0, 0, 1.0)],
        costs: &[0.0, 1.0],
        bounds: &[FREE, UNIT],
        rows: &[(5.0, &[1.0, 2.0], 5.0), (0.0, &[1.0, -1.0], 9.0)],
        ..Example::default()
    };
    example.is_solved_at(Reductions::All, &[3.0, 1.0]);
}

#[test]
fn parallel_rows_become_one_range() {
    let example = Example {
        quadratic: TWO_SQUARES,
        costs: &[0.0; 2],
        bounds: &[FREE; 2],
        rows: &[(-INFINITY, &[-1.0, -1.0], -2.0), (-INFINITY, &[2.0, 2.0], 9.0)],
        ..Example::default()
    };
    example.recovers(Reductions::All, [&[1.0; 2], &[0.5], &[0.0; 2]], &[1.0; 2]);
}

#[test]
fn a_split_variable_becomes_free_again() {
    let example = Example {
        quadratic: &[(0, 0, 1.0)],
        costs: &[0.0, 1.0, -1.0],
        bounds: &[FREE, POSITIVE, POSITIVE],
        rows: &[(-3.0, &[1.0, 1.0, -1.0], 5.0), (-3.0, &[-1.0, 1.0, -1.0], 5.0)],
        ..Example::default()
    };
    example.recovers(Reductions::All, [&[0.0, -3.0], &[0.5; 2], &[0.0; 2]], &[0.0, 0.0, 3.0]);
}

#[test]
fn a_removed_row_does_not_magnify_a_bound_violation() {
    let rows: &[(_, &[_], _)] = &[(0.0, &[1e4], INFINITY)];
    let example = Example { costs: &[1.0], bounds: &[FREE], rows, ..Example::default() };
    example.recovers(Reductions::Structural, [&[-1e-9], &[], &[1.0]], &[0.0]);
}

#[test]
fn a_conflict_is_claimed_only_beyond_rounding() {
    for (limit, is_conflict) in [(0.31, true), (0.3 + 1e-11, false)] {
        let example = Example {
            costs: &[1.0, 1.0],
            bounds: &[FREE, (0.0, 0.2)],
            rows: &[(-INFINITY, &[10.0], 1.0), (limit, &[1.0, 1.0], INFINITY)],
            ..Example::default()
        };
        if !is_conflict {
            example.is_solved_at(Reductions::All, &[0.1, 0.2]);
            continue;
        }
        for problem in example.senses() {
            let Presolved::Infeasible { y } = presolve(&problem, Reductions::All) else { panic!() };
            assert_eq!(farkas_certificate(&problem, &y).unwrap().y, [-0.1, 1.0]);
        }
    }
}

#[test]
fn a_ray_passes_back_through_a_substitution() {
    let rows: &[(_, &[_], _)] = &[(1.0, &[1.0, -2.0], 1.0)];
    let example =
        Example { costs: &[-1.0, 1.0], bounds: &[POSITIVE; 2], rows, ..Example::default() };
    for problem in example.senses() {
        let Presolved::Improving { ray } = presolve(&problem, Reductions::All) else { panic!() };
        assert_eq!(improving_ray(&problem, &ray).unwrap(), [1.0, 0.5]);
    }
}

#[test]
fn a_reduction_that_would_overflow_a_bound_is_not_made() {
    let rows: &[(_, &[_], _)] = &[(1.0, &[1e-30], INFINITY)];
    let example = Example { costs: &[1.0], bounds: &[FREE], rows, ..Example::default() };
    assert!(matches!(presolve(&example.senses()[0], Reductions::Structural), Presolved::Unchanged));
}
