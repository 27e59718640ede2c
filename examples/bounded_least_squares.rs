//! Sharpens a blurred signal: minimize ½‖Ax − b‖² + ½‖δx‖² with 0 ≤ x ≤ 1, where the blur A is
//! never stored. D₂ = I turns PDCO's equations into least-squares terms.
//!
//! Run it with `cargo run --example bounded_least_squares`.

use karush::pdco::{self, CallbackError, Hessian, Objective, SmoothProblem};
use karush::seams::Operator;
use karush::{Settings, Status};

const LENGTH: usize = 60;
/// A blurred sample is the mean of the samples this near to it.
const REACH: usize = 3;

struct Blur;

impl Operator for Blur {
    fn shape(&self) -> (usize, usize) {
        (LENGTH, LENGTH)
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        for (i, sum) in sum.iter_mut().enumerate() {
            let window = &x[i.saturating_sub(REACH)..LENGTH.min(i + REACH + 1)];
            *sum += factor * window.iter().sum::<f64>() / (2 * REACH + 1) as f64;
        }
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.multiply_add(factor, x, sum); // This blur is symmetric.
    }
}

/// φ = 0, since the two regularizing terms are the whole objective.
struct Zero;

impl Objective for Zero {
    fn value(&self, _x: &[f64]) -> Result<f64, CallbackError> {
        Ok(0.0)
    }

    fn gradient(&self, _x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError> {
        gradient.fill(0.0);
        Ok(())
    }

    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, CallbackError> {
        Ok(Hessian::Diagonal(vec![0.0; x.len()]))
    }
}

fn main() -> Result<(), karush::Error> {
    let is_lit = |i| matches!(i, 8..20 | 23..26 | 36..38 | 40..52);
    let signal: Vec<f64> = (0..LENGTH).map(|i| f64::from(is_lit(i))).collect();
    let mut observed: Vec<f64> = (0..LENGTH).map(|i| 0.01 * ((i * i) as f64).sin()).collect();
    Blur.multiply_add(1.0, &signal, &mut observed);

    let problem = SmoothProblem::builder(LENGTH, &Zero)
        .operator(&Blur, observed.clone())
        .bounds([0.0; LENGTH], [1.0; LENGTH])
        .d1(1e-2)
        .d2(1.0)
        .build()?;
    let solution = pdco::solve(&problem, &Settings::default())?;
    assert_eq!(solution.status, Status::Optimal);

    for (name, samples) in [("true", &signal), ("observed", &observed), ("found", &solution.x)] {
        let bar = |sample: &f64| [' ', '▂', '▄', '▆', '█'][(4.0 * sample).round() as usize];
        println!("{name:9}{}", samples.iter().map(bar).collect::<String>());
    }
    let (steps, inner) = (solution.iterations, solution.statistics.linear.krylov_iterations);
    println!("{steps} steps on {}, with {inner} of {}.", solution.formulation, solution.backend);
    Ok(())
}
