//! The codes of the header, to and from the types of the traits.

use std::ffi::c_char;

use karush_core::backend::{Capabilities, LinearError, MatrixClass};

use crate::abi::{self, Error, MESSAGE_SIZE, Status};

pub fn class_code(class: MatrixClass) -> i32 {
    match class {
        MatrixClass::PositiveDefinite => abi::POSITIVE_DEFINITE,
        MatrixClass::QuasiDefinite => abi::QUASI_DEFINITE,
        _ if class.is_symmetric() => abi::SYMMETRIC,
        _ => abi::GENERAL,
    }
}

pub fn class_of(code: i32) -> Result<MatrixClass, String> {
    match code {
        abi::POSITIVE_DEFINITE => Ok(MatrixClass::PositiveDefinite),
        abi::QUASI_DEFINITE => Ok(MatrixClass::QuasiDefinite),
        abi::SYMMETRIC => Ok(MatrixClass::Symmetric),
        abi::GENERAL => Ok(MatrixClass::General),
        _ => Err(format!("its matrix_class is {code}, which is no class of matrix")),
    }
}

/// What a part says of itself, which its options may change.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub class: MatrixClass,
    pub is_matrix_free: bool,
    pub true_inertia: bool,
}

impl Declaration {
    pub fn decode(class: i32, flags: u32) -> Result<Self, String> {
        Ok(Self {
            class: class_of(class)?,
            is_matrix_free: flags & abi::MATRIX_FREE != 0,
            true_inertia: flags & abi::TRUE_INERTIA != 0,
        })
    }

    /// The class and the flags.
    pub fn encode(self) -> (i32, u32) {
        let flag = |is_set, flag| if is_set { flag } else { 0 };
        let flags = flag(self.is_matrix_free, abi::MATRIX_FREE)
            | flag(self.true_inertia, abi::TRUE_INERTIA);
        (class_code(self.class), flags)
    }

    pub fn capabilities(self) -> Capabilities {
        let mut capabilities = Capabilities::direct(self.class);
        capabilities.needs_entries = !self.is_matrix_free;
        capabilities.true_inertia = self.true_inertia;
        capabilities
    }
}

impl Error {
    pub fn new() -> Self {
        Self { size: size_of::<Self>(), gigabytes: 0, message: [0; MESSAGE_SIZE] }
    }

    /// Stores an error, and returns the status that goes with it.
    pub fn encode(&mut self, error: &LinearError) -> Status {
        let text = error.to_string().replace('\0', " ");
        let bytes = text[..text.floor_char_boundary(MESSAGE_SIZE - 1)].bytes().chain([0]);
        self.message.iter_mut().zip(bytes).for_each(|(place, byte)| *place = byte as c_char);
        match *error {
            LinearError::Breakdown => abi::BREAKDOWN,
            LinearError::NoEntries => abi::NO_ENTRIES,
            LinearError::TooLarge { gigabytes } => {
                self.gigabytes = gigabytes as usize;
                abi::TOO_LARGE
            }
            _ => abi::FAILED,
        }
    }

    /// The outcome of a call that returned `status`. The message need not be terminated or valid.
    pub fn decode(&self, status: Status) -> Result<(), LinearError> {
        Err(match status {
            abi::OK => return Ok(()),
            abi::BREAKDOWN => LinearError::Breakdown,
            abi::NO_ENTRIES => LinearError::NoEntries,
            abi::TOO_LARGE => LinearError::TooLarge { gigabytes: self.gigabytes as u64 },
            _ if self.message[0] == 0 => {
                LinearError::Other(format!("it returned the status {status}, with no message"))
            }
            _ => {
                let bytes = self.message.iter().map(|byte| byte.to_ne_bytes()[0]);
                let bytes: Vec<_> = bytes.take_while(|&byte| byte != 0).collect();
                LinearError::Other(String::from_utf8_lossy(&bytes).into())
            }
        })
    }
}

/// An array from C, which may be null when it is empty.
///
/// # Safety
/// `first` must point to `length` values that stay unchanged for `'a`.
pub unsafe fn slice<'a, T>(first: *const T, length: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(first, length) } }
}

/// The same, for writing.
///
/// # Safety
/// `first` must point to `length` values that nothing else uses for `'a`.
pub unsafe fn slice_mut<'a, T>(first: *mut T, length: usize) -> &'a mut [T] {
    // SAFETY: the caller's promise.
    if length == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(first, length) } }
}
