//! The types of values, as far as their heads tell.

use munu_kernel::raw::{Form, List, Signature, Term, Value, Values, deeper, evaluate, spine};

use super::UnknownNumber;
use super::unknowns::subject_of;
use crate::context::Context;
use crate::elaborator::Elaborator;
use crate::failure::Outcome;

impl<'a> Elaborator<'a> {
    /// The type of a stuck value, a call or a type. Other values do not tell theirs.
    pub fn type_of(&mut self, context: &Context<'a>, value: &Value<'a>) -> Outcome<Option<Value<'a>>> {
        let value = self.fold(value)?;
        let rest: Values = if let Form::Folded(_) | Form::Observed(_) = value.form {
            value.parts.iter().skip(1).collect()
        } else {
            Values::new()
        };
        Ok(match value.form {
            Form::Variable(level) => context.local(level).map(|local| local.has_type.clone()),
            Form::Universe(level) => Some(Value::atom(Form::Universe(level.saturating_add(1)))),
            Form::Unknown(number) => {
                let record = self.work.unknowns.get(UnknownNumber(number));
                record.has_type.clone().filter(|_| value.parts.is(record.context.environment()))
            }
            Form::Opaque(global) | Form::Folded(global) => {
                let mut has_type = evaluate(global.statement(), &List::default());
                for argument in rest {
                    let Some(arrow) = self.arrow(&has_type)? else { return Ok(None) };
                    has_type = arrow.codomain(argument);
                }
                Some(has_type)
            }
            Form::Fixpoint(signature) => {
                let level = self.store.term(Term::Universe(self.signature_level(context, signature, &value)?));
                Some(evaluate(self.store.arrows(signature.indices, level), &value.parts))
            }
            _ => {
                let Some(subject) = subject_of(&value) else { return Ok(None) };
                let Some(subject_type) = deeper(|| self.type_of(context, &subject))? else { return Ok(None) };
                self.type_after(&subject_type, &value)?
            }
        })
    }

    /// The type of a stuck observation or recursor, from the type of its subject.
    pub fn type_after(&mut self, subject_type: &Value<'a>, stuck: &Value<'a>) -> Outcome<Option<Value<'a>>> {
        let Some(instance) = self.instance(subject_type)? else { return Ok(None) };
        Ok(match stuck.form {
            Form::Observed(label) => instance.signature.entries.get(label.position as usize).and_then(|entry| {
                instance.open(entry, &instance.family, &stuck.parts.iter().skip(1).collect::<Values>()).result
            }),
            Form::Eliminated(scheme) => {
                let arguments = instance.indices.into_iter().chain(subject_of(stuck)).take(scheme.family.names.len());
                Some(evaluate(scheme.family.body, &stuck.parts.skip(1).clone().with_all(arguments)))
            }
            _ => None,
        })
    }

    /// The universe in which the kernel will find a type, once it is read back. An unknown counts as small.
    pub fn level_of(&mut self, context: &Context<'a>, value: &Value<'a>) -> Outcome<u32> {
        let value = self.fold(value)?;
        let (head, _) = spine(value.clone());
        if let Form::Fixpoint(signature) = head.form {
            return deeper(|| self.signature_level(context, signature, &head));
        }
        let Some(kind) = self.type_of(context, &value)? else { return Ok(0) };
        Ok(self.force(kind)?.as_universe().unwrap_or(0))
    }

    fn signature_level(
        &mut self,
        context: &Context<'a>,
        signature: &'a Signature<'a>,
        family: &Value<'a>,
    ) -> Outcome<u32> {
        if signature.recursive {
            return Ok(signature.level);
        }
        let inner =
            if signature.name.is_some() { family.parts.clone().with(family.clone()) } else { family.parts.clone() };
        let entries = signature.entries.iter().map(|entry| (entry.parameters, entry.result, inner.clone()));
        let mut level = 0;
        for (parameters, result, mut environment) in entries.chain([(signature.indices, None, family.parts.clone())]) {
            let mut context = context.clone();
            for parameter in parameters {
                let domain = evaluate(parameter.domain, &environment);
                level = level.max(self.level_of(&context, &domain)?);
                environment = environment.with(context.bind(parameter.binder.name, domain));
            }
            if let Some(result) = result {
                level = level.max(self.level_of(&context, &evaluate(result, &environment))?);
            }
        }
        Ok(level)
    }
}
