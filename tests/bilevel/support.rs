//! Small problems, and an exhaustive search that shares no code with the solver.

use fastrand::Rng;
use karush::bilevel::{self, BilevelProblem, Follower, Model, Objective};
use karush::nalgebra::{DMatrix, DVector};
use karush::{Algorithm, QuadraticProgram, Sense, Settings, Solution, VariableKind};

pub const SLACK: f64 = 1e-7;

#[track_caller]
pub fn assert_near(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-6 * (1.0 + expected.abs()), "{found}, not {expected}");
}

pub fn solved(problem: &BilevelProblem) -> Solution {
    bilevel::solve(problem, &Settings::default()).unwrap()
}

pub fn with(algorithm: Algorithm) -> Settings {
    let mut settings = Settings::default();
    settings.algorithm = Some(algorithm);
    settings
}

pub fn split(model: &Model, follower: Follower) -> BilevelProblem {
    BilevelProblem::new(model.build().unwrap(), [follower]).unwrap()
}

/// The shape of a random problem. Variables lie in [0, 3], the leader's first.
#[derive(Clone)]
pub struct Shape {
    pub leader: Vec<VariableKind>,
    pub follower: Vec<VariableKind>,
    pub rows: usize,
    pub coupling_rows: usize,
    pub objectives: usize,
    /// The largest coefficient. A small one makes for ties and degenerate vertices.
    pub spread: i32,
}

impl Shape {
    pub fn continuous(leader: usize, follower: usize, rows: usize) -> Self {
        let [leader, follower] =
            [leader, follower].map(|count| vec![VariableKind::Continuous; count]);
        Self { leader, follower, rows, coupling_rows: 0, objectives: 1, spread: 5 }
    }

    /// Every kind of row passes near one whole point, and either level has either sense.
    pub fn draw(&self, random: &mut Rng) -> BilevelProblem {
        let sense =
            |random: &mut Rng| if random.bool() { Sense::Minimize } else { Sense::Maximize };
        let (first, count) = (self.leader.len(), self.leader.len() + self.follower.len());
        let terms = |random: &mut Rng, from: usize| -> Vec<_> {
            (from..count).map(|j| (j, f64::from(random.i32(-self.spread..=self.spread)))).collect()
        };
        let mut model = Model::new(sense(random));
        self.leader
            .iter()
            .chain(&self.follower)
            .for_each(|&kind| _ = model.variable("", kind, 0.0..=3.0));
        model.add_costs(terms(random, 0));
        model.add_constant(7.0);
        let centre: Vec<_> = (0..count).map(|_| f64::from(random.i32(0..=3))).collect();
        for _ in 0..self.rows + self.coupling_rows {
            let row = terms(random, 0);
            let activity: f64 = row.iter().map(|&(j, value)| value * centre[j]).sum();
            let room = f64::from(random.i32(0..=self.spread));
            match random.u8(0..10) {
                0 => model.row("", row, activity..=activity),
                1 => model.row("", row, activity - room..=activity + 2.0),
                2..6 => model.row("", row, activity - room..),
                _ => model.row("", row, ..=activity + room),
            };
        }
        let objectives =
            (0..self.objectives).map(|_| Objective::new(sense(random), terms(random, first)));
        split(&model, Follower::new(first..count, 0..self.rows, objectives))
    }
}

/// A limited sum of all variables.
#[derive(Clone)]
pub struct Slab {
    pub normal: Vec<f64>,
    pub lower: f64,
    pub upper: f64,
}

/// The bounds, and then the chosen rows.
pub fn slabs(program: &QuadraticProgram, rows: impl IntoIterator<Item = usize>) -> Vec<Slab> {
    let (count, limits) = (program.variable_count(), program.row_bounds());
    let bounds = program.bounds().iter().enumerate().map(|(j, (lower, upper))| Slab {
        normal: (0..count).map(|k| f64::from(k == j)).collect(),
        lower,
        upper,
    });
    let rows = rows.into_iter().map(|i| Slab {
        normal: (0..count)
            .map(|j| program.constraints().get(i, j).copied().unwrap_or(0.0))
            .collect(),
        lower: limits.lower[i],
        upper: limits.upper[i],
    });
    bounds.chain(rows).collect()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Every vertex for every whole value of the integer variables. The first slabs are the bounds.
pub fn vertices(program: &QuadraticProgram, slabs: &[Slab]) -> Vec<Vec<f64>> {
    let count = program.variable_count();
    let is_open =
        |&j: &usize| program.kind(j) == VariableKind::Integer && slabs[j].lower < slabs[j].upper;
    if let Some(j) = (0..count).find(is_open) {
        let fixed = |value: i32| {
            let mut slabs = slabs.to_vec();
            (slabs[j].lower, slabs[j].upper) = (value.into(), value.into());
            vertices(program, &slabs)
        };
        return (slabs[j].lower as i32..=slabs[j].upper as i32).flat_map(fixed).collect();
    }
    let (mut fixed, mut planes) = (Vec::new(), Vec::new());
    for (index, Slab { normal, lower, upper }) in slabs.iter().enumerate() {
        match index < count && lower == upper {
            true => fixed.push((&normal[..], *lower)),
            false => planes.extend(
                [lower, upper].into_iter().filter(|b| b.is_finite()).map(|b| (&normal[..], *b)),
            ),
        }
    }
    let mut found: Vec<Vec<f64>> = Vec::new();
    choose(&planes, &mut fixed, count, &mut |x| {
        let holds = |slab: &Slab| {
            (slab.lower - SLACK..=slab.upper + SLACK).contains(&dot(&slab.normal, &x))
        };
        if slabs.iter().all(holds) && !found.iter().any(|other| is_same(other, &x)) {
            found.push(x);
        }
    });
    found
}

pub fn is_same(a: &[f64], b: &[f64]) -> bool {
    a.iter().zip(b).all(|(a, b)| (a - b).abs() <= SLACK)
}

type Plane<'a> = (&'a [f64], f64);

fn choose<'a>(
    planes: &[Plane<'a>],
    chosen: &mut Vec<Plane<'a>>,
    count: usize,
    visit: &mut dyn FnMut(Vec<f64>),
) {
    if chosen.len() == count {
        let factors = DMatrix::from_fn(count, count, |i, j| chosen[i].0[j]).lu();
        if factors.determinant().abs() > 1e-9 {
            visit(factors.solve(&DVector::from_fn(count, |i, _| chosen[i].1)).unwrap().data.into());
        }
        return;
    }
    for (index, &plane) in planes.iter().enumerate() {
        if chosen.last().is_none_or(|last| last.0 != plane.0 || last.1 == plane.1) {
            chosen.push(plane);
            choose(&planes[index + 1..], chosen, count, visit);
            chosen.pop();
        }
    }
}

/// Whether no answer to the leader's part of `x` is as good in every objective, and better in one.
pub fn is_efficient(problem: &BilevelProblem, x: &[f64]) -> bool {
    let follower = &problem.followers()[0];
    let mut slabs = slabs(problem.joint(), follower.rows().iter().copied());
    problem.leader_variables().for_each(|j| (slabs[j].lower, slabs[j].upper) = (x[j], x[j]));
    let cost = |objective: &Objective, x: &[f64]| objective.sense().sign() * objective.value(x);
    for objective in follower.objectives() {
        let normal =
            objective.gradient(x).iter().map(|entry| objective.sense().sign() * entry).collect();
        slabs.push(Slab { normal, lower: f64::NEG_INFINITY, upper: cost(objective, x) });
    }
    let total =
        |x: &[f64]| follower.objectives().iter().map(|objective| cost(objective, x)).sum::<f64>();
    vertices(problem.joint(), &slabs).iter().all(|other| total(other) >= total(x) - 100.0 * SLACK)
}

/// The optimum, which lies on a vertex if the linking variables are integer or the follower is not.
pub fn brute_force(problem: &BilevelProblem) -> Option<f64> {
    let joint = problem.joint();
    let value = |x: &[f64]| joint.constant() + dot(joint.linear(), x);
    let mut candidates = vertices(joint, &slabs(joint, 0..joint.row_count()));
    candidates.sort_by(|a, b| {
        (joint.sense().sign() * value(a)).total_cmp(&(joint.sense().sign() * value(b)))
    });
    candidates.iter().find(|x| is_efficient(problem, x)).map(|x| value(x))
}
