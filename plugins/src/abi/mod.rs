//! `include/karush_plugin.h` in Rust. The header documents each field, and a test compares the two.
//!
//! The layout is frozen: a struct that starts with `size` may gain fields at its end, and nothing
//! else may change. No struct has padding, so that every new field changes its size.

mod convert;
#[cfg(all(test, unix, target_pointer_width = "64"))]
mod tests;

use std::ffi::{c_char, c_void};

use karush_core::newton::Bound;

pub use convert::{Declaration, class_code, class_of, slice, slice_mut};

/// The version of the plugin interface. It changes only when built plugins would break.
pub const ABI_VERSION: usize = 1;

pub type Status = i32;

pub const OK: Status = 0;
pub const FAILED: Status = 1;
pub const BREAKDOWN: Status = 2;
pub const NO_ENTRIES: Status = 3;
pub const TOO_LARGE: Status = 4;
pub const SERVED: Status = 5;

pub const MESSAGE_SIZE: usize = 1024;

pub const POSITIVE_DEFINITE: i32 = 1;
pub const QUASI_DEFINITE: i32 = 2;
pub const SYMMETRIC: i32 = 3;
pub const GENERAL: i32 = 4;

pub const MATRIX_FREE: u32 = 1;
pub const TRUE_INERTIA: u32 = 2;

#[repr(C)]
pub struct Error {
    pub size: usize,
    pub gigabytes: usize,
    pub message: [c_char; MESSAGE_SIZE],
}

pub type MultiplyAdd = unsafe extern "C" fn(*const c_void, f64, *const f64, *mut f64);

#[repr(C)]
pub struct Matrix {
    pub size: usize,
    pub row_count: usize,
    pub column_count: usize,
    pub starts: *const usize,
    pub rows: *const usize,
    pub values: *const f64,
    pub context: *const c_void,
    pub multiply_add: MultiplyAdd,
    pub transpose_multiply_add: MultiplyAdd,
}

#[repr(C)]
pub struct PartOption {
    pub size: usize,
    pub name: *const c_char,
    pub value: *const c_char,
    pub matrix_class: i32,
    pub flags: u32,
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Part {
    pub name: *const c_char,
    pub summary: *const c_char,
    pub matrix_class: i32,
    pub flags: u32,
    pub data: *const c_void,
    pub create: Option<unsafe extern "C" fn(*const c_void, &mut *mut c_void, &mut Error) -> Status>,
    pub destroy: Option<unsafe extern "C" fn(*mut c_void)>,
    pub configure: Option<unsafe extern "C" fn(*mut c_void, &mut PartOption, &mut Error) -> Status>,
}

// SAFETY: a table and its strings never change, and the header allows calls from any thread.
unsafe impl Send for Part {}
// SAFETY: as for `Send`.
unsafe impl Sync for Part {}

#[repr(C)]
pub struct System {
    pub size: usize,
    pub matrix: *const Matrix,
    pub signs: *const i8,
    pub matrix_class: i32,
    pub reserved: u32,
}

#[derive(Default)]
#[repr(C)]
pub struct Analysis {
    pub size: usize,
    pub threads: usize,
    pub factor_entries: usize,
    pub factor_work: f64,
    pub solve_work: f64,
}

#[derive(Default)]
#[repr(C)]
pub struct Factorization {
    pub size: usize,
    pub positive: usize,
    pub negative: usize,
    pub zero: usize,
    pub replaced_pivots: usize,
}

#[repr(C)]
pub struct Solve {
    pub size: usize,
    pub vector: *mut f64,
    pub tolerance: f64,
    pub iterations: usize,
}

pub type OnSystem<T> = unsafe extern "C" fn(*mut c_void, &System, &mut T, &mut Error) -> Status;

#[repr(C)]
pub struct Backend {
    pub size: usize,
    pub part: Part,
    pub analyse: Option<OnSystem<Analysis>>,
    pub factor: Option<OnSystem<Factorization>>,
    pub solve: Option<OnSystem<Solve>>,
}

#[repr(C)]
pub struct Blocks {
    pub size: usize,
    pub hessian: *const Matrix,
    pub jacobian: *const Matrix,
    pub bound_count: usize,
    pub bounds: *const Bound,
    pub slacks: *const f64,
    pub multipliers: *const f64,
    pub primal_shift: *const f64,
    pub dual_shift: *const f64,
}

#[repr(C)]
pub struct Residual {
    pub size: usize,
    pub x: *const f64,
    pub y: *const f64,
    pub z: *const f64,
}

#[repr(C)]
pub struct Step {
    pub size: usize,
    pub x: *mut f64,
    pub y: *mut f64,
    pub z: *mut f64,
}

#[repr(C)]
pub struct Layout {
    pub size: usize,
    pub order: usize,
    pub signs: *const i8,
}

#[repr(C)]
pub struct Assembler {
    pub size: usize,
    pub context: *mut c_void,
    pub add: unsafe extern "C" fn(*mut c_void, usize, *const usize, *const usize, *const f64),
}

pub type Analyse = unsafe extern "C" fn(*mut c_void, &Blocks, &mut Layout, &mut Error) -> Status;
pub type Update = unsafe extern "C" fn(*mut c_void, &Blocks, &mut Error) -> Status;
pub type Assemble = unsafe extern "C" fn(*mut c_void, &Blocks, &Assembler, &mut Error) -> Status;
pub type RightHandSide =
    unsafe extern "C" fn(*mut c_void, &Blocks, &Residual, *mut f64, &mut Error) -> Status;
pub type Recover =
    unsafe extern "C" fn(*mut c_void, &Blocks, &Residual, *const f64, &Step, &mut Error) -> Status;
pub type Multiply =
    unsafe extern "C" fn(*mut c_void, &Blocks, *const f64, *mut f64, &mut Error) -> Status;

#[repr(C)]
pub struct Formulation {
    pub size: usize,
    pub part: Part,
    pub analyse: Option<Analyse>,
    pub update: Option<Update>,
    pub assemble: Option<Assemble>,
    pub right_hand_side: Option<RightHandSide>,
    pub recover: Option<Recover>,
    pub multiply: Option<Multiply>,
    pub transpose_multiply: Option<Multiply>,
}

#[repr(C)]
pub struct Plugin {
    pub size: usize,
    pub abi_version: usize,
    pub backend_count: usize,
    pub backends: *const *const Backend,
    pub formulation_count: usize,
    pub formulations: *const *const Formulation,
    pub start: Option<unsafe extern "C" fn(&mut Error) -> Status>,
    pub finish: Option<unsafe extern "C" fn()>,
}

pub type Entry = unsafe extern "C" fn() -> *const Plugin;
