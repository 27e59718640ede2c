use karush::nonlinear::{Expression, Model};
use karush::{Settings, Solution, Solver, Status};

pub const HS71: f64 = 17.014017289;

/// Problem 71 of Hock and Schittkowski.
pub fn hs71() -> Model {
    let mut model = Model::new();
    let x = [1.0, 5.0, 5.0, 1.0].map(|start| model.variable(1.0..=5.0, start));
    model.minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
    model.constrain(x[0] * x[1] * x[2] * x[3], 25.0..);
    model.equate(x.iter().map(|x| x.pow(2)).sum::<Expression>(), 40.0);
    model
}

/// A pendulum swung up with little effort: nonconvex, with equations and active bounds.
pub fn pendulum(steps: usize) -> Model {
    let (mut model, h) = (Model::new(), 4.0 / steps as f64);
    let (mut angle, mut speed) = (model.variable(0.0..=0.0, 0.0), model.variable(0.0..=0.0, 0.0));
    let mut costs = Vec::new();
    for _ in 0..steps {
        let torque = model.variable(-1.5..=1.5, 0.0);
        let (next_angle, next_speed) = (model.variable(.., 0.0), model.variable(.., 0.0));
        model.equate(next_angle, angle + h * speed);
        model.equate(next_speed, speed + h * (torque - angle.sin()));
        costs.push(h * (0.1 * torque.pow(2) + (next_angle - 3.0).pow(2)));
        (angle, speed) = (next_angle, next_speed);
    }
    model.minimize(costs.into_iter().sum::<Expression>());
    model
}

pub fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    change(&mut settings);
    settings
}

pub fn solve(model: &mut Model) -> Solution {
    Solver::new(Settings::default()).solve_nonlinear(model).unwrap()
}

#[track_caller]
pub fn assert_optimum(solution: &Solution, objective: f64) {
    assert_eq!(solution.status, Status::Optimal, "{:?}", solution.warnings);
    assert_close(&[solution.objective], &[objective], 1e-6 * (1.0 + objective.abs()));
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let is_close = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_close, "{found:?} is not within {tolerance} of {expected:?}");
}
