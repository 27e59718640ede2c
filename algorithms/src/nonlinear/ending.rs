//! How a method's loop can end.

use karush_core::vector::largest;

use super::Sample;

/// An iterate beyond this has run away.
pub(super) const DIVERGED: f64 = 1e20;

/// Why a method's loop ended. The status is the checker's to decide.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ending {
    /// The [`Run`](super::Run) said to stop, or the method's own test for a solution holds.
    Finished,
    /// The method's own test holds, which the settings have made looser than the checker's.
    Satisfied,
    /// The method can get no further, for this reason.
    Stalled(String),
    /// No move from `x` reduces the rows' violation, weighted so. A weight is positive for a row
    /// that is too low.
    #[allow(missing_docs, reason = "the variant explains its fields")]
    Infeasible { x: Vec<f64>, weights: Vec<f64> },
}

impl Ending {
    pub(crate) fn stalled(reason: &str) -> Self {
        Self::Stalled(reason.into())
    }

    pub(crate) fn diverged() -> Self {
        Self::stalled("the iterates diverge: the problem may be unbounded")
    }

    /// The same, if `x` has run away.
    pub(crate) fn if_diverged(x: &[f64]) -> Option<Self> {
        (largest(x) > DIVERGED).then(Self::diverged)
    }

    /// The claim that ‖c‖ is stationary at a point whose rows are all equations.
    pub(crate) fn infeasible_at(Sample { x, rows, .. }: &Sample) -> Self {
        Self::Infeasible { x: x.clone(), weights: rows.iter().map(|row| -row).collect() }
    }
}
