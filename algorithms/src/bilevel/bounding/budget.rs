//! What a subproblem may cost, and how a follower is answered for when that is too little.

use std::time::{Duration, Instant};

use karush_core::integer::{self, Model, Request};
use karush_core::problem::{QuadraticProgram, Sense};
use karush_core::status::Status;
use karush_core::vector::dot;

use crate::bilevel::response::{self, Answer, follower_program, own_part};
use crate::bilevel::run::Run;
use crate::bilevel::ties::add_loss_limit;

/// The limits of sections 7 and 8, or none.
pub struct Budget {
    whole: Request,
    time: Option<Duration>,
    nodes: Option<usize>,
    /// M, if there is a limit. Rows on a follower's loss are then elastic.
    pub penalty: Option<f64>,
}

impl Budget {
    pub fn new(run: &Run) -> Self {
        let settings = &run.settings.bilevel.bounding;
        let time =
            settings.subproblem_seconds.and_then(|time| Duration::try_from_secs_f64(time).ok());
        let (nodes, size) = (settings.subproblem_nodes, run.largest_coefficient());
        let penalty = settings.penalty * if size > 0.0 { size } else { 1.0 };
        let is_limited = time.is_some() || nodes.is_some();
        Self { whole: run.request.clone(), time, nodes, penalty: is_limited.then_some(penalty) }
    }

    pub fn is_limited(&self) -> bool {
        self.penalty.is_some()
    }

    /// The status that says that a subproblem ran out.
    pub fn shortage(&self) -> Status {
        if self.time.is_some() { Status::TimeLimit } else { Status::IterationLimit }
    }

    /// The request for a subproblem that begins now.
    pub fn request(&self, start: Option<Vec<f64>>) -> Request {
        let mut request = self.whole.clone();
        let own = self.time.and_then(|time| Instant::now().checked_add(time));
        request.deadline = own.into_iter().chain(request.deadline).min();
        (request.max_nodes, request.start) = (self.nodes, start);
        request
    }

    /// The row F ≤ UB of section 8: no point of a limited subproblem may cost less than this.
    pub fn floor(&self, run: &Run) -> f64 {
        match self.is_limited() {
            true => run.bound() - run.tolerance(run.bound()),
            false => f64::NEG_INFINITY,
        }
    }

    /// Step 2: a follower's best answer that can be found. Its part of `x` is a feasible one.
    pub fn answer(&self, run: &Run, index: usize, x: &[f64]) -> Result<Answer, Status> {
        if !self.is_limited() || run.problem.is_continuous(index) {
            return response::answer(run.problem, index, x, run.engine, &run.request);
        }
        let program = follower_program(run.problem, index, x)?;
        let (given, costs) = (own_part(&run.problem.followers()[index], x), program.linear());
        let outcome =
            integer::solve(run.engine, &program, &self.request(Some(given.clone())), &mut |_| {});
        let mut found = Vec::from_iter(outcome.x);
        let floor = outcome.bound.unwrap_or(f64::NEG_INFINITY);
        match outcome.status {
            Status::Optimal => {}
            Status::TimeLimit | Status::IterationLimit | Status::Feasible => {
                found.extend(self.approach(run, &program, floor));
                found.push(given);
            }
            status => return Err(status),
        }
        let best = found.into_iter().min_by(|a, b| dot(costs, a).total_cmp(&dot(costs, b)));
        let y = best.ok_or(Status::NumericalFailure)?;
        let doubt =
            if outcome.status == Status::Optimal { 0.0 } else { (dot(costs, &y) - floor).max(0.0) };
        Ok(Answer { y, costs: costs.to_vec(), multipliers: None, doubt })
    }

    /// (P6): a second search, for the answer whose cost comes nearest to the first one's bound.
    fn approach(&self, run: &Run, program: &QuadraticProgram, floor: f64) -> Option<Vec<f64>> {
        if !floor.is_finite() {
            return None;
        }
        let mut model = Model::from(program).without_objective(Sense::Minimize);
        let terms = program.linear().iter().copied().enumerate().collect();
        add_loss_limit(&mut model, terms, floor, Some(1.0));
        let outcome =
            integer::solve(run.engine, &model.build().ok()?, &self.request(None), &mut |_| {});
        outcome.objective.and(outcome.x).map(|y| y[..program.variable_count()].to_vec())
    }
}
