//! Reduction one rule at a time, by substitution, for those who learn the calculus. No verdict rests on it.

mod print;
mod reduce;
mod substitute;
#[cfg(test)]
mod tests;

use munu_kernel::raw::{Kind, Term};

use crate::elaborator::Elaborator;
use crate::syntax::layout;
use substitute::Rewriter;

/// The rule that a step used, with the name or label that it acted on.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule<'a> {
    Unfold(&'a str),
    Apply,
    Let(&'a str),
    Contract(Kind, &'a str),
}

/// A term has outgrown what may be rewritten or shown.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge;

/// A step's rule and the term that it leaves, or none at a normal form.
pub type Step<'a> = Result<Option<(Rule<'a>, &'a Term<'a>)>, TooLarge>;

impl std::fmt::Display for Rule<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Rule::Unfold(name) => write!(formatter, "unfold {name}"),
            Rule::Apply => write!(formatter, "apply a function"),
            Rule::Let(name) => write!(formatter, "let {name}"),
            Rule::Contract(Kind::Rec, label) => write!(formatter, "rec on {label}"),
            Rule::Contract(Kind::Ind, label) => write!(formatter, "ind on {label}"),
            Rule::Contract(Kind::Corec, label) => write!(formatter, "corec under .{label}"),
            Rule::Contract(Kind::Primcorec, label) => write!(formatter, "primcorec under .{label}"),
        }
    }
}

impl<'a> Elaborator<'a> {
    /// Contracts the leftmost outermost redex of a closed term that the kernel has checked.
    pub fn reduce_once(&self, term: &'a Term<'a>) -> Step<'a> {
        Rewriter::new(self).reduce(term)
    }

    /// A closed term as it stands. The usual printer works on values, which have lost their redexes.
    pub fn print_unevaluated(&self, term: &'a Term<'a>, width: usize) -> Result<String, TooLarge> {
        Ok(layout(print::expression(self, term)?, width))
    }
}
