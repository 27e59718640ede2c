//! Eigenvectors of a symmetric operator, by Lanczos's method with full orthogonalization.
//!
//! A solve with a Newton matrix applies Z(ZᵀGZ)⁻¹Zᵀ, where Z is an orthonormal basis of the null
//! space of the Jacobian. The eigenvectors of that operator are those of the reduced Hessian, so
//! this finds directions of negative curvature with any backend.

use karush_core::vector::{add_scaled, dot, norm};
use nalgebra::DMatrix;

/// A vector is in the span of the basis if orthogonalization leaves only this share of it.
const DEPENDENT: f64 = 1e-12;
/// The QR sweeps allowed for each eigenvalue, which usually takes two.
const MOST_SWEEPS: usize = 100;

/// An approximate eigenvalue with its vector.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RitzPair {
    /// The eigenvalue.
    pub value: f64,
    /// The eigenvector, of unit length. It is a product, so it lies in the operator's range.
    pub vector: Vec<f64>,
}

/// At most `most` Ritz pairs of a symmetric operator of this order. They are all its eigenpairs
/// outside its null space if it has fewer, and otherwise nearest to the extreme ones. `multiply`
/// overwrites its argument with the product.
pub fn ritz_pairs<E>(
    order: usize,
    most: usize,
    mut multiply: impl FnMut(&mut [f64]) -> Result<(), E>,
) -> Result<Vec<RitzPair>, E> {
    let mut random = fastrand::Rng::with_seed(0);
    let (mut basis, mut images) = (Vec::<Vec<f64>>::new(), Vec::<Vec<f64>>::new());
    while basis.len() < most.min(order) {
        let mut next = images.last().and_then(|image| orthonormal(image.clone(), &basis));
        if next.is_none() {
            // One start reaches only one eigenvector of a repeated eigenvalue.
            let mut start: Vec<_> = (0..order).map(|_| random.f64() - 0.5).collect();
            multiply(&mut start)?;
            next = orthonormal(start, &basis);
        }
        let Some(mut vector) = next else { break };
        basis.push(vector.clone());
        multiply(&mut vector)?;
        images.push(vector);
    }

    let size = basis.len();
    let projection = DMatrix::from_fn(size, size, |i, j| dot(&basis[i], &images[j]));
    let solved =
        (size > 0).then(|| projection.try_symmetric_eigen(f64::EPSILON, MOST_SWEEPS * size));
    let Some(solved) = solved.flatten() else { return Ok(Vec::new()) };
    let pairs = solved.eigenvalues.iter().zip(solved.eigenvectors.column_iter());
    let pairs = pairs.filter_map(|(&value, shares)| {
        let mut vector = vec![0.0; order];
        shares.iter().zip(&images).for_each(|(&s, image)| add_scaled(&mut vector, s, image));
        Some(RitzPair { value, vector: orthonormal(vector, &[])? })
    });
    Ok(pairs.collect())
}

/// The unit vector along what `basis` leaves of `vector`, unless that is rounding error.
/// Gram–Schmidt runs twice, which is enough for orthogonality to working precision.
pub fn orthonormal(mut vector: Vec<f64>, basis: &[Vec<f64>]) -> Option<Vec<f64>> {
    let before = norm(&vector);
    for member in basis.iter().chain(basis) {
        let overlap = dot(member, &vector);
        add_scaled(&mut vector, -overlap, member);
    }
    let after = norm(&vector);
    (after > DEPENDENT * before).then(|| vector.iter().map(|entry| entry / after).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs_of(diagonal: &[f64], most: usize) -> Vec<RitzPair> {
        let multiply = |vector: &mut [f64]| {
            vector.iter_mut().zip(diagonal).for_each(|(entry, factor)| *entry *= factor);
            Ok::<_, ()>(())
        };
        let mut pairs = ritz_pairs(diagonal.len(), most, multiply).unwrap();
        pairs.sort_by(|a, b| a.value.total_cmp(&b.value));
        pairs
    }

    #[test]
    fn repeated_eigenvalues_are_all_found_and_the_null_space_is_left_out() {
        let pairs = pairs_of(&[-2.0, 0.0, 5.0, -2.0, 0.0, -2.0], 6);
        assert_eq!(pairs.len(), 4);
        for (pair, value) in pairs.iter().zip([-2.0, -2.0, -2.0, 5.0]) {
            assert!((pair.value - value).abs() < 1e-12);
            assert_eq!((pair.vector[1], pair.vector[4]), (0.0, 0.0));
        }
        assert!(pairs_of(&[0.0; 3], 3).is_empty());
    }

    #[test]
    fn a_few_products_find_an_outlying_eigenvalue() {
        let mut diagonal: Vec<_> = (0..1000).map(|i| f64::from(i) / 1e3).collect();
        diagonal[7] = 3.0;
        let last = pairs_of(&diagonal, 12).pop().unwrap();
        assert!((last.value - 3.0).abs() < 1e-8 && last.vector[7].abs() > 1.0 - 1e-8);
    }
}
