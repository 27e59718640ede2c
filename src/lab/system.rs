//! A copy of one Newton system, which outlives the call that lent it.

use std::io::{self, Write};

use karush_core::vector::largest;
use nalgebra::DMatrix;
use sprs::CsMat;

use super::bounds::Theory;
use crate::seams::{
    Assembler, Blocks, Formulation, Operator, Parts, Sparse, Symmetric, SystemMatrix,
};

/// The system that a formulation made of one iterate, as its backend saw it: presolved, scaled and
/// regularized. If an iteration factored more than once, this is its last matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewtonSystem {
    /// The matrix by columns. Of a symmetric one, the upper triangle.
    pub matrix: CsMat<f64>,
    /// Whether the formulation's matrices are symmetric.
    pub is_symmetric: bool,
    /// The first right-hand side solved for, which in Mehrotra's method is the predictor's.
    pub right_hand_side: Vec<f64>,
    /// ‖r − MΔ‖∞ / (‖M‖∞‖Δ‖∞ + ‖r‖∞) for the step Δ from that solve, before any refinement. M and
    /// r are those of the unreduced system of [`Blocks`], so that formulations can be compared.
    /// For a structured problem they are this matrix and right-hand side.
    pub backward_error: f64,
    /// The pivots that the backend replaced.
    pub replaced_pivots: usize,
    /// What the theorems need, if they are about this formulation.
    pub(super) theory: Option<Theory>,
}

impl NewtonSystem {
    /// Only clones of the formulation are called, so that its own state is left alone.
    pub(super) fn copy(
        formulation: &(dyn Formulation + 'static),
        order: usize,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        step: Parts<&[f64]>,
    ) -> Self {
        let mut right_hand_side = vec![0.0; order];
        dyn_clone::clone_box(formulation).right_hand_side(blocks, residual, &mut right_hand_side);
        let (hessian, jacobian) = (stored(blocks.hessian, true), stored(blocks.jacobian, false));
        Self {
            matrix: matrix_of(formulation, order, blocks),
            is_symmetric: formulation.class().is_symmetric(),
            right_hand_side,
            backward_error: backward_error(blocks, (&hessian, &jacobian), residual, step),
            replaced_pivots: 0,
            theory: Theory::new(formulation.name(), blocks, hessian, jacobian),
        }
    }

    /// The system that a structure handed straight to its backend, which found `solution`.
    pub(super) fn reduced(
        system: &SystemMatrix,
        right_hand_side: Vec<f64>,
        solution: &[f64],
    ) -> Self {
        let is_symmetric = system.class.is_symmetric();
        let matrix = stored(system.operator, is_symmetric);
        let mut error = right_hand_side.clone();
        system.operator.multiply_add(-1.0, solution, &mut error);
        let (magnitudes, mut sums) = (matrix.map(|entry| entry.abs()), vec![0.0; error.len()]);
        let operator: &dyn Operator =
            if is_symmetric { &Symmetric(&magnitudes) } else { &Sparse(&magnitudes) };
        operator.multiply_add(1.0, &vec![1.0; error.len()], &mut sums);
        let scale = largest(&sums) * largest(solution) + largest(&right_hand_side);
        let backward_error = largest(&error) / scale.max(f64::MIN_POSITIVE);
        Self {
            matrix,
            is_symmetric,
            right_hand_side,
            backward_error,
            replaced_pivots: 0,
            theory: None,
        }
    }

    /// The number of rows.
    pub fn order(&self) -> usize {
        self.right_hand_side.len()
    }

    /// Writes the matrix in Matrix Market's coordinate format. Every number reads back exactly.
    pub fn write_matrix(&self, writer: &mut dyn Write) -> io::Result<()> {
        let symmetry = if self.is_symmetric { "symmetric" } else { "general" };
        writeln!(writer, "%%MatrixMarket matrix coordinate real {symmetry}")?;
        writeln!(writer, "{0} {0} {1}", self.order(), self.matrix.nnz())?;
        self.matrix.iter().try_for_each(|(value, (i, j))| {
            // The format keeps the lower triangle, and counts from one.
            let (row, column) = if self.is_symmetric { (j, i) } else { (i, j) };
            writeln!(writer, "{} {} {value:e}", row + 1, column + 1)
        })
    }

    /// Writes the right-hand side in Matrix Market's array format.
    pub fn write_right_hand_side(&self, writer: &mut dyn Write) -> io::Result<()> {
        writeln!(writer, "%%MatrixMarket matrix array real general\n{} 1", self.order())?;
        self.right_hand_side.iter().try_for_each(|value| writeln!(writer, "{value:e}"))
    }
}

/// All the entries of a matrix, of which a symmetric one stores half.
pub(super) fn dense(matrix: &CsMat<f64>, is_symmetric: bool) -> DMatrix<f64> {
    let mut dense = DMatrix::zeros(matrix.rows(), matrix.cols());
    for (&value, (i, j)) in matrix {
        dense[(i, j)] = value;
        if is_symmetric {
            dense[(j, i)] = value;
        }
    }
    dense
}

/// Assembles the matrix, even for a backend that did not need it, or else finds it from products.
fn matrix_of(
    formulation: &(dyn Formulation + 'static),
    order: usize,
    blocks: &Blocks,
) -> CsMat<f64> {
    let is_symmetric = formulation.class().is_symmetric();
    let write = |matrix: &mut Assembler| dyn_clone::clone_box(formulation).assemble(blocks, matrix);
    if let Ok(mut assembler) = Assembler::record(order, is_symmetric, write)
        && assembler.refill(write).is_ok()
    {
        return assembler.matrix().clone();
    }
    let mut clone = dyn_clone::clone_box(formulation);
    from_products((order, order), is_symmetric, |x, product| clone.multiply(blocks, x, product))
}

fn stored(operator: &dyn Operator, is_symmetric: bool) -> CsMat<f64> {
    operator.entries().cloned().unwrap_or_else(|| {
        from_products(operator.shape(), is_symmetric, |x, sum| operator.multiply_add(1.0, x, sum))
    })
}

/// The nonzero entries and the diagonal, at the cost of one product a column.
fn from_products(
    shape: (usize, usize),
    is_symmetric: bool,
    mut multiply: impl FnMut(&[f64], &mut [f64]),
) -> CsMat<f64> {
    let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    let (mut unit, mut column) = (vec![0.0; shape.1], vec![0.0; shape.0]);
    for j in 0..shape.1 {
        column.fill(0.0);
        unit[j] = 1.0;
        multiply(&unit, &mut column);
        unit[j] = 0.0;
        let length = if is_symmetric { j + 1 } else { shape.0 };
        for i in (0..length).filter(|&i| column[i] != 0.0 || i == j) {
            rows.push(i);
            values.push(column[i]);
        }
        starts.push(rows.len());
    }
    CsMat::new_csc(shape, starts, rows, values)
}

fn backward_error(
    blocks: &Blocks,
    (hessian, jacobian): (&CsMat<f64>, &CsMat<f64>),
    residual: Parts<&[f64]>,
    step: Parts<&[f64]>,
) -> f64 {
    let sizes = blocks.sizes();
    let (right, mut error) = (residual.into_array().concat(), vec![0.0; sizes.total()]);
    blocks.multiply(step, sizes.split_mut(&mut error));
    error.iter_mut().zip(&right).for_each(|(error, right)| *error -= right);

    // The sums of magnitudes along the rows of the unreduced matrix.
    let mut sums = [blocks.primal_shift, blocks.dual_shift, blocks.slacks].concat();
    let (rows, ones) = (sizes.split_mut(&mut sums), vec![1.0; sizes.x.max(sizes.y)]);
    let (hessian, jacobian) = (hessian.map(|entry| entry.abs()), jacobian.map(|entry| entry.abs()));
    Symmetric(&hessian).multiply_add(1.0, &ones[..sizes.x], rows.x);
    Sparse(&jacobian).transpose_multiply_add(1.0, &ones[..sizes.y], rows.x);
    Sparse(&jacobian).multiply_add(1.0, &ones[..sizes.x], rows.y);
    for ((bound, _, multiplier), sum) in blocks.pairs().zip(rows.z) {
        rows.x[bound.variable] += 1.0;
        *sum += multiplier;
    }
    let scale = largest(&sums) * largest(&step.map(largest).into_array()) + largest(&right);
    largest(&error) / scale.max(f64::MIN_POSITIVE)
}
