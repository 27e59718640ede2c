//! Finds which of the five parameters of the FitzHugh-Nagumo neuron matter, by fitting it to noisy
//! data at a price of 10 for each one that is not zero. It draws the fit in the temporary folder.

#[path = "support/picture.rs"]
mod picture;
#[path = "support/random.rs"]
mod random;

use karush::nonlinear::{EvaluationError, Expression, Model, NonlinearProblem, Variable};
use karush::nonsmooth::Norm;
use karush::{Algorithm, Settings, Solver};

const SAMPLES: usize = 101;
const INTERVAL: f64 = 0.2;
const STEPS_PER_SAMPLE: usize = 5;
/// The data come from van der Pol's oscillator, which the bound on the second parameter rules out.
const TRUTH: [f64; 5] = [0.0, 0.2, 1.0, 0.0, 0.0];

/// V and W at each sample, by the classical Runge-Kutta method. As formulas, they have derivatives.
fn simulate(x: [Variable; 5]) -> Vec<Expression> {
    type State = [Expression; 2];
    let rates = |[v, w]: State| {
        [
            (v.clone() - v.clone().pow(3) / 3.0 - w.clone() + x[0]) / x[1],
            x[1] * (x[2] * v - x[3] * w + x[4]),
        ]
    };
    let moved = |from: &State, time: f64, by: &State| {
        [0, 1].map(|i| from[i].clone() + time * by[i].clone())
    };
    let (mut state, mut samples, h) =
        ([2.0.into(), 0.0.into()], Vec::new(), INTERVAL / STEPS_PER_SAMPLE as f64);
    for step in 0..=(SAMPLES - 1) * STEPS_PER_SAMPLE {
        if step % STEPS_PER_SAMPLE == 0 {
            samples.extend(State::clone(&state));
        }
        let first = rates(state.clone());
        let second = rates(moved(&state, h / 2.0, &first));
        let third = rates(moved(&state, h / 2.0, &second));
        let fourth = rates(moved(&state, h, &third));
        for (share, slope) in [(6.0, first), (3.0, second), (3.0, third), (6.0, fourth)] {
            state = moved(&state, h / share, &slope);
        }
    }
    samples
}

/// The samples for these parameters.
fn trajectory(parameters: &[f64]) -> Result<Vec<f64>, EvaluationError> {
    let (mut model, mut values) = (Model::new(), vec![0.0; 2 * SAMPLES]);
    for sample in simulate([0.0; 5].map(|start| model.variable(.., start))) {
        model.constrain(sample, ..);
    }
    model.constraints(parameters, &mut values).map(|()| values)
}

/// Noisy data, and the model that minimizes their misfit.
pub fn fitting_problem() -> Result<(Vec<f64>, Model), EvaluationError> {
    let (mut random, mut data, mut model) =
        (fastrand::Rng::with_seed(1), trajectory(&TRUTH)?, Model::new());
    data.iter_mut().for_each(|value| *value += 0.1 * random::normal(&mut random));
    let free = f64::NEG_INFINITY;
    let x = [free, 0.5, free, free, free].map(|lower| model.variable(lower.., 1.0));
    let squares =
        simulate(x).into_iter().zip(&data).map(|(sample, &value)| (sample - value).pow(2));
    model.minimize(squares.sum::<Expression>() / 2.0);
    Ok((data, model))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (data, mut model) = fitting_problem()?;
    let mut settings = Settings::default();
    (settings.algorithm, settings.regularizer) = (Some(Algorithm::Ripm), Some(Norm::L0(10.0)));
    let solution = Solver::new(settings).solve_model(&mut model)?;
    println!("{}: f + h = {:.3} at {:.3?}", solution.status, solution.objective, solution.x);
    println!("{} evaluations", solution.statistics.evaluations.objective);

    let (mut picture, fit) =
        (picture::Picture::new("V and W: the data and the sparse fit"), trajectory(&solution.x)?);
    for (offset, colour) in [(0, "steelblue"), (1, "darkorange")] {
        let series = |values: &[f64]| {
            (0..SAMPLES).map(|k| (k as f64, values[2 * k + offset])).collect::<Vec<_>>()
        };
        picture.dots(series(&data), colour);
        picture.line(series(&fit), colour);
    }
    Ok(picture.save("fitzhugh_nagumo.svg")?)
}
