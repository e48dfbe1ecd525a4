//! Text to named syntax and back.

mod characters;
mod layout;
mod lexer;
mod limits;
mod operators;
mod parser;
mod scanner;
mod token;
mod tree;

pub(crate) use characters::is_bidirectional;
pub(crate) use layout::{layout, layout_pattern};
pub(crate) use limits::{MAX_NESTING, MAX_NUMERAL, MAX_SOURCE_BYTES, source_too_large};
pub(crate) use operators::group_operators;
pub(crate) use parser::{parse_expression, parse_file};
pub(crate) use scanner::is_name;
pub use tree::*;

#[cfg(test)]
mod tests;
