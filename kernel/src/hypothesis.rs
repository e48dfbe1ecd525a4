//! Induction hypotheses: a predicate lifted through the type of a field, and the term that proves it.

use crate::action::{Header, marker};
use crate::family::{Instance, Scope, Values, spine, telescope};
use crate::fold::evaluate;
use crate::machine::{Halt, Machine, deeper};
use crate::term::*;
use crate::value::{Form, Level, List, Value};

/// A type `D` twice: with markers for `X` and for the variables of the fixed points around `D`, and as it is.
type Types<'a> = [Value<'a>; 2];

/// A marked type variable, with the predicate that must hold of its elements.
#[derive(Clone)]
struct Marked<'a> {
    marker: Level,
    predicate: Value<'a>,
    /// A function from an element to its proof. With none, the proof comes from the hypothesis of an inner scheme.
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

static ALWAYS_TT: Term = Term::Lambda(Lambda { binder: Binder::explicit("_"), body: &TT });

impl<'a> Lifting<'a> {
    fn new(header: &Header<'a>, prover: Option<Value<'a>>) -> Self {
        let level = header.level.max(header.fixpoint.signature.level);
        Lifting { marked: Vec::new(), depth: 0, level }.with(header.family.clone(), prover).0
    }

    /// Marks one more variable, and gives its marker.
    fn with(&self, predicate: Value<'a>, prover: Option<Value<'a>>) -> (Self, Value<'a>) {
        let (mut longer, marker) = (self.clone(), marker(self.depth));
        longer.marked.push(Marked { marker, predicate, prover });
        longer.depth += 1;
        (longer, Value::variable(marker))
    }

    /// Only the variables that have a prover, or only those that have none.
    fn only(&self, proved: bool) -> Self {
        let marked = self.marked.iter().filter(|it| it.prover.is_some() == proved).cloned().collect();
        Lifting { marked, ..*self }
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
        let fixpoint = &header.fixpoint;
        let [pattern, actual] =
            [&Value::variable(marker(0)), &fixpoint.family].map(|it| fixpoint.open(entry, it, fields));
        let mut hypotheses = Values::new();
        for (position, (occurrence, field)) in entry.occurrences.iter().zip(fields).enumerate() {
            let types = [&pattern, &actual].map(|opened| opened.parameters[position].clone());
            hypotheses.push(match occurrence {
                Occurrence::Absent => continue,
                Occurrence::Direct => self.holds(&header.family, &types[1], field)?,
                _ => evaluate(self.lift(&Lifting::new(header, None), scope, &types, field)?, &scope.environment),
            });
        }
        Ok(hypotheses)
    }

    /// The hypothesis for a field, from `function`, which is the `ind` itself.
    pub(crate) fn prove_hypothesis(
        &mut self,
        header: &Header<'a>,
        scope: &Scope<'a>,
        function: Value<'a>,
        types: Types<'a>,
        field: &Value<'a>,
    ) -> Result<&'a Term<'a>, Halt> {
        self.prove(&Lifting::new(header, Some(function)), scope, &types, field, None)
    }

    /// `P j u`, for `u : N j`.
    fn holds(&mut self, predicate: &Value<'a>, actual: &Value<'a>, element: &Value<'a>) -> Result<Value<'a>, Halt> {
        let mut arguments = self.nested(actual)?.indices;
        arguments.push(element.clone());
        self.apply(predicate.clone(), &arguments)
    }

    fn is_marked(&mut self, lifting: &Lifting<'a>, scope: &Scope<'a>, pattern: &Value<'a>) -> Result<bool, Halt> {
        let markers: Vec<Level> = lifting.marked.iter().map(|marked| marked.marker).collect();
        self.mentions(scope.size, pattern, &markers)
    }

    /// The marked variable at the head of a type, if that is one.
    fn head<'l>(&mut self, lifting: &'l Lifting<'a>, pattern: &Value<'a>) -> Result<Option<&'l Marked<'a>>, Halt> {
        let (head, _) = spine(self.force(pattern.clone())?);
        Ok(lifting.marked.iter().find(|marked| head.is(&Value::variable(marked.marker))))
    }

    /// The type that says the predicates hold throughout `element`.
    fn lift(
        &mut self,
        lifting: &Lifting<'a>,
        scope: &Scope<'a>,
        types: &Types<'a>,
        element: &Value<'a>,
    ) -> Result<&'a Term<'a>, Halt> {
        if let Some(marked) = self.head(lifting, &types[0])? {
            let holds = self.holds(&marked.predicate, &types[1], element)?;
            return self.quote(scope.size, &holds);
        }
        let instances = [self.nested(&types[0])?, self.nested(&types[1])?];
        let family = deeper(|| self.lift_fixpoint(lifting, scope, &instances, element))?;
        if instances[1].signature.is_record() {
            return Ok(family);
        }
        let mut arguments = self.quote_all(scope.size, &instances[1].indices)?;
        arguments.push(self.quote(scope.size, element)?);
        Ok(self.store.apply(family, &arguments))
    }

    /// The lifted fixed point. That of a record speaks of `element`; any other has the element as one more index.
    ///
    /// ```text
    /// mu Y with c : Δ -> Y σ         ↦  mu Z with c : Δ -> lifted Δ -> Z σ (c Δ)
    /// nu Y with d : Γ -> Y -> A      ↦  nu Z with d : Γ -> Z -> lifted A (element.d Γ)            a record
    /// nu Y with d : Γ -> Y σ -> A    ↦  nu Z with d : Γ -> (e : Y σ) -> Z σ e -> lifted A (e.d Γ)
    /// ```
    fn lift_fixpoint(
        &mut self,
        lifting: &Lifting<'a>,
        scope: &Scope<'a>,
        [pattern, actual]: &[Instance<'a>; 2],
        element: &Value<'a>,
    ) -> Result<&'a Term<'a>, Halt> {
        let (store, signature, record) = (self.store, actual.signature, actual.signature.is_record());
        let mut indices = Vec::new();
        if !record {
            let variables = scope.clone().bind_many(signature.indices.len());
            let (mut types, _) = telescope(signature.indices, actual.environment.clone(), &variables);
            types.push(self.apply(actual.family.clone(), &variables)?);
            indices = self.quote_telescope(scope.size, signature.indices, &types)?;
        }
        let mut outer = scope.clone();
        let (lifting, own) = lifting.with(outer.bind(), None);
        let mut entries = Vec::new();
        for entry in signature.entries {
            let mut inner = outer.clone();
            let variables = inner.bind_many(entry.parameters.len());
            let (marked, mut opened) =
                (pattern.open(entry, &own, &variables), actual.open(entry, &actual.family, &variables));
            let label = Label::new(entry.label.name, entries.len() as u32);
            let mut subject = element.clone();
            if entry.result.is_some() && !record {
                opened.parameters.push(self.apply(actual.family.clone(), &opened.indices)?);
                subject = inner.bind();
                opened.indices.push(subject.clone());
            }
            let mut parameters = self.quote_telescope(outer.size, entry.parameters, &opened.parameters)?;
            let (mut result, mut occurrences) = (None, entry.occurrences);
            if let (Some(marked), Some(actual)) = (marked.result, opened.result) {
                if !self.is_marked(&lifting, &inner, &marked)? {
                    continue;
                }
                let observed = self.observe(subject, &entry.label, &variables)?;
                result = Some(self.lift(&lifting, &inner, &[marked, actual], &observed)?);
            } else {
                let mut found = vec![Occurrence::Absent; variables.len()];
                for (position, (field, occurrence)) in variables.iter().zip(entry.occurrences).enumerate() {
                    let types = [marked.parameters[position].clone(), opened.parameters[position].clone()];
                    if self.is_marked(&lifting, &inner, &types[0])? {
                        let domain = self.lift(&lifting, &inner, &types, field)?;
                        parameters.push(Parameter { binder: Binder::explicit("_"), domain });
                        found.push(*occurrence);
                        inner.bind();
                    }
                }
                occurrences = store.occurrences.alloc_extend(found);
                opened.indices.push(Value::new(Form::Constructed(&entry.label), List::of(variables.into_iter())));
            }
            let (parameters, indices) =
                (store.parameters.alloc_extend(parameters), self.quote_all(inner.size, &opened.indices)?);
            entries.push(Entry { label, parameters, indices: store.list(&indices), result, occurrences });
        }
        let (indices, entries) = (store.parameters.alloc_extend(indices), store.entries.alloc_extend(entries));
        Ok(store.fixpoint(Signature {
            name: Some("All"),
            indices,
            level: lifting.level,
            entries,
            hint: 0,
            ..*signature
        }))
    }

    /// Parameters of the given types, named as `old` as far as that goes.
    fn quote_telescope(
        &mut self,
        size: Level,
        old: &[Parameter<'a>],
        types: &[Value<'a>],
    ) -> Result<Vec<Parameter<'a>>, Halt> {
        let binders = old.iter().map(|parameter| parameter.binder).chain([Binder::explicit("element")]);
        let quote =
            |(offset, (binder, domain))| Ok(Parameter { binder, domain: self.quote(size.plus(offset), domain)? });
        binders.zip(types).enumerate().map(quote).collect()
    }

    /// A term of the lifted type. `given` proves the lifting of the variables without a prover, if any occurs.
    ///
    /// Under a `mu` this is `ind` on the element, or `rec` on what is given, which has the element's shape.
    /// Under a `nu` it is `corec`, with what is given as the seed, or else `tt`.
    fn prove(
        &mut self,
        lifting: &Lifting<'a>,
        scope: &Scope<'a>,
        types: &Types<'a>,
        element: &Value<'a>,
        given: Option<Value<'a>>,
    ) -> Result<&'a Term<'a>, Halt> {
        if !self.is_marked(&lifting.only(true), scope, &types[0])? {
            return self.quote(scope.size, &given.ok_or(Halt::Malformed)?);
        }
        if let Some(Marked { prover: Some(prover), .. }) = self.head(lifting, &types[0])? {
            return self.quote_call(scope, prover, element);
        }
        let instances = [self.nested(&types[0])?, self.nested(&types[1])?];
        let [pattern, actual] = &instances;
        let (signature, record) = (actual.signature, actual.signature.is_record());
        let mut lifted =
            |lifting| Ok(evaluate(self.lift_fixpoint(lifting, scope, &instances, element)?, &scope.environment));
        let target = lifted(lifting)?;
        let source = if given.is_some() { Some(lifted(&lifting.only(false))?) } else { None };
        let constant = |term| evaluate(term, &List::default());
        let (kind, fixpoint, family, subject) = match (signature.polarity, source.zip(given.clone())) {
            (Polarity::Inductive, None) => (Kind::Ind, actual.clone(), target, element.clone()),
            (Polarity::Inductive, Some((source, given))) => (Kind::Rec, self.nested(&source)?, target, given),
            (Polarity::Coinductive, Some((source, given))) => (Kind::Corec, self.nested(&target)?, source, given),
            (Polarity::Coinductive, None) => {
                let target = self.nested(&target)?;
                let unit = Abstraction { names: self.names("_", target.signature.indices.len()), body: &UNIT };
                (Kind::Corec, target, constant(self.store.lambdas(unit)), constant(&TT))
            }
        };
        let trivial = kind == Kind::Corec && given.is_none();
        let (lifting, own) = lifting.with(family.clone(), trivial.then(|| constant(&ALWAYS_TT)));
        let (mut bodies, mut given_entries) = (Vec::new(), 0);
        for entry in signature.entries {
            let mut inner = scope.clone();
            let variables = inner.bind_many(entry.parameters.len());
            let opened = [pattern.open(entry, &own, &variables), actual.open(entry, &actual.family, &variables)];
            let mut goals = Vec::new();
            for position in 0..entry.occurrences.len() {
                let types = opened.each_ref().map(|opened| opened.positions()[position].clone());
                if self.is_marked(&lifting, &inner, &types[0])? {
                    goals.push((position, self.is_marked(&lifting.only(false), &inner, &types[0])?, types));
                }
            }
            let body = if entry.result.is_none() {
                let hypotheses: Vec<_> = goals.iter().map(|(_, is_given, _)| is_given.then(|| inner.bind())).collect();
                let mut fields = self.quote_all(inner.size, &variables)?;
                for ((position, _, types), given) in goals.iter().zip(hypotheses) {
                    fields.push(deeper(|| self.prove(&lifting, &inner, types, &variables[*position], given))?);
                }
                self.store.construct(Label { hint: 0, ..entry.label }, &fields)
            } else {
                let Some((_, is_given, types)) = goals.first() else { continue };
                let mut arguments = variables.clone();
                arguments.extend((!record).then(|| inner.bind()));
                let observed =
                    self.observe(arguments.get(variables.len()).unwrap_or(element).clone(), &entry.label, &variables)?;
                let (seed, mut given) = (inner.bind(), None);
                if *is_given {
                    let source = self.nested(&family)?.signature.entries.get(given_entries).ok_or(Halt::Malformed)?;
                    given = Some(self.observe(seed, &source.label, &arguments)?);
                    given_entries += 1;
                }
                deeper(|| self.prove(&lifting, &inner, types, &observed, given))?
            };
            bodies.push(self.abstraction(scope, &inner, body));
        }
        let header = Header { kind, scope: scope.clone(), fixpoint, family, level: lifting.level };
        self.inner_scheme(&header, &subject, &bodies)
    }
}
