//! Why elaboration stopped.

use munu_kernel::raw::Halt;

use crate::diagnostic::{Code, Problem};
use crate::infer::UnknownNumber;
use crate::syntax::Span;

pub type Outcome<T> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Problem(Box<Problem>),
    /// Nothing can be done until this unknown is solved. The problem is reported if it never is.
    Blocked(UnknownNumber, Box<Problem>),
    /// The declaration uses one that failed, whose error has been reported.
    Consequence,
    Halt(Halt),
}

pub fn problem(code: Code, span: Span, message: impl Into<String>) -> Problem {
    Problem { code, span, message: message.into() }
}

pub fn refuse<T>(code: Code, span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(problem(code, span, message).into())
}

impl Failure {
    /// Whether it is a problem with just this piece of text.
    pub fn is_at(&self, span: Span) -> bool {
        matches!(self, Failure::Problem(problem) if problem.span == span)
    }
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Failure::Problem(Box::new(problem))
    }
}

impl From<Halt> for Failure {
    fn from(halt: Halt) -> Self {
        Failure::Halt(halt)
    }
}

/// `1 field`, `2 fields`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `` `a`, `b` and `c` ``, cut short if there are many.
pub fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 12;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    if names.len() > SHOWN {
        let more = names.drain(SHOWN - 1..).count();
        names.push(format!("{more} more"));
    }
    match names.split_last() {
        None => "none".to_owned(),
        Some((last, [])) => last.clone(),
        Some((last, before)) => format!("{} and {last}", before.join(", ")),
    }
}
