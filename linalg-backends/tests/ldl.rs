//! `faer-ldl` on seeded matrices whose factors range from all thin to all dense.

use karush_core::backend::{Backend, LinearError, MatrixClass, SystemMatrix};
use karush_core::operator::{Operator, Symmetric};
use karush_core::vector::largest_of;
use karush_linalg_backends::FaerLdl;
use sprs::{CsMat, TriMat};

/// A quasi-definite matrix with mixed signs, a band, scattered entries and a dense corner.
fn quasi_definite(
    seed: u64,
    order: usize,
    scattered: usize,
    corner: usize,
) -> (CsMat<f64>, Vec<i8>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let signs: Vec<i8> = (0..order).map(|_| if random.bool() { 1 } else { -1 }).collect();
    let mut places: Vec<_> = (1..order).map(|j| (j - 1, j)).collect();
    places.extend((0..scattered).map(|_| (random.usize(..order), random.usize(..order))));
    places.extend((0..corner).flat_map(|j| (0..j).map(move |i| (i, j))));
    let mut upper = TriMat::new((order, order));
    (0..order).for_each(|j| upper.add_triplet(j, j, f64::from(signs[j])));
    for (i, j) in places.into_iter().filter(|(i, j)| i != j) {
        let value = random.f64() - 0.5;
        upper.add_triplet(i.min(j), i.max(j), value);
        if signs[i] == signs[j] {
            [i, j]
                .into_iter()
                .for_each(|k| upper.add_triplet(k, k, f64::from(signs[k]) * value.abs()));
        }
    }
    (upper.to_csc(), signs)
}

/// Solves for a planted solution. Returns what was found, its error and the pivots replaced.
fn solve(backend: &mut FaerLdl, upper: &CsMat<f64>, signs: &[i8]) -> (Vec<f64>, f64, usize) {
    let operator = Symmetric(upper);
    let matrix = SystemMatrix::new(MatrixClass::QuasiDefinite, &operator, signs);
    let planted: Vec<f64> = (0..signs.len()).map(|i| (i as f64).cos()).collect();
    let mut vector = vec![0.0; signs.len()];
    operator.multiply_add(1.0, &planted, &mut vector);
    let replaced = backend.factor(&matrix).unwrap().replaced_pivots;
    backend.solve(&matrix, &mut vector, 0.0).unwrap();
    let error = largest_of(vector.iter().zip(&planted).map(|(a, b)| a - b));
    (vector, error, replaced)
}

fn analysed(upper: &CsMat<f64>, signs: &[i8], threads: usize) -> FaerLdl {
    let (mut backend, operator) = (FaerLdl::default(), Symmetric(upper));
    backend
        .analyse(&SystemMatrix::new(MatrixClass::QuasiDefinite, &operator, signs), threads)
        .unwrap();
    backend
}

#[test]
fn solves_every_mix_of_thin_columns_and_panels() {
    let shapes = [
        (0, 0, 0),
        (1, 0, 0),
        (7, 3, 0),
        (60, 0, 60),
        (300, 60, 0),
        (400, 900, 0),
        (500, 400, 290),
    ];
    for seed in 0..4 {
        for (order, scattered, corner) in shapes {
            let (upper, signs) = quasi_definite(seed, order, scattered, corner);
            let (_, error, replaced) = solve(&mut analysed(&upper, &signs, 1), &upper, &signs);
            assert!(error < 1e-11 && replaced == 0, "seed {seed}, order {order}: error {error:e}");
        }
    }
}

#[test]
fn new_values_need_no_new_analysis() {
    let (upper, signs) = quasi_definite(1, 200, 300, 40);
    let mut backend = analysed(&upper, &signs, 1);
    let (first, ..) = solve(&mut backend, &upper, &signs);
    assert!(solve(&mut backend, &upper.map(|value| 3.0 * value), &signs).1 < 1e-11);
    assert_eq!(solve(&mut backend, &upper, &signs).0, first);
}

#[test]
fn two_threads_give_the_same_solution() {
    let (upper, signs) = quasi_definite(2, 1100, 2000, 950);
    let [one, two] =
        [1, 2].map(|threads| solve(&mut analysed(&upper, &signs, threads), &upper, &signs));
    assert!(one.1 < 1e-10 && two.1 < 1e-10);
}

#[test]
fn threads_that_share_a_bushy_tree_agree_with_one_and_repeat_exactly() {
    let side = 190;
    let mut grid = TriMat::new((side * side, side * side));
    let signs: Vec<i8> = (0..side * side).map(|node| if node % 7 == 0 { -1 } else { 1 }).collect();
    for (node, &sign) in signs.iter().enumerate() {
        grid.add_triplet(node, node, 4.5 * f64::from(sign));
        let earlier = [(node % side > 0, 1), (node >= side, side)].into_iter().filter(|e| e.0);
        earlier.for_each(|(_, distance)| grid.add_triplet(node - distance, node, -1.0));
    }
    let upper = grid.to_csc();
    let [one, two, again] =
        [1, 2, 2].map(|threads| solve(&mut analysed(&upper, &signs, threads), &upper, &signs));
    assert!(one.1 < 1e-11 && two.1 < 1e-11 && two.2 == 0);
    assert_eq!(two.0, again.0);
    // Branches sum in another order, which shows that they ran.
    assert!(one.0 != two.0 || std::thread::available_parallelism().unwrap().get() == 1);
}

#[test]
fn a_lost_pivot_is_replaced_at_any_scale() {
    for scale in [1e-30, 1.0, 1e30] {
        let singular = CsMat::new_csc((2, 2), vec![0, 1, 3], vec![0, 0, 1], vec![scale; 3]);
        let (solution, _, replaced) =
            solve(&mut analysed(&singular, &[1, 1], 1), &singular, &[1, 1]);
        assert_eq!(replaced, 1);
        // The system is consistent, so it is still solved.
        assert!((solution[0] + solution[1] - 1.0 - 1.0_f64.cos()).abs() < 1e-6);
    }
}

#[test]
fn nan_is_a_breakdown_and_leaves_no_trace() {
    let (upper, signs) = quasi_definite(3, 150, 200, 30);
    let mut backend = analysed(&upper, &signs, 1);
    for place in (0..upper.nnz()).step_by(37) {
        let mut broken = upper.clone();
        broken.data_mut()[place] = f64::NAN;
        let operator = Symmetric(&broken);
        let matrix = SystemMatrix::new(MatrixClass::QuasiDefinite, &operator, &signs);
        assert_eq!(backend.factor(&matrix), Err(LinearError::Breakdown));
    }
    assert!(solve(&mut backend, &upper, &signs).1 < 1e-11);
}
