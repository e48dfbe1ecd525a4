//! Terms in munu's explicit syntax, written so that no name can pass for another.

use std::fmt;

use hashbrown::{HashMap, HashSet};

use super::Terms;
use super::view::{Abstraction, Node, Telescope, Term, View};
use crate::raw::{Body, Declaration, Kind, Polarity, deeper};

const KEYWORDS: &str = "Type axiom carrier codata corec data def end fun import in ind infix infixl infixr let match \
                        mu nu primcorec rec return theorem where with";

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Rank {
    Binder,
    Call,
    Atom,
}

#[derive(Default)]
struct Printer<'a> {
    text: String,
    /// The nodes that may still be written. A long name counts as several.
    fuel: usize,
    globals: HashSet<String>,
    labels: HashSet<String>,
    /// The variables that occur, so far as is known.
    used: HashSet<*const Node<'a>>,
    names: HashMap<*const Node<'a>, String>,
    /// The names of the variables in scope, as a set and in order. Free variables are only in the set.
    taken: HashSet<String>,
    bound: Vec<Term<'a>>,
}

/// A name as it stands if it is plain ASCII words joined by dots; otherwise in quotes, with escapes for all else.
pub fn escape(name: &str) -> String {
    let is_word = |word: &str| {
        word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_' && word.len() > 1)
            && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_'".contains(&byte))
            && !KEYWORDS.split(' ').any(|keyword| keyword == word)
    };
    if name.split('.').all(is_word) { name.to_owned() } else { format!("\"{}\"", name.escape_default()) }
}

/// As `escape`, for a label or variable, where a dot would read as an observation.
fn escape_word(name: &str) -> String {
    if name.contains('.') { format!("\"{}\"", name.escape_default()) } else { escape(name) }
}

/// Prints twice, first to learn which names and variables occur.
fn twice<'a, T>(print: impl Fn(&mut Printer<'a>) -> T) -> T {
    let mut printer = Printer::default();
    print(&mut printer);
    printer.text.clear();
    print(&mut printer)
}

/// Terms of one context, each cut off with `…` after so many nodes.
pub(super) fn show_terms<const N: usize>(terms: [Option<Term>; N], nodes: usize) -> [Option<String>; N] {
    twice(|printer| {
        terms.map(|term| {
            printer.fuel = nodes;
            Some(std::mem::take(&mut printer.term(term?, Rank::Binder).text))
        })
    })
}

/// One line for each declaration, without proofs; none if that takes more than so many nodes.
pub fn show_declarations(declarations: &[&Declaration], nodes: usize) -> Option<String> {
    let terms = Terms::new();
    let raise = |term| terms.raise(term, None);
    let parts: Vec<_> = declarations.iter().map(|it| (raise(it.statement()), it.unfolding().map(raise))).collect();
    twice(|printer| {
        printer.fuel = nodes;
        for (declaration, &(statement, unfolding)) in declarations.iter().zip(&parts) {
            printer.put(match declaration.body() {
                Body::Definition(_) => "def ",
                Body::Theorem(_) => "theorem ",
                Body::Axiom => "axiom ",
            });
            printer.global(declaration.name()).put(" : ").term(statement, Rank::Binder);
            if let Some(value) = unfolding {
                printer.put(" := ").term(value, Rank::Binder);
            }
            printer.put("\n");
        }
        (printer.fuel > 0).then(|| std::mem::take(&mut printer.text))
    })
}

impl fmt::Display for Term<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        show_terms([Some(*self)], 10_000).iter().flatten().try_for_each(|text| formatter.pad(text))
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl<'a> Printer<'a> {
    fn put(&mut self, text: &str) -> &mut Self {
        if self.fuel > 0 {
            self.text.push_str(text);
        }
        self
    }

    /// Pays for a node with the given name, and says whether it may be written.
    fn spend(&mut self, name: &str) -> bool {
        let left = self.fuel.saturating_sub(1 + name.len() / 16);
        self.put(if left == 0 { "…" } else { "" }).fuel = left;
        left > 0
    }

    fn global(&mut self, name: &str) -> &mut Self {
        let name = if self.spend(name) { escape(name) } else { return self };
        self.put(&name).globals.insert(name);
        self
    }

    fn label(&mut self, label: &str) -> &mut Self {
        let label = if self.spend(label) { escape_word(label) } else { return self };
        self.put(&label).labels.insert(label);
        self
    }

    /// Writes a variable. If it has no name yet, it gets one that nothing else in sight has.
    fn variable(&mut self, variable: Term<'a>) -> &mut Self {
        let (key, hint) = (&raw const *variable.0, if variable.name() == "_" { "x" } else { variable.name() });
        if !self.spend(hint) {
            return self;
        }
        if !self.names.contains_key(&key) {
            let (mut name, mut number) = (escape_word(hint), self.taken.len());
            while [&self.taken, &self.globals, &self.labels].iter().any(|names| names.contains(&name)) {
                (name, number) = (escape_word(&format!("{hint}{number}")), number + 1);
            }
            self.taken.insert(name.clone());
            self.names.insert(key, name);
        }
        self.put(&self.names[&key].clone())
    }

    fn bind(&mut self, variable: Term<'a>) -> &mut Self {
        self.bound.push(variable);
        self.variable(variable)
    }

    fn leave(&mut self, size: usize) -> &mut Self {
        for variable in self.bound.drain(size..) {
            self.names.remove(&&raw const *variable.0).map(|name| self.taken.remove(&name));
        }
        self
    }

    fn term(&mut self, term: Term<'a>, needed: Rank) -> &mut Self {
        if !self.spend("") {
            return self;
        }
        let rank = match term.view() {
            View::Let { .. } | View::Arrow { .. } | View::Lambda { .. } => Rank::Binder,
            View::Construct { fields: parts, .. } | View::Observe { arguments: parts, .. } if parts.is_empty() => {
                Rank::Atom
            }
            View::Variable(_) | View::Global { .. } | View::Universe(0) | View::Annotated { .. } => Rank::Atom,
            _ => Rank::Call,
        };
        let ([open, close], size) = (if rank < needed { ["(", ")"] } else { ["", ""] }, self.bound.len());
        deeper(move || self.put(open).form(term).leave(size).put(close))
    }

    fn form(&mut self, term: Term<'a>) -> &mut Self {
        match *term.view() {
            View::Variable(_) => {
                self.used.insert(term.0);
                self.variable(term)
            }
            View::Global { name, .. } => self.global(name),
            View::Universe(0) => self.put("Type"),
            View::Universe(level) => self.put(&format!("Type {level}")),
            View::Let { variable, value, body } => self
                .put("let ")
                .bind(variable)
                .put(" := ")
                .term(value, Rank::Binder)
                .put(" in ")
                .term(body, Rank::Binder),
            View::Annotated { term, annotation } => {
                self.put("(").term(term, Rank::Binder).put(" : ").term(annotation, Rank::Binder).put(")")
            }
            View::Arrow { variable, domain, codomain } => self.parameter(variable, domain).term(codomain, Rank::Binder),
            View::Lambda { variable, body } => self.put("fun ").bind(variable).put(" => ").term(body, Rank::Binder),
            View::Apply { function, ref arguments } => {
                let bare = matches!(function.view(), View::Apply { .. });
                self.term(function, if bare { Rank::Call } else { Rank::Atom }).arguments(arguments)
            }
            View::Construct { label, ref fields } => {
                let hidden = self.globals.contains(&escape_word(label));
                self.put(if hidden { "_." } else { "" }).label(label).arguments(fields)
            }
            View::Observe { subject, label, ref arguments } => {
                // `s.head` could be the name of a declaration.
                let [open, close] = if subject.declaration().is_some() { ["(", ")."] } else { ["", "."] };
                self.put(open).term(subject, Rank::Atom).put(close).label(label).arguments(arguments)
            }
            View::Fixpoint { polarity, variable, ref indices, level, ref entries } => {
                self.put(if polarity == Polarity::Inductive { "mu " } else { "nu " }).bind(variable);
                let size = self.bound.len();
                if level > 0 || !indices.bindings.is_empty() {
                    self.put(" : ").telescope(indices).form(term.0.terms.universe(level)).leave(size);
                }
                self.put(" with");
                for entry in entries {
                    self.put(" | ").label(entry.label).put(" : ").telescope(&entry.parameters);
                    self.variable(variable).arguments(&entry.indices);
                    entry.result.iter().fold(&mut *self, |it, to| it.put(" -> ").term(*to, Rank::Binder)).leave(size);
                }
                self.put(" end")
            }
            View::Scheme { kind, subject, ref family, ref branches } => {
                let (keyword, role) = match kind {
                    Kind::Rec => ("rec ", " return "),
                    Kind::Ind => ("ind ", " return "),
                    Kind::Corec => ("corec ", " carrier "),
                    Kind::Primcorec => ("primcorec ", " carrier "),
                };
                self.put(keyword).term(subject, Rank::Call).put(role);
                match family.variables[..] {
                    [] => self.term(family.body, Rank::Call).put(" with"),
                    _ => self.put("(fun").abstraction(family).put(") with"),
                };
                branches.iter().fold(self, |it, (label, body)| it.put(" | ").label(label).abstraction(body)).put(" end")
            }
        }
    }

    fn arguments(&mut self, arguments: &[Term<'a>]) -> &mut Self {
        arguments.iter().fold(self, |it, argument| it.put(" ").term(*argument, Rank::Atom))
    }

    fn telescope(&mut self, telescope: &Telescope<'a>) -> &mut Self {
        telescope.bindings.iter().fold(self, |it, (variable, domain)| it.parameter(*variable, *domain))
    }

    fn parameter(&mut self, variable: Term<'a>, domain: Term<'a>) -> &mut Self {
        if !self.used.contains(&&raw const *variable.0) {
            // The name is paid for either way, so that both passes stop at the same place.
            let (length, paid) = (self.text.len(), self.bind(variable).fuel > 0);
            self.text.truncate(if paid { length } else { usize::MAX });
            // `(a : A) -> B` would read as a binder.
            let [open, close] = if let View::Annotated { .. } = domain.view() { ["(", ") -> "] } else { ["", " -> "] };
            return self.put(open).term(domain, Rank::Call).put(close);
        }
        self.put("(").bind(variable).put(" : ").term(domain, Rank::Binder).put(") -> ")
    }

    fn abstraction(&mut self, abstraction: &Abstraction<'a>) -> &mut Self {
        let size = self.bound.len();
        let this = abstraction.variables.iter().fold(self, |it, variable| it.put(" ").bind(*variable));
        this.put(" => ").term(abstraction.body, Rank::Binder).leave(size)
    }
}
