//! From choices to members: repair, the followers' answers, and the rows that couple them.

use karush_core::integer;
use karush_core::status::Status;

use super::space::Choice;
use super::{Member, Search, parallel};
use crate::bilevel::response::{Answer, answer, reactions};
use crate::bilevel::solution::Reaction;
use crate::bilevel::ties::TieBreak;

/// The known costs are forgotten once their choices hold this many numbers.
const MOST_KNOWN: usize = 1 << 20;

/// A verified joint point, or why there is none. A choice that is not open is `Infeasible`.
type Verdict = Result<(Vec<f64>, Vec<Reaction>), Status>;

impl Search<'_, '_> {
    /// The member that each choice gives, if any. The run keeps the best, at a limit too.
    pub(super) fn evaluate(&mut self, choices: Vec<Choice>) -> Result<Vec<Option<Member>>, Status> {
        let key = |choice: &Choice| choice.iter().map(|value| value.to_bits()).collect::<Vec<_>>();
        if self.known.len() * choices.first().map_or(0, Vec::len) > MOST_KNOWN {
            self.known.clear();
        }
        let repaired: Vec<_> =
            choices.into_iter().map(|choice| self.space.repair(self.run, choice)).collect();
        let mut fresh = Vec::new();
        for choice in repaired.iter().flatten() {
            self.known.entry(key(choice)).or_insert_with(|| {
                fresh.push(choice);
                None
            });
        }
        for (choice, verdict) in fresh.iter().zip(self.judge(&fresh)) {
            match verdict {
                Ok((x, reactions)) => {
                    self.known.insert(key(choice), Some(self.run.cost(&x)));
                    self.run.keep(&x, reactions);
                }
                Err(Status::NumericalFailure | Status::Feasible) => {
                    self.run.note("a choice was dropped, since a follower could not be solved to the tolerances");
                }
                Err(_) => {}
            }
        }
        self.run.request.interruption().map_or(Ok(()), Err)?;
        let member = |choice| Some(Member { cost: self.known[&key(&choice)]?, choice });
        Ok(repaired.into_iter().map(|choice| choice.and_then(member)).collect())
    }

    /// Each follower at each choice is a job of its own, and so is then each choice's check.
    fn judge(&self, choices: &[&Choice]) -> Vec<Verdict> {
        let (problem, engine, request) = (self.run.problem, self.run.engine, &self.run.request);
        let (followers, tolerances) = (problem.followers(), request.tolerances);
        let (threads, is_optimistic) = (self.run.settings.threads, self.settings.optimistic);
        let count = problem.joint().variable_count();
        let points: Vec<_> =
            choices.iter().map(|choice| self.space.joint_point(choice, count)).collect();

        let answers = parallel::map(threads, points.len() * followers.len(), |job| {
            request.interruption().map_or(Ok(()), Err)?;
            answer(problem, job % followers.len(), &points[job / followers.len()], engine, request)
        });
        parallel::map(threads, points.len(), |place| {
            let own = answers[place * followers.len()..][..followers.len()].iter().cloned();
            let (answers, mut x) =
                (own.collect::<Result<Vec<Answer>, _>>()?, points[place].clone());
            answers.iter().zip(followers).for_each(|(answer, one)| answer.enter(one, &mut x));
            let ties = TieBreak {
                problem,
                tolerances,
                excess: 0.0,
                penalty: None,
                floor: f64::NEG_INFINITY,
            };
            let favoured = (is_optimistic && request.interruption().is_none()).then(|| {
                ties.apply(&x, &answers, &|program, start| {
                    let mut request = request.clone();
                    request.start = Some(start);
                    integer::solve(engine, program, &request, &mut |_| {})
                })
            });
            let verified = |x: Vec<f64>| {
                reactions(problem, &answers, &x, 0.0, tolerances).map(|found| (x, found))
            };
            favoured.into_iter().chain([x]).find_map(verified).ok_or(Status::Infeasible)
        })
    }
}
