//! Interior methods for convex problems of any structure, after Gertz and Wright,
//! "Object-oriented software for quadratic programming" (2003).

mod auxiliary;
mod convexity;
mod gondzio;
mod mehrotra;
mod pdco;
mod run;
mod start;
mod step_rule;
mod stop;

pub use crate::Budget;
pub use auxiliary::{feasibility_problem, recession_problem};
pub use convexity::{Convexity, convexity};
pub use gondzio::gondzio;
pub use mehrotra::mehrotra;
pub use pdco::{RegularizedStopTest, pdco};
pub use run::{Ending, Referee, Run};
pub use start::{LeastSquaresStart, OoqpStart};
pub use step_rule::StepRule;
pub use stop::DefaultStopTest;
