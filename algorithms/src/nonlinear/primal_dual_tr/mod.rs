//! `primal-dual-tr`.

use karush_core::nonlinear::NonlinearError;

use super::{Class, Ending, Method, Program, Run};

/// The method `primal-dual-tr`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct PrimalDualTr {}

impl Method for PrimalDualTr {
    fn name(&self) -> &str {
        "primal-dual-tr"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn run(&mut self, _: &mut Program, _: &mut Run) -> Result<Ending, NonlinearError> {
        Ok(Ending::Stalled("this method is not written yet".into()))
    }
}
