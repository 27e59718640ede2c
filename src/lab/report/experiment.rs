//! What the files of an experiment say.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::Value;

use super::ReportError;
use super::rows::{Row, read_rows};
use super::spectrum::thin;

/// The newest version of the folder's layout that the report understands.
const VERSION: u64 = 1;

/// The largest condition number that double precision can tell.
pub const PRECISION_LIMIT: f64 = 1.0 / f64::EPSILON;

/// The columns that name a [`Configuration`].
pub const PARTS: [&str; 3] = ["algorithm", "formulation", "backend"];

/// An algorithm, a formulation and a backend.
pub type Configuration = [String; 3];

/// The runs that took place, by problem and configuration, both in alphabetical order.
pub struct Experiment {
    pub configurations: Vec<Configuration>,
    /// A short name for each configuration.
    pub labels: Vec<String>,
    pub problems: Vec<Problem>,
    /// On how many problems a configuration was skipped for a reason.
    pub skipped: BTreeMap<(Configuration, String), usize>,
    /// How many runs have no row yet.
    pub missing: usize,
    /// The files whose last line was unfinished.
    pub cut_short: Vec<&'static str>,
    /// The content of `experiment.json`, or null.
    pub record: Value,
}

pub struct Problem {
    pub name: String,
    /// The runs by the index of their configuration.
    pub runs: BTreeMap<usize, Run>,
}

pub struct Run {
    pub status: String,
    pub reason: String,
    pub objective: Option<f64>,
    pub iterations: Option<f64>,
    pub seconds: Option<f64>,
    pub order: Option<f64>,
    pub factor_entries: Option<f64>,
    pub condition: Option<Condition>,
    pub steps: BTreeMap<u32, Step>,
}

/// The measurements of one iteration.
#[derive(Default)]
pub struct Step {
    pub condition: Option<Condition>,
    /// Ascending, and thinned to what a figure can show.
    pub eigenvalues: Vec<f64>,
    /// Theorem 1: the ends of the negative and of the positive interval.
    pub bounds: [Option<f64>; 4],
    /// The same by Theorem 2.
    pub limits: [Option<f64>; 4],
}

/// A condition number, finite and at least 1.
#[derive(Clone, Copy)]
pub struct Condition {
    pub value: f64,
    pub trust: Trust,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Trust {
    Exact,
    Estimate,
    Beyond,
}

type Runs = BTreeMap<(String, Configuration), Run>;

impl Experiment {
    pub fn read(folder: &Path) -> Result<Self, ReportError> {
        let record = read_record(&folder.join("experiment.json"))?;
        let required = |last| ["problem", PARTS[0], PARTS[1], PARTS[2], last];
        let mut cut_short = Vec::new();

        // Of two rows with one key, the later is from the later attempt.
        let mut runs = Runs::new();
        let cut = read_rows(&folder.join("results.csv"), &required("status"), |row| {
            runs.insert(key(&row), Run::read(&row)?);
            Ok(())
        })?;
        cut_short.extend(cut.then_some("results.csv"));

        type Fill = fn(&mut Step, &Row) -> Result<(), String>;
        let details: [(_, Fill); 2] =
            [("iterations.csv", Step::read_measures), ("spectra.csv", Step::read_spectrum)];
        for (file, fill) in details.into_iter().filter(|(file, _)| folder.join(file).exists()) {
            let cut = read_rows(&folder.join(file), &required("iteration"), |row| {
                let Some(run) = runs.get_mut(&key(&row)) else { return Ok(()) };
                let iteration = row.text("iteration").parse();
                let iteration = iteration.map_err(|_| "the `iteration` is not a count")?;
                fill(run.steps.entry(iteration).or_default(), &row)
            })?;
            cut_short.extend(cut.then_some(file));
        }
        Ok(Self::arrange(runs, cut_short, record))
    }

    fn arrange(mut runs: Runs, cut_short: Vec<&'static str>, record: Value) -> Self {
        let skips: Runs = runs.extract_if(.., |_, run| run.status == "skipped").collect();
        let configurations: BTreeSet<_> = runs.keys().map(|(_, parts)| parts.clone()).collect();
        let configurations = Vec::from_iter(configurations);

        let mut by_name = BTreeMap::<String, BTreeMap<_, _>>::new();
        for ((name, parts), run) in runs {
            let index = configurations.partition_point(|other| *other < parts);
            by_name.entry(name).or_default().insert(index, run);
        }
        let mut missing = by_name.values().map(|runs| configurations.len() - runs.len()).sum();
        let mut skipped = BTreeMap::new();
        for ((name, parts), run) in skips {
            missing -= usize::from(by_name.contains_key(&name) && configurations.contains(&parts));
            *skipped.entry((parts, run.reason)).or_default() += 1;
        }
        let problems = by_name.into_iter().map(|(name, runs)| Problem { name, runs }).collect();
        let labels = labels(&configurations);
        Self { configurations, labels, problems, skipped, missing, cut_short, record }
    }

    /// The runs of one configuration.
    pub fn runs_of(&self, configuration: usize) -> impl Iterator<Item = &Run> {
        self.problems.iter().filter_map(move |problem| problem.runs.get(&configuration))
    }

    /// How many problems a configuration answered.
    pub fn answered(&self, configuration: usize) -> usize {
        self.runs_of(configuration).filter(|run| run.answered()).count()
    }
}

/// Names each configuration by the parts in which they differ, or a lone one in full.
fn labels(configurations: &[Configuration]) -> Vec<String> {
    let telling = |&part: &usize| {
        configurations.len() == 1
            || configurations.iter().any(|other| other[part] != configurations[0][part])
    };
    let parts: Vec<_> = (0..PARTS.len()).filter(telling).collect();
    let label = |names: &Configuration| {
        parts.iter().map(|&part| names[part].as_str()).collect::<Vec<_>>().join(" / ")
    };
    configurations.iter().map(label).collect()
}

fn key(row: &Row) -> (String, Configuration) {
    (row.text("problem"), PARTS.map(|part| row.text(part)))
}

impl Run {
    fn read(row: &Row) -> Result<Self, String> {
        let amount =
            |column| row.number(column).map(|number| number.filter(|&x| x.is_finite() && x >= 0.0));
        Ok(Self {
            status: row.text("status"),
            reason: row.text("reason"),
            objective: row.number("objective")?.filter(|objective| objective.is_finite()),
            iterations: amount("iterations")?,
            seconds: amount("seconds")?,
            order: amount("order")?,
            factor_entries: amount("factor_entries")?,
            condition: Condition::read(row)?,
            steps: BTreeMap::new(),
        })
    }

    /// A proof that there is no solution is as much an answer as a solution.
    pub fn answered(&self) -> bool {
        matches!(self.status.as_str(), "optimal" | "infeasible" | "unbounded")
    }
}

impl Step {
    fn read_measures(&mut self, row: &Row) -> Result<(), String> {
        let ends = ["negative_min", "negative_max", "positive_min", "positive_max"];
        let finite = |column: String| row.number(&column).map(|x| x.filter(|x| x.is_finite()));
        for (index, end) in ends.into_iter().enumerate() {
            self.bounds[index] = finite(format!("bound_{end}"))?;
            self.limits[index] = finite(format!("limit_{end}"))?;
        }
        self.condition = Condition::read(row)?;
        Ok(())
    }

    fn read_spectrum(&mut self, row: &Row) -> Result<(), String> {
        self.eigenvalues = thin(row.numbers("eigenvalues")?);
        Ok(())
    }
}

impl Condition {
    fn read(row: &Row) -> Result<Option<Self>, String> {
        let trust = match row.text("condition_kind").as_str() {
            "estimate" => Trust::Estimate,
            "beyond" => Trust::Beyond,
            _ => Trust::Exact,
        };
        let singular = Self { value: PRECISION_LIMIT, trust: Trust::Beyond };
        Ok(match row.number("condition")?.filter(|&value| value > 0.0) {
            Some(f64::INFINITY) => Some(singular),
            Some(value) if trust == Trust::Beyond => {
                Some(Self { value: value.clamp(1.0, PRECISION_LIMIT), trust })
            }
            Some(value) => Some(Self { value: value.max(1.0), trust }),
            None => (trust == Trust::Beyond).then_some(singular),
        })
    }
}

fn read_record(path: &Path) -> Result<Value, ReportError> {
    let malformed = |line, cause| ReportError::Malformed { path: path.to_owned(), line, cause };
    if !path.exists() {
        return Ok(Value::Null);
    }
    let text = crate::formats::read_text(path)
        .map_err(|error| malformed(error.line.unwrap_or(1) as u64, error.reason()))?;
    if text.trim_ascii().is_empty() {
        return Ok(Value::Null);
    }
    let record: Value = serde_json::from_str(&text)
        .map_err(|error| malformed(error.line() as u64, error.to_string()))?;
    match record["version"].as_u64() {
        Some(version) if version > VERSION => {
            Err(malformed(1, format!("version {version} needs a newer Karush")))
        }
        _ => Ok(record),
    }
}
