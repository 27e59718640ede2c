//! What eliminating a symmetric matrix in a given order would cost.

use std::ops::Range;

use feral::CscPattern;
use feral::ordering::elimination_tree::EliminationTree;
use feral::symbolic::column_counts_gnp;
use karush_core::operator::columns;
use sprs::CsMat;

/// The parent of a root.
pub const NONE: u32 = u32::MAX;
/// Walking over L is the quicker way to count it, up to this many steps per entry of the matrix.
const LONGEST_WALK: usize = 50;

/// Many short lists in one allocation.
#[derive(Clone, Debug, Default)]
pub struct Lists<T> {
    pub starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Sorts `(list, item)` pairs into `count` lists, keeping their order within each.
    pub fn group<I: Iterator<Item = (usize, T)>>(count: usize, pairs: impl Fn() -> I) -> Self {
        // Filling a list advances its cursor to the next list's start, hence the offset of two.
        let mut starts = vec![0_u32; count + 2];
        pairs().for_each(|(list, _)| starts[list + 2] += 1);
        (1..=count).for_each(|list| starts[list + 1] += starts[list]);
        let mut items = vec![T::default(); starts[count + 1] as usize];
        pairs().for_each(|(list, item)| {
            items[starts[list + 1] as usize] = item;
            starts[list + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub fn with_capacity(lists: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(lists + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items) }
    }

    /// Ends a list, which also takes any items pushed since the last one ended.
    pub fn push(&mut self, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
        self.starts.push(self.items.len() as u32);
    }

    /// Every `(list, item)`.
    pub fn pairs(&self) -> impl Iterator<Item = (usize, T)> {
        (0..self.starts.len() - 1)
            .flat_map(|list| self.get(list).iter().map(move |&item| (list, item)))
    }

    #[inline(always)]
    pub fn span(&self, list: usize) -> Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[T] {
        &self.items[self.span(list)]
    }
}

/// An entry of the reordered matrix.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    /// Its row or column, in the new order.
    pub index: u32,
    /// Its place among the original matrix's values.
    pub source: u32,
}

/// An order of elimination, with its tree and the column counts of L.
pub struct Elimination {
    /// The original index of each pivot.
    pub order: Vec<u32>,
    /// The reordered matrix: for each row, its entries up to and including the diagonal.
    pub rows: Lists<Entry>,
    /// The elimination tree: each column's first row below the diagonal of L.
    pub parent: Vec<u32>,
    /// The entries below the diagonal in each column of L.
    pub counts: Vec<u32>,
}

impl Elimination {
    pub fn new(upper: &CsMat<f64>, order: Vec<u32>) -> Self {
        let n = order.len();
        let mut position = vec![0; n];
        (0..n).for_each(|pivot| position[order[pivot] as usize] = pivot as u32);
        let position = &position;
        let rows = Lists::group(n, || {
            let places = columns(upper).zip(position).flat_map(|((rows, _), &column)| {
                rows.iter().map(move |&row| (position[row], column))
            });
            places.enumerate().map(|(source, (i, j))| {
                (i.max(j) as usize, Entry { index: i.min(j), source: source as u32 })
            })
        });

        let (parent, counts) = by_walking(&rows).unwrap_or_else(|| by_skeleton(&rows));
        Self { order, rows, parent, counts }
    }

    /// The entries of L below its diagonal.
    pub fn entries(&self) -> usize {
        self.counts.iter().map(|&count| count as usize).sum()
    }

    /// The multiply-adds of one factorization.
    pub fn multiply_adds(&self) -> f64 {
        self.counts.iter().map(|&count| f64::from(count) * f64::from(count + 1) / 2.0).sum()
    }
}

/// The tree and the counts in one step for each entry of L, unless those are too many.
fn by_walking(rows: &Lists<Entry>) -> Option<(Vec<u32>, Vec<u32>)> {
    // Row i of L is the union of the tree's paths from the entries of the matrix's row up to i.
    let (n, mut steps) = (rows.starts.len() - 1, 0);
    let (mut parent, mut counts, mut seen) = (vec![NONE; n], vec![0; n], vec![NONE; n]);
    for row in 0..n as u32 {
        seen[row as usize] = row;
        for entry in rows.get(row as usize) {
            let mut column = entry.index as usize;
            while seen[column] != row {
                seen[column] = row;
                counts[column] += 1;
                parent[column] = parent[column].min(row);
                column = parent[column] as usize;
                steps += 1;
            }
        }
        if steps > LONGEST_WALK * rows.items.len() {
            return None;
        }
    }
    Some((parent, counts))
}

/// The same by the method of Gilbert, Ng and Peyton (1994), whose time does not grow with the fill.
fn by_skeleton(rows: &Lists<Entry>) -> (Vec<u32>, Vec<u32>) {
    let n = rows.starts.len() - 1;
    let both = Lists::group(n, || {
        let places = rows.pairs().map(|(row, entry)| (row, entry.index as usize));
        places.filter(|(i, j)| i != j).flat_map(|(i, j)| [(i, j), (j, i)])
    });
    let col_ptr = both.starts.iter().map(|&start| start as usize).collect();
    let pattern = CscPattern { n, col_ptr, row_idx: both.items };
    let tree = EliminationTree::from_pattern(&pattern);
    let counts = column_counts_gnp(&pattern, &tree).into_iter().map(|count| count as u32 - 1);
    let parent = tree.parent.iter().map(|parent| parent.map_or(NONE, |parent| parent as u32));
    (parent.collect(), counts.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_give_one_tree_and_the_same_counts() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let n = random.usize(1..60);
            let mut upper = sprs::TriMat::new((n, n));
            (0..n).for_each(|i| upper.add_triplet(i, i, 1.0));
            for _ in 0..random.usize(..3 * n) {
                let (i, j) = (random.usize(..n), random.usize(..n));
                upper.add_triplet(i.min(j), i.max(j), 1.0);
            }
            let mut order: Vec<u32> = (0..n as u32).collect();
            random.shuffle(&mut order);
            let rows = Elimination::new(&upper.to_csc(), order).rows;
            assert_eq!(by_walking(&rows), Some(by_skeleton(&rows)), "seed {seed}");
        }
    }
}
