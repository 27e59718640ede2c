//! A follower with integer variables, stated by its value function.
//!
//! Take the follower's best answer ŷ to one choice of the leader. At any other choice, either ŷ
//! breaks one of the follower's rows, or the follower does at least as well as by ŷ. That is the
//! disjunction of Xu and Wang (2014). "Breaks" is strict, so the linking variables must be integer.

use std::collections::HashMap;

use karush_core::bilevel::BilevelProblem;
use karush_core::integer::{Model, is_feasible};
use karush_core::problem::VariableKind;
use karush_core::status::Status;

use super::lattice::common_step;
use super::tree::{Narrowing, Split};
use crate::bilevel::class::{Unsupported, require_linear};
use crate::bilevel::run::Run;
use crate::bilevel::simplex::Simplex;

/// An answer still meets a row that it misses by this fraction of the row's terms.
const ROUNDING: f64 = 1e-11;
/// The most numbers that the store of answers holds, before it is emptied.
const MOST_STORED: usize = 1 << 22;

/// A whole number through which the leader reaches the follower.
enum Link {
    /// The leader's part of a follower's row is `step` times the activity of the row `counter`.
    Sum { row: usize, step: f64, counter: usize, terms: Vec<(usize, f64)> },
    /// It is `step` times one variable.
    Single { row: usize, step: f64, variable: usize },
    /// A variable in a row whose coefficients have no common step. Any change may break that row.
    Pinned(usize),
}

pub struct ValueFunction {
    follower: usize,
    linking: Vec<usize>,
    links: Vec<Link>,
    /// The follower's objective, to be minimized, and the row of the relaxation that holds it.
    costs: Vec<(usize, f64)>,
    cost_row: usize,
    /// The follower's answer for each value of the links. It is never iterated over.
    answers: HashMap<Vec<i64>, Option<Vec<f64>>>,
}

impl ValueFunction {
    /// Adds free rows to the relaxation, so that every part of the disjunction is a bound.
    pub fn new(
        problem: &BilevelProblem,
        index: usize,
        model: &mut Model,
    ) -> Result<Self, Unsupported> {
        require_linear(
            problem,
            index,
            "products in the objective of a follower with integer variables",
        )?;
        let (joint, follower) = (problem.joint(), &problem.followers()[index]);
        let is_integer = |j: usize| joint.kind(j) == VariableKind::Integer;
        let mut linking = problem.linking_variables(index);
        linking.retain(|&j| is_integer(j) || joint.bounds().lower[j] < joint.bounds().upper[j]);
        if let Some(&j) = linking.iter().find(|&&j| !is_integer(j)) {
            let class = "continuous linking variables under a follower with integer variables, \
                         where the optimum may not be attained";
            return Err(Unsupported::new(class, format!("{} is one", joint.variable_name(j))));
        }

        let mut links = Vec::new();
        for &row in follower.rows() {
            let terms: Vec<_> =
                problem.leader_terms(row).filter(|term| is_integer(term.0)).collect();
            match (&terms[..], common_step(terms.iter().map(|term| term.1))) {
                (&[(variable, step)], _) => links.push(Link::Single { row, step, variable }),
                (_, None) => links.extend(terms.iter().map(|term| Link::Pinned(term.0))),
                (_, Some(step)) => {
                    let terms: Vec<_> =
                        terms.iter().map(|&(j, a)| (j, (a / step).round())).collect();
                    let counter = model.row("", terms.iter().copied(), ..);
                    links.push(Link::Sum { row, step, counter, terms });
                }
            }
        }
        let objective = &follower.objectives()[0];
        let own = objective.linear().iter().filter(|term| problem.variable_owner(term.0).is_some());
        let costs: Vec<_> = own.map(|&(j, cost)| (j, objective.sense().sign() * cost)).collect();
        let cost_row = model.row("", costs.iter().copied(), ..);
        Ok(Self { follower: index, linking, links, costs, cost_row, answers: HashMap::new() })
    }

    /// Whether the leader can put finitely many problems to the follower, by its bounds alone.
    pub fn is_finite(&self, simplex: &Simplex) -> bool {
        self.linking
            .iter()
            .map(|&j| simplex.bounds(j))
            .all(|(lower, upper)| (upper - lower).is_finite())
    }

    /// Whether the follower's problem changes along a ray.
    pub fn varies_along(&self, ray: &[f64], simplex: &Simplex) -> bool {
        self.links.iter().any(|link| ray[link.variable(simplex)] != 0.0)
    }

    /// Splits a node whose point `x` the follower can beat. It can be asked only where the linking
    /// variables are whole. The error says why the follower has no optimum.
    pub fn split(
        &mut self,
        run: &mut Run,
        simplex: &Simplex,
        x: &[f64],
        ray: Option<&[f64]>,
    ) -> Result<Option<Split>, Status> {
        if self.linking.iter().any(|&j| x[j].fract() != 0.0) {
            return Ok(None);
        }
        let Some(answered) = self.answered(run, x)? else { return Ok(None) };
        let best: f64 = self.costs.iter().map(|&(j, cost)| cost * answered[j]).sum();
        let variable = simplex.activity(self.cost_row);
        let (value, is_rising) =
            (simplex.value(variable), ray.is_some_and(|ray| ray[variable] > 0.0));
        if !is_rising && (value <= best || simplex.are_alike(variable, value, best)) {
            return Ok(None);
        }

        let (mut parts, mut still_feasible) = (Vec::new(), Vec::new());
        for link in &self.links {
            let (j, (least, most)) = (link.variable(simplex), link.range(simplex));
            let (lower, upper) = link.allowed(run.problem, &answered);
            let sides = [
                (least < lower, Narrowing::at_most(j, lower - 1.0), Narrowing::at_least(j, lower)),
                (most > upper, Narrowing::at_least(j, upper + 1.0), Narrowing::at_most(j, upper)),
            ];
            for (_, broken, met) in sides.into_iter().filter(|side| side.0) {
                parts.push([&still_feasible[..], &[broken]].concat());
                still_feasible.push(met);
            }
        }
        still_feasible.push(Narrowing::at_most(variable, best));
        parts.insert(0, still_feasible);
        Ok(Some(parts))
    }

    /// The point with the follower's best answer in it, if it has one. A new answer often gives a
    /// point for the leader as well.
    fn answered(&mut self, run: &mut Run, x: &[f64]) -> Result<Option<Vec<f64>>, Status> {
        let variables = run.problem.followers()[self.follower].variables();
        let key: Vec<_> = self.links.iter().map(|link| link.value(x) as i64).collect();
        if let Some(known) = self.answers.get(&key) {
            return Ok(known.as_ref().map(|answer| {
                let mut x = x.to_vec();
                variables.iter().zip(answer).for_each(|(&j, &value)| x[j] = value);
                x
            }));
        }
        let answered = match run.respond(self.follower, x) {
            Err(Status::Infeasible) => None,
            response => Some(response?.x),
        };
        if self.answers.len() * (key.len() + variables.len()) > MOST_STORED {
            self.answers.clear();
        }
        self.answers
            .insert(key, answered.as_ref().map(|x| variables.iter().map(|&j| x[j]).collect()));
        if let Some(x) = &answered
            && run.cost(x) < run.cutoff()
            && is_feasible(run.problem.joint(), x, run.request.tolerances)
        {
            _ = run.offer(x);
        }
        Ok(answered)
    }
}

impl Link {
    /// The variable of the relaxation that holds it.
    fn variable(&self, simplex: &Simplex) -> usize {
        match *self {
            Self::Sum { counter, .. } => simplex.activity(counter),
            Self::Single { variable, .. } | Self::Pinned(variable) => variable,
        }
    }

    fn value(&self, x: &[f64]) -> f64 {
        match self {
            Self::Sum { terms, .. } => terms.iter().map(|&(j, value)| value * x[j]).sum(),
            Self::Single { variable, .. } | Self::Pinned(variable) => x[*variable],
        }
    }

    /// The values that the bounds of the node leave it.
    fn range(&self, simplex: &Simplex) -> (f64, f64) {
        let (lower, upper) = simplex.bounds(self.variable(simplex));
        let Self::Sum { terms, .. } = self else { return (lower, upper) };
        let (least, most) = terms.iter().fold((0.0, 0.0), |(least, most), &(j, value)| {
            let (a, b) = (value * simplex.bounds(j).0, value * simplex.bounds(j).1);
            (least + a.min(b), most + a.max(b))
        });
        (lower.max(least), upper.min(most))
    }

    /// The values at which the follower's answer in `x` still meets the link's row.
    fn allowed(&self, problem: &BilevelProblem, x: &[f64]) -> (f64, f64) {
        let here = self.value(x);
        let (Self::Sum { row, step, .. } | Self::Single { row, step, .. }) = *self else {
            return (here, here);
        };
        let terms = problem.terms(row).map(|(j, value)| value * x[j]);
        let (activity, size) = (terms.clone().sum::<f64>(), terms.map(f64::abs).sum::<f64>());
        let steps = |room: f64| ((room + ROUNDING * size) / step.abs() + ROUNDING).floor().max(0.0);
        let limits = problem.joint().row_bounds();
        let (down, up) = (steps(activity - limits.lower[row]), steps(limits.upper[row] - activity));
        if step > 0.0 { (here - down, here + up) } else { (here - up, here + down) }
    }
}
