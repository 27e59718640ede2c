//! The baseline R2, on the problem itself.

use karush_core::interior::PrimalDual;
use karush_core::nonlinear::NonlinearError;

use super::term::BoxedTerm;
use crate::nonlinear::proximal::{Composite, ProximalSolver, R2, Trial};
use crate::nonlinear::{Ending, Flow, Program, Progress, Run, Smooth};

pub fn r2(program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
    let (parameters, x) = (&run.settings().ripm, program.start());
    let (objective, mut gradient) = (program.objective(&x)?, vec![0.0; x.len()]);
    program.gradient(&x, &mut gradient)?;
    let term = BoxedTerm::new(program, run, &x);
    let mut problem = Plain { program, term, objective, tried: objective, gradient };
    let (mut solver, mut progress) = (R2::default(), Progress::default());
    let tolerance = parameters.stop_abs + parameters.stop_rel * solver.measure(&mut problem)?;
    loop {
        run.forget_passed_optimum();
        let flow = run.observe(problem.program, &problem.term.centre, &[], progress);
        let is_critical = solver.measure(&mut problem)? < tolerance;
        if flow == Flow::Stop || flow == Flow::Optimal && (is_critical || problem.term.is_convex())
        {
            return Ok(Ending::Finished);
        } else if is_critical && !parameters.finish {
            return Ok(Ending::Satisfied);
        }
        match solver.advance(&mut problem)? {
            Trial::Stalled => return Ok(Ending::stalled("no step is short enough to help")),
            trial => progress.step = PrimalDual::both((trial == Trial::Accepted).into()),
        }
    }
}

struct Plain<'a, 'b, 'c> {
    program: &'a mut Program<'b>,
    term: BoxedTerm<'c>,
    /// f at the term's centre, and at its target.
    objective: f64,
    tried: f64,
    gradient: Vec<f64>,
}

impl<'c> Composite for Plain<'_, '_, 'c> {
    type Term = BoxedTerm<'c>;

    fn model(&mut self) -> (&[f64], &mut Self::Term) {
        (&self.gradient, &mut self.term)
    }

    fn magnitude(&self) -> f64 {
        self.objective.abs()
    }

    fn try_step(&mut self, _: &[f64]) -> Option<f64> {
        self.tried = self.program.objective(&self.term.target).ok()?;
        Some(self.objective - self.tried + self.term.relief(&self.term.centre, &self.term.target))
    }

    /// A gradient that fails is not written.
    fn accept(&mut self) -> bool {
        let has_gradient = self.program.gradient(&self.term.target, &mut self.gradient).is_ok();
        if has_gradient {
            self.term.centre.copy_from_slice(&self.term.target);
            self.objective = self.tried;
        }
        has_gradient
    }
}
