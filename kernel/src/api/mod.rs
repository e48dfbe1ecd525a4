//! The public face of the kernel. Its terms name their variables, and get indices only on the way to the checker.

mod build;
mod error;
mod lower;
mod print;
mod view;

pub use build::Terms;
pub use error::{Error, ErrorKind};
pub use print::{escape, show_declarations};
pub use view::{Abstraction, Entry, Telescope, Term, View};

use crate::raw::{self, Body, Machine};

/// Checks and runs terms. Any closed term may be given, however ill-formed, and an error leaves the kernel usable.
///
/// Checking is bidirectional: a constructor, function or corecursor needs an expected type, which
/// [`Term::annotate`] can give. A declaration is known by the term that stands for it; its name is only for printing.
pub struct Kernel<'a> {
    terms: &'a Terms<'a>,
    machine: Machine<'a>,
}

impl<'a> Kernel<'a> {
    /// A kernel with universes, induction, primitive corecursion and eta.
    pub fn new(terms: &'a Terms<'a>) -> Self {
        Kernel { terms, machine: Machine::new(&terms.store, false) }
    }

    /// A kernel for the paper's calculus alone.
    pub fn paper(terms: &'a Terms<'a>) -> Self {
        Kernel { terms, machine: Machine::new(&terms.store, true) }
    }

    /// Sets the evaluation steps that each call may take before it ends in [`ErrorKind::Limit`].
    pub fn set_step_limit(&mut self, steps: u64) {
        self.machine.step_limit = steps;
    }

    /// Declares `name : statement := value`, which unfolds, and gives the term that stands for it.
    pub fn define(&mut self, name: &str, statement: Term<'a>, value: Term<'a>) -> Result<Term<'a>, Error> {
        self.declare(name, statement, Body::Definition(value.lower()?))
    }

    /// As [`Kernel::define`], but the proof never unfolds.
    pub fn theorem(&mut self, name: &str, statement: Term<'a>, proof: Term<'a>) -> Result<Term<'a>, Error> {
        self.declare(name, statement, Body::Theorem(proof.lower()?))
    }

    /// Assumes an element of the type `statement`.
    pub fn axiom(&mut self, name: &str, statement: Term<'a>) -> Result<Term<'a>, Error> {
        self.declare(name, statement, Body::Axiom)
    }

    /// The type of a term, with its definitions left folded.
    pub fn infer(&mut self, term: Term<'a>) -> Result<Term<'a>, Error> {
        Ok(self.terms.raise(self.machine.infer(term.lower()?)?, None))
    }

    /// Checks that `expected` is a type and that the term has it.
    pub fn check(&mut self, term: Term<'a>, expected: Term<'a>) -> Result<(), Error> {
        self.machine.admit(term.annotate(expected).lower()?)?;
        Ok(())
    }

    /// Checks a term and gives its normal form.
    pub fn normalise(&mut self, term: Term<'a>) -> Result<Term<'a>, Error> {
        Ok(self.terms.raise(self.machine.normalise(term.lower()?)?, None))
    }

    /// Infers the type of `left`, checks `right` against it, and says whether the two have the same normal form.
    pub fn convertible(&mut self, left: Term<'a>, right: Term<'a>) -> Result<bool, Error> {
        Ok(self.machine.convertible(left.lower()?, right.lower()?)?)
    }

    fn declare(&mut self, name: &str, statement: Term<'a>, body: Body<'a>) -> Result<Term<'a>, Error> {
        let declaration = self.machine.declare(self.terms.text(name), statement.lower()?, body)?;
        Ok(self.terms.raise(self.terms.store.term(raw::Term::Global(declaration)), None))
    }
}
