//! Seeded problems rich in reducible structure, judged by the checker on the original data.

use fastrand::Rng;
use karush_algorithms::presolve::{Presolved, Reductions, presolve};
use karush_core::check::{Tolerances, accuracy, farkas_certificate, improving_ray};
use karush_core::operator::{Operator, Sparse, Symmetric};
use karush_core::point::Point;
use karush_core::problem::{Intervals, QuadraticProgram, Sense, Stored};

const INFINITY: f64 = f64::INFINITY;

fn within(tolerance: f64) -> Tolerances {
    Tolerances { absolute: tolerance, relative: tolerance }
}

fn pick(rng: &mut Rng, choices: &[f64]) -> f64 {
    choices[rng.usize(..choices.len())]
}

/// Limits around a value, and a multiplier that is optimal with them.
fn plant_limits(rng: &mut Rng, value: f64) -> (f64, f64, f64) {
    let below = pick(rng, &[0.0, 0.0, 0.7, 3.0, INFINITY, INFINITY]);
    let above = pick(rng, &[0.0, 0.0, 0.7, 3.0, INFINITY, INFINITY]);
    let multiplier = pick(rng, &[-2.0, -0.3, 0.0, 0.3, 1.0]);
    let is_active = if multiplier > 0.0 { below == 0.0 } else { above == 0.0 };
    (value - below, value + above, if is_active { multiplier } else { 0.0 })
}

/// Short rows, some of them with explicit zeros, and copies of rows and of columns.
fn sparse_matrix(rng: &mut Rng, rows: usize, columns: usize) -> Vec<(usize, usize, f64)> {
    let mut entries = Vec::new();
    for row in 0..rows {
        for _ in 0..[0, 1, 2, 2, 2, 3, 3, 4, 6][rng.usize(..9)] {
            let value = pick(rng, &[-2.0, -1.0, -1.0, -0.3, 0.0, 0.5, 1.0, 1.0, 3.0]);
            entries.push((row, rng.usize(..columns), value));
        }
    }
    for length in [columns, rows, columns, rows] {
        let (source, target) = (rng.usize(..length), rng.usize(..length));
        let factor = pick(rng, &[-1.0, 1.0, 2.0]);
        entries.iter_mut().for_each(|entry| *entry = (entry.1, entry.0, entry.2));
        if source != target && rng.bool() {
            entries.retain(|entry| entry.0 != target);
            let copies = entries.iter().filter(|entry| entry.0 == source);
            entries.extend(copies.map(|e| (target, e.1, factor * e.2)).collect::<Vec<_>>());
        }
    }
    entries
}

/// A problem and an optimal point.
fn plant(rng: &mut Rng) -> (QuadraticProgram, Point) {
    let (rows, columns) = (rng.usize(1..10), rng.usize(1..12));
    let sense = if rng.bool() { Sense::Minimize } else { Sense::Maximize };
    let sign = sense.sign();
    let mut squares = Vec::new();
    for _ in 0..rng.usize(..4) * rng.usize(..2) {
        let (i, j) = (rng.usize(..columns), rng.usize(..columns));
        squares.extend([(i, i, sign), (j, j, sign), (i.min(j), i.max(j), -0.5 * sign)]);
    }
    let mut problem = QuadraticProgram::builder(columns)
        .sense(sense)
        .constant(1.5)
        .quadratic(Stored::Upper, squares)
        .constraints(sparse_matrix(rng, rows, columns), vec![0.0; rows], vec![0.0; rows])
        .build()
        .unwrap();

    let x: Vec<_> = (0..columns).map(|_| pick(rng, &[-1.1, 0.0, 0.0, 1.0, 2.3])).collect();
    let mut activity = vec![0.0; rows];
    Sparse(problem.constraints()).multiply_add(1.0, &x, &mut activity);
    let mut limits = |values: &[f64]| -> (Vec<_>, Vec<_>, Vec<_>) {
        let planted = values.iter().map(|&value| plant_limits(rng, value));
        planted.map(|(lower, upper, multiplier)| (lower, upper, sign * multiplier)).collect()
    };
    let ((row_lower, row_upper, y), (lower, upper, z)) = (limits(&activity), limits(&x));
    let mut costs = z.clone();
    Sparse(problem.constraints()).transpose_multiply_add(1.0, &y, &mut costs);
    Symmetric(problem.quadratic()).multiply_add(-1.0, &x, &mut costs);
    costs.iter_mut().for_each(|cost| *cost = (*cost * 1e6).round() / 1e6);
    problem.set_linear(&costs).unwrap();
    problem.set_bounds(&lower, &upper).unwrap();
    problem.set_row_bounds(&row_lower, &row_upper).unwrap();
    (problem, Point { x, y, z })
}

/// Adds the z that makes x and y stationary.
fn complete(problem: &QuadraticProgram, (x, y): (Vec<f64>, Vec<f64>)) -> Point {
    let mut z = problem.linear().to_vec();
    Symmetric(problem.quadratic()).multiply_add(1.0, &x, &mut z);
    Sparse(problem.constraints()).transpose_multiply_add(-1.0, &y, &mut z);
    Point { x, y, z }
}

enum Answer {
    Optimal(Point),
    Infeasible(Point),
    Improving(Vec<f64>),
}

/// The primal-dual hybrid gradient method: slow, but short, and the checker passes what it says.
fn solve(problem: &QuadraticProgram) -> Option<Answer> {
    let (a, sign) = (Sparse(problem.constraints()), problem.sense().sign());
    let step = 1.0 / (4.0 + a.0.data().iter().map(|value| value * value).sum::<f64>().sqrt());
    let project = |limits: Intervals, i: usize, v: f64| v.clamp(limits.lower[i], limits.upper[i]);
    let mut point = Point::zeros(problem.variable_count(), problem.row_count());
    for _ in 0..40 {
        let before = point.clone();
        for _ in 0..200 {
            point = complete(problem, (point.x, point.y));
            let mut ahead = point.x.clone();
            for (j, x) in point.x.iter_mut().enumerate() {
                *x = project(problem.bounds(), j, *x - step * sign * point.z[j]);
                ahead[j] = 2.0 * *x - ahead[j];
            }
            let mut wanted: Vec<_> = point.y.iter().map(|y| -sign * y / step).collect();
            a.multiply_add(1.0, &ahead, &mut wanted);
            for (i, y) in point.y.iter_mut().enumerate() {
                *y = sign * step * (project(problem.row_bounds(), i, wanted[i]) - wanted[i]);
            }
        }
        point = complete(problem, (point.x, point.y));
        let change = |new: &[f64], old: &[f64], sign: f64| -> Vec<f64> {
            let changes = new.iter().zip(old).map(|(new, old)| sign * (new - old));
            changes.map(|change| if change.abs() < 1e-9 { 0.0 } else { change }).collect()
        };
        if accuracy(problem, &point, within(1e-10)).is_optimal() {
            return Some(Answer::Optimal(point));
        } else if let Some(proof) = farkas_certificate(problem, &change(&point.y, &before.y, sign))
        {
            return Some(Answer::Infeasible(proof));
        } else if let Some(ray) = improving_ray(problem, &change(&point.x, &before.x, 1.0)) {
            return Some(Answer::Improving(ray));
        }
    }
    None
}

/// Errors like an interior method's: x is not quite within its bounds, and no multiplier is zero.
fn blur(rng: &mut Rng, mut point: Point) -> Point {
    let values = point.x.iter_mut().chain(&mut point.y).chain(&mut point.z);
    values.for_each(|value| *value += 2e-11 * (rng.f64() - 0.5));
    point
}

#[test]
fn optimal_points_are_recovered() {
    let mut recovered = 0;
    for seed in 0..4000 {
        let rng = &mut Rng::with_seed(seed);
        let (original, planted) = plant(rng);
        let optimum = accuracy(&original, &planted, within(1e-12));
        assert!(optimum.is_optimal(), "seed {seed}");
        let reductions = if seed % 4 == 0 { Reductions::Structural } else { Reductions::All };
        let (problem, postsolve) = match presolve(&original, reductions) {
            Presolved::Reduced { problem, postsolve } => (problem, postsolve),
            Presolved::Unchanged => continue,
            claim => panic!("seed {seed}: {claim:?}"),
        };
        let start = complete(&problem, postsolve.restrict(&planted.x, &planted.y));
        let start = accuracy(&problem, &start, within(1e-9));
        assert!(start.primal.is_tolerable(), "seed {seed}: {start:?}");
        assert!((start.objective - optimum.objective).abs() < 1e-9, "seed {seed}");
        let Some(answer) = solve(&problem) else { continue };
        let Answer::Optimal(point) = answer else { panic!("seed {seed}: the optimum is lost") };
        let objective = accuracy(&problem, &point, within(1e-9)).objective;
        assert!((objective - optimum.objective).abs() < 1e-7, "seed {seed}");
        let point = postsolve.point(&original, &blur(rng, point));
        let found = accuracy(&original, &point, within(1e-8));
        assert!(found.is_optimal(), "seed {seed}: {found:?}");
        recovered += 1;
    }
    assert!(recovered > 3600, "{recovered}");
}

#[test]
fn certificates_and_rays_are_recovered() {
    let mut counts = [0; 4];
    for seed in 0..6000 {
        let rng = &mut Rng::with_seed(seed);
        let (mut original, _) = plant(rng);
        if rng.bool() {
            let shift = |(lower, upper)| {
                let shift = pick(rng, &[-4.0, 0.0, 0.0, 0.0, 0.0, 4.0]);
                (lower + shift, upper + shift)
            };
            let (lower, upper): (Vec<_>, Vec<_>) = original.row_bounds().iter().map(shift).unzip();
            original.set_row_bounds(&lower, &upper).unwrap();
        } else {
            let shifted = original.linear().iter().map(|c| c + pick(rng, &[-3.0, 0.0, 3.0]));
            original.set_linear(&shifted.collect::<Vec<_>>()).unwrap();
        }
        let reductions = if seed % 4 == 0 { Reductions::Structural } else { Reductions::All };
        let is_proof = |y: &[f64]| farkas_certificate(&original, y).is_some();
        let is_ray = |ray: &[f64]| improving_ray(&original, ray).is_some();
        let (kind, holds) = match presolve(&original, reductions) {
            Presolved::Infeasible { y } => (0, is_proof(&y)),
            Presolved::Improving { ray } => (1, is_ray(&ray)),
            Presolved::Reduced { problem, postsolve } => match solve(&problem) {
                Some(Answer::Infeasible(y)) => (2, is_proof(&postsolve.farkas(&original, &y))),
                Some(Answer::Improving(ray)) => (3, is_ray(&postsolve.ray(&original, &ray))),
                _ => continue,
            },
            Presolved::Unchanged => continue,
        };
        assert!(holds, "seed {seed}, kind {kind}");
        counts[kind] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 30), "{counts:?}");
}

#[test]
fn a_wild_point_comes_back_finite() {
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let (original, _) = plant(rng);
        let Presolved::Reduced { problem, postsolve } = presolve(&original, Reductions::All) else {
            continue;
        };
        let mut point = Point::zeros(problem.variable_count(), problem.row_count());
        for value in point.x.iter_mut().chain(&mut point.y).chain(&mut point.z) {
            *value = pick(rng, &[-1e308, -5.0, 1e9, 1e308]);
        }
        let Point { x, y, z } = postsolve.point(&original, &point);
        assert!([x, y, z].concat().iter().all(|value| value.is_finite()), "seed {seed}");
    }
}
