//! Jaynes's die: the distribution of greatest entropy on six faces, given that the mean is 4.5.
//!
//! Run it with `cargo run --example entropy`.

use karush::pdco::{self, CallbackError, Hessian, Objective, SmoothProblem};
use karush::{Settings, Status};

const FACES: usize = 6;
const MEAN: f64 = 4.5;

/// Σ x ln x. The solver keeps x strictly above its bound of zero, so the logarithm is safe.
struct NegativeEntropy;

impl Objective for NegativeEntropy {
    fn value(&self, x: &[f64]) -> Result<f64, CallbackError> {
        Ok(x.iter().map(|x| x * x.ln()).sum())
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError> {
        gradient.iter_mut().zip(x).for_each(|(entry, x)| *entry = 1.0 + x.ln());
        Ok(())
    }

    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, CallbackError> {
        Ok(Hessian::Diagonal(x.iter().map(|x| x.recip()).collect()))
    }
}

fn main() -> Result<(), karush::Error> {
    // The probabilities add up to 1, and give the mean.
    let rows: Vec<_> = (0..FACES).flat_map(|j| [(0, j, 1.0), (1, j, (j + 1) as f64)]).collect();
    let problem = SmoothProblem::builder(FACES, &NegativeEntropy)
        .equations(rows, [1.0, MEAN])
        .bounds([0.0; FACES], [f64::INFINITY; FACES])
        .build()?;

    let solution = pdco::solve(&problem, &Settings::default())?;
    assert_eq!(solution.status, Status::Optimal);

    for (face, probability) in (1..).zip(&solution.x) {
        println!("{face}  {probability:.5}");
    }
    println!("Each face is {:.5} times as likely as the one before.", solution.y[1].exp());
    if let Some(regularized) = solution.regularized {
        println!("The entropy is {:.5}.", -regularized.phi);
        println!("The default D₂ = 10⁻⁴I lets a row be missed by {:.0e}.", regularized.row_error);
    }
    Ok(())
}
