//! How `interior` scales on a discretized control problem: `cargo bench --bench nonlinear`.
//!
//! Each size runs in a process of its own, so that its peak memory can be read.

mod memory;

use std::env;
use std::process::Command;

use karush::nonlinear::{Expression, Model};
use karush::{Settings, Solver, Status};

const VARIABLES: [usize; 3] = [1_000, 10_000, 100_000];
const REPEATS: usize = 5;
const CHILD: &str = "KARUSH_BENCH_VARIABLES";

/// Van der Pol's oscillator, brought to rest by a bounded force, by the trapezoidal rule.
fn oscillator(steps: usize) -> Model {
    let (mut model, h) = (Model::new(), 10.0 / steps as f64);
    let mut states =
        vec![[0.0..=0.0, 1.0..=1.0, -1.0..=1.0].map(|limits| model.variable(limits, 0.0))];
    for _ in 0..steps {
        states.push([
            model.variable(-0.25.., 0.0),
            model.variable(.., 0.0),
            model.variable(-1.0..=1.0, 0.0),
        ]);
    }
    let rates: Vec<_> =
        states.iter().map(|&[v, x, u]| [(1.0 - x.pow(2)) * v - x + u, v.into()]).collect();
    for (k, i) in (0..steps).flat_map(|k| [(k, 0), (k, 1)]) {
        let mean = (rates[k][i].clone() + rates[k + 1][i].clone()) / 2.0;
        model.equate(states[k + 1][i], states[k][i] + h * mean);
    }
    model.minimize(states.iter().flatten().map(|value| h * value.pow(2)).sum::<Expression>());
    model
}

/// The least seconds per iteration, derivative set-up included, and the iterations.
fn time(variables: usize) -> (f64, usize) {
    let run = |_| {
        let solution = Solver::new(Settings::default()).solve_model(&mut oscillator(variables / 3));
        let solution = solution.expect("the model is well formed");
        assert_eq!(solution.status, Status::Optimal);
        (
            solution.statistics.total_time.as_secs_f64() / solution.iterations as f64,
            solution.iterations,
        )
    };
    (0..REPEATS).map(run).min_by(|a, b| a.0.total_cmp(&b.0)).expect("there are repeats")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if let Ok(variables) = env::var(CHILD) {
        let ((seconds, iterations), peak) = (time(variables.parse()?), memory::peak_megabytes());
        let milliseconds = 1e3 * seconds;
        println!("{variables:>9} {iterations:>10} {milliseconds:>16.3} {peak:>8.1}");
        return Ok(());
    }
    println!("variables iterations ms per iteration  peak MB");
    for variables in VARIABLES {
        let status =
            Command::new(env::current_exe()?).env(CHILD, variables.to_string()).status()?;
        assert!(status.success());
    }
    Ok(())
}
