//! Constructors and destructors, which the expected type or the declared types give a meaning.

use munu_kernel::raw::{Entry, Halt, Instance, List, Polarity, Relation, Term, Value, Values, evaluate};
use smallvec::SmallVec;

use super::Position;
use super::application::Cursor;
use super::focus::Sight;
use super::suggestions::nearest;
use crate::context::Context;
use crate::diagnostic::Code;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Failure, Outcome, listed, problem, refuse};
use crate::infer::{Claim, Purpose};
use crate::namespace::ItemNumber;
use crate::syntax::{Expression, Name, Span};

/// A head with the arguments that it needs, or else the names of the parameters that have none.
pub type Saturated<'a> = Result<Typed<'a>, Vec<&'a str>>;

pub fn labels_of<'a>(instance: &Instance<'a>) -> Vec<&'a str> {
    instance.signature.entries.iter().map(|entry| entry.label.name).collect()
}

fn missing<'a>(cursor: &Cursor<'a>, entry: &Entry<'a>) -> Vec<&'a str> {
    cursor.missing(entry.parameters.iter().map(|parameter| parameter.binder))
}

impl<'a> Elaborator<'a> {
    /// A declared type, with unknowns for its parameters and indices.
    pub fn fresh_instance(&mut self, context: &Context<'a>, owner: ItemNumber, span: Span) -> Outcome<Value<'a>> {
        let Typed { term, mut has_type } = self.item(owner)?;
        let mut arguments = Values::new();
        while let Some(arrow) = self.arrow(&has_type)? {
            let (_, value) = self.unknown(context, Some(arrow.domain()), Purpose::Described("the type of this"), span);
            arguments.push(value.clone());
            has_type = arrow.codomain(value);
        }
        Ok(self.machine.apply(evaluate(term, &List::default()), &arguments)?)
    }

    /// The only declared type with these labels. If there are several or none, waits for `expected` if it may.
    pub fn declared_type(
        &mut self,
        context: &Context<'a>,
        (polarity, labels): (Polarity, &[&'a str]),
        waiting: Option<(&Value<'a>, Position)>,
        span: Span,
    ) -> Outcome<Option<Value<'a>>> {
        let owners = self.namespace.owners(self.module, polarity, labels);
        if let (Some((expected, position)), false) = (waiting, owners.len() == 1) {
            self.wait_for(expected, position, span)?;
        }
        match self.namespace.default_owner(&owners) {
            Some(owner) => self.fresh_instance(context, owner, span).map(Some),
            None if owners.is_empty() => Ok(None),
            None if self.work.tainted => Err(Failure::Consequence),
            None => {
                let types = listed(owners.iter().map(|owner| self.namespace.item(*owner).name.text));
                let hint = "hint: add a type annotation, or qualify the label with its type";
                refuse(Code::Scope, span, format!("{} could belong to any of {types}\n{hint}", listed(labels)))
            }
        }
    }

    /// Sees a type as a fixed point. If it is not known yet, it becomes the declared type with these labels.
    pub fn instance_with(
        &mut self,
        context: &Context<'a>,
        value: &Value<'a>,
        wanted: (Polarity, &[&'a str]),
        position: Position,
        span: Span,
    ) -> Outcome<Option<Instance<'a>>> {
        if let Some(instance) = self.instance(value)? {
            return Ok(Some(instance));
        }
        self.resume()?;
        let Some(blocker) = self.blocker(value)? else { return self.instance(value) };
        let Some(declared) = self.declared_type(context, wanted, Some((value, position)), span)? else {
            let message = match wanted.1 {
                [] => "cannot infer the type of this".to_owned(),
                [label] => format!("cannot infer the type of this: no declared type has `{label}`"),
                labels => format!("no declared type has {}{}", listed(labels), self.import_hint()),
            };
            let code = if wanted.1.is_empty() { Code::Unsolved } else { Code::Scope };
            return Err(Failure::Blocked(blocker, Box::new(problem(code, span, message))));
        };
        self.subsume(context, span, &declared, value)?;
        self.instance(&declared)
    }

    pub(super) fn label(
        &mut self,
        context: &Context<'a>,
        label: Name<'a>,
        owner: Option<ItemNumber>,
        cursor: &mut Cursor<'a>,
        expected: Option<&Value<'a>>,
        position: Position,
    ) -> Outcome<Saturated<'a>> {
        let wanted = expected.map(|expected| self.instance(expected)).transpose()?.flatten();
        if let (None, Some(expected), Some(instance)) = (owner, expected, &wanted) {
            if instance.signature.as_arrow().is_some() && self.is_function_to_label(context, expected, label.text)? {
                return Ok(Err(vec!["x"]));
            }
            if instance.signature.polarity == Polarity::Inductive
                && let Some(entry) = self.machine.entry(instance.signature, label.text)
            {
                return self.construct(context, expected, instance, entry, cursor, label).map(Ok);
            }
        }
        let has_type = match owner {
            Some(owner) => self.fresh_instance(context, owner, label.span)?,
            None => {
                if let (Some(expected), Some(_), 2..) =
                    (expected, &wanted, self.namespace.owners(self.module, Polarity::Inductive, &[label.text]).len())
                {
                    return self.no_such_label(context, expected, label, "constructor");
                }
                let waiting = expected.map(|expected| (expected, position));
                let declared =
                    self.declared_type(context, (Polarity::Inductive, &[label.text]), waiting, label.span)?;
                self.notice(context, label, None, Sight::Label);
                declared.ok_or_else(|| {
                    self.unknown_name(context, label, &wanted.as_ref().map(labels_of).unwrap_or_default())
                })?
            }
        };
        let found = self
            .instance(&has_type)?
            .and_then(|instance| Some((self.machine.entry(instance.signature, label.text)?, instance)));
        let Some((entry, instance)) = found else { return self.no_such_label(context, &has_type, label, "label") };
        let mut missing = missing(cursor, entry);
        if entry.result.is_some() {
            // `Stream.head s` takes its subject where the declaration has it: after the other arguments.
            let before = entry.parameters.iter().filter(|parameter| !parameter.binder.implicit).count();
            let Some(subject) = cursor.remove(before) else {
                missing.push("x");
                return Ok(Err(missing));
            };
            let subject = Typed { term: self.check(context, subject, &has_type)?, has_type };
            return self.observe_entry(context, &subject, &instance, entry, cursor, label.span).map(Ok);
        }
        if !missing.is_empty() {
            return Ok(Err(missing));
        }
        if let Some(expected) = expected {
            self.try_unify(context.size(), &has_type, expected)?;
        }
        self.construct(context, &has_type, &instance, entry, cursor, label).map(Ok)
    }

    /// Whether a function type ends in a type with this constructor, or may do so.
    fn is_function_to_label(&mut self, context: &Context<'a>, expected: &Value<'a>, label: &str) -> Outcome<bool> {
        let codomain = self.final_codomain(context.size(), expected)?;
        Ok(match self.instance(&codomain)? {
            Some(instance) => self.machine.entry(instance.signature, label).is_some(),
            None => self.blocker(&codomain)?.is_some(),
        })
    }

    pub fn no_such_label<T>(
        &mut self,
        context: &Context<'a>,
        has_type: &Value<'a>,
        label: Name<'a>,
        noun: &str,
    ) -> Outcome<T> {
        // The type may be stuck only because a definition failed.
        if self.work.tainted && self.instance(has_type)?.is_none() {
            return Err(Failure::Consequence);
        }
        let labels = self
            .instance(has_type)?
            .filter(|it| it.signature.as_arrow().is_none())
            .as_ref()
            .map(labels_of)
            .unwrap_or_default();
        let hint = match nearest(label.text, labels.iter().copied()) {
            Some(near) if near == label.text && noun == "destructor" => {
                format!("\nhint: `{near}` is a constructor; take the term apart with `match`")
            }
            Some(near) if near == label.text => {
                format!("\nhint: `{near}` is a destructor; observe it as `subject.{near}`")
            }
            Some(near) => format!("\nhint: did you mean `{near}`?"),
            None if noun == "destructor" && self.arrow(has_type)?.is_some() => {
                "\nhint: it is a function, so its argument comes first".to_owned()
            }
            None if labels.is_empty() => String::new(),
            None => format!("\nhint: it has {}", listed(&labels)),
        };
        let is_known = labels.contains(&label.text)
            || self.namespace.visible_labels(self.module).any(|(other, _)| other == label.text);
        let message = format!("`{}` has no {noun} `{}`{hint}", self.show(context, has_type), label.text);
        refuse(if is_known { Code::TypeMismatch } else { Code::Scope }, label.span, message)
    }

    pub(super) fn construct(
        &mut self,
        context: &Context<'a>,
        has_type: &Value<'a>,
        instance: &Instance<'a>,
        entry: &'a Entry<'a>,
        cursor: &mut Cursor<'a>,
        label: Name<'a>,
    ) -> Outcome<Typed<'a>> {
        self.notice(context, label, Some(has_type), Sight::Label);
        let (fields, _) = self.entry_arguments(context, has_type, instance, entry, cursor)?;
        Ok(Typed { term: self.store.construct(entry.label, &fields), has_type: has_type.clone() })
    }

    pub(super) fn observation(
        &mut self,
        context: &Context<'a>,
        subject: &'a Expression<'a>,
        label: Name<'a>,
        cursor: &mut Cursor<'a>,
    ) -> Outcome<Saturated<'a>> {
        let typed = self.infer(context, subject)?;
        self.notice(context, label, Some(&typed.has_type), Sight::Label);
        self.refuse_own_observation(&typed.has_type, label)?;
        let instance = self.instance_with(
            context,
            &typed.has_type,
            (Polarity::Coinductive, &[label.text]),
            Position::Inner,
            label.span,
        )?;
        let instance = instance.filter(|instance| instance.signature.polarity == Polarity::Coinductive);
        let Some((entry, instance)) = instance.and_then(|it| Some((self.machine.entry(it.signature, label.text)?, it)))
        else {
            return self.no_such_label(context, &typed.has_type, label, "destructor");
        };
        match missing(cursor, entry) {
            missing if missing.is_empty() => {
                self.observe_entry(context, &typed, &instance, entry, cursor, subject.span).map(Ok)
            }
            missing => Ok(Err(missing)),
        }
    }

    pub(super) fn observe_entry(
        &mut self,
        context: &Context<'a>,
        subject: &Typed<'a>,
        instance: &Instance<'a>,
        entry: &'a Entry<'a>,
        cursor: &mut Cursor<'a>,
        span: Span,
    ) -> Outcome<Typed<'a>> {
        let (arguments, environment) = self.entry_arguments(context, &subject.has_type, instance, entry, cursor)?;
        let term = self.store.observe(self.inferable(context, subject, span), entry.label, &arguments);
        Ok(Typed { term, has_type: evaluate(entry.result.ok_or(Halt::Malformed)?, &environment) })
    }

    /// Elaborates the parameters of an entry, and makes its indices those of the instance.
    /// An index is unified as soon as it can be, since that tells the types of the remaining arguments.
    fn entry_arguments(
        &mut self,
        context: &Context<'a>,
        whole: &Value<'a>,
        instance: &Instance<'a>,
        entry: &'a Entry<'a>,
        cursor: &mut Cursor<'a>,
    ) -> Outcome<(SmallVec<[&'a Term<'a>; 4]>, List<'a>)> {
        let (mut environment, mut terms, mut unified) = (instance.with(&instance.family), SmallVec::new(), 0);
        for (position, parameter) in entry.parameters.iter().enumerate() {
            let written = cursor.take(parameter.binder);
            if written.is_none() && !parameter.binder.implicit {
                let shown = self.show(context, whole);
                let message =
                    format!("`{}` needs more arguments\n  expected `{shown}`\n     found a function", entry.label.name);
                return refuse(Code::TypeMismatch, cursor.span, message);
            }
            if written.is_some() {
                self.unify_indices(
                    context,
                    (whole, instance, entry),
                    (&environment, entry.parameters.len() - position),
                    &mut unified,
                    cursor.span,
                )?;
            }
            let (term, value) = self.argument(
                context,
                written,
                parameter.binder,
                evaluate(parameter.domain, &environment),
                cursor.span,
            )?;
            terms.push(term);
            environment = environment.with(value);
        }
        self.unify_indices(context, (whole, instance, entry), (&environment, 0), &mut unified, cursor.span)?;
        Ok((terms, environment))
    }

    /// Goes on unifying indices, up to the first that mentions one of the parameters that have no value yet.
    fn unify_indices(
        &mut self,
        context: &Context<'a>,
        (whole, instance, entry): (&Value<'a>, &Instance<'a>, &Entry<'a>),
        (environment, lacking): (&List<'a>, usize),
        unified: &mut usize,
        span: Span,
    ) -> Outcome<()> {
        if *unified == entry.indices.len() {
            return Ok(());
        }
        let size = context.size();
        let environment = environment.clone().with_all((0..lacking).map(|offset| Value::variable(size.plus(offset))));
        let indices: Values = entry.indices.iter().map(|index| evaluate(index, &environment)).collect();
        let own = self.machine.apply(instance.family.clone(), &indices)?;
        let (found, expected) = if entry.result.is_some() { (whole.clone(), own) } else { (own, whole.clone()) };
        let claim = Claim { context: context.clone(), span, found, expected };
        for (index, wanted) in indices.iter().zip(&instance.indices).skip(*unified) {
            if lacking > 0
                && self.support(size.plus(lacking), index)?.variables.last().is_some_and(|last| *last >= size)
            {
                break;
            }
            self.demand(&claim, Relation::Equal, index, wanted)?;
            *unified += 1;
        }
        Ok(())
    }
}
