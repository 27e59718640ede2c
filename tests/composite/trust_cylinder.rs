use karush::Solution;
use karush::nonlinear::Model;
use karush_algorithms::nonlinear::trust_cylinder::{Event, TrustCylinder};

use crate::problems::{classics, control, free, hs7, maratos};
use crate::{assert_optimal, distance, norm, row_changes, solve_by};

fn trace(model: &mut Model, own: &str) -> (Solution, Vec<Event>) {
    let mut events = Vec::new();
    let mut method = TrustCylinder::default().with_observer(|event| events.push(event));
    let text = format!("[trust_cylinder]\n{own}");
    let solution = solve_by(model, &mut method, &text);
    drop(method);
    (solution, events)
}

#[test]
fn iterates_stay_in_their_cylinders_whose_limit_only_halves() {
    let mut halvings = 0;
    for own in ["", "systems = 'banded-cg'", "correction = false"] {
        for (name, mut model, optimum) in classics() {
            let (solution, events) = trace(&mut model, own);
            assert_optimal(&solution, optimum, name);
            let (mut centre, mut radius, mut limit) = (Vec::new(), f64::NAN, None);
            for event in events {
                match event {
                    Event::Centre { x, violation, optimality, cylinder, widest, .. } => {
                        assert!(violation <= cylinder);
                        let share = cylinder / (optimality * widest);
                        assert!(cylinder < 1e-8 || (0.99e-4..1.01).contains(&share), "{share}");
                        let earlier = limit.replace(widest).unwrap_or(widest);
                        assert!(widest == earlier || widest == earlier / 2.0);
                        halvings += usize::from(widest < earlier);
                        (centre, radius) = (x, cylinder);
                    }
                    Event::Trial { step, violation, change, is_accepted: true, .. } => {
                        assert!(violation <= 2.0 * radius && change < 1e-13);
                        assert!(change < 0.0 || norm(&step) < 1e-6);
                        assert!(
                            norm(&row_changes(&mut model, &centre, &step)) <= 1e-8 * norm(&step)
                        );
                    }
                    _ => {}
                }
            }
        }
    }
    assert!(halvings > 0);
}

#[test]
fn an_infeasible_start_inside_its_cylinder_is_not_restored() {
    let (solution, events) = trace(&mut hs7(), "");
    let Event::Centre { x, violation, optimality, cylinder, widest, .. } = &events[0] else {
        panic!("the first event is {:?}", events[0]);
    };
    assert_eq!((&x[..], *violation), (&[2.0, 2.0][..], 25.0));
    assert!((optimality - 0.4712).abs() < 1e-4 && (widest - 127.5).abs() < 1e-9);
    assert!((cylinder - 60.08).abs() < 0.01);
    assert!(distance(&solution.x, &[0.0, 3.0_f64.sqrt()]) < 1e-7);
}

#[test]
fn a_good_step_that_leaves_the_wider_cylinder_is_refused() {
    let (solution, events) = trace(&mut maratos(1.0), "first_cylinder = 0.01\ncorrection = false");
    assert_optimal(&solution, -1.0, "narrow");
    let (mut radius, mut refusals) = (f64::NAN, 0);
    for event in events {
        match event {
            Event::Centre { cylinder, .. } => radius = cylinder,
            Event::Trial { violation, ratio, is_accepted, .. } if violation > 2.0 * radius => {
                assert!(!is_accepted);
                refusals += usize::from(ratio > 0.7);
            }
            _ => {}
        }
    }
    assert!(refusals > 0);
}

#[test]
fn the_correction_allows_longer_steps_in_a_narrow_cylinder() {
    let [with, without] = [true, false].map(|is_on| {
        trace(&mut maratos(1.0), &format!("first_cylinder = 0.01\ncorrection = {is_on}")).0
    });
    assert_optimal(&with, -1.0, "corrected");
    assert!(with.iterations < without.iterations);
}

#[test]
fn a_long_restoration_reuses_each_jacobian_up_to_four_times() {
    let run = |own| {
        let (mut model, [a]) = free([100.0]);
        model.equate(a.pow(3), 1.0);
        let (solution, events) = trace(&mut model, own);
        assert_optimal(&solution, 0.0, own);
        let is_fresh = |event: &Event| !matches!(event, Event::Dogleg { is_reused: true, .. });
        let longest = events.split(is_fresh).map(<[_]>::len).max();
        (longest, solution.statistics.evaluations.jacobian)
    };
    let (usual, never) = (run(""), run("jacobian_reuses = 0"));
    assert_eq!((usual.0, never.0), (Some(4), Some(0)));
    assert!(usual.1 < never.1);
}

#[test]
fn slow_doglegs_hand_over_to_bfgs() {
    let (mut model, [a, b]) = free([-1.2, 1.44]);
    model.equate(100.0 * (b - a.pow(2)), 0.0);
    model.equate(a, 1.0);
    let (solution, events) = trace(&mut model, "");
    assert_optimal(&solution, 0.0, "valley");
    assert!(events.iter().any(|event| matches!(event, Event::Fallback)));
}

#[test]
fn a_band_that_holds_the_whole_matrix_makes_each_solve_one_iteration() {
    let [diagonal, band] = [0, 1].map(|width| {
        let own = format!("systems = 'banded-cg'\nbandwidth = {width}");
        trace(&mut control(200, f64::INFINITY), &own).0
    });
    assert_optimal(&band, diagonal.objective, "band");
    let (band, diagonal) = (band.statistics.linear, diagonal.statistics.linear);
    assert!(band.factorizations == 0 && band.krylov_iterations <= 2 * band.solves);
    assert!(diagonal.krylov_iterations > 4 * band.krylov_iterations);
}
