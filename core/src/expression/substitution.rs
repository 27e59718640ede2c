//! Takes a model's formulas out again, to build another model from.

use super::operation::{Binary, Operation};
use super::{Expression, Model};
use crate::problem::Sense;

/// The functions of a model, as [`Model::formulas`] gives them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Formulas {
    /// The body of each row.
    pub rows: Vec<Expression>,
    /// Each objective, with its sense.
    pub objectives: Vec<(Sense, Expression)>,
}

impl Model {
    /// The rows and objectives, with `substitute(j)` in the place of variable j. Constants are
    /// folded, so a function that is linear once some variables are fixed is known to be so.
    pub fn formulas(&self, substitute: impl Fn(usize) -> Expression) -> Formulas {
        let graph = &self.formulas.graph;
        let mut built: Vec<Expression> = Vec::with_capacity(graph.nodes.len());
        for node in &graph.nodes {
            let operand = |edge: usize| built[graph.operands[edge] as usize].clone();
            let at = |place: usize| operand(node.edges().start + place);
            built.push(match (node.operation, node.edges().len()) {
                (Operation::Variable(j), _) => substitute(j as usize),
                (Operation::Sum(constant), _) => {
                    let terms = node.edges().map(|edge| operand(edge) * graph.coefficients[edge]);
                    terms.fold(constant.into(), Expression::plus)
                }
                (Operation::Binary(Binary::Product), _) => at(0).times(at(1)),
                (Operation::Binary(Binary::Quotient), _) => at(0).over(at(1)),
                (Operation::Binary(Binary::Power), _) => at(0).raised(at(1)),
                (operation, 1) => Expression::apply(operation, [at(0)]),
                (operation, 2) => Expression::apply(operation, [at(0), at(1)]),
                (operation, _) => Expression::apply(operation, [at(0), at(1), at(2)]),
            });
        }
        let formula = |node: u32| built[node as usize].clone();
        Formulas {
            rows: self.rows.iter().map(|&node| formula(node)).collect(),
            objectives: self.objectives.iter().map(|&(sense, at)| (sense, formula(at))).collect(),
        }
    }

    /// The variables that the formulas hold, with repeats.
    pub(crate) fn variables_in_use(&self) -> impl Iterator<Item = usize> {
        let graph = &self.formulas.graph;
        let objectives = self.objectives.iter().map(|(_, node)| node);
        let nodes = graph.operands.iter().chain(&self.rows).chain(objectives);
        nodes.filter_map(|&node| match graph.nodes[node as usize].operation {
            Operation::Variable(j) => Some(j as usize),
            _ => None,
        })
    }
}
