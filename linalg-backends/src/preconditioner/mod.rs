//! The seam for preconditioners, and the choice among them.

mod diagonal;
mod incomplete;

use dyn_clone::DynClone;
use karush_core::backend::{Analysis, LinearError, SystemMatrix};

use diagonal::Diagonal;
use incomplete::Incomplete;

/// A matrix M that resembles the system's, and is cheap to solve with.
///
/// For [`Cg`](crate::Cg) and [`Minres`](crate::Minres) it must be symmetric and positive definite,
/// even when the system is indefinite.
pub trait Preconditioner: DynClone + Send {
    /// The value of the option `preconditioner` that chooses it.
    fn name(&self) -> &str;

    /// Whether it reads the entries. If not, the matrix may never be assembled.
    fn needs_entries(&self) -> bool {
        true
    }

    /// Does the work that depends on the pattern alone, and predicts that of one `factor` and one
    /// `apply`.
    fn analyse(&mut self, _matrix: &SystemMatrix) -> Result<Analysis, LinearError> {
        Ok(Analysis::default())
    }

    /// Builds M for the present values.
    fn factor(&mut self, matrix: &SystemMatrix) -> Result<(), LinearError>;

    /// Overwrites `vector` with M⁻¹ times it.
    fn apply(&mut self, vector: &mut [f64]);

    /// The same for one half of a splitting M = M₁M₂, which only [`Lsmr`](crate::Lsmr) asks for.
    /// The default takes M₁ = I, and M to be symmetric.
    fn apply_half(&mut self, half: Half, vector: &mut [f64]) {
        if matches!(half, Half::Right | Half::RightTransposed) {
            self.apply(vector);
        }
    }
}

dyn_clone::clone_trait_object!(Preconditioner);

/// One factor of a split preconditioner M = M₁M₂.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    /// M₁.
    Left,
    /// M₂.
    Right,
    /// M₁ᵀ.
    LeftTransposed,
    /// M₂ᵀ.
    RightTransposed,
}

/// M = I.
#[derive(Clone)]
struct Identity;

impl Preconditioner for Identity {
    fn name(&self) -> &str {
        "none"
    }

    fn needs_entries(&self) -> bool {
        false
    }

    fn factor(&mut self, _: &SystemMatrix) -> Result<(), LinearError> {
        Ok(())
    }

    fn apply(&mut self, _: &mut [f64]) {}
}

/// The preconditioners that one backend offers, and the one in use.
#[derive(Clone)]
pub struct Choice {
    offered: Vec<Box<dyn Preconditioner>>,
    chosen: usize,
    is_definite: bool,
}

impl Choice {
    /// The place of the incomplete factorization among those offered.
    const INCOMPLETE: usize = 2;

    /// The built-in ones, for a method that does or does not need M to be positive definite.
    pub fn new(is_definite: bool) -> Self {
        let incomplete = Box::new(Incomplete::new(incomplete::FILL, is_definite));
        let offered: Vec<Box<dyn Preconditioner>> =
            vec![Box::new(Identity), Box::new(Diagonal::default()), incomplete];
        Self { offered, chosen: Self::INCOMPLETE, is_definite }
    }

    /// Offers one more, and chooses it.
    pub fn add(&mut self, preconditioner: Box<dyn Preconditioner>) {
        self.chosen = self.offered.len();
        self.offered.push(preconditioner);
    }

    pub fn choose(&mut self, name: &str) -> Result<(), String> {
        let names: Vec<&str> = self.offered.iter().map(|known| known.name()).collect();
        let found = names.iter().rposition(|known| known.eq_ignore_ascii_case(name));
        self.chosen = found.ok_or_else(|| format!("the choices are {}", names.join(", ")))?;
        Ok(())
    }

    pub fn set_fill(&mut self, value: &str) -> Result<(), String> {
        let fill = value.parse().map_err(|_| "it must be a whole number, at least 0")?;
        self.offered[Self::INCOMPLETE] = Box::new(Incomplete::new(fill, self.is_definite));
        Ok(())
    }

    pub fn get(&self) -> &dyn Preconditioner {
        &*self.offered[self.chosen]
    }

    pub fn get_mut(&mut self) -> &mut dyn Preconditioner {
        &mut *self.offered[self.chosen]
    }
}
