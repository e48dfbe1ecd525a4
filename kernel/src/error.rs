//! Why a term was not accepted.

use crate::machine::Halt;
use crate::positivity::Violation;
use crate::term::{Polarity, Term};

/// A type shown in an error, with its definitions folded; none if it is too large to show.
pub type Shown<'a> = Option<&'a Term<'a>>;

pub type Error<'a> = Box<Report<'a>>;

#[derive(Clone, Debug)]
pub struct Report<'a> {
    pub fault: Fault<'a>,
    /// The smallest part of the input that holds the fault.
    pub term: Option<&'a Term<'a>>,
    /// The variables in scope there, outermost first.
    pub names: Vec<&'a str>,
}

#[derive(Clone, Debug)]
pub enum Fault<'a> {
    /// There is no verdict.
    Halt(Halt),
    /// A variable past the context, or an unknown.
    Unbound,
    /// A constructor, function or corecursor where no type is expected.
    NeedsType,
    Mismatch {
        expected: Shown<'a>,
        found: Shown<'a>,
    },
    /// A mismatch only in the levels of universes.
    Universe {
        expected: Shown<'a>,
        found: Shown<'a>,
    },
    /// The term stands for a type, but has the type `found`.
    NotAType {
        found: Shown<'a>,
    },
    /// A fixed point of this polarity is needed, but the type is `found`.
    Polarity {
        needed: Polarity,
        found: Shown<'a>,
    },
    NotAnArrow {
        expected: Shown<'a>,
    },
    UnknownLabel {
        label: &'a str,
        of: Shown<'a>,
    },
    DuplicateLabel(&'a str),
    /// The branches do not follow the signature. At the first difference, this label is needed, or none.
    Branches {
        needed: Option<&'a str>,
    },
    /// The wrong number of fields, arguments, indices or binders.
    Arity {
        expected: usize,
        found: usize,
    },
    /// A constructor with a result, or a destructor without one.
    Entry(&'a str),
    Positivity(Violation<'a>),
    /// A recursive type declared in a smaller universe than its entries need.
    LargeEntry {
        declared: u32,
        needed: u32,
    },
    /// A motive or carrier too large to stand for `X` under a nested recursive type.
    LargeFamily {
        allowed: u32,
        found: u32,
    },
    Extension(Extension),
}

/// What the paper's calculus lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    Induction,
    PrimitiveCorecursion,
    Universe,
    LargeFamily,
    LargeFixpoint,
    /// A declaration that was checked with the extensions on.
    Declaration,
}

impl From<Halt> for Error<'_> {
    fn from(halt: Halt) -> Self {
        Fault::Halt(halt).into()
    }
}

impl<'a> From<Fault<'a>> for Error<'a> {
    fn from(fault: Fault<'a>) -> Self {
        Box::new(Report { fault, term: None, names: Vec::new() })
    }
}
