//! A Q that has only products: probing it, scaling it, and checking a point against it.

use std::cell::RefCell;
use std::sync::Arc;

use karush_core::check::{Accuracy, Tolerances, Violation};
use karush_core::operator::Operator;
use karush_core::point::Point;
use karush_core::problem::{Intervals, QuadraticProgram, Stored};
use karush_core::vector::{add_scaled, dot, largest};

use crate::general::GeneralProblem;
use crate::structured::error::{DataError, require_count, require_each};
use crate::structured::program::{Program, diagonal_matrix, fixed_values};

/// A probe may miss symmetry or convexity by this fraction of its terms.
const PROBE_TOLERANCE: f64 = 1e-8;
/// Multiples of these fill the two probes evenly and without a pattern.
const STRIDES: [f64; 2] = [std::f64::consts::SQRT_2, std::f64::consts::E];

type Shared = Arc<dyn Operator + Send + Sync>;

/// The user's Q and c.
#[derive(Clone)]
pub struct ByProducts {
    quadratic: Shared,
    linear: Vec<f64>,
}

impl ByProducts {
    /// Also returns a program with a diagonal in place of Q, whose standard form needs only
    /// [`scaled`](Self::scaled) to be this problem's.
    pub fn new(
        quadratic: Shared,
        diagonal: Option<&[f64]>,
        linear: &[f64],
        bounds: Intervals,
    ) -> Result<(Self, Program), DataError> {
        let n = linear.len();
        require_count("the rows of Q", quadratic.shape().0, n)?;
        require_count("the columns of Q", quadratic.shape().1, n)?;
        let builder =
            QuadraticProgram::builder(n).linear(linear).bounds(bounds.lower, bounds.upper);
        let fixed = fixed_values(builder.clone().build()?.bounds());
        let products = Self { quadratic, linear: linear.to_vec() };

        let mean = products.probe()?;
        let mut diagonal = diagonal.map_or_else(|| vec![mean; n], <[f64]>::to_vec);
        require_count("the entries of Q's diagonal", diagonal.len(), n)?;
        let is_sound = |entry| (0.0..f64::INFINITY).contains(&entry);
        require_each(&diagonal, (is_sound, "finite and at least 0"), |j| {
            format!("entry {j} of Q's diagonal")
        })?;
        (0..n).filter(|&j| fixed[j] != 0.0).for_each(|j| diagonal[j] = 0.0);

        let mut gradient = products.times(&fixed);
        let constant = -0.5 * dot(&gradient, &fixed);
        add_scaled(&mut gradient, 1.0, linear);
        let builder = builder.quadratic(Stored::Upper, diagonal_matrix(diagonal.into_iter()));
        Ok((products, Program::new(builder.linear(gradient).constant(constant).build()?)?))
    }

    fn times(&self, x: &[f64]) -> Vec<f64> {
        let mut product = vec![0.0; x.len()];
        self.quadratic.multiply_add(1.0, x, &mut product);
        product
    }

    /// Spot-checks Q with two vectors, and estimates the mean of its diagonal.
    fn probe(&self) -> Result<f64, DataError> {
        let [u, v] = STRIDES.map(|stride| {
            let entry = |j: usize| (stride * (j * j) as f64).fract() - 0.5;
            (1..=self.linear.len()).map(entry).collect::<Vec<_>>()
        });
        let (qu, qv) = (self.times(&u), self.times(&v));
        let allowed = PROBE_TOLERANCE * (u.len() as f64).sqrt() * largest(&qu).max(largest(&qv));
        if allowed.is_infinite() {
            Err(DataError::Operator("finite"))
        } else if (dot(&v, &qu) - dot(&u, &qv)).abs() > allowed {
            Err(DataError::Operator("symmetric"))
        } else if dot(&u, &qu).min(dot(&v, &qv)) < -allowed {
            Err(DataError::Operator("positive semidefinite"))
        } else {
            Ok(((dot(&u, &qu) + dot(&v, &qv)) / (dot(&u, &u) + dot(&v, &v))).max(0.0))
        }
    }

    /// Q on the variables that move, in the units of `form`.
    pub fn scaled(&self, program: &Program, form: &GeneralProblem) -> impl Operator + use<> {
        Scaled {
            quadratic: self.quadratic.clone(),
            variables: program.moving.iter().copied().zip(form.variable_scales()).collect(),
            factor: form.objective_unit.recip(),
            vectors: RefCell::new([(); 2].map(|()| vec![0.0; self.linear.len()])),
        }
    }

    /// Gives the fixed variables their multipliers, and measures a point that is within its bounds.
    pub fn judge(
        &self,
        program: &Program,
        point: Point,
        tolerances: Tolerances,
    ) -> (Point, Accuracy) {
        let (x, c, bounds) = (point.x, &self.linear, program.whole.bounds());
        let qx = self.times(&x);
        let mut z = qx.clone();
        add_scaled(&mut z, 1.0, c);
        let (mut errors, mut gap) = (vec![0.0; x.len()], 0.0);
        for &j in &program.moving {
            errors[j] = z[j] - point.z[j];
            z[j] = point.z[j];
            gap += if z[j] == 0.0 { 0.0 } else { z[j] * (x[j] - bounds.side(j, z[j])) };
        }
        gap += dot(&errors, &x).abs();

        // Tiny data must not slip under the absolute tolerance.
        let size = largest(c).max(largest(&qx));
        let share = if largest(c) > 0.0 { size.min(1.0) } else { 1.0 };
        let tolerances = Tolerances { absolute: share * tolerances.absolute, ..tolerances };
        let (xqx, cx) = (dot(&x, &qx), dot(&x, c));
        let (objective, terms) = (0.5 * xqx + cx, xqx.abs().max(cx.abs()));
        // Negative curvature along x breaks the promise on which the proof of optimality rests.
        let gap = gap.max(-xqx);
        let dual = tolerances.judge(largest(&errors), size);
        let gap = tolerances.judge_gap(gap, objective, terms);
        (Point { x, y: Vec::new(), z }, Accuracy::new(objective, Violation::default(), dual, gap))
    }
}

struct Scaled {
    quadratic: Shared,
    /// Each variable's index and unit among the user's.
    variables: Vec<(usize, f64)>,
    factor: f64,
    /// A vector of the user's, and its product.
    vectors: RefCell<[Vec<f64>; 2]>,
}

impl Operator for Scaled {
    fn shape(&self) -> (usize, usize) {
        (self.variables.len(), self.variables.len())
    }

    fn multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        let [whole, product] = &mut *self.vectors.borrow_mut();
        self.variables.iter().zip(x).for_each(|(&(j, unit), x)| whole[j] = unit * x);
        product.fill(0.0);
        self.quadratic.multiply_add(factor * self.factor, whole, product);
        self.variables.iter().zip(sum).for_each(|(&(j, unit), sum)| *sum += unit * product[j]);
    }

    fn transpose_multiply_add(&self, factor: f64, x: &[f64], sum: &mut [f64]) {
        self.multiply_add(factor, x, sum);
    }
}
