//! The section BOUNDS, and the bounds of the columns that it leaves out.

use karush_core::problem::{INFINITE_BOUND, QuadraticProgramBuilder, VariableKind};

use super::names::{FirstSet, Names};
use super::record::{Record, keyword, number};
use super::{FURTHER_SET, INFINITE_INWARD, REPEATED};
use crate::Cause;
use crate::mps::Form;
use crate::warning::Warnings;

/// What a type of bound does to one limit.
#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Keep,
    /// Sets it to the value on the line.
    Given,
    Set(f64),
}

const BOUND_TYPES: &[(&str, (Effect, Effect, VariableKind))] = {
    use {Effect::*, VariableKind::*};
    &[
        ("UP", (Keep, Given, Continuous)),
        ("LO", (Given, Keep, Continuous)),
        ("FX", (Given, Given, Continuous)),
        ("FR", (Set(f64::NEG_INFINITY), Set(f64::INFINITY), Continuous)),
        ("MI", (Set(f64::NEG_INFINITY), Keep, Continuous)),
        ("PL", (Keep, Set(f64::INFINITY), Continuous)),
        ("BV", (Set(0.0), Set(1.0), Integer)),
        ("LI", (Given, Keep, Integer)),
        ("UI", (Keep, Given, Integer)),
        ("SC", (Keep, Given, SemiContinuous)),
    ]
};

/// What one line says.
pub struct Bound<'a> {
    pub column: &'a str,
    lower: Option<f64>,
    upper: Option<f64>,
    kind: VariableKind,
}

/// What the file has said of one column so far.
#[derive(Default)]
struct Domain {
    lower: Option<f64>,
    upper: Option<f64>,
    kind: VariableKind,
    /// The line to quote if a doubtful default applies.
    line: usize,
}

#[derive(Default)]
pub struct Bounds<'a> {
    domains: Vec<Domain>,
    set: FirstSet<'a>,
}

impl<'a> Bounds<'a> {
    pub fn add_column(&mut self) {
        self.domains.push(Domain::default());
    }

    pub fn mark_integer(&mut self, column: usize, line: usize) {
        let domain = &mut self.domains[column];
        if domain.kind == VariableKind::Continuous {
            (domain.kind, domain.line) = (VariableKind::Integer, line);
        }
    }

    /// The bound on a line, unless it belongs to a further set.
    pub fn parse(
        &mut self,
        record: &Record<'a>,
        columns: &Names,
        warnings: &mut Warnings,
    ) -> Result<Option<Bound<'a>>, Cause> {
        let (lower, upper, kind) = match record.fields()[0] {
            word if word.eq_ignore_ascii_case("SI") => {
                return Err(Cause::unsupported("a semi-integer variable", word));
            }
            word => keyword(word, BOUND_TYPES).ok_or_else(|| {
                Cause::syntax("a bound type (UP, LO, FX, FR, MI, PL, BV, LI, UI or SC)", word)
            })?,
        };
        let needs_value = lower == Effect::Given || upper == Effect::Given;
        let (set, column, field) = split(record, needs_value, columns)?;
        let given = field.map(number).transpose()?;
        if !self.set.admits(set) {
            warnings.note(record.line, set, FURTHER_SET);
            return Ok(None);
        }
        let [lower, upper] = [lower, upper].map(|effect| match effect {
            Effect::Keep => None,
            Effect::Given => given,
            Effect::Set(value) => Some(value),
        });
        if lower.is_some_and(|lower| lower >= INFINITE_BOUND)
            || upper.is_some_and(|upper| upper <= -INFINITE_BOUND)
        {
            return Err(Cause::value(field.unwrap_or_default(), INFINITE_INWARD));
        }
        Ok(Some(Bound { column, lower, upper, kind }))
    }

    pub fn apply(
        &mut self,
        column: usize,
        bound: &Bound,
        record: &Record,
        warnings: &mut Warnings,
    ) {
        use VariableKind::*;
        let domain = &mut self.domains[column];
        domain.kind = match (domain.kind, bound.kind) {
            (Integer, SemiContinuous) | (SemiContinuous, Integer) => {
                let message = "is both integer and semi-continuous, and is read as \
                               semi-continuous only; some programs keep it integer too";
                warnings.note(record.line, bound.column, message);
                SemiContinuous
            }
            (kind, Continuous) | (_, kind) => kind,
        };
        let limits = [(domain.lower, bound.lower), (domain.upper, bound.upper)];
        if limits.iter().any(|(old, new)| old.zip(*new).is_some_and(|(old, new)| old != new)) {
            return warnings.note(record.line, record.text, REPEATED);
        }
        domain.lower = domain.lower.or(bound.lower);
        domain.upper = domain.upper.or(bound.upper);
        domain.line = record.line;
    }

    pub fn finish(
        self,
        builder: QuadraticProgramBuilder,
        names: &[&str],
        warnings: &mut Warnings,
    ) -> QuadraticProgramBuilder {
        let limits = self.domains.iter().zip(names);
        let (lower, upper): (Vec<_>, Vec<_>) =
            limits.map(|(domain, name)| domain.limits(name, warnings)).unzip();
        let kinds: Vec<_> = self.domains.iter().map(|domain| domain.kind).collect();
        builder.bounds(lower, upper).kinds(kinds)
    }
}

impl Domain {
    fn limits(&self, name: &str, warnings: &mut Warnings) -> (f64, f64) {
        match (self.lower, self.upper) {
            (None, None) if self.kind == VariableKind::Integer => {
                let message = "is an integer with no bounds, and is read as binary; \
                               some programs leave it unbounded above";
                warnings.note(self.line, name, message);
                (0.0, 1.0)
            }
            (None, Some(upper)) if upper < 0.0 => {
                let message = "has a negative upper bound and keeps its lower bound of 0, which \
                               some programs remove; add an MI bound to remove it";
                warnings.note(self.line, name, message);
                (0.0, upper)
            }
            (lower, upper) => (lower.unwrap_or(0.0), upper.unwrap_or(f64::INFINITY)),
        }
    }
}

/// The set, the column and the value on a line. Free form may omit the set, and a type that needs
/// no value may have one all the same, so the known columns settle what two fields mean.
fn split<'a>(
    record: &Record<'a>,
    needs_value: bool,
    columns: &Names,
) -> Result<(&'a str, &'a str, Option<&'a str>), Cause> {
    let is_known = |name: &str| columns.find(name).is_some();
    let is_free = record.form == Form::Free;
    let omits_set = |first, second| match needs_value {
        true => is_known(first) || !is_known(second),
        false => is_known(first) && !is_known(second) && number(second).is_ok(),
    };
    match record.uncommented_among_names(2..3, is_known)[1..] {
        [set, column, value] => Ok((set, column, Some(value))),
        [column, value] if is_free && omits_set(column, value) => Ok(("", column, Some(value))),
        [set, column] if !needs_value => Ok((set, column, None)),
        [column] if is_free && !needs_value => Ok(("", column, None)),
        _ => Err(record.expected("a bound's type, its set, a column and a value")),
    }
}
