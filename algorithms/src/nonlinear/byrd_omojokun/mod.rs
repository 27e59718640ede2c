//! `byrd-omojokun`.

use karush_core::nonlinear::NonlinearError;

use super::{Class, Ending, Method, Program, Run};

/// The method `byrd-omojokun`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ByrdOmojokun {}

impl Method for ByrdOmojokun {
    fn name(&self) -> &str {
        "byrd-omojokun"
    }

    fn class(&self) -> Class {
        Class::GENERAL
    }

    fn run(&mut self, _: &mut Program, _: &mut Run) -> Result<Ending, NonlinearError> {
        Ok(Ending::Stalled("this method is not written yet".into()))
    }
}
