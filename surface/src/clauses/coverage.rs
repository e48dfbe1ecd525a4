//! Cases that no clause covers: either they are impossible, or they are reported.

use munu_kernel::raw::{Form, Polarity, Term, Value};

use super::rows::Column;
use super::site::Step;
use super::tree::Tree;
use crate::context::Context;
use crate::diagnostic::Code;
use crate::elaborator::Elaborator;
use crate::failure::{Failure, Outcome, counted, problem};
use crate::infer::Purpose;
use crate::syntax::{Name, Pattern, PatternKind, Span, layout_pattern};

/// How many splits deep to look for a variable that can have no value.
const SEARCH_DEPTH: usize = 3;
const MOST_LISTED: usize = 20;
/// Past so many missing cases, the rest of the tree is not explored.
const MOST_MISSING: usize = 1000;

impl<'a> Elaborator<'a> {
    /// Grows a tree and reports what it lacks. `end` is the place where more clauses would go.
    pub fn cover(&mut self, tree: Tree<'a>, end: Option<u32>) -> Outcome<&'a Term<'a>> {
        let (missing, span) = (tree.missing.clone(), tree.span);
        let term = self.grow(tree);
        let missing = missing.take();
        if !missing.is_empty() {
            let count = if missing.len() < MOST_MISSING {
                counted(missing.len(), "case")
            } else {
                format!("at least {MOST_MISSING} cases")
            };
            let lines: String = missing.iter().take(MOST_LISTED).map(|case| format!("\n  | {case}")).collect();
            let more = if missing.len() > MOST_LISTED { "\n  …" } else { "" };
            self.work.errors.push(problem(Code::Coverage, span, format!("missing {count}:{lines}{more}")));
            self.work.insertions.extend(end.map(|end| (span, end, missing)));
        }
        term
    }

    /// With no row left, the case must be impossible: some variable matched so far can have no value.
    pub fn refute(&mut self, tree: Tree<'a>) -> Outcome<&'a Term<'a>> {
        let arguments = tree.context.site.arguments().filter(|_| tree.position == crate::elaborate::Position::Tail);
        let values: Vec<_> =
            tree.columns.iter().map(|column| &column.element.value).chain(arguments).cloned().collect();
        if let Some(term) = self.find_empty(&tree.context, &values, &tree.goal, tree.span, SEARCH_DEPTH)? {
            return Ok(term);
        }
        let steps = tree.steps.iter().filter_map(|step| match step {
            Step::Argument(_, true) => None,
            Step::Argument(column, false) => Some(layout_pattern(&self.missing_pattern(&tree.columns, *column), false)),
            Step::Observe(label, columns) => {
                let patterns = columns
                    .iter()
                    .map(|column| format!(" {}", layout_pattern(&self.missing_pattern(&tree.columns, *column), true)));
                Some(format!(".{}{}", label.name, patterns.collect::<String>()))
            }
        });
        let case = steps.collect::<Vec<_>>().join(", ");
        let mut missing = tree.missing.borrow_mut();
        missing.push(case);
        if missing.len() >= MOST_MISSING {
            return Err(Failure::Consequence);
        }
        Ok(self.unknown(&tree.context, None, Purpose::Waiting, tree.span).0)
    }

    fn find_empty(
        &mut self,
        context: &Context<'a>,
        values: &[Value<'a>],
        goal: &Value<'a>,
        span: Span,
        depth: usize,
    ) -> Outcome<Option<&'a Term<'a>>> {
        let mut levels = Vec::new();
        for value in values {
            levels.extend(self.support(context.size(), value)?.variables);
        }
        levels.sort_unstable();
        levels.dedup();
        for local in levels.into_iter().filter_map(|level| context.local(level)).filter(|_| depth > 0) {
            let Some(signature) = self.instance(&local.has_type)?.map(|instance| instance.signature) else { continue };
            if signature.polarity == Polarity::Coinductive
                || signature.indices.is_empty() && signature.entries.len() > 1
            {
                continue;
            }
            let attempt = self.split(context, &Value::variable(local.level), goal, span, &mut |this, _, case| {
                let fields: Vec<_> =
                    case.bound.into_iter().filter(|field| matches!(field.form, Form::Variable(_))).collect();
                this.find_empty(&case.context, &fields, &case.goal, span, depth - 1)?.ok_or(Failure::Consequence)
            });
            match attempt {
                Err(Failure::Consequence | Failure::Problem(_)) => {}
                outcome => return outcome.map(Some),
            }
        }
        Ok(None)
    }

    fn missing_pattern(&self, columns: &[Column<'a>], column: usize) -> Pattern<'a> {
        let span = Span::default();
        let Some((entry, first)) = columns[column].case else { return Pattern { kind: PatternKind::Wildcard, span } };
        let explicit = entry.parameters.iter().zip(first..).filter(|(parameter, _)| !parameter.binder.implicit);
        let fields: Vec<_> =
            explicit.map(|(_, field)| munu_kernel::raw::deeper(|| self.missing_pattern(columns, field))).collect();
        Pattern {
            kind: PatternKind::Name(Name { text: entry.label.name, span }, self.syntax.patterns.alloc_extend(fields)),
            span,
        }
    }
}
