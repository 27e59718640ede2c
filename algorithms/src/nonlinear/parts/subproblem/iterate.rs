//! A point with everything that a quadratic model of it needs.

use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use sprs::CsMat;

use crate::nonlinear::parts::Merit;
use crate::nonlinear::parts::rounding::term_sizes;
use crate::nonlinear::{Program, Run, Sample, Slopes, Smooth};

/// The share of a function's terms that rounding may leave in its value.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A point with its row multipliers and derivatives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iterate {
    /// The point, and the functions' values.
    pub sample: Sample,
    /// The multipliers of the Lagrangian f − yᵀc.
    pub y: Vec<f64>,
    /// The first derivatives.
    pub slopes: Slopes,
    /// The upper triangle of the Lagrangian's Hessian, as it was last updated.
    pub hessian: CsMat<f64>,
}

impl Iterate {
    /// Evaluates at `x`, except for the Hessian.
    pub fn new(problem: &mut dyn Smooth, x: Vec<f64>, y: Vec<f64>) -> Result<Self, NonlinearError> {
        let sample = Sample::new(problem, x)?;
        let slopes = Slopes::new(problem, &sample.x)?;
        Ok(Self { sample, y, slopes, hessian: problem.hessian_pattern()? })
    }

    /// The start of a program, whose inequalities get slacks.
    pub fn with_slacks(program: &mut Program) -> Result<Self, NonlinearError> {
        let mut x = program.start();
        program.add_slacks(|_| true);
        program.match_slacks(&mut x)?;
        super::project(&mut x, program.bounds());
        let y = program.start_multipliers().0;
        Self::new(program, x, y)
    }

    /// Moves to a point, unless the first derivatives do not exist there. Says whether it has.
    pub fn move_to(&mut self, problem: &mut dyn Smooth, sample: Sample) -> bool {
        if sample.x != self.sample.x {
            let mut slopes = self.slopes.clone();
            if slopes.evaluate(problem, &sample.x).is_err() {
                return false;
            }
            (self.sample, self.slopes) = (sample, slopes);
        }
        true
    }

    /// Evaluates the Hessian. Where it does not exist, the last one stays.
    pub fn update_hessian(&mut self, problem: &mut dyn Smooth) {
        _ = problem.hessian(&self.sample.x, 1.0, &self.y, &mut self.hessian);
    }

    /// The rounding errors to expect in ‖c‖ and in the Lagrangian. Smaller changes mean nothing.
    pub fn noise(&self) -> Merit {
        let terms = term_sizes(&self.sample, &self.slopes, &self.y);
        Merit { violation: ROUNDING * terms.violation, objective: ROUNDING * terms.objective }
    }
}

/// Scales a program if the settings ask for that, for a method that needs second derivatives.
pub fn prepare(program: &mut Program, run: &mut Run) -> Result<(), NonlinearError> {
    if !run.settings().exact_hessian {
        run.warn("this method has no limited-memory Hessian, so exact_hessian = false is ignored");
    }
    // An unsuitable formulation or backend is refused before the first iterate.
    run.newton_solver(Curvature::Indefinite)?;
    if run.settings().scaling {
        program.scale(&program.start())?;
    }
    Ok(())
}
