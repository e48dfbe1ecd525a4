//! Cases that no clause covers: either they are impossible, or they are reported.

use munu_kernel::raw::{Entry, Form, Instance, Polarity, Term, Value, deeper};

use super::rows::{Column, Row, View, assign};
use super::site::Step;
use super::tree::Tree;
use crate::context::Context;
use crate::diagnostic::{Code, Problem};
use crate::elaborate::{Position, labels_of, nearest};
use crate::elaborator::Elaborator;
use crate::failure::{Failure, Outcome, counted, problem, refuse};
use crate::infer::Purpose;
use crate::syntax::{Name, Pattern, PatternKind, Span, layout_pattern};

/// How many splits deep to look for a variable that can have no value.
const SEARCH_DEPTH: usize = 3;
const MOST_LISTED: usize = 20;
/// Past so many missing cases, the rest of the tree is not explored.
const MOST_MISSING: usize = 1000;

/// Whether some case has led to a clause.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach<'a> {
    Reached,
    Unreached,
    /// Not so far, as an earlier clause has a variable that looks like a constructor.
    Misspelt {
        variable: &'a str,
        constructor: &'a str,
    },
}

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

    /// Looks at the rows that the first one cuts off. Their constructors must still exist, and a variable that
    /// stands against a constructor may be a misspelt one.
    pub fn inspect_shadowed(&mut self, tree: &Tree<'a>, first: &Row<'a>) -> Outcome<()> {
        for row in &tree.rows {
            if self.work.clauses.get(&row.clause.span) == Some(&Reach::Reached) {
                continue;
            }
            for (pattern, column) in &row.constraints {
                let has_type = &tree.columns[*column].element.has_type;
                let Some(instance) = self.instance(has_type)? else { continue };
                match self.view(pattern, &tree.columns[*column])? {
                    View::Undecided(label) => return self.no_such_label(&tree.context, has_type, label, "constructor"),
                    View::Constructor(entry, fields) => drop(assign(entry, &fields, 0, pattern.span)?),
                    View::Anything | View::Variable(_) => continue,
                }
                let against = first.constraints.iter().find(|(_, other)| other == column);
                if let Some((Pattern { kind: PatternKind::Name(name, []), .. }, _)) = against
                    && let Some(near) = nearest(name.text, labels_of(&instance).into_iter())
                {
                    self.work
                        .clauses
                        .insert(row.clause.span, Reach::Misspelt { variable: name.text, constructor: near });
                }
            }
        }
        Ok(())
    }

    /// A warning for each clause that no case reached.
    pub fn unreached_clauses(&self) -> impl Iterator<Item = Problem> {
        self.work.clauses.iter().filter(|(_, reach)| **reach != Reach::Reached).map(|(span, reach)| {
            let mut message =
                "this clause is never reached: earlier clauses cover it, or its case is impossible".to_owned();
            if let Reach::Misspelt { variable, constructor } = reach {
                message += &format!("\nhint: `{variable}` is a variable above; did you mean `{constructor}`?");
            }
            problem(Code::Unreachable, *span, message)
        })
    }

    /// With no row left, the case must be impossible: some variable matched so far can have no value.
    pub fn refute(&mut self, tree: Tree<'a>) -> Outcome<&'a Term<'a>> {
        let arguments = tree.context.site.arguments().filter(|_| tree.position == Position::Tail);
        let values: Vec<_> =
            tree.columns.iter().map(|column| &column.element.value).chain(arguments).cloned().collect();
        if let Some(term) = self.find_empty(&tree.context, &values, &tree.goal, tree.span, SEARCH_DEPTH)? {
            return Ok(term);
        }
        if matches!(tree.steps.last(), Some(Step::Observe(..))) && self.is_unobservable(&tree.context, &tree.goal)? {
            return self.split_result(tree);
        }
        // With no clause at all, the constructors say more than `_` does.
        if let [Column { element, case: None }] = &tree.columns[..]
            && let [Step::Argument(..)] = tree.steps[..]
        {
            if self.blocker(&element.has_type)?.is_some() {
                return refuse(Code::Unsolved, tree.span, "cannot infer the type of the subject\nhint: annotate it");
            }
            if self.instance(&element.has_type)?.is_some_and(|it| it.signature.polarity == Polarity::Inductive) {
                let span = tree.span;
                return self.split_column(tree, 0, span);
            }
        }
        let steps = tree.steps.iter().filter_map(|step| match step {
            Step::Argument(_, true) => None,
            Step::Argument(column, false) => Some(layout_pattern(&self.missing_pattern(&tree, *column), false)),
            Step::Observe(label, columns) => {
                let patterns = columns
                    .iter()
                    .map(|column| format!(" {}", layout_pattern(&self.missing_pattern(&tree, *column), true)));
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

    /// Whether the goal has destructors, but none at its indices.
    fn is_unobservable(&mut self, context: &Context<'a>, goal: &Value<'a>) -> Outcome<bool> {
        let goal = self.unguarded(context, goal)?;
        let Some(instance) = self.instance(&goal)? else { return Ok(false) };
        for entry in instance.signature.entries {
            if entry.result.is_none() || !self.is_impossible(context, &instance, entry)? {
                return Ok(false);
            }
        }
        Ok(!instance.signature.entries.is_empty())
    }

    /// Whether the indices of an entry and of the instance have different constructors in the same place.
    pub fn is_impossible(
        &mut self,
        context: &Context<'a>,
        instance: &Instance<'a>,
        entry: &'a Entry<'a>,
    ) -> Outcome<bool> {
        let arguments = context.scope.clone().bind_many(entry.parameters.len());
        let indices = instance.open(entry, &instance.family, &arguments).indices;
        let mut pairs: Vec<_> = indices.into_iter().zip(instance.indices.clone()).collect();
        while let Some((left, right)) = pairs.pop() {
            let (left, right) = (self.force(left)?, self.force(right)?);
            if let (Form::Constructed(own), Form::Constructed(other)) = (left.form, right.form) {
                if own.position != other.position {
                    return Ok(true);
                }
                pairs.extend(left.parts.iter().zip(right.parts.iter()));
            }
        }
        Ok(false)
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
            let is_inhabited =
                signature.indices.is_empty() && signature.entries.iter().any(|it| it.parameters.is_empty());
            if signature.polarity == Polarity::Coinductive
                || is_inhabited
                || signature.indices.is_empty() && signature.recursive && signature.entries.len() > 1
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

    fn missing_pattern(&self, tree: &Tree<'a>, column: usize) -> Pattern<'a> {
        let span = Span::default();
        let Some((entry, first)) = tree.columns[column].case else {
            return Pattern { kind: PatternKind::Wildcard, span };
        };
        let explicit = entry.parameters.iter().zip(first..).filter(|(parameter, _)| !parameter.binder.implicit);
        let fields: Vec<_> = explicit.map(|(_, field)| deeper(|| self.missing_pattern(tree, field))).collect();
        let number = match (entry.label.name, &fields[..]) {
            ("zero", []) if tree.has_numerals => Some(0),
            ("succ", [Pattern { kind: PatternKind::Number(smaller), .. }]) => Some(smaller + 1),
            _ => None,
        };
        if let Some(number) = number {
            return Pattern { kind: PatternKind::Number(number), span };
        }
        Pattern {
            kind: PatternKind::Name(Name { text: entry.label.name, span }, self.syntax.patterns.alloc_extend(fields)),
            span,
        }
    }
}
