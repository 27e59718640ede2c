//! Runs the sweeps that a request needs, and none twice at one point.

use std::ops::Range;

use super::assembly::Assembly;
use super::curvature::Curvature;
use super::failure::Failure;
use super::gradients::Gradients;
use super::tape::Tape;

/// The last sweep that was made at the tape's point.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Sweep {
    None,
    Values,
    Gradients,
    Curvature,
}

#[derive(Clone)]
pub(super) struct Evaluator {
    tape: Tape,
    gradients: Gradients,
    curvature: Curvature,
    /// Absent if the Hessian has too many entries to store.
    assembly: Option<Assembly>,
    /// The weights of the rows and then the objective, as `curvature` has them.
    function_weights: Vec<f64>,
    last_sweep: Sweep,
}

impl Evaluator {
    /// Sets up the derivatives, unless the gradients have more entries than `limit`.
    pub fn new(tape: Tape, limit: usize) -> Option<Self> {
        let gradients = Gradients::new(&tape, limit)?;
        let curvature = Curvature::new(&tape, &gradients);
        let assembly = Assembly::new(tape.variables, &gradients, &curvature.blocks, limit);
        let function_weights = vec![0.0; tape.functions.len()];
        let last_sweep = Sweep::None;
        Some(Self { tape, gradients, curvature, assembly, function_weights, last_sweep })
    }

    pub fn rows(&self) -> Range<usize> {
        0..self.tape.row_count()
    }

    pub fn objective(&self) -> Range<usize> {
        self.tape.row_count()..self.tape.functions.len()
    }

    pub fn jacobian_places(&self) -> Vec<(usize, usize)> {
        let gradient = |row: usize| self.gradients.of_node[self.tape.functions[row] as usize];
        let mut places = Vec::with_capacity(self.rows().map(|row| gradient(row).span.len()).sum());
        for row in self.rows() {
            let entries = self.gradients.vector(gradient(row).span);
            places.extend(entries.map(|(column, _)| (row, column)));
        }
        places
    }

    pub fn hessian_places(&self) -> Option<Vec<(usize, usize)>> {
        self.assembly.as_ref().map(Assembly::places)
    }

    fn sweep(&mut self, x: &[f64], wanted: Sweep) {
        assert_eq!(x.len(), self.tape.variables, "one entry of x for each variable");
        if self.last_sweep == Sweep::None || !self.tape.is_at(x) {
            self.tape.evaluate(x);
            self.last_sweep = Sweep::Values;
        }
        if wanted >= Sweep::Gradients && self.last_sweep < Sweep::Gradients {
            self.gradients.update(&self.tape);
            self.last_sweep = Sweep::Gradients;
        }
    }

    #[inline]
    fn value(&self, function: usize) -> Result<f64, Failure> {
        let value = self.tape.values[self.tape.functions[function] as usize];
        if value.is_finite() { Ok(value) } else { Err(Failure::of_value(&self.tape, function)) }
    }

    #[inline]
    fn gradient(&self, function: usize, mut visit: impl FnMut(usize, f64)) -> Result<(), Failure> {
        self.value(function)?;
        let mut is_finite = true;
        for (column, entry) in self.gradients.of(self.tape.functions[function]) {
            is_finite &= entry.is_finite();
            visit(column, entry);
        }
        is_finite
            .then_some(())
            .ok_or_else(|| Failure::of_gradient(&self.tape, &self.gradients, function))
    }

    pub fn values(
        &mut self,
        x: &[f64],
        functions: Range<usize>,
        values: &mut [f64],
    ) -> Result<(), Failure> {
        assert_eq!(values.len(), functions.len(), "one value for each row");
        self.sweep(x, Sweep::Values);
        for (function, value) in functions.zip(values) {
            *value = self.value(function)?;
        }
        Ok(())
    }

    /// Visits the function, the variable and the value of each first derivative, in that order.
    pub fn gradients(
        &mut self,
        x: &[f64],
        mut functions: Range<usize>,
        mut visit: impl FnMut(usize, usize, f64),
    ) -> Result<(), Failure> {
        self.sweep(x, Sweep::Gradients);
        functions.try_for_each(|row| self.gradient(row, |column, entry| visit(row, column, entry)))
    }

    fn weigh(&mut self, x: &[f64], objective: f64, rows: &[f64]) -> Result<(), Failure> {
        self.sweep(x, Sweep::Gradients);
        let (old_rows, old_objective) = self.function_weights.split_at_mut(self.tape.row_count());
        if self.last_sweep == Sweep::Curvature && old_objective[0] == objective && old_rows == rows
        {
            return Ok(());
        }
        old_rows.copy_from_slice(rows);
        old_objective[0] = objective;
        self.last_sweep = Sweep::Gradients;
        self.weighted_functions().try_for_each(|function| self.value(function).map(drop))?;
        self.curvature.update(&self.tape, &self.gradients, &self.function_weights);
        self.last_sweep = Sweep::Curvature;
        Ok(())
    }

    fn weighted_functions(&self) -> impl Iterator<Item = usize> {
        (0..self.function_weights.len()).filter(|&function| self.function_weights[function] != 0.0)
    }

    pub fn hessian(
        &mut self,
        x: &[f64],
        objective_weight: f64,
        row_weights: &[f64],
        entries: &mut [f64],
    ) -> Result<(), Failure> {
        let Some(mut assembly) = self.assembly.take() else {
            return Err(Failure::general("the Hessian is too large to store; use its products"));
        };
        if assembly.awaits_constants() {
            self.sweep(x, Sweep::Gradients);
            self.function_weights.fill(0.0);
            self.function_weights[self.tape.row_count()] = 1.0;
            self.curvature.update(&self.tape, &self.gradients, &self.function_weights);
            self.last_sweep = Sweep::Gradients;
            assembly.sum_constants(&self.gradients, &self.curvature);
        }
        assembly.write_constants(objective_weight, entries);
        let mut outcome = Ok(());
        if assembly.has_varying_blocks() {
            outcome = self.weigh(x, objective_weight, row_weights);
            assembly.add_varying(&self.gradients, &self.curvature.weights, entries);
        }
        self.assembly = Some(assembly);
        outcome.and_then(|()| self.check_second_order(entries))
    }

    pub fn hessian_product(
        &mut self,
        x: &[f64],
        objective_weight: f64,
        row_weights: &[f64],
        vector: &[f64],
        product: &mut [f64],
    ) -> Result<(), Failure> {
        self.weigh(x, objective_weight, row_weights)?;
        product.fill(0.0);
        self.curvature.add_product(&self.gradients, vector, product);
        self.check_second_order(product)
    }

    fn check_second_order(&self, results: &[f64]) -> Result<(), Failure> {
        if results.iter().fold(true, |all, result| all & result.is_finite()) {
            return Ok(());
        }
        self.weighted_functions().try_for_each(|function| self.gradient(function, |_, _| ()))?;
        let faulty = self.curvature.faulty_node(&self.tape, &self.gradients);
        Err(Failure::of_hessian(&self.tape, &self.function_weights, faulty))
    }
}
