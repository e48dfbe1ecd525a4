//! The paper's definition "Type action", and what primitive corecursion adds to it.

use super::reduction::spine;
use super::signature::{Entry, Header};
use super::term::{Kind, Part, Polarity, Term, joined, variables};
use crate::case::tally;

/// A function from `source j` to `target j`, to be applied wherever `variable j` stands in a type.
pub struct Action<'f> {
    pub kind: Kind,
    pub variable: Term,
    pub source: Term,
    pub target: Term,
    pub function: &'f dyn Fn(&[Term], Term) -> Term,
}

/// The way from an entry down to a variable, such as `" mu nu"`.
pub fn nested_in(path: &str, fixpoint: &Term) -> String {
    if fixpoint.outline().indices > 0 {
        tally("nesting in an indexed type");
    }
    format!("{path} {}", if fixpoint.polarity() == Some(Polarity::Inductive) { "mu" } else { "nu" })
}

impl Action<'_> {
    /// `D(function) subject`, which takes `D[source/X]` to `D[target/X]`.
    pub fn on(&self, shape: &Term, subject: Term, path: &str) -> Term {
        if !shape.holds(&self.variable.free) {
            return subject;
        }
        let (head, indices) = spine(shape);
        let Some(polarity) = head.polarity() else {
            tally(format!("{:?} at{path} X", self.kind));
            return (self.function)(&indices, subject);
        };
        let path = &nested_in(path, &head);
        let [source, target] = [&self.source, &self.target].map(|family| head.replace(&self.variable, family));
        let (kind, fixpoint, family) = match polarity {
            Polarity::Inductive => (Kind::Rec, source, target),
            Polarity::Coinductive => (Kind::Corec, target, source),
        };
        let branch = |entry: &Entry| {
            let parameters = entry.values();
            let Some(result) = &entry.result else {
                let mapped = entry.parameters.iter().map(|(field, shape)| self.on(shape, field.clone(), path));
                return Part::new(&parameters, Term::construct(&family, &entry.label, &mapped.collect::<Vec<_>>()));
            };
            let seed = Term::fresh();
            let body = self.on(result, seed.observe(&entry.label, &parameters), path);
            Part::new(&joined(&parameters, &[seed]), body)
        };
        let branches: Vec<Part> = head.entries(&family).iter().map(branch).collect();
        let binders = variables(indices.len());
        let header = Header { kind, fixpoint, family: Part::new(&binders, family.apply(&binders)), level: 0 };
        header.scheme(&indices, subject, &branches)
    }
}

impl Header {
    /// What stands for `X` in the types of the branches.
    pub fn stand_in(&self) -> Term {
        match self.kind {
            Kind::Rec | Kind::Corec => self.family.abstraction(),
            Kind::Ind => self.fixpoint.clone(),
            Kind::Primcorec => {
                let indices = variables(self.family.binders.len());
                Part::new(&indices, self.choice(&indices)).abstraction()
            }
        }
    }

    /// `S i = mu Y with | done : N i -> Y | more : C i -> Y end`
    fn choice(&self, indices: &[Term]) -> Term {
        let cases = [("done", self.fixpoint.apply(indices)), ("more", self.family.open(indices))];
        Term::sum(&cases.map(|(label, field)| Entry::constructor(label, vec![(Term::fresh(), field)], Vec::new())))
    }

    /// `rec subject return N i with | done n => n | more s => again s end`
    pub fn choose(&self, indices: &[Term], subject: Term, again: impl Fn(&[Term], Term) -> Term) -> Term {
        let family = self.fixpoint.apply(indices).into();
        let field = [Term::fresh()];
        let branches = [field[0].clone(), again(indices, field[0].clone())].map(|body| Part::new(&field, body));
        Header { kind: Kind::Rec, fixpoint: self.choice(indices), family, level: 0 }.scheme(&[], subject, &branches)
    }
}
