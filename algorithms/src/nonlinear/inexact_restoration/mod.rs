//! `inexact-restoration`.

use karush_core::nonlinear::NonlinearError;

use super::{Class, Ending, Method, Program, Run};

/// The method `inexact-restoration`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct InexactRestoration {}

impl Method for InexactRestoration {
    fn name(&self) -> &str {
        "inexact-restoration"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn run(&mut self, _: &mut Program, _: &mut Run) -> Result<Ending, NonlinearError> {
        Ok(Ending::Stalled("this method is not written yet".into()))
    }
}
