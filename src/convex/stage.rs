//! Carries what a run finds back to the user's problem, and has the checker judge it there.

use karush_algorithms::convex::Referee;
use karush_algorithms::presolve::Postsolve;
use karush_core::check::{
    Accuracy, Tolerances, accuracy, close_gap, farkas_certificate, improving_ray,
};
use karush_core::interior::Iterate;
use karush_core::operator::{Operator, Sparse};
use karush_core::point::Point;
use karush_core::problem::QuadraticProgram;
use karush_core::vector::largest;
use karush_formulations::general::GeneralProblem;

/// An interior iterate has no zeros, and a certificate needs them. So entries below each of these
/// fractions of the largest are dropped in turn. The first that works names the fewest rows.
const NOISE_LEVELS: [f64; 6] = [1e-2, 1e-4, 1e-6, 1e-9, 1e-12, 0.0];
/// A relative error that says nothing about whether a problem has a solution.
const ROUNDING: f64 = 1e-12;

/// What has been established about the user's problem.
pub enum Finding {
    /// A point and its accuracy, which may be optimal.
    Point(Point, Accuracy),
    /// A Farkas certificate.
    Infeasible(Point),
    /// An improving ray. The problem is unbounded if it is feasible.
    Ray(Vec<f64>),
}

impl Finding {
    /// The later of two findings, unless both are points and the earlier is the more accurate.
    pub fn or_better(self, later: Self) -> Self {
        match (&self, &later) {
            (Self::Point(_, before), Self::Point(_, after)) if before.excess() < after.excess() => {
                self
            }
            _ => later,
        }
    }
}

/// The user's problem, and the one that is left of it after presolve.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    pub original: &'a QuadraticProgram,
    pub reduced: &'a QuadraticProgram,
    pub postsolve: Option<&'a Postsolve>,
    pub tolerances: Tolerances,
}

impl<'a> Stage<'a> {
    /// The user's problem, with no presolve.
    pub fn whole(problem: &'a QuadraticProgram, tolerances: Tolerances) -> Self {
        Self { original: problem, reduced: problem, postsolve: None, tolerances }
    }

    /// The accuracy of a point of the user's problem, if rounding errors are excused.
    pub fn accuracy_beyond_rounding(&self, point: &Point) -> Accuracy {
        let relative = self.tolerances.relative.max(ROUNDING);
        accuracy(self.original, point, Tolerances { relative, ..self.tolerances })
    }

    /// The user's point for a point of the reduced problem, inside its bounds exactly.
    pub fn judge(&self, mut point: Point) -> (Point, Accuracy) {
        tidy(self.reduced, &mut point);
        if let Some(postsolve) = self.postsolve {
            point = postsolve.point(self.original, &point);
            tidy(self.original, &mut point);
        }
        let judged = |point: Point| {
            let found = accuracy(self.original, &point, self.tolerances);
            (point, found)
        };
        let plain = judged(point);
        let closed = close_gap(self.original, &plain.0, &plain.1, self.tolerances).map(judged);
        closed.filter(|closed| closed.1.is_optimal()).unwrap_or(plain)
    }

    /// A certificate from row multipliers of `data`, whose rows are the reduced problem's.
    pub fn certificate(&self, data: &GeneralProblem, y: &[f64]) -> Option<Finding> {
        without_noise(y).find_map(|y| {
            let mut y = data.user_row_weights(&y);
            if let Some(postsolve) = self.postsolve {
                for (row, y) in y.iter_mut().enumerate() {
                    if self.reduced.row_bounds().side(row, *y).is_infinite() {
                        *y = 0.0;
                    }
                }
                let mut z = vec![0.0; self.reduced.variable_count()];
                Sparse(self.reduced.constraints()).transpose_multiply_add(-1.0, &y, &mut z);
                y = postsolve.farkas(self.original, &Point { x: vec![0.0; z.len()], y, z });
            }
            farkas_certificate(self.original, &y).map(Finding::Infeasible)
        })
    }

    /// A ray from variables of `data`, whose variables are the reduced problem's.
    pub fn ray(&self, data: &GeneralProblem, x: &[f64]) -> Option<Finding> {
        without_noise(x).find_map(|x| {
            let mut direction = data.user_direction(&x);
            if let Some(postsolve) = self.postsolve {
                direction = postsolve.ray(self.original, &direction);
            }
            improving_ray(self.original, &direction).map(Finding::Ray)
        })
    }
}

/// Clears any overflow, and moves the variables inside their bounds.
fn tidy(problem: &QuadraticProgram, Point { x, y, z }: &mut Point) {
    x.iter_mut()
        .chain(y)
        .chain(z)
        .filter(|value| !value.is_finite())
        .for_each(|value| *value = 0.0);
    for (x, (lower, upper)) in x.iter_mut().zip(problem.bounds().iter()) {
        *x = x.max(lower).min(upper);
    }
}

fn without_noise(vector: &[f64]) -> impl Iterator<Item = Vec<f64>> {
    let (size, mut kept_before) = (largest(vector), 0);
    NOISE_LEVELS.into_iter().filter_map(move |level| {
        let is_kept = |entry: f64| entry.abs() > level * size;
        let kept = vector.iter().filter(|&&entry| is_kept(entry)).count();
        (std::mem::replace(&mut kept_before, kept) != kept)
            .then(|| vector.iter().map(|&entry| if is_kept(entry) { entry } else { 0.0 }).collect())
    })
}

/// The referee of a run on the reduced problem itself.
pub struct MainReferee<'a> {
    pub stage: Stage<'a>,
    pub data: &'a GeneralProblem,
    pub finding: Option<Finding>,
}

impl Referee<Iterate> for MainReferee<'_> {
    fn accepts_solution(&mut self, point: &Iterate) -> bool {
        let (point, accuracy) = self.stage.judge(self.data.user_point(point));
        self.finding = accuracy.is_optimal().then_some(Finding::Point(point, accuracy));
        self.finding.is_some()
    }

    fn accepts_divergence(&mut self, point: &Iterate, step: &Iterate) -> bool {
        let (stage, data) = (self.stage, self.data);
        let certificate = [point, step].into_iter().find_map(|v| stage.certificate(data, &v.y));
        self.finding =
            certificate.or_else(|| [step, point].into_iter().find_map(|v| stage.ray(data, &v.x)));
        self.finding.is_some()
    }
}
