//! The optimistic tie-break: of the followers' best answers, those that suit the leader best.
//!
//! This is problem (P4) of Soares, Alves and Antunes (2021), and with a penalty their (P4-D).

use karush_core::bilevel::BilevelProblem;
use karush_core::check::Tolerances;
use karush_core::integer::{self, Model, Outcome};
use karush_core::problem::QuadraticProgram;
use karush_core::vector::{dot, largest};

use super::class::leader_products;
use super::response::Answer;

/// How ties are broken.
pub struct TieBreak<'a> {
    pub problem: &'a BilevelProblem,
    pub tolerances: Tolerances,
    /// ε′: how much worse than a follower's answer still counts as a tie.
    pub excess: f64,
    /// What a loss beyond that costs the leader, if it is allowed at all: see [`add_loss_limit`].
    pub penalty: Option<f64>,
    /// The leader's cost may not be less than this.
    pub floor: f64,
}

/// Solves a subproblem from a start, which may be infeasible.
pub type Solve<'a> = &'a dyn Fn(&QuadraticProgram, Vec<f64>) -> Outcome;

impl TieBreak<'_> {
    /// The best that was found from the joint point `x`, which holds the answers. It is not checked.
    pub fn apply(&self, x: &[f64], answers: &[Answer], solve: Solve) -> Vec<f64> {
        let (joint, everyone) = (self.problem.joint(), Vec::from_iter(0..answers.len()));
        let mut best = x.to_vec();
        // Small searches, one for each follower, do for the large one if their results fit together.
        if answers.len() > 1 {
            everyone.iter().for_each(|&index| self.improve(&[index], &mut best, answers, solve));
            let cost = joint.sense().sign() * integer::objective(joint, &best);
            if cost >= self.floor && integer::is_feasible(joint, &best, self.tolerances) {
                return best;
            }
        }
        self.improve(&everyone, &mut best, answers, solve);
        best
    }

    /// Chooses anew for a group of followers. Only the group of all heeds what couples them.
    fn improve(&self, group: &[usize], x: &mut [f64], answers: &[Answer], solve: Solve) {
        let (problem, joint) = (self.problem, self.problem.joint());
        let (followers, bounds, limits) = (problem.followers(), joint.bounds(), joint.row_bounds());
        let variables: Vec<_> =
            group.iter().flat_map(|&index| followers[index].variables()).copied().collect();
        let mut rows: Vec<_> =
            group.iter().flat_map(|&index| followers[index].rows()).copied().collect();
        let (mut model, mut places) = (Model::default(), vec![0; x.len()]);
        for &j in &variables {
            places[j] = model.variable("", joint.kind(j), bounds.lower[j]..=bounds.upper[j]);
        }
        let gradient = leader_gradient(joint, x);
        let costs: Vec<_> = variables.iter().map(|&j| gradient[j]).collect();
        let mut start: Vec<_> = variables.iter().map(|&j| x[j]).collect();
        model.add_costs(costs.iter().copied().enumerate());

        if group.len() == followers.len() {
            rows.extend(problem.coupling_rows());
            if self.floor.is_finite() {
                let rest =
                    joint.sense().sign() * integer::objective(joint, x) - dot(&costs, &start);
                model.row("", costs.iter().copied().enumerate(), self.floor - rest..);
            }
        }
        for row in rows {
            let taken: f64 = problem.leader_terms(row).map(|(j, value)| value * x[j]).sum();
            let terms = problem.follower_terms(row).map(|(j, value)| (places[j], value));
            model.row("", terms, limits.lower[row] - taken..=limits.upper[row] - taken);
        }
        for &index in group {
            let (own, answer) = (followers[index].variables().iter(), &answers[index]);
            let terms = own.map(|&j| places[j]).zip(answer.costs.iter().copied()).collect();
            add_loss_limit(&mut model, terms, answer.cost() + self.excess, self.penalty);
            start.extend(self.penalty.map(|_| 0.0));
        }

        let outcome = model.build().ok().map(|program| solve(&program, start));
        // A ray has no objective.
        let found = outcome.and_then(|outcome| outcome.objective.and(outcome.x));
        variables.iter().zip(found.unwrap_or_default()).for_each(|(&j, value)| x[j] = value);
    }
}

/// Keeps a follower's cost within a limit.
///
/// With a penalty the row is elastic: a new variable takes up any excess, at that price for each
/// multiple of the row's largest coefficient.
pub fn add_loss_limit(
    model: &mut Model,
    mut terms: Vec<(usize, f64)>,
    limit: f64,
    penalty: Option<f64>,
) {
    let size = largest(&terms.iter().map(|term| term.1).collect::<Vec<_>>());
    let size = if size > 0.0 { size } else { 1.0 };
    if let Some(penalty) = penalty {
        let elastic = model.continuous("", 0.0..);
        model.add_costs([(elastic, penalty)]);
        terms.push((elastic, -size));
    }
    // Optima lie on ties, so the engine's tolerance must be small beside the follower's units.
    let unit = size.min(1.0);
    model.row("", terms.into_iter().map(|(j, value)| (j, value / unit)), ..=limit / unit);
}

/// The gradient of the leader's cost.
fn leader_gradient(joint: &QuadraticProgram, x: &[f64]) -> Vec<f64> {
    let mut gradient = joint.linear().to_vec();
    for (i, j, value) in leader_products(joint) {
        gradient[i] += value * x[j];
        gradient[j] += value * x[i];
    }
    gradient.iter().map(|entry| joint.sense().sign() * entry).collect()
}
