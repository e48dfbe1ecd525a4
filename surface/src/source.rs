//! A named text, and the places in it.

mod encoding;
mod positions;

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::{MAX_SOURCE_BYTES, Span, source_too_large};
use positions::Positions;

/// The text of a file, with the name that messages call it by. Cloning is cheap.
#[derive(Clone)]
pub struct Source(Arc<Contents>);

struct Contents {
    name: String,
    text: String,
    positions: OnceLock<Positions>,
}

impl Source {
    /// Drops a leading byte-order mark.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let mut text = text.into();
        if text.starts_with('\u{feff}') {
            text.remove(0);
        }
        Source(Arc::new(Contents { name: name.into(), text, positions: OnceLock::new() }))
    }

    /// Reads UTF-8, or UTF-16 with a byte-order mark. Refuses any other encoding, and more than 64 MiB.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Source, Diagnostic> {
        if bytes.len() > MAX_SOURCE_BYTES {
            let problem = source_too_large();
            return Err(Diagnostic::new(&Source::new(name, ""), problem.span, problem.code, problem.message));
        }
        match encoding::decode(bytes) {
            Ok(text) => Ok(Source::new(name, text)),
            Err(fault) => {
                let source = Source::new(name, fault.readable + "\u{fffd}");
                let end = source.text().len() as u32;
                let span = Span { start: end - '\u{fffd}'.len_utf8() as u32, end };
                let message = format!("{}\nhint: save the file as UTF-8", fault.cause);
                Err(Diagnostic::new(&source, span, Code::Syntax, message))
            }
        }
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The line and column of a byte offset into the text, both from 1.
    ///
    /// LF, CRLF and CR each end a line. Columns count characters in normal form C, so a tab is one column,
    /// and so is an accented letter however it was saved. An offset past the end stands for the end.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        self.0.positions.get_or_init(|| Positions::new(self.text())).find(self.text(), self.boundary(offset))
    }

    /// The nearest offset, at this one or before, where the text can be cut.
    pub(crate) fn boundary(&self, offset: usize) -> usize {
        (0..=offset.min(self.text().len())).rfind(|&index| self.text().is_char_boundary(index)).unwrap_or(0)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Source").field("name", &self.name()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests;
