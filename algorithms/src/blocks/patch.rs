//! Sets given by bounds and formulas.

use karush_core::expression::{Expression, Model, Variable};
use karush_core::nonlinear::NonlinearProblem;

use super::{BlockModel, BlockSet, BlockSolver};

/// A point may miss a patch's rows by this much, relative to its size, as a solver's answers do.
const SLACK: f64 = 1e-7;

/// A box, cut by any smooth constraints. Alone it is a [`BlockSet`].
#[derive(Clone)]
pub struct Patch {
    model: Model,
    variables: Vec<Variable>,
}

impl Patch {
    /// The box with these `(lower, upper)` limits, which may be infinite.
    pub fn new(limits: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut model = Model::new();
        let variables =
            limits.into_iter().map(|(lower, upper)| model.variable(lower..=upper, 0.0)).collect();
        Self { model, variables }
    }

    /// The ball around a centre.
    pub fn ball(centre: &[f64], radius: f64) -> Self {
        // A wider box keeps the solver's trials near, and never binds.
        let patch = Self::new(centre.iter().map(|at| (at - 2.0 * radius, at + 2.0 * radius)));
        patch.with_inequality(|x| {
            x.iter().zip(centre).map(|(&x, &at)| ((x - at) / radius).pow(2)).sum::<Expression>()
                - 1.0
        })
    }

    /// Keeps the points at which the formula is at most zero.
    #[must_use]
    pub fn with_inequality(mut self, formula: impl FnOnce(&[Variable]) -> Expression) -> Self {
        self.model.at_most(formula(&self.variables), 0.0);
        self
    }

    /// Keeps the points at which the formula is zero.
    #[must_use]
    pub fn with_equation(mut self, formula: impl FnOnce(&[Variable]) -> Expression) -> Self {
        self.model.equate(formula(&self.variables), 0.0);
        self
    }

    /// The nonlinear program of minimizing a block's model here, started at the model's centre.
    pub fn subproblem(&self, block: &BlockModel) -> Model {
        let step: Vec<_> =
            self.variables.iter().zip(block.centre).map(|(&x, &at)| x - at).collect();
        let own = step
            .iter()
            .zip(block.gradient)
            .map(|(p, &g)| g * p.clone() + block.sigma / 2.0 * p.clone().pow(2));
        let coupled = block.hessian.iter().flat_map(|hessian| {
            let term = |(place, &entry): (usize, &f64)| {
                entry / 2.0 * step[place % step.len()].clone() * step[place / step.len()].clone()
            };
            hessian.iter().enumerate().filter(|(_, entry)| **entry != 0.0).map(term)
        });
        let mut model = self.model.clone();
        model.minimize(own.chain(coupled).sum::<Expression>());
        model.outline_mut().start = block.centre.to_vec();
        model
    }
}

impl BlockSet for Patch {
    fn dimension(&self) -> usize {
        self.variables.len()
    }

    fn contains(&self, _: usize, point: &[f64]) -> bool {
        let outline = self.model.outline();
        let slack = SLACK * (1.0 + karush_core::vector::largest(point));
        let mut rows = vec![0.0; outline.row_count()];
        outline.bounds().iter().zip(point).all(|((lower, upper), x)| (lower..=upper).contains(x))
            && (rows.is_empty() || self.model.clone().constraints(point, &mut rows).is_ok())
            && outline
                .row_bounds()
                .iter()
                .zip(rows)
                .all(|((lower, upper), row)| (lower - slack..=upper + slack).contains(&row))
    }

    fn minimize(
        &self,
        _: usize,
        model: &BlockModel,
        solver: &mut dyn BlockSolver,
    ) -> Option<Vec<f64>> {
        let outline = self.model.outline();
        if outline.row_count() > 0 || model.hessian.is_some() {
            return solver.minimize(&mut self.subproblem(model));
        }
        // On a box the model is separable. With σ = 0 its minimizer is a corner, if that is finite.
        let entries = outline.bounds().iter().zip(model.centre).zip(model.gradient);
        let entry = |(((lower, upper), &x), &g): (((f64, f64), &f64), &f64)| {
            let moved = if g == 0.0 { x } else { x - g / model.sigma };
            Some(moved.max(lower).min(upper)).filter(|value| value.is_finite())
        };
        entries.map(entry).collect()
    }
}

/// A set made of several patches of one dimension, which may overlap or lie apart.
#[derive(Clone)]
pub struct Union(Vec<Patch>);

impl Union {
    /// The union of these patches, or none if there are none or their dimensions differ.
    pub fn new(patches: impl Into<Vec<Patch>>) -> Option<Self> {
        let patches: Vec<_> = patches.into();
        let dimension = patches.first()?.dimension();
        patches.iter().all(|patch| patch.dimension() == dimension).then_some(Self(patches))
    }
}

impl BlockSet for Union {
    fn dimension(&self) -> usize {
        self.0[0].dimension()
    }

    fn patch_count(&self) -> usize {
        self.0.len()
    }

    fn contains(&self, patch: usize, point: &[f64]) -> bool {
        self.0[patch].contains(0, point)
    }

    fn minimize(
        &self,
        patch: usize,
        model: &BlockModel,
        solver: &mut dyn BlockSolver,
    ) -> Option<Vec<f64>> {
        self.0[patch].minimize(0, model, solver)
    }
}
