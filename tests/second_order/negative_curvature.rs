//! The iterations of `negative-curvature`.

use karush::nalgebra::{DMatrix, DVector};
use karush::nonlinear::Model;
use karush::{Algorithm, Settings, Solution, Solver};
use karush_algorithms::nonlinear::negative_curvature::{NegativeCurvature, Record};

use crate::problems::{OPTIMUM_71, Quadratic, RandomProgram, box_saddle, problem_71};
use crate::{assert_close, assert_optimum, solve, unscaled};

fn settings() -> Settings {
    unscaled(Algorithm::NegativeCurvature)
}

fn observe(mut model: Model, settings: Settings, mut observer: impl FnMut(&Record)) -> Solution {
    let mut method = NegativeCurvature::default().with_observer(|record| observer(&record));
    Solver::new(settings).solve_by(&mut model, &mut method).unwrap()
}

fn is_bent(step: &Record) -> bool {
    step.negative.iter().any(|&entry| entry != 0.0)
}

/// The merit function (3) at the point α of a step's curve.
fn merit(program: &RandomProgram, step: &Record, alpha: f64) -> f64 {
    let [x, dx, dn] =
        [&step.x[0], &step.descent, &step.negative].map(|v| DVector::from_column_slice(v));
    let x = x + alpha * alpha * dx + alpha * dn;
    let y = step.y[0][0] + (alpha / step.length).powi(2) * (step.y[1][0] - step.y[0][0]);
    let distances = x.iter().flat_map(|x| [x + 1.0, 1.0 - x]);
    let barrier: f64 = distances.zip(&step.mu).map(|(distance, mu)| mu * distance.ln()).sum();
    let c = program.equation.value(&x);
    program.objective.value(&x) - barrier - y * c + step.rho[0] * c * c / 2.0
}

#[test]
fn without_curvature_it_ends_at_the_box_saddle() {
    let mut settings = settings();
    settings.negative_curvature.use_curvature = false;
    for (start, has_equation) in [(0.5, false), (1.0, false), (0.5, true)] {
        let solution = solve(box_saddle(start, has_equation), settings.clone());
        assert_optimum(&solution, 0.0);
        assert_close(solution.x[1], 1.0, 1e-8);
    }
}

#[test]
fn problem_44_of_hock_and_schittkowski_ends_at_its_best_vertex() {
    let mut model = Model::new();
    let [a, b, c, d] = [0.0; 4].map(|start| model.variable(0.0.., start));
    model.minimize(a - b - c - a * c + a * d + b * c - b * d);
    let first = [(a + 2.0 * b, 8.0), (4.0 * a + b, 12.0), (3.0 * a + 4.0 * b, 12.0)];
    let second = [(2.0 * c + d, 8.0), (c + 2.0 * d, 8.0), (c + d, 5.0)];
    for (row, limit) in first.into_iter().chain(second) {
        model.at_most(row, limit);
    }
    let mut bends = 0;
    let solution = observe(model, settings(), |step| bends += usize::from(is_bent(step)));
    assert_optimum(&solution, -15.0);
    assert!(bends > 0 && solution.iterations <= 12, "{bends} of {}", solution.iterations);
}

#[test]
fn each_step_follows_a_curve_of_negative_curvature_in_the_null_space() {
    for reflection_limit in [100, 0] {
        let (mut settings, mut bends) = (settings(), 0);
        settings.negative_curvature.reflection_limit = reflection_limit;
        for program in (0..40).map(RandomProgram::new) {
            observe(program.model().0, settings.clone(), |step| {
                let [x, next, dx, dn] = [&step.x[0], &step.x[1], &step.descent, &step.negative]
                    .map(|v| DVector::from_column_slice(v));
                let (c, normal) = (program.equation.value(&x), program.equation.gradient(&x));
                assert_close(normal.dot(&dx), -c, 1e-8 * (1.0 + dx.norm()));
                assert_close(normal.dot(&dn), 0.0, 1e-8 * dn.norm());
                assert!((&x + step.length.powi(2) * dx + step.length * &dn - next).norm() < 1e-12);
                if is_bent(step) {
                    let hessian = program.hessian(step.y[0][0] - step.rho[0] * c);
                    assert!(dn.dot(&(hessian * &dn)) < 0.0);
                    let h = 1e-3 * step.length;
                    let [left, middle, right] = [-h, 0.0, h].map(|a| merit(&program, step, a));
                    let difference = (left - 2.0 * middle + right) / (h * h);
                    assert_close(difference / step.second_derivative, 1.0, 1e-3);
                    bends += 1;
                }
            });
        }
        assert!(bends >= 10);
    }
}

#[test]
fn the_step_is_that_of_the_hessian_with_its_eigenvalues_reflected() {
    let quadratic = Quadratic::random(12, &mut fastrand::Rng::with_seed(5));
    let mut model = Model::new();
    let x = [0.0; 12].map(|start| model.variable(.., start));
    model.minimize(quadratic.formula(&x));
    let eigen = quadratic.hessian.clone().symmetric_eigen();
    let inverse = DMatrix::from_diagonal(&eigen.eigenvalues.map(|value| value.abs().recip()));
    let expected = -&eigen.eigenvectors * inverse * eigen.eigenvectors.tr_mul(&quadratic.linear);

    let (mut settings, mut found) = (settings(), DVector::zeros(12));
    settings.max_iterations = Some(1);
    observe(model, settings, |step| found.copy_from_slice(&step.descent));
    assert!((found - &expected).norm() < 1e-8 * expected.norm());
}

#[test]
fn an_indefinite_hessian_costs_no_further_factorization() {
    for program in (0..10).map(RandomProgram::new) {
        let solution = solve(program.model().0, settings());
        // One gives the first multipliers, and one shows that the last point is no saddle.
        assert_eq!(solution.statistics.linear.factorizations, solution.iterations + 2);
    }
}

#[test]
fn the_barrier_parameters_differ_and_never_rise() {
    let (mut last, mut have_differed) = (vec![f64::INFINITY; 9], false);
    let solution = observe(problem_71(1), settings(), |step| {
        assert!(step.mu.iter().zip(&last).all(|(mu, last)| *mu > 0.0 && mu <= last));
        have_differed |= step.mu.iter().any(|mu| *mu > 1.1 * step.mu[0] || 1.1 * mu < step.mu[0]);
        last = step.mu.clone();
    });
    assert_optimum(&solution, OPTIMUM_71);
    assert!(have_differed);
}

#[test]
fn the_parameters_that_the_proofs_need_also_converge() {
    let mut settings = settings();
    let own = &mut settings.negative_curvature;
    (own.least_multiplier_step, own.least_dual_step, own.barrier_decrease) = (1.0, 0.1, 0.9);
    (own.descent, own.barrier_spread, own.centrality_weight) = (1e-4, 0.01, 0.01);
    assert_optimum(&solve(problem_71(1), settings.clone()), OPTIMUM_71);
    assert_optimum(&solve(box_saddle(0.5, true), settings), -1.0);
}
