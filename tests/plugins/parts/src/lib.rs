//! A matrix-free backend and an unsymmetric formulation in one plugin. Both are right until the
//! option `METHOD = FAULT` makes that method return an `error`, `nan` or a `wrong` answer, or `panic`.

#![forbid(unsafe_code)]

use karush_formulations::K3;
use karush_plugins::*;
use nalgebra::{DMatrix, DVector};

export!(backend = Probing::default(), formulation = Wrapped::default());

#[derive(Clone, Default)]
struct Fault(String, String);

impl Fault {
    fn strike(&self, method: &str, output: &mut [f64]) -> Result<(), LinearError> {
        match if self.0 == method { &self.1 } else { "" } {
            "error" => return Err(LinearError::Other(format!("{method} was told to fail"))),
            "panic" => panic!("{method} was told to panic"),
            "nan" => output.fill(f64::NAN),
            "wrong" => output.fill(1.0),
            _ => {}
        }
        Ok(())
    }
}

/// Finds the matrix from its products, half of them with the transpose.
#[derive(Clone, Default)]
struct Probing {
    fault: Fault,
    claims_inertia: bool,
    inverse: DMatrix<f64>,
}

impl Backend for Probing {
    fn name(&self) -> &str {
        "probing"
    }

    fn summary(&self) -> &str {
        "inverts the matrix that its products reveal"
    }

    fn capabilities(&self) -> Capabilities {
        let capabilities = Capabilities::matrix_free(MatrixClass::General);
        if self.claims_inertia { capabilities.with_true_inertia() } else { capabilities }
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        self.claims_inertia |= option == "inertia";
        self.fault = Fault(option.into(), value.into());
        self.fault.strike("configure", &mut []).map_err(|error| error.to_string())
    }

    fn analyse(&mut self, _: &SystemMatrix, _: usize) -> Result<Analysis, LinearError> {
        let mut work = [0.0];
        self.fault.strike("analyse", &mut work).map(|()| Analysis::new(0, work[0], 0.0))
    }

    fn factor(&mut self, matrix: &SystemMatrix) -> Result<Factorization, LinearError> {
        let order = matrix.order();
        let [mut plain, mut transposed] = [(); 2].map(|()| DMatrix::zeros(order, order));
        for (j, unit) in DMatrix::identity(order, order).as_slice().chunks(order.max(1)).enumerate()
        {
            matrix.operator.multiply_add(0.5, unit, plain.column_mut(j).as_mut_slice());
            matrix.operator.transpose_multiply_add(
                0.5,
                unit,
                transposed.column_mut(j).as_mut_slice(),
            );
        }
        let inverse = (plain + transposed.transpose()).lu().try_inverse();
        self.inverse = inverse.ok_or(LinearError::Breakdown)?;
        self.fault.strike("factor", self.inverse.as_mut_slice()).map(|()| Factorization::default())
    }

    fn solve(&mut self, _: &SystemMatrix, x: &mut [f64], _: f64) -> Result<usize, LinearError> {
        x.copy_from_slice((&self.inverse * DVector::from_column_slice(x)).as_slice());
        self.fault.strike("solve", x).map(|()| 1)
    }
}

impl Drop for Probing {
    fn drop(&mut self) {
        _ = self.fault.strike("drop", &mut []);
    }
}

#[derive(Clone, Default)]
struct Wrapped {
    fault: Fault,
    k3: K3,
}

impl Formulation for Wrapped {
    fn name(&self) -> &str {
        "k3.wrapped"
    }

    fn summary(&self) -> &str {
        self.k3.summary()
    }

    fn class(&self) -> MatrixClass {
        self.k3.class()
    }

    fn configure(&mut self, option: &str, value: &str) -> Result<(), String> {
        self.fault = Fault(option.into(), value.into());
        Ok(())
    }

    fn analyse(&mut self, blocks: &Blocks) -> Result<Vec<i8>, LinearError> {
        self.fault.strike("analyse", &mut []).and(self.k3.analyse(blocks))
    }

    fn update(&mut self, blocks: &Blocks) -> Result<(), LinearError> {
        self.fault.strike("update", &mut []).and(self.k3.update(blocks))
    }

    fn assemble(&mut self, blocks: &Blocks, matrix: &mut Assembler) -> Result<(), LinearError> {
        self.k3.assemble(blocks, matrix)
    }

    fn is_matrix_free(&self) -> bool {
        true
    }

    fn multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        self.k3.multiply(blocks, vector, product);
        _ = self.fault.strike("multiply", product);
    }

    fn transpose_multiply(&mut self, blocks: &Blocks, vector: &[f64], product: &mut [f64]) {
        self.k3.transpose_multiply(blocks, vector, product);
    }

    fn right_hand_side(&mut self, blocks: &Blocks, residual: Parts<&[f64]>, reduced: &mut [f64]) {
        self.k3.right_hand_side(blocks, residual, reduced);
        _ = self.fault.strike("right_hand_side", reduced);
    }

    fn recover(
        &mut self,
        blocks: &Blocks,
        residual: Parts<&[f64]>,
        solution: &[f64],
        mut step: Parts<&mut [f64]>,
    ) {
        self.k3.recover(blocks, residual, solution, step.reborrow());
        _ = self.fault.strike("recover", step.x);
    }
}
