//! What a solver carries from one solve to the next. None of it affects an answer.

use karush_core::newton::NewtonSolver;
use karush_core::problem::{QuadraticProgram, Sense};
use karush_formulations::general::GeneralProblem;
use sprs::CsMat;

use super::screening::require_convex;
use crate::{Error, Settings};

#[derive(Default)]
pub struct Memory {
    /// The last objective found convex: its Q, its sense, and which variables were fixed.
    convex: Option<(CsMat<f64>, Sense, Vec<bool>)>,
    /// The warning that it earned.
    convexity_warning: Option<String>,
    /// A solver, the problem whose pattern it has analysed, and the threads and memory it was given.
    analysed: Option<(NewtonSolver, GeneralProblem, (usize, f64))>,
}

impl Memory {
    pub fn require_convex(
        &mut self,
        problem: &QuadraticProgram,
        settings: &Settings,
    ) -> Result<Option<String>, Error> {
        if problem.quadratic().nnz() == 0 {
            return Ok(None);
        }
        let fixed = problem.bounds().iter().map(|(lower, upper)| lower == upper).collect();
        let (quadratic, sense) = (problem.quadratic(), problem.sense());
        let known =
            self.convex.as_ref().map(|(quadratic, sense, fixed)| (quadratic, *sense, fixed));
        if known != Some((quadratic, sense, &fixed)) {
            self.convexity_warning = require_convex(problem, settings)?;
            self.convex = Some((quadratic.clone(), sense, fixed));
        }
        Ok(self.convexity_warning.clone())
    }

    /// The kept solver, if it is the pair with these names, and has analysed this pattern.
    pub fn recall(
        &mut self,
        wanted: (&str, &str),
        data: &GeneralProblem,
        settings: &Settings,
    ) -> Option<NewtonSolver> {
        let (solver, analysed, given) = self.analysed.take()?;
        let is_same = (solver.formulation().name(), solver.backend().name()) == wanted
            && given == (settings.threads, settings.max_factor_gb)
            && data.has_pattern_of(&analysed);
        is_same.then_some(solver)
    }

    pub fn keep(&mut self, solver: NewtonSolver, data: GeneralProblem, settings: &Settings) {
        self.analysed = Some((solver, data, (settings.threads, settings.max_factor_gb)));
    }
}
