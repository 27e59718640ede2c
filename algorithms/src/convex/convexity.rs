//! Whether a quadratic objective is convex.

use karush_core::backend::{Allowance, Backend, LinearError, MatrixClass, SystemMatrix};
use karush_core::operator::{Symmetric, columns};
use karush_core::problem::QuadraticProgram;
use sprs::CsMat;

/// Scaled to a unit diagonal, Q may have eigenvalues this far below zero. Rounding the entries of
/// a singular Q to the eight or nine digits of a file leaves as much.
const CURVATURE_TOLERANCE: f64 = 1e-8;
/// Down to here they may be the rounding of the arithmetic alone.
const ROUNDING: f64 = 1e-11;

/// The outcome of [`convexity`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convexity {
    /// The objective is convex if minimized, or concave if maximized.
    Convex,
    /// It curves the wrong way by so little that it is taken for convex.
    Nearly,
    /// It curves the wrong way along this variable.
    WrongAlong(usize),
    /// It curves the wrong way along a combination of these two variables.
    WrongAcross(usize, usize),
    /// It curves the wrong way along a combination of several variables.
    Wrong,
}

/// Tests Q on the variables that are not fixed. Unless the diagonal decides, `backend` factors it,
/// and must report any pivot that is not positive as replaced or as a breakdown.
pub fn convexity(
    problem: &QuadraticProgram,
    backend: &mut dyn Backend,
    threads: usize,
    allowance: &Allowance,
) -> Result<Convexity, LinearError> {
    if problem.quadratic().nnz() == 0 {
        return Ok(Convexity::Convex);
    }
    let (n, bounds, sign) = (problem.variable_count(), problem.bounds(), problem.sense().sign());
    let moves = |variable: usize| bounds.lower[variable] != bounds.upper[variable];
    let mut roots = vec![0.0; n];
    let mut row_sums = vec![0.0; n];
    let (mut starts, mut rows, mut values) = (vec![0], Vec::new(), Vec::new());
    for (j, (indices, entries)) in columns(problem.quadratic()).enumerate() {
        let diagonal = if moves(j) && indices.last() == Some(&j) {
            sign * entries[entries.len() - 1]
        } else {
            0.0
        };
        if diagonal < 0.0 {
            return Ok(Convexity::WrongAlong(j));
        }
        roots[j] = diagonal.sqrt();
        for (&i, &entry) in indices.iter().zip(entries) {
            if i != j && entry != 0.0 && moves(i) && moves(j) {
                let scaled = sign * entry / roots[i] / roots[j];
                if scaled.abs() > 1.0 + CURVATURE_TOLERANCE {
                    return Ok(Convexity::WrongAcross(i, j));
                }
                row_sums[i] += scaled.abs();
                row_sums[j] += scaled.abs();
                rows.push(i);
                values.push(scaled);
            }
        }
        rows.push(j);
        values.push(1.0);
        starts.push(rows.len());
    }

    let (mut scaled, signs) = (CsMat::new_csc((n, n), starts, rows, values), vec![1; n]);
    let mut is_analysed = false;
    for (shift, verdict) in
        [(ROUNDING, Convexity::Convex), (CURVATURE_TOLERANCE, Convexity::Nearly)]
    {
        if row_sums.iter().all(|&sum| sum <= 1.0 + shift) {
            return Ok(verdict);
        }
        (0..n).for_each(|j| scaled.set(j, j, 1.0 + shift));
        let operator = Symmetric(&scaled);
        let matrix =
            SystemMatrix::new(MatrixClass::PositiveDefinite, &operator, &signs).within(allowance);
        if !std::mem::replace(&mut is_analysed, true) {
            backend.analyse(&matrix, threads)?;
        }
        match backend.factor(&matrix) {
            Ok(factorization) if factorization.replaced_pivots == 0 => return Ok(verdict),
            Ok(_) | Err(LinearError::Breakdown) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(Convexity::Wrong)
}
