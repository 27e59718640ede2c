//! The entries that backends and formulations share.

use std::ffi::{CStr, CString, c_void};
use std::ptr;
use std::sync::{Mutex, PoisonError};

use karush_core::backend::LinearError;

use super::guard;
use crate::abi::{self, Declaration, Status};

/// An author's part, with what is kept for it between calls. This is the header's `self`.
pub trait Object: Clone + Send {
    fn declaration(&self) -> Declaration;
    fn configure(&mut self, option: &str, value: &str) -> Result<(), String>;
}

pub fn table<T: Object>(name: &str, summary: &str, prototype: T) -> abi::Part {
    let text = |text: &str| CString::new(text.replace('\0', " ")).unwrap_or_default().into_raw();
    let (matrix_class, flags) = prototype.declaration().encode();
    abi::Part {
        name: text(name),
        summary: text(summary),
        matrix_class,
        flags,
        // The traits do not ask for `Sync`, and several threads may clone the prototype.
        data: ptr::from_ref(Box::leak(Box::new(Mutex::new(prototype)))).cast(),
        create: Some(create::<T>),
        destroy: Some(destroy::<T>),
        configure: Some(configure::<T>),
    }
}

unsafe extern "C" fn create<T: Object>(
    data: *const c_void,
    object: &mut *mut c_void,
    error: &mut abi::Error,
) -> Status {
    // SAFETY: this is the `data` that `table` leaked.
    let prototype = unsafe { &*data.cast::<Mutex<T>>() };
    guard(error, || {
        let copy = prototype.lock().unwrap_or_else(PoisonError::into_inner).clone();
        *object = Box::into_raw(Box::new(copy)).cast();
        Ok(())
    })
}

unsafe extern "C" fn destroy<T: Object>(object: *mut c_void) {
    // SAFETY: `create` made this box, and Karush destroys it once.
    let object = unsafe { Box::from_raw(object.cast::<T>()) };
    guard(&mut abi::Error::new(), || {
        drop(object);
        Ok(())
    });
}

unsafe extern "C" fn configure<T: Object>(
    object: *mut c_void,
    option: &mut abi::PartOption,
    error: &mut abi::Error,
) -> Status {
    // SAFETY: `create` made the object, and Karush passes terminated strings.
    let (object, name, value) = unsafe {
        (&mut *object.cast::<T>(), CStr::from_ptr(option.name), CStr::from_ptr(option.value))
    };
    guard(error, || {
        let outcome = object.configure(&name.to_string_lossy(), &value.to_string_lossy());
        outcome.map_err(LinearError::Other)?;
        (option.matrix_class, option.flags) = object.declaration().encode();
        Ok(())
    })
}
