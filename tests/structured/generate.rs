//! Random problems, each with its expansion into a general one.

use fastrand::Rng;
use karush::nalgebra::{DMatrix, DVector};
use karush::seams::Operator;
use karush::sprs::{CsMat, TriMat};
use karush::structured::{BoundQp, DenseQp, LowRankQp};
use karush::{Intervals, QuadraticProgram, Stored};

const INFINITY: f64 = f64::INFINITY;

/// Entries from −1 to 1, of which about this share are not zero.
pub fn matrix(random: &mut Rng, rows: usize, columns: usize, share: f64) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |_, _| {
        f64::from(random.f64() < share) * (2.0 * random.f64() - 1.0)
    })
}

pub fn sparse(dense: &DMatrix<f64>) -> CsMat<f64> {
    let mut entries = TriMat::new(dense.shape());
    for (index, &value) in dense.iter().enumerate().filter(|(_, value)| **value != 0.0) {
        entries.add_triplet(index % dense.nrows(), index / dense.nrows(), value);
    }
    entries.to_csr()
}

/// Features, the labels of two overlapping classes, and noisy responses.
pub fn samples(
    random: &mut Rng,
    shape: (usize, usize),
    share: f64,
) -> (DMatrix<f64>, Vec<f64>, Vec<f64>) {
    let features = matrix(random, shape.0, shape.1, share);
    let values = &features * matrix(random, shape.1, 1, 1.0) + matrix(random, shape.0, 1, 1.0);
    let mut labels: Vec<_> = values.iter().map(|value| value.signum()).collect();
    labels[0] = -labels[1];
    let responses = values + 30.0 * matrix(random, shape.0, 1, 0.1);
    (features, labels, responses.as_slice().to_vec())
}

/// A matrix that shows only its products.
pub struct Products(pub DMatrix<f64>);

impl Operator for Products {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        let product = &self.0 * DVector::from_column_slice(x);
        sum.iter_mut().zip(&product).for_each(|(sum, product)| *sum += factor * product);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.multiply_add(factor, x, sum);
    }
}

/// A quadratic program with Q = D + VVᵀ, which every structure can state.
pub struct Parts {
    pub diagonal: Vec<f64>,
    pub factors: DMatrix<f64>,
    pub linear: Vec<f64>,
    pub bounds: (Vec<f64>, Vec<f64>),
    pub constraints: DMatrix<f64>,
    pub row_bounds: (Vec<f64>, Vec<f64>),
}

impl Parts {
    /// A feasible problem with limits of every kind: none, one, two, and two that are equal.
    pub fn new(random: &mut Rng, variables: usize, rows: usize) -> Self {
        let (inside, constraints) =
            (matrix(random, variables, 1, 1.0), matrix(random, rows, variables, 1.0));
        let mut limits = |values: &DMatrix<f64>| {
            let rooms = [
                (0.0, 0.0),
                (0.5, 0.5),
                (0.2, INFINITY),
                (INFINITY, 0.2),
                (INFINITY, INFINITY),
                (1.0, 0.1),
            ];
            let around = |value: &f64| {
                random.choice(rooms).map(|(below, above)| (value - below, value + above))
            };
            values.iter().filter_map(around).unzip()
        };
        let (bounds, row_bounds) = (limits(&inside), limits(&(&constraints * &inside)));
        Self {
            diagonal: (0..variables).map(|_| 0.1 + random.f64()).collect(),
            factors: matrix(random, variables, 3, 0.7),
            linear: (3.0 * matrix(random, variables, 1, 1.0)).as_slice().to_vec(),
            bounds,
            constraints,
            row_bounds,
        }
    }

    pub fn quadratic(&self) -> DMatrix<f64> {
        DMatrix::from_diagonal(&self.diagonal.clone().into())
            + &self.factors * self.factors.transpose()
    }

    pub fn bounds(&self) -> Intervals<'_> {
        Intervals { lower: &self.bounds.0, upper: &self.bounds.1 }
    }

    pub fn rows(&self) -> (&DMatrix<f64>, Intervals<'_>) {
        (&self.constraints, Intervals { lower: &self.row_bounds.0, upper: &self.row_bounds.1 })
    }

    pub fn dense(&self) -> DenseQp {
        DenseQp::new(&self.quadratic(), &self.linear, self.bounds(), self.rows()).unwrap()
    }

    pub fn low_rank(&self) -> LowRankQp {
        LowRankQp::new((&self.diagonal, &self.factors), &self.linear, self.bounds(), self.rows())
            .unwrap()
    }

    /// With Q dense, sparse, as an operator, and as one whose diagonal is known.
    pub fn bound(&self) -> [BoundQp; 4] {
        let (q, c, bounds) = (self.quadratic(), &self.linear, self.bounds());
        let problems = [
            BoundQp::dense(&q, c, bounds),
            BoundQp::sparse(Stored::Full, sparse(&q), c, bounds),
            BoundQp::operator(Products(q.clone()), None, c, bounds),
            BoundQp::operator(Products(q.clone()), Some(q.diagonal().as_slice()), c, bounds),
        ];
        problems.map(Result::unwrap)
    }

    pub fn expanded(&self) -> QuadraticProgram {
        let builder = QuadraticProgram::builder(self.linear.len())
            .quadratic(Stored::Full, &self.quadratic())
            .linear(&*self.linear)
            .constraints(&self.constraints, &*self.row_bounds.0, &*self.row_bounds.1);
        builder.bounds(&*self.bounds.0, &*self.bounds.1).build().unwrap()
    }
}

/// The primal problem, in the weights, the intercept and the hinge losses.
pub fn expanded_svm(
    features: &DMatrix<f64>,
    labels: &[f64],
    penalties: &[f64],
) -> QuadraticProgram {
    let (samples, n) = features.shape();
    let rows = DMatrix::from_fn(samples, n + 1 + samples, |i, j| match j {
        _ if j < n => labels[i] * features[(i, j)],
        _ if j == n => labels[i],
        _ => f64::from(j == n + 1 + i),
    });
    let builder = QuadraticProgram::builder(rows.ncols())
        .quadratic(Stored::Upper, (0..n).map(|j| (j, j, 1.0)).collect::<Vec<_>>())
        .linear([&vec![0.0; n + 1], penalties].concat())
        .constraints(&rows, vec![1.0; samples], vec![INFINITY; samples]);
    let lower = [vec![-INFINITY; n + 1], vec![0.0; samples]].concat();
    builder.bounds(lower, vec![INFINITY; rows.ncols()]).build().unwrap()
}

/// Equation (18) of Gertz and Wright, in x, w and the two parts of a residual beyond the cutoff.
pub fn expanded_huber(features: &DMatrix<f64>, responses: &[f64], cutoff: f64) -> QuadraticProgram {
    let (samples, n) = features.shape();
    let rows = DMatrix::from_fn(samples, n + 3 * samples, |i, j| match j.checked_sub(n) {
        None => features[(i, j)],
        Some(k) => f64::from(k % samples == i) * [-1.0, -1.0, 1.0][k / samples],
    });
    let builder = QuadraticProgram::builder(rows.ncols())
        .quadratic(Stored::Upper, (n..n + samples).map(|j| (j, j, 1.0)).collect::<Vec<_>>())
        .linear([vec![0.0; n + samples], vec![cutoff; 2 * samples]].concat())
        .constraints(&rows, responses, responses);
    let lower = [vec![-INFINITY; n + samples], vec![0.0; 2 * samples]].concat();
    builder.bounds(lower, vec![INFINITY; rows.ncols()]).build().unwrap()
}
