//! Why a certificate was not accepted.

use std::fmt;

use munu_kernel::ErrorKind;
use munu_kernel::raw::escape;

/// The most characters that a line of a message takes. Only long names make it longer.
const WIDEST: usize = 4000;

/// Why a certificate was not accepted. `Display` gives the line, the declaration and the cause, safe for a terminal.
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) code: Code,
    pub(crate) line: Option<u64>,
    pub(crate) declaration: Option<String>,
    pub(crate) cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    Usage,
    Syntax,
    Axiom,
    Kernel(ErrorKind),
}

impl Code {
    pub const SCOPE: Code = Code::Kernel(ErrorKind::Scope);
    pub const DUPLICATE: Code = Code::Kernel(ErrorKind::Duplicate);
    pub const LIMIT: Code = Code::Kernel(ErrorKind::Limit);
}

impl Error {
    pub(crate) fn new(code: Code, cause: impl Into<String>) -> Self {
        Error { code, line: None, declaration: None, cause: cause.into() }
    }

    pub(crate) fn at(self, line: u64) -> Self {
        Error { line: Some(line), ..self }
    }

    pub(crate) fn within(self, declaration: &str) -> Self {
        Error { declaration: Some(declaration.to_owned()), ..self }
    }

    /// The kind of fault, such as `syntax` or `type-mismatch`. It is `limit` or `usage` when there is no verdict.
    pub fn code(&self) -> &'static str {
        match self.code {
            Code::Usage => "usage",
            Code::Syntax => "syntax",
            Code::Axiom => "axiom",
            Code::Kernel(ErrorKind::Scope) => "scope",
            Code::Kernel(ErrorKind::Duplicate) => "duplicate",
            Code::Kernel(ErrorKind::Signature) => "signature",
            Code::Kernel(ErrorKind::Universe) => "universe",
            Code::Kernel(ErrorKind::Positivity) => "positivity",
            Code::Kernel(ErrorKind::Extension) => "extension",
            Code::Kernel(ErrorKind::Limit) => "limit",
            Code::Kernel(_) => "type-mismatch",
        }
    }

    /// The line of the record at fault, counted from 1.
    pub fn line(&self) -> Option<u64> {
        self.line
    }

    /// The name of the declaration at fault, not escaped.
    pub fn declaration(&self) -> Option<&str> {
        self.declaration.as_deref()
    }

    pub(crate) fn exit_status(&self) -> u8 {
        match self.code {
            Code::Usage => 2,
            Code::LIMIT => 3,
            _ => 1,
        }
    }

    /// The declaration and the cause.
    pub(crate) fn message(&self) -> String {
        let place = self.declaration.iter().map(|name| format!("in `{}`: ", shorten(&escape(name))));
        place.collect::<String>() + &self.cause.lines().map(shorten).collect::<Vec<_>>().join("\n")
    }
}

fn shorten(line: &str) -> String {
    line.char_indices().nth(WIDEST).map_or_else(|| line.to_owned(), |(end, _)| format!("{}…", &line[..end]))
}

/// Text from elsewhere, with an escape for each character that is not printable ASCII.
pub(crate) fn printable(text: &str) -> String {
    text.chars()
        .map(|it| if matches!(it, ' '..='~') { it.to_string() } else { it.escape_default().collect() })
        .collect()
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.line.iter().try_for_each(|line| write!(formatter, "line {line}: "))?;
        formatter.write_str(&self.message())
    }
}

impl std::error::Error for Error {}
