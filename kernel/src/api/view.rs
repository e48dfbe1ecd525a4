//! Handles on terms. A term from the checker gets its named form one layer at a time, as it is viewed.

use std::cell::OnceCell;
use std::iter::successors;

use super::Terms;
use crate::raw::{self, Kind, Polarity};

/// A handle on a term, which may be used any number of times and under any further binders.
///
/// `Display` writes munu's explicit syntax, with `…` for what is past some thousands of nodes.
#[derive(Clone, Copy)]
pub struct Term<'a>(pub(super) &'a Node<'a>);

pub(super) struct Node<'a> {
    pub terms: &'a Terms<'a>,
    pub view: OnceCell<View<'a>>,
    /// The checker's term, if this came from there.
    pub source: Option<&'a raw::Term<'a>>,
    /// The innermost variable around the source; for a variable, the next one out.
    pub scope: Option<Term<'a>>,
}

/// The outermost form of a term. A binder holds its variable as a term, which [`Term::is`] finds again in the body.
#[derive(Debug)]
#[non_exhaustive]
pub enum View<'a> {
    /// A variable, with the name that it is printed by.
    Variable(&'a str),
    /// A declaration. Only a definition has an unfolding.
    Global { name: &'a str, statement: Term<'a>, unfolding: Option<Term<'a>> },
    /// `Type n`.
    Universe(u32),
    /// `let variable := value in body`.
    Let { variable: Term<'a>, value: Term<'a>, body: Term<'a> },
    /// `(term : annotation)`.
    Annotated { term: Term<'a>, annotation: Term<'a> },
    /// `(variable : domain) -> codomain`.
    Arrow { variable: Term<'a>, domain: Term<'a>, codomain: Term<'a> },
    /// `fun variable => body`.
    Lambda { variable: Term<'a>, body: Term<'a> },
    /// `function arguments`.
    Apply { function: Term<'a>, arguments: Vec<Term<'a>> },
    /// `mu variable : indices -> Type level with entries end`, or the same with `nu`.
    Fixpoint { polarity: Polarity, variable: Term<'a>, indices: Telescope<'a>, level: u32, entries: Vec<Entry<'a>> },
    /// `label fields`.
    Construct { label: &'a str, fields: Vec<Term<'a>> },
    /// `subject.label arguments`.
    Observe { subject: Term<'a>, label: &'a str, arguments: Vec<Term<'a>> },
    /// `rec subject return family with branches end`, or its sibling of another kind.
    Scheme { kind: Kind, subject: Term<'a>, family: Abstraction<'a>, branches: Vec<(&'a str, Abstraction<'a>)> },
}

/// Variables with their types, each of which may mention the variables before it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Telescope<'a> {
    pub bindings: Vec<(Term<'a>, Term<'a>)>,
}

/// A constructor `label : parameters -> X indices`, or a destructor `label : parameters -> X indices -> result`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry<'a> {
    pub label: &'a str,
    pub parameters: Telescope<'a>,
    pub indices: Vec<Term<'a>>,
    pub result: Option<Term<'a>>,
}

/// A motive, carrier or branch: a term under some variables. `term.into()` gives one under none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Abstraction<'a> {
    pub variables: Vec<Term<'a>>,
    pub body: Term<'a>,
}

impl<'a> Term<'a> {
    /// The outermost form. Nothing is evaluated.
    pub fn view(self) -> &'a View<'a> {
        let Node { terms, view, source, scope } = self.0;
        view.get_or_init(|| source.map_or(View::Variable("_"), |source| terms.layer(source, *scope)))
    }

    /// Whether the two are the same handle, the same variable or the same declaration.
    pub fn is(self, other: Term<'a>) -> bool {
        let declarations = self.declaration().zip(other.declaration());
        declarations.map_or(std::ptr::eq(self.0, other.0), |(own, other)| std::ptr::eq(own, other))
    }

    #[doc(hidden)]
    pub fn declaration(self) -> Option<&'a raw::Declaration<'a>> {
        if let Some(raw::Term::Global(declaration)) = self.0.source { Some(declaration) } else { None }
    }

    /// The name of a variable.
    pub(super) fn name(self) -> &'a str {
        if let View::Variable(name) = self.view() { name } else { "_" }
    }
}

impl<'a> Terms<'a> {
    pub(super) fn raise(&'a self, source: &'a raw::Term<'a>, scope: Option<Term<'a>>) -> Term<'a> {
        if let raw::Term::Variable(index) = source
            && let Some(variable) = successors(scope, |variable| variable.0.scope).nth(index.0 as usize)
        {
            return variable;
        }
        Term(self.nodes.alloc(Node { terms: self, view: OnceCell::new(), source: Some(source), scope }))
    }

    /// Adds a fresh variable to a scope.
    pub(super) fn enter(&'a self, name: &'a str, scope: &mut Option<Term<'a>>) -> Term<'a> {
        let node = Node { terms: self, view: View::Variable(name).into(), source: None, scope: *scope };
        *scope.insert(Term(self.nodes.alloc(node)))
    }

    fn layer(&'a self, source: &'a raw::Term<'a>, mut scope: Option<Term<'a>>) -> View<'a> {
        let here = move |term| self.raise(term, scope);
        let all = |terms: &[&'a raw::Term<'a>], scope| terms.iter().map(|term| self.raise(term, scope)).collect();
        let telescope = |parameters: &[raw::Parameter<'a>], scope: &mut _| {
            let bindings = parameters.iter().map(|it| {
                let domain = self.raise(it.domain, *scope);
                (self.enter(it.binder.name, scope), domain)
            });
            Telescope { bindings: bindings.collect() }
        };
        let abstraction = move |it: raw::Abstraction<'a>| {
            let mut scope = scope;
            let variables = it.names.iter().map(|name| self.enter(name, &mut scope)).collect();
            Abstraction { variables, body: self.raise(it.body, scope) }
        };
        match *source {
            raw::Term::Variable(_) | raw::Term::Unknown(_) => View::Variable("?"),
            raw::Term::Global(global) => {
                let (statement, unfolding) = (self.raise(global.statement(), None), global.unfolding());
                View::Global { name: global.name(), statement, unfolding: unfolding.map(|it| self.raise(it, None)) }
            }
            raw::Term::Universe(level) => View::Universe(level),
            raw::Term::Let(name, value, body) => {
                View::Let { variable: self.enter(name, &mut scope), value: here(value), body: self.raise(body, scope) }
            }
            raw::Term::Annotated(term, to) => View::Annotated { term: here(term), annotation: here(to) },
            raw::Term::Lambda(raw::Lambda { binder, body }) => {
                View::Lambda { variable: self.enter(binder.name, &mut scope), body: self.raise(body, scope) }
            }
            raw::Term::Apply(function, to) => View::Apply { function: here(function), arguments: all(to, scope) },
            raw::Term::Construct(label, fields) => View::Construct { label: label.name, fields: all(fields, scope) },
            raw::Term::Observe(subject, label, with) => {
                View::Observe { subject: here(subject), label: label.name, arguments: all(with, scope) }
            }
            raw::Term::Scheme(&raw::Scheme { kind, subject, family, branches, .. }) => {
                let branches = branches.iter().map(|branch| (branch.label.name, abstraction(branch.body))).collect();
                View::Scheme { kind, subject: here(subject), family: abstraction(family), branches }
            }
            raw::Term::Fixpoint(signature) if let (None, Some((from, to))) = (signature.name, signature.as_arrow()) => {
                let variable = self.enter(from.binder.name, &mut scope);
                View::Arrow { variable, domain: here(from.domain), codomain: self.raise(to, scope) }
            }
            raw::Term::Fixpoint(&raw::Signature { polarity, name, indices, level, entries, .. }) => {
                let indices = telescope(indices, &mut { scope });
                let variable = self.enter(name.unwrap_or("X"), &mut { scope });
                let entries = entries.iter().map(|entry| {
                    let mut scope = if name.is_some() { Some(variable) } else { scope };
                    let parameters = telescope(entry.parameters, &mut scope);
                    let result = entry.result.map(|result| self.raise(result, scope));
                    Entry { label: entry.label.name, parameters, indices: all(entry.indices, scope), result }
                });
                View::Fixpoint { polarity, variable, indices, level, entries: entries.collect() }
            }
        }
    }
}
