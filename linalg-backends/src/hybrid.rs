//! LDLᵀ of an indefinite matrix in a fixed order, with true pivoting held in reserve.

use karush_core::backend::{
    Analysis, Backend, Capabilities, Factorization, Inertia, LinearError, MatrixClass, SystemMatrix,
};
use karush_core::vector::{add_scaled, dot, largest};

use crate::{FaerLdl, PivotingLdl};

/// Below this predicted work, pivoting costs too little to be worth avoiding.
const LEAST_WORK: f64 = 300.0;
/// The most corrections to a solution, and the share of the error that each four must remove.
const MOST_CORRECTIONS: usize = 20;
const LEAST_PROGRESS: f64 = 0.5;
/// A relative residual above this means that the fixed order has failed.
const FAILED: f64 = 1e-9;
/// True pivoting may allow nearly the growth that the fixed order does. A stricter test delays too many pivots.
const THRESHOLD: f64 = 1e-6;
/// After a failure this many matrices go straight to pivoting, and twice as many after the next.
const FIRST_PAUSE: usize = 1;

/// The backend `hybrid-ldl`: the speed of `faer-ldl` on indefinite matrices, where that is safe.
///
/// It factors in a fixed order and takes each pivot's sign as it comes. A pivot so small that its
/// column would swamp the rest is raised, so the factors and their inertia may be those of a matrix
/// within about 1e-7 of the one given. Each solve is then refined against the true matrix, and if
/// that fails, the matrix is factored again by `pivoting-ldl`. Should that show another inertia than
/// was reported, the solve fails as a breakdown, and the next factorization tells the true one.
/// Where pivoting would fill the factors, it is dropped, and a solve returns the best it has.
#[derive(Clone, Debug, Default)]
pub struct HybridLdl {
    fixed: FaerLdl,
    /// Analysed when it is first needed.
    pivoting: Option<PivotingLdl>,
    threads: usize,
    is_small: bool,
    /// Whether pivoting has given up on this pattern, so that the fixed order is all there is.
    is_pivoting_hopeless: bool,
    factors: Factors,
    /// The matrices that still go straight to pivoting, and the length of the next such pause.
    pause: (usize, usize),
    right: Vec<f64>,
    error: Vec<f64>,
    /// Corrections and their products with the matrix, which are kept orthogonal.
    corrections: Vec<(Vec<f64>, Vec<f64>)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Factors {
    #[default]
    Exact,
    /// With the inertia that was reported.
    Perturbed(Option<Inertia>),
    Pivoted,
}

impl HybridLdl {
    fn pivot(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        let mut pivoting = match self.pivoting.take() {
            Some(analysed) => analysed,
            None => {
                let mut fresh = if self.is_small {
                    PivotingLdl::default()
                } else {
                    PivotingLdl::bounded(THRESHOLD)
                };
                fresh.analyse(matrix, self.threads)?;
                fresh
            }
        };
        let outcome = pivoting.factor(matrix);
        self.pivoting = Some(pivoting);
        match outcome {
            Ok(_) => self.factors = Factors::Pivoted,
            Err(LinearError::Breakdown) => self.is_pivoting_hopeless = !self.is_small,
            Err(_) => {}
        }
        outcome
    }

    /// Solves by generalized conjugate residuals on the fixed factors, and says whether that worked.
    fn refine(
        &mut self,
        matrix: &SystemMatrix,
        x: &mut [f64],
        tolerance: f64,
    ) -> Result<bool, LinearError> {
        x.clone_into(&mut self.right);
        x.clone_into(&mut self.error);
        let size = largest(x);
        self.fixed.solve(matrix, x, tolerance)?;
        matrix.operator.multiply_add(-1.0, x, &mut self.error);
        let mut errors = [f64::INFINITY; 5];
        errors[4] = largest(&self.error);
        for count in 0..MOST_CORRECTIONS {
            if errors[4] <= tolerance * size || errors[4] >= LEAST_PROGRESS * errors[0] {
                break;
            }
            self.corrections.resize_with(self.corrections.len().max(count + 1), Default::default);
            let (earlier, rest) = self.corrections.split_at_mut(count);
            let (correction, product) = &mut rest[0];
            correction.clone_from(&self.error);
            self.fixed.solve(matrix, correction, tolerance)?;
            product.clear();
            product.resize(x.len(), 0.0);
            matrix.operator.multiply_add(1.0, correction, product);
            // Raising a pivot may have carried an eigenvalue across zero.
            if dot(product, &self.error) < 0.0 && !self.is_pivoting_hopeless {
                return Ok(false);
            }
            for (earlier_correction, earlier_product) in earlier {
                let overlap = dot(product, earlier_product) / dot(earlier_product, earlier_product);
                add_scaled(correction, -overlap, earlier_correction);
                add_scaled(product, -overlap, earlier_product);
            }
            let share = dot(product, &self.error) / dot(product, product);
            if !share.is_finite() {
                break;
            }
            add_scaled(x, share, correction);
            add_scaled(&mut self.error, -share, product);
            errors.rotate_left(1);
            errors[4] = largest(&self.error);
        }
        Ok(errors[4] <= tolerance.max(FAILED) * size)
    }
}

impl Backend for HybridLdl {
    fn name(&self) -> &str {
        "hybrid-ldl"
    }

    fn summary(&self) -> &str {
        "sparse LDLᵀ of indefinite matrices in a fixed order, pivoting only if that fails"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::direct(MatrixClass::Symmetric).with_true_inertia()
    }

    fn analyse(&mut self, matrix: &SystemMatrix, threads: usize) -> Result<Analysis, LinearError> {
        *self = Self { threads, pause: (0, FIRST_PAUSE), ..Self::default() };
        let analysis = self.fixed.analyse(matrix, threads)?;
        self.is_small = analysis.factor_work < LEAST_WORK;
        Ok(analysis)
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        if self.is_small || (self.pause.0 > 0 && !self.is_pivoting_hopeless) {
            self.pause.0 = self.pause.0.saturating_sub(1);
            let outcome = self.pivot(matrix);
            if !self.is_pivoting_hopeless {
                return outcome;
            }
        }
        match self.fixed.factor_indefinite(matrix) {
            Ok(report) => {
                self.factors = if report.replaced_pivots == 0 {
                    Factors::Exact
                } else {
                    Factors::Perturbed(report.inertia)
                };
                Ok(report)
            }
            Err(LinearError::Breakdown) if !self.is_pivoting_hopeless => self.pivot(matrix),
            Err(other) => Err(other),
        }
    }

    fn solve(
        &mut self,
        matrix: &SystemMatrix,
        vector: &mut [f64],
        tolerance: f64,
    ) -> Result<usize, LinearError> {
        if let Factors::Perturbed(reported) = self.factors {
            if self.refine(matrix, vector, tolerance)? || self.is_pivoting_hopeless {
                return Ok(0);
            }
            self.pause = (self.pause.1 - 1, self.pause.1.saturating_mul(2));
            let negative = |inertia: Option<Inertia>| inertia.map(|inertia| inertia.negative);
            let outcome = self.pivot(matrix);
            if self.is_pivoting_hopeless {
                return Ok(0);
            }
            if negative(outcome?.inertia) != negative(reported) {
                self.pause.0 += 1;
                return Err(LinearError::Breakdown);
            }
            vector.copy_from_slice(&self.right);
        }
        match &mut self.pivoting {
            Some(pivoting) if self.factors == Factors::Pivoted => {
                pivoting.solve(matrix, vector, tolerance)
            }
            _ => self.fixed.solve(matrix, vector, tolerance),
        }
    }
}
