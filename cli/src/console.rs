//! Standard output and standard error, and the exit status that follows from what was reported there.

use std::borrow::Cow;
use std::io::{self, ErrorKind, IsTerminal, Write, stderr, stdout};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::{Args, ValueEnum};
use munu_certificate::raw::with_progress;
use munu_surface::{Diagnostic, Options, Severity};
use serde_json::json;

use crate::status::Status;

/// Below this, wrapping does more harm than long lines.
const NARROWEST: usize = 20;
/// Whether a line of progress may be on the terminal.
static SHOWS_PROGRESS: AtomicBool = AtomicBool::new(false);

#[derive(Args, Clone, Copy, Debug)]
pub struct Reporting {
    /// How to print messages
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

/// A message about a whole file.
pub struct Notice<'n> {
    pub status: Status,
    pub code: &'static str,
    pub file: &'n str,
    pub message: String,
}

pub struct Console {
    format: MessageFormat,
    colour: bool,
    status: Status,
    /// Whether writing to standard output has failed.
    is_closed: bool,
}

impl Console {
    pub fn new(format: MessageFormat) -> Console {
        Console { format, colour: wants_colour(&stderr()), status: Status::Accepted, is_closed: false }
    }

    /// The column at which printed terms wrap.
    pub fn width(&self) -> usize {
        let size = terminal_size::terminal_size_of(stdout()).filter(|_| self.format == MessageFormat::Human);
        size.map_or(Options::default().width, |(width, _)| usize::from(width.0).max(NARROWEST))
    }

    pub fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        self.status = self.status.max(Status::of(diagnostic));
        match (self.format, diagnostic.severity()) {
            (MessageFormat::Json, _) => self.line(&diagnostic.to_json()),
            (_, Severity::Info) => self.line(diagnostic.message()),
            _ => complain(&(diagnostic.render(self.colour) + "\n")),
        }
    }

    pub fn notice(&mut self, Notice { status, code, file, message }: Notice) {
        self.status = self.status.max(status);
        if self.format == MessageFormat::Json {
            let severity = if status == Status::Accepted { Severity::Info } else { Severity::Error };
            let object = json!({
                "severity": severity.as_str(), "code": code, "message": message, "file": file,
                "line": 1, "column": 1, "end_line": 1, "end_column": 1,
            });
            self.line(&replace_steering(&object.to_string(), |number| format!("\\u{number:04x}")));
        } else if status == Status::Accepted {
            self.line(&message);
        } else {
            let title = self.paint("1;91", &format!("error[{code}]"));
            let lines = message.split('\n').map(|line| match line.chars().next() {
                Some('-') => self.paint("31", line),
                Some('+') => self.paint("32", line),
                _ => printable(line).into_owned(),
            });
            complain(&format!("{title}: {}\n", lines.collect::<Vec<_>>().join("\n")));
        }
    }

    /// Reports that `action`, such as "read", failed on a file.
    pub fn input_output(&mut self, action: &str, file: &str, error: &io::Error) {
        let message = format!("cannot {action} {}: {error}", quoted(file));
        self.usage(file, message);
    }

    pub fn usage(&mut self, file: &str, message: String) {
        self.notice(Notice { status: Status::Unusable, code: "usage", file, message });
    }

    /// Writes text and a newline to standard output. A reader that has seen enough does not change the verdict.
    pub fn line(&mut self, text: &str) {
        if self.is_closed {
            return;
        }
        let written = without_progress(|| writeln!(stdout(), "{}", printable(text)));
        self.is_closed = written.is_err();
        if let Some(error) = written.err().filter(|error| error.kind() != ErrorKind::BrokenPipe) {
            self.status = Status::Unusable;
            complain(&format!("error[usage]: cannot write to standard output: {error}"));
        }
    }

    pub fn finish(self) -> ExitCode {
        self.status.into()
    }

    fn paint(&self, style: &str, text: &str) -> String {
        if self.colour { format!("\x1b[{style}m{}\x1b[0m", printable(text)) } else { printable(text).into_owned() }
    }
}

/// Runs `work`, showing `status` on a terminal if it lasts. The work may use a console meanwhile.
pub fn showing_progress<T>(status: impl Fn() -> String + Send, work: impl FnOnce() -> T) -> T {
    let shown = move || {
        SHOWS_PROGRESS.store(true, Relaxed);
        // A line that wraps could not be drawn over. The rest of the width is for the time.
        let room = terminal_size::terminal_size_of(stderr()).map_or(80, |(width, _)| width.0).saturating_sub(12);
        status().chars().take(room.into()).collect()
    };
    let result = with_progress(shown, work);
    SHOWS_PROGRESS.store(false, Relaxed);
    result
}

fn without_progress<T>(write: impl FnOnce() -> T) -> T {
    let mut terminal = stderr().lock();
    if SHOWS_PROGRESS.load(Relaxed) {
        let _ = terminal.write_all(b"\r\x1b[K");
    }
    write()
}

/// If standard error cannot be written, the exit status is all that is left to tell.
fn complain(text: &str) {
    let _ = without_progress(|| stderr().write_all(format!("{text}\n").as_bytes()));
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// A name for a message, on one line.
pub fn quoted(name: &str) -> String {
    format!("`{}`", printable(name).replace('\n', "\\u{a}"))
}

/// Spells out what could steer a terminal, apart from newlines and tabs.
pub fn printable(text: &str) -> Cow<'_, str> {
    replace_steering(text, |number| format!("\\u{{{number:x}}}"))
}

fn replace_steering(text: &str, spell: fn(u32) -> String) -> Cow<'_, str> {
    let steers = |character: char| match character {
        '\n' | '\t' => false,
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => true,
        _ => character.is_control(),
    };
    if !text.contains(steers) {
        return text.into();
    }
    text.chars().map(|it| if steers(it) { spell(it.into()) } else { it.to_string() }).collect()
}
