//! Turns a panic into an error that is reported like any other.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;

use crate::session::Error;
use crate::syntax::diagnostic::Diagnostic;

/// Where in the source the latest panic was. Its payload does not say.
static LATEST_PLACE: Mutex<Option<String>> = Mutex::new(None);

/// Stops panics from printing themselves, unless `RUST_BACKTRACE` asks for that.
pub fn silence() {
    let is_wanted = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0");
    let print = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if let Ok(mut place) = LATEST_PLACE.lock() {
            *place = info.location().map(|at| format!("{}:{}", at.file(), at.line()));
        }
        if is_wanted {
            print(info);
        }
    }));
}

/// Runs `work`. After an error, the caller must not use what `work` may have left half changed.
pub fn caught<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let cause = payload.downcast_ref::<&str>().copied();
        let cause = cause.or(payload.downcast_ref::<String>().map(String::as_str)).unwrap_or("a panic");
        let place = LATEST_PLACE.lock().ok().and_then(|mut place| place.take());
        let place = place.map(|place| format!(" ({place})")).unwrap_or_default();
        let error = Diagnostic::error(format!("internal error: {cause}{place}"));
        Error::Run(error.with_help("this is a fault in corecur, not in your program"))
    })
}
