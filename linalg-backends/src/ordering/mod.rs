//! Fill-reducing orderings of a symmetric matrix.

mod elimination;

pub use elimination::{Elimination, Entry, Lists, NONE};

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::amd;
use karush_core::backend::LinearError;
use karush_core::operator::columns;
use sprs::CsMat;

/// Nested dissection takes about as long per entry of the matrix as 20,000 multiply-adds take in a
/// dense kernel. It is tried when one factorization costs half of that, so that it can repay
/// itself within a run, and adds little to a run in which it loses.
const DISSECTION_WORK_PER_ENTRY: f64 = 1e4;

/// The better of approximate minimum degree and, where it is worth trying, nested dissection.
pub fn fill_reducing(upper: &CsMat<f64>) -> Result<Elimination, LinearError> {
    // Both orderings index the two triangles, and some elbow room, with 32 signed bits.
    if i32::try_from(4 * upper.nnz()).is_err() {
        return Err(LinearError::too_large(upper.nnz()));
    }
    let mut best = Elimination::new(upper, minimum_degree(upper)?);
    if best.multiply_adds() > DISSECTION_WORK_PER_ENTRY * upper.nnz() as f64
        && let Some(order) = nested_dissection(upper)
    {
        let dissected = Elimination::new(upper, order);
        if dissected.multiply_adds() < best.multiply_adds() {
            best = dissected;
        }
    }
    Ok(best)
}

fn minimum_degree(upper: &CsMat<f64>) -> Result<Vec<u32>, LinearError> {
    let n = upper.cols();
    let narrow = |indices: &[usize]| indices.iter().map(|&index| index as u32).collect::<Vec<_>>();
    let (starts, rows) = (narrow(upper.indptr().raw_storage()), narrow(upper.indices()));
    let pattern = SymbolicSparseColMatRef::new_checked(n, n, &starts, None, &rows);
    let (mut order, mut inverse) = (vec![0; n], vec![0; n]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(n, rows.len()));
    amd::order(&mut order, &mut inverse, pattern, Default::default(), MemStack::new(&mut scratch))
        .map_err(|_| LinearError::too_large(rows.len()))?;
    Ok(order)
}

fn nested_dissection(upper: &CsMat<f64>) -> Option<Vec<u32>> {
    let edges = columns(upper).enumerate().flat_map(|(column, (rows, _))| {
        let off_diagonal = rows.iter().filter(move |&&row| row != column);
        off_diagonal.flat_map(move |&row| [(column, row as i32), (row, column as i32)])
    });
    let graph = Lists::group(upper.cols(), || edges.clone());
    let starts: Vec<i32> = graph.starts.iter().map(|&start| start as i32).collect();
    let pattern = feral_metis::CscPattern::new(upper.cols(), &starts, &graph.items)?;
    let order = feral_metis::metis_order(&pattern).ok()?;
    Some(order.into_iter().map(|index| index as u32).collect())
}
