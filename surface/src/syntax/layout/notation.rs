//! How each form is written, and where it needs parentheses.

use super::document::{Document, Event, Gap};
use crate::syntax::{
    Argument, Associativity, Binder, Clause, Copattern, Expression, ExpressionKind, Fixity, Fixpoint, Keyword, Name,
    Pattern, PatternKind,
};

#[derive(Clone, Copy)]
pub enum Piece<'a> {
    Text(&'a str),
    Number(u64),
    Mark(Event),
    Group(&'a Expression<'a>),
    /// An expression that shares its parent's group, so that a chain is not indented link by link.
    Link(&'a Expression<'a>),
    Pattern(&'a Pattern<'a>, bool),
}

/// Works from a stack of pieces, because trees may be millions deep.
pub fn write(root: Piece) -> Document {
    let mut document = Document::default();
    let mut pending = Pieces(vec![root]);
    while let Some(piece) = pending.0.pop() {
        let height = pending.0.len();
        match piece {
            Piece::Text(text) => document.text(text),
            Piece::Number(number) => document.text(&number.to_string()),
            Piece::Mark(event) => document.mark(event),
            Piece::Group(expression) => _ = pending.begin().expression(expression).end(),
            Piece::Link(expression) => _ = pending.expression(expression),
            Piece::Pattern(pattern, nested) => _ = pending.pattern(pattern, nested),
        }
        pending.0[height..].reverse();
    }
    document
}

/// How tightly a form holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Binding,
    Operators,
    Application,
    Atom,
}

fn level(expression: &Expression) -> Level {
    use ExpressionKind::*;
    match expression.kind {
        Function(..) | Arrow(..) | Let { .. } => Level::Binding,
        Operators(..) | Infix { .. } => Level::Operators,
        // The grammar takes `List Type 1` and `f match … end x`, but readers misread them.
        Apply(..) | Universe(1..) | Fixpoint(_) | Scheme { .. } | Match(..) => Level::Application,
        Name(_) | Dot(..) | Universe(0) | Number(_) | List(_) | Pair(..) | Annotated(..) | Blank | Hole(_) => {
            Level::Atom
        }
    }
}

struct Pieces<'a>(Vec<Piece<'a>>);

impl<'a> Pieces<'a> {
    fn push(&mut self, piece: Piece<'a>) -> &mut Self {
        self.0.push(piece);
        self
    }

    fn text(&mut self, text: &'a str) -> &mut Self {
        self.push(Piece::Text(text))
    }

    fn gap(&mut self, gap: Gap) -> &mut Self {
        self.push(Piece::Mark(Event::Gap(gap)))
    }

    fn begin(&mut self) -> &mut Self {
        self.push(Piece::Mark(Event::Begin))
    }

    fn end(&mut self) -> &mut Self {
        self.push(Piece::Mark(Event::End))
    }

    fn child(&mut self, child: &'a Expression<'a>) -> &mut Self {
        match child.kind {
            ExpressionKind::Name(name) => self.text(name),
            _ => self.push(Piece::Group(child)),
        }
    }

    fn enclosed_if(&mut self, enclose: bool, child: &'a Expression<'a>) -> &mut Self {
        if enclose { self.text("(").child(child).text(")") } else { self.child(child) }
    }

    fn linked_if(&mut self, link: bool, child: &'a Expression<'a>) -> &mut Self {
        if link { self.push(Piece::Link(child)) } else { self.child(child) }
    }

    fn at_least(&mut self, least: Level, child: &'a Expression<'a>) -> &mut Self {
        self.enclosed_if(level(child) < least, child)
    }

    /// `marker child`, if there is a child.
    fn marked(&mut self, marker: &'a str, child: Option<&'a Expression<'a>>) -> &mut Self {
        match child {
            Some(child) => self.text(marker).gap(Gap::FILL).child(child),
            None => self,
        }
    }

    fn each<T>(&mut self, items: &'a [T], item: impl for<'s> Fn(&'s mut Self, &'a T) -> &'s mut Self) -> &mut Self {
        items.iter().fold(self, item)
    }

    fn separated<T>(
        &mut self,
        separator: &'a str,
        items: &'a [T],
        item: impl for<'s> Fn(&'s mut Self, &'a T) -> &'s mut Self,
    ) -> &mut Self {
        let Some((first, rest)) = items.split_first() else { return self };
        item(self, first).each(rest, |pieces, next| item(pieces.text(separator).gap(Gap::FILL), next))
    }

    fn expression(&mut self, expression: &'a Expression<'a>) -> &mut Self {
        match expression.kind {
            ExpressionKind::Name(name) => self.text(name),
            ExpressionKind::Dot(subject, label) => self.at_least(Level::Atom, subject).text(".").text(label.text),
            ExpressionKind::Universe(0) => self.text("Type"),
            ExpressionKind::Universe(level) => self.text("Type ").push(Piece::Number(level.into())),
            ExpressionKind::Number(number) => self.push(Piece::Number(number)),
            ExpressionKind::List(elements) => self.text("[").commas(elements).text("]"),
            ExpressionKind::Pair(first, second) => self
                .text("(")
                .child(first)
                .text(",")
                .gap(Gap::FILL)
                .linked_if(matches!(second.kind, ExpressionKind::Pair(..)), second)
                .text(")"),
            ExpressionKind::Annotated(term, annotation) => {
                self.text("(").child(term).marked(" :", Some(annotation)).text(")")
            }
            ExpressionKind::Blank => self.text("_"),
            ExpressionKind::Hole(name) => self.text("?").text(name),
            ExpressionKind::Apply(head, arguments) => self.application(head, arguments),
            ExpressionKind::Function(binders, body) => {
                self.text("fun ").separated("", binders, Self::binder).marked(" =>", Some(body))
            }
            ExpressionKind::Arrow(binders, result) => {
                let chained = matches!(result.kind, ExpressionKind::Arrow(..));
                self.domain(binders).text(" ->").gap(Gap::FILL).linked_if(chained, result)
            }
            ExpressionKind::Let { name, annotation, value, body } => {
                self.begin().text("let ").text(name.text).marked(" :", annotation).marked(" :=", Some(value));
                let chained = matches!(body.kind, ExpressionKind::Let { .. });
                self.text(" in").end().gap(Gap::FLUSH_LINE).linked_if(chained, body)
            }
            ExpressionKind::Operators(first, rest) => {
                self.at_least(Level::Application, first);
                self.each(rest, |pieces, (name, operand)| pieces.operator(name).at_least(Level::Application, operand))
            }
            ExpressionKind::Infix { left, operator, fixity, right } => {
                self.operand(left, fixity, Associativity::Left).operator(&operator);
                self.operand(right, fixity, Associativity::Right)
            }
            ExpressionKind::Fixpoint(Fixpoint { inductive, name, kind, entries }) => {
                self.begin().text(if inductive { "mu " } else { "nu " }).text(name.text).marked(" :", kind);
                self.block(entries, |pieces, entry| pieces.text(entry.label.text).marked(" :", Some(entry.annotation)))
            }
            ExpressionKind::Scheme { keyword, subject, family, branches } => {
                let (keyword, marker) = match keyword {
                    Keyword::Rec => ("rec ", " return"),
                    Keyword::Ind => ("ind ", " return"),
                    Keyword::Corec => ("corec ", " carrier"),
                    Keyword::Primcorec => ("primcorec ", " carrier"),
                };
                self.begin().text(keyword).child(subject).marked(marker, family).block(branches, |pieces, branch| {
                    pieces.text(branch.label.text);
                    pieces.each(branch.names, |pieces, name| pieces.gap(Gap::FILL).text(name.text));
                    pieces.marked(" =>", Some(branch.body))
                })
            }
            ExpressionKind::Match(subjects, clauses) => {
                self.begin().text("match ").commas(subjects).block(clauses, Self::clause)
            }
        }
    }

    fn commas(&mut self, elements: &'a [&'a Expression<'a>]) -> &mut Self {
        self.separated(",", elements, |pieces, element| pieces.child(element))
    }

    fn application(&mut self, head: &'a Expression<'a>, arguments: &'a [Argument<'a>]) -> &mut Self {
        // A numeral after a bare `Type` would be read as its level.
        let enclose = |item: &Expression, next: Option<&Argument>| match item.kind {
            ExpressionKind::Universe(0) => next.is_some_and(starts_with_numeral),
            _ => level(item) < Level::Atom,
        };
        self.enclosed_if(enclose(head, arguments.first()), head);
        for (index, argument) in arguments.iter().enumerate() {
            self.gap(Gap::FILL);
            match argument.name {
                Some(name) => {
                    self.begin().text("(").text(name.text).marked(" :=", Some(argument.value)).text(")").end()
                }
                None => self.enclosed_if(enclose(argument.value, arguments.get(index + 1)), argument.value),
            };
        }
        self
    }

    fn operator(&mut self, operator: &Name<'a>) -> &mut Self {
        self.gap(Gap::FILL).text(operator.text).text(" ")
    }

    fn operand(&mut self, operand: &'a Expression<'a>, outer: Fixity, side: Associativity) -> &mut Self {
        match operand.kind {
            ExpressionKind::Infix { fixity, .. } if fixity == outer && outer.associativity == side => {
                self.push(Piece::Link(operand))
            }
            ExpressionKind::Infix { fixity, .. } if fixity.precedence > outer.precedence => self.child(operand),
            _ => self.at_least(Level::Application, operand),
        }
    }

    fn domain(&mut self, binders: &'a [Binder<'a>]) -> &mut Self {
        match *binders {
            [Binder { names: [Name { text: "_", .. }], implicit: false, annotation: Some(domain) }] => {
                self.enclosed_if(level(domain) == Level::Binding || resembles_binders(domain), domain)
            }
            _ => self.separated("", binders, Self::binder),
        }
    }

    fn binder(&mut self, binder: &'a Binder<'a>) -> &mut Self {
        let (open, close) = match (binder.implicit, binder.annotation) {
            (true, _) => ("{", "}"),
            (false, Some(_)) => ("(", ")"),
            (false, None) => ("", ""),
        };
        self.begin().text(open).separated("", binder.names, |pieces, name| pieces.text(name.text));
        self.marked(" :", binder.annotation).text(close).end()
    }

    /// Ends the group of the heading, which the caller began, and writes `with | item … end`.
    fn block<T>(&mut self, items: &'a [T], item: impl for<'s> Fn(&'s mut Self, &'a T) -> &'s mut Self) -> &mut Self {
        self.text(" with").end();
        self.each(items, |pieces, next| item(pieces.gap(Gap::LINE).begin().text("| "), next).end());
        self.gap(Gap::FLUSH_LINE).text("end")
    }

    fn clause(&mut self, clause: &'a Clause<'a>) -> &mut Self {
        self.separated(",", clause.copatterns, |pieces, copattern| match copattern {
            Copattern::Argument(pattern) => pieces.push(Piece::Pattern(pattern, false)),
            Copattern::Observation(label, arguments) => pieces.text(".").text(label.text).pattern_arguments(arguments),
        });
        self.marked(" =>", Some(clause.body))
    }

    fn pattern_arguments(&mut self, arguments: &'a [Pattern<'a>]) -> &mut Self {
        self.each(arguments, |pieces, argument| pieces.gap(Gap::FILL).push(Piece::Pattern(argument, true)))
    }

    fn pattern(&mut self, pattern: &'a Pattern<'a>, nested: bool) -> &mut Self {
        match pattern.kind {
            PatternKind::Name(_, [_, ..]) | PatternKind::Qualified(_, _, [_, ..]) if nested => {
                self.text("(").pattern(pattern, false).text(")")
            }
            PatternKind::Wildcard => self.text("_"),
            PatternKind::Name(name, arguments) => self.text(name.text).pattern_arguments(arguments),
            PatternKind::Qualified(owner, label, arguments) => {
                self.text(owner.text).text(".").text(label.text).pattern_arguments(arguments)
            }
            PatternKind::Number(number) => self.push(Piece::Number(number)),
            PatternKind::List(elements) => {
                self.text("[").separated(",", elements, |pieces, next| pieces.push(Piece::Pattern(next, false)));
                self.text("]")
            }
            PatternKind::Named(name, inner) => {
                self.text("(").text(name.text).text(" := ").push(Piece::Pattern(inner, false)).text(")")
            }
        }
    }
}

fn starts_with_numeral(argument: &Argument) -> bool {
    let mut leftmost = argument.value;
    while let ExpressionKind::Dot(subject, _) = leftmost.kind {
        leftmost = subject;
    }
    argument.name.is_none() && matches!(leftmost.kind, ExpressionKind::Number(_))
}

/// Whether the expression is written like `(f x : A) (y : B)`, which before `->` would bind its names.
fn resembles_binders(expression: &Expression) -> bool {
    let is_variable = |item: &Expression| matches!(item.kind, ExpressionKind::Name(_) | ExpressionKind::Blank);
    is_row_of(
        expression,
        |item| matches!(item.kind, ExpressionKind::Annotated(term, _) if is_row_of(term, is_variable)),
    )
}

fn is_row_of(expression: &Expression, holds: impl Fn(&Expression) -> bool) -> bool {
    match expression.kind {
        ExpressionKind::Apply(head, arguments) => {
            holds(head) && arguments.iter().all(|argument| argument.name.is_none() && holds(argument.value))
        }
        _ => holds(expression),
    }
}
