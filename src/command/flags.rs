//! The flags that choose settings, for every command that solves.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use karush::nonsmooth::Norm;
use karush::plugins::Plugin;
use karush::{Algorithm, Registry, Settings, files};

use super::Failure;
use super::plugins::{self, PluginFlags};

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct SettingsFlags {
    /// Take settings from a TOML file; flags override it
    #[arg(long = "settings", value_name = "FILE.toml")]
    pub settings_file: Option<PathBuf>,

    /// The method; see `karush list` [default: chosen for the problem]
    #[arg(long, value_name = "NAME", help_heading = METHOD)]
    pub algorithm: Option<Algorithm>,

    /// The form of the Newton system [default: by least predicted work]
    #[arg(long, value_name = "NAME", help_heading = METHOD)]
    pub formulation: Option<String>,

    /// The linear solver [default: by least predicted work]
    #[arg(long, value_name = "NAME", help_heading = METHOD)]
    pub backend: Option<String>,

    /// Threads for the linear solver [default: 1]
    #[arg(long, value_name = "N", value_parser = count, help_heading = METHOD)]
    threads: Option<usize>,

    /// Remove what can be decided beforehand [default: on]
    #[arg(long, value_name = "on|off", value_parser = switch(), help_heading = METHOD)]
    #[arg(hide_possible_values = true)]
    presolve: Option<bool>,

    /// Equilibrate the rows, columns and objective [default: on]
    #[arg(long, value_name = "on|off", value_parser = switch(), help_heading = METHOD)]
    #[arg(hide_possible_values = true)]
    scaling: Option<bool>,

    /// Let primal and dual steps differ in length [default: on]
    #[arg(long, value_name = "on|off", value_parser = switch(), help_heading = METHOD)]
    #[arg(hide_possible_values = true)]
    separate_steps: Option<bool>,

    /// The most centrality correctors in an iteration of gondzio [default: chosen for the problem]
    #[arg(long, value_name = "N", value_parser = count, help_heading = METHOD)]
    max_correctors: Option<usize>,

    /// Make pdco solve a regularized problem, with ½‖δ1 x‖² in its objective [default: none]
    #[arg(long, value_name = "D", help_heading = METHOD, allow_hyphen_values = true)]
    delta1: Option<f64>,

    /// The same, with δ2 r in the rows and ½‖r‖² in the objective [default: none]
    #[arg(long, value_name = "D", help_heading = METHOD, allow_hyphen_values = true)]
    delta2: Option<f64>,

    /// Use a nonlinear model's second derivatives, and not an approximation [default: on]
    #[arg(long, value_name = "on|off", value_parser = switch(), help_heading = METHOD)]
    #[arg(hide_possible_values = true)]
    exact_hessian: Option<bool>,

    /// The pairs that such an approximation keeps [default: 6]
    #[arg(long, value_name = "N", value_parser = count, help_heading = METHOD)]
    quasi_newton_pairs: Option<usize>,

    /// Trust a nonlinear model's start and multipliers to be near the solution [default: off]
    #[arg(long, value_name = "on|off", value_parser = switch(), help_heading = METHOD)]
    #[arg(hide_possible_values = true)]
    warm_start: Option<bool>,

    /// Add W‖x‖₁, or W times the number of nonzeros, to a model with only bounds [default: none]
    #[arg(long, value_name = "l1=W|l0=W", help_heading = METHOD)]
    regularizer: Option<Norm>,

    /// The error allowed in each optimality condition [default: 1e-8]
    #[arg(long, value_name = "E", help_heading = STOPPING, allow_hyphen_values = true)]
    tol_abs: Option<f64>,

    /// The further error allowed per unit of its scale [default: 1e-8]
    #[arg(long, value_name = "E", help_heading = STOPPING, allow_hyphen_values = true)]
    tol_rel: Option<f64>,

    /// Stop after this many iterations [default: 3000]
    #[arg(long, value_name = "N", value_parser = count, help_heading = STOPPING)]
    max_iterations: Option<usize>,

    /// Stop an integer or bilevel search after this many nodes [default: no limit]
    #[arg(long, value_name = "N", value_parser = count, help_heading = STOPPING)]
    max_nodes: Option<usize>,

    /// Stop such a search, as feasible, at this relative gap [default: 0]
    #[arg(long, value_name = "G", help_heading = STOPPING, allow_hyphen_values = true)]
    gap: Option<f64>,

    /// Stop after this long, not counting reading [default: no limit]
    #[arg(long, value_name = "SECONDS", help_heading = STOPPING)]
    time_limit: Option<f64>,

    /// Refuse a linear system whose matrix or factors need more memory [default: 16]
    #[arg(long, value_name = "GB", help_heading = STOPPING)]
    max_factor_gb: Option<f64>,

    #[command(flatten)]
    plugins: PluginFlags,
}

/// What the flags and the settings file ask for.
pub struct Setup {
    pub settings: Settings,
    /// The built-in parts and those of the plugins, with their options set.
    pub registry: Registry,
    pub plugins: Vec<Plugin>,
}

const METHOD: &str = "Method";
const STOPPING: &str = "Stopping";

impl SettingsFlags {
    /// The defaults, overridden by the settings file and then by the flags.
    pub fn setup(&self) -> Result<Setup, Failure> {
        let mut settings = self.over(self.settings_in_file()?);
        // Under mpirun only one process gets past this, so any later error is printed once.
        let (registry, plugins) = plugins::load(&mut settings)?;
        settings.validate()?;
        Ok(Setup { settings, registry, plugins })
    }

    /// The defaults, overridden by the settings file.
    pub fn settings_in_file(&self) -> Result<Settings, Failure> {
        Ok(self.settings_file.as_ref().map(files::read_settings).transpose()?.unwrap_or_default())
    }

    /// These settings, overridden by the flags and not yet validated.
    pub fn over(&self, settings: Settings) -> Settings {
        let mut settings = self.plugins.over(settings);
        settings.algorithm = self.algorithm.or(settings.algorithm);
        settings.formulation = self.formulation.clone().or(settings.formulation);
        settings.backend = self.backend.clone().or(settings.backend);
        settings.threads = self.threads.unwrap_or(settings.threads);
        settings.presolve = self.presolve.unwrap_or(settings.presolve);
        settings.scaling = self.scaling.unwrap_or(settings.scaling);
        settings.separate_steps = self.separate_steps.unwrap_or(settings.separate_steps);
        settings.max_correctors = self.max_correctors.or(settings.max_correctors);
        settings.delta1 = self.delta1.or(settings.delta1);
        settings.delta2 = self.delta2.or(settings.delta2);
        settings.exact_hessian = self.exact_hessian.unwrap_or(settings.exact_hessian);
        settings.quasi_newton_pairs =
            self.quasi_newton_pairs.unwrap_or(settings.quasi_newton_pairs);
        settings.warm_start = self.warm_start.unwrap_or(settings.warm_start);
        settings.regularizer = self.regularizer.or(settings.regularizer);
        settings.tol_abs = self.tol_abs.unwrap_or(settings.tol_abs);
        settings.tol_rel = self.tol_rel.unwrap_or(settings.tol_rel);
        settings.max_iterations = self.max_iterations.or(settings.max_iterations);
        settings.max_nodes = self.max_nodes.or(settings.max_nodes);
        settings.gap = self.gap.unwrap_or(settings.gap);
        settings.time_limit = self.time_limit.or(settings.time_limit);
        settings.max_factor_gb = self.max_factor_gb.unwrap_or(settings.max_factor_gb);
        settings
    }
}

fn switch() -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new(["on", "off"]).map(|word| word == "on")
}

/// Reads 20000000 and 2e7 alike. Nothing can reach a count beyond the type, so that one saturates.
pub fn count(text: &str) -> Result<usize, &'static str> {
    large_count(text).map(|count| count.try_into().unwrap_or(usize::MAX))
}

pub fn large_count(text: &str) -> Result<u64, &'static str> {
    let whole = || text.parse().ok().filter(|number: &f64| *number >= 0.0 && number.fract() == 0.0);
    let count = text.parse().ok().or_else(|| whole().map(|number| number as u64));
    count.ok_or("expected a whole number of at least 0, such as 500 or 2e10")
}
