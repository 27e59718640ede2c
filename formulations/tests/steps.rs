//! Every formulation against the unreduced Newton system, solved densely.

use fastrand::Rng;
use karush_core::formulation::Formulation;
use karush_core::newton::{Assembler, Blocks, Bound, Curvature, NewtonSolver};
use karush_core::operator::{Sparse, Symmetric};
use karush_core::vector::largest_of;
use karush_formulations::{K1, K2, K3, K3S, K25, K35};
use karush_linalg_backends::FaerLdl;
use nalgebra::{DMatrix, DVector};
use sprs::{CsMat, TriMat};

/// Random blocks with free, one-sided and two-sided variables, and a repeated row.
struct Case {
    hessian: CsMat<f64>,
    jacobian: CsMat<f64>,
    bounds: Vec<Bound>,
    /// S, Z, R and D.
    diagonals: [Vec<f64>; 4],
}

impl Case {
    fn new(seed: u64, (m, n): (usize, usize), dense_columns: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let (mut hessian, mut jacobian) = (TriMat::new((n, n)), TriMat::new((m, n)));
        for j in 0..n {
            let other = random.usize(..n);
            if other < j && other >= dense_columns {
                [(other, other, 1.0), (j, j, 1.0), (other, j, -1.0)]
                    .into_iter()
                    .for_each(|(i, j, h)| hessian.add_triplet(i, j, h));
            }
            let rows: Vec<usize> = if j < dense_columns {
                (1..m).collect()
            } else {
                vec![random.usize(1..m), random.usize(1..m)]
            };
            for row in rows {
                let value = random.f64() - 0.5;
                jacobian.add_triplet(row, j, value);
                if row == 1 {
                    jacobian.add_triplet(0, j, value);
                }
            }
        }
        let signs = |j: usize| [&[][..], &[1.0], &[-1.0], &[1.0, -1.0]][j % 4];
        let bounds: Vec<_> = (0..n)
            .flat_map(|variable| signs(variable).iter().map(move |&sign| Bound { variable, sign }))
            .collect();
        let diagonals = [bounds.len(), bounds.len(), n, m]
            .map(|size| (0..size).map(|_| 10_f64.powf(3.0 * random.f64() - 2.0)).collect());
        Self { hessian: hessian.to_csc(), jacobian: jacobian.to_csc(), bounds, diagonals }
    }

    fn with_blocks<T>(&self, call: impl FnOnce(&Blocks) -> T) -> T {
        let [s, z, primal, dual] = &self.diagonals;
        call(&Blocks::new(
            &Symmetric(&self.hessian),
            &Sparse(&self.jacobian),
            &self.bounds,
            (s, z),
            (primal, dual),
        ))
    }

    /// The unreduced matrix, written out from its definition.
    fn unreduced(&self) -> DMatrix<f64> {
        let ((m, n), [s, z, primal, dual]) = (self.jacobian.shape(), &self.diagonals);
        let mut matrix = DMatrix::zeros(n + m + s.len(), n + m + s.len());
        self.hessian.iter().for_each(|(&h, (i, j))| (matrix[(i, j)], matrix[(j, i)]) = (-h, -h));
        self.jacobian
            .iter()
            .for_each(|(&a, (i, j))| (matrix[(n + i, j)], matrix[(j, n + i)]) = (a, a));
        (0..n).for_each(|j| matrix[(j, j)] -= primal[j]);
        (0..m).for_each(|i| matrix[(n + i, n + i)] = dual[i]);
        for (k, &Bound { variable, sign }) in self.bounds.iter().enumerate() {
            let row = n + m + k;
            (matrix[(variable, row)], matrix[(row, variable)], matrix[(row, row)]) =
                (sign, z[k] * sign, s[k]);
        }
        matrix
    }
}

fn all() -> [Box<dyn Formulation>; 6] {
    let (k1, k2, k25) = (K1::default(), K2::default(), K25::default());
    [
        Box::new(k1),
        Box::new(k2),
        Box::new(k25),
        Box::new(K3::default()),
        Box::new(K3S::default()),
        Box::new(K35::default()),
    ]
}

/// A formulation's matrix in full, and its signs.
fn assembled(formulation: &mut dyn Formulation, blocks: &Blocks) -> (DMatrix<f64>, Vec<i8>) {
    let (signs, is_symmetric) =
        (formulation.analyse(blocks).unwrap(), formulation.class().is_symmetric());
    formulation.update(blocks).unwrap();
    let mut assembler =
        Assembler::record(signs.len(), is_symmetric, |a| formulation.assemble(blocks, a)).unwrap();
    assembler.refill(|a| formulation.assemble(blocks, a)).unwrap();
    let mut matrix = DMatrix::zeros(signs.len(), signs.len());
    assembler.matrix().iter().for_each(|(&value, place)| matrix[place] = value);
    if is_symmetric {
        matrix.fill_lower_triangle_with_upper_triangle();
    }
    (matrix, signs)
}

fn waves(length: usize) -> DVector<f64> {
    DVector::from_fn(length, |i, _| (i as f64).sin() + 0.3)
}

fn distance(a: &DVector<f64>, b: &DVector<f64>) -> f64 {
    largest_of((a - b).iter().copied()) / b.amax()
}

fn cases() -> impl Iterator<Item = Case> {
    (0..40).map(|seed| Case::new(seed, (6, 11), 0)).chain([Case::new(0, (130, 90), 2)])
}

#[test]
fn all_six_give_the_newton_step() {
    for case in cases() {
        let residual = waves(case.unreduced().nrows());
        let expected = case.unreduced().lu().solve(&residual).unwrap();
        for mut formulation in all() {
            let mut step = DVector::from_element(residual.len(), f64::NAN);
            case.with_blocks(|blocks| {
                let (matrix, _) = assembled(&mut *formulation, blocks);
                let (sizes, mut reduced) = (blocks.sizes(), waves(matrix.nrows()));
                formulation.right_hand_side(
                    blocks,
                    sizes.split(residual.as_slice()),
                    reduced.as_mut_slice(),
                );
                let solution = matrix.lu().solve(&reduced).unwrap();
                let parts = sizes.split_mut(step.as_mut_slice());
                formulation.recover(
                    blocks,
                    sizes.split(residual.as_slice()),
                    solution.as_slice(),
                    parts,
                );
            });
            assert!(distance(&step, &expected) < 1e-9, "{}", formulation.name());
        }
    }
}

#[test]
fn the_operator_is_the_assembled_matrix() {
    for case in cases() {
        for mut formulation in all() {
            case.with_blocks(|blocks| {
                let (matrix, _) = assembled(&mut *formulation, blocks);
                let (vector, mut product) = (waves(matrix.nrows()), waves(matrix.nrows()));
                formulation.multiply(blocks, vector.as_slice(), product.as_mut_slice());
                assert!(distance(&product, &(&matrix * &vector)) < 1e-12, "{}", formulation.name());
                formulation.transpose_multiply(blocks, vector.as_slice(), product.as_mut_slice());
                assert!(
                    distance(&product, &matrix.tr_mul(&vector)) < 1e-12,
                    "{}",
                    formulation.name()
                );
            });
        }
    }
}

#[test]
fn the_signs_are_the_inertia() {
    for case in cases() {
        for mut formulation in
            all().into_iter().filter(|formulation| formulation.class().is_symmetric())
        {
            let (matrix, signs) = case.with_blocks(|blocks| assembled(&mut *formulation, blocks));
            let positive =
                matrix.symmetric_eigenvalues().iter().filter(|&&value| value > 0.0).count();
            assert_eq!(
                positive,
                signs.iter().filter(|&&sign| sign > 0).count(),
                "{}",
                formulation.name()
            );
        }
    }
}

#[test]
fn k3_and_k3_5_have_one_spectrum() {
    for case in cases().take(10) {
        let (k3, _) = case.with_blocks(|blocks| assembled(&mut K3::default(), blocks));
        let (k35, _) = case.with_blocks(|blocks| assembled(&mut K35::default(), blocks));
        let sorted = |mut values: DVector<f64>| {
            values.as_mut_slice().sort_by(f64::total_cmp);
            values
        };
        let real_parts = k3.complex_eigenvalues().map(|value| value.re);
        assert!(distance(&sorted(real_parts), &sorted(k35.symmetric_eigenvalues())) < 1e-9);
    }
}

#[test]
fn dense_columns_leave_k1_sparse() {
    let rows = 3000;
    let mut solver =
        NewtonSolver::new(Box::new(K1::default()), Box::new(FaerLdl::default()), Curvature::Convex)
            .unwrap();
    let analysis =
        Case::new(1, (rows, 300), 3).with_blocks(|blocks| solver.analyse(blocks, 1)).unwrap();
    assert!(analysis.factor_entries < rows * rows / 2 / 8, "{}", analysis.factor_entries);
}
