//! Binders, and the expressions that start with them.

use smallvec::SmallVec;

use super::cursor::{Parsed, Parser};
use crate::syntax::token::{Bracket, Kind};
use crate::syntax::{Binder, Expression, ExpressionKind, Name, Span};

impl<'a> Parser<'a, '_> {
    /// Whether `binder+ ->` comes next. It jumps from bracket to bracket, so no token is looked at twice.
    pub fn at_telescope(&self) -> bool {
        let mut index = self.position;
        while self.kind_at(index) == Kind::Open(Bracket::Round) {
            let names = self.tokens[index + 1..].iter().take_while(|token| binds(token.kind)).count();
            match self.tokens[index].closer {
                Some(closer) if names > 0 && self.kind_at(index + 1 + names) == Kind::Colon => {
                    index = closer.get() as usize + 1;
                }
                _ => return false,
            }
        }
        match self.kind_at(index) {
            Kind::Open(Bracket::Curly) => true,
            Kind::Arrow => index > self.position,
            _ => false,
        }
    }

    pub fn dependent_arrow(&mut self) -> Parsed<&'a Expression<'a>> {
        let start = self.span();
        let binders = self.binders()?;
        self.expect(Kind::Arrow, "`->` after the binders")?;
        let result = self.inner_expression()?;
        Ok(self.node(ExpressionKind::Arrow(binders, result), start))
    }

    /// The rest of `domain -> result`.
    pub fn plain_arrow(&mut self, domain: &'a Expression<'a>, start: Span) -> Parsed<&'a Expression<'a>> {
        let names = std::slice::from_ref(self.arena.names.alloc(Name { text: "_", span: domain.span }));
        let binder = self.arena.binders.alloc(Binder { names, implicit: false, annotation: Some(domain) });
        let result = self.inner_expression()?;
        Ok(self.node(ExpressionKind::Arrow(std::slice::from_ref(binder), result), start))
    }

    pub fn function(&mut self) -> Parsed<&'a Expression<'a>> {
        let start = self.bump();
        let mut binders = SmallVec::<[_; 4]>::new();
        loop {
            self.step()?;
            binders.push(match self.peek() {
                Kind::Name | Kind::Blank => {
                    let names = std::slice::from_ref(self.arena.names.alloc(self.take_name()));
                    Binder { names, implicit: false, annotation: None }
                }
                Kind::Open(bracket @ (Bracket::Round | Bracket::Curly)) => {
                    self.binder(bracket, bracket == Bracket::Curly)?
                }
                _ if binders.is_empty() => return Err(self.not_a_name("a variable after `fun`")),
                _ => break,
            });
        }
        let binders = self.arena.binders.alloc_extend(binders);
        if !self.eat(Kind::Yields) {
            return Err(self.unexpected_with("`=>`", "write a function as `fun x => body` or `fun (x : A) => body`"));
        }
        let body = self.inner_expression()?;
        Ok(self.node(ExpressionKind::Function(binders, body), start))
    }

    pub fn local_definition(&mut self) -> Parsed<&'a Expression<'a>> {
        let start = self.bump();
        let name = if self.peek() == Kind::Blank { self.take_name() } else { self.name("a name after `let`")? };
        let annotation = self.expression_after(Kind::Colon)?;
        const FORM: &str = "write `let x := value in body`, and `let f := fun x => …` for a function";
        if !self.eat(Kind::Define) {
            return Err(self.unexpected_with("`:=`", FORM));
        }
        let value = self.inner_expression()?;
        self.expect(Kind::In, "`in` after the value of the `let`")?;
        let body = self.inner_expression()?;
        Ok(self.node(ExpressionKind::Let { name, annotation, value, body }, start))
    }

    /// `binder*`, each with its type.
    pub fn binders(&mut self) -> Parsed<&'a [Binder<'a>]> {
        let mut binders = SmallVec::<[_; 4]>::new();
        while let Kind::Open(bracket @ (Bracket::Round | Bracket::Curly)) = self.peek() {
            self.step()?;
            binders.push(self.binder(bracket, false)?);
        }
        Ok(self.arena.binders.alloc_extend(binders))
    }

    fn binder(&mut self, bracket: Bracket, may_omit_type: bool) -> Parsed<Binder<'a>> {
        let implicit = bracket == Bracket::Curly;
        self.bracketed(bracket, if implicit { "`}`" } else { "`)`" }, |parser| {
            let names = parser.variables();
            if names.is_empty() {
                return Err(parser.not_a_name("a variable"));
            }
            let annotation = parser.expression_after(Kind::Colon)?;
            if annotation.is_none() && !may_omit_type {
                return Err(parser.not_a_name("`:` and the type of the variable"));
            }
            Ok(Binder { names, implicit, annotation })
        })
    }

    /// `name*`, where a name may be `_`.
    pub fn variables(&mut self) -> &'a [Name<'a>] {
        let count = self.tokens[self.position..].iter().take_while(|token| binds(token.kind)).count();
        self.arena.names.alloc_extend((0..count).map(|_| self.take_name()))
    }
}

fn binds(kind: Kind) -> bool {
    matches!(kind, Kind::Name | Kind::Blank)
}
