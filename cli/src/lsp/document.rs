//! Open texts, and the protocol's places in them: lines from 0, and columns in UTF-16 units.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use munu_surface::Source;
use serde::{Deserialize, Serialize};

use super::files::path_of;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Position {
    line: usize,
    character: usize,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Span {
    start: Position,
    end: Position,
}

/// With no range, it replaces the whole text.
#[derive(Deserialize)]
pub struct Change {
    range: Option<Span>,
    text: String,
}

pub struct Text {
    pub content: String,
    line_starts: Vec<usize>,
}

pub struct Document {
    pub uri: String,
    pub version: i64,
    pub text: Text,
    /// Named by the path, or by the URI of what is no file. Its offsets are those of `text`.
    pub source: Source,
}

/// By URI.
pub type Documents = BTreeMap<String, Arc<Document>>;

impl Text {
    pub fn new(content: String) -> Text {
        let bytes = content.as_bytes();
        let ends_line =
            |&index: &usize| bytes[index] == b'\n' || bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n');
        let line_starts = std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|end| end + 1)).collect();
        Text { content, line_starts }
    }

    /// A place past the end of its line or of the text stands for that end.
    pub fn offset(&self, Position { line, character }: Position) -> usize {
        let Some(&start) = self.line_starts.get(line) else { return self.content.len() };
        let mut units = 0;
        let reached = self.content[start..].find(|it: char| {
            units += it.len_utf16();
            units > character || matches!(it, '\r' | '\n')
        });
        reached.map_or(self.content.len(), |length| start + length)
    }

    pub fn range(&self, span: Span) -> Range<usize> {
        let [start, end] = [span.start, span.end].map(|position| self.offset(position));
        start.min(end)..start.max(end)
    }

    fn position(&self, offset: usize) -> Position {
        let offset = self.content.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|start| *start <= offset) - 1;
        let before = &self.content[self.line_starts[line]..offset];
        Position { line, character: if before.is_ascii() { before.len() } else { before.encode_utf16().count() } }
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span { start: self.position(range.start), end: self.position(range.end) }
    }

    /// The part of its line that lies before an offset.
    pub fn line_before(&self, offset: usize) -> &str {
        &self.content[self.line_starts[self.position(offset).line]..offset]
    }
}

impl Document {
    pub fn new(uri: String, version: i64, content: String) -> Document {
        let name = path_of(&uri).unwrap_or_else(|| uri.replace('/', "%2F"));
        // A source would drop a byte-order mark, and so move every offset.
        let checked = content.strip_prefix('\u{feff}').map_or_else(|| content.clone(), |rest| format!("   {rest}"));
        Document { uri, version, text: Text::new(content), source: Source::new(name, checked) }
    }

    pub fn changed(&self, version: i64, changes: Vec<Change>) -> Document {
        let content = changes.into_iter().fold(self.text.content.clone(), |content, Change { range, text }| {
            let Some(span) = range else { return text };
            let mut old = Text::new(content);
            let range = old.range(span);
            old.content.replace_range(range, &text);
            old.content
        });
        Document::new(self.uri.clone(), version, content)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_are_utf16_units_after_any_line_ending() {
        let text = Text::new("a\r\n𝔸é x\ry\n".to_owned());
        for (offset, line, character) in [(0, 0, 0), (3, 1, 0), (7, 1, 2), (10, 1, 4), (12, 2, 0), (14, 3, 0)] {
            assert_eq!(text.position(offset), Position { line, character });
            assert_eq!(text.offset(Position { line, character }), offset);
        }
    }

    #[test]
    fn a_place_that_does_not_exist_is_the_nearest_before_it() {
        let text = Text::new("a\r\n𝔸".to_owned());
        for (line, character, offset) in [(0, 99, 1), (1, 1, 3), (1, 99, 7), (99, 0, 7)] {
            assert_eq!(text.offset(Position { line, character }), offset);
        }
    }
}
