//! Inexact restoration, plain and accelerated.

use karush::nonlinear::Model;
use karush::nonlinear::methods::parts::subproblem::{Iterate, Proposal};
use karush::{Settings, Solution, Status};
use karush_algorithms::nonlinear::merit_restoration::{MeritRestoration, Record};

use crate::{assert_near, problems, solve};

fn traced(model: &mut Model, accelerations: usize) -> (Solution, Vec<Record>) {
    let (mut settings, mut trace) = (Settings::default(), Vec::new());
    settings.merit_restoration.accelerations = accelerations;
    let solution =
        solve(model, &settings, MeritRestoration::default().with_observer(|r| trace.push(r)));
    assert_eq!(solution.status, Status::Optimal);
    (solution, trace)
}

fn nearest_on_a_line(start: [f64; 2]) -> Model {
    let mut model = Model::new();
    let [a, b] = start.map(|start| model.variable(.., start));
    model.minimize(0.5 * (a * a + b * b));
    model.equate(a + b, 2.0);
    model
}

#[test]
fn an_sqp_point_that_lowers_the_merit_function_ends_the_iteration() {
    let (_, trace) = traced(&mut nearest_on_a_line([3.0, 0.0]), 1);
    let [only] = &trace[..] else { panic!("{trace:?}") };
    assert!(only.is_accelerated && only.merit.weight == 0.9);
    assert_near(&[only.from, only.to].map(|at| only.merit.value(at)), &[4.15, 0.9], 1e-12);
    assert_near(&[&only.x[..], &only.y].concat(), &[1.0; 3], 1e-12);
}

#[test]
fn an_sqp_point_that_raises_it_is_rejected_although_it_is_optimal() {
    let (_, trace) = traced(&mut nearest_on_a_line([0.0, 0.0]), 1);
    assert!(!trace[0].is_accelerated);
    assert_near(&[trace[0].merit.weight], &[2.0 / 3.0], 1e-7);
    assert_near(&[&trace[0].x[..], &trace[0].y].concat(), &[1.0; 3], 1e-7);
}

#[test]
fn junk_from_the_acceleration_leaves_the_plain_method() {
    for (mut model, _) in problems::all() {
        let (mut random, mut calls) = (fastrand::Rng::with_seed(1), 0);
        let junk = |at: &Iterate| {
            calls += 1;
            let x = at.sample.x.iter().map(|_| 1e3 + random.f64()).collect();
            let y = at.y.iter().map(|_| if calls % 3 == 0 { f64::NAN } else { 0.0 }).collect();
            Some(Proposal::new(if calls % 4 == 0 { Vec::new() } else { x }, y))
        };
        let method = MeritRestoration::default().with_acceleration(junk);
        let (solution, plain) =
            (solve(&mut model, &Settings::default(), method), traced(&mut model, 0).0);
        assert_eq!((solution.x, solution.iterations), (plain.x, plain.iterations));
        assert_eq!(calls, plain.iterations);
    }
}

#[test]
fn restoration_takes_over_from_an_inconsistent_linearization() {
    let (solution, trace) = traced(&mut problems::inconsistent_start(), 1);
    assert!(!trace[0].is_accelerated && trace.last().unwrap().is_accelerated);
    assert_near(&solution.x, &[1.0], 1e-7);
}

#[test]
fn a_closure_can_restore() {
    let (mut settings, mut calls) = (Settings::default(), 0);
    settings.merit_restoration.accelerations = 0;
    let onto_the_circle = |x: &[f64]| {
        calls += 1;
        x.iter().map(|entry| entry * 2.0_f64.sqrt() / x[0].hypot(x[1])).collect()
    };
    let method = MeritRestoration::default().with_restoration(onto_the_circle);
    let solution = solve(&mut problems::repeated_row().0, &settings, method);
    assert_eq!(solution.status, Status::Optimal);
    assert!(calls > 1);
    assert_near(&solution.x, &[1.0, 1.0], 1e-6);
}

#[test]
fn the_weight_never_grows_and_the_merit_function_always_falls() {
    for accelerations in [0, 1, 3] {
        for (mut model, optimum) in problems::all() {
            let (solution, trace) = traced(&mut model, accelerations);
            assert_near(&[solution.objective], &[optimum], 1e-6);
            assert!(trace.is_sorted_by(|a, b| a.merit.weight >= b.merit.weight));
            for Record { from, to, merit, .. } in trace {
                assert!(merit.value(to) <= merit.value(from) - 1e-8 * from.violation + 1e-12);
            }
        }
    }
    let (_, trace) = traced(&mut problems::hs71().0, 1);
    assert!(trace.iter().all(|record| record.x[..4].iter().all(|x| (1.0..=5.0).contains(x))));
}

#[test]
fn a_rising_regularization_evaluates_no_more_derivatives() {
    let (solution, _) = traced(&mut problems::narrow_domain().0, 0);
    let counts = solution.statistics.evaluations;
    assert!(solution.statistics.linear.factorizations > solution.iterations);
    assert!(counts.gradient <= solution.iterations + 1, "{counts:?}");
}
