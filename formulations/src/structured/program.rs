//! What the structures that are quadratic programs share: their statement for the checker.

use karush_core::check::{Accuracy, Tolerances, accuracy};
use karush_core::interior::Iterate;
use karush_core::operator::{Operator, Sparse, Symmetric, columns};
use karush_core::point::Point;
use karush_core::problem::{Intervals, ProblemError, QuadraticProgram, Stored};
use nalgebra::DMatrix;
use sprs::CsMat;

use super::error::{DataError, require_count, require_finite};
use crate::columns::Columns;
use crate::general::{GeneralProblem, StandardForm};

/// Mirror entries of a dense Q may differ by this fraction of their scale, as those of a computed
/// product BᵀB do.
const SYMMETRY_TOLERANCE: f64 = 1e-10;

/// The user's program, and what is left when its fixed variables are put in.
///
/// The general structure gives each of those an equation, which would cost a dense row here.
#[derive(Clone, Debug)]
pub struct Program {
    pub whole: QuadraticProgram,
    /// The variables that are not fixed.
    pub moving: Vec<usize>,
    /// What the standard form is made of, if not the whole.
    restricted: Option<QuadraticProgram>,
}

impl Program {
    pub fn new(whole: QuadraticProgram) -> Result<Self, ProblemError> {
        let Intervals { lower, upper } = whole.bounds();
        let moving: Vec<_> = (0..lower.len()).filter(|&j| lower[j] != upper[j]).collect();
        let restricted = (moving.len() < lower.len()).then(|| restrict(&whole, &moving));
        Ok(Self { restricted: restricted.transpose()?, whole, moving })
    }

    /// The standard form is made of `outline`, which has the variables and the limits of `whole`.
    pub fn outlined(
        whole: QuadraticProgram,
        outline: QuadraticProgram,
    ) -> Result<Self, ProblemError> {
        let Self { whole: outline, moving, restricted } = Self::new(outline)?;
        Ok(Self { whole, moving, restricted: restricted.or(Some(outline)) })
    }

    /// The equilibrated standard form of the variables that move.
    pub fn standard_form(&self) -> GeneralProblem {
        GeneralProblem::new(self.restricted.as_ref().unwrap_or(&self.whole), true)
    }

    /// An iterate as a point of the whole program, inside its bounds exactly. A fixed variable has
    /// no multiplier yet.
    pub fn point<Q, A>(&self, data: &StandardForm<Q, A>, iterate: &Iterate) -> Point {
        let (part, bounds) = (data.user_point(iterate), self.whole.bounds());
        let (mut x, mut z) = (fixed_values(bounds), vec![0.0; bounds.lower.len()]);
        for (k, &j) in self.moving.iter().enumerate() {
            (x[j], z[j]) = (part.x[k].max(bounds.lower[j]).min(bounds.upper[j]), part.z[k]);
        }
        Point { x, y: part.y, z }
    }

    /// Gives the fixed variables their multipliers, and has the checker measure the point.
    pub fn judge(&self, mut point: Point, tolerances: Tolerances) -> (Point, Accuracy) {
        if self.moving.len() < point.x.len() {
            let mut z = self.whole.linear().to_vec();
            Symmetric(self.whole.quadratic()).multiply_add(1.0, &point.x, &mut z);
            Sparse(self.whole.constraints()).transpose_multiply_add(-1.0, &point.y, &mut z);
            self.moving.iter().for_each(|&j| z[j] = point.z[j]);
            point.z = z;
        }
        let accuracy = accuracy(&self.whole, &point, tolerances);
        (point, accuracy)
    }
}

/// The value of each fixed variable, and zero for the others.
pub fn fixed_values(bounds: Intervals) -> Vec<f64> {
    bounds.iter().map(|(lower, upper)| if lower == upper { lower } else { 0.0 }).collect()
}

fn restrict(whole: &QuadraticProgram, moving: &[usize]) -> Result<QuadraticProgram, ProblemError> {
    let (bounds, rows, fixed) = (whole.bounds(), whole.row_bounds(), fixed_values(whole.bounds()));
    let (mut gradient, mut activity) = (whole.linear().to_vec(), vec![0.0; whole.row_count()]);
    Symmetric(whole.quadratic()).multiply_add(1.0, &fixed, &mut gradient);
    Sparse(whole.constraints()).multiply_add(1.0, &fixed, &mut activity);
    let terms = fixed.iter().zip(&gradient).zip(whole.linear());
    let constant: f64 = terms.map(|((x, gradient), cost)| 0.5 * x * (gradient + cost)).sum();

    let mut places = vec![None; fixed.len()];
    moving.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
    let part = |matrix: &CsMat<f64>, height, place: &dyn Fn(usize) -> Option<usize>| {
        let mut part = Columns::with_capacity(moving.len(), matrix.nnz());
        for ((rows, values), _) in columns(matrix).zip(&places).filter(|(_, kept)| kept.is_some()) {
            part.push(rows.iter().zip(values).filter_map(|(&i, &value)| Some((place(i)?, value))));
        }
        part.finish(height)
    };
    let kept = |vector: &[f64]| moving.iter().map(|&j| vector[j]).collect::<Vec<_>>();
    let shifted =
        |limits: &[f64]| limits.iter().zip(&activity).map(|(l, a)| l - a).collect::<Vec<_>>();
    let constraints = part(whole.constraints(), activity.len(), &Some);
    QuadraticProgram::builder(moving.len())
        .quadratic(Stored::Upper, part(whole.quadratic(), moving.len(), &|i| places[i]))
        .linear(kept(&gradient))
        .constant(whole.constant() + constant)
        .constraints(constraints, shifted(rows.lower), shifted(rows.upper))
        .bounds(kept(bounds.lower), kept(bounds.upper))
        .build()
}

/// The nonzeros among some values, each with its index.
pub fn nonzeros(values: impl IntoIterator<Item = f64>) -> impl Iterator<Item = (usize, f64)> {
    values.into_iter().enumerate().filter(|&(_, value)| value != 0.0)
}

/// The upper triangle of ½(Q + Qᵀ), provided that Q is symmetric up to rounding.
pub fn upper_triangle(full: &DMatrix<f64>) -> Result<CsMat<f64>, DataError> {
    let order = full.nrows();
    require_count("the columns of Q", full.ncols(), order)?;
    require_finite("Q", full)?;
    let roots = full.map_diagonal(|entry| entry.abs().sqrt());
    let mut upper = Columns::with_capacity(order, order * (order + 1) / 2);
    let mut means = Vec::with_capacity(order);
    for column in 0..order {
        for row in 0..=column {
            let (value, mirror) = (full[(row, column)], full[(column, row)]);
            let scale = value.abs().max(roots[row] * roots[column]);
            if (value - mirror).abs() > SYMMETRY_TOLERANCE * scale {
                return Err(ProblemError::Asymmetric { row, column, value, mirror }.into());
            }
            means.push(0.5 * value + 0.5 * mirror);
        }
        upper.push(nonzeros(means.drain(..)));
    }
    Ok(upper.finish(order))
}

/// The sparse matrix with this diagonal.
pub fn diagonal_matrix(diagonal: impl ExactSizeIterator<Item = f64>) -> CsMat<f64> {
    let order = diagonal.len();
    let mut matrix = Columns::with_capacity(order, order);
    diagonal.enumerate().for_each(|(j, value)| matrix.push((value != 0.0).then_some((j, value))));
    matrix.finish(order)
}
