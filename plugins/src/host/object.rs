//! The life of a plugin's object, which is the same for backends and formulations.

use std::ffi::{CStr, CString, c_char, c_void};
use std::fmt::Display;
use std::ptr;
use std::sync::Arc;

use karush_core::backend::LinearError;

use super::library::Library;
use crate::abi::{self, Declaration, Status};

const LONGEST_NAME: usize = 64;

/// How far an object has come. `Current` means factored for a backend, updated for a formulation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Fresh,
    Analysed,
    Current,
}

/// What all the copies of a part share.
struct Shared {
    name: String,
    summary: String,
    part: abi::Part,
    _library: Arc<Library>,
}

/// A plugin's object, created at its first use.
///
/// A clone remembers the options and the stage, but has no object yet. So cloning costs nothing,
/// and a plugin need not be able to copy its factors.
pub struct Object {
    shared: Arc<Shared>,
    options: Vec<(CString, CString)>,
    pointer: Option<*mut c_void>,
    pub declaration: Declaration,
    /// The stage that the calls so far, on this or on its original, have led to.
    pub stage: Stage,
    /// The stage of the plugin's object, which in a clone lags behind.
    pub reached: Stage,
}

// SAFETY: the header allows calls from any thread, and `&mut self` makes them one at a time.
unsafe impl Send for Object {}

impl Object {
    pub fn new(part: abi::Part, library: &Arc<Library>) -> Result<Self, String> {
        // SAFETY: the plugin keeps to the header, so its strings are terminated.
        let (name, summary) = unsafe { (text(part.name), text(part.summary)) };
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        if !(1..=LONGEST_NAME).contains(&name.len())
            || !name.bytes().all(is_allowed)
            || name.starts_with('-')
        {
            return Err(format!(
                "a part is named {name:?}, but a name is 1 to {LONGEST_NAME} ASCII letters, \
                 digits, '-', '_' and '.', and does not start with '-'"
            ));
        }
        let declaration = Declaration::decode(part.matrix_class, part.flags)
            .map_err(|cause| format!("{name}: {cause}"))?;
        Ok(Self {
            shared: Arc::new(Shared { name, summary, part, _library: library.clone() }),
            options: Vec::new(),
            pointer: None,
            declaration,
            stage: Stage::Fresh,
            reached: Stage::Fresh,
        })
    }

    pub fn name(&self) -> &str {
        &self.shared.name
    }

    pub fn summary(&self) -> &str {
        &self.shared.summary
    }

    /// An entry of the table that must not be null.
    pub fn required<T>(&self, entry: Option<T>, name: &str) -> Result<T, String> {
        entry.ok_or_else(|| format!("{} has no {name} function", self.name()))
    }

    /// An error that names the part.
    pub fn fault(&self, cause: impl Display) -> LinearError {
        LinearError::Other(format!("{}: {cause}", self.name()))
    }

    pub fn arrive(&mut self, stage: Stage) {
        (self.stage, self.reached) = (stage, stage);
    }

    /// Calls one of the plugin's functions with the object and a place for its error.
    pub fn call(
        &mut self,
        function: impl FnOnce(*mut c_void, &mut abi::Error) -> Status,
    ) -> Result<(), LinearError> {
        let outcome = self.pointer().and_then(|pointer| checked(|error| function(pointer, error)));
        outcome.map_err(|error| match error {
            LinearError::Other(cause) => self.fault(cause),
            error => error,
        })
    }

    pub fn configure(&mut self, name: &str, value: &str) -> Result<(), String> {
        let text = |text| CString::new(text).map_err(|_| "it holds a null character");
        let option = (text(name)?, text(value)?);
        let outcome = self.pointer().and_then(|pointer| self.set(pointer, &option));
        self.declaration = outcome.map_err(|error| error.to_string())?;
        self.options.push(option);
        Ok(())
    }

    fn set(
        &self,
        pointer: *mut c_void,
        (name, value): &(CString, CString),
    ) -> Result<Declaration, LinearError> {
        let Some(configure) = self.shared.part.configure else {
            return Err(LinearError::Other("it takes no options".into()));
        };
        let (matrix_class, flags) = self.declaration.encode();
        let (size, name, value) = (size_of::<abi::PartOption>(), name.as_ptr(), value.as_ptr());
        let mut option = abi::PartOption { size, name, value, matrix_class, flags };
        // SAFETY: the object is this part's, and the strings outlive the call.
        checked(|error| unsafe { configure(pointer, &mut option, error) })?;
        Declaration::decode(option.matrix_class, option.flags).map_err(LinearError::Other)
    }

    fn pointer(&mut self) -> Result<*mut c_void, LinearError> {
        if let Some(pointer) = self.pointer {
            return Ok(pointer);
        }
        let (part, mut pointer) = (self.shared.part, ptr::null_mut());
        if let Some(create) = part.create {
            // SAFETY: the plugin keeps to the header.
            checked(|error| unsafe { create(part.data, &mut pointer, error) })?;
        }
        self.pointer = Some(pointer);
        let replayed = self.options.iter().try_for_each(|set| self.set(pointer, set).map(drop));
        replayed.inspect_err(|_| self.destroy()).map(|()| pointer)
    }

    fn destroy(&mut self) {
        let abi::Part { create, destroy, .. } = self.shared.part;
        if let (Some(pointer), Some(_), Some(destroy)) = (self.pointer.take(), create, destroy) {
            // SAFETY: `create` made it, and it has just been forgotten.
            unsafe { destroy(pointer) }
        }
    }
}

impl Clone for Object {
    fn clone(&self) -> Self {
        let (shared, options) = (self.shared.clone(), self.options.clone());
        Self { shared, options, pointer: None, reached: Stage::Fresh, ..*self }
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        self.destroy();
    }
}

fn checked(call: impl FnOnce(&mut abi::Error) -> Status) -> Result<(), LinearError> {
    let mut error = abi::Error::new();
    let status = call(&mut error);
    error.decode(status)
}

/// # Safety
/// The string must be null or terminated.
unsafe fn text(string: *const c_char) -> String {
    // SAFETY: the caller's promise.
    let string = (!string.is_null()).then(|| unsafe { CStr::from_ptr(string) });
    string.unwrap_or_default().to_string_lossy().into()
}
