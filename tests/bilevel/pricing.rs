//! Random problems in which integer followers pay prices, and an exhaustive search for them.

use fastrand::Rng;
use karush::bilevel::{BilevelProblem, Follower, Model, Objective};
use karush::{QuadraticProgram, Sense};

use crate::support::{SLACK, dot, slabs};

/// The leader has two prices that sum to 2, and a whole one. Each follower picks one of two goods,
/// may take a third, and has a quantity from −1 to 1.
pub fn draw(random: &mut Rng, followers: usize, is_coupled: bool, unit: f64) -> BilevelProblem {
    let mut sense = || if random.bool() { Sense::Minimize } else { Sense::Maximize };
    let (mut model, senses) = (Model::new(sense()), [sense(), sense(), sense()]);
    let prices = [
        model.continuous("", -1.0..=2.0),
        model.continuous("", 0.0..=4.0),
        model.integer("", 1.0..=3.0),
    ];
    model.row("", [(prices[0], 1.0), (prices[1], 1.0)], 2.0..=2.0);
    let mut terms = |variables: &[usize], unit: f64| -> Vec<_> {
        variables.iter().map(|&j| (j, unit * f64::from(random.i32(-3..=3)))).collect()
    };
    model.add_costs(terms(&prices, unit));
    model.add_constant(unit);
    let (mut all, mut everyone) = (prices.to_vec(), Vec::new());
    for sense in &senses[..followers] {
        let own = [0.0, 0.0, 0.0, -1.0].map(|lower| model.integer("", lower..=1.0));
        let rows = [
            model.row("", [(own[0], 1.0), (own[1], 1.0)], 1.0..=1.0),
            model.row("", terms(&own, 1.0), ..=2.0),
        ];
        let mut products = || -> Vec<_> {
            let pairs = prices.iter().zip([&own[..2], &own[1..], &own[2..]]);
            pairs
                .flat_map(|(&i, own)| terms(own, unit).into_iter().map(move |(j, q)| (i, j, q)))
                .collect()
        };
        model.add_products(products());
        let payments = products();
        model.add_costs(terms(&own, unit));
        everyone.push(Follower::new(
            own,
            rows,
            [Objective::new(*sense, terms(&own, unit)).with_products(payments)],
        ));
        all.extend(own);
    }
    if is_coupled {
        model.row("", terms(&all, 1.0), ..=-1.0);
    }
    BilevelProblem::new(model.build().unwrap(), everyone).unwrap()
}

pub fn profit(joint: &QuadraticProgram, x: &[f64]) -> f64 {
    let products = joint.quadratic().iter().map(|(q, (i, j))| q * x[i] * x[j]);
    joint.constant() + dot(joint.linear(), x) + products.sum::<f64>()
}

/// With all whole values fixed, everything is linear in the first price t. So the t at which those
/// values are the followers' optima form an interval, and the leader takes one of its ends.
pub fn brute_force(problem: &BilevelProblem, unit: f64) -> Option<f64> {
    let (joint, followers) = (problem.joint(), problem.followers());
    let options = |follower: &Follower| -> Vec<Vec<f64>> {
        let all = (0..12).map(|k| [k % 2, 1 - k % 2, k / 2 % 2, k / 4 - 1].map(f64::from));
        let first = follower.variables()[0];
        let used = |y: &[f64; 4]| {
            problem.terms(follower.rows()[1]).map(|(j, a)| a * y[j - first]).sum::<f64>()
        };
        all.filter(|y| used(y) <= 2.0).map(Vec::from).collect()
    };
    let options: Vec<_> = followers.iter().map(options).collect();
    let mut wholes = vec![vec![1.0], vec![2.0], vec![3.0]];
    for own in &options {
        wholes = wholes
            .iter()
            .flat_map(|head| own.iter().map(move |y| [&head[..], y].concat()))
            .collect();
    }
    let (coupling, sign) = (
        slabs(joint, problem.coupling_rows()).split_off(joint.variable_count()),
        joint.sense().sign(),
    );
    let best = |whole: &Vec<f64>| {
        let point = |t: f64| [&[t, 2.0 - t], &whole[..]].concat();
        let (mut lower, mut upper) = (-1.0_f64, 2.0_f64);
        let mut keep_below_zero = |function: &dyn Fn(Vec<f64>) -> f64| {
            let start = function(point(0.0));
            match function(point(1.0)) - start {
                slope if slope > SLACK => upper = upper.min(-start / slope),
                slope if slope < -SLACK => lower = lower.max(-start / slope),
                _ if start > SLACK => lower = f64::INFINITY,
                _ => {}
            }
        };
        coupling.iter().for_each(|slab| keep_below_zero(&|x| dot(&slab.normal, &x) - slab.upper));
        for (follower, own) in followers.iter().zip(&options) {
            let objective = &follower.objectives()[0];
            for other in own {
                keep_below_zero(&|mut x| {
                    let given = objective.value(&x);
                    x[follower.variables()[0]..][..4].copy_from_slice(other);
                    objective.sense().sign() * (given - objective.value(&x)) / unit
                });
            }
        }
        let cost = |t| sign * profit(joint, &point(t));
        (lower <= upper + SLACK).then(|| cost(lower).min(cost(upper)))
    };
    wholes.iter().filter_map(best).reduce(f64::min).map(|cost| sign * cost)
}

/// The leader's one price is at most 10. Each customer buys from it, or elsewhere at its own price.
pub fn shop(elsewhere: &[f64]) -> (Model, Vec<Follower>) {
    let mut model = Model::new(Sense::Maximize);
    let price = model.continuous("price", 0.0..=10.0);
    let customer = |&rival: &f64| {
        let buys = model.integer("", 0.0..=1.0);
        model.add_products([(price, buys, 1.0)]);
        Follower::new(
            [buys],
            [],
            [Objective::maximize([(buys, rival)]).with_products([(price, buys, -1.0)])],
        )
    };
    let customers = elsewhere.iter().map(customer).collect();
    (model, customers)
}

pub fn joined((model, followers): (Model, Vec<Follower>)) -> BilevelProblem {
    BilevelProblem::new(model.build().unwrap(), followers).unwrap()
}
