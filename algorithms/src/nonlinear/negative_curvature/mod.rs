//! `negative-curvature`.

use karush_core::nonlinear::NonlinearError;

use super::{Class, Ending, Method, Program, Run};

/// The method `negative-curvature`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct NegativeCurvature {}

impl Method for NegativeCurvature {
    fn name(&self) -> &str {
        "negative-curvature"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn run(&mut self, _: &mut Program, _: &mut Run) -> Result<Ending, NonlinearError> {
        Ok(Ending::Stalled("this method is not written yet".into()))
    }
}
