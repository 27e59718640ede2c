//! The system of a projection, through a formulation and a backend.

use karush_core::backend::LinearError;
use karush_core::newton::{LinearWork, NewtonSolver};
use karush_core::operator;
use karush_core::vector::{entrywise, largest, scaled};
use sprs::CsMat;

use super::Split;
use crate::nonlinear::parts::{Definiteness, KktSystem, Linearization};

/// The shifts of JJᵀ, with rows of unit length, that are tried in turn until one can be solved with.
const SHIFTS: [f64; 6] = [0.0, 1e-14, 1e-12, 1e-10, 1e-8, 1e-5];
/// A solve with a larger relative error than this calls for the next shift.
const ACCURATE: f64 = 1e-9;
/// So do multipliers this many times the rest of the system, which only dependent rows can cause.
const LARGEST_GAIN: f64 = 1e9;

pub struct Factored {
    system: KktSystem,
    /// A Hessian without entries. The identity is the system's primal shift.
    nothing: CsMat<f64>,
    /// The Jacobian with rows of unit length, and the factors that made them so.
    normalized: CsMat<f64>,
    row_scales: Vec<f64>,
    /// The index of the shift in use, once there are factors.
    shift: Option<usize>,
}

impl Factored {
    pub fn new(
        solver: NewtonSolver,
        pattern: &CsMat<f64>,
        threads: usize,
    ) -> Result<Self, LinearError> {
        let n = pattern.cols();
        let nothing = operator::zero(n);
        let mut system =
            KktSystem::new(solver, Linearization::unbounded(&nothing, pattern), threads)?;
        system.primal_shift.fill(1.0);
        Ok(Self { system, nothing, normalized: pattern.clone(), row_scales: vec![], shift: None })
    }

    pub fn take_work(&mut self) -> LinearWork {
        self.system.take_work()
    }

    /// Factors the matrix, unless it is the one last factored.
    pub fn factor(&mut self, jacobian: &CsMat<f64>) -> Result<(), LinearError> {
        let mut squares = vec![0.0; jacobian.rows()];
        operator::add_row_squares(jacobian, &mut squares);
        let scale = |square: f64| if square.is_normal() { square.sqrt().recip() } else { 1.0 };
        self.row_scales = squares.into_iter().map(scale).collect();
        let entries = jacobian.indices().iter().zip(jacobian.data());
        let values: Vec<_> = entries.map(|(&row, value)| value * self.row_scales[row]).collect();
        if self.shift.is_some() && values == self.normalized.data() {
            return Ok(());
        }
        self.normalized.data_mut().copy_from_slice(&values);
        self.factor_from(0)
    }

    fn factor_from(&mut self, first: usize) -> Result<(), LinearError> {
        self.shift = None;
        for (index, &shift) in SHIFTS.iter().enumerate().skip(first) {
            self.system.dual_shift.fill(shift);
            let at = Linearization::unbounded(&self.nothing, &self.normalized);
            if self.system.factor(at)? == Definiteness::Positive {
                self.shift = Some(index);
                return Ok(());
            }
        }
        Err(LinearError::Breakdown)
    }

    pub fn solve(&mut self, (gradient, rows): (&[f64], &[f64])) -> Result<Split, LinearError> {
        // The system has −I for I, so its unknowns are −u and y.
        let residual = [gradient, &scaled(-1.0, &entrywise(rows, &self.row_scales))].concat();
        let mut solution = vec![0.0; residual.len()];
        loop {
            let next = self.shift.ok_or(LinearError::Breakdown)? + 1;
            let at = Linearization::unbounded(&self.nothing, &self.normalized);
            let error = self.system.solve(at, &residual, &mut solution)?;
            let (rest, multipliers) = solution.split_at(gradient.len());
            let is_tame =
                largest(multipliers) <= LARGEST_GAIN * (largest(rest) + largest(&residual));
            if (error <= ACCURATE && is_tame) || (next == SHIFTS.len() && error < 1.0) {
                let multipliers = entrywise(multipliers, &self.row_scales);
                return Ok(Split { rest: scaled(-1.0, rest), multipliers });
            }
            self.factor_from(next)?;
        }
    }
}
