//! Seeded problems with planted answers, in any units and any order.

use std::ops::Range;
use std::panic::catch_unwind;

use karush::{Algorithm, Family, QuadraticProgram, Settings, Status, Stored};

use crate::planted::{Recipe, planted};
use crate::support::{assert_near, assert_proved, triplets};

/// Solves seeded problems of one kind with each method, with and without presolve.
fn sweep(recipe: Recipe) {
    for seed in 0..400 {
        let (problem, optimum) = planted(seed, recipe);
        let mut settings = Settings::default();
        settings.presolve = seed % 2 == 0;
        settings.algorithm = Some([Algorithm::Mehrotra, Algorithm::Gondzio][seed as usize / 2 % 2]);
        let solution = karush::solve(&problem, &settings).unwrap();
        assert_eq!(solution.status, recipe.status, "seed {seed}");
        assert_proved(&problem, &solution);
        let error = (solution.objective - optimum).abs() / (1.0 + optimum.abs());
        assert!(recipe.status != Status::Optimal || error < 1e-6, "seed {seed}: error {error:e}");
    }
}

#[test]
fn planted_answers_are_found_in_any_units() {
    for status in [Status::Optimal, Status::Infeasible, Status::Unbounded] {
        sweep(Recipe::new(status));
        sweep(Recipe { decades: 3.0, ..Recipe::new(status) });
    }
}

#[test]
fn loose_bounds_change_no_answer() {
    for status in [Status::Optimal, Status::Infeasible] {
        sweep(Recipe { loose_bounds: true, ..Recipe::new(status) });
    }
}

/// Draws the kind of problem and the settings from each seed too. Every answer is held against the
/// planted one, and against the proof that its status needs.
fn differential(seeds: Range<u64>) {
    let (mut unsolved, mut false_claims) = (Vec::new(), Vec::new());
    for seed in seeds {
        let random = &mut fastrand::Rng::with_seed(!seed);
        let status = [Status::Optimal, Status::Infeasible, Status::Unbounded][random.usize(..3)];
        let recipe = Recipe {
            status,
            size: [4, 20, 50][random.usize(..3)],
            decades: [0.0, 2.0, 4.0][random.usize(..3)],
            loose_bounds: status != Status::Unbounded && random.u8(..4) == 0,
        };
        let (problem, optimum) = planted(seed, recipe);
        let mut settings = Settings::default();
        settings.algorithm = random.choice(Family::Convex.algorithms().collect::<Vec<_>>());
        settings.presolve = random.bool();
        let solution = karush::solve(&problem, &settings).unwrap();

        let error = (solution.objective - optimum).abs() / (1.0 + optimum.abs());
        let is_right = solution.status == status
            && (status != Status::Optimal || error < 1e-6)
            && catch_unwind(|| assert_proved(&problem, &solution)).is_ok();
        let case = format!("seed {seed}, {recipe:?}: {}", solution.status);
        match solution.status {
            Status::NumericalFailure | Status::IterationLimit => unsolved.push(case),
            _ if !is_right => false_claims.push(case),
            _ => {}
        }
    }
    assert!(false_claims.is_empty(), "false claims: {false_claims:#?}");
    assert!(unsolved.is_empty(), "no false claim, but unsolved: {unsolved:#?}");
}

#[test]
fn no_claim_is_false_on_300_problems_of_every_kind() {
    differential(0..300);
}

#[test]
#[ignore = "takes ten seconds"]
fn no_claim_is_false_on_10_000_problems_of_every_kind() {
    differential(0..10_000);
}

#[test]
fn an_answer_that_postsolve_spoils_is_found_without_presolve() {
    for seed in [3101, 7749, 13046, 13165, 19954] {
        let (problem, optimum) =
            planted(seed, Recipe { loose_bounds: true, ..Recipe::new(Status::Optimal) });
        let solution = karush::solve(&problem, &Settings::default()).unwrap();
        assert_eq!(solution.status, Status::Optimal, "seed {seed}");
        assert_near(&[solution.objective], &[optimum]);
        assert!(solution.iterations < 50, "seed {seed}: {} iterations", solution.iterations);
    }
}

#[test]
fn the_order_of_rows_and_columns_changes_no_answer() {
    for seed in 0..150 {
        let status = [Status::Optimal, Status::Infeasible, Status::Unbounded][seed as usize % 3];
        let (problem, optimum) = planted(seed, Recipe { decades: 2.0, ..Recipe::new(status) });
        let solution = karush::solve(&shuffled(&problem, seed), &Settings::default()).unwrap();
        assert_eq!(solution.status, status, "seed {seed}");
        if status == Status::Optimal {
            assert_near(&[solution.objective], &[optimum]);
        }
    }
}

fn shuffled(problem: &QuadraticProgram, seed: u64) -> QuadraticProgram {
    let mut random = fastrand::Rng::with_seed(seed);
    let [rows, columns] = [problem.row_count(), problem.variable_count()].map(|length| {
        let mut places: Vec<usize> = (0..length).collect();
        random.shuffle(&mut places);
        places
    });
    let moved = |values: &[f64], places: &[usize]| {
        let mut moved = values.to_vec();
        places.iter().zip(values).for_each(|(&place, &value)| moved[place] = value);
        moved
    };
    let (mut a, mut q) = (triplets(problem.constraints()), triplets(problem.quadratic()));
    a.iter_mut().for_each(|(i, j, _)| (*i, *j) = (rows[*i], columns[*j]));
    for (i, j, _) in &mut q {
        (*i, *j) = (columns[*i].min(columns[*j]), columns[*i].max(columns[*j]));
    }
    let (limits, bounds) = (problem.row_bounds(), problem.bounds());
    QuadraticProgram::builder(columns.len())
        .sense(problem.sense())
        .quadratic(Stored::Upper, q)
        .linear(moved(problem.linear(), &columns))
        .constant(problem.constant())
        .constraints(a, moved(limits.lower, &rows), moved(limits.upper, &rows))
        .bounds(moved(bounds.lower, &columns), moved(bounds.upper, &columns))
        .build()
        .unwrap()
}
