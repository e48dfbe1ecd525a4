//! Tests of `Std`, of `examples/`, and of what the programs in `snapshots/programs/` print.

mod program;
mod snapshots;
mod standard;
