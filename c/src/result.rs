//! `karush_result`: a [`Solution`], with its words as C strings.

use std::ffi::{CString, c_char, c_int};
use std::ptr;

use karush::{Solution, Status};

/// The header's codes are the places in this list, counted from one.
const STATUSES: [Status; 9] = [
    Status::Optimal,
    Status::Feasible,
    Status::Infeasible,
    Status::Unbounded,
    Status::LocallyInfeasible,
    Status::IterationLimit,
    Status::TimeLimit,
    Status::Interrupted,
    Status::NumericalFailure,
];

pub struct Answer {
    solution: Solution,
    status: CString,
    warnings: CString,
}

impl From<Solution> for Answer {
    fn from(solution: Solution) -> Self {
        let text = |text: String| CString::new(text.replace('\0', "")).unwrap_or_default();
        let warnings = solution.warnings.iter().map(|warning| format!("{warning}\n")).collect();
        Self { status: text(solution.status.to_string()), warnings: text(warnings), solution }
    }
}

fn lend(vector: Option<&Vec<f64>>) -> *const f64 {
    vector.filter(|vector| !vector.is_empty()).map_or(ptr::null(), |vector| vector.as_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn karush_result_free(_answer: Option<Box<Answer>>) {}

#[unsafe(no_mangle)]
extern "C" fn karush_result_status(answer: Option<&Answer>) -> c_int {
    let place = |answer: &Answer| STATUSES.iter().position(|&it| it == answer.solution.status);
    answer.and_then(place).map_or(0, |place| place as c_int + 1)
}

#[unsafe(no_mangle)]
extern "C" fn karush_result_status_name(answer: Option<&Answer>) -> *const c_char {
    answer.map_or(c"unknown", |answer| &answer.status).as_ptr()
}

#[unsafe(no_mangle)]
extern "C" fn karush_result_objective(answer: Option<&Answer>) -> f64 {
    answer.map_or(f64::NAN, |answer| answer.solution.objective)
}

#[unsafe(no_mangle)]
extern "C" fn karush_result_iterations(answer: Option<&Answer>) -> c_int {
    answer.map_or(0, |answer| answer.solution.iterations.try_into().unwrap_or(c_int::MAX))
}

#[unsafe(no_mangle)]
extern "C" fn karush_result_seconds(answer: Option<&Answer>) -> f64 {
    answer.map_or(f64::NAN, |answer| answer.solution.statistics.total_time.as_secs_f64())
}

#[unsafe(no_mangle)]
extern "C" fn karush_result_x(answer: Option<&Answer>) -> *const f64 {
    lend(answer.map(|answer| &answer.solution.x))
}

#[unsafe(no_mangle)]
extern "C" fn karush_result_y(answer: Option<&Answer>) -> *const f64 {
    lend(answer.map(|answer| &answer.solution.y))
}

#[unsafe(no_mangle)]
extern "C" fn karush_result_z(answer: Option<&Answer>) -> *const f64 {
    lend(answer.map(|answer| &answer.solution.z))
}

#[unsafe(no_mangle)]
extern "C" fn karush_result_warnings(answer: Option<&Answer>) -> *const c_char {
    answer.map_or(c"", |answer| &answer.warnings).as_ptr()
}
