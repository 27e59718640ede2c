//! The conditions that methods set on a problem, each with its refusal.

use karush_core::bilevel::BilevelProblem;
use karush_core::problem::{QuadraticProgram, VariableKind};
use nalgebra::DMatrix;

use super::simplex::{MOST_ENTRIES, Simplex};

/// A Hessian passes as convex if it is so after a shift of this fraction of its largest entry.
const CONVEXITY_SHIFT: f64 = 1e-12;

/// A problem that a method does not cover.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("does not cover {class}: {evidence}")]
#[non_exhaustive]
pub struct Unsupported {
    /// The class of problems, such as "semi-continuous variables".
    pub class: &'static str,
    /// What puts this problem in that class.
    pub evidence: String,
}

impl Unsupported {
    /// Refuses a class of problems.
    #[doc(hidden)]
    pub fn new(class: &'static str, evidence: impl Into<String>) -> Self {
        Self { class, evidence: evidence.into() }
    }

    /// Refuses a problem whose objective has a product in it.
    #[doc(hidden)]
    pub fn unless_linear(class: &'static str, problem: &QuadraticProgram) -> Result<(), Self> {
        let product = problem.quadratic().iter().find(|entry| *entry.0 != 0.0);
        product.map_or(Ok(()), |(_, (i, j))| Err(Self::product(class, problem, i, j)))
    }

    pub(super) fn product(
        class: &'static str,
        problem: &QuadraticProgram,
        i: usize,
        j: usize,
    ) -> Self {
        let [first, second] = [i, j].map(|variable| problem.variable_name(variable));
        Self::new(class, format!("the objective multiplies {first} by {second}"))
    }
}

/// Refuses a problem that has a variable of this kind.
pub fn forbid(
    problem: &QuadraticProgram,
    kind: VariableKind,
    class: &'static str,
) -> Result<(), Unsupported> {
    let found = (0..problem.variable_count()).find(|&j| problem.kind(j) == kind);
    found.map_or(Ok(()), |j| {
        Err(Unsupported::new(class, format!("{} is one", problem.variable_name(j))))
    })
}

/// Refuses a follower whose objectives have a product in them.
pub fn require_linear(
    problem: &BilevelProblem,
    follower: usize,
    class: &'static str,
) -> Result<(), Unsupported> {
    let mut products =
        problem.followers()[follower].objectives().iter().flat_map(|one| one.products());
    products
        .next()
        .map_or(Ok(()), |&(i, j, _)| Err(Unsupported::product(class, problem.joint(), i, j)))
}

/// Refuses followers that are not one linear or integer program each, once the leader has chosen.
pub fn require_linear_answers(problem: &BilevelProblem) -> Result<(), Unsupported> {
    forbid(problem.joint(), VariableKind::SemiContinuous, "semi-continuous variables")?;
    for (index, follower) in problem.followers().iter().enumerate() {
        let [objective] = follower.objectives() else {
            let evidence = format!("follower {index} is one; use bilevel-global");
            return Err(Unsupported::new("followers with several objectives", evidence));
        };
        let products = objective.products().iter().map(|&(i, j, _)| (i, j));
        forbid_own_products(problem, products, "followers with a quadratic objective")?;
    }
    Ok(())
}

/// Refuses a leader's objective for which breaking the followers' ties is not a linear problem.
pub fn require_linear_ties(problem: &BilevelProblem) -> Result<(), Unsupported> {
    let products = leader_products(problem.joint()).map(|(i, j, _)| (i, j));
    forbid_own_products(
        problem,
        products,
        "products of followers' variables in the leader's objective",
    )
}

fn forbid_own_products(
    problem: &BilevelProblem,
    mut products: impl Iterator<Item = (usize, usize)>,
    class: &'static str,
) -> Result<(), Unsupported> {
    let is_own = |j| problem.variable_owner(j).is_some();
    let found = products.find(|&(i, j)| is_own(i) && is_own(j));
    found.map_or(Ok(()), |(i, j)| Err(Unsupported::product(class, problem.joint(), i, j)))
}

/// The `(variable, variable, coefficient)` products in a program's objective, with no half.
pub fn leader_products(joint: &QuadraticProgram) -> impl Iterator<Item = (usize, usize, f64)> {
    let entries = joint.quadratic().iter().filter(|entry| *entry.0 != 0.0);
    entries.map(|(&value, (i, j))| (i, j, if i == j { 0.5 * value } else { value }))
}

/// Refuses a follower whose optimality conditions would not prove its optimum.
pub fn require_convex(problem: &BilevelProblem, index: usize) -> Result<(), Unsupported> {
    let objective = &problem.followers()[index].objectives()[0];
    let is_own = |j| problem.variable_owner(j).is_some();
    let products = objective.products().iter().filter(|&&(i, j, _)| is_own(i) && is_own(j));
    let mut curved: Vec<_> = products.clone().flat_map(|&(i, j, _)| [i, j]).collect();
    curved.sort_unstable();
    curved.dedup();
    let mut hessian = DMatrix::<f64>::zeros(curved.len(), curved.len());
    for &(i, j, value) in products {
        let [i, j] = [i, j].map(|variable| curved.partition_point(|&other| other < variable));
        hessian[(i, j)] += objective.sense().sign() * value;
        hessian[(j, i)] += objective.sense().sign() * value;
    }
    let shift =
        CONVEXITY_SHIFT * karush_core::vector::largest(hessian.as_slice()) + f64::MIN_POSITIVE;
    (0..curved.len()).for_each(|i| hessian[(i, i)] += shift);
    let evidence = || format!("the objective of follower {index} curves the wrong way");
    hessian.cholesky().map(drop).ok_or_else(|| Unsupported::new("nonconvex followers", evidence()))
}

/// The simplex method for a problem, unless its tableau would be too large.
pub fn simplex(problem: &QuadraticProgram) -> Result<Simplex, Unsupported> {
    let (rows, columns) = problem.constraints().shape();
    Simplex::new(problem).ok_or_else(|| {
        let evidence = format!("its tableau of {rows} × {columns} has over {MOST_ENTRIES} entries");
        Unsupported::new("problems of this size", evidence)
    })
}
