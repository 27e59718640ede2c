//! `karush_qp`, which is a [`QuadraticProgram`].

use std::ffi::c_int;
use std::mem::MaybeUninit;

use karush::{QuadraticProgram, Stored};

use crate::arguments::{Array, Triplets, entries, limits, size};
use crate::failure::{Failure, Message, create, guard, present};

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_qp_new(
    problem: Option<&mut MaybeUninit<Option<Box<QuadraticProgram>>>>,
    variables: c_int,
    rows: c_int,
    quadratic: Option<&Triplets>,
    linear: Array<f64>,
    constraints: Option<&Triplets>,
    row_lower: Array<f64>,
    row_upper: Array<f64>,
    lower: Array<f64>,
    upper: Array<f64>,
    message: Message,
) -> c_int {
    create(problem, message, || {
        let (variables, rows) = (size(variables, "variables")?, size(rows, "rows")?);
        // SAFETY: each array has an entry for each variable, or for each row.
        let (linear, [lower, upper], [row_lower, row_upper]) = unsafe {
            let bounds = limits(lower, upper, variables);
            (linear.or(0.0, variables), bounds, limits(row_lower, row_upper, rows))
        };
        Ok(QuadraticProgram::builder(variables)
            .quadratic(Stored::Upper, entries(quadratic, "Q")?)
            .linear(linear)
            .constraints(entries(constraints, "A")?, row_lower, row_upper)
            .bounds(lower, upper)
            .build()?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn karush_qp_free(_problem: Option<Box<QuadraticProgram>>) {}

fn update(
    problem: Option<&mut QuadraticProgram>,
    message: Message,
    change: impl FnOnce(&mut QuadraticProgram) -> Result<(), Failure>,
) -> c_int {
    guard(message, || change(present(problem, "qp")?))
}

#[unsafe(no_mangle)]
extern "C" fn karush_qp_set_quadratic(
    problem: Option<&mut QuadraticProgram>,
    matrix: Option<&Triplets>,
    message: Message,
) -> c_int {
    update(problem, message, |it| Ok(it.set_quadratic(Stored::Upper, entries(matrix, "Q")?)?))
}

#[unsafe(no_mangle)]
extern "C" fn karush_qp_set_constraints(
    problem: Option<&mut QuadraticProgram>,
    matrix: Option<&Triplets>,
    message: Message,
) -> c_int {
    update(problem, message, |problem| Ok(problem.set_constraints(entries(matrix, "A")?)?))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_qp_set_linear(
    problem: Option<&mut QuadraticProgram>,
    linear: Array<f64>,
    message: Message,
) -> c_int {
    update(problem, message, |problem| {
        // SAFETY: the array has an entry for each variable.
        let linear = unsafe { linear.or(0.0, problem.variable_count()) };
        Ok(problem.set_linear(&linear)?)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_qp_set_row_bounds(
    problem: Option<&mut QuadraticProgram>,
    lower: Array<f64>,
    upper: Array<f64>,
    message: Message,
) -> c_int {
    update(problem, message, |problem| {
        // SAFETY: each array has an entry for each row.
        let [lower, upper] = unsafe { limits(lower, upper, problem.row_count()) };
        Ok(problem.set_row_bounds(&lower, &upper)?)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_qp_set_bounds(
    problem: Option<&mut QuadraticProgram>,
    lower: Array<f64>,
    upper: Array<f64>,
    message: Message,
) -> c_int {
    update(problem, message, |problem| {
        // SAFETY: each array has an entry for each variable.
        let [lower, upper] = unsafe { limits(lower, upper, problem.variable_count()) };
        Ok(problem.set_bounds(&lower, &upper)?)
    })
}
