//! The rules, and the search for the leftmost outermost place where one applies. Types are left as they are.

use munu_kernel::raw::{APPLY, Action, Kind, Label, Lambda, Polarity, Scheme, Term, deeper};

use super::print::global_name;
use super::substitute::{Rewriter, Rewritten};
use super::{Rule, Step};
use crate::elaborator::display_name;

pub fn unannotated<'a>(mut term: &'a Term<'a>) -> &'a Term<'a> {
    while let Term::Annotated(inner, _) = term {
        term = inner;
    }
    term
}

impl<'a> Rewriter<'_, 'a> {
    pub fn reduce(&mut self, term: &'a Term<'a>) -> Step<'a> {
        self.spend_node()?;
        let term = unannotated(term);
        match self.contract(term)? {
            None => deeper(|| self.reduce_part(term)),
            step => Ok(step),
        }
    }

    /// The step at the root of the term.
    fn contract(&mut self, term: &'a Term<'a>) -> Step<'a> {
        let (store, namespace) = (self.elaborator.store, &self.elaborator.namespace);
        Ok(Some(match *term {
            Term::Global(global) => {
                // No redex has a fixed point at its head, so a declared type keeps its name.
                let is_type = namespace.item_of(global).is_some_and(|item| namespace.item(item).fixpoint.is_some());
                let Some(body) = global.unfolding().filter(|_| !is_type) else { return Ok(None) };
                (Rule::Unfold(global_name(self.elaborator, global)), body)
            }
            Term::Let(name, value, body) => (Rule::Let(display_name(name)), self.instantiate(body, &[value])?),
            Term::Apply(function, [argument, rest @ ..]) => match unannotated(function) {
                Term::Lambda(lambda) => (Rule::Apply, store.apply(self.instantiate(lambda.body, &[argument])?, rest)),
                Term::Scheme(scheme) if scheme.kind.polarity() == Polarity::Coinductive => {
                    let result = self.corecursor(scheme, APPLY, &[argument])?;
                    (Rule::Contract(scheme.kind, APPLY.name), store.apply(result, rest))
                }
                _ => return Ok(None),
            },
            Term::Observe(subject, label, arguments) => match unannotated(subject) {
                Term::Scheme(scheme) if scheme.kind.polarity() == Polarity::Coinductive => {
                    (Rule::Contract(scheme.kind, label.name), self.corecursor(scheme, label, arguments)?)
                }
                _ => return Ok(None),
            },
            Term::Scheme(scheme) => match *unannotated(scheme.subject) {
                Term::Construct(label, fields) if scheme.kind.polarity() == Polarity::Inductive => {
                    (Rule::Contract(scheme.kind, label.name), self.recursor(scheme, label, fields)?)
                }
                _ => return Ok(None),
            },
            _ => return Ok(None),
        }))
    }

    /// ```text
    /// rec (c us) with | c ys => g end     ⟶  g[Δ(rec) us / ys]
    /// ind (c us) with | c xs hs => g end  ⟶  g[us / xs, lifted(ind) us / hs]
    /// ```
    fn recursor(&mut self, scheme: &'a Scheme<'a>, label: Label<'a>, fields: &[&'a Term<'a>]) -> Rewritten<'a> {
        let (branch, is_induction) = (&scheme.branches[label.position as usize], scheme.kind == Kind::Ind);
        let mut values = if is_induction { fields.to_vec() } else { Vec::new() };
        for (action, field) in branch.actions.iter().zip(fields) {
            if !(is_induction && matches!(action, Action::Identity)) {
                values.push(self.act(scheme, action, field, fields)?);
            }
        }
        self.instantiate(branch.body.body, &values)
    }

    /// ```text
    /// (corec s with | d xs y => g end).d us  ⟶  A(corec) g[us / xs, s / y]
    /// ```
    fn corecursor(&mut self, scheme: &'a Scheme<'a>, label: Label<'a>, arguments: &[&'a Term<'a>]) -> Rewritten<'a> {
        let branch = &scheme.branches[label.position as usize];
        let result = self.instantiate(branch.body.body, &[arguments, &[scheme.subject]].concat())?;
        self.act(scheme, &branch.actions[0], result, &[arguments, &[result]].concat())
    }

    /// The action of a type on the scheme, at `subject`. The action's term lies under `bound`.
    fn act(
        &mut self,
        scheme: &'a Scheme<'a>,
        action: &Action<'a>,
        subject: &'a Term<'a>,
        bound: &[&'a Term<'a>],
    ) -> Rewritten<'a> {
        match action {
            Action::Identity => Ok(subject),
            Action::Repeat | Action::Discard | Action::Move => {
                Ok(self.elaborator.store.scheme(Scheme { subject, ..*scheme }))
            }
            Action::Through(term) => {
                let function = self.as_function(scheme)?;
                self.instantiate(term, &[bound, &[function]].concat())
            }
        }
    }

    /// The step in the first part of the term that has one.
    fn reduce_part(&mut self, term: &'a Term<'a>) -> Step<'a> {
        let store = self.elaborator.store;
        let mut parts = match *term {
            Term::Construct(_, fields) => fields.to_vec(),
            Term::Apply(head, arguments) | Term::Observe(head, _, arguments) => [&[head], arguments].concat(),
            Term::Lambda(lambda) => vec![lambda.body],
            Term::Scheme(scheme) => {
                std::iter::once(scheme.subject).chain(scheme.branches.iter().map(|it| it.body.body)).collect()
            }
            _ => Vec::new(),
        };
        for position in 0..parts.len() {
            let Some((rule, part)) = self.reduce(parts[position])? else { continue };
            parts[position] = part;
            let whole = match *term {
                Term::Construct(label, _) => store.construct(label, &parts),
                Term::Observe(_, label, _) => store.observe(parts[0], label, &parts[1..]),
                Term::Lambda(lambda) => store.term(Term::Lambda(Lambda { body: part, ..lambda })),
                Term::Scheme(scheme) => {
                    let branches = store.branches.alloc_extend(scheme.branches.iter().copied());
                    branches.iter_mut().zip(&parts[1..]).for_each(|(branch, body)| branch.body.body = body);
                    store.scheme(Scheme { subject: parts[0], branches, hint: 0, ..*scheme })
                }
                _ => store.apply(parts[0], &parts[1..]),
            };
            return Ok(Some((rule, whole)));
        }
        Ok(None)
    }
}
