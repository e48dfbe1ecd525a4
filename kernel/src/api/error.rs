//! Errors that own their text, so that they outlive the terms.

use std::fmt;

use super::print::show_terms;
use super::{Terms, escape};
use crate::raw::{self, Extension, Fault, Halt, NODE_LIMIT, Place, Polarity};

/// Why the kernel did not accept a term. `Display` gives the cause, then the types and the subterm on a line each.
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    cause: String,
    /// The expected type, the found type and the subterm.
    parts: Box<[Option<String>; 3]>,
}

/// The rule that a term broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A variable outside its binder, or a label that the type lacks.
    Scope,
    /// A label twice in one signature.
    Duplicate,
    /// A destructor in a `mu`, or a constructor in a `nu`.
    Signature,
    /// The wrong type, or the wrong branches or number of arguments for it.
    TypeMismatch,
    /// Only a level is too high.
    Universe,
    /// A fixed point that is not strictly positive.
    Positivity,
    /// A rule outside the paper's calculus.
    Extension,
    /// The budget ran out, so there is no verdict.
    Limit,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, cause: String) -> Self {
        Error { kind, cause, parts: Box::default() }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The type that the context asks for, as printed.
    pub fn expected(&self) -> Option<&str> {
        self.parts[0].as_deref()
    }

    /// The type that the term has, as printed.
    pub fn found(&self) -> Option<&str> {
        self.parts[1].as_deref()
    }

    /// The smallest subterm that holds the fault, as printed.
    pub fn term(&self) -> Option<&str> {
        self.parts[2].as_deref()
    }
}

#[doc(hidden)]
impl From<raw::Error<'_>> for Error {
    fn from(report: raw::Error) -> Self {
        let [expected, found] = match report.fault {
            Fault::Mismatch { expected, found } | Fault::Universe { expected, found } => [expected, found],
            Fault::NotAType { found } | Fault::Polarity { found, .. } => [None, found],
            Fault::UnknownLabel { of, .. } => [None, of],
            Fault::NotAnArrow { expected } => [expected, None],
            _ => [None, None],
        };
        let ((kind, cause), terms) = (describe(&report.fault), Terms::new());
        let scope = report.names.iter().fold(None, |mut scope, name| Some(terms.enter(name, &mut scope)));
        let parts = [expected, found, report.term].map(|part| part.map(|part| terms.raise(part, scope)));
        Error { kind, cause, parts: Box::new(show_terms(parts, 200)) }
    }
}

fn describe(fault: &Fault) -> (ErrorKind, String) {
    use ErrorKind::{Duplicate, Limit, Positivity, Scope, Signature, TypeMismatch, Universe};
    let (kind, cause): (_, &str) = match fault {
        Fault::Halt(Halt::Steps) => (Limit, "the limit on evaluation steps was reached"),
        Fault::Halt(Halt::Nodes) => (Limit, &format!("the limit of {NODE_LIMIT} term nodes was reached")),
        Fault::Halt(Halt::Universes) => (Limit, "the limit on universe levels was reached"),
        Fault::Halt(Halt::Interrupted) => (Limit, "the check was interrupted"),
        Fault::Halt(Halt::Malformed) => (Limit, "evaluation met an ill-typed term, which is a bug in the kernel"),
        Fault::Unbound => (Scope, "a variable has no binder"),
        Fault::UnknownLabel { label, .. } => (Scope, &format!("the type has no label `{}`", escape(label))),
        Fault::DuplicateLabel(label) => (Duplicate, &format!("the label `{}` stands twice", escape(label))),
        Fault::Entry(label) => (Signature, &format!("the entry `{}` has the wrong polarity", escape(label))),
        Fault::NeedsType => (TypeMismatch, "the type of this term cannot be inferred, so it needs an annotation"),
        Fault::Mismatch { .. } => (TypeMismatch, "type mismatch"),
        Fault::NotAType { .. } => (TypeMismatch, "a type is needed"),
        Fault::Polarity { needed: Polarity::Inductive, .. } => (TypeMismatch, "the type here must be a `mu`"),
        Fault::Polarity { .. } => (TypeMismatch, "the type here must be an arrow or another `nu`"),
        Fault::NotAnArrow { .. } => (TypeMismatch, "a function stands where no arrow is expected"),
        Fault::Branches { needed: Some(it) } => (TypeMismatch, &format!("the next branch must be `{}`", escape(it))),
        Fault::Branches { needed: None } => (TypeMismatch, "there are more branches than entries"),
        Fault::Arity { expected, found } => {
            (TypeMismatch, &format!("{found} arguments, indices or binders stand where {expected} must"))
        }
        Fault::Universe { .. } => (Universe, "a universe is too high"),
        Fault::LargeEntry { declared: allowed, needed: found } | Fault::LargeFamily { allowed, found } => {
            (Universe, &format!("an entry, motive or carrier in Type {found} must lie in Type {allowed}"))
        }
        Fault::Positivity(violation) => {
            let path: Vec<_> = violation.path.iter().map(|(entry, _)| escape(entry.label.name)).collect();
            let place = match violation.place {
                Place::Index => "an index",
                Place::IndexType => "the type of an index",
                Place::Argument => "an argument",
                Place::Stuck => "a stuck term",
            };
            (Positivity, &format!("the type being defined occurs in {place}, under `{}`", path.join("`, `")))
        }
        Fault::Extension(extension) => {
            let what = match extension {
                Extension::Induction => "`ind`",
                Extension::PrimitiveCorecursion => "`primcorec`",
                Extension::Universe => "a universe above `Type`",
                Extension::LargeFamily => "a motive or carrier outside `Type`",
                Extension::LargeFixpoint => "a fixed point outside `Type`",
                Extension::Declaration => "a declaration that was checked with the extensions",
            };
            (ErrorKind::Extension, &format!("{what} is not in the paper's calculus"))
        }
    };
    (kind, cause.to_owned())
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.cause)?;
        let mut parts = ["expected:", "found:", "in:"].iter().zip(&*self.parts);
        parts.try_for_each(|(title, part)| part.iter().try_for_each(|part| write!(formatter, "\n  {title:9} {part}")))
    }
}

impl std::error::Error for Error {}
