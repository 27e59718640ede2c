//! Basis pursuit denoising: recovers 10 spikes among 512 from 200 noisy measurements, by
//! min ½‖Ax − b‖² + λ‖x‖₁ with x ≥ 0. It draws the result in the temporary folder.

#[path = "support/picture.rs"]
mod picture;
#[path = "support/random.rs"]
mod random;

use karush::nalgebra::{DMatrix, DVector};
use karush::nonlinear::{Derivative, EvaluationError, NonlinearProblem, Outline, Structure};
use karush::nonsmooth::{Norm, Sparsity};
use karush::{Settings, Solver};

const MEASUREMENTS: usize = 200;
const LENGTH: usize = 512;
const SPIKES: usize = 10;
const NOISE: f64 = 0.01;

/// The proximal methods need only the objective and its gradient.
struct Misfit {
    outline: Outline,
    matrix: DMatrix<f64>,
    measured: DVector<f64>,
}

impl Misfit {
    fn residual(&self, x: &[f64]) -> DVector<f64> {
        &self.matrix * DVector::from_column_slice(x) - &self.measured
    }
}

impl NonlinearProblem for Misfit {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn structure(&mut self) -> Structure {
        Structure::new(Derivative::Absent, Derivative::Absent)
    }

    fn objective(&mut self, x: &[f64]) -> Result<f64, EvaluationError> {
        Ok(self.residual(x).norm_squared() / 2.0)
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<(), EvaluationError> {
        gradient.copy_from_slice(self.matrix.tr_mul(&self.residual(x)).as_slice());
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut random = fastrand::Rng::with_seed(1);
    let gaussian = DMatrix::from_fn(LENGTH, MEASUREMENTS, |_, _| random::normal(&mut random));
    let matrix = gaussian.qr().q().transpose();
    let mut signal = DVector::zeros(LENGTH);
    random.choose_multiple(0..LENGTH, SPIKES).into_iter().for_each(|place| signal[place] = 1.0);
    let measured = (&matrix * &signal).map(|value| value + NOISE * random::normal(&mut random));

    let weight = matrix.tr_mul(&measured).amax() / 10.0;
    let outline = Outline::new(LENGTH, 0).with_bounds([0.0; LENGTH], [f64::INFINITY; LENGTH]);
    let (mut misfit, sparsity) =
        (Misfit { outline, matrix, measured }, Sparsity::from(Norm::L1(weight)));
    let solution = Solver::new(Settings::default()).solve_regularized(&mut misfit, &sparsity)?;

    let found = DVector::from_vec(solution.x);
    let nonzeros = found.iter().filter(|&&value| value != 0.0).count();
    println!("{} after {} evaluations", solution.status, solution.statistics.evaluations.objective);
    println!(
        "{nonzeros} nonzeros, ‖x‖₁ = {:.2}, error {:.2}",
        found.sum(),
        (&found - &signal).norm()
    );

    let mut picture = picture::Picture::new("The planted spikes (dots) and the recovered signal");
    let places = || (0..LENGTH).map(|place| place as f64);
    picture.line(places().zip(found.iter().copied()), "steelblue");
    picture.dots(places().zip(signal.iter().copied()).filter(|spike| spike.1 > 0.0), "crimson");
    Ok(picture.save("sparse_recovery.svg")?)
}
