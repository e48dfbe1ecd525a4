//! The wording of mismatches, holes, limits and the kernel's refusals.

use munu_kernel::raw::{
    Entry, Extension, Fault, Form, Halt, Instance, Kind, NODE_LIMIT, Place, Report, Shown, Term, Value, Violation,
    evaluate,
};

use crate::context::{Context, Role};
use crate::diagnostic::{Code, Problem};
use crate::elaborator::Elaborator;
use crate::failure::{Failure, counted, problem};
use crate::infer::{Purpose, UnknownNumber};
use crate::syntax::Span;

pub fn universe_name(level: u32) -> String {
    if level == 0 { "Type".to_owned() } else { format!("Type {level}") }
}

/// Says where a type occurs though it must not, with the path that leads there.
pub fn violation(name: &str, Violation { path, place }: &Violation) -> String {
    let step = |(entry, parameter): &(&Entry, Option<usize>)| match (entry.result, parameter) {
        (Some(_), Some(_)) if entry.label.is_apply(entry.parameters.len()) => "the left of an arrow".to_owned(),
        (Some(_), None) if entry.label.is_apply(entry.parameters.len()) => "the right of an arrow".to_owned(),
        (Some(_), Some(position)) => format!("argument {} of `{}`", position + 1, entry.label.name),
        (None, Some(position)) => format!("field {} of `{}`", position + 1, entry.label.name),
        (_, None) => format!("the result of `{}`", entry.label.name),
    };
    let place = match place {
        Place::Argument => "in the argument of a function or destructor",
        Place::Index => "in an index, itself or through a field whose type mentions it",
        Place::IndexType => "in the type of an index, itself or through a field whose type mentions it",
        Place::Stuck => "under something that does not reduce to `mu` or `nu`, whose use of it cannot be seen",
    };
    let path = path.iter().map(step).collect::<Vec<_>>().join(", then ");
    format!("`{name}` is not strictly positive\n  it occurs {place}\n  path: {path}")
}

/// Adds what a motive or carrier must be to an error about the whole of one.
pub fn explain_family(failure: Failure, span: Span, kind: Kind, instance: &Instance) -> Failure {
    let Failure::Problem(mut problem) = failure else { return failure };
    if problem.span == span && problem.code == Code::TypeMismatch {
        let word = if matches!(kind, Kind::Rec | Kind::Ind) { "motive" } else { "carrier" };
        let indices = counted(instance.indices.len(), "argument");
        let details = problem.message.split("\nhint:").next().and_then(|it| it.split_once('\n'));
        problem.message = format!("this is no {word}\n{}", details.map_or("", |(_, details)| details));
        problem.message += &match (kind, instance.indices.len()) {
            (Kind::Ind, 0) => "\nhint: the motive of `ind` is a function from the element to a type".to_owned(),
            (Kind::Ind, _) => {
                format!("\nhint: the motive takes {indices} for the indices, then the element, and gives a type")
            }
            (_, 0) => format!("\nhint: the {word} is a type"),
            _ => format!("\nhint: the {word} takes {indices} for the indices, and gives a type"),
        };
    }
    Failure::Problem(problem)
}

impl<'a> Elaborator<'a> {
    pub fn mismatch_problem(
        &mut self,
        context: &Context<'a>,
        span: Span,
        only_levels: bool,
        found: &Value<'a>,
        expected: &Value<'a>,
    ) -> Problem {
        let shown = [expected, found].map(|it| self.show(context, it));
        let mut message = format!("  expected `{}`\n     found `{}`", shown[0], shown[1]);
        if only_levels {
            return problem(Code::Universe, span, format!("this lies in too large a universe\n{message}"));
        }
        let computed = [expected, found].map(|it| self.show_computed(context, it));
        if shown[0] == shown[1] {
            let [expected, found] = [expected, found].map(|it| self.show_in_full(context, it));
            message += &format!("\nwith implicit arguments:\n  expected `{expected}`\n     found `{found}`");
        } else if let [Some(expected), Some(found)] = &computed
            && (*expected != shown[0] || *found != shown[1])
        {
            message += &format!("\nafter computing:\n  expected `{expected}`\n     found `{found}`");
        }
        problem(Code::TypeMismatch, span, format!("type mismatch\n{message}"))
    }

    pub(super) fn hole_problem(&mut self, number: UnknownNumber) -> Problem {
        let record = self.work.unknowns.get(number);
        let (context, goal, span) = (record.context.clone(), record.has_type.clone(), record.span);
        let name = if let Purpose::Hole(name) = record.purpose { name } else { "" };
        let mut message = format!("the hole `?{name}` is still open");
        if let Some(goal) = goal {
            let shown = self.show(&context, &goal);
            message += &format!("\ngoal: {shown}");
            if let Some(computed) = self.show_computed(&context, &goal).filter(|computed| *computed != shown) {
                message += &format!("\nafter computing: {computed}");
            }
        }
        let mut locals = context.locals_from(Context::default().size());
        locals.retain(|local| !matches!(local.role, Role::Machinery));
        message += if locals.is_empty() { "" } else { "\ncontext:" };
        for local in locals {
            let (name, has_type) =
                (self.show(&context, &Value::variable(local.level)), self.show(&context, &local.has_type));
            message += &format!("\n  {name} : {has_type}");
            if let Role::Defined(_) = local.role {
                message += &format!(" := {}", self.show_typed(&context, &context.value(local.level), &local.has_type));
            }
        }
        problem(Code::Hole, span, message)
    }

    /// `subject` says what was being checked, such as "`add`".
    pub fn halt_problem(&self, halt: Halt, subject: &str, span: Span) -> Problem {
        let limit = match halt {
            Halt::Steps => {
                format!("the limit of {} evaluation steps\nhint: `--max-steps` raises it", self.machine.step_limit)
            }
            Halt::Nodes => format!("the limit of {NODE_LIMIT} nodes in a term or in printed output"),
            Halt::Universes => "the highest universe".to_owned(),
            Halt::Interrupted => {
                let reason =
                    self.interruption.as_ref().map_or_else(|| "it was interrupted".to_owned(), |reason| reason());
                return problem(Code::Limit, span, format!("no verdict on {subject}: {reason}"));
            }
            Halt::Malformed => {
                let hint = "hint: write out the implicit arguments or types that inference has to guess";
                return problem(
                    Code::TypeMismatch,
                    span,
                    format!("the types inferred for {subject} do not fit together\n{hint}"),
                );
            }
        };
        problem(Code::Limit, span, format!("no verdict on {subject}: it reached {limit}"))
    }

    /// The kernel has the last word. It alone knows the universes of inferred terms and the rules of `--paper`.
    pub(super) fn kernel_failure(&mut self, report: &Report<'a>, whole: Span) -> Failure {
        let span =
            report.term.and_then(|term| self.work.spans.get(&std::ptr::from_ref(term))).copied().unwrap_or(whole);
        let mut context = Context::default();
        for name in &report.names {
            context.bind(name, Value::atom(Form::Universe(0)));
        }
        let mut show = |shown: Shown<'a>| {
            shown.map_or("…".to_owned(), |term| self.show(&context, &evaluate(term, context.environment())))
        };
        let (code, message) = match &report.fault {
            Fault::Halt(halt) => return Failure::Halt(*halt),
            Fault::Universe { expected, found } => {
                // The elaborator itself finds fault with a `Type` that was written.
                let is_inferred = matches!(report.term, Some(Term::Universe(_)));
                let hint =
                    if is_inferred { "\nhint: it was inferred here, as an implicit argument or a `_`" } else { "" };
                let (term, expected, found) = (show(report.term), show(*expected), show(*found));
                (
                    Code::Universe,
                    format!(
                        "`{term}` lies in too large a universe\n  expected `{expected}`\n     found `{found}`{hint}"
                    ),
                )
            }
            Fault::LargeEntry { declared, needed } => (
                Code::Universe,
                format!("this type is declared in `{}`, but needs `Type {needed}`", universe_name(*declared)),
            ),
            Fault::LargeFamily { allowed, found } => {
                let (allowed, hint) = (universe_name(*allowed), "hint: `ind` has no such limit");
                (
                    Code::Universe,
                    format!(
                        "the motive or carrier lies in `Type {found}`, but it stands under a nested recursive type in `{allowed}`\n{hint}"
                    ),
                )
            }
            Fault::Extension(extension) => {
                let what = match extension {
                    Extension::Induction => "pattern matching compiles to `ind`, which",
                    Extension::PrimitiveCorecursion => "copatterns compile to `primcorec`, which",
                    Extension::Universe => "a universe above `Type`",
                    Extension::LargeFamily => "a motive or carrier outside `Type`",
                    Extension::LargeFixpoint => "a fixed point outside `Type`, other than an arrow,",
                    Extension::Declaration => "this uses a declaration that",
                };
                (Code::Extension, format!("{what} is not in the paper's calculus, which `--paper` asks for"))
            }
            Fault::Positivity(found) => (Code::Positivity, violation("this type", found)),
            Fault::Mismatch { expected, found } => {
                let (term, expected, found) = (show(report.term), show(*expected), show(*found));
                (
                    Code::TypeMismatch,
                    format!("the kernel refused `{term}`\n  expected `{expected}`\n     found `{found}`"),
                )
            }
            _ => {
                let reason = format!("{:?}", report.fault);
                let reason = reason.split(|it: char| !it.is_alphabetic()).next().unwrap_or_default();
                (Code::TypeMismatch, format!("the kernel refused the term that this elaborates to ({reason})"))
            }
        };
        problem(code, span, message).into()
    }
}
