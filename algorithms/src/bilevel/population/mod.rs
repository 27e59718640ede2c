//! The population methods of Soares, Alves and Antunes (2021), for several followers.
//!
//! They search the leader's choices, and solve every follower exactly at each. So each member is
//! feasible, though none is proved optimal. Only the calling thread draws random numbers, so the
//! number of threads has no say in the result.

mod evaluation;
mod genetic;
mod parallel;
mod space;
mod swarm;

use std::collections::HashMap;

use fastrand::Rng;
use karush_core::settings::bilevel::PopulationSettings;
use karush_core::status::Status;

use self::space::{Choice, Space};
use super::bounding::high_point;
use super::class::{self, Unsupported};
use super::run::{Ending, Run};

/// The first generation gets this many rounds of draws in which to fill up.
const MOST_ROUNDS: usize = 100;

/// `genetic`: tournaments, one-point crossover and adaptive mutation.
pub fn genetic(run: &mut Run) -> Result<Ending, Unsupported> {
    run.method = "genetic algorithm";
    search(run, genetic::evolve)
}

/// `swarm`: a particle swarm, with turbulence when it is stuck.
pub fn swarm(run: &mut Run) -> Result<Ending, Unsupported> {
    run.method = "particle swarm";
    search(run, swarm::fly)
}

/// A choice that is open to the leader, and its cost once the followers have answered.
#[derive(Clone)]
struct Member {
    choice: Choice,
    cost: f64,
}

/// What the two methods share.
struct Search<'r, 'a> {
    run: &'r mut Run<'a>,
    settings: &'a PopulationSettings,
    space: Space,
    random: Rng,
    /// The cost of recent choices, by their bits, or `None` for one that is not open.
    known: HashMap<Vec<u64>, Option<f64>>,
    /// The generations in a row that gained too little.
    stagnant: usize,
}

type Method = fn(&mut Search, Vec<Member>) -> Result<(), Status>;

fn search(run: &mut Run, method: Method) -> Result<Ending, Unsupported> {
    let settings = &run.settings.bilevel.population;
    class::require_linear_answers(run.problem)?;
    if settings.optimistic {
        class::require_linear_ties(run.problem)?;
    }
    let space = Space::new(run.problem, settings.decimals)?;
    if space.is_empty(run) || settings.high_point && high_point(run)? == Status::Infeasible {
        return Ok(Ending::Proved);
    }
    let random = Rng::with_seed(settings.seed);
    let mut search = Search { run, settings, space, random, known: HashMap::new(), stagnant: 0 };
    Ok(match search.first_generation().and_then(|members| method(&mut search, members)) {
        _ if run.bound() >= run.cutoff() => Ending::Proved,
        Ok(()) => Ending::Unproved,
        Err(status) => Ending::Stopped(status),
    })
}

impl Search<'_, '_> {
    /// Draws until enough choices are open, and makes do with fewer if they are rare.
    fn first_generation(&mut self) -> Result<Vec<Member>, Status> {
        self.run.count_node()?;
        let (mut members, size) = (Vec::new(), self.settings.size);
        for _ in 0..MOST_ROUNDS {
            let drawn = (members.len()..size).map(|_| self.space.draw(&mut self.random)).collect();
            members.extend(self.evaluate(drawn)?.into_iter().flatten());
        }
        if members.is_empty() {
            let count = MOST_ROUNDS * size;
            self.run.note(format!(
                "none of {count} random choices was open to the leader, which proves nothing"
            ));
            return Err(Status::IterationLimit);
        }
        Ok(members)
    }

    /// Evaluates a further generation, and judges its gain by (16).
    fn next_generation(&mut self, choices: Vec<Choice>) -> Result<Vec<Option<Member>>, Status> {
        self.run.count_node()?;
        let before = self.run.best_cost();
        let members = self.evaluate(choices)?;
        let after = self.run.best_cost();
        let is_stagnant = before - after <= self.settings.least_gain * after.abs();
        self.stagnant = if is_stagnant { self.stagnant + 1 } else { 0 };
        self.run.report();
        Ok(members)
    }

    /// Whether another generation could be of use, given the bound.
    fn is_open(&self) -> bool {
        let best = self.run.best_cost();
        self.run.bound() < self.run.cutoff().min(best - self.run.settings.gap * best.abs())
    }

    /// Mutates with this chance, or with the settings' other one while the search is stuck.
    fn mutate(&mut self, choice: &mut [f64], chance: f64) {
        let is_stuck = self.stagnant >= self.settings.patience;
        let chance = if is_stuck { self.settings.stuck_mutation_chance } else { chance };
        self.space.mutate(choice, chance, self.settings.mutation_reach, &mut self.random);
    }
}

/// The place of the first member with the least cost.
fn best<'m>(members: impl IntoIterator<Item = &'m Member>) -> usize {
    let costs = members.into_iter().map(|member| member.cost).enumerate();
    costs.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |best| best.0)
}
