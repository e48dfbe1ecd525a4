//! Applications, with implicit and named arguments.

use munu_kernel::raw::{APPLY, Binder, Halt, List, Parameter, Polarity, Term, Value, evaluate};
use smallvec::SmallVec;

use super::binders::Bound;
use super::expression::is_application;
use super::focus::Sight;
use super::scope::{Arguments, Spine};
use super::{Head, Position};
use crate::context::Context;
use crate::diagnostic::Code;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Failure, Outcome, problem, refuse};
use crate::infer::Purpose;
use crate::namespace::ItemNumber;
use crate::syntax::{Argument, Expression, ExpressionKind, Name, Span, is_name};

/// The arguments that are still to be placed.
pub struct Cursor<'a> {
    /// Last first.
    positional: SmallVec<[&'a Expression<'a>; 4]>,
    named: Vec<(Name<'a>, &'a Expression<'a>)>,
    /// The place of the head.
    pub span: Span,
}

impl<'a> Cursor<'a> {
    pub fn new(arguments: &Arguments<'a>, span: Span) -> Self {
        let positional = arguments.iter().rev().filter(|argument| argument.name.is_none()).map(|it| it.value).collect();
        let named = arguments.iter().filter_map(|argument| Some((argument.name?, argument.value))).collect();
        Cursor { positional, named, span }
    }

    /// The argument for a parameter, if one was written.
    pub fn take(&mut self, binder: Binder) -> Option<&'a Expression<'a>> {
        match self.named.iter().position(|(name, _)| name.text == binder.name) {
            Some(place) => Some(self.named.remove(place).1),
            None if binder.implicit => None,
            None => self.positional.pop(),
        }
    }

    /// The explicit parameters that would get no argument.
    pub fn missing(&self, binders: impl Iterator<Item = Binder<'a>>) -> Vec<&'a str> {
        let unnamed =
            binders.filter(|binder| !binder.implicit && self.named.iter().all(|(name, _)| name.text != binder.name));
        unnamed.skip(self.positional.len()).map(|binder| binder.name).collect()
    }

    /// Takes the positional argument that follows so many others.
    pub fn remove(&mut self, before: usize) -> Option<&'a Expression<'a>> {
        Some(self.positional.remove(self.positional.len().checked_sub(before + 1)?))
    }

    fn is_empty(&self) -> bool {
        self.positional.is_empty() && self.named.is_empty()
    }
}

impl<'a> Elaborator<'a> {
    /// As `infer`, but a name alone keeps its implicit parameters.
    pub fn infer_whole(&mut self, context: &Context<'a>, expression: &'a Expression<'a>) -> Outcome<Typed<'a>> {
        if is_application(expression)
            && let (head @ (Head::Item(_) | Head::Local(_)), name, arguments) = self.spine(context, expression)?
            && arguments.is_empty()
        {
            return self.simple_head(context, head, name);
        }
        self.infer(context, expression)
    }

    /// The expected type only guides the choice of a constructor. The caller compares it with the result.
    pub fn application(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
        expected: Option<&Value<'a>>,
        position: Position,
    ) -> Outcome<Typed<'a>> {
        let spine = self.spine(context, expression)?;
        match spine.0 {
            Head::Label(label, None) if !self.namespace.hiding(self.module, label.text).is_empty() => {
                self.overloaded(context, label, expected, position, |this, head| {
                    this.apply_head(context, expression, (head, spine.1, spine.2.clone()), expected, position)
                })
            }
            _ => self.apply_head(context, expression, spine, expected, position),
        }
    }

    fn apply_head(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
        (head, name, arguments): Spine<'a>,
        expected: Option<&Value<'a>>,
        position: Position,
    ) -> Outcome<Typed<'a>> {
        let mut cursor = Cursor::new(&arguments, name.span);
        let item = if let Head::Item(item) = head { Some(item) } else { None };
        let function = match head {
            Head::Label(label, owner) => self.label(context, label, owner, &mut cursor, expected, position),
            Head::Observation(subject, label) => self.observation(context, subject, label, &mut cursor),
            Head::OwnType => self.own_type(context, &mut cursor, expression.span).map(Ok),
            Head::Itself => self.recursive_call(context, &mut cursor, expression.span),
            head => self.simple_head(context, head, name).map(Ok),
        };
        match function? {
            Ok(function) => self.apply_all(context, function, cursor, expression.span).map_err(|failure| match item {
                // Only an argument of the wrong type altogether speaks for another function.
                Some(item) if arguments.iter().any(|it| failure.is_at(it.value.span)) && is_name(name.text) => {
                    self.suggest_namesakes(failure, item)
                }
                _ => failure,
            }),
            Err(missing) => {
                let expanded = self.expanded(expression, &missing);
                let Some(expected) = expected else { return self.infer(context, expanded) };
                Ok(Typed { term: self.check_now(context, expanded, expected, position)?, has_type: expected.clone() })
            }
        }
    }

    /// `fun x y => expression x y`, for a head that cannot stand without its arguments.
    pub fn expanded(&mut self, expression: &'a Expression<'a>, missing: &[&'a str]) -> &'a Expression<'a> {
        let span = expression.span;
        let bound = |stem: &&str| Bound { name: self.generated_name(stem, span), implicit: false, annotation: None };
        let names: Vec<_> = missing.iter().map(bound).collect();
        self.function_of(&names, self.applied(expression, names.iter().map(|bound| self.mention(bound.name))), span)
    }

    pub fn applied(
        &self,
        function: &'a Expression<'a>,
        arguments: impl IntoIterator<Item = &'a Expression<'a>>,
    ) -> &'a Expression<'a> {
        let arguments =
            self.syntax.arguments.alloc_extend(arguments.into_iter().map(|value| Argument { name: None, value }));
        if arguments.is_empty() {
            function
        } else {
            self.syntax.expression(ExpressionKind::Apply(function, arguments), function.span)
        }
    }

    fn simple_head(&mut self, context: &Context<'a>, head: Head<'a>, name: Name<'a>) -> Outcome<Typed<'a>> {
        match head {
            Head::Local(named) => {
                self.notice(context, name, Some(&named.element.has_type), Sight::Local(named.name.span));
                let term = match named.level {
                    Some(level) => self.variable(context, level),
                    None => self.quote(context, &named.element.value)?,
                };
                Ok(Typed { term, has_type: named.element.has_type })
            }
            Head::Item(item) => {
                let typed = self.item(item)?;
                self.notice(context, name, Some(&typed.has_type), Sight::Item(item));
                Ok(typed)
            }
            Head::Other(expression) => self.infer(context, expression),
            _ => Err(Halt::Malformed.into()),
        }
    }

    pub(super) fn item(&mut self, number: ItemNumber) -> Outcome<Typed<'a>> {
        let item = self.namespace.item(number);
        let declaration = item.declaration.ok_or(Failure::Consequence)?;
        self.work.tainted |= item.tainted;
        Ok(Typed {
            term: self.store.term(Term::Global(declaration)),
            has_type: evaluate(declaration.statement(), &List::default()),
        })
    }

    /// The argument for one parameter: the one written, or else an unknown.
    pub fn argument(
        &mut self,
        context: &Context<'a>,
        written: Option<&'a Expression<'a>>,
        binder: Binder<'a>,
        domain: Value<'a>,
        span: Span,
    ) -> Outcome<(&'a Term<'a>, Value<'a>)> {
        let Some(written) = written else {
            return Ok(self.unknown(context, Some(domain), Purpose::Argument(binder.name), span));
        };
        let term = self.check(context, written, &domain)?;
        Ok((term, evaluate(term, context.environment())))
    }

    /// Applies a function to the arguments that are left, and to the implicit ones that follow them.
    pub fn apply_all(
        &mut self,
        context: &Context<'a>,
        function: Typed<'a>,
        mut cursor: Cursor<'a>,
        span: Span,
    ) -> Outcome<Typed<'a>> {
        let (mut head, mut has_type, mut terms) = (function.clone(), function.has_type, SmallVec::<[_; 8]>::new());
        loop {
            let instance = self.instance(&has_type)?;
            if let Some(instance) = &instance
                && let Some((&Parameter { binder, domain }, codomain)) = instance.signature.as_arrow()
            {
                let written = cursor.take(binder);
                if written.is_none() && !binder.implicit {
                    break;
                }
                let environment = instance.with(&instance.family);
                let (term, value) =
                    self.argument(context, written, binder, evaluate(domain, &environment), cursor.span)?;
                terms.push(term);
                has_type = evaluate(codomain, &environment.with(value));
                continue;
            }
            // Any other coinductive type with a destructor `apply` can be applied as well.
            let Some(instance) =
                instance.filter(|it| !cursor.is_empty() && it.signature.polarity == Polarity::Coinductive)
            else {
                break;
            };
            let Some(entry) =
                self.machine.entry(instance.signature, APPLY.name).filter(|entry| entry.parameters.len() == 1)
            else {
                break;
            };
            let subject =
                Typed { term: self.applied_term(context, &head, &std::mem::take(&mut terms), span), has_type };
            head = self.observe_entry(context, &subject, &instance, entry, &mut cursor, span)?;
            has_type = head.has_type.clone();
        }
        if !cursor.is_empty() {
            return self.leftover(context, &has_type, &cursor);
        }
        Ok(Typed { term: self.applied_term(context, &head, &terms, span), has_type })
    }

    fn applied_term(
        &mut self,
        context: &Context<'a>,
        head: &Typed<'a>,
        arguments: &[&'a Term<'a>],
        span: Span,
    ) -> &'a Term<'a> {
        if arguments.is_empty() { head.term } else { self.store.apply(self.inferable(context, head, span), arguments) }
    }

    fn leftover<T>(&mut self, context: &Context<'a>, has_type: &Value<'a>, cursor: &Cursor<'a>) -> Outcome<T> {
        if let Some(blocker) = self.blocker(has_type)? {
            let message = "cannot infer the type of this function\nhint: add a type annotation";
            return Err(Failure::Blocked(blocker, Box::new(problem(Code::Unsolved, cursor.span, message))));
        }
        if let Some((name, _)) = cursor.named.first() {
            let message = format!("no parameter is named `{}` here, up to the first that has no argument", name.text);
            return refuse(Code::Scope, name.span, message);
        }
        let message =
            format!("too many arguments\n  expected a function\n     found `{}`", self.show(context, has_type));
        refuse(Code::TypeMismatch, cursor.positional.last().map_or(cursor.span, |extra| extra.span), message)
    }
}
