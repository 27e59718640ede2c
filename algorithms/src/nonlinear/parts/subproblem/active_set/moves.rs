//! What the active-set method does with a step that bounds block.

use karush_core::backend::LinearError;

use super::search::{Position, Search};
use crate::nonlinear::parts::subproblem::displaced;
use crate::nonlinear::parts::subproblem::region::{reach, room};

/// The most faces in one leap.
const MOST_HOPS: usize = 12;
/// The projected search shortens its step by this factor, at most so many times.
const BACKTRACKING: (f64, usize) = (0.25, 12);

impl Search<'_> {
    /// Moves along `step`, and says whether all of it was within the bounds.
    pub(super) fn advance(&mut self, step: &[f64]) -> Result<bool, LinearError> {
        let room = room(&self.at.p, step, self.problem.bounds);
        if room >= 1.0 {
            self.at.p = displaced(&self.at.p, 1.0, step, self.problem.bounds);
            return Ok(true);
        }
        let (mut best, whole) = (self.moved(&self.at, room, step), self.moved(&self.at, 1.0, step));
        let mut least = self.merit(&best.p);
        let meets_more = whole.held != best.held;
        // A projection would break equations, so only soft rows allow a projected search.
        let is_soft = self.problem.softness > 0.0 || self.problem.targets.is_empty();
        let lengths = std::iter::successors(Some(1.0), |length| Some(length * BACKTRACKING.0));
        for length in lengths.take(BACKTRACKING.1).take_while(|&length| is_soft && length > room) {
            let trial = self.moved(&self.at, length, step);
            let merit = self.merit(&trial.p);
            if merit < least {
                (best, least) = (trial, merit);
                break;
            }
        }
        if meets_more && !self.face.has_negative_curvature() && self.is_leap_due() {
            let give = self.face.give;
            let landing = self.leap(whole)?;
            self.face.set_give(give);
            if self.merit(&landing.p) < least {
                (best, self.wait) = (landing, (0, 1));
            } else {
                self.wait = (self.wait.1, 2 * self.wait.1);
            }
        }
        self.at = best;
        Ok(false)
    }

    /// The projection of `length · step`, with every bound that it meets held.
    fn moved(&self, from: &Position, length: f64, step: &[f64]) -> Position {
        let bounds = self.problem.bounds;
        let mut to = Position { p: displaced(&from.p, length, step, bounds), ..from.clone() };
        for (j, limits) in bounds.iter().enumerate() {
            if reach(from.p[j], step[j], limits) <= length {
                (to.p[j], to.held[j]) = (bounds.side(j, -step[j]), true);
            }
        }
        to
    }

    fn is_leap_due(&mut self) -> bool {
        let is_due = self.wait.0 == 0;
        self.wait.0 = self.wait.0.saturating_sub(1);
        is_due
    }

    /// Holds every bound that Newton steps cross, until one crosses none.
    fn leap(&mut self, mut at: Position) -> Result<Position, LinearError> {
        for _ in 0..MOST_HOPS {
            let Some((step, _)) = self.newton(&at)? else { break };
            let next = self.moved(&at, 1.0, &step);
            if next.held == at.held {
                return Ok(next);
            }
            at = next;
        }
        Ok(at)
    }
}
