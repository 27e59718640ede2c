//! Traces a result that is not finite back to the operation that caused it.

use super::gradients::Gradients;
use super::operation::{Binary, Choice, Jump, Operation, Unary};
use super::tape::Tape;
use crate::nonlinear::{EvaluationError, Outline};

/// What went wrong, before the names are known.
pub(super) struct Failure {
    /// The row, or the number of rows for the objective.
    function: Option<usize>,
    cause: String,
}

impl Failure {
    /// A fault that belongs to no one function.
    pub fn general(cause: &str) -> Self {
        Self { function: None, cause: cause.into() }
    }

    #[cold]
    pub fn of_value(tape: &Tape, function: usize) -> Self {
        let node = origin(tape, function, |node| !tape.values[node].is_finite());
        Self::at(tape, function, node, "value")
    }

    #[cold]
    pub fn of_gradient(tape: &Tape, gradients: &Gradients, function: usize) -> Self {
        let is_faulty = |node| gradients.of(node as u32).any(|(_, entry)| !entry.is_finite());
        Self::at(tape, function, origin(tape, function, is_faulty), "derivative")
    }

    /// Blames the first function with a weight that depends on the faulty node.
    #[cold]
    pub fn of_hessian(tape: &Tape, function_weights: &[f64], faulty: Option<u32>) -> Self {
        let blame = faulty.and_then(|faulty| {
            let mut depends = vec![false; tape.values.len()];
            depends[faulty as usize] = true;
            for (index, node) in tape.graph.nodes.iter().enumerate() {
                depends[index] |= node.smooth_edges().any(|edge| depends[tape.operand(edge)]);
            }
            let mut functions = tape.functions.iter().zip(function_weights);
            let function = functions.position(|(&at, &by)| by != 0.0 && depends[at as usize])?;
            Some(Self::at(tape, function, faulty as usize, "second derivative"))
        });
        blame.unwrap_or_else(|| Self::general("the Hessian of the Lagrangian is not finite"))
    }

    fn at(tape: &Tape, function: usize, index: usize, quantity: &str) -> Self {
        let node = tape.graph.nodes[index];
        let operand = |place| tape.operand_value(node.edges().start + place);
        let name = node.operation.name();
        let subject = match node.operation {
            Operation::Variable(_) | Operation::Sum(_) | Operation::Choice(_) => {
                format!("a {name}")
            }
            Operation::Unary(Unary::Square) => format!("pow({:?}, 2)", operand(0)),
            Operation::Unary(Unary::WholePower(by)) => format!("pow({:?}, {by})", operand(0)),
            Operation::Unary(Unary::Power(by)) => format!("pow({:?}, {by:?})", operand(0)),
            Operation::Unary(Unary::Reciprocal) => format!("division by {:?}", operand(0)),
            Operation::Binary(Binary::Quotient) => format!("division by {:?}", operand(1)),
            _ if node.edges().len() == 1 => format!("{name}({:?})", operand(0)),
            _ => format!("{name}({:?}, {:?})", operand(0), operand(1)),
        };
        Self { function: Some(function), cause: format!("{subject} has no finite {quantity}") }
    }

    pub fn named(self, outline: &Outline) -> EvaluationError {
        EvaluationError::new(match self.function {
            None => self.cause,
            Some(row) if row < outline.row_count() => {
                format!("in row {}, {}", outline.row_name(row), self.cause)
            }
            Some(_) => format!("in the objective, {}", self.cause),
        })
    }
}

/// Descends from a function through faulty operands, to a node that has none.
fn origin(tape: &Tape, function: usize, is_faulty: impl Fn(usize) -> bool) -> usize {
    let mut index = tape.functions[function] as usize;
    loop {
        let node = tape.graph.nodes[index];
        let mut edges = node.edges();
        if let Operation::Choice(choice) = node.operation {
            let taken = tape.taken_edge(choice, edges.start);
            edges = taken..taken + 1;
        }
        match edges.map(|edge| tape.operand(edge)).find(|&operand| is_faulty(operand)) {
            Some(operand) => index = operand,
            None => return index,
        }
    }
}

impl Operation {
    pub(super) fn name(self) -> String {
        let name = match self {
            Self::Variable(_) => "variable",
            Self::Sum(_) => "sum",
            Self::Unary(Unary::Square | Unary::WholePower(_) | Unary::Power(_))
            | Self::Binary(Binary::Power) => "pow",
            Self::Unary(Unary::Ln) => "log",
            Self::Jump(Jump::Less | Jump::LessOrEqual | Jump::Equal) => "comparison",
            Self::Choice(Choice::Min) => "minimum",
            Self::Choice(Choice::Max) => "maximum",
            Self::Choice(Choice::If) => "conditional",
            Self::Unary(function) => &format!("{function:?}"),
            Self::Binary(function) => &format!("{function:?}"),
            Self::Jump(jump) => &format!("{jump:?}"),
        };
        name.to_lowercase()
    }
}
