//! The seams between a nonsmooth term, a problem that has one, and its solver.

use karush_core::backend::LinearError;

use super::Spectrum;

/// A model ψ(s) of a nonsmooth term at x + s, which is exact at s = 0.
///
/// It need not be convex. To keep steps within a region, such as a box, let it be infinite outside.
pub trait ShiftedProx {
    /// Overwrites `step` with a minimizer of gᵀs + ‖s‖²/2ν + ψ(s), where ν is `length`, and returns
    /// ψ(0) − ψ(s).
    fn prox(&mut self, gradient: &[f64], length: f64, step: &mut [f64])
    -> Result<f64, LinearError>;
}

/// A term that can also be minimized together with a quadratic.
pub trait QuadraticProx: ShiftedProx {
    /// Overwrites `step` with a minimizer of gᵀs + ½sᵀ(B + σI)s + ψ(s), and returns ψ(0) − ψ(s).
    /// B + σI is positive definite.
    fn quadratic_prox(
        &mut self,
        gradient: &[f64],
        hessian: &Spectrum,
        sigma: f64,
        step: &mut [f64],
    ) -> Result<f64, LinearError>;
}

/// The problem of minimizing f + h, with the point x that a solver has reached.
pub trait Composite {
    /// The model of h.
    type Term: ShiftedProx;

    /// ∇f(x), and the model of h about x.
    fn model(&mut self) -> (&[f64], &mut Self::Term);

    /// The size of the terms that make up f + h at x, from which its rounding error follows.
    fn magnitude(&self) -> f64;

    /// How much lower f + h is at x + `step` than at x, or none if that point is of no use.
    fn try_step(&mut self, step: &[f64]) -> Option<f64>;

    /// Moves x to the point last tried. If there are no derivatives there, stays and returns false.
    fn accept(&mut self) -> bool;
}

/// What became of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trial {
    /// The point has moved.
    Accepted,
    /// It has not, and the next step will be shorter.
    Rejected,
    /// It has not, and a shorter step is of no use.
    Stalled,
}

/// A method that regularizes its steps by ½σ‖s‖², and adapts σ to their success.
pub trait ProximalSolver<P: Composite> {
    /// Starts again from this σ, and keeps σ above `floor` from here on.
    fn restart(&mut self, sigma: f64, floor: f64);

    /// Finds the Cauchy step at the problem's point, and returns the stationarity measure √(ξ/ν).
    /// Here ν is the step's length parameter, and ξ the decrease that it makes in gᵀs + ψ(s).
    fn measure(&mut self, problem: &mut P) -> Result<f64, LinearError>;

    /// Tries one step. Each call must follow one of [`measure`](Self::measure).
    fn advance(&mut self, problem: &mut P) -> Result<Trial, LinearError>;

    /// Tries at most `most_steps` steps to bring the measure within `tolerance`, and returns it.
    fn minimize(
        &mut self,
        problem: &mut P,
        tolerance: f64,
        most_steps: usize,
    ) -> Result<f64, LinearError> {
        for _ in 0..most_steps {
            let measure = self.measure(problem)?;
            if measure <= tolerance || self.advance(problem)? == Trial::Stalled {
                return Ok(measure);
            }
        }
        self.measure(problem)
    }
}
