//! PDCO: the method itself, its regularized problems, and smooth objectives.

mod callbacks;
mod method;
#[allow(dead_code, reason = "the library's tests use the rest")]
#[path = "../library/planted.rs"]
mod planted;
mod programs;
mod smooth;

use karush::pdco::{CallbackError, Hessian, Objective};
use karush::{Algorithm, Settings};

const INFINITY: f64 = f64::INFINITY;
const FORMULATIONS: [&str; 6] = ["k1", "k2", "k2.5", "k3", "k3s", "k3.5"];

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    settings.algorithm = Some(Algorithm::Pdco);
    change(&mut settings);
    settings
}

fn regularized(delta1: f64, delta2: f64) -> Settings {
    settings(|settings| (settings.delta1, settings.delta2) = (Some(delta1), Some(delta2)))
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance * (1.0 + b.abs());
    let matches = found.len() == expected.len() && found.iter().zip(expected).all(is_near);
    assert!(matches, "found {found:?}, expected {expected:?}");
}

/// Σ f(j, xⱼ), from a function that gives f and its two derivatives.
struct Separable<F>(F);

impl<F: Fn(usize, f64) -> [f64; 3]> Separable<F> {
    fn derivative(&self, order: usize, x: &[f64]) -> Vec<f64> {
        x.iter().enumerate().map(|(j, &x)| self.0(j, x)[order]).collect()
    }
}

impl<F: Fn(usize, f64) -> [f64; 3]> Objective for Separable<F> {
    fn value(&self, x: &[f64]) -> Result<f64, CallbackError> {
        Ok(self.derivative(0, x).iter().sum())
    }

    fn gradient(&self, x: &[f64], gradient: &mut [f64]) -> Result<(), CallbackError> {
        gradient.copy_from_slice(&self.derivative(1, x));
        Ok(())
    }

    fn hessian(&self, x: &[f64]) -> Result<Hessian<'_>, CallbackError> {
        Ok(Hessian::Diagonal(self.derivative(2, x)))
    }
}

/// x ln x, with its limit at zero.
fn entropy(x: f64) -> [f64; 3] {
    [if x == 0.0 { 0.0 } else { x * x.ln() }, 1.0 + x.ln(), x.recip()]
}
