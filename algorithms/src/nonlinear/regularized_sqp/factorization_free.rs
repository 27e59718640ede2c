//! The factorization-free variant of section 4.1.2. With B = H⁻¹ and b = −∇φ, LSMR minimizes
//! ‖JᵀΔȳ + b‖²_B + δ‖Δȳ‖², and then Δx = B(JᵀΔȳ + b) and Δy = Δȳ − c/δ.

use karush_core::newton::LinearWork;
use karush_core::nonlinear::{EvaluationError, NonlinearError};
use karush_core::settings::Settings;
use karush_core::vector::{add_scaled, dot};

use super::ZETA;
use super::problem::{At, Jacobian, Variant};
use crate::nonlinear::parts::regularization::{InverseBfgs, Products, Step, WeightedLsmr, moved};
use crate::nonlinear::{Program, Run};

/// μ and β₂ of termination test 2, and γ of test 1.
const MU: f64 = 0.2;
const BETA: f64 = 0.5;
const GAMMA: f64 = 1e-4;
/// Test 2 grows lax with the size of J, so a safeguard keeps ‖r‖ within this share of the error.
const FORCING: f64 = 0.1;
/// The first multipliers cut the residual of their normal equations by this factor.
const MULTIPLIER_REDUCTION: f64 = 1e-6;
/// Exact arithmetic needs one iteration for each row. Rounding is allowed this many.
const ITERATIONS_PER_ROW: usize = 10;

pub struct FactorizationFree {
    inverse: InverseBfgs,
    safeguards: bool,
    /// Whether the last pair had no positive curvature.
    was_concave: bool,
}

impl FactorizationFree {
    pub fn new(settings: &Settings) -> Self {
        let safeguards = settings.regularized_sqp.safeguards;
        Self {
            inverse: InverseBfgs::new(settings.quasi_newton_pairs),
            safeguards,
            was_concave: false,
        }
    }
}

impl Variant for FactorizationFree {
    const LEARNS: bool = true;

    fn multipliers(
        &mut self,
        program: &mut Program,
        run: &mut Run,
        at: &At,
    ) -> Result<Vec<f64>, NonlinearError> {
        let identity = InverseBfgs::new(0);
        let mut matrices = Matrices { program, jacobian: &at.slopes.jacobian, inverse: &identity };
        let b: Vec<_> = at.slopes.gradient.iter().map(|g| -g).collect();
        let lsmr = WeightedLsmr::new(&mut matrices, at.y.len(), &b, ZETA)?;
        let goal = MULTIPLIER_REDUCTION * lsmr.residual();
        Ok(matrices.iterate(run, lsmr, |lsmr| lsmr.residual() <= goal)?.y)
    }

    fn step(
        &mut self,
        program: &mut Program,
        run: &mut Run,
        at: &At,
        (rows, delta): (&[f64], f64),
        must_descend: bool,
    ) -> Result<Step<f64>, NonlinearError> {
        let delta = if delta > 0.0 { delta } else { ZETA };
        let mut matrices =
            Matrices { program, jacobian: &at.slopes.jacobian, inverse: &self.inverse };
        let mut b = vec![0.0; at.x.len()];
        matrices.transpose(rows, &mut b)?;
        b.iter_mut().zip(&at.gradient).for_each(|(b, gradient)| *b = -gradient - *b / delta);

        let lsmr = WeightedLsmr::new(&mut matrices, rows.len(), &b, delta)?;
        let b_squared = lsmr.value();
        let goal = MU * delta.powf(BETA).min(1.0) * (delta * b_squared).sqrt();
        let goal = if self.safeguards { goal.min(FORCING * at.error()) } else { goal };
        // Even the solution's value may be only δ/(δ + ‖JBJᵀ‖) of ‖b‖², so γ shrinks with that.
        let descends = |lsmr: &WeightedLsmr| {
            let gamma = GAMMA * delta / (delta + lsmr.gain());
            lsmr.residual().powi(2) / delta + gamma * b_squared <= lsmr.value()
        };
        let is_enough =
            |lsmr: &WeightedLsmr| lsmr.residual() <= goal && (!must_descend || descends(lsmr));
        let lsmr = matrices.iterate(run, lsmr, is_enough)?;

        let mut x = vec![0.0; b.len()];
        matrices.transpose(&lsmr.y, &mut x)?;
        add_scaled(&mut x, 1.0, &b);
        self.inverse.apply(&mut x);
        let y = moved(&lsmr.y, -delta.recip(), rows);
        Ok(Step { x, r: Vec::new(), y, proximal_weight: 0.0, descends: descends(&lsmr) })
    }

    fn learn(&mut self, step: Vec<f64>, change: Vec<f64>) {
        // Each concave pair shrinks B fivefold, so a run of them would bring the steps to a halt.
        let is_concave = dot(&step, &change) <= 0.0;
        let was_concave = std::mem::replace(&mut self.was_concave, is_concave);
        if !(self.safeguards && is_concave && was_concave) {
            self.inverse.learn(step, change);
        }
    }
}

struct Matrices<'a, 'p> {
    program: &'a mut Program<'p>,
    jacobian: &'a Jacobian,
    inverse: &'a InverseBfgs,
}

impl Matrices<'_, '_> {
    /// Advances until the iterate is good enough, or as good as rounding lets it be.
    fn iterate(
        &mut self,
        run: &mut Run,
        mut lsmr: WeightedLsmr,
        is_enough: impl Fn(&WeightedLsmr) -> bool,
    ) -> Result<WeightedLsmr, EvaluationError> {
        let (floor, mut work) = (f64::EPSILON * lsmr.residual(), LinearWork::default());
        while lsmr.residual() > floor
            && !is_enough(&lsmr)
            && work.krylov_iterations < ITERATIONS_PER_ROW * lsmr.y.len()
            && !run.is_interrupted()
        {
            lsmr.advance(self)?;
            work.krylov_iterations += 1;
        }
        work.solves = 1;
        run.account(work);
        Ok(lsmr)
    }
}

impl Products for Matrices<'_, '_> {
    fn jacobian(&mut self, vector: &[f64], product: &mut [f64]) -> Result<(), EvaluationError> {
        self.jacobian.times(self.program, vector, product)
    }

    fn transpose(&mut self, vector: &[f64], product: &mut [f64]) -> Result<(), EvaluationError> {
        self.jacobian.transpose_times(self.program, vector, product)
    }

    fn weigh(&self, vector: &mut [f64]) {
        self.inverse.apply(vector);
    }
}
