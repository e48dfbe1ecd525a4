//! Kernel terms as named syntax, redexes and all. Every argument is shown, since a step may use any of them.

use munu_kernel::raw::{self, Abstraction, Declaration, Index, Kind, Parameter, Polarity, Signature, Term, deeper};

use super::TooLarge;
use super::reduce::unannotated;
use crate::elaborator::{Elaborator, display_name};
use crate::syntax::{Argument, Binder, Branch, Entry, Expression, ExpressionKind, Fixpoint, Keyword, Name, is_name};

/// More than this fills several screens.
const MOST_NODES: usize = 2_000;

type Printed<'a> = Result<&'a Expression<'a>, TooLarge>;

struct Printer<'e, 'a> {
    elaborator: &'e Elaborator<'a>,
    /// The name of each variable, outermost first, and whether it has been used.
    variables: Vec<(&'a str, bool)>,
    nodes_left: usize,
}

pub fn expression<'a>(elaborator: &Elaborator<'a>, term: &'a Term<'a>) -> Printed<'a> {
    Printer { elaborator, variables: Vec::new(), nodes_left: MOST_NODES }.term(term)
}

/// Qualified if it would otherwise mean something else.
pub fn global_name<'a>(elaborator: &Elaborator<'a>, global: &'a Declaration<'a>) -> &'a str {
    let (namespace, module) = (&elaborator.namespace, elaborator.module);
    let hidden = namespace.item_of(global).filter(|item| namespace.lookup(module, global.name())[..] != [*item]);
    hidden.map_or(global.name(), |item| elaborator.text(&namespace.qualified(module, item)))
}

fn name(text: &str) -> Name<'_> {
    Name { text, span: Default::default() }
}

/// The number that a run of `succ` around `zero` stands for.
fn numeral<'a>(mut term: &'a Term<'a>) -> Option<u64> {
    let mut count = 0;
    loop {
        match unannotated(term) {
            Term::Construct(label, []) if label.name == "zero" => return Some(count),
            Term::Construct(label, [inner]) if label.name == "succ" => (term, count) = (inner, count + 1),
            _ => return None,
        }
    }
}

impl<'a> Printer<'_, 'a> {
    fn node(&self, kind: ExpressionKind<'a>) -> &'a Expression<'a> {
        self.elaborator.syntax.expression(kind, Default::default())
    }

    fn term(&mut self, term: &'a Term<'a>) -> Printed<'a> {
        self.nodes_left = self.nodes_left.checked_sub(1).ok_or(TooLarge)?;
        let kind = deeper(|| self.kind(term))?;
        Ok(self.node(kind))
    }

    fn kind(&mut self, term: &'a Term<'a>) -> Result<ExpressionKind<'a>, TooLarge> {
        if let Some(number) = numeral(term) {
            return Ok(ExpressionKind::Number(number));
        }
        Ok(match *term {
            Term::Variable(Index(index)) => {
                let level = self.variables.len() - 1 - index as usize;
                self.variables[level].1 = true;
                ExpressionKind::Name(self.variables[level].0)
            }
            Term::Global(global) => ExpressionKind::Name(global_name(self.elaborator, global)),
            Term::Universe(level) => ExpressionKind::Universe(level),
            Term::Unknown(_) => ExpressionKind::Blank,
            Term::Annotated(inner, _) => self.term(inner)?.kind,
            Term::Let(hint, value, body) => {
                let (value, (names, body)) = (self.term(value)?, self.under(&[hint], body)?);
                ExpressionKind::Let { name: names[0], annotation: None, value, body }
            }
            Term::Construct(label, fields) => self.call(self.node(ExpressionKind::Name(label.name)), fields)?,
            Term::Observe(subject, label, arguments) => {
                let subject = self.term(subject)?;
                self.call(self.node(ExpressionKind::Dot(subject, name(label.name))), arguments)?
            }
            Term::Apply(function, arguments) => {
                let function = self.term(function)?;
                self.call(function, arguments)?
            }
            Term::Lambda(_) => {
                let (mut hints, mut body) = (Vec::new(), term);
                while let Term::Lambda(lambda) = unannotated(body) {
                    hints.push(lambda.binder.name);
                    body = lambda.body;
                }
                self.function(&hints, body)?.kind
            }
            Term::Fixpoint(signature) => self.fixpoint(signature)?.kind,
            Term::Scheme(scheme) => self.scheme(scheme)?,
        })
    }

    fn call(&mut self, head: &'a Expression<'a>, terms: &[&'a Term<'a>]) -> Result<ExpressionKind<'a>, TooLarge> {
        let (head, mut arguments) = match head.kind {
            _ if terms.is_empty() => return Ok(head.kind),
            ExpressionKind::Apply(head, earlier) => (head, earlier.to_vec()),
            _ => (head, Vec::new()),
        };
        for term in terms {
            arguments.push(Argument { name: None, value: self.term(term)? });
        }
        Ok(ExpressionKind::Apply(head, self.elaborator.syntax.arguments.alloc_extend(arguments)))
    }

    /// Binds a variable, under a name that hides no variable, definition or constructor.
    fn bind(&mut self, hint: &'a str) {
        let (namespace, module) = (&self.elaborator.namespace, self.elaborator.module);
        let mut text = Some(display_name(hint)).filter(|stem| *stem != "_" && is_name(stem)).unwrap_or("x").to_owned();
        let (stem, mut number) = (text.clone(), 0);
        while self.variables.iter().any(|(taken, _)| *taken == text)
            || !namespace.lookup(module, &text).is_empty()
            || !namespace.owners(module, Polarity::Inductive, &[&text]).is_empty()
        {
            number += 1;
            text = format!("{stem}{number}");
        }
        self.variables.push((self.elaborator.text(&text), false));
    }

    /// Ends the scope of the last variables, and gives their names, with `_` for those not used.
    fn unbind(&mut self, count: usize) -> &'a [Name<'a>] {
        let ended = self.variables.drain(self.variables.len() - count..);
        self.elaborator.syntax.names.alloc_extend(ended.map(|(text, used)| name(if used { text } else { "_" })))
    }

    fn under(
        &mut self,
        hints: &[&'a str],
        body: &'a Term<'a>,
    ) -> Result<(&'a [Name<'a>], &'a Expression<'a>), TooLarge> {
        self.nodes_left = self.nodes_left.checked_sub(hints.len()).ok_or(TooLarge)?;
        hints.iter().for_each(|hint| self.bind(hint));
        let body = self.term(body)?;
        Ok((self.unbind(hints.len()), body))
    }

    fn function(&mut self, hints: &[&'a str], body: &'a Term<'a>) -> Printed<'a> {
        let (names, body) = self.under(hints, body)?;
        let binders = names.chunks(1).map(|names| Binder { names, implicit: false, annotation: None });
        let binders = self.elaborator.syntax.binders.alloc_extend(binders);
        Ok(if names.is_empty() { body } else { self.node(ExpressionKind::Function(binders, body)) })
    }

    fn scheme(&mut self, scheme: &raw::Scheme<'a>) -> Result<ExpressionKind<'a>, TooLarge> {
        let (subject, family) = (self.term(scheme.subject)?, self.function(scheme.family.names, scheme.family.body)?);
        let mut branches = Vec::new();
        for &raw::Branch { label, body: Abstraction { names, body }, .. } in scheme.branches {
            let (names, body) = self.under(names, body)?;
            branches.push(Branch { label: name(label.name), names, body });
        }
        let keyword = match scheme.kind {
            Kind::Rec => Keyword::Rec,
            Kind::Ind => Keyword::Ind,
            Kind::Corec => Keyword::Corec,
            Kind::Primcorec => Keyword::Primcorec,
        };
        let branches = self.elaborator.syntax.branches.alloc_extend(branches);
        Ok(ExpressionKind::Scheme { keyword, subject, family: Some(family), branches })
    }

    /// `parameters -> codomain`.
    fn arrows(&mut self, parameters: &[Parameter<'a>], codomain: impl FnOnce(&mut Self) -> Printed<'a>) -> Printed<'a> {
        let mut domains = Vec::new();
        for parameter in parameters {
            domains.push(self.term(parameter.domain)?);
            self.bind(parameter.binder.name);
        }
        let codomain = codomain(self)?;
        let names = self.unbind(parameters.len());
        Ok(names
            .chunks(1)
            .zip(domains)
            .rfold(codomain, |codomain, (names, domain)| self.arrow(names, domain, codomain)))
    }

    fn arrow(
        &self,
        names: &'a [Name<'a>],
        domain: &'a Expression<'a>,
        codomain: &'a Expression<'a>,
    ) -> &'a Expression<'a> {
        let binder = Binder { names, implicit: false, annotation: Some(domain) };
        self.node(ExpressionKind::Arrow(self.elaborator.syntax.binders.alloc_extend([binder]), codomain))
    }

    fn fixpoint(&mut self, signature: &Signature<'a>) -> Printed<'a> {
        if let (Some((parameter, codomain)), None) = (signature.as_arrow(), signature.name) {
            return self.arrows(&[*parameter], |this| this.term(codomain));
        }
        let universe = self.node(ExpressionKind::Universe(signature.level));
        let kind = Some(self.arrows(signature.indices, |_| Ok(universe))?);
        let outside = self.variables.len();
        self.bind(signature.name.unwrap_or("X"));
        let own = self.variables[outside].0;
        // A signature with no name binds no variable, though its text needs one.
        self.variables.truncate(outside + signature.name.iter().len());
        let mut entries = Vec::new();
        for entry in signature.entries {
            let annotation = self.arrows(entry.parameters, |this| {
                let subject = this.call(this.node(ExpressionKind::Name(own)), entry.indices)?;
                let Some(result) = entry.result else { return Ok(this.node(subject)) };
                let result = this.term(result)?;
                Ok(this.arrow(this.elaborator.syntax.names.alloc_extend([name("_")]), this.node(subject), result))
            })?;
            entries.push(Entry { label: name(entry.label.name), annotation });
        }
        self.variables.truncate(outside);
        Ok(self.node(ExpressionKind::Fixpoint(Fixpoint {
            inductive: signature.polarity == Polarity::Inductive,
            name: name(own),
            kind: kind.filter(|_| signature.level > 0 || !signature.indices.is_empty()),
            entries: self.elaborator.syntax.entries.alloc_extend(entries),
        })))
    }
}
