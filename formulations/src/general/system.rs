//! The Newton equations of a standard form, regularized and refined.

use std::borrow::BorrowMut;

use karush_core::backend::{Analysis, LinearError};
use karush_core::interior::{Iterate, LinearSystem, PrimalDual, Variables};
use karush_core::newton::{Blocks, LinearWork, NewtonSolver, Parts, Refiner};
use karush_core::operator::Operator;
use karush_core::vector::largest;

use super::StandardForm;
use super::matrices::{Jacobian, Products};
use super::regularization::Regularization;
use crate::residuals::ResidualWith;
use crate::slacks::{eliminate_slacks, recover_slacks};

/// A step may leave this share of a residual.
const RESIDUAL_SHARE: f64 = 0.05;
/// With no bounds one exact step solves the problem, so it should leave next to nothing.
const EXACT_SHARE: f64 = 1e-12;
/// A step may miss each complementarity product by this share of μ.
const PRODUCT_SHARE: f64 = 0.1;
/// An error below this share of the iterate is mostly rounding.
const ROUNDING: f64 = 1e-15;
/// An iterate smaller than this is taken to be this large, in an equilibrated problem.
const LEAST_SIZE: f64 = 1e-3;
/// Factors that give one step this far within its allowance are not checked again.
const TRUSTED_ERROR: f64 = 0.3;
/// Where a check is costly, later factors are trusted too while the error, had it grown as 1/μ²,
/// would be within this share of the allowance.
const FORESEEN_ERROR: f64 = 0.01;
/// That never holds once μ has fallen to this share of its value at the last check.
const DEEPEST_FORESIGHT: f64 = 0.01;
/// The most times that one solve factors again with larger shifts.
const MOST_RETRIES: usize = 3;

/// The [`LinearSystem`] of a [`StandardForm`], on any formulation and backend. `S` is their
/// [`NewtonSolver`], owned or borrowed.
pub struct GeneralSystem<S> {
    solver: S,
    refiner: Refiner,
    regularization: Regularization,
    primal_shift: Vec<f64>,
    dual_shift: Vec<f64>,
    no_shift: Vec<f64>,
    right_hand_side: Vec<f64>,
    is_trusted: bool,
    /// Factors are trusted unchecked while μ stays above this. It is absent if they never are.
    trusted_above: Option<f64>,
}

impl<Q: Operator, A: Operator> StandardForm<Q, A> {
    /// Lends the Newton system's blocks at an arbitrary iterate, for what needs only their pattern.
    pub fn with_pattern<T>(&self, call: impl FnOnce(&Blocks) -> T) -> T {
        let Parts { x: n, y: m, z: p } = self.sizes();
        let ones = vec![1.0; n.max(m).max(p)];
        let (pairs, shifts) = ((&ones[..p], &ones[..p]), (&ones[..n], &ones[..m]));
        call(&self.blocks(pairs, shifts))
    }

    fn blocks<'a>(
        &'a self,
        pairs: (&'a [f64], &'a [f64]),
        shifts: (&'a [f64], &'a [f64]),
    ) -> Blocks<'a> {
        Blocks::new(&self.quadratic, &self.constraints, &self.bounds, pairs, shifts)
    }

    fn sizes(&self) -> Parts<usize> {
        Parts { x: self.linear.len(), y: self.targets.len(), z: self.bounds.len() }
    }
}

impl<'a> GeneralSystem<&'a mut NewtonSolver> {
    /// The system for a problem whose pattern `solver` has analysed.
    pub fn new<Q: Operator, A: Operator>(
        data: &StandardForm<Q, A>,
        solver: &'a mut NewtonSolver,
    ) -> Self {
        Self::holding(data, solver)
    }
}

impl GeneralSystem<NewtonSolver> {
    /// The system of a structure, for which checking a step costs as much as finding it.
    pub(crate) fn reduced<Q: Operator, A: Operator>(
        data: &StandardForm<Q, A>,
        solver: NewtonSolver,
    ) -> Self {
        Self { trusted_above: Some(f64::INFINITY), ..Self::holding(data, solver) }
    }
}

impl<S: BorrowMut<NewtonSolver>> GeneralSystem<S> {
    /// Gives the solver back, so that a test can hold a reduction's steps against the general ones.
    #[doc(hidden)]
    pub fn into_solver(self) -> S {
        self.solver
    }

    fn holding<Q: Operator, A: Operator>(data: &StandardForm<Q, A>, solver: S) -> Self {
        let sizes = data.sizes();
        Self {
            solver,
            refiner: Refiner::new(sizes),
            regularization: Regularization::new(),
            primal_shift: vec![0.0; sizes.x],
            dual_shift: vec![0.0; sizes.y],
            no_shift: vec![0.0; sizes.x.max(sizes.y)],
            right_hand_side: vec![0.0; sizes.total()],
            is_trusted: false,
            trusted_above: None,
        }
    }

    /// Solves with the present factors, and refines towards the system with no shifts. Returns
    /// whether the step is so poor that larger shifts should be tried.
    fn attempt<Q: Operator, A: Operator>(
        &mut self,
        data: &StandardForm<Q, A>,
        point: &Iterate,
        step: &mut Iterate,
    ) -> Result<bool, LinearError> {
        let sizes = data.sizes();
        let solver = self.solver.borrow_mut();
        let blocks = |shifts| data.blocks(point.pairs(), shifts);
        let factored = blocks((&self.primal_shift, &self.dual_shift));
        let exact = blocks((&self.no_shift[..sizes.x], &self.no_shift[..sizes.y]));
        let right = sizes.split(&self.right_hand_side);
        let mut step = Parts { x: &mut step.x[..], y: &mut step.y[..], z: &mut step.z[..] };
        if self.is_trusted {
            return solver.solve(&factored, right, step, 0.0).map(|_| false);
        }

        let allowed = affordable_error(point, right);
        let iterations =
            solver.solve(&factored, right, step.reborrow(), Refiner::tolerance(right, allowed))?;
        let shifts = self.regularization.shifts;
        let bias = PrimalDual {
            primal: shifts.primal * largest(step.x) / allowed.x,
            dual: shifts.dual * largest(step.y) / allowed.y,
        };
        let (before, after) =
            self.refiner.refine(solver, (&factored, &exact), right, step, allowed)?;
        // One solve by an iterative backend says nothing about the next.
        self.is_trusted = before < TRUSTED_ERROR && iterations == 0;
        if let Some(least) = &mut self.trusted_above {
            let share = (before / FORESEEN_ERROR).sqrt().max(DEEPEST_FORESIGHT);
            *least = if self.is_trusted { share * point.complementarity() } else { f64::INFINITY };
        }
        Ok(self.regularization.learn(bias, before, after))
    }
}

/// The error in each block of the Newton equations that would not slow the method.
///
/// μ/‖y‖ is about the smallest slack and μ/‖x‖ the smallest multiplier, so an error below those is
/// harmless even when the residual itself has vanished.
fn affordable_error(point: &Iterate, right: Parts<&[f64]>) -> Parts<f64> {
    let mu = point.complementarity();
    let (primal, dual) = (largest(&point.x).max(LEAST_SIZE), largest(&point.y).max(LEAST_SIZE));
    let share = if point.s.is_empty() { EXACT_SHARE } else { RESIDUAL_SHARE };
    Parts {
        x: (share * largest(right.x)).max(mu / primal).max(ROUNDING * dual),
        y: (share * largest(right.y)).max(mu / dual).max(ROUNDING * primal),
        z: (PRODUCT_SHARE * mu).max(EXACT_SHARE * largest(right.z)).max(ROUNDING * ROUNDING),
    }
}

impl<Q, A, S> LinearSystem<StandardForm<Q, A>> for GeneralSystem<S>
where
    Q: Operator,
    A: Jacobian,
    S: BorrowMut<NewtonSolver>,
{
    fn factor(&mut self, data: &StandardForm<Q, A>, point: &Iterate) -> Result<(), LinearError> {
        self.is_trusted = self.trusted_above.is_some_and(|least| point.complementarity() > least);
        loop {
            let shifts = self.regularization.advance();
            self.primal_shift.fill(shifts.primal);
            self.dual_shift.fill(shifts.dual);
            let shifts = (&self.primal_shift[..], &self.dual_shift[..]);
            match self.solver.borrow_mut().factor(&data.blocks(point.pairs(), shifts)) {
                Err(LinearError::Breakdown) if self.regularization.escalate() => {
                    self.is_trusted = false
                }
                outcome => {
                    self.is_trusted &= outcome?.replaced_pivots == 0;
                    return Ok(());
                }
            }
        }
    }

    fn solve(
        &mut self,
        data: &StandardForm<Q, A>,
        point: &Iterate,
        residuals: &ResidualWith<Products>,
        step: &mut Iterate,
    ) -> Result<(), LinearError> {
        let right = data.sizes().split_mut(&mut self.right_hand_side);
        eliminate_slacks(&residuals.residual, &point.z, right);

        let mut retries = 0..MOST_RETRIES;
        while self.attempt(data, point, step)? && retries.next().is_some() {
            self.factor(data, point)?;
        }

        recover_slacks(&residuals.residual, &data.bounds, step);
        Ok(())
    }

    fn cost(&self) -> Analysis {
        self.solver.borrow().analysis()
    }

    fn work(&self) -> LinearWork {
        self.solver.borrow().work()
    }
}
