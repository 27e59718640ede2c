//! The Newton system of a nonlinear program: factored with its inertia, and solved with refinement.

use karush_core::backend::LinearError;
use karush_core::newton::{Blocks, Bound, LinearWork, NewtonSolver, Parts, Refiner};
use karush_core::operator::{Sparse, Symmetric};
use karush_core::vector::largest;
use sprs::CsMat;

/// Refinement aims at an error of this share of the residual.
const AIM: f64 = 1e-10;
/// The error of a step is judged against at most this many times the residual.
const LARGEST_GAIN: f64 = 1e6;
/// Least-squares multipliers beyond this come from nearly dependent rows, and are dropped.
const LARGEST_ESTIMATE: f64 = 1e3;
/// A step with a larger relative error than this shows that the matrix is as good as singular.
pub const INACCURATE: f64 = 1e-5;

/// The matrices of [`Blocks`] at one iterate. Without bounds, the last three are empty.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs, reason = "the fields are those of Blocks")]
pub struct Linearization<'a> {
    pub hessian: &'a CsMat<f64>,
    pub jacobian: &'a CsMat<f64>,
    pub bounds: &'a [Bound],
    pub slacks: &'a [f64],
    pub multipliers: &'a [f64],
}

impl<'a> Linearization<'a> {
    /// The system `[−H Jᵀ; J 0]` of a problem without bounds.
    pub fn unbounded(hessian: &'a CsMat<f64>, jacobian: &'a CsMat<f64>) -> Self {
        Self { hessian, jacobian, bounds: &[], slacks: &[], multipliers: &[] }
    }

    fn with_blocks<T>(self, shifts: (&[f64], &[f64]), call: impl FnOnce(&Blocks) -> T) -> T {
        let (hessian, jacobian) = (Symmetric(self.hessian), Sparse(self.jacobian));
        call(&Blocks::new(
            &hessian,
            &jacobian,
            self.bounds,
            (self.slacks, self.multipliers),
            shifts,
        ))
    }
}

/// What a factorization shows of H + R + Θ on the null space of the Jacobian.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Definiteness {
    /// It is positive definite, or the backend trusts that it is.
    Positive,
    /// It has a negative eigenvalue.
    Indefinite,
    /// The whole matrix is singular, which dependent rows can also cause.
    Singular,
}

/// The system of [`Blocks`], with shifts of its own.
#[derive(Clone)]
pub struct KktSystem {
    /// The diagonal R, to be set before [`factor`](Self::factor).
    pub primal_shift: Vec<f64>,
    /// The diagonal D, likewise.
    pub dual_shift: Vec<f64>,
    solver: NewtonSolver,
    refiner: Refiner,
    sizes: Parts<usize>,
    may_be_positive: bool,
}

impl KktSystem {
    /// Analyses the pattern. Both shifts start at zero.
    pub fn new(
        mut solver: NewtonSolver,
        pattern: Linearization,
        threads: usize,
    ) -> Result<Self, LinearError> {
        let (m, n) = pattern.jacobian.shape();
        let sizes = Parts { x: n, y: m, z: pattern.bounds.len() };
        let (mut primal_shift, mut dual_shift) = (vec![1.0; n], vec![1.0; m]);
        // A formulation may factor H + R while it analyses, so that must be definite here.
        let mut zeros = pattern.hessian.clone();
        zeros.data_mut().fill(0.0);
        Linearization { hessian: &zeros, ..pattern }
            .with_blocks((&primal_shift, &dual_shift), |blocks| solver.analyse(blocks, threads))?;
        primal_shift.fill(0.0);
        dual_shift.fill(0.0);
        Ok(Self {
            primal_shift,
            dual_shift,
            solver,
            refiner: Refiner::new(sizes),
            sizes,
            may_be_positive: false,
        })
    }

    /// The sizes of the parts of a residual or a step.
    pub fn sizes(&self) -> Parts<usize> {
        self.sizes
    }

    /// The work done since it was last taken.
    pub fn take_work(&mut self) -> LinearWork {
        self.solver.take_work()
    }

    /// Factors the matrix with the present shifts.
    pub fn factor(&mut self, at: Linearization) -> Result<Definiteness, LinearError> {
        let shifts = (&self.primal_shift[..], &self.dual_shift[..]);
        self.may_be_positive = false;
        let found = match at.with_blocks(shifts, |blocks| self.solver.factor(blocks)) {
            Err(LinearError::Breakdown) => return Ok(Definiteness::Singular),
            other => other?.inertia,
        };
        let expected = self.solver.expected_inertia();
        let found = found.unwrap_or(expected);
        self.may_be_positive = found.negative == expected.negative;
        Ok(match found {
            inertia if inertia == expected => Definiteness::Positive,
            // In exact arithmetic rows of full rank give that many positive eigenvalues at least.
            inertia if inertia.positive > expected.positive => Definiteness::Indefinite,
            _ => Definiteness::Singular,
        })
    }

    /// Whether the last factors exist, and miss the inertia of a minimum only by zero pivots in
    /// the rows, if at all.
    pub fn may_be_positive(&self) -> bool {
        self.may_be_positive
    }

    /// Overwrites `step` with the solution for `residual`, and returns its relative error, which is
    /// large if the matrix last factored is nearly singular.
    pub fn solve(
        &mut self,
        at: Linearization,
        residual: &[f64],
        step: &mut [f64],
    ) -> Result<f64, LinearError> {
        let size = largest(residual);
        if size == 0.0 {
            step.fill(0.0);
            return Ok(0.0);
        }
        let (sizes, aim) = (self.sizes, AIM * size);
        let (residual, allowed) = (sizes.split(residual), Parts { x: aim, y: aim, z: aim });
        let outcome = at.with_blocks((&self.primal_shift, &self.dual_shift), |blocks| {
            self.solver.solve(blocks, residual, sizes.split_mut(step), AIM)?;
            let step = sizes.split_mut(step);
            self.refiner.refine(&mut self.solver, (blocks, blocks), residual, step, allowed)
        });
        match outcome {
            Ok((_, excess)) => Ok(excess * aim / (size + largest(step).min(LARGEST_GAIN * size))),
            Err(LinearError::Breakdown) => Ok(f64::INFINITY),
            Err(other) => Err(other),
        }
    }

    /// The y that minimizes ‖`residual` − Jᵀy‖² + `dual_shift` · ‖y‖², unless the rows are nearly
    /// dependent. The Hessian must be zero. This replaces the shifts and the factors.
    pub(crate) fn least_squares_multipliers(
        &mut self,
        at: Linearization,
        residual: &[f64],
        dual_shift: f64,
    ) -> Result<Option<Vec<f64>>, LinearError> {
        let sizes = self.sizes;
        let (mut right, mut step) = (vec![0.0; sizes.total()], vec![0.0; sizes.total()]);
        right[..sizes.x].copy_from_slice(residual);
        let (ones, negligible) = (vec![1.0; sizes.z], vec![f64::EPSILON; sizes.z]);
        let at = Linearization { slacks: &ones, multipliers: &negligible, ..at };
        self.primal_shift.fill(1.0);
        self.dual_shift.fill(dual_shift);
        let is_solved = self.factor(at)? == Definiteness::Positive
            && self.solve(at, &right, &mut step)? <= INACCURATE;
        let y = sizes.split(&step).y;
        Ok((is_solved && largest(y) <= LARGEST_ESTIMATE).then(|| y.to_vec()))
    }
}
