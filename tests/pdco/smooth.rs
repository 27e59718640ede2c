//! Smooth objectives with known answers.

use fastrand::Rng;
use karush::nalgebra::{DMatrix, DVector};
use karush::pdco::{self, CallbackError, Hessian, Objective, SmoothProblem};
use karush::seams::{LinearError, Operator};
use karush::{Error, Status, Stored};

use crate::{FORMULATIONS, INFINITY, Separable, assert_near, entropy, settings};

fn random_matrix(random: &mut Rng, rows: usize, columns: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |_, _| 2.0 * random.f64() - 1.0)
}

/// A matrix that hides its entries.
struct Products(DMatrix<f64>);

impl Operator for Products {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        let product = &self.0 * DVector::from_row_slice(x);
        sum.iter_mut().zip(&product).for_each(|(sum, entry)| *sum += factor * entry);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        Products(self.0.transpose()).multiply_add(factor, x, sum);
    }
}

/// Minimizing Σ x ln x + cᵀx on the simplex gives x ∝ exp(−c). The last variable is fixed at zero,
/// where the gradient is infinite.
#[test]
fn entropy_gives_the_gibbs_distribution_without_leaving_the_bounds() {
    for seed in 0..60 {
        let random = &mut Rng::with_seed(seed);
        let n = random.usize(1..40);
        let costs: Vec<f64> = (0..=n).map(|_| 30.0 * random.f64().powi(3)).collect();
        let objective = Separable(|j: usize, x: f64| {
            assert!(if j < n { x > 0.0 } else { x == 0.0 }, "called at x{j} = {x}");
            let [value, slope, curvature] = entropy(x);
            [value + costs[j] * x, slope + costs[j], curvature]
        });
        let problem = SmoothProblem::builder(n + 1, &objective)
            .equations(&DMatrix::from_element(1, n + 1, 1.0), [1.0])
            .bounds(vec![0.0; n + 1], [vec![INFINITY; n], vec![0.0]].concat());
        let settings = settings(|s| s.formulation = Some(FORMULATIONS[seed as usize % 6].into()));
        let solution = pdco::solve(&problem.build().unwrap(), &settings).unwrap();
        assert_eq!(solution.status, Status::Optimal, "seed {seed}: {:?}", solution.warnings);

        let total: f64 = costs[..n].iter().map(|cost| (-cost).exp()).sum();
        let expected: Vec<f64> = costs[..n].iter().map(|cost| (-cost).exp() / total).collect();
        assert_near(&solution.x[..n], &expected, 1e-6);
        assert_near(&[solution.regularized.unwrap().phi], &[-total.ln()], 1e-5);
    }
}

#[test]
fn an_answer_on_a_bound_is_never_evaluated_there() {
    for (lower, upper) in [(1.0, 1.5), (1e9, INFINITY), (-3e-7, 1e6)] {
        let objective = Separable(|_, x: f64| {
            assert!(lower < x && x < upper, "called at {x}");
            [x - lower, 1.0, 0.0]
        });
        let problem = SmoothProblem::builder(1, &objective).bounds([lower], [upper]).d1(1e-12);
        let problem = problem.start([lower]).build().unwrap();
        let settings = settings(|s| (s.tol_abs, s.tol_rel) = (1e-30, 0.0));
        assert_near(&pdco::solve(&problem, &settings).unwrap().x, &[lower], 1e-9);
    }
}

/// With φ = 0 and no bounds, (AᵀD₂⁻²A + D₁²)x = AᵀD₂⁻²b.
#[test]
fn weighted_ridge_regression_has_its_closed_form() {
    let random = &mut Rng::with_seed(1);
    let (a, b) = (random_matrix(random, 12, 5), random_matrix(random, 12, 1));
    let [d1, d2] = [5, 12].map(|n| DVector::from_fn(n, |_, _| 0.5 + random.f64()));
    let weighted = a.transpose() * DMatrix::from_diagonal(&d2.map(|d| d.powi(-2)));
    let normal = &weighted * &a + DMatrix::from_diagonal(&d1.map(|d| d * d));
    let expected = normal.lu().solve(&(weighted * &b)).unwrap();

    let zero = Separable(|_, _| [0.0; 3]);
    let problem = SmoothProblem::builder(5, &zero).equations(&a, b.as_slice());
    let problem = problem.d1(d1.as_slice().to_vec()).d2(d2.as_slice().to_vec()).build().unwrap();
    let solution = pdco::solve(&problem, &settings(|_| {})).unwrap();
    assert_eq!((solution.status, solution.iterations), (Status::Optimal, 1));
    assert_near(&solution.x, expected.as_slice(), 1e-12);
}

/// ½xᵀQx + Σ exp xⱼ, whose Hessian is a matrix or only its products.
struct Coupled {
    q: DMatrix<f64>,
    has_entries: bool,
}

impl Objective for Coupled {
    fn value(&self, x: &[f64]) -> Result<f64, CallbackError> {
        let x = DVector::from_row_slice(x);
        Ok(0.5 * x.dot(&(&self.q * &x)) + x.map(f64::exp).sum())
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError> {
        let x = DVector::from_row_slice(x);
        gradient.copy_from_slice((&self.q * &x + x.map(f64::exp)).as_slice());
        Ok(())
    }

    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, CallbackError> {
        let hessian = &self.q + DMatrix::from_diagonal(&DVector::from_row_slice(x).map(f64::exp));
        Ok(match self.has_entries {
            true => Hessian::Matrix(Stored::Full, (&hessian).into()),
            false => Hessian::Operator(Box::new(Products(hessian))),
        })
    }
}

#[test]
fn operators_give_the_answer_that_matrices_give() {
    let (m, n) = (6, 12);
    let kinds = [(0.0, INFINITY), (-INFINITY, INFINITY), (-0.2, 0.3), (0.5, 0.5), (-INFINITY, 0.1)];
    let (lower, upper): (Vec<_>, Vec<_>) = kinds.into_iter().cycle().take(n).unzip();
    for seed in 0..10 {
        let random = &mut Rng::with_seed(seed);
        let [a, b, root] = [(m, n), (m, 1), (3, n)].map(|(m, n)| random_matrix(random, m, n));
        let solve = |is_stored: bool, has_entries, backend: Option<&str>| {
            let objective = Coupled { q: root.transpose() * &root, has_entries };
            let (problem, products) = (SmoothProblem::builder(n, &objective), Products(a.clone()));
            let problem = match is_stored {
                true => problem.equations(&a, b.as_slice()),
                false => problem.operator(&products, b.as_slice()),
            };
            let problem = problem.bounds(lower.clone(), upper.clone()).d2(0.1).build().unwrap();
            pdco::solve(&problem, &settings(|s| s.backend = backend.map(Into::into)))
        };

        let stored = solve(true, true, None).unwrap();
        let x = DVector::from_row_slice(&stored.x);
        let pull = a.transpose() * DVector::from_row_slice(&stored.y);
        let z = root.transpose() * &root * &x + x.map(f64::exp) + 1e-8 * &x - pull;
        assert_near(&stored.z, z.as_slice(), 1e-6);
        let uses = [
            (false, true, None),
            (true, false, None),
            (false, false, Some("gmres")),
            (false, true, Some("cg")),
        ];
        for (is_stored, has_entries, backend) in uses {
            let free = solve(is_stored, has_entries, backend).unwrap();
            assert_eq!((stored.status, free.status), (Status::Optimal, Status::Optimal));
            assert_eq!(free.backend, backend.unwrap_or("minres"));
            assert_near(&free.x, &stored.x, 1e-5);
            assert_near(&free.z, &stored.z, 1e-5);
        }
        assert_eq!(
            solve(false, true, Some("faer-ldl")),
            Err(Error::Linear(LinearError::NoEntries))
        );
    }
}

/// From |x| > 1, Newton's steps on √(1 + x²) grow for ever.
#[test]
fn backtracking_tames_newtons_method() {
    let objective = Separable(|_, x: f64| {
        let root = x.hypot(1.0);
        [root, x / root, root.powi(-3)]
    });
    let problem = SmoothProblem::builder(1, &objective).start([3.0]).build().unwrap();
    let [plain, damped] = [false, true]
        .map(|is_on| pdco::solve(&problem, &settings(|s| s.pdco.backtracking = is_on)).unwrap());
    assert_eq!((plain.status, damped.status), (Status::NumericalFailure, Status::Optimal));
    assert_near(&damped.x, &[0.0], 1e-7);
}
