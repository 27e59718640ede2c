//! `genetic` and `swarm`, on small problems.

use std::collections::HashSet;
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use fastrand::Rng;
use karush::VariableKind::{Continuous, Integer};
use karush::bilevel::{self, BilevelProblem, Follower, Model, Objective};
use karush::integer::{DefaultEngine, Engine, Outcome, Request, Watch};
use karush::{Algorithm, Guarantee, QuadraticProgram, Sense, Settings, Solver, Status};

use crate::pricing::{self, joined, shop};
use crate::support::{Shape, assert_near, brute_force, split, with};

fn brief() -> [Settings; 2] {
    [Algorithm::Genetic, Algorithm::Swarm].map(|algorithm| {
        let mut settings = with(algorithm);
        (settings.bilevel.population.size, settings.bilevel.population.generations) = (10, 12);
        settings
    })
}

/// How far the search ends from the optimum, if it finds a point. That point must be verified.
fn loss(problem: &BilevelProblem, optimum: Option<f64>, settings: &Settings) -> Option<f64> {
    let solution = bilevel::solve(problem, settings).unwrap();
    let Some(x) = Some(solution.x).filter(|x| !x.is_empty()) else {
        assert_eq!(solution.status, Status::IterationLimit);
        return None;
    };
    assert_eq!(
        (solution.status, solution.guarantee),
        (Status::Feasible, Some(Guarantee::Heuristic))
    );
    assert!(bilevel::verify(problem, &x, &DefaultEngine::default(), &Request::default()).is_ok());
    let loss = problem.joint().sense().sign() * (solution.objective - optimum.unwrap());
    assert!(loss >= -1e-6);
    Some(loss)
}

#[test]
fn among_few_choices_they_mostly_find_the_optimum() {
    let shape = Shape { leader: vec![Integer; 2], coupling_rows: 1, ..Shape::continuous(0, 2, 2) };
    for mut settings in brief() {
        settings.bilevel.population.optimistic = true;
        let (mut feasible, mut found) = (0, 0);
        for seed in 0..20 {
            let problem = shape.draw(&mut Rng::with_seed(seed));
            let optimum = brute_force(&problem);
            feasible += usize::from(optimum.is_some());
            found +=
                usize::from(loss(&problem, optimum, &settings).is_some_and(|loss| loss < 1e-6));
        }
        assert!(found > 0 && found * 10 >= feasible * 8, "{found} of {feasible}");
    }
}

#[test]
fn on_prices_the_later_generations_gain_on_the_first() {
    for mut settings in brief() {
        let mut total = |generations| -> f64 {
            settings.bilevel.population.generations = generations;
            let problems =
                (0..8).map(|seed| pricing::draw(&mut Rng::with_seed(seed), 2, false, 1.0));
            problems.filter_map(|one| loss(&one, pricing::brute_force(&one, 1.0), &settings)).sum()
        };
        let (first, last) = (total(0), total(12));
        assert!(last < first, "{last} after {first}");
    }
}

#[test]
fn the_seed_decides_the_result_and_the_threads_do_not() {
    let problem = joined(shop(&[3.0, 4.0, 7.0]));
    for mut settings in brief() {
        let mut run = |seed, threads| {
            (settings.bilevel.population.seed, settings.threads) = (seed, threads);
            let solution = bilevel::solve(&problem, &settings).unwrap();
            (solution.x, solution.followers, solution.iterations)
        };
        let first = run(5, 1);
        assert_eq!([run(5, 2), run(5, 7)], [first.clone(), first.clone()]);
        assert_ne!(run(6, 1), first);
    }
}

/// Holds each thread that brings it a follower, until a second thread has come.
#[derive(Clone, Default)]
struct Meeting(Arc<(Mutex<HashSet<ThreadId>>, Condvar)>);

impl Engine for Meeting {
    fn name(&self) -> &str {
        "meeting"
    }

    fn solve(&self, problem: &QuadraticProgram, request: &Request, watch: Watch) -> Outcome {
        if problem.kind(0) == Integer {
            let (threads, arrival) = &*self.0;
            let mut threads = threads.lock().unwrap();
            threads.insert(thread::current().id());
            arrival.notify_all();
            let waited =
                arrival.wait_timeout_while(threads, Duration::from_secs(60), |all| all.len() < 2);
            assert!(!waited.unwrap().1.timed_out());
        }
        DefaultEngine::default().solve(problem, request, watch)
    }
}

#[test]
fn followers_are_solved_at_the_same_time() {
    let (meeting, [mut settings, _]) = (Meeting::default(), brief());
    settings.threads = 2;
    Solver::new(settings)
        .with_engine(meeting.clone())
        .solve_bilevel(&joined(shop(&[3.0, 4.0])))
        .unwrap();
    assert!(meeting.0.0.lock().unwrap().len() >= 2);
}

/// Three variables in [0, 1], of which the leader wants the first large, and an idle follower.
fn blend(rows: &[([f64; 3], f64, f64)]) -> BilevelProblem {
    let mut model = Model::new(Sense::Maximize);
    let x = [(); 3].map(|()| model.continuous("", 0.0..=1.0));
    let y = model.continuous("", 0.0..=1.0);
    model.add_costs([(x[0], 1.0)]);
    rows.iter()
        .for_each(|&(row, lower, upper)| _ = model.row("", x.into_iter().zip(row), lower..=upper));
    split(&model, Follower::new([y], [], [Objective::minimize([(y, 1.0)])]))
}

#[test]
fn the_repair_meets_one_row_or_several_with_any_decimals() {
    let (average, sum) = (([0.5, 0.3, 0.2], 0.29, 0.3), ([1.0, 1.0, 1.0], 1.2, 1.2));
    for mut settings in brief() {
        for (rows, optimum) in
            [(vec![average], 0.6), (vec![sum], 1.0), (vec![sum, ([2.0, -1.0, 0.0], 0.3, 0.3)], 0.5)]
        {
            for decimals in [None, Some(2)] {
                settings.bilevel.population.decimals = decimals;
                let x = bilevel::solve(&blend(&rows), &settings).unwrap().x;
                assert!((optimum - 0.15..=optimum + 1e-9).contains(&x[0]), "{x:?}");
                assert!(decimals.is_none() || x.iter().all(|x| (x * 100.0).round() / 100.0 == *x));
            }
        }
        let solution = bilevel::solve(&blend(&[([1.0; 3], 4.0, 5.0)]), &settings).unwrap();
        assert_eq!(solution.status, Status::Infeasible);
    }
}

#[test]
fn a_search_that_is_stuck_mutates_its_way_on() {
    // One variable leaves crossover nothing to do, and these particles feel no pull.
    for mut settings in brief() {
        let population = &mut settings.bilevel.population;
        (population.size, population.generations, population.stuck_mutation_chance) = (2, 60, 1.0);
        (population.mutation_chance, population.own_pull, population.swarm_pull) = (0.0, 0.0, 0.0);
        let mut best = |generations, patience| {
            (settings.bilevel.population.generations, settings.bilevel.population.patience) =
                (generations, patience);
            bilevel::solve(&joined(shop(&[10.0])), &settings).unwrap().objective
        };
        let first = best(0, 5);
        assert_eq!([best(5, 5), best(60, 60)], [first; 2]);
        assert!(best(60, 5) > first);
    }
}

#[test]
fn ties_go_to_the_leader_on_request_and_the_high_point_can_prove_the_result() {
    for (mut settings, sign) in brief().into_iter().zip([1.0, -1.0]) {
        let mut model = Model::new(Sense::Maximize);
        let [x, y] = [model.integer("", 0.0..=1.0), model.integer("", -2.0..=2.0)];
        model.add_costs([(x, 1.0), (y, sign)]);
        let problem = split(&model, Follower::new([y], [], [Objective::minimize([])]));
        settings.bilevel.population.optimistic = true;
        let found = bilevel::solve(&problem, &settings).unwrap();
        assert_eq!((found.status, found.objective, found.bound), (Status::Feasible, 3.0, None));
        settings.bilevel.population.high_point = true;
        let proved = bilevel::solve(&problem, &settings).unwrap();
        assert_eq!((proved.status, proved.objective, proved.iterations), (Status::Optimal, 3.0, 1));
        assert_near(
            bilevel::solve(&joined(shop(&[3.0, 4.0])), &settings).unwrap().bound.unwrap(),
            20.0,
        );
    }
}

#[test]
fn limits_and_cancelling_keep_the_best_point() {
    let problem = joined(shop(&[3.0, 4.0]));
    for mut settings in brief() {
        settings.bilevel.population.generations = usize::MAX;
        let solver = Solver::new(settings.clone());
        let stopped = solver
            .with_monitor(|_: &karush::Iteration| std::ops::ControlFlow::Break(()))
            .solve_bilevel(&problem)
            .unwrap();
        assert_eq!((stopped.status, stopped.x.is_empty()), (Status::Interrupted, false));

        settings.time_limit = Some(0.05);
        assert_eq!(bilevel::solve(&problem, &settings).unwrap().status, Status::TimeLimit);
        (settings.time_limit, settings.max_nodes) = (None, Some(3));
        let stopped = bilevel::solve(&problem, &settings).unwrap();
        assert_eq!(
            (stopped.status, stopped.iterations, !stopped.x.is_empty()),
            (Status::IterationLimit, 3, true)
        );
    }
}

#[test]
fn what_they_cannot_take_is_refused_by_name() {
    for mut settings in brief() {
        let refusal = |settings: &Settings, bounds| {
            let (mut model, followers) = shop(&[4.0]);
            model.restate(0, Continuous, bounds);
            bilevel::solve(&joined((model, followers)), settings).unwrap_err().to_string()
        };
        assert!(refusal(&settings, 0.0..=f64::INFINITY).ends_with("lack a bound: price is one"));
        settings.bilevel.population.decimals = Some(1);
        assert!(refusal(&settings, 0.12..=0.18).contains("so few decimals"));
        settings.bilevel.population.size = 0;
        assert!(refusal(&settings, 0.0..=1.0).contains("bilevel.population.size is 0"));
    }
}
