//! The methods of Alves and Antunes (2022), for followers with several objectives.

use fastrand::Rng;
use karush::bilevel::{self, BilevelProblem, Follower, Model, Objective};
use karush::integer::Request;
use karush::settings::bilevel::VertexSearch::{self, Enumeration, KthBest, Local};
use karush::{Guarantee, Sense, Settings, Solution, Status};

use crate::support::{
    Shape, assert_near, brute_force, is_efficient, is_same, slabs, solved, split, vertices,
};

fn by(search: VertexSearch, loss: f64) -> Settings {
    let mut settings = Settings::default();
    (settings.bilevel.vertex_search, settings.bilevel.local_loss) = (Some(search), loss);
    settings
}

fn searched(problem: &BilevelProblem, search: VertexSearch, loss: f64) -> Solution {
    bilevel::solve(problem, &by(search, loss)).unwrap()
}

/// The paper's Example 1, with the limits on x as rows.
fn example(leader_costs: [f64; 3]) -> BilevelProblem {
    let mut model = Model::new(Sense::Maximize);
    let [x, y1, y2] = ["x", "y1", "y2"].map(|name| model.continuous(name, 0.0..));
    model.add_costs(leader_costs.into_iter().enumerate());
    model.row("s1", [(y1, 1.0)], ..=6.0);
    model.row("s2", [(x, 1.0), (y1, 1.0), (y2, 1.0)], ..=10.0);
    model.row("s3", [(x, -1.0), (y2, 1.0)], ..=0.0);
    model.row("s4", [(y1, 5.0), (y2, -2.0)], 0.0..);
    model.row("s5", [(x, 1.0)], 2.0..);
    model.row("s6", [(x, 1.0)], ..=5.0);
    let objectives = [[(y1, 1.0), (y2, 2.0)], [(y1, -1.0), (y2, 1.0)]].map(Objective::maximize);
    split(&model, Follower::new([y1, y2], 0..4, objectives))
}

const LEADER: [f64; 3] = [1.0, 2.0, -1.0];

/// The vertices that are efficient for the objectives of Proposition 1, and the bases visited.
fn efficient_set(problem: &BilevelProblem) -> (Vec<Vec<f64>>, usize) {
    let mut objectives = problem.followers()[0].objectives().to_vec();
    objectives.extend(problem.leader_variables().map(|j| Objective::maximize([(j, 1.0)])));
    objectives.push(Objective::minimize(problem.leader_variables().map(|j| (j, 1.0))));
    let set =
        bilevel::efficient_vertices(problem.joint(), &objectives, &Request::default()).unwrap();
    assert_eq!(set.status, Status::Optimal);
    (set.vertices, set.bases)
}

#[test]
fn the_enumeration_solves_example_1_in_6_bases() {
    let solution = solved(&example(LEADER));
    assert_eq!((solution.status, solution.iterations), (Status::Optimal, 6));
    assert_near(solution.objective, 12.0);
    assert!(is_same(&solution.x, &[2.0, 6.0, 2.0]));
    assert!(is_same(&solution.followers[0].objectives, &[10.0, -4.0]));
}

#[test]
fn example_1_has_4_efficient_vertices_and_starts_at_c() {
    let (found, bases) = efficient_set(&example(LEADER));
    let c = [25.0 / 6.0, 5.0 / 3.0, 25.0 / 6.0];
    assert_eq!((found.len(), bases), (4, 6));
    assert!(is_same(&found[0], &c));
    for vertex in [[2.0, 6.0, 2.0], [2.0, 0.8, 2.0], [5.0, 10.0 / 7.0, 25.0 / 7.0]] {
        assert!(found.iter().any(|x| is_same(x, &vertex)));
    }
}

#[test]
fn kth_best_descends_through_example_1_in_11_bases() {
    let solution = searched(&example(LEADER), KthBest, 0.0);
    assert_eq!((solution.status, solution.iterations), (Status::Optimal, 11));
    assert_near(solution.objective, 12.0);
    // Stopped as it leaves E, G and H, it has their values as a bound, and no point.
    for (bases, bound) in [(1, 16.0), (5, 15.0), (8, 14.0)] {
        let mut settings = by(KthBest, 0.0);
        settings.max_nodes = Some(bases);
        let stopped = bilevel::solve(&example(LEADER), &settings).unwrap();
        assert_eq!((stopped.status, stopped.x), (Status::IterationLimit, vec![]));
        assert_near(stopped.bound.unwrap(), bound);
    }
}

#[test]
fn bensons_test_has_the_values_of_example_1() {
    let (problem, engine) = (example(LEADER), karush::integer::DefaultEngine::default());
    let sum =
        |x: &[f64]| problem.followers()[0].objectives().iter().map(|one| one.value(x)).sum::<f64>();
    let cases = [
        ([4.0, 6.0, 0.0], 12.0),
        ([5.0, 5.0, 0.0], 75.0 / 7.0),
        ([2.0, 6.0, 0.0], 6.0),
        ([2.0, 6.0, 2.0], 0.0),
    ];
    for (x, gain) in cases {
        let response = bilevel::respond(&problem, 0, &x, &engine, &Request::default()).unwrap();
        assert_near(sum(&response.x) - sum(&x), gain);
    }
}

#[test]
fn a_stopped_enumeration_has_a_feasible_point() {
    let mut settings = Settings::default();
    settings.max_nodes = Some(1);
    let stopped = bilevel::solve(&example(LEADER), &settings).unwrap();
    assert_eq!(
        (stopped.status, stopped.guarantee),
        (Status::IterationLimit, Some(Guarantee::Heuristic))
    );
    assert_near(stopped.objective, 10.0 / 3.0);
    assert_near(stopped.bound.unwrap(), 16.0);
}

#[test]
fn every_optimal_vertex_is_returned() {
    // The least y2 among the efficient vertices is 2, at A and at B.
    let solution = solved(&example([0.0, 0.0, -1.0]));
    assert_eq!(solution.alternatives.len(), 1);
    assert_near(solution.x[1] + solution.alternatives[0][1], 6.8);
}

fn random_problem(seed: u64, coupling_rows: usize) -> BilevelProblem {
    let (spread, objectives) =
        (if seed.is_multiple_of(2) { 1 } else { 6 }, 1 + (seed % 3) as usize);
    Shape { objectives, spread, coupling_rows, ..Shape::continuous(2, 3, 4) }
        .draw(&mut Rng::with_seed(seed))
}

#[test]
fn the_walk_finds_exactly_the_efficient_vertices_even_if_degenerate() {
    let mut degenerate = 0;
    for seed in 0..120 {
        let problem = random_problem(seed, 0);
        let mut expected = vertices(problem.joint(), &slabs(problem.joint(), 0..4));
        expected.retain(|x| is_efficient(&problem, x));
        let (found, bases) = efficient_set(&problem);
        assert_eq!(found.len(), expected.len(), "seed {seed}");
        assert!(
            expected.iter().all(|x| found.iter().any(|other| is_same(x, other))),
            "seed {seed}"
        );
        degenerate += usize::from(bases > found.len());
    }
    assert!(degenerate > 40);
}

#[test]
fn the_exact_methods_agree_and_the_local_one_never_exceeds_them() {
    let (mut searches, mut misses) = (0, 0);
    for seed in 0..300 {
        let problem = random_problem(seed, 0);
        let (optimum, sign) = (brute_force(&problem).unwrap(), problem.joint().sense().sign());
        for (search, loss) in [(Enumeration, 0.0), (KthBest, 0.0), (Local, f64::INFINITY)] {
            let solution = searched(&problem, search, loss);
            assert_eq!(solution.status, Status::Optimal, "seed {seed}, {search:?}");
            assert!((solution.objective - optimum).abs() < 1e-6, "seed {seed}, {search:?}");
        }
        let mut multistart = by(Local, 0.0);
        multistart.bilevel.local_multistart = true;
        let shortfall = |solution: &Solution| sign * (solution.objective - optimum);
        let local = searched(&problem, Local, 0.0);
        for wider in
            [searched(&problem, Local, 20.0), bilevel::solve(&problem, &multistart).unwrap()]
        {
            assert!((-1e-6..=shortfall(&local) + 1e-6).contains(&shortfall(&wider)), "seed {seed}");
        }
        // Only a high point that is efficient is proved optimal, and that takes no basis.
        assert_eq!(local.status == Status::Optimal, local.iterations == 0);
        searches += usize::from(local.iterations > 0);
        misses += usize::from(shortfall(&local) > 1e-6);
    }
    assert!(searches > 100 && misses > 0, "{searches} searches, {misses} misses");
}

#[test]
fn coupling_rows_go_to_kth_best_and_are_refused_by_the_others() {
    for seed in (0..150).filter(|seed| seed % 3 != 0) {
        let problem = random_problem(seed, 2);
        let solution = solved(&problem);
        match brute_force(&problem) {
            Some(optimum) => assert_near(solution.objective, optimum),
            None => assert_eq!(solution.status, Status::Infeasible),
        }
    }
    for search in [Enumeration, Local] {
        let error = bilevel::solve(&random_problem(1, 2), &by(search, 0.0)).unwrap_err();
        assert!(error.to_string().contains("does not cover coupling rows"));
    }
}

#[test]
fn free_variables_are_walked_over_and_a_line_is_refused() {
    let mut model = Model::new(Sense::Minimize);
    let [a, b] = ["a", "b"].map(|name| model.continuous(name, ..));
    model.row("", [(a, 1.0)], 0.0..=1.0);
    let objectives = [Objective::maximize([(a, 1.0)]), Objective::minimize([(a, 1.0)])];
    let list = |model: &Model| {
        bilevel::efficient_vertices(&model.build().unwrap(), &objectives, &Request::default())
    };
    assert!(list(&model).unwrap_err().to_string().contains("unbounded sets"));
    model.row("", [(a, 1.0), (b, 1.0)], -1.0..=2.0);
    assert_eq!(list(&model).unwrap().vertices.len(), 4);
}
