//! What is in scope at the prompt: a file, and the declarations typed since.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use munu_kernel::raw::Term;
use munu_surface::{Arena, Diagnostic, Session, Severity, Source};

use crate::checker::{is_standard_stream, read_source};
use crate::console::{Console, quoted};
use crate::interruption::watcher;
use crate::options::Checking;

pub struct Scope<'a> {
    pub session: Session<'a>,
    pub console: Console,
    /// The term that `:step` has got to, and the number of steps so far.
    pub stepping: Option<(&'a Term<'a>, usize)>,
    stop: Arc<AtomicBool>,
    /// Shared by all sessions, so that the old one can stay until a new one is ready.
    arena: &'a Arena<'a>,
    checking: Checking,
    file: Option<(PathBuf, Source)>,
    /// The entries that were accepted.
    typed: Vec<Source>,
}

fn new_session<'a>(arena: &'a Arena<'a>, checking: &Checking, stop: &Arc<AtomicBool>) -> Session<'a> {
    let mut session = Session::new(arena, checking.options());
    session.watch(watcher(stop, checking.memory()));
    session
}

fn report(console: &mut Console, stop: &AtomicBool, diagnostic: &Diagnostic) {
    // The terminal has echoed `^C`, with no newline.
    if stop.load(Relaxed) {
        console.line("");
    }
    console.diagnostic(diagnostic);
}

/// Adds an entry to the scope unless it has an error, and says whether it did.
fn extend(session: &mut Session, entry: &Source, mut on_diagnostic: impl FnMut(&Diagnostic)) -> bool {
    let mut is_accepted = true;
    session.provisionally(|session| {
        session.extend(entry, &mut |diagnostic| {
            is_accepted &= diagnostic.severity() != Severity::Error;
            on_diagnostic(&diagnostic);
        });
        is_accepted
    });
    is_accepted
}

impl<'a> Scope<'a> {
    pub fn new(arena: &'a Arena<'a>, checking: &Checking, stop: Arc<AtomicBool>, console: Console) -> Self {
        let (session, checking) = (new_session(arena, checking, &stop), checking.clone());
        Scope { session, console, stepping: None, stop, arena, checking, file: None, typed: Vec::new() }
    }

    pub fn declare(&mut self, text: &str) {
        let (entry, console, stop) = (Source::new("<input>", text), &mut self.console, &self.stop);
        if munu_surface::raw::outline(text).is_empty() {
            // Commands declare nothing, so there is nothing to keep.
            self.session.provisionally(|session| {
                session.extend(&entry, &mut |diagnostic| report(console, stop, &diagnostic));
                false
            });
        } else if extend(&mut self.session, &entry, |diagnostic| report(console, stop, diagnostic)) {
            self.typed.push(entry);
        }
    }

    pub fn evaluate(&mut self, expression: &str, core: bool, observe: u32) {
        let options = self.session.options_mut();
        (options.core, options.observe) = (core, observe);
        let result = self.session.evaluate(expression);
        let options = self.session.options_mut();
        (options.core, options.observe) = (false, 0);
        self.show(result);
    }

    pub fn infer(&mut self, expression: &str) {
        let result = self.session.infer(expression);
        self.show(result);
    }

    pub fn show(&mut self, result: Result<String, Vec<Diagnostic>>) {
        match result {
            Ok(text) => self.console.line(&text),
            Err(errors) => errors.iter().for_each(|error| report(&mut self.console, &self.stop, error)),
        }
    }

    pub fn load(&mut self, path: &Path) {
        if is_standard_stream(path) {
            return self.console.usage("-", "standard input is the prompt's, so it cannot be loaded".to_owned());
        }
        if let Some(source) = read_source(path, &mut self.console) {
            self.replace(Some((path.to_owned(), source)), Vec::new());
        }
    }

    pub fn reload(&mut self) {
        let file = match &self.file {
            None => None,
            Some((path, _)) => match read_source(path, &mut self.console) {
                None => return,
                Some(source) => Some((path.clone(), source)),
            },
        };
        self.replace(file, self.typed.clone());
    }

    /// Builds the scope again after a panic, which may have left the session in any state.
    pub fn recover(&mut self) {
        self.replace(self.file.clone(), self.typed.clone());
    }

    /// A file with errors is loaded all the same, so that its sound parts can be tried. A typed entry that no
    /// longer checks is out of scope, but is tried again next time.
    fn replace(&mut self, file: Option<(PathBuf, Source)>, typed: Vec<Source>) {
        let (console, stop) = (&mut self.console, &self.stop);
        let mut session = new_session(self.arena, &self.checking, stop);
        session.options_mut().width = console.width();
        let mut errors = 0;
        if let Some((path, source)) = &file {
            session.check_with(source, &mut |diagnostic| {
                errors += usize::from(diagnostic.severity() == Severity::Error);
                report(console, stop, &diagnostic);
            });
            session.options_mut().paths.splice(0..0, path.parent().map(Path::to_owned));
        }
        for entry in typed.iter().take_while(|_| !self.stop.load(Relaxed)) {
            extend(&mut session, entry, |diagnostic| {
                if diagnostic.severity() == Severity::Error {
                    errors += 1;
                    report(console, stop, diagnostic);
                }
            });
        }
        if self.stop.load(Relaxed) {
            return console.line("Interrupted. The scope is as it was.");
        }
        let name = file.as_ref().map_or("what was typed".to_owned(), |(_, source)| quoted(source.name()));
        console.line(&match errors {
            0 => format!("Loaded {name}."),
            1 => format!("Loaded {name}, with 1 error."),
            _ => format!("Loaded {name}, with {errors} errors."),
        });
        (self.session, self.file, self.typed, self.stepping) = (session, file, typed, None);
    }
}
