//! How a solve ended.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How a solve ended. The first five are claims that the checker has verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The point satisfies the optimality conditions to within the tolerances.
    Optimal,
    /// The point satisfies the rows and bounds, and is not proved to be optimal.
    Feasible,
    /// No point satisfies the rows and bounds.
    Infeasible,
    /// There are feasible points, and the objective improves for ever along a ray.
    Unbounded,
    /// The point misses some rows, and no point near it misses them by less.
    LocallyInfeasible,
    /// The iterations ran out.
    IterationLimit,
    /// The time ran out.
    TimeLimit,
    /// A cancel flag, a monitor or a stop test ended the run.
    Interrupted,
    /// The method could get no further, and found no proof that there is no solution.
    NumericalFailure,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::LocallyInfeasible => "locally_infeasible",
            Self::IterationLimit => "iteration_limit",
            Self::TimeLimit => "time_limit",
            Self::Interrupted => "interrupted",
            Self::NumericalFailure => "numerical_failure",
        })
    }
}

/// What is known of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Guarantee {
    /// No point is better.
    Global,
    /// It meets the first-order conditions for a local optimum.
    Local,
    /// It is the best feasible point that a search found. Nothing is proved, beyond any bound.
    Heuristic,
    /// It is not even proved that the followers would answer so: each might gain up to its gap.
    /// Only a limit on the subproblems of `bounding` leads to this.
    Estimate,
}

impl fmt::Display for Guarantee {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Global => "global",
            Self::Local => "local",
            Self::Heuristic => "heuristic",
            Self::Estimate => "estimate",
        })
    }
}
