//! `munu eval`

use std::path::PathBuf;
use std::process::ExitCode;

use munu_surface::Code;

use crate::checker::{Turn, check_quietly, in_session, read_source};
use crate::console::{Console, Notice, Reporting};
use crate::options::{Checking, Printing};
use crate::status::Status;

pub const EXAMPLES: &str = "\
Examples:
  munu eval streams.munu '(from 0).tail.head'
  munu eval streams.munu 'from 0' --observe 3
  echo 'import Std' | munu eval - '6 * 7'";

#[derive(clap::Args)]
pub struct Arguments {
    /// The file, or `-` for standard input
    file: PathBuf,
    /// The expression
    #[arg(value_name = "EXPR")]
    expression: String,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    checking: Checking,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn run(Arguments { file, expression, printing, checking, reporting }: &Arguments) -> ExitCode {
    let mut console = Console::new(reporting.message_format);
    let Some(source) = read_source(file, &mut console) else { return console.finish() };
    in_session(checking.options(), checking.memory(), Turn::Last, |session| {
        session.skip_evaluation();
        if !check_quietly(session, &source, &mut console, drop) {
            return;
        }
        printing.apply(session.options_mut());
        session.options_mut().width = console.width();
        match session.evaluate(expression) {
            Ok(message) => {
                let code = Code::Eval.as_str();
                console.notice(Notice { status: Status::Accepted, code, file: "<expression>", message });
            }
            Err(errors) => errors.iter().for_each(|error| console.diagnostic(error)),
        }
    });
    console.finish()
}
