//! The methods, by name.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::registry::UnknownName;

/// The kind of problem that a method is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Family {
    /// Linear and convex quadratic programs.
    Convex,
    /// Smooth nonlinear programs, solved locally.
    Nonlinear,
    /// Linear programs with integer variables.
    Integer,
    /// A leader and its followers.
    Bilevel,
}

/// Declares each method once, with its family, its name and its summary.
macro_rules! algorithms {
    ($($variant:ident, $family:ident, $name:literal, $summary:literal;)*) => {
        /// An optimization method.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(try_from = "String", into = "&str")]
        #[non_exhaustive]
        pub enum Algorithm {
            $(#[doc = concat!("`", $name, "`: ", $summary, ".")] $variant,)*
            /// A nonlinear method of the user's own, which no setting can name.
            Custom,
        }

        impl Algorithm {
            /// Every built-in method.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name that users choose it by.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Custom => "custom",
                }
            }

            /// One line on what it is.
            pub fn summary(self) -> &'static str {
                match self {
                    $(Self::$variant => $summary,)*
                    Self::Custom => "a method of your own",
                }
            }

            /// The kind of problem that it is for.
            pub fn family(self) -> Family {
                match self {
                    $(Self::$variant => Family::$family,)*
                    Self::Custom => Family::Nonlinear,
                }
            }
        }
    };
}

algorithms! {
    Mehrotra, Convex, "mehrotra", "predictor-corrector interior method for convex problems";
    Gondzio, Convex, "gondzio", "the same with centrality correctors, which save iterations";
    Pdco, Convex, "pdco",
        "interior method with one solve a step, which can solve a regularized problem";
    Interior, Nonlinear, "interior",
        "interior method with a filter line search, for nonlinear problems";
    PrimalDualTr, Nonlinear, "primal-dual-tr",
        "trust region on a primal-dual merit function, for second-order points";
    FeasibleInterior, Nonlinear, "feasible-interior",
        "trust-region interior method that keeps chosen inequalities satisfied";
    NegativeCurvature, Nonlinear, "negative-curvature",
        "interior method that leaves saddle points along negative curvature";
    ByrdOmojokun, Nonlinear, "byrd-omojokun",
        "trust-region SQP with composite steps, for equations";
    TrustCylinder, Nonlinear, "trust-cylinder",
        "dynamic control of infeasibility, for equations";
    MeritFilterSqp, Nonlinear, "merit-filter-sqp",
        "trust-region SQP with a piecewise-linear envelope of merit functions";
    RegularizedSqp, Nonlinear, "regularized-sqp",
        "proximal SQP for degenerate equations, also from products alone";
    ExactPenalty, Nonlinear, "exact-penalty",
        "proximal method on the exact ℓ2 penalty, for equations";
    InexactRestoration, Nonlinear, "inexact-restoration",
        "restoration and tangent steps in turn, with inequalities";
    MeritRestoration, Nonlinear, "merit-restoration",
        "inexact restoration with regularized steps and an acceleration";
    Ripm, Nonlinear, "ripm",
        "proximal interior method, for bounds and a nonsmooth regularizer";
    Ripmdh, Nonlinear, "ripmdh", "the same with a diagonal Hessian, whose steps are cheap";
    BranchAndBound, Integer, "branch-and-bound", "linear problems with integer variables";
    BilevelGlobal, Bilevel, "bilevel-global",
        "branching to the global optimum of a linear bilevel problem";
    Bipa, Bilevel, "bipa", "trust region for nonlinear bilevel problems with a convex follower";
    Bounding, Bilevel, "bounding", "upper and lower bounds on a bilevel problem, closed by cuts";
    Genetic, Bilevel, "genetic", "genetic search over the leader's choices, with exact followers";
    Swarm, Bilevel, "swarm", "particle swarm over the leader's choices, with exact followers";
}

impl Family {
    /// The methods of this family.
    pub fn algorithms(self) -> impl Iterator<Item = Algorithm> + Clone {
        Algorithm::ALL.iter().copied().filter(move |algorithm| algorithm.family() == self)
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Algorithm {
    type Err = UnknownName;

    fn from_str(name: &str) -> Result<Self, UnknownName> {
        let found = Self::ALL.iter().find(|known| known.name().eq_ignore_ascii_case(name));
        let known = Self::ALL.iter().map(|known| known.name());
        found.copied().ok_or_else(|| UnknownName::new("algorithm", name, known))
    }
}

impl TryFrom<String> for Algorithm {
    type Error = UnknownName;

    fn try_from(name: String) -> Result<Self, UnknownName> {
        name.parse()
    }
}

impl From<Algorithm> for &str {
    fn from(algorithm: Algorithm) -> Self {
        algorithm.name()
    }
}
