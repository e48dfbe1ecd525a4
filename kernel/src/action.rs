//! What a scheme means: the types of its branches, and the action of types on terms that its contraction needs.
//!
//! An action is written out as a term, once for each scheme. So evaluation needs no types, and a stuck action
//! is the very `rec` or `corec` that one would write by hand.

use crate::family::{Instance, Scope, Values};
use crate::fold::evaluate;
use crate::hypothesis::Shape;
use crate::machine::{Halt, Machine, deeper};
use crate::term::*;
use crate::value::{Form, Level, List, Value};

/// A scheme without its subject and branches.
pub struct Header<'a> {
    pub kind: Kind,
    pub scope: Scope<'a>,
    /// The fixed point that is taken apart or built.
    pub fixpoint: Instance<'a>,
    /// The motive or carrier, as a function.
    pub family: Value<'a>,
    /// A universe that holds the family.
    pub level: u32,
}

/// A type `D` three times: with a marker for `X`, with the source of the action, and with its target.
type Types<'a> = [Value<'a>; 3];

/// A variable that stands for a type while its occurrences are sought. No context grows long enough to bind it.
pub fn marker(number: usize) -> Level {
    Level(u64::MAX - number as u64)
}

impl<'a> Machine<'a> {
    /// The types of the variables that a branch binds, which take the next levels, and the type of its body.
    ///
    /// ```text
    /// rec        c : Δ -> X σ         Δ[C/X]        ⊢ C σ
    /// ind        c : Δ -> X σ         Δ, lifted Δ   ⊢ P σ (c Δ)
    /// corec      d : Γ -> X σ -> A    Γ, C σ        ⊢ A[C/X]
    /// primcorec  d : Γ -> X σ -> A    Γ, C σ        ⊢ A[S/X]
    /// ```
    pub fn branch_type(&mut self, header: &Header<'a>, entry: &'a Entry<'a>) -> Result<(Values<'a>, Value<'a>), Halt> {
        let mut scope = header.scope.clone();
        let variables = scope.bind_many(entry.parameters.len());
        let this = match header.kind {
            Kind::Ind => header.fixpoint.family.clone(),
            Kind::Rec | Kind::Corec => header.family.clone(),
            Kind::Primcorec => self.choice(header)?,
        };
        let mut opened = header.fixpoint.open(entry, &this, &variables);
        if header.kind == Kind::Ind {
            let hypotheses = self.hypotheses(header, &scope, entry, &variables)?;
            opened.parameters.extend(hypotheses);
            opened.indices.push(Value::new(Form::Constructed(&entry.label), List::of(variables.into_iter())));
        }
        let at_indices = self.apply(header.family.clone(), &opened.indices)?;
        let Some(result) = opened.result else { return Ok((opened.parameters, at_indices)) };
        opened.parameters.push(at_indices);
        Ok((opened.parameters, result))
    }

    /// The scheme with the given branches, one for each entry, and their actions.
    pub fn scheme(
        &mut self,
        header: &Header<'a>,
        subject: &'a Term<'a>,
        family: Abstraction<'a>,
        bodies: &[Abstraction<'a>],
    ) -> Result<Scheme<'a>, Halt> {
        let signature = header.fixpoint.signature;
        let mut branches = Vec::with_capacity(bodies.len());
        for (entry, &body) in signature.entries.iter().zip(bodies) {
            let mut actions = Vec::with_capacity(entry.occurrences.len());
            for (position, occurrence) in entry.occurrences.iter().enumerate() {
                actions.push(match occurrence {
                    Occurrence::Absent => Action::Identity,
                    Occurrence::Direct if header.kind != Kind::Primcorec => Action::Repeat,
                    _ => Action::Through(deeper(|| self.action(header, entry, position))?),
                });
            }
            branches.push(Branch { label: entry.label, body, actions: self.store.actions.alloc_extend(actions) });
        }
        let branches = self.store.branches.alloc_extend(branches);
        Ok(Scheme {
            kind: header.kind,
            subject,
            family,
            branches,
            record: signature.is_record(),
            consumes: false,
            hint: 0,
        })
    }

    /// As `scheme`, for a scheme that is part of an action.
    pub(crate) fn inner_scheme(
        &mut self,
        header: &Header<'a>,
        subject: &Value<'a>,
        bodies: &[Abstraction<'a>],
    ) -> Result<&'a Term<'a>, Halt> {
        let count = header.fixpoint.signature.indices.len() + usize::from(header.kind == Kind::Ind);
        let mut scope = header.scope.clone();
        let family = self.apply(header.family.clone(), &scope.bind_many(count))?;
        let family = Abstraction { names: self.names("i", count), body: self.quote(scope.size, &family)? };
        let subject = self.quote(header.scope.size, subject)?;
        Ok(self.store.scheme(self.scheme(header, subject, family, bodies)?))
    }

    pub(crate) fn names(&self, name: &'a str, count: usize) -> &'a [&'a str] {
        self.store.names.alloc_extend(std::iter::repeat_n(name, count))
    }

    /// `S i = mu Y with | done : N i -> Y | more : C i -> Y end`, as a function of `i`.
    pub fn choice(&mut self, header: &Header<'a>) -> Result<Value<'a>, Halt> {
        let count = header.fixpoint.signature.indices.len();
        let variable = |index: usize| self.store.term(Term::Variable(Index(index as u32)));
        let indices: Vec<_> = (0..count).rev().map(variable).collect();
        let entries = [("done", 0), ("more", 1)].map(|(name, position)| {
            let domain = self.store.apply(variable(count + position), &indices);
            let parameters = self.store.parameters.alloc_extend([Parameter { binder: Binder::explicit("_"), domain }]);
            let (label, occurrences) = (Label::new(name, position as u32), &[Occurrence::Absent]);
            Entry { label, parameters, indices: &[], result: None, occurrences }
        });
        let body = self.store.fixpoint(Signature::plain(Polarity::Inductive, self.store.entries.alloc_extend(entries)));
        let environment = List::default().with(header.family.clone()).with(header.fixpoint.family.clone());
        Ok(evaluate(self.store.lambdas(Abstraction { names: self.names("i", count), body }), &environment))
    }

    /// The body of `Action::Through` for one occurrence.
    fn action(&mut self, header: &Header<'a>, entry: &'a Entry<'a>, position: usize) -> Result<&'a Term<'a>, Halt> {
        let mut scope = header.scope.clone();
        let variables = scope.bind_many(entry.parameters.len());
        let subject = if entry.result.is_some() { scope.bind() } else { variables[position].clone() };
        let function = scope.bind();
        let (fixpoint, family) = (header.fixpoint.family.clone(), header.family.clone());
        let (source, target) = match header.kind {
            Kind::Rec | Kind::Ind => (fixpoint, family),
            Kind::Corec => (family, fixpoint),
            Kind::Primcorec => (self.choice(header)?, fixpoint),
        };
        let open = |this| header.fixpoint.open(entry, &this, &variables).positions()[position].clone();
        let [pattern, source] = [Value::variable(marker(0)), source].map(open);
        if header.kind == Kind::Ind {
            return self.prove_hypothesis(header, &scope, function, &Shape { pattern, actual: source }, &subject);
        }
        Ok(match self.map(header.kind, &scope, &function, [pattern, source, open(target)], &subject)? {
            // No type can mention the result of a destructor, so only the subject does.
            Term::Scheme(inner) if entry.result.is_some() => self.store.scheme(Scheme { consumes: true, ..**inner }),
            term => term,
        })
    }

    /// The paper's type action, `D(function) subject`.
    ///
    /// ```text
    /// D(f) u = u                                                             if X is not in D
    /// (X j)(f) u = f u
    /// (mu Y …)(f) u = rec u return (mu Y …)[B/X] with | c ys => c (Δ(f) ys) end
    /// (nu Y …)(f) u = corec u carrier (nu Y …)[A/X] with | d xs y => R(f) (y.d xs) end
    /// ```
    pub fn map(
        &mut self,
        kind: Kind,
        scope: &Scope<'a>,
        function: &Value<'a>,
        types: Types<'a>,
        subject: &Value<'a>,
    ) -> Result<&'a Term<'a>, Halt> {
        if !self.occurs(scope.size, &types[0], &[marker(0)])? {
            return self.quote(scope.size, subject);
        }
        let Some(pattern) = self.instance(&types[0])? else {
            if kind == Kind::Primcorec {
                return self.choose(scope, function, types, subject);
            }
            return self.quote_call(scope, function, subject);
        };
        let (source, target) = (self.nested(&types[1])?, self.nested(&types[2])?);
        let (inner_kind, fixpoint, family) = match pattern.signature.polarity {
            Polarity::Inductive => (Kind::Rec, source.clone(), target.family.clone()),
            Polarity::Coinductive => (Kind::Corec, target.clone(), source.family.clone()),
        };
        let mut bodies = Vec::new();
        for entry in pattern.signature.entries {
            let mut inner = scope.clone();
            let variables = inner.bind_many(entry.parameters.len());
            let opened = [&pattern, &source, &target].map(|instance| instance.open(entry, &family, &variables));
            let subjects = match entry.result {
                None => variables,
                Some(_) => Values::from_iter([self.observe(inner.bind(), &entry.label, &variables)?]),
            };
            let mut mapped = Vec::new();
            for (position, subject) in subjects.iter().enumerate() {
                let types = opened.each_ref().map(|opened| opened.positions()[position].clone());
                mapped.push(deeper(|| self.map(kind, &inner, function, types, subject))?);
            }
            let body = if entry.result.is_some() { mapped[0] } else { self.store.construct(entry.label, &mapped) };
            bodies.push(self.abstraction(scope, &inner, body));
        }
        let header = Header { kind: inner_kind, scope: scope.clone(), fixpoint, family, level: 0 };
        self.inner_scheme(&header, subject, &bodies)
    }

    /// At `X j`, primitive corecursion does `rec u return N j with | done n => n | more s => f s end`.
    fn choose(
        &mut self,
        scope: &Scope<'a>,
        function: &Value<'a>,
        [_, source, target]: Types<'a>,
        subject: &Value<'a>,
    ) -> Result<&'a Term<'a>, Halt> {
        let mut inner = scope.clone();
        let field = inner.bind();
        let bodies = [self.quote(inner.size, &field)?, self.quote_call(&inner, function, &field)?];
        let bodies = bodies.map(|body| self.abstraction(scope, &inner, body));
        let header =
            Header { kind: Kind::Rec, scope: scope.clone(), fixpoint: self.nested(&source)?, family: target, level: 0 };
        self.inner_scheme(&header, subject, &bodies)
    }

    /// A type that positivity has shown to be a fixed point.
    pub(crate) fn nested(&mut self, value: &Value<'a>) -> Result<Instance<'a>, Halt> {
        self.instance(value)?.ok_or(Halt::Malformed)
    }

    pub(crate) fn quote_call(
        &mut self,
        scope: &Scope<'a>,
        function: &Value<'a>,
        argument: &Value<'a>,
    ) -> Result<&'a Term<'a>, Halt> {
        let call = self.apply(function.clone(), std::slice::from_ref(argument))?;
        self.quote(scope.size, &call)
    }

    /// Binds the variables by which `inner` extends `outer`.
    pub(crate) fn abstraction(&self, outer: &Scope<'a>, inner: &Scope<'a>, body: &'a Term<'a>) -> Abstraction<'a> {
        Abstraction { names: self.names("x", (inner.size.0 - outer.size.0) as usize), body }
    }
}
