//! Every built-in part passes the conformance kit, and parts with planted faults do not.

use std::sync::{Arc, Mutex};

use karush::builtin_registry;
use karush::plugins::conformance::{Outcome, Report, check_backend, check_formulation};
use karush::seams::*;

#[test]
fn every_built_in_part_passes() {
    let registry = builtin_registry();
    registry.formulations().for_each(|formulation| check_formulation(formulation).assert_passed());
    registry.backends().for_each(|backend| check_backend(backend).assert_passed());
}

#[track_caller]
fn assert_fails(report: &Report, check: &str, hint: &str) {
    let (_, outcome) = report.checks.iter().find(|(name, _)| *name == check).unwrap();
    assert!(matches!(outcome, Outcome::Failed(fault) if fault.contains(hint)), "{report}");
    assert!(!report.passed());
}

#[derive(Clone, Copy, PartialEq)]
enum BackendFault {
    None,
    IgnoresMirror,
    KeepsOldFactors,
    EchoesSigns,
    ReturnsNan,
    HidesSingularity,
    PanicsWhenEmpty,
    SharesFactors,
}

type Dense = karush::nalgebra::DMatrix<f64>;

/// Inverts the matrix densely, but for its fault.
#[derive(Clone)]
struct FaultyBackend {
    fault: BackendFault,
    inverse: Option<Dense>,
    shared: Arc<Mutex<Dense>>,
}

impl Backend for FaultyBackend {
    fn name(&self) -> &str {
        "faulty"
    }

    fn summary(&self) -> &str {
        "a test"
    }

    fn capabilities(&self) -> Capabilities {
        let direct = Capabilities::direct(MatrixClass::Symmetric);
        if self.fault == BackendFault::EchoesSigns { direct.with_true_inertia() } else { direct }
    }

    fn analyse(&mut self, matrix: &SystemMatrix, _: usize) -> Result<Analysis, LinearError> {
        assert!(self.fault != BackendFault::PanicsWhenEmpty || matrix.order() > 0, "no rows");
        self.inverse = None;
        Ok(Analysis::default())
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        let mut dense = Dense::zeros(matrix.order(), matrix.order());
        matrix.entries()?.iter().for_each(|(&value, place)| dense[place] = value);
        if self.fault != BackendFault::IgnoresMirror && !dense.is_empty() {
            dense.fill_lower_triangle_with_upper_triangle();
        }
        let hidden = (self.fault == BackendFault::HidesSingularity).then(|| &dense * f64::NAN);
        let inverse = dense.try_inverse().or(hidden).ok_or(LinearError::Breakdown)?;
        *self.shared.lock().unwrap() = inverse.clone();
        if self.fault != BackendFault::KeepsOldFactors || self.inverse.is_none() {
            self.inverse = Some(inverse);
        }
        let negative = matrix.signs.iter().filter(|&&sign| sign < 0).count();
        let inertia = Inertia { positive: matrix.order() - negative, negative, zero: 0 };
        Ok(Factorization::new(self.capabilities().true_inertia.then_some(inertia), 0))
    }

    fn solve(
        &mut self,
        _: &SystemMatrix,
        vector: &mut [f64],
        _: f64,
    ) -> Result<usize, LinearError> {
        let shared = self.shared.lock().unwrap();
        let inverse = self.inverse.as_ref().filter(|_| self.fault != BackendFault::SharesFactors);
        let solution =
            inverse.unwrap_or(&shared) * Dense::from_column_slice(vector.len(), 1, vector);
        vector.copy_from_slice(solution.as_slice());
        if self.fault == BackendFault::ReturnsNan {
            vector.fill(f64::NAN);
        }
        Ok(0)
    }
}

#[test]
fn a_faulty_backend_fails_with_a_hint() {
    let check =
        |fault| check_backend(&FaultyBackend { fault, inverse: None, shared: Arc::default() });
    check(BackendFault::None).assert_passed();
    assert_fails(&check(BackendFault::IgnoresMirror), "accuracy", "upper triangle");
    assert_fails(&check(BackendFault::KeepsOldFactors), "refactoring", "start afresh");
    assert_fails(&check(BackendFault::EchoesSigns), "inertia", "can be wrong");
    assert_fails(&check(BackendFault::ReturnsNan), "accuracy", "NaN");
    assert_fails(&check(BackendFault::HidesSingularity), "singular input", "Return `Breakdown`");
    assert_fails(&check(BackendFault::PanicsWhenEmpty), "empty input", "panicked: no rows");
    assert_fails(&check(BackendFault::SharesFactors), "cloning", "share nothing");
}

#[derive(Clone, Copy, PartialEq)]
enum FormulationFault {
    None,
    /// The sign that the paper's printed K2 has.
    SubtractsTheta,
    IgnoresBoundSigns,
    ForgetsMultipliers,
    DoublesHessian,
    KeepsOldDiagonal,
    ReversesSigns,
}

/// K2, but for its fault.
#[derive(Clone)]
struct FaultyFormulation(FormulationFault, Vec<f64>);

impl Formulation for FaultyFormulation {
    fn name(&self) -> &str {
        "faulty"
    }

    fn summary(&self) -> &str {
        "a test"
    }

    fn class(&self) -> MatrixClass {
        MatrixClass::QuasiDefinite
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        self.1.clear();
        let mut signs = [vec![-1; blocks.sizes().x], vec![1; blocks.sizes().y]].concat();
        if self.0 == FormulationFault::ReversesSigns {
            signs.reverse();
        }
        Ok(signs)
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        if self.0 != FormulationFault::KeepsOldDiagonal || self.1.is_empty() {
            let sign = if self.0 == FormulationFault::SubtractsTheta { -1.0 } else { 1.0 };
            self.1 = blocks.primal_shift.to_vec();
            blocks.pairs().for_each(|(bound, s, z)| self.1[bound.variable] += sign * z / s);
        }
        Ok(())
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        let (n, (hessian, jacobian)) = (blocks.sizes().x, blocks.entries()?);
        let mirror = if self.0 == FormulationFault::DoublesHessian { 2.0 } else { 1.0 };
        matrix.add_block(hessian, |i, j, value| {
            (i, j, if i == j { -value } else { -mirror * value })
        });
        matrix.add_diagonal(0, self.1.iter().map(|value| -value));
        matrix.add_block(jacobian, |i, j, value| (n + i, j, value));
        matrix.add_diagonal(n, blocks.dual_shift.iter().copied());
        Ok(())
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        reduced.copy_from_slice(&[residual.x, residual.y].concat());
        for ((bound, s, _), r) in blocks.pairs().zip(residual.z) {
            let sign = if self.0 == FormulationFault::IgnoresBoundSigns { 1.0 } else { bound.sign };
            reduced[bound.variable] -= sign * r / s;
        }
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        step: Parts<&mut [f64]>,
    ) {
        let (x, y) = solution.split_at(step.x.len());
        step.x.copy_from_slice(x);
        step.y.copy_from_slice(y);
        if self.0 != FormulationFault::ForgetsMultipliers {
            blocks.recover_bounds(residual, step);
        }
    }
}

#[test]
fn a_faulty_formulation_fails_with_a_hint() {
    use FormulationFault as Fault;
    let check = |fault| check_formulation(&FaultyFormulation(fault, Vec::new()));
    let linear = "the step of a linear program";
    check(Fault::None).assert_passed();
    assert_fails(&check(Fault::SubtractsTheta), linear, "with lower bounds, the step is wrong");
    assert_fails(&check(Fault::SubtractsTheta), linear, "breaks −(H + R)Δx");
    assert_fails(&check(Fault::IgnoresBoundSigns), linear, "with upper bounds");
    assert_fails(&check(Fault::ForgetsMultipliers), linear, "left Δz unwritten");
    assert_fails(
        &check(Fault::DoublesHessian),
        "the step with a general Hessian",
        "upper triangle",
    );
    assert_fails(&check(Fault::KeepsOldDiagonal), "new values", "can all change");
    assert_fails(&check(Fault::ReversesSigns), "class and signs", "in the order of the rows");
}
