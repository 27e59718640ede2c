//! At random interior points, each structure's step is that of the general structure.

use fastrand::Rng;
use karush::nalgebra::DMatrix;
use karush::seams::{Blocks, Curvature, NewtonSolver, Operator, Sparse, Symmetric};
use karush::sprs::CsMat;
use karush::structured::{Huber, Setup, Structure, Svm};
use karush::{Settings, builtin_registry};
use karush_formulations::general::{GeneralSystem, StandardForm};

use crate::generate::{Parts, samples, sparse};

const SEEDS: u64 = 20;

/// The entries of an operator, from its products.
fn entries(operator: &dyn Operator, is_symmetric: bool) -> CsMat<f64> {
    let (rows, columns) = operator.shape();
    let (mut dense, units) = (DMatrix::zeros(rows, columns), DMatrix::identity(columns, columns));
    for j in 0..columns {
        operator.multiply_add(1.0, units.column(j).as_slice(), dense.column_mut(j).as_mut_slice());
    }
    sparse(&if is_symmetric { dense.upper_triangle() } else { dense }).into_csc()
}

/// Compares with a pivoting factorization of the unreduced sparse system, with no refinement.
#[track_caller]
fn assert_general_step<S, Q: Operator, A: Operator>(
    structure: &S,
    formulation: &str,
    random: &mut Rng,
) where
    S: Structure<Data = StandardForm<Q, A>, System = GeneralSystem<NewtonSolver>>,
{
    let (registry, settings) = (karush::builtin_registry(), Settings::default());
    let (data, system) = structure.prepare(&mut Setup::new(&registry, &settings)).unwrap();
    let own = system.into_solver();
    assert_eq!(own.formulation().name(), formulation);

    data.with_pattern(|pattern| {
        let sizes = pattern.sizes();
        let mut draw = |count, unit: f64| {
            (0..count).map(|_| unit * 10_f64.powf(2.0 * random.f64() - 1.0)).collect::<Vec<_>>()
        };
        let (s, z, right) = (draw(sizes.z, 1.0), draw(sizes.z, 1.0), draw(sizes.total(), 1.0));
        // The shifts keep dependent rows and free inequalities from making the system singular.
        let (primal, dual) = (draw(sizes.x, 1e-3), draw(sizes.y, 1e-3));
        let step = |mut solver: NewtonSolver, hessian, jacobian| {
            let blocks = Blocks::new(hessian, jacobian, pattern.bounds, (&s, &z), (&primal, &dual));
            let mut step = vec![0.0; sizes.total()];
            solver.analyse(&blocks, 1).unwrap();
            solver.factor(&blocks).unwrap();
            solver.solve(&blocks, sizes.split(&right), sizes.split_mut(&mut step), 1e-14).unwrap();
            DMatrix::from_vec(sizes.total(), 1, step)
        };
        let general = builtin_registry()
            .candidates(Some("k3"), Some("dense"), Curvature::Convex)
            .unwrap()
            .solver();
        let (hessian, jacobian) =
            (entries(pattern.hessian, true), entries(pattern.jacobian, false));
        let (hessian, jacobian) = (Symmetric(&hessian), Sparse(&jacobian));
        let expected = step(general, &hessian, &jacobian);
        let error =
            (step(own, pattern.hessian, pattern.jacobian) - &expected).norm() / expected.norm();
        println!("{formulation}: relative error {error:.1e}");
        assert!(error <= 1e-10, "{error}");
    });
}

#[test]
fn dense_and_low_rank_programs_take_the_general_step() {
    for mut random in (0..SEEDS).map(Rng::with_seed) {
        let (variables, rows) = (random.usize(8..130), random.usize(0..8));
        let parts = Parts::new(&mut random, variables, rows);
        assert_general_step(&parts.dense(), "condensed", &mut random);
        assert_general_step(&parts.low_rank(), "normal", &mut random);
    }
}

#[test]
fn bound_programs_take_the_general_step() {
    for mut random in (0..SEEDS).map(Rng::with_seed) {
        let problems = Parts::new(&mut random, 25, 0).bound();
        for (problem, name) in problems.iter().zip(["condensed", "primal", "primal", "primal"]) {
            assert_general_step(problem, name, &mut random);
        }
    }
}

#[test]
fn fits_take_the_general_step() {
    for mut random in (0..SEEDS).map(Rng::with_seed) {
        for (shape, share, name) in
            [((37, 6), 1.0, "normal"), ((40, 9), 0.15, "normal"), ((6, 15), 1.0, "k2")]
        {
            let (features, labels, responses) = samples(&mut random, shape, share);
            assert_general_step(
                &Svm::new(features.clone(), &labels, 2.0).unwrap(),
                name,
                &mut random,
            );
            assert_general_step(&Huber::new(features, &responses, 0.5).unwrap(), name, &mut random);
        }
    }
}
