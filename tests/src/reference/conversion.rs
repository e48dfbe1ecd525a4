//! Conversion: equality of normal forms up to the names of binders, declared levels and, if asked, eta.

use std::rc::Rc;

use super::reduction::weak_head;
use super::term::{Head, Kind, Term, variables};
use crate::case::spend;

pub fn convertible(left: &Term, right: &Term, eta: bool) -> bool {
    spend();
    if left.is(right) {
        return true;
    }
    let (left, right) = (weak_head(left), weak_head(right));
    if let Some(destructors) = eta.then(|| destructors(&left).or_else(|| destructors(&right))).flatten() {
        return destructors.iter().all(|(label, arity)| {
            let arguments = variables(*arity);
            convertible(&left.observe(label, &arguments), &right.observe(label, &arguments), eta)
        });
    }
    same_head(&left.head, &right.head)
        && left.parts.len() == right.parts.len()
        && std::iter::zip(&left.parts, &right.parts).all(|(left, right)| {
            let common = variables(left.binders.len());
            common.len() == right.binders.len() && convertible(&left.open(&common), &right.open(&common), eta)
        })
}

/// Cumulativity: the types are convertible, except that `lower` may end in a smaller universe.
pub fn within(lower: &Term, upper: &Term, eta: bool) -> bool {
    let (lower, upper) = (weak_head(lower), weak_head(upper));
    if let (Head::Universe(lower), Head::Universe(upper)) = (&lower.head, &upper.head) {
        return lower <= upper;
    }
    if !lower.is_arrow() || !upper.is_arrow() {
        return convertible(&lower, &upper, eta);
    }
    let argument = variables(1);
    let [lower, upper] = [lower, upper].map(|arrow| arrow.entry(0, &arrow, &argument));
    convertible(&lower.parameters[0].1, &upper.parameters[0].1, eta)
        && within(&lower.positions()[0], &upper.positions()[0], eta)
}

/// The labels and arities of a record's destructors, if the term builds one.
fn destructors(term: &Term) -> Option<Vec<(Rc<str>, usize)>> {
    match term.head {
        Head::Abstraction => Some(vec![("apply".into(), 1)]),
        Head::Scheme(Kind::Corec | Kind::Primcorec, _) if term.notes[0].is_record() => {
            Some(term.notes[0].outline().entries.clone())
        }
        _ => None,
    }
}

fn same_head(left: &Head, right: &Head) -> bool {
    match (left, right) {
        (Head::Variable(left), Head::Variable(right)) | (Head::Universe(left), Head::Universe(right)) => left == right,
        (Head::Global(left), Head::Global(right)) => left.name == right.name,
        (Head::Fixpoint(left), Head::Fixpoint(right)) => {
            (left.polarity, left.indices, &left.entries) == (right.polarity, right.indices, &right.entries)
        }
        (Head::Construct(left), Head::Construct(right)) | (Head::Observe(left), Head::Observe(right)) => left == right,
        (Head::Scheme(left, _), Head::Scheme(right, _)) => left == right,
        (Head::Abstraction, Head::Abstraction) => true,
        _ => false,
    }
}
