//! Reports a panic in a part's own code as an ordinary failure.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// Runs `work`, and describes its panic if it has one.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        format!("it panicked: {text}")
    })
}
