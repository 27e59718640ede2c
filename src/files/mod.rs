//! Settings files and solution files. `docs/command-line.md` states both formats.
//!
//! ```
//! use karush::{QuadraticProgram, files};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("answer.csv");
//! let settings = files::parse_settings("max_iterations = 50")?;
//! let problem = QuadraticProgram::builder(1).linear([1.0]).bounds([2.0], [3.0]).build()?;
//! let solution = karush::solve(&problem, &settings)?;
//! files::write_solution(&problem, &solution, &path)?;
//! assert!(std::fs::read_to_string(&path)?.contains("status,optimal"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod layout;
mod settings;
mod solution;

pub use settings::{SettingsError, parse_settings, read_settings};
pub use solution::{write_nonlinear_solution, write_solution};
