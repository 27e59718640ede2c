//! The test problems of Andreani, Ramirez, Santos and Secchin (2019), and their instances.

use std::f64::consts::{PI, TAU};

use karush::Settings;
use karush::bilevel::nonlinear::{
    BilevelProblem, Expression, Follower, Model, Objective, Variable,
};
use karush::settings::pareto::Merit;

/// The number of instances of problems 1 to 8.
pub const FIRST_TABLE: usize = 28;

pub struct Instance {
    pub name: String,
    pub problem: BilevelProblem,
    pub weights: Vec<f64>,
    pub best: f64,
}

impl Instance {
    /// One of the paper's four variants. Like the paper, they take nonconvex followers.
    pub fn settings(&self, merit: Merit, is_perturbed: bool) -> Settings {
        let mut settings = Settings::default();
        (settings.pareto.merit, settings.pareto.local_efficiency) = (merit, true);
        settings.pareto.first_weights.clone_from(&self.weights);
        if !is_perturbed {
            settings.pareto.perturbation = 0.0;
        }
        settings
    }
}

/// The leader's cost, the follower's costs, and rows that are at most zero.
type Functions = (Expression, Vec<Expression>, Vec<Expression>);

/// Problem 1 to 13, with p objectives.
pub fn problem(number: usize, p: usize, start: &[f64]) -> BilevelProblem {
    let limits = |j| match number {
        1 => 0.0..=40.0,
        2 => 0.0..=PI,
        3..=7 => 0.0..=f64::INFINITY,
        11 if j > 0 => -5.0..=5.0,
        _ => 0.0..=1.0,
    };
    let mut model = Model::new();
    let x: Vec<_> =
        start.iter().enumerate().map(|(j, &at)| model.variable(limits(j), at)).collect();
    let (leader, objectives, rows) = match number {
        1..=7 => planar(number, p, x[0], x[1]),
        8..=11 => zdt(number, &x),
        _ => wfg(number, &x),
    };
    model.minimize(leader);
    let rows: Vec<_> = rows.into_iter().map(|row| model.at_most(row, 0)).collect();
    let follower = Follower::new(x, rows, objectives.into_iter().map(Objective::minimize));
    BilevelProblem::new(model, [follower]).unwrap()
}

fn planar(number: usize, p: usize, a: Variable, b: Variable) -> Functions {
    let from = |x: f64, y: f64| (a - x).pow(2) + (b - y).pow(2);
    let centre = |i: usize| (TAU * i as f64 / p as f64).sin_cos();
    match number {
        1 => (
            from(20.0, 20.0),
            vec![from(22.0, 21.0) + 2, 9.0 * a - (b - 21).pow(2) - 180],
            vec![from(20.0, 20.0) - 225, a - 3.0 * b + 50],
        ),
        2 => (
            from(0.0, 0.0),
            vec![a.into(), b.into()],
            vec![1.0 + 0.1 * (16.0 * b.atan2(a)).cos() - from(0.0, 0.0), from(0.5, 0.5) - 0.5],
        ),
        3 | 4 => (
            if number == 3 { from(0.0, 0.0) } else { from(1.0, 1.0) },
            vec![-a, a + b.pow(2)],
            vec![a.pow(2) - b, a + 2.0 * b - 3],
        ),
        5 => (from(1.0, 1.0), vec![a.into(), b.pow(2) - a], vec![a.pow(2) - b, 2.0 * b - a - 3]),
        6 => (
            from(4.5, 0.0),
            vec![a.pow(2) + 0.25 * (b - 4.5).pow(2), b.pow(2) + 0.25 * (a - 4.5).pow(2)],
            vec![2.0 - a - b],
        ),
        _ => (
            from(0.0, 0.0),
            (0..p).map(centre).map(|(sin, cos)| from(1.0 + 2.0 * cos, 1.0 + 2.0 * sin)).collect(),
            vec![0.4 * a + b - 2, 5.0 * a - b - 10],
        ),
    }
}

fn zdt(number: usize, x: &[Variable]) -> Functions {
    let (first, rest, n) = (x[0], &x[1..], x.len() as f64);
    let wave = |&x: &Variable| x.pow(2) - 2.0 * (4.0 * PI * x).cos();
    let g = match number {
        11 => 2.0 * n - 1.0 + rest.iter().map(wave).sum::<Expression>(),
        _ => 1.0 + 9.0 / (n - 1.0) * rest.iter().sum::<Expression>(),
    };
    let h = match number {
        8 => 1.0 - first / &g,
        10 => 1.0 - first / &g * (1.0 - (10.0 * PI * first).sin()),
        _ => 1.0 - (first / &g).pow(2),
    };
    let leader = (first - 1).pow(2) + rest.iter().map(|x| x.pow(2)).sum::<Expression>();
    (leader, vec![first.into(), g * h], vec![])
}

fn wfg(number: usize, x: &[Variable]) -> Functions {
    let n = x.len();
    let angle = |i: usize| PI / (4 * i) as f64 * x[i - 1];
    let product = |count: usize| (1..=count).map(|i| 1.0 - angle(i).cos()).product::<Expression>();
    let shape = |j: usize| match j {
        1 => product(n - 1),
        _ if j < n => (1.0 - angle(n - j + 1).sin()) * product(n - j),
        _ if number == 12 => 1.0 - 0.5 * x[0] - (5.0 * PI * x[0] + 0.5 * PI).cos() / (10.0 * PI),
        _ => 1.0 - 0.5 * x[0] * (2.5 * PI * x[0]).cos().pow(2),
    };
    let objectives = (1..=n).map(|j| x[n - 1] / (2 * n) as f64 + (2 * j) as f64 * shape(j));
    (x.iter().map(|x| x.pow(2)).sum(), objectives.collect(), vec![])
}

/// Tables 1 and 2, with the best values of problems 2 and 10 corrected.
pub fn instances() -> Vec<Instance> {
    let pair = |x: [f64; 2], weight: f64| (x.to_vec(), vec![weight, 1.0 - weight]);
    let even = |x: &[f64], p: usize| (x.to_vec(), vec![1.0 / p as f64; p]);
    let zdt = |third: f64| -> Vec<_> {
        let starts = |n: usize| {
            let weights = [0.9, 0.45, if n == 2 { third } else { 0.82 }];
            let starts = [[20.0, 10.0], [10.0, 40.0], [1e-4, 10.0]].into_iter().zip(weights);
            starts.map(move |(x, weight)| (x.repeat(n / 2), vec![weight, 1.0 - weight]))
        };
        [2, 6, 20, 30].into_iter().flat_map(starts).take(11).collect()
    };
    let seventh = vec![
        (vec![10.0, 10.0], vec![0.2, 0.3, 0.5]),
        (vec![0.68, 1.72], vec![0.2497, 0.6272, 0.1231]),
        (vec![0.68, 1.72], vec![0.3, 0.6, 0.1]),
        even(&[-10.0, -10.0], 6),
        even(&[0.9, 0.9], 100),
        even(&[10.0, 1.0], 200),
    ];
    let (left, far) = ([-10.0, 10.0], [10.0, 10.0]);
    let table = [
        (10.0, vec![pair(far, 0.5)]),
        (0.9, vec![pair(far, 0.5)]),
        (0.0, vec![pair([-2.0, 20.0], 0.8), pair(left, 0.4)]),
        (0.0, vec![pair(left, 0.5), pair(left, 0.4)]),
        (0.500719, vec![pair(left, 0.5), pair([40.0, 100.0], 0.1)]),
        (0.0, vec![pair(left, 0.5), pair([10.0, 20.0], 0.73), pair([10.0, 20.0], 0.23)]),
        (0.0, seventh),
        (0.0, zdt(0.8)),
        (0.0, zdt(0.82)),
        (2.292e-3, zdt(0.82)),
        (0.0, zdt(0.82)),
        (
            0.0,
            vec![pair(far, 0.75), pair([-10.0; 2], 0.35), pair([0.5; 2], 0.5), even(&[0.5; 6], 6)],
        ),
        (0.0, vec![pair([0.7; 2], 0.5), pair(far, 0.75), pair(far, 0.25), even(&[0.7; 6], 6)]),
    ];
    type Starts = Vec<(Vec<f64>, Vec<f64>)>;
    let of_problem = |((best, starts), number): ((f64, Starts), usize)| {
        starts.into_iter().zip(1..).map(move |((start, weights), k)| Instance {
            name: format!("P{number}.{k}"),
            problem: problem(number, weights.len(), &start),
            weights,
            best,
        })
    };
    table.into_iter().zip(1..).flat_map(of_problem).collect()
}
