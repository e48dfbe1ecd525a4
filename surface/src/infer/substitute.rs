//! Putting the solutions of unknowns into a term.

use hashbrown::HashMap;
use munu_kernel::raw::{Abstraction, Branch, Entry, Form, Lambda, Level, Parameter, Scheme, Scope, Signature, Term};
use munu_kernel::raw::{Unknown, deeper, evaluate};
use smallvec::SmallVec;

use super::UnknownNumber;
use super::read_back::{Memory, Reader};
use crate::context::Context;
use crate::elaborator::Elaborator;
use crate::failure::Outcome;

#[derive(Default)]
struct Pass<'a> {
    /// Grows whenever a term is replaced, so that a term with no unknown is not copied.
    replaced: usize,
    /// What was read for earlier unknowns of the same environment, so that their solutions share subterms.
    memory: Option<(Context<'a>, Level, Memory<'a>)>,
    /// Scopes of variables alone, by size.
    generic: HashMap<Level, Scope<'a>>,
    unsolved: Option<UnknownNumber>,
}

impl<'a> Elaborator<'a> {
    /// The term with every solved unknown replaced, and the first unknown that is left.
    pub fn substitute(&mut self, size: Level, term: &'a Term<'a>) -> Outcome<(&'a Term<'a>, Option<UnknownNumber>)> {
        if self.work.unknowns.is_empty() {
            return Ok((term, None));
        }
        let mut pass = Pass::default();
        let term = self.replace(&mut pass, size, term)?;
        Ok((term, pass.unsolved))
    }

    fn replace(&mut self, pass: &mut Pass<'a>, size: Level, term: &'a Term<'a>) -> Outcome<&'a Term<'a>> {
        if let Term::Variable(_) | Term::Global(_) | Term::Universe(_) | Term::Construct(_, []) = term {
            return Ok(term);
        }
        self.machine.tick()?;
        let before = pass.replaced;
        let replaced = deeper(|| self.replace_parts(pass, size, term))?;
        if pass.replaced == before {
            return Ok(term);
        }
        let span = match term {
            Term::Unknown(unknown) => Some(self.work.unknowns.get(UnknownNumber(unknown.number)).span),
            Term::Scheme(_) | Term::Fixpoint(_) => self.work.spans.get(&std::ptr::from_ref(term)).copied(),
            _ => None,
        };
        let replaced = self.store.term(replaced);
        Ok(span.map_or(replaced, |span| self.located(replaced, span)))
    }

    fn replace_parts(&mut self, pass: &mut Pass<'a>, size: Level, term: &'a Term<'a>) -> Outcome<Term<'a>> {
        Ok(match *term {
            Term::Variable(_) | Term::Global(_) | Term::Universe(_) => *term,
            Term::Unknown(unknown) => *self.replace_unknown(pass, size, term, unknown)?,
            Term::Let(name, value, body) => {
                Term::Let(name, self.replace(pass, size, value)?, self.replace(pass, size.plus(1), body)?)
            }
            Term::Annotated(inner, annotation) => {
                Term::Annotated(self.replace(pass, size, inner)?, self.replace(pass, size, annotation)?)
            }
            Term::Construct(label, fields) => Term::Construct(label, self.replace_all(pass, size, fields)?),
            Term::Observe(subject, label, arguments) => {
                Term::Observe(self.replace(pass, size, subject)?, label, self.replace_all(pass, size, arguments)?)
            }
            Term::Apply(function, arguments) => {
                Term::Apply(self.replace(pass, size, function)?, self.replace_all(pass, size, arguments)?)
            }
            Term::Lambda(lambda) => {
                Term::Lambda(Lambda { body: self.replace(pass, size.plus(1), lambda.body)?, ..lambda })
            }
            Term::Fixpoint(signature) => Term::Fixpoint(self.replace_in_signature(pass, size, signature)?),
            Term::Scheme(scheme) => Term::Scheme(self.replace_in_scheme(pass, size, scheme)?),
        })
    }

    fn replace_all(
        &mut self,
        pass: &mut Pass<'a>,
        size: Level,
        terms: &'a [&'a Term<'a>],
    ) -> Outcome<&'a [&'a Term<'a>]> {
        let before = pass.replaced;
        let replaced =
            terms.iter().map(|term| self.replace(pass, size, term)).collect::<Outcome<SmallVec<[_; 8]>>>()?;
        Ok(if pass.replaced == before { terms } else { self.store.list(&replaced) })
    }

    fn replace_in_telescope(
        &mut self,
        pass: &mut Pass<'a>,
        size: Level,
        old: &'a [Parameter<'a>],
    ) -> Outcome<&'a [Parameter<'a>]> {
        let (before, mut new) = (pass.replaced, SmallVec::<[_; 2]>::new());
        for (offset, parameter) in old.iter().enumerate() {
            new.push(Parameter { domain: self.replace(pass, size.plus(offset), parameter.domain)?, ..*parameter });
        }
        Ok(if pass.replaced == before { old } else { self.store.parameters.alloc_extend(new) })
    }

    fn replace_in_signature(
        &mut self,
        pass: &mut Pass<'a>,
        size: Level,
        old: &'a Signature<'a>,
    ) -> Outcome<&'a Signature<'a>> {
        let (before, mut entries) = (pass.replaced, SmallVec::<[_; 1]>::new());
        let indices = self.replace_in_telescope(pass, size, old.indices)?;
        let outer = size.plus(old.name.iter().len());
        for entry in old.entries {
            let inner = outer.plus(entry.parameters.len());
            entries.push(Entry {
                parameters: self.replace_in_telescope(pass, outer, entry.parameters)?,
                indices: self.replace_all(pass, inner, entry.indices)?,
                result: entry.result.map(|result| self.replace(pass, inner, result)).transpose()?,
                ..*entry
            });
        }
        if pass.replaced == before {
            return Ok(old);
        }
        Ok(self.store.signatures.alloc(Signature {
            indices,
            entries: self.store.entries.alloc_extend(entries),
            ..*old
        }))
    }

    /// The actions stay as they are: the kernel makes its own.
    fn replace_in_scheme(&mut self, pass: &mut Pass<'a>, size: Level, old: &'a Scheme<'a>) -> Outcome<&'a Scheme<'a>> {
        let before = pass.replaced;
        let subject = self.replace(pass, size, old.subject)?;
        let mut under = |it: Abstraction<'a>| {
            Outcome::Ok(Abstraction { body: self.replace(pass, size.plus(it.names.len()), it.body)?, ..it })
        };
        let family = under(old.family)?;
        let branches = old.branches.iter().map(|branch| Ok(Branch { body: under(branch.body)?, ..*branch }));
        let branches = branches.collect::<Outcome<SmallVec<[_; 2]>>>()?;
        if pass.replaced == before {
            return Ok(old);
        }
        Ok(self.store.schemes.alloc(Scheme {
            subject,
            family,
            branches: self.store.branches.alloc_extend(branches),
            ..*old
        }))
    }

    fn replace_unknown(
        &mut self,
        pass: &mut Pass<'a>,
        size: Level,
        term: &'a Term<'a>,
        unknown: Unknown<'a>,
    ) -> Outcome<&'a Term<'a>> {
        let number = UnknownNumber(unknown.number);
        let record = self.work.unknowns.get(number);
        let Some(solution) = &record.solution else {
            pass.unsolved.get_or_insert(number);
            return Ok(term);
        };
        pass.replaced += 1;
        if let (Some(written), 0, []) = (solution.written, unknown.skip, unknown.arguments) {
            return self.replace(pass, size, written);
        }
        let (mut context, mut value) = (record.context.clone(), solution.value.clone());
        if !unknown.arguments.is_empty() {
            let scope = pass.generic.entry(size).or_insert_with(|| {
                let mut scope = Scope::default();
                scope.bind_many(size.0 as usize);
                scope
            });
            context = Context { scope: scope.clone(), ..Context::default() };
            value = evaluate(term, context.environment());
        }
        let unsolved = &mut pass.unsolved;
        let mut note_unsolved = |_: &mut Self, _, value: &munu_kernel::raw::Value<'a>| {
            if let Form::Unknown(number) = value.form {
                unsolved.get_or_insert(UnknownNumber(number));
            }
            Ok(None)
        };
        let mut reader = Reader::new(&context);
        reader.sizes.1 = size;
        reader.rewrite = Some(&mut note_unsolved);
        let is_reusable = |(old, old_size, _): &(Context<'a>, Level, _)| {
            *old_size == size && old.environment().is(context.environment())
        };
        reader.memory = pass.memory.take().filter(is_reusable).map(|(.., memory)| memory).unwrap_or_default();
        let term = self.read_surely(&mut reader, &value)?;
        pass.memory = Some((context.clone(), size, reader.memory));
        Ok(term)
    }
}
