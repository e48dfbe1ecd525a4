//! The paper's figure "Contraction of Terms", and its compatible closure.

use fastrand::Rng;

use super::action::Action;
use super::lifting::{Lifting, Proof};
use super::signature::Header;
use super::term::{Head, Kind, Part, Term, joined};
use crate::case::tally;

/// Contracts one redex, chosen at random; none if the term is normal.
pub fn step(term: &Term, random: &mut Rng) -> Option<Term> {
    let inner = (0..term.parts.len()).filter(|&position| term.parts[position].body.reducible).map(Some);
    match random.choice(inner.chain(term.is_redex().then_some(None)).collect::<Vec<_>>())? {
        Some(position) => Some(term.with_part(position, step(&term.parts[position].body, random)?)),
        None => Some(contract(term)),
    }
}

/// Contracts key redexes until there is none.
pub fn weak_head(term: &Term) -> Term {
    let mut term = term.clone();
    while term.reducible {
        let key = match term.head {
            Head::Observe(_) => Some(0),
            Head::Scheme(Kind::Rec | Kind::Ind, _) => Some(1),
            _ => None,
        };
        if let Some(key) = key {
            term = term.with_part(key, weak_head(&term.parts[key].body));
        }
        if !term.is_redex() {
            // An abstraction that was uncovered is contracted by `with_part`, and may leave any term.
            if key.is_some() && has_key_redex(&term) {
                continue;
            }
            break;
        }
        term = contract(&term);
    }
    term
}

fn has_key_redex(term: &Term) -> bool {
    match term.head {
        _ if term.is_redex() => true,
        Head::Observe(_) => has_key_redex(&term.parts[0].body),
        Head::Scheme(Kind::Rec | Kind::Ind, _) => has_key_redex(&term.parts[1].body),
        _ => false,
    }
}

/// The normal form, by the leftmost outermost order.
pub fn normalise(term: &Term) -> Term {
    let term = weak_head(term);
    if !term.reducible {
        return term;
    }
    let parts = term.parts.iter().map(|part| Part { binders: part.binders.clone(), body: normalise(&part.body) });
    Term::new(term.head.clone(), parts.collect(), term.notes.clone())
}

/// Splits the weak head normal form of a type into a family and its indices.
pub fn spine(term: &Term) -> (Term, Vec<Term>) {
    let (mut head, mut indices) = (weak_head(term), Vec::new());
    while matches!(&head.head, Head::Observe(label) if **label == *"apply") && head.parts.len() == 2 {
        indices.insert(0, head.parts[1].body.clone());
        head = head.parts[0].body.clone();
    }
    (head, indices)
}

fn contract(redex: &Term) -> Term {
    match &redex.head {
        Head::Global(global) => {
            tally("definition unfolded");
            global.body.clone().expect("a definition")
        }
        Head::Let => {
            tally("let contracted");
            redex.parts[1].open(std::slice::from_ref(&redex.parts[0].body))
        }
        Head::Observe(label) => contract_corecursor(&redex.parts[0].body, label, &redex.operands()[1..]),
        _ => contract_recursor(redex),
    }
}

fn header(scheme: &Term) -> Header {
    let Head::Scheme(kind, level) = scheme.head else { panic!("a scheme is needed") };
    let fixpoint = scheme.notes[0].clone();
    tally(format!("{kind:?} contracted{}", if fixpoint.outline().indices > 0 { " at indices" } else { "" }));
    Header { kind, fixpoint, family: scheme.parts[0].clone(), level }
}

/// `rec (c us) ⟶ g[Δ(rec) us / ys]`, and `ind (c us) ⟶ g[us / xs, proofs / hs]`.
fn contract_recursor(redex: &Term) -> Term {
    let (header, subject, branches) = (header(redex), &redex.parts[1].body, &redex.parts[2..]);
    let Head::Construct(label) = &subject.head else { panic!("a constructor is needed") };
    let position = header.fixpoint.position(label).expect("a constructor of the type");
    let (fields, branch) = (subject.operands(), &branches[position]);
    let again = |subject| header.scheme(&[], subject, branches);
    let (lifting, variable) = Lifting::new(&header, Proof::By(&again));
    let mut shapes = header.fixpoint.entry(position, &variable, &fields).parameters;
    let mut pairs = Vec::new();
    if header.kind == Kind::Ind {
        pairs.extend(branch.binders.iter().copied().zip(fields));
        shapes.retain(|(_, shape)| lifting.concerns(shape));
    }
    assert_eq!(pairs.len() + shapes.len(), branch.binders.len());
    let (source, target) = (header.fixpoint.clone(), header.family.abstraction());
    let action = Action { kind: header.kind, variable, source, target, function: &|_, subject| again(subject) };
    // An action that the branch would drop is not built, so that the tally counts only those that take part.
    for (&binder, (field, shape)) in branch.binders[pairs.len()..].iter().zip(shapes) {
        match header.kind {
            _ if !branch.body.has_free(binder) => {}
            Kind::Ind => pairs.push((binder, lifting.prove(&shape, &field, None, ""))),
            _ => pairs.push((binder, action.on(&shape, field, ""))),
        }
    }
    branch.body.substitute(&pairs)
}

/// `(corec s).d us ⟶ A(corec) g[us / xs, s / y]`
fn contract_corecursor(corecursor: &Term, label: &str, arguments: &[Term]) -> Term {
    let (header, seed, branches) = (header(corecursor), corecursor.parts[1].body.clone(), &corecursor.parts[2..]);
    let (position, variable) = (header.fixpoint.position(label).expect("a destructor of the type"), Term::fresh());
    let shape = header.fixpoint.entry(position, &variable, arguments).result.expect("a destructor");
    let again = |indices: &[Term], seed| header.scheme(indices, seed, branches);
    let function = |indices: &[Term], subject| match header.kind {
        Kind::Primcorec => header.choose(indices, subject, again),
        _ => again(indices, subject),
    };
    let (source, target) = (header.stand_in(), header.fixpoint.clone());
    let action = Action { kind: header.kind, variable, source, target, function: &function };
    action.on(&shape, branches[position].open(&joined(arguments, &[seed])), "")
}
