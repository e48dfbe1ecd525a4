//! `munu lsp`
//!
//! One thread reads messages and one keeps the documents. Two workers check: one for diagnostics and one for
//! requests, so that neither waits for the other.

mod checks;
mod completion;
mod diagnostics;
mod document;
mod files;
mod fixes;
mod navigation;
mod server;
mod transport;
mod worker;

use std::io::stdin;
use std::process::ExitCode;
use std::sync::mpsc::channel;

use crate::console::{Console, MessageFormat};
use crate::options::Checking;
use server::{Event, Server};
use transport::Input;

pub const EXAMPLES: &str = "\
Examples:
  munu lsp
  munu lsp --path lib --max-memory 2048

An editor starts this command and speaks the Language Server Protocol to it.";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    checking: Checking,
    /// Some editors pass this. There is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
}

pub fn run(Arguments { checking, .. }: &Arguments) -> ExitCode {
    let (sender, events) = channel();
    let mut server = Server::new(checking, &sender);
    std::thread::spawn(move || {
        loop {
            let input = transport::read(&mut stdin().lock());
            let is_last = matches!(input, Input::End | Input::Unframed(_));
            if sender.send(Event::Input(input)).is_err() || is_last {
                break;
            }
        }
    });
    match events.iter().find_map(|event| server.handle(event).break_value()) {
        Some(Ok(status)) => status,
        Some(Err(message)) => {
            let mut console = Console::new(MessageFormat::Human);
            console.usage("<stdin>", message);
            console.finish()
        }
        None => ExitCode::FAILURE,
    }
}
