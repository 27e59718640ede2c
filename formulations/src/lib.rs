//! Formulations of the Newton system, and the problem structures that use them.
//!
//! The formulations are those compared by Ghannad, Orban and Saunders, "Linear systems arising in
//! interior methods for convex optimization: a symmetric formulation with bounded condition
//! number" (2020). Their documentation uses the symbols of [`Blocks`](karush_core::newton::Blocks).

mod columns;
mod footprint;
pub mod general;
mod k1;
mod k2;
mod k2_5;
mod k3;
pub mod regularized;
mod residuals;
mod slacks;
pub mod structured;

pub use k1::K1;
pub use k2::K2;
pub use k2_5::K25;
pub use k3::{K3, K3S, K35};

/// The signs of a quasi-definite matrix whose negative block comes first.
fn signs(negative: usize, positive: usize) -> Vec<i8> {
    [vec![-1; negative], vec![1; positive]].concat()
}
