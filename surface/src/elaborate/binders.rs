//! Functions, arrows and `let`.

use munu_kernel::raw::{self, Lambda, Parameter, Term, Value, evaluate};

use super::Position;
use crate::clauses::Step;
use crate::context::{Context, Element};
use crate::diagnostic::Code;
use crate::elaborator::{Elaborator, Typed, display_name};
use crate::failure::{Outcome, refuse};
use crate::infer::{Claim, Purpose};
use crate::syntax::{Binder, Expression, ExpressionKind, Name, Span};

/// One name of a binder.
#[derive(Clone, Copy)]
pub struct Bound<'a> {
    pub name: Name<'a>,
    pub implicit: bool,
    pub annotation: Option<&'a Expression<'a>>,
}

pub fn bound_names<'a>(binders: &'a [Binder<'a>]) -> impl Iterator<Item = Bound<'a>> {
    binders.iter().flat_map(|&Binder { names, implicit, annotation }| {
        names.iter().map(move |&name| Bound { name, implicit, annotation })
    })
}

impl<'a> Elaborator<'a> {
    pub fn lambdas(&self, binders: &[raw::Binder<'a>], body: &'a Term<'a>) -> &'a Term<'a> {
        binders.iter().rfold(body, |body, &binder| self.store.term(Term::Lambda(Lambda { binder, body })))
    }

    /// `fun` with the given names.
    pub fn function_of(&self, names: &[Bound<'a>], body: &'a Expression<'a>, span: Span) -> &'a Expression<'a> {
        if names.is_empty() {
            return body;
        }
        let binder = |it: &Bound<'a>| Binder {
            names: self.syntax.names.alloc_extend([it.name]),
            implicit: it.implicit,
            annotation: it.annotation,
        };
        self.syntax.expression(
            ExpressionKind::Function(self.syntax.binders.alloc_extend(names.iter().map(binder)), body),
            span,
        )
    }

    /// Implicit parameters that the function does not name are bound all the same.
    pub(super) fn check_function(
        &mut self,
        outer: &Context<'a>,
        binders: &'a [Binder<'a>],
        body: &'a Expression<'a>,
        expected: &Value<'a>,
        position: Position,
        span: Span,
    ) -> Outcome<&'a Term<'a>> {
        let (mut context, mut goal, mut made) = (outer.clone(), expected.clone(), Vec::new());
        let (mut names, mut body): (Vec<_>, _) = (bound_names(binders).collect(), body);
        while let ExpressionKind::Function(binders, inner) = body.kind {
            names.extend(bound_names(binders));
            body = inner;
        }
        let mut names = names.into_iter().peekable();
        let mut shared_annotation: Option<(&Expression, Value)> = None;
        while let Some(arrow) = self.arrow(&goal)? {
            let (binder, domain) = (arrow.parameter.binder, arrow.domain());
            let variable = if let Some(bound) = names.next_if(|bound| bound.implicit == binder.implicit) {
                if let Some(annotation) = bound.annotation {
                    // In `(x y : A)`, the type lies outside the scope of both names.
                    let written = match shared_annotation.take().filter(|(last, _)| std::ptr::eq(*last, annotation)) {
                        Some((_, written)) => written,
                        None => self.type_value(&context, annotation)?.1,
                    };
                    self.subsume_parameter(&context, annotation.span, &written, &domain)?;
                    shared_annotation = Some((annotation, written));
                }
                made.push(raw::Binder { name: display_name(bound.name.text), ..binder });
                self.bind_named(&mut context, bound.name, domain)
            } else if binder.implicit {
                made.push(binder);
                context.bind(binder.name, domain)
            } else if let Some(bound) = names.peek() {
                let goal = self.show(&context, &goal);
                return refuse(
                    Code::TypeMismatch,
                    bound.name.span,
                    format!("this parameter is not implicit\n  expected `{goal}`"),
                );
            } else {
                break;
            };
            if position == Position::Tail {
                context.site_mut().spine.push(Step::Argument(variable.clone(), binder.implicit));
            }
            goal = arrow.codomain(variable);
        }
        let rest: Vec<_> = names.collect();
        let term = match rest.first() {
            None => self.check_in(
                &context,
                body,
                &goal,
                if position == Position::Tail { position } else { Position::Inner },
            )?,
            Some(first) if !made.is_empty() => {
                self.check(&context, self.function_of(&rest, body, first.name.span.to(span)), &goal)?
            }
            Some(_) if self.blocker(&goal)?.is_none() => {
                let message =
                    format!("type mismatch\n  expected `{}`\n     found a function", self.show(&context, &goal));
                return refuse(Code::TypeMismatch, span, message);
            }
            Some(_) => {
                if rest.iter().any(|bound| bound.annotation.is_none()) {
                    self.wait_for(&goal, position, span)?;
                }
                let typed = self.infer(&context, self.function_of(&rest, body, span))?;
                self.subsume(&context, span, &typed.has_type, &goal)?;
                typed.term
            }
        };
        Ok(self.lambdas(&made, term))
    }

    /// Demands that the type written for a parameter is the one expected.
    pub(super) fn subsume_parameter(
        &mut self,
        context: &Context<'a>,
        span: Span,
        written: &Value<'a>,
        domain: &Value<'a>,
    ) -> Outcome<()> {
        let claim = Claim { context: context.clone(), span, found: written.clone(), expected: domain.clone() };
        self.demand(&claim, raw::Relation::Within, domain, written)
    }

    /// Binds the names in turn, and gives their telescope with its universe.
    fn telescope(
        &mut self,
        context: &mut Context<'a>,
        binders: &'a [Binder<'a>],
    ) -> Outcome<(&'a [Parameter<'a>], u32)> {
        let (mut parameters, mut level) = (Vec::new(), 0);
        for binder in binders {
            let mut written: Option<Value> = None;
            for &name in binder.names {
                let domain = match (&written, binder.annotation) {
                    (Some(written), _) => self.quote(context, written)?,
                    (None, Some(annotation)) => {
                        let (domain, own) = self.check_type(context, annotation)?;
                        level = level.max(own);
                        domain
                    }
                    (None, None) => {
                        self.unknown(context, None, Purpose::Described("the type of this parameter"), name.span).0
                    }
                };
                let has_type = written.get_or_insert_with(|| evaluate(domain, context.environment())).clone();
                parameters.push(Parameter {
                    binder: raw::Binder { name: display_name(name.text), implicit: binder.implicit },
                    domain,
                });
                self.bind_named(context, name, has_type);
            }
        }
        Ok((self.store.parameters.alloc_extend(parameters), level))
    }

    pub(super) fn infer_function(
        &mut self,
        outer: &Context<'a>,
        binders: &'a [Binder<'a>],
        mut body: &'a Expression<'a>,
    ) -> Outcome<Typed<'a>> {
        let mut context = outer.clone();
        let mut parameters = self.telescope(&mut context, binders)?.0.to_vec();
        while let ExpressionKind::Function(binders, inner) = body.kind {
            parameters.extend(self.telescope(&mut context, binders)?.0);
            body = inner;
        }
        let typed = self.infer(&context, body)?;
        let term = self.lambdas(&parameters.iter().map(|parameter| parameter.binder).collect::<Vec<_>>(), typed.term);
        let annotation =
            self.store.arrows(self.store.parameters.alloc_extend(parameters), self.quote(&context, &typed.has_type)?);
        Ok(Typed {
            term: self.store.term(Term::Annotated(term, annotation)),
            has_type: evaluate(annotation, outer.environment()),
        })
    }

    pub(super) fn infer_arrow(
        &mut self,
        outer: &Context<'a>,
        binders: &'a [Binder<'a>],
        codomain: &'a Expression<'a>,
    ) -> Outcome<Typed<'a>> {
        let mut context = outer.clone();
        let (parameters, level) = self.telescope(&mut context, binders)?;
        let (codomain, own) = self.check_type(&context, codomain)?;
        Ok(Typed { term: self.store.arrows(parameters, codomain), has_type: Value::universe(level.max(own)) })
    }

    /// A run of `let`s.
    pub(super) fn definition(
        &mut self,
        outer: &Context<'a>,
        mut expression: &'a Expression<'a>,
        expected: Option<&Value<'a>>,
        position: Position,
    ) -> Outcome<Typed<'a>> {
        let (mut context, mut definitions) = (outer.clone(), Vec::new());
        while let ExpressionKind::Let { name, annotation, value, body } = expression.kind {
            let bound = match annotation {
                Some(annotation) => {
                    let (annotation, has_type) = self.type_value(&context, annotation)?;
                    Typed {
                        term: self.store.term(Term::Annotated(self.check(&context, value, &has_type)?, annotation)),
                        has_type,
                    }
                }
                None => {
                    let typed = self.infer_whole(&context, value)?;
                    Typed { term: self.inferable(&context, &typed, value.span), ..typed }
                }
            };
            let level = context.size();
            let element = Element { value: self.define(&mut context, name.text, &bound), has_type: bound.has_type };
            self.name(&mut context, name, element, Some(level));
            definitions.push((name.text, bound.term));
            expression = body;
        }
        let body = match expected {
            Some(expected) => {
                Typed { term: self.check_in(&context, expression, expected, position)?, has_type: expected.clone() }
            }
            None => {
                let typed = self.infer(&context, expression)?;
                let term = self.inferable(&context, &typed, expression.span);
                // An unknown in the type may be solved with the variables that end here.
                let is_open = !self.support(context.size(), &typed.has_type)?.unknowns.is_empty();
                let has_type = if is_open {
                    self.narrowed(outer, &context, &typed.has_type, expression.span)?
                } else {
                    typed.has_type
                };
                Typed { term, has_type }
            }
        };
        let term = definitions
            .into_iter()
            .rfold(body.term, |body, (name, value)| self.store.term(Term::Let(name, value, body)));
        Ok(Typed { term, ..body })
    }

    /// A type of the outer context that equals one of the inner context.
    fn narrowed(
        &mut self,
        outer: &Context<'a>,
        inner: &Context<'a>,
        has_type: &Value<'a>,
        span: Span,
    ) -> Outcome<Value<'a>> {
        let narrow = self.unknown_type(outer, "the type of this", span);
        self.subsume(inner, span, has_type, &narrow)?;
        Ok(narrow)
    }
}
