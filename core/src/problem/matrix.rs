//! Turns the matrices that users have into checked compressed columns.

use nalgebra::{Dim, Matrix, RawStorage};
use sprs::{CsMat, TriMat};

use super::{Field, ProblemError};

/// Mirror entries of a full Q may differ by this fraction of their scale, as those of a computed
/// product BᵀB do.
const SYMMETRY_TOLERANCE: f64 = 1e-10;

type Triplet = (usize, usize, f64);

/// Which entries of a symmetric matrix are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stored {
    /// Those on and above the diagonal. Each one off the diagonal also stands for its mirror.
    Upper,
    /// Those on and below the diagonal. Each one off the diagonal also stands for its mirror.
    Lower,
    /// All of them.
    Full,
}

/// A matrix as a problem accepts it: `(row, column, value)` triplets, a `sprs` or `nalgebra`
/// matrix, or raw compressed columns.
///
/// Triplets may come in any order, and repeated ones are summed. An explicit zero in a sparse
/// matrix is kept, so that an update can fill it; the zeros of a dense matrix are dropped.
#[derive(Clone, Debug)]
pub struct MatrixInput(Source);

#[derive(Clone, Debug)]
enum Source {
    Triplets { shape: Option<(usize, usize)>, entries: Vec<Triplet> },
    Compressed(CsMat<f64>),
    Malformed(String),
}

impl MatrixInput {
    /// A matrix in compressed sparse column form, with each column's rows in increasing order.
    /// Malformed arrays are reported when the problem is built.
    pub fn from_columns(
        shape: (usize, usize),
        column_starts: Vec<usize>,
        rows: Vec<usize>,
        values: Vec<f64>,
    ) -> Self {
        let entries = rows.len();
        let spans_all = column_starts.first() == Some(&0) && column_starts.last() == Some(&entries);
        if !spans_all || column_starts.len() - 1 != shape.1 || values.len() != entries {
            return Self(Source::Malformed(format!(
                "expected a start per column and one more, from 0 to {entries}, and {entries} values"
            )));
        }
        Self(match CsMat::try_new_csc(shape, column_starts, rows, values) {
            Ok(matrix) => Source::Compressed(matrix),
            Err((.., error)) => Source::Malformed(error.to_string()),
        })
    }

    pub(super) fn into_columns(
        self,
        field: Field,
        shape: (usize, usize),
    ) -> Result<CsMat<f64>, ProblemError> {
        let wrong_shape = |found| Err(ProblemError::Shape { field, expected: shape, found });
        let matrix = match self.0 {
            Source::Malformed(reason) => return Err(ProblemError::Compressed { field, reason }),
            Source::Compressed(matrix) if matrix.shape() != shape => {
                return wrong_shape(matrix.shape());
            }
            Source::Compressed(matrix) => matrix.into_csc(),
            Source::Triplets { shape: Some(found), .. } if found != shape => {
                return wrong_shape(found);
            }
            Source::Triplets { entries, .. } => compress(field, shape, &entries)?,
        };
        match find_entry(&matrix, |_, _, value| !value.is_finite()) {
            Some((row, column, value)) => {
                Err(ProblemError::EntryNotFinite { field, row, column, value })
            }
            None => Ok(matrix),
        }
    }

    pub(super) fn into_upper_triangle(
        self,
        stored: Stored,
        order: usize,
    ) -> Result<CsMat<f64>, ProblemError> {
        let matrix = self.into_columns(Field::Quadratic, (order, order))?;
        let stray = find_entry(&matrix, |row, column, _| match stored {
            Stored::Upper => row > column,
            Stored::Lower => row < column,
            Stored::Full => false,
        });
        match (stored, stray) {
            (_, Some((row, column, _))) => Err(ProblemError::WrongTriangle { row, column }),
            (Stored::Upper, None) => Ok(matrix),
            (Stored::Lower, None) => Ok(matrix.transpose_into().into_csc()),
            (Stored::Full, None) => fold_symmetric(&matrix),
        }
    }
}

fn find_entry(matrix: &CsMat<f64>, test: impl Fn(usize, usize, f64) -> bool) -> Option<Triplet> {
    let mut entries = matrix.iter().map(|(&value, (row, column))| (row, column, value));
    entries.find(|&(row, column, value)| test(row, column, value))
}

fn compress(
    field: Field,
    shape: (usize, usize),
    entries: &[Triplet],
) -> Result<CsMat<f64>, ProblemError> {
    let mut triplets = TriMat::with_capacity(shape, entries.len());
    for &(row, column, value) in entries {
        if row >= shape.0 || column >= shape.1 {
            return Err(ProblemError::EntryOutside { field, row, column, shape });
        }
        triplets.add_triplet(row, column, value);
    }
    Ok(triplets.to_csc())
}

/// The upper triangle of ½(Q + Qᵀ), provided that Q is symmetric up to rounding.
fn fold_symmetric(full: &CsMat<f64>) -> Result<CsMat<f64>, ProblemError> {
    let entry = |row, column| full.get(row, column).copied().unwrap_or(0.0);
    let root_diagonal: Vec<f64> = (0..full.cols()).map(|j| entry(j, j).abs().sqrt()).collect();
    let mut upper = TriMat::with_capacity(full.shape(), full.nnz());
    for (&value, (row, column)) in full {
        let mirror = entry(column, row);
        let scale = value.abs().max(root_diagonal[row] * root_diagonal[column]);
        if (value - mirror).abs() > SYMMETRY_TOLERANCE * scale {
            return Err(ProblemError::Asymmetric { row, column, value, mirror });
        }
        let share = if row == column { value } else { 0.5 * value };
        upper.add_triplet(row.min(column), row.max(column), share);
    }
    Ok(upper.to_csc())
}

impl From<Vec<Triplet>> for MatrixInput {
    fn from(entries: Vec<Triplet>) -> Self {
        Self(Source::Triplets { shape: None, entries })
    }
}

impl From<&[Triplet]> for MatrixInput {
    fn from(entries: &[Triplet]) -> Self {
        entries.to_vec().into()
    }
}

impl<const N: usize> From<[Triplet; N]> for MatrixInput {
    fn from(entries: [Triplet; N]) -> Self {
        entries.to_vec().into()
    }
}

impl From<CsMat<f64>> for MatrixInput {
    fn from(matrix: CsMat<f64>) -> Self {
        Self(Source::Compressed(matrix))
    }
}

impl From<&CsMat<f64>> for MatrixInput {
    fn from(matrix: &CsMat<f64>) -> Self {
        matrix.clone().into()
    }
}

impl From<&TriMat<f64>> for MatrixInput {
    fn from(matrix: &TriMat<f64>) -> Self {
        let entries = matrix.triplet_iter().map(|(&value, (row, column))| (row, column, value));
        Self(Source::Triplets { shape: Some(matrix.shape()), entries: entries.collect() })
    }
}

impl<R: Dim, C: Dim, S: RawStorage<f64, R, C>> From<&Matrix<f64, R, C, S>> for MatrixInput {
    fn from(matrix: &Matrix<f64, R, C, S>) -> Self {
        let (rows, columns) = matrix.shape();
        let entries = (0..columns)
            .flat_map(|column| (0..rows).map(move |row| (row, column, matrix[(row, column)])))
            .filter(|&(.., value)| value != 0.0);
        Self(Source::Triplets { shape: Some((rows, columns)), entries: entries.collect() })
    }
}
