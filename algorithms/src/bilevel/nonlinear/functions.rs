//! A model's values and derivatives, as plain lists.

use karush_core::expression::{Expression, Model};
use karush_core::nonlinear::{Derivative, NonlinearProblem, Outline, Structure};

/// A matrix as `(row, column, value)` entries.
pub type Entries = Vec<(usize, usize, f64)>;

/// Each method gives `None` where the functions are not defined.
pub struct Functions {
    pub model: Model,
    structure: Structure,
}

impl Functions {
    pub fn new(mut model: Model) -> Self {
        Self { structure: model.structure(), model }
    }

    pub fn outline(&self) -> &Outline {
        self.model.outline()
    }

    pub fn is_row_linear(&self, row: usize) -> bool {
        self.structure.linear_rows[row]
    }

    /// The objective, with the sign that makes less better.
    pub fn cost(&mut self, x: &[f64]) -> Option<f64> {
        Some(self.outline().sense.sign() * self.model.objective(x).ok()?)
    }

    /// The gradient of the cost.
    pub fn gradient(&mut self, x: &[f64]) -> Option<Vec<f64>> {
        let (mut gradient, sign) = (vec![0.0; x.len()], self.outline().sense.sign());
        self.model.gradient(x, &mut gradient).ok()?;
        Some(gradient.into_iter().map(|slope| sign * slope).collect())
    }

    pub fn rows(&mut self, x: &[f64]) -> Option<Vec<f64>> {
        let mut rows = vec![0.0; self.outline().row_count()];
        self.model.constraints(x, &mut rows).ok().map(|()| rows)
    }

    pub fn jacobian(&mut self, x: &[f64]) -> Option<Entries> {
        let places = self.structure.jacobian.places();
        let mut values = vec![0.0; places.len()];
        self.model.jacobian(x, &mut values).ok().map(|()| nonzeros(places, values))
    }

    /// The upper triangle of the Hessian of `weight` times the cost plus the weighted rows.
    pub fn hessian(&mut self, x: &[f64], weight: f64, row_weights: &[f64]) -> Option<Entries> {
        let Derivative::Entries(places) = &self.structure.hessian else { return None };
        let (mut values, weight) = (vec![0.0; places.len()], weight * self.outline().sense.sign());
        self.model.hessian(x, weight, row_weights, &mut values).ok()?;
        Some(nonzeros(places, values))
    }
}

fn nonzeros(places: &[(usize, usize)], values: Vec<f64>) -> Entries {
    let entries = places.iter().zip(values).map(|(&(i, j), value)| (i, j, value));
    entries.filter(|entry| entry.2 != 0.0).collect()
}

/// Both triangles of a symmetric matrix, from one.
pub fn mirrored(triangle: Entries) -> impl Iterator<Item = (usize, usize, f64)> {
    triangle.into_iter().flat_map(|(i, j, value)| {
        [(i, j, value), (j, i, value)].into_iter().take(if i == j { 1 } else { 2 })
    })
}

/// A sparse matrix, as the `(column, value)` terms of each row.
pub fn by_rows(entries: &Entries, count: usize) -> Vec<Vec<(usize, f64)>> {
    let mut rows = vec![Vec::new(); count];
    entries.iter().for_each(|&(i, j, value)| rows[i].push((j, value)));
    rows
}

/// Each objective of a model, with the sign that makes less better.
pub fn costs(model: &Model) -> Vec<Expression> {
    let variables = model.variables();
    let objectives = model.formulas(|j| variables[j].into()).objectives;
    objectives.into_iter().map(|(sense, formula)| formula * sense.sign()).collect()
}

/// The one of them that the model is solved for.
pub fn cost(model: &Model) -> Expression {
    costs(model).into_iter().nth(model.chosen_objective()).unwrap_or_default()
}

/// The nearest point within the bounds.
pub fn inside(outline: &Outline, x: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let limited = x.into_iter().zip(outline.bounds().iter());
    limited.map(|(x, (lower, upper))| x.max(lower).min(upper)).collect()
}
