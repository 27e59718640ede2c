//! Test Newton systems for formulations, from the plainest to the most general.

use karush_core::newton::{Blocks, Bound};
use karush_core::operator::{Sparse, Symmetric};
use sprs::{CsMat, TriMat};

use super::irregular;

/// What a system has. The first that a formulation gets wrong points to the cause.
#[derive(Clone, Copy)]
pub struct Shape {
    pub description: &'static str,
    variables: usize,
    rows: usize,
    /// The signs of each variable's bounds, repeated as often as needed.
    bounds: &'static [&'static [f64]],
    /// How far the Hessian reaches from its diagonal, if there is one.
    bandwidth: Option<usize>,
    /// Whether every other row has a variable of its own, as an inequality does.
    has_slacks: bool,
}

const PLAIN: Shape = Shape {
    description: "a linear program with free variables",
    variables: 9,
    rows: 5,
    bounds: &[&[]],
    bandwidth: None,
    has_slacks: false,
};
const MIXED: Shape = Shape { bounds: &[&[1.0, -1.0], &[], &[1.0], &[-1.0]], ..PLAIN };

pub const LINEAR: [Shape; 5] = [
    PLAIN,
    Shape { description: "lower bounds", bounds: &[&[1.0]], ..PLAIN },
    Shape { description: "upper bounds, whose sign is −1", bounds: &[&[-1.0]], ..PLAIN },
    Shape { description: "variables with two bounds, one and none", ..MIXED },
    Shape { description: "inequality rows", has_slacks: true, ..MIXED },
];
pub const DIAGONAL: Shape =
    Shape { description: "a diagonal Hessian", bandwidth: Some(0), has_slacks: true, ..MIXED };
pub const COUPLED: Shape = Shape {
    description: "a Hessian of which only the upper triangle is stored",
    bandwidth: Some(2),
    ..DIAGONAL
};
pub const EMPTY: [Shape; 3] = [
    Shape { description: "no rows", rows: 0, ..MIXED },
    Shape { description: "no variables", variables: 0, ..MIXED },
    Shape { description: "no rows and no variables", rows: 0, variables: 0, ..MIXED },
];

pub struct System {
    hessian: CsMat<f64>,
    jacobian: CsMat<f64>,
    bounds: Vec<Bound>,
    /// S, Z, R and D.
    diagonals: [Vec<f64>; 4],
}

impl System {
    /// The pattern depends on the shape alone, and all the values on the seed too. The second row
    /// of A repeats the first.
    pub fn new(shape: Shape, seed: u64) -> Self {
        let (own, m) = (shape.variables, shape.rows);
        let slack_rows: Vec<usize> = (2..m).step_by(2).filter(|_| shape.has_slacks).collect();
        let n = own + slack_rows.len();
        let values = irregular(n * (n + m), seed);
        let value = |i: usize, j: usize| values[i * n + j];

        let (mut hessian, mut jacobian) = (TriMat::new((n, n)), TriMat::new((m, n)));
        for j in 0..own {
            for i in (0..m).filter(|&i| (i.max(1) + j) % 3 != 0) {
                jacobian.add_triplet(i, j, value(n + i.max(1), j));
            }
            for i in shape.bandwidth.map_or(0..0, |width| j.saturating_sub(width)..j + 1) {
                // The diagonal dominates, so that H is positive definite.
                hessian.add_triplet(i, j, if i == j { 8.0 + value(i, j) } else { value(i, j) });
            }
        }
        (own..).zip(&slack_rows).for_each(|(j, &row)| jacobian.add_triplet(row, j, -1.0));

        let signs = (0..n).zip(shape.bounds.iter().cycle());
        let bounds: Vec<_> = signs
            .flat_map(|(variable, signs)| signs.iter().map(move |&sign| Bound { variable, sign }))
            .collect();
        let positive =
            |length, salt| irregular(length, seed + salt).iter().map(|v| (2.0 * v).exp()).collect();
        let diagonals = [
            positive(bounds.len(), 10),
            positive(bounds.len(), 20),
            positive(n, 30),
            positive(m, 40),
        ];
        Self { hessian: hessian.to_csc(), jacobian: jacobian.to_csc(), bounds, diagonals }
    }

    pub fn lend<T>(&self, call: impl FnOnce(&Blocks) -> T) -> T {
        let [s, z, primal, dual] = &self.diagonals;
        call(&Blocks::new(
            &Symmetric(&self.hessian),
            &Sparse(&self.jacobian),
            &self.bounds,
            (s, z),
            (primal, dual),
        ))
    }
}
