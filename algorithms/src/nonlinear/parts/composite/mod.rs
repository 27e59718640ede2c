//! Trust-region steps, and their split into a normal and a tangential part.
//!
//! At an [`Iterate`] of min f(x) subject to c(x) = 0, with Jacobian J, a composite step is v + t:
//!
//! - the normal part v lowers ‖c + Jv‖, by a [`Dogleg`] or by [`Steihaug`]'s iteration;
//! - the tangential part t lowers a quadratic model while Jt = 0, by that iteration in a
//!   [`NullSpace`], which is a [`Projection`] or a [`Basis`].
//!
//! Both stay in a [`Region`]. A [`Forecast`] judges the step on the merit function f + ν‖c‖, a
//! [`RadiusRule`] sets the next radius, and a [`Watch`] tells when more steps are of no use.

mod band;
mod basis;
mod columns;
mod craig;
mod dogleg;
mod factored;
mod hessian;
mod iterate;
mod line_search;
mod merit;
mod projection;
mod region;
mod steihaug;
mod watch;

use karush_core::backend::LinearError;

pub use basis::{Basis, Unscaled};
pub use columns::independent_columns;
pub use dogleg::{Dogleg, linearized_violation, steepest_descent};
pub use hessian::Hessian;
pub use iterate::Iterate;
pub use line_search::more_thuente;
pub use merit::{Forecast, RadiusRule, Rounding};
pub use projection::{Projection, Split};
pub use region::Region;
pub use steihaug::{Exit, NullSpace, Product, Steihaug, Truncated, WholeSpace};
pub use watch::Watch;
pub(crate) use watch::{dead_end, is_violation_stationary};

/// Says whether a long loop should give up, as [`Run::is_interrupted`] does. The loop then fails.
///
/// [`Run::is_interrupted`]: crate::nonlinear::Run::is_interrupted
pub type Interrupt<'a> = &'a dyn Fn() -> bool;

fn heed(interrupt: Interrupt) -> Result<(), LinearError> {
    if interrupt() { Err(LinearError::Interrupted) } else { Ok(()) }
}
