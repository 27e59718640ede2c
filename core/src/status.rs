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
