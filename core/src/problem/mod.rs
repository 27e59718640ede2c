//! The linear or quadratic program that a user states, validated once so that no method has to.

mod builder;
mod error;
mod matrix;
mod update;

pub use builder::QuadraticProgramBuilder;
pub use error::{Field, ProblemError};
pub use matrix::{MatrixInput, Stored};

use sprs::CsMat;

/// A bound of this magnitude or more is infinite.
pub const INFINITE_BOUND: f64 = 1e20;

/// Whether the objective is minimized or maximized.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sense {
    /// Find the least objective.
    #[default]
    Minimize,
    /// Find the greatest objective.
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimize.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }
}

/// The values that a variable may take between its bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum VariableKind {
    /// Any value.
    #[default]
    Continuous,
    /// Whole numbers only.
    Integer,
    /// Any value between the bounds, or zero.
    SemiContinuous,
}

/// Lower and upper limits on the entries of a vector. A missing limit is an infinity.
#[derive(Clone, Copy, Debug)]
pub struct Intervals<'a> {
    /// The lower limits.
    pub lower: &'a [f64],
    /// The upper limits.
    pub upper: &'a [f64],
}

impl<'a> Intervals<'a> {
    /// The pairs `(lower, upper)` in order.
    pub fn iter(self) -> impl ExactSizeIterator<Item = (f64, f64)> + 'a {
        self.lower.iter().copied().zip(self.upper.iter().copied())
    }

    /// The limit that a multiplier leans on: the lower if it is positive, else the upper.
    pub fn side(self, index: usize, multiplier: f64) -> f64 {
        if multiplier > 0.0 { self.lower[index] } else { self.upper[index] }
    }
}

/// A linear or quadratic program:
///
/// ```text
/// minimize or maximize   ½ xᵀQx + cᵀx + constant
/// subject to             row_lower ≤ Ax ≤ row_upper
///                        lower ≤ x ≤ upper
/// ```
///
/// Equal limits make an equality or fix a variable. Every value has been checked: none is NaN, and
/// only a limit can be infinite. Limits may cross, which makes the problem infeasible.
#[derive(Clone, Debug, PartialEq)]
pub struct QuadraticProgram {
    name: String,
    sense: Sense,
    quadratic: CsMat<f64>,
    linear: Vec<f64>,
    constant: f64,
    constraints: CsMat<f64>,
    row_lower: Vec<f64>,
    row_upper: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    // These three are empty when the user gave none.
    kinds: Vec<VariableKind>,
    variable_names: Vec<String>,
    row_names: Vec<String>,
}

impl QuadraticProgram {
    /// Starts a problem in this many variables: free, with a zero objective and no rows.
    pub fn builder(variables: usize) -> QuadraticProgramBuilder {
        QuadraticProgramBuilder::new(variables)
    }

    /// The problem's name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.linear.len()
    }

    /// The number of rows of A.
    pub fn row_count(&self) -> usize {
        self.row_lower.len()
    }

    /// Whether the objective is minimized or maximized.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The upper triangle of Q, by columns. It has no entries in a linear program.
    pub fn quadratic(&self) -> &CsMat<f64> {
        &self.quadratic
    }

    /// The vector c.
    pub fn linear(&self) -> &[f64] {
        &self.linear
    }

    /// The constant term of the objective.
    pub fn constant(&self) -> f64 {
        self.constant
    }

    /// The matrix A, by columns.
    pub fn constraints(&self) -> &CsMat<f64> {
        &self.constraints
    }

    /// The limits on Ax.
    pub fn row_bounds(&self) -> Intervals<'_> {
        Intervals { lower: &self.row_lower, upper: &self.row_upper }
    }

    /// The limits on x.
    pub fn bounds(&self) -> Intervals<'_> {
        Intervals { lower: &self.lower, upper: &self.upper }
    }

    /// Whether a variable is continuous, integer or semi-continuous.
    pub fn kind(&self, variable: usize) -> VariableKind {
        self.kinds.get(variable).copied().unwrap_or_default()
    }

    /// The user's name for a variable, or else `x0`, `x1` and so on.
    pub fn variable_name(&self, variable: usize) -> String {
        self.variable_names.get(variable).cloned().unwrap_or_else(|| format!("x{variable}"))
    }

    /// The user's name for a row, or else `r0`, `r1` and so on.
    pub fn row_name(&self, row: usize) -> String {
        self.row_names.get(row).cloned().unwrap_or_else(|| format!("r{row}"))
    }
}
