//! `regularized-sqp`.

use karush_core::nonlinear::NonlinearError;

use super::{Class, Ending, Method, Program, Run};

/// The method `regularized-sqp`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RegularizedSqp {}

impl Method for RegularizedSqp {
    fn name(&self) -> &str {
        "regularized-sqp"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn run(&mut self, _: &mut Program, _: &mut Run) -> Result<Ending, NonlinearError> {
        Ok(Ending::Stalled("this method is not written yet".into()))
    }
}
