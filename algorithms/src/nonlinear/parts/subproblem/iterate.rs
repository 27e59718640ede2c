//! A point with everything that a quadratic model of it needs.

use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use karush_core::operator::columns;
use karush_core::vector::{largest, norm};
use sprs::CsMat;

use crate::nonlinear::parts::Merit;
use crate::nonlinear::{DIVERGED, Ending, Program, Run, Sample, Slopes, Smooth};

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
        let Sample { x, objective, rows } = &self.sample;
        let mut terms: Vec<_> = rows.iter().map(|row| row.abs()).collect();
        for ((rows, entries), x) in columns(&self.slopes.jacobian).zip(x) {
            rows.iter().zip(entries).for_each(|(&i, entry)| terms[i] += (entry * x).abs());
        }
        let sum = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| (a * b).abs()).sum::<f64>();
        let size = objective.abs().max(1.0) + sum(&self.slopes.gradient, x) + sum(&self.y, &terms);
        Merit { violation: ROUNDING * norm(&terms), objective: ROUNDING * size }
    }

    /// The reason to stop, if the point has run away.
    pub(crate) fn divergence(&self) -> Option<Ending> {
        let reason = "the iterates diverge: the problem may be unbounded";
        let has_diverged = largest(&self.sample.x) > DIVERGED;
        has_diverged.then(|| Ending::Stalled(reason.into()))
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
