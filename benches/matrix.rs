//! Formulation × backend × family × size, for a factorization, a solve and a whole run:
//! `cargo bench --bench matrix`.
//!
//! The whole matrix takes hours. `KARUSH_FORMULATIONS`, `KARUSH_BACKENDS`, `KARUSH_FAMILIES` and
//! `KARUSH_SIZES` each narrow it to a comma-separated list. `KARUSH_PLUGINS` adds libraries, and
//! a line in [`registry`] adds a part of your own.

mod families;

use std::env;
use std::error::Error;
use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use karush::seams::{Curvature, GeneralProblem};
use karush::{QuadraticProgram, Registry, Settings, Solver, Status};

const SIZES: &str = "100,1000,10000";
/// A pair that needs longer than this for one run is left out.
const SECONDS_PER_RUN: f64 = 5.0;
/// What an iterative backend is asked for in a single solve.
const TOLERANCE: f64 = 1e-8;

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

fn registry() -> Outcome<Registry> {
    let mut registry = karush::builtin_registry();
    // registry.add_backend(MyBackend::default())?;
    for library in env::var_os("KARUSH_PLUGINS").iter().flat_map(env::split_paths) {
        karush::plugins::load(&library, &mut registry)?;
    }
    Ok(registry)
}

fn main() -> Outcome {
    let registry = registry()?;
    let formulations = chosen("KARUSH_FORMULATIONS", registry.formulations().map(|f| f.name()))?;
    let backends = chosen("KARUSH_BACKENDS", registry.backends().map(|b| b.name()))?;
    let names = chosen("KARUSH_FAMILIES", families::FAMILIES.iter().map(|(name, _)| *name))?;
    let sizes = env::var("KARUSH_SIZES").unwrap_or(SIZES.into());

    let second = Duration::from_secs(1);
    let criterion = Criterion::default().sample_size(10).warm_up_time(second / 4);
    let mut criterion = criterion.measurement_time(second).configure_from_args();
    for (name, family) in families::FAMILIES.into_iter().filter(|(name, _)| names.contains(name)) {
        for size in sizes.split(',') {
            let problem = family(size.parse().map_err(|_| format!("{size:?} is not a size"))?);
            for pair in formulations.iter().flat_map(|&f| backends.iter().map(move |&b| (f, b))) {
                let label = format!("{name}/{size}/{}/{}", pair.0, pair.1);
                if let Err(reason) = measure(&mut criterion, &label, &registry, pair, &problem) {
                    eprintln!("{label} is left out: {reason}");
                }
            }
        }
    }
    criterion.final_summary();
    Ok(())
}

/// The names that a variable lists, or all of them if it is not set.
fn chosen<'a>(variable: &str, all: impl Iterator<Item = &'a str>) -> Outcome<Vec<&'a str>> {
    let all: Vec<_> = all.collect();
    let Ok(list) = env::var(variable) else { return Ok(all) };
    let find = |name: &str| all.iter().copied().find(|&known| known == name);
    let unknown = |name| format!("{variable}: {name:?} is not one of {}", all.join(", ")).into();
    list.split(',').map(|name| find(name).ok_or_else(|| unknown(name))).collect()
}

fn measure(
    criterion: &mut Criterion,
    label: &str,
    registry: &Registry,
    (formulation, backend): (&str, &str),
    problem: &QuadraticProgram,
) -> Outcome {
    let mut newton =
        registry.candidates(Some(formulation), Some(backend), Curvature::Convex)?.solver();
    let mut settings = Settings::default();
    (settings.formulation, settings.backend) = (Some(formulation.into()), Some(backend.into()));
    let run = |settings: &Settings| {
        Solver::new(settings.clone()).with_registry(registry.clone()).solve_once(problem)
    };
    let mut trial = settings.clone();
    trial.time_limit = Some(SECONDS_PER_RUN);
    match run(&trial)?.status {
        Status::Optimal => {}
        status => return Err(format!("its run ended as {status}").into()),
    }

    let mut group = criterion.benchmark_group(label);
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function("run", |bencher| bencher.iter(|| run(&settings)));
    // These two use unit diagonals. A direct backend's time does not depend on the values, but a
    // Krylov method's does, so judge that by its whole run.
    GeneralProblem::new(problem, true).with_pattern(|blocks| {
        let sizes = blocks.sizes();
        let (residual, mut step) = (vec![1.0; sizes.total()], vec![0.0; sizes.total()]);
        newton.analyse(blocks, 1)?;
        newton.factor(blocks)?;
        group.bench_function("factor", |bencher| bencher.iter(|| newton.factor(blocks)));
        group.bench_function("solve", |bencher| {
            bencher.iter(|| {
                newton.solve(blocks, sizes.split(&residual), sizes.split_mut(&mut step), TOLERANCE)
            });
        });
        Ok(())
    })
}
