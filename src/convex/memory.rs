//! What a solver carries from one solve to the next. None of it affects an answer.

use karush_core::newton::NewtonSolver;
use karush_core::problem::{QuadraticProgram, Sense};
use karush_formulations::general::GeneralProblem;
use sprs::CsMat;

use super::screening::require_convex;
use crate::Error;

#[derive(Default)]
pub struct Memory {
    /// The last objective found convex: its Q, its sense, and which variables were fixed.
    convex: Option<(CsMat<f64>, Sense, Vec<bool>)>,
    /// A solver, the problem whose pattern it has analysed, and the threads it was given.
    analysed: Option<(NewtonSolver, GeneralProblem, usize)>,
}

impl Memory {
    pub fn require_convex(
        &mut self,
        problem: &QuadraticProgram,
        threads: usize,
    ) -> Result<(), Error> {
        if problem.quadratic().nnz() == 0 {
            return Ok(());
        }
        let fixed = problem.bounds().iter().map(|(lower, upper)| lower == upper).collect();
        let (quadratic, sense) = (problem.quadratic(), problem.sense());
        let known =
            self.convex.as_ref().map(|(quadratic, sense, fixed)| (quadratic, *sense, fixed));
        if known != Some((quadratic, sense, &fixed)) {
            require_convex(problem, threads)?;
            self.convex = Some((quadratic.clone(), sense, fixed));
        }
        Ok(())
    }

    /// The kept solver, if it is the pair with these names, and has analysed this pattern.
    pub fn recall(
        &mut self,
        wanted: (&str, &str),
        data: &GeneralProblem,
        threads: usize,
    ) -> Option<NewtonSolver> {
        let (solver, analysed, kept_threads) = self.analysed.take()?;
        let is_same = (solver.formulation().name(), solver.backend().name()) == wanted
            && kept_threads == threads
            && data.has_pattern_of(&analysed);
        is_same.then_some(solver)
    }

    pub fn keep(&mut self, solver: NewtonSolver, data: GeneralProblem, threads: usize) {
        self.analysed = Some((solver, data, threads));
    }
}
