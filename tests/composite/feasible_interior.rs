use karush::nonlinear::{EvaluationError, Model, NonlinearProblem, Outline, Structure};
use karush::settings::feasible_interior::{Honoured, Row};
use karush::{Algorithm, Settings, Solution, Solver, Status};
use karush_algorithms::nonlinear::feasible_interior::{FeasibleInterior, Trial};

use crate::problems::{control, free, hs71};
use crate::{assert_optimal, distance, norm, row_changes, row_values, settings, solve, solve_by};

type Evaluation<T = ()> = Result<T, EvaluationError>;

/// A model that notes its rows wherever its objective or that one's derivatives are evaluated.
struct Spy(Model, Vec<Vec<f64>>);

impl Spy {
    fn note(&mut self, x: &[f64]) -> &mut Model {
        self.1.push(row_values(&mut self.0, x));
        &mut self.0
    }
}

impl NonlinearProblem for Spy {
    fn outline(&self) -> &Outline {
        self.0.outline()
    }

    fn structure(&mut self) -> Structure {
        self.0.structure()
    }

    fn objective(&mut self, x: &[f64]) -> Evaluation<f64> {
        self.note(x).objective(x)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Evaluation {
        self.note(x).gradient(x, gradient)
    }

    fn constraints(&mut self, x: &[f64], values: &mut [f64]) -> Evaluation {
        self.0.constraints(x, values)
    }

    fn jacobian(&mut self, x: &[f64], entries: &mut [f64]) -> Evaluation {
        self.0.jacobian(x, entries)
    }

    fn hessian(&mut self, x: &[f64], weight: f64, rows: &[f64], entries: &mut [f64]) -> Evaluation {
        self.note(x).hessian(x, weight, rows, entries)
    }
}

fn trace(problem: &mut dyn NonlinearProblem, own: &str) -> (Solution, Vec<Trial>) {
    let mut trials = Vec::new();
    let mut method = FeasibleInterior::default().with_observer(|trial| trials.push(trial));
    let text = format!("scaling = false\n[feasible_interior]\n{own}");
    let solution = solve_by(problem, &mut method, &text);
    drop(method);
    (solution, trials)
}

/// The top corner of the lens where two discs overlap, on a curved equation. Both rows are ≥ 0.
fn lens(start: [f64; 2]) -> Spy {
    let (mut model, [a, b, c]) = free([start[0], start[1], 3.0]);
    model.minimize(-10.0 * b + c);
    for (name, centre) in [("left", -0.6), ("right", 0.6)] {
        let row = model.constrain(1.0 - (a - centre).pow(2) - b.pow(2), 0.0..);
        model.name_row(row, name);
    }
    model.equate(c - a.pow(2), 0.0);
    Spy(model, Vec::new())
}

const LENS_OPTIMUM: f64 = -8.0;

/// The two-variable form of the paper's Example 1.
fn wedge() -> Model {
    let (mut model, [a, b]) = free([0.0, 0.01]);
    model.minimize(0.5 * b.pow(2));
    model.constrain(b - a, 0.0..);
    model.equate(a, 1.0);
    model
}

#[test]
fn the_standard_cauchy_step_stalls_where_the_modified_one_converges() {
    let (solution, trials) = trace(&mut wedge(), "");
    assert_optimal(&solution, 0.5, "modified");
    assert!(distance(&solution.x, &[1.0, 1.0]) < 1e-6 && solution.iterations < 40);
    assert!(trials.iter().all(|trial| trial.reset.is_some_and(|reset| reset < 1e-14)));

    let (solution, trials) = trace(&mut wedge(), "cauchy = 'standard'");
    assert_eq!(solution.status, Status::NumericalFailure);
    assert!(solution.x[0] < 0.9 && trials.iter().any(|trial| trial.radius < 1e-12));
}

#[test]
fn from_a_strictly_feasible_start_the_objective_is_never_evaluated_outside() {
    let mut random = fastrand::Rng::with_seed(7);
    let starts = (0..20).map(|_| [0.4 * random.f64() - 0.2, random.f64() - 0.5]);
    // These are far nearer to a curved edge than the threshold.
    let radius = 1.0 - 1e-9;
    let edge = [0.0, 0.5, -0.3, -0.9].map(|t: f64| [radius * t.cos() - 0.6, radius * t.sin()]);
    for start in starts.chain(edge) {
        let mut spy = lens(start);
        assert_optimal(&solve(&mut spy, "algorithm = 'feasible-interior'"), LENS_OPTIMUM, "lens");
        assert!(spy.1.len() > 10 && spy.1.iter().all(|rows| rows[0] > 0.0 && rows[1] > 0.0));
    }
}

#[test]
fn moving_the_start_off_a_bound_does_not_break_an_honoured_row() {
    let mut model = Model::new();
    let a = model.variable(0.0.., 0.0);
    model.minimize(-a);
    model.constrain(1e-3 - a, 0.0..);
    let mut spy = Spy(model, Vec::new());
    assert_optimal(&trace(&mut spy, "").0, -1e-3, "narrow");
    assert!(spy.1.iter().all(|rows| rows[0] > 0.0));
}

#[test]
fn from_an_infeasible_start_it_switches_once_and_for_good() {
    let mut spy = lens([3.0, -2.0]);
    let (solution, trials) = trace(&mut spy, "");
    assert_optimal(&solution, LENS_OPTIMUM, "outside");
    let switch = trials.iter().position(|trial| trial.is_honouring).unwrap();
    assert!(switch > 0 && trials[switch..].iter().all(|trial| trial.is_honouring));
    let first = row_values(&mut spy.0, &trials[switch].x[..3]);
    assert!(first[0] >= 1e-4 && first[1] >= 1e-4);
    let since = &spy.1[spy.1.iter().position(|rows| *rows == first).unwrap()..];
    assert!(since.iter().all(|rows| rows[0] > 0.0 && rows[1] > 0.0));
}

#[test]
fn only_the_chosen_rows_are_honoured() {
    let broken = |own| {
        let mut seen = Vec::new();
        for start in [[0.0, -0.5], [0.35, 0.0], [-0.35, 0.0], [0.2, -0.4], [-0.2, -0.4]] {
            let mut spy = lens(start);
            assert_optimal(&trace(&mut spy, own).0, LENS_OPTIMUM, own);
            seen.extend(spy.1);
        }
        [0, 1].map(|row| seen.iter().any(|rows| rows[row] <= 0.0))
    };
    assert_eq!(broken("honoured = 'none'"), [true, true]);
    assert_eq!(broken("honoured = ['left']"), [false, true]);
    assert_eq!(broken("honoured = [1]"), [true, false]);
    assert_eq!(broken("honoured = 'right, 0'"), [false, false]);
}

#[test]
fn a_choice_of_rows_is_read_in_every_form_and_written_back() {
    let both = Honoured::Rows(vec![Row::Name("flow[1,2]".into()), Row::Index(3)]);
    for (text, expected) in [
        ("'all'", Honoured::All),
        ("3", Honoured::rows([3])),
        ("['all']", Honoured::rows(["all"])),
        ("['flow[1,2]', 3]", both.clone()),
        ("'flow[1,2],3'", both),
    ] {
        let read = settings(&format!("feasible_interior.honoured = {text}"));
        assert_eq!(read.feasible_interior.honoured, expected);
        assert_eq!(settings(&toml::to_string(&read).unwrap()), read);
    }
    let error = karush::files::parse_settings("feasible_interior.honoured = [-1]").unwrap_err();
    assert!(error.cause.contains("row names and indices"), "{}", error.cause);
}

#[test]
fn a_row_that_cannot_be_honoured_is_named() {
    for (choice, words) in [
        (Honoured::rows(["middle"]), "no row named \"middle\""),
        (Honoured::rows([3]), "no row 3"),
        (Honoured::rows([2]), "the equation r2"),
    ] {
        let mut settings = Settings::default();
        settings.algorithm = Some(Algorithm::FeasibleInterior);
        settings.feasible_interior.honoured = choice;
        let error = Solver::new(settings).solve_nonlinear(&mut lens([0.0; 2])).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn in_feasible_mode_slacks_follow_their_rows_at_no_further_factorization() {
    let mut model = lens([0.3, -0.2]).0;
    let (solution, trials) = trace(&mut model, "first_radius = 0.01");
    assert!(trials.iter().any(|trial| trial.is_normal_cut));
    for Trial { x, step, is_honouring, .. } in &trials {
        assert!(is_honouring);
        assert_eq!(row_values(&mut model, &x[..3])[..2], x[3..]);
        let changes = row_changes(&mut model, &x[..3], &step[..3]);
        assert!(distance(&changes[..2], &step[3..]) <= 1e-10 * norm(step));
    }
    let points = 1 + trials.iter().filter(|trial| trial.is_accepted).count();
    assert!(solution.statistics.linear.factorizations <= points);
}

#[test]
fn without_an_interior_it_is_the_infeasible_method_and_says_so() {
    let [(solution, honouring), (plain, infeasible)] = ["", "honoured = 'none'"].map(|own| {
        let (mut model, [a, b]) = free([3.0, 1.0]);
        model.minimize((a - 2.0).pow(2) + b.pow(2));
        model.constrain(a - b, 0.0..);
        model.constrain(b - a, 0.0..);
        trace(&mut model, own)
    });
    assert_optimal(&solution, 2.0, "no interior");
    assert!(honouring.iter().map(|trial| &trial.x).eq(infeasible.iter().map(|trial| &trial.x)));
    assert!(solution.warnings.concat().contains("not kept"));
    assert!(!plain.warnings.concat().contains("not kept"));
}

#[test]
fn an_early_stop_returns_a_point_within_the_honoured_rows() {
    for limit in 0..8 {
        let mut spy = lens([0.1, -0.5]);
        let text = format!("algorithm = 'feasible-interior'\nmax_iterations = {limit}");
        let solution = solve(&mut spy, &text);
        assert_eq!(solution.status, Status::IterationLimit);
        assert!(row_values(&mut spy.0, &solution.x)[..2].iter().all(|&row| row > 0.0));
    }
}

#[test]
fn bounds_ranges_and_every_switch_reach_the_same_optimum() {
    for own in ["", "slack_adjustment = false", "correction = false", "honoured = 'none'"] {
        assert_optimal(&trace(&mut hs71(), own).0, 17.0140173, own);
        let (mut ring, [a, b]) = free([1.5, 0.0]);
        ring.maximize(3.0 * a + 4.0 * b);
        ring.constrain(a.pow(2) + b.pow(2), 1.0..=4.0);
        assert_optimal(&trace(&mut ring, own).0, 10.0, own);
    }
    let optimum = solve(&mut control(200, 0.2), "algorithm = 'interior'").objective;
    assert_optimal(&trace(&mut control(200, 0.2), "").0, optimum, "control");
}
