//! How much text the parser takes.

use super::Span;
use crate::diagnostic::{Code, Problem};

pub const MAX_SOURCE_BYTES: usize = 64 << 20;
pub const MAX_NESTING: usize = 100_000;
pub const MAX_NUMERAL: u32 = 10_000_000;
pub const MAX_LEVEL: u32 = 1_000_000;

pub fn source_too_large() -> Problem {
    let message = format!("the file is larger than the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
    Problem { code: Code::Limit, span: Span::default(), message }
}

pub fn too_deep(span: Span) -> Problem {
    Problem { code: Code::Limit, span, message: format!("the nesting is deeper than the limit of {MAX_NESTING}") }
}
