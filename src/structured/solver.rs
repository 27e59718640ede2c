//! The entry points for structured problems.

use karush_algorithms::convex::{Budget, Convexity, StepRule, convexity};
use karush_algorithms::presolve::Reductions;
use karush_core::check::crossed_limits;
use karush_formulations::structured::DenseLdl;

use super::attempt::attempt;
use super::{Setup, Solution, Structure};
use crate::convex::{Memory, Pipeline};
use crate::seams::{Allowance, Curvature, DefaultStopTest, LeastSquaresStart, LinearError};
use crate::{
    Algorithm, Error, InvalidSetting, Point, QuadraticProgram, RegistryError, Settings, Solver,
    Status, StopTest,
};

/// Solves one problem, as [`Solver::solve_structured`] does.
pub fn solve<S: Structure>(
    structure: &S,
    settings: &Settings,
) -> Result<Solution<S::Answer>, Error> {
    Solver::new(settings.clone()).solve_structured(structure)
}

impl Solver {
    /// Refuses settings that no structure can follow, and loads their plugins.
    pub(crate) fn prepare_for_structures(&mut self) -> Result<(), Error> {
        self.prepare()?;
        let settings = &self.settings;
        let refuse =
            |setting, value, expected| Err(InvalidSetting::new(setting, value, expected).into());
        let is_foreign =
            |chosen: &Algorithm| !matches!(chosen, Algorithm::Mehrotra | Algorithm::Gondzio);
        if let Some(algorithm) = settings.chosen_algorithm().filter(is_foreign) {
            return refuse(
                "algorithm",
                algorithm.name(),
                "mehrotra or gondzio for a structured problem",
            );
        }
        if let Some(formulation) = &settings.formulation {
            return refuse(
                "formulation",
                formulation,
                "left out for a structured problem, which has its own",
            );
        }
        if !settings.scaling {
            return refuse("scaling", "off", "on for a structured problem");
        }
        let named = settings.backend.as_deref().map(|name| self.registry.current().backend(name));
        named.transpose().map_err(RegistryError::from)?;
        Ok(())
    }

    /// Solves a [`structured`](super) problem, by `mehrotra` or `gondzio`. A structure has its own
    /// formulation and scaling, and needs no presolve.
    ///
    /// If the run stalls, the general solver takes over on the structure's
    /// [expanded](Structure::expanded) problem, where it can prove that there is no solution.
    /// Without one the run is repeated with cautious steps. A warning tells of either.
    pub fn solve_structured<S: Structure>(
        &mut self,
        structure: &S,
    ) -> Result<Solution<S::Answer>, Error> {
        self.prepare_for_structures()?;
        let (settings, registry) = (&self.settings, self.registry.current());
        let mut budget = Budget::new(settings, &self.cancel, self.monitor.as_deref_mut());
        let stop_test: &mut dyn StopTest = match &mut self.stop_test {
            Some(chosen) => &mut **chosen,
            None => &mut DefaultStopTest::default(),
        };
        let (expanded, mut memory) = (structure.expanded(), Memory::default());

        let mut first = None;
        if expanded.is_none_or(|program| crossed_limits(program).is_empty()) {
            let warning = match expanded.filter(|program| !is_dense_and_convex(program, settings)) {
                Some(program) => memory.require_convex(program, settings)?,
                None => None,
            };
            let rule = if settings.separate_steps { StepRule::Separate } else { StepRule::Common };
            let setup = Setup::new(registry, settings);
            let mut solution = attempt(structure, setup, rule, &mut budget, stop_test)?;
            if solution.status != Status::NumericalFailure {
                solution.warnings.extend(warning);
                return Ok(solution);
            }
            first = Some(solution);
        }

        let stalled =
            format!("the run stalled, and began again at iteration {}", budget.iterations());
        let Some(program) = expanded else {
            let setup = Setup::new(registry, settings);
            let second = attempt(structure, setup, StepRule::Cautious, &mut budget, stop_test);
            return join(first, second, format!("{stalled} with cautious steps"));
        };
        let pair = registry.candidates(None, None, Curvature::Convex)?;
        let general = Pipeline::new(program, budget, pair, stop_test, &mut LeastSquaresStart)
            .solve(Reductions::All, None, &mut memory);
        let second = general.and_then(|general| contract(structure, general));
        join(first, second, format!("{stalled} on the expanded problem"))
    }
}

/// A quicker way to pass the general test for convexity, where Q is more than half full.
fn is_dense_and_convex(program: &QuadraticProgram, settings: &Settings) -> bool {
    4 * program.quadratic().nnz() > program.variable_count().saturating_pow(2)
        && convexity(program, &mut DenseLdl::default(), 1, &Allowance::new(settings))
            == Ok(Convexity::Convex)
}

/// The solution of an expanded problem, in the structure's terms.
fn contract<S: Structure>(
    structure: &S,
    general: crate::Solution,
) -> Result<Solution<S::Answer>, Error> {
    let point = Point { x: general.x, y: general.y, z: general.z };
    let missing = "a structure that has `expanded` needs `contract` too";
    Ok(Solution {
        status: general.status,
        objective: general.objective,
        answer: structure.contract(point).ok_or_else(|| LinearError::Other(missing.into()))?,
        accuracy: general.accuracy,
        warnings: general.warnings,
        iterations: general.iterations,
        algorithm: general.algorithm,
        formulation: general.formulation,
        backend: general.backend,
        statistics: general.statistics,
    })
}

/// The better of two runs, with the status and the accounts of both together. If the second could
/// not begin, the first stands.
fn join<A>(
    first: Option<Solution<A>>,
    second: Result<Solution<A>, Error>,
    warning: String,
) -> Result<Solution<A>, Error> {
    let Some(mut first) = first else { return second };
    let mut second = match second {
        Ok(second) => second,
        Err(error) => {
            first.warnings.push(format!("the run stalled, and could not begin again: {error}"));
            return Ok(first);
        }
    };
    second.warnings = [first.warnings, vec![warning], second.warnings].concat();
    second.statistics.linear += first.statistics.linear;
    let is_first_better =
        first.accuracy.zip(second.accuracy).is_some_and(|(a, b)| a.excess() < b.excess());
    if second.status == Status::Optimal || !is_first_better {
        return Ok(second);
    }
    let Solution { objective, answer, accuracy, formulation, backend, .. } = first;
    Ok(Solution { objective, answer, accuracy, formulation, backend, ..second })
}
