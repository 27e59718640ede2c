//! A problem that grows by one variable or row at a time.

use std::ops::{Bound, RangeBounds};

use crate::problem::{ProblemError, QuadraticProgram, Sense, Stored, VariableKind};

/// Builds a [`QuadraticProgram`] piece by piece. Nothing is checked until [`build`](Self::build).
///
/// Limits are Rust ranges, such as `0.0..`, `..=4.0` or `1.0..=1.0`, and always include their ends.
/// An empty name stands for the default one.
///
/// ```
/// # use karush_core::{integer::Model, problem::Sense};
///
/// let mut model = Model::new(Sense::Maximize);
/// let vans = model.integer("vans", 0.0..);
/// let fuel = model.continuous("fuel", 0.0..=90.0);
/// model.row("range", [(vans, 20.0), (fuel, -1.0)], ..=0.0);
/// model.add_costs([(vans, 50.0), (fuel, -1.5)]);
/// assert_eq!(model.build()?.row_name(0), "range");
/// # Ok::<(), karush_core::problem::ProblemError>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Model {
    name: String,
    sense: Sense,
    constant: f64,
    costs: Vec<f64>,
    quadratic: Vec<(usize, usize, f64)>,
    kinds: Vec<VariableKind>,
    variables: Limited,
    rows: Limited,
    entries: Vec<(usize, usize, f64)>,
}

/// The names and limits of the variables, or of the rows.
#[derive(Clone, Debug, Default)]
struct Limited {
    names: Vec<String>,
    lower: Vec<f64>,
    upper: Vec<f64>,
}

impl Limited {
    fn add(&mut self, name: String, limits: impl RangeBounds<f64>) -> usize {
        let (lower, upper) = ends(limits);
        self.names.push(name);
        self.lower.push(lower);
        self.upper.push(upper);
        self.names.len() - 1
    }

    fn names(&self, prefix: char) -> Option<impl Iterator<Item = String>> {
        let or_default = move |(index, name): (usize, &String)| match name.is_empty() {
            true => format!("{prefix}{index}"),
            false => name.clone(),
        };
        let has_names = self.names.iter().any(|name| !name.is_empty());
        has_names.then(|| self.names.iter().enumerate().map(or_default))
    }
}

fn ends(limits: impl RangeBounds<f64>) -> (f64, f64) {
    let end = |bound: Bound<&f64>, missing| match bound {
        Bound::Included(&value) | Bound::Excluded(&value) => value,
        Bound::Unbounded => missing,
    };
    (end(limits.start_bound(), f64::NEG_INFINITY), end(limits.end_bound(), f64::INFINITY))
}

impl Model {
    /// A problem with no variables.
    pub fn new(sense: Sense) -> Self {
        Self { sense, ..Self::default() }
    }

    /// The same variables and rows, with an objective of zero in this sense.
    #[must_use]
    pub fn without_objective(self, sense: Sense) -> Self {
        let costs = vec![0.0; self.costs.len()];
        Self { sense, costs, constant: 0.0, quadratic: Vec::new(), ..self }
    }

    /// Names the problem.
    pub fn set_name(&mut self, name: impl Into<String>) {
        self.name = name.into();
    }

    /// Adds a variable, and returns its index.
    pub fn variable(
        &mut self,
        name: impl Into<String>,
        kind: VariableKind,
        bounds: impl RangeBounds<f64>,
    ) -> usize {
        self.costs.push(0.0);
        self.kinds.push(kind);
        self.variables.add(name.into(), bounds)
    }

    /// Adds a continuous variable, and returns its index.
    pub fn continuous(&mut self, name: impl Into<String>, bounds: impl RangeBounds<f64>) -> usize {
        self.variable(name, VariableKind::Continuous, bounds)
    }

    /// Adds an integer variable, and returns its index.
    pub fn integer(&mut self, name: impl Into<String>, bounds: impl RangeBounds<f64>) -> usize {
        self.variable(name, VariableKind::Integer, bounds)
    }

    /// Gives a variable another kind and other bounds.
    ///
    /// # Panics
    /// If there is no such variable.
    pub fn restate(&mut self, variable: usize, kind: VariableKind, bounds: impl RangeBounds<f64>) {
        self.kinds[variable] = kind;
        (self.variables.lower[variable], self.variables.upper[variable]) = ends(bounds);
    }

    /// Adds a row with these `(variable, coefficient)` terms, and returns its index.
    pub fn row(
        &mut self,
        name: impl Into<String>,
        terms: impl IntoIterator<Item = (usize, f64)>,
        limits: impl RangeBounds<f64>,
    ) -> usize {
        let row = self.rows.add(name.into(), limits);
        self.entries.extend(terms.into_iter().map(|(variable, value)| (row, variable, value)));
        row
    }

    /// Adds `(variable, coefficient)` terms to the objective.
    ///
    /// # Panics
    /// If there is no such variable.
    pub fn add_costs(&mut self, terms: impl IntoIterator<Item = (usize, f64)>) {
        terms.into_iter().for_each(|(variable, cost)| self.costs[variable] += cost);
    }

    /// Adds `(variable, variable, coefficient)` products to the objective.
    pub fn add_products(&mut self, terms: impl IntoIterator<Item = (usize, usize, f64)>) {
        let entry = |(i, j, value): (usize, usize, f64)| {
            (i.min(j), i.max(j), if i == j { 2.0 * value } else { value })
        };
        self.quadratic.extend(terms.into_iter().map(entry));
    }

    /// Adds a constant to the objective.
    pub fn add_constant(&mut self, constant: f64) {
        self.constant += constant;
    }

    /// Checks every value, and names the first entry at fault.
    pub fn build(&self) -> Result<QuadraticProgram, ProblemError> {
        let mut builder = QuadraticProgram::builder(self.costs.len())
            .name(&self.name)
            .sense(self.sense)
            .constant(self.constant)
            .linear(&self.costs[..])
            .quadratic(Stored::Upper, self.quadratic.clone())
            .kinds(&self.kinds[..])
            .bounds(&self.variables.lower[..], &self.variables.upper[..])
            .constraints(self.entries.clone(), &self.rows.lower[..], &self.rows.upper[..]);
        if let Some(names) = self.variables.names('x') {
            builder = builder.variable_names(names);
        }
        if let Some(names) = self.rows.names('r') {
            builder = builder.row_names(names);
        }
        builder.build()
    }
}

/// A problem to add to, with its variables and rows at the same indices. Names are left behind.
impl From<&QuadraticProgram> for Model {
    fn from(problem: &QuadraticProgram) -> Self {
        let triplet = |(&value, (row, column)): (&f64, (usize, usize))| (row, column, value);
        let mut model = Self::new(problem.sense());
        for (variable, (lower, upper)) in problem.bounds().iter().enumerate() {
            model.variable("", problem.kind(variable), lower..=upper);
        }
        for (lower, upper) in problem.row_bounds().iter() {
            model.row("", [], lower..=upper);
        }
        model.constant = problem.constant();
        model.costs.copy_from_slice(problem.linear());
        model.quadratic = problem.quadratic().iter().map(triplet).collect();
        model.entries = problem.constraints().iter().map(triplet).collect();
        model
    }
}
