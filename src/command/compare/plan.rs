//! What a sweep covers, from flags or a TOML file.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use karush::defaults::{CONVEX_ALGORITHM, NONLINEAR_ALGORITHM};
use karush::seams::{Curvature, compatible};
use karush::{Algorithm, Family, Registry, Settings, UnknownName, lab, nonlinear};
use serde::{Deserialize, Serialize};

use super::worker::Procedure;
use crate::command::Failure;
use crate::command::flags::SettingsFlags;

/// In a list of names, every one that there is.
const ALL: &str = "all";
/// In place of the name of a part that a method does not use, or picks itself.
pub const NONE: &str = "none";
const SWEEP: &str = "Sweep";
const MEASURING: &str = "Measuring";

/// Each field is both a flag and a key of the file.
#[derive(clap::Args, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Plan {
    /// Problem files, and folders of them
    #[arg(value_name = "FILE_OR_FOLDER")]
    pub problems: Vec<PathBuf>,

    /// The folder for the tables and the report
    #[arg(long, value_name = "FOLDER")]
    pub out: Option<PathBuf>,

    /// The methods, or all [default: gondzio, or interior if any file is .nl]
    #[arg(long, value_name = "A,..", value_delimiter = ',', help_heading = SWEEP)]
    #[arg(conflicts_with = "algorithm")]
    algorithms: Vec<String>,

    /// The formulations, or all [default: the first that suits each backend]
    #[arg(long, value_name = "F,..", value_delimiter = ',', help_heading = SWEEP)]
    #[arg(conflicts_with = "formulation")]
    formulations: Vec<String>,

    /// The backends, or all [default: the first that suits each formulation]
    #[arg(long, value_name = "B,..", value_delimiter = ',', help_heading = SWEEP)]
    #[arg(conflicts_with = "backend")]
    backends: Vec<String>,

    /// Runs at a time [default: 1]
    #[arg(long, short, value_name = "N", help_heading = SWEEP)]
    pub jobs: Option<NonZeroUsize>,

    /// Time each run this often, and keep the fastest [default: 1]
    #[arg(long, value_name = "N", help_heading = SWEEP)]
    repeat: Option<NonZeroUsize>,

    /// Measure each system's condition number, inertia and backward error
    #[arg(long, help_heading = MEASURING)]
    condition: bool,

    /// Measure its eigenvalues too, and for k2.5 their theoretical bounds
    #[arg(long, help_heading = MEASURING)]
    spectrum: bool,

    /// Do the dense measurements to about 31 digits
    #[arg(long, help_heading = MEASURING)]
    extended: bool,

    /// The largest order for a spectrum or an exact condition number [default: 1000]
    #[arg(long, value_name = "ORDER", help_heading = MEASURING)]
    dense_limit: Option<usize>,

    /// Save these iterations' systems in Matrix Market form: numbers, last or all
    #[arg(long, value_name = "I,..", value_delimiter = ',', help_heading = MEASURING)]
    export: Vec<Export>,
}

/// Iterations whose systems are saved.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase", expecting = "expected a number from 1, \"last\" or \"all\"")]
pub enum Export {
    Last,
    All,
    #[serde(untagged)]
    Number(NonZeroUsize),
}

impl std::str::FromStr for Export {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "last" => Ok(Self::Last),
            ALL => Ok(Self::All),
            _ => text.parse().map(Self::Number).or(Err("expected a number from 1, last or all")),
        }
    }
}

/// One way to solve, and why it cannot work if it cannot.
#[derive(PartialEq)]
pub struct Method {
    pub algorithm: Algorithm,
    pub formulation: String,
    pub backend: String,
    pub obstacle: Option<String>,
}

impl Plan {
    /// This plan, with what it leaves open taken from `base`.
    pub fn over(self, base: Self) -> Self {
        Self {
            problems: or(self.problems, base.problems),
            out: self.out.or(base.out),
            algorithms: or(self.algorithms, base.algorithms),
            formulations: or(self.formulations, base.formulations),
            backends: or(self.backends, base.backends),
            jobs: self.jobs.or(base.jobs),
            repeat: self.repeat.or(base.repeat),
            condition: self.condition || base.condition,
            spectrum: self.spectrum || base.spectrum,
            extended: self.extended || base.extended,
            dense_limit: self.dense_limit.or(base.dense_limit),
            export: or(self.export, base.export),
        }
    }

    /// This plan, where `--backend B` and its like stand for lists of one.
    pub fn with_single_names(self, flags: &SettingsFlags) -> Self {
        Self {
            algorithms: or(self.algorithms, listed(&flags.algorithm)),
            formulations: or(self.formulations, listed(&flags.formulation)),
            backends: or(self.backends, listed(&flags.backend)),
            ..self
        }
    }

    pub fn procedure(&self) -> Procedure {
        let mut export = self.export.clone();
        export.sort();
        Procedure {
            repeat: self.repeat.map_or(1, usize::from),
            condition: self.condition || self.spectrum || self.extended,
            spectrum: self.spectrum,
            extended: self.extended,
            dense_limit: self.dense_limit.unwrap_or(lab::Request::default().dense_limit),
            export,
        }
    }

    /// Every combination. A part that is left open is the first that suits its partner, and not
    /// the one that `solve` would pick, so that a method is the same on every problem.
    ///
    /// Where there are `.nl` models, the usual algorithm and `all` are the nonlinear ones.
    pub fn methods(
        &self,
        settings: &Settings,
        parts: &Registry,
        has_models: bool,
    ) -> Result<Vec<Method>, Failure> {
        let usual = if has_models { NONLINEAR_ALGORITHM } else { CONVEX_ALGORITHM };
        let algorithm = Some(settings.chosen_algorithm().unwrap_or(usual));
        let every = usual.family().algorithms();
        let algorithms = choose(&self.algorithms, &algorithm, every, |name| name.parse())?;
        let algorithms: Vec<_> = algorithms.into_iter().flatten().collect();
        let is_search =
            |one: &&Algorithm| matches!(one.family(), Family::Integer | Family::Bilevel);
        if let Some(search) = algorithms.iter().find(is_search) {
            let cause = format!(
                "compare covers continuous problems with one level, which {search} is not for"
            );
            return Err(format!("{cause}; use karush solve").into());
        }
        let refusals = refusals(&algorithms, settings)?;
        let (every, find) = (parts.formulations(), |name: &str| parts.formulation(name));
        let formulations = choose(&self.formulations, &settings.formulation, every, find)?;
        let (every, find) = (parts.backends(), |name: &str| parts.backend(name));
        let backends = choose(&self.backends, &settings.backend, every, find)?;

        let mut methods = Vec::new();
        for (algorithm, refusal) in algorithms.into_iter().zip(refusals) {
            let curvature = nonlinear::methods::builtin(algorithm)
                .map_or(Some(Curvature::Convex), |m| m.curvature());
            for (formulation, backend) in
                formulations.iter().flat_map(|&f| backends.iter().map(move |&b| (f, b)))
            {
                let (f, b) = (formulation.map(|f| f.name()), backend.map(|b| b.name()));
                let (names, obstacle) = match (curvature, formulation.zip(backend)) {
                    (None, _) => ((NONE, b.unwrap_or(NONE)), None),
                    (Some(curvature), Some((f, b))) => (
                        (f.name(), b.name()),
                        compatible(f, b, curvature).err().map(|e| e.to_string()),
                    ),
                    (Some(curvature), None) => match parts.candidates(f, b, curvature) {
                        Ok(pairs) => (pairs.names(), None),
                        Err(error) => {
                            ((f.unwrap_or(NONE), b.unwrap_or(NONE)), Some(error.to_string()))
                        }
                    },
                };
                let (formulation, backend) = (names.0.into(), names.1.into());
                let obstacle = refusal.clone().or(obstacle);
                let method = Method { algorithm, formulation, backend, obstacle };
                if !methods.contains(&method) {
                    methods.push(method);
                }
            }
        }
        Ok(methods)
    }
}

/// For each algorithm, why the settings do not suit it. Settings that suit none are an error.
fn refusals(algorithms: &[Algorithm], settings: &Settings) -> Result<Vec<Option<String>>, Failure> {
    let mut settings = settings.clone();
    let refusal = |&algorithm| {
        settings.algorithm = Some(algorithm);
        settings.validate().err().map(|invalid| invalid.to_string())
    };
    let refusals: Vec<_> = algorithms.iter().map(refusal).collect();
    match refusals.first() {
        Some(Some(first)) if refusals.iter().all(Option::is_some) => Err(first.clone().into()),
        _ => Ok(refusals),
    }
}

fn or<T>(list: Vec<T>, otherwise: Vec<T>) -> Vec<T> {
    if list.is_empty() { otherwise } else { list }
}

fn listed(name: &Option<impl ToString>) -> Vec<String> {
    name.iter().map(ToString::to_string).collect()
}

/// The parts named in a list, or else by a setting, or else a single open choice.
fn choose<T>(
    names: &[String],
    setting: &Option<impl ToString>,
    every: impl Iterator<Item = T> + Clone,
    find: impl Fn(&str) -> Result<T, UnknownName>,
) -> Result<Vec<Option<T>>, UnknownName> {
    let mut chosen = Vec::new();
    for name in or(names.to_vec(), listed(setting)) {
        match name.trim() {
            name if name.eq_ignore_ascii_case(ALL) => chosen.extend(every.clone().map(Some)),
            name => chosen.push(Some(find(name)?)),
        }
    }
    Ok(or(chosen, vec![None]))
}
