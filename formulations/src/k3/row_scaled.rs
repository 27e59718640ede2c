//! The Newton system, made symmetric by dividing its last rows by the multipliers.

use karush_core::backend::MatrixClass;

use super::{BoundScaling, ThreeBlock};

/// ```text
/// ⎡ −(H + R)   Aᵀ    Eᵀ  ⎤ ⎡Δx⎤   ⎡ r_x    ⎤
/// ⎢     A      D     0   ⎥ ⎢Δy⎥ = ⎢ r_y    ⎥
/// ⎣     E      0    Z⁻¹S ⎦ ⎣Δz⎦   ⎣ Z⁻¹r_z ⎦
/// ```
///
/// The formulation `k3s`. Only its diagonal changes from one iterate to the next, but its
/// condition number is the worst of all near a solution. Pick it for a direct backend that should
/// choose for itself when to eliminate the bounds.
pub type K3S = ThreeBlock<RowScaled>;

#[derive(Clone, Debug, Default)]
pub struct RowScaled;

impl BoundScaling for RowScaled {
    const NAME: &str = "k3s";
    const SUMMARY: &str = "k3 made symmetric by dividing by the multipliers";
    const CLASS: MatrixClass = MatrixClass::QuasiDefinite;

    fn factors(z: f64) -> (f64, f64) {
        (z.recip(), 1.0)
    }
}
