//! A backend as a plugin: LDLᵀ in skyline storage, after reverse Cuthill-McKee ordering.

#![forbid(unsafe_code)]

use karush_plugins::sprs::linalg::reverse_cuthill_mckee;
use karush_plugins::{
    Analysis, Backend, Capabilities, Factorization, LinearError, MatrixClass, SystemMatrix,
};

karush_plugins::export!(backend = Skyline::default());

/// A pivot no larger than this share of its terms is all rounding error.
const LOST: f64 = 1e-15;
/// It is replaced by this share, for which refinement can make up.
const REPLACEMENT: f64 = 1e-8;

/// The backend `skyline`, which stores each row of L from its first entry to the diagonal. Pick it
/// for a long chain of stages, as in control. One dense row makes it slow.
#[derive(Clone, Debug, Default)]
pub struct Skyline {
    keeps_order: bool,
    /// The row of the matrix that each row of L stands for.
    original: Vec<usize>,
    /// Where each row starts in `factors`, and where the last one ends.
    starts: Vec<usize>,
    /// The rows of L, with D on the diagonal.
    factors: Vec<f64>,
    /// Where each entry of the matrix goes in `factors`.
    slots: Vec<usize>,
    permuted: Vec<f64>,
}

impl Backend for Skyline {
    fn name(&self) -> &str {
        "skyline"
    }

    fn summary(&self) -> &str {
        "LDLᵀ in skyline storage, for banded systems"
    }

    fn capabilities(&self) -> Capabilities {
        Capabilities::direct(MatrixClass::QuasiDefinite)
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        match (option, value) {
            ("ordering", "rcm" | "natural") => self.keeps_order = value == "natural",
            _ => return Err("its one option is ordering, which is rcm or natural".into()),
        }
        Ok(())
    }

    fn analyse(&mut self, matrix: &SystemMatrix, _: usize) -> Result<Analysis, LinearError> {
        let (upper, order) = (matrix.entries()?, matrix.order());
        self.original = (0..order).collect();
        if !self.keeps_order && order > 0 {
            let pattern = upper.map(|_| 1.0);
            let whole = &pattern + &pattern.transpose_view().to_csc();
            self.original = reverse_cuthill_mckee(whole.view()).perm.vec();
        }
        let mut place = vec![0; order];
        self.original.iter().enumerate().for_each(|(new, &old)| place[old] = new);

        // Each entry's row in L, and its distance from the diagonal.
        let entries = || {
            upper.iter().map(|(_, (i, j))| (place[i].max(place[j]), place[i].abs_diff(place[j])))
        };
        let mut widths = vec![0; order];
        entries().for_each(|(row, distance)| widths[row] = widths[row].max(distance));
        self.starts = vec![0; order + 1];
        (0..order).for_each(|row| self.starts[row + 1] = self.starts[row] + widths[row] + 1);
        self.slots = entries().map(|(row, distance)| self.starts[row + 1] - 1 - distance).collect();

        let size = self.starts[order];
        self.factors = Vec::new();
        self.factors.try_reserve_exact(size).map_err(|_| LinearError::too_large(size))?;
        self.factors.resize(size, 0.0);
        let work = widths.iter().map(|&width| (width as f64).powi(2) / 2.0).sum();
        Ok(Analysis::new(size, work, 2.0 * size as f64))
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        self.factors.fill(0.0);
        for (&slot, &value) in self.slots.iter().zip(matrix.entries()?.data()) {
            self.factors[slot] = value;
        }
        let mut replaced = 0;
        for (i, span) in self.starts.windows(2).enumerate() {
            let (earlier, row) = self.factors[..span[1]].split_at_mut(span[0]);
            let (row, diagonal) = row.split_at_mut(row.len() - 1);
            let first = i - row.len();
            // The row becomes one of LD, and then one of L.
            for (k, span) in self.starts[first..=i].windows(2).enumerate() {
                row[k] -= dot_of_ends(&row[..k], &earlier[span[0]..span[1] - 1]);
            }
            let (mut pivot, mut terms) = (diagonal[0], diagonal[0].abs());
            for (entry, end) in row.iter_mut().zip(&self.starts[first + 1..]) {
                let multiplier = *entry / earlier[end - 1];
                pivot -= multiplier * *entry;
                terms += (multiplier * *entry).abs();
                *entry = multiplier;
            }
            let sign = f64::from(matrix.signs[self.original[i]]);
            if sign * pivot <= LOST * terms {
                pivot = sign * pivot.abs().max(REPLACEMENT * terms);
                replaced += 1;
            }
            if !pivot.is_normal() {
                return Err(LinearError::Breakdown);
            }
            diagonal[0] = pivot;
        }
        Ok(Factorization::new(None, replaced))
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        let rows = self.starts.windows(2).map(|span| &self.factors[span[0]..span[1] - 1]);
        let x = &mut self.permuted;
        x.clear();
        for (row, &old) in rows.clone().zip(&self.original) {
            x.push(vector[old] - dot_of_ends(x, row));
        }
        x.iter_mut().zip(&self.starts[1..]).for_each(|(x, end)| *x /= self.factors[end - 1]);
        for (i, row) in rows.enumerate().rev() {
            let known = x[i];
            x[i - row.len()..i].iter_mut().zip(row).for_each(|(x, entry)| *x -= entry * known);
            vector[self.original[i]] = known;
        }
        Ok(0)
    }
}

/// The product of two rows that end in the same column.
fn dot_of_ends(a: &[f64], b: &[f64]) -> f64 {
    a.iter().rev().zip(b.iter().rev()).map(|(a, b)| a * b).sum()
}
