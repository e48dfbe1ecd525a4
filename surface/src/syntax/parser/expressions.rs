//! Operators, applications and atoms.

use smallvec::SmallVec;

use super::cursor::{Parsed, Parser};
use crate::syntax::limits::{MAX_LEVEL, MAX_NUMERAL};
use crate::syntax::token::{Bracket, Kind};
use crate::syntax::{Argument, Expression, ExpressionKind, Span};

/// An expression whose arguments, if it has any, are still the top of the parser's stack.
/// More may follow, so `((f a) b) c` becomes one application with no copying.
#[derive(Clone, Copy)]
struct Spine<'a> {
    head: &'a Expression<'a>,
    arguments: usize,
    span: Span,
}

impl<'a> From<&'a Expression<'a>> for Spine<'a> {
    fn from(head: &'a Expression<'a>) -> Self {
        Spine { head, arguments: 0, span: head.span }
    }
}

impl<'a> Parser<'a, '_> {
    pub fn whole_expression(&mut self) -> Parsed<&'a Expression<'a>> {
        let expression = self.expression()?;
        let rest = self.span();
        if self.peek() == Kind::Finish && rest.start == rest.end {
            return Ok(expression);
        }
        Err(self.unexpected("the end of the expression"))
    }

    pub fn expression(&mut self) -> Parsed<&'a Expression<'a>> {
        let spine = self.spine()?;
        Ok(self.finish(spine))
    }

    pub fn inner_expression(&mut self) -> Parsed<&'a Expression<'a>> {
        self.nested(Self::expression)
    }

    /// `(marker expr)?`
    pub fn expression_after(&mut self, marker: Kind) -> Parsed<Option<&'a Expression<'a>>> {
        if self.eat(marker) { self.inner_expression().map(Some) } else { Ok(None) }
    }

    fn finish(&mut self, spine: Spine<'a>) -> &'a Expression<'a> {
        if spine.arguments == 0 {
            return spine.head;
        }
        let first = self.arguments.len() - spine.arguments;
        let arguments = self.arena.arguments.alloc_extend(self.arguments.drain(first..));
        self.arena.expression(ExpressionKind::Apply(spine.head, arguments), spine.span)
    }

    fn spine(&mut self) -> Parsed<Spine<'a>> {
        if self.at_telescope() {
            return self.dependent_arrow().map(Spine::from);
        }
        let start = self.span();
        let mut spine = self.application()?;
        if self.peek() == Kind::Operator {
            spine = self.operators(spine, start)?.into();
        }
        if self.eat(Kind::Arrow) {
            let domain = self.finish(spine);
            spine = self.plain_arrow(domain, start)?.into();
        }
        Ok(spine)
    }

    fn operators(&mut self, first: Spine<'a>, start: Span) -> Parsed<&'a Expression<'a>> {
        let first = self.operand(first, start);
        let mut rest = SmallVec::<[_; 2]>::new();
        while self.peek() == Kind::Operator {
            let operator = self.take_name();
            self.allow_depth(rest.len() + 1)?;
            let start = self.span();
            let spine = self.application()?;
            rest.push((operator, self.operand(spine, start)));
        }
        Ok(self.node(ExpressionKind::Operators(first, self.arena.operands.alloc_extend(rest)), start))
    }

    /// An operand's span takes in its parentheses, since grouping joins these spans.
    fn operand(&mut self, spine: Spine<'a>, start: Span) -> &'a Expression<'a> {
        let operand = self.finish(spine);
        if operand.span.start == start.start { operand } else { self.node(operand.kind, start) }
    }

    fn application(&mut self) -> Parsed<Spine<'a>> {
        let start = self.span();
        let mut spine = self.observed()?;
        while starts_argument(self.peek()) {
            self.step()?;
            let argument = self.argument()?;
            self.arguments.push(argument);
            spine.arguments += 1;
            spine.span = self.since(start);
        }
        Ok(spine)
    }

    fn argument(&mut self) -> Parsed<Argument<'a>> {
        if self.at_named() {
            let (name, value) = self.named(Self::inner_expression)?;
            return Ok(Argument { name: Some(name), value });
        }
        let spine = self.observed()?;
        Ok(Argument { name: None, value: self.finish(spine) })
    }

    /// `atom(.label)*`
    fn observed(&mut self) -> Parsed<Spine<'a>> {
        let start = self.span();
        let spine = match self.peek() {
            Kind::Open(Bracket::Round) => self.parenthesised()?,
            _ => self.atom()?.into(),
        };
        if self.peek() != Kind::Dot {
            return Ok(spine);
        }
        let subject = self.finish(spine);
        self.dots(subject, start).map(Spine::from)
    }

    pub fn dots(&mut self, mut subject: &'a Expression<'a>, start: Span) -> Parsed<&'a Expression<'a>> {
        let mut count = 0;
        while self.peek() == Kind::Dot && self.touches() {
            let label = self.label()?;
            count += 1;
            self.allow_depth(count)?;
            subject = self.node(ExpressionKind::Dot(subject, label), start);
        }
        Ok(subject)
    }

    /// Also `fun` and `let`, which reach as far as they can and so come last.
    fn atom(&mut self) -> Parsed<&'a Expression<'a>> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Name => ExpressionKind::Name(self.take_name().text),
            Kind::Number => ExpressionKind::Number(self.number("numeral", MAX_NUMERAL)?.into()),
            Kind::Hole => ExpressionKind::Hole(&self.take_name().text[1..]),
            Kind::Blank => {
                self.bump();
                ExpressionKind::Blank
            }
            Kind::Type => {
                self.bump();
                let level = if self.peek() == Kind::Number { self.number("universe level", MAX_LEVEL)? } else { 0 };
                ExpressionKind::Universe(level)
            }
            Kind::Open(Bracket::Square) => {
                ExpressionKind::List(self.arena.references.alloc_extend(self.list(Self::inner_expression)?))
            }
            Kind::Fun => return self.function(),
            Kind::Let => return self.local_definition(),
            Kind::Mu | Kind::Nu => return self.fixpoint(),
            Kind::Scheme(keyword) => return self.scheme(keyword),
            Kind::Match => return self.matching(),
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(self.node(kind, start))
    }

    fn parenthesised(&mut self) -> Parsed<Spine<'a>> {
        let start = self.span();
        let (spine, kind) = self.bracketed(Bracket::Round, "`)`", |parser| {
            let spine = parser.nested(Self::spine)?;
            Ok((spine, parser.annotation_or_tuple(spine)?))
        })?;
        Ok(kind.map_or(spine, |kind| self.node(*kind, start).into()))
    }

    /// What follows the first expression in parentheses, if anything does.
    fn annotation_or_tuple(&mut self, first: Spine<'a>) -> Parsed<Option<Box<ExpressionKind<'a>>>> {
        let marker = self.peek();
        if !matches!(marker, Kind::Colon | Kind::Comma) {
            return Ok(None);
        }
        self.bump();
        let first = self.finish(first);
        Ok(Some(Box::new(match marker {
            Kind::Colon => ExpressionKind::Annotated(first, self.inner_expression()?),
            _ => ExpressionKind::Pair(first, self.nested(Self::tuple)?),
        })))
    }

    /// `a, b, c` is `(a, (b, c))`.
    fn tuple(&mut self) -> Parsed<&'a Expression<'a>> {
        let start = self.span();
        let first = self.expression()?;
        if !self.eat(Kind::Comma) {
            return Ok(first);
        }
        let second = self.nested(Self::tuple)?;
        Ok(self.node(ExpressionKind::Pair(first, second), start))
    }
}

fn starts_argument(kind: Kind) -> bool {
    matches!(kind, Kind::Name | Kind::Number | Kind::Hole | Kind::Blank | Kind::Type)
        || matches!(kind, Kind::Open(Bracket::Round | Bracket::Square))
        || matches!(kind, Kind::Fun | Kind::Let | Kind::Mu | Kind::Nu | Kind::Scheme(_) | Kind::Match)
}
