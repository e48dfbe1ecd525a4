//! Random damage to one node of a kernel term.

use fastrand::Rng;
use munu_kernel::raw::*;

/// Sees the nodes of a term as they are built, and changes one.
pub struct Damage<'a> {
    random: Rng,
    /// The place of the node to change.
    target: usize,
    seen: Vec<&'a Term<'a>>,
}

const LABELS: &[&str] = &["a", "b", "c", "apply", "zero", "succ", "tt", "done", "more", "true", "false"];

impl<'a> Damage<'a> {
    pub fn new(random: Rng, target: usize) -> Self {
        Damage { random, target, seen: Vec::new() }
    }

    pub fn nodes(&self) -> usize {
        self.seen.len()
    }

    pub fn visit(&mut self, store: &'a Store<'a>, term: &'a Term<'a>) -> &'a Term<'a> {
        self.seen.push(term);
        if self.seen.len() - 1 == self.target { self.change(store, term) } else { term }
    }

    fn change(&mut self, store: &'a Store<'a>, term: &'a Term<'a>) -> &'a Term<'a> {
        let variable = |index| store.term(Term::Variable(Index(index)));
        match (*term, self.random.u8(..8)) {
            (_, 0) => self.other(),
            (Term::Variable(Index(index)), _) => variable(self.random.u32(..index + 3)),
            (_, 1) => variable(self.random.u32(..5)),
            (Term::Universe(level), _) => store.term(Term::Universe(level ^ 1)),
            (Term::Construct(label, fields), 2 | 3) => store.construct(label, &self.list(fields)),
            (Term::Construct(_, fields), _) => store.construct(self.label(), fields),
            (Term::Observe(subject, _, arguments), 2..5) => store.term(Term::Observe(subject, self.label(), arguments)),
            (Term::Observe(subject, label, arguments), _) => store.observe(subject, label, &self.list(arguments)),
            (Term::Apply(function, arguments), _) => store.apply(function, &self.list(arguments)),
            (Term::Annotated(inner, _) | Term::Let(_, _, inner) | Term::Lambda(Lambda { body: inner, .. }), _) => inner,
            (Term::Fixpoint(signature), _) => store.fixpoint(self.signature(store, *signature)),
            (Term::Scheme(scheme), _) => store.scheme(self.scheme(store, *scheme)),
            _ => self.other(),
        }
    }

    /// One of the last few nodes, which are the likeliest to make sense here.
    fn other(&mut self) -> &'a Term<'a> {
        self.seen[self.random.usize(self.seen.len().saturating_sub(12)..self.seen.len())]
    }

    fn label(&mut self) -> Label<'a> {
        Label::new(LABELS[self.random.usize(..LABELS.len())], self.random.u32(..3))
    }

    /// Drops, repeats or swaps elements.
    fn list<T: Copy>(&mut self, elements: &[T]) -> Vec<T> {
        let mut elements = elements.to_vec();
        if !elements.is_empty() {
            let [first, second] = [(); 2].map(|()| self.random.usize(..elements.len()));
            match self.random.u8(..3) {
                0 => _ = elements.remove(first),
                1 => elements.push(elements[first]),
                _ => elements.swap(first, second),
            }
        }
        elements
    }

    fn signature(&mut self, store: &'a Store<'a>, mut signature: Signature<'a>) -> Signature<'a> {
        let mut entries = signature.entries.to_vec();
        let place = self.random.usize(..entries.len().max(1));
        match (entries.get_mut(place), self.random.u8(..8)) {
            (Some(entry), 0) => entry.label = self.label(),
            (Some(entry), 1) => entry.parameters = store.parameters.alloc_extend(self.list(entry.parameters)),
            (Some(entry), 2) => entry.indices = store.list(&self.list(entry.indices)),
            (_, 3) => entries = self.list(&entries),
            (_, 4) => signature.name = signature.name.xor(Some("X")),
            (_, 5) if signature.polarity == Polarity::Inductive => signature.polarity = Polarity::Coinductive,
            (_, 5) => signature.polarity = Polarity::Inductive,
            _ => signature.level ^= 1,
        }
        Signature { entries: store.entries.alloc_extend(entries), ..signature }
    }

    fn scheme(&mut self, store: &'a Store<'a>, mut scheme: Scheme<'a>) -> Scheme<'a> {
        let mut branches = scheme.branches.to_vec();
        let place = self.random.usize(..branches.len().max(1));
        match (branches.get_mut(place), self.random.u8(..6)) {
            (Some(branch), 0) => branch.body.names = store.names.alloc_extend(self.list(branch.body.names)),
            (Some(branch), 1) => branch.label = self.label(),
            (_, 2) => branches = self.list(&branches),
            (_, 3) => scheme.family.names = store.names.alloc_extend(self.list(scheme.family.names)),
            _ => scheme.kind = [Kind::Rec, Kind::Ind, Kind::Corec, Kind::Primcorec][self.random.usize(..4)],
        }
        Scheme { branches: store.branches.alloc_extend(branches), ..scheme }
    }
}
