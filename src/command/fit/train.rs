//! `karush svm` and `karush huber`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use karush::Solver;
use karush::formats::table::{Target, is_same_class};
use karush::structured::{Features, Huber, LinearModel, Structure, Svm};

use super::model::{Columns, Kind, Model};
use super::quality::Quality;
use super::report::{Report, opening};
use super::samples::{self, DialectFlags, Outcomes, TABLE};
use crate::command::console::{self, Stream};
use crate::command::flags::{SettingsFlags, Setup};
use crate::command::log::IterationLog;
use crate::command::wording::labelled;
use crate::command::{Failure, destination, exit_code, interrupt, plugins};

const SVM_EXAMPLES: &str = "\
Examples:
  karush svm tumours.csv --label diagnosis --ignore id --save model.json
  karush predict model.json new.csv";

const HUBER_EXAMPLES: &str = "\
Examples:
  karush huber houses.csv --label price --cutoff 20000 --intercept --save model.json
  karush predict model.json new.csv";

#[derive(clap::Args)]
#[command(after_help = SVM_EXAMPLES)]
pub struct SvmArguments {
    /// C in ½‖w‖² + C Σ hinge: the larger, the fewer training errors are tolerated
    #[arg(long, value_name = "C", default_value = "1", value_parser = positive)]
    penalty: f64,

    /// The class on the positive side [default: the greater number, or the later in the alphabet]
    #[arg(long, value_name = "CLASS")]
    positive: Option<String>,

    /// A column of weights, which multiply the samples' losses
    #[arg(long, value_name = "COLUMN")]
    sample_weights: Option<String>,

    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
#[command(after_help = HUBER_EXAMPLES)]
pub struct HuberArguments {
    /// The residual, in the response's units, beyond which the loss grows only linearly
    #[arg(long, value_name = "T", default_value = "1", value_parser = positive)]
    cutoff: f64,

    /// Fit an intercept too
    #[arg(long)]
    intercept: bool,

    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
struct Common {
    /// A CSV, TSV or LIBSVM file, gzipped or not
    data: PathBuf,

    /// The label or response, by name or by position from 1 [default: the last column]
    #[arg(long, value_name = "COLUMN", help_heading = TABLE)]
    label: Option<String>,

    /// Leave a column out, such as one of names (repeatable)
    #[arg(long, value_name = "COLUMN", help_heading = TABLE)]
    ignore: Vec<String>,

    /// Save the model, for `karush predict`
    #[arg(long, value_name = "FILE.json")]
    save: Option<PathBuf>,

    /// Print the result as one JSON object, and the log on standard error
    #[arg(long)]
    json: bool,

    /// Print no log and no summary
    #[arg(long, short)]
    quiet: bool,

    #[command(flatten)]
    dialect: DialectFlags,

    #[command(flatten)]
    flags: SettingsFlags,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    let value = text.parse().ok().filter(|value: &f64| *value > 0.0 && value.is_finite());
    value.ok_or("expected a positive number")
}

pub fn svm(arguments: &SvmArguments) -> Result<ExitCode, Failure> {
    let SvmArguments { penalty, positive, sample_weights, common } = arguments;
    let (features, mut job) = common.begin(Target::Class, sample_weights.as_deref())?;
    let Outcomes { targets, classes, weights, .. } = &mut job.outcomes;
    let Ok(mut classes) = <[String; 2]>::try_from(classes.clone()) else {
        return Err(common.blame(format!(
            "every sample is in the class {:?}, and a classifier needs two",
            classes[0]
        )));
    };
    let mut chosen = 1;
    if let Some(positive) = positive {
        let unknown =
            || common.blame(format!("there is no class {positive:?}; the classes are {classes:?}"));
        chosen =
            classes.iter().position(|class| is_same_class(class, positive)).ok_or_else(unknown)?;
    }
    classes.swap(chosen, 1);
    targets.iter_mut().for_each(|index| *index = if *index == chosen as f64 { 1.0 } else { -1.0 });
    weights.resize(targets.len(), 1.0);

    let svm =
        Svm::weighted(features, targets, weights, *penalty).map_err(|error| common.blame(error))?;
    job.finish(&svm, svm.features(), Kind::Svm { penalty: *penalty, classes }, true)
}

pub fn huber(arguments: &HuberArguments) -> Result<ExitCode, Failure> {
    let HuberArguments { cutoff, intercept, ref common } = *arguments;
    let (features, job) = common.begin(Target::Number, None)?;
    let build = if intercept { Huber::with_intercept } else { Huber::new };
    let huber =
        build(features, &job.outcomes.targets, cutoff).map_err(|error| common.blame(error))?;
    job.finish(&huber, huber.features(), Kind::Huber { cutoff }, intercept)
}

/// A fit whose table has been read.
struct Job<'a> {
    common: &'a Common,
    solver: Solver,
    outcomes: Outcomes,
    columns: Columns,
    started: Instant,
}

impl Common {
    fn log(&self) -> Stream {
        let stream = if self.json { Stream::Error } else { Stream::Output };
        if self.quiet { Stream::Nowhere } else { stream }
    }

    fn blame(&self, cause: impl std::fmt::Display) -> Failure {
        format!("{}: {cause}", self.data.display()).into()
    }

    /// Refuses what it can without the table, and then reads that.
    fn begin(&self, target: Target, weights: Option<&str>) -> Result<(Features, Job<'_>), Failure> {
        let Setup { settings, registry, plugins } = self.flags.setup()?;
        let log = IterationLog::new(self.log());
        let mut solver = Solver::new(settings).with_registry(registry).with_monitor(log);
        solver.prepare_for_structures()?;
        if let Some(path) = &self.save {
            let libraries = plugins.iter().map(|plugin| &plugin.path);
            let inputs = libraries.chain([&self.data]).chain(&self.flags.settings_file);
            destination::check(path, inputs.map(PathBuf::as_path))?;
        }
        self.log().note(plugins.iter().map(plugins::line));

        let source = self.dialect.open(&self.data)?;
        let selection =
            samples::select(&source, (self.label.as_deref(), target), weights, &self.ignore)?;
        let (width, names) = (source.width().unwrap_or(0), source.names().map(<[_]>::to_vec));
        let (features, outcomes) = samples::read((&self.data, source), &selection, None)?;
        if features.shape().1 == 0 {
            return Err(self.blame("there is no column of features beside the label"));
        }
        let label = selection.target.map_or(0, |(column, _)| column);
        let columns = match outcomes.first_index {
            Some(first_index) => Columns::Libsvm { first_index },
            None => Columns::Table { width, features: selection.features, label, names },
        };
        Ok((features, Job { common: self, solver, outcomes, columns, started: Instant::now() }))
    }
}

impl Job<'_> {
    fn finish(
        mut self,
        structure: &impl Structure<Answer = LinearModel>,
        features: &Features,
        kind: Kind,
        has_intercept: bool,
    ) -> Result<ExitCode, Failure> {
        let (common, log) = (self.common, self.common.log());
        interrupt::cancel_on_ctrl_c(self.solver.cancel_flag(), common.quiet);
        log.note(opening(&kind, features.shape()));
        let mut solution =
            self.solver.solve_structured(structure).map_err(|error| common.blame(error))?;
        let elapsed = self.started.elapsed();
        solution.warnings.iter().filter(|_| !common.quiet).for_each(console::warning);
        solution.warnings.splice(..0, self.outcomes.warnings);

        let (status, answer) = (solution.status, &solution.answer);
        let quality = Quality::new(&kind, &answer.predict(features)?, &self.outcomes.targets);
        let (weights, intercept) = (answer.weights.clone(), answer.intercept);
        let model = Model { kind, status, weights, intercept, columns: self.columns };

        // Each way of delivering the answer is tried, whatever becomes of the other.
        let report = Report::new((&model, has_intercept), &solution, quality, elapsed);
        let printed = if common.json {
            log.note(report.summary());
            console::json(&report)
        } else {
            log.print(report.summary())
        };
        if let Some(path) = &common.save {
            model.save(path)?;
            log.note([labelled("Saved", path.display())]);
        }
        printed.map(|()| exit_code(status))
    }
}
