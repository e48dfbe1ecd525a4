//! The arenas that own terms. Values are counted by reference instead, so that memory follows live data.

use typed_arena::Arena;

use crate::declaration::Declaration;
use crate::term::*;

#[derive(Default)]
pub struct Store<'a> {
    pub text: Arena<u8>,
    pub names: Arena<&'a str>,
    pub terms: Arena<Term<'a>>,
    pub arguments: Arena<&'a Term<'a>>,
    pub signatures: Arena<Signature<'a>>,
    pub parameters: Arena<Parameter<'a>>,
    pub entries: Arena<Entry<'a>>,
    pub occurrences: Arena<Occurrence>,
    pub schemes: Arena<Scheme<'a>>,
    pub branches: Arena<Branch<'a>>,
    pub actions: Arena<Action<'a>>,
    pub(crate) declarations: Arena<Declaration<'a>>,
}

impl<'a> Store<'a> {
    pub fn term(&'a self, term: Term<'a>) -> &'a Term<'a> {
        self.terms.alloc(term)
    }

    pub fn list(&'a self, terms: &[&'a Term<'a>]) -> &'a [&'a Term<'a>] {
        self.arguments.alloc_extend(terms.iter().copied())
    }

    pub fn fixpoint(&'a self, signature: Signature<'a>) -> &'a Term<'a> {
        self.term(Term::Fixpoint(self.signatures.alloc(signature)))
    }

    pub fn scheme(&'a self, scheme: Scheme<'a>) -> &'a Term<'a> {
        self.term(Term::Scheme(self.schemes.alloc(scheme)))
    }

    pub fn construct(&'a self, label: Label<'a>, fields: &[&'a Term<'a>]) -> &'a Term<'a> {
        self.term(Term::Construct(label, self.list(fields)))
    }

    pub fn apply(&'a self, function: &'a Term<'a>, arguments: &[&'a Term<'a>]) -> &'a Term<'a> {
        if arguments.is_empty() { function } else { self.term(Term::Apply(function, self.list(arguments))) }
    }

    /// An observation, in the compact form where it has one.
    pub fn observe(&'a self, subject: &'a Term<'a>, label: Label<'a>, arguments: &[&'a Term<'a>]) -> &'a Term<'a> {
        if label.is_apply(arguments.len()) {
            return self.apply(subject, arguments);
        }
        self.term(Term::Observe(subject, label, self.list(arguments)))
    }

    /// `(x : A) -> B` is `nu X with | apply : (x : A) -> X -> B end`.
    pub fn arrows(&'a self, parameters: &'a [Parameter<'a>], codomain: &'a Term<'a>) -> &'a Term<'a> {
        parameters.rchunks(1).fold(codomain, |result, parameters| {
            let occurrences = &[Occurrence::Absent];
            let entry = Entry { label: APPLY, parameters, indices: &[], result: Some(result), occurrences };
            self.fixpoint(Signature::plain(Polarity::Coinductive, self.entries.alloc_extend([entry])))
        })
    }

    pub fn lambdas(&'a self, Abstraction { names, body }: Abstraction<'a>) -> &'a Term<'a> {
        let wrap = |body, name: &&'a str| self.term(Term::Lambda(Lambda { binder: Binder::explicit(name), body }));
        names.iter().rfold(body, wrap)
    }
}
