//! The library, as a user calls it.

mod planted;

use karush::{Algorithm, Settings, Status};
use planted::{Recipe, planted};

/// Solves seeded problems of one kind with each method, with and without presolve.
fn sweep(recipe: Recipe) {
    for seed in 0..400 {
        let (problem, optimum) = planted(seed, recipe);
        let mut settings = Settings::default();
        settings.presolve = seed % 2 == 0;
        settings.algorithm = Some([Algorithm::Mehrotra, Algorithm::Gondzio][seed as usize / 2 % 2]);
        let solution = karush::solve(&problem, &settings).unwrap();
        assert_eq!(solution.status, recipe.status, "seed {seed}");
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
