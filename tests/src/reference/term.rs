//! Terms as trees with named binders, and capture-avoiding substitution.

use std::ops::Deref;
use std::rc::Rc;

use hashbrown::HashMap;
pub use munu_kernel::raw::{Kind, Polarity};

use super::signature::Outline;
use crate::case::{fresh, spend};

pub type Name = u32;
pub type Label = Rc<str>;

#[derive(Clone)]
pub struct Term(Rc<Node>);

pub struct Node {
    pub head: Head,
    pub parts: Vec<Part>,
    /// The paper's superscripts: the fixed point of a constructor or scheme, then the indices of a corecursor.
    /// They are neither reduced nor compared.
    pub notes: Vec<Term>,
    /// Sorted.
    pub free: Vec<Name>,
    /// Whether this or a part is a redex.
    pub reducible: bool,
}

/// Each comment gives the parts.
#[derive(Clone)]
pub enum Head {
    Variable(Name),
    Global(Rc<Global>),
    Universe(u32),
    /// The value, and the body under one binder.
    Let,
    /// See `Term::fixpoint`.
    Fixpoint(Rc<Outline>),
    /// The body under one binder. This is the paper's `(x).A`, which is contracted as soon as it is instantiated.
    Abstraction,
    /// The fields.
    Construct(Label),
    /// The subject, then the arguments.
    Observe(Label),
    /// The motive or carrier, which lies in the given universe, then the subject, then the branches.
    Scheme(Kind, u32),
}

#[derive(Clone)]
pub struct Part {
    pub binders: Vec<Name>,
    pub body: Term,
}

pub struct Global {
    pub name: Name,
    pub statement: Term,
    pub body: Option<Term>,
    pub unfolds: bool,
}

impl Deref for Term {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

impl From<Term> for Part {
    fn from(body: Term) -> Part {
        Part { binders: Vec::new(), body }
    }
}

impl Part {
    /// Binds the given variables.
    pub fn new(variables: &[Term], body: Term) -> Part {
        Part { binders: variables.iter().map(|it| it.name().expect("a variable")).collect(), body }
    }

    pub fn open(&self, values: &[Term]) -> Term {
        assert_eq!(self.binders.len(), values.len());
        self.body.substitute(&self.binders.iter().copied().zip(values.iter().cloned()).collect::<Vec<_>>())
    }

    /// `(xs).body`
    pub fn abstraction(&self) -> Term {
        let wrap = |body, &name| Term::new(Head::Abstraction, vec![Part { binders: vec![name], body }], Vec::new());
        self.binders.iter().rfold(self.body.clone(), wrap)
    }
}

pub fn variables(count: usize) -> Vec<Term> {
    (0..count).map(|_| Term::fresh()).collect()
}

pub fn joined(first: &[Term], second: &[Term]) -> Vec<Term> {
    [first, second].concat()
}

impl Node {
    pub fn is_redex(&self) -> bool {
        match &self.head {
            Head::Global(global) => global.unfolds,
            Head::Let => true,
            Head::Observe(_) => matches!(self.parts[0].body.head, Head::Scheme(Kind::Corec | Kind::Primcorec, _)),
            Head::Scheme(Kind::Rec | Kind::Ind, _) => matches!(self.parts[1].body.head, Head::Construct(_)),
            _ => false,
        }
    }
}

impl Term {
    pub fn new(head: Head, parts: Vec<Part>, notes: Vec<Term>) -> Term {
        spend();
        if let (Head::Observe(_), [function, argument]) = (&head, &parts[..])
            && let Head::Abstraction = function.body.head
        {
            return function.body.parts[0].open(std::slice::from_ref(&argument.body));
        }
        let mut free: Vec<Name> = notes.iter().flat_map(|note| &note.free).copied().collect();
        for part in &parts {
            free.extend(part.body.free.iter().filter(|name| !part.binders.contains(name)));
        }
        if let Head::Variable(name) = head {
            free.push(name);
        }
        free.sort_unstable();
        free.dedup();
        let mut node = Node { head, parts, notes, free, reducible: false };
        node.reducible = node.is_redex() || node.parts.iter().any(|part| part.body.reducible);
        Term(Rc::new(node))
    }

    pub fn atom(head: Head) -> Term {
        Term::new(head, Vec::new(), Vec::new())
    }

    pub fn fresh() -> Term {
        Term::atom(Head::Variable(fresh()))
    }

    pub fn universe(level: u32) -> Term {
        Term::atom(Head::Universe(level))
    }

    pub fn construct(fixpoint: &Term, label: &str, fields: &[Term]) -> Term {
        let parts = fields.iter().cloned().map(Part::from).collect();
        Term::new(Head::Construct(label.into()), parts, vec![fixpoint.clone()])
    }

    pub fn observe(&self, label: &str, arguments: &[Term]) -> Term {
        let parts = std::iter::once(self).chain(arguments).cloned().map(Part::from).collect();
        Term::new(Head::Observe(label.into()), parts, Vec::new())
    }

    pub fn apply(&self, arguments: &[Term]) -> Term {
        arguments.chunks(1).fold(self.clone(), |function, argument| function.observe("apply", argument))
    }

    pub fn name(&self) -> Option<Name> {
        if let Head::Variable(name) = self.head { Some(name) } else { None }
    }

    pub fn is(&self, other: &Term) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn has_free(&self, name: Name) -> bool {
        self.free.binary_search(&name).is_ok()
    }

    /// The parts, for a head that binds nothing.
    pub fn operands(&self) -> Vec<Term> {
        self.parts.iter().map(|part| part.body.clone()).collect()
    }

    pub fn with_part(&self, position: usize, body: Term) -> Term {
        let mut parts = self.parts.clone();
        parts[position].body = body;
        Term::new(self.head.clone(), parts, self.notes.clone())
    }

    pub fn replace(&self, variable: &Term, value: &Term) -> Term {
        self.substitute(&[(variable.name().expect("a variable"), value.clone())])
    }

    /// Simultaneous substitution.
    pub fn substitute(&self, pairs: &[(Name, Term)]) -> Term {
        self.substitute_once(pairs, &mut HashMap::new())
    }

    /// `done` keeps the many copies of a fixed point in the notes from being rebuilt one by one.
    fn substitute_once(&self, pairs: &[(Name, Term)], done: &mut HashMap<*const Node, Term>) -> Term {
        let Some((_, value)) = pairs.iter().find(|(name, _)| self.has_free(*name)) else { return self.clone() };
        if self.name().is_some() {
            return value.clone();
        }
        if let Some(result) = done.get(&Rc::as_ptr(&self.0)) {
            return result.clone();
        }
        let clashes = |binder: &Name| pairs.iter().any(|(name, value)| name == binder || value.has_free(*binder));
        let parts = self.parts.iter().map(|Part { binders, body }| {
            if !binders.iter().any(clashes) {
                return Part { binders: binders.clone(), body: body.substitute_once(pairs, done) };
            }
            // The renaming comes first, so it hides any pair for the same name.
            let renamed = variables(binders.len());
            let inner: Vec<_> = binders.iter().copied().zip(renamed.clone()).chain(pairs.iter().cloned()).collect();
            Part::new(&renamed, body.substitute(&inner))
        });
        let parts = parts.collect();
        let notes = self.notes.iter().map(|note| note.substitute_once(pairs, done)).collect();
        let result = Term::new(self.head.clone(), parts, notes);
        done.insert(Rc::as_ptr(&self.0), result.clone());
        result
    }
}
