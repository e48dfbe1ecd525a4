//! Types seen as fixed points at indices, and the entries of their signatures.

use smallvec::SmallVec;

use crate::fold::evaluate;
use crate::machine::{Halt, Machine};
use crate::term::{Entry, Index, Parameter, Signature, Term};
use crate::value::{Form, Level, List, Value};

pub type Values<'a> = SmallVec<[Value<'a>; 3]>;

/// The variables in scope, as far as evaluation cares.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    pub size: Level,
    pub environment: List<'a>,
}

/// A type `N i`, where `N` is a fixed point.
#[derive(Clone)]
pub struct Instance<'a> {
    pub signature: &'a Signature<'a>,
    pub environment: List<'a>,
    /// `N` itself, folded where it can be.
    pub family: Value<'a>,
    pub indices: Values<'a>,
}

/// An entry with values put for `X` and for its parameters.
pub struct Opened<'a> {
    pub parameters: Values<'a>,
    pub indices: Values<'a>,
    pub result: Option<Value<'a>>,
}

impl<'a> Scope<'a> {
    pub fn define(&mut self, value: Value<'a>) {
        self.size = self.size.plus(1);
        self.environment = std::mem::take(&mut self.environment).with(value);
    }

    /// Adds a fresh variable and returns it.
    pub fn bind(&mut self) -> Value<'a> {
        let variable = Value::variable(self.size);
        self.define(variable.clone());
        variable
    }

    pub fn bind_many(&mut self, count: usize) -> Values<'a> {
        (0..count).map(|_| self.bind()).collect()
    }
}

/// The types of a telescope at the given values, and the environment after them.
pub fn telescope<'a>(parameters: &[Parameter<'a>], outer: List<'a>, values: &[Value<'a>]) -> (Values<'a>, List<'a>) {
    let mut types = Values::new();
    let environment = parameters.iter().zip(values).fold(outer, |environment, (parameter, value)| {
        types.push(evaluate(parameter.domain, &environment));
        environment.with(value.clone())
    });
    (types, environment)
}

impl<'a> Instance<'a> {
    /// The environment of the entries, with `this` for `X`.
    pub fn with(&self, this: &Value<'a>) -> List<'a> {
        let environment = self.environment.clone();
        if self.signature.name.is_some() { environment.with(this.clone()) } else { environment }
    }

    pub fn open(&self, entry: &Entry<'a>, this: &Value<'a>, values: &[Value<'a>]) -> Opened<'a> {
        let (parameters, environment) = telescope(entry.parameters, self.with(this), values);
        let indices = entry.indices.iter().map(|index| evaluate(index, &environment)).collect();
        Opened { parameters, indices, result: entry.result.map(|result| evaluate(result, &environment)) }
    }
}

impl<'a> Opened<'a> {
    /// The types where `X` may occur: the fields of a constructor or the result of a destructor.
    pub fn positions(&self) -> &[Value<'a>] {
        self.result.as_ref().map_or(&self.parameters, std::slice::from_ref)
    }
}

/// Splits `head arguments`, given in weak head normal form.
pub fn spine(mut head: Value) -> (Value, Values) {
    let mut arguments = Values::new();
    while let (Form::Observed(label), Some(function)) = (head.form, head.parts.get(Index(0)))
        && label.is_apply(head.parts.iter().count() - 1)
    {
        arguments.extend(head.parts.iter().skip(1));
        head = function;
    }
    arguments.reverse();
    (head, arguments)
}

impl<'a> Machine<'a> {
    /// Sees a type, or a family with only some of its indices, as a fixed point.
    pub fn instance(&mut self, value: &Value<'a>) -> Result<Option<Instance<'a>>, Halt> {
        if let Form::Fixpoint(signature) = value.form {
            return Ok(Some(Instance {
                signature,
                environment: value.parts.clone(),
                family: value.clone(),
                indices: Values::new(),
            }));
        }
        let (mut unfolded, mut last_call) = (self.fold(value.clone())?, None);
        while let Form::Folded(_) = unfolded.form {
            last_call = Some(unfolded.clone());
            unfolded = self.unfold(unfolded)?;
        }
        let (head, indices) = spine(unfolded);
        let Form::Fixpoint(signature) = head.form else { return Ok(None) };
        let family = match last_call {
            _ if indices.is_empty() => value.clone(),
            Some(call) => named_family(&call, &head, indices.len()).unwrap_or_else(|| head.clone()),
            None => head.clone(),
        };
        Ok(Some(Instance { signature, environment: head.parts, family, indices }))
    }

    /// The entry with the given label, in constant time.
    pub fn entry(&mut self, signature: &'a Signature<'a>, label: &str) -> Option<&'a Entry<'a>> {
        let entries = signature.entries;
        if entries.len() <= 16 {
            return entries.iter().find(|entry| entry.label.name == label);
        }
        let table = || entries.iter().map(|entry| entry.label.name).zip(0..).collect();
        entries.get(*self.positions.entry(signature).or_insert_with(table).get(label)?)
    }
}

/// If the call is `N ps is` for a definition `N := fun ps => mu …`, gives the call `N ps` for `family`.
fn named_family<'a>(call: &Value<'a>, family: &Value<'a>, indices: usize) -> Option<Value<'a>> {
    let Form::Folded(global) = call.form else { return None };
    let mut arguments: Values = call.parts.iter().skip(1).collect();
    arguments.truncate(arguments.len().checked_sub(indices)?);
    let body = arguments.iter().try_fold(global.unfolding()?, |term, _| match term {
        Term::Lambda(lambda) => Some(lambda.body),
        _ => None,
    })?;
    let Term::Fixpoint(_) = body else { return None };
    Some(Value::new(call.form, List::of(arguments.into_iter()).with(family.clone())))
}
