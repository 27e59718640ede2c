//! Shares the elimination tree among threads.
//!
//! Each thread gets a *branch*: whole subtrees, which need nothing from outside. What lies above
//! them is the *trunk*.

use crate::ordering::NONE;

/// The trunk is tried with subtrees of at most these fractions of one thread's share.
const GRAINS: [f64; 5] = [1.1, 0.6, 0.3, 0.1, 0.02];

/// The branch of each column, from 0 to `count − 1`, or `count` for the trunk.
///
/// `work` is each column's own. `last` names the last of the columns that must stay together with it.
pub fn divide(
    parent: &[u32],
    last: impl Fn(usize) -> usize,
    work: &[f64],
    count: usize,
) -> Vec<u32> {
    let n = parent.len();
    let mut subtree = work.to_vec();
    for column in (0..n).filter(|&column| parent[column] != NONE) {
        subtree[parent[column] as usize] += subtree[column];
    }
    let total: f64 = work.iter().sum();

    let trial = |grain: f64| {
        let is_trunk = |column: usize| subtree[last(column)] > grain * total / count as f64;
        let is_root = |&column: &usize| {
            !is_trunk(column) && (parent[column] == NONE || is_trunk(parent[column] as usize))
        };
        let mut roots: Vec<usize> = (0..n).filter(is_root).collect();
        roots.sort_by(|&a, &b| subtree[b].total_cmp(&subtree[a]));
        let (mut loads, mut branch) = (vec![0.0_f64; count], vec![NONE; n]);
        for root in roots {
            let lightest = (0..count).min_by(|&a, &b| loads[a].total_cmp(&loads[b])).unwrap_or(0);
            loads[lightest] += subtree[root];
            branch[root] = lightest as u32;
        }
        let trunk = total - loads.iter().sum::<f64>();
        (trunk + loads.into_iter().fold(0.0, f64::max), branch)
    };
    let best = GRAINS.into_iter().map(trial).min_by(|a, b| a.0.total_cmp(&b.0));

    let mut branch = best.map_or_else(Vec::new, |(_, roots)| roots);
    for column in (0..n).rev() {
        if branch[column] == NONE {
            branch[column] = branch.get(parent[column] as usize).copied().unwrap_or(count as u32);
        }
    }
    branch
}
