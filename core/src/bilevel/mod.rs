//! Bilevel problems whose rows are linear, and those given by formulas.

mod error;
mod follower;
pub mod nonlinear;

pub use error::BilevelError;
pub use follower::{Follower, Objective};

use sprs::CsMat;

use crate::integer::Model;
use crate::problem::{QuadraticProgram, VariableKind};

/// A leader that chooses first, and followers that each answer with their own optimum.
///
/// The *joint* program holds every variable and row of both levels, and the leader's objective.
/// Each [`Follower`] claims some of its variables and rows, and the rest are the leader's.
///
/// - The bounds of a follower's variables bind that follower.
/// - A leader's row with a follower's variable in it is a *coupling* row. The follower ignores it.
/// - A leader's variable in a follower's row is a *linking* variable.
/// - Among a follower's optimal answers the leader picks: the reading is optimistic.
/// - With several objectives, a follower's optimal answers are its Pareto-efficient ones.
/// - A choice that leaves a follower infeasible or unbounded is not open to the leader.
#[derive(Clone, Debug, PartialEq)]
pub struct BilevelProblem {
    joint: QuadraticProgram,
    followers: Vec<Follower>,
    by_rows: CsMat<f64>,
    variable_owners: Vec<Option<usize>>,
    row_owners: Vec<Option<usize>>,
}

impl BilevelProblem {
    /// Splits a program into levels. Followers may not share, or see, one another's variables.
    pub fn new(
        joint: QuadraticProgram,
        followers: impl IntoIterator<Item = Follower>,
    ) -> Result<Self, BilevelError> {
        let followers: Vec<_> = followers.into_iter().collect();
        let variables = followers.iter().map(Follower::variables);
        let rows = followers.iter().map(Follower::rows);
        let problem = Self {
            variable_owners: owners("variable", joint.variable_count(), variables)?,
            row_owners: owners("row", joint.row_count(), rows)?,
            by_rows: joint.constraints().to_csr(),
            joint,
            followers,
        };
        if problem.followers.is_empty() {
            return Err(BilevelError::NoFollower);
        }
        (0..problem.followers.len()).try_for_each(|follower| problem.check(follower))?;
        Ok(problem)
    }

    /// Every variable and row, with the leader's objective. Alone, it is the high-point relaxation.
    pub fn joint(&self) -> &QuadraticProgram {
        &self.joint
    }

    /// The followers, in the order given.
    pub fn followers(&self) -> &[Follower] {
        &self.followers
    }

    /// The follower that a variable belongs to, or `None` for the leader.
    pub fn variable_owner(&self, variable: usize) -> Option<usize> {
        self.variable_owners[variable]
    }

    /// The follower that a row belongs to, or `None` for the leader.
    pub fn row_owner(&self, row: usize) -> Option<usize> {
        self.row_owners[row]
    }

    /// The nonzero `(variable, coefficient)` terms of a row.
    pub fn terms(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let range = self.by_rows.indptr().outer_inds_sz(row);
        let (variables, values) = (self.by_rows.indices(), self.by_rows.data());
        range.map(|entry| (variables[entry], values[entry])).filter(|term| term.1 != 0.0)
    }

    /// Those terms of a row whose variables are the leader's.
    pub fn leader_terms(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.terms(row).filter(|term| self.variable_owners[term.0].is_none())
    }

    /// Those terms of a row whose variables are a follower's.
    pub fn follower_terms(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.terms(row).filter(|term| self.variable_owners[term.0].is_some())
    }

    /// The leader's variables.
    pub fn leader_variables(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.variable_owners.len()).filter(|&j| self.variable_owners[j].is_none())
    }

    /// The leader's rows that hold a follower's variable.
    pub fn coupling_rows(&self) -> impl Iterator<Item = usize> + Clone {
        let is_coupling = |&row: &usize| {
            self.row_owners[row].is_none() && self.follower_terms(row).next().is_some()
        };
        (0..self.row_owners.len()).filter(is_coupling)
    }

    /// The leader's variables in a follower's rows, in increasing order.
    pub fn linking_variables(&self, follower: usize) -> Vec<usize> {
        let rows = self.followers[follower].rows().iter();
        let mut linking: Vec<_> =
            rows.flat_map(|&row| self.leader_terms(row)).map(|t| t.0).collect();
        linking.sort_unstable();
        linking.dedup();
        linking
    }

    /// Whether all of a follower's variables are continuous.
    pub fn is_continuous(&self, follower: usize) -> bool {
        let mut variables = self.followers[follower].variables().iter();
        variables.all(|&variable| self.joint.kind(variable) == VariableKind::Continuous)
    }

    /// A follower's variables and rows, in its own order, with the leader's variables fixed as in
    /// the joint point `x`. The objective is left at zero, to be minimized.
    pub fn follower_model(&self, follower: usize, x: &[f64]) -> Model {
        let (follower, joint) = (&self.followers[follower], &self.joint);
        let (bounds, limits) = (joint.bounds(), joint.row_bounds());
        let mut model = Model::default();
        let mut places = vec![0; joint.variable_count()];
        for &j in follower.variables() {
            places[j] = model.variable("", joint.kind(j), bounds.lower[j]..=bounds.upper[j]);
        }
        for &row in follower.rows() {
            let taken: f64 = self.leader_terms(row).map(|(j, value)| value * x[j]).sum();
            let terms = self.follower_terms(row).map(|(j, value)| (places[j], value));
            model.row("", terms, limits.lower[row] - taken..=limits.upper[row] - taken);
        }
        model
    }

    fn check(&self, index: usize) -> Result<(), BilevelError> {
        let (follower, count) = (&self.followers[index], self.joint.variable_count());
        if follower.variables().is_empty() {
            return Err(BilevelError::Lacks { follower: index, part: "variable" });
        }
        if follower.objectives().is_empty() {
            return Err(BilevelError::Lacks { follower: index, part: "objective" });
        }
        let in_rows = follower.rows().iter().flat_map(|&row| self.terms(row));
        let in_objectives = follower.objectives().iter().flat_map(|objective| {
            let factors = objective.products().iter().flat_map(|&(i, j, q)| [(i, q), (j, q)]);
            objective.linear().iter().copied().chain(factors)
        });
        for (j, value) in in_objectives.chain(in_rows) {
            let name = || self.joint.variable_name(j);
            if j >= count {
                return Err(BilevelError::Outside {
                    follower: index,
                    kind: "variable",
                    index: j,
                    count,
                });
            } else if !value.is_finite() {
                return Err(BilevelError::NotFinite { follower: index, variable: name(), value });
            } else if let Some(other) = self.variable_owners[j].filter(|&owner| owner != index) {
                return Err(BilevelError::Entangled { follower: index, variable: name(), other });
            }
        }
        Ok(())
    }
}

fn owners<'a>(
    kind: &'static str,
    count: usize,
    claims: impl Iterator<Item = &'a [usize]>,
) -> Result<Vec<Option<usize>>, BilevelError> {
    let mut owners = vec![None; count];
    for (follower, claimed) in claims.enumerate() {
        for &index in claimed {
            let outside = BilevelError::Outside { follower, kind, index, count };
            if owners.get_mut(index).ok_or(outside)?.replace(follower).is_some() {
                return Err(BilevelError::ClaimedTwice { kind, index });
            }
        }
    }
    Ok(owners)
}
