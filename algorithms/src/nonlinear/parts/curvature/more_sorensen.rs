//! The method of Moré and Sorensen for a trust-region step, as algorithm 5.1 of Gertz and Gill, "A
//! primal-dual trust region algorithm for nonlinear optimization" (2004), which needs no factors.

use karush_core::backend::LinearError;
use karush_core::vector::{add_scaled, dot, norm};

use super::most_magnified;

/// The 1-norm estimator comes with no proof that the hard case ends.
const MOST_FACTORIZATIONS: usize = 40;
/// A shift that is too small grows at most this many times, since the bracket starts very wide.
const GROWTH: f64 = 4.0;
/// A shift below this share of the first bracket is lost in rounding.
const NEGLIGIBLE: f64 = 1e-18;

/// The quadratic model gᵀs + ½sᵀBs, known by solves with B + σI.
pub trait ShiftedModel {
    /// g.
    fn gradient(&self) -> &[f64];

    /// A lower bound on the eigenvalues of B.
    fn eigenvalue_bound(&self) -> f64;

    /// Factors B + σI, and returns −(B + σI)⁻¹g if it is positive definite.
    fn factor(&mut self, shift: f64) -> Result<Option<Vec<f64>>, LinearError>;

    /// Overwrites `vector` with (B + σI)⁻¹ times it, for the σ last factored.
    fn solve(&mut self, vector: &mut [f64]) -> Result<(), LinearError>;
}

/// An approximate minimizer of a model in a ball, with gᵀs ≤ 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrustStep {
    /// s.
    pub step: Vec<f64>,
    /// The shift σ that it was found with.
    pub shift: f64,
    /// gᵀs.
    pub slope: f64,
    /// sᵀBs.
    pub curvature: f64,
    /// Whether it includes a nearly null vector of B + σI: the hard case.
    pub is_hard: bool,
}

impl TrustStep {
    /// The model's value gᵀs + ½sᵀBs.
    pub fn value(&self) -> f64 {
        self.slope + self.curvature / 2.0
    }

    fn shortened(mut self, factor: f64) -> Self {
        self.step.iter_mut().for_each(|entry| *entry *= factor);
        Self { slope: factor * self.slope, curvature: factor * factor * self.curvature, ..self }
    }
}

/// Finds steps of length at most 1 + ε times the radius, which gain at least (1 − ε)² of what is
/// possible within the radius.
#[derive(Clone, Debug)]
pub struct MoreSorensen {
    tolerance: f64,
    safeguard: f64,
    /// The last shift, which the next search starts from.
    shift: f64,
}

impl MoreSorensen {
    /// A solver with this ε, and this weight ω of the bracket's lower end in a safeguarded shift.
    pub fn new(tolerance: f64, safeguard: f64) -> Self {
        Self { tolerance, safeguard, shift: 0.0 }
    }

    /// The step for this radius. If rounding or `is_interrupted` ends the search it is the best so
    /// far, and there is none if no shift was definite.
    pub fn step(
        &mut self,
        model: &mut dyn ShiftedModel,
        radius: f64,
        is_interrupted: impl Fn() -> bool,
    ) -> Result<Option<TrustStep>, LinearError> {
        let Self { tolerance, safeguard, mut shift } = *self;
        let widest = 1.05 * (-model.eigenvalue_bound()).max(1.0) / (1.0 - safeguard);
        let (mut low, mut high) = (-1.0_f64, widest.max(shift));
        let mut best: Option<TrustStep> = None;
        for _ in (0..MOST_FACTORIZATIONS).take_while(|_| !is_interrupted()) {
            let Some(step) = model.factor(shift)? else {
                low = shift;
                // Only rounding can make the top of the first bracket indefinite.
                high = if best.is_none() { high.max(2.0 * GROWTH * low) } else { high };
                shift = low.midpoint(high).min(if low > 0.0 { GROWTH * low } else { high });
                continue;
            };
            let (length, slope) = (norm(&step), dot(model.gradient(), &step).min(0.0));
            let curvature = -slope - shift * length * length;
            let plain = TrustStep { step, shift, slope, curvature, is_hard: false };
            let excess = length / radius - 1.0;
            if excess < tolerance && (excess > -tolerance || shift == 0.0) {
                best = Some(plain);
                break;
            }

            // (5.3): Newton's method on 1/δ − 1/‖p‖. It gives NaN at a stationary point.
            let mut solved = plain.step.clone();
            model.solve(&mut solved)?;
            let newton = (shift + excess * length * length / dot(&plain.step, &solved)).max(0.0);
            let candidate = if excess > 0.0 {
                (low, high) = (shift, high.max(GROWTH * newton));
                plain.shortened(radius / length)
            } else {
                let (extended, least) = extend(model, &plain, radius)?;
                (low, high) = (low.max(shift - least), shift);
                // (5.6). A step that passes without the null vector is spared a long flat move.
                let enough = (1.0 - tolerance).powi(2) * (slope - shift * radius * radius) / 2.0;
                let is_flat = shift <= NEGLIGIBLE * widest;
                if low >= 0.0 && (plain.value() <= enough || is_flat) {
                    best = Some(plain);
                    break;
                } else if low >= 0.0 && extended.value() <= enough {
                    best = Some(extended);
                    break;
                }
                if extended.value() < plain.value() { extended } else { plain }
            };
            best = best.filter(|best| best.value() < candidate.value()).or(Some(candidate));
            shift = if newton > low { newton } else { safeguard * low + (1.0 - safeguard) * high };
        }
        self.shift = best.as_ref().map_or(0.0, |best| best.shift);
        Ok(best)
    }
}

/// Takes a short step p to the boundary along a nearly null vector z of B + σI with gᵀz ≤ 0. Also
/// returns the Rayleigh quotient of z.
fn extend(
    model: &mut dyn ShiftedModel,
    plain: &TrustStep,
    radius: f64,
) -> Result<(TrustStep, f64), LinearError> {
    let found = most_magnified(plain.step.len(), |vector| model.solve(vector))?;
    let size = norm(&found.image);
    let least = (dot(&found.image, &found.vector) / (size * size)).max(0.0);
    let slope = dot(model.gradient(), &found.image) / size;
    let (sign, slope) = (-slope.signum(), -slope.abs());
    let overlap = sign * dot(&plain.step, &found.image) / size;
    let room = radius * radius - dot(&plain.step, &plain.step);
    let length = (overlap * overlap + room).sqrt() - overlap;

    let mut step = plain.step.clone();
    add_scaled(&mut step, sign * length / size, &found.image);
    let shifted_curvature = -plain.slope - 2.0 * length * slope + length * length * least;
    let curvature = shifted_curvature - plain.shift * radius * radius;
    let slope = plain.slope + length * slope;
    Ok((TrustStep { step, shift: plain.shift, slope, curvature, is_hard: true }, least))
}
