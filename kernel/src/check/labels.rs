//! Constructors and destructors.

use smallvec::SmallVec;

use super::{Checked, Checker, Typed, arity};
use crate::convert::Relation;
use crate::error::{Error, Fault};
use crate::family::{Instance, Values};
use crate::fold::evaluate;
use crate::machine::Halt;
use crate::term::{APPLY, Entry, Parameter, Polarity, Term};
use crate::value::{Form, List, Value};

/// Terms checked against a telescope, and the environment that binds them.
pub(super) struct Arguments<'a> {
    pub codes: SmallVec<[&'a Term<'a>; 3]>,
    pub values: Values<'a>,
    pub environment: List<'a>,
}

impl<'a> Checker<'_, 'a> {
    /// (Ind-I)
    ///
    /// ```text
    /// N = mu X with … c : Δ -> X σ … end    Γ ⊢ us : Δ[N/X]    σ[us] ≡ i
    /// ──────────────────────────────────────────────────────────────────
    ///                           Γ ⊢ c us : N i
    /// ```
    pub(super) fn construction(
        &mut self,
        label: &'a str,
        fields: &[&'a Term<'a>],
        expected: &Value<'a>,
    ) -> Result<Checked<'a>, Error<'a>> {
        let instance = self.fixpoint(expected, Polarity::Inductive)?;
        let entry = self.entry_of(&instance, label, expected)?;
        let fields = self.arguments(fields, entry.parameters, instance.with(&instance.family))?;
        if let Some(found) = self.other_indices(&instance, entry, &fields.environment)? {
            return Err(self.mismatch(&found, expected));
        }
        let value = Value::new(Form::Constructed(&entry.label), List::of(fields.values.into_iter()));
        Ok(Checked { code: self.machine.store.construct(entry.label, &fields.codes), value })
    }

    #[inline(never)]
    pub(super) fn observation(
        &mut self,
        subject: &'a Term<'a>,
        label: &'a str,
        arguments: &[&'a Term<'a>],
    ) -> Result<Typed<'a>, Error<'a>> {
        let (subject, found) = self.infer(subject)?;
        let (entry, arguments, result) = self.destructor(&found, label, arguments)?;
        Ok((self.checked(self.machine.store.observe(subject.code, entry.label, &arguments.codes)), result))
    }

    /// `f a` is `f.apply a`.
    #[inline(never)]
    pub(super) fn application(
        &mut self,
        function: &'a Term<'a>,
        arguments: &[&'a Term<'a>],
    ) -> Result<Typed<'a>, Error<'a>> {
        let store = self.machine.store;
        let (function, mut found) = self.infer(function)?;
        let (mut head, mut codes, mut values) = (function.code, SmallVec::<[_; 8]>::new(), Values::new());
        for argument in arguments {
            let (entry, argument, result) = self.destructor(&found, APPLY.name, &[argument])?;
            found = result;
            if entry.label.is_apply(1) {
                codes.extend(argument.codes);
                values.extend(argument.values);
            } else {
                head = store.observe(store.apply(head, &codes), entry.label, &argument.codes);
                codes.clear();
            }
        }
        let code = store.apply(head, &codes);
        // A call shares the values of its arguments, so that comparing it with itself is immediate.
        let Term::Global(global) = head else { return Ok((self.checked(code), found)) };
        Ok((Checked { code, value: self.machine.call(global, &values) }, found))
    }

    /// (Coind-E)
    ///
    /// ```text
    /// N = nu X with … d : Δ -> X σ -> A … end    Γ ⊢ t : N i    Γ ⊢ us : Δ    σ[us] ≡ i
    /// ─────────────────────────────────────────────────────────────────────────────────
    ///                             Γ ⊢ t.d us : A[N/X][us]
    /// ```
    fn destructor(
        &mut self,
        subject_type: &Value<'a>,
        label: &'a str,
        arguments: &[&'a Term<'a>],
    ) -> Result<(&'a Entry<'a>, Arguments<'a>, Value<'a>), Error<'a>> {
        let instance = self.fixpoint(subject_type, Polarity::Coinductive)?;
        let entry = self.entry_of(&instance, label, subject_type)?;
        let arguments = self.arguments(arguments, entry.parameters, instance.with(&instance.family))?;
        if let Some(expected) = self.other_indices(&instance, entry, &arguments.environment)? {
            return Err(self.mismatch(subject_type, &expected));
        }
        let result = evaluate(entry.result.ok_or(Halt::Malformed)?, &arguments.environment);
        Ok((entry, arguments, result))
    }

    /// `Γ ⊢ us : Δ`, where `Δ` stands in `environment`.
    pub(super) fn arguments(
        &mut self,
        terms: &[&'a Term<'a>],
        parameters: &[Parameter<'a>],
        environment: List<'a>,
    ) -> Result<Arguments<'a>, Error<'a>> {
        arity(parameters.len(), terms.len())?;
        let mut arguments = Arguments { codes: SmallVec::new(), values: Values::new(), environment };
        for (term, parameter) in terms.iter().zip(parameters) {
            let checked = self.check(term, &evaluate(parameter.domain, &arguments.environment))?;
            arguments.environment = arguments.environment.with(checked.value.clone());
            arguments.codes.push(checked.code);
            arguments.values.push(checked.value);
        }
        Ok(arguments)
    }

    fn entry_of(
        &mut self,
        instance: &Instance<'a>,
        label: &'a str,
        whole: &Value<'a>,
    ) -> Result<&'a Entry<'a>, Error<'a>> {
        let entry = self.machine.entry(instance.signature, label);
        entry.ok_or_else(|| Fault::UnknownLabel { label, of: self.show(whole) }.into())
    }

    /// `N σ`, if the entry's indices `σ` are not those of the instance.
    fn other_indices(
        &mut self,
        instance: &Instance<'a>,
        entry: &Entry<'a>,
        environment: &List<'a>,
    ) -> Result<Option<Value<'a>>, Halt> {
        let indices: Values = entry.indices.iter().map(|index| evaluate(index, environment)).collect();
        for (own, expected) in indices.iter().zip(&instance.indices) {
            if !self.related(Relation::Equal, own, expected)? {
                return self.machine.apply(instance.family.clone(), &indices).map(Some);
            }
        }
        Ok(None)
    }
}
