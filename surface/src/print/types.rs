//! Printing arrows and other fixed points.

use munu_kernel::raw::{self, Instance, List, Parameter, Polarity, Signature, Term, Value, Values, evaluate};

use super::calls::Call;
use super::names::{BLANK, name};
use super::{Detail, Printer};
use crate::context::{Context, Role};
use crate::failure::Outcome;
use crate::syntax::{Binder, Entry, Expression, ExpressionKind, Fixpoint};

/// The binders of a run of arrows, whose scope is still open: whether each is implicit, and its type.
type Domains<'a> = Vec<(bool, &'a Expression<'a>)>;

impl<'a> Printer<'_, 'a> {
    pub fn fixpoint(
        &mut self,
        outer: &Context<'a>,
        signature: &'a Signature<'a>,
        value: &Value<'a>,
    ) -> Outcome<Call<'a>> {
        if signature.as_arrow().is_some() {
            return Ok(Call::of(self.arrows(outer, value.clone())?, None));
        }
        let is_machinery = |level| outer.local(level).is_some_and(|local| matches!(local.role, Role::Machinery));
        if let Some((_, done)) =
            self.elaborator.as_choice(value)?.filter(|(level, _)| self.detail != Detail::Core && is_machinery(*level))
        {
            return self.describe(outer, done, None, false);
        }
        let store = self.elaborator.store;
        let own_type =
            evaluate(store.arrows(signature.indices, store.term(Term::Universe(signature.level))), &value.parts);
        let kind = (signature.level > 0 || !signature.indices.is_empty())
            .then(|| self.print(outer, own_type.clone(), None))
            .transpose()?;
        let mut context = outer.clone();
        // The name of a declared type is taken, by that type.
        let hint =
            signature.name.filter(|text| self.elaborator.namespace.lookup(self.elaborator.module, text).is_empty());
        let own = self.bind(&mut context, hint.unwrap_or("X"), Some(own_type.clone()));
        let instance =
            Instance { signature, environment: value.parts.clone(), family: value.clone(), indices: Values::new() };
        let entry = |entry: &'a raw::Entry<'a>| {
            Ok(Entry { label: name(entry.label.name), annotation: self.entry_type(&context, &instance, entry, &own)? })
        };
        let entries = signature.entries.iter().map(entry).collect::<Outcome<Vec<_>>>()?;
        let (inductive, entries) =
            (signature.polarity == Polarity::Inductive, &*self.elaborator.syntax.entries.alloc_extend(entries));
        let fixpoint = Fixpoint { inductive, name: self.unbind(1)[0].0, kind, entries };
        Ok(Call::of(self.node(ExpressionKind::Fixpoint(fixpoint)), Some(own_type)))
    }

    pub fn entry_type(
        &mut self,
        outer: &Context<'a>,
        instance: &Instance<'a>,
        entry: &'a raw::Entry<'a>,
        own: &Value<'a>,
    ) -> Outcome<&'a Expression<'a>> {
        let (mut context, mut environment, mut domains) = (outer.clone(), instance.with(own), Domains::new());
        for parameter in entry.parameters {
            environment = self.domain(&mut context, parameter, environment, &mut domains)?;
        }
        let indices: Values = entry.indices.iter().map(|index| evaluate(index, &environment)).collect();
        let subject = self.elaborator.machine.apply(own.clone(), &indices)?;
        let mut result = self.print(&context, subject, None)?;
        if let Some(observed) = entry.result {
            let observed = self.print(&context, evaluate(observed, &environment), None)?;
            result = self.arrow(Binder { names: &[BLANK], implicit: false, annotation: Some(result) }, observed);
        }
        Ok(self.close(domains, result))
    }

    fn arrows(&mut self, outer: &Context<'a>, mut value: Value<'a>) -> Outcome<&'a Expression<'a>> {
        let (mut context, mut domains) = (outer.clone(), Domains::new());
        while let raw::Form::Fixpoint(signature) = value.form
            && let Some((parameter, codomain)) = signature.as_arrow()
            && (domains.is_empty() || signature.hint == 0 && self.allowance > 0)
        {
            let environment =
                if signature.name.is_some() { value.parts.clone().with(value.clone()) } else { value.parts };
            let codomain = evaluate(codomain, &self.domain(&mut context, parameter, environment, &mut domains)?);
            value = self.head(codomain)?;
        }
        let codomain = self.print(&context, value, None)?;
        Ok(self.close(domains, codomain))
    }

    /// Prints and binds a parameter, and gives the environment after it.
    fn domain(
        &mut self,
        context: &mut Context<'a>,
        parameter: &Parameter<'a>,
        environment: List<'a>,
        domains: &mut Domains<'a>,
    ) -> Outcome<List<'a>> {
        let has_type = evaluate(parameter.domain, &environment);
        domains.push((parameter.binder.implicit, self.print(context, has_type.clone(), None)?));
        Ok(environment.with(self.bind(context, parameter.binder.name, Some(has_type))))
    }

    fn close(&mut self, domains: Domains<'a>, codomain: &'a Expression<'a>) -> &'a Expression<'a> {
        let names = self.unbind(domains.len());
        domains.into_iter().zip(names).rfold(codomain, |codomain, ((implicit, domain), (own, used))| {
            let names = self.elaborator.syntax.names.alloc_extend([if used || implicit { own } else { BLANK }]);
            self.arrow(Binder { names, implicit, annotation: Some(domain) }, codomain)
        })
    }

    fn arrow(&self, binder: Binder<'a>, codomain: &'a Expression<'a>) -> &'a Expression<'a> {
        self.node(ExpressionKind::Arrow(self.elaborator.syntax.binders.alloc_extend([binder]), codomain))
    }
}
