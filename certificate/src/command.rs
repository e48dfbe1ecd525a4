//! The command that `munu-verify` and `munu verify` share.

use std::fs::File;
use std::io::{ErrorKind, Write, stderr, stdin, stdout};
use std::num::NonZero;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use munu_kernel::raw::DEFAULT_STEP_LIMIT;
use serde_json::json;

use crate::error::Error;
use crate::lines::unreadable;
use crate::memory::DEFAULT_MEMORY_LIMIT;
use crate::progress::{Progress, with_progress};
use crate::report::Report;
use crate::verify::{Options, verify_watched};

#[derive(Args, Debug)]
pub struct VerifyArguments {
    /// The certificate, or `-` for standard input
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Accept the axiom with this name; any other is refused
    #[arg(long, value_name = "NAME")]
    allow_axiom: Vec<String>,
    /// Print this declaration's statement and the definitions it rests on
    #[arg(long, value_name = "NAME")]
    print: Vec<String>,
    /// Allow only the paper's calculus
    #[arg(long)]
    paper: bool,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// The evaluation steps that one declaration may take
    #[arg(long, value_name = "N", default_value_t = DEFAULT_STEP_LIMIT)]
    max_steps: u64,
    /// The memory that the process may use, in megabytes
    #[arg(long, value_name = "MB", default_value_t = DEFAULT_MEMORY_LIMIT)]
    max_memory: u64,
    /// How to print the verdict
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    message_format: MessageFormat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum MessageFormat {
    Human,
    Json,
}

/// Verifies, prints the verdict and gives the exit status.
pub fn run(arguments: &VerifyArguments) -> u8 {
    let progress = Progress::default();
    let verdict = with_progress(|| progress.status(), || arguments.verify(&progress));
    let file = if arguments.reads_stdin() { "<stdin>".into() } else { arguments.certificate.to_string_lossy() };
    let written = match (&verdict, arguments.message_format) {
        (_, MessageFormat::Json) => writeln!(stdout(), "{}", as_json(&verdict, &file)),
        (Ok(report), _) => writeln!(stdout(), "{report}"),
        (Err(error), _) => {
            let file = file.replace(char::is_control, "\u{fffd}");
            let line = error.line.map(|line| format!(":{line}")).unwrap_or_default();
            writeln!(stderr(), "{file}{line}: error[{}]: {}", error.code(), error.message())
        }
    };
    match (verdict, written) {
        (Err(error), _) => error.exit_status(),
        // A reader that has seen enough does not change the verdict.
        (Ok(_), Err(error)) if error.kind() != ErrorKind::BrokenPipe => {
            let _ = writeln!(stderr(), "error: cannot write the report: {error}");
            2
        }
        (Ok(_), _) => 0,
    }
}

impl VerifyArguments {
    fn reads_stdin(&self) -> bool {
        self.certificate.as_os_str() == "-"
    }

    fn verify(&self, progress: &Progress) -> Result<Report, Error> {
        let VerifyArguments { paper, jobs, max_steps, max_memory, .. } = *self;
        let (allow_axioms, print) = (self.allow_axiom.clone(), self.print.clone());
        let options = Options { allow_axioms, paper, print, jobs, max_steps, max_memory };
        if self.reads_stdin() {
            return verify_watched(stdin().lock(), &options, progress);
        }
        verify_watched(File::open(&self.certificate).map_err(unreadable)?, &options, progress)
    }
}

/// The verdict with the fields that `munu check` gives a message. A record's place is the start of its line.
fn as_json(verdict: &Result<Report, Error>, file: &str) -> serde_json::Value {
    let (severity, code, message, line) = match verdict {
        Ok(report) => ("info", "verified", report.to_string(), 1),
        Err(error) => ("error", error.code(), error.message(), error.line.unwrap_or(1)),
    };
    json!({
        "severity": severity, "code": code, "message": message, "file": file,
        "line": line, "column": 1, "end_line": line, "end_column": 1,
    })
}
