//! Printing a stuck `match` that is no call, and whose compiled form holds a table or the states of a corecursor.
//!
//! Each branch is found by running the stuck term again, with a constructor for what the user matched. The text
//! has the term's value on closed terms, but no `match` that the user can write is convertible with it.

use std::iter::successors;

use munu_kernel::raw::{Entry, Form, Halt, Instance, List, Occurrence, Scheme, Value, Values};

use super::calls::Call;
use super::names::name;
use super::refold::LONGEST_SPINE;
use super::{Detail, Fidelity, Printer, Split};
use crate::context::Context;
use crate::failure::Outcome;
use crate::infer::subject_of;
use crate::syntax::{Branch, ExpressionKind};

impl<'a> Printer<'_, 'a> {
    pub fn compiled_match(
        &mut self,
        context: &Context<'a>,
        value: &Value<'a>,
        has_type: Option<&Value<'a>>,
    ) -> Outcome<Option<Call<'a>>> {
        let Some(frames) = self.frames(context, value)? else { return Ok(None) };
        let subject = frames.last().and_then(subject_of).ok_or(Halt::Malformed)?;
        let subject_type = self.elaborator.type_of(context, &subject)?;
        let Some(instance) = self.instance(subject_type.as_ref())? else { return Ok(None) };
        // The entries that a function gives cannot be replaced, and printing them would not end.
        let mut occurrences = instance.signature.entries.iter().flat_map(|entry| entry.occurrences);
        if frames.iter().any(|frame| self.renewing(frame).is_some()) && occurrences.any(|it| *it > Occurrence::Direct) {
            return Ok(None);
        }
        for index in &instance.indices {
            if !self.is_message && !matches!(self.elaborator.force(index.clone())?.form, Form::Variable(_)) {
                return Ok(None);
            }
        }
        let mut branches = Vec::new();
        for entry in instance.signature.entries {
            if !self.elaborator.is_impossible(context, &instance, entry)? {
                branches.push(self.rerun(context, &frames, &instance, entry, has_type)?);
            }
        }
        let subjects = self.elaborator.syntax.references.alloc_extend([self.print(context, subject, subject_type)?]);
        let clauses = self.clauses(&instance, &branches);
        Ok(clauses.map(|clauses| Call::of(self.node(ExpressionKind::Match(subjects, clauses)), has_type.cloned())))
    }

    /// The observations and recursors that wait for what the user matched, outermost first.
    fn frames(&mut self, context: &Context<'a>, value: &Value<'a>) -> Outcome<Option<Values<'a>>> {
        if self.detail == Detail::Core || subject_of(value).is_none() {
            return Ok(None);
        }
        let mut frames: Values = successors(Some(value.clone()), subject_of).take(LONGEST_SPINE).collect();
        let is_hidden = |split: &Split| self.is_message || *split != Split::Dependent;
        let split = |frame: &Value<'a>| self.elaborator.template_of(recursor(frame)?.hint)?.split.filter(is_hidden);
        let last = match frames.iter().enumerate().find_map(|(place, frame)| Some((place, split(frame)?))) {
            Some((place, Split::Guarded | Split::Dependent)) => Some(place),
            Some((place, Split::OfHypothesis)) => (place + 1..frames.len()).find(|it| recursor(&frames[*it]).is_some()),
            None => None,
        };
        let Some(last) = last else { return Ok(None) };
        frames.truncate(last + 1);
        for frame in &frames[1..] {
            if self.elaborator.refold(Some(context), context.size(), frame, None, false)?.is_some() {
                return Ok(None);
            }
        }
        Ok(Some(frames))
    }

    /// The recursor of a table whose entries are made anew, as calls that compute further.
    fn renewing(&self, frame: &Value<'a>) -> Option<&'a Scheme<'a>> {
        let is_renewing = |hint| self.elaborator.template_of(hint).is_some_and(|it| it.fidelity == Fidelity::Equal);
        recursor(frame).filter(|scheme| is_renewing(scheme.hint))
    }

    fn rerun(
        &mut self,
        outer: &Context<'a>,
        frames: &[Value<'a>],
        instance: &Instance<'a>,
        entry: &'a Entry<'a>,
        has_type: Option<&Value<'a>>,
    ) -> Outcome<Branch<'a>> {
        let mut context = outer.clone();
        let fields = context.scope.clone().bind_many(entry.parameters.len());
        for (parameter, has_type) in
            entry.parameters.iter().zip(instance.open(entry, &instance.family, &fields).parameters)
        {
            self.bind(&mut context, parameter.binder.name, Some(has_type));
        }
        let constructed = |parts: Values<'a>| Value::new(Form::Constructed(&entry.label), List::of(parts.into_iter()));
        let (mut value, mut frames) = (constructed(fields.clone()), frames);
        // A table with its entries left stuck, so that they print as calls.
        if let [above @ .., _, table] = frames
            && let Some(scheme) = self.renewing(table)
        {
            let parts = fields.iter().zip(entry.occurrences).filter(|(_, it)| **it == Occurrence::Direct);
            let entries = parts.map(|(part, _)| {
                self.elaborator.machine.repeat(scheme, table.parts.skip(1).clone(), part.clone()).shared()
            });
            (value, frames) = (constructed(fields.iter().cloned().chain(entries).collect()), above);
        }
        for frame in frames.iter().rev() {
            value = self.elaborator.put_under(frame, value)?;
        }
        let value = self.elaborator.force(value)?;
        let body = self.print(&context, value, has_type.cloned())?;
        Ok(Branch { label: name(entry.label.name), names: self.unbind_names(fields.len()), body })
    }
}

fn recursor<'a>(value: &Value<'a>) -> Option<&'a Scheme<'a>> {
    if let Form::Eliminated(scheme) = value.form { Some(scheme) } else { None }
}
