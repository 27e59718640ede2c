//! A small problem of each class. Each has one local optimum, so any other claim is false.

use karush::bilevel::{self, nonlinear as smooth_bilevel};
use karush::blocks::BlockObjective;
use karush::least_squares::{LeastSquaresProblem, Real, Shape};
use karush::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};
use karush::nonsmooth::{Norm, Parabola, Regularizer, Sparsity};
use karush::pdco::{self, CallbackError, Hessian};
use karush::{QuadraticProgram, Sense};

use super::wire::{Wire, Wired};
use crate::support::INFINITY;

type Evaluation<T = ()> = Result<T, EvaluationError>;

pub const VARIABLES: usize = 4;

/// Σ exp(xⱼ) + ½(xⱼ − j)², and its first and second derivatives.
fn value(x: &[f64]) -> f64 {
    (0..).zip(x).map(|(j, x)| x.exp() + 0.5 * (x - f64::from(j)).powi(2)).sum()
}

fn slopes(x: &[f64]) -> impl Iterator<Item = f64> {
    (0..).zip(x).map(|(j, x)| x.exp() + x - f64::from(j))
}

fn curvatures(x: &[f64]) -> impl Iterator<Item = f64> {
    x.iter().map(|x| x.exp() + 1.0)
}

/// That objective, with as many of the rows Σ xⱼ + 0.02 xⱼ² = 2 and Σ xⱼ² ≤ 2 as the outline has.
pub struct Smooth {
    outline: Outline,
    structure: Structure,
    wire: Wire,
}

impl Smooth {
    /// With both rows and bounds, with the equation alone, and with bounds alone.
    pub fn classes(wire: &Wire, hessian: &Derivative) -> [Self; 3] {
        [(2, 0.0), (1, -INFINITY), (0, 0.0)].map(|(rows, lower)| {
            let outline = Outline::new(VARIABLES, rows)
                .with_bounds([lower; VARIABLES], [INFINITY; VARIABLES])
                .with_row_bounds(&[2.0, -INFINITY][..rows], &[2.0, 2.0][..rows])
                .with_start([3.0, 0.5, 2.0, 0.1]);
            let jacobian = match hessian {
                Derivative::Products => Derivative::Products,
                _ => Derivative::dense(rows, VARIABLES),
            };
            Self {
                outline,
                structure: Structure::new(jacobian, hessian.clone()),
                wire: wire.clone(),
            }
        })
    }

    pub fn diagonal() -> Derivative {
        Derivative::Entries((0..VARIABLES).map(|j| (j, j)).collect())
    }
}

fn row_slope(row: usize, x: f64) -> f64 {
    [1.0 + 0.04 * x, 2.0 * x][row]
}

fn lagrangian_curvatures(x: &[f64], weight: f64, rows: &[f64]) -> impl Iterator<Item = f64> {
    let of_rows: f64 = rows.iter().zip([0.04, 2.0]).map(|(y, curvature)| y * curvature).sum();
    curvatures(x).map(move |curvature| weight * curvature + of_rows)
}

impl NonlinearProblem for Smooth {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        self.structure.clone()
    }

    fn objective(&mut self, x: &[f64]) -> Evaluation<f64> {
        let mut result = [0.0];
        self.wire.write("objective", [value(x)], &mut result).map(|()| result[0])
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Evaluation {
        self.wire.write("gradient", slopes(x), gradient)
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Evaluation {
        let squares: f64 = x.iter().map(|x| x * x).sum();
        self.wire.write("constraints", [x.iter().sum::<f64>() + 0.02 * squares, squares], values)
    }

    fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Evaluation {
        let values = (0..2).flat_map(|i| x.iter().map(move |&x| row_slope(i, x)));
        self.wire.write("jacobian", values, entries)
    }

    fn jacobian_product(&mut self, x: &[f64], vector: &[f64], product: &mut [f64]) -> Evaluation {
        let row = |i| x.iter().zip(vector).map(|(&x, v)| row_slope(i, x) * v).sum();
        self.wire.write("jacobian_product", (0..2).map(row), product)
    }

    fn jacobian_transpose_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation {
        let column = |&x: &f64| (0..).zip(vector).map(|(i, v)| row_slope(i, x) * v).sum();
        self.wire.write("jacobian_transpose_product", x.iter().map(column), product)
    }

    fn hessian(&mut self, x: &[f64], weight: f64, rows: &[f64], entries: &mut [f64]) -> Evaluation {
        self.wire.write("hessian", lagrangian_curvatures(x, weight, rows), entries)
    }

    fn hessian_product(
        &mut self,
        x: &[f64],
        weight: f64,
        rows: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation {
        let values = lagrangian_curvatures(x, weight, rows).zip(vector).map(|(h, v)| h * v);
        self.wire.write("hessian_product", values, product)
    }
}

impl pdco::Objective for Wire {
    fn value(&self, x: &[f64]) -> Result<f64, CallbackError> {
        let mut result = [value(x)];
        self.pass("objective", &mut result)?;
        Ok(result[0])
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError> {
        Ok(self.write("gradient", slopes(x), gradient)?)
    }

    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, CallbackError> {
        let mut diagonal = vec![0.0; x.len()];
        self.write("hessian", curvatures(x), &mut diagonal)?;
        Ok(Hessian::Diagonal(diagonal))
    }
}

/// Each variable is a block.
impl BlockObjective for Wire {
    fn value(&mut self, x: &[f64]) -> Evaluation<f64> {
        let mut result = [0.0];
        self.write("objective", [value(x)], &mut result).map(|()| result[0])
    }

    fn gradient(&mut self, block: usize, x: &[f64], gradient: &mut [f64]) -> Evaluation {
        self.write("gradient", slopes(x).skip(block), gradient)
    }

    fn hessian(&mut self, block: usize, x: &[f64]) -> Option<karush::nalgebra::DMatrix<f64>> {
        let curvature = self.number("hessian", curvatures(x).nth(block)?);
        Some(karush::nalgebra::DMatrix::from_element(1, 1, curvature))
    }
}

impl Wired<Sparsity> {
    pub fn l1(wire: &Wire) -> Self {
        Self(Norm::L1(0.5).into(), wire.clone())
    }
}

impl Regularizer for Wired<Sparsity> {
    fn term(&self, variable: usize, x: f64) -> f64 {
        self.1.number("term", self.0.term(variable, x))
    }

    fn is_convex(&self) -> bool {
        true
    }

    fn minimize(&self, variable: usize, parabola: Parabola) -> f64 {
        self.1.number("prox", self.0.minimize(variable, parabola))
    }

    fn slopes(&self, variable: usize, x: f64) -> (f64, f64) {
        let mut slopes: [f64; 2] = self.0.slopes(variable, x).into();
        _ = self.1.pass("slopes", &mut slopes);
        slopes.into()
    }
}

impl Wire {
    fn write_real<T: Real>(&self, name: &'static str, values: &[T], out: &mut [T]) -> Evaluation {
        let mut error = [0.0];
        self.pass(name, &mut error).map_err(EvaluationError::new)?;
        out.iter_mut().zip(values).for_each(|(out, &value)| *out = value + T::of(error[0]));
        Ok(())
    }
}

/// The residuals exp(x₀) − 2 and x₁ − 3, with x₁ = x₀ + 0.1 x₀³.
impl<T: Real> LeastSquaresProblem<T> for Wire {
    fn shape(&self) -> Shape {
        Shape::new([2.0, 0.0], 2, &[(0, 0), (1, 1)])
            .with_constraints(1, &[(0, 0), (0, 1)])
            .with_hessians(&[(0, 0)], &[(0, 0)])
    }

    fn residuals(&self, x: &[T], values: &mut [T]) -> Evaluation {
        self.write_real("residuals", &[x[0].exp() - T::of(2.0), x[1] - T::of(3.0)], values)
    }

    fn residual_jacobian(&self, x: &[T], entries: &mut [T]) -> Evaluation {
        self.write_real("residual_jacobian", &[x[0].exp(), T::of(1.0)], entries)
    }

    fn residual_hessian(&self, x: &[T], weights: &[T], entries: &mut [T]) -> Evaluation {
        self.write_real("residual_hessian", &[weights[0] * x[0].exp()], entries)
    }

    fn constraints(&self, x: &[T], values: &mut [T]) -> Evaluation {
        self.write_real("constraints", &[x[0] + x[0] * x[0] * x[0] / T::of(10.0) - x[1]], values)
    }

    fn constraint_jacobian(&self, x: &[T], entries: &mut [T]) -> Evaluation {
        let slope = T::of(1.0) + T::of(3.0) * x[0] * x[0] / T::of(10.0);
        self.write_real("jacobian", &[slope, T::of(-1.0)], entries)
    }

    fn constraint_hessian(&self, x: &[T], weights: &[T], entries: &mut [T]) -> Evaluation {
        self.write_real("hessian", &[weights[0] * T::of(6.0) * x[0] / T::of(10.0)], entries)
    }
}

const WORTH: [f64; 6] = [7.0, 9.0, 5.0, 12.0, 6.0, 8.0];
const WEIGHTS: [f64; 6] = [3.0, 4.0, 2.0, 6.0, 3.0, 5.0];

/// The first variables choose goods, within a weight. The first row says so.
fn goods() -> bilevel::Model {
    let mut model = bilevel::Model::new(Sense::Maximize);
    WORTH.iter().for_each(|_| _ = model.integer("", 0.0..=1.0));
    model.row("", WEIGHTS.into_iter().enumerate(), ..=11.5);
    model
}

pub fn knapsack() -> QuadraticProgram {
    let mut model = goods();
    model.add_costs(WORTH.into_iter().enumerate());
    let filler = model.continuous("", 0.0..);
    model.row("", [(0, 2.0), (3, 1.0), (filler, 1.0)], ..=2.5);
    model.add_costs([(filler, 0.5)]);
    model.build().unwrap()
}

/// The leader bans up to two of the follower's goods, or else puts prices on two of them.
pub fn bilevel_classes() -> [bilevel::BilevelProblem; 2] {
    let (count, worth) = (WORTH.len(), || WORTH.into_iter().enumerate());
    let mut bans = goods();
    for good in 0..count {
        let ban = bans.integer("", 0.0..=1.0);
        bans.row("", [(good, 1.0), (ban, 1.0)], ..=1.0);
    }
    bans.row("", (count..2 * count).map(|ban| (ban, 1.0)), ..=2.0);
    bans.add_costs(worth().map(|(good, worth)| (good, -worth)));
    let thief =
        bilevel::Follower::new(0..count, 0..=count, [bilevel::Objective::maximize(worth())]);

    let mut shop = goods();
    let sales = [0, 1].map(|good| (shop.continuous("", 0.0..=10.0), good, 1.0));
    shop.add_products(sales);
    let payments = sales.map(|(price, good, _)| (price, good, -1.0));
    let surplus = bilevel::Objective::maximize(worth()).with_products(payments);
    [(bans, thief), (shop, bilevel::Follower::new(0..count, [0], [surplus]))]
        .map(|(model, one)| bilevel::BilevelProblem::new(model.build().unwrap(), [one]).unwrap())
}

/// A follower drawn to where the leader points, or one with two objectives and both variables.
pub fn smooth_bilevel(objectives: usize) -> smooth_bilevel::BilevelProblem {
    let mut model = smooth_bilevel::Model::new();
    let [x, y] = [3.0, 0.0].map(|start| model.variable(-4.0..=4.0, start));
    model.minimize((x + 1.0).pow(2) + (y - 2.0).pow(2) + (0.3 * y).exp());
    let wishes =
        [(y - x).pow(2) + (0.1 * y).exp() + 0.1 * x * x, (y - 0.5).pow(2) + (x + 2.0).pow(2)];
    let wishes = wishes.into_iter().take(objectives).map(smooth_bilevel::Objective::minimize);
    let follower = smooth_bilevel::Follower::new([y, x].into_iter().take(objectives), [], wishes);
    smooth_bilevel::BilevelProblem::new(model, [follower]).unwrap()
}
