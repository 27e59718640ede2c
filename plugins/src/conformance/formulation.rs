//! The checks on a formulation.

use karush_core::backend::MatrixClass;
use karush_core::formulation::Formulation;
use karush_core::newton::{Assembler, Blocks};
use nalgebra::{DMatrix, DVector};

use super::systems::{COUPLED, DIAGONAL, EMPTY, LINEAR, Shape, System};
use super::{Check, Outcome, Report, distance, explain, fail, irregular, require};

const ALLOWED_ERROR: f64 = 1e-9;

/// Checks a formulation's step against that of the unreduced Newton system, for every kind of
/// bound and with a repeated row. Also checks its class, signs and products, new values, a second
/// analysis, empty input and cloning. Its matrix is solved by a dense LU, so no backend is involved.
pub fn check_formulation(formulation: &(dyn Formulation + 'static)) -> Report {
    let each = |shapes: &[Shape], check: fn(Subject, Shape) -> Check| {
        shapes.iter().try_for_each(|&shape| {
            let subject = Subject::new(dyn_clone::clone_box(formulation), &System::new(shape, 1));
            explain(subject.and_then(|subject| check(subject, shape)), |fault| {
                format!("with {}, {fault}", shape.description)
            })
        })
    };
    // A formulation may refuse a Hessian. The other checks use the most general that it takes.
    let refusal = |shape| {
        System::new(shape, 1).lend(|blocks| dyn_clone::clone_box(formulation).analyse(blocks).err())
    };
    let general = || {
        [[COUPLED, DIAGONAL]
            .into_iter()
            .find(|&shape| refusal(shape).is_none())
            .unwrap_or(LINEAR[4])]
    };

    let mut report = Report::new(formulation.name());
    report.run("the step of a linear program", || each(&LINEAR, step));
    for (name, shape) in [
        ("the step with a diagonal Hessian", DIAGONAL),
        ("the step with a general Hessian", COUPLED),
    ] {
        report.run(name, || match refusal(shape) {
            Some(error) => Err(Outcome::Skipped(format!("it refuses: {error}"))),
            None => each(&[shape], step),
        });
    }
    report.run("class and signs", || each(&general(), class_and_signs));
    report.run("products", || each(&general(), products));
    report.run("new values", || each(&general(), new_values));
    report.run("a second analysis", || each(&general(), second_analysis));
    report.run("empty input", || each(&EMPTY, step));
    report.run("cloning", || each(&general(), cloning));
    report
}

fn step(mut subject: Subject, shape: Shape) -> Check {
    System::new(shape, 1).lend(|blocks| {
        let matrix = subject.matrix(blocks)?;
        subject.steps(blocks, &matrix)
    })
}

fn class_and_signs(mut subject: Subject, shape: Shape) -> Check {
    let class = subject.formulation.class();
    if !class.is_symmetric() {
        return Err(Outcome::Skipped("its matrix is unsymmetric".into()));
    }
    let matrix = System::new(shape, 1).lend(|blocks| subject.matrix(blocks))?;
    let rows_with =
        |sign| (0..matrix.nrows()).filter(|&row| subject.signs[row] == sign).collect::<Vec<_>>();
    let positive = matrix.symmetric_eigenvalues().iter().filter(|&&value| value > 0.0).count();
    if positive != rows_with(1).len() {
        let declared = rows_with(1).len();
        return fail(format!(
            "`analyse` returned {declared} positive signs, but the matrix has {positive} positive eigenvalues"
        ));
    }
    let is_definite = |sign: i8| {
        let rows = rows_with(sign);
        (matrix.select_rows(&rows).select_columns(&rows) * f64::from(sign)).cholesky().is_some()
    };
    match class {
        MatrixClass::PositiveDefinite if positive < matrix.nrows() => fail("the matrix is declared positive definite, but is not".into()),
        MatrixClass::QuasiDefinite if !(is_definite(1) && is_definite(-1)) => {
            fail("the rows of one sign do not form a definite block of that sign. Are the signs in the order of the rows?".into())
        }
        _ => Ok(()),
    }
}

fn products(mut subject: Subject, shape: Shape) -> Check {
    if !subject.formulation.is_matrix_free() {
        return Err(Outcome::Skipped("it is not matrix-free".into()));
    }
    System::new(shape, 1).lend(|blocks| {
        let matrix = subject.matrix(blocks)?;
        let vector = DVector::from_vec(irregular(matrix.nrows(), 5));
        let (mut product, mut transposed) = (unwritten(vector.len()), unwritten(vector.len()));
        subject.formulation.multiply(blocks, vector.as_slice(), &mut product);
        subject.formulation.transpose_multiply(blocks, vector.as_slice(), &mut transposed);
        for (call, found, expected) in [("multiply", product, &matrix * &vector), ("transpose_multiply", transposed, matrix.tr_mul(&vector))] {
            let error = distance(&found, expected.as_slice());
            if error > ALLOWED_ERROR {
                return fail(format!("`{call}` differs from the assembled matrix by {error:.1e}. It must overwrite its output"));
            }
        }
        Ok(())
    })
}

fn new_values(mut subject: Subject, shape: Shape) -> Check {
    (1..=3).try_for_each(|seed| {
        let outcome = System::new(shape, seed).lend(|blocks| {
            subject.matrix(blocks).and_then(|matrix| subject.steps(blocks, &matrix))
        });
        explain(outcome, |fault| {
            format!("{fault}. H, A, S, Z and both shifts can all change between iterates")
        })
    })
}

fn second_analysis(mut subject: Subject, shape: Shape) -> Check {
    for shape in [EMPTY[0], LINEAR[1], shape] {
        subject = Subject::new(subject.formulation, &System::new(shape, 1))?;
        explain(step(subject.clone(), shape), |fault| {
            format!("{fault}. Does `analyse` forget the earlier pattern?")
        })?;
    }
    Ok(())
}

fn cloning(mut original: Subject, shape: Shape) -> Check {
    System::new(shape, 1).lend(|blocks| {
        let matrix = original.matrix(blocks)?;
        let mut clone = original.clone();
        System::new(shape, 2).lend(|other| original.matrix(other))?;
        explain(clone.steps(blocks, &matrix), |fault| {
            format!("{fault} in a clone. It must share nothing that changes")
        })
    })
}

/// An output that shows any entry left as it was.
fn unwritten(length: usize) -> Vec<f64> {
    vec![f64::NAN; length]
}

/// The formulation under test, analysed.
#[derive(Clone)]
struct Subject {
    formulation: Box<dyn Formulation>,
    signs: Vec<i8>,
    assembler: Assembler,
}

impl Subject {
    fn new(mut formulation: Box<dyn Formulation>, system: &System) -> Check<Self> {
        system.lend(|blocks| {
            let signs = require("analyse", formulation.analyse(blocks))?;
            if let Some(sign) = signs.iter().find(|sign| sign.abs() != 1) {
                return fail(format!("`analyse` returned the sign {sign}, which is not ±1"));
            }
            require("update", formulation.update(blocks))?;
            let is_symmetric = formulation.class().is_symmetric();
            let assembler = Assembler::record(signs.len(), is_symmetric, |matrix| {
                formulation.assemble(blocks, matrix)
            });
            Ok(Self { assembler: require("assemble", assembler)?, formulation, signs })
        })
    }

    /// Moves to a new iterate, and returns its matrix in full.
    fn matrix(&mut self, blocks: &Blocks) -> Check<DMatrix<f64>> {
        require("update", self.formulation.update(blocks))?;
        require(
            "assemble",
            self.assembler.refill(|matrix| self.formulation.assemble(blocks, matrix)),
        )?;
        let mut matrix = DMatrix::zeros(self.signs.len(), self.signs.len());
        for (&value, (row, column)) in self.assembler.matrix() {
            if !value.is_finite() {
                return fail(format!("entry ({row}, {column}) of the matrix is {value}"));
            }
            matrix[(row, column)] = value;
            if self.formulation.class().is_symmetric() {
                matrix[(column, row)] = value;
            }
        }
        Ok(matrix)
    }

    /// Whether it recovers planted steps from their residuals.
    fn steps(&mut self, blocks: &Blocks, matrix: &DMatrix<f64>) -> Check {
        let sizes = blocks.sizes();
        for seed in [6, 7] {
            let (planted, mut residual) =
                (irregular(sizes.total(), seed), unwritten(sizes.total()));
            blocks.multiply(sizes.split(&planted), sizes.split_mut(&mut residual));
            let mut reduced = DVector::from_vec(unwritten(matrix.nrows()));
            self.formulation.right_hand_side(
                blocks,
                sizes.split(&residual),
                reduced.as_mut_slice(),
            );
            if let Some(row) = reduced.iter().position(|entry| !entry.is_finite()) {
                return fail(format!("`right_hand_side` left entry {row} unwritten or not finite"));
            }
            if !matrix.is_empty() && !matrix.clone().lu().solve_mut(&mut reduced) {
                return fail("the matrix is singular. Does it include both shifts?".into());
            }
            let mut step = unwritten(sizes.total());
            self.formulation.recover(
                blocks,
                sizes.split(&residual),
                reduced.as_slice(),
                sizes.split_mut(&mut step),
            );
            if distance(&step, &planted) > ALLOWED_ERROR {
                return fail(diagnosis(blocks, &step, &planted, &residual));
            }
        }
        Ok(())
    }
}

/// Says which parts of a step are wrong, and which equations it breaks.
fn diagnosis(blocks: &Blocks, step: &[f64], planted: &[f64], residual: &[f64]) -> String {
    let sizes = blocks.sizes();
    let wrong = |names: [&str; 3], found: &[f64], expected: &[f64]| {
        let parts =
            sizes.split(found).into_array().into_iter().zip(sizes.split(expected).into_array());
        let wrong = names
            .into_iter()
            .zip(parts)
            .filter(|(_, (found, expected))| distance(found, expected) > ALLOWED_ERROR);
        wrong.map(|(name, _)| name.to_owned()).collect::<Vec<_>>().join(" and ")
    };
    let (parts, error) = (wrong(["Δx", "Δy", "Δz"], step, planted), distance(step, planted));
    if error.is_infinite() {
        return format!("`recover` left {parts} unwritten or not finite");
    }
    let mut product = unwritten(sizes.total());
    blocks.multiply(sizes.split(step), sizes.split_mut(&mut product));
    let equations = ["−(H + R)Δx + AᵀΔy + EᵀΔz = r_x", "AΔx + DΔy = r_y", "ZEΔx + SΔz = r_z"];
    format!(
        "the step is wrong by {error:.1e} in {parts}, and breaks {}",
        wrong(equations, &product, residual)
    )
}
