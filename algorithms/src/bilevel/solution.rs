//! What a bilevel solve returns.

use std::time::Duration;

use karush_core::settings::Algorithm;
use karush_core::status::{Guarantee, Status};

/// The answer to a bilevel problem.
///
/// Whatever the status, a point that is returned has been verified: it meets every row and bound,
/// and each follower, solved again at the leader's choice, can do no better. The one exception
/// is labelled [`Guarantee::Estimate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended. A node limit shows as `IterationLimit`.
    pub status: Status,
    /// What is known of the point, if there is one.
    pub guarantee: Option<Guarantee>,
    /// The best point, in the joint program's order. For an unbounded problem, the ray.
    pub x: Option<Vec<f64>>,
    /// The leader's objective at that point, in its own sense and with its constant.
    pub objective: Option<f64>,
    /// The leader can do no better than this.
    pub bound: Option<f64>,
    /// How each follower fares at that point.
    pub followers: Vec<Reaction>,
    /// The other vertices that are as good, if a vertex enumeration ran.
    pub alternatives: Vec<Vec<f64>>,
    /// The nodes of a tree search, the bases of a vertex search, the iterations of `bounding`, or
    /// the generations of a population.
    pub nodes: usize,
    /// Why the problem is infeasible, or what kept the search from a proof.
    pub notes: Vec<String>,
    /// The algorithm that ran.
    pub algorithm: Algorithm,
    /// The way that it took for this class of problem.
    pub method: &'static str,
    /// The name of the engine that solved the subproblems with integer variables.
    pub engine: String,
    /// The whole solve.
    pub time: Duration,
}

/// The result of solving a follower again at the leader's choice.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reaction {
    /// The follower's objectives at the point, each in its own sense.
    pub objectives: Vec<f64>,
    /// The most that it could gain by another answer. With several objectives, the most that their
    /// sum could gain while none loses.
    pub gap: f64,
    /// Its multipliers, unless it has integer variables.
    pub multipliers: Option<Multipliers>,
}

/// A follower's multipliers, with the signs of [`Point`](karush_core::point::Point).
///
/// With several objectives they belong to a weighted sum, in the sense of the first, for which the
/// follower's answer is optimal.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Multipliers {
    /// One for each of its rows, in its own order.
    pub rows: Vec<f64>,
    /// One for each of its variables, in its own order.
    pub bounds: Vec<f64>,
    /// The weight of each objective in that sum, which is 1 or more.
    pub weights: Vec<f64>,
}
