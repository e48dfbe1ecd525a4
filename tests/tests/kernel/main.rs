//! Tests of the kernel alone.

mod actions;
mod conversion;
mod falsehoods;
mod harness;
mod properties;
mod quoting;
mod refusals;
mod resources;
