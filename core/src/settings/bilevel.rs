//! The parameters of the bilevel methods.

use serde::{Deserialize, Serialize};

use super::InvalidSetting;

/// The parameters of the bilevel methods. The first two also serve `branch-and-bound`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BilevelSettings {
    /// The most nodes, or bases, of a search. By default there is no limit.
    pub max_nodes: Option<usize>,
    /// A tree search ends, as `feasible`, when its gap is this fraction of the objective. Default 0.
    pub gap: f64,
    /// Makes `bilevel-global` search the vertices in this way. By default it does so only for a
    /// follower with several objectives.
    pub vertex_search: Option<VertexSearch>,
    /// δ: the local search follows an edge that loses up to this percentage. Default 0.
    pub local_loss: f64,
    /// Whether the local search starts from several weight vectors. Default false.
    pub local_multistart: bool,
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
        let invalid = |setting, value: f64, expected| {
            Err(InvalidSetting { setting, value: value.to_string(), expected })
        };
        if !(0.0..1.0).contains(&self.gap) {
            return invalid("bilevel.gap", self.gap, "at least 0 and less than 1");
        }
        if !(0.0..=f64::INFINITY).contains(&self.local_loss) {
            return invalid("bilevel.local_loss", self.local_loss, "at least 0");
        }
        Ok(())
    }
}
