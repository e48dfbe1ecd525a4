//! Text to named syntax and back.

mod tree;

pub use tree::*;
