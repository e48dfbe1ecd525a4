//! Finding a translation for the recursive calls of a definition.
//!
//! The body is elaborated under the likeliest plan. Calls are typed by the declared type whether or not the plan
//! can translate them, so a failed attempt still tells which arguments shrink and which change.

use std::collections::VecDeque;

use munu_kernel::raw::{Halt, Instance, Term, Value};

use super::corecursion::States;
use super::site::Step;
use crate::context::Context;
use crate::diagnostic::{Code, Problem};
use crate::elaborate::Position;
use crate::elaborator::Elaborator;
use crate::failure::{Failure, Outcome, problem};
use crate::infer::{Purpose, UnknownNumber};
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

    pub(super) fn recursion(&mut self) -> Outcome<&mut Recursion<'a>> {
        Ok(self.work.recursion.as_mut().ok_or(Halt::Malformed)?)
    }

    pub(super) fn calls(&self) -> &[Call<'a>] {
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
}
