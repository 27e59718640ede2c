//! Why a solve could not begin.

use karush_algorithms::bilevel::Unsupported;
use karush_algorithms::blocks::BlockError;
use karush_core::backend::LinearError;
use karush_core::bilevel::BilevelError;
use karush_core::nonlinear::NonlinearError;
use karush_core::problem::{ProblemError, Sense, VariableKind};
use karush_core::registry::RegistryError;
use karush_core::settings::{Algorithm, InvalidSetting};
use karush_formulations::regularized::SmoothError;
use karush_formulations::structured::DataError;
use karush_plugins::LoadError;

/// Bad input or misuse. What the mathematics decides, such as infeasibility, is a
/// [`Status`](crate::Status) instead.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem's data, or a warm start, is malformed.
    #[error(transparent)]
    Problem(#[from] ProblemError),

    /// A smooth problem is malformed, or its callbacks fail at the start.
    #[error(transparent)]
    Smooth(#[from] SmoothError),

    /// A nonlinear program is malformed, or outside the class of the method.
    #[error(transparent)]
    Nonlinear(#[from] NonlinearError),

    /// A block problem or its start is unusable.
    #[error(transparent)]
    Block(#[from] BlockError),

    /// A structured problem's data is malformed.
    #[error(transparent)]
    Structure(#[from] DataError),

    /// A bilevel problem is malformed.
    #[error(transparent)]
    Bilevel(#[from] BilevelError),

    /// An integer or bilevel problem is outside the class of the method.
    #[error("{algorithm} {reason}")]
    #[non_exhaustive]
    Unsupported {
        /// The method.
        algorithm: Algorithm,
        /// The class, and what puts the problem in it.
        reason: Unsupported,
    },

    /// The settings name a method for another kind of problem.
    #[error(
        "{algorithm} is not a method for {problem}. Leave the algorithm out, or see `karush list`"
    )]
    #[non_exhaustive]
    Family {
        /// The method that was named.
        algorithm: Algorithm,
        /// The kind of problem, in words.
        problem: &'static str,
    },

    /// A setting makes no sense.
    #[error(transparent)]
    Setting(#[from] InvalidSetting),

    /// A formulation or backend is unknown, or the two do not suit each other.
    #[error(transparent)]
    Registry(#[from] RegistryError),

    /// A plugin that the settings name could not be loaded.
    #[error(transparent)]
    Plugin(#[from] LoadError),

    /// The formulation or backend cannot take this problem.
    #[error("cannot set up the Newton system: {0}")]
    Linear(#[from] LinearError),

    /// Some variables are not continuous.
    #[error(
        "the variable {variable} is {}{}. This method does not relax it; \
         a linear problem can be solved by branch-and-bound",
        if *kind == VariableKind::Integer { "integer" } else { "semi-continuous" },
        if *count > 1 { format!(", and {count} variables in all are not continuous") } else { String::new() }
    )]
    #[non_exhaustive]
    Discrete {
        /// The name of the first such variable.
        variable: String,
        /// Its kind.
        kind: VariableKind,
        /// How many there are.
        count: usize,
    },

    /// The objective curves the wrong way.
    #[error(
        "the objective is not {}: it curves {} along {}. A local optimum need not be the \
         best; to look for one anyway, choose the algorithm interior",
        if *sense == Sense::Minimize { "convex" } else { "concave, as maximizing requires" },
        if *sense == Sense::Minimize { "downwards" } else { "upwards" },
        match &variables[..] {
            [] => "a combination of several variables".into(),
            [variable] => format!("the variable {variable}"),
            several => format!("a combination of {}", several.join(" and ")),
        }
    )]
    #[non_exhaustive]
    Nonconvex {
        /// Whether the problem minimizes or maximizes.
        sense: Sense,
        /// The names of the one or two variables that show it, if so few do.
        variables: Vec<String>,
    },
}
