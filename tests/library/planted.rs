//! Seeded problems whose answers are known by construction.

use fastrand::Rng;
use karush::nalgebra::{DMatrix, DVector};
use karush::{QuadraticProgram, Sense, Status, Stored};

const INFINITY: f64 = f64::INFINITY;

/// What kind of problem to make.
#[derive(Clone, Copy, Debug)]
pub struct Recipe {
    pub status: Status,
    /// The most variables, and the most rows.
    pub size: usize,
    /// Rows and columns are rescaled by up to this many powers of ten, either way.
    pub decades: f64,
    /// Whether missing bounds become finite ones of 1e8 to 1e19.
    pub loose_bounds: bool,
}

impl Recipe {
    pub fn new(status: Status) -> Self {
        Self { status, size: 20, decades: 0.0, loose_bounds: false }
    }
}

/// A problem with every kind of limit, degenerate pairs and dependent rows, and its optimum if it
/// has one. Small whole numbers keep the construction exact.
pub fn planted(seed: u64, recipe: Recipe) -> (QuadraticProgram, f64) {
    let random = &mut Rng::with_seed(seed);
    let (n, m) = (random.usize(1..=recipe.size), random.usize(..=recipe.size));
    let density = 0.1 + 0.6 * random.f64();
    let mut a = sparse(random, m, n, density);
    if m > 1 && random.bool() {
        let sum = a.row(0) + a.row(random.usize(..m - 1));
        a.set_row(m - 1, &sum);
    }
    let rank = if random.bool() { 0 } else { random.usize(1..=n) };
    let mut root = sparse(random, rank, n, density);

    let x = DVector::from_fn(n, |_, _| f64::from(random.i8(-5..=5)));
    let mut ray = DVector::from_fn(n, |_, _| f64::from(random.i8(-1..=1)));
    ray[0] = 1.0;
    if recipe.status == Status::Unbounded {
        // The first column absorbs the curvature along the ray, and half of the rows' drift.
        let (curvature, drift) = (&root * &ray, &a * &ray);
        (0..rank).for_each(|i| root[(i, 0)] -= curvature[i]);
        (0..m).filter(|_| random.bool()).for_each(|i| a[(i, 0)] -= drift[i]);
    }
    let mut rows: Vec<Limit> =
        (&a * &x).iter().map(|&value| Limit::around(random, value)).collect();
    let mut bounds: Vec<Limit> = x.iter().map(|&value| Limit::around(random, value)).collect();
    let multipliers = |limits: &[Limit]| {
        DVector::from_iterator(limits.len(), limits.iter().map(|l| l.multiplier))
    };
    let (q, y, z) = (root.transpose() * &root, multipliers(&rows), multipliers(&bounds));
    let mut c = a.transpose() * &y + &z - &q * &x;
    let optimum = 0.5 * x.dot(&(&q * &x)) + c.dot(&x);

    if recipe.status == Status::Unbounded {
        let drift = &a * &ray;
        for (limit, &drift) in rows.iter_mut().chain(&mut bounds).zip(drift.iter().chain(&ray)) {
            limit.open_towards(drift);
        }
        c[0] -= c.dot(&ray) + 1.0;
    } else if recipe.status == Status::Infeasible {
        // The multipliers prove gᵀx ≥ gᵀx*, and a last row denies it.
        let gradient = a.transpose() * &y + &z;
        a = a.insert_row(m, 0.0);
        a.set_row(m, &gradient.transpose());
        rows.push(Limit { lower: -INFINITY, upper: gradient.dot(&x) - 0.5, multiplier: 0.0 });
    }

    let mut factor =
        || 10_f64.powf(recipe.decades * (2.0 * random.f64() - 1.0)).log2().round().exp2();
    let row_factors: Vec<f64> = rows.iter().map(|_| factor()).collect();
    let factors: Vec<f64> = bounds.iter().map(|_| factor()).collect();
    let sense = if random.bool() { Sense::Minimize } else { Sense::Maximize };
    let mut limits = |limits: &[Limit], factor: &dyn Fn(usize) -> f64| -> (Vec<f64>, Vec<f64>) {
        let mut side = |limit: f64| match limit.is_infinite() && recipe.loose_bounds {
            true => 10_f64.powi(random.i32(8..=19)).copysign(limit),
            false => limit,
        };
        limits
            .iter()
            .enumerate()
            .map(|(i, l)| (side(l.lower * factor(i)), side(l.upper * factor(i))))
            .unzip()
    };
    let (row_lower, row_upper) = limits(&rows, &|i| row_factors[i]);
    let (lower, upper) = limits(&bounds, &|j| factors[j].recip());
    let a = a.map_with_location(|i, j, value| row_factors[i] * value * factors[j]);
    let q = q.map_with_location(|i, j, value| sense.sign() * factors[i] * value * factors[j]);
    let problem = QuadraticProgram::builder(n)
        .sense(sense)
        .quadratic(Stored::Full, &q)
        .linear((0..n).map(|j| sense.sign() * c[j] * factors[j]).collect::<Vec<_>>())
        .constant(7.0)
        .constraints(&a, row_lower, row_upper)
        .bounds(lower, upper);
    (problem.build().unwrap(), sense.sign() * optimum + 7.0)
}

fn sparse(random: &mut Rng, rows: usize, columns: usize, density: f64) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |_, _| {
        if random.f64() < density { random.i8(-4..=4).into() } else { 0.0 }
    })
}

/// The limits on a row or variable, and its multiplier at the planted point.
struct Limit {
    lower: f64,
    upper: f64,
    multiplier: f64,
}

impl Limit {
    fn around(random: &mut Rng, value: f64) -> Self {
        let mut room = || if random.bool() { INFINITY } else { random.u8(1..=6).into() };
        let (below, above) = (value - room(), value + room());
        // A zero multiplier on an active limit makes the solution degenerate.
        let push = f64::from(random.u8(0..=4));
        let (lower, upper, multiplier) = match random.u8(..7) {
            0 => (value, value, push - 2.0),
            1 | 2 => (value, above, push),
            3 => (below, value, -push),
            _ => (below, above, 0.0),
        };
        Self { lower, upper, multiplier }
    }

    fn open_towards(&mut self, drift: f64) {
        if drift > 0.0 {
            self.upper = INFINITY;
        } else if drift < 0.0 {
            self.lower = -INFINITY;
        }
    }
}
