//! Substitution in terms. It drops annotations, which no rule reads.

use munu_kernel::raw::{Abstraction, Action, Binder, Branch, Entry, Index, Kind, Lambda, Parameter, Scheme, Signature};
use munu_kernel::raw::{Term, deeper};

use super::TooLarge;
use crate::elaborator::Elaborator;

/// The most nodes that one step may visit.
const MOST_NODES: usize = 200_000;
/// Marks the function of `as_function`, whose application is part of a contraction and no step of its own.
const AGAIN: &str = "x#again";

pub type Rewritten<'a> = Result<&'a Term<'a>, TooLarge>;

pub struct Rewriter<'e, 'a> {
    pub elaborator: &'e Elaborator<'a>,
    nodes_left: usize,
}

/// Replaces the innermost free variables by `values`, the last of them innermost, and raises the others by `lift`.
#[derive(Clone, Copy)]
struct Substitution<'s, 'a> {
    values: &'s [&'a Term<'a>],
    lift: usize,
    /// The binders passed so far.
    depth: usize,
}

impl Substitution<'_, '_> {
    fn under(self, binders: usize) -> Self {
        Substitution { depth: self.depth + binders, ..self }
    }
}

impl<'e, 'a> Rewriter<'e, 'a> {
    pub fn new(elaborator: &'e Elaborator<'a>) -> Self {
        Rewriter { elaborator, nodes_left: MOST_NODES }
    }

    pub fn spend_node(&mut self) -> Result<(), TooLarge> {
        self.nodes_left = self.nodes_left.checked_sub(1).ok_or(TooLarge)?;
        Ok(())
    }

    /// `body[values / its innermost variables]`.
    pub fn instantiate(&mut self, body: &'a Term<'a>, values: &[&'a Term<'a>]) -> Rewritten<'a> {
        self.term(body, Substitution { values, lift: 0, depth: 0 })
    }

    /// `fun x => the scheme on x`.
    pub fn as_function(&mut self, scheme: &'a Scheme<'a>) -> Rewritten<'a> {
        let store = self.elaborator.store;
        let subject = store.term(Term::Variable(Index(0)));
        let lifted = self.scheme(scheme, subject, Substitution { values: &[], lift: 1, depth: 0 })?;
        Ok(store.term(Term::Lambda(Lambda { binder: Binder::explicit(AGAIN), body: store.scheme(lifted) })))
    }

    fn term(&mut self, term: &'a Term<'a>, by: Substitution<'_, 'a>) -> Rewritten<'a> {
        self.spend_node()?;
        let store = self.elaborator.store;
        deeper(|| {
            Ok(store.term(match *term {
                Term::Global(_) | Term::Universe(_) | Term::Unknown(_) | Term::Construct(_, []) => return Ok(term),
                Term::Variable(Index(index)) => {
                    let Some(free) = (index as usize).checked_sub(by.depth) else { return Ok(term) };
                    match by.values.iter().rev().nth(free) {
                        Some(value) if by.depth == 0 => return Ok(*value),
                        Some(value) => return self.term(value, Substitution { values: &[], lift: by.depth, depth: 0 }),
                        None => Term::Variable(Index(index - by.values.len() as u32 + by.lift as u32)),
                    }
                }
                Term::Annotated(inner, _) => return self.term(inner, by),
                Term::Let(name, value, body) => Term::Let(name, self.term(value, by)?, self.term(body, by.under(1))?),
                Term::Construct(label, fields) => Term::Construct(label, self.terms(fields, by)?),
                Term::Observe(subject, label, arguments) => {
                    Term::Observe(self.term(subject, by)?, label, self.terms(arguments, by)?)
                }
                Term::Apply(function, arguments) => match (self.term(function, by)?, self.terms(arguments, by)?) {
                    (Term::Lambda(lambda), [first, rest @ ..]) if lambda.binder.name == AGAIN => {
                        return Ok(store.apply(self.instantiate(lambda.body, &[first])?, rest));
                    }
                    (function, arguments) => Term::Apply(function, arguments),
                },
                Term::Lambda(lambda) => Term::Lambda(Lambda { body: self.term(lambda.body, by.under(1))?, ..lambda }),
                Term::Fixpoint(signature) => return Ok(store.fixpoint(self.signature(signature, by)?)),
                Term::Scheme(scheme) => {
                    let subject = self.term(scheme.subject, by)?;
                    return Ok(store.scheme(self.scheme(scheme, subject, by)?));
                }
            }))
        })
    }

    fn terms(&mut self, terms: &[&'a Term<'a>], by: Substitution<'_, 'a>) -> Result<&'a [&'a Term<'a>], TooLarge> {
        let terms = terms.iter().map(|term| self.term(term, by)).collect::<Result<Vec<_>, _>>()?;
        Ok(self.elaborator.store.list(&terms))
    }

    fn telescope(&mut self, old: &[Parameter<'a>], by: Substitution<'_, 'a>) -> Result<&'a [Parameter<'a>], TooLarge> {
        let mut new = old.to_vec();
        for (position, parameter) in new.iter_mut().enumerate() {
            parameter.domain = self.term(parameter.domain, by.under(position))?;
        }
        Ok(self.elaborator.store.parameters.alloc_extend(new))
    }

    fn signature(&mut self, old: &Signature<'a>, by: Substitution<'_, 'a>) -> Result<Signature<'a>, TooLarge> {
        let (outer, mut entries) = (by.under(old.name.iter().len()), old.entries.to_vec());
        for Entry { parameters, indices, result, .. } in &mut entries {
            let inner = outer.under(parameters.len());
            *parameters = self.telescope(parameters, outer)?;
            *indices = self.terms(indices, inner)?;
            *result = result.map(|result| self.term(result, inner)).transpose()?;
        }
        let entries = self.elaborator.store.entries.alloc_extend(entries);
        Ok(Signature { indices: self.telescope(old.indices, by)?, entries, hint: 0, ..*old })
    }

    /// Substitutes in all but the subject, which is given.
    fn scheme(
        &mut self,
        old: &Scheme<'a>,
        subject: &'a Term<'a>,
        by: Substitution<'_, 'a>,
    ) -> Result<Scheme<'a>, TooLarge> {
        let (store, mut branches) = (self.elaborator.store, old.branches.to_vec());
        for Branch { body, actions, .. } in &mut branches {
            // An action lies under the fields, or the arguments and the result, and then under the scheme itself.
            let bound = 1 + if old.kind == Kind::Ind { actions.len() } else { body.names.len() };
            let mut new = actions.to_vec();
            for action in &mut new {
                if let Action::Through(term) = action {
                    *term = self.term(term, by.under(bound))?;
                }
            }
            *actions = store.actions.alloc_extend(new);
            body.body = self.term(body.body, by.under(body.names.len()))?;
        }
        let family = Abstraction { body: self.term(old.family.body, by.under(old.family.names.len()))?, ..old.family };
        Ok(Scheme { subject, family, branches: store.branches.alloc_extend(branches), hint: 0, ..*old })
    }
}
