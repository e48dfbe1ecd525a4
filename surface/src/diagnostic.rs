//! Errors, warnings and the output of commands, each with its place in a source.

mod code;
mod render;

use std::fmt;
use std::ops::Range;

use crate::source::Source;
use crate::syntax::Span;
pub use code::{Code, Severity};

/// A diagnostic that does not know its source yet.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub code: Code,
    pub span: Span,
    pub message: String,
}

impl Problem {
    pub fn syntax(span: Span, message: impl Into<String>) -> Problem {
        Problem { code: Code::Syntax, span, message: message.into() }
    }
}

/// A message about a range of a source. Lines and columns are those of [`Source::position`].
#[derive(Clone, Debug)]
pub struct Diagnostic {
    source: Source,
    range: Range<usize>,
    code: Code,
    message: String,
}

impl Diagnostic {
    pub(crate) fn new(source: &Source, span: Span, code: Code, message: String) -> Diagnostic {
        let range = source.boundary(span.start as usize)..source.boundary(span.end.max(span.start) as usize);
        Diagnostic { source: source.clone(), range, code, message }
    }

    pub fn severity(&self) -> Severity {
        self.code.severity()
    }

    pub fn code(&self) -> Code {
        self.code
    }

    /// The whole text: a title line, then any expected and found types, context and hints.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The bytes of the source's text that the message is about.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    pub fn line(&self) -> usize {
        self.source.position(self.range.start).0
    }

    pub fn column(&self) -> usize {
        self.source.position(self.range.start).1
    }

    pub fn end_line(&self) -> usize {
        self.source.position(self.range.end).0
    }

    /// The column just after the range.
    pub fn end_column(&self) -> usize {
        self.source.position(self.range.end).1
    }

    /// One JSON object on one line.
    pub fn to_json(&self) -> String {
        let (severity, code) = (self.severity().as_str(), self.code.as_str());
        let (message, file) = (render::json_string(&self.message), render::json_string(self.source.name()));
        let (line, column) = self.source.position(self.range.start);
        let (end_line, end_column) = self.source.position(self.range.end);
        format!(
            "{{\"severity\":\"{severity}\",\"code\":\"{code}\",\"message\":{message},\"file\":{file},\
             \"line\":{line},\"column\":{column},\"end_line\":{end_line},\"end_column\":{end_column}}}"
        )
    }

    /// The message with its source line, for a terminal. It does not end in a newline.
    pub fn render(&self, colour: bool) -> String {
        render::render(self, colour)
    }
}

/// `file:line:column: severity[code]: message`
impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (line, column) = self.source.position(self.range.start);
        let file = render::escape(self.source.name());
        let message: Vec<_> = self.message.split('\n').map(render::escape).collect();
        write!(formatter, "{file}:{line}:{column}: {}[{}]: {}", self.severity(), self.code, message.join("\n"))
    }
}

impl std::error::Error for Diagnostic {}

#[cfg(test)]
mod tests;
