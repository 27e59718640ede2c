//! The checks that backends share.

use karush_core::backend::LinearError;
use karush_core::vector::largest;

/// Turns NaN or an infinity into a breakdown.
pub fn require_finite(values: &[f64]) -> Result<(), LinearError> {
    if largest(values).is_finite() { Ok(()) } else { Err(LinearError::Breakdown) }
}

/// The error for a matrix that `analyse` has not seen.
pub fn not_analysed() -> LinearError {
    LinearError::Other("the pattern is not the one analysed".into())
}
