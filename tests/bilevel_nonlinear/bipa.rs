//! `bipa` against the figures of Colson (2002).

use karush::bilevel::nonlinear::{self, BilevelProblem};
use karush::settings::bipa::BipaSettings;
use karush::{Algorithm, Guarantee, Settings, Solution, Status};

use crate::colson::{self, Levels, build};
use crate::{assert_near, named, traced};

fn published() -> Settings {
    let mut settings = named(Algorithm::Bipa);
    (settings.bipa, settings.max_iterations) = (BipaSettings::published(), Some(50));
    settings
}

fn solve(problem: &BilevelProblem, settings: &Settings) -> Solution {
    nonlinear::solve(problem, settings).unwrap()
}

/// F, f, ρ and Δ in rows 1 to 23 of section 5.4. A step with ρ < 0.01 is rejected.
const TRACE: [[f64; 4]; 23] = [
    [-6574.4279, 64.1377, 0.9425, 14.0],
    [-6590.8978, 96.1156, 0.2017, 14.0],
    [-6590.8978, 96.1156, -0.3381, 8.4],
    [-6590.8978, 96.1156, -0.3381, 5.04],
    [-6590.8978, 96.1156, -0.3381, 3.024],
    [-6594.5113, 54.6900, 0.1117, 3.024],
    [-6594.5113, 54.6900, -0.1439, 1.8144],
    [-6596.4785, 66.7273, 0.0995, 1.8144],
    [-6596.4785, 66.7273, -0.1242, 1.0886],
    [-6598.4687, 58.8550, 0.1703, 1.0886],
    [-6598.4687, 58.8550, -0.2582, 0.6532],
    [-6598.4687, 58.8550, -0.0923, 0.3919],
    [-6599.6279, 57.9292, 0.2535, 0.3919],
    [-6599.6279, 57.9292, -0.5143, 0.2351],
    [-6599.7515, 57.6655, 0.0914, 0.2351],
    [-6599.7515, 57.6655, -0.1119, 0.1411],
    [-6599.9723, 57.5288, 0.3329, 0.1411],
    [-6599.9723, 57.5288, -0.9961, 0.0847],
    [-6599.9723, 57.5288, -0.1976, 0.0508],
    [-6599.9947, 57.4761, 0.2816, 0.0508],
    [-6599.9947, 57.4761, -0.6445, 0.0305],
    [-6599.9950, 57.4939, 0.0136, 0.0305],
    [-6599.9950, 57.4939, -0.0140, 0.0183],
];

#[test]
fn bard_2_follows_the_printed_trace_with_big_m_and_without() {
    for settings in [published(), Settings::default()] {
        let (solution, steps) = traced(&colson::bard_2(), &settings);
        assert_near(steps[0].objective, -5499.3692, 1e-4);
        assert_near(steps[0].followers[0], 153.9846, 1e-4);
        for (step, [leader, follower, ratio, radius]) in steps[1..=23].iter().zip(TRACE) {
            assert_near(step.objective, leader, 2e-4);
            assert_near(step.followers[0], follower, 2e-4);
            assert_near(step.ratio.unwrap(), ratio, 1e-3);
            assert_near(step.radius, radius, 1e-4);
            assert_eq!(step.is_accepted, ratio >= 0.01, "row {}", step.number);
        }
        assert_eq!(
            (solution.status, solution.guarantee),
            (Status::Optimal, Some(Guarantee::Local))
        );
        assert_near(solution.objective, -6600.0, 1e-5);
        assert_near(solution.followers[0].objectives[0], 57.48, 5e-3);
        let printed = [7.36, 3.55, 11.64, 17.45, 0.91, 10.0, 29.09, 0.0];
        solution.x.into_iter().zip(printed).for_each(|(x, at)| assert_near(x, at, 6e-3));
    }
}

#[test]
fn the_defaults_reach_the_best_known_values() {
    for (name, problem, best) in colson::instances() {
        let solution = solve(&problem, &named(Algorithm::Bipa));
        // NDP1 has another local optimum, and Dempe92's follower no multiplier at the solution.
        let expected = if name == "NDP1" { 299.968 } else { best };
        let status = if name == "Dempe92" { Status::Feasible } else { Status::Optimal };
        assert_eq!(solution.status, status, "{name}");
        assert_near(solution.objective, expected, 1e-4 + 1e-6 * best.abs());
        solution.followers.iter().for_each(|follower| assert_near(follower.gap, 0.0, 1e-5));
    }
}

#[test]
fn the_published_settings_take_the_papers_steps() {
    for (problem, objective, iterations) in [
        (colson::shim_ishi_bard(), -12.0, 2),
        (colson::savard(), -18.4, 2),
        (colson::aiyoshi_shimizu(), 0.0, 2),
        (colson::bard_1(0.0), 17.0, 6),
        (colson::bard_3([0.0, 2.0]), -12.6787, 1),
        (colson::dempe(), 31.25, 3),
        (colson::de_silva(3.0, 0.0), -2.25, 34),
        (colson::shimizu_aiyoshi(12.0), 100.0, 2),
        (colson::bard_1(1.0), 17.0, 6),
        (colson::bipa_3(), 2.0, 1),
        (colson::bipa_4(), 88.7863, 2),
        (colson::outrata(0.0), 3.2077, 15),
    ] {
        let solution = solve(&problem, &published());
        assert_near(solution.objective, objective, 1e-4);
        assert_eq!(solution.iterations, iterations, "{objective}");
    }
}

#[test]
fn five_rejections_are_not_called_convergence() {
    for (problem, stalled, best) in [
        (colson::de_silva(2.0, 0.0), 0.5, -1.0),
        (colson::de_silva(3.0, 1.0), -2.0, -2.25),
        (colson::bipa_5(), 3.3125, 2.7498),
    ] {
        let mut settings = published();
        let solution = solve(&problem, &settings);
        assert_eq!(solution.status, Status::Feasible);
        assert!(solution.warnings.concat().contains("rejected"), "{:?}", solution.warnings);
        assert_near(solution.objective, stalled, 1e-6);
        settings.bipa.max_rejections = 40;
        assert_near(solve(&problem, &settings).objective, best, 1e-4);
    }
}

/// The slack of the follower's row is 500 at the optimum.
#[test]
fn a_big_m_that_cuts_off_the_optimum_is_reported() {
    let problem = build([((0.0, 500.0), 50.0)], [((0.0, 1.0), 0.0)], |[x], [y]| Levels {
        leader: (y - x, vec![]),
        follower: (y.pow(2), vec![y - x]),
    });
    let cut = solve(&problem, &published());
    assert_eq!(cut.status, Status::Feasible);
    assert_near(cut.objective, -100.0, 1e-6);
    assert!(cut.warnings.concat().contains("big_m = 100 was reached"), "{:?}", cut.warnings);
    assert_near(solve(&problem, &Settings::default()).objective, -500.0, 1e-6);
}
