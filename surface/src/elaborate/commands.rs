//! `#check`, `#eval` and `#assert`.

use munu_kernel::raw::{Form, List, Term, evaluate};

use crate::context::Context;
use crate::diagnostic::{Code, Problem};
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Outcome, refuse};
use crate::print::Style;
use crate::syntax::{Expression, Span};

impl<'a> Elaborator<'a> {
    pub(super) fn command(
        &mut self,
        subject: &str,
        span: Span,
        work: impl FnOnce(&mut Self) -> Outcome<Option<Problem>>,
    ) -> Vec<Problem> {
        let (output, mut problems) = self.attempt(subject, span, work);
        problems.extend(output.flatten().filter(|_| !self.work.tainted));
        problems
    }

    /// A closed expression and its type, both as the kernel has checked them.
    pub fn closed(&mut self, expression: &'a Expression<'a>) -> Outcome<(&'a Term<'a>, &'a Term<'a>)> {
        let context = Context::default();
        let Typed { term, has_type } = self.infer_whole(&context, expression)?;
        let annotated = self.store.term(Term::Annotated(term, self.embed(&context, &has_type, expression.span)));
        // Where the term says its own type, an annotation could only add a universe that `--paper` refuses.
        let is_type = matches!(self.force(has_type)?.form, Form::Universe(1..));
        let complete = self.complete(if is_type && self.machine.paper() { term } else { annotated })?;
        match self.machine.admit(complete).map_err(|report| self.kernel_failure(&report, expression.span))? {
            Term::Annotated(term, has_type) => Ok((term, has_type)),
            code => {
                Ok((code, self.machine.infer(code).map_err(|report| self.kernel_failure(&report, expression.span))?))
            }
        }
    }

    pub fn type_text(&mut self, expression: &'a Expression<'a>, style: Style) -> Outcome<String> {
        let (_, has_type) = self.closed(expression)?;
        self.print_folded(evaluate(has_type, &List::default()), None, style)
    }

    pub fn normal_text(&mut self, expression: &'a Expression<'a>, style: Style) -> Outcome<String> {
        let (term, has_type) = self.closed(expression)?;
        let [value, has_type] = [term, has_type].map(|term| evaluate(term, &List::default()));
        self.print_normal_form(value, has_type, style)
    }

    pub(super) fn assertion(
        &mut self,
        left: &'a Expression<'a>,
        equal: bool,
        right: &'a Expression<'a>,
        span: Span,
    ) -> Outcome<Option<Problem>> {
        let context = Context::default();
        let typed = self.infer_whole(&context, left)?;
        let (first, second) =
            (self.inferable(&context, &typed, left.span), self.check(&context, right, &typed.has_type)?);
        let (first, second) = (self.complete(first)?, self.complete(second)?);
        if self.machine.convertible(first, second).map_err(|report| self.kernel_failure(&report, span))? == equal {
            return Ok(None);
        }
        let [first, second] =
            [first, second].map(|term| self.show_normal(&evaluate(term, &List::default()), &typed.has_type));
        match equal {
            true => refuse(
                Code::Assertion,
                span,
                format!("the two sides are not convertible\n   left: {first}\n  right: {second}"),
            ),
            false => refuse(Code::Assertion, span, format!("the two sides are convertible\n  both: {first}")),
        }
    }
}
