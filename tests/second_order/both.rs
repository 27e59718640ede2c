//! What holds of both methods.

use karush::nalgebra::{DMatrix, DVector};
use karush::nonlinear::{Expression, Model};
use karush::{Algorithm, Settings, Solver, Status};

use crate::problems::{OPTIMUM_71, RandomProgram, box_saddle, disc_saddle, problem_71};
use crate::{assert_close, assert_optimum, solve, unscaled};

fn both() -> [Settings; 2] {
    [Algorithm::PrimalDualTr, Algorithm::NegativeCurvature].map(unscaled)
}

#[test]
fn the_disc_saddle_is_left_from_its_axis_and_from_itself() {
    for settings in both() {
        for start in [0.5, 0.0] {
            let solution = solve(disc_saddle(start), settings.clone());
            assert_optimum(&solution, -1.0);
            assert_close(solution.x[0], 0.0, 1e-6);
            assert_close(solution.x[1].abs(), 1.0, 1e-6);
            assert_close(solution.y[0], 1.0, 1e-6);
        }
    }
}

#[test]
fn the_box_saddle_is_left_from_its_axis_and_from_itself() {
    for settings in both() {
        for (start, has_equation) in [(0.5, false), (1.0, false), (0.5, true), (1.0, true)] {
            let solution = solve(box_saddle(start, has_equation), settings.clone());
            assert_optimum(&solution, -1.0);
            assert_close((solution.x[1] - 1.0).abs(), 1.0, 1e-6);
        }
    }
}

#[test]
fn a_start_at_the_maximum_on_a_circle_ends_at_the_minimum() {
    for settings in both() {
        let mut model = Model::new();
        let [x, y] = [1.0, 0.0].map(|start| model.variable(.., start));
        model.minimize(x);
        model.equate(x * x + y * y, 1.0);
        assert_optimum(&solve(model, settings), -1.0);
    }
}

#[test]
fn a_stationary_start_among_many_double_wells_ends_with_each_at_its_bottom() {
    for settings in both() {
        let mut model = Model::new();
        let x: Vec<_> = (0..300).map(|_| model.variable(.., 0.0)).collect();
        let well = |j: usize| (1.0 + j as f64 / 300.0) * (x[j].pow(2) - 1.0).pow(2);
        model.minimize((0..300).map(well).sum::<Expression>());
        assert_optimum(&solve(model, settings), 0.0);
    }
}

#[test]
fn the_hessian_at_the_end_is_semidefinite_on_the_active_null_space() {
    const N: usize = RandomProgram::ORDER;
    for settings in both() {
        for seed in 0..20 {
            let program = RandomProgram::new(seed);
            let solution = solve(program.model().0, settings.clone());
            assert_eq!(solution.status, Status::Optimal, "{:?}, {seed}", settings.algorithm);
            let x = DVector::from_column_slice(&solution.x);
            let free = DMatrix::from_diagonal(&x.map(|x| f64::from(x.abs() < 1.0 - 1e-5)));
            let normal = (&free * program.equation.gradient(&x)).normalize();
            let projection = (DMatrix::identity(N, N) - &normal * normal.transpose()) * free;
            let reduced = &projection * program.hessian(solution.y[0]) * &projection;
            assert!(reduced.symmetric_eigenvalues().iter().all(|&value| value > -1e-6), "{seed}");
        }
    }
}

#[test]
fn a_repeated_equation_does_no_harm() {
    for settings in both() {
        assert_optimum(&solve(problem_71(3), settings), OPTIMUM_71);
    }
}

#[test]
fn every_pair_with_inertia_takes_the_same_path_and_others_are_refused() {
    for mut settings in both() {
        let iterations = solve(problem_71(1), settings.clone()).iterations;
        for formulation in ["k2", "k2.5", "k3.5"] {
            for backend in ["pivoting-ldl", "dense"] {
                settings.formulation = Some(formulation.into());
                settings.backend = Some(backend.into());
                let solution = solve(problem_71(1), settings.clone());
                assert_optimum(&solution, OPTIMUM_71);
                assert_eq!((&*solution.formulation, &*solution.backend), (formulation, backend));
                assert!(solution.iterations.abs_diff(iterations) <= 1);
                assert_optimum(&solve(disc_saddle(0.5), settings.clone()), -1.0);
            }
        }
        (settings.formulation, settings.backend) = (Some("k3".into()), Some("faer-lu".into()));
        let refusal = Solver::new(settings).solve_nonlinear(&mut problem_71(1)).unwrap_err();
        assert!(refusal.to_string().contains("inertia"), "{refusal}");
    }
}

#[test]
fn a_trial_point_without_values_is_rejected() {
    for settings in both() {
        let mut model = Model::new();
        let x = model.variable(.., 6.0);
        model.minimize(x - x.ln());
        assert_optimum(&solve(model, settings), 1.0);
    }
}

#[test]
fn a_warm_start_at_the_solution_takes_few_steps() {
    for mut settings in both() {
        let (cold, mut model) = (solve(problem_71(1), settings.clone()), problem_71(1));
        let outline = model.outline_mut();
        (outline.start, outline.start_y, outline.start_z) = (cold.x, cold.y, cold.z);
        settings.warm_start = true;
        let warm = solve(model, settings);
        assert_optimum(&warm, OPTIMUM_71);
        assert!(warm.iterations < cold.iterations, "{} steps", warm.iterations);
    }
}

#[test]
fn an_unbounded_problem_is_not_called_solved() {
    for settings in both() {
        let mut model = Model::new();
        let x = model.variable(.., 0.0);
        model.minimize(-x.pow(2));
        let solution = solve(model, settings);
        assert_eq!(solution.status, Status::NumericalFailure);
        assert!(solution.warnings.iter().any(|warning| warning.contains("unbounded")));
    }
}
