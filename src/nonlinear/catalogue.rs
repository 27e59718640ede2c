//! The built-in nonlinear methods.

use karush_algorithms::nonlinear::{self as methods, Interior, Method};
use karush_core::settings::Algorithm;

/// The method of this name, if it is one for nonlinear programs.
pub fn method(algorithm: Algorithm) -> Option<Box<dyn Method>> {
    Some(match algorithm {
        Algorithm::Interior => Box::new(Interior),
        Algorithm::PrimalDualTr => Box::new(methods::primal_dual_tr::PrimalDualTr::default()),
        Algorithm::FeasibleInterior => {
            Box::new(methods::feasible_interior::FeasibleInterior::default())
        }
        Algorithm::NegativeCurvature => {
            Box::new(methods::negative_curvature::NegativeCurvature::default())
        }
        Algorithm::ByrdOmojokun => Box::new(methods::byrd_omojokun::ByrdOmojokun::default()),
        Algorithm::TrustCylinder => Box::new(methods::trust_cylinder::TrustCylinder::default()),
        Algorithm::MeritFilterSqp => Box::new(methods::merit_filter_sqp::MeritFilterSqp::default()),
        Algorithm::RegularizedSqp => Box::new(methods::regularized_sqp::RegularizedSqp::default()),
        Algorithm::ExactPenalty => Box::new(methods::exact_penalty::ExactPenalty::default()),
        Algorithm::InexactRestoration => {
            Box::new(methods::inexact_restoration::InexactRestoration::default())
        }
        Algorithm::MeritRestoration => {
            Box::new(methods::merit_restoration::MeritRestoration::default())
        }
        Algorithm::Ripm => Box::new(methods::ripm::Ripm::QuasiNewton),
        Algorithm::Ripmdh => Box::new(methods::ripm::Ripm::Diagonal),
        _ => return None,
    })
}
