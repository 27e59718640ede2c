//! The seam for linear solvers, which know one matrix and nothing of optimization.

use std::fmt;

use dyn_clone::DynClone;
use sprs::CsMat;

pub use crate::allowance::Allowance;
use crate::allowance::in_gigabytes;
use crate::operator::Operator;

/// A linear solver: analyse a pattern once, then factor and solve as the values change.
///
/// Every call is handed the matrix, so a backend need not keep a copy. `solve` sees the values
/// that `factor` last saw. A clone is independent of its original and in the same state.
pub trait Backend: DynClone + Send {
    /// The name that users choose it by.
    fn name(&self) -> &str;

    /// One line on what it is.
    fn summary(&self) -> &str;

    /// What it accepts and what it can tell.
    fn capabilities(&self) -> Capabilities;

    /// Sets one of its own options, before `analyse`. An error says what is accepted.
    fn configure(&mut self, _option: &str, _value: &str) -> Result<(), String> {
        Err("it takes no options".into())
    }

    /// Its work in an iteration with three solves, in the unit of [`Analysis`], on a matrix of this
    /// order with this many entries off the diagonal. A sparse backend leaves out the fill, which
    /// is much the same for all. Without this it is used only when named, or when no other fits.
    fn predict(&self, _order: usize, _entries: usize) -> Option<f64> {
        None
    }

    /// Does all the work that depends on the pattern alone, and forgets any earlier matrix. The
    /// values mean nothing yet. From here on the backend may use up to `threads` threads.
    fn analyse(&mut self, matrix: &SystemMatrix, threads: usize) -> Result<Analysis, LinearError>;

    /// Does all the work that does not depend on the right-hand side.
    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError>;

    /// Overwrites the right-hand side `vector` with the solution, and returns the number of
    /// iterations. An iterative method stops when it has cut the residual by the factor
    /// `tolerance`; a direct one ignores that and returns zero.
    fn solve(
        &mut self,
        matrix: &SystemMatrix,
        vector: &mut [f64],
        tolerance: f64,
    ) -> Result<usize, LinearError>;
}

dyn_clone::clone_trait_object!(Backend);

/// What is known of a square matrix. Each class contains those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum MatrixClass {
    /// Symmetric, with positive eigenvalues.
    PositiveDefinite,
    /// Symmetric, with a negative and a positive definite diagonal block, so that LDLᵀ with a
    /// diagonal D exists in any order.
    QuasiDefinite,
    /// Symmetric.
    Symmetric,
    /// Not symmetric.
    General,
}

impl MatrixClass {
    /// Whether a matrix of this class is stored as its upper triangle.
    pub fn is_symmetric(self) -> bool {
        self != Self::General
    }
}

impl fmt::Display for MatrixClass {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::PositiveDefinite => "positive definite",
            Self::QuasiDefinite => "quasi-definite",
            Self::Symmetric => "symmetric indefinite",
            Self::General => "unsymmetric",
        })
    }
}

/// What a backend declares of itself. Which formulations it suits follows from this alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    /// The widest class of matrix that it solves.
    pub accepts: MatrixClass,
    /// Whether it reads the entries, or makes do with products.
    pub needs_entries: bool,
    /// Whether it counts the signs of the eigenvalues, as opposed to trusting the expected ones.
    pub true_inertia: bool,
}

impl Capabilities {
    /// A backend that reads the entries of matrices up to this class.
    pub const fn direct(accepts: MatrixClass) -> Self {
        Self { accepts, needs_entries: true, true_inertia: false }
    }

    /// A backend that needs only products with matrices up to this class.
    pub const fn matrix_free(accepts: MatrixClass) -> Self {
        Self { needs_entries: false, ..Self::direct(accepts) }
    }

    /// Promises that every [`Factorization`] of a symmetric matrix has its inertia.
    pub const fn with_true_inertia(self) -> Self {
        Self { true_inertia: true, ..self }
    }
}

/// The square matrix that a backend is handed.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct SystemMatrix<'a> {
    /// What is known of it.
    pub class: MatrixClass,
    /// Its products, and its entries if it has been assembled.
    pub operator: &'a dyn Operator,
    /// For each row, −1 if it lies in the negative definite block and +1 if in the positive one.
    pub signs: &'a [i8],
    /// The memory that its factors may take, and when to give up.
    pub allowance: &'a Allowance,
}

impl<'a> SystemMatrix<'a> {
    /// A matrix with one sign per row, and an unlimited allowance.
    pub fn new(class: MatrixClass, operator: &'a dyn Operator, signs: &'a [i8]) -> Self {
        debug_assert_eq!(operator.shape(), (signs.len(), signs.len()));
        Self { class, operator, signs, allowance: &Allowance::UNLIMITED }
    }

    /// The same, within these limits.
    #[must_use]
    pub fn within(self, allowance: &'a Allowance) -> Self {
        Self { allowance, ..self }
    }

    /// The number of rows, which may be zero.
    pub fn order(&self) -> usize {
        self.signs.len()
    }

    /// The entries by columns, with sorted rows and every diagonal entry present. Of a symmetric
    /// matrix, only the upper triangle.
    pub fn entries(&self) -> Result<&'a CsMat<f64>, LinearError> {
        self.operator.entries().ok_or(LinearError::NoEntries)
    }
}

/// The work that a backend predicts. Counting operations, not seconds, keeps runs repeatable.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// The entries of the factors.
    pub factor_entries: usize,
    /// The cost of one factorization, in multiply-adds at the speed of a sparse scalar loop.
    /// Those done by dense kernels count for less.
    pub factor_work: f64,
    /// The cost of one solve, in the same unit.
    pub solve_work: f64,
}

impl Analysis {
    /// A prediction. A backend that cannot make one returns the default, which is all zero.
    pub fn new(factor_entries: usize, factor_work: f64, solve_work: f64) -> Self {
        Self { factor_entries, factor_work, solve_work }
    }
}

/// The numbers of positive, negative and zero eigenvalues.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are the three counts")]
pub struct Inertia {
    pub positive: usize,
    pub negative: usize,
    pub zero: usize,
}

/// What a backend learned by factoring.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Factorization {
    /// The true inertia, from a backend that declares it.
    pub inertia: Option<Inertia>,
    /// The pivots that vanished or had the wrong sign, and were replaced. If there are any, the
    /// factors are those of another matrix.
    pub replaced_pivots: usize,
}

impl Factorization {
    /// A report with these findings.
    pub fn new(inertia: Option<Inertia>, replaced_pivots: usize) -> Self {
        Self { inertia, replaced_pivots }
    }
}

/// What may take less memory.
const LEANER: &str = "another formulation or backend: a Krylov backend needs no factors";

/// Why a linear system could not be set up or solved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LinearError {
    /// Rounding or singularity stopped the factorization. More regularization may cure it.
    #[error("the matrix is singular to working precision, or not of its declared class")]
    Breakdown,
    /// The entries of a matrix were needed, and it has only products.
    #[error("the matrix is given by its products alone, but its entries are needed")]
    NoEntries,
    /// The matrix or its factors would take more memory than the settings allow.
    #[error(
        "the matrix or its factors need about {}, and the limit is {}. Raise max_factor_gb \
         (--max-factor-gb) if the machine has that much, or try {LEANER}",
        in_gigabytes(*bytes),
        in_gigabytes(*limit)
    )]
    #[non_exhaustive]
    OverLimit {
        /// The memory needed.
        bytes: usize,
        /// The memory allowed.
        limit: usize,
    },
    /// They are within that limit, and still would not fit.
    #[error(
        "the matrix or its factors need about {gigabytes} GB, more than can be allocated or \
         indexed. Try {LEANER}"
    )]
    TooLarge {
        /// The memory needed, rounded up.
        gigabytes: u64,
    },
    /// The time ran out, or a stop was asked for.
    #[error("it was interrupted")]
    Interrupted,
    /// Any other failure, in the words of the backend or formulation.
    #[error("{0}")]
    Other(String),
}

impl LinearError {
    /// The error for factors with this many entries.
    pub fn too_large(entries: usize) -> Self {
        Self::TooLarge { gigabytes: (entries as f64 * size_of::<f64>() as f64 / 1e9).ceil() as u64 }
    }
}
