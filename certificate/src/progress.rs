//! One line of progress on a terminal, for runs that last.

use std::io::{IsTerminal, Write, stderr};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::{Duration, Instant};

const QUIET_START: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(200);
const CLEAR_LINE: &str = "\r\x1b[K";

/// How far verification has come.
#[derive(Default)]
pub struct Progress {
    done: AtomicU64,
    /// The number of declarations; zero while the file is being read.
    total: AtomicU64,
}

impl Progress {
    pub fn reading(&self, line: u64) {
        self.done.store(line, Relaxed);
    }

    pub fn checking(&self, done: usize, total: usize) {
        self.done.store(done as u64, Relaxed);
        self.total.store(total as u64, Relaxed);
    }

    pub fn status(&self) -> String {
        match (self.done.load(Relaxed), self.total.load(Relaxed)) {
            (lines, 0) => format!("read {lines} lines"),
            (done, total) => format!("checked {done} of {total} declarations"),
        }
    }
}

/// Runs `work`. If standard error is a terminal and the work lasts, it shows `status`, and clears it at the end.
pub fn with_progress<T>(status: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    if !stderr().is_terminal() || std::env::var_os("TERM").is_some_and(|name| name == "dumb") {
        return work();
    }
    thread::scope(|scope| {
        let (_working, ended) = channel::<()>();
        let draw = move || {
            let (start, mut pause) = (Instant::now(), QUIET_START);
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let _ = write!(stderr(), "{CLEAR_LINE}{} ({} s)", status(), start.elapsed().as_secs());
                pause = REDRAW;
            }
            if pause == REDRAW {
                let _ = write!(stderr(), "{CLEAR_LINE}");
            }
        };
        let _ = thread::Builder::new().spawn_scoped(scope, draw);
        work()
    })
}
