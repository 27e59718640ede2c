//! Turns what the reductions have left into a problem or a proof.

use karush_core::operator::columns;
use karush_core::problem::{Intervals, MatrixInput, ProblemError, QuadraticProgram, Stored};

use super::postsolve::{Goal, Kept, Postsolve, Recovery};
use super::reducer::{Proof, Reducer};
use super::sum::Sum;
use super::{Presolved, Reductions};

impl Reducer<'_> {
    pub fn into_proof(self, proof: Proof) -> Presolved {
        match proof {
            Proof::Infeasible(multipliers) => {
                let mut point = Recovery::new(&self.stack, self.original, Goal::Certificate);
                for (row, multiplier) in multipliers {
                    point.y[row] = multiplier;
                    for (column, value) in self.matrix.row(row) {
                        point.z[column] = Sum::new(point.z[column]).plus(-value * multiplier).get();
                    }
                }
                Presolved::Infeasible { y: point.unwind().y }
            }
            Proof::Improving { column, direction } => {
                let mut point = Recovery::new(&self.stack, self.original, Goal::Ray);
                point.x[column] = direction;
                Presolved::Improving { ray: point.unwind().x }
            }
        }
    }

    pub fn into_reduced(self) -> Presolved {
        if !self.is_changed && self.stack.steps.is_empty() {
            return Presolved::Unchanged;
        }
        let rows = remaining(self.rows.len(), |row| self.rows[row].is_removed);
        let columns = remaining(self.columns.len(), |column| self.columns[column].is_removed);
        // Extreme data can reduce to numbers that no problem may hold, such as x ≥ 1e30.
        let Ok(problem) = self.build(&rows, &columns) else { return Presolved::Unchanged };
        let postsolve = Postsolve {
            stack: self.stack,
            rows: kept(&rows, problem.row_bounds()),
            columns: kept(&columns, problem.bounds()),
            sign: problem.sense().sign(),
        };
        Presolved::Reduced { problem, postsolve }
    }

    fn build(&self, rows: &[usize], columns: &[usize]) -> Result<QuadraticProgram, ProblemError> {
        let sign = self.original.sense().sign();
        let limits = |&row: &usize| {
            let (lower, upper) = (self.rows[row].lower.get(), self.rows[row].upper.get());
            (lower, upper.max(lower))
        };
        let (row_lower, row_upper): (Vec<_>, Vec<_>) = rows.iter().map(limits).unzip();
        let variables = || columns.iter().map(|&column| &self.columns[column]);
        let (lower, upper): (Vec<_>, Vec<_>) = variables().map(|v| (v.lower, v.upper)).unzip();
        QuadraticProgram::builder(columns.len())
            .name(self.original.name())
            .sense(self.original.sense())
            .quadratic(Stored::Upper, self.reduced_quadratic(columns))
            .linear(variables().map(|variable| sign * variable.cost.get()).collect::<Vec<_>>())
            .constant(self.original.constant() + sign * self.constant)
            .constraints(self.reduced_constraints(rows, columns), row_lower, row_upper)
            .bounds(lower, upper)
            .build()
    }

    /// Reads by rows, which sorts each column.
    fn reduced_constraints(&self, rows: &[usize], columns: &[usize]) -> MatrixInput {
        let mut next_place = vec![0; self.columns.len()];
        let mut starts = Vec::with_capacity(columns.len() + 1);
        let mut total = 0;
        for &column in columns {
            starts.push(total);
            next_place[column] = total;
            total += self.matrix.columns[column].count;
        }
        starts.push(total);
        let (mut indices, mut values) = (vec![0; total], vec![0.0; total]);
        for (new_row, &row) in rows.iter().enumerate() {
            for (column, value) in self.matrix.row(row) {
                (indices[next_place[column]], values[next_place[column]]) = (new_row, value);
                next_place[column] += 1;
            }
        }
        MatrixInput::from_columns((rows.len(), columns.len()), starts, indices, values)
    }

    fn reduced_quadratic(&self, kept: &[usize]) -> MatrixInput {
        let quadratic = self.original.quadratic();
        let keep_zeros = self.reductions == Reductions::Structural;
        let mut new_index = vec![None; self.columns.len()];
        let mut starts = Vec::with_capacity(kept.len() + 1);
        let mut indices = Vec::with_capacity(quadratic.nnz());
        let mut values = Vec::with_capacity(quadratic.nnz());
        for (column, (rows, entries)) in columns(quadratic).enumerate() {
            if self.columns[column].is_removed {
                continue;
            }
            new_index[column] = Some(starts.len() as u32);
            starts.push(indices.len());
            for (&row, &value) in rows.iter().zip(entries) {
                if let Some(new_row) = new_index[row].filter(|_| keep_zeros || value != 0.0) {
                    indices.push(new_row as usize);
                    values.push(value);
                }
            }
        }
        starts.push(indices.len());
        MatrixInput::from_columns((kept.len(), kept.len()), starts, indices, values)
    }
}

fn remaining(length: usize, is_removed: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut indices = Vec::with_capacity(length);
    indices.extend((0..length).filter(|&index| !is_removed(index)));
    indices
}

fn kept(indices: &[usize], limits: Intervals) -> Vec<Kept> {
    let describe = |(&index, (lower, upper))| Kept { index, lower, upper };
    indices.iter().zip(limits.iter()).map(describe).collect()
}
