//! The model that a user or a file reader fills with formulas.

use std::fmt;
use std::ops::{Bound, RangeBounds};

use super::evaluator::Evaluator;
use super::graph::narrow;
use super::interner::Interner;
use super::tape::Tape;
use super::{Expression, Variable};
use crate::nonlinear::{Complementarity, Outline};
use crate::problem::{INFINITE_BOUND, Sense};

/// A nonlinear program given by formulas. See the [module](super) for an example.
///
/// Limits are Rust ranges: `0.0..=1.0`, `0.0..`, `..=1.0`, or `..` for none. Both ends always
/// count as included. A method panics if it meets a variable that the model does not have.
#[derive(Clone, Default)]
pub struct Model {
    pub(super) outline: Outline,
    pub(super) formulas: Interner,
    pub(super) rows: Vec<u32>,
    pub(super) objectives: Vec<(Sense, u32)>,
    chosen_objective: usize,
    /// The outline has them too, for the methods that see only that, but a user may replace it.
    pub(super) integers: Vec<Variable>,
    /// Set up by the first evaluation after a change.
    pub(super) evaluator: Option<Box<Evaluator>>,
}

impl Model {
    /// A model with no variables or rows, and the objective zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a variable.
    pub fn variable(&mut self, limits: impl RangeBounds<f64>, start: f64) -> Variable {
        let (lower, upper) = ends(limits);
        let (variable, outline) = (self.formulas.add_variable(), &mut self.outline);
        if !outline.variable_names.is_empty() {
            outline.variable_names.push(outline.variable_name(variable.index()));
        }
        if !outline.start_z.is_empty() {
            outline.start_z.push(0.0);
        }
        outline.lower.push(lower);
        outline.upper.push(upper);
        outline.start.push(start);
        self.evaluator = None;
        variable
    }

    /// The variables, in order.
    pub fn variables(&self) -> Vec<Variable> {
        (0..narrow(self.formulas.variable_count())).map(Variable).collect()
    }

    /// Adds a row that keeps an expression within limits, and returns the row's number.
    pub fn constrain(
        &mut self,
        body: impl Into<Expression>,
        limits: impl RangeBounds<f64>,
    ) -> usize {
        let (lower, upper) = ends(limits);
        let (row, outline) = (self.rows.len(), &mut self.outline);
        self.rows.push(self.formulas.add(&body.into()));
        if !outline.row_names.is_empty() {
            outline.row_names.push(outline.row_name(row));
        }
        if !outline.start_y.is_empty() {
            outline.start_y.push(0.0);
        }
        outline.row_lower.push(lower);
        outline.row_upper.push(upper);
        self.evaluator = None;
        row
    }

    /// Adds the row `left = right`, and returns its number.
    pub fn equate(&mut self, left: impl Into<Expression>, right: impl Into<Expression>) -> usize {
        let (body, level) = compared(left.into(), right.into());
        self.constrain(body, level..=level)
    }

    /// Adds the row `left ≤ right`, and returns its number.
    pub fn at_most(&mut self, left: impl Into<Expression>, right: impl Into<Expression>) -> usize {
        let (body, level) = compared(left.into(), right.into());
        self.constrain(body, ..=level)
    }

    /// Adds the row `left ≥ right`, and returns its number.
    pub fn at_least(&mut self, left: impl Into<Expression>, right: impl Into<Expression>) -> usize {
        let (body, level) = compared(left.into(), right.into());
        self.constrain(body, level..)
    }

    /// Adds a row that [complements](Complementarity) a variable, and returns the row's number.
    pub fn complement(&mut self, body: impl Into<Expression>, variable: Variable) -> usize {
        let variable = self.own(variable).index();
        let row = self.constrain(body, ..);
        self.outline.complementarity.push(Complementarity { row, variable });
        row
    }

    /// Makes this the only objective, to be minimized.
    pub fn minimize(&mut self, objective: impl Into<Expression>) {
        self.objectives.clear();
        self.add_objective(Sense::Minimize, objective);
    }

    /// Makes this the only objective, to be maximized.
    pub fn maximize(&mut self, objective: impl Into<Expression>) {
        self.objectives.clear();
        self.add_objective(Sense::Maximize, objective);
    }

    /// Adds one of several objectives, and returns its number. The first is the one solved for.
    pub fn add_objective(&mut self, sense: Sense, objective: impl Into<Expression>) -> usize {
        self.objectives.push((sense, self.formulas.add(&objective.into())));
        if self.objectives.len() == 1 {
            self.choose_objective(0);
        }
        self.objectives.len() - 1
    }

    /// The number of objectives.
    pub fn objective_count(&self) -> usize {
        self.objectives.len()
    }

    /// The number of the objective that is solved for.
    pub fn chosen_objective(&self) -> usize {
        self.chosen_objective
    }

    /// A copy that is solved for another of the objectives, in that one's sense, if it exists.
    pub fn with_objective(&self, index: usize) -> Option<Self> {
        (index < self.objectives.len()).then(|| {
            let mut copy = self.clone();
            copy.choose_objective(index);
            copy
        })
    }

    fn choose_objective(&mut self, index: usize) {
        self.chosen_objective = index;
        self.outline.sense = self.objectives[index].0;
        self.evaluator = None;
    }

    /// Names a variable.
    pub fn name_variable(&mut self, variable: Variable, name: impl Into<String>) {
        let outline = &mut self.outline;
        for unnamed in outline.variable_names.len()..outline.variable_count() {
            outline.variable_names.push(outline.variable_name(unnamed));
        }
        outline.variable_names[variable.index()] = name.into();
    }

    /// Names a row. Panics if there is no such row.
    pub fn name_row(&mut self, row: usize, name: impl Into<String>) {
        let outline = &mut self.outline;
        for unnamed in outline.row_names.len()..outline.row_count() {
            outline.row_names.push(outline.row_name(unnamed));
        }
        outline.row_names[row] = name.into();
    }

    /// Makes a variable an integer one. Only a linear model can then be solved.
    pub fn make_integer(&mut self, variable: Variable) {
        self.integers.push(self.own(variable));
        self.outline.integers.push(variable.index());
    }

    /// The variables that were made integer.
    pub fn integer_variables(&self) -> &[Variable] {
        &self.integers
    }

    /// The limits, names and start, to change. The numbers of variables and rows must stay.
    pub fn outline_mut(&mut self) -> &mut Outline {
        &mut self.outline
    }

    /// Whether every row and every objective is linear.
    pub fn is_linear(&self) -> bool {
        let objectives = self.objectives.iter().map(|(_, node)| node);
        objectives.chain(&self.rows).all(|&node| self.formulas.graph.is_linear(node))
    }

    pub(super) fn is_objective_quadratic(&self) -> bool {
        self.objective_node().is_none_or(|node| self.formulas.graph.is_quadratic(node))
    }

    fn objective_node(&self) -> Option<u32> {
        self.objectives.get(self.chosen_objective).map(|&(_, node)| node)
    }

    pub(super) fn tape(&self) -> Tape {
        let variables = self.formulas.variable_count();
        Tape::new(&self.formulas.graph, variables, &self.rows, self.objective_node())
    }

    fn own(&self, variable: Variable) -> Variable {
        assert!(variable.index() < self.formulas.variable_count(), "a variable of another model");
        variable
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Model").field("outline", &self.outline).finish_non_exhaustive()
    }
}

/// The body and the limit of a row that compares two sides.
fn compared(left: Expression, right: Expression) -> (Expression, f64) {
    match right.as_constant() {
        Some(level) => (left, level),
        None => (left - right, 0.0),
    }
}

fn ends(limits: impl RangeBounds<f64>) -> (f64, f64) {
    let end = |bound: Bound<&f64>, outward: f64| match bound {
        Bound::Included(&end) | Bound::Excluded(&end)
            if outward * end < INFINITE_BOUND || end.is_nan() =>
        {
            end
        }
        _ => outward * f64::INFINITY,
    };
    (end(limits.start_bound(), -1.0), end(limits.end_bound(), 1.0))
}
