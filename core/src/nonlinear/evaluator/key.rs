//! Remembering where a function was last evaluated.

use super::Evaluation;

/// The arguments for which a stored result holds.
#[derive(Default)]
pub struct Key(Option<Vec<f64>>);

impl Key {
    fn is(&self, arguments: &[&[f64]]) -> bool {
        let Some(mut stored) = self.0.as_deref() else { return false };
        arguments.iter().all(|&part| stored.split_off(..part.len()) == Some(part))
    }

    /// Runs `evaluate` unless the result for these arguments is stored.
    pub fn refresh(
        &mut self,
        arguments: &[&[f64]],
        evaluate: impl FnOnce() -> Evaluation<()>,
    ) -> Evaluation<()> {
        if !self.is(arguments) {
            let mut stored = self.0.take().unwrap_or_default();
            evaluate()?;
            stored.clear();
            arguments.iter().for_each(|part| stored.extend_from_slice(part));
            self.0 = Some(stored);
        }
        Ok(())
    }
}
