//! The deterministic bounding procedure of Soares, Alves and Antunes (2021).
//!
//! No follower's row holds a leader's variable, so an answer ŷ to one choice is open at every other,
//! and f(x, y) ≤ f(x, ŷ) is a valid cut. The master problem with those cuts bounds the leader's
//! objective from one side, and the followers' answers to its choice do so from the other.

mod budget;
mod master;
mod products;

use karush_core::bilevel::BilevelProblem;
use karush_core::integer;
use karush_core::status::Status;

use self::budget::Budget;
use self::master::Master;
use super::class::{self, Unsupported};
use super::response::{Answer, reactions};
use super::run::{Ending, Run};
use super::solution::Reaction;
use super::ties::TieBreak;

/// Whether an integer follower has a product in its one objective, which no other exact method takes.
pub fn needs_bounding(problem: &BilevelProblem) -> bool {
    problem.followers().iter().enumerate().any(|(index, follower)| {
        !problem.is_continuous(index)
            && matches!(follower.objectives(), [one] if !one.products().is_empty())
    })
}

/// `bounding`: the global optimum, for followers that the leader moves only through its prices.
pub fn bounding(run: &mut Run) -> Result<Ending, Unsupported> {
    let problem = run.problem;
    class::require_linear_answers(problem)?;
    class::require_linear_ties(problem)?;
    for index in 0..problem.followers().len() {
        if let Some(&j) = problem.linking_variables(index).first() {
            let name = problem.joint().variable_name(j);
            let evidence =
                format!("{name} is in a row of follower {index}; genetic and swarm take that");
            return Err(Unsupported::new("linking variables", evidence));
        }
    }
    let (master, budget) = (Master::new(problem)?, Budget::new(run));
    run.method = if budget.is_limited() { "bounding with limited subproblems" } else { "bounding" };
    let excess = run.settings.bilevel.bounding.follower_tolerance;
    if excess > 0.0 {
        run.note(format!(
            "an answer counts as a follower's optimum if it is within {excess:e} of it"
        ));
    }
    let mut search = Search { run, master, budget, excess, estimates: Vec::new() };
    let ending = search.iterate().unwrap_or_else(Ending::Stopped);
    Ok(search.conclude(ending))
}

/// Raises the bound to that of the high-point relaxation, and says how its solve ended.
pub(super) fn high_point(run: &mut Run) -> Result<Status, Unsupported> {
    let outcome = Master::high_point(run.problem)?.solve(run, &Budget::new(run));
    outcome.bound.into_iter().for_each(|bound| run.raise_bound(bound));
    Ok(outcome.status)
}

/// A point that no follower is known to refuse, though one of their searches did not finish.
struct Estimate {
    cost: f64,
    x: Vec<f64>,
    reactions: Vec<Reaction>,
}

struct Search<'r, 'a> {
    run: &'r mut Run<'a>,
    master: Master<'a>,
    budget: Budget,
    /// ε′.
    excess: f64,
    estimates: Vec<Estimate>,
}

impl Search<'_, '_> {
    fn iterate(&mut self) -> Result<Ending, Status> {
        let (mut stalled, mut is_master_new) = (0, true);
        loop {
            self.run.count_node()?;
            let (bound, best) = (self.run.bound(), self.best_cost());

            // Steps 1 and 5: the master gives a bound, and the leader's next choice.
            let mut outcome = self.master.solve(self.run, &self.budget);
            if let (Status::Unbounded, Some(ray)) = (outcome.status, &outcome.x) {
                // Every follower has a cut by then, so none loses along the ray.
                if self.run.best_point().is_some() {
                    return Ok(Ending::Unbounded(ray.clone()));
                }
                outcome = self.master.any_point(self.run, &self.budget);
            }
            outcome.bound.into_iter().for_each(|bound| self.run.raise_bound(bound));
            if let Some(ending) = self.closed() {
                return Ok(ending);
            }
            self.run.request.interruption().map_or(Ok(()), Err)?;
            let Some(proposal) = outcome.x else {
                outcome.note.into_iter().for_each(|note| self.run.note(note));
                return match outcome.status {
                    Status::Infeasible if self.run.best_point().is_none() => Ok(Ending::Proved),
                    Status::Infeasible => Err(Status::NumericalFailure),
                    status => Err(status),
                };
            };

            // Step 2: the followers answer.
            let followers = 0..self.run.problem.followers().len();
            let answer = |index| self.budget.answer(self.run, index, &proposal);
            let answers = match followers.map(answer).collect::<Result<Vec<_>, _>>() {
                Ok(answers) => answers,
                // No price lies along a follower's ray, so it has no optimum anywhere.
                Err(Status::Unbounded) => return Ok(Ending::Proved),
                Err(Status::Infeasible | Status::Feasible) => return Err(Status::NumericalFailure),
                Err(status) => return Err(status),
            };

            // Steps 3 and 4: ties go to the leader, and each answer gives a cut.
            let has_new_cut = self.learn(&proposal, &answers);
            self.run.report();

            // Step 6.
            if let Some(ending) = self.closed() {
                return Ok(ending);
            }
            self.run.request.interruption().map_or(Ok(()), Err)?;
            let is_gain =
                |from: f64, to: f64| from - to > self.run.tolerance(to.abs().min(from.abs()));
            // Without a new cut, the row F ≤ UB and the penalty can make both bounds creep on.
            let has_moved = is_master_new
                && (is_gain(best, self.best_cost()) || is_gain(self.run.bound(), bound));
            (stalled, is_master_new) = (if has_moved { 0 } else { stalled + 1 }, has_new_cut);
            if !self.budget.is_limited() && !has_new_cut {
                self.run
                    .note("the bounds do not meet to the tolerances, yet no cut is left to add");
                return Ok(Ending::Unproved);
            }
            if self.budget.is_limited()
                && stalled >= self.run.settings.bilevel.bounding.stall_iterations
            {
                self.run.note(format!("{stalled} iterations gave no cut that moved a bound"));
                return Ok(Ending::Unproved);
            }
        }
    }

    /// Offers the points that the answers to a proposal give, and says if there is a new cut.
    fn learn(&mut self, proposal: &[f64], answers: &[Answer]) -> bool {
        let (problem, excess) = (self.run.problem, self.excess);
        let (followers, tolerances) = (problem.followers(), self.run.request.tolerances);
        let mut answered = proposal.to_vec();
        answers.iter().zip(followers).for_each(|(answer, one)| answer.enter(one, &mut answered));

        let (penalty, floor) = (self.budget.penalty, self.budget.floor(self.run));
        let ties = TieBreak { problem, tolerances, excess, penalty, floor };
        let favoured = ties.apply(&answered, answers, &|program, start| {
            integer::solve(self.run.engine, program, &self.budget.request(Some(start)), &mut |_| {})
        });
        // The master's own point may be as good an answer, by Lemma 3.
        for x in [&favoured[..], &answered, proposal] {
            match reactions(problem, answers, x, excess, tolerances) {
                Some(reactions) if answers.iter().all(|answer| answer.doubt == 0.0) => {
                    self.run.keep(x, reactions)
                }
                Some(reactions) => self.estimates.push(Estimate {
                    cost: self.run.cost(x),
                    x: x.to_vec(),
                    reactions,
                }),
                None => {}
            }
        }

        let mut has_new_cut = false;
        for (index, (answer, follower)) in answers.iter().zip(followers).enumerate() {
            let is_tie = answer.accepts(follower, &favoured, excess, tolerances).is_some();
            // A tie within ε′ may have its cut already, and yet leave the proposal standing.
            has_new_cut |= is_tie && self.master.add_cut(index, &favoured, excess)
                || self.master.add_cut(index, &answered, excess);
        }
        has_new_cut
    }

    /// The ending, if the bounds are near enough to each other.
    fn closed(&self) -> Option<Ending> {
        let (settings, best) = (&self.run.settings.bilevel, self.run.best_cost());
        if self.run.bound() >= self.run.cutoff() {
            return Some(Ending::Proved);
        }
        let allowed = settings.bounding.absolute_gap.max(self.run.settings.gap * best.abs());
        (best.is_finite() && best - self.run.bound() <= allowed).then_some(Ending::Unproved)
    }

    /// The best estimate that the bound has not disproved, or else the one that is nearest to it.
    fn best_estimate(&self) -> Option<&Estimate> {
        let floor = self.budget.floor(self.run);
        let rank =
            |one: &Estimate| if one.cost < floor { (true, -one.cost) } else { (false, one.cost) };
        self.estimates.iter().min_by(|a, b| {
            let (a, b) = (rank(a), rank(b));
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        })
    }

    /// The paper's LB, which counts estimates.
    fn best_cost(&self) -> f64 {
        self.best_estimate().map_or(f64::INFINITY, |one| one.cost).min(self.run.best_cost())
    }

    /// A verified point comes before any estimate.
    fn conclude(self, ending: Ending) -> Ending {
        let estimate = self.best_estimate().filter(|one| one.cost < self.run.cutoff());
        let (Ending::Unproved | Ending::Stopped(_), Some(estimate)) = (&ending, estimate) else {
            return match ending {
                Ending::Unproved if self.budget.is_limited() && self.run.best_point().is_none() => {
                    Ending::Stopped(self.budget.shortage())
                }
                ending => ending,
            };
        };
        let (x, reactions) = (estimate.x.clone(), estimate.reactions.clone());
        if self.run.best_point().is_some() {
            let objective = integer::objective(self.run.problem.joint(), &x);
            self.run.note(format!(
                "a point with the objective {objective} could not be verified within the limits"
            ));
            return ending;
        }
        self.run.note(
            "the point is an estimate: a follower's search did not finish, and it may gain its gap",
        );
        self.run.settle_for(x, reactions);
        if ending == Ending::Unproved { Ending::Stopped(self.budget.shortage()) } else { ending }
    }
}
