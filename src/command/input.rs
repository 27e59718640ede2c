//! A problem file of any format.

use std::borrow::Cow;
use std::io;
use std::path::Path;

use karush::formats::{self, ErrorKind, Limits, Warning, mps, nl};
use karush::nonlinear::{NonlinearProblem, Outline};
use karush::{Error, QuadraticProgram, Solution, Solver, VariableKind, files};
use serde::{Deserialize, Serialize};

use super::Failure;
use super::flags::{count, large_count};
use super::shortage::while_reading;

const LIMITS: &str = "Limits on files";

/// The flags that move the readers' limits.
#[derive(clap::Args, Clone, Copy, Serialize, Deserialize)]
pub struct LimitFlags {
    /// The most bytes in a file, after decompression [default: 4 GiB]
    #[arg(long, value_name = "N", value_parser = large_count, help_heading = LIMITS)]
    max_bytes: Option<u64>,

    /// The most that gzip data may expand beyond 128 MiB, as a factor [default: 500]
    #[arg(long, value_name = "N", value_parser = large_count, help_heading = LIMITS)]
    max_expansion: Option<u64>,

    /// The most variables, rows or columns, and the largest LIBSVM index [default: 33554432]
    #[arg(long, value_name = "N", value_parser = count, help_heading = LIMITS)]
    max_dimension: Option<usize>,
}

impl LimitFlags {
    pub fn limits(self) -> Limits {
        let mut limits = Limits::default();
        limits.max_bytes = self.max_bytes.unwrap_or(limits.max_bytes);
        limits.max_expansion = self.max_expansion.unwrap_or(limits.max_expansion);
        limits.max_dimension = self.max_dimension.unwrap_or(limits.max_dimension);
        limits
    }
}

#[expect(clippy::large_enum_variant, reason = "a run has only one")]
pub enum Input {
    Mps(mps::File),
    Nl(nl::File),
}

/// Reads a problem. A file whose name gives no format is tried as MPS.
pub fn read(path: &Path, limits: Limits) -> Result<Input, Failure> {
    let (file, extension) = (formats::Input::file(path).with_limits(limits), extension(path));
    if extension == "nl" {
        return Ok(Input::Nl(while_reading(path, || nl::read(file))?));
    }
    while_reading(path, || mps::read(file)).map(Input::Mps).map_err(|error| {
        if is_mps(&extension) || matches!(error.kind(), ErrorKind::Io(_) | ErrorKind::Limit) {
            error.into()
        } else {
            format!("{error} (it was tried as MPS, since its name does not end in .nl)").into()
        }
    })
}

impl Input {
    pub fn outline(&self) -> Outline {
        match self {
            Self::Mps(model) => Outline::from(&model.problem),
            Self::Nl(file) => file.model.outline().clone(),
        }
    }

    /// The problem as matrices, if it is linear or quadratic.
    pub fn quadratic(&self) -> Option<Cow<'_, QuadraticProgram>> {
        match self {
            Self::Mps(model) => Some(Cow::Borrowed(&model.problem)),
            Self::Nl(file) => file.model.to_quadratic().map(Cow::Owned),
        }
    }

    /// Whether some variable is not continuous.
    pub fn is_discrete(&self) -> bool {
        match self {
            Self::Mps(mps::File { problem, .. }) => {
                (0..problem.variable_count()).any(|j| problem.kind(j) != VariableKind::Continuous)
            }
            Self::Nl(file) => !file.model.integer_variables().is_empty(),
        }
    }

    /// Whether this is an `.nl` file with the suffix `level`.
    pub fn has_levels(&self) -> bool {
        matches!(self, Self::Nl(file) if file.bilevel.is_some())
    }

    /// What the reader had to say, each with the file's name.
    pub fn warnings(&self, path: &Path) -> Vec<String> {
        let warnings: &[Warning] = match self {
            Self::Mps(model) => &model.warnings,
            Self::Nl(file) => &file.warnings,
        };
        warnings.iter().map(|warning| format!("{}, {warning}", path.display())).collect()
    }

    pub fn solve(&self, mut solver: Solver) -> Result<Solution, Error> {
        match self {
            Self::Mps(model) => solver.solve_once(&model.problem),
            // A copy has no derivatives set up, so that every solve of it takes the same time.
            Self::Nl(file) => solver.solve_model(&mut file.model.clone()),
        }
    }

    pub fn write_solution(&mut self, solution: &Solution, path: &Path) -> io::Result<()> {
        match self {
            Self::Mps(model) => files::write_solution(&model.problem, solution, path),
            Self::Nl(file) => files::write_nonlinear_solution(&mut file.model, solution, path),
        }
    }
}

/// The extension before any `.gz`, in lower case.
pub fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).into()
}

/// Whether a file's name says that it holds a problem.
pub fn is_problem(path: &Path) -> bool {
    let extension = extension(path);
    is_mps(&extension) || extension == "nl"
}

pub fn is_mps(extension: &str) -> bool {
    matches!(extension, "mps" | "qps")
}
