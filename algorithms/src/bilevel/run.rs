//! The driver that the bilevel methods share: limits, monitoring, and the best verified point.

use std::time::Instant;

use karush_core::bilevel::BilevelProblem;
use karush_core::integer::{self, Engine, Model, Progress, Request, Watch};
use karush_core::problem::Sense;
use karush_core::progress::CancelFlag;
use karush_core::settings::{Algorithm, Settings};
use karush_core::status::{Guarantee, Status};
use karush_core::vector::largest;

use super::response::{Response, respond, verify};
use super::solution::{Reaction, Solution};

/// The monitor hears of every better point, and otherwise of one node in this many.
const NODES_PER_REPORT: usize = 64;
/// The most coupling rows that a note names.
const MOST_NAMED: usize = 5;

/// Why a method ended.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ending {
    /// Every point has been ruled out, but for the best one, if any.
    Proved,
    /// The method ran its course without a proof.
    Unproved,
    /// The leader gains for ever along this ray, from a verified point.
    Unbounded(Vec<f64>),
    /// A limit, an interruption or a numerical failure.
    Stopped(Status),
}

/// One solve. Its *costs* are the leader's objective with the sign that makes less better.
pub struct Run<'a> {
    /// The problem.
    pub problem: &'a BilevelProblem,
    /// The settings.
    pub settings: &'a Settings,
    /// The engine for subproblems.
    pub engine: &'a dyn Engine,
    /// What to ask of a subproblem: an exact answer, within the time limit of the whole solve.
    pub request: Request,
    /// The way that the method is taking.
    pub method: &'static str,
    watch: Watch<'a>,
    started: Instant,
    nodes: usize,
    bound: f64,
    best: Option<(f64, Vec<f64>, Vec<Reaction>)>,
    /// Whether the best point rests on a follower's unfinished search.
    is_estimate: bool,
    pub(super) alternatives: Vec<Vec<f64>>,
    notes: Vec<String>,
}

impl<'a> Run<'a> {
    /// Starts the clock.
    pub fn new(
        problem: &'a BilevelProblem,
        settings: &'a Settings,
        engine: &'a dyn Engine,
        cancel: CancelFlag,
        watch: Watch<'a>,
    ) -> Self {
        Self {
            problem,
            settings,
            engine,
            request: Request::new(settings, cancel),
            method: "",
            watch,
            started: Instant::now(),
            nodes: 0,
            bound: f64::NEG_INFINITY,
            best: None,
            is_estimate: false,
            alternatives: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// The cost of a joint point.
    pub fn cost(&self, x: &[f64]) -> f64 {
        self.problem.joint().sense().sign() * integer::objective(self.problem.joint(), x)
    }

    /// The cost of the best verified point, which is infinite while there is none.
    pub fn best_cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0)
    }

    /// A cost that is not below this is no better than the best, to the tolerances.
    pub fn cutoff(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0 - self.tolerance(best.0))
    }

    /// The least difference from this cost that counts.
    pub fn tolerance(&self, cost: f64) -> f64 {
        let joint = self.problem.joint();
        let mut tolerances = self.request.tolerances;
        // Neither tiny units nor a large constant may hide a difference.
        tolerances.absolute *= self.largest_coefficient().clamp(f64::EPSILON, 1.0);
        tolerances.allowed((cost - joint.sense().sign() * joint.constant()).abs().min(cost.abs()))
    }

    /// The largest coefficient in the leader's objective.
    pub(super) fn largest_coefficient(&self) -> f64 {
        let joint = self.problem.joint();
        largest(joint.linear()).max(largest(joint.quadratic().data()))
    }

    /// Solves one follower at the leader's part of a joint point.
    pub fn respond(&self, follower: usize, x: &[f64]) -> Result<Response, Status> {
        respond(self.problem, follower, x, self.engine, &self.request)
    }

    /// Verifies a joint point, and keeps it if it is the best so far. The error is that of [`verify`].
    pub fn offer(&mut self, x: &[f64]) -> Result<(), Status> {
        let reactions = verify(self.problem, x, self.engine, &self.request)?;
        self.keep(x, reactions);
        Ok(())
    }

    /// Keeps a point that has been verified, if it is the best so far.
    pub(super) fn keep(&mut self, x: &[f64], reactions: Vec<Reaction>) {
        if self.cost(x) < self.best_cost() {
            self.best = Some((self.cost(x), x.to_vec(), reactions));
            self.report();
        }
    }

    /// Ends with a point that could not be verified, for want of one that could.
    pub(super) fn settle_for(&mut self, x: Vec<f64>, reactions: Vec<Reaction>) {
        (self.best, self.is_estimate) = (Some((self.cost(&x), x, reactions)), true);
    }

    /// The best verified point.
    pub(super) fn best_point(&self) -> Option<&[f64]> {
        self.best.as_ref().map(|best| &best.1[..])
    }

    /// No point, but for the best one, costs less than this.
    pub(super) fn bound(&self) -> f64 {
        self.bound
    }

    /// Whether this is the best point, or one of its alternatives, to the tolerances.
    pub(super) fn holds(&self, x: &[f64]) -> bool {
        let is_alike =
            |(a, b): (&f64, &f64)| (a - b).abs() <= self.request.tolerances.allowed(a.abs());
        let mut held = self.best.iter().map(|best| &best.1).chain(&self.alternatives);
        held.any(|point| point.iter().zip(x).all(is_alike))
    }

    /// Records that no point, but for the best one, costs less than this.
    pub fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }

    /// Counts a node, unless a limit forbids another.
    pub fn count_node(&mut self) -> Result<(), Status> {
        let is_spent = self.settings.node_limit().is_some_and(|most| self.nodes >= most);
        if let Some(status) =
            self.request.interruption().or(is_spent.then_some(Status::IterationLimit))
        {
            return Err(status);
        }
        if self.nodes % NODES_PER_REPORT == 1 {
            self.report();
        }
        self.nodes += 1;
        Ok(())
    }

    /// Tells the user something, once.
    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Turns the way that a method ended into a status.
    pub fn finish(mut self, algorithm: Algorithm, ending: Ending) -> Solution {
        let status = match (&ending, &self.best) {
            (Ending::Proved, Some(_)) => Status::Optimal,
            (Ending::Proved, None) => Status::Infeasible,
            (Ending::Unproved, Some(_)) => Status::Feasible,
            (Ending::Unproved, None) => Status::NumericalFailure,
            (Ending::Unbounded(_), _) => Status::Unbounded,
            (Ending::Stopped(status), _) => *status,
        };
        let mut ray = None;
        match ending {
            Ending::Proved => self.bound = f64::INFINITY,
            Ending::Unbounded(direction) => (ray, self.best) = (Some(direction), None),
            _ => {}
        }
        if status == Status::Infeasible {
            self.notes.extend(self.obstacle());
        }
        let Progress { nodes, objective, bound, .. } = self.progress();
        let guarantee = match status {
            Status::Optimal => Guarantee::Global,
            _ if self.is_estimate => Guarantee::Estimate,
            _ => Guarantee::Heuristic,
        };
        let (x, followers) = self.best.map(|(_, x, followers)| (x, followers)).unzip();
        Solution {
            status,
            guarantee: objective.map(|_| guarantee),
            x: ray.or(x),
            objective,
            bound,
            followers: followers.unwrap_or_default(),
            alternatives: self.alternatives,
            nodes,
            notes: self.notes,
            algorithm,
            method: self.method,
            engine: self.engine.name().into(),
            time: self.started.elapsed(),
        }
    }

    fn progress(&self) -> Progress {
        let restated = |cost: f64| Some(self.problem.joint().sense().sign() * cost + 0.0);
        Progress::new(
            self.nodes,
            restated(self.best_cost()),
            restated(self.bound.min(self.best_cost())),
        )
    }

    /// Shows the state to the monitor.
    pub(super) fn report(&mut self) {
        let progress = self.progress();
        (self.watch)(progress);
    }

    /// Why an infeasible problem is so.
    fn obstacle(&self) -> Option<String> {
        let (problem, joint) = (self.problem, self.problem.joint());
        let rows = Model::from(joint).without_objective(Sense::Minimize).build().ok()?;
        let outcome = integer::solve(self.engine, &rows, &self.request, &mut |_| {});
        if outcome.status == Status::Infeasible {
            return Some("no point meets the rows and bounds of both levels".into());
        }
        let x = outcome.x?;
        let is_unbounded = |&follower: &usize| self.respond(follower, &x) == Err(Status::Unbounded);
        if let Some(follower) = (0..problem.followers().len()).find(is_unbounded) {
            return Some(format!("follower {follower} has no optimum: its objective is unbounded"));
        }
        let names: Vec<_> =
            problem.coupling_rows().take(MOST_NAMED).map(|row| joint.row_name(row)).collect();
        let more = if problem.coupling_rows().count() > MOST_NAMED { " and others" } else { "" };
        (!names.is_empty()).then(|| {
            format!(
                "all rows can be met, but not by an answer that is optimal for the follower, which \
                 ignores the coupling rows: {}{more}",
                names.join(", ")
            )
        })
    }
}
