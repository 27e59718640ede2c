//! Makes it an ordinary error to run out of memory while a file is read.
//!
//! The readers ask first for what a file merely claims, but a long file takes its memory piece by
//! piece. Rust aborts when a piece is refused, and only a program can do something about that.

use std::path::Path;

/// Runs `read`, during which an abort becomes an error about this file.
#[cfg(unix)]
#[allow(unsafe_code, reason = "only the C library handles this signal")]
pub fn while_reading<T>(path: &Path, read: impl FnOnce() -> T) -> T {
    use std::sync::Mutex;

    /// It is written beforehand, since the handler must not allocate.
    static MESSAGE: Mutex<String> = Mutex::new(String::new());

    extern "C" fn give_up(_: libc::c_int) {
        if let Ok(message) = MESSAGE.try_lock() {
            // SAFETY: the bytes are those of the message, and a signal handler may call `write`.
            unsafe { libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len()) };
        }
        // SAFETY: a signal handler may call `_exit`.
        unsafe { libc::_exit(crate::command::BAD_INPUT.into()) }
    }

    let name = path.display().to_string().replace(char::is_control, "?");
    if let Ok(mut message) = MESSAGE.lock() {
        *message = format!("error: {name}: there is not enough memory to read it\n");
    }
    // SAFETY: the handler neither allocates nor waits.
    let earlier =
        unsafe { libc::signal(libc::SIGABRT, give_up as *const () as libc::sighandler_t) };
    let outcome = read();
    // SAFETY: this is the handler that was there before.
    unsafe { libc::signal(libc::SIGABRT, earlier) };
    outcome
}

/// Elsewhere the process aborts, with Rust's own message.
#[cfg(not(unix))]
pub fn while_reading<T>(_: &Path, read: impl FnOnce() -> T) -> T {
    read()
}
