//! Runs the `munu` binary as a user would.

mod check;
mod evaluate;
mod export;
mod folder;
mod growth;
mod limits;
mod manual;
mod normal_forms;
mod saved;
mod snapshots;
#[cfg(target_os = "linux")]
mod streams;

const STREAMS: &str = include_str!("../samples/streams.munu");
/// Of `STREAMS`. Every later munu must read it.
const SNAPSHOT: &str = include_str!("../samples/version-1.snap");

const NAT: &str = "data Nat where | zero : Nat | succ : Nat -> Nat\n";
const ARITHMETIC: &str = "data Nat where | zero : Nat | succ : Nat -> Nat
def add : Nat -> Nat -> Nat | zero, m => m | succ n, m => succ (add n m)
def mul : Nat -> Nat -> Nat | zero, _ => 0 | succ n, m => add m (mul n m)
def iterate (f : Nat -> Nat) : Nat -> Nat | zero => f 1 | succ n => f (iterate f n)
def ackermann : Nat -> Nat -> Nat | zero => succ | succ m => iterate (ackermann m)
data Tree where | leaf : Tree | node : Tree -> Tree -> Tree
def full : Nat -> Tree | zero => leaf | succ n => let half := full n in node half half
";
