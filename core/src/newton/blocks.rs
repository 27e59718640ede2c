//! The unreduced Newton system.

use sprs::CsMat;

use crate::backend::LinearError;
use crate::operator::Operator;

/// One finite bound on a variable: a row of E, with a single entry.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
pub struct Bound {
    /// The column of the entry.
    pub variable: usize,
    /// Its value: +1 for a lower bound, −1 for an upper one.
    pub sign: f64,
}

/// A value for each block row or block column of the Newton system.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Parts<T> {
    /// For the variables: Δx, or the dual residual.
    pub x: T,
    /// For the rows of A: Δy, or the primal residual.
    pub y: T,
    /// For the bounds: Δz, or the complementarity residual.
    pub z: T,
}

impl<T> Parts<T> {
    /// Applies a function to each part.
    pub fn map<U>(self, mut function: impl FnMut(T) -> U) -> Parts<U> {
        Parts { x: function(self.x), y: function(self.y), z: function(self.z) }
    }

    /// The parts in order.
    pub fn into_array(self) -> [T; 3] {
        [self.x, self.y, self.z]
    }
}

impl Parts<usize> {
    /// The sum of the three sizes.
    pub fn total(self) -> usize {
        self.x + self.y + self.z
    }

    /// Cuts a vector into parts of these sizes.
    pub fn split(self, vector: &[f64]) -> Parts<&[f64]> {
        let (x, rest) = vector.split_at(self.x);
        let (y, z) = rest.split_at(self.y);
        Parts { x, y, z }
    }

    /// Cuts a vector into parts of these sizes, for writing.
    pub fn split_mut(self, vector: &mut [f64]) -> Parts<&mut [f64]> {
        let (x, rest) = vector.split_at_mut(self.x);
        let (y, z) = rest.split_at_mut(self.y);
        Parts { x, y, z }
    }
}

impl Parts<&mut [f64]> {
    /// Lends the parts for a shorter time.
    pub fn reborrow(&mut self) -> Parts<&mut [f64]> {
        Parts { x: self.x, y: self.y, z: self.z }
    }

    /// Lends the parts for reading.
    pub fn view(&self) -> Parts<&[f64]> {
        Parts { x: self.x, y: self.y, z: self.z }
    }
}

/// The Newton system of `min f(x)` subject to `Ax = b` and `Ex − s = h`, `s ≥ 0`:
///
/// ```text
/// ⎡ −(H + R)   Aᵀ   Eᵀ ⎤ ⎡Δx⎤   ⎡ residual.x ⎤
/// ⎢     A      D    0  ⎥ ⎢Δy⎥ = ⎢ residual.y ⎥
/// ⎣    ZE      0    S  ⎦ ⎣Δz⎦   ⎣ residual.z ⎦
/// ```
///
/// R, D, S and Z are diagonal. A variable has up to two bounds, and a free one has none. An
/// inequality row is an equation with a bounded variable of its own. In a nonlinear program H and
/// A are the Hessian of the Lagrangian and the Jacobian, whose values change at every iterate.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Blocks<'a> {
    /// H, symmetric and n × n.
    pub hessian: &'a dyn Operator,
    /// A, m × n.
    pub jacobian: &'a dyn Operator,
    /// The p rows of E.
    pub bounds: &'a [Bound],
    /// The diagonal of S, positive.
    pub slacks: &'a [f64],
    /// The diagonal of Z, positive.
    pub multipliers: &'a [f64],
    /// The diagonal of R: the primal regularization, or an inertia correction.
    pub primal_shift: &'a [f64],
    /// The diagonal of D: the dual regularization, or the inverse of a penalty.
    pub dual_shift: &'a [f64],
}

impl<'a> Blocks<'a> {
    /// The system with these matrices, these `(slacks, multipliers)` and these `(primal, dual)`
    /// shifts.
    ///
    /// # Panics
    /// If the sizes disagree.
    pub fn new(
        hessian: &'a dyn Operator,
        jacobian: &'a dyn Operator,
        bounds: &'a [Bound],
        (slacks, multipliers): (&'a [f64], &'a [f64]),
        (primal_shift, dual_shift): (&'a [f64], &'a [f64]),
    ) -> Self {
        let (n, m, p) = (primal_shift.len(), dual_shift.len(), bounds.len());
        assert_eq!((hessian.shape(), jacobian.shape()), ((n, n), (m, n)));
        assert_eq!((slacks.len(), multipliers.len()), (p, p));
        Self { hessian, jacobian, bounds, slacks, multipliers, primal_shift, dual_shift }
    }

    /// The numbers n of variables, m of rows and p of bounds.
    pub fn sizes(&self) -> Parts<usize> {
        Parts { x: self.primal_shift.len(), y: self.dual_shift.len(), z: self.bounds.len() }
    }

    /// The upper triangle of H, and A, both by columns.
    pub fn entries(&self) -> Result<(&'a CsMat<f64>, &'a CsMat<f64>), LinearError> {
        self.hessian.entries().zip(self.jacobian.entries()).ok_or(LinearError::NoEntries)
    }

    /// Each bound with its slack and multiplier.
    pub fn pairs(&self) -> impl ExactSizeIterator<Item = (Bound, f64, f64)> + use<'a> {
        let values = self.slacks.iter().zip(self.multipliers);
        self.bounds.iter().zip(values).map(|(&bound, (&s, &z))| (bound, s, z))
    }

    /// Overwrites `diagonal` with R + Θ, where Θ = EᵀS⁻¹ZE is what eliminating Δz adds to H.
    pub fn eliminated_diagonal(&self, diagonal: &mut [f64]) {
        diagonal.copy_from_slice(self.primal_shift);
        for (bound, s, z) in self.pairs() {
            diagonal[bound.variable] += z / s;
        }
    }

    /// Overwrites `reduced` with the first residual as eliminating Δz leaves it: r_x − EᵀS⁻¹r_z.
    pub fn eliminate_bounds(&self, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        reduced.copy_from_slice(residual.x);
        for ((bound, s, _), r) in self.pairs().zip(residual.z) {
            reduced[bound.variable] -= bound.sign * r / s;
        }
    }

    /// Completes a step that has its Δx, with Δz = S⁻¹(r_z − ZEΔx).
    pub fn recover_bounds(&self, residual: Parts<&[f64]>, step: Parts<&mut [f64]>) {
        for (((bound, s, z), r), step_z) in self.pairs().zip(residual.z).zip(step.z) {
            *step_z = (r - z * bound.sign * step.x[bound.variable]) / s;
        }
    }

    /// Adds `factor` times the product of `[−H Aᵀ; A 0]` and `(x, y)` to `(sum_x, sum_y)`.
    pub fn couple(
        &self,
        factor: f64,
        (x, y): (&[f64], &[f64]),
        sum_x: &mut [f64],
        sum_y: &mut [f64],
    ) {
        self.hessian.multiply_add(-factor, x, sum_x);
        self.jacobian.transpose_multiply_add(factor, y, sum_x);
        self.jacobian.multiply_add(factor, x, sum_y);
    }

    /// Overwrites `product` with the whole unreduced matrix times `step`.
    pub fn multiply(&self, step: Parts<&[f64]>, product: Parts<&mut [f64]>) {
        for ((product, shift), x) in product.x.iter_mut().zip(self.primal_shift).zip(step.x) {
            *product = -shift * x;
        }
        for ((product, shift), y) in product.y.iter_mut().zip(self.dual_shift).zip(step.y) {
            *product = shift * y;
        }
        self.couple(1.0, (step.x, step.y), product.x, product.y);
        for (((bound, s, z), step_z), product_z) in self.pairs().zip(step.z).zip(product.z) {
            product.x[bound.variable] += bound.sign * step_z;
            *product_z = z * bound.sign * step.x[bound.variable] + s * step_z;
        }
    }
}
