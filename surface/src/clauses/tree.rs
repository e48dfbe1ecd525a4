//! Case trees. The first row that can still apply says what to do next.

use std::cell::RefCell;
use std::rc::Rc;

use munu_kernel::raw::{Binder, Form, Halt, Polarity, Term, Value, deeper};

use super::coverage::Reach;
use super::refinement::Refinement;
use super::rows::{Column, Row, View, assign, has_numeral};
use super::site::Step;
use super::split::Keep;
use crate::context::{Context, Element};
use crate::diagnostic::Code;
use crate::elaborate::Position;
use crate::elaborator::Elaborator;
use crate::failure::{Failure, Outcome, refuse};
use crate::infer::Purpose;
use crate::print::{Fidelity, Split};
use crate::syntax::{Clause, Copattern, Name, PatternKind, Span};

#[derive(Clone)]
pub struct Tree<'a> {
    pub context: Context<'a>,
    pub goal: Value<'a>,
    pub columns: Vec<Column<'a>>,
    pub rows: Vec<Row<'a>>,
    /// The left-hand side so far, by columns.
    pub steps: Vec<Step<'a, usize>>,
    pub position: Position,
    pub span: Span,
    /// Whether the clauses use numerals, so that missing cases should too.
    pub has_numerals: bool,
    /// The left-hand sides that no clause covers, shared by the whole tree.
    pub missing: Rc<RefCell<Vec<String>>>,
}

impl<'a> Tree<'a> {
    pub fn add_column(&mut self, element: Element<'a>) -> usize {
        self.columns.push(Column { element, case: None });
        self.columns.len() - 1
    }

    /// Notes the type of the bodies of the clauses that end here, since others go on.
    pub fn pass_ended_rows(&mut self) {
        let has_just_ended = |row: &Row| row.rest.is_empty() && row.ended.is_none();
        if self.rows.iter().any(has_just_ended) {
            let ended =
                (self.add_column(Element { value: self.goal.clone(), has_type: self.goal.clone() }), self.steps.len());
            self.rows.iter_mut().filter(|row| has_just_ended(row)).for_each(|row| row.ended = Some(ended));
        }
    }
}

impl<'a> Elaborator<'a> {
    pub fn check_clauses(
        &mut self,
        context: &Context<'a>,
        clauses: &'a [Clause<'a>],
        goal: &Value<'a>,
        span: Span,
    ) -> Outcome<&'a Term<'a>> {
        let tree = self.plant(context, clauses, goal, Position::Tail, span);
        self.cover(tree, clauses.last().map(|clause| clause.body.span.end))
    }

    pub fn plant(
        &mut self,
        context: &Context<'a>,
        clauses: &'a [Clause<'a>],
        goal: &Value<'a>,
        position: Position,
        span: Span,
    ) -> Tree<'a> {
        for clause in clauses {
            self.work.clauses.entry(clause.span).or_insert(Reach::Unreached);
        }
        let (context, goal, rows) = (context.clone(), goal.clone(), clauses.iter().map(Row::new).collect());
        let has_numerals = clauses.iter().flat_map(|clause| clause.copatterns).any(|copattern| match copattern {
            Copattern::Argument(pattern) => has_numeral(pattern),
            Copattern::Observation(_, patterns) => patterns.iter().any(has_numeral),
        });
        Tree {
            context,
            goal,
            columns: Vec::new(),
            rows,
            steps: Vec::new(),
            position,
            span,
            has_numerals,
            missing: Rc::default(),
        }
    }

    pub fn grow(&mut self, mut tree: Tree<'a>) -> Outcome<&'a Term<'a>> {
        self.machine.spend_node()?;
        let mut binders = Vec::new();
        loop {
            for mut row in std::mem::take(&mut tree.rows) {
                if self.simplify(&mut tree, &mut row)? {
                    tree.rows.push(row);
                }
            }
            let Some(binder) = self.take_argument(&mut tree)? else { break };
            binders.push(binder);
        }
        let body = deeper(|| self.node(tree))?;
        Ok(self.lambdas(&binders, body))
    }

    /// Binds the next argument, if the first row goes on and the goal is a function type.
    fn take_argument(&mut self, tree: &mut Tree<'a>) -> Outcome<Option<Binder<'a>>> {
        let Some(next) = tree.rows.first().and_then(|row| row.rest.last()) else { return Ok(None) };
        let Some(arrow) = self.arrow(&tree.goal)? else { return Ok(None) };
        let mut binder = arrow.parameter.binder;
        if !binder.implicit && matches!(next, Copattern::Observation(..)) {
            return Ok(None);
        }
        tree.pass_ended_rows();
        let column = tree.columns.len();
        for row in tree.rows.iter_mut().filter(|row| !row.rest.is_empty()) {
            let pattern = match row.take_named(binder.name) {
                None if binder.implicit => continue,
                None => match row.rest.pop() {
                    Some(Copattern::Argument(pattern)) => pattern,
                    _ => {
                        return refuse(
                            Code::TypeMismatch,
                            row.clause.span,
                            "this clause needs a pattern for another argument before its observation",
                        );
                    }
                },
                Some(pattern) => pattern,
            };
            row.constraints.push((pattern, column));
        }
        let value = tree.context.bind(binder.name, arrow.domain());
        tree.add_column(Element { value: value.clone(), has_type: arrow.domain() });
        tree.steps.push(Step::Argument(column, binder.implicit));
        tree.context.site_mut().spine.push(Step::Argument(value.clone(), binder.implicit));
        tree.goal = arrow.codomain(value);
        for (pattern, _) in tree.rows.iter().filter_map(|row| row.constraints.last()).filter(|(_, it)| *it == column) {
            if let ("_", View::Variable(name)) = (binder.name, self.view(pattern, &tree.columns[column])?) {
                binder.name = name.text;
            }
        }
        Ok(Some(binder))
    }

    fn node(&mut self, tree: Tree<'a>) -> Outcome<&'a Term<'a>> {
        let Some(first) = tree.rows.first() else { return self.refute(tree) };
        let (mut blocking, mut undecided) = (None, None);
        for &(pattern, column) in &first.constraints {
            match self.view(&pattern, &tree.columns[column])? {
                View::Constructor(..) => drop(blocking.get_or_insert((column, pattern.span))),
                View::Undecided(label) => drop(undecided.get_or_insert((column, label))),
                _ => {}
            }
        }
        if blocking.is_none() && undecided.is_none() && first.rest.is_empty() {
            return self.leaf_of(tree);
        }
        if tree.position == Position::Tail && self.wants_table(&tree.context) {
            return self.recur_by_table(
                &tree.context,
                &tree.goal,
                tree.span,
                &mut |this, context, refinement, goal| {
                    let refined = this.refine_tree(&tree, refinement, context.clone(), goal, tree.rows.clone())?;
                    this.grow(refined)
                },
            );
        }
        if self.observes_first(&tree, blocking.map(|(column, _)| column))? {
            return self.split_result(tree);
        }
        match (blocking, undecided, first.rest.last()) {
            (Some((column, span)), ..) => self.split_column(tree, column, span),
            (None, Some((column, label)), _) => self.decide(tree, column, label),
            (.., Some(Copattern::Argument(pattern))) => {
                let shown = self.show(&tree.context, &tree.goal);
                match pattern.kind {
                    PatternKind::Named(name, _) => {
                        refuse(Code::Scope, name.span, format!("no parameter here is named `{}`", name.text))
                    }
                    _ => refuse(
                        Code::TypeMismatch,
                        pattern.span,
                        format!("too many patterns: `{shown}` is not a function type"),
                    ),
                }
            }
            _ => self.split_result(tree),
        }
    }

    /// Finds the type of a column from the constructor of a pattern, if nothing else has told it.
    fn decide(&mut self, tree: Tree<'a>, column: usize, label: Name<'a>) -> Outcome<&'a Term<'a>> {
        let has_type = tree.columns[column].element.has_type.clone();
        if self.blocker(&has_type)?.is_none() {
            return self.no_such_label(&tree.context, &has_type, label, "constructor");
        }
        self.instance_with(
            &tree.context,
            &has_type,
            (Polarity::Inductive, &[label.text]),
            Position::Inner,
            label.span,
        )?;
        if self.blocker(&has_type)?.is_some() {
            return refuse(
                Code::Unsolved,
                label.span,
                "cannot infer the type that this pattern matches\nhint: annotate the subject",
            );
        }
        self.grow(tree)
    }

    pub fn refine_tree(
        &mut self,
        tree: &Tree<'a>,
        refinement: &Refinement<'a>,
        context: Context<'a>,
        goal: &Value<'a>,
        rows: Vec<Row<'a>>,
    ) -> Outcome<Tree<'a>> {
        // A split column that no row binds is never read again. Refining those would take cubic time on a numeral.
        let mut is_bound = vec![false; tree.columns.len()];
        rows.iter().flat_map(|row| &row.constraints).for_each(|(_, column)| is_bound[*column] = true);
        let refine = |(place, Column { element, case }): (usize, &Column<'a>)| {
            let element = match case {
                Some(_) if !is_bound[place] => Element { value: Value::universe(0), has_type: Value::universe(1) },
                _ => self.refine_element(refinement, element)?,
            };
            Ok(Column { element, case: *case })
        };
        let columns = tree.columns.iter().enumerate().map(refine).collect::<Outcome<_>>()?;
        Ok(Tree {
            context,
            goal: goal.clone(),
            columns,
            rows,
            steps: tree.steps.clone(),
            missing: tree.missing.clone(),
            ..*tree
        })
    }

    pub fn split_column(&mut self, mut tree: Tree<'a>, column: usize, span: Span) -> Outcome<&'a Term<'a>> {
        self.resume()?;
        let Element { value, has_type } = tree.columns[column].element.clone();
        let (value, instance) = (self.force(value)?, self.instance(&has_type)?.ok_or(Halt::Malformed)?);
        // A row goes only to the branch of its constructor, so that a wide type takes linear time.
        let (rows, mut everywhere) = (std::mem::take(&mut tree.rows), Vec::new());
        let mut buckets = vec![Vec::new(); instance.signature.entries.len()];
        for (number, row) in rows.iter().enumerate() {
            let pattern = row.constraints.iter().find(|(_, it)| *it == column).map(|(pattern, _)| pattern);
            match pattern.map(|pattern| self.view(pattern, &tree.columns[column])).transpose()? {
                Some(View::Constructor(entry, fields)) => {
                    assign(entry, &fields, 0, pattern.map_or(span, |pattern| pattern.span))?;
                    buckets[entry.label.position as usize].push(number);
                }
                Some(View::Undecided(label)) => {
                    return self.no_such_label(&tree.context, &has_type, label, "constructor");
                }
                _ => everywhere.push(number),
            }
        }
        let (inversion, keep, shape) = self.plan_split(&mut tree, &value, instance, span)?;
        let hint = match tree.position {
            Position::Tail => {
                self.template(&tree.context, inversion.leaves.clone(), inversion.applied(), Fidelity::Exact)?
            }
            _ => 0,
        };
        let hint = match keep {
            Keep::FieldsOf(_) => self.mark_split(hint, Split::OfHypothesis),
            _ if self.innermost_guard(&tree.context, &tree.goal)?.is_some() => self.mark_split(hint, Split::Guarded),
            _ if hint == 0 && !(inversion.is_plain() && inversion.applied().is_empty()) => {
                self.mark_split(hint, Split::Dependent)
            }
            _ => hint,
        };
        self.eliminate(&inversion, keep, hint, &mut |this, entry, case| {
            let mut numbers = [&buckets[entry.label.position as usize][..], &everywhere].concat();
            numbers.sort_unstable();
            let (context, rows) =
                (this.refine_context(&case.refinement, case.context)?, numbers.iter().map(|it| rows[*it].clone()));
            let mut next = this.refine_tree(&tree, &case.refinement, context, &case.goal, rows.collect())?;
            let count = if let Keep::FieldsOf(signature) = keep {
                &signature.entries[entry.label.position as usize]
            } else {
                entry
            }
            .parameters
            .len();
            let (fields, hypotheses) = case.bound.split_at(count);
            this.open_column(&mut next, column, entry.label.position, fields.iter().cloned().collect())?;
            if let Some(shape) = &shape {
                this.add_evidence(&mut next.context, shape, entry.label.position, fields, hypotheses)?;
            }
            this.grow(next)
        })
    }

    /// Checks the body of the first row. After an error in it, the other clauses are still checked.
    fn leaf_of(&mut self, mut tree: Tree<'a>) -> Outcome<&'a Term<'a>> {
        let row = tree.rows.remove(0);
        self.work.clauses.insert(row.clause.span, Reach::Reached);
        self.inspect_shadowed(&tree, &row)?;
        let mut names: Vec<&str> = Vec::new();
        for (pattern, column) in &row.constraints {
            let PatternKind::Name(name, _) = pattern.kind else { continue };
            if name.text != "_" && names.contains(&name.text) {
                return refuse(
                    Code::Duplicate,
                    name.span,
                    format!("the variable `{}` occurs twice in these patterns", name.text),
                );
            }
            names.push(name.text);
            let element = tree.columns[*column].element.clone();
            let level = if let Form::Variable(level) = element.value.form { Some(level) } else { None };
            self.name(&mut tree.context, name, element, level);
        }
        let outcome = match row.ended {
            None => self.check_in(&tree.context, row.clause.body, &tree.goal, tree.position),
            Some(ended) => self.observe_body(&tree, row.clause.body, ended),
        };
        let Err(Failure::Problem(problem)) = outcome else { return outcome };
        self.work.errors.push(*problem);
        Ok(self.unknown(&tree.context, None, Purpose::Waiting, tree.span).0)
    }
}
