//! `match`, and how its subjects become the columns of a tree.
//!
//! A subject that is not a variable is bound by `let`. The tree takes that for a variable like any other, and the
//! kernel sees through it.

use std::iter::successors;

use munu_kernel::raw::{Form, Halt, Level, Term, Value, Values, evaluate};

use super::site::{Alias, Step};
use super::tree::Tree;
use crate::context::{Context, Element, Role};
use crate::diagnostic::Code;
use crate::elaborate::{Head, Position};
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Failure, Outcome, counted, refuse};
use crate::infer::subject_of;
use crate::syntax::{Clause, Copattern, Expression, ExpressionKind, Span};

const UNREFINED: &str = "\nhint: `match` refines the goal only for a variable; name its subject with `let`";

impl<'a> Elaborator<'a> {
    pub fn check_match(
        &mut self,
        context: &Context<'a>,
        subjects: &[&'a Expression<'a>],
        clauses: &'a [Clause<'a>],
        goal: &Value<'a>,
        position: Position,
        span: Span,
    ) -> Outcome<&'a Term<'a>> {
        let may_wait = position == Position::Inner;
        let position = if position == Position::Tail { position } else { Position::Inner };
        let (mut tree, mut definitions) = (self.plant(context, clauses, goal, position, span), Vec::new());
        let mut unrefined = Vec::new();
        for subject in subjects {
            let typed = self.infer(&tree.context, subject)?;
            if may_wait && let ExpressionKind::Name(_) = subject.kind {
                self.wait_for_unknowns(&tree, &typed.has_type)?;
            }
            let value = match self.local_subject(&tree.context, subject, &typed)? {
                Some(value) if self.is_matchable(&value, &typed)? => value,
                local => {
                    let origin = evaluate(typed.term, tree.context.environment());
                    definitions.push(self.inferable(&tree.context, &typed, subject.span));
                    let matched = tree.context.bind("matched", typed.has_type.clone());
                    let alias = Alias { origin, matched: matched.clone() };
                    match local {
                        // A known constructor in the goal is not there because of this subject.
                        Some(_) if matches!(self.force(alias.origin.clone())?.form, Form::Constructed(_)) => {}
                        Some(_) => tree.goal = self.abstracted(&tree.context, &tree.goal, &alias)?,
                        None => unrefined.push(alias.clone()),
                    }
                    definitions.extend(self.follow(&mut tree.context, alias)?);
                    matched
                }
            };
            let column = tree.add_column(Element { value, has_type: typed.has_type });
            tree.steps.push(Step::Argument(column, false));
        }
        place_patterns(&mut tree)?;
        let last = clauses.last().map_or(span.end.saturating_sub("end".len() as u32), |clause| clause.body.span.end);
        let (inner, known) = (tree.context.clone(), self.work.errors.len());
        let body = self.cover(tree, Some(last))?;
        if self.work.errors.len() > known {
            self.explain_unrefined(&inner, goal, &unrefined, known)?;
        }
        Ok(definitions.into_iter().rfold(body, |body, value| self.store.term(Term::Let("matched", value, body))))
    }

    /// A split refines the indices and the goal, after which their unknowns could no longer be solved.
    fn wait_for_unknowns(&mut self, tree: &Tree<'a>, subject_type: &Value<'a>) -> Outcome<()> {
        let indices = self.instance(subject_type)?.into_iter().flat_map(|instance| instance.indices);
        for refined in indices.chain([tree.goal.clone()]) {
            for unknown in self.support(tree.context.size(), &refined)?.unknowns {
                self.wait_for(&unknown, Position::Inner, tree.span)?;
            }
        }
        Ok(())
    }

    /// The value of a subject that is just a local name.
    fn local_subject(
        &mut self,
        context: &Context<'a>,
        subject: &'a Expression<'a>,
        typed: &Typed<'a>,
    ) -> Outcome<Option<Value<'a>>> {
        let (ExpressionKind::Name(_), false) = (subject.kind, matches!(typed.term, Term::Apply(..))) else {
            return Ok(None);
        };
        let (Head::Local(named), ..) = self.spine(context, subject)? else { return Ok(None) };
        Ok(Some(named.element.value))
    }

    /// Whether a local name stands for a variable, or for what matching has made of one.
    fn is_matchable(&mut self, value: &Value<'a>, typed: &Typed<'a>) -> Outcome<bool> {
        Ok(matches!(value.form, Form::Variable(_))
            || !matches!(typed.term, Term::Variable(_)) && matches!(self.fold(value)?.form, Form::Constructed(_)))
    }

    /// The value with the variable in place of the expression that it stands for.
    fn abstracted(&mut self, context: &Context<'a>, value: &Value<'a>, alias: &Alias<'a>) -> Outcome<Value<'a>> {
        let term =
            self.quote_portable_rewriting(context, value, &mut |this, size, part| this.replaced(size, part, alias))?;
        Ok(evaluate(term, context.environment()))
    }

    /// If a call is the expression, or computes until it is stuck on that: the same on the variable.
    fn replaced(&mut self, size: Level, value: &Value<'a>, alias: &Alias<'a>) -> Outcome<Option<Value<'a>>> {
        if !matches!(value.form, Form::Folded(_) | Form::Opaque(_) | Form::Observed(_) | Form::Eliminated(_)) {
            return Ok(None);
        }
        let frames: Values = successors(Some(self.force(value.clone())?), subject_of).collect();
        for (depth, frame) in frames.iter().enumerate() {
            // The two need not have one type.
            match self.same(size, frame, &alias.origin) {
                Ok(false) | Err(Failure::Halt(Halt::Malformed)) => {}
                Ok(true) => {
                    let mut above = frames[..depth].iter().rev();
                    return above
                        .try_fold(alias.matched.clone(), |inner, frame| self.put_under(frame, inner))
                        .map(Some);
                }
                Err(failure) => return Err(failure),
            }
        }
        Ok(None)
    }

    /// Lets recursion go on into a matched observation of a part. Gives the definition of its hypothesis.
    fn follow(&mut self, context: &mut Context<'a>, alias: Alias<'a>) -> Outcome<Option<&'a Term<'a>>> {
        if context.site.calling().is_some_and(|calling| calling.subject.is_none())
            || !matches!(self.fold(&alias.origin)?.form, Form::Observed(_))
        {
            return Ok(None);
        }
        context.site_mut().aliases.push(alias.clone());
        if self.table().is_none() {
            return Ok(None);
        }
        let Some((proof, pattern)) = self.lifted_hypothesis(context, &alias.origin)? else { return Ok(None) };
        let has_type = self.type_of(context, &proof)?.ok_or(Halt::Malformed)?;
        let (term, has_type) = (self.quote(context, &proof)?, self.abstracted(context, &has_type, &alias)?);
        let proof = context.bind_as("recur", has_type, Role::Machinery);
        self.add_hypothesis(context, alias.matched, proof, pattern)?;
        Ok(Some(term))
    }

    /// Adds a hint to the mismatches from `first` on, if the goal mentions a subject that was not refined in it.
    fn explain_unrefined(
        &mut self,
        context: &Context<'a>,
        goal: &Value<'a>,
        subjects: &[Alias<'a>],
        first: usize,
    ) -> Outcome<()> {
        for alias in subjects {
            let (Form::Variable(level), goal) = (alias.matched.form, self.abstracted(context, goal, alias)?) else {
                continue;
            };
            if self.support(context.size(), &goal)?.meets(&[level]) {
                let errors = self.work.errors[first..].iter_mut();
                let mismatches = errors.filter(|it| it.code == Code::TypeMismatch && !it.message.contains("\nhint:"));
                mismatches.for_each(|problem| problem.message += UNREFINED);
            }
        }
        Ok(())
    }
}

/// Puts the patterns of each row against the subjects.
fn place_patterns(tree: &mut Tree) -> Outcome<()> {
    for row in &mut tree.rows {
        if row.rest.len() != tree.columns.len() {
            let (patterns, subjects) = (counted(row.rest.len(), "pattern"), counted(tree.columns.len(), "subject"));
            return refuse(Code::TypeMismatch, row.clause.span, format!("this clause has {patterns}, for {subjects}"));
        }
        let pattern = |copattern| if let Copattern::Argument(pattern) = copattern { Some(pattern) } else { None };
        row.constraints = row.rest.drain(..).rev().filter_map(pattern).zip(0..).collect();
    }
    Ok(())
}
