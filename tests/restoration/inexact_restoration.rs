//! The classical and the relaxed tangent step.

use karush::nonlinear::Model;
use karush::settings::inexact_restoration::{RestorationRule, TangentSet};
use karush::{Settings, Solution, Status};
use karush_algorithms::nonlinear::inexact_restoration::{InexactRestoration, Record};

use crate::{assert_near, problems, solve};

/// Example 5.11 of Andreani, Ramos and Secchin, or with an inequality that of their section 3. The
/// restoration halves the first variable.
fn example(tangent: TangentSet, start: f64, is_inequality: bool) -> (Solution, Vec<Record>) {
    let mut model = Model::new();
    let [a, b] = [start, 1.0].map(|start| model.variable(.., start));
    model.minimize(0.5 * (b - 2.0).pow(2));
    model.equate(a, 0.0);
    model.constrain(a * b, if is_inequality { f64::NEG_INFINITY } else { 0.0 }..=0.0);

    let (mut settings, mut trace) = (Settings::default(), Vec::new());
    let own = &mut settings.inexact_restoration;
    (own.tangent, own.reduction, own.step_tolerance) = (tangent, 0.5, 1e-6);
    (own.largest_multiplier, own.identity_hessian) = (0.0, true);
    let method = InexactRestoration::default()
        .with_restoration(|x: &[f64]| vec![x[0] / 2.0, x[1]])
        .with_observer(|record| trace.push(record));
    (solve(&mut model, &settings, method), trace)
}

#[test]
fn the_classical_step_stays_at_a_point_that_is_no_minimizer() {
    // Later the rows are dependent to rounding, and the shift that they then get frees the step.
    let (_, trace) = example(TangentSet::Classical, 1.0, false);
    for (halvings, record) in (1..).zip(&trace[..22]) {
        assert_near(&record.step, &[0.0, 0.0], 1e-9);
        assert_near(&record.restored, &[0.5_f64.powi(halvings), 1.0], 1e-9);
    }
}

#[test]
fn the_relaxed_step_reaches_the_minimizer() {
    let (solution, trace) = example(TangentSet::Relaxed, 1.0, false);
    assert_eq!(trace[0].restored, [0.5, 1.0]);
    assert_near(&trace[0].relaxation, &[2.0 / 7.0, -5.0 / 14.0], 1e-12);
    assert_near(&trace[0].step, &[-1.0 / 7.0, 9.0 / 14.0], 1e-12);
    assert_eq!(solution.status, Status::Optimal);
    assert_near(&solution.x, &[0.0, 2.0], 1e-6);
    assert_eq!(trace.len(), 27);
}

#[test]
fn a_violated_inequality_gives_way_only_to_the_relaxed_step() {
    let first = |tangent| example(tangent, 1e-4, true).1.remove(0);
    let (relaxed, classical) = (first(TangentSet::Relaxed), first(TangentSet::Classical));
    let found = [relaxed.relaxation, relaxed.step].concat();
    assert_near(&found, &[1.0 / 3.0, -1.0 / 3.0, 0.0, 2.0 / 3.0], 1e-4);
    assert_near(&[classical.relaxation, classical.step].concat(), &[0.0; 4], 1e-6);
}

#[test]
fn the_two_steps_agree_at_a_feasible_point() {
    let first = |tangent| example(tangent, 0.0, true).1.remove(0);
    let relaxed = first(TangentSet::Relaxed);
    assert_eq!(relaxed, first(TangentSet::Classical));
    assert_near(&[relaxed.relaxation, relaxed.step].concat(), &[0.0, 0.0, 0.0, 1.0], 1e-12);
}

#[test]
fn the_weight_never_grows_and_every_step_passes_both_tests() {
    let variants = [
        (TangentSet::Relaxed, RestorationRule::Spectral),
        (TangentSet::Classical, RestorationRule::Spectral),
        (TangentSet::Relaxed, RestorationRule::GaussNewton),
    ];
    let square = |vector: &[f64]| vector.iter().map(|entry| entry * entry).sum::<f64>();
    for (tangent, restoration) in variants {
        for (mut model, optimum) in problems::all() {
            let (mut settings, mut trace) = (Settings::default(), Vec::new());
            settings.inexact_restoration.tangent = tangent;
            settings.inexact_restoration.restoration = restoration;
            let method = InexactRestoration::default().with_observer(|record| trace.push(record));
            let solution = solve(&mut model, &settings, method);
            assert_eq!(solution.status, Status::Optimal, "{tangent:?} {restoration:?} {optimum}");
            assert_near(&[solution.objective], &[optimum], 1e-6);

            assert!(trace.is_sorted_by(|a, b| a.merit.weight >= b.merit.weight));
            for Record {
                values: [start, restored, end], merit, length, step, relaxation, ..
            } in trace
            {
                let fall = length * (0.25e-8 * square(&step) + 1e-4 * square(&relaxation));
                assert!(end.objective <= restored.objective - fall + 1e-12);
                let gain = start.violation - restored.violation;
                let from = if gain > 0.0 {
                    merit.value(start)
                } else {
                    merit.value(start).max(merit.value(restored))
                };
                assert!(merit.value(end) <= from - 0.2 * gain + 1e-12);
            }
        }
    }
}

#[test]
fn the_step_test_can_end_a_run_but_gives_no_status() {
    let run = |step_tolerance| {
        let mut settings = Settings::default();
        settings.inexact_restoration.step_tolerance = step_tolerance;
        solve(&mut problems::narrow_domain().0, &settings, InexactRestoration::default())
    };
    let (early, whole) = (run(0.5), run(0.0));
    assert!(early.iterations < whole.iterations);
    assert_eq!((early.status, whole.status), (Status::NumericalFailure, Status::Optimal));
}
