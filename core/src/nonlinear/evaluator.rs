//! Calls a problem's functions: checked, cached and counted.

use serde::Serialize;
use sprs::CsMat;

use super::pattern::Pattern;
use super::{Derivative, EvaluationError, NonlinearError, NonlinearProblem, Outline};
use crate::backend::LinearError;
use crate::operator::{Operator, Sparse, Symmetric};

/// A matrix that is known by its products is written out in full only up to this many entries.
const MOST_PROBED_ENTRIES: usize = 25_000_000;

type Evaluation<T> = Result<T, EvaluationError>;

/// How often each of a problem's functions was called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named for the functions")]
pub struct Evaluations {
    pub objective: usize,
    pub gradient: usize,
    pub constraints: usize,
    pub jacobian: usize,
    pub hessian: usize,
    pub jacobian_products: usize,
    pub hessian_products: usize,
}

impl std::ops::AddAssign for Evaluations {
    fn add_assign(&mut self, other: Self) {
        self.objective += other.objective;
        self.gradient += other.gradient;
        self.constraints += other.constraints;
        self.jacobian += other.jacobian;
        self.hessian += other.hessian;
        self.jacobian_products += other.jacobian_products;
        self.hessian_products += other.hessian_products;
    }
}

/// How a problem gives a matrix of derivatives: a [`Derivative`] without its places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants are those of Derivative")]
pub enum Form {
    Entries,
    Products,
    Absent,
}

/// The arguments for which a stored result holds.
#[derive(Default)]
struct Key(Option<Vec<f64>>);

impl Key {
    fn is(&self, arguments: &[&[f64]]) -> bool {
        let Some(mut stored) = self.0.as_deref() else { return false };
        arguments.iter().all(|&part| stored.split_off(..part.len()) == Some(part))
    }

    /// Runs `evaluate` unless the result for these arguments is stored.
    fn refresh(
        &mut self,
        arguments: &[&[f64]],
        evaluate: impl FnOnce() -> Evaluation<()>,
    ) -> Evaluation<()> {
        if !self.is(arguments) {
            let mut stored = self.0.take().unwrap_or_default();
            evaluate()?;
            stored.clear();
            arguments.iter().for_each(|part| stored.extend_from_slice(part));
            self.0 = Some(stored);
        }
        Ok(())
    }
}

/// The only caller of a problem's functions.
///
/// It refuses a point outside the bounds, turns a result that is not finite into an error that
/// names the entry, and remembers the last result of each function. Entries and products are both
/// on offer, whichever the problem gives.
pub struct Evaluator<'a> {
    problem: &'a mut dyn NonlinearProblem,
    outline: Outline,
    forms: (Form, Form),
    linear_rows: Vec<bool>,
    has_constant_jacobian: bool,
    has_constant_hessian: bool,
    counts: Evaluations,
    objective: (Key, f64),
    gradient: (Key, Vec<f64>),
    rows: (Key, Vec<f64>),
    jacobian: (Key, Option<Pattern>),
    hessian: (Key, Option<Pattern>),
}

impl<'a> Evaluator<'a> {
    /// Checks the problem's outline and structure.
    pub fn new(problem: &'a mut dyn NonlinearProblem) -> Result<Self, NonlinearError> {
        let outline = problem.outline().validated()?;
        let (n, m) = (outline.variable_count(), outline.row_count());
        let structure = problem.structure();
        let (jacobian_form, jacobian) = match &structure.jacobian {
            Derivative::Entries(places) => {
                (Form::Entries, Some(Pattern::new("Jacobian", (m, n), places)?))
            }
            _ if m == 0 => (Form::Entries, Some(Pattern::new("Jacobian", (m, n), &[])?)),
            Derivative::Products => (Form::Products, None),
            Derivative::Absent => return Err(NonlinearError::NoJacobian),
        };
        let (hessian_form, hessian) = match &structure.hessian {
            Derivative::Entries(places) => {
                if let Some(index) = places.iter().position(|(row, column)| row > column) {
                    let (row, column) = places[index];
                    return Err(NonlinearError::BelowDiagonal { index, row, column });
                }
                (Form::Entries, Some(Pattern::new("Hessian", (n, n), places)?))
            }
            Derivative::Products => (Form::Products, None),
            Derivative::Absent => (Form::Absent, None),
        };
        let linear_rows = match structure.linear_rows.len() {
            0 => vec![false; m],
            found if found == m => structure.linear_rows,
            found => return Err(NonlinearError::LinearRows { expected: m, found }),
        };
        let has_constant_jacobian = !linear_rows.contains(&false);
        Ok(Self {
            problem,
            outline,
            forms: (jacobian_form, hessian_form),
            linear_rows,
            has_constant_jacobian,
            has_constant_hessian: has_constant_jacobian && structure.is_objective_quadratic,
            counts: Evaluations::default(),
            objective: Default::default(),
            gradient: (Key::default(), vec![0.0; n]),
            rows: (Key::default(), vec![0.0; m]),
            jacobian: (Key::default(), jacobian),
            hessian: (Key::default(), hessian),
        })
    }

    /// The problem's outline, in which every huge limit has become an infinity.
    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    /// How the problem gives its Jacobian.
    pub fn jacobian_form(&self) -> Form {
        self.forms.0
    }

    /// How the problem gives its Hessian.
    pub fn hessian_form(&self) -> Form {
        self.forms.1
    }

    /// For each row, whether it is known to be linear.
    pub fn linear_rows(&self) -> &[bool] {
        &self.linear_rows
    }

    /// The calls so far.
    pub fn counts(&self) -> Evaluations {
        self.counts
    }

    /// f(x).
    pub fn objective(&mut self, x: &[f64]) -> Evaluation<f64> {
        let (key, value) = &mut self.objective;
        key.refresh(&[x], || {
            self.counts.objective += 1;
            call("the objective", &self.outline, x, || {
                *value = self.problem.objective(x)?;
                require_finite(&[*value], |_| "it".into())
            })
        })?;
        Ok(*value)
    }

    /// ∇f(x).
    pub fn gradient(&mut self, x: &[f64]) -> Evaluation<&[f64]> {
        let ((key, gradient), outline) = (&mut self.gradient, &self.outline);
        key.refresh(&[x], || {
            self.counts.gradient += 1;
            call("the objective's gradient", outline, x, || {
                self.problem.gradient(x, gradient)?;
                require_finite(gradient, |j| format!("its entry for {}", outline.variable_name(j)))
            })
        })?;
        Ok(gradient)
    }

    /// c(x).
    pub fn constraints(&mut self, x: &[f64]) -> Evaluation<&[f64]> {
        let ((key, rows), outline) = (&mut self.rows, &self.outline);
        if !rows.is_empty() {
            key.refresh(&[x], || {
                self.counts.constraints += 1;
                call("the constraints", outline, x, || {
                    self.problem.constraints(x, rows)?;
                    require_finite(rows, |i| format!("row {}", outline.row_name(i)))
                })
            })?;
        }
        Ok(rows)
    }

    /// The pattern of the Jacobian, which is full if the problem gives only products.
    pub fn jacobian_pattern(&mut self) -> Result<&CsMat<f64>, NonlinearError> {
        let (m, n) = (self.outline.row_count(), self.outline.variable_count());
        full_unless_known(&mut self.jacobian.1, (m, n), || Derivative::dense(m, n))
    }

    /// The pattern of the Hessian's upper triangle, which is full if the problem gives no entries.
    pub fn hessian_pattern(&mut self) -> Result<&CsMat<f64>, NonlinearError> {
        let n = self.outline.variable_count();
        full_unless_known(&mut self.hessian.1, (n, n), || Derivative::dense_triangle(n))
    }

    /// J(x), by columns. From products it takes one for each row.
    pub fn jacobian(&mut self, x: &[f64]) -> Evaluation<&CsMat<f64>> {
        self.jacobian_pattern().map_err(|error| EvaluationError::new(error.to_string()))?;
        let ((key, pattern), outline) = (&mut self.jacobian, &self.outline);
        let pattern = pattern.as_mut().expect("the pattern was just made");
        let arguments: &[&[f64]] = if self.has_constant_jacobian { &[] } else { &[x] };
        let write = |entries: &mut [f64]| {
            if self.forms.0 == Form::Entries {
                self.counts.jacobian += 1;
                return self.problem.jacobian(x, entries);
            }
            let m = outline.row_count();
            self.counts.jacobian_products += m;
            let mut rows = entries.chunks_exact_mut(x.len()).enumerate();
            rows.try_for_each(|(i, row)| {
                self.problem.jacobian_transpose_product(x, &unit(m, i), row)
            })
        };
        key.refresh(arguments, || {
            let name = |(i, j)| (outline.row_name(i), outline.variable_name(j));
            call("the Jacobian", outline, x, || fill(pattern, write, name))
        })?;
        Ok(&pattern.matrix)
    }

    /// The upper triangle of `weight · ∇²f + Σ row_weights[i] · ∇²cᵢ`, by columns. From products
    /// it takes one for each variable.
    pub fn hessian(
        &mut self,
        x: &[f64],
        weight: f64,
        row_weights: &[f64],
    ) -> Evaluation<&CsMat<f64>> {
        self.hessian_pattern().map_err(|error| EvaluationError::new(error.to_string()))?;
        let ((key, pattern), outline) = (&mut self.hessian, &self.outline);
        let pattern = pattern.as_mut().expect("the pattern was just made");
        let arguments = [&[weight], x, row_weights];
        let write = |mut entries: &mut [f64]| {
            if self.forms.1 == Form::Entries {
                self.counts.hessian += 1;
                return self.problem.hessian(x, weight, row_weights, entries);
            }
            let (n, mut column) = (x.len(), vec![0.0; x.len()]);
            self.counts.hessian_products += n;
            for j in 0..n {
                self.problem.hessian_product(x, weight, row_weights, &unit(n, j), &mut column)?;
                let row = entries.split_off_mut(..n - j).expect("the triangle is full");
                row.copy_from_slice(&column[j..]);
            }
            Ok(())
        };
        key.refresh(&arguments[..if self.has_constant_hessian { 1 } else { 3 }], || {
            let name = |(i, j)| (outline.variable_name(i), outline.variable_name(j));
            call("the Hessian", outline, x, || fill(pattern, write, name))
        })?;
        Ok(&pattern.matrix)
    }

    /// Overwrites `product` with J(x) times `vector`.
    pub fn jacobian_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation<()> {
        if self.forms.0 == Form::Entries {
            product.fill(0.0);
            Sparse(self.jacobian(x)?).multiply_add(1.0, vector, product);
            return Ok(());
        }
        self.counts.jacobian_products += 1;
        call("a product with the Jacobian", &self.outline, x, || {
            self.problem.jacobian_product(x, vector, product)?;
            require_finite(product, |i| format!("row {}", self.outline.row_name(i)))
        })
    }

    /// Overwrites `product` with J(x)ᵀ times `vector`.
    pub fn jacobian_transpose_product(
        &mut self,
        x: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation<()> {
        if self.forms.0 == Form::Entries {
            product.fill(0.0);
            Sparse(self.jacobian(x)?).transpose_multiply_add(1.0, vector, product);
            return Ok(());
        }
        self.counts.jacobian_products += 1;
        call("a product with the Jacobian's transpose", &self.outline, x, || {
            self.problem.jacobian_transpose_product(x, vector, product)?;
            require_finite(product, |j| format!("its entry for {}", self.outline.variable_name(j)))
        })
    }

    /// Overwrites `product` with the matrix of [`hessian`](Self::hessian) times `vector`.
    pub fn hessian_product(
        &mut self,
        x: &[f64],
        weight: f64,
        row_weights: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Evaluation<()> {
        if self.forms.1 == Form::Entries {
            product.fill(0.0);
            Symmetric(self.hessian(x, weight, row_weights)?).multiply_add(1.0, vector, product);
            return Ok(());
        }
        self.counts.hessian_products += 1;
        call("a product with the Hessian", &self.outline, x, || {
            self.problem.hessian_product(x, weight, row_weights, vector, product)?;
            require_finite(product, |j| format!("its entry for {}", self.outline.variable_name(j)))
        })
    }
}

/// Evaluates at x if that is within the bounds, and names the function in any error.
fn call(
    function: &str,
    outline: &Outline,
    x: &[f64],
    evaluate: impl FnOnce() -> Evaluation<()>,
) -> Evaluation<()> {
    let is_inside =
        |((lower, upper), &x): ((f64, f64), &f64)| (lower <= x) & (x <= upper) & x.is_finite();
    let outcome = match outline.bounds().iter().zip(x).position(|entry| !is_inside(entry)) {
        None => evaluate(),
        Some(j) => Err(EvaluationError::new(format!(
            "{} = {} is outside its bounds",
            outline.variable_name(j),
            x[j]
        ))),
    };
    outcome.map_err(|error| EvaluationError::new(format!("cannot evaluate {function}: {error}")))
}

fn require_finite(values: &[f64], name: impl Fn(usize) -> String) -> Evaluation<()> {
    match values.iter().position(|value| !value.is_finite()) {
        None => Ok(()),
        Some(index) => Err(EvaluationError::new(format!("{} is {}", name(index), values[index]))),
    }
}

fn fill(
    pattern: &mut Pattern,
    write: impl FnOnce(&mut [f64]) -> Evaluation<()>,
    name: impl Fn((usize, usize)) -> (String, String),
) -> Evaluation<()> {
    if !pattern.entries.is_empty() {
        write(&mut pattern.entries)?;
    }
    let Some((row, column)) = pattern.gather().map(name) else { return Ok(()) };
    Err(EvaluationError::new(format!("its entry for {row} and {column} is not finite")))
}

fn full_unless_known(
    pattern: &mut Option<Pattern>,
    shape: (usize, usize),
    full: impl FnOnce() -> Derivative,
) -> Result<&CsMat<f64>, NonlinearError> {
    let known = match pattern.take() {
        Some(known) => known,
        None if shape.0.saturating_mul(shape.1) > MOST_PROBED_ENTRIES => {
            return Err(LinearError::NoEntries.into());
        }
        None => Pattern::new("matrix", shape, full().places())?,
    };
    Ok(&pattern.insert(known).matrix)
}

fn unit(length: usize, index: usize) -> Vec<f64> {
    let mut vector = vec![0.0; length];
    vector[index] = 1.0;
    vector
}
