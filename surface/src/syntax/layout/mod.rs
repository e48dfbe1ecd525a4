//! Named syntax to text that parses back to the same tree.

mod document;
mod notation;

use super::{Expression, Pattern};
use notation::Piece;

/// Wraps at `width` characters wherever the grammar allows a line break.
pub fn layout(expression: &Expression, width: usize) -> String {
    notation::write(Piece::Group(expression)).wrap(width)
}

/// On one line. A `nested` pattern is an argument, so it has parentheses if it has arguments itself.
pub fn layout_pattern(pattern: &Pattern, nested: bool) -> String {
    notation::write(Piece::Pattern(pattern, nested)).wrap(usize::MAX)
}
