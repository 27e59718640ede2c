//! Methods for nonlinear programs, and the parts to write another from.
//!
//! A [`Method`] is a short loop over [`parts`]. It sees the problem as a [`Program`], and reports
//! each iterate to a [`Run`], which has the checker judge it and keeps the best.
//! [`Solver::solve_by`](crate::Solver::solve_by) runs it. `tests/nonlinear/own_method.rs` is an example.
//!
//! Three of the built-in methods have pieces that can be replaced, and so have a type here.

pub use karush_algorithms::nonlinear::inexact_restoration::InexactRestoration;
pub use karush_algorithms::nonlinear::merit_filter_sqp::MeritFilterSqp;
pub use karush_algorithms::nonlinear::merit_restoration::MeritRestoration;
pub use karush_algorithms::nonlinear::{
    Class, Ending, Flow, Method, Program, Progress, Run, Sample, Slopes, Smooth, parts,
};

use karush_algorithms::nonlinear::{self as methods, Interior};
use karush_core::settings::Algorithm;

/// The built-in method of this name, if it is one for nonlinear programs.
pub fn builtin(algorithm: Algorithm) -> Option<Box<dyn Method>> {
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
        Algorithm::MeritFilterSqp => Box::new(MeritFilterSqp::default()),
        Algorithm::RegularizedSqp => Box::new(methods::regularized_sqp::RegularizedSqp::default()),
        Algorithm::ExactPenalty => Box::new(methods::exact_penalty::ExactPenalty::default()),
        Algorithm::InexactRestoration => Box::new(InexactRestoration::default()),
        Algorithm::MeritRestoration => Box::new(MeritRestoration::default()),
        Algorithm::Ripm => Box::new(methods::ripm::Ripm::QuasiNewton),
        Algorithm::Ripmdh => Box::new(methods::ripm::Ripm::Diagonal),
        _ => return None,
    })
}
