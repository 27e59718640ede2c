//! A retailer sets seven prices for the day, and three kinds of household then run their
//! appliances when it is cheapest. This is Problem 4 of Soares, Alves and Antunes (2021).
//!
//!     cargo run --release --example electricity_tariff [PICTURE.svg]

mod market;
mod picture;
mod published;
mod scheduler;

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs, thread};

use karush::bilevel::Reaction;
use karush::{Algorithm, Settings, Solver};

use self::market::{Market, SLOTS, at};
use self::picture::Day;
use self::scheduler::Scheduler;

fn main() -> Result<(), Box<dyn Error>> {
    let mut settings = Settings::default();
    settings.algorithm = Some(Algorithm::Swarm);
    settings.threads = thread::available_parallelism()?.get();
    settings.bilevel.population.decimals = Some(5);

    // For comparison: the average price all day. It cannot steer the load, so the grid sets no limit.
    let mut flat = Market { grid_limit: None, ..published::problem(4, 0.0) };
    let average = flat.average.clone();
    flat.periods.iter_mut().for_each(|period| period.1 = average.clone());
    let before = solve("One price", &flat, &settings)?;
    let after = solve("Seven prices", &published::problem(4, 1e-4), &settings)?;

    let default = env::temp_dir().join("electricity_tariff.svg");
    let path = env::args_os().nth(1).map_or(default, PathBuf::from);
    fs::write(&path, picture::draw(&before, &after, flat.spot)?)?;
    println!("The picture is in {}", path.display());
    Ok(())
}

/// Prints what the retailer earns and the households pay, and returns how the day goes.
fn solve(title: &str, market: &Market, settings: &Settings) -> Result<Day, Box<dyn Error>> {
    let tariff = market.tariff()?;
    let solution =
        Solver::new(settings.clone()).with_engine(Scheduler).solve_bilevel(&tariff.problem)?;
    solution.guarantee.ok_or("no tariff was found")?;
    let (x, profit) = (solution.x, solution.objective);
    println!("{title}, by {}: {}, a profit of {profit:.2}", solution.algorithm, solution.status);
    println!("  prices {:?}", &x[..market.periods.len()]);
    for (number, Reaction { objectives, gap, .. }) in (1..).zip(&solution.followers) {
        let bill = objectives[0];
        println!(
            "  households of kind {number} pay {bill:.2}; another schedule would save {gap:.2}"
        );
    }

    let mean_load = |slot| {
        let homes = market.households.iter().zip(&tariff.homes);
        let loads =
            homes.map(|(household, home)| at(household.base_load, slot) + home.load(slot, &x));
        loads.sum::<f64>() / tariff.homes.len() as f64
    };
    Ok(Day {
        label: format!("{title}: a profit of €{profit:.0}"),
        prices: (1..=SLOTS).map(|slot| x[market.period(slot)]).collect(),
        loads: (1..=SLOTS).map(mean_load).collect(),
    })
}
