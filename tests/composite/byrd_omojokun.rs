use karush::Solution;
use karush::nonlinear::Model;
use karush_algorithms::nonlinear::byrd_omojokun::{ByrdOmojokun, Trial};

use crate::problems::{classics, control, free, hs8, maratos, sphere};
use crate::{assert_optimal, distance, dot, norm, row_changes, solve_by};

/// The paper's stop test.
const PAPER: &str = "tol_abs = 1e-5\ntol_rel = 0.0";

fn trace(model: &mut Model, general: &str, own: &str) -> (Solution, Vec<Trial>) {
    let mut trials = Vec::new();
    let mut method = ByrdOmojokun::default().with_observer(|trial| trials.push(trial));
    let text = format!("{general}\n[byrd_omojokun]\n{own}");
    let solution = solve_by(model, &mut method, &text);
    drop(method);
    (solution, trials)
}

fn counts(solution: &Solution) -> (usize, usize) {
    (solution.statistics.evaluations.objective, solution.statistics.evaluations.gradient)
}

#[test]
fn evaluations_are_within_one_of_table_5_5() {
    let published = [(8, 7), (6, 6), (17, 13), (4, 4), (5, 5), (5, 5)];
    for ((name, mut model, optimum), (values, slopes)) in classics().into_iter().zip(published) {
        let (solution, _) = trace(&mut model, PAPER, "");
        assert_optimal(&solution, optimum, name);
        let found = counts(&solution);
        assert!(
            found.0.abs_diff(values) <= 1 && found.1.abs_diff(slopes) <= 1,
            "{name}: {found:?}"
        );
    }
}

#[test]
fn every_variant_takes_orthogonal_steps_within_the_radius() {
    for vertical in ["dogleg", "dogleg-cg", "steihaug"] {
        for null_space in ["projector", "basis"] {
            for (name, mut model, optimum) in classics() {
                let own = format!("vertical = '{vertical}'\nnull_space = '{null_space}'");
                let (solution, trials) = trace(&mut model, "", &own);
                assert_optimal(&solution, optimum, &format!("{name}, {own}"));
                for Trial {
                    x, radius, vertical: v, horizontal: h, predicted, is_blurred, ..
                } in trials
                {
                    assert!(norm(&v) <= 0.8 * radius * (1.0 + 1e-12));
                    assert!(norm(&v).hypot(norm(&h)) <= radius * (1.0 + 1e-12));
                    assert!(dot(&v, &h).abs() <= 1e-7 * norm(&v) * norm(&h), "{name}, {own}");
                    assert!(norm(&row_changes(&mut model, &x, &h)) <= 1e-7 * norm(&h));
                    assert!(predicted > 0.0 || is_blurred);
                }
                let is_factored = vertical == "dogleg" || (null_space == "basis" && name != "hs8");
                assert_eq!(solution.statistics.linear.factorizations > 0, is_factored);
            }
        }
    }
}

#[test]
fn the_basis_gives_the_iterates_of_the_projector() {
    for (name, mut model, _) in classics() {
        let [projector, basis] = ["", "null_space = 'basis'\nunscaled = false"]
            .map(|own| trace(&mut model, PAPER, own).1);
        assert_eq!(projector.len(), basis.len(), "{name}");
        assert!(projector.iter().zip(&basis).all(|(a, b)| distance(&a.x, &b.x) < 1e-6), "{name}");
    }
}

#[test]
fn the_correction_cures_the_maratos_effect() {
    let [with, without] =
        ["", "correction = false"].map(|own| trace(&mut maratos(0.1), PAPER, own).0);
    assert_optimal(&without, -1.0, "without");
    assert_eq!((counts(&with), counts(&without)), ((4, 3), (17, 10)));
}

#[test]
fn a_square_system_needs_no_hessian() {
    let (solution, trials) = trace(&mut hs8(), "", "");
    assert_optimal(&solution, 0.0, "hs8");
    let evaluations = solution.statistics.evaluations;
    assert_eq!(evaluations.hessian + evaluations.hessian_products, 0);
    assert!(trials.iter().all(|trial| norm(&trial.horizontal) == 0.0));
}

#[test]
fn the_unscaled_iteration_runs_only_once_the_radius_rests_and_saves_solves() {
    let [(scaled, _), (solution, trials)] = [false, true].map(|is_on| {
        let own = format!("null_space = 'basis'\nunscaled = {is_on}\nfirst_radius = 1e3");
        trace(&mut control(100, f64::INFINITY), "", &own)
    });
    assert_optimal(&solution, scaled.objective, "unscaled");
    assert!(!trials[0].is_unscaled && trials.iter().any(|trial| trial.is_unscaled));
    for pair in trials.windows(2).filter(|pair| pair[1].is_unscaled) {
        assert!(pair[0].is_accepted && pair[0].radius == pair[1].radius);
    }
    assert!(solution.statistics.linear.solves < scaled.statistics.linear.solves);
}

#[test]
fn heuristic_one_changes_the_basis_less_than_always_and_more_than_never() {
    let [never, heuristic, always] = ["never", "heuristic", "always"].map(|rule| {
        // The basis is the derivative of the exponential, which falls 3000-fold in short steps.
        let (mut model, [a, b]) = free([8.0, 0.0]);
        model.minimize(a.pow(2) + (b - 1.0).pow(2));
        model.equate(a.exp() + b, 2.0);
        let own =
            format!("null_space = 'basis'\nnew_basis = '{rule}'\nfirst_radius = 0.1\ngrowth = 1.1");
        let (solution, trials) = trace(&mut model, "", &own);
        assert_optimal(&solution, 0.0, rule);
        trials.iter().filter(|trial| trial.has_new_basis).count()
    });
    assert!(never == 1 && never < heuristic && heuristic < always, "{heuristic}, {always}");
}

#[test]
fn only_heuristic_two_lowers_the_penalty() {
    let [heuristic, plain] = ["", "penalty_heuristic = false"].map(|own| {
        // The multiplier is huge at the start, and 3 at the solution.
        let (mut model, [a, b]) = free([-2.0, 1.0]);
        model.minimize(b.pow(4) - (-3.0 * a).exp());
        model.equate(a, 0.0);
        let (solution, trials) = trace(&mut model, "", own);
        assert_optimal(&solution, -1.0, own);
        trials.last().unwrap().penalty
    });
    assert!((heuristic - 3.0).abs() < 0.2 && plain > 100.0, "{heuristic}, {plain}");
}

#[test]
fn either_secant_pair_converges() {
    let [own, same] = ["", "same_multipliers = true"].map(|own| {
        let (solution, trials) = trace(&mut sphere(), "exact_hessian = false", own);
        assert_optimal(&solution, -3.0, own);
        trials.into_iter().map(|trial| trial.x).collect::<Vec<_>>()
    });
    assert_ne!(own, same);
}
