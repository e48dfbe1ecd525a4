//! Printing heads with their arguments, and the literals and operators that those make.

use munu_kernel::raw::{
    Binder, Declaration, Entry, Form, Halt, Identity, Index, Instance, Label, List, Occurrence, Value, Values, deeper,
    evaluate,
};
use smallvec::SmallVec;

use super::names::name;
use super::{Detail, Printer};
use crate::clauses::Step;
use crate::context::{Context, Element};
use crate::elaborate::labels_of;
use crate::failure::Outcome;
use crate::infer::{Purpose, UnknownNumber, subject_of};
use crate::namespace::Meaning;
use crate::syntax::{Argument, Expression, ExpressionKind, Fixity, is_name};

/// A head, and arguments that are still to be printed.
pub struct Call<'a> {
    head: &'a Expression<'a>,
    notation: Notation<'a>,
    arguments: SmallVec<[Operand<'a>; 2]>,
    pub has_type: Option<Value<'a>>,
}

struct Operand<'a> {
    name: Option<&'a str>,
    value: Value<'a>,
    has_type: Option<Value<'a>>,
}

#[derive(Clone, Copy, Default)]
struct Notation<'a> {
    operator: Option<(&'a str, Fixity)>,
    literal: Option<Literal>,
}

/// A constructor that a literal stands for, if a run of it ends in `zero` or `nil`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Literal {
    Successor,
    Cons,
}

/// A call that waits for its last argument.
struct Waiting<'a> {
    head: &'a Expression<'a>,
    notation: Notation<'a>,
    printed: Vec<Argument<'a>>,
    last: Option<&'a str>,
}

impl<'a> Call<'a> {
    pub fn of(head: &'a Expression<'a>, has_type: Option<Value<'a>>) -> Self {
        Call { head, notation: Notation::default(), arguments: SmallVec::new(), has_type }
    }
}

impl<'a> Printer<'_, 'a> {
    pub fn print(
        &mut self,
        context: &Context<'a>,
        value: Value<'a>,
        has_type: Option<Value<'a>>,
    ) -> Outcome<&'a Expression<'a>> {
        deeper(|| {
            let call = self.describe(context, value, has_type, false)?;
            self.finish(context, call)
        })
    }

    /// The last argument is a loop, so that a long list or a large number takes no stack.
    pub fn finish(&mut self, context: &Context<'a>, mut call: Call<'a>) -> Outcome<&'a Expression<'a>> {
        let mut waiting = Vec::new();
        while let Some(last) = call.arguments.pop() {
            let mut printed = Vec::with_capacity(call.arguments.len());
            for operand in call.arguments {
                printed.push(Argument {
                    name: operand.name.map(name),
                    value: self.print(context, operand.value, operand.has_type)?,
                });
            }
            // A numeral is one node, however large.
            self.allowance =
                self.allowance.saturating_add(usize::from(call.notation.literal == Some(Literal::Successor)));
            waiting.push(Waiting { head: call.head, notation: call.notation, printed, last: last.name });
            call = self.describe(context, last.value, last.has_type, false)?;
        }
        let mut result = call.head;
        let run = |literal, others| {
            waiting
                .iter()
                .rev()
                .take_while(|it| {
                    it.last.is_none() && it.notation.literal == Some(literal) && it.printed.len() == others
                })
                .count()
        };
        if let ExpressionKind::Number(0) = result.kind {
            let count = run(Literal::Successor, 0);
            waiting.truncate(waiting.len() - count);
            result = self.node(ExpressionKind::Number(count as u64));
        } else if let ExpressionKind::List([]) = result.kind {
            let elements = waiting.drain(waiting.len() - run(Literal::Cons, 1)..).map(|it| it.printed[0].value);
            result = self.node(ExpressionKind::List(self.elaborator.syntax.references.alloc_extend(elements)));
        }
        Ok(waiting.into_iter().rfold(result, |value, Waiting { head, notation, mut printed, last }| {
            printed.push(Argument { name: last.map(name), value });
            self.node(match (notation.operator, &printed[..]) {
                (
                    Some((symbol, fixity)),
                    [Argument { name: None, value: left }, Argument { name: None, value: right }],
                ) => ExpressionKind::Infix { left, operator: name(symbol), fixity, right },
                _ => ExpressionKind::Apply(head, self.elaborator.syntax.arguments.alloc_extend(printed)),
            })
        }))
    }

    /// `is_subject` says that the value is observed or applied, so that its text must tell its type.
    pub fn describe(
        &mut self,
        context: &Context<'a>,
        value: Value<'a>,
        has_type: Option<Value<'a>>,
        is_subject: bool,
    ) -> Outcome<Call<'a>> {
        self.elaborator.machine.spend_node()?;
        let Some(allowance) = self.allowance.checked_sub(1) else {
            return Ok(Call::of(self.node(ExpressionKind::Name("…")), None));
        };
        self.allowance = allowance;
        if let Some(call) = self.let_variable(context, &value) {
            return Ok(call);
        }
        let value = self.head(value)?;
        if !is_subject && let Some(call) = self.embed(&value, has_type.as_ref())? {
            return Ok(call);
        }
        if let Some(expression) = self.record_literal(context, &value, has_type.as_ref())? {
            return Ok(Call::of(expression, has_type));
        }
        if self.detail != Detail::Core
            && let Some(call) =
                self.elaborator.refold(Some(context), context.size(), &value, has_type.as_ref(), false)?
        {
            return call.steps.into_iter().try_fold(self.call_of(call.global), |call, step| match step {
                Step::Argument(argument, _) => self.apply(context, call, argument),
                Step::Observe(label, arguments) => self.observe(context, call, label, &arguments),
            });
        }
        if let Some(call) = self.compiled_match(context, &value, has_type.as_ref())? {
            return Ok(call);
        }
        let rest = |skip| value.parts.iter().skip(skip).collect::<Values>();
        Ok(match value.form {
            Form::Variable(level) => {
                let text = self.names.mark(level);
                Call::of(
                    self.node(ExpressionKind::Name(text)),
                    context.local(level).map(|local| local.has_type.clone()),
                )
            }
            Form::Universe(level) => Call::of(self.node(ExpressionKind::Universe(level as u32)), None),
            Form::Opaque(global) | Form::Folded(global) => {
                rest(1).into_iter().try_fold(self.call_of(global), |call, it| self.apply(context, call, it))?
            }
            Form::Unknown(number) => {
                let kind = match self.elaborator.work.unknowns.get(UnknownNumber(number)).purpose {
                    Purpose::Itself(text) => ExpressionKind::Name(text),
                    Purpose::Argument(text) | Purpose::Hole(text) if text != "_" => ExpressionKind::Hole(text),
                    _ => ExpressionKind::Blank,
                };
                Call::of(self.node(kind), self.elaborator.type_of(context, &value)?)
            }
            Form::Constructed(label) => self.constructed(context, label, &rest(0), has_type)?,
            Form::Observed(label) => {
                let (subject, arguments) = (subject_of(&value).ok_or(Halt::Malformed)?, rest(1));
                let subject = deeper(|| self.describe(context, subject, None, true))?;
                self.observe(context, subject, label, &arguments)?
            }
            Form::Fixpoint(signature) => self.fixpoint(context, signature, &value)?,
            Form::Lambda(_) => Call::of(self.function(context, value.clone(), has_type.clone())?, has_type),
            Form::Eliminated(scheme) | Form::Corecursor(scheme) => {
                self.scheme(context, scheme, &value, has_type, is_subject)?
            }
            _ => return Err(Halt::Malformed.into()),
        })
    }

    /// The variable that `let` has bound to this very value.
    fn let_variable(&mut self, context: &Context<'a>, value: &Value<'a>) -> Option<Call<'a>> {
        let lets = &self.elaborator.work.lets;
        if self.computes || lets.is_empty() || self.defining.take_if(|it| it.is(value)).is_some() {
            return None;
        }
        let (level, environment) = lets.get(&Identity(value.clone()))?;
        let local = context
            .local(*level)
            .filter(|_| context.environment().skip(context.index(*level).0.into()).is(environment))?;
        let text = self.names.mark(*level);
        Some(Call::of(self.node(ExpressionKind::Name(text)), Some(local.has_type.clone())))
    }

    /// Sets codata aside, to be shown by its observations.
    fn embed(&mut self, value: &Value<'a>, has_type: Option<&Value<'a>>) -> Outcome<Option<Call<'a>>> {
        let (Some(_), Some(has_type), Form::Corecursor(_)) = (&self.embedded, has_type, value.form) else {
            return Ok(None);
        };
        if !self.is_observable(has_type)? {
            return Ok(None);
        }
        let embedded = self.embedded.get_or_insert_default();
        embedded.push(Element { value: value.clone(), has_type: has_type.clone() });
        let text = self.elaborator.text(&embedded.len().to_string());
        Ok(Some(Call::of(self.node(ExpressionKind::Hole(text)), None)))
    }

    fn operator(&self, wanted: impl Fn(Meaning<'a>) -> bool) -> Option<(&'a str, Fixity)> {
        let operator = self
            .elaborator
            .namespace
            .operator_for(self.elaborator.module, wanted)
            .filter(|_| self.detail == Detail::Usual)?;
        Some((operator.symbol.text, operator.fixity?))
    }

    fn call_of(&self, global: &'a Declaration<'a>) -> Call<'a> {
        let item = self.elaborator.namespace.item_of(global).map(Meaning::Item);
        let notation = Notation { operator: self.operator(|meaning| Some(meaning) == item), literal: None };
        Call { notation, ..Call::of(self.global(global), Some(evaluate(global.statement(), &List::default()))) }
    }

    fn push(
        &mut self,
        context: &Context<'a>,
        call: &mut Call<'a>,
        parameter: Option<(Binder<'a>, Value<'a>)>,
        value: Value<'a>,
    ) -> Outcome<()> {
        let (binder, has_type) = parameter.unzip();
        let name = binder.filter(|binder| binder.implicit).map(|binder| binder.name);
        if name.is_none_or(|name| self.detail != Detail::Usual && name != "_" && is_name(name)) {
            call.arguments.push(Operand { name, value, has_type });
        } else if context.size().0 > 0 {
            // Its variables keep their binders, though it is not shown.
            for level in self.elaborator.support(context.size(), &value)?.variables {
                self.names.mark(level);
            }
        }
        Ok(())
    }

    fn apply(&mut self, context: &Context<'a>, mut call: Call<'a>, argument: Value<'a>) -> Outcome<Call<'a>> {
        let arrow = call.has_type.take().map(|has_type| self.elaborator.arrow(&has_type)).transpose()?.flatten();
        call.has_type = arrow.as_ref().map(|arrow| arrow.codomain(argument.clone()));
        self.push(context, &mut call, arrow.map(|arrow| (arrow.parameter.binder, arrow.domain())), argument)?;
        Ok(call)
    }

    fn observe(
        &mut self,
        context: &Context<'a>,
        subject: Call<'a>,
        label: &'a Label<'a>,
        arguments: &[Value<'a>],
    ) -> Outcome<Call<'a>> {
        let instance = self.instance(subject.has_type.as_ref())?;
        if let ([argument], true) =
            (arguments, label.is_apply(1) && instance.as_ref().is_none_or(|it| it.signature.as_arrow().is_some()))
        {
            return self.apply(context, subject, argument.clone());
        }
        let subject = deeper(|| self.finish(context, subject))?;
        let mut call = Call::of(self.node(ExpressionKind::Dot(subject, name(label.name))), None);
        self.push_entry(context, &mut call, instance.as_ref(), label, arguments)?;
        Ok(call)
    }

    fn push_entry(
        &mut self,
        context: &Context<'a>,
        call: &mut Call<'a>,
        instance: Option<&Instance<'a>>,
        label: &Label,
        values: &[Value<'a>],
    ) -> Outcome<()> {
        let entry = instance.and_then(|it| Some((it, it.signature.entries.get(label.position as usize)?)));
        let mut parameters = SmallVec::<[_; 3]>::new();
        if let Some((instance, entry)) = entry.filter(|(_, entry)| entry.label.name == label.name) {
            let opened = instance.open(entry, &instance.family, values);
            parameters.extend(entry.parameters.iter().map(|parameter| parameter.binder).zip(opened.parameters));
            call.has_type = opened.result;
        }
        let mut parameters = parameters.into_iter();
        values.iter().try_for_each(|value| self.push(context, call, parameters.next(), value.clone()))
    }

    fn constructed(
        &mut self,
        context: &Context<'a>,
        label: &'a Label<'a>,
        fields: &[Value<'a>],
        has_type: Option<Value<'a>>,
    ) -> Outcome<Call<'a>> {
        let instance = self.instance(has_type.as_ref())?;
        let has = |partner: &str, arity: usize| {
            let explicit = |entry: &Entry| entry.parameters.iter().filter(|it| !it.binder.implicit).count();
            let entries = instance.as_ref().map_or(&[][..], |instance| instance.signature.entries);
            self.detail != Detail::Core
                && entries.iter().any(|entry| entry.label.name == partner && explicit(entry) == arity)
        };
        let literal = match label.name {
            "zero" | "succ" if has("zero", 0) && has("succ", 1) => Some(Literal::Successor),
            "nil" | "cons" if has("nil", 0) && has("cons", 2) => Some(Literal::Cons),
            _ => None,
        };
        let head = match (literal.filter(|_| fields.is_empty() || self.detail == Detail::Usual), label.name) {
            (Some(_), "zero") => self.node(ExpressionKind::Number(0)),
            (Some(_), "nil") => self.node(ExpressionKind::List(&[])),
            _ => self.constructor(label.name, instance.iter().flat_map(labels_of)),
        };
        let is_unary = |it: &Instance| {
            it.indices.is_empty() && it.signature.entries[label.position as usize].occurrences == [Occurrence::Direct]
        };
        if self.computes && literal == Some(Literal::Successor) && instance.as_ref().is_some_and(is_unary) {
            return self.successors(context, label, head, fields[0].clone(), has_type);
        }
        let is_label = |meaning| matches!(meaning, Meaning::Label(text, None) if text == label.name);
        let operator = if fields.len() < 2 { None } else { self.operator(is_label) };
        let mut call = Call { notation: Notation { operator, literal }, ..Call::of(head, None) };
        self.push_entry(context, &mut call, instance.as_ref(), label, fields)?;
        Ok(call)
    }

    /// `succ` of a number, counted without a node for each step.
    fn successors(
        &mut self,
        context: &Context<'a>,
        succ: &Label,
        head: &'a Expression<'a>,
        mut rest: Value<'a>,
        has_type: Option<Value<'a>>,
    ) -> Outcome<Call<'a>> {
        let mut count = 1;
        loop {
            self.elaborator.machine.tick()?;
            rest = self.elaborator.force(rest)?;
            match (rest.form, rest.parts.get(Index(0))) {
                (Form::Constructed(label), Some(field)) if label.position == succ.position => {
                    (rest, count) = (field, count + 1)
                }
                _ => break,
            }
        }
        let mut result = self.print(context, rest, has_type)?;
        if let ExpressionKind::Number(0) = result.kind {
            return Ok(Call::of(self.node(ExpressionKind::Number(count)), None));
        }
        if count > self.allowance as u64 {
            (result, count) = (self.node(ExpressionKind::Name("…")), 1);
        }
        for _ in 0..count {
            self.elaborator.machine.spend_node()?;
            result = self.elaborator.applied(head, [result]);
        }
        Ok(Call::of(result, None))
    }
}
