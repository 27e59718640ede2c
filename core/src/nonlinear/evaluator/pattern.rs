//! From the places that a problem lists to a matrix by columns.

use sprs::CsMat;

use super::Evaluation;
use crate::backend::LinearError;
use crate::newton::compress;
use crate::nonlinear::{EvaluationError, NonlinearError};

/// A matrix of derivatives, and where each of the problem's entries goes in it.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub matrix: CsMat<f64>,
    slots: Vec<u32>,
    /// The problem's entries, in its own order.
    entries: Vec<f64>,
}

impl Pattern {
    pub fn new(
        matrix: &'static str,
        shape: (usize, usize),
        places: &[(usize, usize)],
    ) -> Result<Self, NonlinearError> {
        if let Some(index) = places.iter().position(|&(i, j)| i >= shape.0 || j >= shape.1) {
            let (row, column) = places[index];
            return Err(NonlinearError::PlaceOutside { matrix, index, row, column, shape });
        }
        if u32::try_from(places.len()).is_err() {
            return Err(LinearError::too_large(places.len()).into());
        }
        let (matrix, slots) = compress(shape, places);
        Ok(Self { matrix, slots, entries: vec![0.0; places.len()] })
    }

    /// Has `write` give the entries, if there are any. An error names the place of one that is not
    /// finite.
    pub fn fill(
        &mut self,
        write: impl FnOnce(&mut [f64]) -> Evaluation<()>,
        name: impl Fn((usize, usize)) -> (String, String),
    ) -> Evaluation<()> {
        if !self.entries.is_empty() {
            write(&mut self.entries)?;
        }
        let Some((row, column)) = self.gather().map(name) else { return Ok(()) };
        Err(EvaluationError::new(format!("its entry for {row} and {column} is not finite")))
    }

    /// Sums the entries into the matrix. Returns the place of one that is not finite, if any.
    fn gather(&mut self) -> Option<(usize, usize)> {
        let values = self.matrix.data_mut();
        values.fill(0.0);
        self.slots.iter().zip(&self.entries).for_each(|(&slot, x)| values[slot as usize] += x);
        if values.iter().fold(true, |all, value| all & value.is_finite()) {
            return None;
        }
        self.matrix.iter().find(|(value, _)| !value.is_finite()).map(|(_, place)| place)
    }
}
