//! The proximal operator of τ‖c + Js‖.

use karush::builtin_registry;
use karush::nalgebra::{DMatrix, DVector};
use karush::seams::Curvature;
use karush::sprs::TriMat;
use karush_algorithms::nonlinear::proximal::{NormProx, QuadraticProx, ShiftedProx, Spectrum};

use crate::assert_close;

fn term(backend: &str, matrix: &DMatrix<f64>, rows: &[f64], weight: f64) -> NormProx {
    let mut entries = TriMat::new(matrix.shape());
    for (j, column) in matrix.column_iter().enumerate() {
        column.iter().enumerate().for_each(|(i, &entry)| entries.add_triplet(i, j, entry));
    }
    let registry = builtin_registry();
    let solver = registry.candidates(None, Some(backend), Curvature::Convex).unwrap().solver();
    let mut term = NormProx::new(solver, &entries.to_csc(), rows, 1).unwrap();
    term.weight = weight;
    term
}

fn by_rows(rows: usize, entries: &[f64]) -> DMatrix<f64> {
    DMatrix::from_row_slice(rows, entries.len() / rows, entries)
}

fn draw(random: &mut fastrand::Rng, rows: usize, columns: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |_, _| 2.0 * random.f64() - 1.0)
}

/// A random γI + Σ wₖuₖuₖᵀ, which may be indefinite, in both forms.
fn low_rank(random: &mut fastrand::Rng, order: usize) -> (Spectrum, DMatrix<f64>) {
    let scale = 0.1 + random.f64();
    let (mut dense, mut terms) = (DMatrix::identity(order, order) * scale, Vec::new());
    for _ in 0..random.usize(0..8) {
        let (weight, vector) = (3.0 * random.f64() - 1.0, draw(random, order, 1));
        dense += &vector * vector.transpose() * weight;
        terms.push((weight, vector.as_slice().to_vec()));
    }
    (Spectrum::new(scale, &terms), dense)
}

#[test]
fn known_values_hold_at_full_and_deficient_rank_with_any_backend() {
    let (full, twice) =
        (by_rows(2, &[1., 0., 1., 0., 2., 1.]), by_rows(2, &[1., 0., 1., 1., 0., 1.]));
    let (gradient, mut step) = ([-1.0, -2.0, -3.0], [0.0; 3]);
    let cases = [
        (&full, [1.0, -1.0], 10.0, [-10.0 / 9.0, 4.0 / 9.0, 1.0 / 9.0], 0.0),
        (&full, [1.0, -1.0], 1.0, [0.2074582, 0.7803648, 1.5976406], 3.5393702),
        (&twice, [1.0, 1.0], 10.0, [-1.5, 2.0, 0.5], 0.0),
        (&twice, [1.0, -1.0], 10.0, [-0.9310805, 2.0, 1.0689195], 0.1427585),
    ];
    for backend in ["faer-ldl", "pivoting-ldl", "faer-lu", "dense", "minres"] {
        for (matrix, rows, weight, expected, alpha) in cases {
            let mut term = term(backend, matrix, &rows, weight);
            term.prox(&gradient, 1.0, &mut step).unwrap();
            assert_close(&step, &expected, 1e-7);
            assert_close(&[term.alpha()], &[alpha], 1e-7);
        }
        let hessian = Spectrum::new(1.0, &[(1.0, vec![0., 1., 0.]), (2.0, vec![0., 0., 1.])]);
        let mut term = term(backend, &full, &[1.0, -1.0], 1.0);
        term.quadratic_prox(&gradient, &hessian, 1.0, &mut step).unwrap();
        assert_close(&step, &[0.0188215, 0.4854745, 0.4414637], 1e-7);
        assert!(term.alpha() > 0.0);
    }
}

#[test]
fn random_steps_meet_the_optimality_conditions() {
    let (mut random, mut on_boundary) = (fastrand::Rng::with_seed(56), 0);
    for case in 0..400 {
        let (m, n, rank) = (random.usize(1..7), random.usize(1..7), random.usize(1..7));
        let matrix = draw(&mut random, m, rank) * draw(&mut random, rank, n);
        let in_range = &matrix * draw(&mut random, n, 1);
        let rows = if random.bool() { in_range } else { draw(&mut random, m, 1) };
        let (gradient, mut step) = (draw(&mut random, n, 1), DMatrix::zeros(n, 1));
        let [weight, mut sigma] = [(); 2].map(|()| 10_f64.powf(3.0 * random.f64() - 1.0));
        let mut term = term("faer-ldl", &matrix, rows.as_slice(), weight);
        let (relief, hessian) = if case % 2 == 0 {
            (
                term.prox(gradient.as_slice(), sigma.recip(), step.as_mut_slice()),
                DMatrix::zeros(n, n),
            )
        } else {
            let (hessian, dense) = low_rank(&mut random, n);
            sigma -= hessian.least().min(0.0);
            (term.quadratic_prox(gradient.as_slice(), &hessian, sigma, step.as_mut_slice()), dense)
        };

        let (y, alpha) = (DVector::from_column_slice(term.multipliers()), term.alpha());
        let after = &rows + &matrix * &step;
        let errors = [
            (&gradient + &hessian * &step + &step * sigma - matrix.transpose() * &y).norm(),
            (&after + &y * alpha).norm(),
            alpha * (weight - y.norm()),
            relief.unwrap() - weight * (rows.norm() - after.norm()),
        ];
        assert_close(&errors, &[0.0; 4], 1e-6);
        assert!(alpha >= 0.0 && y.norm() <= weight * (1.0 + 1e-6), "case {case}: {alpha}, {y}");
        on_boundary += usize::from(alpha > 0.0);
    }
    assert!((100..300).contains(&on_boundary), "{on_boundary}");
}

#[test]
fn the_feasibility_measure_of_the_identity_is_the_violation_up_to_one() {
    for x in [-3.0_f64, -1.0, -0.25, 0.0, 1e-9, 0.5, 40.0] {
        let theta =
            term("faer-ldl", &by_rows(1, &[1.0]), &[x], 500.0).feasibility_measure().unwrap();
        assert_close(&[theta], &[x.abs().min(1.0)], 1e-10);
    }
}

#[test]
fn a_zero_matrix_leaves_the_gradient_step() {
    let (mut term, mut step) =
        (term("faer-ldl", &by_rows(1, &[0.0, 0.0]), &[1.0], 500.0), [0.0; 2]);
    assert_eq!(term.prox(&[2.0, -4.0], 0.5, &mut step), Ok(0.0));
    assert_close(&step, &[-1.0, 2.0], 1e-12);
    assert_eq!(term.feasibility_measure(), Ok(0.0));
}

#[test]
fn a_spectrum_agrees_with_the_dense_matrix() {
    let mut random = fastrand::Rng::with_seed(7);
    for order in (1..10).cycle().take(100) {
        let ((spectrum, dense), probe) =
            (low_rank(&mut random, order), draw(&mut random, order, 1));
        let values = dense.symmetric_eigenvalues();
        assert_close(
            &[spectrum.least(), spectrum.norm(), spectrum.quadratic_form(probe.as_slice())],
            &[values.min(), values.amax(), probe.dot(&(&dense * &probe))],
            1e-9,
        );
    }
}
