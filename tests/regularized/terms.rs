//! Least-squares problems in any precision, whose functions each read three neighbouring variables.

use std::array::from_fn;
use std::cell::Cell;
use std::ops::{Add, Mul, Sub};

use karush::least_squares::{LeastSquaresProblem, Real, Shape};
use karush::nonlinear::EvaluationError;

const TRIANGLE: [(usize, usize); 6] = [(0, 0), (0, 1), (0, 2), (1, 1), (1, 2), (2, 2)];

/// A value, its gradient and the triangle of its Hessian.
#[derive(Clone, Copy)]
struct Jet<T>(T, [T; 3], [T; 6]);

impl<T: Real> Jet<T> {
    fn of(value: T) -> Self {
        Self(value, Default::default(), Default::default())
    }

    /// A function of this, given its value and its two derivatives.
    fn through(self, value: T, slope: T, curvature: T) -> Self {
        let outer = TRIANGLE.map(|(i, j)| curvature * self.1[i] * self.1[j]);
        Self(value, self.1.map(|g| slope * g), from_fn(|k| slope * self.2[k] + outer[k]))
    }

    fn exp(self) -> Self {
        self.through(self.0.exp(), self.0.exp(), self.0.exp())
    }

    fn sin(self) -> Self {
        self.through(self.0.sin(), self.0.cos(), -self.0.sin())
    }

    fn tan(self) -> Self {
        let (value, slope) = (self.0.tan(), T::of(1.0) + self.0.tan() * self.0.tan());
        self.through(value, slope, T::of(2.0) * value * slope)
    }

    fn pow(self, exponent: usize) -> Self {
        (1..exponent).fold(self, |power, _| power * self)
    }
}

impl<T: Real> Add for Jet<T> {
    type Output = Self;

    fn add(self, b: Self) -> Self {
        Self(self.0 + b.0, from_fn(|k| self.1[k] + b.1[k]), from_fn(|k| self.2[k] + b.2[k]))
    }
}

impl<T: Real> Sub for Jet<T> {
    type Output = Self;

    fn sub(self, b: Self) -> Self {
        Self(self.0 - b.0, from_fn(|k| self.1[k] - b.1[k]), from_fn(|k| self.2[k] - b.2[k]))
    }
}

impl<T: Real> Mul for Jet<T> {
    type Output = Self;

    #[allow(clippy::suspicious_arithmetic_impl, reason = "the product rule adds")]
    fn mul(self, b: Self) -> Self {
        let cross = TRIANGLE.map(|(i, j)| self.1[i] * b.1[j] + self.1[j] * b.1[i]);
        let hessian = from_fn(|k| self.0 * b.2[k] + b.0 * self.2[k] + cross[k]);
        Self(self.0 * b.0, from_fn(|k| self.0 * b.1[k] + b.0 * self.1[k]), hessian)
    }
}

#[derive(Clone, Copy)]
pub enum Formula {
    Valley,
    LessOne,
    Trigonometric,
    Exponential,
    Cubic,
    Tangent,
    Quartic,
    Tridiagonal,
    NeverZero,
}

/// A formula, and the first of its variables.
type Term = (Formula, usize);

fn evaluate<T: Real>((formula, first): Term, x: &[T]) -> Jet<T> {
    let variable =
        |k| Jet(x[(first + k) % x.len()], from_fn(|j| T::of((j == k).into())), [T::of(0.0); 6]);
    let ([a, b, c], n) = (from_fn(variable), |value| Jet::of(T::of(value)));
    match formula {
        Formula::Valley => n(10.0) * (a * a - b),
        Formula::LessOne => a - n(1.0),
        Formula::Trigonometric => {
            n(3.0) * b.pow(3) + n(2.0) * c + (b - c).sin() * (b + c).sin() + n(4.0) * b
                - a * (a - b).exp()
                - n(8.0)
        }
        Formula::Exponential => (a.exp() - b).pow(2),
        Formula::Cubic => n(10.0) * (a - b).pow(3),
        Formula::Tangent => (a - b).tan().pow(2),
        Formula::Quartic => a.pow(4),
        Formula::Tridiagonal => {
            n(8.0) * b * (b * b - a) - n(2.0) * (n(1.0) - b) + n(4.0) * (b - c * c)
        }
        Formula::NeverZero => a * a + n(1.0),
    }
}

#[derive(Default)]
pub struct Terms {
    pub start: Vec<f64>,
    pub residuals: Vec<Term>,
    pub rows: Vec<Term>,
    /// Whether a last residual is the mean of all the variables, less 1.
    pub has_dense_row: bool,
    /// The most by which the weights of a Hessian have differed from F.
    pub mismatch: Cell<f64>,
}

impl Terms {
    /// Problem 5.1 of Lukšan and Vlček.
    pub fn chained_rosenbrock(n: usize) -> Self {
        Self {
            start: (0..n).map(|i| if i % 2 == 0 { -1.2 } else { 1.0 }).collect(),
            residuals: (0..n - 1)
                .flat_map(|i| [(Formula::Valley, i), (Formula::LessOne, i)])
                .collect(),
            rows: (0..n - 2).map(|k| (Formula::Trigonometric, k)).collect(),
            ..Self::default()
        }
    }

    /// Their problem 5.4.
    pub fn chained_cragg_levy(n: usize) -> Self {
        use Formula::{Cubic, Exponential, LessOne, Quartic, Tangent};
        let group = |i| {
            [(Exponential, i), (Cubic, i + 1), (Tangent, i + 2), (Quartic, i), (LessOne, i + 3)]
        };
        Self {
            start: (0..n).map(|i| if i % 4 == 0 { 1.0 } else { 2.0 }).collect(),
            residuals: (0..n / 2 - 1).flat_map(|i| group(2 * i)).collect(),
            rows: (0..n - 2).map(|k| (Formula::Tridiagonal, k)).collect(),
            ..Self::default()
        }
    }

    fn jacobian_places(&self, terms: &[Term]) -> Vec<(usize, usize)> {
        let n = self.start.len();
        terms
            .iter()
            .enumerate()
            .flat_map(|(i, term)| [0, 1, 2].map(|k| (i, (term.1 + k) % n)))
            .collect()
    }

    fn hessian_places(&self, terms: &[Term]) -> Vec<(usize, usize)> {
        let n = self.start.len();
        let places = terms
            .iter()
            .flat_map(|term| TRIANGLE.map(|(i, j)| ((term.1 + i) % n, (term.1 + j) % n)));
        places.map(|(i, j)| (i.min(j), i.max(j))).collect()
    }
}

type Done = Result<(), EvaluationError>;

fn write<T>(output: &mut [T], numbers: impl Iterator<Item = T>) -> Done {
    output.iter_mut().zip(numbers).for_each(|(output, number)| *output = number);
    Ok(())
}

fn write_hessian<T: Real>(terms: &[Term], x: &[T], weights: &[T], entries: &mut [T]) -> Done {
    let weighted = |(&term, &weight): (&Term, &T)| evaluate(term, x).2.map(|entry| weight * entry);
    write(entries, terms.iter().zip(weights).flat_map(weighted))
}

impl<T: Real> LeastSquaresProblem<T> for Terms {
    fn shape(&self) -> Shape {
        let (mut jacobian, count) = (self.jacobian_places(&self.residuals), self.residuals.len());
        jacobian.extend((0..self.start.len()).filter(|_| self.has_dense_row).map(|j| (count, j)));
        Shape::new(&*self.start, count + usize::from(self.has_dense_row), &jacobian)
            .with_constraints(self.rows.len(), &self.jacobian_places(&self.rows))
            .with_hessians(&self.hessian_places(&self.residuals), &self.hessian_places(&self.rows))
    }

    fn residuals(&self, x: &[T], values: &mut [T]) -> Done {
        let mean = x.iter().fold(T::of(0.0), |sum, &x| sum + x) / T::of(x.len() as f64);
        write(
            values,
            self.residuals.iter().map(|&term| evaluate(term, x).0).chain([mean - T::of(1.0)]),
        )
    }

    fn residual_jacobian(&self, x: &[T], entries: &mut [T]) -> Done {
        let dense = std::iter::repeat(T::of(1.0) / T::of(x.len() as f64));
        write(entries, self.residuals.iter().flat_map(|&term| evaluate(term, x).1).chain(dense))
    }

    fn residual_hessian(&self, x: &[T], weights: &[T], entries: &mut [T]) -> Done {
        let mismatch = (weights[0] - evaluate(self.residuals[0], x).0).to_f64().abs();
        self.mismatch.set(self.mismatch.get().max(mismatch));
        write_hessian(&self.residuals, x, weights, entries)
    }

    fn constraints(&self, x: &[T], values: &mut [T]) -> Done {
        write(values, self.rows.iter().map(|&term| evaluate(term, x).0))
    }

    fn constraint_jacobian(&self, x: &[T], entries: &mut [T]) -> Done {
        write(entries, self.rows.iter().flat_map(|&term| evaluate(term, x).1))
    }

    fn constraint_hessian(&self, x: &[T], weights: &[T], entries: &mut [T]) -> Done {
        write_hessian(&self.rows, x, weights, entries)
    }
}
