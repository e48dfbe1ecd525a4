//! Work that ends early while the process goes on: it is told to stop, runs out of memory, or panics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use munu_certificate::raw::MemoryLimit;
use munu_surface::raw::Watcher;

/// Stops a session's work when the flag is set or the memory limit is passed.
pub fn watcher(stop: &Arc<AtomicBool>, memory: MemoryLimit) -> Watcher {
    let (has_room, [in_steps, in_reason]) = (memory.monitor(), [stop.clone(), stop.clone()]);
    let on_steps = Arc::new(move |steps| !in_steps.load(Relaxed) && has_room(steps));
    let goes_on = on_steps.clone();
    let reason = move || if in_reason.load(Relaxed) { "it was interrupted".to_owned() } else { memory.message() };
    Watcher { on_steps, on_declaration: Arc::new(move |_, _, _| goes_on(0)), reason: Arc::new(reason) }
}

/// Turns a panic into a message. The session that the work used must then be dropped.
pub fn surviving<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        format!("munu has a bug, so there is no verdict: {}", cause.unwrap_or("it panicked"))
    })
}
