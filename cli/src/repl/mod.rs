//! `munu repl`

mod command;
mod prompt;
mod scope;
mod steps;

use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use munu_surface::Arena;

use crate::console::{Console, MessageFormat};
use crate::interruption::surviving;
use crate::options::Checking;
use command::{Command, HELP};
use prompt::Prompt;
use scope::Scope;

pub const EXAMPLES: &str = "\
Examples:
  munu repl
  munu repl streams.munu
  echo ':step (from 0).tail.head' | munu repl streams.munu";

#[derive(clap::Args)]
pub struct Arguments {
    /// A file to load
    file: Option<PathBuf>,
    #[command(flatten)]
    checking: Checking,
}

pub fn run(Arguments { file, checking }: &Arguments) -> ExitCode {
    let (mut console, stop) = (Console::new(MessageFormat::Human), Arc::new(AtomicBool::new(false)));
    let mut prompt = match Prompt::new(&stop) {
        Ok(prompt) => prompt,
        Err(error) => {
            console.input_output("read", "<stdin>", &error);
            return console.finish();
        }
    };
    if prompt.is_interactive() {
        console.line(concat!("munu ", env!("CARGO_PKG_VERSION"), ". Type :help for help, Ctrl-D to leave."));
    }
    let arena = Arena::default();
    let mut scope = Scope::new(&arena, checking, stop.clone(), console);
    if let Some(file) = file {
        perform(&mut scope, Command::Load(file));
    }
    loop {
        let entry = match prompt.read(&scope.session) {
            Ok(Some(entry)) => entry,
            Ok(None) => break,
            Err(error) => {
                scope.console.input_output("read", "<stdin>", &error);
                // Bytes that are not UTF-8 spoil only their entry.
                if error.kind() == ErrorKind::InvalidData {
                    continue;
                }
                return scope.console.finish();
            }
        };
        stop.store(false, Relaxed);
        match Command::parse(&entry) {
            Ok(Command::Quit) => break,
            Ok(command) => perform(&mut scope, command),
            Err(message) => scope.console.usage("<input>", message),
        }
    }
    // A mistake at the prompt has been seen and dealt with. In a script it has not.
    if prompt.is_interactive() { ExitCode::SUCCESS } else { scope.console.finish() }
}

fn perform(scope: &mut Scope, command: Command) {
    let width = scope.console.width();
    scope.session.options_mut().width = width;
    let outcome = surviving(|| match command {
        Command::Declare(text) => scope.declare(text),
        Command::Evaluate { expression, core, observe } => scope.evaluate(expression, core, observe),
        Command::Type(expression) => scope.infer(expression),
        Command::Step(expression) => scope.step(expression),
        Command::Load(file) => scope.load(file),
        Command::Reload => scope.reload(),
        Command::Help => scope.console.line(HELP),
        Command::Quit => {}
    });
    if let Err(message) = outcome.or_else(|message| {
        scope.console.usage("<input>", message);
        surviving(|| scope.recover())
    }) {
        scope.console.usage("<input>", message);
    }
}
