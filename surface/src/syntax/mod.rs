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
mod watch;

pub(crate) use characters::{continues_name, is_bidirectional};
pub(crate) use layout::{layout, layout_pattern};
pub use limits::MAX_SOURCE_BYTES;
pub(crate) use limits::source_too_large;
pub(crate) use operators::group_operators;
pub(crate) use parser::{parse_expression, parse_file, parse_watched};
pub(crate) use scanner::is_name;
pub use tree::*;

#[cfg(test)]
mod tests;
