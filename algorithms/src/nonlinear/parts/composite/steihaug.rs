//! Steihaug's truncated conjugate gradients, in a subspace.

use karush_core::backend::LinearError;
use karush_core::nonlinear::NonlinearError;
use karush_core::vector::{add_scaled, along, dot, scaled};

use super::{Interrupt, Region, heed};

/// Rounding delays convergence, so twice the dimension in iterations is allowed, and these.
const SPARE_ITERATIONS: usize = 50;

/// The product of a symmetric matrix with a vector.
pub type Product<'a> = &'a mut dyn FnMut(&[f64]) -> Result<Vec<f64>, NonlinearError>;

/// The subspace that the columns of some matrix Z span.
pub trait NullSpace {
    /// The number of those columns.
    fn dimension(&self) -> usize;

    /// Z(ZᵀZ)⁻¹Zᵀ times `gradient`, or the same with another positive definite matrix for ZᵀZ.
    ///
    /// It may take from `gradient` any vector that is orthogonal to the subspace. Doing so keeps
    /// the rounding error of the next projection in proportion to its result.
    fn project(
        &mut self,
        gradient: &mut [f64],
        interrupt: Interrupt,
    ) -> Result<Vec<f64>, LinearError>;
}

/// All the vectors of this length.
#[derive(Clone, Copy, Debug)]
pub struct WholeSpace(pub usize);

impl NullSpace for WholeSpace {
    fn dimension(&self) -> usize {
        self.0
    }

    fn project(&mut self, gradient: &mut [f64], _: Interrupt) -> Result<Vec<f64>, LinearError> {
        Ok(gradient.to_vec())
    }
}

/// Why the iteration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exit {
    /// The residual is small, or the iterations are spent.
    Inside,
    /// An iterate left the region.
    Boundary,
    /// A direction had no positive curvature, and was followed to the edge.
    NegativeCurvature,
}

/// What the iteration found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Truncated {
    /// The step t.
    pub step: Vec<f64>,
    /// gᵀt + ½tᵀWt.
    pub model: f64,
    /// Why it ended.
    pub exit: Exit,
    /// The products with W.
    pub iterations: usize,
}

/// Lowers gᵀt + ½tᵀWt within a subspace and a region, at least as far as the Cauchy step does.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Steihaug {
    /// The factor by which the projected residual is to be cut.
    pub tolerance: f64,
    /// The number of iterates in a row that must meet the tolerance.
    pub confirmations: usize,
    /// For a first residual below this, the Cauchy step is enough.
    pub negligible: f64,
}

impl Steihaug {
    /// The iteration that ends once the residual is cut by this factor.
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, confirmations: 1, negligible: 0.0 }
    }

    /// Finds the step for the gradient g and the products with W.
    ///
    /// Iterates may leave the region's box, since they often come back. If the last is outside, the
    /// step is the better of where they left and where the straight way to the last one leaves.
    pub fn solve(
        &self,
        space: &mut dyn NullSpace,
        (gradient, hessian): (&[f64], Product),
        region: Region,
        interrupt: Interrupt,
    ) -> Result<Truncated, NonlinearError> {
        let mut residual = gradient.to_vec();
        let mut direction = scaled(-1.0, &space.project(&mut residual, interrupt)?);
        let (reduced, mut size) = (residual.clone(), -dot(&residual, &direction));
        let most = match size.sqrt() < self.negligible {
            true => 1,
            false => 2 * space.dimension() + SPARE_ITERATIONS,
        };
        let (enough, mut confirmed) = (self.tolerance.powi(2) * size, 0);
        let origin = vec![0.0; gradient.len()];
        let mut at = Truncated { step: origin, model: 0.0, exit: Exit::Inside, iterations: 0 };
        let mut departure = None;
        while size > 0.0 && at.iterations < most && confirmed < self.confirmations {
            heed(interrupt)?;
            let product = hessian(&direction)?;
            let (slope, curvature) = (dot(&residual, &direction), dot(&direction, &product));
            let change = |length: f64| length * (slope + 0.5 * length * curvature);
            let (length, exit) = advance(&at.step, &direction, (slope, curvature), region);
            let to_box = region.to_box(&at.step, &direction);
            if to_box < length && region.is_in_box(&at.step) {
                departure = Some((along(&at.step, to_box, &direction), at.model + change(to_box)));
            }
            add_scaled(&mut at.step, length, &direction);
            (at.model, at.exit, at.iterations) =
                (at.model + change(length), exit, at.iterations + 1);
            if exit != Exit::Inside {
                break;
            }
            add_scaled(&mut residual, length, &product);
            let projected = space.project(&mut residual, interrupt)?;
            let previous = std::mem::replace(&mut size, dot(&residual, &projected));
            confirmed = if size < enough { confirmed + 1 } else { 0 };
            for (direction, projected) in direction.iter_mut().zip(projected) {
                *direction = size / previous * *direction - projected;
            }
        }
        if !region.is_in_box(&at.step) {
            at.return_to_box(region, &reduced, departure);
        }
        Ok(at)
    }
}

/// The multiple of `direction` to take from `step`, with no regard to the box.
fn advance(
    step: &[f64],
    direction: &[f64],
    (slope, curvature): (f64, f64),
    region: Region,
) -> (f64, Exit) {
    let forwards = region.to_sphere(step, direction);
    if curvature > 0.0 {
        let length = -slope / curvature;
        return if length < forwards { (length, Exit::Inside) } else { (forwards, Exit::Boundary) };
    }
    let backwards = -region.to_sphere(step, &scaled(-1.0, direction));
    let change = |length: f64| length * (slope + 0.5 * length * curvature);
    let goes_back = region.limits.is_none() && change(backwards) < change(forwards);
    (if goes_back { backwards } else { forwards }, Exit::NegativeCurvature)
}

impl Truncated {
    fn return_to_box(&mut self, region: Region, gradient: &[f64], rival: Option<(Vec<f64>, f64)>) {
        let share = region.to_box(&vec![0.0; self.step.len()], &self.step).min(1.0);
        let slope = dot(gradient, &self.step);
        let model = share * slope + share * share * (self.model - slope);
        let rival = rival.filter(|rival| rival.1 < model);
        (self.step, self.model) = rival.unwrap_or_else(|| (scaled(share, &self.step), model));
        self.exit = Exit::Boundary;
    }
}
