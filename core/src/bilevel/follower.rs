//! What a follower controls, and what it wants.

use crate::problem::Sense;

/// A follower's share of the joint program. Indices are those of the joint program.
#[derive(Clone, Debug, PartialEq)]
pub struct Follower {
    variables: Vec<usize>,
    rows: Vec<usize>,
    objectives: Vec<Objective>,
}

impl Follower {
    /// A follower that chooses these variables, under these rows, for these objectives.
    pub fn new(
        variables: impl IntoIterator<Item = usize>,
        rows: impl IntoIterator<Item = usize>,
        objectives: impl IntoIterator<Item = Objective>,
    ) -> Self {
        Self {
            variables: variables.into_iter().collect(),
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

/// A follower's objective: linear terms, and products such as a leader's price times a quantity.
#[derive(Clone, Debug, PartialEq)]
pub struct Objective {
    sense: Sense,
    linear: Vec<(usize, f64)>,
    products: Vec<(usize, usize, f64)>,
}

impl Objective {
    /// An objective with these `(variable, coefficient)` terms. Repeated terms add up.
    pub fn new(sense: Sense, terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        Self { sense, linear: terms.into_iter().collect(), products: Vec::new() }
    }

    /// The same, to be minimized.
    pub fn minimize(terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        Self::new(Sense::Minimize, terms)
    }

    /// The same, to be maximized.
    pub fn maximize(terms: impl IntoIterator<Item = (usize, f64)>) -> Self {
        Self::new(Sense::Maximize, terms)
    }

    /// Adds `(variable, variable, coefficient)` products. There is no factor of a half.
    #[must_use]
    pub fn with_products(mut self, terms: impl IntoIterator<Item = (usize, usize, f64)>) -> Self {
        self.products.extend(terms.into_iter().filter(|term| term.2 != 0.0));
        self
    }

    /// Whether it is minimized or maximized.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The linear terms.
    pub fn linear(&self) -> &[(usize, f64)] {
        &self.linear
    }

    /// The products.
    pub fn products(&self) -> &[(usize, usize, f64)] {
        &self.products
    }

    /// The value at a joint point.
    pub fn value(&self, x: &[f64]) -> f64 {
        let linear = self.linear.iter().map(|&(j, cost)| cost * x[j]);
        linear.chain(self.products.iter().map(|&(i, j, value)| value * x[i] * x[j])).sum()
    }

    /// The gradient at a joint point, with an entry for every variable.
    ///
    /// An entry whose terms cancel to rounding error is zero, since its sign could otherwise send a
    /// free variable off to infinity. A small variable may itself be the difference of ordinary ones.
    pub fn gradient(&self, x: &[f64]) -> Vec<f64> {
        const CANCELLED: f64 = 1e-11;
        let mut sums = vec![(0.0, 0.0); x.len()];
        let products = self.products.iter().flat_map(|&(i, j, q)| [(i, q, x[j]), (j, q, x[i])]);
        let terms = self.linear.iter().map(|&(j, cost)| (j, cost, 1.0)).chain(products);
        for (j, factor, value) in terms.filter(|term| term.2 != 0.0) {
            sums[j].0 += factor * value;
            sums[j].1 += factor.abs() * value.abs().max(1.0);
        }
        let settled =
            |(sum, size): (f64, f64)| if sum.abs() <= CANCELLED * size { 0.0 } else { sum };
        sums.into_iter().map(settled).collect()
    }
}
