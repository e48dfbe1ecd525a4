//! Induction hypotheses. This file gives their types: a predicate lifted through the type of a field.

mod proof;

use crate::action::{Header, marker};
use crate::family::{Instance, Opened, Scope, Values, spine, telescope};
use crate::fold::evaluate;
use crate::machine::{Halt, Machine, deeper};
use crate::term::*;
use crate::value::{Form, Level, List, Value};

/// A type, or something read off one, twice over.
#[derive(Clone)]
pub(crate) struct Shape<T> {
    /// With markers for `X` and for the variables of the fixed points on the way down. It says where to go.
    pub pattern: T,
    /// With the fixed points themselves. It is what gets written into terms.
    pub actual: T,
}

/// A marked type variable, with the predicate that must hold of its elements.
#[derive(Clone)]
struct Marked<'a> {
    marker: Level,
    predicate: Value<'a>,
    /// A function from an element to its proof. With none, the proof is *given*, by an inner scheme's hypothesis.
    prover: Option<Value<'a>>,
}

#[derive(Clone)]
struct Lifting<'a> {
    marked: Vec<Marked<'a>>,
    /// How many markers are in use, here or in an enclosing lifting.
    depth: usize,
    /// A universe that holds every lifted type.
    level: u32,
}

impl<'a> Lifting<'a> {
    fn new(header: &Header<'a>, prover: Option<Value<'a>>) -> Self {
        let level = header.level.max(header.fixpoint.signature.level);
        Lifting { marked: Vec::new(), depth: 0, level }.with(header.family.clone(), prover)
    }

    /// Marks one more variable.
    fn with(&self, predicate: Value<'a>, prover: Option<Value<'a>>) -> Self {
        let mut longer = self.clone();
        longer.marked.push(Marked { marker: marker(self.depth), predicate, prover });
        longer.depth += 1;
        longer
    }

    /// Opens an entry of the fixed point whose variable was marked last.
    fn open(&self, fixpoint: &Shape<Instance<'a>>, entry: &Entry<'a>, values: &[Value<'a>]) -> Shape<Opened<'a>> {
        let Shape { pattern, actual } = fixpoint;
        let own = Value::variable(marker(self.depth - 1));
        Shape { pattern: pattern.open(entry, &own, values), actual: actual.open(entry, &actual.family, values) }
    }
}

impl<'a> Shape<Opened<'a>> {
    /// The type of a constructor's field, or at 0 that of a destructor's result.
    fn position(&self, position: usize) -> Shape<Value<'a>> {
        Shape { pattern: self.pattern.positions()[position].clone(), actual: self.actual.positions()[position].clone() }
    }
}

impl<'a> Machine<'a> {
    /// The types of the hypotheses for a constructor's fields, which are the last variables of `scope`.
    pub(crate) fn hypotheses(
        &mut self,
        header: &Header<'a>,
        scope: &Scope<'a>,
        entry: &'a Entry<'a>,
        fields: &[Value<'a>],
    ) -> Result<Values<'a>, Halt> {
        let (lifting, mut hypotheses) = (Lifting::new(header, None), Values::new());
        let fixpoint = Shape { pattern: header.fixpoint.clone(), actual: header.fixpoint.clone() };
        let opened = lifting.open(&fixpoint, entry, fields);
        for (position, (occurrence, field)) in entry.occurrences.iter().zip(fields).enumerate() {
            let shape = opened.position(position);
            hypotheses.push(match occurrence {
                Occurrence::Absent => continue,
                Occurrence::Direct => self.holds(&header.family, &shape.actual, field)?,
                _ => evaluate(self.lift(&lifting, scope, &shape, field)?, &scope.environment),
            });
        }
        Ok(hypotheses)
    }

    /// `P j u`, for `u : N j`.
    fn holds(&mut self, predicate: &Value<'a>, actual: &Value<'a>, element: &Value<'a>) -> Result<Value<'a>, Halt> {
        let mut arguments = self.nested(actual)?.indices;
        arguments.push(element.clone());
        self.apply(predicate.clone(), &arguments)
    }

    fn is_marked(&mut self, lifting: &Lifting<'a>, scope: &Scope<'a>, shape: &Shape<Value<'a>>) -> Result<bool, Halt> {
        let markers: Vec<Level> = lifting.marked.iter().map(|marked| marked.marker).collect();
        self.occurs(scope.size, &shape.pattern, &markers)
    }

    /// The marked variable at the head of a type, if that is one.
    fn head<'l>(&mut self, lifting: &'l Lifting<'a>, shape: &Shape<Value<'a>>) -> Result<Option<&'l Marked<'a>>, Halt> {
        let (head, _) = spine(self.force(shape.pattern.clone())?);
        Ok(lifting.marked.iter().find(|marked| head.is(&Value::variable(marked.marker))))
    }

    fn nested_shape(&mut self, shape: &Shape<Value<'a>>) -> Result<Shape<Instance<'a>>, Halt> {
        Ok(Shape { pattern: self.nested(&shape.pattern)?, actual: self.nested(&shape.actual)? })
    }

    /// The type that says the predicates hold throughout `element`.
    fn lift(
        &mut self,
        lifting: &Lifting<'a>,
        scope: &Scope<'a>,
        shape: &Shape<Value<'a>>,
        element: &Value<'a>,
    ) -> Result<&'a Term<'a>, Halt> {
        if let Some(marked) = self.head(lifting, shape)? {
            let holds = self.holds(&marked.predicate, &shape.actual, element)?;
            return self.quote(scope.size, &holds);
        }
        let fixpoint = self.nested_shape(shape)?;
        let family = deeper(|| self.lift_fixpoint(lifting, scope, &fixpoint, element))?;
        if fixpoint.actual.signature.is_record() {
            return Ok(family);
        }
        let mut arguments = self.quote_all(scope.size, &fixpoint.actual.indices)?;
        arguments.push(self.quote(scope.size, element)?);
        Ok(self.store.apply(family, &arguments))
    }

    /// The lifted fixed point `Z`. That of a record speaks of `element`; any other has the element as one more index.
    fn lift_fixpoint(
        &mut self,
        lifting: &Lifting<'a>,
        scope: &Scope<'a>,
        fixpoint: &Shape<Instance<'a>>,
        element: &Value<'a>,
    ) -> Result<&'a Term<'a>, Halt> {
        let (store, Instance { signature, environment, family, .. }) = (self.store, &fixpoint.actual);
        let variables = scope.clone().bind_many(signature.indices.len());
        let (mut index_types, _) = telescope(signature.indices, environment.clone(), &variables);
        if !signature.is_record() {
            index_types.push(self.apply(family.clone(), &variables)?);
        }
        let indices = store.parameters.alloc_extend(self.quote_telescope(scope, signature.indices, &index_types)?);
        let (mut inner, mut entries) = (scope.clone(), Vec::new());
        let lifting = lifting.with(inner.bind(), None);
        for entry in signature.entries {
            let lifted = match signature.polarity {
                Polarity::Inductive => Some(self.lift_constructor(&lifting, &inner, fixpoint, entry)?),
                Polarity::Coinductive => self.lift_destructor(&lifting, &inner, fixpoint, entry, element)?,
            };
            let label = Label::new(entry.label.name, entries.len() as u32);
            entries.extend(lifted.map(|lifted| Entry { label, ..lifted }));
        }
        let (name, level, entries) = (Some("All"), lifting.level, store.entries.alloc_extend(entries));
        Ok(store.fixpoint(Signature { name, indices, level, entries, hint: 0, ..**signature }))
    }

    /// `c : Δ -> Y σ` becomes `c : Δ -> lifted Δ -> Z σ (c Δ)`.
    fn lift_constructor(
        &mut self,
        lifting: &Lifting<'a>,
        outer: &Scope<'a>,
        fixpoint: &Shape<Instance<'a>>,
        entry: &'a Entry<'a>,
    ) -> Result<Entry<'a>, Halt> {
        let (store, mut scope) = (self.store, outer.clone());
        let fields = scope.bind_many(entry.parameters.len());
        let opened = lifting.open(fixpoint, entry, &fields);
        let mut parameters = self.quote_telescope(outer, entry.parameters, &opened.actual.parameters)?;
        // `Z` occurs in a lifted field just as `Y` does in the field.
        let mut occurrences = vec![Occurrence::Absent; fields.len()];
        for (position, field) in fields.iter().enumerate() {
            let shape = opened.position(position);
            if self.is_marked(lifting, &scope, &shape)? {
                let domain = self.lift(lifting, &scope, &shape, field)?;
                parameters.push(Parameter { binder: Binder::explicit("_"), domain });
                occurrences.push(entry.occurrences[position]);
                scope.bind();
            }
        }
        let mut indices = opened.actual.indices;
        indices.push(Value::new(Form::Constructed(&entry.label), List::of(fields.into_iter())));
        let (parameters, occurrences) =
            (store.parameters.alloc_extend(parameters), store.occurrences.alloc_extend(occurrences));
        Ok(Entry { parameters, indices: store.list(&self.quote_all(scope.size, &indices)?), occurrences, ..*entry })
    }

    /// `d : Γ -> Y σ -> A` becomes `d : Γ -> (e : Y σ) -> Z σ e -> lifted A (e.d Γ)`, where a record has `element` for
    /// `e`. The destructor is dropped if `A` holds no marked variable.
    fn lift_destructor(
        &mut self,
        lifting: &Lifting<'a>,
        outer: &Scope<'a>,
        fixpoint: &Shape<Instance<'a>>,
        entry: &'a Entry<'a>,
        element: &Value<'a>,
    ) -> Result<Option<Entry<'a>>, Halt> {
        let (store, mut scope) = (self.store, outer.clone());
        let arguments = scope.bind_many(entry.parameters.len());
        let opened = lifting.open(fixpoint, entry, &arguments);
        let (shape, Opened { mut parameters, mut indices, .. }) = (opened.position(0), opened.actual);
        if !self.is_marked(lifting, &scope, &shape)? {
            return Ok(None);
        }
        let mut subject = element.clone();
        if !fixpoint.actual.signature.is_record() {
            subject = scope.bind();
            parameters.push(self.apply(fixpoint.actual.family.clone(), &indices)?);
            indices.push(subject.clone());
        }
        let observed = self.observe(subject, &entry.label, &arguments)?;
        let result = Some(self.lift(lifting, &scope, &shape, &observed)?);
        let parameters = store.parameters.alloc_extend(self.quote_telescope(outer, entry.parameters, &parameters)?);
        Ok(Some(Entry { parameters, indices: store.list(&self.quote_all(scope.size, &indices)?), result, ..*entry }))
    }

    /// Parameters of the given types, named as `old` as far as that goes.
    fn quote_telescope(
        &mut self,
        scope: &Scope<'a>,
        old: &[Parameter<'a>],
        types: &[Value<'a>],
    ) -> Result<Vec<Parameter<'a>>, Halt> {
        let binders = old.iter().map(|parameter| parameter.binder).chain([Binder::explicit("element")]);
        let quote =
            |(offset, (binder, domain))| Ok(Parameter { binder, domain: self.quote(scope.size.plus(offset), domain)? });
        binders.zip(types).enumerate().map(quote).collect()
    }
}
