//! Fits a cooling curve a + b·exp(−kt) to readings, through a first temperature known exactly.

use karush::least_squares::{Cascade, LeastSquaresProblem, Real, Shape};
use karush::nonlinear::{Derivative, EvaluationError};
use karush::{Settings, Solver};

/// Made-up minutes and degrees.
const READINGS: [(f64, f64); 6] =
    [(2.0, 77.6), (5.0, 62.1), (10.0, 46.0), (15.0, 35.4), (20.0, 29.7), (30.0, 23.3)];
const FIRST_TEMPERATURE: f64 = 90.0;

/// The variables are a, b and k. With no second derivatives, the method is Gauss and Newton's.
struct Cooling;

impl<T: Real> LeastSquaresProblem<T> for Cooling {
    fn shape(&self) -> Shape {
        let jacobian = Derivative::dense(READINGS.len(), 3);
        Shape::new([25.0, 60.0, 0.05], READINGS.len(), jacobian.places())
            .with_constraints(1, &[(0, 0), (0, 1)])
    }

    fn residuals(&self, x: &[T], values: &mut [T]) -> Result<(), EvaluationError> {
        for (value, (time, reading)) in values.iter_mut().zip(READINGS) {
            *value = x[0] + x[1] * (-x[2] * T::of(time)).exp() - T::of(reading);
        }
        Ok(())
    }

    fn residual_jacobian(&self, x: &[T], entries: &mut [T]) -> Result<(), EvaluationError> {
        for (row, (time, _)) in entries.chunks_mut(3).zip(READINGS) {
            let decay = (-x[2] * T::of(time)).exp();
            row.copy_from_slice(&[T::of(1.0), decay, -x[1] * T::of(time) * decay]);
        }
        Ok(())
    }

    fn constraints(&self, x: &[T], values: &mut [T]) -> Result<(), EvaluationError> {
        values[0] = x[0] + x[1] - T::of(FIRST_TEMPERATURE);
        Ok(())
    }

    fn constraint_jacobian(&self, _: &[T], entries: &mut [T]) -> Result<(), EvaluationError> {
        entries.fill(T::of(1.0));
        Ok(())
    }
}

/// Prints the fit, and then what each precision of a cascade adds to it.
pub fn main() -> Result<(), karush::Error> {
    let mut solver = Solver::new(Settings::default());
    let fit = solver.solve_least_squares(&Cooling)?;
    println!("{}: {:.3} + {:.3} exp(-{:.5} t)", fit.status, fit.x[0], fit.x[1], fit.x[2]);

    let (_, refinement) = solver.solve_cascade(&Cooling, Cascade::default())?;
    for stage in refinement.stages {
        let error = stage.errors.last().unwrap_or(&f64::NAN);
        println!("{:3} bits: error {error:.1e} after {} iterations", stage.bits, stage.iterations);
    }
    Ok(())
}
