//! What each class of problem gets: an answer, a reason, or a refusal by name.

use karush::bilevel::{self, BilevelProblem, Follower, Model, Objective};
use karush::integer::{DefaultEngine, Request};
use karush::{Algorithm, Sense, Status, VariableKind};

use crate::support::{assert_near, solved, split, with};

const KINDS: [VariableKind; 2] = [VariableKind::Continuous, VariableKind::Integer];

/// The leader picks x in [0, 4], and the follower the least y ≥ 2x − 1, which has no upper bound.
fn chase(kind: VariableKind) -> (Model, Follower) {
    let mut model = Model::new(Sense::Maximize);
    let [x, y] = [model.variable("x", kind, 0.0..=4.0), model.variable("y", kind, 0.0..)];
    let need = model.row("need", [(y, 1.0), (x, -2.0)], -1.0..);
    model.add_costs([(y, 1.0), (x, -1.0)]);
    (model, Follower::new([y], [need], [Objective::minimize([(y, 3.0)])]))
}

fn refusal(problem: &BilevelProblem) -> String {
    bilevel::solve(problem, &with(Algorithm::BilevelGlobal)).unwrap_err().to_string()
}

#[test]
fn an_unbounded_relaxation_does_not_hide_the_optimum() {
    for kind in KINDS {
        let (model, follower) = chase(kind);
        let solution = solved(&split(&model, follower));
        assert_eq!((solution.status, solution.x), (Status::Optimal, vec![4.0, 7.0]));
        assert_eq!((solution.objective, solution.bound), (3.0, Some(3.0)));
        assert_eq!(solution.followers[0].objectives, [21.0]);
        assert_eq!(solution.followers[0].multipliers.is_some(), kind == VariableKind::Continuous);
    }
}

#[test]
fn multipliers_are_the_rates_of_the_followers_optimum_in_its_own_sense() {
    for (objective, rate) in
        [(Objective::minimize([(1, 3.0)]), 3.0), (Objective::maximize([(1, -3.0)]), -3.0)]
    {
        let problem =
            split(&chase(VariableKind::Continuous).0, Follower::new([1], [0], [objective]));
        let multipliers = solved(&problem).followers.remove(0).multipliers.unwrap();
        assert_eq!((multipliers.rows, multipliers.bounds), (vec![rate], vec![0.0]));
    }
}

#[test]
fn verification_rejects_what_the_follower_would_not_choose() {
    for kind in KINDS {
        let (model, follower) = chase(kind);
        let problem = split(&model, follower);
        let verify = |x: [f64; 2]| {
            bilevel::verify(&problem, &x, &DefaultEngine::default(), &Request::default())
        };
        assert_eq!(verify([3.0, 5.0]).unwrap()[0].gap, 0.0);
        for wrong in [[3.0, 6.0], [3.0, 4.0], [5.0, 9.0], [3.0, f64::NAN]] {
            assert_eq!(verify(wrong), Err(Status::Infeasible));
        }
    }
}

#[test]
fn each_cause_of_infeasibility_is_named() {
    for kind in KINDS {
        let cause = |model: &Model, follower| {
            let solution = solved(&split(model, follower));
            assert_eq!((solution.status, solution.x), (Status::Infeasible, vec![]));
            solution.warnings.join("\n")
        };
        let (mut model, follower) = chase(kind);
        let greedy = Follower::new([1], [0], [Objective::maximize([(1, 1.0)])]);
        assert!(cause(&model, greedy).contains("its objective is unbounded"));
        model.row("quota", [(1, 1.0)], 8.0..);
        assert!(cause(&model, follower.clone()).ends_with("coupling rows: quota"));
        model.row("impossible", [(0, 1.0)], 5.0..);
        assert!(cause(&model, follower).starts_with("no point meets"));
    }
}

#[test]
fn an_unbounded_problem_returns_its_ray() {
    let (mut model, follower) = chase(VariableKind::Continuous);
    model.restate(0, VariableKind::Continuous, 0.0..);
    let solution = solved(&split(&model, follower));
    assert_eq!((solution.status, solution.x), (Status::Unbounded, vec![0.5, 1.0]));
}

#[test]
fn an_unbounded_link_to_an_integer_follower_yields_no_claim() {
    let (mut model, follower) = chase(VariableKind::Integer);
    model.restate(0, VariableKind::Integer, 0.0..);
    let solution = solved(&split(&model, follower));
    assert!(matches!(solution.status, Status::Feasible | Status::NumericalFailure), "{solution:?}");
    assert_eq!(solution.bound, None);
    assert!(solution.warnings[0].contains("give it bounds"));
}

#[test]
fn followers_of_both_kinds_share_one_search() {
    let (mut model, first) = chase(VariableKind::Integer);
    let z = model.continuous("z", 0.0..=10.0);
    let room = model.row("room", [(z, 2.0), (0, 1.0)], ..=9.0);
    model.row("together", [(1, 1.0), (z, 1.0)], ..=8.5);
    let second = Follower::new([z], [room], [Objective::maximize([(z, 1.0)])]);
    let solution = solved(&BilevelProblem::new(model.build().unwrap(), [first, second]).unwrap());
    assert_eq!((solution.status, solution.x), (Status::Optimal, vec![3.0, 5.0, 3.0]));
}

#[test]
fn a_convex_quadratic_follower_is_solved_and_a_concave_one_refused() {
    // The follower minimizes (y − x)², so y = min(x, 2).
    let mut model = Model::new(Sense::Maximize);
    let [x, y] = [model.continuous("x", 0.0..=5.0), model.continuous("y", ..=2.0)];
    model.add_costs([(y, 3.0), (x, -1.0)]);
    let follower = |sense| {
        Follower::new(
            [y],
            [],
            [Objective::new(sense, []).with_products([(y, y, 1.0), (x, y, -2.0), (x, x, 1.0)])],
        )
    };
    assert_eq!(solved(&split(&model, follower(Sense::Minimize))).x, vec![2.0, 2.0]);
    assert!(refusal(&split(&model, follower(Sense::Maximize))).contains("nonconvex followers"));
}

/// Customers buy at the leader's one price, or elsewhere at their own.
fn market(elsewhere: &[(f64, f64)], kind: VariableKind, sense: Sense) -> BilevelProblem {
    let mut model = Model::new(Sense::Maximize);
    let (price, mut followers) = (model.continuous("price", 0.0..), Vec::new());
    for &(rival, amount) in elsewhere {
        let [here, there] = ["here", "there"].map(|name| model.variable(name, kind, 0.0..));
        let need = model.row("", [(here, 1.0), (there, 1.0)], 1.0..=1.0);
        model.add_products([(price, here, amount)]);
        let bill = Objective::new(sense, [(there, sense.sign() * rival)]);
        followers.push(Follower::new(
            [here, there],
            [need],
            [bill.with_products([(here, price, sense.sign())])],
        ));
    }
    BilevelProblem::new(model.build().unwrap(), followers).unwrap()
}

#[test]
fn revenue_from_prices_is_maximized_exactly() {
    let random = &mut fastrand::Rng::with_seed(1);
    for sense in [Sense::Minimize, Sense::Maximize].repeat(20) {
        let customers: Vec<_> = (0..6).map(|_| (10.0 * random.f64(), 1.0 + random.f64())).collect();
        let revenue = |price: f64| {
            customers.iter().filter(|one| one.0 >= price).map(|one| price * one.1).sum()
        };
        let best = customers.iter().map(|one| revenue(one.0)).fold(0.0, f64::max);
        let solution = solved(&market(&customers, VariableKind::Continuous, sense));
        assert_eq!(solution.status, Status::Optimal);
        assert_near(solution.objective, best);
    }
}

#[test]
fn classes_that_are_not_covered_are_refused_by_name() {
    let priced = market(&[(1.0, 1.0)], VariableKind::Integer, Sense::Minimize);
    assert!(refusal(&priced).contains("multiplies price by here"));

    let (mut model, follower) = chase(VariableKind::Integer);
    model.restate(0, VariableKind::Continuous, 0.0..=4.0);
    let message = refusal(&split(&model, follower.clone()));
    assert!(message.starts_with("bilevel-global does not cover continuous linking variables"));
    assert!(message.ends_with("x is one"));
    model.restate(0, VariableKind::SemiContinuous, 1.0..=4.0);
    assert!(refusal(&split(&model, follower.clone())).contains("semi-continuous"));

    let error = bilevel::solve(&split(&model, follower), &with(Algorithm::Gondzio)).unwrap_err();
    assert!(error.to_string().starts_with("gondzio does not cover bilevel problems"));
}

#[test]
fn a_faulty_split_is_named() {
    let joint = chase(VariableKind::Continuous).0.build().unwrap();
    let one = |variable, rows: &[usize], cost| {
        Follower::new([variable], rows.to_vec(), [Objective::minimize([(variable, cost)])])
    };
    let cases = [
        (vec![], "needs a follower"),
        (vec![one(2, &[], 1.0)], "names variable 2, but the problem has only 2"),
        (vec![one(1, &[0, 0], 1.0)], "row 0 is given to a follower twice"),
        (vec![one(1, &[0], f64::NAN)], "has NaN on y"),
        (vec![one(1, &[0], 1.0), one(0, &[], 1.0)], "holds x, which belongs to follower 1"),
        (vec![Follower::new([1], [], [])], "has no objective"),
    ];
    for (followers, expected) in cases {
        let message = BilevelProblem::new(joint.clone(), followers).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
