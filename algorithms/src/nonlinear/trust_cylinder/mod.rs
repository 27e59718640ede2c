//! `trust-cylinder`.

use karush_core::nonlinear::NonlinearError;

use super::{Class, Ending, Method, Program, Run};

/// The method `trust-cylinder`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TrustCylinder {}

impl Method for TrustCylinder {
    fn name(&self) -> &str {
        "trust-cylinder"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn run(&mut self, _: &mut Program, _: &mut Run) -> Result<Ending, NonlinearError> {
        Ok(Ending::Stalled("this method is not written yet".into()))
    }
}
