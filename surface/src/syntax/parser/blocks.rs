//! The expressions that end in `with … end`.

use super::cursor::{Parsed, Parser};
use crate::syntax::token::{Bracket, Kind};
use crate::syntax::{Branch, Entry, Expression, ExpressionKind, Fixpoint, Keyword};

impl<'a> Parser<'a, '_> {
    pub fn fixpoint(&mut self) -> Parsed<&'a Expression<'a>> {
        let inductive = self.peek() == Kind::Mu;
        let start = self.bump();
        let name = self.name("a name for the type being defined")?;
        let kind = self.expression_after(Kind::Colon)?;
        let entries = self.arena.entries.alloc_extend(self.block(Self::entry)?);
        Ok(self.node(ExpressionKind::Fixpoint(Fixpoint { inductive, name, kind, entries }), start))
    }

    pub fn scheme(&mut self, keyword: Keyword) -> Parsed<&'a Expression<'a>> {
        let start = self.bump();
        let subject = self.inner_expression()?;
        let family = self.expression_after(match keyword {
            Keyword::Rec | Keyword::Ind => Kind::Return,
            Keyword::Corec | Keyword::Primcorec => Kind::Carrier,
        })?;
        let branches = self.arena.branches.alloc_extend(self.block(Self::branch)?);
        Ok(self.node(ExpressionKind::Scheme { keyword, subject, family, branches }, start))
    }

    pub fn matching(&mut self) -> Parsed<&'a Expression<'a>> {
        let start = self.bump();
        let subjects = self.arena.references.alloc_extend(self.separated(Self::inner_expression)?);
        let clauses = self.arena.clauses.alloc_extend(self.block(Self::match_clause)?);
        Ok(self.node(ExpressionKind::Match(subjects, clauses), start))
    }

    fn block<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.peek() != Kind::Open(Bracket::Block) {
            return Err(self.unexpected("`with`"));
        }
        self.bracketed(Bracket::Block, "`|` or `end`", |parser| parser.alternatives(item))
    }

    pub fn entry(&mut self) -> Parsed<Entry<'a>> {
        let label = self.name("a label")?;
        if !self.eat(Kind::Colon) {
            return Err(self.unexpected_with("`:`", "give each label its whole type, as in `| succ : Nat -> Nat`"));
        }
        Ok(Entry { label, annotation: self.inner_expression()? })
    }

    fn branch(&mut self) -> Parsed<Branch<'a>> {
        const FORM: &str = "a branch is `| label x y => body`; for patterns, use `match` or clauses";
        if matches!(self.peek(), Kind::Dot | Kind::Blank | Kind::Number) {
            return Err(self.unexpected_with("a label", FORM));
        }
        let label = self.name("a label")?;
        let names = self.variables();
        if !self.eat(Kind::Yields) {
            return Err(self.unexpected_with("`=>`", FORM));
        }
        Ok(Branch { label, names, body: self.inner_expression()? })
    }
}
