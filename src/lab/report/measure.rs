//! The costs by which configurations are compared.

use super::experiment::{Experiment, Problem, Run};

/// Shorter times are the clock's noise, and zero would make every ratio infinite.
const LEAST_SECONDS: f64 = 1e-6;

#[derive(Clone, Copy)]
pub enum Measure {
    Time,
    Iterations,
    Condition,
}

/// How one configuration's cost stands to another's.
#[derive(Clone, Copy)]
pub struct Ratio {
    /// The geometric mean over the problems on which both have a cost.
    pub mean: f64,
    pub problems: usize,
}

impl Measure {
    pub const ALL: [Self; 3] = [Self::Time, Self::Iterations, Self::Condition];

    pub fn name(self) -> &'static str {
        match self {
            Self::Time => "time",
            Self::Iterations => "iterations",
            Self::Condition => "final condition number",
        }
    }

    /// The positive cost of a run. A run without an answer has none: giving up early is no merit.
    pub fn cost(self, run: &Run) -> Option<f64> {
        let cost = match self {
            Self::Time => run.seconds?.max(LEAST_SECONDS),
            Self::Iterations => run.iterations?.max(1.0),
            Self::Condition => run.condition?.value,
        };
        run.answered().then_some(cost)
    }

    fn cost_on(self, problem: &Problem, configuration: usize) -> Option<f64> {
        self.cost(problem.runs.get(&configuration)?)
    }

    /// The cost of `other` over that of `base`. Taken pair by pair, so that a third configuration
    /// which fails often does not shrink the evidence.
    pub fn ratio(self, experiment: &Experiment, other: usize, base: usize) -> Option<Ratio> {
        let ratio = |problem| Some(self.cost_on(problem, other)? / self.cost_on(problem, base)?);
        let ratios: Vec<_> = experiment.problems.iter().filter_map(ratio).collect();
        Some(Ratio { mean: geometric_mean(&ratios)?, problems: ratios.len() })
    }

    /// A configuration's costs over the least on the same problem, in ascending order.
    pub fn ratios_to_best(self, experiment: &Experiment, configuration: usize) -> Vec<f64> {
        let ratio = |problem: &Problem| {
            let best = problem.runs.values().filter_map(|run| self.cost(run)).reduce(f64::min)?;
            Some((self.cost_on(problem, configuration)? / best).min(f64::MAX))
        };
        let mut ratios: Vec<_> = experiment.problems.iter().filter_map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        ratios
    }

    /// The geometric mean of a configuration's costs.
    pub fn typical(self, experiment: &Experiment, configuration: usize) -> Option<f64> {
        let costs = experiment.runs_of(configuration).filter_map(|run| self.cost(run));
        geometric_mean(&costs.collect::<Vec<_>>())
    }
}

fn geometric_mean(values: &[f64]) -> Option<f64> {
    let logarithms: f64 = values.iter().map(|value| value.ln()).sum();
    (!values.is_empty()).then(|| (logarithms / values.len() as f64).exp())
}
