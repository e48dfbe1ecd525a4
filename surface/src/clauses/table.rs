//! Recursion more than one constructor down, or on an argument that is not matched first.
//!
//! ```text
//! Entry t := nu with | result : P t | below : Table t end
//! Table   := mu with | c : (fields) -> (an Entry for each part) -> Table (c fields) end
//! step : (t) -> Table t -> P t := the clauses, matching on the table wherever they match on t
//! ```
//!
//! One `ind` builds the tables, lazily. A call on a part is the `result` of its entry.

use munu_kernel::raw::{
    Abstraction, Binder, Form, Halt, Header, Index, Kind, Label, List, Parameter, Polarity, Scheme,
};
use munu_kernel::raw::{Entry, Occurrence, Signature, Term, Value, Values, deeper, evaluate, marker};

use super::inversion::Inversion;
use super::plan::Plan;
use super::refinement::Refinement;
use super::site::{Evidence, Shape};
use crate::context::{Context, Element, Role};
use crate::elaborator::{Elaborator, Typed};
use crate::failure::Outcome;
use crate::print::Fidelity;
use crate::syntax::Span;

pub static RESULT: Label = Label::new("result", 0);
pub static BELOW: Label = Label::new("below", 1);

/// Goes on in the refined context, with the way there and the refined goal.
type Rest<'k, 'a> =
    &'k mut dyn FnMut(&mut Elaborator<'a>, &Context<'a>, &Refinement<'a>, &Value<'a>) -> Outcome<&'a Term<'a>>;

/// The pieces of one translation, as values.
struct Pieces<'a> {
    table: Value<'a>,
    /// `Entry`, as a function of the indices and the element.
    entry: Value<'a>,
    step: Value<'a>,
}

impl<'a> Elaborator<'a> {
    pub fn wants_table(&self, context: &Context<'a>) -> bool {
        matches!(self.plan_at(context), Some(Plan::Table(_)))
    }

    pub fn recur_by_table(
        &mut self,
        outer: &Context<'a>,
        goal: &Value<'a>,
        span: Span,
        rest: Rest<'_, 'a>,
    ) -> Outcome<&'a Term<'a>> {
        let (mut outer, Some(Plan::Table(position))) = (outer.clone(), self.plan_at(outer)) else {
            return Err(Halt::Malformed.into());
        };
        let subject = outer.site.arguments().nth(position).cloned();
        let Some(mut inversion) =
            subject.map(|subject| self.place_root(&mut outer, &subject, goal, span)).transpose()?.flatten()
        else {
            outer.site_mut().close_root();
            return rest(self, &outer, &Refinement::identity(&outer), goal);
        };
        inversion.level = self.motive_level(&mut inversion)?.max(inversion.instance.signature.level);
        let recursion = self.work.recursion.as_mut().ok_or(Halt::Malformed)?;
        recursion.table = Some(inversion.instance.clone());
        let is_matched_first = recursion.first_split == Some(position);
        let motive = self.motive(&inversion)?;
        let predicate = evaluate(self.store.lambdas(motive), outer.environment());

        let (mut context, family) = (inversion.inner.clone(), self.table_family(&inversion, &predicate)?);
        let table = self.define(&mut context, "Table", &family);
        let (step, step_type) = self.step(&inversion, &context, &table, &predicate, rest)?;
        let function = context.bind_as("step", evaluate(step_type, context.environment()), Role::Machinery);
        let pieces = Pieces { entry: self.entry_family(&inversion, &predicate, &table), table, step: function };
        let mut memo = self.tabulate(&inversion, &context, &pieces, is_matched_first)?;

        memo.hint = self.new_template(context.size(), if is_matched_first { Fidelity::Exact } else { Fidelity::Equal });
        let applied = [vec![None], inversion.applied()].concat();
        self.add_call(memo.hint, &outer, outer.size(), inversion.leaves.clone(), applied)?;

        // The definition must be convertible with the results in the table, also where its argument is stuck.
        let head = if is_matched_first {
            self.store.observe(self.store.scheme(memo), RESULT, &[])
        } else {
            let mut arguments = self.quote_all(&context, &inversion.instance.indices)?;
            arguments.extend([memo.subject, self.store.observe(self.store.scheme(memo), BELOW, &[])]);
            self.store.apply(self.quote(&context, &pieces.step)?, &arguments)
        };
        let body = self.store.apply(head, &self.inversion_arguments(&inversion, &context));
        let body = self.store.term(Term::Let("step", self.store.term(Term::Annotated(step, step_type)), body));
        Ok(self.store.term(Term::Let("Table", family.term, body)))
    }

    fn entry_family(&self, inversion: &Inversion<'a>, predicate: &Value<'a>, table: &Value<'a>) -> Value<'a> {
        let (count, variable) = (inversion.leaves.len() as u32, |index| self.store.term(Term::Variable(Index(index))));
        let arguments: Vec<_> = (0..count).rev().map(variable).collect();
        let entry = |label: Label<'a>| {
            self.plain_entry(label, &[], &[], Some(self.store.apply(variable(count + label.position), &arguments)))
        };
        let body = self.store.fixpoint(Signature::plain(
            Polarity::Coinductive,
            self.store.entries.alloc_extend([RESULT, BELOW].map(entry)),
        ));
        let names = self.store.names.alloc_extend(arguments.iter().map(|_| "i"));
        evaluate(
            self.store.lambdas(Abstraction { names, body }),
            &List::default().with(table.clone()).with(predicate.clone()),
        )
    }

    /// The telescope of the variables by which one context extends another.
    fn telescope_between(&mut self, outer: &Context<'a>, inner: &Context<'a>) -> Outcome<&'a [Parameter<'a>]> {
        let (_, telescope) = self.rebind(&mut outer.clone(), inner, &inner.locals_from(outer.size()))?;
        Ok(self.store.parameters.alloc_extend(telescope))
    }

    /// The header of an `ind` whose motive is `Entry`, and that motive.
    fn entry_header(
        &mut self,
        inversion: &Inversion<'a>,
        outer: &Context<'a>,
        entry: &Value<'a>,
    ) -> Outcome<(Header<'a>, Abstraction<'a>)> {
        let mut context = outer.clone();
        let variables = self.bind_indices(&mut context, &inversion.instance, true)?;
        let body = self.machine.apply(entry.clone(), &variables)?;
        let body = self.quote(&context, &body)?;
        let motive = self.abstraction(outer, &context, body);
        Ok((self.header(outer, Kind::Ind, inversion.instance.clone(), motive, inversion.level)?, motive))
    }

    /// The context of a branch, and the indices and the element that it is about.
    fn enter_branch(
        &mut self,
        header: &Header<'a>,
        outer: &Context<'a>,
        entry: &'a Entry<'a>,
    ) -> Outcome<(Context<'a>, Values<'a>, Values<'a>)> {
        let mut context = outer.clone();
        let bound: Values = self
            .machine
            .branch_type(header, entry)?
            .0
            .into_iter()
            .map(|has_type| context.bind("x", has_type))
            .collect();
        let mut actual = header.fixpoint.open(entry, &header.fixpoint.family, &bound).indices;
        actual.push(Value::new(
            Form::Constructed(&entry.label),
            List::of(bound[..entry.parameters.len()].iter().cloned()),
        ));
        Ok((context, bound, actual))
    }

    fn table_family(&mut self, inversion: &Inversion<'a>, predicate: &Value<'a>) -> Outcome<Typed<'a>> {
        let (outer, mut indexed) = (&inversion.inner, inversion.inner.clone());
        self.bind_indices(&mut indexed, &inversion.instance, true)?;
        let indices = self.telescope_between(outer, &indexed)?;
        let has_type =
            evaluate(self.store.arrows(indices, self.store.term(Term::Universe(inversion.level))), outer.environment());
        let mut context = outer.clone();
        let own = context.bind("Table", has_type.clone());
        let (header, _) = self.entry_header(inversion, &context, &self.entry_family(inversion, predicate, &own))?;
        let mut entries = Vec::new();
        for entry in header.fixpoint.signature.entries {
            let (inner, _, actual) = self.enter_branch(&header, &context, entry)?;
            let mut parameters = self.telescope_between(&context, &inner)?.to_vec();
            parameters.iter_mut().zip(entry.parameters).for_each(|(new, old)| new.binder = old.binder);
            let indices = self.quote_all(&inner, &actual)?;
            entries.push(self.plain_entry(entry.label, &parameters, &indices, None));
        }
        let plain = Signature::plain(Polarity::Inductive, self.store.entries.alloc_extend(entries));
        let signature =
            self.store.signatures.alloc(Signature { name: Some("Table"), indices, level: inversion.level, ..plain });
        let signature = self.machine.positivity(&outer.scope, signature)?.map_err(|_| Halt::Malformed)?;
        Ok(Typed { term: self.store.fixpoint(signature), has_type })
    }

    /// The clauses as a function of an element and its table, and its type.
    fn step(
        &mut self,
        inversion: &Inversion<'a>,
        outer: &Context<'a>,
        table: &Value<'a>,
        predicate: &Value<'a>,
        rest: Rest<'_, 'a>,
    ) -> Outcome<(&'a Term<'a>, &'a Term<'a>)> {
        let mut context = outer.clone();
        let actual = self.bind_indices(&mut context, &inversion.instance, true)?;
        let table_type = self.machine.apply(table.clone(), &actual)?;
        let bound = Values::from_iter([
            actual[actual.len() - 1].clone(),
            context.bind_as("below", table_type, Role::Machinery),
        ]);
        let (goal, telescope) =
            (self.machine.apply(predicate.clone(), &actual)?, self.telescope_between(outer, &context)?);
        let has_type = self.store.arrows(telescope, self.quote(&context, &goal)?);
        let body = self.invert(
            inversion,
            (context, goal, bound),
            actual,
            Some(&mut |this, case| {
                let mut context = this.refine_context(&case.refinement, case.context)?;
                let (subject, proof, shape) =
                    (case.bound[0].clone(), case.bound[1].clone(), Shape::Table(inversion.instance.clone()));
                context.site_mut().evidence.push(Evidence { subject, proof, shape });
                rest(this, &context, &case.refinement, &case.goal)
            }),
        )?;
        Ok((self.lambdas(&telescope.iter().map(|parameter| parameter.binder).collect::<Vec<_>>(), body), has_type))
    }

    /// The `ind` that gives the entry of an element. Where `step` may compute on a stuck element, the entries of
    /// the parts are made anew, as `step` on the part: only then are they convertible with the calls.
    fn tabulate(
        &mut self,
        inversion: &Inversion<'a>,
        outer: &Context<'a>,
        pieces: &Pieces<'a>,
        is_matched_first: bool,
    ) -> Outcome<Scheme<'a>> {
        let (header, motive) = self.entry_header(inversion, outer, &pieces.entry)?;
        let mut bodies = Vec::new();
        for entry in header.fixpoint.signature.entries {
            let (context, bound, actual) = self.enter_branch(&header, outer, entry)?;
            let (fields, hypotheses) = bound.split_at(entry.parameters.len());
            let mut terms = self.quote_all(&context, if is_matched_first { &bound } else { fields })?;
            if !is_matched_first {
                let [patterns, types] = [&Value::variable(marker(0)), &header.fixpoint.family]
                    .map(|it| header.fixpoint.open(entry, it, fields).parameters);
                let places = entry.occurrences.iter().enumerate().filter(|(_, it)| **it != Occurrence::Absent);
                for ((place, _), hypothesis) in places.zip(hypotheses) {
                    let field = Element { value: fields[place].clone(), has_type: types[place].clone() };
                    terms.push(self.renew(&context, pieces, &patterns[place], field, hypothesis.clone())?);
                }
            }
            let body = self.entry_of(&context, pieces, &actual, self.store.construct(entry.label, &terms))?;
            bodies.push(self.abstraction(outer, &context, body));
        }
        let subject = self.quote(outer, &inversion.subject)?;
        Ok(self.machine.scheme(&header, subject, motive, &bodies)?)
    }

    /// The hypothesis for a field, with its entries made anew as far as functions lead to them.
    fn renew(
        &mut self,
        outer: &Context<'a>,
        pieces: &Pieces<'a>,
        pattern: &Value<'a>,
        field: Element<'a>,
        hypothesis: Value<'a>,
    ) -> Outcome<&'a Term<'a>> {
        if self.is_marker(pattern)? {
            let mut actual = self.instance(&field.has_type)?.ok_or(Halt::Malformed)?.indices;
            actual.push(field.value);
            let below = self.observe(hypothesis, &BELOW, &[])?;
            let below = self.quote(outer, &below)?;
            return self.entry_of(outer, pieces, &actual, below);
        }
        let (Some(pattern), Some(arrow)) = (self.arrow(pattern)?, self.arrow(&field.has_type)?) else {
            return self.quote(outer, &hypothesis);
        };
        let mut context = outer.clone();
        let argument = [context.bind("x", arrow.domain())];
        let field = Element {
            value: self.machine.apply(field.value, &argument)?,
            has_type: arrow.codomain(argument[0].clone()),
        };
        let hypothesis = self.machine.apply(hypothesis, &argument)?;
        let body = deeper(|| self.renew(&context, pieces, &pattern.codomain(argument[0].clone()), field, hypothesis))?;
        Ok(self.lambdas(&[Binder::explicit("x")], body))
    }

    /// `let below := table in let result := step actual below in { result, below }`.
    fn entry_of(
        &mut self,
        outer: &Context<'a>,
        pieces: &Pieces<'a>,
        actual: &[Value<'a>],
        table: &'a Term<'a>,
    ) -> Outcome<&'a Term<'a>> {
        let (mut context, table_type) = (outer.clone(), self.machine.apply(pieces.table.clone(), actual)?);
        let below = self.store.term(Term::Annotated(table, self.quote(outer, &table_type)?));
        let arguments = [actual, &[context.scope.bind()]].concat();
        let result = self.store.apply(self.quote(&context, &pieces.step)?, &self.quote_all(&context, &arguments)?);
        context.scope.bind();
        let entry_type = self.machine.apply(pieces.entry.clone(), actual)?;
        let instance = self.instance(&entry_type)?.ok_or(Halt::Malformed)?;
        let bodies =
            [1, 2].map(|index| Abstraction { names: &["_"], body: self.store.term(Term::Variable(Index(index))) });
        let record = self.store.scheme(self.record(&context, instance, &bodies)?);
        Ok(self.store.term(Term::Let("below", below, self.store.term(Term::Let("result", result, record)))))
    }
}
