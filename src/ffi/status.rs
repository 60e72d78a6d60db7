//! Statuses, the last error, and the wrapper that every call goes through.

use super::float_env::DefaultFloatEnv;
use crate::base::error::{Error, ErrorKind, MESSAGE_CAPACITY, Result, error};
use libc::c_char;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;

/// `GFB_OK` or one of `GFB_ERROR_*`. Later releases may add errors.
pub type gfb_status = i32;

/// Success.
pub const GFB_OK: gfb_status = 0;
/// An argument is invalid.
pub const GFB_ERROR_ARGUMENT: gfb_status = 1;
/// An allocation failed. Nothing has leaked and all handles still work.
pub const GFB_ERROR_MEMORY: gfb_status = 2;
/// The input is above `GFB_MAX_VERTICES`, `GFB_MAX_EDGES` or another stated limit.
pub const GFB_ERROR_LIMIT: gfb_status = 3;
/// A file cannot be opened or read.
pub const GFB_ERROR_IO: gfb_status = 4;
/// A graph or signal file breaks its format.
pub const GFB_ERROR_SYNTAX: gfb_status = 5;
/// An output buffer is too small; the message gives the size needed.
pub const GFB_ERROR_CAPACITY: gfb_status = 6;
/// Stored bytes are cut, altered or not gfb's.
pub const GFB_ERROR_CORRUPT: gfb_status = 7;
/// Stored bytes come from a newer release.
pub const GFB_ERROR_VERSION: gfb_status = 8;
/// Stored bytes belong to another mesh or type.
pub const GFB_ERROR_MISMATCH: gfb_status = 9;
/// A bug in gfb.
pub const GFB_ERROR_INTERNAL: gfb_status = 10;

// Neither has a destructor, so threads leave nothing to run after the library is unloaded.
thread_local! {
    static LAST_ERROR: RefCell<[u8; MESSAGE_CAPACITY + 1]> =
        const { RefCell::new([0; MESSAGE_CAPACITY + 1]) };
    static INSIDE_CALL: Cell<bool> = const { Cell::new(false) };
}

/// This thread's last failure: what, where, and how to mend it; "" before the first. Never NULL.
/// The library owns the text, which lasts until this thread's next failure or its end.
#[unsafe(no_mangle)]
pub extern "C" fn gfb_last_error() -> *const c_char {
    LAST_ERROR.with(|text| text.as_ptr().cast_const().cast())
}

/// Runs the body of a C function, turning errors and panics into a status and a message.
pub(super) fn call(body: impl FnOnce() -> Result<()>) -> gfb_status {
    silence_own_panics();
    let _float_env = DefaultFloatEnv::enter();
    INSIDE_CALL.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    INSIDE_CALL.set(false);
    match outcome {
        Ok(Ok(())) => GFB_OK,
        Ok(Err(error)) => record(&error),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            record(&error!(Internal, "this is a bug in gfb, please report it: {text}"))
        }
    }
}

#[cold]
fn record(error: &Error) -> gfb_status {
    let message = error.message().as_bytes();
    LAST_ERROR.with_borrow_mut(|text| {
        text[..message.len()].copy_from_slice(message);
        text[message.len()] = 0;
    });
    match error.kind() {
        ErrorKind::Argument => GFB_ERROR_ARGUMENT,
        ErrorKind::Memory => GFB_ERROR_MEMORY,
        ErrorKind::Limit => GFB_ERROR_LIMIT,
        ErrorKind::Io => GFB_ERROR_IO,
        ErrorKind::Syntax => GFB_ERROR_SYNTAX,
        ErrorKind::Capacity => GFB_ERROR_CAPACITY,
        ErrorKind::Corrupt => GFB_ERROR_CORRUPT,
        ErrorKind::Version => GFB_ERROR_VERSION,
        ErrorKind::Mismatch => GFB_ERROR_MISMATCH,
        ErrorKind::Internal => GFB_ERROR_INTERNAL,
    }
}

/// Keeps a panic inside a call off the host's stderr. A Rust host's own panics still reach its hook.
fn silence_own_panics() {
    type Hook = Box<dyn Fn(&PanicHookInfo) + Send + Sync>;
    static HOST_HOOK: OnceLock<Hook> = OnceLock::new();
    // Changing the hook while unwinding, as in a host's destructor, would abort.
    if HOST_HOOK.get().is_some() || std::thread::panicking() {
        return;
    }
    HOST_HOOK.get_or_init(|| {
        let host_hook = panic::take_hook();
        // The closure captures nothing, so boxing it does not allocate.
        panic::set_hook(Box::new(|info| {
            let ours = INSIDE_CALL.get() || crate::base::parallel::is_worker();
            if let Some(hook) = HOST_HOOK.get().filter(|_| !ours) {
                hook(info);
            }
        }));
        host_hook
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::ffi::CStr;

    #[test]
    fn a_panic_becomes_a_status_and_a_message() {
        assert_eq!(call(|| panic!("row {}", 7)), GFB_ERROR_INTERNAL);
        // SAFETY: `gfb_last_error` returns a C string that lives as long as this thread.
        let message = unsafe { CStr::from_ptr(gfb_last_error()) };
        assert!(message.to_str().unwrap().ends_with("row 7"));
    }

    #[test]
    fn a_panic_in_a_worker_becomes_a_status() {
        let status =
            call(|| crate::base::parallel::for_each(2, 0..4, |task| panic!("task {task}")));
        assert_eq!(status, GFB_ERROR_INTERNAL);
    }
}
