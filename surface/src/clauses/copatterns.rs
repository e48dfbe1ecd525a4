//! Splitting the result: a branch for each destructor.

use munu_kernel::raw::{Entry, Halt, Instance, Polarity, Scheme, Term, Value, Values};

use super::plan::Plan;
use super::rows::assign;
use super::site::{Root, Step};
use super::tree::Tree;
use crate::context::{Context, Element};
use crate::diagnostic::Code;
use crate::elaborate::Sight;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Outcome, refuse};
use crate::print::Fidelity;
use crate::syntax::{Copattern, Expression};

impl<'a> Elaborator<'a> {
    /// Whether to split the result before the column that blocks the first row. Where every clause has a copattern,
    /// that lets an observation compute on open arguments. Corecursion must start before any split that its calls
    /// would go round, and structural recursion at a split.
    pub fn observes_first(&mut self, tree: &Tree<'a>, blocking: Option<usize>) -> Outcome<bool> {
        let (Some(column), true) = (blocking, tree.rows.iter().any(|row| row.observes_next())) else {
            return Ok(false);
        };
        let (all_observe, plan) = (tree.rows.iter().all(|row| row.observes_next()), self.plan_at(&tree.context));
        if self.guard_of(&tree.context, &tree.goal)?.is_some() {
            return Ok(all_observe);
        }
        let Some(instance) = self.instance(&tree.goal)?.filter(|it| it.signature.polarity == Polarity::Coinductive)
        else {
            return Ok(false);
        };
        if plan == Some(Plan::Corecursive) && !all_observe && !instance.signature.is_record() {
            let mut pinned = Vec::new();
            self.close_under_types(&tree.context, &mut pinned, &[instance.family])?;
            return Ok(!self.support(tree.context.size(), &tree.columns[column].element.value)?.meets(&pinned));
        }
        Ok(all_observe && plan != Some(Plan::Direct))
    }

    pub fn split_result(&mut self, mut tree: Tree<'a>) -> Outcome<&'a Term<'a>> {
        if let Some((guard, done)) = self.guard_of(&tree.context, &tree.goal)? {
            return self.new_state(tree, &guard, &done);
        }
        let instance =
            self.instance(&tree.goal)?.filter(|instance| instance.signature.polarity == Polarity::Coinductive);
        let Some(instance) = instance else {
            let span = match tree.rows.first().and_then(|row| row.rest.last()) {
                Some(Copattern::Observation(label, _)) => label.span,
                _ => tree.span,
            };
            let shown = self.show(&tree.context, &tree.goal);
            return refuse(
                Code::TypeMismatch,
                span,
                format!("a copattern observes a coinductive type\n  expected `{shown}`"),
            );
        };
        if !instance.signature.is_record() {
            return self.corecursor(tree, instance);
        }
        self.check_observations(&tree, &instance, &tree.goal)?;
        tree.pass_ended_rows();
        tree.context.site_mut().close_root();
        let mut bodies = Vec::new();
        for entry in instance.signature.entries {
            let mut next = tree.clone();
            let variables = tree.context.scope.clone().bind_many(entry.parameters.len());
            let opened = instance.open(entry, &instance.family, &variables);
            for (parameter, has_type) in entry.parameters.iter().zip(&opened.parameters) {
                next.context.bind(parameter.binder.name, has_type.clone());
            }
            next.context.scope.bind();
            next.goal = opened.result.ok_or(Halt::Malformed)?;
            let inner = next.context.clone();
            let body = self.observe_rows(next, entry, elements(variables, opened.parameters))?;
            bodies.push(self.abstraction(&tree.context, &inner, body));
        }
        let hint = self.template(&tree.context, Vec::new(), Vec::new(), Fidelity::Exact)?;
        Ok(self.store.scheme(Scheme { hint, ..self.record(&tree.context, instance, &bodies)? }))
    }

    /// Each row that goes on must do so with a destructor of the type.
    pub fn check_observations(&mut self, tree: &Tree<'a>, instance: &Instance<'a>, shown: &Value<'a>) -> Outcome<()> {
        for row in &tree.rows {
            match row.rest.last() {
                Some(Copattern::Observation(label, _)) => match self.machine.entry(instance.signature, label.text) {
                    Some(_) => self.notice(&tree.context, *label, Some(shown), Sight::Label),
                    None => return self.no_such_label(&tree.context, shown, *label, "destructor"),
                },
                Some(Copattern::Argument(pattern)) => {
                    let shown = self.show(&tree.context, shown);
                    return refuse(
                        Code::TypeMismatch,
                        pattern.span,
                        format!("too many patterns: `{shown}` is not a function type"),
                    );
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Goes on with the rows that have this destructor next, or that have ended.
    pub fn observe_rows(
        &mut self,
        mut tree: Tree<'a>,
        entry: &'a Entry<'a>,
        arguments: impl Iterator<Item = Element<'a>>,
    ) -> Outcome<&'a Term<'a>> {
        let first = tree.columns.len();
        let values: Vec<_> = arguments.map(|argument| (argument.value.clone(), tree.add_column(argument)).0).collect();
        let explicit = entry.parameters.iter().zip(first..).filter(|(parameter, _)| !parameter.binder.implicit);
        tree.steps.push(Step::Observe(&entry.label, explicit.map(|(_, column)| column).collect()));
        tree.context.site_mut().spine.push(Step::Observe(&entry.label, values));
        for mut row in std::mem::take(&mut tree.rows) {
            if let Some(Copattern::Observation(label, patterns)) = row.rest.pop() {
                if label.text != entry.label.name {
                    continue;
                }
                let (constraints, more) = assign(entry, patterns, first, row.clause.span)?;
                row.constraints.extend(constraints);
                row.rest.extend(more.into_iter().rev().map(Copattern::Argument));
            }
            tree.rows.push(row);
        }
        self.grow(tree)
    }

    /// The body of a clause that ended early, applied and observed as far as the other clauses went.
    pub fn observe_body(
        &mut self,
        tree: &Tree<'a>,
        body: &'a Expression<'a>,
        (column, taken): (usize, usize),
    ) -> Outcome<&'a Term<'a>> {
        let (context, spine) = (&tree.context, &tree.context.site.spine);
        let steps = &spine[spine.len() - (tree.steps.len() - taken)..];
        let observes = steps.iter().any(|step| matches!(step, Step::Observe(..)));
        let has_type = &tree.columns[column].element.value;
        let has_type = if observes { self.unguarded(context, has_type)? } else { has_type.clone() };
        let typed = Typed { term: self.check(context, body, &has_type)?, has_type };
        let mut term = self.inferable(context, &typed, body.span);
        for step in steps {
            term = match step.map(|value| self.quote(context, value))? {
                Step::Argument(argument, _) => self.store.apply(term, &[argument]),
                Step::Observe(label, arguments) => self.store.observe(term, *label, &arguments),
            };
        }
        if observes { self.coerce_all(context, term, &tree.goal, body.span) } else { Ok(term) }
    }

    /// The plan for recursive calls, if its root can still be placed here.
    pub fn plan_at(&self, context: &Context<'a>) -> Option<Plan> {
        self.work
            .recursion
            .as_ref()
            .map(|recursion| recursion.plan)
            .filter(|_| matches!(context.site.root, Root::Pending))
    }
}

/// The arguments of a destructor with their types.
pub fn elements<'a>(values: Values<'a>, types: Values<'a>) -> impl Iterator<Item = Element<'a>> {
    values.into_iter().zip(types).map(|(value, has_type)| Element { value, has_type })
}
