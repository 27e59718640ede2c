//! Runs the chosen method, formulation and backend on a standard form, and keeps the accounts.

use std::time::Instant;

use karush_algorithms::convex::{Budget, Ending, Referee, Run, StepRule, gondzio, mehrotra, pdco};
use karush_core::backend::LinearError;
use karush_core::interior::{Iterate, ProblemData, StartPoint};
use karush_core::newton::{Candidates, NewtonSolver};
use karush_core::problem::QuadraticProgram;
use karush_core::progress::{Phase, StopTest};
use karush_core::settings::Algorithm;
use karush_formulations::general::{GeneralProblem, GeneralSystem};

use crate::defaults::CONVEX_ALGORITHM;
use crate::{Error, Statistics};

pub struct Engine<'a> {
    pub budget: Budget<'a>,
    pub algorithm: Algorithm,
    /// The formulations and backends that could serve, until one pair has been chosen.
    pub pair: Candidates<'a>,
    pub step_rule: StepRule,
    pub statistics: Statistics,
    pub warnings: Vec<String>,
}

/// What one run is made of.
pub struct Job<'a> {
    pub data: &'a GeneralProblem,
    pub phase: Phase,
    pub start: &'a mut dyn StartPoint<GeneralProblem>,
    pub stop_test: &'a mut dyn StopTest,
    pub referee: &'a mut dyn Referee<Iterate>,
}

impl<'a> Engine<'a> {
    pub fn new(budget: Budget<'a>, pair: Candidates<'a>) -> Self {
        let algorithm = budget.settings().chosen_algorithm().unwrap_or(CONVEX_ALGORITHM);
        let separate = budget.settings().separate_steps;
        let step_rule = if separate { StepRule::Separate } else { StepRule::Common };
        Self {
            budget,
            algorithm,
            pair,
            step_rule,
            statistics: Statistics::default(),
            warnings: Vec::new(),
        }
    }

    pub fn standard_form(&mut self, problem: &QuadraticProgram) -> GeneralProblem {
        let started = Instant::now();
        let data = GeneralProblem::new(problem, self.budget.settings().scaling);
        data.with_pattern(|blocks| self.pair.narrow(blocks));
        self.statistics.scaling_time += started.elapsed();
        data
    }

    /// There is none if the solve is interrupted first.
    pub fn analysed_solver(&self, data: &GeneralProblem) -> Result<Option<NewtonSolver>, Error> {
        let mut solver = self.pair.solver().within(self.budget.allowance());
        match data.with_pattern(|blocks| solver.analyse(blocks, self.budget.settings().threads)) {
            Ok(_) => Ok(Some(solver)),
            Err(LinearError::Interrupted) => Ok(None),
            Err(error) => Err(error.into()),
        }
    }

    /// The same for a later run, whose failure to begin must not lose what has been found.
    pub fn further_solver(&mut self, data: &GeneralProblem) -> Option<NewtonSolver> {
        let outcome = self.analysed_solver(data);
        outcome.inspect_err(|error| self.warnings.push(error.to_string())).ok().flatten()
    }

    /// Returns why the run ended, and its best iterate.
    pub fn run(&mut self, solver: &mut NewtonSolver, job: Job) -> (Ending, Iterate) {
        let Job { data, phase, start, stop_test, referee } = job;
        if self.budget.interruption().is_some() {
            self.statistics.linear += solver.take_work();
            return (Ending::Stopped, data.guess());
        }
        let mut system = GeneralSystem::new(data, solver);
        let parameters = self.budget.settings().pdco;
        let mut run = Run::new(data, phase, self.step_rule, &mut self.budget, stop_test, referee);
        let outcome = start.start(data, &mut system).and_then(|mut point| match self.algorithm {
            Algorithm::Mehrotra => mehrotra(data, &mut system, &mut point, &mut run),
            Algorithm::Pdco => pdco(data, &mut system, &mut point, &mut run, parameters),
            _ => gondzio(data, &mut system, &mut point, &mut run),
        });
        let (mut ending, best) = run.finish();
        match outcome {
            Ok(()) => {}
            Err(LinearError::Interrupted) => ending = Ending::Stopped,
            Err(error) => {
                self.warnings.push(format!("the Newton system could not be solved: {error}"))
            }
        }
        self.statistics.linear += solver.take_work();
        (ending, best)
    }
}
