use std::process::ExitCode;

use clap::Parser;
use munu_certificate::raw::{VerifyArguments, run};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Check a munu certificate with the kernel alone
#[derive(Parser)]
#[command(name = "munu-verify", version, after_help = EXAMPLES)]
struct Command {
    #[command(flatten)]
    arguments: VerifyArguments,
}

const EXAMPLES: &str = "\
Examples:
  munu-verify sort.cert --print sort_sorted
  munu-verify sort.cert --allow-axiom funext
  produce | munu-verify -

Exit status: 0 accepted, 1 rejected, 2 wrong usage or unreadable file, 3 a limit was reached.";

fn main() -> ExitCode {
    ExitCode::from(run(&Command::parse().arguments))
}
