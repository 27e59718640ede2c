//! The parameters of `feasible-interior`.

use serde::{Deserialize, Serialize};

use super::parameters::{FRACTION, POSITIVE, parameters};

parameters! {
    /// The parameters of `feasible-interior`.
    FeasibleInteriorSettings in "feasible_interior" {
        /// The inequality rows that hold at every point where the objective is evaluated, from the
        /// first iterate that satisfies them all. The bounds on variables always do.
        honoured: Honoured = Honoured::All;
        /// τ, the margin by which an iterate must satisfy them to count as the first.
        threshold: f64 = 1e-4, POSITIVE;
        /// The first leg of the normal step, while rows are being honoured.
        cauchy: CauchyDirection = CauchyDirection::Modified;
        /// Whether the slack of any other row takes the row's value when that lowers the barrier.
        slack_adjustment: bool = true;
        /// Whether a rejected step gets a second-order correction.
        correction: bool = true;
        /// The first barrier parameter μ.
        first_mu: f64 = 0.1, POSITIVE;
        /// The factor on μ from one barrier problem to the next.
        mu_decay: f64 = 0.2, FRACTION;
        /// The first radius.
        first_radius: f64 = 1.0, POSITIVE;
        /// ν, the penalty with which each barrier problem begins.
        first_penalty: f64 = 1.0, POSITIVE;
        /// How far the start is moved inside its bounds, as a share of their size.
        bound_push: f64 = 0.01, FRACTION;
    }
}

/// A choice among the inequality rows.
///
/// In a settings file it is `"all"`, `"none"`, or a list of names and indices such as
/// `["budget", 3]`. Where lists cannot be written, as in AMPL's options, `"budget,3"` does as well.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "Written", into = "Written")]
#[non_exhaustive]
pub enum Honoured {
    /// Every inequality.
    All,
    /// These alone. With none, the method is the infeasible one that it is built on.
    Rows(Vec<Row>),
}

impl Honoured {
    /// The rows with these names or these indices.
    pub fn rows(rows: impl IntoIterator<Item = impl Into<Row>>) -> Self {
        Self::Rows(rows.into_iter().map(Into::into).collect())
    }
}

/// One of a problem's rows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Row {
    /// The row at this place, counting from zero.
    Index(usize),
    /// The row of this name.
    Name(String),
}

impl From<usize> for Row {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<&str> for Row {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "expected \"all\", \"none\", or a list of row names and indices")]
enum Written {
    Text(String),
    Index(usize),
    List(Vec<Row>),
}

impl From<Written> for Honoured {
    fn from(written: Written) -> Self {
        match written {
            Written::Text(text) if text == "all" => Self::All,
            Written::Text(text) if text == "none" => Self::Rows(Vec::new()),
            Written::Text(text) => {
                // AMPL's names have commas between their brackets: flow[1,2].
                let mut depth = 0;
                let words = text.split(|character| {
                    depth += i32::from(character == '[') - i32::from(character == ']');
                    character == ',' && depth == 0
                });
                Self::rows(words.map(str::trim).map(|w| w.parse().map_or(w.into(), Row::Index)))
            }
            Written::Index(index) => Self::rows([index]),
            Written::List(rows) => Self::Rows(rows),
        }
    }
}

impl From<Honoured> for Written {
    fn from(honoured: Honoured) -> Self {
        match honoured {
            Honoured::All => Self::Text("all".into()),
            Honoured::Rows(rows) => Self::List(rows),
        }
    }
}

/// The first leg of the dogleg towards the linearized rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CauchyDirection {
    /// The direction that moves each honoured slack with its row.
    Modified,
    /// Steepest descent, with which the method can stall. It is there for comparison.
    Standard,
}
