//! Bodies under a copattern. Their goal has `mu Y with | done : N i -> Y | more : State i -> Y end` wherever the
//! user expects `N i`. A corecursive call in such a place restarts the clauses; anything else is `done`.

use munu_kernel::raw::{Binder, Form, Halt, Index, Kind, Label, Lambda, Level, List, Polarity, Scheme, Term, Value};
use munu_kernel::raw::{deeper, evaluate, marker, spine};

use super::site::Guard;
use crate::context::Context;
use crate::elaborate::{Cursor, Head, is_application};
use crate::elaborator::{Elaborator, Typed};
use crate::failure::Outcome;
use crate::print::Fidelity;
use crate::syntax::{Expression, ExpressionKind, Span};

const DONE: Label = Label::new("done", 0);
pub const MORE: Label = Label::new("more", 1);
static TO_DONE: Term =
    Term::Lambda(Lambda { binder: Binder::explicit("x"), body: &Term::Construct(DONE, &[&Term::Variable(Index(0))]) });

impl<'a> Elaborator<'a> {
    /// If a folded type is a choice between `done` and `more`: the variable of its states, and the type of `done`.
    pub fn as_choice(&mut self, value: &Value<'a>) -> Outcome<Option<(Level, Value<'a>)>> {
        let Form::Fixpoint(signature) = value.form else { return Ok(None) };
        let ([done, more], None) = (signature.entries, signature.name) else { return Ok(None) };
        let ([done], [more], true) =
            (done.parameters, more.parameters, [done.label.name, more.label.name] == [DONE.name, MORE.name])
        else {
            return Ok(None);
        };
        let (head, _) = spine(self.force(evaluate(more.domain, &value.parts))?);
        Ok(if let Form::Variable(level) = head.form {
            Some((level, evaluate(done.domain, &value.parts)))
        } else {
            None
        })
    }

    /// If the goal is a guarded place: its corecursor, and the type that the user expects there.
    pub fn guard_of(&mut self, context: &Context<'a>, goal: &Value<'a>) -> Outcome<Option<(Guard<'a>, Value<'a>)>> {
        if context.site.guards.is_empty() {
            return Ok(None);
        }
        let goal = self.force(goal.clone())?;
        let Some((level, done)) = self.as_choice(&goal)? else { return Ok(None) };
        Ok(context
            .site
            .guards
            .iter()
            .find(|guard| guard.carrier.is(&Value::variable(level)))
            .map(|guard| (guard.clone(), done)))
    }

    /// The state variable of the innermost corecursor that has a guarded place in the goal.
    pub fn innermost_guard(&mut self, context: &Context<'a>, goal: &Value<'a>) -> Outcome<Option<Level>> {
        if context.site.guards.is_empty() {
            return Ok(None);
        }
        let variables = self.support(context.size(), goal)?.variables;
        let level = |guard: &Guard| if let Form::Variable(level) = guard.carrier.form { Some(level) } else { None };
        Ok(context.site.guards.iter().rev().filter_map(level).find(|level| variables.contains(level)))
    }

    /// Checks an expression whose goal has guarded places, unless the ordinary rules lead on towards them.
    pub fn check_guarded(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
        goal: &Value<'a>,
    ) -> Outcome<Option<&'a Term<'a>>> {
        let Some(carrier) = self.innermost_guard(context, goal)? else { return Ok(None) };
        let (place, arrow) = (self.guard_of(context, goal)?, self.arrow(goal)?);
        match expression.kind {
            ExpressionKind::Let { .. } | ExpressionKind::Match(..) => return Ok(None),
            ExpressionKind::Function(..) | ExpressionKind::Pair(..) | ExpressionKind::List(_) if place.is_none() => {
                return Ok(None);
            }
            ExpressionKind::Annotated(inner, annotation) => {
                let (written, plain) = (self.type_value(context, annotation)?.1, self.unguarded(context, goal)?);
                self.subsume(context, expression.span, &written, &plain)?;
                return self.check(context, inner, goal).map(Some);
            }
            _ if arrow.as_ref().is_some_and(|arrow| arrow.parameter.binder.implicit) => return Ok(None),
            _ if is_application(expression) => match (self.spine(context, expression)?, &place) {
                ((Head::Label(label, _), ..), None) if arrow.is_some() || self.has_constructor(goal, label.text)? => {
                    return Ok(None);
                }
                ((Head::Itself, ..), None) if arrow.is_some() => {
                    let expanded = self.expanded(expression, &["x"]);
                    return self.check(context, expanded, goal).map(Some);
                }
                ((Head::Itself, name, arguments), Some((guard, done)))
                    if guard.is_root && context.site.restart.is_some() =>
                {
                    if let Some(term) =
                        self.corecursive_call(context, Cursor::new(&arguments, name.span), done, expression.span)?
                    {
                        return Ok(Some(term));
                    }
                }
                _ => {}
            },
            _ => {}
        }
        let plain = self.without(context, goal, carrier, None)?;
        let term = self.check(context, expression, &plain)?;
        self.coerce(context, Typed { term, has_type: plain }, goal, carrier, expression.span).map(Some)
    }

    fn has_constructor(&mut self, goal: &Value<'a>, label: &str) -> Outcome<bool> {
        let instance = self.instance(goal)?.filter(|instance| instance.signature.polarity == Polarity::Inductive);
        Ok(instance.is_some_and(|instance| self.machine.entry(instance.signature, label).is_some()))
    }

    /// The goal with each choice of one corecursor replaced by `filler`, or else by the type of its `done`.
    fn without(
        &mut self,
        outer: &Context<'a>,
        goal: &Value<'a>,
        carrier: Level,
        filler: Option<Value<'a>>,
    ) -> Outcome<Value<'a>> {
        let mut context = outer.clone();
        let slot = context.scope.bind();
        let term = self.quote_rewriting(&context, goal, &mut |this, _, value| {
            let choice = this.as_choice(value)?.filter(|(level, _)| *level == carrier);
            Ok(choice.map(|(_, done)| if filler.is_some() { slot.clone() } else { done }))
        })?;
        Ok(evaluate(term, &outer.environment().clone().with(filler.unwrap_or(slot))))
    }

    /// The type as the user sees it.
    pub fn unguarded(&mut self, context: &Context<'a>, goal: &Value<'a>) -> Outcome<Value<'a>> {
        let Some(carrier) = self.innermost_guard(context, goal)? else { return Ok(goal.clone()) };
        let plain = self.without(context, goal, carrier, None)?;
        self.machine.tick()?;
        deeper(|| self.unguarded(context, &plain))
    }

    /// Turns a term of the type that the user sees into one of the goal.
    pub fn coerce_all(
        &mut self,
        context: &Context<'a>,
        term: &'a Term<'a>,
        goal: &Value<'a>,
        span: Span,
    ) -> Outcome<&'a Term<'a>> {
        let Some(carrier) = self.innermost_guard(context, goal)? else { return Ok(term) };
        let plain = self.without(context, goal, carrier, None)?;
        let term = deeper(|| self.coerce_all(context, term, &plain, span))?;
        self.coerce(context, Typed { term, has_type: plain }, goal, carrier, span)
    }

    /// Puts `done` at each place of one corecursor, by the action of the goal.
    fn coerce(
        &mut self,
        context: &Context<'a>,
        plain: Typed<'a>,
        goal: &Value<'a>,
        carrier: Level,
        span: Span,
    ) -> Outcome<&'a Term<'a>> {
        let forced = self.force(goal.clone())?;
        if self.as_choice(&forced)?.is_some_and(|(level, _)| level == carrier) {
            return Ok(self.store.construct(DONE, &[plain.term]));
        }
        let pattern = self.without(context, goal, carrier, Some(Value::variable(marker(0))))?;
        if !self.machine.mentions(context.size(), &pattern, &[marker(0)])? {
            return Err(Halt::Malformed.into());
        }
        let (target, mut scope) = (evaluate(self.quote(context, goal)?, context.environment()), context.scope.clone());
        let (subject, function) = (scope.bind(), evaluate(&TO_DONE, &List::default()));
        let mapped =
            self.machine.map(Kind::Corec, &scope, &function, [pattern, plain.has_type.clone(), target], &subject)?;
        let mapped = match mapped {
            Term::Scheme(scheme) => {
                let hint = self.new_template(scope.size, Fidelity::Likely);
                self.add_call(hint, context, context.size(), Vec::new(), Vec::new())?;
                self.store.scheme(Scheme { hint, ..**scheme })
            }
            other => other,
        };
        Ok(self.store.term(Term::Let("x", self.inferable(context, &plain, span), mapped)))
    }
}
