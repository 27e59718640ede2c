//! Ctrl-C.

use std::{process, thread};

use karush::CancelFlag;

use super::console::{self, Stream};

/// The status by which shells report a process ended by Ctrl-C.
pub const ENDED_BY_CTRL_C: i32 = 130;

/// From now on the first Ctrl-C sets the flag, and the second ends the process.
pub fn cancel_on_ctrl_c(flag: CancelFlag, is_quiet: bool) {
    let stream = if is_quiet { Stream::Nowhere } else { Stream::Error };
    let installed = ctrlc::set_handler(move || {
        if flag.is_cancelled() {
            process::exit(ENDED_BY_CTRL_C);
        }
        flag.cancel();
        // A full pipe must not keep this thread from hearing the second Ctrl-C.
        let notice = "Stopping at the best point so far. Press Ctrl-C again to quit at once.";
        _ = thread::Builder::new().spawn(move || stream.note([notice]));
    });
    if let Err(error) = installed {
        console::warning(format!("Ctrl-C will quit without a result: {error}"));
    }
}
