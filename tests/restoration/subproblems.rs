//! The active-set solver and least squares, on their own.

use karush::nonlinear::NonlinearError;
use karush::nonlinear::methods::MeritFilterSqp;
use karush::nonlinear::methods::parts::subproblem::{
    ActiveSet, LeastSquares, Minimizer, Quadratic, QuadraticSolver, Region, Termination,
};
use karush::nonlinear::methods::{Class, Ending, Method, Program, Run};
use karush::sprs::{CsMat, TriMat};
use karush::{Settings, Status};

use crate::{assert_near, problems, solve};

const INFINITY: f64 = f64::INFINITY;

/// Lends a test the run that every solver needs.
fn with_run(test: impl FnMut(&mut Run)) {
    struct Lender<F>(F);
    impl<F: FnMut(&mut Run)> Method for Lender<F> {
        fn name(&self) -> &str {
            "lender"
        }

        fn class(&self) -> Class {
            Class::GENERAL
        }

        fn run(&mut self, _: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
            self.0(run);
            Ok(Ending::Finished)
        }
    }
    solve(&mut problems::hs7().0, &Settings::default(), Lender(test));
}

fn matrix(shape: (usize, usize), mut entry: impl FnMut(usize, usize) -> f64) -> CsMat<f64> {
    let mut triplets = TriMat::new(shape);
    for (i, j) in (0..shape.0).flat_map(|i| (0..shape.1).map(move |j| (i, j))) {
        Some(entry(i, j)).filter(|&value| value != 0.0).inspect(|&v| triplets.add_triplet(i, j, v));
    }
    triplets.to_csc()
}

/// Small whole entries, half of them zero, which make degenerate problems common.
fn sparse_entry(random: &mut fastrand::Rng) -> f64 {
    if random.bool() { random.i8(-2..=2).into() } else { 0.0 }
}

fn random_box(random: &mut fastrand::Rng, n: usize, size: f64) -> Region {
    let mut limit = |sign: f64| sign * size * f64::from(random.u8(0..3));
    let (lower, upper) = (0..n).map(|_| (limit(-1.0), limit(1.0))).unzip();
    Region { lower, upper }
}

/// The gradient may point only into a bound that is active.
#[track_caller]
fn assert_stationary(p: &[f64], gradient: &[f64], region: &Region, tolerance: f64) {
    let limits = p.iter().zip(gradient).zip(region.bounds().iter());
    let projected: Vec<_> = limits.map(|((p, g), (l, u))| (p - g).clamp(l, u)).collect();
    assert_near(&projected, p, tolerance);
}

#[test]
fn degenerate_and_nonconvex_programs_of_any_scale_end_at_kkt_points() {
    let (mut random, mut solver) = (fastrand::Rng::with_seed(1), ActiveSet::default());
    with_run(|run| {
        for case in 0..2000 {
            let (n, m, size) = (random.usize(1..10), random.usize(0..6), [1.0, 1e-9][case % 2]);
            let is_linear = case % 3 == 0;
            let hessian =
                matrix(
                    (n, n),
                    |i, j| if i > j || is_linear { 0.0 } else { sparse_entry(&mut random) },
                );
            let jacobian = matrix((m, n), |_, _| sparse_entry(&mut random));
            let region = random_box(&mut random, n, size);
            let problem = Quadratic {
                gradient: &(0..n).map(|_| size * (random.f64() - 0.5)).collect::<Vec<_>>(),
                hessian: &hessian,
                diagonal: &vec![0.0; n],
                jacobian: &jacobian,
                targets: &vec![0.0; m],
                softness: 0.0,
                bounds: region.bounds(),
            };
            let Minimizer { step, multipliers, termination, .. } =
                solver.solve(&problem, &vec![0.0; n], &vec![0.0; m], run).unwrap();
            assert_eq!(termination, Termination::Solved, "case {case}");
            assert!(problem.value(&step) <= 1e-9 * size * size, "case {case}");
            assert_near(&problem.shortfall(&step), &vec![0.0; m], 1e-8 * size);
            let gradient = problem.reduced_gradient(&step, &multipliers);
            assert_stationary(&step, &gradient, &region, 1e-8 * size);
        }
    });
}

#[test]
fn inconsistent_and_unbounded_programs_are_told_apart() {
    let (hessian, jacobian) = (matrix((2, 2), |_, _| 0.0), matrix((1, 2), |_, j| [1.0, -1.0][j]));
    with_run(|run| {
        let mut ending = |target: f64, curvature: f64, upper: f64| {
            let region = Region { lower: vec![0.0; 2], upper: vec![upper; 2] };
            let problem = Quadratic {
                gradient: &[-1.0, 0.0],
                hessian: &hessian,
                diagonal: &[curvature, 0.0],
                jacobian: &jacobian,
                targets: &[target],
                softness: 0.0,
                bounds: region.bounds(),
            };
            let mut solver = ActiveSet::default();
            assert_eq!(solver.is_convex(&problem, run).unwrap(), curvature > 0.0);
            solver.solve(&problem, &[0.0; 2], &[0.0], run).unwrap().termination
        };
        assert_eq!(ending(0.5, -1.0, 1.0), Termination::Solved);
        assert_eq!(ending(0.5, 1.0, INFINITY), Termination::Solved);
        assert_eq!(ending(2.0, 1.0, 1.0), Termination::Inconsistent);
        assert_eq!(ending(0.5, 0.0, INFINITY), Termination::Unbounded);
        assert_eq!(ending(0.5, -1.0, INFINITY), Termination::Unbounded);
    });
}

#[test]
fn least_squares_of_any_shape_and_rank_are_stationary_and_beat_their_cauchy_points() {
    let (mut random, mut solver) = (fastrand::Rng::with_seed(2), ActiveSet::default());
    with_run(|run| {
        for _ in 0..300 {
            let (n, m) = (random.usize(1..10), random.usize(1..10));
            let jacobian = matrix((m, n), |_, _| sparse_entry(&mut random));
            let rows: Vec<_> = (0..m).map(|_| 4.0 * random.f64() - 2.0).collect();
            let region = random_box(&mut random, n, 1.0);
            let problem =
                LeastSquares { jacobian: &jacobian, rows: &rows, bounds: region.bounds() };
            let step = problem.solve(1e-12, &mut solver, run).unwrap();

            let (change, mut gradient) = (problem.change(&step), vec![0.0; n]);
            jacobian.iter().for_each(|(a, (i, j))| gradient[j] += a * (rows[i] + change[i]));
            assert_stationary(&step, &gradient, &region, 1e-7);
            let cauchy = problem.cauchy_point(&problem.steepest_descent());
            assert!(problem.reduction(&step) >= problem.reduction(&cauchy) - 1e-9);
        }
    });
}

#[test]
fn cauchy_points_carry_a_method_whose_solver_gives_up() {
    /// Solves only the programs that have no Hessian, and returns the start of the others.
    struct Reluctant(ActiveSet);
    impl QuadraticSolver for Reluctant {
        fn solve(
            &mut self,
            problem: &Quadratic,
            step: &[f64],
            multipliers: &[f64],
            run: &mut Run,
        ) -> Result<Minimizer, NonlinearError> {
            let found = self.0.solve(problem, step, multipliers, run)?;
            let start =
                Minimizer::new(step.into(), found.multipliers.clone(), Termination::Unfinished);
            Ok(if problem.hessian.nnz() == 0 { found } else { start })
        }
    }
    let method = MeritFilterSqp::default().with_solver(Reluctant(ActiveSet::default()));
    let (mut model, optimum) = problems::hs7();
    let solution = solve(&mut model, &Settings::default(), method);
    assert_eq!(solution.status, Status::Optimal);
    assert_near(&[solution.objective], &[optimum], 1e-6);
}
