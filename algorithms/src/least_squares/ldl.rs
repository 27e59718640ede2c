//! A sparse LDLᵀ in any precision: row by row, in a minimum-degree order, without pivoting.

use std::ops::Range;

use feral_amd::{CscPattern, amd_order};
use karush_core::backend::{Allowance, LinearError};

use super::Real;
use super::compressed::Compressed;
use crate::nonlinear::parts::regularization::{length, moved};

/// A pivot within this many roundings of its terms counts as zero.
const ROUNDINGS: f64 = 4.0;
/// Small pivots cost digits, which this many refinements win back.
const REFINEMENTS: usize = 3;
const NONE: usize = usize::MAX;

pub struct Ldl<T> {
    /// The matrix's index of each pivot.
    order: Vec<usize>,
    /// The upper triangle, in the order of the pivots.
    pattern: Compressed,
    values: Vec<T>,
    /// The elimination tree.
    parents: Vec<usize>,
    /// The rows and values of each column of L, below its diagonal.
    columns: Vec<Vec<(usize, T)>>,
    pivots: Vec<T>,
}

impl<T: Real> Ldl<T> {
    /// Analyses a symmetric matrix of this size, with each pair of entries placed in one triangle.
    pub fn new(
        size: usize,
        places: &[(usize, usize)],
        allowance: &Allowance,
    ) -> Result<Self, LinearError> {
        let order = minimum_degree(size, places)?;
        let mut position = vec![0; size];
        order.iter().enumerate().for_each(|(new, &old)| position[old] = new);
        let permuted = places.iter().map(|&(i, j)| (position[i], position[j]));
        let pattern = Compressed::new(size, permuted.map(|(i, j)| (i.min(j), i.max(j))));
        let values = vec![T::of(0.0); pattern.rows.len()];
        let (parents, columns) = (vec![NONE; size], vec![Vec::new(); size]);
        let mut ldl = Self { order, pattern, values, parents, columns, pivots: Vec::new() };
        ldl.require_memory(allowance).map(|()| ldl)
    }

    /// Counts the entries of L. That takes a step for each, so it ends once they are too many.
    fn require_memory(&mut self, allowance: &Allowance) -> Result<(), LinearError> {
        let (size, entry) = (self.order.len(), size_of::<(usize, T)>());
        let (mut marks, mut reach, mut entries) = (vec![NONE; size], Vec::new(), 0);
        for k in 0..size {
            self.find_reach(k, &mut marks, &mut reach);
            entries += reach.len();
            if entries * entry > allowance.bytes() {
                break;
            }
        }
        allowance.require_memory(entries, entry)
    }

    /// The entries of the factors.
    pub fn entries(&self) -> usize {
        self.pivots.len() + self.columns.iter().map(Vec::len).sum::<usize>()
    }

    /// Factors the matrix with these entries, and counts its negative eigenvalues. A zero pivot
    /// fails, though the matrix may be regular.
    pub fn factor(&mut self, entries: impl Iterator<Item = T>) -> Option<usize> {
        self.pattern.gather(entries, &mut self.values);
        self.columns.iter_mut().for_each(Vec::clear);
        self.pivots.clear();
        let (size, zero) = (self.order.len(), T::of(0.0));
        let (mut row, mut marks, mut reach) = (vec![zero; size], vec![NONE; size], Vec::new());
        for k in 0..size {
            self.span(k).for_each(|slot| row[self.pattern.rows[slot]] = self.values[slot]);
            self.find_reach(k, &mut marks, &mut reach);
            let mut pivot = std::mem::take(&mut row[k]);
            let mut terms = pivot.to_f64().abs();
            for &j in reach.iter().rev() {
                let entry = std::mem::take(&mut row[j]);
                self.columns[j].iter().for_each(|&(i, below)| row[i] -= below * entry);
                let factor = entry / self.pivots[j];
                self.columns[j].push((k, factor));
                pivot -= factor * entry;
                terms += (factor * entry).to_f64().abs();
            }
            let is_sound = pivot.to_f64().abs() > ROUNDINGS * T::EPSILON * terms;
            self.pivots.push(is_sound.then_some(pivot)?);
        }
        Some(self.pivots.iter().filter(|&&pivot| pivot < zero).count())
    }

    /// The solution, after a factorization that succeeded, unless it is not finite.
    pub fn solve(&self, right_side: &[T]) -> Option<Vec<T>> {
        let permuted: Vec<_> = self.order.iter().map(|&i| right_side[i]).collect();
        let mut x = self.substitute(permuted.clone());
        let mut residual = self.residual(&permuted, &x);
        for _ in 0..REFINEMENTS {
            let refined = moved(&x, T::of(1.0), &self.substitute(residual.clone()));
            let left = self.residual(&permuted, &refined);
            if length(&left) >= length(&residual) {
                break;
            }
            (x, residual) = (refined, left);
        }
        let mut solution = permuted;
        self.order.iter().zip(x).for_each(|(&i, x)| solution[i] = x);
        length(&solution).is_finite().then_some(solution)
    }

    fn span(&self, column: usize) -> Range<usize> {
        self.pattern.starts[column]..self.pattern.starts[column + 1]
    }

    /// Lists the columns in row `k` of L, each after its ancestors, and grows the tree to `k`.
    fn find_reach(&mut self, k: usize, marks: &mut [usize], reach: &mut Vec<usize>) {
        reach.clear();
        marks[k] = k;
        for slot in self.span(k) {
            let (mut j, first) = (self.pattern.rows[slot], reach.len());
            while std::mem::replace(&mut marks[j], k) != k {
                reach.push(j);
                self.parents[j] = self.parents[j].min(k);
                j = self.parents[j];
            }
            reach[first..].reverse();
        }
    }

    fn substitute(&self, mut x: Vec<T>) -> Vec<T> {
        for (j, column) in self.columns.iter().enumerate() {
            let known = x[j];
            column.iter().for_each(|&(i, entry)| x[i] -= entry * known);
        }
        for (j, column) in self.columns.iter().enumerate().rev() {
            x[j] = column.iter().fold(x[j] / self.pivots[j], |sum, &(i, entry)| sum - entry * x[i]);
        }
        x
    }

    fn residual(&self, right_side: &[T], x: &[T]) -> Vec<T> {
        let mut residual = right_side.to_vec();
        for j in 0..x.len() {
            for (&i, &entry) in
                self.pattern.rows[self.span(j)].iter().zip(&self.values[self.span(j)])
            {
                residual[i] -= entry * x[j];
                if i != j {
                    residual[j] -= entry * x[i];
                }
            }
        }
        residual
    }
}

fn minimum_degree(size: usize, places: &[(usize, usize)]) -> Result<Vec<usize>, LinearError> {
    let both = Compressed::new(size, places.iter().flat_map(|&(i, j)| [(i, j), (j, i)]));
    let too_large = || LinearError::too_large(both.rows.len());
    let narrow = |indices: &[usize]| {
        indices.iter().map(|&index| i32::try_from(index).ok()).collect::<Option<Vec<_>>>()
    };
    let (starts, rows) = narrow(&both.starts).zip(narrow(&both.rows)).ok_or_else(too_large)?;
    let pattern = CscPattern::new(size, &starts, &rows).ok_or_else(too_large)?;
    let order = amd_order(&pattern).map_err(|error| LinearError::Other(error.to_string()))?;
    Ok(order.into_iter().map(|index| index as usize).collect())
}
