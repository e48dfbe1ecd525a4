//! The kinds of diagnostic.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
    Info,
}

impl Severity {
    pub fn as_str(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "info",
        }
    }
}

/// The cause of a diagnostic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Code {
    /// The text cannot be read.
    Syntax,
    /// An unknown or ambiguous name.
    Scope,
    /// A name or label defined twice.
    Duplicate,
    /// A missing or cyclic import.
    Import,
    /// An entry that does not build or observe the type being defined, or a parameter that varies.
    Signature,
    TypeMismatch,
    /// Only a level is too high.
    Universe,
    Positivity,
    /// A missing or undecidable case.
    Coverage,
    /// A recursive call that has no translation.
    Termination,
    /// A corecursive call that has no translation.
    Productivity,
    /// Something could not be inferred.
    Unsolved,
    /// A `?name`, with its goal and context.
    Hole,
    /// A failed `#assert`.
    Assertion,
    /// A rule outside the paper's calculus.
    Extension,
    /// A resource limit was reached, so there is no verdict.
    Limit,
    /// A warning: a clause that never applies.
    Unreachable,
    /// The output of `#eval`.
    Eval,
    /// The output of `#check`.
    Check,
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Code::Syntax => "syntax",
            Code::Scope => "scope",
            Code::Duplicate => "duplicate",
            Code::Import => "import",
            Code::Signature => "signature",
            Code::TypeMismatch => "type-mismatch",
            Code::Universe => "universe",
            Code::Positivity => "positivity",
            Code::Coverage => "coverage",
            Code::Termination => "termination",
            Code::Productivity => "productivity",
            Code::Unsolved => "unsolved",
            Code::Hole => "hole",
            Code::Assertion => "assertion",
            Code::Extension => "extension",
            Code::Limit => "limit",
            Code::Unreachable => "unreachable",
            Code::Eval => "eval",
            Code::Check => "check",
        }
    }

    pub fn severity(self) -> Severity {
        match self {
            Code::Unreachable => Severity::Warning,
            Code::Eval | Code::Check => Severity::Info,
            _ => Severity::Error,
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}
