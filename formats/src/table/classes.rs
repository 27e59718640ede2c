//! Gathers the targets of a table.

use super::number::{Notation, require_present};
use super::{Decimal, Fault, Target};
use crate::error::excerpt;

/// Whether two labels name one class: they are the same text, or the same number, as +1 and 1.0 are.
pub fn is_same_class(first: &str, second: &str) -> bool {
    first == second || value(first).is_some_and(|number| value(second) == Some(number))
}

fn value(label: &str) -> Option<f64> {
    label.parse().ok().or_else(|| Decimal::Comma.parse(label))
}

#[derive(Default)]
pub struct Targets {
    values: Vec<f64>,
    classes: Vec<String>,
}

impl Targets {
    pub fn push(&mut self, cell: &str, target: Target, notation: Notation) -> Result<(), Fault> {
        let value =
            if target == Target::Number { notation.read(cell)? } else { self.class(cell)? as f64 };
        self.values.push(value);
        Ok(())
    }

    fn class(&mut self, label: &str) -> Result<usize, Fault> {
        let exact = self.classes.iter().position(|known| known == label);
        if let Some(index) =
            exact.or_else(|| self.classes.iter().position(|known| is_same_class(known, label)))
        {
            return Ok(index);
        }
        require_present(label)?;
        if let [first, second] = &self.classes[..] {
            return Err(Fault::ThirdClass {
                found: excerpt(label),
                known: [excerpt(first), excerpt(second)],
            });
        }
        self.classes.push(label.into());
        Ok(self.classes.len() - 1)
    }

    /// The targets and the classes, in an order that does not depend on that of the rows.
    pub fn finish(mut self) -> (Vec<f64>, Vec<String>) {
        if let [first, second] = &self.classes[..]
            && value(first)
                .zip(value(second))
                .map_or(first > second, |(first, second)| first > second)
        {
            self.classes.reverse();
            self.values.iter_mut().for_each(|index| *index = 1.0 - *index);
        }
        (self.values, self.classes)
    }
}
