//! Which formulation suits which backend, from what each declares.

use crate::backend::{Backend, MatrixClass};
use crate::formulation::Formulation;

/// What a method knows of the Hessian H.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curvature {
    /// H is positive semidefinite.
    Convex,
    /// H may be indefinite, so the method reads the inertia to tell a minimum from a saddle.
    Indefinite,
}

impl Curvature {
    /// The class of a formulation's matrix for such a Hessian.
    pub fn class_of(self, formulation: &dyn Formulation) -> MatrixClass {
        match self {
            Self::Convex => formulation.class(),
            Self::Indefinite => formulation.class().max(MatrixClass::Symmetric),
        }
    }
}

/// Why a formulation and a backend cannot work together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Mismatch {
    /// The backend does not accept the formulation's class of matrix.
    #[error("the matrix is {made}, and the backend needs one that is {accepted}")]
    #[non_exhaustive]
    Class {
        /// The class of the formulation's matrix.
        made: MatrixClass,
        /// The widest class that the backend accepts.
        accepted: MatrixClass,
    },
    /// The method needs the inertia, and the pair does not give it.
    #[error("a nonconvex method needs a symmetric matrix and a backend that reports its inertia")]
    NoInertia,
}

/// Says whether a pair can solve the Newton systems of a method, and if not, why.
pub fn compatible(
    formulation: &dyn Formulation,
    backend: &dyn Backend,
    curvature: Curvature,
) -> Result<(), Mismatch> {
    let (made, capabilities) = (curvature.class_of(formulation), backend.capabilities());
    if curvature == Curvature::Indefinite && !(made.is_symmetric() && capabilities.true_inertia) {
        return Err(Mismatch::NoInertia);
    }
    if made > capabilities.accepts {
        return Err(Mismatch::Class { made, accepted: capabilities.accepts });
    }
    Ok(())
}
