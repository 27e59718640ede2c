//! Saddles, and random nonconvex programs whose derivatives the tests know for themselves.

use karush::nalgebra::{DMatrix, DVector};
use karush::nonlinear::{Expression, Model, Variable};

/// The saddle (0, 0) between the minima (0, ±1). From the first axis no gradient points to them.
pub fn disc_saddle(start: f64) -> Model {
    let mut model = Model::new();
    let [x, y] = [start, 0.0].map(|start| model.variable(.., start));
    model.minimize(x * x - y * y);
    model.constrain(1.0 - x * x - y * y, 0.0..);
    model
}

/// The saddle (1, 1) between the minima (1, 0) and (1, 2). The equation ties on a third variable.
pub fn box_saddle(start: f64, has_equation: bool) -> Model {
    let mut model = Model::new();
    let [x, y] = [start, 1.0].map(|start| model.variable(0.0..=2.0, start));
    model.minimize((x - 1.0).pow(2) - (y - 1.0).pow(2));
    if has_equation {
        let square = model.variable(.., start * start);
        model.equate(x * x, square);
    }
    model
}

/// Problem 71 of Hock and Schittkowski, with its equation stated this many times.
pub fn problem_71(copies: usize) -> Model {
    let mut model = Model::new();
    let x = [1.0, 5.0, 5.0, 1.0].map(|start| model.variable(1.0..=5.0, start));
    model.minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
    model.constrain(x[0] * x[1] * x[2] * x[3], 25.0..);
    for _ in 0..copies {
        model.equate(x.iter().map(|x| x.pow(2)).sum::<Expression>(), 40.0);
    }
    model
}

pub const OPTIMUM_71: f64 = 17.0140173;

/// ½xᵀQx + bᵀx.
pub struct Quadratic {
    pub hessian: DMatrix<f64>,
    pub linear: DVector<f64>,
}

impl Quadratic {
    pub fn random(order: usize, random: &mut fastrand::Rng) -> Self {
        let half = DMatrix::from_fn(order, order, |_, _| random.f64() - 0.5);
        let linear = DVector::from_fn(order, |_, _| random.f64() - 0.5);
        Self { hessian: &half + half.transpose(), linear }
    }

    pub fn value(&self, x: &DVector<f64>) -> f64 {
        x.dot(&(&self.hessian * x)) / 2.0 + self.linear.dot(x)
    }

    pub fn gradient(&self, x: &DVector<f64>) -> DVector<f64> {
        &self.hessian * x + &self.linear
    }

    pub fn formula(&self, x: &[Variable]) -> Expression {
        let row = |i: usize| (0..x.len()).map(move |j| self.hessian[(i, j)] / 2.0 * x[j]);
        (0..x.len()).map(|i| x[i] * (row(i).sum::<Expression>() + self.linear[i])).sum()
    }

    /// The least value in a ball, from the dual problem in the eigenvectors' coordinates.
    pub fn least_within(&self, radius: f64) -> f64 {
        let eigen = self.hessian.clone().symmetric_eigen();
        let gradient = eigen.eigenvectors.transpose() * &self.linear;
        let sum = |shift: f64, power| {
            let terms = gradient.iter().zip(&eigen.eigenvalues);
            terms.map(|(g, value)| g * g / (value + shift).powi(power)).sum::<f64>()
        };
        let mut low = (-eigen.eigenvalues.min()).max(0.0) * (1.0 + 1e-14);
        let mut high = low + gradient.norm() / radius;
        for _ in 0..200 {
            let middle = low.midpoint(high);
            *if sum(middle, 2) > radius * radius { &mut low } else { &mut high } = middle;
        }
        -(sum(high, 1) + high * radius * radius) / 2.0
    }
}

/// A quadratic objective with a quadratic equation in the box [−1, 1]⁶.
pub struct RandomProgram {
    pub objective: Quadratic,
    pub equation: Quadratic,
}

impl RandomProgram {
    pub const ORDER: usize = 6;

    pub fn new(seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let [objective, equation] = [(); 2].map(|()| Quadratic::random(Self::ORDER, &mut random));
        Self { objective, equation }
    }

    pub fn model(&self) -> (Model, [Variable; Self::ORDER]) {
        let mut model = Model::new();
        let x = [0.1; Self::ORDER].map(|start| model.variable(-1.0..=1.0, start));
        model.minimize(self.objective.formula(&x));
        model.equate(self.equation.formula(&x), 0.0);
        (model, x)
    }

    /// The Hessian of the Lagrangian.
    pub fn hessian(&self, y: f64) -> DMatrix<f64> {
        &self.objective.hessian - y * &self.equation.hessian
    }
}
