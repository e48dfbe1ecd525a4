//! The terms that `ind` computes for its hypotheses.
//!
//! Under a nested fixed point `Y` the proof is one more scheme, whose own hypothesis settles the occurrences of `Y`.
//! Deeper down, that hypothesis is *given*, and has to be merged with the proofs for the occurrences of `X`.

use super::{Lifting, Marked, Shape};
use crate::action::Header;
use crate::family::{Instance, Scope};
use crate::fold::evaluate;
use crate::machine::{Halt, Machine, deeper};
use crate::term::*;
use crate::value::{List, Value};

static ALWAYS_TT: Term = Term::Lambda(Lambda { binder: Binder::explicit("_"), body: &TT });

impl Lifting<'_> {
    /// Only the variables whose proofs are given, or only the others.
    fn only(&self, given: bool) -> Self {
        Lifting { marked: self.marked.iter().filter(|it| it.prover.is_none() == given).cloned().collect(), ..*self }
    }
}

impl<'a> Machine<'a> {
    /// The hypothesis for a field, from `function`, which is the `ind` itself.
    pub(crate) fn prove_hypothesis(
        &mut self,
        header: &Header<'a>,
        scope: &Scope<'a>,
        function: Value<'a>,
        shape: &Shape<Value<'a>>,
        field: &Value<'a>,
    ) -> Result<&'a Term<'a>, Halt> {
        self.prove(&Lifting::new(header, Some(function)), scope, shape, field, None)
    }

    /// A term of the lifted type `Z`. If a variable without a prover occurs, `given` proves their lifting `G`.
    ///
    /// ```text
    ///          nothing given                       given
    /// mu       ind element return Z with …         rec given return Z with …
    /// nu       corec tt carrier Unit with …        corec given carrier G with …
    /// ```
    fn prove(
        &mut self,
        lifting: &Lifting<'a>,
        scope: &Scope<'a>,
        shape: &Shape<Value<'a>>,
        element: &Value<'a>,
        given: Option<Value<'a>>,
    ) -> Result<&'a Term<'a>, Halt> {
        if !self.is_marked(&lifting.only(false), scope, shape)? {
            return self.quote(scope.size, &given.ok_or(Halt::Malformed)?);
        }
        if let Some(Marked { prover: Some(prover), .. }) = self.head(lifting, shape)? {
            return self.quote_call(scope, prover, element);
        }
        let nested = self.nested_shape(shape)?;
        let mut lifted = |it| Ok(evaluate(self.lift_fixpoint(it, scope, &nested, element)?, &scope.environment));
        let (target, only_given) = (lifted(lifting)?, lifting.only(true));
        let given = given.map(|given| Ok((given, lifted(&only_given)?))).transpose()?;
        let constant = |term| evaluate(term, &List::default());
        let (kind, subject, fixpoint, family, prover) = match (nested.actual.signature.polarity, given) {
            (Polarity::Inductive, None) => (Kind::Ind, element.clone(), nested.actual.clone(), target, None),
            (Polarity::Inductive, Some((given, source))) => (Kind::Rec, given, self.nested(&source)?, target, None),
            (Polarity::Coinductive, Some((given, source))) => (Kind::Corec, given, self.nested(&target)?, source, None),
            (Polarity::Coinductive, None) => {
                let target = self.nested(&target)?;
                let unit = Abstraction { names: self.names("_", target.signature.indices.len()), body: &UNIT };
                (Kind::Corec, constant(&TT), target, constant(self.store.lambdas(unit)), Some(constant(&ALWAYS_TT)))
            }
        };
        let lifting = lifting.with(family.clone(), prover);
        let header = Header { kind, scope: scope.clone(), fixpoint, family, level: lifting.level };
        let bodies = deeper(|| match kind.polarity() {
            Polarity::Inductive => self.prove_constructors(&lifting, scope, &nested),
            Polarity::Coinductive => self.prove_destructors(&lifting, scope, &nested, element),
        })?;
        self.inner_scheme(&header, &subject, &bodies)
    }

    /// `| c xs gs => c xs proofs`, with one `g` for each field where something is given.
    fn prove_constructors(
        &mut self,
        lifting: &Lifting<'a>,
        outer: &Scope<'a>,
        nested: &Shape<Instance<'a>>,
    ) -> Result<Vec<Abstraction<'a>>, Halt> {
        let mut bodies = Vec::new();
        for entry in nested.actual.signature.entries {
            let (mut scope, mut goals) = (outer.clone(), Vec::new());
            let fields = scope.bind_many(entry.parameters.len());
            let opened = lifting.open(nested, entry, &fields);
            for (position, field) in fields.iter().enumerate() {
                let shape = opened.position(position);
                if self.is_marked(lifting, &scope, &shape)? {
                    let given = self.is_marked(&lifting.only(true), &scope, &shape)?.then(|| scope.bind());
                    goals.push((shape, field, given));
                }
            }
            let mut terms = self.quote_all(scope.size, &fields)?;
            for (shape, field, given) in goals {
                terms.push(self.prove(lifting, &scope, &shape, field, given)?);
            }
            let label = Label::new(entry.label.name, entry.label.position);
            bodies.push(self.abstraction(outer, &scope, self.store.construct(label, &terms)));
        }
        Ok(bodies)
    }

    /// `| d xs e y => proof`, for the destructors that lifting keeps. What is given is `y.d xs e`. A record has no `e`.
    fn prove_destructors(
        &mut self,
        lifting: &Lifting<'a>,
        outer: &Scope<'a>,
        nested: &Shape<Instance<'a>>,
        element: &Value<'a>,
    ) -> Result<Vec<Abstraction<'a>>, Halt> {
        // `G` keeps fewer destructors than `Z`, so it numbers them in its own way.
        let (signature, mut bodies, mut position_in_given) = (nested.actual.signature, Vec::new(), 0);
        for entry in signature.entries {
            let mut scope = outer.clone();
            let mut arguments = scope.bind_many(entry.parameters.len());
            let shape = lifting.open(nested, entry, &arguments).position(0);
            if !self.is_marked(lifting, &scope, &shape)? {
                continue;
            }
            let subject = (!signature.is_record()).then(|| scope.bind());
            let observed = self.observe(subject.as_ref().unwrap_or(element).clone(), &entry.label, &arguments)?;
            arguments.extend(subject);
            let (seed, mut given) = (scope.bind(), None);
            if self.is_marked(&lifting.only(true), &scope, &shape)? {
                let label = Label::new(entry.label.name, position_in_given);
                let observation =
                    self.store.observe(self.quote(scope.size, &seed)?, label, &self.quote_all(scope.size, &arguments)?);
                given = Some(evaluate(observation, &scope.environment));
                position_in_given += 1;
            }
            let body = self.prove(lifting, &scope, &shape, &observed, given)?;
            bodies.push(self.abstraction(outer, &scope, body));
        }
        Ok(bodies)
    }
}
