//! The Newton system, made symmetric by a similarity transformation.

use karush_core::backend::MatrixClass;

use super::{BoundScaling, ThreeBlock};

/// ```text
/// ⎡ −(H + R)   Aᵀ   EᵀZ^½ ⎤ ⎡Δx⎤   ⎡ r_x      ⎤
/// ⎢     A      D      0   ⎥ ⎢Δy⎥ = ⎢ r_y      ⎥       Δz = Z^½v
/// ⎣   Z^½E     0      S   ⎦ ⎣ v⎦   ⎣ Z^−½ r_z ⎦
/// ```
///
/// The formulation `k3.5`. It has the eigenvalues of [`K3`](crate::K3), so its condition number
/// stays bounded too, and it is symmetric. Pick it for a Krylov method when H and A should be left
/// unscaled; [`K25`](crate::K25) is smaller.
pub type K35 = ThreeBlock<RootScaled>;

#[derive(Clone, Debug, Default)]
pub struct RootScaled;

impl BoundScaling for RootScaled {
    const NAME: &str = "k3.5";
    const SUMMARY: &str = "k3 made symmetric with the same eigenvalues";
    const CLASS: MatrixClass = MatrixClass::QuasiDefinite;

    fn factors(z: f64) -> (f64, f64) {
        (z.sqrt().recip(), z.sqrt())
    }
}
