//! Each part alone, against dense linear algebra or a known answer.

use karush::nalgebra::{DMatrix, DVector};
use karush::nonlinear::methods::parts::composite::{
    Basis, Dogleg, Exit, Forecast, NullSpace, Projection, RadiusRule, Region, Rounding, Steihaug,
    Truncated, WholeSpace, independent_columns, linearized_violation, more_thuente,
    steepest_descent,
};
use karush::seams::Curvature;
use karush::sprs::{CsMat, TriMat};
use karush::{Intervals, builtin_registry};

use crate::{distance, dot, norm};

fn never() -> bool {
    false
}

fn draw(random: &mut fastrand::Rng, length: usize) -> Vec<f64> {
    (0..length).map(|_| 2.0 * random.f64() - 1.0).collect()
}

fn sparse(dense: &DMatrix<f64>) -> CsMat<f64> {
    let mut entries = TriMat::new(dense.shape());
    for (place, &value) in dense.iter().enumerate().filter(|entry| *entry.1 != 0.0) {
        entries.add_triplet(place % dense.nrows(), place / dense.nrows(), value);
    }
    entries.to_csc()
}

/// Six rows in ten columns, of which the last may be the sum of the first two.
fn jacobian(random: &mut fastrand::Rng, is_dependent: bool) -> DMatrix<f64> {
    let mut dense = DMatrix::from_fn(6, 10, |i, j| match (i + 2 == j, random.f64() < 0.3) {
        (true, _) => 2.0 + random.f64(),
        (_, is_present) => f64::from(is_present) * (random.f64() - 0.5),
    });
    if is_dependent {
        dense.set_row(5, &(dense.row(0) + dense.row(1)));
    }
    dense
}

fn projections(pattern: &CsMat<f64>) -> Vec<Projection> {
    let (registry, mut all) = (builtin_registry(), Vec::new());
    for (formulation, backend) in
        [("k2", "faer-ldl"), ("k2", "pivoting-ldl"), ("k1", "faer-cholesky")]
    {
        let pair = registry.candidates(Some(formulation), Some(backend), Curvature::Convex);
        all.push(Projection::factored(pair.unwrap().solver(), pattern.clone(), 1).unwrap());
    }
    all.extend([None, Some(1), Some(9)].map(|band| Projection::iterative(pattern.clone(), band)));
    all.iter_mut().for_each(|projection| projection.update(pattern).unwrap());
    all
}

fn basis(pattern: &CsMat<f64>) -> Basis {
    let backend = dyn_clone::clone_box(builtin_registry().backend("faer-lu").unwrap());
    let mut basis = Basis::new(backend, pattern.clone(), 1, &karush::seams::Allowance::UNLIMITED);
    assert!(basis.update(pattern, true, &never).unwrap());
    basis
}

#[test]
fn every_null_space_agrees_with_a_dense_qr_even_with_dependent_rows() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..40 {
        let dense = jacobian(&mut random, case % 2 == 1);
        let (matrix, range) = (sparse(&dense), dense.rows(0, 6 - case % 2).transpose().qr().q());
        let gradient = DVector::from_vec(draw(&mut random, 10));
        let (rows, normal) = (&dense * &gradient, &range * range.tr_mul(&gradient));
        let (tangent, gradient) = (&gradient - &normal, gradient.as_slice());
        for (kind, mut projection) in projections(&matrix).into_iter().enumerate() {
            let split = projection.split_finely(gradient, &never).unwrap();
            let error = distance(&split.rest, tangent.as_slice());
            assert!(error < 1e-8, "case {case}, kind {kind}: {error}");
            assert!((dense.tr_mul(&DVector::from_vec(split.multipliers)) - &normal).norm() < 1e-8);
            let step = projection.cancel(rows.as_slice(), 1e-11, &never).unwrap();
            let error = distance(&step, (-&normal).as_slice());
            assert!(error < 1e-8, "case {case}, kind {kind}: {error}");
        }
        let projected = basis(&matrix).project(&mut gradient.to_vec(), &never).unwrap();
        assert!(distance(&projected, tangent.as_slice()) < 1e-7, "case {case}");
        assert_eq!(independent_columns(&matrix, &never).unwrap().len(), 6 - case % 2);
    }
}

#[test]
fn column_selection_prefers_short_columns_but_not_small_pivots() {
    let choose = |entry: f64| {
        let dense = DMatrix::from_row_slice(2, 4, &[1.0, entry, 0.0, 0.0, 1.0, 0.0, 0.1, 0.1]);
        independent_columns(&sparse(&dense), &never).unwrap()[0]
    };
    assert_eq!((choose(0.9), choose(0.01)), ((0, 1), (0, 0)));
}

#[test]
fn a_basis_keeps_its_columns_until_they_are_singular() {
    let mut matrix = sparse(&DMatrix::from_row_slice(1, 2, &[1.0, 0.1]));
    let mut basis = basis(&matrix);
    basis.project(&mut [1.0, 1.0], &never).unwrap();
    matrix.data_mut()[0] = 1e-3;
    assert!(!basis.update(&matrix, true, &never).unwrap());
    basis.project(&mut [1.0, 1.0], &never).unwrap();
    assert!((basis.condition() - 1e3).abs() < 1e-6);
    matrix.data_mut()[0] = 0.0;
    assert!(basis.update(&matrix, true, &never).unwrap());
    assert!(basis.update(&matrix, false, &|| true).is_err());
}

#[test]
fn a_dogleg_gains_with_its_radius_and_ends_at_the_newton_point() {
    let mut random = fastrand::Rng::with_seed(2);
    let (matrix, rows) = (sparse(&jacobian(&mut random, false)), draw(&mut random, 6));
    let newton = projections(&matrix)[0].cancel(&rows, 0.0, &never).unwrap();
    for direction in [steepest_descent(&matrix, &rows), newton.clone()] {
        let (path, mut left) =
            (Dogleg::new((&matrix, &rows), &direction, newton.clone()), norm(&rows));
        for radius in [0.1, 0.5, 0.9, 0.99].map(|share| share * norm(&newton)) {
            let step = path.step(Region::ball(radius));
            assert!((norm(&step) - radius).abs() < 1e-12);
            let earlier = std::mem::replace(&mut left, linearized_violation(&matrix, &rows, &step));
            assert!(left < earlier);
        }
        assert!(distance(&path.step(Region::ball(1e3)), &newton) < 1e-12);
    }
}

#[test]
fn a_newton_point_nearer_than_the_cauchy_point_is_distrusted() {
    let (matrix, rows) =
        (sparse(&DMatrix::from_diagonal(&DVector::from_vec(vec![1.0, 3.0]))), [1.0; 2]);
    let path = Dogleg::new((&matrix, &rows), &steepest_descent(&matrix, &rows), vec![-0.1, -0.33]);
    let step = path.distrusting_short_newton().step(Region::ball(10.0));
    assert!(distance(&step, &[-10.0 / 82.0, -30.0 / 82.0]) < 1e-12);
}

fn minimize(diagonal: &[f64], gradient: &[f64], region: Region) -> Truncated {
    let times = |v: &[f64]| v.iter().zip(diagonal).map(|(v, d)| v * d).collect::<Vec<_>>();
    let (space, mut product) = (&mut WholeSpace(gradient.len()), |v: &[f64]| Ok(times(v)));
    let found =
        Steihaug::new(1e-12).solve(space, (gradient, &mut product), region, &never).unwrap();
    let model = dot(gradient, &found.step) + 0.5 * dot(&found.step, &times(&found.step));
    assert!((found.model - model).abs() < 1e-10 && model < 0.0);
    found
}

#[test]
fn steihaug_ends_at_the_minimum_or_on_the_edge() {
    let inside = minimize(&[1.0, 2.0, 4.0], &[1.0; 3], Region::ball(2.0));
    assert!(inside.exit == Exit::Inside && distance(&inside.step, &[-1.0, -0.5, -0.25]) < 1e-12);
    for (first, exit) in [(0.1, Exit::Boundary), (-1.0, Exit::NegativeCurvature)] {
        let found = minimize(&[first, 2.0, 4.0], &[1.0; 3], Region::ball(5.0));
        assert!(found.exit == exit && (norm(&found.step) - 5.0).abs() < 1e-12);
    }
}

#[test]
fn steihaug_keeps_to_a_box_and_knows_its_model_value() {
    let (mut random, lower, upper) = (fastrand::Rng::with_seed(3), [-0.3; 5], [0.5; 5]);
    let region = Region { radius: 2.0, limits: Some(Intervals { lower: &lower, upper: &upper }) };
    for _ in 0..100 {
        let diagonal: Vec<_> = draw(&mut random, 5).iter().map(|d| 3.0 * d + 2.0).collect();
        let found = minimize(&diagonal, &draw(&mut random, 5), region);
        assert!(found.step.iter().all(|entry| (-0.3 - 1e-12..=0.5 + 1e-12).contains(entry)));
    }
}

#[test]
fn the_ratio_tends_to_one_in_rounding_and_rejects_what_is_not_a_number() {
    let rounding = Rounding { objective: 1e-15, violation: 1e-15 };
    let plain = Forecast { model: 1.0, gain: 2.0, rounding };
    assert_eq!((plain.break_even(), plain.reduction(3.0)), (Some(0.5), 5.0));
    assert!((plain.ratio(3.0, (-0.5, 1.0)) - 0.5).abs() < 1e-12);
    assert_eq!(plain.ratio(3.0, (f64::NAN, 1.0)), f64::NEG_INFINITY);
    assert_eq!(plain.ratio(0.1, (-9.0, 0.0)), f64::NEG_INFINITY);
    let tiny = Forecast { model: -1e-20, gain: 1e-20, rounding };
    assert!(tiny.break_even().is_none() && tiny.is_blurred(1.0));
    assert!(tiny.ratio(1.0, (-1e-16, 0.0)) > 0.9);
}

#[test]
fn the_radius_follows_the_ratio() {
    let rule = RadiusRule::new(0.1, 10.0);
    let next = [0.95, 0.5, 0.2, 0.0, -2.0, -99.0].map(|ratio| rule.next(1.5, 1.0, ratio));
    assert!(distance(&next, &[10.0, 2.0, 1.5, 0.5, 0.3, 0.1]) < 1e-12);
}

#[test]
fn the_line_search_meets_the_wolfe_conditions_from_far_on_either_side() {
    // The first function of Moré and Thuente, here undefined beyond 100.
    let function = |t: f64| (-t / (t * t + 2.0), (t * t - 2.0) / (t * t + 2.0).powi(2));
    for first in [1e-6, 1e-3, 0.1, 10.0, 1e3] {
        let length = more_thuente(function(0.0), first, |t| (t < 100.0).then(|| function(t)));
        let (length, (value, slope)) = (length.unwrap(), function(length.unwrap()));
        assert!(value <= -0.5e-4 * length && slope.abs() <= 0.45);
    }
    let overshoot = more_thuente((1.0, -2.0), 50.0, |t| Some(((t - 1.0).powi(2), 2.0 * (t - 1.0))));
    assert!((overshoot.unwrap() - 1.0).abs() < 1e-3);
    assert_eq!(more_thuente((0.0, 1.0), 1.0, |t| Some((t, 1.0))), None);
}
