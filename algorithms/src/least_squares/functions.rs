//! Calls a least-squares problem's functions: checked, cached and counted.

use std::cell::{Cell, RefCell};

use karush_core::nonlinear::{EvaluationError, Evaluations, NonlinearError};
use karush_core::settings::Settings;

use super::{LeastSquaresProblem, Real, Shape};
use crate::nonlinear::parts::regularization::{Values, inner_product};

type Evaluation<T> = Result<T, EvaluationError>;
/// A point, and a result there.
type Cache<T, R> = RefCell<Option<(Vec<T>, R)>>;

/// The only caller of a problem's functions, which the method and the checker share so that no
/// point is evaluated twice.
pub struct Functions<'a, T: Real = f64> {
    problem: &'a dyn LeastSquaresProblem<T>,
    pub(super) shape: Shape,
    counts: Cell<Evaluations>,
    values: Cache<T, Values<T>>,
    jacobians: Cache<T, Jacobians<T>>,
}

/// The entries of A and B.
#[derive(Clone)]
pub(super) struct Jacobians<T> {
    pub residuals: Vec<T>,
    pub rows: Vec<T>,
}

impl<'a, T: Real> Functions<'a, T> {
    /// Checks the problem's shape. Without `exact_hessian`, the Hessians of F are left out.
    pub fn new(
        problem: &'a dyn LeastSquaresProblem<T>,
        settings: &Settings,
    ) -> Result<Self, NonlinearError> {
        let mut shape = problem.shape();
        shape.validate()?;
        if !settings.exact_hessian {
            shape.residual_hessian.clear();
        }
        let (counts, values, jacobians) = Default::default();
        Ok(Self { problem, shape, counts, values, jacobians })
    }

    /// The calls so far. F counts as the objective and its Jacobian as the gradient, and the
    /// Hessians of F and of c count as one each.
    pub fn counts(&self) -> Evaluations {
        self.counts.get()
    }

    pub(super) fn values(&self, x: &[T]) -> Evaluation<Values<T>> {
        remembered(&self.values, x, || {
            if !x.iter().all(|x| x.to_f64().is_finite()) {
                return Err(EvaluationError::new("the point is not finite"));
            }
            let residuals =
                self.call("the residuals", self.shape.residual_count, |counts, out| {
                    counts.objective += 1;
                    self.problem.residuals(x, out)
                })?;
            let rows = self.call("the constraints", self.shape.row_count, |counts, out| {
                counts.constraints += 1;
                self.problem.constraints(x, out)
            })?;
            let objective = T::of(0.5) * inner_product(&residuals, &residuals);
            Ok(Values { objective, residuals, rows })
        })
    }

    pub(super) fn jacobians(&self, x: &[T]) -> Evaluation<Jacobians<T>> {
        let sizes = (self.shape.residual_jacobian.len(), self.shape.constraint_jacobian.len());
        remembered(&self.jacobians, x, || {
            let residuals = self.call("the residuals' Jacobian", sizes.0, |counts, out| {
                counts.gradient += 1;
                self.problem.residual_jacobian(x, out)
            })?;
            let rows = self.call("the constraints' Jacobian", sizes.1, |counts, out| {
                counts.jacobian += 1;
                self.problem.constraint_jacobian(x, out)
            })?;
            Ok(Jacobians { residuals, rows })
        })
    }

    /// The entries of H = Σ rᵢ∇²Fᵢ − Σ yᵢ∇²cᵢ.
    pub(super) fn hessian(&self, x: &[T], r: &[T], y: &[T]) -> Evaluation<Vec<T>> {
        let sizes = (self.shape.residual_hessian.len(), self.shape.constraint_hessian.len());
        let mut entries = self.call("the residuals' Hessian", sizes.0, |counts, out| {
            counts.hessian += 1;
            self.problem.residual_hessian(x, r, out)
        })?;
        let of_rows = self.call("the constraints' Hessian", sizes.1, |counts, out| {
            counts.hessian += 1;
            self.problem.constraint_hessian(x, y, out)
        })?;
        entries.extend(of_rows.into_iter().map(|entry| -entry));
        Ok(entries)
    }

    /// Aᵀr.
    pub(super) fn gradient(&self, at: &Jacobians<T>, r: &[T]) -> Vec<T> {
        let places = self.shape.residual_jacobian.iter().map(|&(i, j)| (j, i));
        product(self.shape.start.len(), places, &at.residuals, r)
    }

    /// Bᵀy.
    pub(super) fn pull(&self, at: &Jacobians<T>, y: &[T]) -> Vec<T> {
        let places = self.shape.constraint_jacobian.iter().map(|&(i, j)| (j, i));
        product(self.shape.start.len(), places, &at.rows, y)
    }

    /// Bv.
    pub(super) fn push(&self, at: &Jacobians<T>, vector: &[T]) -> Vec<T> {
        let places = self.shape.constraint_jacobian.iter().copied();
        product(self.shape.row_count, places, &at.rows, vector)
    }

    /// Has a function write this many finite numbers, unless that is none.
    fn call(
        &self,
        function: &str,
        count: usize,
        write: impl FnOnce(&mut Evaluations, &mut [T]) -> Evaluation<()>,
    ) -> Evaluation<Vec<T>> {
        let (mut output, mut counts) = (vec![T::of(0.0); count], self.counts.get());
        let outcome = if count > 0 { write(&mut counts, &mut output) } else { Ok(()) };
        self.counts.set(counts);
        let reason = match (outcome, output.iter().position(|x| !x.to_f64().is_finite())) {
            (Ok(()), None) => return Ok(output),
            (Ok(()), Some(index)) => format!("entry {index} is {}", output[index].to_f64()),
            (Err(error), _) => error.to_string(),
        };
        Err(EvaluationError::new(format!("cannot evaluate {function}: {reason}")))
    }
}

fn remembered<T: Real, R: Clone>(
    cache: &Cache<T, R>,
    x: &[T],
    evaluate: impl FnOnce() -> Evaluation<R>,
) -> Evaluation<R> {
    if let Some((_, result)) = cache.borrow().as_ref().filter(|(known, _)| known == x) {
        return Ok(result.clone());
    }
    evaluate().inspect(|result| *cache.borrow_mut() = Some((x.to_vec(), result.clone())))
}

fn product<T: Real>(
    rows: usize,
    places: impl Iterator<Item = (usize, usize)>,
    entries: &[T],
    vector: &[T],
) -> Vec<T> {
    let mut product = vec![T::of(0.0); rows];
    places.zip(entries).for_each(|((i, j), &entry)| product[i] += entry * vector[j]);
    product
}
