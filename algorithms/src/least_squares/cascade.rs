//! Section 5.3: each precision starts the next, so that few iterations are taken in the dearest.

use std::iter::repeat_n;

use karush_core::backend::LinearError;
use karush_core::newton::LinearWork;
use karush_core::nonlinear::{Evaluations, NonlinearError};
use karush_core::vector::largest_of;

use super::functions::Jacobians;
use super::ldl::Ldl;
use super::newton::{self, At, Host};
use super::{DoubleDouble, Functions, LeastSquaresProblem, Real};
use crate::nonlinear::parts::regularization::{converted, moved};
use crate::nonlinear::{Class, Driver, Ending, Method, Program, Progress, Run};

/// A precision hands over after this many iterates without a new best. The last one has longer,
/// since the slack ε takes a hundred iterations to fade.
const PATIENCE: usize = 20;
const LAST_PATIENCE: usize = 300;
/// The dual error is scaled down if the mean multiplier is larger than this.
const LARGE_MULTIPLIER: f64 = 100.0;

/// The error at which each precision stops: the largest entry of ∇ₓL and c. `None` skips it.
/// One that cannot reach its tolerance goes on for as long as it makes progress.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cascade {
    /// For `f32`. Default 1e-3.
    pub single: Option<f64>,
    /// For `f64`. Default 1e-12.
    pub double: Option<f64>,
    /// For [`DoubleDouble`]. Default 1e-20.
    pub extended: Option<f64>,
}

impl Cascade {
    /// The cascade with these tolerances.
    pub const fn new(single: Option<f64>, double: Option<f64>, extended: Option<f64>) -> Self {
        Self { single, double, extended }
    }
}

impl Default for Cascade {
    fn default() -> Self {
        Self { single: Some(1e-3), double: Some(1e-12), extended: Some(1e-20) }
    }
}

/// What was done in one precision.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Stage {
    /// The bits of its numbers.
    pub bits: u32,
    /// Whether it reached its tolerance.
    pub is_converged: bool,
    /// ‖∇ₓL‖ + ‖F − r‖ + ‖c‖ at its start and after each outer iteration.
    pub errors: Vec<f64>,
    /// Its steps, inner ones included.
    pub iterations: usize,
    /// Its calls, as in [`Functions::counts`].
    pub evaluations: Evaluations,
}

/// Where a cascade ended. As a [`Method`], it hands that point to the checker.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refinement {
    /// The variables, with all their digits.
    pub x: Vec<DoubleDouble>,
    /// The multipliers, unless no precision could evaluate the start.
    pub y: Option<Vec<DoubleDouble>>,
    /// The precisions that ran.
    pub stages: Vec<Stage>,
    ending: Ending,
}

impl Cascade {
    /// Runs the precisions in turn, within the driver's budget.
    #[doc(hidden)]
    pub fn run<P>(&self, problem: &P, driver: &mut Driver) -> Result<Refinement, NonlinearError>
    where
        P: LeastSquaresProblem<f32> + LeastSquaresProblem<f64> + LeastSquaresProblem<DoubleDouble>,
    {
        let x = converted(&LeastSquaresProblem::<f64>::shape(problem).start);
        let ending = Ending::Stalled("the cascade has no precision to run".into());
        let mut state = Refinement { x, y: None, stages: Vec::new(), ending };
        let patience = |next: Option<f64>| if next.is_some() { PATIENCE } else { LAST_PATIENCE };
        state.refine::<f32>(
            problem,
            driver,
            self.single,
            patience(self.double.or(self.extended)),
        )?;
        state.refine::<f64>(problem, driver, self.double, patience(self.extended))?;
        state.refine::<DoubleDouble>(problem, driver, self.extended, LAST_PATIENCE)?;
        if let Some(last) = state.stages.last().filter(|stage| !stage.is_converged) {
            let bits = last.bits;
            driver
                .warnings
                .push(format!("the cascade ended short of its tolerance in {bits} bits"));
        }
        Ok(state)
    }
}

impl Refinement {
    fn refine<T: Real>(
        &mut self,
        problem: &dyn LeastSquaresProblem<T>,
        driver: &mut Driver,
        tolerance: Option<f64>,
        patience: usize,
    ) -> Result<(), NonlinearError> {
        let Some(tolerance) = tolerance else { return Ok(()) };
        let functions = Functions::new(problem, driver.budget.settings())?;
        let mut host = Precision::new(&functions, driver, (tolerance, patience))?;
        let start = (converted(&self.x), self.y.as_deref().map(converted));
        // What overflows or is singular in this precision need not be in the next.
        self.ending = newton::solve(&functions, &mut host, start)
            .unwrap_or_else(|error| Ending::Stalled(error.to_string()));
        if let Ending::Infeasible { x, .. } = &self.ending {
            (self.x, self.y) = (converted(x), None);
        } else if let Some((x, y)) = &host.best {
            (self.x, self.y) = (converted(x), Some(converted(y)));
        }
        let (is_converged, evaluations) = (host.least_error <= tolerance, functions.counts());
        self.stages.push(Stage { bits: T::BITS, is_converged, evaluations, ..host.stage });
        Ok(())
    }
}

impl Method for Refinement {
    fn name(&self) -> &str {
        "least-squares"
    }

    fn class(&self) -> Class {
        Class::EQUATIONS
    }

    fn run(&mut self, program: &mut Program, run: &mut Run) -> Result<Ending, NonlinearError> {
        run.judge(program, &converted(&self.x), &converted(self.y.as_deref().unwrap_or(&[])));
        Ok(self.ending.clone())
    }
}

/// A host that evaluates, factors and judges in `T` alone.
struct Precision<'a, 'd, T: Real> {
    functions: &'a Functions<'a, T>,
    driver: &'a mut Driver<'d>,
    ldl: Ldl<T>,
    tolerance: f64,
    patience: usize,
    stage: Stage,
    best: Option<(Vec<T>, Vec<T>)>,
    least_error: f64,
    best_iteration: usize,
}

impl<'a, 'd, T: Real> Precision<'a, 'd, T> {
    fn new(
        functions: &'a Functions<'a, T>,
        driver: &'a mut Driver<'d>,
        (tolerance, patience): (f64, usize),
    ) -> Result<Self, LinearError> {
        let (shape, n) = (&functions.shape, functions.shape.start.len());
        let size = n + shape.residual_count + shape.row_count;
        let mut places: Vec<_> = (0..size).map(|i| (i, i)).chain(shape.hessian_places()).collect();
        places.extend(shape.jacobian_places().map(|(i, j)| (n + i, j)));
        let ldl = Ldl::new(size, &places, &driver.budget.allowance())?;
        driver.work.analyses += 1;
        let (stage, best, least_error, best_iteration) = (Stage::default(), None, f64::INFINITY, 0);
        Ok(Self {
            functions,
            driver,
            ldl,
            tolerance,
            patience,
            stage,
            best,
            least_error,
            best_iteration,
        })
    }
}

impl<T: Real> Host<T> for Precision<'_, '_, T> {
    fn solve(
        &mut self,
        (hessian, jacobians): (&[T], &Jacobians<T>),
        (rho, delta): (f64, f64),
        right_side: &[T],
    ) -> Result<Option<Vec<T>>, LinearError> {
        if self.driver.budget.interruption().is_some() {
            return Err(LinearError::Interrupted);
        }
        let (shape, n) = (&self.functions.shape, self.functions.shape.start.len());
        let entries = repeat_n(T::of(-rho), n)
            .chain(repeat_n(T::of(1.0), shape.residual_count))
            .chain(repeat_n(T::of(delta), shape.row_count))
            .chain(hessian.iter().map(|&entry| -entry))
            .chain(jacobians.residuals.iter().chain(&jacobians.rows).copied());
        let is_minimum = self.ldl.factor(entries) == Some(n);
        let mut work = LinearWork::default();
        (work.factorizations, work.solves) = (1, is_minimum.into());
        work.factor_entries = self.ldl.entries();
        self.driver.work += work;
        Ok(if is_minimum { self.ldl.solve(right_side) } else { None })
    }

    fn tolerance(&self) -> f64 {
        self.tolerance
    }

    fn continues(&mut self, at: &At<T>, progress: Progress) -> bool {
        let is_start = self.stage.errors.is_empty();
        if !is_start {
            self.stage.iterations += 1;
            self.driver.budget.count_step();
        }
        if is_start || progress.step.dual > 0.0 {
            self.stage.errors.push(at.error());
        }
        !self.accepts(at)
            && self.stage.iterations < self.best_iteration + self.patience
            && self.driver.budget.exhaustion().is_none()
    }

    /// The test of section 5.2, with F in the place of r.
    fn accepts(&mut self, at: &At<T>) -> bool {
        let gradient = self.functions.gradient(&at.slopes, &at.values.residuals);
        let dual = moved(&gradient, T::of(-1.0), &self.functions.pull(&at.slopes, &at.y));
        let largest = |vector: &[T]| largest_of(vector.iter().map(|entry| entry.to_f64()));
        let mean = at.y.iter().map(|y| y.to_f64().abs()).sum::<f64>() / at.y.len().max(1) as f64;
        let scale = (mean / LARGE_MULTIPLIER).max(1.0);
        let error = largest_of([largest(&dual) / scale, largest(&at.values.rows)]);
        if error < self.least_error {
            self.best = Some((at.x.clone(), at.y.clone()));
            (self.least_error, self.best_iteration) = (error, self.stage.iterations);
        }
        error <= self.tolerance
    }
}
