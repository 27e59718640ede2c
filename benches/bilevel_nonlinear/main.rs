//! The local bilevel methods on their papers' problems. A star marks the best known value.
//!
//!     cargo bench --bench bilevel_nonlinear -- [NAME] [--variants] [--comparators]

#[path = "../../tests/bilevel_nonlinear/colson.rs"]
mod colson;
#[path = "../../tests/bilevel_nonlinear/pareto_problems.rs"]
mod pareto_problems;
mod reformulation;

use std::collections::BTreeMap;

use karush::bilevel::nonlinear::{self, BilevelProblem};
use karush::settings::bipa::BipaSettings;
use karush::settings::pareto::Merit;
use karush::{Algorithm, Settings, Status};

/// The measure of success in Andreani et al. (2019).
const REACHED: f64 = 1e-4;

/// How a method ended: its status, its objective and its iterations.
type Outcome = (Status, Option<f64>, usize);

fn solve(problem: &BilevelProblem, settings: &Settings) -> Outcome {
    let solution = nonlinear::solve(problem, settings).unwrap();
    (solution.status, solution.guarantee.map(|_| solution.objective), solution.iterations)
}

/// Prints a row, and counts it among the successes of each column of its set.
fn record(name: &str, best: f64, outcomes: &[Outcome], totals: &mut Vec<usize>) {
    totals.resize(outcomes.len(), 0);
    print!("{name:20}");
    for (&(status, objective, iterations), total) in outcomes.iter().zip(totals) {
        let is_reached = objective.is_some_and(|value| (value - best).abs() <= REACHED);
        let value = objective.map_or("-".into(), |value| format!("{value:.5e}"));
        let mark = if is_reached { '*' } else { ' ' };
        print!(" |{value:>12}{mark} {:8.8} {iterations:4}", status.to_string());
        *total += usize::from(is_reached);
    }
    println!();
}

fn main() {
    let filter = std::env::args().skip(1).find(|word| !word.starts_with('-')).unwrap_or_default();
    let [has_variants, has_comparators] =
        ["--variants", "--comparators"].map(|flag| std::env::args().any(|word| word == flag));
    let mut totals = BTreeMap::new();

    println!("bipa: the defaults, and the published settings");
    let mut usual = Settings::default();
    usual.algorithm = Some(Algorithm::Bipa);
    let mut published = usual.clone();
    (published.bipa, published.max_iterations) = (BipaSettings::published(), Some(50));
    for (name, problem, best) in colson::instances() {
        if name.contains(&filter) {
            let outcomes = [&usual, &published].map(|settings| solve(&problem, settings));
            record(name, best, &outcomes, totals.entry("bipa").or_default());
        }
    }

    println!("Pareto sets: perturbed IR_F; the variants IR_F, perturbed IR_L, IR_L; KKT, Scholtes");
    for (index, one) in pareto_problems::instances().iter().enumerate() {
        if !one.name.contains(&filter) {
            continue;
        }
        let variants = [Merit::Objective, Merit::Lagrangian].map(|one| [(one, true), (one, false)]);
        let chosen = variants.concat().into_iter().take(if has_variants { usize::MAX } else { 1 });
        let run = |(merit, is_perturbed)| solve(&one.problem, &one.settings(merit, is_perturbed));
        let mut outcomes: Vec<_> = chosen.map(run).collect();
        if has_comparators {
            outcomes.extend([reformulation::exact(one), reformulation::relaxed(one)]);
        }
        let set = if index < pareto_problems::FIRST_TABLE { "P1 to P8" } else { "P9 to P13" };
        record(&one.name, one.best, &outcomes, totals.entry(set).or_default());
    }
    totals.iter().for_each(|(set, counts)| println!("{set}: the best value in {counts:?} runs"));
}
