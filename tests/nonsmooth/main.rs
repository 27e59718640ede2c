//! `ripm` and `ripmdh`, with the tests that tell them from a projected or a smooth method.

#[path = "../../examples/fitzhugh_nagumo.rs"]
#[expect(dead_code, reason = "only the example's problem is used")]
mod fitzhugh_nagumo;

use std::process::Command;

use karush::nonlinear::{
    Derivative, EvaluationError, Expression, Model, NonlinearProblem, Outline, Structure,
};
use karush::nonsmooth::{Norm, Sparsity};
use karush::settings::ripm::Outer;
use karush::{Algorithm, Settings, Solution, Solver, Status};

const BOTH: [Algorithm; 2] = [Algorithm::Ripm, Algorithm::Ripmdh];

/// Records where the objective is evaluated, and offers no Hessian.
struct Recorded(Model, Vec<Vec<f64>>);

impl NonlinearProblem for Recorded {
    fn outline(&self) -> &Outline {
        self.0.outline()
    }

    fn structure(&mut self) -> Structure {
        Structure::new(Derivative::Absent, Derivative::Absent)
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        self.1.push(x.to_vec());
        self.0.objective(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        self.0.gradient(x, gradient)
    }
}

fn solve(
    model: Model,
    h: impl Into<Sparsity>,
    algorithm: Algorithm,
    change: impl Fn(&mut Settings),
) -> (Solution, Vec<Vec<f64>>) {
    let (mut settings, mut problem) = (Settings::default(), Recorded(model, Vec::new()));
    settings.algorithm = Some(algorithm);
    change(&mut settings);
    (Solver::new(settings).solve_regularized(&mut problem, &h.into()).unwrap(), problem.1)
}

const TARGET: [f64; 4] = [3.0, 0.2, -1.0, 1.5];

/// ½‖x − a‖² with x ≥ `lower`.
fn nearest(lower: f64) -> Model {
    let mut model = Model::new();
    let squares = TARGET.map(|a| (model.variable(lower.., 1.0) - a).pow(2) / 2.0);
    model.minimize(squares.into_iter().sum::<Expression>());
    model
}

#[test]
fn every_point_before_crossover_is_strictly_inside_and_the_last_is_on_its_bounds() {
    for algorithm in BOTH {
        let (solution, points) =
            solve(nearest(0.0), Norm::L1(0.5), algorithm, |s| s.ripm.finish = false);
        let (last, before) = points.split_last().unwrap();
        assert!(before.len() > 5 && before.iter().flatten().all(|&x| x > 0.0), "{points:?}");
        let least = |x: &Vec<f64>| x.iter().copied().fold(f64::INFINITY, f64::min);
        let floors = before
            .iter()
            .scan(f64::INFINITY, |floor, x| Some(std::mem::replace(floor, floor.min(least(x)))));
        assert!(
            before
                .iter()
                .zip(floors)
                .skip(1)
                .all(|(x, floor)| least(x) >= 0.01 * floor * (1.0 - 1e-12))
        );
        assert_eq!((last, &solution.x[1..3]), (&solution.x, &[0.0, 0.0][..]));
        assert!((solution.x[0] - 2.5).abs() < 1e-3 && solution.z[0] == 0.0);
        // The slope there is 1, and the subgradient takes up 0.5 of it.
        assert_eq!(solution.z[2], 0.5);
        assert_eq!(
            (solution.status, solution.statistics.linear.factorizations),
            (Status::Feasible, 0)
        );
    }
}

#[test]
fn a_tightly_solved_barrier_problem_is_on_the_central_path() {
    for algorithm in BOTH {
        let (mu, weight) = (1e-4, 0.5);
        let (_, points) = solve(nearest(0.0), Norm::L1(weight), algorithm, |s| {
            (s.ripm.first_mu, s.ripm.inner_share, s.ripm.stop_abs, s.ripm.finish) =
                (mu, 1e-12, 1.0, false);
            s.ripm.inner_iterations = 2000;
        });
        for (x, a) in points[points.len() - 2].iter().zip(TARGET) {
            let b = a - weight;
            let central = (b + (b * b + 4.0 * mu).sqrt()) / 2.0;
            assert!((x - central).abs() < (0.7 * central).min(2e-4), "{x} against {central}");
        }
    }
}

#[test]
fn zeros_inside_the_box_are_exact_before_crossover_for_both_norms() {
    for (algorithm, h) in BOTH.into_iter().flat_map(|a| [(a, Norm::L1(0.5)), (a, Norm::L0(0.1))]) {
        let (solution, points) = solve(nearest(-9.0), h, algorithm, |s| s.ripm.finish = false);
        assert_eq!((points[points.len() - 2][1], solution.x[1]), (0.0, 0.0), "{algorithm} {h}");
        assert!(solution.x[0] > 2.4);
    }
}

#[test]
fn a_bounded_l1_problem_reaches_the_optimum_of_the_equivalent_quadratic_program() {
    for seed in 0..6 {
        let (mut random, n) = (fastrand::Rng::with_seed(seed), 12);
        let mut draw = |count| (0..count).map(|_| 2.0 * random.f64() - 1.0).collect::<Vec<_>>();
        let (rows, limits): (Vec<_>, _) = ((0..20).map(|_| draw(n + 1)).collect(), draw(n));
        let weights: Vec<_> = draw(n).iter().map(|weight| weight.max(0.0)).collect();
        let build = |is_lifted: bool| {
            let mut model = Model::new();
            let x: Vec<_> =
                limits.iter().map(|l| model.variable(l / 2.0 - 0.3..=l / 2.0 + 0.3, 0.0)).collect();
            let square = |row: &Vec<f64>| {
                (x.iter().zip(row).map(|(&x, &a)| a * x).sum::<Expression>() - row[n]).pow(2)
            };
            let mut cost: Expression = rows.iter().map(square).sum();
            for (&x, &weight) in x.iter().zip(&weights).filter(|_| is_lifted) {
                let size = model.variable(0.0..=9.0, 0.0);
                model.at_least(size, x);
                model.at_least(size, -x);
                cost += 4.0 * weight * size;
            }
            model.minimize(cost);
            model
        };
        let expected = Solver::new(Settings::default()).solve_model(&mut build(true)).unwrap();
        assert!(expected.is_global());
        for (algorithm, outer) in BOTH
            .into_iter()
            .flat_map(|a| [Outer::Barrier, Outer::TrustRegion, Outer::R2].map(|o| (a, o)))
        {
            let h = Norm::L1(4.0).weighted(&*weights);
            let solution = solve(build(false), h, algorithm, |s| s.ripm.outer = outer).0;
            assert_eq!(
                solution.status,
                Status::Optimal,
                "seed {seed}, {algorithm}, {outer:?}: {:?}",
                solution.warnings
            );
            assert!((solution.objective - expected.objective).abs() < 1e-6);
        }
    }
}

#[test]
fn fitzhugh_nagumo_ends_with_exact_zeros() {
    let model = fitzhugh_nagumo::fitting_problem().unwrap().1;
    let (solution, _) = solve(model, Norm::L0(10.0), Algorithm::Ripm, |_| ());
    let x = &solution.x;
    assert_eq!(
        (solution.status, [x[0], x[1], x[3], x[4]]),
        (Status::Optimal, [0.0, 0.5, 0.0, 0.0]),
        "{x:?}"
    );
    assert!(
        (x[2] - 0.54).abs() < 0.01 && (24.0..25.0).contains(&solution.objective),
        "{solution:?}"
    );
}

#[test]
fn what_does_not_suit_a_regularizer_is_refused() {
    let refusal = |mut model: Model, h: Sparsity, algorithm| {
        let mut settings = Settings::default();
        settings.algorithm = algorithm;
        Solver::new(settings).solve_regularized(&mut model, &h).unwrap_err().to_string()
    };
    let (h, mut with_row, mut maximized) =
        (|| Sparsity::from(Norm::L1(1.0)), nearest(0.0), Model::new());
    let x = with_row.variable(.., 0.0);
    with_row.equate(x.sin(), 0.5);
    maximized.maximize(1.0);
    for (message, words) in [
        (refusal(with_row, h(), None), "has the equation r0. A regularizer goes only with bounds"),
        (
            refusal(nearest(0.0), h(), Some(Algorithm::Interior)),
            "has a regularizer. Methods that take it: ripm, ripmdh",
        ),
        (refusal(nearest(0.0), Norm::L0(1.0).weighted([1.0]), None), "1 weights, for 4 variables"),
        (refusal(nearest(0.0), Norm::L0(f64::NAN).into(), None), "weight 0 is NaN"),
        (refusal(maximized, h(), None), "maximiz"),
    ] {
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn under_l0_a_start_at_the_origin_is_left_although_it_is_a_first_order_point() {
    for (algorithm, outer) in BOTH
        .into_iter()
        .flat_map(|one| [Outer::Barrier, Outer::TrustRegion, Outer::R2].map(|outer| (one, outer)))
    {
        let mut model = Model::new();
        let squares = [2.0, 0.04, -0.7].map(|aim| (model.variable(-1.0..=1.0, 0.0) - aim).pow(2));
        model.minimize(squares.into_iter().sum::<Expression>());
        let (solution, _) = solve(model, Norm::L0(0.1), algorithm, |it| it.ripm.outer = outer);
        assert_eq!(solution.status, Status::Optimal);
        assert!((solution.objective - 1.2016).abs() < 1e-7, "{algorithm} {outer:?}: {solution:?}");
    }
}

#[test]
fn the_command_adds_the_regularizer_to_a_model_and_to_its_objective() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("bowl.nl");
    // (x − 2)² on [−5, 5].
    let header = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 1\n0 0\n0 0 0 0 0\n";
    std::fs::write(&path, format!("{header}O0 0\no5\no0\nv0\nn-2\nn2\nb\n0 -5 5\nG0 1\n0 0\n"))
        .unwrap();
    let run = |flags: &str| {
        Command::new(env!("CARGO_BIN_EXE_karush"))
            .arg("solve")
            .arg(&path)
            .args(flags.split(' '))
            .output()
            .unwrap()
    };
    for (flags, objective) in
        [("--algorithm ripm --regularizer l1=1", 1.75), ("--regularizer l0=9", 4.0)]
    {
        let result: serde_json::Value =
            serde_json::from_slice(&run(&format!("--json {flags}")).stdout).unwrap();
        assert!((result["objective"].as_f64().unwrap() - objective).abs() < 1e-7, "{result}");
    }
    assert_eq!(run("--regularizer l2=1").status.code(), Some(2));
    assert_eq!(run("--regularizer l1=1 --algorithm gondzio").status.code(), Some(2));
}
