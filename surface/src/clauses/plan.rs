//! Finding a translation for the recursive calls of a definition.
//!
//! The body is elaborated under the likeliest plan. Calls are typed by the declared type whether or not the plan
//! can translate them, so a failed attempt still tells which arguments shrink and which change.

use std::collections::VecDeque;

use munu_kernel::raw::{Form, Halt, Instance, Polarity, Term, Value};

use super::corecursion::States;
use super::site::Step;
use crate::context::Context;
use crate::diagnostic::{Code, Problem};
use crate::elaborate::Position;
use crate::elaborator::{Elaborator, display_name};
use crate::failure::{Failure, Outcome, problem};
use crate::infer::{Purpose, UnknownNumber, subject_of};
use crate::syntax::{Body, Copattern, Name, Span};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Plan {
    /// No call is translated. Messages then show calls as the user wrote them.
    #[default]
    Opaque,
    Corecursive,
    /// The first split is an `ind`, and calls are its hypotheses.
    Direct,
    /// Results are tabulated over the argument at this position.
    Table(usize),
}

#[derive(Default)]
pub struct Recursion<'a> {
    pub name: &'a str,
    pub span: Span,
    pub has_type: Option<Value<'a>>,
    itself: Option<UnknownNumber>,
    pub plan: Plan,
    /// The positions of the arguments that some call is known to change.
    pub changing: Vec<usize>,
    /// The position of the argument that the clauses match first.
    pub first_split: Option<usize>,
    pub calls: Vec<Call<'a>>,
    pub states: Vec<States<'a>>,
    /// The type that is tabulated, under a plan for a table.
    pub table: Option<Instance<'a>>,
}

#[derive(Clone)]
pub struct Call<'a> {
    pub context: Context<'a>,
    pub span: Span,
    pub arguments: Vec<(&'a Term<'a>, Value<'a>)>,
    pub translated: bool,
}

/// What an attempt changes, so that the next can start afresh.
struct Checkpoint {
    solved: usize,
    tasks: usize,
    templates: usize,
    holes: usize,
    errors: usize,
}

/// A definition to be elaborated.
struct Subject<'s, 'a> {
    statement: &'s Value<'a>,
    parameters: &'s [Name<'a>],
    body: Body<'a>,
    start: Checkpoint,
}

impl<'a> Elaborator<'a> {
    /// Elaborates the body of a definition, whose statement starts with the given parameters.
    pub fn body(
        &mut self,
        name: Name<'a>,
        statement: &Value<'a>,
        parameters: &[Name<'a>],
        body: Body<'a>,
    ) -> Outcome<&'a Term<'a>> {
        let has_type = Some(statement.clone());
        self.work.recursion = Some(Recursion { name: name.text, span: name.span, has_type, ..Recursion::default() });
        let (work, templates) = (&self.work, self.templates.len());
        let start = Checkpoint {
            solved: work.unknowns.solved(),
            tasks: work.agenda.added(),
            templates,
            holes: work.holes.len(),
            errors: work.errors.len(),
        };
        let subject = Subject { statement, parameters, body, start };
        let is_observation = |copattern: &Copattern| matches!(copattern, Copattern::Observation(..));
        let observes = matches!(body, Body::Clauses(clauses) if clauses.iter().any(|clause| clause.copatterns.iter().any(is_observation)));
        let mut plans: VecDeque<_> = observes.then_some(Plan::Corecursive).into_iter().chain([Plan::Direct]).collect();
        let (mut unguarded, mut refusal) = (None, None);
        while let Some(plan) = plans.pop_front() {
            let mut term = self.try_plan(&subject, plan)?;
            if term.is_none() {
                let is_plain = matches!(plan, Plan::Corecursive | Plan::Direct)
                    && self.calls().iter().all(|call| !call.translated);
                let first_error = self.work.errors.get(subject.start.errors).cloned();
                if is_plain || self.try_plan(&subject, Plan::Opaque)?.is_none() {
                    return Err(Failure::Consequence);
                }
                refusal = refusal.or(first_error);
            }
            let (fixed, changed) = self.compare_arguments()?;
            term = term.filter(|_| self.calls().iter().all(|call| call.translated));
            if let (Some(term), None) = (term, &fixed) {
                return Ok(term);
            }
            let changing = &mut self.recursion()?.changing;
            let known = changing.len();
            changing.extend(changed.into_iter().filter(|position| !changing.contains(position)).collect::<Vec<_>>());
            if changing.len() > known && (term.is_some() || refusal.is_some()) {
                plans.push_front(plan);
                continue;
            }
            refusal = refusal.or(fixed.filter(|_| term.is_some()));
            match plan {
                Plan::Corecursive => {
                    unguarded = self.calls().iter().find(|call| !call.translated).map(|call| call.span)
                }
                Plan::Direct => plans.extend(self.shrinking_everywhere()?.into_iter().map(Plan::Table)),
                Plan::Table(_) | Plan::Opaque => {}
            }
        }
        let refusal = match refusal {
            Some(refusal) => refusal,
            None => self.no_translation(unguarded)?,
        };
        Err(refusal.into())
    }

    fn recursion(&mut self) -> Outcome<&mut Recursion<'a>> {
        Ok(self.work.recursion.as_mut().ok_or(Halt::Malformed)?)
    }

    fn calls(&self) -> &[Call<'a>] {
        self.work.recursion.as_ref().map_or(&[], |recursion| &recursion.calls)
    }

    /// The unknown that stands for the definition in calls that are not translated.
    pub fn itself(&mut self) -> Outcome<UnknownNumber> {
        let Recursion { name, span, ref has_type, itself, .. } = *self.recursion()?;
        let has_type = has_type.clone();
        let itself =
            itself.unwrap_or_else(|| self.new_unknown(&Context::default(), has_type, Purpose::Itself(name), span));
        Ok(*self.recursion()?.itself.insert(itself))
    }

    /// The body under one plan, unless it has errors or holes.
    fn try_plan(&mut self, subject: &Subject<'_, 'a>, plan: Plan) -> Outcome<Option<&'a Term<'a>>> {
        let start = &subject.start;
        self.work.unknowns.undo(start.solved);
        self.work.agenda.abandon(start.tasks);
        self.templates.truncate(start.templates);
        self.work.holes.truncate(start.holes);
        self.work.errors.truncate(start.errors);
        self.work.insertions.clear();
        self.work.clauses.clear();
        let recursion = self.recursion()?;
        (recursion.plan, recursion.calls, recursion.states, recursion.table) = (plan, Vec::new(), Vec::new(), None);
        match self.body_term(subject).and_then(|term| self.finish().map(|()| term)) {
            Ok(term) => {
                return Ok(
                    (self.work.errors.len() == start.errors && self.work.holes.len() == start.holes).then_some(term)
                );
            }
            Err(Failure::Problem(problem) | Failure::Blocked(_, problem)) => self.work.errors.push(*problem),
            // A call whose arguments were wrongly taken to be fixed has an ill-typed translation.
            Err(Failure::Halt(Halt::Malformed)) if self.calls().iter().any(|call| call.translated) => {}
            Err(failure) => return Err(failure),
        }
        Ok(None)
    }

    fn body_term(&mut self, subject: &Subject<'_, 'a>) -> Outcome<&'a Term<'a>> {
        let (mut context, mut goal, mut binders) = (Context::default(), subject.statement.clone(), Vec::new());
        for &name in subject.parameters {
            let arrow = self.arrow(&goal)?.ok_or(Halt::Malformed)?;
            let variable = self.bind_named(&mut context, name, arrow.domain());
            context.site_mut().spine.push(Step::Argument(variable.clone(), arrow.parameter.binder.implicit));
            binders.push(arrow.parameter.binder);
            goal = arrow.codomain(variable);
        }
        let span = self.recursion()?.span;
        let body = match subject.body {
            Body::Expression(expression) => self.check_in(&context, expression, &goal, Position::Tail)?,
            Body::Clauses(clauses) => self.check_clauses(&context, clauses, &goal, span)?,
        };
        Ok(self.lambdas(&binders, body))
    }

    /// The first call that changes an argument which its translation takes to be fixed, and all changed positions.
    fn compare_arguments(&mut self) -> Outcome<(Option<Problem>, Vec<usize>)> {
        let (mut refusal, mut changed) = (None, Vec::new());
        for Call { context, span, arguments, .. } in self.calls().to_vec() {
            let calling = context.site.calling();
            for (position, ((_, argument), current)) in arguments.iter().zip(context.site.arguments()).enumerate() {
                let is_free = calling.is_none_or(|calling| calling.free.contains(&position));
                let is_same = if is_free {
                    self.fold(argument)?.is(current)
                } else {
                    self.is_unchanged(&context, argument, current)?
                };
                if is_same || changed.contains(&position) && (is_free || refusal.is_some()) {
                    continue;
                }
                changed.push(position);
                if !is_free && refusal.is_none() {
                    let (code, what) = match calling.is_some_and(|calling| calling.subject.is_some()) {
                        true => (Code::Termination, "the type of the argument of recursion"),
                        false => (Code::Productivity, "the type of the result"),
                    };
                    let name = self.show(&context, current);
                    refusal = Some(problem(
                        code,
                        span,
                        format!("this call changes `{name}`, a parameter of {what}\nhint: only indices may change"),
                    ));
                }
            }
        }
        changed.sort_unstable();
        changed.dedup();
        Ok((refusal, changed))
    }

    /// The two may differ in type, if an earlier argument has changed.
    fn is_unchanged(&mut self, context: &Context<'a>, argument: &Value<'a>, current: &Value<'a>) -> Outcome<bool> {
        match self.try_unify(context.size(), argument, current) {
            Err(Failure::Halt(Halt::Malformed)) => Ok(false),
            outcome => outcome,
        }
    }

    /// The positions at which a call's argument is a proper part of what the clause matched, or an observation of one.
    fn shrinking(&mut self, call: &Call<'a>) -> Outcome<Vec<usize>> {
        let mut positions = Vec::new();
        for (position, ((_, argument), current)) in call.arguments.iter().zip(call.context.site.arguments()).enumerate()
        {
            let observed = |value: &Value<'a>| subject_of(value).filter(|_| matches!(value.form, Form::Observed(_)));
            let candidates: Vec<_> = std::iter::successors(Some(self.force(argument.clone())?), observed).collect();
            let mut pending = vec![current.clone()];
            while !positions.contains(&position)
                && let Some(whole) = pending.pop()
            {
                let whole = self.force(whole)?;
                for part in whole.parts.iter().filter(|_| matches!(whole.form, Form::Constructed(_))) {
                    for candidate in &candidates {
                        if matches!(self.same(call.context.size(), candidate, &part), Ok(true))
                            && !positions.contains(&position)
                        {
                            positions.push(position);
                        }
                    }
                    pending.push(part);
                }
            }
        }
        Ok(positions)
    }

    fn shrinking_everywhere(&mut self) -> Outcome<Vec<usize>> {
        let mut common: Option<Vec<usize>> = None;
        for call in self.calls().to_vec() {
            let own = self.shrinking(&call)?;
            common.get_or_insert_with(|| own.clone()).retain(|position| own.contains(position));
        }
        Ok(common.unwrap_or_default())
    }

    /// Points at a call that no plan could translate, and says why.
    fn no_translation(&mut self, unguarded: Option<Span>) -> Outcome<Problem> {
        let (name, calls) = (display_name(self.recursion()?.name), self.calls().to_vec());
        let (mut common, mut culprit): (Option<Vec<usize>>, _) = (None, None);
        for call in &calls {
            let own = self.shrinking(call)?;
            let remaining = common.get_or_insert_with(|| own.clone());
            remaining.retain(|position| own.contains(position));
            if own.is_empty() || remaining.is_empty() && culprit.is_none() {
                culprit = Some((call, !own.is_empty()));
                if own.is_empty() {
                    break;
                }
            }
        }
        let (call, shrinks_another) =
            culprit.or(calls.iter().find(|call| !call.translated).map(|call| (call, false))).ok_or(Halt::Malformed)?;
        if self.builds_codata()? && (unguarded.is_some() || common.is_none_or(|it| it.is_empty()) && !shrinks_another) {
            let hint = match unguarded {
                Some(_) => {
                    "hint: a call may not be observed, matched or passed to a function; put what it needs in an argument, or write `corec` with that state as its seed"
                }
                None => "hint: define it by copatterns, as in `| .head => … | .tail => …`, or write `corec`",
            };
            let rule = "a corecursive call must stand under a copattern, and from there only under constructors, `fun`, records, `let` bodies and `match` branches";
            return Ok(problem(
                Code::Productivity,
                unguarded.unwrap_or(call.span),
                format!("this call to `{name}` is not guarded\n  {rule}\n{hint}"),
            ));
        }
        let (reason, hint) = match (shrinks_another, culprit.is_some()) {
            (true, _) => (
                "it shrinks another argument than the calls before it",
                "recursion is on one fixed argument; move the inner recursion to a helper or to `rec`",
            ),
            (false, true) => (
                "no argument is a part of what the patterns matched",
                "match on an argument and call on one of its parts; for parts under a nested type, as in `map`, `rec` gives the results ready mapped",
            ),
            (false, false) => (
                "the part that it is called on is out of reach of induction",
                "match on the argument itself, before any other expression, or write `ind`",
            ),
        };
        Ok(problem(
            Code::Termination,
            call.span,
            format!("this call to `{name}` is not structural\n  {reason}\nhint: {hint}"),
        ))
    }

    /// Whether the declared result is a recursive coinductive type.
    fn builds_codata(&mut self) -> Outcome<bool> {
        let (mut result, mut size) =
            (self.recursion()?.has_type.clone().ok_or(Halt::Malformed)?, Context::default().size());
        while let Some(arrow) = self.arrow(&result)? {
            (result, size) = (arrow.codomain(Value::variable(size)), size.plus(1));
        }
        Ok(self
            .instance(&result)?
            .is_some_and(|it| it.signature.polarity == Polarity::Coinductive && it.signature.recursive))
    }
}
