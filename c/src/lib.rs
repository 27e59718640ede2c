//! The C interface. `include/karush.h` documents each function, and what it requires of its
//! pointers. Every `unsafe` block here relies on that contract.
#![allow(unsafe_code, reason = "the whole crate is a foreign boundary")]

mod arguments;
mod failure;
mod nonlinear;
mod quadratic;
mod result;
mod solver;

use std::ffi::c_char;

#[unsafe(no_mangle)]
extern "C" fn karush_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
