//! `feasible-interior`.

use karush_core::nonlinear::NonlinearError;

use super::{Class, Ending, Method, Program, Run};

/// The method `feasible-interior`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FeasibleInterior {}

impl Method for FeasibleInterior {
    fn name(&self) -> &str {
        "feasible-interior"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn run(&mut self, _: &mut Program, _: &mut Run) -> Result<Ending, NonlinearError> {
        Ok(Ending::Stalled("this method is not written yet".into()))
    }
}
