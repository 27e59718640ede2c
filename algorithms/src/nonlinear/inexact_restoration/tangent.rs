//! Step 3: the quadratic program (4.2).

use karush_core::nonlinear::NonlinearError;
use karush_core::operator::padded;
use karush_core::problem::Intervals;
use karush_core::settings::inexact_restoration::TangentSet;
use karush_core::vector::largest;
use sprs::{CsMat, CsVec};

use super::search::Search;
use crate::nonlinear::parts::subproblem::{Iterate, Quadratic, Region, misses};
use crate::nonlinear::{Program, Run, Smooth};

/// The shifts σ are zero, and then the first of these times the powers of the second.
const SHIFTS: (f64, f64) = (1e-8, 3.0);
const HIGHEST_RUNG: i32 = 100;
/// Remark 6.2: with a gradient this small the step is zero.
const FLAT: f64 = 1e-16;

pub struct TangentStep {
    pub direction: Vec<f64>,
    /// s, and then ℓ.
    pub relaxation: Vec<f64>,
}

/// The matrices of a program in d, one more variable per row, and ℓ if there are inequalities. The
/// variable of an equation is its s, and that of an inequality is its change.
pub struct Tangent {
    pub hessian: CsMat<f64>,
    pub jacobian: CsMat<f64>,
    inequalities: Vec<usize>,
    /// The place among the shifts of the last one that was not zero.
    rung: i32,
}

impl Tangent {
    pub fn new(at: &Iterate, limits: Intervals) -> Self {
        let m = at.y.len();
        let inequalities: Vec<_> = (0..m).filter(|&i| limits.lower[i] < limits.upper[i]).collect();
        let own = (0..m).map(|i| vec![i]);
        let shared = Some(inequalities.clone()).filter(|rows| !rows.is_empty());
        let jacobian = own.chain(shared).fold(at.slopes.jacobian.clone(), |matrix, rows| {
            let ones = vec![1.0; rows.len()];
            matrix.append_outer_csvec(CsVec::new(m, rows, ones).view())
        });
        let hessian = padded(at.hessian.clone(), jacobian.cols());
        Self { hessian, jacobian, inequalities, rung: 0 }
    }

    /// Fills in the Jacobian, the entry of each row's own variable, and the entries of ℓ.
    pub fn load(&mut self, jacobian: &CsMat<f64>, own: &[f64], shared: &[f64]) {
        let shared = self.inequalities.iter().map(|&i| &shared[i]);
        let values = jacobian.data().iter().chain(own).chain(shared);
        self.jacobian.data_mut().iter_mut().zip(values).for_each(|(entry, value)| *entry = *value);
    }
}

impl Search<'_> {
    /// Solves (4.2) at the restored point, and adds its multipliers to the estimates.
    pub fn tangent_step(
        &mut self,
        program: &mut Program,
        run: &mut Run,
    ) -> Result<TangentStep, NonlinearError> {
        let ((m, order), n) = (self.tangent.jacobian.shape(), self.at.sample.x.len());
        let mut gradient = self.dual_residual(&self.multipliers);
        gradient.resize(order, 0.0);
        let (region, mut diagonal) = self.linearize(program);
        let Tangent { hessian, jacobian, inequalities, rung } = &mut self.tangent;
        let is_change = |j: usize| j >= n && inequalities.binary_search(&(j - n)).is_ok();
        let (mut p, zeros) = (vec![0.0; order], vec![0.0; m]);
        self.estimates.clone_from(&self.multipliers);

        if largest(&gradient) > FLAT {
            let base = f64::from(self.settings.identity_hessian);
            let model = Quadratic {
                gradient: &gradient,
                hessian,
                diagonal: &[],
                jacobian,
                targets: &zeros,
                softness: 0.0,
                bounds: region.bounds(),
            };
            let shift = least_shift(rung, |shift| {
                diagonal[..n].fill(base + shift);
                self.solver.is_convex(&Quadratic { diagonal: &diagonal, ..model }, run)
            })?;
            diagonal[..n].fill(base + shift);
            let model = Quadratic { diagonal: &diagonal, ..model };
            let found = self.solver.solve(&model, &p, &zeros, run)?;
            p = found.step;

            let pulls = model.reduced_gradient(&p, &found.multipliers);
            let leaning = |j: usize, y: f64| if p[j] == model.bounds.side(j, y) { y } else { 0.0 };
            let of_row = |(j, y): (usize, f64)| if is_change(j) { leaning(j, y) } else { y };
            let of_bounds = (0..n).map(|j| leaning(j, pulls[j]));
            let duals = (n..).zip(found.multipliers).map(of_row).chain(of_bounds);
            self.estimates.iter_mut().zip(duals).for_each(|(estimate, dual)| *estimate += dual);
        }
        let relaxation = (n..order).filter(|&j| !is_change(j)).map(|j| p[j]).collect();
        p.truncate(n);
        Ok(TangentStep { direction: p, relaxation })
    }

    /// Fills in the matrices, and returns the limits and the diagonal, without a shift.
    fn linearize(&mut self, program: &mut Program) -> (Region, Vec<f64>) {
        let (m, order) = self.tangent.jacobian.shape();
        self.at.y.copy_from_slice(&self.multipliers[..m]);
        if !self.settings.identity_hessian {
            self.at.update_hessian(program);
        }
        self.tangent.hessian.data_mut().copy_from_slice(self.at.hessian.data());

        let (sample, limits) = (&self.at.sample, program.row_bounds());
        let is_classical = self.settings.tangent == TangentSet::Classical;
        let relaxed = if is_classical { vec![0.0; m] } else { misses(&sample.rows, limits) };
        let mut region = Region::around(&sample.x, program.bounds(), f64::INFINITY);
        region.lower.resize(order, f64::NEG_INFINITY);
        region.upper.resize(order, f64::INFINITY);
        let (mut own, mut diagonal) = (relaxed.clone(), vec![1.0; order]);
        for &i in &self.tangent.inequalities {
            let (j, lower, upper) = (sample.x.len() + i, limits.lower[i], limits.upper[i]);
            let nearest = sample.rows[i].clamp(lower, upper);
            (region.lower[j], region.upper[j]) = (lower - nearest, upper - nearest);
            (own[i], diagonal[j]) = (-1.0, 0.0);
        }
        self.tangent.load(&self.at.slopes.jacobian, &own, &relaxed);
        (region, diagonal)
    }
}

/// The least of the shifts that is enough. The search starts at the last one, to save factoring.
fn least_shift(
    rung: &mut i32,
    mut is_enough: impl FnMut(f64) -> Result<bool, NonlinearError>,
) -> Result<f64, NonlinearError> {
    if is_enough(0.0)? {
        return Ok(0.0);
    }
    let shift = |rung: i32| SHIFTS.0 * SHIFTS.1.powi(rung);
    if is_enough(shift(*rung))? {
        while *rung > 0 && is_enough(shift(*rung - 1))? {
            *rung -= 1;
        }
    } else {
        *rung += 1;
        while *rung < HIGHEST_RUNG && !is_enough(shift(*rung))? {
            *rung += 1;
        }
    }
    Ok(shift(*rung))
}
