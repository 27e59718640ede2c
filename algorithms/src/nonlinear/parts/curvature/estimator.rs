//! The 1-norm estimator of Hager, "Condition estimates" (1984), with the safeguard of Higham,
//! "FORTRAN codes for estimating the one-norm of a real or complex matrix" (1988).

use karush_core::vector::{dot, largest, unit};

/// Each round takes two products, and more rounds seldom gain anything.
const MOST_ROUNDS: usize = 2;

/// A vector of unit 1-norm, and what a matrix makes of it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Magnified {
    /// The vector v.
    pub vector: Vec<f64>,
    /// Mv. If M is the inverse of a nearly singular matrix, this is nearly a null vector of that.
    pub image: Vec<f64>,
    /// ‖Mv‖₁, a lower bound on ‖M‖₁ that is usually close.
    pub norm: f64,
}

/// Seeks the vector that a symmetric matrix M of this order magnifies most, in at most six
/// products. `multiply` overwrites its argument with M times it.
pub fn most_magnified<E>(
    order: usize,
    mut multiply: impl FnMut(&mut [f64]) -> Result<(), E>,
) -> Result<Magnified, E> {
    let mut best = magnify(vec![1.0; order], &mut multiply)?;
    for _ in 0..MOST_ROUNDS {
        let mut slope: Vec<_> = best.image.iter().map(|entry| entry.signum()).collect();
        multiply(&mut slope)?;
        let steepest = largest(&slope);
        let Some(corner) = slope.iter().position(|entry| entry.abs() == steepest) else { break };
        if steepest <= dot(&slope, &best.vector) {
            break;
        }
        best = magnify(unit(order, corner), &mut multiply)?;
    }
    // A matrix with a symmetry can hide its large part from every vector so far.
    let alternating = (0..order).map(|i| (order + i) as f64 * if i % 2 == 0 { 1.0 } else { -1.0 });
    let last = magnify(alternating.collect(), &mut multiply)?;
    Ok(if last.norm > best.norm { last } else { best })
}

fn magnify<E>(
    mut vector: Vec<f64>,
    multiply: &mut impl FnMut(&mut [f64]) -> Result<(), E>,
) -> Result<Magnified, E> {
    let one_norm = |vector: &[f64]| vector.iter().map(|entry| entry.abs()).sum::<f64>();
    let size = one_norm(&vector);
    vector.iter_mut().for_each(|entry| *entry /= size);
    let mut image = vector.clone();
    multiply(&mut image)?;
    Ok(Magnified { norm: one_norm(&image), vector, image })
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    fn estimate(matrix: &DMatrix<f64>) -> Magnified {
        let multiply = |vector: &mut [f64]| {
            let product = matrix * DVector::from_column_slice(vector);
            vector.copy_from_slice(product.as_slice());
            Ok::<_, ()>(())
        };
        most_magnified(matrix.nrows(), multiply).unwrap()
    }

    #[test]
    fn the_estimate_is_a_close_lower_bound() {
        let mut random = fastrand::Rng::with_seed(1);
        for order in 1..40 {
            let half = DMatrix::from_fn(order, order, |_, _| random.f64() - 0.5);
            let inverse = (&half + half.transpose()).try_inverse().unwrap();
            let norm = inverse.abs().column_sum().max();
            let ratio = estimate(&inverse).norm / norm;
            assert!((0.3..1.0 + 1e-12).contains(&ratio), "{ratio} at order {order}");
        }
    }

    #[test]
    fn a_large_part_that_the_vector_of_ones_misses_is_found() {
        let matrix = DMatrix::from_row_slice(2, 2, &[1e6 + 1.0, -1e6, -1e6, 1e6 + 1.0]);
        assert!(estimate(&matrix).norm > 1e6);
    }
}
