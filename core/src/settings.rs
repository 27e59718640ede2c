//! What a user can choose about a solve.

mod algorithm;
pub mod bilevel;
pub mod bipa;
pub mod byrd_omojokun;
pub mod exact_penalty;
pub mod feasible_interior;
pub mod inexact_restoration;
pub mod interior;
pub mod merit_filter_sqp;
pub mod merit_restoration;
pub mod negative_curvature;
mod parameters;
pub mod pareto;
pub mod pdco;
pub mod primal_dual_tr;
pub mod regularized_sqp;
pub mod ripm;
pub mod trust_cylinder;

pub use algorithm::{Algorithm, Family};

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use self::bilevel::BilevelSettings;
use self::interior::InteriorSettings;
use self::pdco::PdcoSettings;
use crate::check::Tolerances;
use crate::nonsmooth::Norm;

/// More threads than this are surely a slip, and starting them could exhaust the machine.
const MOST_THREADS: usize = 1024;
const USUAL_ITERATIONS: usize = 3000;

/// The choices for a solve. Start from the default and change fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The method. By default Karush picks one for the problem's class.
    pub algorithm: Option<Algorithm>,
    /// The formulation of the Newton system, by its name in the registry. By default Karush
    /// picks the pair of formulation and backend with the least predicted work.
    pub formulation: Option<String>,
    /// The linear solver, by its name in the registry.
    pub backend: Option<String>,
    /// The error allowed in each optimality condition, whatever its scale. Default 1e-8.
    pub tol_abs: f64,
    /// The further error allowed per unit of scale. Default 1e-8.
    pub tol_rel: f64,
    /// The most iterations, the search for a certificate included. By default 3000.
    pub max_iterations: Option<usize>,
    /// The most nodes, bases, rounds or generations of an integer or bilevel search. By default
    /// it is `max_iterations`, if that is set, and otherwise there is no limit.
    pub max_nodes: Option<usize>,
    /// Such a search ends, as `feasible`, when its gap is this fraction of the objective. Default 0.
    pub gap: f64,
    /// The most seconds. By default there is no limit.
    pub time_limit: Option<f64>,
    /// The most gigabytes that a linear system's matrix may take, and likewise its factors. A
    /// larger one is refused before it is allocated. Default 16.
    pub max_factor_gb: f64,
    /// The threads that the backend may use. Default 1.
    pub threads: usize,
    /// Whether to remove what can be decided beforehand. Default true.
    pub presolve: bool,
    /// Whether to equilibrate the rows, columns and objective. Default true.
    pub scaling: bool,
    /// Whether primal and dual steps may differ in length. Default true.
    pub separate_steps: bool,
    /// The most centrality correctors in an iteration of `gondzio`. By default this follows from
    /// the cost of a factorization relative to a solve.
    pub max_correctors: Option<usize>,
    /// δ1. With this or δ2, `pdco` solves a regularized problem and not the user's own: it adds
    /// ½‖δ1 x‖² + ½‖r‖² to the objective, and δ2 r to the rows.
    pub delta1: Option<f64>,
    /// δ2. If only one of the two is given, the other is 1e-4.
    pub delta2: Option<f64>,
    /// Whether a nonlinear method uses the problem's second derivatives, if it has them. If not, it
    /// builds a limited-memory approximation. Default true.
    pub exact_hessian: bool,
    /// The pairs that a limited-memory approximation keeps. Default 6.
    pub quasi_newton_pairs: usize,
    /// Whether a nonlinear method trusts the problem's start and its multipliers to be near the
    /// solution. Default false.
    pub warm_start: bool,
    /// A term that favours sparse solutions, added to the objective of a problem with only bounds.
    pub regularizer: Option<Norm>,
    /// The parameters of `interior`.
    pub interior: InteriorSettings,
    /// The parameters of `primal-dual-tr`.
    pub primal_dual_tr: primal_dual_tr::PrimalDualTrSettings,
    /// The parameters of `feasible-interior`.
    pub feasible_interior: feasible_interior::FeasibleInteriorSettings,
    /// The parameters of `negative-curvature`.
    pub negative_curvature: negative_curvature::NegativeCurvatureSettings,
    /// The parameters of `byrd-omojokun`.
    pub byrd_omojokun: byrd_omojokun::ByrdOmojokunSettings,
    /// The parameters of `trust-cylinder`.
    pub trust_cylinder: trust_cylinder::TrustCylinderSettings,
    /// The parameters of `merit-filter-sqp`.
    pub merit_filter_sqp: merit_filter_sqp::MeritFilterSqpSettings,
    /// The parameters of `regularized-sqp`.
    pub regularized_sqp: regularized_sqp::RegularizedSqpSettings,
    /// The parameters of `exact-penalty`.
    pub exact_penalty: exact_penalty::ExactPenaltySettings,
    /// The parameters of `inexact-restoration`.
    pub inexact_restoration: inexact_restoration::InexactRestorationSettings,
    /// The parameters of `merit-restoration`.
    pub merit_restoration: merit_restoration::MeritRestorationSettings,
    /// The parameters of `ripm` and `ripmdh`.
    pub ripm: ripm::RipmSettings,
    /// The parameters of `pdco`.
    pub pdco: PdcoSettings,
    /// The parameters of the bilevel methods.
    pub bilevel: BilevelSettings,
    /// The parameters of `bipa`.
    pub bipa: bipa::BipaSettings,
    /// The parameters of inexact restoration over a Pareto set.
    pub pareto: pareto::ParetoSettings,
    /// Shared libraries to load formulations and backends from. They run as trusted code.
    pub plugins: Vec<PathBuf>,
    /// For the name of a formulation or backend, the values of its own options.
    pub options: BTreeMap<String, BTreeMap<String, String>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            algorithm: None,
            formulation: None,
            backend: None,
            tol_abs: 1e-8,
            tol_rel: 1e-8,
            max_iterations: None,
            max_nodes: None,
            gap: 0.0,
            time_limit: None,
            max_factor_gb: 16.0,
            threads: 1,
            presolve: true,
            scaling: true,
            separate_steps: true,
            max_correctors: None,
            delta1: None,
            delta2: None,
            exact_hessian: true,
            quasi_newton_pairs: 6,
            warm_start: false,
            regularizer: None,
            interior: InteriorSettings::default(),
            primal_dual_tr: Default::default(),
            feasible_interior: Default::default(),
            negative_curvature: Default::default(),
            byrd_omojokun: Default::default(),
            trust_cylinder: Default::default(),
            merit_filter_sqp: Default::default(),
            regularized_sqp: Default::default(),
            exact_penalty: Default::default(),
            inexact_restoration: Default::default(),
            merit_restoration: Default::default(),
            ripm: Default::default(),
            pdco: PdcoSettings::default(),
            bilevel: BilevelSettings::default(),
            bipa: Default::default(),
            pareto: Default::default(),
            plugins: Vec::new(),
            options: BTreeMap::new(),
        }
    }
}

/// A setting whose value makes no sense.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the setting {setting} is {value}, but must be {expected}")]
#[non_exhaustive]
pub struct InvalidSetting {
    /// The name of the field.
    pub setting: &'static str,
    /// Its value.
    pub value: String,
    /// What it should be.
    pub expected: &'static str,
}

impl InvalidSetting {
    #[doc(hidden)]
    pub fn new(setting: &'static str, value: impl fmt::Display, expected: &'static str) -> Self {
        Self { setting, value: value.to_string(), expected }
    }
}

impl Settings {
    /// The two tolerances.
    pub fn tolerances(&self) -> Tolerances {
        Tolerances { absolute: self.tol_abs, relative: self.tol_rel }
    }

    /// δ1 and δ2, if a regularized problem is asked for.
    pub fn deltas(&self) -> Option<(f64, f64)> {
        let [delta1, delta2] =
            [self.delta1, self.delta2].map(|delta| delta.unwrap_or(PdcoSettings::DELTA));
        self.delta1.or(self.delta2).map(|_| (delta1, delta2))
    }

    #[doc(hidden)]
    pub fn iteration_limit(&self) -> usize {
        self.max_iterations.unwrap_or(USUAL_ITERATIONS)
    }

    /// A node is a search's iteration, but the usual number of iterations is not meant for it.
    #[doc(hidden)]
    pub fn node_limit(&self) -> Option<usize> {
        self.max_nodes.or(self.max_iterations)
    }

    /// When a solve that began at this instant must end. A limit beyond the clock's range is none.
    #[doc(hidden)]
    pub fn deadline(&self, started: Instant) -> Option<Instant> {
        started.checked_add(Duration::try_from_secs_f64(self.time_limit?).ok()?)
    }

    /// The method that is named, or that the deltas or a regularizer imply.
    pub fn chosen_algorithm(&self) -> Option<Algorithm> {
        self.algorithm
            .or(self.deltas().map(|_| Algorithm::Pdco))
            .or(self.regularizer.map(|_| Algorithm::Ripmdh))
    }

    /// Names the first setting whose value makes no sense.
    pub fn validate(&self) -> Result<(), InvalidSetting> {
        let require = |holds: bool, setting, value: &dyn fmt::Display, expected| match holds {
            true => Ok(()),
            false => Err(InvalidSetting::new(setting, value, expected)),
        };
        let (absolute, relative) = (self.tol_abs, self.tol_rel);
        require(
            (0.0..f64::INFINITY).contains(&absolute),
            "tol_abs",
            &absolute,
            "finite and at least 0",
        )?;
        require(
            (0.0..1.0).contains(&relative),
            "tol_rel",
            &relative,
            "at least 0 and less than 1",
        )?;
        require(absolute + relative > 0.0, "tol_abs", &absolute, "positive when tol_rel is 0")?;
        require((0.0..1.0).contains(&self.gap), "gap", &self.gap, "at least 0 and less than 1")?;
        for (setting, delta) in [("delta1", self.delta1), ("delta2", self.delta2)] {
            pdco::require_positive(setting, delta)?;
            require(
                delta.is_none() || self.chosen_algorithm() == Some(Algorithm::Pdco),
                setting,
                &delta.unwrap_or_default(),
                "left out unless the algorithm is pdco, which alone solves a regularized problem",
            )?;
        }
        parameters::AT_LEAST_ONE.require("quasi_newton_pairs", self.quasi_newton_pairs)?;
        parameters::POSITIVE.require("max_factor_gb", self.max_factor_gb)?;
        if let Some(regularizer) = self.regularizer {
            let is_taken =
                matches!(self.chosen_algorithm(), Some(Algorithm::Ripm | Algorithm::Ripmdh));
            require(
                is_taken,
                "regularizer",
                &regularizer,
                "left out unless the algorithm is ripm or ripmdh",
            )?;
        }
        self.interior.validate()?;
        self.primal_dual_tr.validate()?;
        self.feasible_interior.validate()?;
        self.negative_curvature.validate()?;
        self.byrd_omojokun.validate()?;
        self.trust_cylinder.validate()?;
        self.merit_filter_sqp.validate()?;
        self.regularized_sqp.validate()?;
        self.exact_penalty.validate()?;
        self.inexact_restoration.validate()?;
        self.merit_restoration.validate()?;
        self.ripm.validate()?;
        self.pdco.validate()?;
        self.bilevel.validate()?;
        self.bipa.validate()?;
        self.pareto.validate()?;
        let seconds = self.time_limit.unwrap_or(0.0);
        require(seconds >= 0.0, "time_limit", &seconds, "at least 0")?;
        require(
            (1..=MOST_THREADS).contains(&self.threads),
            "threads",
            &self.threads,
            "from 1 to 1024",
        )
    }
}
