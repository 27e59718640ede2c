//! The entry points of the library.

use std::time::Instant;

use karush_algorithms::convex::{Budget, DefaultStopTest, LeastSquaresStart, RegularizedStopTest};
use karush_algorithms::nonlinear::{Driver, Method};
use karush_algorithms::presolve::Reductions;
use karush_core::integer::Engine;
use karush_core::interior::StartPoint;
use karush_core::newton::Curvature;
use karush_core::problem::QuadraticProgram;
use karush_core::progress::{CancelFlag, Monitor, StopTest};
use karush_core::registry::Registry;
use karush_core::settings::{Algorithm, Family, Settings};
use karush_engines::DefaultEngine;
use karush_formulations::general::{GeneralProblem, WarmStart};

use crate::convex::{Memory, Pipeline, require_continuous};
use crate::defaults::{NONLINEAR_ALGORITHM, builtin_registry};
use crate::extension::ExtendedRegistry;
use crate::nonlinear::{self, AsNonlinear, Model, NonlinearProblem};
use crate::pdco::{self, MatrixFreePair, SmoothProblem};
use crate::{Error, Solution};

/// Solves one linear, convex quadratic or [`integer`](crate::integer) program.
pub fn solve(problem: &QuadraticProgram, settings: &Settings) -> Result<Solution, Error> {
    Solver::new(settings.clone()).solve_once(problem)
}

/// Solves problems of every kind, with one set of settings, parts and limits.
///
/// From one quadratic program to the next it keeps the symbolic analysis, while their pattern is
/// the same.
/// The pattern is the sparsity of Q and A, and which limits are infinite or equal. With presolve,
/// a row with one entry becomes a bound, so the sign of that entry counts too, and so does such a
/// bound meeting another. A new pattern costs a new analysis, and nothing else.
///
/// ```
/// use karush::{QuadraticProgram, Settings, Solver, Stored};
///
/// let mut problem = QuadraticProgram::builder(2)
///     .quadratic(Stored::Upper, [(0, 0, 1.0), (1, 1, 1.0)])
///     .constraints([(0, 0, 1.0), (0, 1, 1.0)], [1.0], [f64::INFINITY])
///     .build()?;
/// let mut solver = Solver::new(Settings::default());
/// let first = solver.solve(&problem)?;
///
/// problem.set_row_bounds(&[1.2], &[f64::INFINITY])?;
/// let second = solver.solve_from(&problem, &first.x, &first.y)?;
/// assert!((second.x[0] - 0.6).abs() < 1e-7);
/// assert_eq!(second.statistics.linear.analyses, 0);
/// # Ok::<(), karush::Error>(())
/// ```
pub struct Solver {
    pub(crate) settings: Settings,
    pub(crate) registry: ExtendedRegistry,
    pub(crate) engine: Box<dyn Engine>,
    pub(crate) monitor: Option<Box<dyn Monitor>>,
    pub(crate) stop_test: Option<Box<dyn StopTest>>,
    pub(crate) cancel: CancelFlag,
    start_point: Box<dyn StartPoint<GeneralProblem> + Send>,
    memory: Memory,
}

impl Solver {
    /// A silent solver with the built-in parts.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            registry: ExtendedRegistry::new(builtin_registry()),
            engine: Box::new(DefaultEngine::default()),
            monitor: None,
            stop_test: None,
            start_point: Box::new(LeastSquaresStart),
            cancel: CancelFlag::default(),
            memory: Memory::default(),
        }
    }

    /// Takes formulations and backends from this registry, besides the plugins of the settings.
    #[must_use]
    pub fn with_registry(self, registry: Registry) -> Self {
        Self { registry: ExtendedRegistry::new(registry), memory: Memory::default(), ..self }
    }

    /// Replaces the engine, which solves what has integer variables.
    #[must_use]
    pub fn with_engine(self, engine: impl Engine + 'static) -> Self {
        Self { engine: Box::new(engine), ..self }
    }

    /// Shows every iterate to a monitor, which may end the solve.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use karush::{Iteration, Settings, Solver, Status, nonlinear::Model};
    ///
    /// let mut model = Model::new();
    /// let x = model.variable(.., 3.0);
    /// model.minimize(x.exp() - x);
    /// let mut solver = Solver::new(Settings::default()).with_monitor(|at: &Iteration| {
    ///     if at.objective() < 2.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    /// });
    /// let solution = solver.solve_model(&mut model)?;
    /// assert!(solution.status == Status::Interrupted && solution.objective < 2.0);
    /// # Ok::<(), karush::Error>(())
    /// ```
    #[must_use]
    pub fn with_monitor(self, monitor: impl Monitor + 'static) -> Self {
        Self { monitor: Some(Box::new(monitor)), ..self }
    }

    /// Replaces the stop test of the convex and nonlinear methods.
    #[must_use]
    pub fn with_stop_test(self, stop_test: impl StopTest + 'static) -> Self {
        Self { stop_test: Some(Box::new(stop_test)), ..self }
    }

    /// Replaces the cold start of `mehrotra` and `gondzio` on a [`QuadraticProgram`].
    #[must_use]
    pub fn with_start_point(self, start: impl StartPoint<GeneralProblem> + Send + 'static) -> Self {
        Self { start_point: Box::new(start), ..self }
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The settings, for changing. Every change takes effect in the next solve.
    pub fn settings_mut(&mut self) -> &mut Settings {
        &mut self.settings
    }

    /// A flag that stops this solver from another thread. It stays set until it is reset.
    pub fn cancel_flag(&self) -> CancelFlag {
        self.cancel.clone()
    }

    /// Solves a problem from a cold start.
    ///
    /// So that the analysis survives changes of values, presolve makes only the reductions that
    /// follow from the pattern.
    pub fn solve(&mut self, problem: &QuadraticProgram) -> Result<Solution, Error> {
        self.run(problem, Reductions::Structural, None)
    }

    /// Like [`solve`](Self::solve), but starts near the variables `x` and row multipliers `y`. If
    /// that run stalls it starts again cold, and [`Solution::start`] says so. For an integer problem
    /// `x` is offered to the engine, if it is feasible.
    pub fn solve_from(
        &mut self,
        problem: &QuadraticProgram,
        x: &[f64],
        y: &[f64],
    ) -> Result<Solution, Error> {
        problem.check_start(x, y)?;
        self.run(problem, Reductions::Structural, Some(WarmStart { x, y }))
    }

    /// Solves a single problem. With no analysis to keep, presolve makes every reduction it can.
    pub fn solve_once(mut self, problem: &QuadraticProgram) -> Result<Solution, Error> {
        self.run(problem, Reductions::All, None)
    }

    /// Solves a problem with a smooth objective, by `pdco`. See [`pdco`].
    pub fn solve_smooth(&mut self, problem: &SmoothProblem) -> Result<Solution, Error> {
        self.prepare()?;
        pdco::require_suitable(&self.settings)?;
        self.with_pipeline(problem.limits(), Some(problem), |pipeline, _| {
            pipeline.solve_smooth(problem)
        })
    }

    /// Solves a model by the method that suits it: globally if it is a linear, integer or convex
    /// quadratic program, and otherwise to a local optimum.
    pub fn solve_model(&mut self, model: &mut Model) -> Result<Solution, Error> {
        if model.outline().has_levels {
            return Err(nonlinear::NonlinearError::Levels.into());
        }
        let (started, algorithm) = (Instant::now(), self.settings.chosen_algorithm());
        let quadratic = if self.asks_for(Family::Nonlinear) { None } else { model.to_quadratic() };
        let mut solution = match quadratic.map(|problem| self.run(&problem, Reductions::All, None))
        {
            Some(Err(Error::Nonconvex { .. })) if algorithm.is_none() => {
                self.solve_nonlinear(model)
            }
            Some(outcome) => outcome,
            None => self.solve_nonlinear(model),
        }?;
        solution.statistics.total_time = started.elapsed();
        Ok(solution)
    }

    /// Solves a nonlinear program to a local optimum. See [`nonlinear`].
    pub fn solve_nonlinear(
        &mut self,
        problem: &mut dyn NonlinearProblem,
    ) -> Result<Solution, Error> {
        let mut method = self.nonlinear_method(NONLINEAR_ALGORITHM)?;
        self.solve_by(problem, &mut *method)
    }

    /// The method that the settings ask for, or else this one.
    pub(crate) fn nonlinear_method(&self, usual: Algorithm) -> Result<Box<dyn Method>, Error> {
        let algorithm = self.settings.chosen_algorithm().unwrap_or(usual);
        nonlinear::methods::builtin(algorithm)
            .ok_or(Error::Family { algorithm, problem: "a nonlinear program" })
    }

    /// The same, by this method, whatever the settings name.
    pub fn solve_by(
        &mut self,
        problem: &mut dyn NonlinearProblem,
        method: &mut dyn Method,
    ) -> Result<Solution, Error> {
        nonlinear::drive(self.driver()?, problem, None, method)
    }

    /// Validates the settings, and follows a change of their plugins or options.
    pub(crate) fn prepare(&mut self) -> Result<(), Error> {
        self.settings.validate()?;
        if self.registry.follow(&self.settings)? {
            self.memory = Memory::default();
        }
        Ok(())
    }

    /// Starts the clock of a solve that is not a convex one.
    pub(crate) fn driver(&mut self) -> Result<Driver<'_>, Error> {
        self.prepare()?;
        let budget = Budget::new(&self.settings, &self.cancel, self.monitor.as_deref_mut());
        let mut driver = Driver::new(budget, self.registry.current());
        driver.stop_test = self.stop_test.as_deref_mut();
        Ok(driver)
    }

    /// Refuses a method, named or implied, for a kind of problem that has only its own.
    pub(crate) fn require_no_algorithm(&self, problem: &'static str) -> Result<(), Error> {
        let refusal = |algorithm| Err(Error::Family { algorithm, problem });
        self.settings.chosen_algorithm().map_or(Ok(()), refusal)
    }

    fn asks_for(&self, family: Family) -> bool {
        self.settings.chosen_algorithm().is_some_and(|algorithm| algorithm.family() == family)
    }

    fn run(
        &mut self,
        problem: &QuadraticProgram,
        reductions: Reductions,
        warm_start: Option<WarmStart>,
    ) -> Result<Solution, Error> {
        self.prepare()?;
        let is_integer = match self.settings.chosen_algorithm() {
            Some(algorithm) => algorithm.family() == Family::Integer,
            None => require_continuous(problem).is_err(),
        };
        if is_integer {
            return self.solve_integer(problem, warm_start.map(|start| start.x));
        }
        if self.asks_for(Family::Nonlinear) {
            require_continuous(problem)?;
            let mut problem = AsNonlinear::new(problem);
            if let Some(WarmStart { x, y }) = warm_start {
                (problem.outline_mut().start, problem.outline_mut().start_y) = (x.into(), y.into());
            }
            return self.solve_nonlinear(&mut problem);
        }
        if let Some(algorithm) = self.settings.algorithm.filter(|_| !self.asks_for(Family::Convex))
        {
            return Err(Error::Family { algorithm, problem: "a problem with one level" });
        }
        self.with_pipeline(problem, None, |pipeline, memory| {
            pipeline.solve(reductions, warm_start, memory)
        })
    }

    fn with_pipeline(
        &mut self,
        problem: &QuadraticProgram,
        smooth: Option<&SmoothProblem>,
        solve: impl FnOnce(Pipeline, &mut Memory) -> Result<Solution, Error>,
    ) -> Result<Solution, Error> {
        let settings = &self.settings;
        let budget = Budget::new(settings, &self.cancel, self.monitor.as_deref_mut());
        let (formulation, backend) = (settings.formulation.as_deref(), settings.backend.as_deref());
        let mut pair =
            self.registry.current().candidates(formulation, backend, Curvature::Convex)?;
        let matrix_free;
        if smooth.is_some_and(SmoothProblem::is_matrix_free) {
            matrix_free = MatrixFreePair::new(self.registry.current(), formulation, backend)?;
            pair = matrix_free.candidates()?;
        }
        let is_regularized = smooth.is_some() || settings.deltas().is_some();
        let stop_test: &mut dyn StopTest = match &mut self.stop_test {
            Some(chosen) => &mut **chosen,
            None if is_regularized => &mut RegularizedStopTest::default(),
            None => &mut DefaultStopTest::default(),
        };
        let pipeline = Pipeline::new(problem, budget, pair, stop_test, &mut *self.start_point);
        solve(pipeline, &mut self.memory)
    }
}
