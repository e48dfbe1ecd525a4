//! From records to the kernel's terms. What the kernel derives is left blank, since it never reads that.

use std::sync::OnceLock;

use munu_kernel::raw::{
    Abstraction, Binder, Branch, Declaration, Entry, Index, Kind, Label, Lambda, Parameter, Polarity, Scheme,
    Signature, Store, Term,
};

use crate::error::{Code, Error};
use crate::memory::MemoryLimit;
use crate::read::Certificate;
use crate::record::{self, Binding, Family, Id, Name, Object, Record};

/// What all workers share. Each term is translated once, so that the kernel sees the file's sharing.
pub struct Translation<'a> {
    pub certificate: &'a Certificate,
    pub declarations: Vec<OnceLock<&'a Declaration<'a>>>,
    terms: Vec<OnceLock<&'a Term<'a>>>,
}

/// Why a claim is not yet a declaration.
pub enum Stop {
    /// The claim at this place must be checked first.
    Awaits(usize),
    Error(Error),
}

/// The terms translated between two looks at the memory in use.
const STRIDE: usize = 1 << 12;

impl<'a> Translation<'a> {
    pub fn new(certificate: &'a Certificate) -> Self {
        let (declarations, terms) = (certificate.claims.len(), certificate.terms.len());
        Translation {
            certificate,
            declarations: vec![OnceLock::new(); declarations],
            terms: vec![OnceLock::new(); terms],
        }
    }

    pub fn term(&self, store: &'a Store<'a>, root: Id, memory: MemoryLimit) -> Result<&'a Term<'a>, Stop> {
        let (mut pending, mut translated) = (vec![root], 0);
        while let Some(&id) = pending.last() {
            let (cell, record) = (&self.terms[id as usize], &self.certificate.terms[id as usize]);
            let length = pending.len();
            if cell.get().is_none() {
                record.references(|id| pending.extend(self.terms[id as usize].get().is_none().then_some(id)));
                if pending.len() > length {
                    continue;
                }
                let term = self.layer(store, record)?;
                cell.get_or_init(|| term);
                translated += 1;
                if translated % STRIDE == 0 {
                    memory.check().map_err(|cause| Stop::Error(Error::new(Code::LIMIT, cause)))?;
                }
            }
            pending.pop();
        }
        Ok(self.done(root))
    }

    /// The id of a translated term.
    pub fn id(&self, term: &Term<'a>) -> Option<usize> {
        self.terms.iter().position(|cell| cell.get().is_some_and(|it| std::ptr::eq(*it, term)))
    }

    fn done(&self, id: Id) -> &'a Term<'a> {
        self.terms[id as usize].get().expect("the parts of a term are translated before it")
    }

    fn layer(&self, store: &'a Store<'a>, record: &'a Record) -> Result<&'a Term<'a>, Stop> {
        let all = |ids: &[Id]| &*store.arguments.alloc_extend(ids.iter().map(|id| self.done(*id)));
        let parameter = |name: &'a Name, id| Parameter { binder: Binder::explicit(name), domain: self.done(id) };
        let telescope = |bindings: &'a [Object<Binding>]| {
            &*store.parameters.alloc_extend(bindings.iter().map(|binding| parameter(&binding.name, binding.r#type)))
        };
        let entry = |label: &'a Name, parameters, indices: &[Id], result: Option<Id>| Entry {
            label: Label::new(label, 0),
            parameters: telescope(parameters),
            indices: all(indices),
            result: result.map(|id| self.done(id)),
            occurrences: &[],
        };
        let fixpoint = |polarity, name: &'a Option<Name>, indices, level, entries: Vec<_>| {
            let plain = Signature::plain(polarity, store.entries.alloc_extend(entries));
            Term::Fixpoint(store.signatures.alloc(Signature { name: name.as_deref(), indices, level, ..plain }))
        };
        let abstraction = |names: &'a [Name], body| Abstraction {
            names: store.names.alloc_extend(names.iter().map(|name| &**name)),
            body: self.done(body),
        };
        let scheme = |kind, subject, family: &'a Family, branches: &'a [Object<record::Branch>]| {
            let branches = store.branches.alloc_extend(branches.iter().map(|branch| Branch {
                label: Label::new(&branch.label, 0),
                body: abstraction(&branch.names, branch.body),
                actions: &[],
            }));
            let (subject, family) = (self.done(subject), abstraction(&family.names, family.body));
            Term::Scheme(store.schemes.alloc(Scheme {
                kind,
                subject,
                family,
                branches,
                record: false,
                consumes: false,
                hint: 0,
            }))
        };
        Ok(store.term(match record {
            Record::Variable(index) => Term::Variable(Index(*index)),
            Record::Global(name) => {
                let place = self.certificate.places[name];
                Term::Global(self.declarations[place].get().ok_or(Stop::Awaits(place))?)
            }
            Record::Universe(level) => Term::Universe(*level),
            Record::Let { name, value, body } => Term::Let(name, self.done(*value), self.done(*body)),
            Record::Annotation { term, r#type } => Term::Annotated(self.done(*term), self.done(*r#type)),
            Record::Arrow { name, domain, codomain } => {
                return Ok(
                    store.arrows(store.parameters.alloc_extend([parameter(name, *domain)]), self.done(*codomain))
                );
            }
            Record::Lambda { name, body } => {
                Term::Lambda(Lambda { binder: Binder::explicit(name), body: self.done(*body) })
            }
            Record::Apply { function, arguments } => Term::Apply(self.done(*function), all(arguments)),
            Record::Mu(mu) => {
                let entries = mu.constructors.iter().map(|it| entry(&it.label, &it.fields, &it.indices, None));
                fixpoint(Polarity::Inductive, &mu.name, telescope(&mu.indices), mu.level, entries.collect())
            }
            Record::Nu(nu) => {
                let entries =
                    nu.destructors.iter().map(|it| entry(&it.label, &it.arguments, &it.indices, Some(it.result)));
                fixpoint(Polarity::Coinductive, &nu.name, telescope(&nu.indices), nu.level, entries.collect())
            }
            Record::Construct { label, fields } => Term::Construct(Label::new(label, 0), all(fields)),
            Record::Observe { subject, label, arguments } => {
                Term::Observe(self.done(*subject), Label::new(label, 0), all(arguments))
            }
            Record::Rec(it) => scheme(Kind::Rec, it.subject, &it.motive, &it.branches),
            Record::Ind(it) => scheme(Kind::Ind, it.subject, &it.motive, &it.branches),
            Record::Corec(it) => scheme(Kind::Corec, it.seed, &it.carrier, &it.branches),
            Record::Primcorec(it) => scheme(Kind::Primcorec, it.seed, &it.carrier, &it.branches),
            Record::Definition { .. } | Record::Theorem { .. } | Record::Axiom { .. } | Record::End { .. } => {
                unreachable!("the reader keeps only terms among the terms")
            }
        }))
    }
}
