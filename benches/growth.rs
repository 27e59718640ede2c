//! Time and memory of the generated problems at 1, 10 and 100 times a size:
//! `cargo bench --bench growth`. Each runs in a process of its own, whose peak is its own.

mod families;
mod memory;

use std::env;
use std::error::Error;
use std::process::Command;

use karush::{Settings, Status};

const SIZES: [usize; 3] = [1000, 10_000, 100_000];
const REPEATS: usize = 3;
/// Tells a child its family and size.
const CHILD: &str = "KARUSH_GROWTH";

fn main() -> Result<(), Box<dyn Error>> {
    let wanted = env::var(CHILD).ok();
    if wanted.is_none() {
        println!("   family variables iterations   seconds  peak MB");
    }
    for (name, family) in families::FAMILIES {
        for size in SIZES {
            let case = format!("{name:>9} {size:>9}");
            if wanted.is_none() {
                assert!(Command::new(env::current_exe()?).env(CHILD, case).status()?.success());
            } else if wanted.as_ref() == Some(&case) {
                let (problem, mut seconds, mut iterations) = (family(size), f64::INFINITY, 0);
                for _ in 0..REPEATS {
                    let solution = karush::solve(&problem, &Settings::default())?;
                    assert_eq!(solution.status, Status::Optimal);
                    seconds = seconds.min(solution.statistics.total_time.as_secs_f64());
                    iterations = solution.iterations;
                }
                println!(
                    "{case} {iterations:>10} {seconds:>9.4} {:>8.1}",
                    memory::peak_megabytes()
                );
            }
        }
    }
    Ok(())
}
