//! Numerals, lists and pairs, which stand for labels of the expected type.

use munu_kernel::raw::{Abstraction, Binder, Entry, Header, Index, Instance, Kind, Label, List, Occurrence, Parameter};
use munu_kernel::raw::{Polarity, Scheme, TT, Term, UNIT, Value, evaluate};

use super::Position;
use super::application::Cursor;
use crate::context::Context;
use crate::diagnostic::Code;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Failure, Outcome, counted, listed, refuse};
use crate::syntax::{Argument, Expression, ExpressionKind, Name, Span};

/// A larger numeral is built by doubling, so that its term stays small.
const LARGEST_UNARY: u64 = 4096;

impl<'a> Elaborator<'a> {
    /// The expected type, with its entries for the two labels that a literal stands for.
    fn literal_type(
        &mut self,
        context: &Context<'a>,
        expected: &Value<'a>,
        (what, polarity, labels): (&str, Polarity, [&'a str; 2]),
        position: Position,
        span: Span,
    ) -> Outcome<(Instance<'a>, [&'a Entry<'a>; 2])> {
        if let Some(instance) = self.instance_with(context, expected, (polarity, &labels), position, span)?
            && instance.signature.polarity == polarity
            && let [Some(first), Some(second)] = labels.map(|label| self.machine.entry(instance.signature, label))
        {
            return Ok((instance, [first, second]));
        }
        let (expected, labels) = (self.show(context, expected), listed(labels));
        refuse(
            Code::TypeMismatch,
            span,
            format!("type mismatch\n  expected `{expected}`\n     found {what}, which needs a type with {labels}"),
        )
    }

    /// A constructor of the expected type, applied to expressions.
    fn literal(
        &mut self,
        context: &Context<'a>,
        (expected, instance): (&Value<'a>, &Instance<'a>),
        entry: &'a Entry<'a>,
        fields: &[&'a Expression<'a>],
        span: Span,
    ) -> Outcome<&'a Term<'a>> {
        let mut cursor = Cursor::new(&fields.iter().map(|value| Argument { name: None, value }).collect(), span);
        let typed = self.construct(context, expected, instance, entry, &mut cursor, Name { text: "", span })?;
        Ok(self.apply_all(context, typed, cursor, span)?.term)
    }

    pub(super) fn check_number(
        &mut self,
        context: &Context<'a>,
        number: u64,
        expected: &Value<'a>,
        position: Position,
        span: Span,
    ) -> Outcome<&'a Term<'a>> {
        let kind = ("a numeral", Polarity::Inductive, ["zero", "succ"]);
        let (instance, [zero, succ]) = self.literal_type(context, expected, kind, position, span)?;
        if !(instance.indices.is_empty() && zero.parameters.is_empty() && succ.occurrences == [Occurrence::Direct]) {
            let Some(smaller) = number.checked_sub(1) else {
                return self.literal(context, (expected, &instance), zero, &[], span);
            };
            return self.literal(
                context,
                (expected, &instance),
                succ,
                &[self.syntax.expression(ExpressionKind::Number(smaller), span)],
                span,
            );
        }
        if number <= LARGEST_UNARY {
            return Ok((0..number)
                .fold(self.store.construct(zero.label, &[]), |term, _| self.store.construct(succ.label, &[term])));
        }
        let nat = self.quote(context, expected)?;
        Ok(self.doubled(nat, zero.label, succ.label, number))
    }

    /// `let N := nat in let add1 := succ in let add2 := add1 ∘ add1 in …`, then those of the number's bits on zero.
    fn doubled(&self, nat: &'a Term<'a>, zero: Label<'a>, succ: Label<'a>, number: u64) -> &'a Term<'a> {
        let (store, bits) = (self.store, number.ilog2() + 1);
        let variable = |index| store.term(Term::Variable(Index(index)));
        let ones = (0..bits).filter(|bit| number >> bit & 1 == 1);
        let sum = ones.fold(store.construct(zero, &[]), |term, bit| store.apply(variable(bits - 1 - bit), &[term]));
        let sum = store.term(Term::Annotated(sum, variable(bits)));
        let adders = (0..bits).rfold(sum, |body, bit| {
            let twice = store.apply(variable(1), &[store.apply(variable(1), &[variable(0)])]);
            let result = if bit == 0 { store.construct(succ, &[variable(0)]) } else { twice };
            let parameter = Parameter { binder: Binder::explicit("n"), domain: variable(bit) };
            let has_type = store.arrows(store.parameters.alloc_extend([parameter]), variable(bit + 1));
            store.term(Term::Let(
                "add",
                store.term(Term::Annotated(self.lambdas(&[parameter.binder], result), has_type)),
                body,
            ))
        });
        store.term(Term::Let("N", nat, adders))
    }

    pub(super) fn check_list(
        &mut self,
        context: &Context<'a>,
        elements: &'a [&'a Expression<'a>],
        expected: &Value<'a>,
        position: Position,
        span: Span,
    ) -> Outcome<&'a Term<'a>> {
        let (instance, [nil, cons]) =
            self.literal_type(context, expected, ("a list", Polarity::Inductive, ["nil", "cons"]), position, span)?;
        let term = match elements.split_first() {
            None => self.literal(context, (expected, &instance), nil, &[], span),
            Some((first, rest)) => {
                let rest = self.syntax.expression(ExpressionKind::List(rest), span);
                self.literal(context, (expected, &instance), cons, &[first, rest], span)
            }
        };
        // Each tail has the span of the whole, whose type is the one to show.
        match term {
            Err(Failure::Problem(problem)) if problem.span == span && problem.code == Code::TypeMismatch => {
                let (expected, found) = (self.show(context, expected), counted(elements.len(), "element"));
                refuse(
                    Code::TypeMismatch,
                    span,
                    format!("type mismatch\n  expected `{expected}`\n     found a list of {found}"),
                )
            }
            term => term,
        }
    }

    /// Each component is bound by `let`, so that observing it twice computes it once.
    pub(super) fn check_pair(
        &mut self,
        outer: &Context<'a>,
        components: [&'a Expression<'a>; 2],
        expected: &Value<'a>,
        position: Position,
        span: Span,
    ) -> Outcome<&'a Term<'a>> {
        let (instance, entries) =
            self.literal_type(outer, expected, ("a pair", Polarity::Coinductive, ["fst", "snd"]), position, span)?;
        let signature = instance.signature;
        if !signature.is_record()
            || signature.entries.len() != 2
            || entries.iter().any(|entry| !entry.parameters.is_empty())
        {
            let message = format!(
                "a pair cannot build `{}`, which is not a record of just `fst` and `snd`",
                self.show(outer, expected)
            );
            return refuse(Code::TypeMismatch, span, message);
        }
        let (mut context, mut definitions, mut places) = (outer.clone(), Vec::new(), Vec::new());
        for (entry, component) in entries.into_iter().zip(components) {
            let has_type = instance.open(entry, &instance.family, &[]).positions()[0].clone();
            let typed = Typed { term: self.check(&context, component, &has_type)?, has_type };
            if let Term::Variable(_) | Term::Global(_) | Term::Construct(_, []) = typed.term {
                places.push((entry.label.position, typed.term, context.size()));
            } else {
                definitions.push((entry.label.name, self.inferable(&context, &typed, component.span)));
                context.scope.define(evaluate(typed.term, context.environment()));
                places.push((entry.label.position, self.store.term(Term::Variable(Index(0))), context.size()));
            }
        }
        places.sort_by_key(|(position, ..)| *position);
        let bodies = places.into_iter().map(|(_, term, size)| match term {
            Term::Variable(Index(index)) => {
                self.store.term(Term::Variable(Index(index + (context.size().0 - size.0) as u32 + 1)))
            }
            closed => closed,
        });
        let bodies: Vec<_> = bodies.map(|body| Abstraction { names: &["_"], body }).collect();
        let record = self.store.scheme(self.record(&context, instance, &bodies)?);
        Ok(definitions.into_iter().rfold(record, |body, (name, value)| self.store.term(Term::Let(name, value, body))))
    }

    /// `corec tt carrier Unit with bodies end`.
    pub fn record(
        &mut self,
        context: &Context<'a>,
        fixpoint: Instance<'a>,
        bodies: &[Abstraction<'a>],
    ) -> Outcome<Scheme<'a>> {
        let header = Header {
            kind: Kind::Corec,
            scope: context.scope.clone(),
            fixpoint,
            family: evaluate(&UNIT, &List::default()),
            level: 0,
        };
        Ok(self.machine.scheme(&header, &TT, Abstraction { names: &[], body: &UNIT }, bodies)?)
    }
}
