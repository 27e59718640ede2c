//! The quadratic model (1.9) in the variables T^½s, where the trust region is a ball. B is never
//! formed: a solve with B + σT is one with the primal-dual matrix K(σ) of (2.5).

use karush_core::backend::LinearError;
use karush_core::operator::{Operator, Sparse};
use karush_core::vector::add_scaled;
use sprs::CsMat;

use super::constraints::Constraints;
use super::merit::{Iterate, Merit};
use crate::nonlinear::parts::curvature::ShiftedModel;
use crate::nonlinear::parts::{Definiteness, INACCURATE, KktSystem, Linearization};

pub struct Model<'a> {
    system: &'a mut KktSystem,
    hessian: &'a CsMat<f64>,
    constraints: &'a Constraints,
    at: &'a Iterate,
    weights: Vec<f64>,
    /// The right-hand side of (2.5): ∇f − Jᵀy, and then W(π − y).
    residual: Vec<f64>,
    gradient: Vec<f64>,
    shift: f64,
    /// The distances to the bounds, scaled so that S/Z is their part of D(σ).
    slacks: Vec<f64>,
}

impl<'a> Model<'a> {
    /// The model at an iterate, where the gradient of the Lagrangian is `stationarity`.
    pub fn new(
        system: &'a mut KktSystem,
        (hessian, constraints): (&'a CsMat<f64>, &'a Constraints),
        (at, stationarity): (&'a Iterate, &[f64]),
        merit: Merit,
    ) -> Self {
        let weights = merit.weights(constraints, at);
        let mut gap = merit.primal_multipliers(constraints, &at.c);
        add_scaled(&mut gap, -1.0, &at.y);
        let (mut residual, mut gradient) = (stationarity.to_vec(), stationarity.to_vec());
        constraints.add_pull(-2.0, &gap, &mut gradient);
        residual.extend(gap.iter().zip(&weights).map(|(gap, w)| w * gap));
        gradient.extend(gap.iter().zip(&weights).map(|(gap, w)| -w.sqrt() * gap));
        let slacks = Vec::new();
        Self { system, hessian, constraints, at, weights, residual, gradient, shift: 0.0, slacks }
    }

    /// The step (Δx, Δy) that a vector of the model's variables stands for.
    pub fn unscaled(&self, mut step: Vec<f64>) -> Vec<f64> {
        let duals = step[self.hessian.cols()..].iter_mut();
        duals.zip(&self.weights).for_each(|(entry, w)| *entry /= w.sqrt());
        step
    }

    /// What must be added to a step to cancel the error of the linearized constraints, given the
    /// point that `tried` led to.
    pub fn correction(&mut self, tried: &[f64], found: &Iterate) -> Result<Vec<f64>, LinearError> {
        let (n, m) = (self.hessian.cols(), self.constraints.side_count());
        let mut right = vec![0.0; tried.len()];
        (0..m).for_each(|i| right[n + i] = self.at.c[i] - found.c[i]);
        Sparse(&self.constraints.jacobian).multiply_add(1.0, &tried[..n], &mut right[n..n + m]);
        let (correction, _) = self.solve_primal_dual(right)?;
        Ok(self.unscaled(correction))
    }

    /// Solves (2.5), and returns the solution in the model's variables with its relative error.
    fn solve_primal_dual(&mut self, mut right: Vec<f64>) -> Result<(Vec<f64>, f64), LinearError> {
        let (n, m) = (self.hessian.cols(), self.constraints.side_count());
        right[n + m..].iter_mut().zip(&self.at.y[m..]).for_each(|(entry, z)| *entry *= z);
        let mut solution = vec![0.0; right.len()];
        let matrices = linearization(self.hessian, self.constraints, &self.slacks, self.at);
        let error = self.system.solve(matrices, &right, &mut solution)?;
        let duals = solution[n..].iter_mut().zip(&self.weights);
        duals.for_each(|(entry, w)| *entry *= w.sqrt() / (1.0 + 2.0 * self.shift));
        Ok((solution, error))
    }
}

pub fn linearization<'a>(
    hessian: &'a CsMat<f64>,
    constraints: &'a Constraints,
    slacks: &'a [f64],
    at: &'a Iterate,
) -> Linearization<'a> {
    let (jacobian, bounds) = (&constraints.jacobian, &constraints.boundary.bounds[..]);
    let multipliers = &at.y[constraints.side_count()..];
    Linearization { hessian, jacobian, bounds, slacks, multipliers }
}

impl ShiftedModel for Model<'_> {
    fn gradient(&self) -> &[f64] {
        &self.gradient
    }

    /// Gershgorin's bound for H, since the rest of B is semidefinite.
    fn eigenvalue_bound(&self) -> f64 {
        let mut edges = vec![0.0; self.hessian.cols()];
        for (&entry, (i, j)) in self.hessian {
            if i == j {
                edges[i] += entry;
            } else {
                edges[i] -= entry.abs();
                edges[j] -= entry.abs();
            }
        }
        edges.into_iter().fold(0.0, f64::min)
    }

    fn factor(&mut self, shift: f64) -> Result<Option<Vec<f64>>, LinearError> {
        let (share, m) = ((1.0 + shift) / (1.0 + 2.0 * shift), self.constraints.side_count());
        self.shift = shift;
        self.slacks = self.at.c[m..].iter().map(|slack| share * slack).collect();
        self.system.primal_shift.fill(shift);
        self.system.dual_shift.iter_mut().zip(&self.weights).for_each(|(d, w)| *d = share * w);
        let matrices = linearization(self.hessian, self.constraints, &self.slacks, self.at);
        if self.system.factor(matrices)? != Definiteness::Positive {
            return Ok(None);
        }
        let (step, error) = self.solve_primal_dual(self.residual.clone())?;
        Ok((error <= INACCURATE).then_some(step))
    }

    fn solve(&mut self, vector: &mut [f64]) -> Result<(), LinearError> {
        let (primal, dual) = vector.split_at(self.hessian.cols());
        let roots = || dual.iter().zip(self.weights.iter().map(|w| w.sqrt()));
        let mut right: Vec<_> = primal.iter().map(|entry| -entry).collect();
        let pull: Vec<_> = roots().map(|(entry, root)| entry / root).collect();
        self.constraints.add_pull(2.0, &pull, &mut right);
        right.extend(roots().map(|(entry, root)| entry * root));
        vector.copy_from_slice(&self.solve_primal_dual(right)?.0);
        Ok(())
    }
}
