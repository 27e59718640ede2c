//! The curve x + α²dx + αdn of section 4, and the search along it.

use karush_core::newton::Parts;
use karush_core::operator::{Operator, Sparse};
use karush_core::settings::negative_curvature::NegativeCurvatureSettings;
use karush_core::vector::{add_scaled, dot, norm};

use super::newton::Newton;
use super::parameters::Parameters;
use super::state::State;
use crate::nonlinear::parts::longest_step;
use crate::nonlinear::parts::rounding::merit_noise;
use crate::nonlinear::{Program, Run};

/// A step goes at least this share of the way to a bound that is in its way, and at most this.
const BOUNDARY_SHARES: (f64, f64) = (0.995, 1.0 - 1e-8);
/// No shorter step can change the iterate.
const SHORTEST: f64 = 1e-10;

pub struct Curve<'a> {
    settings: &'a NegativeCurvatureSettings,
    /// dx, dλρ and dz.
    pub descent: Parts<&'a [f64]>,
    /// dn, which is zero if none is used.
    pub negative: Vec<f64>,
    /// φ″(0).
    pub second_derivative: f64,
    /// The right-hand side of (46).
    required: f64,
}

/// What a search found.
pub struct Moved {
    /// α.
    pub length: f64,
    /// α_d.
    pub dual_length: f64,
    /// Whether the merit function fell by more than its rounding error.
    pub has_fallen: bool,
}

impl<'a> Curve<'a> {
    /// The curve without negative curvature. The penalties move so that it leads down: section 5.2.
    pub fn new(
        settings: &'a NegativeCurvatureSettings,
        descent: Parts<&'a [f64]>,
        state: &State,
        parameters: &mut Parameters,
    ) -> Self {
        let (c, gradient) =
            (&state.sample.rows, state.stationarity(&state.y, &pull(state, parameters)));
        let slope = dot(descent.x, &gradient) - dot(descent.y, c);
        let required = settings.descent * (slope.min(0.0) - dot(c, c));
        // ζ. It is c² unless the rows are dependent, and dx cannot meet them all.
        let mut gains = vec![0.0; c.len()];
        Sparse(&state.slopes.jacobian).multiply_add(-1.0, descent.x, &mut gains);
        gains.iter_mut().zip(c).for_each(|(gain, c)| *gain *= c);
        parameters.update_penalties(&gains, slope - required);
        let second_derivative = 2.0 * (slope - dot(&parameters.rho, &gains));
        Self { settings, descent, negative: vec![0.0; gradient.len()], second_derivative, required }
    }

    /// Whether the iterate is feasible enough for negative curvature to matter: (61).
    pub fn may_bend(&self, state: &State) -> bool {
        let allowed = 0.01 * (0.1 + norm(&state.sample.x) + state.sample.objective.abs());
        self.settings.use_curvature && norm(&state.sample.rows) <= allowed.min(3.0)
    }

    /// Gives a unit direction its sign (26) and size (28), and takes it as dn if it passes the
    /// gates (59), (60) and (46). Says whether it did.
    pub fn bend(
        &mut self,
        mut direction: Vec<f64>,
        state: &State,
        (newton, parameters): (&Newton, &Parameters),
    ) -> bool {
        let (settings, pull) = (self.settings, pull(state, parameters));
        let slope = dot(&direction, &state.stationarity(&state.y, &pull));
        let size = -slope.signum() * norm(self.descent.x).max(settings.least_length);
        let changes = state.boundary.changes(&direction).map(|change| size * change);
        let size = size * longest_step(&state.slacks, changes, settings.reach);
        direction.iter_mut().for_each(|entry| *entry *= size);

        let curvature = newton.curvature(state, &direction, &pull);
        let mismatch = curvature - newton.curvature(state, &direction, &state.z);
        let is_used = curvature <= -settings.least_curvature
            && mismatch <= settings.curvature_mismatch
            && self.second_derivative + curvature <= self.required;
        if is_used {
            self.negative = direction;
            self.second_derivative += curvature;
        }
        is_used
    }

    /// Backtracks until (33) and (38) hold, and moves there.
    pub fn search(
        &self,
        (program, run): (&mut Program, &Run),
        state: &mut State,
        parameters: &Parameters,
    ) -> Option<Moved> {
        let before = parameters.merit(&state.sample, &state.slacks, &state.y);
        let multipliers = parameters.shifted(&state.y, &state.sample.rows);
        let noise = merit_noise(&state.sample, &state.slopes, &multipliers);
        let share = (1.0 - norm(&parameters.mu)).clamp(BOUNDARY_SHARES.0, BOUNDARY_SHARES.1);
        let longest = (share * self.first_crossing(state)).min(1.0);
        let decrease = self.settings.acceptable_ratio * self.second_derivative.min(0.0) / 2.0;

        let lengths = std::iter::successors(Some(longest), |a| Some(a * self.settings.backtrack));
        for length in lengths.take_while(|&a| a > SHORTEST * longest && !run.is_interrupted()) {
            let (mut sample, mut slacks) = (state.sample.clone(), state.slacks.clone());
            let (mut step, mut y) = (self.negative.clone(), state.y.clone());
            add_scaled(&mut step, length, self.descent.x);
            state.boundary.advance(&mut sample.x, &mut slacks, length, &step);
            add_scaled(&mut y, length * length, self.descent.y);
            if sample.evaluate(program).is_err() || norm(&sample.rows) > parameters.most_violation {
                continue;
            }
            let change = parameters.merit(&sample, &slacks, &y) - before;
            if change <= length * length * decrease + noise {
                let mut slopes = state.slopes.clone();
                if slopes.evaluate(program, &sample.x).is_ok() {
                    let dual_length = self.move_duals(state, (length, longest), share);
                    (state.sample, state.slopes, state.slacks, state.y) =
                        (sample, slopes, slacks, y);
                    return Some(Moved { length, dual_length, has_fallen: change < -noise });
                }
            }
        }
        None
    }

    /// (39) to (42). Returns α_d.
    fn move_duals(&self, state: &mut State, (length, longest): (f64, f64), share: f64) -> f64 {
        state.estimate.clone_from(&state.y);
        let estimate_length = self.settings.least_multiplier_step.max(length * length);
        add_scaled(&mut state.estimate, estimate_length, self.descent.y);
        let dual_length = self.settings.least_dual_step.max((length / longest).powi(2))
            * longest_step(&state.z, self.descent.z.iter().copied(), share);
        add_scaled(&mut state.z, dual_length, self.descent.z);
        dual_length
    }

    /// The least positive root of the quadratics (35), or infinity.
    fn first_crossing(&self, state: &State) -> f64 {
        let changes =
            state.boundary.changes(self.descent.x).zip(state.boundary.changes(&self.negative));
        let roots = changes.zip(&state.slacks).map(|((dx, dn), slack)| {
            let root = (dn * dn - 4.0 * dx * slack).sqrt();
            if dn > 0.0 { (root + dn) / (-2.0 * dx) } else { 2.0 * slack / (root - dn) }
        });
        roots.filter(|&root| root > 0.0).fold(f64::INFINITY, f64::min)
    }
}

/// X⁻¹μ.
fn pull(state: &State, parameters: &Parameters) -> Vec<f64> {
    parameters.mu.iter().zip(&state.slacks).map(|(mu, slack)| mu / slack).collect()
}
