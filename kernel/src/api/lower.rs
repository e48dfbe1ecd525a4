//! From named variables to indices, in one pass that keeps the sharing that the checker can use.

use hashbrown::HashMap;

use super::view::{Abstraction, Node, Telescope, Term, View};
use super::{Error, ErrorKind, escape};
use crate::raw::{self, Binder, Halt, Index, Label, NODE_LIMIT, Parameter, Store, deeper};

type Lowered<'a> = Result<&'a raw::Term<'a>, Error>;

/// The variables in scope: how many, and a number that no other context has.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Context {
    size: usize,
    number: usize,
}

struct Lowering<'a> {
    store: &'a Store<'a>,
    /// By level. Those past the size of the current context are stale.
    variables: Vec<Term<'a>>,
    levels: HashMap<*const Node<'a>, usize>,
    contexts: usize,
    done: HashMap<(*const Node<'a>, Context), &'a raw::Term<'a>>,
}

impl<'a> Term<'a> {
    pub(super) fn lower(self) -> Lowered<'a> {
        let (store, levels, done) = (&self.0.terms.store, HashMap::new(), HashMap::new());
        Lowering { store, variables: Vec::new(), levels, contexts: 0, done }.term(self, Context::default())
    }
}

impl<'a> Lowering<'a> {
    fn term(&mut self, term: Term<'a>, context: Context) -> Lowered<'a> {
        let closed = term.0.source.filter(|_| term.0.scope.is_none() || term.declaration().is_some());
        if let Some(lowered) = closed.or_else(|| self.done.get(&(&raw const *term.0, context)).copied()) {
            return Ok(lowered);
        }
        if self.done.len() as u64 >= NODE_LIMIT {
            return Err(raw::Error::from(Halt::Nodes).into());
        }
        let lowered = deeper(|| self.layer(term, context))?;
        self.done.insert((term.0, context), lowered);
        Ok(lowered)
    }

    fn layer(&mut self, term: Term<'a>, mut context: Context) -> Lowered<'a> {
        let store = self.store;
        Ok(store.term(match *term.view() {
            View::Variable(name) | View::Global { name, .. } => match self.levels.get(&&raw const *term.0) {
                Some(&level) if level < context.size && self.variables[level].is(term) => {
                    raw::Term::Variable(Index((context.size - level - 1) as u32))
                }
                _ => return Err(Error::new(ErrorKind::Scope, format!("`{}` is outside its binder", escape(name)))),
            },
            View::Universe(level) => raw::Term::Universe(level),
            View::Let { variable, value, body } => {
                let value = self.term(value, context)?;
                raw::Term::Let(self.bind(variable, &mut context).name, value, self.term(body, context)?)
            }
            View::Annotated { term, annotation } => {
                raw::Term::Annotated(self.term(term, context)?, self.term(annotation, context)?)
            }
            View::Arrow { variable, domain, codomain } => {
                let parameters = self.telescope(&Telescope { bindings: vec![(variable, domain)] }, &mut context)?;
                return Ok(store.arrows(parameters, self.term(codomain, context)?));
            }
            View::Lambda { variable, body } => {
                let binder = self.bind(variable, &mut context);
                raw::Term::Lambda(raw::Lambda { binder, body: self.term(body, context)? })
            }
            View::Apply { function, ref arguments } => {
                raw::Term::Apply(self.term(function, context)?, self.all(arguments, context)?)
            }
            View::Construct { label, ref fields } => {
                raw::Term::Construct(Label::new(label, 0), self.all(fields, context)?)
            }
            View::Observe { subject, label, ref arguments } => {
                raw::Term::Observe(self.term(subject, context)?, Label::new(label, 0), self.all(arguments, context)?)
            }
            View::Fixpoint { polarity, variable, ref indices, level, ref entries } => {
                let indices = self.telescope(indices, &mut { context })?;
                let (name, mut lowered) = (Some(self.bind(variable, &mut context).name), Vec::new());
                for entry in entries {
                    let (label, mut context) = (Label::new(entry.label, 0), context);
                    let parameters = self.telescope(&entry.parameters, &mut context)?;
                    let indices = self.all(&entry.indices, context)?;
                    let result = entry.result.map(|result| self.term(result, context)).transpose()?;
                    lowered.push(raw::Entry { label, parameters, indices, result, occurrences: &[] });
                }
                let plain = raw::Signature::plain(polarity, store.entries.alloc_extend(lowered));
                return Ok(store.fixpoint(raw::Signature { name, indices, level, ..plain }));
            }
            View::Scheme { kind, subject, ref family, ref branches } => {
                let (subject, family) = (self.term(subject, context)?, self.abstraction(family, context)?);
                let mut lowered = Vec::new();
                for (label, body) in branches {
                    let body = self.abstraction(body, context)?;
                    lowered.push(raw::Branch { label: Label::new(label, 0), body, actions: &[] });
                }
                let branches = store.branches.alloc_extend(lowered);
                return Ok(store.scheme(raw::Scheme {
                    kind,
                    subject,
                    family,
                    branches,
                    record: false,
                    consumes: false,
                    hint: 0,
                }));
            }
        }))
    }

    fn all(&mut self, terms: &[Term<'a>], context: Context) -> Result<&'a [&'a raw::Term<'a>], Error> {
        let lowered: Result<Vec<_>, _> = terms.iter().map(|term| self.term(*term, context)).collect();
        Ok(self.store.list(&lowered?))
    }

    fn telescope(&mut self, telescope: &Telescope<'a>, context: &mut Context) -> Result<&'a [Parameter<'a>], Error> {
        let mut parameters = Vec::new();
        for &(variable, domain) in &telescope.bindings {
            parameters.push(Parameter { domain: self.term(domain, *context)?, binder: self.bind(variable, context) });
        }
        Ok(self.store.parameters.alloc_extend(parameters))
    }

    fn abstraction(&mut self, it: &Abstraction<'a>, mut context: Context) -> Result<raw::Abstraction<'a>, Error> {
        let names = self.store.names.alloc_extend(it.variables.iter().map(|it| self.bind(*it, &mut context).name));
        Ok(raw::Abstraction { names, body: self.term(it.body, context)? })
    }

    fn bind(&mut self, variable: Term<'a>, context: &mut Context) -> Binder<'a> {
        self.variables.truncate(context.size);
        self.variables.push(variable);
        self.levels.insert(variable.0, context.size);
        self.contexts += 1;
        *context = Context { size: context.size + 1, number: self.contexts };
        Binder::explicit(variable.name())
    }
}
