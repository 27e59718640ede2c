//! Turns errors and panics into a code and a message.

use std::ffi::c_int;
use std::fmt::Display;
use std::mem::MaybeUninit;

use karush::nonlinear::NonlinearError;
use karush::{Error, ProblemError};

const MESSAGE_SIZE: usize = 1024;

/// The header's `karush_code`.
#[derive(Clone, Copy)]
pub enum Code {
    Success = 0,
    BadArgument = 1,
    BadProblem = 2,
    BadSetting = 3,
    Refused = 4,
    Internal = 5,
}

/// The header's `karush_message`, which the caller need not have initialized.
pub type Message<'a> = Option<&'a mut MaybeUninit<[u8; MESSAGE_SIZE]>>;

pub struct Failure(Code, String);

impl Code {
    pub fn because(self, cause: impl Display) -> Failure {
        Failure(self, cause.to_string())
    }
}

impl From<ProblemError> for Failure {
    fn from(error: ProblemError) -> Self {
        Code::BadProblem.because(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match &error {
            Error::Setting(_) | Error::Registry(_) | Error::Plugin(_) => Code::BadSetting,
            Error::Nonlinear(NonlinearError::Class { .. }) => Code::Refused,
            Error::Problem(_) | Error::Nonlinear(_) => Code::BadProblem,
            _ => Code::Refused,
        };
        code.because(error)
    }
}

/// Runs the body of a call, which no panic leaves.
pub fn guard(message: Message, body: impl FnOnce() -> Result<(), Failure>) -> c_int {
    let outcome = karush::plugins::caught(body);
    let Err(Failure(code, cause)) =
        outcome.unwrap_or_else(|panic| Err(Code::Internal.because(panic)))
    else {
        return Code::Success as c_int;
    };
    if let Some(message) = message {
        let length = cause.floor_char_boundary(MESSAGE_SIZE - 1);
        message.write([0; MESSAGE_SIZE])[..length].copy_from_slice(&cause.as_bytes()[..length]);
    }
    code as c_int
}

/// The same for a call that makes a handle, which is null if the call fails.
pub fn create<T>(
    handle: Option<&mut MaybeUninit<Option<Box<T>>>>,
    message: Message,
    body: impl FnOnce() -> Result<T, Failure>,
) -> c_int {
    guard(message, || {
        let handle = present(handle, "the place for the new handle")?.write(None);
        *handle = Some(Box::new(body()?));
        Ok(())
    })
}

/// An argument that may not be null.
pub fn present<T>(argument: Option<T>, name: &str) -> Result<T, Failure> {
    argument.ok_or_else(|| Code::BadArgument.because(format!("{name} is NULL")))
}
