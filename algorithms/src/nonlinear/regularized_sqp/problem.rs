//! A program as the outer and inner loops see it, with the parameters of section 6.

use karush_core::nonlinear::{EvaluationError, Form, NonlinearError};
use karush_core::operator::{Operator, Sparse};
use karush_core::vector::add_scaled;
use sprs::CsMat;

use crate::nonlinear::parts::regularization::{Iterate, Lagrangian, Step, Target, Values, moved};
use crate::nonlinear::{Program, Progress, Run, Sample, Smooth};

const FIRST_DELTA: f64 = 0.1;
/// Each δ is at most this share, and this power, of the last.
const DELTA_SHARE: f64 = 0.9;
const DELTA_POWER: f64 = 1.1;

pub type At = Iterate<f64, Derivatives>;

/// ‖F(w)‖, the length of (∇ₓL, c).
pub fn optimality(at: &At) -> f64 {
    at.dual_error().hypot(at.primal_error())
}

/// A way to solve the Newton system.
pub trait Variant {
    /// Whether it wants the pairs of [`learn`](Self::learn).
    const LEARNS: bool;

    /// The y that minimizes ‖Jᵀy − ∇f‖² + ζ‖y‖².
    fn multipliers(
        &mut self,
        program: &mut Program,
        run: &mut Run,
        at: &At,
    ) -> Result<Vec<f64>, NonlinearError>;

    /// The step of [`Lagrangian::step`]. δ is zero for the trial step.
    fn step(
        &mut self,
        program: &mut Program,
        run: &mut Run,
        at: &At,
        rows_and_delta: (&[f64], f64),
        must_descend: bool,
    ) -> Result<Step<f64>, NonlinearError>;

    /// Takes in a step, and the change in ∇ₓL along it.
    fn learn(&mut self, _step: Vec<f64>, _change: Vec<f64>) {}
}

/// ∇f and J at a point.
pub struct Derivatives {
    pub gradient: Vec<f64>,
    pub jacobian: Jacobian,
}

pub enum Jacobian {
    Entries(CsMat<f64>),
    /// The program is asked for products at this point.
    ProductsAt(Vec<f64>),
}

impl Jacobian {
    pub fn times(
        &self,
        program: &mut Program,
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        product.fill(0.0);
        match self {
            Self::Entries(matrix) => Sparse(matrix).multiply_add(1.0, vector, product),
            Self::ProductsAt(x) => program.jacobian_product(x, vector, product)?,
        }
        Ok(())
    }

    pub fn transpose_times(
        &self,
        program: &mut Program,
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), EvaluationError> {
        product.fill(0.0);
        match self {
            Self::Entries(matrix) => Sparse(matrix).transpose_multiply_add(1.0, vector, product),
            Self::ProductsAt(x) => program.jacobian_transpose_product(x, vector, product)?,
        }
        Ok(())
    }
}

pub struct Problem<'a, 'p, 'r, 'd, V> {
    pub program: &'a mut Program<'p>,
    pub run: &'a mut Run<'r, 'd>,
    pub variant: V,
    /// The Jacobian's pattern, unless the program gives only products.
    pattern: Option<CsMat<f64>>,
}

impl<'a, 'p, 'r, 'd, V> Problem<'a, 'p, 'r, 'd, V> {
    pub fn new(
        program: &'a mut Program<'p>,
        run: &'a mut Run<'r, 'd>,
        variant: V,
    ) -> Result<Self, NonlinearError> {
        let has_entries = program.jacobian_form() == Form::Entries;
        let pattern = has_entries.then(|| program.jacobian_pattern()).transpose()?;
        Ok(Self { program, run, variant, pattern })
    }

    pub fn least_delta(&self) -> f64 {
        let tolerance = self.run.tolerances().absolute.max(self.run.tolerances().relative);
        self.run.settings().regularized_sqp.least_delta.min(tolerance.max(f64::EPSILON))
    }
}

impl<V: Variant> Lagrangian<f64> for Problem<'_, '_, '_, '_, V> {
    type Slopes = Derivatives;

    fn values(&mut self, x: &[f64]) -> Result<Values<f64>, EvaluationError> {
        let Sample { objective, rows, .. } = Sample::new(self.program, x.to_vec())?;
        Ok(Values { objective, residuals: Vec::new(), rows })
    }

    fn slopes(&mut self, x: &[f64]) -> Result<Derivatives, EvaluationError> {
        let mut gradient = vec![0.0; x.len()];
        self.program.gradient(x, &mut gradient)?;
        let Some(mut matrix) = self.pattern.clone() else {
            return Ok(Derivatives { gradient, jacobian: Jacobian::ProductsAt(x.to_vec()) });
        };
        self.program.jacobian(x, &mut matrix)?;
        Ok(Derivatives { gradient, jacobian: Jacobian::Entries(matrix) })
    }

    fn objective_gradient(&self, slopes: &Derivatives, _: &[f64]) -> Vec<f64> {
        slopes.gradient.clone()
    }

    fn pull(&mut self, slopes: &Derivatives, weights: &[f64]) -> Result<Vec<f64>, EvaluationError> {
        let mut pull = vec![0.0; slopes.gradient.len()];
        slopes.jacobian.transpose_times(self.program, weights, &mut pull)?;
        Ok(pull)
    }

    fn target(&mut self, at: &At, last_delta: Option<f64>) -> Target {
        let ceiling =
            last_delta.map_or(FIRST_DELTA, |last| (DELTA_SHARE * last).min(last.powf(DELTA_POWER)));
        let delta = optimality(at).min(ceiling).max(self.least_delta());
        Target { delta, slack: self.run.settings().regularized_sqp.slack * delta }
    }

    fn step(
        &mut self,
        at: &At,
        rows: &[f64],
        delta: f64,
        must_descend: bool,
    ) -> Result<Step<f64>, NonlinearError> {
        self.variant.step(self.program, self.run, at, (rows, delta), must_descend)
    }

    fn learn(&mut self, from: &At, to: &At) -> Result<(), EvaluationError> {
        if V::LEARNS {
            let mut change = moved(&to.gradient, -1.0, &from.slopes.gradient);
            add_scaled(&mut change, 1.0, &self.pull(&from.slopes, &to.y)?);
            self.variant.learn(moved(&to.x, -1.0, &from.x), change);
        }
        Ok(())
    }

    fn continues(&mut self, at: &At, progress: Progress) -> bool {
        self.run.continues(self.program, &at.x, &at.y, progress)
    }
}
