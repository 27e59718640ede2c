//! What is covered, what is refused, and what an answer holds.

use karush::bilevel::BilevelError;
use karush::bilevel::nonlinear::{self, BilevelProblem, Follower, Model, Objective, Variable};
use karush::{Algorithm, Guarantee, Sense, Settings, Status};

use crate::colson::{self, Levels, build};
use crate::{assert_near, named};

const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

fn refusal(problem: &BilevelProblem, settings: &Settings) -> String {
    nonlinear::solve(problem, settings).unwrap_err().to_string()
}

/// The follower wants y = 3 but has y² ≤ x. The leader pays for x and likes y, so x = 1.
fn rationed(leader: Sense, follower: Sense, [upper, lower]: [f64; 2]) -> BilevelProblem {
    let mut model = Model::new();
    let (x, y) = (model.variable(0.01..=20.0, 4.0), model.variable(.., 0.0));
    model.add_objective(leader, leader.sign() * upper * (x - 2.0 * y));
    let row = model.at_most(y.pow(2) - x, 0);
    let wish = Objective::new(follower, follower.sign() * lower * (y - 3).pow(2));
    BilevelProblem::new(model, [Follower::new([y], [row], [wish])]).unwrap()
}

#[test]
fn both_senses_and_any_units_give_one_point_and_the_followers_multiplier() {
    let senses = [Sense::Minimize, Sense::Maximize];
    for (leader, follower) in senses.into_iter().flat_map(|one| senses.map(|other| (one, other))) {
        for units in [[1.0, 1.0], [1e-9, 1e6], [1e6, 1e-9]] {
            let problem = rationed(leader, follower, units);
            let solution = nonlinear::solve(&problem, &Settings::default()).unwrap();
            assert_eq!(solution.status, Status::Optimal, "{units:?}");
            assert_eq!(
                (solution.algorithm, solution.guarantee),
                (Algorithm::Bipa, Some(Guarantee::Local))
            );
            assert_near(solution.objective / units[0], -leader.sign(), 1e-7);
            let (reaction, unit) = (&solution.followers[0], follower.sign() * units[1]);
            assert_near(reaction.objectives[0] / unit, 4.0, 1e-3);
            assert_near(reaction.multipliers.as_ref().unwrap().rows[0] / unit, -2.0, 1e-3);
            assert_near(reaction.gap / unit, 0.0, 1e-7);
        }
    }
}

#[test]
fn the_leader_follows_a_curved_coupling_row() {
    let problem = build([(FREE, 0.0); 2], [(FREE, 0.0)], |[p, q], [y]| Levels {
        leader: (-3.0 * p - 4.0 * y, vec![p.pow(2) + y.pow(2) - 25]),
        follower: (y.exp() - (q + 1) * y, vec![]),
    });
    let solution = nonlinear::solve(&problem, &Settings::default()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert_near(solution.objective, -25.0, 1e-6);
    assert_near(solution.x[1], 4f64.exp() - 1.0, 0.05);
}

#[test]
fn the_leader_picks_inside_a_face_of_tied_answers() {
    let problem = build([((0.0, 4.0), 3.0)], [((0.0, 5.0), 0.0); 2], |[x], [a, b]| Levels {
        leader: ((x - 2).pow(2) + (a - 0.5).pow(2) + (b - 1.5).pow(2), vec![]),
        follower: (a + b, vec![x - a - b]),
    });
    let solution = nonlinear::solve(&problem, &Settings::default()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert_near(solution.objective, 0.0, 1e-8);
}

#[test]
fn a_start_at_which_the_follower_is_infeasible_is_replaced() {
    let problem = build([(FREE, -5.0)], [(FREE, 0.0)], |[x], [y]| Levels {
        leader: (x - 2.0 * y, vec![]),
        follower: ((y - 3).pow(2), vec![y.pow(2) - x]),
    });
    let solution = nonlinear::solve(&problem, &Settings::default()).unwrap();
    assert_near(solution.objective, -1.0, 1e-7);
}

#[test]
fn without_a_solution_the_cause_is_given_and_nothing_is_claimed() {
    let solve = |functions: fn([Variable; 1], [Variable; 1]) -> Levels| {
        let solution =
            nonlinear::solve(&build([(FREE, 0.5)], [(FREE, 0.0)], functions), &Settings::default());
        let solution = solution.unwrap();
        (solution.status, !solution.x.is_empty(), solution.warnings.join("; "))
    };
    let coupled = solve(|[x], [y]| Levels {
        leader: (x.pow(2), vec![x + 1 - y]),
        follower: ((y - x).pow(2), vec![]),
    });
    assert!(
        matches!(&coupled, (Status::NumericalFailure, false, note) if note.contains("leader's rows")),
        "{coupled:?}"
    );
    let rows = solve(|[x], [y]| Levels {
        leader: (x.pow(2), vec![x.pow(2) - 1]),
        follower: (y.pow(2), vec![y.pow(2) + 2 - x]),
    });
    assert!(matches!(rows, (Status::LocallyInfeasible, false, _)), "{rows:?}");
    let endless =
        solve(|[x], [y]| Levels { leader: (x.pow(2), vec![]), follower: (x - y, vec![]) });
    assert!(
        matches!(&endless, (Status::NumericalFailure, false, note) if note.contains("has an optimum")),
        "{endless:?}"
    );
    let runaway =
        solve(|[x], [y]| Levels { leader: (x + y, vec![]), follower: ((y - x).pow(2), vec![]) });
    assert!(matches!(runaway, (Status::Feasible, true, _)), "{runaway:?}");
}

#[test]
fn nonconvex_followers_are_refused_by_name() {
    type Goal<T> = fn(Variable, Variable) -> T;
    let cases: [(Goal<_>, &str); 5] = [
        (|x, y| (x * y - y.pow(2), vec![]), "the objective"),
        (|x, y| ((y.pow(2) - 1).pow(2) + 0.1 * x * y, vec![]), "the objective"),
        (|x, y| (x * y / 9 - y.abs(), vec![]), "the objective"),
        (|x, y| ((y - x).pow(2), vec![0.25 - y.pow(2)]), "the row r0"),
        // This one is convex at the start, and not where the leader goes.
        (|x, y| ((x - 0.5) * y.pow(2) - 9.0 * y, vec![]), "the objective"),
    ];
    for (follower, culprit) in cases {
        let problem = build([((0.0, 2.0), 1.0)], [((-2.0, 2.0), 1.0)], |[x], [y]| Levels {
            leader: (x + y.pow(2), vec![]),
            follower: follower(x, y),
        });
        let message = refusal(&problem, &Settings::default());
        let expected = format!("bipa does not cover nonconvex followers: {culprit} of follower 0");
        assert!(message.starts_with(&expected), "{message}");
    }
}

#[test]
fn other_classes_are_refused_by_name() {
    let with = |change: fn(&mut Model, Variable, Variable), objectives: usize| {
        let mut model = Model::new();
        let (x, y) = (model.variable(0.0..=3.0, 0.0), model.variable(0.0..=3.0, 0.0));
        change(&mut model, x, y);
        let objectives = vec![Objective::minimize((y - x).pow(4)); objectives];
        BilevelProblem::new(model, [Follower::new([y], [], objectives)]).unwrap()
    };
    let (usual, plain) = (Settings::default(), |_: &mut Model, _, _| {});
    for (message, class) in [
        (refusal(&with(|model, _, y| model.make_integer(y), 1), &usual), "integer variables: x1"),
        (refusal(&with(|model, x, y| _ = model.complement(y, x), 1), &usual), "complementarity"),
        (refusal(&with(plain, 2), &named(Algorithm::Bipa)), "several objectives"),
        (refusal(&with(plain, 2), &usual), "x0 is the leader's"),
        (refusal(&with(plain, 1), &named(Algorithm::BilevelGlobal)), "needs linear rows"),
        (refusal(&with(plain, 1), &named(Algorithm::Interior)), "not a method for a bilevel"),
        (refusal(&with(|model, _, _| model.outline_mut().start[0] = f64::NAN, 1), &usual), "NaN"),
    ] {
        assert!(message.contains(class), "{message}");
    }
}

#[test]
fn followers_may_not_see_one_another() {
    let mut model = Model::new();
    let [a, b] = [0.0; 2].map(|start| model.variable(.., start));
    let follower = |own, cost| Follower::new([own], [], [Objective::minimize(cost)]);
    let error = BilevelProblem::new(model, [follower(a, a.pow(2)), follower(b, (a * b).exp())]);
    let Err(BilevelError::Entangled { follower, variable, other, .. }) = error else { panic!() };
    assert_eq!((follower, &*variable, other), (1, "x0", 0));
}

#[test]
fn the_global_method_takes_linear_formulas_and_on_request_quadratic_followers() {
    let linear = nonlinear::solve(&colson::savard(), &Settings::default()).unwrap();
    assert_eq!(
        (linear.algorithm, linear.guarantee),
        (Algorithm::BilevelGlobal, Some(Guarantee::Global))
    );
    assert_near(linear.objective, -18.4, 1e-9);
    let quadratic =
        nonlinear::solve(&colson::aiyoshi_shimizu(), &named(Algorithm::BilevelGlobal)).unwrap();
    let x = quadratic.x;
    assert_near(quadratic.objective, 0.0, 1e-9);
    let own = (x[2] - x[0] + 20.0).powi(2) + (x[3] - x[1] + 20.0).powi(2);
    assert_near(quadratic.followers[0].objectives[0], own, 1e-9);
}

/// The follower's answer is a clamped logarithm, so the leader's cost is known along all of x.
#[test]
fn on_seeded_problems_the_answer_is_the_followers_and_no_neighbour_is_better() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..25 {
        let [start, centre, wish, slope, cap] = [0; 5].map(|_| 0.2 + 3.0 * random.f64());
        let problem = build([((0.1, 4.0), start)], [((0.0, 9.0), 1.0)], |[x], [y]| Levels {
            leader: ((x - centre).pow(2) + 3.0 * (y - wish).pow(2), vec![]),
            follower: (y.exp() - slope * x * y, vec![x * y - cap]),
        });
        let answer = |x: f64| (slope * x).ln().clamp(0.0, cap / x);
        let cost = |x: f64| (x - centre).powi(2) + 3.0 * (answer(x) - wish).powi(2);
        let solution = nonlinear::solve(&problem, &Settings::default()).unwrap();
        let x = solution.x;
        assert_eq!(solution.status, Status::Optimal, "{x:?}");
        assert_near(x[1], answer(x[0]), 1e-7);
        for neighbour in [x[0] - 1e-3, x[0] + 1e-3] {
            assert!(cost(neighbour.clamp(0.1, 4.0)) >= cost(x[0]) - 1e-8, "{x:?}");
        }
    }
}
