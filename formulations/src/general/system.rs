//! The Newton equations of the general structure, regularized and refined.

use karush_core::backend::{Analysis, LinearError};
use karush_core::interior::{Iterate, LinearSystem, PrimalDual, Variables};
use karush_core::knob;
use karush_core::newton::{Blocks, NewtonSolver, Parts, Refiner};
use karush_core::operator::{Sparse, Symmetric};
use karush_core::vector::largest;

use super::GeneralProblem;
use super::data::GeneralResiduals;

/// The [`LinearSystem`] of a [`GeneralProblem`], on any formulation and backend.
pub struct GeneralSystem<'a> {
    solver: &'a mut NewtonSolver,
    refiner: Refiner,
    shift: PrimalDual,
    next: PrimalDual,
    primal_shift: Vec<f64>,
    dual_shift: Vec<f64>,
    zeros: Vec<f64>,
    right_hand_side: Vec<f64>,
    trusted: bool,
    size: PrimalDual,
    replaced: usize,
}

impl GeneralProblem {
    /// Has `solver` analyse this problem's pattern.
    pub fn analyse(
        &self,
        solver: &mut NewtonSolver,
        threads: usize,
    ) -> Result<Analysis, LinearError> {
        let (n, m, p) = (self.linear.len(), self.targets.len(), self.bounds.len());
        let ones = vec![1.0; n.max(m).max(p)];
        let (hessian, jacobian) = (Symmetric(&self.quadratic), Sparse(&self.constraints));
        let (pairs, shifts) = ((&ones[..p], &ones[..p]), (&ones[..n], &ones[..m]));
        solver.analyse(&Blocks::new(&hessian, &jacobian, &self.bounds, pairs, shifts), threads)
    }
}

impl<'a> GeneralSystem<'a> {
    /// The system for a problem whose pattern `solver` has analysed.
    pub fn new(data: &GeneralProblem, solver: &'a mut NewtonSolver) -> Self {
        let sizes = Parts { x: data.linear.len(), y: data.targets.len(), z: data.bounds.len() };
        let shift = PrimalDual { primal: knob("RHO", 1e-9), dual: knob("DELTA", 1e-9) };
        Self {
            solver,
            refiner: Refiner::new(sizes),
            shift,
            next: shift,
            primal_shift: vec![0.0; sizes.x],
            dual_shift: vec![0.0; sizes.y],
            zeros: vec![0.0; sizes.x.max(sizes.y)],
            right_hand_side: vec![0.0; sizes.total()],
            trusted: false,
            size: PrimalDual::both(1.0),
            replaced: 0,
        }
    }

    fn refactor(&mut self, data: &GeneralProblem, point: &Iterate) -> Result<(), LinearError> {
        let (hessian, jacobian) = (Symmetric(&data.quadratic), Sparse(&data.constraints));
        loop {
            self.next = self.shift;
            self.primal_shift.fill(self.shift.primal);
            self.dual_shift.fill(self.shift.dual);
            let shifts = (&self.primal_shift[..], &self.dual_shift[..]);
            let blocks = Blocks::new(&hessian, &jacobian, &data.bounds, point.pairs(), shifts);
            match self.solver.factor(&blocks) {
                Err(LinearError::Breakdown) if self.shift.least() < 1e-4 => {
                    self.shift = self.shift.map(|s| s * 100.0)
                }
                outcome => return outcome.map(|f| self.replaced = f.replaced_pivots),
            }
        }
    }
}

impl LinearSystem<GeneralProblem> for GeneralSystem<'_> {
    fn factor(&mut self, data: &GeneralProblem, point: &Iterate) -> Result<(), LinearError> {
        self.shift = self.next;
        self.trusted = false;
        self.size =
            PrimalDual { primal: largest(&point.x).max(1e-3), dual: largest(&point.y).max(1e-3) };
        self.refactor(data, point)
    }

    fn solve(
        &mut self,
        data: &GeneralProblem,
        point: &Iterate,
        residuals: &GeneralResiduals,
        step: &mut Iterate,
    ) -> Result<(), LinearError> {
        let residual = &residuals.residual;
        let (hessian, jacobian) = (Symmetric(&data.quadratic), Sparse(&data.constraints));
        let sizes = Parts { x: point.x.len(), y: point.y.len(), z: point.z.len() };
        let right = sizes.split_mut(&mut self.right_hand_side);
        right.x.copy_from_slice(&residual.dual);
        right.y.iter_mut().zip(&residual.primal).for_each(|(right, residual)| *right = -residual);
        let pairs = residual.complementarity.iter().zip(point.z.iter().zip(&residual.slack));
        right
            .z
            .iter_mut()
            .zip(pairs)
            .for_each(|(right, (product, (z, slack)))| *right = -product - z * slack);

        let mut retries = 0;
        loop {
            let right = sizes.split(&self.right_hand_side);
            let blocks =
                |shifts| Blocks::new(&hessian, &jacobian, &data.bounds, point.pairs(), shifts);
            let factored = blocks((&self.primal_shift[..], &self.dual_shift[..]));
            let exact = blocks((&self.zeros[..sizes.x], &self.zeros[..sizes.y]));
            let mut parts = Parts { x: &mut step.x[..], y: &mut step.y[..], z: &mut step.z[..] };
            self.solver.solve(&factored, right, parts.reborrow(), 1e-10)?;
            if self.trusted {
                break;
            }
            let mu = point.complementarity();
            let eta = if sizes.z == 0 { 1e-12 } else { knob("ETA", 0.05) };
            let tau = knob("TAU", 0.1) * mu;
            let floor = knob("FLOOR", 1e-14);
            let allowed = Parts {
                x: (eta * largest(right.x)).max(tau / self.size.primal).max(floor * self.size.dual),
                y: (eta * largest(right.y)).max(tau / self.size.dual).max(floor * self.size.primal),
                z: (0.1 * mu).max(1e-10 * largest(right.z)).max(1e-100),
            };
            let bias = PrimalDual {
                primal: self.shift.primal * largest(parts.x) / allowed.x,
                dual: self.shift.dual * largest(parts.y) / allowed.y,
            };
            let (before, after) = self.refiner.refine(
                self.solver,
                (&factored, &exact),
                right,
                parts,
                allowed,
                1e-10,
            )?;
            if knob("TRACE", 0.0) > 0.0 {
                eprintln!(
                    "      rho {:.0e} delta {:.0e} bias {:.1e} {:.1e} before {before:.1e} after {after:.1e} allowed {:.1e} {:.1e} replaced {} size {:.1e} {:.1e}",
                    self.shift.primal,
                    self.shift.dual,
                    bias.primal,
                    bias.dual,
                    allowed.x,
                    allowed.y,
                    self.replaced,
                    self.size.primal,
                    self.size.dual
                );
            }
            self.trusted = before < knob("TRUST", 0.3);
            let unstable = before > 3.0 * bias.greatest() && before > 1.0;
            let least = knob("MINREG", 1e-15);
            if unstable {
                if after > knob("UPAT", 1.0) {
                    let up = knob("UP", 10.0);
                    let grow =
                        |s: f64, b: f64| if b * up < before { (s * up).min(1e-5) } else { s };
                    self.next = PrimalDual {
                        primal: grow(self.shift.primal, bias.primal),
                        dual: grow(self.shift.dual, bias.dual),
                    };
                }
                if after > knob("REDO", 100.0) && retries < 3 && self.next != self.shift {
                    retries += 1;
                    self.shift = self.next;
                    self.refactor(data, point)?;
                    continue;
                }
            } else {
                let down = knob("DOWN", 10.0);
                let at = knob("DOWNAT", 0.3);
                if bias.primal > at {
                    self.next.primal = (self.shift.primal / down).max(least);
                }
                if bias.dual > at {
                    self.next.dual = (self.shift.dual / down).max(least);
                }
            }
            break;
        }
        for ((step_s, bound), slack) in step.s.iter_mut().zip(&data.bounds).zip(&residual.slack) {
            *step_s = bound.sign * step.x[bound.variable] + slack;
        }
        Ok(())
    }

    fn cost(&self) -> Analysis {
        self.solver.analysis()
    }
}
