//! The sections ROWS, RHS and RANGES.

use karush_core::problem::{INFINITE_BOUND, QuadraticProgramBuilder};

use super::matrix::Matrix;
use super::names::{FirstSet, Names};
use super::record::{Record, finite_number, keyword, number};
use super::{FURTHER_SET, INFINITE_INWARD, REPEATED};
use crate::error::excerpt;
use crate::mps::Form;
use crate::warning::Warnings;
use crate::{Cause, ReadError};

#[derive(Clone, Copy)]
enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

const ROW_TYPES: &[(&str, Option<Relation>)] = &[
    ("E", Some(Relation::Equal)),
    ("L", Some(Relation::AtMost)),
    ("G", Some(Relation::AtLeast)),
    ("N", None),
];

/// What a row's name stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Objective,
    /// An N row other than the objective.
    Ignored,
    Constraint(usize),
}

struct Constraint {
    relation: Relation,
    right_hand_side: Option<f64>,
    range: Option<f64>,
}

impl Constraint {
    fn limits(&self) -> (f64, f64) {
        let side = self.right_hand_side.unwrap_or(0.0);
        match (self.relation, self.range) {
            (Relation::AtMost, None) => (f64::NEG_INFINITY, side),
            (Relation::AtLeast, None) => (side, f64::INFINITY),
            (Relation::Equal, None) => (side, side),
            (Relation::AtMost, Some(range)) => (side - range.abs(), side),
            (Relation::AtLeast, Some(range)) => (side, side + range.abs()),
            (Relation::Equal, Some(range)) => (side + range.min(0.0), side + range.max(0.0)),
        }
    }

    /// Blames `field`, the value that was set last, for limits that mean nothing.
    fn check(&self, field: &str) -> Result<(), Cause> {
        let is_infinite = self.right_hand_side.is_some_and(|side| side.abs() >= INFINITE_BOUND);
        if is_infinite && self.range.is_some() {
            return Err(Cause::value(field, "a range needs a finite right-hand side"));
        }
        match self.limits() {
            (lower, upper) if lower < INFINITE_BOUND && upper > -INFINITE_BOUND => Ok(()),
            _ => Err(Cause::value(field, INFINITE_INWARD)),
        }
    }
}

#[derive(Default)]
pub struct Rows<'a> {
    /// The names of all rows, N rows included, and their roles in the same order.
    names: Names<'a>,
    roles: Vec<Role>,
    constraints: Vec<Constraint>,
    objective: Option<&'a str>,
    /// The name under OBJNAME, and its line.
    chosen_objective: Option<(&'a str, usize)>,
    objective_side: Option<f64>,
    side_set: FirstSet<'a>,
    range_set: FirstSet<'a>,
}

impl<'a> Rows<'a> {
    pub fn count(&self) -> usize {
        self.constraints.len()
    }

    pub fn choose_objective(&mut self, name: &'a str, line: usize) -> Result<(), Cause> {
        let earlier = self.objective.or(self.chosen_objective.map(|(name, _)| name));
        if earlier.is_some_and(|earlier| earlier != name) {
            return Err(Cause::syntax("one OBJNAME, before ROWS", name));
        }
        self.chosen_objective = Some((name, line));
        Ok(())
    }

    pub fn declare(&mut self, record: &Record<'a>, warnings: &mut Warnings) -> Result<(), Cause> {
        let (kind, name) = match *record.uncommented(2) {
            [kind, name] if !name.is_empty() => (kind, name),
            _ => return Err(record.expected("a row's type and its name")),
        };
        let relation = keyword(kind, ROW_TYPES)
            .ok_or_else(|| Cause::syntax("a row type (N, E, L or G)", kind))?;
        if let (_, false) = self.names.find_or_add(name) {
            return Err(Cause::DuplicateName { kind: "row", name: excerpt(name) });
        }
        let is_eligible = self.chosen_objective.is_none_or(|(chosen, _)| chosen == name);
        let role = if let Some(relation) = relation {
            self.constraints.push(Constraint { relation, right_hand_side: None, range: None });
            Role::Constraint(self.constraints.len() - 1)
        } else if self.objective.is_none() && is_eligible {
            self.objective = Some(name);
            Role::Objective
        } else {
            warnings.note(record.line, name, "is an N row but not the objective, and is left out");
            Role::Ignored
        };
        self.roles.push(role);
        Ok(())
    }

    pub fn role(&self, name: &str) -> Result<Role, Cause> {
        let index = self.names.find(name).ok_or_else(|| Cause::unknown("row", name))?;
        Ok(self.roles[index])
    }

    /// The fields of a line that gives values for rows.
    pub fn fields<'r>(&self, record: &'r Record<'a>) -> &'r [&'a str] {
        record.uncommented_among_names(2..4, |name| self.names.find(name).is_some())
    }

    /// The set's name, which may be empty, and the pairs of a row and a value.
    fn set_and_pairs<'r>(
        &self,
        record: &'r Record<'a>,
    ) -> Result<(&'a str, &'r [[&'a str; 2]]), Cause> {
        let fields = self.fields(record);
        match (fields.len(), record.form) {
            (3 | 5, _) => Ok((fields[0], fields[1..].as_chunks().0)),
            (2 | 4, Form::Free) => Ok(("", fields.as_chunks().0)),
            _ => Err(record.expected("a set's name, then one or two pairs of a row and a value")),
        }
    }

    pub fn read_sides(
        &mut self,
        record: &Record<'a>,
        warnings: &mut Warnings,
    ) -> Result<(), Cause> {
        let (set, pairs) = self.set_and_pairs(record)?;
        let counts = self.side_set.admits(set);
        for &[name, field] in pairs {
            match (number(field)?, self.role(name)?) {
                _ if !counts => warnings.note(record.line, set, FURTHER_SET),
                (_, Role::Ignored) => {}
                (_, Role::Objective) if self.objective_side.is_none() => {
                    self.objective_side = Some(finite_number(field)?);
                }
                (side, Role::Constraint(row))
                    if self.constraints[row].right_hand_side.is_none() =>
                {
                    self.constraints[row].right_hand_side = Some(side);
                    self.constraints[row].check(field)?;
                }
                _ => warnings.note(record.line, record.text, REPEATED),
            }
        }
        Ok(())
    }

    pub fn read_ranges(
        &mut self,
        record: &Record<'a>,
        warnings: &mut Warnings,
    ) -> Result<(), Cause> {
        let (set, pairs) = self.set_and_pairs(record)?;
        let counts = self.range_set.admits(set);
        for &[name, field] in pairs {
            match (number(field)?, self.role(name)?) {
                _ if !counts => warnings.note(record.line, set, FURTHER_SET),
                (_, Role::Objective | Role::Ignored) => {
                    warnings.note(record.line, name, "is an N row, so its range is ignored");
                }
                (range, Role::Constraint(row)) if self.constraints[row].range.is_none() => {
                    self.constraints[row].range = Some(range);
                    self.constraints[row].check(field)?;
                }
                _ => warnings.note(record.line, record.text, REPEATED),
            }
        }
        Ok(())
    }

    /// Adds the rows, and the objective's constant, to a problem in this many variables.
    pub fn finish(
        self,
        builder: QuadraticProgramBuilder,
        matrix: Matrix,
        variables: usize,
    ) -> Result<QuadraticProgramBuilder, ReadError> {
        if let (Some((name, line)), None) = (self.chosen_objective, self.objective) {
            return Err(Cause::unknown("N row", name).at(line));
        }
        let (lower, upper): (Vec<_>, Vec<_>) =
            self.constraints.into_iter().map(|constraint| constraint.limits()).unzip();
        let names = self.names.into_order().into_iter().zip(self.roles);
        let names = names.filter(|(_, role)| matches!(role, Role::Constraint(_)));
        Ok(builder
            // Subtracting, unlike negating, never gives a negative zero.
            .constant(0.0 - self.objective_side.unwrap_or(0.0))
            .constraints(matrix.into_input((lower.len(), variables)), lower, upper)
            .row_names(names.map(|(name, _)| name)))
    }
}
