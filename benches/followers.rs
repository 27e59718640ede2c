//! The searches over a leader's choices, on the published electricity tariffs.
//!
//!     cargo bench --bench followers                  # genetic and swarm on Problem 4, 20 runs each
//!     cargo bench --bench followers -- 1 7 runs=5    # on other problems, with fewer runs
//!     cargo bench --bench followers -- optimistic    # with ties going to the leader
//!     cargo bench --bench followers -- general       # with the default engine, not the example's
//!     cargo bench --bench followers -- bounding      # Model SI and Problem 4, to their optima
//!     cargo bench --bench followers -- siac          # Model SIAC, with limited subproblems
//!
//! It fails if a median is more than 2% below the paper's.

#[path = "../examples/electricity_tariff/market.rs"]
mod market;
#[path = "../examples/electricity_tariff/published.rs"]
mod published;
#[path = "../examples/electricity_tariff/scheduler.rs"]
mod scheduler;

use std::error::Error;
use std::time::Instant;

use karush::{Algorithm, Settings, Solver};

/// Table 6: for each problem, the maximum and the median of PSO, and then of GA.
const PUBLISHED: [[(f64, f64); 2]; 10] = [
    [(1294.579, 1287.464), (1293.530, 1279.621)],
    [(1015.265, 1012.429), (1012.509, 1010.117)],
    [(877.167, 873.188), (871.064, 862.671)],
    [(662.298, 660.114), (658.491, 641.738)],
    [(1352.069, 1349.983), (1350.940, 1345.397)],
    [(847.374, 846.503), (841.942, 832.324)],
    [(545.298, 542.684), (541.115, 530.517)],
    [(1251.595, 1248.637), (1250.669, 1243.225)],
    [(1897.617, 1894.486), (1896.272, 1889.448)],
    [(1336.982, 1335.649), (1334.953, 1334.071)],
];
const RUNS: u64 = 20;
/// ε: the average price may be this much below its limit.
const SHORTFALL: f64 = 1e-4;
const LEAST_RATIO: f64 = 0.98;
const SUBPROBLEM_SECONDS: f64 = 10.0;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let (mut settings, mut runs, mut numbers) = (Settings::default(), RUNS, Vec::new());
    let mut is_general = false;
    for word in std::env::args().skip(1).filter(|word| !word.starts_with('-')) {
        match (word.as_str(), word.strip_prefix("runs="), word.parse()) {
            ("bounding", ..) => {
                bound("Model SI", &published::model_si(), settings.clone())?;
                return bound("Problem 4", &published::problem(4, 0.0), settings);
            }
            ("siac", ..) => {
                settings.bilevel.bounding.subproblem_seconds = Some(SUBPROBLEM_SECONDS);
                settings.bilevel.bounding.stall_iterations = 2;
                return bound("Model SIAC", &published::model_siac(), settings);
            }
            ("general", ..) => is_general = true,
            ("optimistic", ..) => settings.bilevel.population.optimistic = true,
            (_, Some(count), _) => runs = count.parse::<u64>()?.max(1),
            (.., Ok(number @ 1..=10)) => numbers.push(number),
            _ => {
                return Err(
                    format!("{word} is neither a problem from 1 to 10 nor an option").into()
                );
            }
        }
    }
    settings.threads = std::thread::available_parallelism()?.get();
    settings.bilevel.population.decimals = Some(5);
    println!("{runs} runs on {} threads; the paper's figures are in brackets", settings.threads);
    println!(
        "problem method {:>22} {:>22} {:>7} {:>13}",
        "maximum", "median", "ratio", "seconds a run"
    );
    let mut least_ratio = f64::INFINITY;
    for number in if numbers.is_empty() { vec![4] } else { numbers } {
        least_ratio = least_ratio.min(compare(number, runs, is_general, settings.clone())?);
    }
    if least_ratio >= LEAST_RATIO {
        Ok(())
    } else {
        Err("a median is too far below the paper's".into())
    }
}

/// Prints a row for each method, and returns the lesser ratio of a median to the paper's.
fn compare(number: usize, runs: u64, is_general: bool, mut settings: Settings) -> Outcome<f64> {
    let (problem, mut least_ratio) =
        (published::problem(number, SHORTFALL).tariff()?.problem, f64::INFINITY);
    for (algorithm, paper) in
        [Algorithm::Swarm, Algorithm::Genetic].into_iter().zip(PUBLISHED[number - 1])
    {
        let (started, mut profits) = (Instant::now(), Vec::new());
        for seed in 0..runs {
            (settings.algorithm, settings.bilevel.population.seed) = (Some(algorithm), seed);
            let solver = Solver::new(settings.clone());
            let mut solver =
                if is_general { solver } else { solver.with_engine(scheduler::Scheduler) };
            let found = solver.solve_bilevel(&problem)?;
            found.guarantee.ok_or("no tariff was found")?;
            profits.push(found.objective);
            eprintln!("{algorithm} with the seed {seed}: {:.3}", profits[profits.len() - 1]);
        }
        profits.sort_by(f64::total_cmp);
        let (last, seconds) = (profits.len() - 1, started.elapsed().as_secs_f64() / runs as f64);
        let median = profits[last / 2].midpoint(profits[last.div_ceil(2)]);
        println!(
            "{number:7} {:7} {:10.3} ({:8.3}) {median:11.3} ({:8.3}) {:7.4} {seconds:13.2}",
            algorithm.to_string(),
            profits[last],
            paper.0,
            paper.1,
            median / paper.1
        );
        least_ratio = least_ratio.min(median / paper.1);
    }
    Ok(least_ratio)
}

fn bound(name: &str, market: &market::Market, settings: Settings) -> Outcome<()> {
    println!("{name}\niteration {:>12} {:>12} {:>8}", "lower", "upper", "seconds");
    let mut solver = Solver::new(settings).with_monitor(|state: &karush::Iteration| {
        let (lower, upper) = (state.objective(), state.bound.unwrap_or(f64::NAN));
        println!(
            "{:9} {lower:12.6} {upper:12.6} {:8.1}",
            state.number,
            state.elapsed.as_secs_f64()
        );
        std::ops::ControlFlow::Continue(())
    });
    let found = solver.solve_bilevel(&market.tariff()?.problem)?;
    let gaps: Vec<_> = found.followers.iter().map(|follower| follower.gap).collect();
    println!(
        "{} by {} after {} iterations, in {:.1?}",
        found.status, found.backend, found.iterations, found.statistics.total_time
    );
    println!("profit {:?}, bound {:?}, followers' gaps {gaps:?}", found.objective, found.bound);
    found.warnings.iter().for_each(|note| println!("{note}"));
    Ok(())
}
