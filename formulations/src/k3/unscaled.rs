//! The Newton system as it stands.

use karush_core::backend::MatrixClass;

use super::{BoundScaling, ThreeBlock};

/// ```text
/// ⎡ −(H + R)   Aᵀ   Eᵀ ⎤ ⎡Δx⎤   ⎡ r_x ⎤
/// ⎢     A      D    0  ⎥ ⎢Δy⎥ = ⎢ r_y ⎥
/// ⎣    ZE      0    S  ⎦ ⎣Δz⎦   ⎣ r_z ⎦
/// ```
///
/// The formulation `k3`, which eliminates nothing and divides by nothing. Under strict
/// complementarity its condition number stays bounded. It is unsymmetric, so it needs LU, GMRES or
/// LSMR and shows no inertia. Pick it as a reference for the others.
pub type K3 = ThreeBlock<Unscaled>;

#[derive(Clone, Debug, Default)]
pub struct Unscaled;

impl BoundScaling for Unscaled {
    const NAME: &str = "k3";
    const SUMMARY: &str = "the unreduced system, which is unsymmetric";
    const CLASS: MatrixClass = MatrixClass::General;

    fn factors(_: f64) -> (f64, f64) {
        (1.0, 1.0)
    }
}
