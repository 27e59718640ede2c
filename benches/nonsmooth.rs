//! The box-constrained problem (83) of Leconte and Orban, by each proximal method, to the paper's
//! stop test and cap: `cargo bench --bench nonsmooth`.

mod memory;
#[path = "../examples/support/random.rs"]
mod random;

use std::cell::Cell;

use karush::nonlinear::{AsNonlinear, NonlinearProblem};
use karush::nonsmooth::{Norm, Parabola, Regularizer, Sparsity};
use karush::settings::ripm::Outer;
use karush::{Algorithm, QuadraticProgram, Settings, Solver, Stored};

const WEIGHT: f64 = 0.1;
const MOST_EVALUATIONS: usize = 800;

/// A has one entry in each column on average, as at the paper's density of 1e-4 with n = 10,000.
fn box_problem(n: usize) -> QuadraticProgram {
    let mut random = fastrand::Rng::with_seed(1);
    let mut entry = |_| {
        let (i, j) = (random.usize(..n), random.usize(..n));
        (i.min(j), i.max(j), random::normal(&mut random) * if i == j { 2.0 } else { 1.0 })
    };
    let entries: Vec<_> = (0..n).map(&mut entry).collect();
    let costs: Vec<_> = (0..n).map(|_| random::normal(&mut random)).collect();
    let [lower, upper] =
        [-1.0, 1.0].map(|side| (0..n).map(|_| side * (1.0 + random.f64())).collect::<Vec<_>>());
    let builder = QuadraticProgram::builder(n).quadratic(Stored::Upper, entries).linear(costs);
    builder.bounds(lower, upper).build().expect("the data are finite")
}

/// Counts the coordinates' proximal operators.
struct Counted(Sparsity, Cell<usize>);

impl Regularizer for Counted {
    fn term(&self, variable: usize, x: f64) -> f64 {
        self.0.term(variable, x)
    }

    fn is_convex(&self) -> bool {
        self.0.is_convex()
    }

    fn minimize(&self, variable: usize, parabola: Parabola) -> f64 {
        self.1.update(|count| count + 1);
        self.0.minimize(variable, parabola)
    }

    fn slopes(&self, variable: usize, x: f64) -> (f64, f64) {
        self.0.slopes(variable, x)
    }
}

fn report(name: &str, n: usize, algorithm: Algorithm, outer: Outer, cap: usize) {
    let (problem, mut settings) = (box_problem(n), Settings::default());
    (settings.algorithm, settings.max_iterations) = (Some(algorithm), Some(cap));
    (settings.ripm.outer, settings.ripm.sr1, settings.ripm.finish) = (outer, true, false);
    let (mut problem, h) =
        (AsNonlinear::new(&problem), Counted(Norm::L1(WEIGHT).into(), Cell::new(0)));
    let solution =
        Solver::new(settings).solve_regularized(&mut problem, &h).expect("it has only bounds");
    let f = problem.objective(&solution.x).expect("it is a quadratic");
    let (calls, seconds) =
        (solution.statistics.evaluations, solution.statistics.total_time.as_secs_f64());
    println!(
        "{name:8} {n:>9} {f:>12.1} {:>10.0} {:>6} {:>9} {:>7} {seconds:>7.2} {:>8.1}  {}",
        (solution.objective - f) / WEIGHT,
        calls.objective,
        calls.gradient,
        h.1.get() / n,
        memory::peak_megabytes(),
        solution.status
    );
}

fn main() {
    println!(
        "method   variables            f       ‖x‖₁ values gradients  proxes seconds  peak MB"
    );
    for (name, algorithm, outer) in [
        ("R2", Algorithm::Ripmdh, Outer::R2),
        ("TRDH", Algorithm::Ripmdh, Outer::TrustRegion),
        ("TR-R2", Algorithm::Ripm, Outer::TrustRegion),
        ("RIPM-R2", Algorithm::Ripm, Outer::Barrier),
        ("RIPMDH", Algorithm::Ripmdh, Outer::Barrier),
    ] {
        report(name, 10_000, algorithm, outer, MOST_EVALUATIONS);
    }
    // The peak only grows, so each larger size shows its own. Ten steps fill the memory of L-SR1.
    [100_000, 1_000_000]
        .into_iter()
        .for_each(|n| report("RIPM-R2", n, Algorithm::Ripm, Outer::Barrier, 10));
}
