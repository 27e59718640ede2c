//! The bounding procedure, on small problems.

use fastrand::Rng;
use karush::bilevel::{self, BilevelProblem, Follower, Objective};
use karush::integer::{DefaultEngine, Engine, Outcome, Request, Watch};
use karush::{Algorithm, Guarantee, QuadraticProgram, Settings, Solver, Status, VariableKind};

use crate::pricing::{brute_force, draw, joined, shop};
use crate::support::{assert_near, solved, with};

#[test]
fn it_agrees_with_brute_force_in_any_units() {
    let mut infeasible = 0;
    for seed in 0..120 {
        let unit = [1.0, 1e-6, 1e4][seed / 4 % 3];
        let problem = draw(&mut Rng::with_seed(seed as u64), 1 + seed % 2, seed % 4 >= 2, unit);
        let solution = solved(&problem);
        assert_eq!(solution.algorithm, Algorithm::Bounding);
        let Some(expected) = brute_force(&problem, unit) else {
            assert_eq!(solution.status, Status::Infeasible, "seed {seed}");
            infeasible += 1;
            continue;
        };
        assert_eq!(
            (solution.status, solution.guarantee),
            (Status::Optimal, Some(Guarantee::Global)),
            "seed {seed}"
        );
        assert_near(solution.objective / unit, expected / unit);
        let x = solution.x;
        assert!(
            bilevel::verify(&problem, &x, &DefaultEngine::default(), &Request::default()).is_ok()
        );
    }
    assert!((1..40).contains(&infeasible), "{infeasible}");
}

#[test]
fn limited_subproblems_keep_the_optimum_between_the_bound_and_a_verified_point() {
    let mut stalls = 0;
    for seed in 0..60 {
        let problem = draw(&mut Rng::with_seed(seed), 2, seed % 2 == 0, 1.0);
        let mut settings = Settings::default();
        settings.bilevel.bounding.subproblem_nodes = Some([1, 6, 1000][seed as usize % 3]);
        settings.bilevel.bounding.penalty = [1e3, 1e-3][seed as usize / 30];
        settings.bilevel.bounding.stall_iterations = 3;
        settings.max_nodes = Some(50);
        let (solution, sign) =
            (bilevel::solve(&problem, &settings).unwrap(), problem.joint().sense().sign());
        assert!(solution.iterations < 50, "seed {seed}");
        let optimum = brute_force(&problem, 1.0).map_or(f64::INFINITY, |value| sign * value);
        assert!(solution.bound.is_none_or(|bound| sign * bound <= optimum + 1e-6), "seed {seed}");
        match solution.status {
            Status::Optimal => assert_near(sign * solution.objective, optimum),
            Status::Feasible => assert!(sign * solution.objective >= optimum - 1e-6),
            Status::Infeasible => assert_eq!(optimum, f64::INFINITY),
            status => assert_eq!(status, Status::IterationLimit, "seed {seed}"),
        }
        assert!(
            seed % 3 < 2 || matches!(solution.status, Status::Optimal | Status::Infeasible),
            "seed {seed}"
        );
        stalls += usize::from(solution.status != Status::Optimal);
    }
    assert!(stalls > 0);
}

/// Solves exactly, but owns up to less: it says that it ran out of nodes, with a bound 1 away.
struct Hesitant;

impl Engine for Hesitant {
    fn name(&self) -> &str {
        "hesitant"
    }

    fn solve(&self, problem: &QuadraticProgram, request: &Request, watch: Watch) -> Outcome {
        let mut outcome = DefaultEngine::default().solve(problem, request, watch);
        if (0..problem.variable_count()).any(|j| problem.kind(j) == VariableKind::Integer) {
            outcome.status = Status::IterationLimit;
            outcome.bound = outcome.bound.map(|bound| bound - 1.0);
        }
        outcome
    }
}

#[test]
fn an_unfinished_follower_makes_the_point_an_estimate_and_the_search_stalls() {
    let mut settings = Settings::default();
    settings.bilevel.bounding.subproblem_nodes = Some(100);
    let mut solver = Solver::new(settings).with_engine(Hesitant);
    let solution = solver.solve_bilevel(&joined(shop(&[4.0]))).unwrap();
    assert_eq!(
        (solution.status, solution.guarantee),
        (Status::IterationLimit, Some(Guarantee::Estimate))
    );
    assert_near(solution.objective, 4.0);
    assert_near(solution.bound.unwrap(), 5.0);
    assert_near(solution.followers[0].gap, 1.0);
    assert_eq!(
        (solution.iterations, &solution.warnings[0][..]),
        (12, "10 iterations gave no cut that moved a bound")
    );
    assert!(solution.warnings[1].starts_with("the point is an estimate"));
}

#[test]
fn a_gap_a_limit_or_cancelling_ends_it_with_a_point_and_a_bound() {
    let problem = joined(shop(&[3.0, 4.0, 7.0, 10.0]));
    assert_near(solved(&problem).objective, 14.0);
    let mut all = [(); 3].map(|()| Settings::default());
    all[0].bilevel.bounding.absolute_gap = 30.0;
    all[1].gap = 0.99;
    all[2].max_nodes = Some(1);
    let first = |settings: &Settings| {
        let solution = bilevel::solve(&problem, settings).unwrap();
        (solution.status, solution.objective, solution.bound)
    };
    assert_eq!(first(&all[0]), (Status::Feasible, 10.0, Some(40.0)));
    assert_eq!(first(&all[2]), (Status::IterationLimit, 10.0, Some(40.0)));
    assert_ne!(first(&all[1]).2, Some(40.0));

    let solver = Solver::new(Settings::default());
    let stopped = solver
        .with_monitor(|_: &karush::Iteration| std::ops::ControlFlow::Break(()))
        .solve_bilevel(&problem)
        .unwrap();
    assert_eq!((stopped.status, stopped.objective), (Status::Interrupted, 10.0));
    assert_eq!(stopped.guarantee, Some(Guarantee::Heuristic));
}

#[test]
fn an_unbounded_relaxation_is_told_from_an_unbounded_problem() {
    // The leader gains by a quantity that the follower minds, does not mind, or wants without end.
    for (cost, status, objective) in [
        (1.0, Status::Optimal, 4.0),
        (0.0, Status::Unbounded, f64::INFINITY),
        (-1.0, Status::Infeasible, f64::NEG_INFINITY),
    ] {
        let (mut model, mut followers) = shop(&[4.0]);
        let extra = model.continuous("", 0.0..);
        model.add_costs([(extra, 1.0)]);
        followers.push(Follower::new([extra], [], [Objective::minimize([(extra, cost)])]));
        let solution = solved(&joined((model, followers)));
        assert_eq!(solution.status, status);
        assert_eq!(solution.objective, objective);
    }
}

#[test]
fn classes_that_are_not_covered_are_refused_by_name() {
    let refusal = |problem: BilevelProblem| {
        bilevel::solve(&problem, &with(Algorithm::Bounding)).unwrap_err().to_string()
    };
    let changed = |variable, kind, upper| {
        let (mut model, followers) = shop(&[4.0]);
        model.restate(variable, kind, 0.0..=upper);
        refusal(joined((model, followers)))
    };
    assert!(
        changed(1, VariableKind::Continuous, 1.0)
            .starts_with("bounding does not cover products of two continuous")
    );
    assert!(changed(0, VariableKind::Continuous, f64::INFINITY).contains("factors lack bounds"));
    assert!(changed(0, VariableKind::SemiContinuous, 1.0).contains("semi-continuous"));

    let (mut model, _) = shop(&[4.0]);
    let link = model.row("", [(0, 1.0), (1, 1.0)], ..=5.0);
    let linear = Objective::minimize([(1, 1.0)]);
    let cases = [
        (Follower::new([1], [link], [linear.clone()]), "linking variables: price is in a row"),
        (Follower::new([1], [], [linear.clone(), linear.clone()]), "several objectives"),
        (Follower::new([1], [], [linear.with_products([(1, 1, 1.0)])]), "a quadratic objective"),
    ];
    for (follower, expected) in cases {
        assert!(refusal(joined((model.clone(), vec![follower]))).contains(expected));
    }
    let error =
        bilevel::solve(&joined(shop(&[4.0])), &with(Algorithm::Bipa)).unwrap_err().to_string();
    assert!(error.starts_with("bipa does not cover integer variables"), "{error}");
}
