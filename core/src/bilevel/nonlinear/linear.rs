//! From formulas to matrices, and back.

use super::{BilevelProblem, Follower, Objective};
use crate::bilevel::{self as linear, BilevelError};
use crate::expression::{Expression, Model};
use crate::problem::VariableKind;

impl BilevelProblem {
    /// The same problem as matrices, if the rows are linear and the objectives at most quadratic.
    /// The followers' objectives lose their constants.
    pub fn to_linear(&self) -> Option<linear::BilevelProblem> {
        let follower = |(follower, functions): (&Follower, &Model)| {
            let objective = |index| {
                let program = functions.with_objective(index)?.to_quadratic()?;
                let costs = program.linear().iter().copied().enumerate();
                let terms = linear::Objective::new(program.sense(), costs.filter(|t| t.1 != 0.0));
                Some(terms.with_products(
                    program.quadratic().iter().map(|(&q, (i, j))| halved_on_diagonal(i, j, q)),
                ))
            };
            let objectives: Option<Vec<_>> =
                (0..follower.objectives().len()).map(objective).collect();
            let (variables, rows) = (follower.variables().to_vec(), follower.rows().to_vec());
            Some(linear::Follower::new(variables, rows, objectives?))
        };
        let followers: Option<Vec<_>> =
            self.followers.iter().zip(&self.functions).map(follower).collect();
        linear::BilevelProblem::new(self.joint.to_quadratic()?, followers?).ok()
    }
}

/// Fails for a semi-continuous variable, which a model cannot hold.
impl TryFrom<&linear::BilevelProblem> for BilevelProblem {
    type Error = BilevelError;

    fn try_from(problem: &linear::BilevelProblem) -> Result<Self, BilevelError> {
        let (joint, mut model) = (problem.joint(), Model::new());
        let x: Vec<_> = (0..joint.variable_count()).map(|_| model.variable(.., 0.0)).collect();
        for (j, &variable) in x.iter().enumerate() {
            match joint.kind(j) {
                VariableKind::Continuous => {}
                VariableKind::Integer => model.make_integer(variable),
                VariableKind::SemiContinuous => {
                    return Err(BilevelError::SemiContinuous { variable: joint.variable_name(j) });
                }
            }
        }
        let term = |(j, value): (usize, f64)| value * x[j];
        let product = |(i, j, value): (usize, usize, f64)| value * x[i] * x[j];
        for row in 0..joint.row_count() {
            model.constrain(problem.terms(row).map(term).sum::<Expression>(), ..);
        }
        let triangle = joint.quadratic().iter().map(|(&q, (i, j))| halved_on_diagonal(i, j, q));
        let terms =
            joint.linear().iter().copied().enumerate().map(term).chain(triangle.map(product));
        model.add_objective(joint.sense(), terms.sum::<Expression>() + joint.constant());
        *model.outline_mut() = joint.into();

        let objective = |objective: &linear::Objective| {
            let products = objective.products().iter().copied().map(product);
            let terms = objective.linear().iter().copied().map(term).chain(products);
            Objective::new(objective.sense(), terms.sum::<Expression>())
        };
        let followers = problem.followers().iter().map(|one| {
            let variables = one.variables().iter().map(|&j| x[j]);
            Follower::new(variables, one.rows().to_vec(), one.objectives().iter().map(objective))
        });
        Self::new(model, followers)
    }
}

/// The coefficient of a product, from its entry in a triangle of a Hessian.
fn halved_on_diagonal(i: usize, j: usize, entry: f64) -> (usize, usize, f64) {
    (i, j, if i == j { 0.5 * entry } else { entry })
}
