//! Induction hypotheses: their types, and the terms that `ind` computes for them. See `docs/theory.md`.

use super::action::nested_in;
use super::reduction::spine;
use super::signature::{Entry, Header, bound};
use super::term::{Kind, Name, Part, Polarity, Term, joined, variables};
use crate::case::tally;

/// How to prove a predicate of an element.
#[derive(Clone, Copy)]
pub enum Proof<'f> {
    By(&'f dyn Fn(Term) -> Term),
    /// The predicate is `Unit`.
    Trivial,
    /// An enclosing scheme has a hypothesis for it.
    Given,
}

/// A type variable, the fixed point that it stands for, and a predicate on that.
#[derive(Clone)]
struct Predicate<'f> {
    variable: Name,
    fixpoint: Term,
    family: Term,
    proof: Proof<'f>,
}

#[derive(Clone)]
pub struct Lifting<'f> {
    predicates: Vec<Predicate<'f>>,
    level: u32,
}

impl<'f> Lifting<'f> {
    /// The lifting of an `ind`'s motive, and the variable to put for `X`.
    pub fn new(header: &Header, proof: Proof<'f>) -> (Self, Term) {
        let empty = Lifting { predicates: Vec::new(), level: header.level.max(header.fixpoint.outline().level) };
        empty.with(&header.fixpoint, header.family.abstraction(), proof)
    }

    fn with(&self, fixpoint: &Term, family: Term, proof: Proof<'f>) -> (Self, Term) {
        let (mut longer, variable) = (self.clone(), Term::fresh());
        longer.predicates.push(Predicate { variable: variable.free[0], fixpoint: fixpoint.clone(), family, proof });
        (longer, variable)
    }

    fn only(&self, given: bool) -> Self {
        let kept = self.predicates.iter().filter(|it| matches!(it.proof, Proof::Given) == given);
        Lifting { predicates: kept.cloned().collect(), level: self.level }
    }

    pub fn concerns(&self, shape: &Term) -> bool {
        shape.holds(&self.predicates.iter().map(|it| it.variable).collect::<Vec<_>>())
    }

    fn actual(&self, shape: &Term) -> Term {
        shape.substitute(&self.predicates.iter().map(|it| (it.variable, it.fixpoint.clone())).collect::<Vec<_>>())
    }

    fn predicate(&self, head: &Term) -> Option<&Predicate<'f>> {
        self.predicates.iter().find(|it| head.name() == Some(it.variable))
    }

    /// The type of the hypothesis for `element : shape`.
    pub fn lift(&self, shape: &Term, element: &Term) -> Term {
        let (head, mut arguments) = spine(shape);
        arguments.push(element.clone());
        match self.predicate(&head) {
            Some(predicate) => predicate.family.apply(&arguments),
            None if head.is_record() => self.lift_fixpoint(&head, element),
            None => self.lift_fixpoint(&head, element).apply(&arguments),
        }
    }

    fn lift_fixpoint(&self, shape: &Term, element: &Term) -> Term {
        let (actual, this, record) = (self.actual(shape), Term::fresh(), shape.is_record());
        let (inner, own) = self.with(&actual, this.clone(), Proof::Given);
        let mut entries = Vec::new();
        for (position, pattern) in shape.entries(&own).iter().enumerate() {
            let values = pattern.values();
            let mut entry = actual.entry(position, &actual, &values);
            match &pattern.result {
                None => {
                    let fields = pattern.parameters.iter().filter(|(_, shape)| inner.concerns(shape));
                    entry.parameters.extend(fields.map(|(field, shape)| (Term::fresh(), inner.lift(shape, field))));
                    entry.indices.push(Term::construct(&actual, &entry.label, &values));
                }
                Some(result) if inner.concerns(result) => {
                    let subject = if record { element.clone() } else { Term::fresh() };
                    entry.result = Some(inner.lift(result, &subject.observe(&entry.label, &values)));
                    if !record {
                        entry.parameters.push((subject.clone(), actual.apply(&entry.indices)));
                        entry.indices.push(subject);
                    }
                }
                Some(_) => continue,
            }
            entries.push(entry);
        }
        let mut indices = actual.index_telescope();
        if !record {
            indices.push((Term::fresh(), actual.apply(&bound(&indices))));
        }
        Term::fixpoint(shape.outline().polarity, self.level, &this, &indices, &entries)
    }

    /// A term of the type `lift(shape, element)`. `given` has that type for the given predicates alone.
    pub fn prove(&self, shape: &Term, element: &Term, given: Option<Term>, path: &str) -> Term {
        if !self.only(false).concerns(shape) {
            return given.expect("a hypothesis");
        }
        let (head, mut indices) = spine(shape);
        match self.predicate(&head).map(|predicate| predicate.proof) {
            Some(Proof::By(induction)) => {
                tally(format!("Ind at{path} X"));
                return induction(element.clone());
            }
            Some(_) => return Term::tt(),
            None => {}
        }
        let (actual, record, path) = (self.actual(&head), head.is_record(), &nested_in(path, &head));
        let target = self.lift_fixpoint(&head, element);
        let source = || self.only(true).lift_fixpoint(&self.only(false).actual(&head), element);
        indices.extend((!record).then(|| element.clone()));
        let binders = variables(indices.len());
        let trivial = || Part::new(&binders, Term::unit()).abstraction();
        let origin = if given.is_some() { "a given one" } else { "nothing" };
        let (kind, fixpoint, family, subject, proof) = match (head.outline().polarity, given) {
            (Polarity::Inductive, None) => (Kind::Ind, actual.clone(), target, element.clone(), Proof::Given),
            (Polarity::Inductive, Some(given)) => (Kind::Rec, source(), target, given, Proof::Given),
            (Polarity::Coinductive, None) => (Kind::Corec, target, trivial(), Term::tt(), Proof::Trivial),
            (Polarity::Coinductive, Some(given)) => (Kind::Corec, target, source(), given, Proof::Given),
        };
        tally(format!("hypothesis by {kind:?} from {origin}{}", if record { ", for a record" } else { "" }));
        let (inner, own) = self.with(&actual, family.clone(), proof);
        let entries = head.entries(&own);
        let branches = entries.iter().filter_map(|entry| match &entry.result {
            None => Some(inner.prove_constructor(entry, &family, path)),
            Some(result) => {
                inner.concerns(result).then(|| inner.prove_destructor(entry, result, record, element, path))
            }
        });
        let branches: Vec<Part> = branches.collect();
        let family = Part::new(&binders, family.apply(&binders));
        Header { kind, fixpoint, family, level: self.level }.scheme(&indices, subject, &branches)
    }

    /// `| c xs hs => c xs proofs`
    fn prove_constructor(&self, entry: &Entry, lifted: &Term, path: &str) -> Part {
        let (mut binders, mut fields) = (entry.values(), entry.values());
        for (field, shape) in entry.parameters.iter().filter(|(_, shape)| self.concerns(shape)) {
            let given = self.only(true).concerns(shape).then(Term::fresh);
            binders.extend(given.clone());
            fields.push(self.prove(shape, field, given, path));
        }
        Part::new(&binders, Term::construct(lifted, &entry.label, &fields))
    }

    /// `| d xs e y => proof`, where a record has no `e`.
    fn prove_destructor(&self, entry: &Entry, result: &Term, record: bool, element: &Term, path: &str) -> Part {
        let (subject, seed) = (if record { element.clone() } else { Term::fresh() }, Term::fresh());
        let mut arguments = entry.values();
        let observed = subject.observe(&entry.label, &arguments);
        arguments.extend((!record).then_some(subject));
        let given = self.only(true).concerns(result).then(|| seed.observe(&entry.label, &arguments));
        Part::new(&joined(&arguments, &[seed]), self.prove(result, &observed, given, path))
    }
}

impl Header {
    /// For each entry, what its branch binds, and the type of its body.
    pub fn premises(&self) -> Vec<(Vec<(Term, Term)>, Term)> {
        let premise = |(position, entry): (usize, Entry)| {
            let (fields, mut binders, mut indices) = (entry.values(), entry.parameters, entry.indices);
            if self.kind == Kind::Ind {
                let (lifting, this) = Lifting::new(self, Proof::Given);
                let shapes = self.fixpoint.entry(position, &this, &fields).parameters;
                let recursive = shapes.iter().filter(|(_, shape)| lifting.concerns(shape));
                binders.extend(recursive.map(|(field, shape)| (Term::fresh(), lifting.lift(shape, field))));
                indices.push(Term::construct(&self.fixpoint, &entry.label, &fields));
            }
            let Some(result) = entry.result else { return (binders, self.family.open(&indices)) };
            binders.push((Term::fresh(), self.family.open(&indices)));
            (binders, result)
        };
        self.fixpoint.entries(&self.stand_in()).into_iter().enumerate().map(premise).collect()
    }
}
