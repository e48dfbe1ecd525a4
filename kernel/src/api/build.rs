//! Building terms. Each step takes time for its own node only.

use typed_arena::Arena;

use super::view::{Abstraction, Entry, Node, Telescope, Term, View};
use crate::raw::{Kind, Polarity, Store, deeper};

/// Builds terms and owns them until it is dropped. Nothing is checked here.
///
/// A binder hands its variable to a closure, which gives the body. A variable that is carried out of its closure is
/// never taken for another: the kernel refuses it with [`ErrorKind::Scope`](crate::ErrorKind::Scope).
#[derive(Default)]
pub struct Terms<'a> {
    pub(super) store: Store<'a>,
    pub(super) nodes: Arena<Node<'a>>,
}

impl<'a> Terms<'a> {
    pub fn new() -> Self {
        Self::default()
    }

    /// `Type level`.
    pub fn universe(&'a self, level: u32) -> Term<'a> {
        self.term(View::Universe(level))
    }

    /// `let name := value in body`.
    pub fn let_in(&'a self, name: &str, value: Term<'a>, body: impl FnOnce(Term<'a>) -> Term<'a>) -> Term<'a> {
        let variable = self.variable(name);
        self.term(View::Let { variable, value, body: deeper(|| body(variable)) })
    }

    /// `(name : domain) -> codomain`.
    pub fn pi(&'a self, name: &str, domain: Term<'a>, codomain: impl FnOnce(Term<'a>) -> Term<'a>) -> Term<'a> {
        let variable = self.variable(name);
        self.term(View::Arrow { variable, domain, codomain: deeper(|| codomain(variable)) })
    }

    /// `domain -> codomain`.
    pub fn arrow(&'a self, domain: Term<'a>, codomain: Term<'a>) -> Term<'a> {
        self.pi("_", domain, |_| codomain)
    }

    /// `fun name => body`.
    pub fn lambda(&'a self, name: &str, body: impl FnOnce(Term<'a>) -> Term<'a>) -> Term<'a> {
        let variable = self.variable(name);
        self.term(View::Lambda { variable, body: deeper(|| body(variable)) })
    }

    /// `mu name : indices -> Type level with constructors end`. The level counts only if the type is recursive.
    pub fn mu(
        &'a self,
        name: &str,
        level: u32,
        indices: impl FnOnce(&mut Telescope<'a>),
        constructors: impl FnOnce(Term<'a>) -> Vec<Entry<'a>>,
    ) -> Term<'a> {
        self.fixpoint(Polarity::Inductive, self.variable(name), level, telescope(indices).0, constructors)
    }

    /// `nu name : indices -> Type level with destructors end`. The level counts only if the type is recursive.
    pub fn nu(
        &'a self,
        name: &str,
        level: u32,
        indices: impl FnOnce(&mut Telescope<'a>),
        destructors: impl FnOnce(Term<'a>) -> Vec<Entry<'a>>,
    ) -> Term<'a> {
        self.fixpoint(Polarity::Coinductive, self.variable(name), level, telescope(indices).0, destructors)
    }

    /// `label : fields -> X indices`. The closure binds the fields and gives the indices.
    pub fn constructor(&'a self, label: &str, rest: impl FnOnce(&mut Telescope<'a>) -> Vec<Term<'a>>) -> Entry<'a> {
        let (parameters, indices) = telescope(rest);
        Entry { label: self.text(label), parameters, indices, result: None }
    }

    /// `label : arguments -> X indices -> result`. The closure binds the arguments and gives the other two.
    pub fn destructor(
        &'a self,
        label: &str,
        rest: impl FnOnce(&mut Telescope<'a>) -> (Vec<Term<'a>>, Term<'a>),
    ) -> Entry<'a> {
        let (parameters, (indices, result)) = telescope(rest);
        Entry { label: self.text(label), parameters, indices, result: Some(result) }
    }

    /// `label fields`.
    pub fn construct(&'a self, label: &str, fields: &[Term<'a>]) -> Term<'a> {
        self.term(View::Construct { label: self.text(label), fields: fields.to_vec() })
    }

    /// A term under one variable for each name.
    pub fn abstraction(&'a self, names: &[&str], body: impl FnOnce(&[Term<'a>]) -> Term<'a>) -> Abstraction<'a> {
        let variables: Vec<_> = names.iter().map(|name| self.variable(name)).collect();
        Abstraction { body: deeper(|| body(&variables)), variables }
    }

    /// A recursor or corecursor, with one branch for each entry of the fixed point, in its order.
    ///
    /// | Kind | `subject` | `family` binds | A branch binds |
    /// | --- | --- | --- | --- |
    /// | `Rec` | the element | the indices | the fields, with results in place of recursive ones |
    /// | `Ind` | the element | the indices, the element | the fields, then a hypothesis for each recursive one |
    /// | `Corec`, `Primcorec` | the seed | the indices | the arguments, then the seed |
    pub fn scheme(
        &'a self,
        kind: Kind,
        subject: Term<'a>,
        family: Abstraction<'a>,
        branches: &[(&str, Abstraction<'a>)],
    ) -> Term<'a> {
        let branches = branches.iter().map(|(label, body)| (self.text(label), body.clone())).collect();
        self.term(View::Scheme { kind, subject, family, branches })
    }

    fn fixpoint(
        &'a self,
        polarity: Polarity,
        variable: Term<'a>,
        level: u32,
        indices: Telescope<'a>,
        entries: impl FnOnce(Term<'a>) -> Vec<Entry<'a>>,
    ) -> Term<'a> {
        self.term(View::Fixpoint { polarity, variable, indices, level, entries: deeper(|| entries(variable)) })
    }

    fn variable(&'a self, name: &str) -> Term<'a> {
        self.term(View::Variable(self.text(name)))
    }

    fn term(&'a self, view: View<'a>) -> Term<'a> {
        Term(self.nodes.alloc(Node { terms: self, view: view.into(), source: None, scope: None }))
    }

    pub(super) fn text(&'a self, text: &str) -> &'a str {
        self.store.text.alloc_str(text)
    }
}

fn telescope<'a, T>(bind: impl FnOnce(&mut Telescope<'a>) -> T) -> (Telescope<'a>, T) {
    let mut telescope = Telescope::default();
    let rest = deeper(|| bind(&mut telescope));
    (telescope, rest)
}

impl<'a> Telescope<'a> {
    /// Adds a variable of the given type, and returns it.
    pub fn bind(&mut self, name: &str, domain: Term<'a>) -> Term<'a> {
        let variable = domain.0.terms.variable(name);
        self.bindings.push((variable, domain));
        variable
    }
}

impl<'a> Term<'a> {
    /// `self arguments`.
    pub fn apply(self, arguments: &[Term<'a>]) -> Term<'a> {
        let view = View::Apply { function: self, arguments: arguments.to_vec() };
        if arguments.is_empty() { self } else { self.0.terms.term(view) }
    }

    /// `self.label arguments`.
    pub fn observe(self, label: &str, arguments: &[Term<'a>]) -> Term<'a> {
        let terms = self.0.terms;
        terms.term(View::Observe { subject: self, label: terms.text(label), arguments: arguments.to_vec() })
    }

    /// `(self : annotation)`.
    pub fn annotate(self, annotation: Term<'a>) -> Term<'a> {
        self.0.terms.term(View::Annotated { term: self, annotation })
    }
}

impl<'a> From<Term<'a>> for Abstraction<'a> {
    fn from(body: Term<'a>) -> Self {
        Abstraction { variables: Vec::new(), body }
    }
}
