//! A second type checker. It reads the kernel's syntax, and gives the reference term with its notes filled in.

use std::rc::Rc;

use hashbrown::HashMap;
use munu_kernel::raw::{self, Body, Declaration, Term as Syntax};

use super::conversion::{convertible, within};
use super::reduction::{normalise, spine, weak_head};
use super::signature::{Entry, Header, Telescope, bound};
use super::term::{Global, Head, Kind, Name, Part, Polarity, Term, joined};
use crate::case::fresh;

/// The premise that failed.
pub type Verdict<T> = Result<T, &'static str>;

pub struct Judge<'a> {
    paper: bool,
    /// The value and the type of each variable, outermost first.
    pub context: Telescope,
    /// A premise to take on trust, so as to see what would follow without it.
    pub waived: Option<&'static str>,
    globals: HashMap<*const Declaration<'a>, Rc<Global>>,
}

impl<'a> Judge<'a> {
    pub fn new(paper: bool) -> Self {
        Judge { paper, context: Vec::new(), waived: None, globals: HashMap::new() }
    }

    /// The term and its type.
    pub fn infer(&mut self, syntax: &Syntax<'a>) -> Verdict<(Term, Term)> {
        match *syntax {
            Syntax::Variable(index) => self.context.iter().nth_back(index.0 as usize).cloned().ok_or("bound"),
            Syntax::Global(declaration) => {
                let global = self.global(declaration)?;
                Ok((Term::atom(Head::Global(global.clone())), global.statement.clone()))
            }
            Syntax::Universe(level) => {
                self.extension(level > 0)?;
                Ok((Term::universe(level), Term::universe(level + 1)))
            }
            Syntax::Let(_, value, body) => {
                let value = self.infer(value)?;
                self.under(&[value], |judge| judge.infer(body))
            }
            Syntax::Annotated(term, annotation) => {
                let (annotation, _) = self.sort(annotation)?;
                Ok((self.check(term, &annotation)?, annotation))
            }
            Syntax::Fixpoint(signature) => self.formation(signature),
            Syntax::Observe(subject, label, arguments) => {
                let subject = self.infer(subject)?;
                self.observation(subject, label.name, arguments)
            }
            Syntax::Apply(function, arguments) => {
                let function = self.infer(function)?;
                arguments.chunks(1).try_fold(function, |function, it| self.observation(function, "apply", it))
            }
            Syntax::Scheme(scheme) if matches!(scheme.kind, Kind::Rec | Kind::Ind) => {
                let (subject, found) = self.infer(scheme.subject)?;
                let (fixpoint, mut indices) = instance(&found, Polarity::Inductive)?;
                let (header, branches) = self.scheme(scheme, fixpoint)?;
                indices.extend((scheme.kind == Kind::Ind).then(|| subject.clone()));
                Ok((header.scheme(&[], subject, &branches), header.family.open(&indices)))
            }
            _ => Err("inferable"),
        }
    }

    pub fn check(&mut self, syntax: &Syntax<'a>, expected: &Term) -> Verdict<Term> {
        match *syntax {
            Syntax::Let(_, value, body) => {
                let value = self.infer(value)?;
                self.under(&[value], |judge| judge.check(body, expected))
            }
            Syntax::Construct(label, fields) => {
                let (fixpoint, indices) = instance(expected, Polarity::Inductive)?;
                let entry = self.entry_at(&fixpoint, &indices, label.name, fields)?;
                Ok(Term::construct(&fixpoint, label.name, &entry.values()))
            }
            Syntax::Lambda(lambda) => {
                let (arrow, variable) = (weak_head(expected), [Term::fresh()]);
                self.require(arrow.is_arrow(), "an arrow")?;
                let entry = arrow.entry(0, &arrow, &variable);
                let body = self.under(&entry.parameters, |judge| judge.check(lambda.body, &entry.positions()[0]))?;
                Ok(Term::function(&arrow, &variable[0], body))
            }
            Syntax::Scheme(scheme) if matches!(scheme.kind, Kind::Corec | Kind::Primcorec) => {
                let (fixpoint, indices) = instance(expected, Polarity::Coinductive)?;
                let (header, branches) = self.scheme(scheme, fixpoint)?;
                Ok(header.scheme(&indices, self.check(scheme.subject, &header.family.open(&indices))?, &branches))
            }
            _ => {
                let (term, found) = self.infer(syntax)?;
                self.require(within(&found, expected, !self.paper), "the expected type").map(|()| term)
            }
        }
    }

    /// A type and its universe.
    fn sort(&mut self, syntax: &Syntax<'a>) -> Verdict<(Term, u32)> {
        let (term, found) = self.infer(syntax)?;
        if let Head::Universe(level) = weak_head(&found).head { Ok((term, level)) } else { Err("a type") }
    }

    fn require(&self, holds: bool, premise: &'static str) -> Verdict<()> {
        if holds || self.waived == Some(premise) { Ok(()) } else { Err(premise) }
    }

    fn extension(&self, used: bool) -> Verdict<()> {
        self.require(!(used && self.paper), "the paper's calculus")
    }

    fn under<T>(&mut self, binders: &[(Term, Term)], step: impl FnOnce(&mut Self) -> T) -> T {
        self.context.extend_from_slice(binders);
        let result = step(self);
        self.context.truncate(self.context.len() - binders.len());
        result
    }

    /// Checks a declaration again, the first time that it is met.
    fn global(&mut self, declaration: &'a Declaration<'a>) -> Verdict<Rc<Global>> {
        if let Some(global) = self.globals.get(&std::ptr::from_ref(declaration)) {
            return Ok(global.clone());
        }
        let (statement, _) = self.sort(declaration.statement())?;
        let (body, unfolds) = match declaration.body() {
            Body::Definition(body) => (Some(self.check(body, &statement)?), true),
            Body::Theorem(body) => (Some(self.check(body, &statement)?), false),
            Body::Axiom => (None, false),
        };
        let global = Rc::new(Global { name: fresh(), statement, body, unfolds });
        self.globals.insert(declaration, global.clone());
        Ok(global)
    }

    fn observation(&mut self, subject: (Term, Term), label: &str, with: &[&Syntax<'a>]) -> Verdict<(Term, Term)> {
        let (fixpoint, indices) = instance(&subject.1, Polarity::Coinductive)?;
        let entry = self.entry_at(&fixpoint, &indices, label, with)?;
        Ok((subject.0.observe(label, &entry.values()), entry.positions().remove(0)))
    }

    /// Checks the arguments of an entry, and that they give the right indices.
    fn entry_at(&mut self, fixpoint: &Term, indices: &[Term], label: &str, with: &[&Syntax<'a>]) -> Verdict<Entry> {
        let position = fixpoint.position(label).ok_or("a known label")?;
        self.require(with.len() == fixpoint.outline().entries[position].1, "the arity")?;
        let mut values = Vec::new();
        for argument in with {
            values.push(self.check(argument, &fixpoint.parameter_type(position, &values))?);
        }
        let entry = fixpoint.entry(position, fixpoint, &values);
        let agree = entry.indices.iter().zip(indices).all(|(own, index)| convertible(own, index, !self.paper));
        self.require(agree, "the indices").map(|()| entry)
    }

    fn scheme(&mut self, scheme: &raw::Scheme<'a>, fixpoint: Term) -> Verdict<(Header, Vec<Part>)> {
        let (kind, mut binders) = (scheme.kind, fixpoint.index_telescope());
        if kind == Kind::Ind {
            binders.push((Term::fresh(), fixpoint.apply(&bound(&binders))));
        }
        self.require(binders.len() == scheme.family.names.len(), "the arity")?;
        let (family, level) = self.under(&binders, |judge| judge.sort(scheme.family.body))?;
        self.extension(level > 0 || matches!(kind, Kind::Ind | Kind::Primcorec))?;
        self.require(kind == Kind::Ind || fixpoint.admits(level), "a small family")?;
        let labels = fixpoint.outline().entries.iter().map(|(label, _)| &**label);
        self.require(labels.eq(scheme.branches.iter().map(|branch| branch.label.name)), "the branches")?;
        let header = Header { kind, fixpoint, family: Part::new(&bound(&binders), family), level };
        let mut branches = Vec::new();
        for (branch, (binders, goal)) in scheme.branches.iter().zip(header.premises()) {
            self.require(binders.len() == branch.body.names.len(), "the arity")?;
            let body = self.under(&binders, |judge| judge.check(branch.body.body, &goal))?;
            branches.push(Part::new(&bound(&binders), body));
        }
        Ok((header, branches))
    }

    fn telescope(&mut self, parameters: &[raw::Parameter<'a>], level: &mut u32) -> Verdict<Telescope> {
        let mut telescope = Telescope::new();
        for parameter in parameters {
            let (domain, own) = self.under(&telescope, |judge| judge.sort(parameter.domain))?;
            *level = own.max(*level);
            telescope.push((Term::fresh(), domain));
        }
        Ok(telescope)
    }

    fn formation(&mut self, signature: &raw::Signature<'a>) -> Verdict<(Term, Term)> {
        let (mut level, this, mut entries) = (0, Term::fresh(), Vec::<Entry>::new());
        let indices = self.telescope(signature.indices, &mut level)?;
        self.require(signature.name.is_some() || indices.is_empty(), "a variable for a family")?;
        let kind = |level| Term::arrows(&indices, Term::universe(level));
        let binder = Vec::from_iter(signature.name.map(|_| (this.clone(), kind(signature.level))));
        for entry in signature.entries {
            self.require(entries.iter().all(|earlier| *earlier.label != *entry.label.name), "distinct labels")?;
            self.require(entry.result.is_some() == (signature.polarity == Polarity::Coinductive), "the polarity")?;
            self.require(entry.indices.len() == indices.len(), "the arity")?;
            entries.push(self.under(&binder, |judge| judge.entry(entry, &indices, &mut level))?);
        }
        self.require(entries.iter().all(|entry| is_positive_entry(entry, &this.free)), "positivity")?;
        let fixpoint = Term::fixpoint(signature.polarity, signature.level, &this, &indices, &entries);
        self.extension(signature.level > 0 || level > 0 && !fixpoint.is_arrow())?;
        if !fixpoint.is_recursive() {
            return Ok((fixpoint, kind(level)));
        }
        self.require(level <= signature.level, "small entries").map(|()| (fixpoint, kind(signature.level)))
    }

    fn entry(&mut self, entry: &raw::Entry<'a>, index_types: &Telescope, level: &mut u32) -> Verdict<Entry> {
        let parameters = self.telescope(entry.parameters, level)?;
        self.under(&parameters, |judge| {
            let mut indices = Vec::new();
            for (index, (_, domain)) in entry.indices.iter().zip(index_types) {
                let domain = Part::new(&bound(&index_types[..indices.len()]), domain.clone()).open(&indices);
                indices.push(judge.check(index, &domain)?);
            }
            let (result, own) = entry.result.map(|result| judge.sort(result)).transpose()?.unzip();
            *level = own.unwrap_or(0).max(*level);
            Ok(Entry { label: entry.label.name.into(), parameters: parameters.clone(), indices, result })
        })
    }
}

fn instance(of: &Term, polarity: Polarity) -> Verdict<(Term, Vec<Term>)> {
    Some(spine(of)).filter(|(head, _)| head.polarity() == Some(polarity)).ok_or("the polarity")
}

/// Whether the normal form, without its notes, is free of the variables.
fn avoids(term: &Term, banned: &[Name]) -> bool {
    fn shows(term: &Term, name: Name) -> bool {
        let inside = |part: &Part| !part.binders.contains(&name) && shows(&part.body, name);
        term.has_free(name) && (term.name().is_some() || term.parts.iter().any(inside))
    }
    banned.iter().all(|&name| !term.has_free(name) || !shows(&normalise(term), name))
}

/// `banned` is `X`, then the fields whose types mention it.
fn is_positive_entry(entry: &Entry, banned: &[Name]) -> bool {
    let mut banned = banned.to_vec();
    for (variable, domain) in &entry.parameters {
        if !avoids(domain, &banned) {
            if entry.result.is_some() || !is_positive(domain, &banned) {
                return false;
            }
            banned.extend(variable.name());
        }
    }
    entry.indices.iter().all(|index| avoids(index, &banned)) && entry.result.iter().all(|it| is_positive(it, &banned))
}

fn is_positive(shape: &Term, banned: &[Name]) -> bool {
    if avoids(shape, banned) {
        return true;
    }
    let (head, indices) = spine(shape);
    if head.polarity().is_none() {
        return head.name() == Some(banned[0]) && indices.iter().all(|index| avoids(index, banned));
    }
    let index_types: Vec<Term> = head.index_telescope().into_iter().map(|(_, domain)| domain).collect();
    joined(&indices, &index_types).iter().all(|term| avoids(term, banned))
        && head.entries(&Term::fresh()).iter().all(|entry| is_positive_entry(entry, banned))
}
