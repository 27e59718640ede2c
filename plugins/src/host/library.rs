//! Opens a shared library and reads its tables.

use std::error::Error;
use std::fs::File;
use std::io::Read;
use std::mem::{self, MaybeUninit};
use std::path::Path;
use std::ptr;

use super::LoadError;
use crate::abi::{self, slice};

/// One loading of a library. Its parts share this, so the plugin finishes after the last of them.
pub struct Library {
    finish: Option<unsafe extern "C" fn()>,
}

pub struct Tables {
    pub formulations: Vec<abi::Formulation>,
    pub backends: Vec<abi::Backend>,
}

impl Library {
    pub fn start(path: &Path) -> Result<(Self, Tables), LoadError> {
        let faulty = |cause: String| LoadError::Faulty { path: path.into(), cause };
        let plugin = plugin_table(path)?;
        // SAFETY: the plugin keeps to the header.
        let tables = unsafe {
            Tables {
                formulations: read_all(plugin.formulations, plugin.formulation_count)
                    .map_err(faulty)?,
                backends: read_all(plugin.backends, plugin.backend_count).map_err(faulty)?,
            }
        };
        if tables.formulations.is_empty() && tables.backends.is_empty() {
            return Err(faulty("it offers no formulation and no backend".into()));
        }
        let mut error = abi::Error::new();
        // SAFETY: the plugin keeps to the header.
        let status = plugin.start.map_or(abi::OK, |start| unsafe { start(&mut error) });
        if status == abi::SERVED {
            return Err(LoadError::Served { path: path.into() });
        }
        error.decode(status).map_err(|error| faulty(error.to_string()))?;
        Ok((Self { finish: plugin.finish }, tables))
    }
}

impl Drop for Library {
    fn drop(&mut self) {
        if let Some(finish) = self.finish {
            // SAFETY: it was started, and every object of this loading has been destroyed.
            unsafe { finish() }
        }
    }
}

fn plugin_table(path: &Path) -> Result<abi::Plugin, LoadError> {
    let faulty = |cause| LoadError::Faulty { path: path.into(), cause };
    let library = open(path).map_err(|error| {
        let cause = error.source().unwrap_or(&*error).to_string();
        LoadError::Unreadable { path: path.into(), cause }
    })?;
    // SAFETY: the header gives this name this signature in every version.
    let entry = unsafe { library.get::<abi::Entry>("karush_plugin_entry") }.map(|entry| *entry);
    // Threads and thread-local destructors may still need its code, and we cannot know of them.
    mem::forget(library);
    let entry = entry.map_err(|_| LoadError::NotAPlugin { path: path.into() })?;

    // SAFETY: the plugin keeps to the header.
    let table = unsafe { entry() };
    if table.is_null() {
        return Err(faulty("karush_plugin_entry returned no table".into()));
    }
    // SAFETY: this field has its place in every version.
    match unsafe { (*table).abi_version } {
        // SAFETY: in this version it is such a table.
        abi::ABI_VERSION => unsafe { read(table) }.map_err(faulty),
        version => Err(LoadError::Version { path: path.into(), version }),
    }
}

fn open(path: &Path) -> Result<libloading::Library, Box<dyn Error>> {
    // The system would search its own folders for a bare name, but not for an absolute path.
    let path = path.canonicalize()?;
    if !path.is_file() {
        return Err("it is not a file".into());
    }
    if is_cut_short(&mut File::open(&path)?) {
        return Err("the file is incomplete".into());
    }
    // SAFETY: this runs the library's initializers, which the user trusts by naming it.
    let library = unsafe {
        // Binding now makes a missing symbol an error here, instead of an abort at its first use.
        #[cfg(unix)]
        use libloading::os::unix::{Library, RTLD_LOCAL, RTLD_NOW};
        #[cfg(unix)]
        let library = Library::open(Some(&path), RTLD_NOW | RTLD_LOCAL)?.into();
        #[cfg(not(unix))]
        let library = libloading::Library::new(&path)?;
        library
    };
    Ok(library)
}

/// Whether a 64-bit little-endian ELF file ends before its section headers, which come last. The
/// system's loader would map the missing pages and die of a bus error.
fn is_cut_short(file: &mut File) -> bool {
    const MAGIC: &[u8] = b"\x7fELF\x02\x01";
    const SECTION_HEADERS_AT: usize = 40;
    let mut header = [0; SECTION_HEADERS_AT + 8];
    let is_elf = file.read_exact(&mut header).is_ok() && header.starts_with(MAGIC);
    let offset = header.last_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
    is_elf && file.metadata().is_ok_and(|metadata| metadata.len() < offset)
}

/// Copies a table of any age: fields that it lacks are zero, and those that we lack are left out.
///
/// # Safety
/// The table must start with its size, and `T` be one of the tables, for which zero is valid.
unsafe fn read<T>(table: *const T) -> Result<T, String> {
    // SAFETY: the caller's promise.
    let size = unsafe { table.cast::<usize>().read() };
    if size == 0 || !size.is_multiple_of(size_of::<usize>()) {
        return Err(format!("a table gives its size as {size}; set it with sizeof"));
    }
    let mut copy = MaybeUninit::<T>::zeroed();
    // SAFETY: neither end is overrun, and whole fields are copied.
    unsafe {
        let length = size.min(size_of::<T>());
        ptr::copy_nonoverlapping(table.cast::<u8>(), copy.as_mut_ptr().cast(), length);
        Ok(copy.assume_init())
    }
}

/// # Safety
/// As for [`read`], of each pointer that is not null.
unsafe fn read_all<T>(tables: *const *const T, count: usize) -> Result<Vec<T>, String> {
    // SAFETY: the caller's promise.
    unsafe {
        if count > 0 && (tables.is_null() || slice(tables, count).contains(&ptr::null())) {
            return Err("its list of parts is null, or has a null entry".into());
        }
        slice(tables, count).iter().map(|&table| read(table)).collect()
    }
}
