//! The Newton system of a quadratic program, with some variables held at their bounds.

use karush_core::backend::LinearError;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use karush_core::operator::{add_row_squares, columns, have_same_pattern};
use karush_core::vector::largest;
use sprs::CsMat;

use crate::nonlinear::Run;
use crate::nonlinear::parts::subproblem::Quadratic;
use crate::nonlinear::parts::{Definiteness, InertiaCorrection, KktSystem, Linearization};

/// The least relative shift that a factorization can tell from rounding.
const FAINT: f64 = 1e-12;
const GROWTH: f64 = 10.0;
/// Rows that gave more than this would hardly hold the step.
const MOST_GIVE: f64 = 1e-6;
/// A step with a larger relative error than this shows that the matrix is as good as singular.
const INACCURATE: f64 = 1e-6;

/// Held variables keep their places as zeros, so that one analysis serves every face.
#[derive(Clone)]
pub struct Face {
    pub system: KktSystem,
    hessian: CsMat<f64>,
    jacobian: CsMat<f64>,
    /// The held variables of the factors, if there are factors.
    held: Option<Vec<bool>>,
    /// The size of the objective's curvature, or of its slope.
    scale: f64,
    /// The units of the rows' shifts: ‖aᵢ‖² over that size.
    pub row_units: Vec<f64>,
    /// The rows' shift in those units. It is zero until a face turns out to be singular.
    pub give: f64,
    /// The relative shift that covers zero curvature, and the one that covers negative curvature.
    floor: f64,
    correction: InertiaCorrection,
}

impl Face {
    pub fn new(problem: &Quadratic, run: &mut Run) -> Result<Self, NonlinearError> {
        let pattern = Linearization::unbounded(problem.hessian, problem.jacobian);
        let solver = run.newton_solver(Curvature::Indefinite)?;
        Ok(Self {
            system: KktSystem::new(solver, pattern, run.settings().threads)?,
            hessian: problem.hessian.clone(),
            jacobian: problem.jacobian.clone(),
            held: None,
            scale: 1.0,
            row_units: Vec::new(),
            give: 0.0,
            floor: 0.0,
            correction: InertiaCorrection::default(),
        })
    }

    pub fn has_pattern_of(&self, problem: &Quadratic) -> bool {
        have_same_pattern(&self.hessian, problem.hessian)
            && have_same_pattern(&self.jacobian, problem.jacobian)
    }

    /// Starts on a problem with new values, from multipliers that pull this hard.
    pub fn begin(&mut self, problem: &Quadratic, pull: f64) {
        // A slope counts as the curvature that would stop a step of length 1, or at the bounds.
        let width = largest(problem.bounds.lower).max(largest(problem.bounds.upper)).min(1.0);
        let curvature = largest(problem.hessian.data()).max(largest(problem.diagonal));
        let size = curvature.max(largest(problem.gradient).max(pull) / width);
        self.scale = if size.is_normal() { size } else { 1.0 };
        self.row_units = vec![0.0; problem.targets.len()];
        add_row_squares(problem.jacobian, &mut self.row_units);
        let unit = |square: f64| if square.is_normal() { square } else { 1.0 } / self.scale;
        self.row_units.iter_mut().for_each(|square| *square = unit(*square));
        (self.give, self.held) = (0.0, None);
    }

    pub fn set_give(&mut self, give: f64) {
        if give != self.give {
            (self.give, self.held) = (give, None);
        }
    }

    /// What the factors add to the Hessian.
    pub fn shift(&self) -> f64 {
        self.scale * (self.floor + self.correction.primal)
    }

    pub fn has_negative_curvature(&self) -> bool {
        self.correction.primal > 0.0
    }

    pub fn is_factored_for(&self, held: &[bool]) -> bool {
        self.held.as_deref() == Some(held)
    }

    /// What the Hessian is like on the null space of the rows, with no variable held.
    pub fn definiteness(&mut self, problem: &Quadratic) -> Result<Definiteness, LinearError> {
        let held = vec![false; problem.gradient.len()];
        self.load(problem, &held);
        match self.factor(problem, &held)? {
            Definiteness::Singular if self.give == 0.0 => {
                self.give = FAINT;
                self.factor(problem, &held)
            }
            found => Ok(found),
        }
    }

    /// Solves for (Δp, Δy), with the least shifts that make the face convex and the step accurate.
    /// If `needs_convexity`, negative curvature is not shifted away, and there is then no step.
    pub fn solve(
        &mut self,
        problem: &Quadratic,
        held: &[bool],
        residual: &[f64],
        needs_convexity: bool,
    ) -> Result<Option<Vec<f64>>, LinearError> {
        let (mut step, mut found) = (vec![0.0; residual.len()], Definiteness::Positive);
        if !self.is_factored_for(held) {
            self.load(problem, held);
            found = self.factor(problem, held)?;
        }
        loop {
            if found == Definiteness::Positive {
                let at = Linearization::unbounded(&self.hessian, &self.jacobian);
                if self.system.solve(at, residual, &mut step)? <= INACCURATE {
                    self.held = Some(held.to_vec());
                    step.iter_mut().zip(held).filter(|e| *e.1).for_each(|(entry, _)| *entry = 0.0);
                    return Ok(Some(step));
                }
            }
            if found == Definiteness::Indefinite && needs_convexity {
                return Ok(None);
            }
            if !self.raise(found) {
                return Err(LinearError::Breakdown);
            }
            found = self.factor(problem, held)?;
        }
    }

    fn raise(&mut self, found: Definiteness) -> bool {
        if found == Definiteness::Indefinite {
            return self.correction.raise(found);
        }
        if self.give == 0.0 && !self.row_units.is_empty() {
            self.give = FAINT;
        } else if self.floor == 0.0 {
            self.floor = FAINT;
        } else {
            (self.floor, self.give) = (GROWTH * self.floor, (GROWTH * self.give).min(MOST_GIVE));
        }
        self.floor < FAINT.powi(-2)
    }

    fn load(&mut self, problem: &Quadratic, held: &[bool]) {
        fn masked(
            target: &mut CsMat<f64>,
            source: &CsMat<f64>,
            is_out: impl Fn(usize, usize) -> bool,
        ) {
            let mut places = target.data_mut().iter_mut();
            for (j, (rows, values)) in columns(source).enumerate() {
                for ((&i, &value), place) in rows.iter().zip(values).zip(&mut places) {
                    *place = if is_out(i, j) { 0.0 } else { value };
                }
            }
        }
        masked(&mut self.hessian, problem.hessian, |i, j| held[i] || held[j]);
        masked(&mut self.jacobian, problem.jacobian, |_, j| held[j]);
        let free_count = held.iter().filter(|&&is_held| !is_held).count();
        if problem.softness == 0.0 && free_count < self.row_units.len() {
            self.give = self.give.max(FAINT);
        }
        self.correction.begin(0.0);
        (self.floor, self.held) = (0.0, None);
    }

    fn factor(&mut self, problem: &Quadratic, held: &[bool]) -> Result<Definiteness, LinearError> {
        let shift = self.shift();
        for (j, entry) in self.system.primal_shift.iter_mut().enumerate() {
            *entry = if held[j] { 1.0 } else { problem.diagonal[j] + shift };
        }
        for (entry, unit) in self.system.dual_shift.iter_mut().zip(&self.row_units) {
            *entry = problem.softness + self.give * unit;
        }
        self.system.factor(Linearization::unbounded(&self.hessian, &self.jacobian))
    }
}
