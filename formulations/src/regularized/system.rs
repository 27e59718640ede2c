//! The Newton equations of a regularized problem, whose shifts are its own D₁² and D₂².

use karush_core::backend::{Allowance, Analysis, LinearError};
use karush_core::interior::{Iterate, LinearSystem, ProblemData, Variables};
use karush_core::newton::{Blocks, Candidates, LinearWork, NewtonSolver, Parts, Refiner};
use karush_core::operator::Operator;
use karush_core::point::Point;
use karush_core::vector::largest;

use super::data::RegularizedResiduals;
use super::{RegularizedProblem, SmoothError};
use crate::slacks::{eliminate_slacks, recover_slacks};

/// A step may leave this share of a residual, or of μ if that is larger.
const ERROR_SHARE: f64 = 1e-3;
/// An error below this share of the iterate is mostly rounding.
const ROUNDING: f64 = 1e-15;

/// The [`LinearSystem`] of a [`RegularizedProblem`], on any formulation and backend.
pub struct RegularizedSystem<'a> {
    matrices: Matrices<'a>,
    solver: NewtonSolver,
    threads: usize,
    is_analysed: bool,
    has_lost_pivots: bool,
    refiner: Refiner,
    right_hand_side: Vec<f64>,
    /// Where the Hessian was last asked for, and room for the next such point.
    curved_at: Vec<f64>,
    point: Point,
}

/// The scaled ∇²φ, D₁² and D₂².
struct Matrices<'a> {
    hessian: Box<dyn Operator + 'a>,
    primal_shift: Vec<f64>,
    dual_shift: Vec<f64>,
}

impl Matrices<'_> {
    fn blocks<'b>(&'b self, data: &'b RegularizedProblem, point: &'b Iterate) -> Blocks<'b> {
        let shifts = (&self.primal_shift[..], &self.dual_shift[..]);
        Blocks::new(&*self.hessian, &*data.jacobian, &data.bounds, point.pairs(), shifts)
    }
}

impl<'a> RegularizedSystem<'a> {
    /// The system at the start, on the best of these pairs, which is the one left among them.
    pub fn new(
        data: &RegularizedProblem<'a>,
        pairs: &mut Candidates,
        threads: usize,
        allowance: Allowance,
    ) -> Result<Self, SmoothError> {
        let (problem, ratio) = (data.problem, data.units.primal / data.units.dual);
        let (start, mut point) = (data.start().0, data.first.point.clone());
        data.unscale(&start, &mut point);
        let matrices = Matrices {
            hessian: problem.restricted_hessian(&point.x, ratio)?,
            primal_shift: problem.moving.iter().map(|&j| problem.d1[j].powi(2) * ratio).collect(),
            dual_shift: problem.d2.iter().map(|d2| d2.powi(2) / ratio).collect(),
        };
        let blocks = matrices.blocks(data, &start);
        pairs.narrow(&blocks);
        let sizes = blocks.sizes();
        Ok(Self {
            matrices,
            solver: pairs.solver().within(allowance),
            threads,
            is_analysed: false,
            has_lost_pivots: false,
            refiner: Refiner::new(sizes),
            right_hand_side: vec![0.0; sizes.total()],
            curved_at: point.x.clone(),
            point,
        })
    }

    /// Analyses the pattern, unless that has been done.
    pub fn analyse(&mut self, data: &RegularizedProblem) -> Result<(), LinearError> {
        if !self.is_analysed {
            let mut point = data.guess();
            point.s.iter_mut().chain(&mut point.z).for_each(|value| *value = 1.0);
            self.solver.analyse(&self.matrices.blocks(data, &point), self.threads)?;
            self.is_analysed = true;
        }
        Ok(())
    }

    /// Whether rounding has destroyed a pivot, which happens when D₁D₂ is too small for the backend.
    pub fn has_lost_pivots(&self) -> bool {
        self.has_lost_pivots
    }

    fn update_hessian(
        &mut self,
        data: &RegularizedProblem<'a>,
        iterate: &Iterate,
    ) -> Result<(), SmoothError> {
        data.unscale(iterate, &mut self.point);
        if data.problem.objective.is_quadratic() || self.point.x == self.curved_at {
            return Ok(());
        }
        let ratio = data.units.primal / data.units.dual;
        let hessian = data.problem.restricted_hessian(&self.point.x, ratio)?;
        let [old, new] = [&self.matrices.hessian, &hessian]
            .map(|hessian| hessian.entries().map(|entries| entries.structure_view()));
        self.is_analysed &= old == new;
        self.matrices.hessian = hessian;
        self.curved_at.copy_from_slice(&self.point.x);
        Ok(())
    }
}

impl<'a> LinearSystem<RegularizedProblem<'a>> for RegularizedSystem<'a> {
    fn factor(
        &mut self,
        data: &RegularizedProblem<'a>,
        point: &Iterate,
    ) -> Result<(), LinearError> {
        self.update_hessian(data, point).map_err(|error| LinearError::Other(error.to_string()))?;
        self.analyse(data)?;
        let factorization = self.solver.factor(&self.matrices.blocks(data, point))?;
        self.has_lost_pivots |= factorization.replaced_pivots > 0;
        Ok(())
    }

    fn solve(
        &mut self,
        data: &RegularizedProblem<'a>,
        point: &Iterate,
        residuals: &RegularizedResiduals,
        step: &mut Iterate,
    ) -> Result<(), LinearError> {
        let (blocks, residual) = (self.matrices.blocks(data, point), &residuals.residual);
        eliminate_slacks(residual, &point.z, blocks.sizes().split_mut(&mut self.right_hand_side));
        let right = blocks.sizes().split(&self.right_hand_side);

        let mu = point.complementarity();
        let allow = |residual: &[f64], size: f64| {
            (ERROR_SHARE * largest(residual).max(mu)).max(ROUNDING * size.max(ROUNDING))
        };
        let allowed = Parts {
            x: allow(right.x, largest(&point.y)),
            y: allow(right.y, largest(&point.x)),
            z: allow(right.z, 0.0),
        };
        let mut parts = Parts { x: &mut step.x[..], y: &mut step.y[..], z: &mut step.z[..] };
        self.solver.solve(&blocks, right, parts.reborrow(), Refiner::tolerance(right, allowed))?;
        self.refiner.refine(&mut self.solver, (&blocks, &blocks), right, parts, allowed)?;
        recover_slacks(residual, &data.bounds, step);
        Ok(())
    }

    fn cost(&self) -> Analysis {
        self.solver.analysis()
    }

    fn work(&self) -> LinearWork {
        self.solver.work()
    }
}
