//! What a follower controls, and what it wants, as formulas.

use crate::expression::{Expression, Variable};
use crate::problem::Sense;

/// A follower's share of the joint model. Indices are those of the joint model.
#[derive(Clone, Debug)]
pub struct Follower {
    variables: Vec<usize>,
    rows: Vec<usize>,
    objectives: Vec<Objective>,
}

impl Follower {
    /// A follower that chooses these variables, under these rows, for these objectives.
    pub fn new(
        variables: impl IntoIterator<Item = Variable>,
        rows: impl IntoIterator<Item = usize>,
        objectives: impl IntoIterator<Item = Objective>,
    ) -> Self {
        Self {
            variables: variables.into_iter().map(Variable::index).collect(),
            rows: rows.into_iter().collect(),
            objectives: objectives.into_iter().collect(),
        }
    }

    /// The variables that it chooses.
    pub fn variables(&self) -> &[usize] {
        &self.variables
    }

    /// The rows that bind it.
    pub fn rows(&self) -> &[usize] {
        &self.rows
    }

    /// Its objectives.
    pub fn objectives(&self) -> &[Objective] {
        &self.objectives
    }
}

/// A follower's objective: a formula in its own variables and the leader's.
#[derive(Clone, Debug)]
pub struct Objective {
    sense: Sense,
    pub(super) formula: Expression,
}

impl Objective {
    /// An objective in this sense.
    pub fn new(sense: Sense, formula: impl Into<Expression>) -> Self {
        Self { sense, formula: formula.into() }
    }

    /// The same, to be minimized.
    pub fn minimize(formula: impl Into<Expression>) -> Self {
        Self::new(Sense::Minimize, formula)
    }

    /// The same, to be maximized.
    pub fn maximize(formula: impl Into<Expression>) -> Self {
        Self::new(Sense::Maximize, formula)
    }

    /// Whether it is minimized or maximized.
    pub fn sense(&self) -> Sense {
        self.sense
    }
}
