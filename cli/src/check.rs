//! `munu check`

use std::path::PathBuf;
use std::process::ExitCode;

use crate::checker::{Turn, in_session, read_source};
use crate::console::{Console, Reporting};
use crate::options::{Checking, Printing};

pub const EXAMPLES: &str = "\
Examples:
  munu check streams.munu
  munu check --paper connectives.munu
  munu check --path library --message-format json a.munu b.munu
  echo 'import Std #eval 6 * 7' | munu check -";

#[derive(clap::Args)]
pub struct Arguments {
    /// The files, or `-` for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    printing: Printing,
    #[command(flatten)]
    checking: Checking,
    #[command(flatten)]
    reporting: Reporting,
}

pub fn run(Arguments { files, printing, checking, reporting }: &Arguments) -> ExitCode {
    let mut console = Console::new(reporting.message_format);
    let mut options = checking.options();
    options.width = console.width();
    printing.apply(&mut options);
    for (file, turn) in Turn::of_each(files) {
        if let Some(source) = read_source(file, &mut console) {
            in_session(options.clone(), checking.memory(), turn, |session| {
                session.check_with(&source, &mut |diagnostic| console.diagnostic(&diagnostic));
            });
        }
    }
    console.finish()
}
