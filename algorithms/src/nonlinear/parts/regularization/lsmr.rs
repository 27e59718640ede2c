//! LSMR (Fong and Saunders, 2011) in the inner product of a positive definite matrix.

use karush_core::nonlinear::EvaluationError;
use karush_core::vector::{add_scaled, dot, norm, recur, rotation};

/// The matrices J and B of a [`WeightedLsmr`].
pub trait Products {
    /// Overwrites `product` with J times `vector`.
    fn jacobian(&mut self, vector: &[f64], product: &mut [f64]) -> Result<(), EvaluationError>;

    /// Overwrites `product` with Jᵀ times `vector`.
    fn transpose(&mut self, vector: &[f64], product: &mut [f64]) -> Result<(), EvaluationError>;

    /// Overwrites `vector` with B times it.
    fn weigh(&self, vector: &mut [f64]);
}

/// Minimizes ‖Jᵀy + b‖²_B + δ‖y‖² one iteration at a time, so that the caller can apply its own
/// test. The [`residual`](Self::residual) never rises.
#[derive(Clone, Debug)]
pub struct WeightedLsmr {
    /// The iterate.
    pub y: Vec<f64>,
    damping: f64,
    basis: Bidiagonalization,
    h: Vec<f64>,
    h_bar: Vec<f64>,
    alpha_bar: f64,
    zeta_bar: f64,
    /// The last rotation (c̄, s̄), and the last product ρρ̄.
    last: (f64, f64, f64),
    value: Value,
    gain: f64,
}

impl WeightedLsmr {
    /// Starts from y = 0, for a J with this many rows.
    pub fn new(
        matrices: &mut dyn Products,
        rows: usize,
        b: &[f64],
        delta: f64,
    ) -> Result<Self, EvaluationError> {
        let (u, v) = (b.iter().map(|b| -b).collect(), vec![0.0; rows]);
        let spare = (vec![0.0; b.len()], v.clone());
        let mut basis = Bidiagonalization { u, v, alpha: 0.0, beta: 0.0, spare };
        basis.normalize(matrices)?;
        let Bidiagonalization { alpha, beta, .. } = basis;
        Ok(Self {
            y: vec![0.0; rows],
            damping: delta.sqrt(),
            h: basis.v.clone(),
            h_bar: vec![0.0; rows],
            basis,
            alpha_bar: alpha,
            zeta_bar: alpha * beta,
            last: (1.0, 0.0, 1.0),
            value: Value { beta_two_dots: beta, rho_dot: 1.0, ..Value::default() },
            gain: alpha * alpha,
        })
    }

    /// ‖JB(Jᵀy + b) + δy‖, the residual of the normal equations.
    pub fn residual(&self) -> f64 {
        self.zeta_bar.abs()
    }

    /// The function that is minimized, at the iterate.
    pub fn value(&self) -> f64 {
        let Value { damped, beta_dot, tau_dot, beta_two_dots, .. } = self.value;
        damped + (beta_dot - tau_dot).powi(2) + beta_two_dots.powi(2)
    }

    /// An estimate of ‖JBJᵀ‖.
    pub fn gain(&self) -> f64 {
        self.gain
    }

    /// Takes one iteration, with one product of each kind. The residual must not be zero.
    pub fn advance(&mut self, matrices: &mut dyn Products) -> Result<(), EvaluationError> {
        self.basis.advance(matrices)?;
        let Bidiagonalization { alpha, beta, .. } = self.basis;
        self.gain = self.gain.max(alpha * alpha + beta * beta);

        let (c_hat, s_hat, alpha_hat) = rotation(self.alpha_bar, self.damping);
        let (c, s, rho) = rotation(alpha_hat, beta);
        let (theta, theta_bar) = (s * alpha, self.last.1 * rho);
        let (c_bar, s_bar, rho_bar) = rotation(self.last.0 * rho, theta);
        let zeta = c_bar * self.zeta_bar;
        (self.alpha_bar, self.zeta_bar) = (c * alpha, -s_bar * self.zeta_bar);

        recur(&mut self.h_bar, -theta_bar * rho / self.last.2, &self.h);
        add_scaled(&mut self.y, zeta / (rho * rho_bar), &self.h_bar);
        recur(&mut self.h, -theta / rho, &self.basis.v);
        self.last = (c_bar, s_bar, rho * rho_bar);
        self.value.advance([(c_hat, s_hat), (c, s)], theta_bar, rho_bar, zeta);
        Ok(())
    }
}

/// Golub and Kahan's process βu = Jᵀv − αu, αv = JBu − βv, with uᵀBu = vᵀv = 1.
#[derive(Clone, Debug)]
struct Bidiagonalization {
    u: Vec<f64>,
    v: Vec<f64>,
    alpha: f64,
    beta: f64,
    spare: (Vec<f64>, Vec<f64>),
}

impl Bidiagonalization {
    fn advance(&mut self, matrices: &mut dyn Products) -> Result<(), EvaluationError> {
        matrices.transpose(&self.v, &mut self.spare.0)?;
        recur(&mut self.u, -self.alpha, &self.spare.0);
        self.normalize(matrices)
    }

    /// Scales a new u, and finds its v.
    fn normalize(&mut self, matrices: &mut dyn Products) -> Result<(), EvaluationError> {
        let (weighed, product) = &mut self.spare;
        weighed.copy_from_slice(&self.u);
        matrices.weigh(weighed);
        self.beta = dot(&self.u, weighed).max(0.0).sqrt();
        divide(&mut self.u, self.beta);
        divide(weighed, self.beta);
        matrices.jacobian(weighed, product)?;
        recur(&mut self.v, -self.beta, product);
        self.alpha = norm(&self.v);
        divide(&mut self.v, self.alpha);
        Ok(())
    }
}

/// The minimized function from scalars alone, by a third QR factorization.
#[derive(Clone, Copy, Debug, Default)]
struct Value {
    damped: f64,
    beta_two_dots: f64,
    beta_dot: f64,
    rho_dot: f64,
    tau_dot: f64,
    tau_tilde: f64,
    theta_tilde: f64,
    zeta: f64,
}

impl Value {
    fn advance(&mut self, rotations: [(f64, f64); 2], theta_bar: f64, rho_bar: f64, zeta: f64) {
        let [(c_hat, s_hat), (c, s)] = rotations;
        let (c_tilde, s_tilde, rho_tilde) = rotation(self.rho_dot, theta_bar);
        let tau_tilde = (self.zeta - self.theta_tilde * self.tau_tilde) / rho_tilde;
        let (theta_tilde, rho_dot) = (s_tilde * rho_bar, c_tilde * rho_bar);
        *self = Self {
            damped: self.damped + (s_hat * self.beta_two_dots).powi(2),
            beta_two_dots: -s * c_hat * self.beta_two_dots,
            beta_dot: c_tilde * c * c_hat * self.beta_two_dots - s_tilde * self.beta_dot,
            rho_dot,
            tau_dot: (zeta - theta_tilde * tau_tilde) / rho_dot,
            tau_tilde,
            theta_tilde,
            zeta,
        };
    }
}

fn divide(vector: &mut [f64], length: f64) {
    let factor = if length > 0.0 { length.recip() } else { 0.0 };
    vector.iter_mut().for_each(|entry| *entry *= factor);
}
