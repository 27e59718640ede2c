//! The formulations' predictions of their own work. The constants are measured, in multiply-adds
//! per iteration, and include a share of the set-up.

use karush_core::formulation::Footprint;
use karush_core::newton::Blocks;
use karush_core::operator::{columns, diagonal};

/// Assembling one entry.
const ENTRY_WORK: f64 = 2.0;
/// Scaling one row, in the matrix and in three solves.
const SCALING_WORK: f64 = 15.0;
/// In the normal equations: one term of AW⁻¹Aᵀ beyond what a backend would spend on it, and the
/// products of three solves, per entry of A and per variable.
const TERM_WORK: f64 = 5.0;
const PRODUCT_WORK: f64 = 7.0;
const VARIABLE_WORK: f64 = 60.0;

/// A matrix that holds H and A as they are, with this many rows for bounds and this many scaled.
pub fn augmented(blocks: &Blocks, bound_rows: usize, scaled_rows: usize) -> Option<Footprint> {
    let ((hessian, jacobian), sizes) = (blocks.entries().ok()?, blocks.sizes());
    let (order, entries) =
        (sizes.x + sizes.y + bound_rows, hessian.nnz() + jacobian.nnz() + bound_rows);
    let work = ENTRY_WORK * (order + entries) as f64 + SCALING_WORK * scaled_rows as f64;
    Some(Footprint::new(order, entries - diagonal(hessian).flatten().count(), work))
}

/// The normal equations. There is no telling their cost if H couples variables.
pub fn normal(blocks: &Blocks) -> Option<Footprint> {
    let ((hessian, jacobian), sizes) = (blocks.entries().ok()?, blocks.sizes());
    let terms: usize = columns(jacobian).map(|(rows, _)| rows.len() * (rows.len() + 1) / 2).sum();
    let work = TERM_WORK * terms as f64
        + PRODUCT_WORK * jacobian.nnz() as f64
        + VARIABLE_WORK * sizes.x as f64;
    let is_diagonal = diagonal(hessian).flatten().count() == hessian.nnz();
    is_diagonal.then_some(Footprint::new(sizes.y, 0, work))
}
