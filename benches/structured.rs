//! Times the structured solvers on generated problems, set-up included.
//!
//! `cargo bench --bench structured` runs every case, and `-- svm 100000` runs one. Each prints a
//! line of JSON. A folder as the third argument receives the problem's arrays, from which
//! `structured.py` gives the same problem to other solvers. `-- growth` runs the command on files
//! of 100,000 and 1,000,000 rows.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use fastrand::Rng;
use karush::nalgebra::{DMatrix, DVector};
use karush::structured::{self, DenseQp, Huber, LowRankQp, Structure, Svm};
use karush::{Intervals, Settings};
use serde_json::{Value, json};

/// The features of a fit, and the rank of a portfolio.
const WIDTH: usize = 20;
/// A case is repeated for this long, since the processor clock ticks only every few milliseconds.
const LEAST_SECONDS: f64 = 0.5;

fn main() {
    let arguments: Vec<_> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    match &arguments[..] {
        [] => {
            ["svm", "huber", "low-rank"].into_iter().for_each(|case| run(case, 100_000, None));
            [50, 100, 200, 500, 1000].into_iter().for_each(|size| run("dense", size, None));
        }
        [case, size, folder @ ..] => {
            run(case, size.parse().expect("a size"), folder.first().map(Path::new));
        }
        [word] if word == "growth" => ["svm", "huber"].into_iter().for_each(growth),
        [_] => panic!("expected CASE SIZE [FOLDER], or growth"),
    }
}

fn run(case: &str, size: usize, folder: Option<&Path>) {
    let save = |arrays: &[(&str, &[f64])]| {
        for (folder, (name, values)) in folder.iter().cycle().zip(arrays) {
            let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
            fs::write(folder.join(name), bytes).unwrap();
        }
    };
    let mut result = match case {
        "svm" | "huber" => {
            let (features, targets) = samples(case, size);
            save(&[("features", features.as_slice()), ("targets", &targets)]);
            match case {
                "svm" => time(|| Svm::new(features.clone(), &targets, 1.0).unwrap()),
                _ => time(|| Huber::new(features.clone(), &targets, 1.0).unwrap()),
            }
        }
        "low-rank" => {
            let (diagonal, factors, program) = portfolio(size);
            save(&[("diagonal", &diagonal), ("factors", factors.as_slice())]);
            save(&program.arrays());
            let (linear, bounds, rows) = program.parts();
            time(|| LowRankQp::new((&diagonal, &factors), linear, bounds, rows).unwrap())
        }
        "dense" => {
            let (quadratic, program) = dense(size);
            save(&[("quadratic", quadratic.as_slice())]);
            save(&program.arrays());
            let (linear, bounds, rows) = program.parts();
            time(|| DenseQp::new(&quadratic, linear, bounds, rows).unwrap())
        }
        _ => panic!("the cases are svm, huber, low-rank and dense"),
    };
    (result["case"], result["size"]) = (case.into(), size.into());
    println!("{result}");
}

/// The mean processor time of building and solving, or the wall time where there is no such clock.
fn time<S: Structure>(build: impl Fn() -> S) -> Value {
    let started = Instant::now();
    let clock = || {
        let statistics = fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
        let nanoseconds = statistics.split(' ').next().and_then(|word| word.parse::<f64>().ok());
        nanoseconds.map_or(started.elapsed().as_secs_f64(), |nanoseconds| nanoseconds / 1e9)
    };
    let (first, mut repeats) = (clock(), 0.0);
    loop {
        let solution = structured::solve(&build(), &Settings::default()).unwrap();
        repeats += 1.0;
        if started.elapsed().as_secs_f64() >= LEAST_SECONDS {
            return json!({
                "seconds": (clock() - first) / repeats,
                "status": solution.status,
                "objective": solution.objective,
                "iterations": solution.iterations,
                "formulation": solution.formulation,
            });
        }
    }
}

/// Runs the command on two files, and prints its time per iteration and its peak memory.
fn growth(case: &str) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("samples.csv");
    let [small, large] = [100_000, 1_000_000].map(|size| {
        let (features, targets) = samples(case, size);
        let mut file = BufWriter::new(File::create(&path).unwrap());
        for (row, target) in features.row_iter().zip(targets) {
            row.iter().for_each(|value| write!(file, "{value},").unwrap());
            writeln!(file, "{target}").unwrap();
        }
        file.flush().unwrap();

        let mut command = Command::new(env!("CARGO_BIN_EXE_karush"));
        command.args([case, "--json", "--quiet"]).arg(&path).stdout(Stdio::piped());
        let (mut child, mut megabytes) = (command.spawn().unwrap(), f64::NAN);
        while child.try_wait().unwrap().is_none() {
            megabytes = peak_megabytes(child.id()).unwrap_or(megabytes);
            thread::sleep(Duration::from_millis(5));
        }
        let fit: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
        let (status, iterations) = (&fit["status"], fit["iterations"].as_f64().unwrap());
        let each = 1e3 * fit["seconds"].as_f64().unwrap() / iterations;
        println!(
            "{case} {size}: {status}, {iterations} iterations of {each:.1} ms, {megabytes:.0} MB"
        );
        (each, megabytes)
    });
    println!(
        "{case} grows {:.1} times in time, {:.1} in memory",
        large.0 / small.0,
        large.1 / small.1
    );
}

fn peak_megabytes(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn normal(random: &mut Rng, rows: usize, columns: usize) -> DMatrix<f64> {
    DMatrix::from_fn(rows, columns, |_, _| {
        (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
    })
}

/// A linear truth with noise: classes that overlap, or responses of which 5% are outliers.
fn samples(case: &str, size: usize) -> (DMatrix<f64>, Vec<f64>) {
    let random = &mut Rng::with_seed(1);
    let (truth, features) = (normal(random, WIDTH, 1), normal(random, size, WIDTH));
    let (clean, noise) = (&features * truth, normal(random, size, 1));
    let target = |(clean, noise): (&f64, &f64)| match case {
        "svm" => (clean + 0.5 + noise).signum(),
        _ => clean + noise * if random.f64() < 0.05 { 20.0 } else { 0.5 },
    };
    let targets = clean.iter().zip(&noise).map(target).collect();
    (features, targets)
}

/// All of a quadratic program but Q.
struct Program {
    linear: Vec<f64>,
    bounds: [Vec<f64>; 2],
    constraints: DMatrix<f64>,
    row_bounds: [Vec<f64>; 2],
}

impl Program {
    fn parts(&self) -> (&[f64], Intervals<'_>, (&DMatrix<f64>, Intervals<'_>)) {
        let [bounds, rows] =
            [&self.bounds, &self.row_bounds].map(|[lower, upper]| Intervals { lower, upper });
        (&self.linear, bounds, (&self.constraints, rows))
    }

    fn arrays(&self) -> [(&str, &[f64]); 6] {
        [
            ("linear", &self.linear),
            ("lower", &self.bounds[0]),
            ("upper", &self.bounds[1]),
            ("constraints", self.constraints.as_slice()),
            ("row_lower", &self.row_bounds[0]),
            ("row_upper", &self.row_bounds[1]),
        ]
    }
}

/// Long positions of at most 1% that add up to 1, with a cap on each of two sectors.
fn portfolio(size: usize) -> (Vec<f64>, DMatrix<f64>, Program) {
    let random = &mut Rng::with_seed(2);
    let program = Program {
        linear: normal(random, size, 1).iter().map(|value| -0.05 - 0.02 * value).collect(),
        bounds: [vec![0.0; size], vec![0.01; size]],
        constraints: DMatrix::from_fn(3, size, |row, j| f64::from(row == 0 || j % 3 == row)),
        row_bounds: [vec![1.0, f64::NEG_INFINITY, f64::NEG_INFINITY], vec![1.0, 0.3, 0.3]],
    };
    let diagonal = (0..size).map(|_| 0.1 + random.f64()).collect();
    (diagonal, 0.3 * normal(random, size, WIDTH), program)
}

/// A box, n/4 equalities and n/2 inequalities, round a point that satisfies them.
fn dense(size: usize) -> (DMatrix<f64>, Program) {
    let random = &mut Rng::with_seed(3);
    let (equalities, rows) = (size / 4, size / 4 + size / 2);
    let (root, constraints) = (normal(random, size, size), normal(random, rows, size));
    let activity = &constraints * DVector::from_fn(size, |_, _| random.f64() - 0.5);
    let side = |room: f64| {
        (0..rows).map(|i| activity[i] + if i < equalities { 0.0 } else { room }).collect()
    };
    let program = Program {
        linear: normal(random, size, 1).as_slice().to_vec(),
        bounds: [vec![-1.0; size], vec![1.0; size]],
        row_bounds: [side(f64::NEG_INFINITY), side(1.0)],
        constraints,
    };
    (&root * root.transpose() / size as f64, program)
}
