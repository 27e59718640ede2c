//! The seam for ways of writing the Newton system as one square matrix.

use dyn_clone::DynClone;

use crate::backend::{LinearError, MatrixClass};
use crate::newton::{Assembler, Blocks, Parts};

/// One way to reduce, scale or symmetrize the Newton system that [`Blocks`] states.
///
/// A formulation builds a matrix and a right-hand side, and turns their solution back into the
/// step. It never solves: any [`Backend`](crate::backend::Backend) that accepts its
/// [`class`](Self::class) does. After `analyse`, each iteration calls `update` once, then
/// `assemble` or `multiply`, then `right_hand_side` and `recover` in pairs, all with equal blocks.
pub trait Formulation: DynClone + Send {
    /// The name that users choose it by.
    fn name(&self) -> &str;

    /// One line on what it is.
    fn summary(&self) -> &str;

    /// The class of its matrix when H is positive semidefinite and both shifts are positive.
    fn class(&self) -> MatrixClass;

    /// Sets one of its own options, before `analyse`. An error says what is accepted.
    fn configure(&mut self, _option: &str, _value: &str) -> Result<(), String> {
        Err("it takes no options".into())
    }

    /// What it would cost on blocks with this pattern, found in a pass over their columns at most.
    /// Without this it is used only when named.
    fn predict(&self, _blocks: &Blocks) -> Option<Footprint> {
        None
    }

    /// Sizes its storage for these blocks, whose patterns stay as they are until the next call.
    ///
    /// Returns one sign per row of its matrix: −1 in the negative definite block, +1 in the
    /// positive one. Their counts are the inertia that a step towards a minimum must have.
    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError>;

    /// Computes what it keeps of a new iterate, such as a diagonal scaling.
    fn update(&mut self, _blocks: &Blocks) -> Result<(), LinearError> {
        Ok(())
    }

    /// Writes its matrix. Every call must add to the same places in the same order.
    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError>;

    /// Whether it has a [`multiply`](Self::multiply). If not, its matrix is always assembled.
    fn is_matrix_free(&self) -> bool {
        false
    }

    /// Overwrites `product` with its matrix times `vector`, using only products with H and A.
    fn multiply(&mut self, _blocks: &Blocks, _vector: &[f64], product: &mut [f64]) {
        product.fill(f64::NAN);
    }

    /// The same with the transpose, which only an unsymmetric formulation has to write.
    fn transpose_multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        self.multiply(blocks, vector, product);
    }

    /// Overwrites `reduced` with the right-hand side that goes with `residual`.
    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]);

    /// Overwrites `step` with (Δx, Δy, Δz), given the solution for that right-hand side.
    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    );
}

dyn_clone::clone_trait_object!(Formulation);

/// A formulation's prediction, for comparing it with others before any is analysed.
///
/// It leaves out AW⁻¹Aᵀ and its fill, which a direct backend meets in every formulation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Footprint {
    /// The order of its matrix.
    pub order: usize,
    /// The entries off the diagonal.
    pub entries: usize,
    /// Its own work in an iteration with three solves, in the unit of
    /// [`Analysis`](crate::backend::Analysis).
    pub work: f64,
}

impl Footprint {
    /// A prediction.
    pub fn new(order: usize, entries: usize, work: f64) -> Self {
        Self { order, entries, work }
    }
}
