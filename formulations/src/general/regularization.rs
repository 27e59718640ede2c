//! Chooses the shifts ρ and δ that make the Newton system quasi-definite.
//!
//! Only the matrix is shifted, never the residuals. That is a proximal step centred on the
//! iterate, so it changes the path and not the answer. A step then has two kinds of error: the
//! *bias* ρΔx and δΔy, which falls with the shifts, and rounding, which grows as they fall. Each
//! step is measured, and the shifts move against whichever kind did harm.

use karush_core::interior::PrimalDual;

/// The range of the shifts, in an equilibrated problem.
const INITIAL: f64 = 1e-9;
const LEAST: f64 = 1e-15;
const GREATEST: f64 = 1e-3;
/// The factor by which a shift moves.
const CHANGE: f64 = 10.0;

// Errors below are multiples of the error that the step could afford.

/// A shift falls when its bias reaches this.
const NOTICEABLE_BIAS: f64 = 0.3;
/// An error this many times the bias must be rounding.
const ROUNDING_PER_BIAS: f64 = 3.0;
/// A refined step that is still this wrong is worth a new factorization.
const USELESS: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Regularization {
    /// The shifts in the present factors, and those for the next.
    pub shifts: PrimalDual,
    next: PrimalDual,
}

impl Regularization {
    pub fn new() -> Self {
        Self { shifts: PrimalDual::both(INITIAL), next: PrimalDual::both(INITIAL) }
    }

    /// The shifts for a new factorization.
    pub fn advance(&mut self) -> PrimalDual {
        self.shifts = self.next;
        self.shifts
    }

    /// Raises both shifts after a breakdown. Returns false if they can rise no further.
    pub fn escalate(&mut self) -> bool {
        self.next = self.shifts.map(|shift| (shift * CHANGE * CHANGE).min(GREATEST));
        self.next != self.shifts
    }

    /// Learns from a step's bias, and its whole error before and after refinement. Returns whether
    /// to factor again at once.
    pub fn learn(&mut self, bias: PrimalDual, before: f64, after: f64) -> bool {
        let is_rounding = before >= ROUNDING_PER_BIAS * bias.greatest() && before > 1.0;
        // Rounding depends on the product ρδ, so the shift with less bias is the one to raise.
        let adjust = |shift: f64, own: f64, other: f64| match is_rounding {
            true if after > 1.0 && own <= other => (shift * CHANGE).min(GREATEST),
            false if own > NOTICEABLE_BIAS && own >= other => (shift / CHANGE).max(LEAST),
            _ => shift,
        };
        let adjusted = PrimalDual {
            primal: adjust(self.shifts.primal, bias.primal, bias.dual),
            dual: adjust(self.shifts.dual, bias.dual, bias.primal),
        };
        if adjusted != self.shifts {
            self.next = adjusted;
        }
        is_rounding && after > USELESS && adjusted != self.shifts
    }
}
