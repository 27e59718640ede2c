//! A sparse active-set method for quadratic programs that need not be convex.

mod face;
mod moves;
mod search;

use karush_core::nonlinear::NonlinearError;
use karush_core::vector::largest;

use super::{Minimizer, Quadratic, QuadraticSolver};
use crate::nonlinear::Run;
use crate::nonlinear::parts::Definiteness;
use face::Face;
use search::Search;

/// The patterns whose analyses are kept. A method alternates between two.
const MOST_PATTERNS: usize = 4;

/// Descends on an augmented Lagrangian within the bounds, from face to face.
///
/// Each face costs a sparse factorization, and many bounds may be met or left at once. Dependent
/// rows are shifted, and updates of the multipliers undo the shift. Where the curvature is not
/// positive, the shifted factors precondition conjugate gradients, which follow it to a bound.
#[derive(Clone, Default)]
pub struct ActiveSet {
    faces: Vec<Face>,
}

impl ActiveSet {
    fn face(&mut self, problem: &Quadratic, run: &mut Run) -> Result<&mut Face, NonlinearError> {
        let place = match self.faces.iter().position(|face| face.has_pattern_of(problem)) {
            Some(place) => place,
            None => {
                self.faces.truncate(MOST_PATTERNS - 1);
                self.faces.insert(0, Face::new(problem, run)?);
                0
            }
        };

        Ok(&mut self.faces[place])
    }
}

impl QuadraticSolver for ActiveSet {
    fn reset(&mut self) {
        self.faces.clear();
    }

    fn solve(
        &mut self,
        problem: &Quadratic,
        step: &[f64],
        multipliers: &[f64],
        run: &mut Run,
    ) -> Result<Minimizer, NonlinearError> {
        let face = self.face(problem, run)?;
        face.begin(problem, largest(&problem.reduced_gradient(step, multipliers)));
        let minimizer = Search::new(problem, face, step, multipliers).minimize(run);
        run.account(face.system.take_work());
        Ok(minimizer?)
    }

    fn is_convex(&mut self, problem: &Quadratic, run: &mut Run) -> Result<bool, NonlinearError> {
        let face = self.face(problem, run)?;
        face.begin(problem, 0.0);
        let found = face.definiteness(problem);
        run.account(face.system.take_work());
        Ok(found? == Definiteness::Positive)
    }
}
