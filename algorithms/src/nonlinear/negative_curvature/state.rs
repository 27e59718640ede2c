//! The iterate, and the first one: section 7.3.

use karush_core::nonlinear::NonlinearError;
use sprs::CsMat;

use crate::nonlinear::parts::{Boundary, Linearization, push_inside};
use crate::nonlinear::{Program, Run, Sample, Slopes, Smooth};

/// A variable with two bounds starts this share of the way between them, at least.
const MARGIN: f64 = 0.1;
/// The margin of a warm start, and the least multiplier of a bound there.
const WARM_MARGIN: f64 = 1e-6;

pub struct State {
    pub sample: Sample,
    pub slopes: Slopes,
    pub boundary: Boundary,
    /// The distances to the bounds, the vector r of section 7.5.
    pub slacks: Vec<f64>,
    /// λ.
    pub y: Vec<f64>,
    /// λ̂, which the Hessian and the optimality conditions are measured with.
    pub estimate: Vec<f64>,
    pub z: Vec<f64>,
}

impl State {
    /// Scales the program and gives it slacks. A cold start's λ is left at zero.
    pub fn new(program: &mut Program, run: &Run) -> Result<Self, NonlinearError> {
        let move_inside = |x: &mut [f64], program: &Program| match run.is_warm() {
            true => push_inside(x, program.bounds(), WARM_MARGIN),
            false => move_inside(x, program),
        };
        let mut x = program.start();
        move_inside(&mut x, program);
        if run.settings().scaling {
            program.scale(&x)?;
        }
        program.add_slacks(|_| true);
        program.match_slacks(&mut x)?;
        move_inside(&mut x, program);

        let boundary = Boundary::new(program.bounds());
        let slacks = boundary.slacks(&x);
        let (y, z) = if run.is_warm() {
            let (y, z) = program.start_multipliers();
            let on_bounds = boundary.bounds.iter().map(|bound| bound.sign * z[bound.variable]);
            (y, on_bounds.map(|z| z.max(WARM_MARGIN)).collect())
        } else {
            (vec![0.0; program.row_count()], slacks.iter().map(|slack| slack.recip()).collect())
        };
        let (slopes, sample) = (Slopes::new(program, &x)?, Sample::new(program, x)?);
        Ok(Self { sample, slopes, boundary, slacks, estimate: y.clone(), y, z })
    }

    /// ∇f − Aᵀy − z.
    pub fn stationarity(&self, y: &[f64], z: &[f64]) -> Vec<f64> {
        let mut gradient = vec![0.0; self.sample.x.len()];
        self.slopes.lagrangian_gradient(y, &mut gradient);
        self.boundary.add_pull(-1.0, z, &mut gradient);
        gradient
    }

    /// Xz.
    pub fn products(&self) -> Vec<f64> {
        self.slacks.iter().zip(&self.z).map(|(s, z)| s * z).collect()
    }

    pub fn with<'a>(&'a self, hessian: &'a CsMat<f64>) -> Linearization<'a> {
        let (jacobian, bounds) = (&self.slopes.jacobian, &self.boundary.bounds[..]);
        Linearization { hessian, jacobian, bounds, slacks: &self.slacks, multipliers: &self.z }
    }
}

fn move_inside(x: &mut [f64], program: &Program) {
    let decisions = &x[..program.decision_count()];
    let mean = decisions.iter().map(|x| x.abs()).sum::<f64>() / decisions.len() as f64;
    for (x, (lower, upper)) in x.iter_mut().zip(program.bounds().iter()) {
        let margin = MARGIN * (upper - lower);
        if margin.is_finite() {
            *x = x.min(upper - margin).max(lower + margin);
        } else if *x <= lower {
            *x = lower + mean.max(1.0);
        } else if *x >= upper {
            *x = upper - mean.max(1.0);
        }
    }
}
