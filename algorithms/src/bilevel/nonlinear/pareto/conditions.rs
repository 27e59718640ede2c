//! The follower's optimality conditions C(s) = 0, (7) and (23), at s = (w, x, μ, γ).
//!
//! As in the paper, each inequality row has a slack among the x, so that only bounds are left.

use std::ops::Range;

use karush_core::expression::{Expression, Model};
use karush_core::vector::{add_scaled, dot};

use crate::bilevel::nonlinear::convexity;
use crate::bilevel::nonlinear::functions::{Entries, Functions, cost, costs, inside, mirrored};
use crate::bilevel::nonlinear::run::Run;
use crate::bilevel::nonlinear::solver::Approach;

/// One finite limit on a variable. Its sign is positive for a lower one.
#[derive(Clone, Copy)]
struct Bound {
    variable: usize,
    limit: f64,
    sign: f64,
}

impl Bound {
    fn distance(self, x: &[f64]) -> f64 {
        self.sign * (x[self.variable] - self.limit)
    }
}

pub struct Conditions {
    /// The leader's cost, and as rows the follower's costs and then h. Costs are in their units.
    pub functions: Functions,
    /// What the leader's cost is divided by.
    pub unit: f64,
    bounds: Vec<Bound>,
    /// Where each part is in s.
    pub w: Range<usize>,
    pub x: Range<usize>,
    mu: Range<usize>,
    gamma: Range<usize>,
    least_weight: f64,
}

impl Conditions {
    pub fn new(run: &mut Run) -> Self {
        let (outline, mut model) = (run.joint.outline().clone(), Model::new());
        let start = run.joint.rows(&outline.start).unwrap_or(vec![0.0; outline.row_count()]);
        let mut equations: Vec<Expression> = Vec::new();
        for ((lower, upper), &start) in outline.bounds().iter().zip(&outline.start) {
            if lower == upper {
                equations.push(model.variable(.., start) - lower);
            } else {
                model.variable(lower..=upper, start);
            }
        }
        let (joint, variables) = (&run.joint.model, model.variables());
        let rows = joint.formulas(|j| variables[j].into()).rows;
        for ((body, (lower, upper)), start) in
            rows.iter().zip(outline.row_bounds().iter()).zip(start)
        {
            equations.push(match lower == upper {
                true => body - lower,
                false => body - model.variable(lower..=upper, start.clamp(lower, upper)),
            });
        }
        let mut leader = Model::clone(joint);
        leader.minimize(cost(joint));
        let unit = convexity::unit(&leader);
        model.minimize(cost(joint) / unit);
        let objectives = costs(run.problem.follower_functions(0));
        let (p, m) = (objectives.len(), equations.len());
        objectives.into_iter().for_each(|one| _ = model.constrain(one / run.units[0], ..));
        equations.into_iter().for_each(|body| _ = model.equate(body, 0.0));

        let functions = Functions::new(model);
        let limits = functions.outline().bounds().iter().enumerate();
        let sides = limits.flat_map(|(variable, (lower, upper))| {
            [(lower, 1.0), (upper, -1.0)].map(|(limit, sign)| Bound { variable, limit, sign })
        });
        let bounds: Vec<_> = sides.filter(|bound| bound.limit.is_finite()).collect();
        let n = functions.outline().variable_count();
        Self {
            w: 0..p,
            x: p..p + n,
            mu: p + n..p + n + m,
            gamma: p + n + m..p + n + m + bounds.len(),
            least_weight: run.settings.pareto.least_weight,
            functions,
            unit,
            bounds,
        }
    }

    /// s⁰: these weights, the problem's start, and multipliers whose products are ξ.
    pub fn start(&self, weights: &[f64], xi: f64) -> Vec<f64> {
        let x = &self.functions.outline().start;
        let gamma = self.bounds.iter().map(|bound| bound.distance(x));
        let gamma = gamma.map(|distance| if distance > 0.0 { xi / distance } else { 0.0 });
        [weights, x, &vec![0.0; self.mu.len()]].concat().into_iter().chain(gamma).collect()
    }

    /// The limits on each entry of s.
    pub fn limits(&self) -> impl Iterator<Item = (f64, f64)> {
        let w = self.w.clone().map(|_| (self.least_weight, 1.0 - self.least_weight));
        let mu = self.mu.clone().map(|_| (f64::NEG_INFINITY, f64::INFINITY));
        let gamma = self.gamma.clone().map(|_| (0.0, f64::INFINITY));
        w.chain(self.functions.outline().bounds().iter()).chain(mu).chain(gamma)
    }

    /// The number of conditions.
    pub fn count(&self) -> usize {
        self.gamma.end - self.w.end
    }

    /// C(s), with each product of a slack and its multiplier less ξ.
    pub fn residual(&mut self, s: &[f64], xi: f64) -> Option<Vec<f64>> {
        let (x, weights) = (&s[self.x.clone()], self.row_weights(s));
        let mut residual = vec![0.0; x.len()];
        for (row, j, slope) in self.functions.jacobian(x)? {
            residual[j] += weights[row] * slope;
        }
        residual.extend(&self.functions.rows(x)?[self.w.end..]);
        for (bound, gamma) in self.bounds.iter().zip(&s[self.gamma.clone()]) {
            residual[bound.variable] -= bound.sign * gamma;
            residual.push(gamma * bound.distance(x) - xi);
        }
        Some(residual)
    }

    /// C′(s), which is (9).
    pub fn jacobian(&mut self, s: &[f64]) -> Option<Entries> {
        let (x, p, n) = (&s[self.x.clone()], self.w.end, self.x.len());
        let hessian = self.functions.hessian(x, 0.0, &self.row_weights(s))?;
        let mut entries: Entries =
            mirrored(hessian).map(|(i, j, value)| (i, p + j, value)).collect();
        for (row, j, slope) in self.functions.jacobian(x)? {
            match row.checked_sub(p) {
                None => entries.push((j, row, slope)),
                Some(i) => entries.extend([(j, self.mu.start + i, slope), (n + i, p + j, slope)]),
            }
        }
        for (bound, place) in self.bounds.iter().zip(self.gamma.clone()) {
            entries.push((bound.variable, place, -bound.sign));
            entries.push((place - p, p + bound.variable, bound.sign * s[place]));
            entries.push((place - p, place, bound.distance(x)));
        }
        Some(entries)
    }

    /// L(s, λ) = F(x) + λᵀC(s). An empty λ stands for zero.
    pub fn lagrangian(&mut self, s: &[f64], lambda: &[f64], xi: f64) -> Option<f64> {
        let cost = self.functions.cost(&s[self.x.clone()])?;
        Some(if lambda.is_empty() { cost } else { cost + dot(lambda, &self.residual(s, xi)?) })
    }

    /// ∇L(s, λ), likewise.
    pub fn gradient(&mut self, s: &[f64], lambda: &[f64]) -> Option<Vec<f64>> {
        let mut gradient = vec![0.0; s.len()];
        let slopes = self.functions.gradient(&s[self.x.clone()])?;
        add_scaled(&mut gradient[self.x.clone()], 1.0, &slopes);
        if !lambda.is_empty() {
            self.jacobian(s)?
                .into_iter()
                .for_each(|(i, j, slope)| gradient[j] += lambda[i] * slope);
        }
        Some(gradient)
    }

    /// Step 2: minimizes the weighted costs. With ξ > 0 they get a logarithmic barrier of that
    /// weight, whose minimizer solves (23).
    pub fn restore(&self, run: &Run, s: &[f64], xi: f64) -> Option<Vec<f64>> {
        let (outline, mut model) = (self.functions.outline(), Model::new());
        let start = inside(outline, s[self.x.clone()].to_vec());
        let limits = outline.bounds().iter().zip(start);
        let x: Vec<_> =
            limits.map(|((lower, upper), at)| model.variable(lower..=upper, at)).collect();
        let mut rows = self.functions.model.formulas(|j| x[j].into()).rows;
        rows.drain(self.w.end..).for_each(|body| _ = model.equate(body, 0.0));
        let total: f64 = s[self.w.clone()].iter().sum();
        let weights: Vec<_> = s[self.w.clone()].iter().map(|weight| weight / total).collect();
        let weighted: Expression = rows.iter().zip(&weights).map(|(cost, &w)| cost * w).sum();
        let logarithm = |bound: &Bound| (bound.sign * (x[bound.variable] - bound.limit)).ln();
        model.minimize(weighted - xi * self.bounds.iter().map(logarithm).sum::<Expression>());

        let point = match xi > 0.0 {
            true => {
                run.solvers.programs.solve(&mut model, Approach::Interior, &run.request).ok()?
            }
            false => run.solvers.minimize(&mut model, &run.request).ok()?,
        };
        let gamma = self.bounds.iter().map(|bound| {
            let from_barrier = if xi > 0.0 { xi / bound.distance(&point.x) } else { 0.0 };
            from_barrier + (bound.sign * point.z[bound.variable]).max(0.0)
        });
        let mu = point.y.iter().map(|y| -y);
        Some(weights.into_iter().chain(point.x.iter().copied()).chain(mu).chain(gamma).collect())
    }

    /// (w, μ), which weigh the rows of the functions in the follower's Lagrangian.
    fn row_weights(&self, s: &[f64]) -> Vec<f64> {
        [&s[self.w.clone()], &s[self.mu.clone()]].concat()
    }
}
