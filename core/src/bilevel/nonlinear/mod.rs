//! Bilevel problems given by formulas.

mod follower;
mod linear;

pub use follower::{Follower, Objective};

use super::{BilevelError, owners};
use crate::expression::{Expression, Model, Variable};
use crate::nonlinear::NonlinearProblem;

/// A leader and its followers, whose functions may be nonlinear.
///
/// The words and the rules are those of the [linear kind](super::BilevelProblem). The *joint*
/// model holds every variable and row of both levels, the leader's objective and the start.
#[derive(Clone, Debug)]
pub struct BilevelProblem {
    joint: Model,
    followers: Vec<Follower>,
    functions: Vec<Model>,
    variable_owners: Vec<Option<usize>>,
    row_owners: Vec<Option<usize>>,
}

impl BilevelProblem {
    /// Splits a model into levels. Followers may not share, or see, one another's variables.
    ///
    /// # Panics
    /// If an objective holds a variable that the model does not have.
    pub fn new(
        mut joint: Model,
        followers: impl IntoIterator<Item = Follower>,
    ) -> Result<Self, BilevelError> {
        let followers: Vec<_> = followers.into_iter().collect();
        if followers.is_empty() {
            return Err(BilevelError::NoFollower);
        }
        joint.outline_mut().has_levels = false;
        let (outline, variables) = (joint.outline(), joint.variables());
        let claims = followers.iter().map(Follower::variables);
        let variable_owners = owners("variable", outline.variable_count(), claims)?;
        let row_owners = owners("row", outline.row_count(), followers.iter().map(Follower::rows))?;

        let rows = joint.formulas(|j| variables[j].into()).rows;
        let functions = followers.iter().map(|follower| {
            let mut model = Model::new();
            variables.iter().for_each(|_| _ = model.variable(.., 0.0));
            follower.rows().iter().for_each(|&row| _ = model.constrain(&rows[row], ..));
            for objective in follower.objectives() {
                model.add_objective(objective.sense(), &objective.formula);
            }
            model
        });
        let functions = functions.collect();
        let problem = Self { joint, followers, functions, variable_owners, row_owners };
        (0..problem.followers.len()).try_for_each(|follower| problem.check(follower))?;
        Ok(problem)
    }

    /// Every variable and row, with the leader's objective. Alone, it is the high-point relaxation.
    pub fn joint(&self) -> &Model {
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

    /// The leader's variables.
    pub fn leader_variables(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.variable_owners.len()).filter(|&j| self.variable_owners[j].is_none())
    }

    /// The leader's rows.
    pub fn leader_rows(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.row_owners.len()).filter(|&row| self.row_owners[row].is_none())
    }

    /// A follower's rows and objectives, as functions of all the variables and with no limits.
    pub fn follower_functions(&self, follower: usize) -> &Model {
        &self.functions[follower]
    }

    /// A follower's own problem, in its own order, with the leader's variables fixed as in the
    /// joint point `x`. The rest of `x` is its start.
    pub fn follower_model(&self, index: usize, x: &[f64]) -> Model {
        let (follower, outline) = (&self.followers[index], self.joint.outline());
        let mut model = Model::new();
        let mut own: Vec<Option<Variable>> = vec![None; x.len()];
        for &j in follower.variables() {
            own[j] = Some(model.variable(outline.lower[j]..=outline.upper[j], x[j]));
        }
        let formulas = self.functions[index].formulas(|j| own[j].map_or(x[j].into(), Into::into));
        for (&row, body) in follower.rows().iter().zip(formulas.rows) {
            model.constrain(body, outline.row_lower[row]..=outline.row_upper[row]);
        }
        for (sense, objective) in formulas.objectives {
            model.add_objective(sense, objective);
        }
        model
    }

    /// Whether every row and objective is linear.
    pub fn is_linear(&self) -> bool {
        self.joint.is_linear() && self.functions.iter().all(Model::is_linear)
    }

    /// A follower's objectives at a joint point, each in its own sense, or NaN where undefined.
    pub fn follower_objectives(&self, follower: usize, x: &[f64]) -> Vec<f64> {
        let objectives = self.functions[follower].formulas(|j| x[j].into()).objectives;
        let value = |formula: &Expression| {
            // Folding leaves a formula only where a part of it, used or not, has no value.
            formula.as_constant().unwrap_or_else(|| {
                let mut model = Model::new();
                model.minimize(formula);
                model.objective(&[]).unwrap_or(f64::NAN)
            })
        };
        objectives.iter().map(|(_, formula)| value(formula) + 0.0).collect()
    }

    fn check(&self, index: usize) -> Result<(), BilevelError> {
        if self.followers[index].variables().is_empty() {
            return Err(BilevelError::Lacks { follower: index, part: "variable" });
        }
        if self.followers[index].objectives().is_empty() {
            return Err(BilevelError::Lacks { follower: index, part: "objective" });
        }
        for j in self.functions[index].variables_in_use() {
            if let Some(other) = self.variable_owners[j].filter(|&owner| owner != index) {
                let variable = self.joint.outline().variable_name(j);
                return Err(BilevelError::Entangled { follower: index, variable, other });
            }
        }
        Ok(())
    }
}
