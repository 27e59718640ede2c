//! The dense, bound and low-rank quadratic programs.

use fastrand::Rng;
use karush::nalgebra::DMatrix;
use karush::structured::{self, BoundQp, DenseQp, LowRankQp, Solution, Structure};
use karush::{Point, Settings, Status, Tolerances, accuracy};

use crate::generate::{Parts, Products};
use crate::{assert_close, assert_says, general_optimum, optimum};

#[track_caller]
fn assert_solves(structure: &impl Structure<Answer = Point>, parts: &Parts) {
    let (solution, expanded) = (optimum(structure), parts.expanded());
    assert_close(solution.objective, general_optimum(&expanded).objective, 1e-6);
    let checked =
        accuracy(&expanded, &solution.answer, Tolerances { absolute: 1e-7, relative: 1e-7 });
    assert!(checked.is_optimal(), "{checked:?}");
}

fn solve(structure: &impl Structure<Answer = Point>) -> Solution<Point> {
    structured::solve(structure, &Settings::default()).unwrap()
}

#[test]
fn dense_and_low_rank_programs_reach_the_expanded_optimum() {
    for mut random in (0..150).map(Rng::with_seed) {
        let (variables, rows) = (random.usize(1..40), random.usize(0..12));
        let parts = Parts::new(&mut random, variables, rows);
        assert_solves(&parts.dense(), &parts);
        assert_solves(&parts.low_rank(), &parts);
    }
}

#[test]
fn programs_larger_than_a_kernels_blocks_do_too() {
    let random = &mut Rng::with_seed(1);
    let parts = Parts::new(random, 260, 140);
    assert_solves(&parts.dense(), &parts);
    let parts = Parts::new(random, 1100, 4);
    assert_solves(&parts.low_rank(), &parts);
}

#[test]
fn bound_programs_reach_the_expanded_optimum_in_every_storage() {
    for mut random in (0..60).map(Rng::with_seed) {
        let variables = random.usize(1..40);
        let parts = Parts::new(&mut random, variables, 0);
        parts.bound().iter().for_each(|problem| assert_solves(problem, &parts));
    }
    let problems = Parts::new(&mut Rng::with_seed(0), 9, 0).bound();
    assert_eq!(
        problems.map(|problem| solve(&problem).backend),
        ["dense-ldl", "faer-ldl", "cg", "cg"]
    );
}

#[test]
fn a_zero_diagonal_and_a_repeated_equation_are_ordinary() {
    for mut random in (0..20).map(Rng::with_seed) {
        let mut parts = Parts::new(&mut random, 20, 0);
        (parts.diagonal, parts.bounds) = (vec![0.0; 20], (vec![0.0; 20], vec![1.0; 20]));
        (parts.constraints, parts.row_bounds) =
            (DMatrix::repeat(2, 20, 1.0), (vec![3.0; 2], vec![3.0; 2]));
        assert_solves(&parts.dense(), &parts);
        assert_solves(&parts.low_rank(), &parts);
    }
}

#[test]
fn an_infeasible_program_has_a_certificate() {
    let mut parts = Parts::new(&mut Rng::with_seed(2), 10, 0);
    parts.bounds = (vec![0.0; 10], vec![1.0; 10]);
    (parts.constraints, parts.row_bounds) = (DMatrix::repeat(1, 10, 1.0), (vec![11.0], vec![12.0]));
    for solution in [solve(&parts.dense()), solve(&parts.low_rank())] {
        assert_eq!((solution.status, solution.answer.y), (Status::Infeasible, vec![1.0]));
        assert_eq!(solution.answer.z, [-1.0; 10]);
        assert_says(solution.warnings.concat(), "on the expanded problem");
    }
    parts.bounds.0[3] = 2.0;
    assert_eq!(parts.bound().map(|problem| solve(&problem).status), [Status::Infeasible; 4]);
}

#[test]
fn an_unbounded_program_has_a_ray_unless_q_is_an_operator() {
    let mut parts = Parts::new(&mut Rng::with_seed(3), 6, 0);
    (parts.diagonal[2], parts.linear[2], parts.bounds.0[2], parts.bounds.1[2]) =
        (0.0, -1.0, 0.0, f64::INFINITY);
    parts.factors.row_mut(2).fill(0.0);
    let [dense, sparse, operator, _] = parts.bound().map(|problem| solve(&problem));
    for solution in [solve(&parts.dense()), solve(&parts.low_rank()), dense, sparse] {
        assert_eq!(
            (solution.status, solution.answer.x),
            (Status::Unbounded, vec![0.0, 0.0, 1.0, 0.0, 0.0, 0.0])
        );
    }
    assert_eq!(operator.status, Status::NumericalFailure);
}

#[test]
fn bad_data_is_refused_by_name() {
    let mut parts = Parts::new(&mut Rng::with_seed(4), 3, 0);
    parts.bounds = (vec![-1.0; 3], vec![1.0; 3]);
    let dense = |q: &DMatrix<f64>| DenseQp::new(q, &parts.linear, parts.bounds(), parts.rows());
    let saddle = DMatrix::from_fn(3, 3, |i, j| if i == j { 1.0 } else { -0.9 });
    assert_says(
        structured::solve(&dense(&saddle).unwrap(), &Settings::default()).unwrap_err(),
        "not convex",
    );
    assert_says(dense(&saddle.upper_triangle()).unwrap_err(), "not symmetric");
    assert_says(dense(&(f64::NAN * &saddle)).unwrap_err(), "entry (0, 0) of Q is NaN");
    assert_says(dense(&DMatrix::identity(2, 2)).unwrap_err(), "expected a 3 × 3 matrix");

    let low_rank = |d: &[f64]| {
        LowRankQp::new((d, &parts.factors), &parts.linear, parts.bounds(), parts.rows())
    };
    assert_says(low_rank(&[1.0, -1.0, 1.0]).unwrap_err(), "entry 1 of D is -1");
    assert_says(low_rank(&[1.0]).unwrap_err(), "the entries of D: expected 3, found 1");

    let operator =
        |q| BoundQp::operator(Products(q), None, &parts.linear, parts.bounds()).err().unwrap();
    assert_says(operator(saddle.upper_triangle()), "not symmetric");
    assert_says(operator(-DMatrix::identity(3, 3)), "not positive semidefinite");
}
