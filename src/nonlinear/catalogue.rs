//! The built-in nonlinear methods.

use karush_algorithms::nonlinear::{Interior, Method};
use karush_core::settings::Algorithm;

/// The method of this name, if it is one for nonlinear programs.
pub fn method(algorithm: Algorithm) -> Option<Box<dyn Method>> {
    Some(match algorithm {
        Algorithm::Interior => Box::new(Interior),
        _ => return None,
    })
}
