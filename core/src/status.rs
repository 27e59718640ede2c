//! How a solve ended.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How a solve ended. The first three are claims that the checker has verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The point satisfies the optimality conditions to within the tolerances.
    Optimal,
    /// No point satisfies the rows and bounds.
    Infeasible,
    /// There are feasible points, and the objective improves for ever along a ray.
    Unbounded,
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
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::IterationLimit => "iteration_limit",
            Self::TimeLimit => "time_limit",
            Self::Interrupted => "interrupted",
            Self::NumericalFailure => "numerical_failure",
        })
    }
}
