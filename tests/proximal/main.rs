//! The proximal solvers, the proximal operator of the ℓ2 penalty, and `exact-penalty`.

mod method;
mod norm;
mod problems;
mod solvers;

/// Fails unless the vectors agree entry by entry, which NaN never does.
#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let agree = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(agree && found.len() == expected.len(), "{found:?} is not {expected:?}");
}
