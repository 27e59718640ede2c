//! Iterates and steps.

use crate::vector::{add_scaled, dot};

/// The ratio test takes this many entries at a time.
const BATCH: usize = 32;

/// A number for the primal side of a problem and one for the dual, such as two step lengths.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PrimalDual {
    /// For the variables and slacks.
    pub primal: f64,
    /// For the multipliers.
    pub dual: f64,
}

impl PrimalDual {
    /// The same number for both sides.
    pub fn both(value: f64) -> Self {
        Self { primal: value, dual: value }
    }

    /// The smaller of the two.
    pub fn least(self) -> f64 {
        self.primal.min(self.dual)
    }

    /// The larger of the two.
    pub fn greatest(self) -> f64 {
        self.primal.max(self.dual)
    }

    /// Applies a function to both.
    #[must_use]
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { primal: function(self.primal), dual: function(self.dual) }
    }
}

/// An iterate or a step: any unrestricted variables, and pairs sᵢ, zᵢ that must stay positive and
/// whose products must vanish.
pub trait Variables: Clone {
    /// The slacks s and their multipliers z.
    fn pairs(&self) -> (&[f64], &[f64]);

    /// The same, for writing.
    fn pairs_mut(&mut self) -> (&mut [f64], &mut [f64]);

    /// Moves the variables and slacks by the primal length of `step`, and all multipliers by the
    /// dual length.
    fn add(&mut self, step: &Self, lengths: PrimalDual);

    /// Becomes a copy of `other`, without allocating.
    fn assign(&mut self, other: &Self);

    /// μ, the mean product of a pair. It is zero if there are none.
    fn complementarity(&self) -> f64 {
        let (s, z) = self.pairs();
        dot(s, z) / s.len().max(1) as f64
    }

    /// What μ would be after a step.
    fn complementarity_after(&self, step: &Self, lengths: PrimalDual) -> f64 {
        let count = self.pairs().0.len().max(1);
        self.products_after(step, lengths).sum::<f64>() / count as f64
    }

    /// What the product of each pair would be after a step.
    fn products_after(&self, step: &Self, lengths: PrimalDual) -> impl Iterator<Item = f64> {
        let ((s, z), (step_s, step_z)) = (self.pairs(), step.pairs());
        let slacks = s.iter().zip(step_s).map(move |(s, step)| s + lengths.primal * step);
        let multipliers = z.iter().zip(step_z).map(move |(z, step)| z + lengths.dual * step);
        slacks.zip(multipliers).map(|(s, z)| s * z)
    }

    /// The longest lengths up to 1 that keep s and z nonnegative.
    fn longest_step(&self, step: &Self) -> PrimalDual {
        self.blocked_step(step).0
    }

    /// Those lengths, and the pairs whose slack and whose multiplier reach zero there, if any do.
    fn blocked_step(&self, step: &Self) -> (PrimalDual, [Option<usize>; 2]) {
        let ((s, z), (step_s, step_z)) = (self.pairs(), step.pairs());
        let ((primal, slack), (dual, multiplier)) =
            (first_blocked(s, step_s), first_blocked(z, step_z));
        (PrimalDual { primal, dual }, [slack, multiplier])
    }
}

fn first_blocked(values: &[f64], step: &[f64]) -> (f64, Option<usize>) {
    let (mut length, mut blocking) = (1.0, None);
    for (batch, (values, step)) in values.chunks(BATCH).zip(step.chunks(BATCH)).enumerate() {
        // Few entries shorten the step, so most batches pass this test, which has no division.
        let entries = || values.iter().zip(step);
        if entries().fold(true, |clear, (value, step)| clear & (value + length * step >= 0.0)) {
            continue;
        }
        for (index, (value, step)) in entries().enumerate() {
            if value + length * step < 0.0 {
                (length, blocking) = (-value / step, Some(batch * BATCH + index));
                std::hint::cold_path();
            }
        }
    }
    (length, blocking)
}

/// [`Variables`] as four plain vectors, which serves most structures.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Iterate {
    /// The unrestricted primal variables.
    pub x: Vec<f64>,
    /// The multipliers of equations.
    pub y: Vec<f64>,
    /// The slacks.
    pub s: Vec<f64>,
    /// The multipliers of the slacks.
    pub z: Vec<f64>,
}

impl Iterate {
    /// The origin, for this many variables, equations and pairs.
    pub fn zeros(variables: usize, equations: usize, pairs: usize) -> Self {
        let zeros = |length| vec![0.0; length];
        Self { x: zeros(variables), y: zeros(equations), s: zeros(pairs), z: zeros(pairs) }
    }
}

impl Variables for Iterate {
    fn pairs(&self) -> (&[f64], &[f64]) {
        (&self.s, &self.z)
    }

    fn pairs_mut(&mut self) -> (&mut [f64], &mut [f64]) {
        (&mut self.s, &mut self.z)
    }

    fn add(&mut self, step: &Self, lengths: PrimalDual) {
        add_scaled(&mut self.x, lengths.primal, &step.x);
        add_scaled(&mut self.s, lengths.primal, &step.s);
        add_scaled(&mut self.y, lengths.dual, &step.y);
        add_scaled(&mut self.z, lengths.dual, &step.z);
    }

    fn assign(&mut self, other: &Self) {
        self.x.clone_from(&other.x);
        self.y.clone_from(&other.y);
        self.s.clone_from(&other.s);
        self.z.clone_from(&other.z);
    }
}
