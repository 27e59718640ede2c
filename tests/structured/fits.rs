//! The SVM and Huber regression.

use fastrand::Rng;
use karush::nalgebra::{DMatrix, DVector};
use karush::structured::{self, DataError, Huber, Svm};
use karush::{Settings, Status};

use crate::generate::{expanded_huber, expanded_svm, samples, sparse};
use crate::{assert_close, assert_says, general_optimum, optimum};

/// Tall and dense, tall and sparse, and with more features than samples.
const KINDS: [((usize, usize), f64); 4] =
    [((60, 5), 1.0), ((80, 12), 0.15), ((8, 30), 1.0), ((15, 60), 0.1)];

fn column(values: &[f64]) -> DMatrix<f64> {
    DMatrix::from_column_slice(values.len(), 1, values)
}

#[test]
fn small_fits_have_their_known_answers() {
    for (penalty, weight, objective) in [(1.0, 1.0, 0.5), (0.25, 0.5, 0.375)] {
        let fit = optimum(&Svm::new(column(&[1.0, -1.0]), &[1.0, -1.0], penalty).unwrap());
        assert_close(fit.answer.weights[0], weight, 1e-4);
        assert_close(fit.objective, objective, 1e-8);
    }
    let fit = optimum(&Huber::new(column(&[1.0; 3]), &[0.0, 0.0, 10.0], 1.0).unwrap());
    assert_close(fit.answer.weights[0], 0.5, 1e-6);
    assert_close(fit.objective, 9.25, 1e-8);
}

#[test]
fn a_weighted_svm_reaches_the_expanded_optimum() {
    for (seed, (shape, share)) in (0..60).zip(KINDS.into_iter().cycle()) {
        let random = &mut Rng::with_seed(seed);
        let ((features, labels, _), penalty) =
            (samples(random, shape, share), 10_f64.powi(random.i32(-3..4)));
        let weights: Vec<_> =
            (0..shape.0).map(|i| f64::from(random.u8(u8::from(i < 2)..4))).collect();
        let penalties: Vec<_> = weights.iter().map(|weight| penalty * weight).collect();
        let expected = general_optimum(&expanded_svm(&features, &labels, &penalties));
        let from_sparse =
            optimum(&Svm::weighted(sparse(&features), &labels, &weights, penalty).unwrap());
        let fit = optimum(&Svm::weighted(features, &labels, &weights, penalty).unwrap());
        assert_close(fit.objective, expected.objective, 1e-7);
        assert_close(from_sparse.objective, expected.objective, 1e-7);
        fit.answer.weights.iter().zip(&expected.x).for_each(|(&a, &b)| assert_close(a, b, 1e-3));
    }
}

#[test]
fn huber_regression_reaches_the_expanded_optimum() {
    for (seed, (shape, share)) in (0..60).zip(KINDS.into_iter().cycle()) {
        let random = &mut Rng::with_seed(seed);
        let ((features, _, responses), cutoff) =
            (samples(random, shape, share), 10_f64.powi(random.i32(-3..3)));
        let expected = |features: &DMatrix<f64>| {
            general_optimum(&expanded_huber(features, &responses, cutoff)).objective
        };
        let plain = optimum(&Huber::new(sparse(&features), &responses, cutoff).unwrap());
        assert_close(plain.objective, expected(&features), 1e-7);
        assert_eq!(plain.answer.intercept, 0.0);
        let shifted =
            optimum(&Huber::with_intercept(features.clone(), &responses, cutoff).unwrap());
        assert_close(shifted.objective, expected(&features.insert_column(0, 1.0)), 1e-7);
    }
}

#[test]
fn a_huge_cutoff_gives_least_squares() {
    let (features, _, responses) = samples(&mut Rng::with_seed(1), (2000, 7), 1.0);
    let right = features.tr_mul(&DVector::from_column_slice(&responses));
    let expected = features.tr_mul(&features).cholesky().unwrap().solve(&right);
    for cutoff in [1e3, 1e9, 1e18, 1e300] {
        let fit = optimum(&Huber::new(features.clone(), &responses, cutoff).unwrap());
        fit.answer.weights.iter().zip(&expected).for_each(|(&a, &b)| assert_close(a, b, 1e-6));
    }
}

#[test]
fn collinear_and_constant_columns_change_no_loss() {
    for mut random in (0..10).map(Rng::with_seed) {
        let (features, labels, responses) = samples(&mut random, (500, 3), 1.0);
        let padded = DMatrix::from_fn(500, 7, |i, j| match j {
            0..3 => features[(i, j)],
            _ => [0.0, 0.1, features[(i, 0)], features[(i, 1)] - 3.0 * features[(i, 2)]][j - 3],
        });
        let plain = optimum(&Huber::with_intercept(features, &responses, 1.0).unwrap());
        for build in [Huber::new, Huber::with_intercept] {
            assert_close(
                optimum(&build(padded.clone(), &responses, 1.0).unwrap()).objective,
                plain.objective,
                1e-7,
            );
        }
        let fit = optimum(&Svm::new(padded.clone(), &labels, 1.0).unwrap());
        assert_eq!(fit.answer.weights[3..5], [0.0; 2]);
        assert_close(
            fit.objective,
            general_optimum(&expanded_svm(&padded, &labels, &[1.0; 500])).objective,
            1e-7,
        );
    }
}

#[test]
fn units_and_offsets_do_not_matter_to_a_regression() {
    let (units, offsets) = ([1e-12, 1e-4, 1e3, 1e14], [0.0, 0.0, 1.7e9, 0.0]);
    for (seed, unit) in (0..).zip([1e-9, 1e-3, 1.0, 1e5, 1e12]) {
        let (features, _, responses) = samples(&mut Rng::with_seed(seed), (300, 4), 1.0);
        let scaled = DMatrix::from_fn(300, 4, |i, j| offsets[j] + units[j] * features[(i, j)]);
        let plain = optimum(&Huber::with_intercept(features, &responses, 1.0).unwrap());
        let responses: Vec<_> = responses.iter().map(|response| unit * response).collect();
        let fit = optimum(&Huber::with_intercept(scaled, &responses, unit).unwrap());
        assert_close(fit.objective / (unit * unit), plain.objective, 1e-7);
        (0..4).for_each(|j| {
            assert_close(fit.answer.weights[j] * units[j] / unit, plain.answer.weights[j], 1e-4)
        });
    }
}

#[test]
fn an_svm_takes_features_in_wildly_different_units() {
    for mut random in (0..10).map(Rng::with_seed) {
        let (features, labels, _) = samples(&mut random, (300, 4), 1.0);
        let fit = |units: [f64; 4], offset: f64| {
            let scaled = DMatrix::from_fn(300, 4, |i, j| {
                units[j] * features[(i, j)] + f64::from(j == 2) * offset
            });
            optimum(&Svm::new(scaled, &labels, 1.0).unwrap()).objective
        };
        // A tiny feature is too costly to use, and a huge one is free.
        assert_close(fit([1e-12, 1.0, 1e4, 1e12], 1.7e9), fit([0.0, 1.0, 1e4, 1e4], 0.0), 1e-7);
    }
}

#[test]
fn classes_that_lie_apart_get_the_widest_margin_at_any_large_penalty_or_unit() {
    for (penalty, unit) in [(1e2, 1.0), (1e6, 1.0), (1e10, 1.0), (1.0, 1e6)] {
        let features = unit * column(&[0.0, 1.0, 3.0, 7.0]);
        let svm = Svm::new(features, &[-1.0, -1.0, 1.0, 1.0], penalty).unwrap();
        // The multipliers are as little as 1e-12 of their limits, so a second run may be needed.
        let fit = structured::solve(&svm, &Settings::default()).unwrap();
        assert_eq!(fit.status, Status::Optimal);
        assert_close(fit.answer.weights[0] * unit, 1.0, 1e-6);
        assert_close(fit.answer.intercept, -2.0, 1e-6);
    }
}

#[test]
fn an_exact_or_empty_regression_is_ordinary() {
    let (features, ..) = samples(&mut Rng::with_seed(5), (50, 2), 1.0);
    for factor in [0.0, 1.0, 1e6] {
        let responses = &features * column(&[2.0 * factor, -factor]);
        let fit = optimum(&Huber::new(features.clone(), responses.as_slice(), 1.0).unwrap());
        assert_close(fit.answer.weights[0], 2.0 * factor, 1e-7);
    }
    let fit = optimum(&Huber::new(column(&[0.0; 2]), &[1.0, 3.0], 1.0).unwrap());
    assert_eq!((fit.answer.weights, fit.objective), (vec![0.0], 3.0));
}

#[test]
fn bad_samples_are_refused_by_name() {
    let (good, labels) = (|| column(&[1.0, 2.0]), [1.0, -1.0]);
    assert_eq!(Svm::new(good(), &[1.0, 1.0], 1.0).unwrap_err(), DataError::OneClass);
    assert_eq!(Svm::weighted(good(), &labels, &[1.0, 0.0], 1.0).unwrap_err(), DataError::OneClass);
    assert_eq!(Huber::new(column(&[]), &[], 1.0).unwrap_err(), DataError::NoSamples);
    assert_says(Svm::new(good(), &[1.0, 0.0], 1.0).unwrap_err(), "label 1 is 0");
    assert_says(Svm::new(good(), &[1.0], 1.0).unwrap_err(), "the labels: expected 2, found 1");
    assert_says(
        Svm::weighted(good(), &labels, &[1.0, -2.0], 1.0).unwrap_err(),
        "sample weight 1 is -2",
    );
    assert_says(Huber::new(good(), &labels, f64::NAN).unwrap_err(), "the cutoff is NaN");
    let holed = sparse(&column(&[1.0, f64::NAN]));
    assert_says(
        Huber::new(holed, &labels, 1.0).unwrap_err(),
        "entry (1, 0) of the features is NaN",
    );
}
