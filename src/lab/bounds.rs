//! The bounds on the eigenvalues of K2.5, from section 4.1 of Ghannad, Orban and Saunders (2020).
//!
//! The paper has x ≥ 0 and scalar shifts. Here x is the product of a variable's slacks and z is x
//! times its entry of Θ, which covers general bounds. Eigenvalues rise with the diagonal, so where a
//! shift varies each bound takes its less favourable end.

use karush_linalg_backends::spectral::{Precision, singular_values, symmetric_eigenvalues};
use sprs::CsMat;

use super::NewtonSystem;
use super::system::dense;
use crate::seams::Blocks;

/// The formulation that the theorems are about.
const FORMULATION: &str = "k2.5";

/// The least and the greatest eigenvalue of each sign, or bounds on them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Extremes {
    /// Those of the negative eigenvalues, if there are any.
    pub negative: Option<(f64, f64)>,
    /// Those of the positive eigenvalues, if there are any.
    pub positive: Option<(f64, f64)>,
}

impl Extremes {
    /// The extremes among these eigenvalues.
    pub fn of(eigenvalues: &[f64]) -> Self {
        let of_sign = |sign: f64| range(eigenvalues.iter().copied().filter(|x| sign * x > 0.0));
        Self { negative: of_sign(-1.0), positive: of_sign(1.0) }
    }
}

impl NewtonSystem {
    /// The intervals of Theorem 1, which hold at any interior point of a convex problem. There are
    /// none for other formulations than `k2.5`. The work is dense, so this is for small systems.
    pub fn bounds(&self) -> Option<Extremes> {
        let theory = self.theory.as_ref()?;
        theory.intervals(&(0..theory.x.len()).collect::<Vec<_>>(), |j| theory.z[j])
    }

    /// The intervals of Theorem 2, which hold in the limit under strict complementarity, taking
    /// this iterate for the limit. A variable counts as active when its z exceeds its x.
    ///
    /// The negative interval is widened to hold the eigenvalue −z of each active variable. The
    /// singular values are those of the inactive columns of A: with all of A, as the paper has it,
    /// the lower bound on the positive eigenvalues can fail.
    pub fn limit_bounds(&self) -> Option<Extremes> {
        let theory @ Theory { x, z, .. } = self.theory.as_ref()?;
        let (active, inactive): (Vec<_>, Vec<_>) = (0..x.len()).partition(|&j| z[j] > x[j]);
        let others = theory.intervals(&inactive, |_| 0.0)?;
        let ends = others.negative.into_iter().flat_map(<[f64; 2]>::from);
        Some(Extremes { negative: range(active.iter().map(|&j| -z[j]).chain(ends)), ..others })
    }
}

/// The quantities in the theorems.
#[derive(Clone, Debug)]
pub(super) struct Theory {
    hessian: CsMat<f64>,
    jacobian: CsMat<f64>,
    x: Vec<f64>,
    z: Vec<f64>,
    /// δ1² for each variable.
    primal_shift: Vec<f64>,
    /// The range of δ2², unless there are no rows.
    dual_shift: Option<(f64, f64)>,
}

impl Theory {
    pub fn new(
        formulation: &str,
        blocks: &Blocks,
        hessian: CsMat<f64>,
        jacobian: CsMat<f64>,
    ) -> Option<Self> {
        (formulation == FORMULATION).then(|| {
            let (mut x, mut z) = (vec![1.0; blocks.sizes().x], vec![0.0; blocks.sizes().x]);
            for (bound, slack, multiplier) in blocks.pairs() {
                let j = bound.variable;
                (x[j], z[j]) = (x[j] * slack, z[j] * slack + x[j] * multiplier);
            }
            let dual_shift = range(blocks.dual_shift.iter().copied());
            Self { hessian, jacobian, x, z, primal_shift: blocks.primal_shift.into(), dual_shift }
        })
    }

    /// Theorem 1 for the system in these variables alone.
    fn intervals(&self, kept: &[usize], z: impl Fn(usize) -> f64) -> Option<Extremes> {
        if kept.is_empty() {
            return Some(Extremes { negative: None, positive: self.dual_shift });
        }
        let over = |value: &dyn Fn(usize) -> f64| range(kept.iter().map(|&j| value(j)));
        let ((x_min, x_max), (z_min, z_max)) = (over(&|j| self.x[j])?, over(&z)?);
        let (shift_min, shift_max) = over(&|j| self.primal_shift[j])?;
        let (lambda_min, lambda_max) = self.curvatures(kept)?;
        let (sigma_min, sigma_max) = self.singular_values(kept)?;

        let curvature = (lambda_min + shift_min) * x_min;
        let (eta_min, eta_max) = (curvature + z_min, (lambda_max + shift_max) * x_max + z_max);
        let (weakest, strongest) = (sigma_min.powi(2) * x_min, sigma_max.powi(2) * x_max);
        let inner = curvature.max(over(&|j| self.primal_shift[j] * self.x[j] + z(j))?.0);
        let outer = -eta_max - repulsion(eta_max, self.dual_shift.unwrap_or_default().0, strongest);
        let positive = self.dual_shift.map(|(least, most)| {
            (least + repulsion(eta_max, least, weakest), most + repulsion(eta_min, most, strongest))
        });
        Some(Extremes { negative: Some((outer, -inner)), positive })
    }

    /// The extreme eigenvalues of H, unless it is indefinite.
    fn curvatures(&self, kept: &[usize]) -> Option<(f64, f64)> {
        if self.hessian.nnz() == 0 {
            return Some((0.0, 0.0));
        }
        let hessian = dense(&self.hessian, true).select_columns(kept).select_rows(kept);
        let (least, most) = range(symmetric_eigenvalues(&hessian, Precision::Double)?)?;
        let noise = rounding(kept.len(), most);
        (least >= -noise).then_some(((least - noise).max(0.0), most))
    }

    /// The extreme singular values of A. The least is zero unless A has full row rank.
    fn singular_values(&self, kept: &[usize]) -> Option<(f64, f64)> {
        let jacobian = dense(&self.jacobian, false).select_columns(kept);
        let values = singular_values(&jacobian, Precision::Double)?;
        let (least, most) = range(values).unwrap_or_default();
        let least = if jacobian.nrows() > kept.len() { 0.0 } else { least };
        Some(((least - rounding(kept.len(), most)).max(0.0), most))
    }
}

/// How far the eigenvalues of `[−η √t; √t δ2²]` lie beyond −η and δ2², without cancellation.
fn repulsion(eta: f64, dual_shift: f64, t: f64) -> f64 {
    let gap = eta + dual_shift;
    if t == 0.0 { 0.0 } else { 2.0 * t / (gap + gap.hypot(2.0 * t.sqrt())) }
}

/// The error in a computed eigenvalue or singular value, by which a lower bound must give way.
fn rounding(order: usize, norm: f64) -> f64 {
    order as f64 * f64::EPSILON * norm.abs()
}

fn range(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    values.into_iter().map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
