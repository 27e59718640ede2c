//! The parts that Karush comes with.

use karush_core::registry::{Registry, RegistryError};
use karush_core::settings::Algorithm;
use karush_formulations::structured::DenseLdl;
use karush_formulations::{K1, K2, K3, K3S, K25, K35};
use karush_linalg_backends::{
    Cg, Dense, FaerCholesky, FaerLdl, FaerLu, Gmres, HybridLdl, Lsmr, Minres, PivotingLdl,
};

/// The method for convex problems when the settings name none.
pub const CONVEX_ALGORITHM: Algorithm = Algorithm::Gondzio;

/// The method for nonlinear problems when the settings name none.
pub const NONLINEAR_ALGORITHM: Algorithm = Algorithm::Interior;

/// The method for problems with a regularizer when the settings name none.
pub const NONSMOOTH_ALGORITHM: Algorithm = Algorithm::Ripmdh;

/// A registry with every built-in formulation and backend, to which you can add your own.
pub fn builtin_registry() -> Registry {
    fill().expect("the built-in names are distinct")
}

fn fill() -> Result<Registry, RegistryError> {
    let mut registry = Registry::default();
    registry.add_formulation(K2::default())?;
    registry.add_formulation(K25::default())?;
    registry.add_formulation(K1::default())?;
    registry.add_formulation(K3::default())?;
    registry.add_formulation(K3S::default())?;
    registry.add_formulation(K35::default())?;
    registry.add_backend(FaerLdl::default())?;
    registry.add_backend(FaerCholesky::default())?;
    registry.add_backend(HybridLdl::default())?;
    registry.add_backend(PivotingLdl::default())?;
    registry.add_backend(FaerLu::default())?;
    registry.add_backend(Dense::default())?;
    registry.add_backend(DenseLdl::default())?;
    registry.add_backend(Minres::default())?;
    registry.add_backend(Cg::default())?;
    registry.add_backend(Gmres::default())?;
    registry.add_backend(Lsmr::default())?;
    Ok(registry)
}
