//! The time of a solve on a backend that is loaded, against the same one linked in:
//! `cargo bench --bench plugin_overhead`.
//!
//! Criterion would time one and then the other. Here they take turns, so that other work on the
//! machine cannot favour either. A best time can be one lucky run, so the median of the turns'
//! ratios decides.

mod families;

use std::env::{self, consts};
use std::error::Error;
use std::time::{Duration, Instant};
use std::{fs, thread};

use karush::{QuadraticProgram, Registry, Settings, Solver, Status, builtin_registry};
use karush_skyline::Skyline;

/// A thin band, where a call does least work per entry, and a wide one.
const PROBLEMS: [(&str, usize); 2] = [("control", 40_000), ("grid", 3000)];
const TURNS: usize = 101;
/// The most that loading may add.
const ALLOWED: f64 = 0.03;

fn main() -> Result<(), Box<dyn Error>> {
    let (mut linked, mut loaded) = (builtin_registry(), builtin_registry());
    linked.add_backend(Skyline::default())?;
    let library = format!("{}karush_skyline{}", consts::DLL_PREFIX, consts::DLL_SUFFIX);
    karush::plugins::load(env::current_exe()?.with_file_name(library), &mut loaded)?;

    let mut worst = f64::NEG_INFINITY;
    for (name, size) in PROBLEMS {
        let family = families::FAMILIES.iter().find(|family| family.0 == name).ok_or(name)?;
        let problem = family.1(size);
        let mut turns = [[0.0; 2]; TURNS];
        for (turn, times) in turns.iter_mut().enumerate() {
            for side in [turn % 2, 1 - turn % 2] {
                times[side] = seconds(&problem, [&linked, &loaded][side])?;
            }
        }
        let best =
            |side: usize| turns.iter().map(|times| times[side]).fold(f64::INFINITY, f64::min);
        let mut overheads = turns.map(|[linked, loaded]| loaded / linked - 1.0);
        overheads.sort_by(f64::total_cmp);
        let (linked, loaded, median) = (best(0), best(1), overheads[TURNS / 2]);
        println!(
            "{name}: at best {linked:.4} s linked and {loaded:.4} s loaded ({:+.1}%), median {:+.1}%",
            100.0 * (loaded / linked - 1.0),
            100.0 * median,
        );
        worst = worst.max(median);
    }
    if worst < ALLOWED { Ok(()) } else { Err("loading adds too much time".into()) }
}

fn seconds(problem: &QuadraticProgram, registry: &Registry) -> Result<f64, karush::Error> {
    let mut settings = Settings::default();
    (settings.formulation, settings.backend) = (Some("k2".into()), Some("skyline".into()));
    let solver = Solver::new(settings).with_registry(registry.clone());
    let (started, before) = (Instant::now(), processor_time());
    assert_eq!(solver.solve_once(problem)?.status, Status::Optimal);
    let used = processor_time().zip(before).map(|(after, before)| after - before);
    Ok(used.unwrap_or(started.elapsed()).as_secs_f64())
}

/// The time for which this thread has run, where Linux tells it.
fn processor_time() -> Option<Duration> {
    // The scheduler brings its count up to date when it is called.
    thread::yield_now();
    let counts = fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    Some(Duration::from_nanos(counts.split(' ').next()?.parse().ok()?))
}
