//! Problems that several tests share, and checks that use none of the library's arithmetic.

use fastrand::Rng;
use karush::nonlinear::NonlinearError;
use karush::sprs::CsMat;
use karush::{
    Algorithm, Error, Family, Intervals, QuadraticProgram, Settings, Solution, Status, Stored,
};

pub const INFINITY: f64 = f64::INFINITY;

pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

/// Each method, with presolve and without.
pub fn variants() -> impl Iterator<Item = Settings> {
    [Algorithm::Mehrotra, Algorithm::Gondzio].into_iter().flat_map(|algorithm| {
        [true, false]
            .map(|presolve| settings(|s| (s.algorithm, s.presolve) = (Some(algorithm), presolve)))
    })
}

/// The solution by each convex or nonlinear method whose class holds the problem.
pub fn by_every_method(problem: &QuadraticProgram) -> impl Iterator<Item = Solution> {
    let algorithms = Family::Convex.algorithms().chain(Family::Nonlinear.algorithms());
    algorithms.filter_map(|algorithm| {
        match karush::solve(problem, &settings(|s| s.algorithm = Some(algorithm))) {
            Err(Error::Nonlinear(NonlinearError::Class { .. })) => None,
            outcome => Some(outcome.unwrap_or_else(|error| panic!("{algorithm}: {error}"))),
        }
    })
}

/// Solves with every variant, and expects this status with a sound proof.
#[track_caller]
pub fn expect(problem: &QuadraticProgram, status: Status) -> Vec<Solution> {
    let solve = |settings| {
        let solution = karush::solve(problem, &settings).unwrap();
        assert_eq!(solution.status, status, "{settings:?}\n{solution:?}");
        assert_proved(problem, &solution);
        solution
    };
    variants().map(solve).collect()
}

/// Ships goods from `size` sources to as many sinks. Costs grow with the load if `is_congested`.
pub fn transport(seed: u64, size: usize, is_congested: bool) -> QuadraticProgram {
    let (mut random, routes) = (Rng::with_seed(seed), size * size);
    let mut draw = |count, least: f64| -> Vec<f64> {
        (0..count).map(|_| least + 9.0 * random.f64()).collect()
    };
    let (supplies, demands, costs) = (draw(size, 12.0), draw(size, 5.0), draw(routes, 1.0));
    let entries = (0..routes).flat_map(|k| [(k / size, k, 1.0), (size + k % size, k, 1.0)]);
    let congestion = (0..routes).filter(|_| is_congested).map(|k| (k, k, 0.2));
    QuadraticProgram::builder(routes)
        .linear(costs)
        .quadratic(Stored::Upper, congestion.collect::<Vec<_>>())
        .constraints(
            entries.collect::<Vec<_>>(),
            [vec![-INFINITY; size], demands.clone()].concat(),
            [supplies, demands].concat(),
        )
        .bounds(vec![0.0; routes], vec![6.0; routes])
        .build()
        .unwrap()
}

pub fn triplets(matrix: &CsMat<f64>) -> Vec<(usize, usize, f64)> {
    matrix.iter().map(|(&value, (row, column))| (row, column, value)).collect()
}

pub fn times(factor: f64, values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| factor * value).collect()
}

/// Everything about an answer that must repeat exactly.
pub fn fingerprint(solution: &Solution) -> (Status, usize, Vec<u64>) {
    let values = [&solution.x, &solution.y, &solution.z].into_iter().flatten();
    (solution.status, solution.iterations, values.map(|value| value.to_bits()).collect())
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-6 * (1.0 + b.abs());
    let matches = found.len() == expected.len() && found.iter().zip(expected).all(is_near);
    assert!(matches, "found {found:?}, expected {expected:?}");
}

/// Checks what the status claims: a feasible and stationary point, a certificate, or a ray.
pub fn assert_proved(problem: &QuadraticProgram, solution: &Solution) {
    let Solution { x, y, z, .. } = solution;
    let (limits, bounds) = (problem.row_bounds(), problem.bounds());
    let a = triplets(problem.constraints());
    let mut q = triplets(problem.quadratic());
    q.extend(mirrored(&q).into_iter().filter(|(i, j, _)| i != j));
    let (m, n) = (problem.row_count(), problem.variable_count());
    match solution.status {
        Status::Optimal => {
            assert!(bounds.iter().zip(x).all(|((lower, upper), x)| (lower..=upper).contains(x)));
            for ((lower, upper), (sum, terms)) in limits.iter().zip(product(&a, x, m)) {
                let slack = 2e-8 * (1.0 + terms);
                assert!(lower - slack <= sum && sum <= upper + slack, "a row is violated");
            }
            let (qx, aty, c) = (product(&q, x, n), product(&mirrored(&a), y, n), problem.linear());
            let terms = (0..n).map(|j| qx[j].1 + aty[j].1 + c[j].abs() + z[j].abs());
            let slack = 2e-8 * terms.fold(1.0, f64::max);
            assert!((0..n).all(|j| (qx[j].0 + c[j] - aty[j].0 - z[j]).abs() <= slack));
            let [y, z] = [y, z].map(|multipliers| times(problem.sense().sign(), multipliers));
            let is_signed = (support(limits, &y) + support(bounds, &z)).is_finite();
            assert!(is_signed, "a multiplier leans on a limit that is not there");
        }
        Status::Infeasible => {
            assert_eq!((y.len(), z.len()), (m, n));
            for ((sum, terms), z) in product(&mirrored(&a), y, n).into_iter().zip(z) {
                assert!((sum + z).abs() <= 2e-9 * terms, "Aᵀy + z is not zero");
            }
            assert!(support(limits, y) + support(bounds, z) > 0.0, "the limits do not conflict");
        }
        Status::Unbounded => {
            let is_free = |(lower, upper): (f64, f64), (drift, terms): (f64, f64)| {
                drift.abs() <= 2e-9 * terms || if drift > 0.0 { upper } else { -lower } == INFINITY
            };
            assert!(bounds.iter().zip(x).all(|(bounds, &x)| is_free(bounds, (x, 0.0))));
            assert!(limits.iter().zip(product(&a, x, m)).all(|(row, drift)| is_free(row, drift)));
            assert!(product(&q, x, n).iter().all(|(sum, terms)| sum.abs() <= 2e-9 * terms));
            let slope: f64 = problem.linear().iter().zip(x).map(|(c, x)| c * x).sum();
            assert!(problem.sense().sign() * slope < 0.0, "the ray does not improve");
        }
        status => panic!("{status} proves nothing"),
    }
}

fn mirrored(entries: &[(usize, usize, f64)]) -> Vec<(usize, usize, f64)> {
    entries.iter().map(|&(row, column, value)| (column, row, value)).collect()
}

/// Each entry of a product, with the sum of its terms' magnitudes.
fn product(entries: &[(usize, usize, f64)], vector: &[f64], rows: usize) -> Vec<(f64, f64)> {
    let mut sums = vec![(0.0, 0.0); rows];
    for &(row, column, value) in entries {
        sums[row].0 += value * vector[column];
        sums[row].1 += (value * vector[column]).abs();
    }
    sums
}

fn support(limits: Intervals, multipliers: &[f64]) -> f64 {
    let used = limits.iter().zip(multipliers).filter(|(_, weight)| **weight != 0.0);
    used.map(|((lower, upper), &weight)| weight * if weight > 0.0 { lower } else { upper }).sum()
}
