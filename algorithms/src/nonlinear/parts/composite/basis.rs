//! The null space of a Jacobian, by direct elimination.

use karush_core::backend::{Allowance, Backend, LinearError, MatrixClass, SystemMatrix};
use karush_core::newton::{Assembler, LinearWork};
use karush_core::operator::{Operator, Sparse, columns, times};
use karush_core::vector::{add_scaled, along, dot, norm};
use sprs::CsMat;

use super::{Interrupt, NullSpace, heed, independent_columns};

/// What an iterative backend is asked for.
const SOLVE_TOLERANCE: f64 = 1e-13;
/// The iteration on ZᵀZ may take twice its order in steps, and these.
const SPARE_ITERATIONS: usize = 20;

/// The basis Z = [−B⁻¹N; I], where B is a square part of J = [B N]. It is never formed.
///
/// [`independent_columns`] chooses B, without any dependent rows, and a backend factors it.
pub struct Basis {
    /// The factor by which conjugate gradients cut the residual of a system in ZᵀZ.
    pub tolerance: f64,
    jacobian: CsMat<f64>,
    /// The row and column of J for each row and column of B, once they are chosen.
    pivots: Option<Vec<(usize, usize)>>,
    /// B and Bᵀ, each with its own factors, since a backend has no transposed solve.
    systems: [System; 2],
    /// The least and the greatest ‖b‖ / ‖y‖ in the solves since the columns were chosen.
    gains: (f64, f64),
    threads: usize,
    work: LinearWork,
}

struct System {
    backend: Box<dyn Backend>,
    matrix: Option<Assembler>,
    signs: Vec<i8>,
    allowance: Allowance,
}

impl System {
    fn call<T>(
        &mut self,
        request: impl FnOnce(&mut dyn Backend, &SystemMatrix) -> Result<T, LinearError>,
    ) -> Result<T, LinearError> {
        let entries = Sparse(self.matrix.as_ref().ok_or(LinearError::Breakdown)?.matrix());
        let matrix = SystemMatrix::new(MatrixClass::General, &entries, &self.signs);
        request(&mut *self.backend, &matrix.within(&self.allowance))
    }
}

impl Basis {
    /// A basis for Jacobians with this pattern, on a backend that accepts unsymmetric matrices.
    pub fn new(
        backend: Box<dyn Backend>,
        pattern: CsMat<f64>,
        threads: usize,
        allowance: &Allowance,
    ) -> Self {
        let system = |backend| System {
            backend,
            matrix: None,
            signs: Vec::new(),
            allowance: allowance.clone(),
        };
        Self {
            tolerance: 1e-8,
            jacobian: pattern,
            pivots: None,
            systems: [backend.clone(), backend].map(system),
            gains: (f64::INFINITY, 0.0),
            threads,
            work: LinearWork::default(),
        }
    }

    /// Takes in a Jacobian and factors B. It keeps the columns if `keeps_columns`, unless they have
    /// become singular or had left out a row. Says whether it chose new ones.
    pub fn update(
        &mut self,
        jacobian: &CsMat<f64>,
        keeps_columns: bool,
        interrupt: Interrupt,
    ) -> Result<bool, LinearError> {
        self.jacobian.data_mut().copy_from_slice(jacobian.data());
        let is_whole = self.pivots.as_ref().is_some_and(|pivots| pivots.len() == jacobian.rows());
        if keeps_columns && is_whole {
            match self.factor(false) {
                Err(LinearError::Breakdown) => {}
                outcome => return outcome.map(|()| false),
            }
        }
        self.pivots = Some(independent_columns(jacobian, interrupt)?);
        self.gains = (f64::INFINITY, 0.0);
        self.factor(true).map(|()| true)
    }

    /// A lower estimate of the condition number of B, from the solves since its columns were chosen.
    pub fn condition(&self) -> f64 {
        (self.gains.1 / self.gains.0).max(1.0)
    }

    /// The work done since it was last taken.
    pub fn take_work(&mut self) -> LinearWork {
        std::mem::take(&mut self.work)
    }

    fn pivots(&self) -> &[(usize, usize)] {
        self.pivots.as_deref().unwrap_or_default()
    }

    fn factor(&mut self, is_new: bool) -> Result<(), LinearError> {
        let (order, (m, n)) = (self.pivots().len(), self.jacobian.shape());
        let (mut row_places, mut column_places) = (vec![None; m], vec![None; n]);
        for (place, &(row, column)) in self.pivots().iter().enumerate() {
            (row_places[row], column_places[column]) = (Some(place), Some(place));
        }
        let mut entries = Vec::new();
        for ((rows, values), j) in columns(&self.jacobian).zip(column_places) {
            let place = |(&row, &value): (&usize, &f64)| Some((row_places[row]?, j?, value));
            entries.extend(rows.iter().zip(values).filter_map(place));
        }
        for system in self.systems.iter_mut().filter(|_| order > 0) {
            let write = |matrix: &mut Assembler| {
                matrix.extend(entries.iter().copied());
                Ok(())
            };
            if is_new {
                system.matrix = Some(Assembler::record(order, false, write)?);
                system.signs = vec![1; order];
                let analysis = system.call(|backend, b| backend.analyse(b, self.threads))?;
                self.work.analyses += 1;
                self.work.factor_entries = analysis.factor_entries;
            }
            system.matrix.iter_mut().try_for_each(|matrix| matrix.refill(write))?;
            self.work.factorizations += 1;
            system.call(|backend, matrix| backend.factor(matrix))?;
            entries.iter_mut().for_each(|(i, j, _)| std::mem::swap(i, j));
        }
        Ok(())
    }

    fn solve(
        &mut self,
        is_transposed: bool,
        mut vector: Vec<f64>,
    ) -> Result<Vec<f64>, LinearError> {
        let size = norm(&vector);
        if size > 0.0 {
            let system = &mut self.systems[usize::from(is_transposed)];
            self.work.krylov_iterations += system
                .call(|backend, matrix| backend.solve(matrix, &mut vector, SOLVE_TOLERANCE))?;
            self.work.solves += 1;
            let gain = size / norm(&vector);
            self.gains = (self.gains.0.min(gain), self.gains.1.max(gain));
        }
        Ok(vector)
    }

    /// Zu. Here a reduced vector such as u has the full length, with zeros at the columns of B.
    fn expand(&mut self, reduced: &[f64]) -> Result<Vec<f64>, LinearError> {
        let rows = times(&self.jacobian, reduced);
        let basic = self.solve(false, self.pivots().iter().map(|&(i, _)| -rows[i]).collect())?;
        let mut full = reduced.to_vec();
        self.pivots().iter().zip(basic).for_each(|(&(_, j), value)| full[j] = value);
        Ok(full)
    }

    /// Overwrites g with Zᵀg, which differs from it by a combination of the rows.
    fn reduce(&mut self, gradient: &mut [f64]) -> Result<(), LinearError> {
        let basic = self.solve(true, self.pivots().iter().map(|&(_, j)| gradient[j]).collect())?;
        let mut weights = vec![0.0; self.jacobian.rows()];
        self.pivots().iter().zip(basic).for_each(|(&(i, _), value)| weights[i] = value);
        Sparse(&self.jacobian).transpose_multiply_add(-1.0, &weights, gradient);
        self.pivots().iter().for_each(|&(_, j)| gradient[j] = 0.0);
        Ok(())
    }
}

impl NullSpace for Basis {
    fn dimension(&self) -> usize {
        self.jacobian.cols() - self.pivots().len()
    }

    /// Solves ZᵀZt = Zᵀg by conjugate gradients, and builds Zt on the way.
    fn project(
        &mut self,
        gradient: &mut [f64],
        interrupt: Interrupt,
    ) -> Result<Vec<f64>, LinearError> {
        self.reduce(gradient)?;
        let (mut residual, mut direction) = (gradient.to_vec(), gradient.to_vec());
        let (mut projected, mut size) = (vec![0.0; gradient.len()], dot(gradient, gradient));
        for _ in 0..2 * self.dimension() + SPARE_ITERATIONS {
            // ZᵀZ ≥ I, so the residual bounds the error in Zt.
            if size.sqrt() <= self.tolerance * norm(&projected) {
                break;
            }
            heed(interrupt)?;
            let mut image = self.expand(&direction)?;
            let length = size / dot(&image, &image);
            add_scaled(&mut projected, length, &image);
            self.reduce(&mut image)?;
            add_scaled(&mut residual, -length, &image);
            let previous = std::mem::replace(&mut size, dot(&residual, &residual));
            direction = along(&residual, size / previous, &direction);
            self.work.krylov_iterations += 1;
        }
        Ok(projected)
    }
}

/// A basis with I in the place of ZᵀZ. That saves the inner iteration, but Steihaug's iterates no
/// longer grow in length, so only a step that ends inside its region is sound.
pub struct Unscaled<'a>(pub &'a mut Basis);

impl NullSpace for Unscaled<'_> {
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn project(&mut self, gradient: &mut [f64], _: Interrupt) -> Result<Vec<f64>, LinearError> {
        self.0.reduce(gradient)?;
        self.0.expand(gradient)
    }
}
