//! From the syntax to the kernel, which does all the checking and running.

use std::collections::HashMap;

use munu_kernel::{Entry, Error, Kernel, Polarity, Telescope, Term, Terms, View};

use crate::syntax::{Item, Map, Tree};

const DEEPEST_SHOWN: usize = 500;

pub struct Translator<'a, 's> {
    terms: &'a Terms<'a>,
    kernel: Kernel<'a>,
    globals: HashMap<&'s str, Term<'a>>,
}

type Locals<'a, 's> = [(&'s str, Term<'a>)];

impl<'a, 's> Translator<'a, 's> {
    pub fn new(terms: &'a Terms<'a>) -> Self {
        let mut kernel = Kernel::paper(terms);
        kernel.set_step_limit(10_000_000);
        Translator { terms, kernel, globals: HashMap::new() }
    }

    /// Declares an item, or runs it and gives its value and type.
    pub fn item(&mut self, item: &Item<'s>) -> Result<Option<String>, Error> {
        let (name, (statement, value)) = match item {
            Item::Object { polarity, name, parameters, maps } => {
                let universe = self.terms.universe(0);
                let parameters: Vec<_> = parameters.iter().map(|name| (*name, universe)).collect();
                let value = self.function(&parameters, &[], &|locals| self.object(*polarity, name, maps, locals));
                (name, (self.arrows(&parameters, universe), value))
            }
            Item::Definition { name, parameters, result, body } => {
                let parameters: Vec<_> = parameters.iter().map(|(name, tree)| (*name, self.tree(tree, &[]))).collect();
                let value = self.function(&parameters, &[], &|locals| self.tree(body, locals));
                (name, (self.arrows(&parameters, self.tree(result, &[])), value))
            }
            Item::Run(tree) => {
                let term = self.tree(tree, &[]);
                let (found, normal) = (self.kernel.infer(term)?, self.kernel.normalise(term)?);
                return Ok(Some(format!("{} : {}", show(normal, 0), show(found, 0))));
            }
        };
        self.globals.insert(name, self.kernel.define(name, statement, value)?);
        Ok(None)
    }

    fn arrows(&self, parameters: &Locals<'a, 's>, result: Term<'a>) -> Term<'a> {
        parameters.iter().rfold(result, |result, (_, domain)| self.terms.arrow(*domain, result))
    }

    fn function(
        &self,
        parameters: &Locals<'a, 's>,
        locals: &Locals<'a, 's>,
        body: &dyn Fn(&Locals<'a, 's>) -> Term<'a>,
    ) -> Term<'a> {
        let [(name, _), rest @ ..] = parameters else { return body(locals) };
        self.terms.lambda(name, |variable| self.function(rest, &[locals, &[(name, variable)]].concat(), body))
    }

    /// A left object is a `mu` and a right object a `nu`, neither with indices.
    fn object(&self, polarity: Polarity, name: &'s str, maps: &[Map<'s>], locals: &Locals<'a, 's>) -> Term<'a> {
        let entries = |this| {
            let locals = [locals, &[(name, this)]].concat();
            maps.iter().map(|map| self.entry(map, &locals)).collect()
        };
        match polarity {
            Polarity::Inductive => self.terms.mu(name, 0, |_| {}, entries),
            Polarity::Coinductive => self.terms.nu(name, 0, |_| {}, entries),
        }
    }

    fn entry(&self, Map { label, inputs, result }: &Map<'s>, locals: &Locals<'a, 's>) -> Entry<'a> {
        let bind_inputs = |telescope: &mut Telescope<'a>| {
            for input in inputs {
                telescope.bind("_", self.tree(input, locals));
            }
            Vec::new()
        };
        match result {
            None => self.terms.constructor(label, bind_inputs),
            Some(result) => {
                self.terms.destructor(label, |telescope| (bind_inputs(telescope), self.tree(result, locals)))
            }
        }
    }

    fn tree(&self, tree: &Tree<'s>, locals: &Locals<'a, 's>) -> Term<'a> {
        let terms = self.terms;
        let all = |trees: &[Tree<'s>]| trees.iter().map(|tree| self.tree(tree, locals)).collect::<Vec<_>>();
        match tree {
            Tree::Call(name, arguments) => {
                // The parser has seen to it that the name is in scope.
                let local = locals.iter().rfind(|local| local.0 == *name);
                local.map_or_else(|| self.globals[name], |local| local.1).apply(&all(arguments))
            }
            Tree::Construct(label, fields) => terms.construct(label, &all(fields)),
            Tree::Number(number) => {
                (0..*number).fold(terms.construct("zero", &[]), |n, _| terms.construct("succ", &[n]))
            }
            Tree::Observe(subject, label, arguments) => self.tree(subject, locals).observe(label, &all(arguments)),
            Tree::Scheme { kind, subject, other_type, cases } => {
                let branches = cases.iter().map(|case| {
                    let body = |variables: &[Term<'a>]| {
                        let bound = case.names.iter().copied().zip(variables.iter().copied());
                        self.tree(&case.body, &locals.iter().copied().chain(bound).collect::<Vec<_>>())
                    };
                    (case.label, terms.abstraction(&case.names, body))
                });
                let (subject, family) = (self.tree(subject, locals), self.tree(other_type, locals));
                terms.scheme(*kind, subject, family.into(), &branches.collect::<Vec<_>>())
            }
        }
    }
}

/// A normal form or a type, in this language's syntax.
fn show(term: Term, depth: usize) -> String {
    let (mut count, mut rest) = (0, term);
    while let View::Construct { label: "succ", fields } = rest.view()
        && let [predecessor] = fields[..]
    {
        (count, rest) = (count + 1, predecessor);
    }
    let call = |head: &str, parts: &[Term]| match parts {
        [] => head.to_owned(),
        _ => format!("{head}({})", parts.iter().map(|part| show(*part, depth + 1)).collect::<Vec<_>>().join(", ")),
    };
    match (rest.view(), term.view()) {
        (View::Construct { label: "zero", fields }, _) if fields.is_empty() => count.to_string(),
        _ if depth > DEEPEST_SHOWN => "…".to_owned(),
        (_, View::Construct { label, fields }) => call(label, fields),
        (_, View::Global { name, .. }) => call(name, &[]),
        (_, View::Apply { function, arguments }) => call(&show(*function, depth + 1), arguments),
        (_, View::Scheme { .. }) => "unfold …".to_owned(),
        _ => term.to_string(),
    }
}
