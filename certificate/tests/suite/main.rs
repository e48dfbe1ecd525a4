//! Tests of the format, the writer and `munu-verify`.

mod automata;
mod command;
mod damage;
mod draft;
mod limits;
mod refusals;
mod saved;
mod schema;
mod writer;

use std::io::Write;
use std::process::{Command, Stdio};

use munu_certificate::{Error, Options, Report, verify};

/// Written by the first release. It must verify for ever, so it is never written anew.
const SAMPLE: &str = include_str!("../samples/version-1.cert");
const BINARY: &str = env!("CARGO_BIN_EXE_munu-verify");

/// Verifies with the sample's axiom allowed.
fn verdict(certificate: impl AsRef<[u8]>, adjust: impl FnOnce(&mut Options)) -> Result<Report, Error> {
    let mut options = Options::default();
    options.allow_axioms.push("café".into());
    adjust(&mut options);
    verify(certificate.as_ref(), &options)
}

fn refusal(certificate: impl AsRef<[u8]>) -> Error {
    verdict(certificate, |_| {}).unwrap_err()
}

#[derive(Debug, PartialEq)]
struct Outcome {
    status: Option<i32>,
    stdout: String,
    stderr: String,
}

fn pipe(command: &mut Command, input: impl AsRef<[u8]>) -> Outcome {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The child may refuse the input before it has read all of it.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Outcome { status: output.status.code(), stdout, stderr }
}

fn munu_verify(arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
    pipe(Command::new(BINARY).args(arguments), input)
}
