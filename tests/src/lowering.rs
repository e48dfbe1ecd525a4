//! Writing reference terms in the kernel's syntax, with an annotation wherever the kernel must infer.

use std::rc::Rc;

use hashbrown::HashMap;
use munu_kernel::raw::*;

use crate::case::spend;
use crate::damage::Damage;
use crate::reference::term::{self as reference, Global, Head, Name, Part};
use crate::text::show;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// `Lambda`, `Apply`, and no binder for an unused `X`.
    Compact,
    /// `corec` and `.apply`, with lies in every derived field.
    General,
}

pub struct Lowering<'a> {
    pub machine: Machine<'a>,
    pub style: Style,
    pub damage: Option<Damage<'a>>,
    /// The globals declared so far, in order.
    pub declared: Vec<Rc<Global>>,
    pub globals: HashMap<Name, &'a Term<'a>>,
    scope: Vec<Name>,
}

const STEP_LIMIT: u64 = 20_000_000;

impl<'a> Lowering<'a> {
    pub fn new(store: &'a Store<'a>, paper: bool) -> Self {
        let mut machine = Machine::new(store, paper);
        machine.step_limit = STEP_LIMIT;
        let (globals, scope) = (HashMap::new(), Vec::new());
        Lowering { machine, style: Style::Compact, damage: None, declared: Vec::new(), globals, scope }
    }

    /// `(term : has_type)`
    pub fn typed(&mut self, term: &reference::Term, has_type: &reference::Term) -> &'a Term<'a> {
        self.machine.store.term(Term::Annotated(self.lower(term, false), self.lower(has_type, true)))
    }

    pub fn lower(&mut self, term: &reference::Term, inferred: bool) -> &'a Term<'a> {
        spend();
        let store = self.machine.store;
        let lowered = match &term.head {
            Head::Variable(name) => {
                let index = self.scope.iter().rev().position(|it| it == name).expect("a bound variable");
                store.term(Term::Variable(Index(index as u32)))
            }
            Head::Global(global) => self.global(global),
            Head::Universe(level) => store.term(Term::Universe(*level)),
            Head::Let => {
                store.term(Term::Let("v", self.part(&term.parts[0], true), self.part(&term.parts[1], inferred)))
            }
            Head::Fixpoint(_) => self.fixpoint(term),
            Head::Abstraction => store.lambdas(self.abstraction(&term.parts[0], false)),
            Head::Construct(label) if inferred => {
                let fixpoint = &term.notes[0];
                let entry = fixpoint.entry(fixpoint.position(label).expect("a label"), fixpoint, &term.operands());
                self.typed(term, &fixpoint.apply(&entry.indices))
            }
            Head::Construct(label) => store.construct(self.label(label), &self.parts(&term.parts)),
            Head::Observe(label) => {
                let (subject, arguments) = (self.part(&term.parts[0], true), self.parts(&term.parts[1..]));
                store.observe(subject, self.label(label), &arguments)
            }
            Head::Scheme(Kind::Corec | Kind::Primcorec, _) if inferred => {
                self.typed(term, &term.notes[0].apply(&term.notes[1..]))
            }
            Head::Scheme(kind, _) => self.scheme(*kind, term),
        };
        match &mut self.damage {
            Some(damage) => damage.visit(store, lowered),
            None => lowered,
        }
    }

    fn lie(&self) -> bool {
        self.style == Style::General
    }

    fn label(&self, name: &str) -> Label<'a> {
        Label::new(self.machine.store.text.alloc_str(name), u32::from(self.lie()))
    }

    fn part(&mut self, part: &Part, inferred: bool) -> &'a Term<'a> {
        self.under(&part.binders, &part.body, inferred)
    }

    fn parts(&mut self, parts: &[Part]) -> Vec<&'a Term<'a>> {
        parts.iter().map(|part| self.part(part, false)).collect()
    }

    fn under(&mut self, binders: &[Name], body: &reference::Term, inferred: bool) -> &'a Term<'a> {
        self.scope.extend(binders);
        let lowered = self.lower(body, inferred);
        self.scope.truncate(self.scope.len() - binders.len());
        lowered
    }

    fn abstraction(&mut self, part: &Part, inferred: bool) -> Abstraction<'a> {
        let names = self.machine.store.names.alloc_extend(part.binders.iter().map(|_| "x"));
        Abstraction { names, body: self.part(part, inferred) }
    }

    fn global(&mut self, global: &Rc<Global>) -> &'a Term<'a> {
        if let Some(term) = self.globals.get(&global.name) {
            return term;
        }
        let (store, damage) = (self.machine.store, self.damage.take());
        let statement = self.lower(&global.statement, true);
        let term = global.body.as_ref().map(|body| self.lower(body, false));
        let body = term.map_or(Body::Axiom, if global.unfolds { Body::Definition } else { Body::Theorem });
        let name = store.text.alloc_str(&format!("g{}", global.name));
        let declaration = self.machine.declare(name, statement, body).unwrap_or_else(|error| {
            panic!("refused: {:?}\n{} := {:?}", error.fault, show(statement), term.map(show));
        });
        self.damage = damage;
        self.declared.push(global.clone());
        self.globals.entry(global.name).or_insert(store.term(Term::Global(declaration)))
    }

    fn fixpoint(&mut self, term: &reference::Term) -> &'a Term<'a> {
        let (store, outline) = (self.machine.store, term.outline());
        let named = self.lie() || outline.indices > 0 || term.parts.iter().any(|it| it.body.has_free(it.binders[0]));
        let parameter = |domain| Parameter { binder: Binder::explicit("x"), domain };
        let indices: Vec<_> = term.parts[..outline.indices].iter().map(|it| parameter(self.part(it, true))).collect();
        let mut entries = Vec::new();
        for (position, (label, arity)) in outline.entries.iter().enumerate() {
            let index_places = *arity..arity + outline.indices;
            let lower = |(place, part): (usize, &Part)| {
                self.under(&part.binders[usize::from(!named)..], &part.body, !index_places.contains(&place))
            };
            let parts: Vec<_> = term.entry_parts(position).iter().enumerate().map(lower).collect();
            entries.push(Entry {
                label: self.label(label),
                parameters: store.parameters.alloc_extend(parts[..*arity].iter().copied().map(parameter)),
                result: parts.get(index_places.end).copied(),
                indices: store.list(&parts[index_places]),
                occurrences: if self.lie() { &[Occurrence::Direct] } else { &[] },
            });
        }
        store.fixpoint(Signature {
            name: named.then_some("X"),
            indices: store.parameters.alloc_extend(indices),
            level: outline.level,
            recursive: self.lie(),
            ..Signature::plain(outline.polarity, store.entries.alloc_extend(entries))
        })
    }

    fn scheme(&mut self, kind: Kind, term: &reference::Term) -> &'a Term<'a> {
        let store = self.machine.store;
        if let [carrier, seed, Part { binders, body }] = &term.parts[..]
            && let (Kind::Corec, Style::Compact, &[argument, unused]) = (kind, self.style, &binders[..])
            && matches!(&seed.body.head, Head::Construct(label) if **label == *"tt")
            && carrier.body.polarity().is_some()
            && !body.has_free(unused)
            && term.notes[0].is_arrow()
        {
            return store.lambdas(Abstraction { names: &["x"], body: self.under(&[argument], body, false) });
        }
        let family = self.abstraction(&term.parts[0], true);
        let subject = self.part(&term.parts[1], kind.polarity() == Polarity::Inductive);
        let actions: &[Action] = if self.lie() { &[Action::Repeat] } else { &[] };
        let branches = term.notes[0].outline().entries.iter().zip(&term.parts[2..]);
        let branches: Vec<_> = branches
            .map(|((label, _), part)| Branch { label: self.label(label), body: self.abstraction(part, false), actions })
            .collect();
        let branches = store.branches.alloc_extend(branches);
        store.scheme(Scheme { kind, subject, family, branches, record: self.lie(), consumes: self.lie(), hint: 0 })
    }
}
