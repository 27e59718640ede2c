//! R2 with a term from outside the library: a separable regularizer in a box.

use karush::seams::LinearError;
use karush_algorithms::nonlinear::proximal::{Composite, ProximalSolver, R2, ShiftedProx, Trial};

use crate::assert_close;

const CURVATURES: [f64; 4] = [1.0, 4.0, 9.0, 2.0];
const TARGETS: [f64; 4] = [0.3, 1.5, -5.0, -1.25];
const LIMIT: f64 = 2.0;

/// Σ h(xᵢ + sᵢ) within |x + s| ≤ `LIMIT`, where h is linear on either side of zero.
struct Separable {
    x: [f64; 4],
    value: fn(f64) -> f64,
    slope: f64,
}

impl ShiftedProx for Separable {
    fn prox(&mut self, gradient: &[f64], nu: f64, step: &mut [f64]) -> Result<f64, LinearError> {
        let mut relief = 0.0;
        for ((&x, g), step) in self.x.iter().zip(gradient).zip(step) {
            let model = |to: f64| g * (to - x) + (to - x).powi(2) / (2.0 * nu) + (self.value)(to);
            let side = |sign: f64| (x - nu * (g + sign * self.slope)).clamp(-LIMIT, LIMIT);
            let candidates = [0.0, side(1.0), side(-1.0)].into_iter();
            let best = candidates.min_by(|&a, &b| model(a).total_cmp(&model(b))).unwrap();
            *step = best - x;
            relief += (self.value)(x) - (self.value)(best);
        }
        Ok(relief)
    }
}

/// ½ Σ dᵢ(xᵢ − aᵢ)² plus that term.
struct Denoising {
    term: Separable,
    gradient: [f64; 4],
    trial: [f64; 4],
    is_defined: bool,
}

impl Denoising {
    fn new(value: fn(f64) -> f64, slope: f64) -> Self {
        let (term, trial) = (Separable { x: [0.0; 4], value, slope }, [0.0; 4]);
        let mut problem = Self { term, gradient: [0.0; 4], trial, is_defined: true };
        problem.accept();
        problem
    }

    fn value(&self, x: [f64; 4]) -> f64 {
        let term = |i: usize| CURVATURES[i] * (x[i] - TARGETS[i]).powi(2) / 2.0;
        (0..4).map(|i| term(i) + (self.term.value)(x[i])).sum()
    }
}

impl Composite for Denoising {
    type Term = Separable;

    fn model(&mut self) -> (&[f64], &mut Separable) {
        (&self.gradient, &mut self.term)
    }

    fn magnitude(&self) -> f64 {
        self.value(self.term.x)
    }

    fn try_step(&mut self, step: &[f64]) -> Option<f64> {
        self.trial = std::array::from_fn(|i| self.term.x[i] + step[i]);
        self.is_defined.then(|| self.value(self.term.x) - self.value(self.trial))
    }

    fn accept(&mut self) -> bool {
        self.term.x = self.trial;
        self.gradient = std::array::from_fn(|i| CURVATURES[i] * (self.trial[i] - TARGETS[i]));
        true
    }
}

#[test]
fn r2_soft_thresholds_within_a_box() {
    let mut problem = Denoising::new(f64::abs, 1.0);
    assert!(R2::default().minimize(&mut problem, 1e-7, 500).unwrap() <= 1e-7);
    assert_close(&problem.term.x, &[0.0, 1.25, -LIMIT, -0.75], 1e-6);
    assert_eq!(problem.term.x[0], 0.0);
}

#[test]
fn r2_takes_a_nonconvex_term() {
    let mut problem = Denoising::new(|x| 0.1 * f64::from(x != 0.0), 0.0);
    assert!(R2::default().minimize(&mut problem, 1e-7, 500).unwrap() <= 1e-7);
    assert_close(&problem.term.x, &[0.0, 1.5, -LIMIT, -1.25], 1e-6);
}

#[test]
fn r2_stalls_where_no_trial_point_has_a_value() {
    let (mut problem, mut solver) = (Denoising::new(f64::abs, 1.0), R2::default());
    problem.is_defined = false;
    let mut trials = (0..200).map(|_| {
        solver.measure(&mut problem).unwrap();
        solver.advance(&mut problem).unwrap()
    });
    assert_eq!(trials.find(|&trial| trial != Trial::Rejected), Some(Trial::Stalled));
    assert_eq!(problem.term.x, [0.0; 4]);
}
