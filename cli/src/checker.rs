//! Reads a file and checks it, under the memory limit and with progress on a terminal.

use std::fs::File;
use std::io::{self, Read, stdin};
use std::path::Path;
use std::sync::{Arc, Mutex};

use munu_certificate::raw::MemoryLimit;
use munu_surface::raw::{MAX_SOURCE_BYTES, Watcher};
use munu_surface::{Arena, Diagnostic, Options, Session, Severity, Source};

use crate::console::{Console, quoted, showing_progress};

/// Whether the process ends after this file. Freeing its terms would then only waste time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Last,
    MoreFollow,
}

impl Turn {
    pub fn of_each<T>(items: &[T]) -> impl Iterator<Item = (&T, Turn)> {
        items
            .iter()
            .zip(1..)
            .map(|(item, count)| (item, if count < items.len() { Turn::MoreFollow } else { Turn::Last }))
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads one byte past the limit on a file's size at most, so that an endless input is refused too.
pub fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> = if is_standard_stream(path) { Box::new(stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    input.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Gives none after reporting why.
pub fn read_source(path: &Path, console: &mut Console) -> Option<Source> {
    let name = if is_standard_stream(path) { "<stdin>".into() } else { path.to_string_lossy() };
    let bytes = read_bytes(path).map_err(|error| console.input_output("read", &name, &error)).ok()?;
    Source::decode(name, &bytes).map_err(|diagnostic| console.diagnostic(&diagnostic)).ok()
}

/// Runs `work` in a new session, so that no file's verdict depends on another's.
pub fn in_session<T>(options: Options, memory: MemoryLimit, turn: Turn, work: impl FnOnce(&mut Session) -> T) -> T {
    let place = Arc::new(Mutex::new(None));
    let status = || match place.lock().as_deref() {
        Ok(Some((source, done, total))) => {
            let name = Path::new(Source::name(source)).file_name().unwrap_or_default().to_string_lossy();
            format!("checking declaration {} of {total} in {}", done + 1, quoted(&name))
        }
        _ => "reading".to_owned(),
    };
    let (on_steps, has_room, shared) = (memory.monitor(), memory.monitor(), place.clone());
    let on_declaration = Arc::new(move |source: &Source, done: usize, total: usize| {
        if let Ok(mut place) = shared.lock() {
            *place = Some((source.clone(), done, total));
        }
        has_room(0)
    });
    let watcher = Watcher { on_steps, on_declaration, reason: Arc::new(move || memory.message()) };
    let run = |session: &mut Session| {
        session.watch(watcher);
        showing_progress(status, || work(session))
    };
    match turn {
        Turn::Last => run(Box::leak(Box::new(Session::new(Box::leak(Box::default()), options)))),
        Turn::MoreFollow => run(&mut Session::new(&Arena::default(), options)),
    }
}

/// Reports errors and warnings, hands the output of commands to `output`, and says whether the source is accepted.
pub fn check_quietly(
    session: &mut Session,
    source: &Source,
    console: &mut Console,
    mut output: impl FnMut(Diagnostic),
) -> bool {
    let mut is_accepted = true;
    session.check_with(source, &mut |diagnostic| match diagnostic.severity() {
        Severity::Info => output(diagnostic),
        severity => {
            is_accepted &= severity != Severity::Error;
            console.diagnostic(&diagnostic);
        }
    });
    is_accepted
}
