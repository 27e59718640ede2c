//! The penalty function f + τ‖c‖₂, as a problem for a proximal solver.

use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use karush_core::operator::transpose_times;
use karush_core::vector::{add_scaled, dot, norm};

use crate::nonlinear::parts::rounding::row_terms;
use crate::nonlinear::proximal::{Composite, NormProx};
use crate::nonlinear::{Program, Run, Sample, Slopes};

/// The violation is stationary if a move as large as x gains this share of it. The checker allows
/// twice as much.
const STATIONARY: f64 = 5e-4;

pub struct Penalized<'a, 'b> {
    pub program: &'a mut Program<'b>,
    pub sample: Sample,
    /// The model τ‖c + Js‖ about the sample.
    pub term: NormProx,
    slopes: Slopes,
    trial: (Sample, Slopes),
}

impl<'a, 'b> Penalized<'a, 'b> {
    /// The function at the program's start.
    pub fn new(program: &'a mut Program<'b>, run: &mut Run) -> Result<Self, NonlinearError> {
        let (settings, x) = (run.settings(), program.start());
        let solver = run.newton_solver(Curvature::Convex)?;
        if settings.scaling {
            program.scale(&x)?;
        }
        let sample = Sample::new(program, x)?;
        let slopes = Slopes::new(program, &sample.x)?;
        let mut term = NormProx::new(solver, &slopes.jacobian, &sample.rows, settings.threads)?;
        term.weight = settings.exact_penalty.first_penalty;
        Ok(Self { program, trial: (sample.clone(), slopes.clone()), sample, term, slopes })
    }

    /// f + τ‖c‖.
    pub fn value(&self) -> f64 {
        self.sample.objective + self.term.weight * norm(&self.sample.rows)
    }

    /// The least-squares multipliers.
    pub fn multipliers(&mut self) -> Result<Vec<f64>, NonlinearError> {
        Ok(self.term.least_squares_multipliers(&self.slopes.gradient)?)
    }

    /// The larger of ‖∇f − Jᵀy‖ and ‖c‖, in the user's units.
    pub fn residual(&self, y: &[f64]) -> f64 {
        let mut dual = vec![0.0; self.sample.x.len()];
        self.slopes.lagrangian_gradient(y, &mut dual);
        let rows = self.sample.rows.iter().zip(self.program.row_scales());
        let primal: Vec<_> = rows.map(|(value, scale)| value / scale).collect();
        norm(&primal).max(norm(&dual) / self.program.objective_scale())
    }

    /// Whether c is not zero, and no move reduces ‖c‖ to first order.
    pub fn is_stuck(&self) -> bool {
        let Sample { x, rows, .. } = &self.sample;
        let slope = transpose_times(&self.slopes.jacobian, rows);
        let gain: f64 = slope.iter().zip(x).map(|(slope, x)| slope.abs() * x.abs().max(1.0)).sum();
        gain < STATIONARY * dot(rows, rows)
    }
}

impl Composite for Penalized<'_, '_> {
    type Term = NormProx;

    fn model(&mut self) -> (&[f64], &mut NormProx) {
        (&self.slopes.gradient, &mut self.term)
    }

    /// A row that holds is still a sum of terms as large as |J||x|, and τ magnifies their rounding.
    fn magnitude(&self) -> f64 {
        let terms = row_terms(&self.sample, &self.slopes);
        self.sample.objective.abs() + self.term.weight * norm(&terms)
    }

    fn try_step(&mut self, step: &[f64]) -> Option<f64> {
        let (here, there) = (&self.sample, &mut self.trial.0);
        there.x.copy_from_slice(&here.x);
        add_scaled(&mut there.x, 1.0, step);
        if there.x == here.x {
            return None;
        }
        there.evaluate(self.program).ok()?;
        let relief = norm(&here.rows) - norm(&there.rows);
        Some(here.objective - there.objective + self.term.weight * relief)
    }

    fn accept(&mut self) -> bool {
        let (sample, slopes) = &mut self.trial;
        if slopes.evaluate(self.program, &sample.x).is_err() {
            return false;
        }
        self.term.shift(&slopes.jacobian, &sample.rows);
        std::mem::swap(&mut self.sample, sample);
        std::mem::swap(&mut self.slopes, slopes);
        true
    }
}
