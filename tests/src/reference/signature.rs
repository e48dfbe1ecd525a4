//! Building fixed points, and reading their entries.

use std::rc::Rc;

use super::reduction::spine;
use super::term::{Head, Kind, Label, Name, Part, Polarity, Term, joined, variables};

/// Variables, each with its type.
pub type Telescope = Vec<(Term, Term)>;

pub struct Outline {
    pub polarity: Polarity,
    pub level: u32,
    pub indices: usize,
    /// Each label, with the number of its parameters.
    pub entries: Vec<(Label, usize)>,
}

#[derive(Clone)]
pub struct Entry {
    pub label: Label,
    /// Variables when a fixed point is built; any terms when it is read.
    pub parameters: Telescope,
    pub indices: Vec<Term>,
    pub result: Option<Term>,
}

/// A scheme without its subject and branches.
#[derive(Clone)]
pub struct Header {
    pub kind: Kind,
    pub fixpoint: Term,
    pub family: Part,
    pub level: u32,
}

pub fn bound(telescope: &[(Term, Term)]) -> Vec<Term> {
    telescope.iter().map(|(variable, _)| variable.clone()).collect()
}

impl Entry {
    pub fn constructor(label: &str, parameters: Telescope, indices: Vec<Term>) -> Entry {
        Entry { label: label.into(), parameters, indices, result: None }
    }

    pub fn values(&self) -> Vec<Term> {
        bound(&self.parameters)
    }

    /// The types where `X` may occur.
    pub fn positions(&self) -> Vec<Term> {
        match &self.result {
            Some(result) => vec![result.clone()],
            None => self.parameters.iter().map(|(_, domain)| domain.clone()).collect(),
        }
    }
}

impl Header {
    /// `indices` are those of the element that a corecursor builds.
    pub fn scheme(&self, indices: &[Term], subject: Term, branches: &[Part]) -> Term {
        let parts = [&[self.family.clone(), subject.into()], branches].concat();
        let indices = if self.kind.polarity() == Polarity::Coinductive { indices } else { &[] };
        Term::new(Head::Scheme(self.kind, self.level), parts, joined(std::slice::from_ref(&self.fixpoint), indices))
    }
}

impl Term {
    /// The parts are the index types, then for each entry its parameters' types, its indices and its result.
    pub fn fixpoint(polarity: Polarity, level: u32, this: &Term, indices: &Telescope, entries: &[Entry]) -> Term {
        let telescope = |outer: &[Term], telescope: &Telescope| -> Vec<Part> {
            let under = |count| joined(outer, &bound(&telescope[..count]));
            telescope.iter().enumerate().map(|(count, (_, domain))| Part::new(&under(count), domain.clone())).collect()
        };
        let (mut parts, this) = (telescope(&[], indices), std::slice::from_ref(this));
        for entry in entries {
            parts.extend(telescope(this, &entry.parameters));
            let binders = joined(this, &entry.values());
            parts.extend(entry.indices.iter().chain(&entry.result).map(|term| Part::new(&binders, term.clone())));
        }
        let entries = entries.iter().map(|entry| (entry.label.clone(), entry.parameters.len())).collect();
        Term::new(Head::Fixpoint(Rc::new(Outline { polarity, level, indices: indices.len(), entries })), parts, vec![])
    }

    /// A `mu` with no index and no recursion.
    pub fn sum(entries: &[Entry]) -> Term {
        Term::fixpoint(Polarity::Inductive, 0, &Term::fresh(), &Vec::new(), entries)
    }

    pub fn unit() -> Term {
        Term::sum(&[Entry::constructor("tt", Vec::new(), Vec::new())])
    }

    pub fn tt() -> Term {
        Term::construct(&Term::unit(), "tt", &[])
    }

    /// `(x : A) -> B` is `nu X with | apply : (x : A) -> X -> B end`.
    pub fn arrows(telescope: &[(Term, Term)], codomain: Term) -> Term {
        telescope.rchunks(1).fold(codomain, |result, parameter| {
            let entry = Entry { result: Some(result), ..Entry::constructor("apply", parameter.to_vec(), Vec::new()) };
            Term::fixpoint(Polarity::Coinductive, 0, &Term::fresh(), &Vec::new(), &[entry])
        })
    }

    /// `fun x => g` is `corec tt carrier Unit with | apply x _ => g end`.
    pub fn function(arrow: &Term, variable: &Term, body: Term) -> Term {
        let header = Header { kind: Kind::Corec, fixpoint: arrow.clone(), family: Term::unit().into(), level: 0 };
        header.scheme(&[], Term::tt(), &[Part::new(&[variable.clone(), Term::fresh()], body)])
    }

    pub fn functions(telescope: &[(Term, Term)], body: Term, codomain: &Term) -> Term {
        (0..telescope.len()).rfold(body, |body, start| {
            Term::function(&Term::arrows(&telescope[start..], codomain.clone()), &telescope[start].0, body)
        })
    }

    pub fn outline(&self) -> &Outline {
        let Head::Fixpoint(outline) = &self.head else { panic!("a fixed point is needed") };
        outline
    }

    pub fn polarity(&self) -> Option<Polarity> {
        if let Head::Fixpoint(outline) = &self.head { Some(outline.polarity) } else { None }
    }

    pub fn position(&self, label: &str) -> Option<usize> {
        self.outline().entries.iter().position(|(own, _)| **own == *label)
    }

    /// The type of the index that follows `before`.
    pub fn index_type(&self, before: &[Term]) -> Term {
        self.parts[before.len()].open(before)
    }

    /// The index types, at fresh variables.
    pub fn index_telescope(&self) -> Telescope {
        let indices = variables(self.outline().indices);
        (0..indices.len()).map(|count| (indices[count].clone(), self.index_type(&indices[..count]))).collect()
    }

    /// The parts that make up one entry.
    pub fn entry_parts(&self, position: usize) -> &[Part] {
        let outline = self.outline();
        let rest = outline.indices + usize::from(outline.polarity == Polarity::Coinductive);
        let start: usize = outline.entries[..position].iter().map(|(_, arity)| arity + rest).sum();
        &self.parts[outline.indices + start..][..outline.entries[position].1 + rest]
    }

    /// The type of the parameter that follows `before`.
    pub fn parameter_type(&self, position: usize, before: &[Term]) -> Term {
        self.entry_parts(position)[before.len()].open(&joined(std::slice::from_ref(self), before))
    }

    /// An entry, with `this` for `X` and `values` for the parameters.
    pub fn entry(&self, position: usize, this: &Term, values: &[Term]) -> Entry {
        let (outline, environment) = (self.outline(), joined(std::slice::from_ref(this), values));
        let mut opened = self.entry_parts(position).iter().map(|part| part.open(&environment[..part.binders.len()]));
        let parameters = values.iter().cloned().zip(&mut opened).collect();
        let indices = (&mut opened).take(outline.indices).collect();
        Entry { label: outline.entries[position].0.clone(), parameters, indices, result: opened.next() }
    }

    /// The entries, with `this` for `X`, at fresh variables.
    pub fn entries(&self, this: &Term) -> Vec<Entry> {
        let arities = self.outline().entries.iter().map(|(_, arity)| *arity);
        arities.enumerate().map(|(position, arity)| self.entry(position, this, &variables(arity))).collect()
    }

    fn any_position(&self, this: &Term, test: impl Fn(&Term) -> bool) -> bool {
        self.entries(this).iter().flat_map(Entry::positions).any(|position| test(&position))
    }

    /// Whether one of the variables occurs in this type, which is strictly positive in them.
    pub fn holds(&self, names: &[Name]) -> bool {
        if !names.iter().any(|name| self.has_free(*name)) {
            return false;
        }
        let (head, _) = spine(self);
        match head.head {
            Head::Variable(name) => names.contains(&name),
            Head::Fixpoint(_) => head.any_position(&Term::fresh(), |position| position.holds(names)),
            _ => false,
        }
    }

    pub fn is_recursive(&self) -> bool {
        let this = Term::fresh();
        self.any_position(&this, |position| position.holds(&this.free))
    }

    pub fn is_record(&self) -> bool {
        matches!(&self.head, Head::Fixpoint(it)
            if it.polarity == Polarity::Coinductive && it.indices == 0 && !it.entries.is_empty() && !self.is_recursive())
    }

    pub fn is_arrow(&self) -> bool {
        self.is_record() && matches!(&self.outline().entries[..], [(label, 1)] if **label == *"apply")
    }

    /// Whether a family in the given universe may stand for this fixed point's variable.
    pub fn admits(&self, level: u32) -> bool {
        fn under_recursion(position: &Term, names: &[Name]) -> bool {
            let (head, _) = spine(position);
            position.holds(names)
                && head.polarity().is_some()
                && (head.is_recursive() || head.any_position(&Term::fresh(), |inner| under_recursion(inner, names)))
        }
        let this = Term::fresh();
        level <= self.outline().level || !self.any_position(&this, |position| under_recursion(position, &this.free))
    }
}
