//! The parameters of the bilevel methods.

use serde::{Deserialize, Serialize};

use super::InvalidSetting;
use super::parameters::{AT_LEAST_ONE, POSITIVE, Range, SHARE, parameters};

const NOT_NEGATIVE: Range<f64> =
    Range(|value| value >= 0.0 && value.is_finite(), "finite and at least 0");
const POPULATION: Range<usize> = Range(|size| (2..=1 << 20).contains(&size), "from 2 to 2^20");
const DECIMALS: Range<u32> = Range(|decimals| decimals <= 12, "at most 12");

/// The parameters of the bilevel methods.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BilevelSettings {
    /// Makes `bilevel-global` search the vertices in this way. By default it does so only for a
    /// follower with several objectives.
    pub vertex_search: Option<VertexSearch>,
    /// δ: the local search follows an edge that loses up to this percentage. Default 0.
    pub local_loss: f64,
    /// Whether the local search starts from several weight vectors. Default false.
    pub local_multistart: bool,
    /// The parameters of `bounding`.
    pub bounding: BoundingSettings,
    /// The parameters of `genetic` and `swarm`.
    pub population: PopulationSettings,
}

parameters! {
    /// The parameters of `bounding`.
    BoundingSettings in "bilevel.bounding" {
        /// ε: the search ends, as `feasible`, when the bounds are this close. The paper has 1e-4.
        absolute_gap: f64 = 0.0, NOT_NEGATIVE;
        /// ε′: an answer counts as a follower's optimum if it is worse by no more than this, beyond
        /// the tolerances. The paper has 1e-5.
        follower_tolerance: f64 = 0.0, NOT_NEGATIVE;
        /// The most seconds for each integer subproblem.
        subproblem_seconds: Option<f64> = None;
        /// The most nodes for each integer subproblem. Unlike seconds, they repeat exactly.
        subproblem_nodes: Option<usize> = None;
        /// M: with such a limit, the price of a follower's loss, when both levels' objectives are
        /// scaled to a largest coefficient of 1.
        penalty: f64 = 1e3, POSITIVE;
        /// With such a limit, the search ends once no cut has moved a bound in this many iterations.
        stall_iterations: usize = 10, AT_LEAST_ONE;
    }
}

parameters! {
    /// The parameters of `genetic` and `swarm`.
    PopulationSettings in "bilevel.population" {
        /// The seed of the random numbers.
        seed: u64 = 0;
        /// M, the number of members.
        size: usize = 30, POPULATION;
        /// Q, the number of generations after the first.
        generations: usize = 100;
        /// The decimal places of the leader's continuous variables. The paper has 5.
        decimals: Option<u32> = None;
        /// Whether a follower's ties go to the leader. If not, the engine's first optimum stands.
        optimistic: bool = false;
        /// Whether to solve the high-point relaxation first, which gives a bound.
        high_point: bool = false;
        /// τ: a generation is stagnant if the best objective gains less than this share of itself.
        least_gain: f64 = 1e-3, NOT_NEGATIVE;
        /// L: the search counts as stuck after this many stagnant generations in a row.
        patience: usize = 5, AT_LEAST_ONE;
        /// δ: a mutation moves a variable by up to this share of its range.
        mutation_reach: f64 = 0.2, SHARE;
        /// The chance that `genetic` mutates a variable, while it is not stuck.
        mutation_chance: f64 = 0.05, SHARE;
        /// The chance that either method mutates a variable, while it is stuck.
        stuck_mutation_chance: f64 = 0.1, SHARE;
        /// η: the share of its velocity that a particle of `swarm` keeps.
        inertia: f64 = 0.4, SHARE;
        /// C₁: the pull of a particle's own best position.
        own_pull: f64 = 1.0, NOT_NEGATIVE;
        /// C₂: the pull of the swarm's best position.
        swarm_pull: f64 = 1.0, NOT_NEGATIVE;
    }
}

/// The methods of Alves and Antunes (2022), for followers with several linear objectives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum VertexSearch {
    /// EEPSM: visits every vertex at which the followers are efficient. Exact.
    Enumeration,
    /// Visits vertices from the leader's best downwards, until one is efficient. Exact.
    KthBest,
    /// LOH(δ): the enumeration, along those edges only that lose the leader little. A heuristic.
    Local,
}

impl BilevelSettings {
    pub(super) fn validate(&self) -> Result<(), InvalidSetting> {
        if !(0.0..=f64::INFINITY).contains(&self.local_loss) {
            return Err(InvalidSetting::new("bilevel.local_loss", self.local_loss, "at least 0"));
        }
        if let Some(seconds) = self.bounding.subproblem_seconds {
            POSITIVE.require("bilevel.bounding.subproblem_seconds", seconds)?;
        }
        if let Some(nodes) = self.bounding.subproblem_nodes {
            AT_LEAST_ONE.require("bilevel.bounding.subproblem_nodes", nodes)?;
        }
        if let Some(decimals) = self.population.decimals {
            DECIMALS.require("bilevel.population.decimals", decimals)?;
        }
        self.bounding.validate()?;
        self.population.validate()
    }
}
