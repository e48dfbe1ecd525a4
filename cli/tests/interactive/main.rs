//! The language server and the REPL, as processes at the other end of pipes.

mod client;
mod diagnostics;
mod protocol;
mod repl;
mod requests;
#[cfg(unix)]
mod terminal;

use std::time::Duration;

/// Turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);

const BASE: &str = "\
--- The natural numbers.
data Nat where
  | zero : Nat
  | succ : Nat -> Nat
codata Stream where
  | head : Stream -> Nat
  | tail : Stream -> Stream
--- Counts upward.
def from (n : Nat) : Stream
  | .head => n
  | .tail => from (succ n)
--- Takes 2^n steps, and little memory.
def spin : Nat -> Nat -> Nat
  | zero, m => m
  | succ n, m => spin n (spin n m)
";
