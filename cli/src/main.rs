//! The `munu` command. It holds no type theory.

mod check;
mod checker;
mod console;
mod evaluate;
mod export;
mod interruption;
mod lsp;
mod options;
mod repl;
mod snapshot;
mod status;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use munu_certificate::raw::VerifyArguments;

use console::{Console, MessageFormat};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A proof checker and language in which every type is inductive or coinductive
#[derive(Parser)]
#[command(name = "munu", version, after_help = EXAMPLES)]
enum Command {
    /// Check files and run their `#` commands
    #[command(after_help = check::EXAMPLES)]
    Check(check::Arguments),
    /// Print the normal form of an expression, in the scope of a file
    #[command(after_help = evaluate::EXAMPLES)]
    Eval(evaluate::Arguments),
    /// Compare what `#eval` and `#check` print with the snapshot beside each file
    #[command(after_help = snapshot::EXAMPLES)]
    Test(snapshot::Arguments),
    /// Write a certificate of a file and its imports
    #[command(after_help = export::EXAMPLES)]
    Export(export::Arguments),
    /// Check a certificate with the kernel alone
    #[command(after_help = VERIFY_EXAMPLES)]
    Verify(VerifyArguments),
    /// Try declarations and expressions at a prompt
    #[command(after_help = repl::EXAMPLES)]
    Repl(repl::Arguments),
    /// Serve an editor over standard input and output
    #[command(after_help = lsp::EXAMPLES)]
    Lsp(lsp::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions { shell: clap_complete::Shell },
}

const EXAMPLES: &str = "\
Examples:
  munu check streams.munu
  munu eval streams.munu 'from 0' --observe 3
  munu test examples --bless
  munu export sort.munu -o sort.cert
  munu verify sort.cert

Exit status: 0 accepted, 1 rejected, 2 wrong usage or unreadable file, 3 a limit was reached.";

const VERIFY_EXAMPLES: &str = "\
Examples:
  munu verify sort.cert --print sort_sorted
  munu verify sort.cert --allow-axiom funext
  munu export sort.munu -o - | munu verify -";

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  munu completions bash > ~/.local/share/bash-completion/completions/munu
  munu completions fish > ~/.config/fish/completions/munu.fish";

fn main() -> ExitCode {
    match Command::parse() {
        Command::Check(arguments) => check::run(&arguments),
        Command::Eval(arguments) => evaluate::run(&arguments),
        Command::Test(arguments) => snapshot::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Verify(arguments) => munu_certificate::raw::run(&arguments).into(),
        Command::Repl(arguments) => repl::run(&arguments),
        Command::Lsp(arguments) => lsp::run(&arguments),
        Command::Completions { shell } => completions(shell),
    }
}

fn completions(shell: clap_complete::Shell) -> ExitCode {
    // The generator panics if it cannot write, so it gets no pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "munu", &mut script);
    let mut console = Console::new(MessageFormat::Human);
    console.line(String::from_utf8_lossy(&script).trim_end());
    console.finish()
}
