//! The two judgements: checking an expression against a type, and inferring its type.

use munu_kernel::raw::{Term, Value, deeper, evaluate};

use crate::context::Context;
use crate::diagnostic::Code;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Failure, Outcome, problem, refuse};
use crate::infer::{Purpose, Task};
use crate::syntax::{Expression, ExpressionKind, Keyword, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// The expression gives the result of the definition, so a `match` here continues its clauses.
    Tail,
    /// The expression may wait until more is known of its type.
    Inner,
    /// The expression must make do with what is known.
    Urgent,
}

impl<'a> Elaborator<'a> {
    pub fn check(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
        expected: &Value<'a>,
    ) -> Outcome<&'a Term<'a>> {
        self.check_in(context, expression, expected, Position::Inner)
    }

    /// Checks an expression. If that is blocked, an unknown stands for it until the block is gone.
    pub fn check_in(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
        expected: &Value<'a>,
        position: Position,
    ) -> Outcome<&'a Term<'a>> {
        self.machine.spend_node()?;
        let term = match deeper(|| self.check_now(context, expression, expected, position)) {
            Err(Failure::Blocked(blocker, _)) => {
                let number = self.new_unknown(context, Some(expected.clone()), Purpose::Waiting, expression.span);
                self.postpone(Task::Check(number, expression), [blocker]);
                return Ok(self.unknown_term(number));
            }
            outcome => outcome?,
        };
        self.resume()?;
        Ok(term)
    }

    /// Checks an expression that has waited in vain.
    pub fn check_regardless(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
        expected: &Value<'a>,
    ) -> Outcome<&'a Term<'a>> {
        self.check_now(context, expression, expected, Position::Urgent).map_err(|failure| match failure {
            Failure::Blocked(_, problem) => Failure::Problem(problem),
            failure => failure,
        })
    }

    /// Whether an expression can be elaborated with no expected type at all.
    pub fn has_default(&self, expression: &Expression<'a>) -> bool {
        use ExpressionKind::{Function, List, Match};
        matches!(expression.kind, Function(..) | Match(..) | List(_))
    }

    /// Blocks an inner expression while nothing is known of its type.
    pub fn wait_for(&mut self, expected: &Value<'a>, position: Position, span: Span) -> Outcome<()> {
        if position == Position::Inner
            && let Some(blocker) = self.blocker(expected)?
        {
            return Err(Failure::Blocked(
                blocker,
                Box::new(problem(Code::Unsolved, span, "cannot infer the type of this")),
            ));
        }
        Ok(())
    }

    pub fn check_now(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
        expected: &Value<'a>,
        position: Position,
    ) -> Outcome<&'a Term<'a>> {
        let span = expression.span;
        if let Some(term) = self.check_guarded(context, expression, expected)? {
            return Ok(term);
        }
        if let ExpressionKind::Function(binders, body) = expression.kind {
            return self.check_function(context, binders, body, expected, position, span);
        }
        // A fixed point binds its implicit indices itself.
        let is_fixpoint = matches!(expression.kind, ExpressionKind::Fixpoint(_));
        if !is_fixpoint && self.arrow(expected)?.is_some_and(|arrow| arrow.parameter.binder.implicit) {
            return self.check_function(context, &[], expression, expected, position, span);
        }
        if position == Position::Tail && self.wants_table(context) {
            return self.recur_by_table(context, expected, span, &mut |this, context, _, goal| {
                this.check_in(context, expression, goal, position)
            });
        }
        let typed = match expression.kind {
            ExpressionKind::Blank => {
                return Ok(self.unknown(context, Some(expected.clone()), Purpose::Described("this `_`"), span).0);
            }
            ExpressionKind::Hole(name) => {
                let number = self.new_unknown(context, Some(expected.clone()), Purpose::Hole(name), span);
                self.work.holes.push(number);
                return Ok(self.unknown_term(number));
            }
            ExpressionKind::Match(subjects, clauses) => {
                self.wait_for(expected, position, span)?;
                return self.check_match(context, subjects, clauses, expected, position, span);
            }
            ExpressionKind::Number(number) => return self.check_number(context, number, expected, position, span),
            ExpressionKind::List(elements) => return self.check_list(context, elements, expected, position, span),
            ExpressionKind::Pair(first, second) => {
                return self.check_pair(context, [first, second], expected, position, span);
            }
            ExpressionKind::Let { .. } => {
                return Ok(self.definition(context, expression, Some(expected), position)?.term);
            }
            ExpressionKind::Scheme { .. } => self.scheme(context, expression, Some(expected), position)?,
            ExpressionKind::Fixpoint(fixpoint) => self.fixpoint(context, &fixpoint, position, span)?,
            _ if is_application(expression) => self.application(context, expression, Some(expected), position)?,
            _ => self.infer(context, expression)?,
        };
        self.subsume(context, span, &typed.has_type, expected)?;
        Ok(typed.term)
    }

    pub fn infer(&mut self, context: &Context<'a>, expression: &'a Expression<'a>) -> Outcome<Typed<'a>> {
        self.machine.spend_node()?;
        let span = expression.span;
        deeper(|| match expression.kind {
            _ if is_application(expression) => self.application(context, expression, None, Position::Urgent),
            ExpressionKind::Universe(level) if level > 0 && self.machine.paper() => refuse(
                Code::Extension,
                span,
                format!("`Type {level}` is not in the paper's calculus, which `--paper` asks for"),
            ),
            ExpressionKind::Universe(level) => {
                Ok(Typed { term: self.store.term(Term::Universe(level)), has_type: Value::universe(level + 1) })
            }
            ExpressionKind::Annotated(inner, annotation) => {
                let (annotation, has_type) = self.type_value(context, annotation)?;
                let term = self.check(context, inner, &has_type)?;
                Ok(Typed { term: self.store.term(Term::Annotated(term, annotation)), has_type })
            }
            ExpressionKind::Arrow(binders, codomain) => self.infer_arrow(context, binders, codomain),
            ExpressionKind::Function(binders, body) => self.infer_function(context, binders, body),
            ExpressionKind::Let { .. } => self.definition(context, expression, None, Position::Urgent),
            ExpressionKind::Fixpoint(fixpoint) => self.fixpoint(context, &fixpoint, Position::Urgent, span),
            ExpressionKind::Scheme { keyword: Keyword::Rec | Keyword::Ind, family: Some(_), .. } => {
                self.scheme(context, expression, None, Position::Urgent)
            }
            _ => {
                let has_type = self.unknown_type(context, "the type of this", span);
                let term = self.check_now(context, expression, &has_type, Position::Urgent)?;
                self.resume()?;
                Ok(Typed { term, has_type })
            }
        })
    }

    /// Elaborates a type, and gives its universe.
    pub fn check_type(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
    ) -> Outcome<(&'a Term<'a>, u32)> {
        let typed = self.infer(context, expression)?;
        let kind = self.force(typed.has_type.clone())?;
        if let Some(level) = kind.as_universe() {
            return Ok((typed.term, level));
        }
        if self.stuck_on(&kind).is_some() {
            self.subsume(context, expression.span, &kind, &Value::universe(0))?;
            return Ok((typed.term, 0));
        }
        let found = self.show(context, &typed.has_type);
        let hint = if self.arrow(&kind)?.is_some() { "\nhint: it needs more arguments" } else { "" };
        refuse(Code::TypeMismatch, expression.span, format!("expected a type\n  found a term of type `{found}`{hint}"))
    }

    /// Elaborates a type, to a term and a value.
    pub fn type_value(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
    ) -> Outcome<(&'a Term<'a>, Value<'a>)> {
        let (term, _) = self.check_type(context, expression)?;
        Ok((term, evaluate(term, context.environment())))
    }
}

pub fn is_application(expression: &Expression) -> bool {
    use ExpressionKind::{Apply, Dot, Infix, Name, Operators};
    matches!(expression.kind, Name(_) | Dot(..) | Apply(..) | Operators(..) | Infix { .. })
}
