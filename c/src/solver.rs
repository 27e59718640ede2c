//! `karush_solver`, and the two ways to solve.

use std::ffi::{CStr, c_char, c_int, c_void};
use std::mem::{self, MaybeUninit};
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, TryLockError};

use karush::{CancelFlag, Error, Iteration, Monitor, QuadraticProgram, Settings, Solution, Solver};

use crate::arguments::Array;
use crate::failure::{Code, Failure, Message, create, guard, present};
use crate::nonlinear::Callbacks;
use crate::result::Answer;

/// C holds only shared references to this, so that it may cancel while a solve runs.
pub struct Handle {
    solver: Mutex<Solver>,
    cancel: CancelFlag,
}

impl Handle {
    fn lock(&self) -> Result<MutexGuard<'_, Solver>, Failure> {
        self.solver.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => Code::BadArgument.because("the solver is in use"),
            TryLockError::Poisoned(_) => Code::Internal.because("the solver has failed before"),
        })
    }

    fn solve(
        &self,
        solve: impl FnOnce(&mut Solver) -> Result<Solution, Error>,
    ) -> Result<Answer, Failure> {
        let solution = solve(&mut *self.lock()?);
        self.cancel.reset();
        Ok(solution?.into())
    }
}

/// # Safety
///
/// The text must be null, or end with a zero.
unsafe fn parse(text: *const c_char) -> Result<Settings, Failure> {
    // SAFETY: the pointer is not null, and the caller vouches for the zero.
    let text = if text.is_null() { c"" } else { unsafe { CStr::from_ptr(text) } };
    let text = text.to_str().map_err(|_| Code::BadSetting.because("the settings are not UTF-8"))?;
    karush::files::parse_settings(text).map_err(|error| Code::BadSetting.because(error))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_solver_new(
    handle: Option<&mut MaybeUninit<Option<Box<Handle>>>>,
    settings: *const c_char,
    message: Message,
) -> c_int {
    create(handle, message, || {
        // SAFETY: the settings are a C string.
        let solver = Solver::new(unsafe { parse(settings) }?);
        Ok(Handle { cancel: solver.cancel_flag(), solver: Mutex::new(solver) })
    })
}

#[unsafe(no_mangle)]
extern "C" fn karush_solver_free(_handle: Option<Box<Handle>>) {}

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_solver_configure(
    handle: Option<&Handle>,
    settings: *const c_char,
    message: Message,
) -> c_int {
    guard(message, || {
        // SAFETY: the settings are a C string.
        *present(handle, "solver")?.lock()?.settings_mut() = unsafe { parse(settings) }?;
        Ok(())
    })
}

type Observe = unsafe extern "C" fn(c_int, f64, f64, f64, *mut c_void) -> c_int;

struct ForeignMonitor(Option<Observe>, *mut c_void);

// SAFETY: Rust only hands the pointer back to C, on the thread that C chose to solve on.
unsafe impl Send for ForeignMonitor {}

impl Monitor for ForeignMonitor {
    fn observe(&mut self, iteration: &Iteration) -> ControlFlow<()> {
        let (number, at) = (iteration.number as c_int, iteration.measures.accuracy);
        // SAFETY: the function has the header's signature, and gets its own data.
        let call =
            |it: Observe| unsafe { it(number, at.objective, at.primal.size, at.dual.size, self.1) };
        if self.0.map_or(0, call) == 0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

#[unsafe(no_mangle)]
extern "C" fn karush_solver_set_monitor(
    handle: Option<&Handle>,
    monitor: Option<Observe>,
    data: *mut c_void,
    message: Message,
) -> c_int {
    guard(message, || {
        let mut solver = present(handle, "solver")?.lock()?;
        let old = mem::replace(&mut *solver, Solver::new(Settings::default()));
        *solver = old.with_monitor(ForeignMonitor(monitor, data));
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn karush_solver_cancel(handle: Option<&Handle>) {
    if let Some(handle) = handle {
        handle.cancel.cancel();
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_solve_qp(
    handle: Option<&Handle>,
    problem: Option<&QuadraticProgram>,
    x: Array<f64>,
    y: Array<f64>,
    result: Option<&mut MaybeUninit<Option<Box<Answer>>>>,
    message: Message,
) -> c_int {
    create(result, message, || {
        let problem = present(problem, "qp")?;
        // SAFETY: the arrays have an entry for each variable, and for each row.
        let (x, y) = unsafe { (x.given(problem.variable_count()), y.or(0.0, problem.row_count())) };
        present(handle, "solver")?.solve(|solver| match x {
            Some(x) => solver.solve_from(problem, x, &y),
            None => solver.solve(problem),
        })
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn karush_solve_nlp(
    handle: Option<&Handle>,
    problem: Option<&Callbacks>,
    x: Array<f64>,
    y: Array<f64>,
    z: Array<f64>,
    result: Option<&mut MaybeUninit<Option<Box<Answer>>>>,
    message: Message,
) -> c_int {
    create(result, message, || {
        let mut problem = present(problem, "nlp")?.clone();
        let outline = &mut problem.outline;
        let (variables, rows) = (outline.variable_count(), outline.row_count());
        // SAFETY: y has an entry for each row, and the others for each variable.
        unsafe {
            outline.start = x.or(0.0, variables);
            outline.start_y = y.given(rows).unwrap_or_default().into();
            outline.start_z = z.given(variables).unwrap_or_default().into();
        }
        present(handle, "solver")?.solve(|solver| solver.solve_nonlinear(&mut problem))
    })
}
