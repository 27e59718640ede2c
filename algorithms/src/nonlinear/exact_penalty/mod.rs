//! `exact-penalty`.

use karush_core::nonlinear::NonlinearError;

use super::{Class, Ending, Method, Program, Run};

/// The method `exact-penalty`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExactPenalty {}

impl Method for ExactPenalty {
    fn name(&self) -> &str {
        "exact-penalty"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn run(&mut self, _: &mut Program, _: &mut Run) -> Result<Ending, NonlinearError> {
        Ok(Ending::Stalled("this method is not written yet".into()))
    }
}
