//! The test problems of Colson (2002). The toll networks' costs are those of BOLIB.

use karush::bilevel::nonlinear::{
    BilevelProblem, Expression, Follower, Model, Objective, Variable,
};

const NONE: f64 = f64::INFINITY;
const FREE: (f64, f64) = (-NONE, NONE);
const POSITIVE: (f64, f64) = (0.0, NONE);

/// Both levels minimize, and each row is at most zero.
pub struct Levels {
    pub leader: (Expression, Vec<Expression>),
    pub follower: (Expression, Vec<Expression>),
}

pub fn build<const X: usize, const Y: usize>(
    x: [((f64, f64), f64); X],
    y: [((f64, f64), f64); Y],
    functions: impl FnOnce([Variable; X], [Variable; Y]) -> Levels,
) -> BilevelProblem {
    let mut model = Model::new();
    let x = x.map(|((lower, upper), start)| model.variable(lower..=upper, start));
    let y = y.map(|((lower, upper), start)| model.variable(lower..=upper, start));
    let Levels { leader, follower } = functions(x, y);
    model.minimize(leader.0);
    leader.1.into_iter().for_each(|row| _ = model.at_most(row, 0));
    let rows: Vec<_> = follower.1.into_iter().map(|row| model.at_most(row, 0)).collect();
    BilevelProblem::new(model, [Follower::new(y, rows, [Objective::minimize(follower.0)])]).unwrap()
}

/// With the sign of the fourth row corrected.
pub fn shim_ishi_bard() -> BilevelProblem {
    build([(POSITIVE, 3.0)], [(POSITIVE, 6.0)], |[x], [y]| Levels {
        leader: (x - 4.0 * y, vec![]),
        follower: (
            y.into(),
            vec![3.0 - x - y, y - 2.0 * x, 2.0 * x + y - 12, 3.0 * x - 2.0 * y - 4],
        ),
    })
}

pub fn savard() -> BilevelProblem {
    build([(POSITIVE, 0.75); 2], [0.0, 0.0, 1.0].map(|at| (POSITIVE, at)), |[p, q], [a, b, c]| {
        Levels {
            leader: (
                -8.0 * p - 4.0 * q + 4.0 * a - 40.0 * b - 4.0 * c,
                vec![p + 2.0 * q - c - 1.3],
            ),
            follower: (
                2.0 * a + b + 2.0 * c,
                vec![
                    b + c - a - 1,
                    4.0 * p - 2.0 * a + 4.0 * b - c - 2,
                    4.0 * q + 4.0 * a - 2.0 * b - c - 2,
                ],
            ),
        }
    })
}

pub fn aiyoshi_shimizu() -> BilevelProblem {
    build([((0.0, 50.0), 10.0); 2], [((-10.0, 20.0), -10.0); 2], |[p, q], [a, b]| Levels {
        leader: (2.0 * (p + q) - 3.0 * (a + b) - 60, vec![p + q + a - 2.0 * b - 40]),
        follower: (
            (a - p + 20).pow(2) + (b - q + 20).pow(2),
            vec![2.0 * a - p + 10, 2.0 * b - q + 10],
        ),
    })
}

/// Bard88Ex1 with no cubic term, and BIPA2 with one.
pub fn bard_1(cubic: f64) -> BilevelProblem {
    build([(POSITIVE, 4.0)], [(POSITIVE, 0.0)], |[x], [y]| Levels {
        leader: ((x - 5).pow(2) + (2.0 * y + 1).pow(2), vec![]),
        follower: (
            (y - 1).pow(2) - 1.5 * x * y + cubic * x.pow(3),
            vec![y - 3.0 * x + 3, x - 0.5 * y - 4, x + y - 7],
        ),
    })
}

pub fn bard_2() -> BilevelProblem {
    let x =
        [(10.0, 5.0), (5.0, 5.0), (15.0, 15.0), (20.0, 15.0)].map(|(most, at)| ((0.0, most), at));
    build(x, [20.0, 20.0, 40.0, 40.0].map(|most| ((0.0, most), 0.0)), |x, [a, b, c, d]| Levels {
        leader: (
            -(200.0 - a - c) * (a + c) - (160.0 - b - d) * (b + d),
            vec![x.iter().sum::<Expression>() - 40],
        ),
        follower: (
            (a - 4).pow(2) + (b - 13).pow(2) + (c - 35).pow(2) + (d - 2).pow(2),
            vec![
                0.4 * a + 0.7 * b - x[0],
                0.6 * a + 0.3 * b - x[1],
                0.4 * c + 0.7 * d - x[2],
                0.6 * c + 0.3 * d - x[3],
            ],
        ),
    })
}

pub fn bard_3([p, q]: [f64; 2]) -> BilevelProblem {
    build([(POSITIVE, p), (POSITIVE, q)], [(POSITIVE, 4.0), (POSITIVE, 1.0)], |[p, q], [a, b]| {
        Levels {
            leader: (b.pow(2) - p.pow(2) - 3.0 * q - 4.0 * a, vec![p.pow(2) + 2.0 * q - 4]),
            follower: (
                2.0 * p.pow(2) + a.pow(2) - 5.0 * b,
                vec![2.0 * p - p.pow(2) - q.pow(2) + 2.0 * a - b - 3, 4.0 * b - q - 3.0 * a + 4],
            ),
        }
    })
}

pub fn dempe() -> BilevelProblem {
    build([(FREE, 1.0)], [(FREE, 1.0)], |[x], [y]| Levels {
        leader: ((x - 3.5).pow(2) + (y + 4).pow(2), vec![]),
        follower: ((y - 3).pow(2), vec![y.pow(2) - x]),
    })
}

/// DeSilva78 with a slope of 2, and FalkLiu95 with 3.
pub fn de_silva(slope: f64, start: f64) -> BilevelProblem {
    build([(FREE, start); 2], [((0.5, 1.5), 1.0); 2], |[p, q], [a, b]| Levels {
        leader: (p.pow(2) + q.pow(2) - slope * (p + q) + a.pow(2) + b.pow(2), vec![]),
        follower: ((a - p).pow(2) + (b - q).pow(2), vec![]),
    })
}

pub fn shimizu_aiyoshi(start: f64) -> BilevelProblem {
    build([((0.0, 15.0), start)], [((0.0, 20.0), 5.0)], |[x], [y]| Levels {
        leader: (x.pow(2) + (y - 10).pow(2), vec![y - x]),
        follower: ((x + 2.0 * y - 30).pow(2), vec![x + y - 20]),
    })
}

pub fn bipa_1() -> BilevelProblem {
    build([((0.0, 15.0), 10.0)], [((0.0, 20.0), 10.0)], |[x], [y]| Levels {
        leader: ((10.0 - x).pow(3) + (10.0 - y).pow(3), vec![y - x]),
        follower: ((x + 2.0 * y - 15).pow(4), vec![x + y - 20]),
    })
}

pub fn bipa_3() -> BilevelProblem {
    build([(POSITIVE, 4.0)], [(POSITIVE, 0.0)], |[x], [y]| Levels {
        leader: ((x - 5).pow(4) + (2.0 * y + 1).pow(4), vec![x + y - 4]),
        follower: ((y - x).exp() + (x + y).pow(2) + 2.0 * x + 6.0 * y, vec![y - x - 2]),
    })
}

pub fn bipa_4() -> BilevelProblem {
    build([(POSITIVE, 1.5)], [(FREE, 2.25)], |[x], [y]| Levels {
        leader: (x.pow(2) + (y - 10).pow(2), vec![x + 2.0 * y - 6]),
        follower: (x.pow(3) + 2.0 * y.pow(3) + x - 2.0 * y - x.pow(2), vec![2.0 * y - x - 3, -y]),
    })
}

pub fn bipa_5() -> BilevelProblem {
    build([(POSITIVE, 1.0)], [((0.0, 4.0), 1.0), ((0.0, 2.0), 1.0)], |[x], [a, b]| Levels {
        leader: ((x - b).pow(4) + (a - 1).pow(2) + (a - b).pow(2), vec![]),
        follower: (
            2.0 * x + a.exp() + a.pow(2) + 4.0 * a + 2.0 * b.pow(2) - 6.0 * b,
            vec![6.0 * x + a.pow(2) + b.exp() - 15, 5.0 * x + a.pow(4) - b - 25],
        ),
    })
}

pub fn outrata(start: f64) -> BilevelProblem {
    build([((0.0, 10.0), start)], [(POSITIVE, 0.0); 2], |[x], [a, b]| Levels {
        leader: (0.5 * (a - 3).pow(2) + 0.5 * (b - 4).pow(2), vec![]),
        follower: (
            0.5 * ((1.0 + 0.2 * x) * a.pow(2) + (1.0 + 0.1 * x) * b.pow(2))
                - (3.0 + 1.333 * x) * a
                - x * b,
            vec![b - 0.333 * a - 1 + 0.1 * x, a.pow(2) + b.pow(2) - 9 - 0.1 * x],
        ),
    })
}

/// Braess's network, whose links get capacity at a price.
pub fn network_design(price: f64, capacities: [f64; 5]) -> BilevelProblem {
    let mut model = Model::new();
    let added = capacities.map(|start| model.variable(-0.999.., start));
    let flows = [3.0, 3.0, 0.0, 3.0, 3.0].map(|start| model.variable(0.0.., start));
    let times = [(50.0, 1.0), (0.0, 10.0), (10.0, 1.0), (0.0, 10.0), (50.0, 1.0)];
    let total = |share: f64| -> Expression {
        let links = times.iter().zip(flows).zip(added);
        links.map(|((&(free, slope), x), z)| free * x + share * slope * x.pow(2) / (z + 1)).sum()
    };
    model.minimize(total(1.0) + price * added.iter().sum::<Expression>());
    let [a, b, c, d, e] = flows;
    let rows = [model.equate(a + c + e, 6), model.equate(b, e + c), model.equate(d, a + c)];
    BilevelProblem::new(model, [Follower::new(flows, rows, [Objective::minimize(total(0.5))])])
        .unwrap()
}

/// A link's ends, its cost, and its toll.
type Link = (usize, usize, f64, Option<usize>);

/// Each trip is a follower with its own links, who sends a demand from node 0 to the last node.
fn tolls(least: f64, start: &[f64], trips: &[(f64, Vec<Link>)]) -> BilevelProblem {
    let (mut model, mut revenue) = (Model::new(), Expression::default());
    let tolls: Vec<_> = start.iter().map(|&start| model.variable(least.., start)).collect();
    let mut followers = Vec::new();
    for (demand, links) in trips {
        let flows: Vec<_> = links.iter().map(|_| model.variable(0.0.., 0.0)).collect();
        let used = || links.iter().zip(&flows);
        let paid: Expression = used().filter_map(|(link, &flow)| Some(tolls[link.3?] * flow)).sum();
        let cost = used().map(|(link, &flow)| link.2 * flow).sum::<Expression>() + &paid;
        let balance = |node| {
            let net = used()
                .map(|(link, &x)| (f64::from(link.0 == node) - f64::from(link.1 == node)) * x);
            model.equate(net.sum::<Expression>(), if node == 0 { *demand } else { 0.0 })
        };
        let rows: Vec<_> =
            (0..links.iter().map(|link| link.1).max().unwrap()).map(balance).collect();
        followers.push(Follower::new(flows, rows, [Objective::minimize(cost)]));
        revenue += paid;
    }
    model.minimize(-revenue);
    BilevelProblem::new(model, followers).unwrap()
}

pub fn toll_1() -> BilevelProblem {
    let free = [(0, 1, 2.0), (0, 2, 6.0), (1, 3, 4.0), (2, 3, 2.0), (2, 4, 6.0)];
    let tolled = [(0, 4, 5.0, Some(0)), (1, 2, 0.0, Some(1)), (3, 4, 0.0, Some(2))];
    let links = free.map(|(from, to, cost)| (from, to, cost, None)).into_iter().chain(tolled);
    tolls(0.0, &[0.0, 5.0, 5.0], &[(1.0, links.collect())])
}

/// TOLL2 with a second demand of 1, and TOLL3 with 10.
pub fn toll_2(demand: f64) -> BilevelProblem {
    let links = |enter: [f64; 3], leave: [f64; 3]| {
        let ramps = (0..3).flat_map(|k| [(0, k + 1, enter[k], None), (k + 1, 4, leave[k], None)]);
        ramps.chain([(1, 2, 0.0, Some(0)), (2, 3, 0.0, Some(1)), (1, 3, 0.0, Some(2))]).collect()
    };
    let first = links([5.0, 7.0, 14.0], [29.0, 20.0, 12.0]);
    tolls(0.0, &[0.0; 3], &[(1.0, first), (demand, links([7.0, 2.0, 4.0], [8.0, 5.0, 2.0]))])
}

pub fn toll_4() -> BilevelProblem {
    let first = vec![(0, 1, 8.0, None), (0, 1, 3.0, Some(0))];
    let second = vec![(0, 2, 6.0, None), (0, 1, 3.0, Some(0)), (1, 2, 0.0, Some(1))];
    tolls(-NONE, &[0.0; 2], &[(1.0, first), (1.0, second)])
}

pub fn toll_5() -> BilevelProblem {
    let trip = |free, tolled| (1.0, vec![(0, 1, free, None), (0, 1, tolled, Some(0))]);
    tolls(-NONE, &[0.0], &[trip(8.0, 3.0), trip(6.0, 4.0)])
}

/// Each problem from each printed start, with the best value that is known.
pub fn instances() -> Vec<(&'static str, BilevelProblem, f64)> {
    vec![
        ("ShimIshiBard97", shim_ishi_bard(), -12.0),
        ("Savard89", savard(), -18.4),
        ("AiyoShim84P2", aiyoshi_shimizu(), 0.0),
        ("Bard88Ex1", bard_1(0.0), 17.0),
        ("Bard88Ex2", bard_2(), -6600.0),
        ("Bard88Ex3", bard_3([0.0, 2.0]), -12.6787),
        ("Dempe92", dempe(), 28.25),
        ("DeSilva78 from 0", de_silva(2.0, 0.0), -1.0),
        ("DeSilva78 from 1", de_silva(2.0, 1.0), -1.0),
        ("FalkLiu95 from 0", de_silva(3.0, 0.0), -2.25),
        ("FalkLiu95 from 1", de_silva(3.0, 1.0), -2.25),
        ("ShimAiyo81P1", shimizu_aiyoshi(5.0), 100.0),
        ("BIPA1", bipa_1(), 15f64.powi(3) / (1.0 + 8f64.sqrt()).powi(2)),
        ("BIPA2", bard_1(1.0), 17.0),
        ("BIPA3", bipa_3(), 2.0),
        ("BIPA4", bipa_4(), 88.7863),
        ("BIPA5", bipa_5(), 2.7498),
        ("Outrata94P1 from 0", outrata(0.0), 3.2077),
        ("Outrata94P1 from 10", outrata(10.0), 3.2077),
        ("NDP1", network_design(100.0, [-0.7, 0.0, -0.999, 0.0, -0.7]), 299.7279),
        ("NDP2", network_design(1.0, [-0.999, 18.0, 5.0, 18.0, -0.999]), 142.8967),
        ("TOLL1", toll_1(), -7.0),
        ("TOLL2", toll_2(1.0), -9.0),
        ("TOLL3", toll_2(10.0), -24.0),
        ("TOLL4", toll_4(), -8.0),
        ("TOLL5", toll_5(), -5.0),
    ]
}
