//! Clauses, copatterns and patterns.

use smallvec::SmallVec;

use super::cursor::{Parsed, Parser};
use crate::syntax::limits::MAX_NUMERAL;
use crate::syntax::token::{Bracket, Kind};
use crate::syntax::{Clause, Copattern, Pattern, PatternKind};

impl<'a> Parser<'a, '_> {
    pub fn definition_clause(&mut self) -> Parsed<Clause<'a>> {
        self.clause(true)
    }

    pub fn match_clause(&mut self) -> Parsed<Clause<'a>> {
        self.clause(false)
    }

    fn clause(&mut self, may_observe: bool) -> Parsed<Clause<'a>> {
        let bar = self.previous_span();
        let mut copatterns = SmallVec::<[_; 3]>::new();
        loop {
            self.step()?;
            let observes = self.peek() == Kind::Dot;
            if observes && !may_observe {
                return Err(self.unexpected_with("a pattern", "only the clauses of a `def` or `theorem` can observe"));
            }
            copatterns.push(match observes {
                true => Copattern::Observation(self.label()?, self.pattern_arguments()?),
                false => Copattern::Argument(self.pattern()?),
            });
            // Between two observations the comma is optional.
            if !(self.eat(Kind::Comma) || observes && self.peek() == Kind::Dot) {
                break;
            }
        }
        let copatterns = self.arena.copatterns.alloc_extend(copatterns);
        let span = self.since(bar);
        if !self.eat(Kind::Yields) {
            let form = "a clause is `| pattern, pattern => body`, with each constructor before its arguments";
            return Err(self.unexpected_with("`,` or `=>`", form));
        }
        Ok(Clause { copatterns, body: self.inner_expression()?, span })
    }

    fn pattern(&mut self) -> Parsed<Pattern<'a>> {
        let is_bare = self.peek() == Kind::Name;
        let mut pattern = self.pattern_atom()?;
        if is_bare && let PatternKind::Name(_, arguments) | PatternKind::Qualified(_, _, arguments) = &mut pattern.kind
        {
            *arguments = self.pattern_arguments()?;
            pattern.span = self.since(pattern.span);
        }
        Ok(pattern)
    }

    fn inner_pattern(&mut self) -> Parsed<Pattern<'a>> {
        self.nested(Self::pattern)
    }

    fn pattern_arguments(&mut self) -> Parsed<&'a [Pattern<'a>]> {
        let mut arguments = SmallVec::<[_; 2]>::new();
        while let Kind::Name | Kind::Blank | Kind::Number | Kind::Open(Bracket::Round | Bracket::Square) = self.peek() {
            self.step()?;
            arguments.push(self.pattern_atom()?);
        }
        Ok(self.arena.patterns.alloc_extend(arguments))
    }

    fn pattern_atom(&mut self) -> Parsed<Pattern<'a>> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Blank => {
                self.bump();
                PatternKind::Wildcard
            }
            Kind::Name => {
                let name = self.take_name();
                match self.peek() {
                    Kind::Dot if self.touches() => PatternKind::Qualified(name, self.label()?, &[]),
                    _ => PatternKind::Name(name, &[]),
                }
            }
            Kind::Number => PatternKind::Number(self.number("numeral", MAX_NUMERAL)?.into()),
            Kind::Open(Bracket::Square) => {
                PatternKind::List(self.arena.patterns.alloc_extend(self.list(Self::inner_pattern)?))
            }
            Kind::Open(Bracket::Round) if self.at_named() => {
                let (name, pattern) = self.named(Self::inner_pattern)?;
                PatternKind::Named(name, self.arena.patterns.alloc(pattern))
            }
            Kind::Open(Bracket::Round) => return self.bracketed(Bracket::Round, "`)`", Self::grouped_pattern),
            Kind::Open(Bracket::Curly) => {
                return Err(self.unexpected_with("a pattern", "match an implicit argument as `(name := pattern)`"));
            }
            _ => return Err(self.not_a_name("a pattern")),
        };
        Ok(Pattern { kind, span: self.since(start) })
    }

    fn grouped_pattern(&mut self) -> Parsed<Pattern<'a>> {
        if self.peek() == Kind::Close(Bracket::Round) {
            return Err(self.unexpected_with("a pattern", "leave an impossible case out"));
        }
        let pattern = self.inner_pattern()?;
        match self.peek() {
            Kind::Comma => Err(self.unexpected_with("`)`", "a pair has no pattern; name it and use `.fst` and `.snd`")),
            Kind::Operator => Err(self.unexpected_with("`)`", "put the constructor first, as in `cons x xs`")),
            _ => Ok(pattern),
        }
    }
}
