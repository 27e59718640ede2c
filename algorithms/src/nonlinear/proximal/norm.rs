//! The proximal operator of τ‖c + Js‖₂: section 5 of Diouane, Gollier and Orban (2024).
//!
//! The minimizer of ½uᵀQu − wᵀu + Δ‖Au + b‖ solves
//!
//! ```text
//! ⎡ −Q   Aᵀ ⎤ ⎡u⎤   ⎡ −w ⎤
//! ⎣  A   αI ⎦ ⎣y⎦ = ⎣ −b ⎦
//! ```
//!
//! either with α = 0 and ‖y‖ ≤ Δ, or with the α > 0 at which ‖y‖ = Δ.

use karush_core::backend::LinearError;
use karush_core::newton::{LinearWork, NewtonSolver};
use karush_core::operator::Operator;
use karush_core::vector::{add_scaled, dot, largest, norm};
use sprs::CsMat;

use super::saddle::{Factors, LowRank, Saddle};
use super::{QuadraticProx, ShiftedProx, Spectrum};

/// The relative error in ‖y‖ = Δ at which α is a root.
const ROOT: f64 = 1e-11;
/// Below this relative error, only rounding keeps Newton's method from reducing it.
const NEAR_ROOT: f64 = 1e-3;
/// Even then, ‖y‖ may exceed Δ by no more than this share.
const SPILL: f64 = 1e-7;
const MOST_NEWTON_STEPS: usize = 100;
/// θ: what α is multiplied by when Newton's method would make it negative.
const RETREAT: f64 = 0.8;
/// The most corrections that take the floor on α back out of a solution.
const MOST_CORRECTIONS: usize = 10;

/// The term ψ(s) = τ‖c + Js‖₂, for a sparse J of any shape and rank.
#[derive(Clone)]
pub struct NormProx {
    /// τ, which is positive.
    pub weight: f64,
    saddle: Saddle,
    rows: Vec<f64>,
    multipliers: Vec<f64>,
    alpha: f64,
}

impl NormProx {
    /// The term with J stored by columns, c = `rows` and τ = 1. The solver need only suit convex
    /// problems.
    ///
    /// # Panics
    /// If J and c differ in their numbers of rows.
    pub fn new(
        solver: NewtonSolver,
        jacobian: &CsMat<f64>,
        rows: &[f64],
        threads: usize,
    ) -> Result<Self, LinearError> {
        assert_eq!(jacobian.rows(), rows.len());
        let (saddle, multipliers) =
            (Saddle::new(solver, jacobian, threads)?, vec![0.0; rows.len()]);
        Ok(Self { weight: 1.0, saddle, rows: rows.to_vec(), multipliers, alpha: 0.0 })
    }

    /// Moves to another point, where J has the same pattern.
    pub fn shift(&mut self, jacobian: &CsMat<f64>, rows: &[f64]) {
        self.saddle.set_values(jacobian.data());
        self.rows.copy_from_slice(rows);
    }

    /// The multipliers y of the last proximal step s. They have ‖y‖ ≤ τ, and Jᵀy is the gradient of
    /// the smooth part at s.
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }

    /// The α ≥ 0 with c + Js = −αy at the last proximal step. It is zero unless ‖y‖ = τ.
    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// θ = ‖c‖ − ‖c + Js‖, where s minimizes ½‖s‖² + ‖c + Js‖. It is zero just where ‖c‖ is
    /// stationary, whether or not c vanishes.
    pub fn feasibility_measure(&mut self) -> Result<f64, LinearError> {
        let n = self.saddle.matrix().shape().1;
        let right = self.right_side(&vec![0.0; n], 1.0);
        let (solution, _) = minimize(&mut self.saddle, &[], &right, 1.0)?;
        Ok(self.relief(&solution[..n]).max(0.0))
    }

    /// A y that minimizes ‖g − Jᵀy‖.
    pub fn least_squares_multipliers(&mut self, gradient: &[f64]) -> Result<Vec<f64>, LinearError> {
        let right = [gradient, &vec![0.0; self.rows.len()]].concat();
        let (mut solution, _) = minimize(&mut self.saddle, &[], &right, f64::INFINITY)?;
        Ok(solution.split_off(gradient.len()))
    }

    /// The linear algebra done since it was last taken.
    pub fn take_work(&mut self) -> LinearWork {
        self.saddle.take_work()
    }

    /// Minimizes gᵀs + sᵀQs/2ν + ψ(s), which is the problem above with w = −νg and Δ = ντ.
    fn step(
        &mut self,
        (gradient, length): (&[f64], f64),
        terms: LowRank,
        step: &mut [f64],
    ) -> Result<f64, LinearError> {
        let right = self.right_side(gradient, length);
        let (solution, alpha) = minimize(&mut self.saddle, terms, &right, length * self.weight)?;
        let (u, y) = solution.split_at(step.len());
        step.copy_from_slice(u);
        self.multipliers.iter_mut().zip(y).for_each(|(multiplier, y)| *multiplier = y / length);
        self.alpha = alpha * length;
        Ok(self.weight * self.relief(step))
    }

    fn right_side(&self, gradient: &[f64], length: f64) -> Vec<f64> {
        gradient.iter().map(|g| length * g).chain(self.rows.iter().map(|c| -c)).collect()
    }

    /// ‖c‖ − ‖c + Js‖, from the difference of their squares, which does not cancel.
    fn relief(&self, step: &[f64]) -> f64 {
        let mut change = vec![0.0; self.rows.len()];
        self.saddle.matrix().multiply_add(1.0, step, &mut change);
        let mut after = self.rows.clone();
        add_scaled(&mut after, 1.0, &change);
        let sum = norm(&self.rows) + norm(&after);
        if sum == 0.0 { 0.0 } else { -(dot(&change, &self.rows) + dot(&change, &after)) / sum }
    }
}

impl ShiftedProx for NormProx {
    fn prox(
        &mut self,
        gradient: &[f64],
        length: f64,
        step: &mut [f64],
    ) -> Result<f64, LinearError> {
        self.step((gradient, length), &[], step)
    }
}

impl QuadraticProx for NormProx {
    fn quadratic_prox(
        &mut self,
        gradient: &[f64],
        hessian: &Spectrum,
        sigma: f64,
        step: &mut [f64],
    ) -> Result<f64, LinearError> {
        let length = (hessian.scale() + sigma).recip();
        let terms = hessian.terms().iter().map(|(weight, vector)| (length * weight, &vector[..]));
        self.step((gradient, length), &terms.collect::<Vec<_>>(), step)
    }
}

/// The solution (u, y) and its α, from the lowest floor on α that the backend copes with.
fn minimize(
    saddle: &mut Saddle,
    terms: LowRank,
    right: &[f64],
    radius: f64,
) -> Result<(Vec<f64>, f64), LinearError> {
    loop {
        match solve_secular(saddle, terms, right, radius) {
            Err(LinearError::Breakdown) if saddle.raise_floor() => {}
            outcome => return outcome,
        }
    }
}

/// Algorithm 2: Newton's method on 1/‖y(α)‖ − 1/Δ, from α = 0.
///
/// The floor makes the range test: what no step can remove of b is divided by it, so that y(0) is
/// then far longer than Δ.
fn solve_secular(
    saddle: &mut Saddle,
    terms: LowRank,
    right: &[f64],
    radius: f64,
) -> Result<(Vec<f64>, f64), LinearError> {
    let (n, size) = (saddle.matrix().shape().1, saddle.size());
    let (mut alpha, mut last_error, mut steps) = (0.0, f64::INFINITY, 0);
    loop {
        let mut factors = saddle.factor(alpha, terms)?;
        let solution = factors.solve(right)?;
        if !largest(&solution).is_finite() {
            return Err(LinearError::Breakdown);
        }
        let (y, length) = (&solution[n..], norm(&solution[n..]));
        if alpha == 0.0 && length <= radius {
            return Ok((remove_floor(&mut factors, right, solution, (n, size), radius)?, 0.0));
        }
        let error = (length / radius - 1.0).abs();
        let has_stalled =
            (last_error..NEAR_ROOT).contains(&error) && length <= (1.0 + SPILL) * radius;
        if error <= ROOT || has_stalled || steps == MOST_NEWTON_STEPS {
            return Ok((solution, alpha));
        }
        // ‖p‖² = yᵀ(AQ⁻¹Aᵀ + αI)⁻¹y, by (63).
        let p_square = dot(y, &factors.solve(&[&vec![0.0; n], y].concat())?[n..]);
        let next = alpha + length * length / p_square * (length - radius) / radius;
        if !(p_square > 0.0 && next.is_finite()) {
            return Err(LinearError::Breakdown);
        }
        alpha = if next > 0.0 { next } else { RETREAT * alpha };
        (last_error, steps) = (error, steps + 1);
    }
}

/// Riley's iteration, which tends to a solution for α = 0 even if the rows are dependent. A has
/// `n` columns and the norm `size`.
fn remove_floor(
    factors: &mut Factors,
    right: &[f64],
    mut solution: Vec<f64>,
    (n, size): (usize, f64),
    radius: f64,
) -> Result<Vec<f64>, LinearError> {
    let mut residual = factors.residual(right, &solution);
    for _ in 0..MOST_CORRECTIONS {
        let (miss, reach) = (norm(&residual[n..]), norm(&solution[..n]));
        if miss <= f64::EPSILON * size * (reach + f64::EPSILON * norm(&right[..n])) {
            break;
        }
        let mut better = factors.solve(&residual)?;
        add_scaled(&mut better, 1.0, &solution);
        residual = factors.residual(right, &better);
        let has_helped = norm(&residual[n..]) < miss && norm(&better[n..]) <= radius;
        if has_helped {
            solution = better;
        }
        if !has_helped || norm(&residual[n..]) > miss / 2.0 {
            break;
        }
    }
    Ok(solution)
}
