//! Taking a value apart under its binders, and putting a term together from such parts.
//! Quoting, conversion and the occurrence check all walk values this way, so none can overlook a part.

use smallvec::SmallVec;

use crate::family::Scope;
use crate::fold::evaluate;
use crate::machine::Halt;
use crate::store::Store;
use crate::term::*;
use crate::value::{Form, Level, Value};

/// Each part with the size of its context. The type of a part depends only on the parts before it.
pub type Parts<'a> = SmallVec<[(Value<'a>, Level); 3]>;

/// The parts of a folded value in a context of the given size. None of them is evaluated yet.
pub fn parts<'a>(value: &Value<'a>, size: Level) -> Parts<'a> {
    let here = |part| (part, size);
    let scope = |skip| Scope { size, environment: value.parts.skip(skip).clone() };
    match value.form {
        Form::Constructed(_) | Form::Observed(_) => value.parts.iter().map(here).collect(),
        Form::Folded(_) => value.parts.skip(1).iter().map(here).collect(),
        Form::Lambda(lambda) => Parts::from_iter([under(scope(0), 1, lambda.body)]),
        Form::Fixpoint(signature) => {
            let (mut parts, mut outer) = (Parts::new(), scope(0));
            open_telescope(signature.indices, outer.clone(), &mut parts);
            outer.bind_many(signature.name.iter().len());
            for entry in signature.entries {
                let inner = open_telescope(entry.parameters, outer.clone(), &mut parts);
                parts.extend(entry.indices.iter().chain(&entry.result).map(|term| under(inner.clone(), 0, term)));
            }
            parts
        }
        Form::Corecursor(scheme) | Form::Eliminated(scheme) => {
            let open = |it: Abstraction<'a>| under(scope(1), it.names.len(), it.body);
            let mut parts: Parts = value.parts.iter().take(1).map(here).collect();
            parts.insert(
                if scheme.kind.polarity() == Polarity::Inductive { parts.len() } else { 0 },
                open(scheme.family),
            );
            parts.extend(scheme.branches.iter().map(|branch| open(branch.body)));
            parts
        }
        _ => Parts::new(),
    }
}

/// The parts, then what only evaluation needs: the actions of a scheme and the environment of an unknown.
pub fn all_parts<'a>(value: &Value<'a>, size: Level) -> Parts<'a> {
    let mut parts = parts(value, size);
    match value.form {
        Form::Corecursor(scheme) | Form::Eliminated(scheme) => {
            for branch in scheme.branches {
                let bound = if scheme.kind == Kind::Ind { branch.actions.len() } else { branch.body.names.len() };
                for action in branch.actions {
                    if let Action::Through(term) = action {
                        parts.push(under(Scope { size, environment: value.parts.skip(1).clone() }, bound + 1, term));
                    }
                }
            }
        }
        Form::Unknown(_) => {
            parts.extend(value.parts.iter().map(|part| (part, size)));
            parts.reverse();
        }
        _ => {}
    }
    parts
}

fn under<'a>(mut scope: Scope<'a>, binders: usize, term: &'a Term<'a>) -> (Value<'a>, Level) {
    scope.bind_many(binders);
    (evaluate(term, &scope.environment), scope.size)
}

fn open_telescope<'a>(parameters: &[Parameter<'a>], mut scope: Scope<'a>, parts: &mut Parts<'a>) -> Scope<'a> {
    for parameter in parameters {
        parts.push((evaluate(parameter.domain, &scope.environment), scope.size));
        scope.bind();
    }
    scope
}

/// The term of the given form, from the terms of `all_parts`. Hints are dropped: they describe the old context.
pub fn assemble<'a>(
    store: &'a Store<'a>,
    form: Form<'a>,
    size: Level,
    parts: &[&'a Term<'a>],
) -> Result<&'a Term<'a>, Halt> {
    Ok(match (form, parts) {
        (Form::Variable(level), _) => store.term(Term::Variable(level.index(size).ok_or(Halt::Malformed)?)),
        (Form::Universe(level), _) => store.term(Term::Universe(level as u32)),
        (Form::Folded(global) | Form::Opaque(global), _) => store.apply(store.term(Term::Global(global)), parts),
        (Form::Constructed(label), _) => store.construct(*label, parts),
        (Form::Observed(label), [subject, arguments @ ..]) => store.observe(subject, *label, arguments),
        (Form::Lambda(lambda), [body]) => store.term(Term::Lambda(Lambda { body, ..*lambda })),
        (Form::Unknown(number), _) => {
            store.term(Term::Unknown(Unknown { number, skip: size.0, arguments: store.list(parts) }))
        }
        (Form::Fixpoint(signature), _) => assemble_signature(store, signature, &mut parts.iter().copied()),
        (Form::Eliminated(scheme), [subject, body, rest @ ..])
        | (Form::Corecursor(scheme), [body, subject, rest @ ..]) => {
            let (bodies, actions) = rest.split_at_checked(scheme.branches.len()).ok_or(Halt::Malformed)?;
            let mut actions = actions.iter();
            let branches = scheme.branches.iter().zip(bodies).map(|(branch, body)| {
                let actions = store.actions.alloc_extend(branch.actions.iter().filter_map(|action| match action {
                    Action::Through(_) => actions.next().map(|term| Action::Through(term)),
                    _ => Some(*action),
                }));
                Branch { label: branch.label, body: Abstraction { body, ..branch.body }, actions }
            });
            let (family, branches) = (Abstraction { body, ..scheme.family }, store.branches.alloc_extend(branches));
            store.scheme(Scheme { subject, family, branches, consumes: false, hint: 0, ..*scheme })
        }
        _ => return Err(Halt::Malformed),
    })
}

fn assemble_signature<'a>(
    store: &'a Store<'a>,
    signature: &Signature<'a>,
    parts: &mut dyn Iterator<Item = &'a Term<'a>>,
) -> &'a Term<'a> {
    let telescope = |old: &[Parameter<'a>], parts: &mut dyn Iterator<Item = &'a Term<'a>>| {
        &*store.parameters.alloc_extend(old.iter().zip(parts).map(|(old, domain)| Parameter { domain, ..*old }))
    };
    let indices = telescope(signature.indices, parts);
    let entries = store.entries.alloc_extend(signature.entries.iter().map(|entry| Entry {
        parameters: telescope(entry.parameters, parts),
        indices: store.arguments.alloc_extend((&mut *parts).take(entry.indices.len())),
        result: entry.result.and_then(|_| parts.next()),
        ..*entry
    }));
    store.fixpoint(Signature { indices, entries, hint: 0, ..*signature })
}
