//! The limits on the rows and on the variables: the segments `r` and `b`.

use karush_core::expression::Model;
use karush_core::problem::INFINITE_BOUND;

use super::header::Header;
use super::source::Source;
use crate::Cause;

#[derive(Clone, Copy)]
pub(super) enum RowLimits {
    Between(f64, f64),
    /// The row complements this variable.
    Complements(usize),
}

pub(super) fn of_rows(source: &mut Source<'_>, header: &Header) -> Result<Vec<RowLimits>, Cause> {
    let read_row = |_| {
        source.record()?;
        match source.key()? {
            b'5' => complemented_variable(source, header.variables).map(RowLimits::Complements),
            key => interval(source, key).map(|(lower, upper)| RowLimits::Between(lower, upper)),
        }
    };
    (0..header.rows).map(read_row).collect()
}

pub(super) fn of_variables(
    source: &mut Source<'_>,
    header: &Header,
    model: &mut Model,
) -> Result<(), Cause> {
    let outline = model.outline_mut();
    for variable in 0..header.variables {
        source.record()?;
        let key = source.key()?;
        let (mut lower, mut upper) = interval(source, key)?;
        if header.binary_variables.contains(&variable) {
            (lower, upper) = (lower.max(0.0), upper.min(1.0));
        }
        (outline.lower[variable], outline.upper[variable]) = (lower, upper);
    }
    Ok(())
}

fn complemented_variable(source: &mut Source<'_>, variables: usize) -> Result<usize, Cause> {
    // Which of the variable's limits are finite, as the b segment also says.
    source.natural()?;
    let number = source.natural()?;
    if !(1..=variables).contains(&number) {
        let reason = "a complementarity names one of the variables, counting from 1";
        return Err(Cause::value(&number.to_string(), reason));
    }
    Ok(number - 1)
}

fn interval(source: &mut Source<'_>, key: u8) -> Result<(f64, f64), Cause> {
    let (lower, upper) = match key {
        b'0' => (source.real()?, source.real()?),
        b'1' => (f64::NEG_INFINITY, source.real()?),
        b'2' => (source.real()?, f64::INFINITY),
        b'3' => (f64::NEG_INFINITY, f64::INFINITY),
        b'4' => source.real().map(|level| (level, level))?,
        _ => return Err(source.unexpected("a kind of limit", key)),
    };
    let widened = |limit: f64, outward: f64| match outward * limit {
        INFINITE_BOUND.. => Ok(outward * f64::INFINITY),
        reach if reach > -INFINITE_BOUND => Ok(limit),
        _ => Err(Cause::value(&format!("{limit:e}"), "no finite value meets this limit")),
    };
    Ok((widened(lower, -1.0)?, widened(upper, 1.0)?))
}
