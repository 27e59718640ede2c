//! The linear-quadratic bilevel model (6) of Colson (2002), whose variables are the step.

use karush_core::bilevel::{BilevelProblem, Follower, Objective};
use karush_core::integer::Model;
use karush_core::problem::Sense;
use karush_core::settings::Algorithm;
use karush_core::vector::largest_of;

use super::functions::{Functions, by_rows};
use super::response::Answer;
use super::run::Run;
use crate::bilevel::{self, Solution, Unsupported};

/// A second derivative below this share of the first ones is rounding error.
const ROUNDING: f64 = 1e-14;

/// The leader's cost and all rows to first order, and the followers' costs to second.
#[derive(Clone)]
pub struct LocalModel {
    origin: Vec<f64>,
    pub gradient: Vec<f64>,
    rows: Vec<f64>,
    slopes: Vec<Vec<(usize, f64)>>,
    followers: Vec<Follower>,
}

impl LocalModel {
    /// The model at an answer, unless a derivative is missing there.
    pub fn new(run: &mut Run, at: &Answer, row_curvature: bool) -> Option<Self> {
        let mut rows = run.joint.rows(&at.x)?;
        if at.is_feasible() {
            // What the tolerances excuse must not make the zero step infeasible.
            let limited = rows.iter_mut().zip(run.joint.outline().row_bounds().iter());
            limited.for_each(|(value, (lower, upper))| *value = value.clamp(lower, upper));
        }
        let follower = |index| follower(run, at, index, row_curvature);
        Some(Self {
            followers: (0..at.reactions.len()).map(follower).collect::<Option<_>>()?,
            origin: at.x.clone(),
            gradient: run.joint.gradient(&at.x)?,
            slopes: by_rows(&run.joint.jacobian(&at.x)?, rows.len()),
            rows,
        })
    }

    /// The joint program, with variable j held within `half_width(j)` of the origin.
    pub fn program(&self, run: &Run, half_width: impl Fn(usize) -> f64) -> Model {
        let (outline, mut program) = (run.joint.outline(), Model::new(Sense::Minimize));
        let mut held = Vec::new();
        for (j, (lower, upper)) in outline.bounds().iter().enumerate() {
            let (lower, upper) = (lower - self.origin[j], upper - self.origin[j]);
            let width = half_width(j);
            if run.problem.variable_owner(j).is_none() {
                program.continuous("", lower.max(-width)..=upper.min(width));
                continue;
            }
            program.continuous("", lower..=upper);
            held.extend((lower < -width || upper > width).then_some((j, width)));
        }
        for (row, (lower, upper)) in outline.row_bounds().iter().enumerate() {
            let limits = lower - self.rows[row]..=upper - self.rows[row];
            program.row("", self.slopes[row].iter().copied(), limits);
        }
        // A follower must not see the box, so for its variables that is a row of the leader's.
        held.into_iter().for_each(|(j, width)| _ = program.row("", [(j, 1.0)], -width..=width));
        program.add_costs(self.gradient.iter().copied().enumerate());
        program
    }

    /// Splits such a program into its levels.
    pub fn split(&self, program: &Model) -> Option<BilevelProblem> {
        BilevelProblem::new(program.build().ok()?, self.followers.clone()).ok()
    }

    /// The point that a step leads to.
    pub fn moved(&self, step: &[f64]) -> Vec<f64> {
        self.origin.iter().zip(step).map(|(x, by)| x + by).collect()
    }

    /// The model with the leader's rows shifted, so that after `step` they have their values at `x`.
    pub fn corrected(&self, run: &mut Run, step: &[f64], x: &[f64]) -> Option<Self> {
        let (mut corrected, rows) = (self.clone(), run.joint.rows(x)?);
        for row in run.problem.leader_rows() {
            let change: f64 = self.slopes[row].iter().map(|&(j, slope)| slope * step[j]).sum();
            corrected.rows[row] = rows[row] - change;
        }
        Some(corrected)
    }
}

/// Solves a model by branching on complementarity, within the limits of the run.
pub fn branch(run: &Run, problem: &BilevelProblem) -> Result<Solution, Unsupported> {
    let (mut settings, mut silent) = (run.settings.clone(), |_| {});
    (settings.bilevel.vertex_search, settings.gap) = (None, 0.0);
    // A search that is cut short would pass for a model with no descent.
    (settings.max_iterations, settings.max_nodes) = (None, None);
    let cancel = run.request.cancel.clone();
    let mut search = bilevel::Run::new(problem, &settings, run.solvers.engine, cancel, &mut silent);
    search.request = run.request.clone();
    let ending = bilevel::global(&mut search)?;
    Ok(search.finish(Algorithm::BilevelGlobal, ending))
}

/// A follower whose cost is (4), less the terms in the leader's variables alone.
fn follower(run: &Run, at: &Answer, index: usize, row_curvature: bool) -> Option<Follower> {
    let (follower, multipliers) = (&run.problem.followers()[index], at.multipliers(index));
    let mut functions = Functions::new(run.problem.follower_functions(index).clone());
    let sign = functions.outline().sense.sign();
    let weight = |y: &f64| if row_curvature { -sign * y } else { 0.0 };
    let weights: Vec<_> = multipliers.rows.iter().map(weight).collect();
    let mut gradient = functions.gradient(&at.x)?;
    let noise = ROUNDING * largest_of(follower.variables().iter().map(|&j| gradient[j]));
    let is_own = |j| run.problem.variable_owner(j).is_some();
    let mut hessian = functions.hessian(&at.x, 1.0, &weights)?;
    hessian.retain(|&(i, j, value)| (is_own(i) || is_own(j)) && value.abs() > noise);

    // Along a curved variable the residual that the follower's solver left would pass for a step.
    let mut balance = vec![0.0; at.x.len()];
    follower.variables().iter().zip(&multipliers.bounds).for_each(|(&j, z)| balance[j] = sign * z);
    for (row, j, slope) in functions.jacobian(&at.x)? {
        balance[j] += sign * multipliers.rows[row] * slope;
    }
    hessian.iter().filter(|(i, j, _)| i == j).for_each(|&(j, ..)| gradient[j] = balance[j]);

    let products = hessian.into_iter().map(|(i, j, q)| (i, j, if i == j { 0.5 * q } else { q }));
    let costs = follower.variables().iter().map(|&j| (j, gradient[j]));
    let objective = Objective::minimize(costs).with_products(products);
    Some(Follower::new(follower.variables().to_vec(), follower.rows().to_vec(), [objective]))
}
