//! Dense eigenvalues and singular values, against matrices whose values are known.

use karush::nalgebra::DMatrix;
use karush_linalg_backends::spectral::{Precision, singular_values, symmetric_eigenvalues};

/// `[δI B; Bᵀ δI]` has the eigenvalue δ once for each dependent column of B.
#[test]
fn extended_precision_finds_an_eigenvalue_of_1e_20() {
    let random = &mut fastrand::Rng::with_seed(1);
    let mut whole =
        |rows, columns| DMatrix::from_fn(rows, columns, |_, _| f64::from(random.i8(-9..9)));
    let block: DMatrix<f64> = whole(20, 20) * whole(20, 25);
    let mut matrix = DMatrix::from_diagonal_element(45, 45, 1e-20);
    matrix.view_mut((0, 20), (20, 25)).copy_from(&block);
    matrix.view_mut((20, 0), (25, 20)).copy_from(&block.transpose());
    for solver in [symmetric_eigenvalues, singular_values] {
        let count = |precision| {
            let values = solver(&matrix, precision).unwrap();
            values.iter().filter(|&value| (value / 1e-20 - 1.0).abs() < 1e-6).count()
        };
        assert_eq!((count(Precision::Extended), count(Precision::Double)), (5, 0));
    }
}

#[test]
fn both_precisions_agree_on_any_shape_and_scale() {
    for seed in 0..200 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (rows, columns) = (random.usize(..12), random.usize(..12));
        let (density, scale) = (random.f64(), 10_f64.powi(random.i32(-60..60)));
        let entry = |_, _| if random.f64() < density { scale * (random.f64() - 0.5) } else { 0.0 };
        let matrix = DMatrix::from_fn(rows, columns, entry);
        let square = &matrix * matrix.transpose() / scale - DMatrix::identity(rows, rows) * scale;
        for (solver, matrix) in
            [(singular_values as fn(_, _) -> _, &matrix), (symmetric_eigenvalues, &square)]
        {
            let [a, b] =
                [Precision::Double, Precision::Extended].map(|p| solver(matrix, p).unwrap());
            assert_eq!([a.len(), b.len()], [matrix.nrows().min(matrix.ncols()); 2]);
            assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-13 * scale), "seed {seed}");
        }
    }
}
