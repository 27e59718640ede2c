//! The direct variant: the exact Hessian, and ρ raised until the inertia is that of a minimum.

use karush_core::backend::LinearError;
use karush_core::newton::Curvature;
use karush_core::nonlinear::NonlinearError;
use sprs::CsMat;

use super::ZETA;
use super::problem::{At, Jacobian, Variant};
use crate::nonlinear::parts::regularization::Step;
use crate::nonlinear::parts::{
    Definiteness, INACCURATE, InertiaCorrection, KktSystem, Linearization,
};
use crate::nonlinear::{Program, Run, Smooth};

/// (Δx, Δy), or what is wrong with the matrix.
type Attempt = Result<(Vec<f64>, Vec<f64>), Definiteness>;

pub struct Direct {
    system: KktSystem,
    hessian: CsMat<f64>,
    correction: InertiaCorrection,
}

impl Direct {
    pub fn new(program: &mut Program, run: &mut Run) -> Result<Self, NonlinearError> {
        let (hessian, jacobian) = (program.hessian_pattern()?, program.jacobian_pattern()?);
        let solver = run.newton_solver(Curvature::Indefinite)?;
        let pattern = Linearization::unbounded(&hessian, &jacobian);
        let system = KktSystem::new(solver, pattern, run.settings().threads)?;
        Ok(Self { system, hessian, correction: InertiaCorrection::default() })
    }

    /// Factors and solves with the shifts ρ and δ.
    fn solve(
        &mut self,
        run: &mut Run,
        at: &At,
        rows: &[f64],
        (rho, delta): (f64, f64),
    ) -> Result<Attempt, LinearError> {
        let Jacobian::Entries(jacobian) = &at.slopes.jacobian else {
            return Err(LinearError::NoEntries);
        };
        let matrices = Linearization::unbounded(&self.hessian, jacobian);
        self.system.primal_shift.fill(rho);
        self.system.dual_shift.fill(delta);
        let mut found = self.system.factor(matrices)?;
        let residual: Vec<_> = at.gradient.iter().copied().chain(rows.iter().map(|c| -c)).collect();
        let mut x = vec![0.0; residual.len()];
        if found == Definiteness::Positive {
            let is_accurate = self.system.solve(matrices, &residual, &mut x)? <= INACCURATE;
            found = if is_accurate { found } else { Definiteness::Singular };
        }
        run.account(self.system.take_work());
        let y = x.split_off(at.x.len());
        Ok(if found == Definiteness::Positive { Ok((x, y)) } else { Err(found) })
    }
}

impl Variant for Direct {
    const LEARNS: bool = false;

    fn multipliers(
        &mut self,
        _: &mut Program,
        run: &mut Run,
        at: &At,
    ) -> Result<Vec<f64>, NonlinearError> {
        self.hessian.data_mut().fill(0.0);
        let zeros = vec![0.0; at.y.len()];
        Ok(self.solve(run, at, &zeros, (1.0, ZETA))?.map_or(zeros, |(_, y)| y))
    }

    fn step(
        &mut self,
        program: &mut Program,
        run: &mut Run,
        at: &At,
        (rows, delta): (&[f64], f64),
        _: bool,
    ) -> Result<Step<f64>, NonlinearError> {
        program.hessian(&at.x, 1.0, &at.y, &mut self.hessian)?;
        self.correction.begin(if delta < ZETA { ZETA } else { 0.0 });
        loop {
            let rho = self.correction.primal;
            match self.solve(run, at, rows, (rho, delta.max(self.correction.dual)))? {
                Ok((x, y)) => {
                    return Ok(Step { x, r: Vec::new(), y, proximal_weight: rho, descends: true });
                }
                Err(found) if self.correction.raise(found) && !run.is_interrupted() => {}
                Err(_) => return Err(LinearError::Breakdown.into()),
            }
        }
    }
}
