//! Recursors and corecursors. `Machine::branch_type` gives the premise for each branch.

use smallvec::SmallVec;

use super::{Checked, Checker, Typed, arity};
use crate::action::Header;
use crate::error::{Error, Extension, Fault};
use crate::family::{Instance, Values};
use crate::fold::evaluate;
use crate::term::{Abstraction, Action, Branch, Index, Kind, Lambda, Occurrence, Polarity, Scheme, Term};
use crate::value::Value;

/// Letting go of a variable copies the environment up to it.
const NEARBY: u32 = 16;

impl<'a> Checker<'_, 'a> {
    /// (Ind-E), and induction.
    ///
    /// ```text
    /// Γ ⊢ t : N i    N a mu    Γ, I ⊢ C : Type n    each branch          … Γ, I, N I ⊢ P : Type n …
    /// ─────────────────────────────────────────────────────────    ─────────────────────────────────────
    ///            Γ ⊢ rec t return C with … end : C i               Γ ⊢ ind t return P with … end : P i t
    /// ```
    #[inline(never)]
    pub(super) fn recursion(&mut self, scheme: &'a Scheme<'a>) -> Result<Typed<'a>, Error<'a>> {
        self.extension(scheme.kind == Kind::Ind, Extension::Induction)?;
        let (subject, found) = self.infer(scheme.subject)?;
        let instance = self.fixpoint(&found, Polarity::Inductive)?;
        let mut arguments = instance.indices.clone();
        arguments.extend((scheme.kind == Kind::Ind).then_some(subject.value));
        let uses_before = self.uses(subject.code);
        let (header, family) = self.family(scheme, instance)?;
        let checked = self.branches(scheme, &header, subject.code, family)?;

        let consumes = uses_before.is_some() && uses_before == self.uses(subject.code);
        Ok((
            self.checked(self.machine.store.scheme(Scheme { consumes, ..checked })),
            self.machine.apply(header.family, &arguments)?,
        ))
    }

    /// For a nearby variable, a count that is sure to grow if a term that uses it is checked.
    fn uses(&self, term: &Term<'a>) -> Option<u64> {
        let Term::Variable(Index(index @ 0..NEARBY)) = *term else { return None };
        Some(self.locals.iter().nth_back(index as usize)?.uses + self.recalled + self.written)
    }

    /// (Coind-I), and primitive corecursion.
    ///
    /// ```text
    /// N a nu    Γ, I ⊢ C : Type n    Γ ⊢ s : C i    each branch
    /// ─────────────────────────────────────────────────────────
    ///          Γ ⊢ corec s carrier C with … end : N i
    /// ```
    #[inline(never)]
    pub(super) fn corecursion(
        &mut self,
        scheme: &'a Scheme<'a>,
        expected: &Value<'a>,
    ) -> Result<Checked<'a>, Error<'a>> {
        self.extension(scheme.kind == Kind::Primcorec, Extension::PrimitiveCorecursion)?;
        let instance = self.fixpoint(expected, Polarity::Coinductive)?;
        let (header, family) = self.family(scheme, instance)?;
        let seed_type = self.machine.apply(header.family.clone(), &header.fixpoint.indices)?;
        let seed = self.check(scheme.subject, &seed_type)?;
        let checked = self.branches(scheme, &header, seed.code, family)?;
        Ok(self.checked(self.machine.store.scheme(checked)))
    }

    /// (Coind-I) for `corec tt carrier Unit with | apply x _ => g end`, less the premises about `Unit`.
    ///
    /// ```text
    ///                     Γ, x : A ⊢ g : B
    /// ─────────────────────────────────────────────────────────
    /// Γ ⊢ fun x => g : nu X with | apply : (x : A) -> X -> B end
    /// ```
    #[inline(never)]
    pub(super) fn function(&mut self, lambda: Lambda<'a>, expected: &Value<'a>) -> Result<Checked<'a>, Error<'a>> {
        let instance = self.fixpoint(expected, Polarity::Coinductive)?;
        let Some((parameter, codomain)) = instance.signature.as_arrow() else {
            return Err(Fault::NotAnArrow { expected: self.show(expected) }.into());
        };
        let environment = instance.with(&instance.family);
        let variable = self.bind(lambda.binder.name, evaluate(parameter.domain, &environment));
        let body = self.check(lambda.body, &evaluate(codomain, &environment.with(variable)))?.code;
        self.leave(1);
        Ok(self.checked(self.machine.store.term(Term::Lambda(Lambda { body, ..lambda }))))
    }

    /// Checks the motive or carrier.
    fn family(
        &mut self,
        scheme: &Scheme<'a>,
        fixpoint: Instance<'a>,
    ) -> Result<(Header<'a>, Abstraction<'a>), Error<'a>> {
        let (signature, kind, names) = (fixpoint.signature, scheme.kind, scheme.family.names);
        arity(signature.indices.len() + usize::from(kind == Kind::Ind), names.len())?;
        let (mut environment, mut indices) = (fixpoint.environment.clone(), Values::new());
        for (parameter, name) in signature.indices.iter().zip(names) {
            let variable = self.bind(name, evaluate(parameter.domain, &environment));
            indices.push(variable.clone());
            environment = environment.with(variable);
        }
        if let Some(name) = names.get(indices.len()) {
            let element_type = self.machine.apply(fixpoint.family.clone(), &indices)?;
            self.bind(name, element_type);
        }
        let (body, level) = self.check_type(scheme.family.body)?;
        self.leave(names.len());
        self.extension(level > 0, Extension::LargeFamily)?;
        // With `C` larger than `X`, a field of type `List X` would get the ill-formed type `List C`.
        let mut occurrences = signature.entries.iter().flat_map(|entry| entry.occurrences);
        if kind != Kind::Ind && level > signature.level && occurrences.any(|it| *it == Occurrence::UnderRecursion) {
            return Err(Fault::LargeFamily { allowed: signature.level, found: level }.into());
        }
        let code = Abstraction { names, body: body.code };
        let family = if names.is_empty() { body.value } else { self.checked(self.machine.store.lambdas(code)).value };
        Ok((Header { kind, scope: self.scope.clone(), fixpoint, family, level }, code))
    }

    /// Checks that there is one branch for each entry, in order and at its type.
    fn branches(
        &mut self,
        scheme: &Scheme<'a>,
        header: &Header<'a>,
        subject: &'a Term<'a>,
        family: Abstraction<'a>,
    ) -> Result<Scheme<'a>, Error<'a>> {
        self.schemes += 1;
        let entries = header.fixpoint.signature.entries;
        let (mut bodies, mut unused) = (Vec::with_capacity(entries.len()), Vec::with_capacity(entries.len()));
        for (position, entry) in entries.iter().enumerate() {
            let branch = scheme.branches.get(position).filter(|branch| branch.label.name == entry.label.name);
            let Abstraction { names, body } = branch.ok_or(Fault::Branches { needed: Some(entry.label.name) })?.body;
            let (types, goal) = self.machine.branch_type(header, entry)?;
            arity(types.len(), names.len())?;
            for (name, has_type) in names.iter().zip(types) {
                self.bind(name, has_type);
            }
            let (written, schemes) = (self.written, self.schemes);
            bodies.push(Abstraction { names, body: self.check(body, &goal)?.code });
            // An inner scheme keeps the fields, since it may be printed as a call on them.
            let kept = if scheme.kind == Kind::Ind && schemes != self.schemes { entry.parameters.len() } else { 0 };
            let binders = self.locals[self.locals.len() - names.len()..].iter().enumerate();
            unused.push(
                binders
                    .map(|(place, local)| place >= kept && local.uses == 0 && self.written == written)
                    .collect::<SmallVec<[_; 8]>>(),
            );
            self.leave(names.len());
        }
        if scheme.branches.len() > entries.len() {
            return Err(Fault::Branches { needed: None }.into());
        }
        let checked = self.machine.scheme(header, subject, family, &bodies)?;
        let branches =
            checked.branches.iter().zip(unused).map(|(branch, unused)| self.prune(scheme.kind, branch, &unused));
        let branches: SmallVec<[_; 2]> = branches.collect();
        Ok(Scheme { branches: self.machine.store.branches.alloc_extend(branches), hint: scheme.hint, ..checked })
    }

    /// Spares a branch the recursive results and fields that it does not need, given those of its binders.
    fn prune(&mut self, kind: Kind, branch: &Branch<'a>, needless: &[bool]) -> Branch<'a> {
        let (fields, results) = needless.split_at(if kind == Kind::Ind { branch.actions.len() } else { 0 });
        let mut results = results.iter();
        let actions = branch.actions.iter().enumerate().map(|(position, &action)| {
            self.written += u64::from(matches!(action, Action::Through(_)));
            let binds = kind == Kind::Rec || kind == Kind::Ind && !matches!(action, Action::Identity);
            match (binds && results.next() == Some(&true), action) {
                (true, Action::Repeat) => Action::Discard,
                (false, Action::Repeat) if fields.get(position) == Some(&true) => Action::Move,
                _ => action,
            }
        });
        Branch { actions: self.machine.store.actions.alloc_extend(actions), ..*branch }
    }
}
