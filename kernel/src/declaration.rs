//! Declarations. The only way to make one is to have it checked.

use std::fmt;

use crate::check::Checker;
use crate::convert::Relation;
use crate::error::Error;
use crate::fold::evaluate;
use crate::machine::Machine;
use crate::term::Term;
use crate::value::{Level, List};

/// What stands behind a statement.
#[derive(Clone, Copy, Debug)]
pub enum Body<'a> {
    Definition(&'a Term<'a>),
    /// Checked, but never unfolded.
    Theorem(&'a Term<'a>),
    Axiom,
}

/// A checked declaration. Terms refer to it by address, so its name is only for printing.
pub struct Declaration<'a> {
    name: &'a str,
    statement: &'a Term<'a>,
    body: Body<'a>,
    height: u32,
    paper: bool,
}

impl<'a> Declaration<'a> {
    pub fn name(&self) -> &'a str {
        self.name
    }

    pub fn statement(&self) -> &'a Term<'a> {
        self.statement
    }

    pub fn body(&self) -> Body<'a> {
        self.body
    }

    /// More than the height of every declaration that this one mentions.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Whether it was checked in the paper's calculus alone.
    pub fn paper(&self) -> bool {
        self.paper
    }

    #[inline]
    pub fn unfolding(&self) -> Option<&'a Term<'a>> {
        if let Body::Definition(body) = self.body { Some(body) } else { None }
    }
}

impl fmt::Debug for Declaration<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:?}", self.name)
    }
}

/// Each call starts a fresh budget, and takes closed terms that need not be well formed.
impl<'a> Machine<'a> {
    /// ```text
    /// ⊢ A : Type n    ⊢ t : A
    /// ───────────────────────
    ///     name : A := t
    /// ```
    pub fn declare(
        &mut self,
        name: &'a str,
        statement: &'a Term<'a>,
        body: Body<'a>,
    ) -> Result<&'a Declaration<'a>, Error<'a>> {
        let (store, paper) = (self.store, self.paper());
        let mut checker = Checker::new(self);
        let (statement, _) = checker.check_type(statement)?;
        let body = match body {
            Body::Definition(body) => Body::Definition(checker.check(body, &statement.value)?.code),
            Body::Theorem(body) => Body::Theorem(checker.check(body, &statement.value)?.code),
            Body::Axiom => Body::Axiom,
        };
        let height = checker.height.saturating_add(1);
        Ok(store.declarations.alloc(Declaration { name, statement: statement.code, body, height, paper }))
    }

    /// The term as checked, fit to be evaluated.
    pub fn admit(&mut self, term: &'a Term<'a>) -> Result<&'a Term<'a>, Error<'a>> {
        Ok(Checker::new(self).infer(term)?.0.code)
    }

    /// The type of a term, with its definitions left folded.
    pub fn infer(&mut self, term: &'a Term<'a>) -> Result<&'a Term<'a>, Error<'a>> {
        let (_, found) = Checker::new(self).infer(term)?;
        Ok(self.quote(Level(0), &found)?)
    }

    pub fn normalise(&mut self, term: &'a Term<'a>) -> Result<&'a Term<'a>, Error<'a>> {
        let code = self.admit(term)?;
        Ok(self.normal_form(Level(0), evaluate(code, &List::default()))?)
    }

    /// Infers the type of `left`, checks `right` against it, and says whether the two are convertible.
    pub fn convertible(&mut self, left: &'a Term<'a>, right: &'a Term<'a>) -> Result<bool, Error<'a>> {
        // The checker's own values are dropped first, so that nothing holds on to what has been compared.
        let [left, right] = {
            let mut checker = Checker::new(self);
            let (left, found) = checker.infer(left)?;
            [left.code, checker.check(right, &found)?.code].map(|code| evaluate(code, &List::default()))
        };
        Ok(self.compare(Level(0), Relation::Equal, left, right)?)
    }
}
