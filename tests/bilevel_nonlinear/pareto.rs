//! Optimizing over a Pareto set, against the figures of Andreani et al. (2019).

use karush::bilevel::nonlinear::{self, BilevelProblem, Follower, Model, Objective};
use karush::settings::pareto::Merit;
use karush::{Algorithm, Guarantee, Settings, Solution, Status};

use crate::assert_near;
use crate::pareto_problems::{FIRST_TABLE, Instance, instances, problem};

const MERITS: [Merit; 2] = [Merit::Objective, Merit::Lagrangian];

fn instance(name: &str) -> Instance {
    instances().into_iter().find(|one| one.name == name).unwrap()
}

fn solve(instance: &Instance, merit: Merit, is_perturbed: bool) -> Solution {
    nonlinear::solve(&instance.problem, &instance.settings(merit, is_perturbed)).unwrap()
}

#[test]
fn example_2_stalls_without_the_perturbation_and_escapes_with_it() {
    let example = instance("P7.2");
    for merit in MERITS {
        let plain = solve(&example, merit, false);
        assert_eq!((plain.status, plain.guarantee), (Status::Feasible, Some(Guarantee::Heuristic)));
        assert_near(plain.objective, 100.0 / 29.0, 1e-7);
        let x = plain.x;
        assert_near(x[0], 20.0 / 29.0, 1e-3);
        assert_near(x[1], 50.0 / 29.0, 1e-3);

        let perturbed = solve(&example, merit, true);
        assert_eq!(
            (perturbed.status, perturbed.guarantee),
            (Status::Optimal, Some(Guarantee::Local))
        );
        assert_near(perturbed.objective, 9e-8, 2e-8);
    }
}

#[test]
fn example_1_ends_at_its_point_and_weights() {
    let example = instance("P1.1");
    for (merit, is_perturbed) in [(MERITS[0], false), (MERITS[0], true), (MERITS[1], false)] {
        let solution = solve(&example, merit, is_perturbed);
        assert_near(solution.objective, 10.0, 1e-5);
        assert!(solution.warnings.concat().contains("only locally efficient"));
        let weights = &solution.followers[0].multipliers.as_ref().unwrap().weights;
        let found = solution.x.iter().chain(weights);
        let expected = [19.0, 23.0, 23.0 / 37.0, 14.0 / 37.0];
        found.zip(expected).for_each(|(&found, expected)| assert_near(found, expected, 2e-3));
    }
}

/// The start solves the perturbed conditions, and is the leader's own minimum.
#[test]
fn example_3_does_not_stop_at_the_perturbed_solution() {
    for merit in MERITS {
        let (mut model, mut settings) = (Model::new(), Settings::default());
        settings.pareto.merit = merit;
        let root = settings.pareto.perturbation.sqrt();
        let x = model.variable(0.0.., root);
        model.minimize(0.5 * x.pow(2) - root * x);
        let follower = Follower::new([x], [], vec![Objective::minimize(0.5 * x.pow(2)); 2]);
        let problem = BilevelProblem::new(model, [follower]).unwrap();
        let (solution, steps) = crate::traced(&problem, &settings);
        assert_eq!(solution.algorithm, Algorithm::InexactRestoration);
        assert_near(solution.x[0], 0.0, 1e-6);
        assert!(steps.len() > 2 && solution.status != Status::IterationLimit);
    }
}

#[test]
fn the_least_weight_explains_the_small_values() {
    for (name, value) in [("P6.3", 3.2507e-6), ("P7.1", 9e-8)] {
        let one = instance(name);
        for (merit, is_perturbed) in MERITS.into_iter().flat_map(|m| [(m, false), (m, true)]) {
            assert_near(solve(&one, merit, is_perturbed).objective, value, 1e-3 * value);
        }
    }
}

#[test]
fn the_perturbation_frees_both_variants_from_a_bound() {
    for (name, stalled) in [("P4.2", 2.0), ("P7.3", 100.0 / 29.0), ("P8.10", 1.0)] {
        let one = instance(name);
        for merit in MERITS {
            let plain = solve(&one, merit, false);
            assert_eq!(plain.status, Status::Feasible, "{name}");
            assert_near(plain.objective, stalled, 1e-6);
            assert_near(solve(&one, merit, true).objective, 0.0, 1e-6);
        }
    }
}

/// This run stalls at 0.903, on an arc that leads down to 0.9. Freed of the follower there, the
/// leader's solver ends at 1.1, which is no evidence that nothing can be gained.
#[test]
fn a_point_on_a_slope_is_not_called_optimal() {
    let one = instance("P2.1");
    let mut settings = one.settings(Merit::Lagrangian, false);
    settings.max_iterations = Some(3);
    let solution = nonlinear::solve(&one.problem, &settings).unwrap();
    let objective = solution.objective;
    assert!(objective >= 0.9 - 1e-6, "{objective}");
    assert!(solution.status != Status::Optimal || objective <= 0.9 + 1e-6, "{objective}");
}

/// The paper reaches 27 of these, and stops short on problem 2.
#[test]
fn the_default_variant_reaches_every_best_value_of_table_3() {
    for one in &instances()[..FIRST_TABLE] {
        let solution = solve(one, Merit::Objective, true);
        assert_eq!(solution.status, Status::Optimal, "{}", one.name);
        assert_near(solution.objective, one.best, 1e-4);
        assert_near(solution.followers[0].gap, 0.0, 1e-7);
    }
}

/// The efficient points of two distances are the segment between their centres.
#[test]
fn on_seeded_segments_the_answer_is_the_projection() {
    let mut random = fastrand::Rng::with_seed(3);
    for merit in MERITS.repeat(6) {
        let [from, to, wish] = [0; 3].map(|_| [0; 2].map(|_| 6.0 * random.f64() - 3.0));
        let (mut model, mut settings) = (Model::new(), Settings::default());
        let [a, b] = [0.0; 2].map(|start| model.variable(-4.0..=4.0, start));
        let distance = |[p, q]: [f64; 2]| (a - p).pow(2) + (b - q).pow(2);
        model.maximize(-distance(wish));
        let objectives = [Objective::minimize(distance(from)), Objective::maximize(-distance(to))];
        let problem = BilevelProblem::new(model, [Follower::new([a, b], [], objectives)]).unwrap();
        settings.pareto.merit = merit;
        let solution = nonlinear::solve(&problem, &settings).unwrap();

        let along = |[p, q]: [f64; 2]| {
            (p - from[0]) * (to[0] - from[0]) + (q - from[1]) * (to[1] - from[1])
        };
        let least = settings.pareto.least_weight;
        let share = (along(wish) / along(to)).clamp(least, 1.0 - least);
        assert_eq!(solution.status, Status::Optimal, "{:?}", solution.warnings);
        for (j, x) in solution.x.into_iter().enumerate() {
            assert_near(x, from[j] + share * (to[j] - from[j]), 1e-3);
        }
    }
}

#[test]
fn a_nonconvex_follower_and_faulty_weights_are_refused() {
    let refusal = |number, weights: &[f64]| {
        let mut settings = Settings::default();
        settings.pareto.first_weights = weights.to_vec();
        nonlinear::solve(&problem(number, 2, &[0.5; 2]), &settings).unwrap_err().to_string()
    };
    for (message, cause) in [
        (refusal(1, &[]), "nonconvex followers: objective 1"),
        (refusal(6, &[1.0]), "one for each objective"),
        (refusal(6, &[2.0, -1.0]), "at least 0"),
        (refusal(6, &[1.0, f64::NAN]), "finite"),
    ] {
        assert!(message.contains(cause), "{message}");
    }
}
