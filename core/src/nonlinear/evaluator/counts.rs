//! The account of a problem's evaluations.

use serde::Serialize;

/// How often each of a problem's functions was called.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are named for the functions")]
pub struct Evaluations {
    pub objective: usize,
    pub gradient: usize,
    pub constraints: usize,
    pub jacobian: usize,
    pub hessian: usize,
    pub jacobian_products: usize,
    pub hessian_products: usize,
}

impl std::ops::AddAssign for Evaluations {
    fn add_assign(&mut self, other: Self) {
        self.objective += other.objective;
        self.gradient += other.gradient;
        self.constraints += other.constraints;
        self.jacobian += other.jacobian;
        self.hessian += other.hessian;
        self.jacobian_products += other.jacobian_products;
        self.hessian_products += other.hessian_products;
    }
}
