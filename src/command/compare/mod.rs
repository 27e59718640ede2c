//! `karush compare`, `merge` and `report`. `docs/experiments.md` is their manual.

mod cells;
mod child;
mod folder;
mod manifest;
mod plan;
mod plan_file;
mod problems;
mod sweep;
mod tables;
pub mod worker;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use karush::{CancelFlag, lab};

use crate::command::console::{self, Stream};
use crate::command::flags::SettingsFlags;
use crate::command::input::LimitFlags;
use crate::command::interrupt::ENDED_BY_CTRL_C;
use crate::command::wording::{counted, labelled};
use crate::command::{Failure, plugins};
use folder::Folder;
use manifest::Manifest;
use plan::Plan;
use sweep::{Shard, Sweep};

/// Without a limit, one run that hangs would hold up a sweep for ever.
const TIME_LIMIT: f64 = 600.0;

const EXAMPLES: &str = "\
Examples:
  karush compare models/ --formulations k2,k2.5,k3.5 --condition --out results
  karush compare models/ --plugin libmine.so --backends faer-ldl,mine --jobs 4 --out results
  karush compare --plan sweep.toml --shard 3/8 --out shards/3

To resume a sweep, repeat the command.

Exit status: 0 every run has its row, 2 bad input or usage, 130 stopped by Ctrl-C.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
// These flags of `solve` work here too, but its help would give the wrong defaults.
#[command(mut_arg("formulation", |flag| flag.hide(true)), mut_arg("backend", |flag| flag.hide(true)))]
#[command(mut_arg("algorithm", |flag| flag.hide(true)))]
#[command(mut_arg("time_limit", |flag| flag.help("Stop a run after this long [default: 600]")))]
pub struct Arguments {
    #[command(flatten)]
    plan: Plan,

    /// Take the sweep and its settings from a TOML file; flags override it
    #[arg(long = "plan", value_name = "FILE.toml", conflicts_with = "settings_file")]
    plan_file: Option<PathBuf>,

    /// Do only the Ith of N equal shares of the runs, counting from 1
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,

    /// Print no progress and no summary
    #[arg(long, short)]
    quiet: bool,

    #[command(flatten)]
    flags: SettingsFlags,

    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(clap::Args)]
pub struct MergeArguments {
    /// Folders that `compare` wrote with the same settings
    #[arg(required = true, value_name = "FOLDER")]
    folders: Vec<PathBuf>,

    /// The folder for all their runs, and the report
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
}

#[derive(clap::Args)]
pub struct ReportArguments {
    /// A folder that `compare` or `merge` wrote, finished or not
    folder: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<ExitCode, Failure> {
    let (from_file, settings) = match &arguments.plan_file {
        Some(path) => plan_file::read(path)?,
        None => (Plan::default(), arguments.flags.settings_in_file()?),
    };
    let plan = arguments.plan.clone().with_single_names(&arguments.flags).over(from_file);
    let mut settings = arguments.flags.over(settings);
    let out = plan.out.as_deref().ok_or("say where the results go, with --out FOLDER")?;
    settings.time_limit = Some(settings.time_limit.unwrap_or(TIME_LIMIT));
    settings.time_limit.take_if(|limit| *limit == f64::INFINITY);

    let (registry, plugins) = plugins::load(&mut settings.clone())?;
    let mut problems = problems::find(&plan.problems)?;
    let has_models =
        problems.iter().any(|problem| crate::command::input::extension(&problem.path) == "nl");
    let methods = plan.methods(&settings, &registry, has_models)?;
    if let Some(earlier) = Manifest::read(out)? {
        earlier.restore_names(&mut problems);
    }
    let procedure = plan.procedure();
    let manifest = Manifest::new(&settings, &procedure, &problems, &plugins)?;
    let mut folder = Folder::open(out, manifest)?;

    let (stop, streams) = (CancelFlag::default(), [Stream::Error, Stream::Output]);
    let [progress, result] = if arguments.quiet { [Stream::Nowhere; 2] } else { streams };
    let flag = stop.clone();
    // Without a handler Ctrl-C still ends the sweep, and loses no finished run.
    _ = ctrlc::set_handler(move || match flag.is_cancelled() {
        true => std::process::exit(ENDED_BY_CTRL_C),
        false => flag.cancel(),
    });
    let sweep = Sweep { settings, procedure, limits: arguments.limits, out, stop: &stop, progress };
    let runs = sweep::runs(&problems, &methods, arguments.shard);
    sweep.run(runs, plan.jobs.map_or(1, usize::from), &mut folder)?;

    conclude(&folder, result)?;
    if stop.is_cancelled() {
        console::warning("the sweep was stopped. Repeat the command to resume it");
        return Ok(ExitCode::from(ENDED_BY_CTRL_C as u8));
    }
    Ok(ExitCode::SUCCESS)
}

pub fn merge(MergeArguments { folders, out }: &MergeArguments) -> Result<ExitCode, Failure> {
    let mut merged: Option<Manifest> = None;
    for source in folders {
        let cause = || format!("{} is not a folder that compare wrote", source.display());
        let manifest = Manifest::read(source)?.ok_or_else(cause)?;
        merged = Some(match merged {
            Some(earlier) => earlier.joined(manifest).map_err(|difference| {
                format!("cannot merge {} with those before it: {difference}", source.display())
            })?,
            None => manifest,
        });
    }
    let mut folder = Folder::open(out, merged.ok_or("name the folders to merge")?)?;
    folders.iter().try_for_each(|source| folder.absorb(source))?;
    conclude(&folder, Stream::Output)?;
    Ok(ExitCode::SUCCESS)
}

pub fn report(ReportArguments { folder }: &ReportArguments) -> Result<ExitCode, Failure> {
    write_report(folder, Stream::Output).map(|()| ExitCode::SUCCESS)
}

fn conclude(folder: &Folder, stream: Stream) -> Result<(), Failure> {
    let mut counts = BTreeMap::new();
    folder.statuses().for_each(|status| *counts.entry(status).or_insert(0) += 1);
    let total = counted(counts.values().sum(), "run");
    let counts = counts.iter().map(|(status, count)| format!("{count} {status}"));
    let summary = [total].into_iter().chain(counts).collect::<Vec<_>>().join(", ");
    stream.print([labelled("Sweep", summary)])?;
    write_report(folder.path(), stream)
}

fn write_report(folder: &Path, stream: Stream) -> Result<(), Failure> {
    lab::write_report(folder)?;
    stream.print([labelled("Report", folder.join("report.html").display())])
}

fn unusable(path: &Path, cause: impl std::fmt::Display) -> Failure {
    format!("{}: {cause}", path.display()).into()
}
