//! Forming fixed points.

use hashbrown::HashSet;
use smallvec::SmallVec;

use super::{Checked, Checker, Typed, arity};
use crate::error::{Error, Extension, Fault};
use crate::fold::evaluate;
use crate::term::{Entry, Label, Occurrence, Parameter, Polarity, Signature, Term};
use crate::value::{List, Value};

impl<'a> Checker<'_, 'a> {
    /// (FP-Ty). The level `n` is the least that bounds the index types and the entries, or if `X` occurs, the
    /// declared one, which must bound them.
    ///
    /// ```text
    /// Γ ⊢ I telescope    Γ, X : I -> Type m ⊢ each entry, with X strictly positive
    /// ────────────────────────────────────────────────────────────────────────────
    ///              Γ ⊢ (mu or nu) X : I -> Type m with … end : I -> Type n
    /// ```
    #[inline(never)]
    pub(super) fn formation(&mut self, signature: &'a Signature<'a>) -> Result<Typed<'a>, Error<'a>> {
        let (store, outer) = (self.machine.store, self.scope.clone());
        self.extension(signature.level > 0, Extension::Universe)?;
        let mut level = 0;
        let indices = self.telescope(signature.indices, &mut level)?;
        self.leave(indices.len());
        let kind = |level| match indices {
            [] => Value::universe(level),
            _ => evaluate(store.arrows(indices, store.term(Term::Universe(level))), &outer.environment),
        };
        match signature.name {
            Some(name) => _ = self.bind(name, kind(signature.level)),
            // Conversion counts on this, when it lines up a signature that binds `X` with one that does not.
            None => arity(0, indices.len())?,
        }
        let (mut entries, mut labels) = (SmallVec::<[Entry<'a>; 1]>::new(), HashSet::new());
        for (entry, position) in signature.entries.iter().zip(0..) {
            if signature.entries.len() > 1 && !labels.insert(entry.label.name) {
                return Err(Fault::DuplicateLabel(entry.label.name).into());
            }
            if entry.result.is_some() != (signature.polarity == Polarity::Coinductive) {
                return Err(Fault::Entry(entry.label.name).into());
            }
            let entry = Entry { label: Label::new(entry.label.name, position), ..*entry };
            entries.push(self.entry(entry, indices, &outer.environment, &mut level)?);
        }
        let mut checked =
            Signature { indices, entries: store.entries.alloc_extend(entries), recursive: false, ..*signature };
        if signature.name.is_some() {
            self.leave(1);
            checked = self.machine.positivity(&outer, store.signatures.alloc(checked))?.map_err(Fault::Positivity)?;
        }
        self.extension(level > 0 && checked.as_arrow().is_none(), Extension::LargeFixpoint)?;
        if checked.recursive && level > checked.level {
            return Err(Fault::LargeEntry { declared: checked.level, needed: level }.into());
        }
        Ok((self.checked(store.fixpoint(checked)), kind(if checked.recursive { checked.level } else { level })))
    }

    /// `Γ ⊢ Δ telescope`, `Γ, Δ ⊢ σ : I` and, for a destructor, `Γ, Δ ⊢ A : Type n`.
    fn entry(
        &mut self,
        entry: Entry<'a>,
        index_types: &[Parameter<'a>],
        outer: &List<'a>,
        level: &mut u32,
    ) -> Result<Entry<'a>, Error<'a>> {
        let store = self.machine.store;
        let parameters = self.telescope(entry.parameters, level)?;
        let indices = store.list(&self.arguments(entry.indices, index_types, outer.clone())?.codes);
        let result = entry.result.map(|result| self.bounded(result, level)).transpose()?.map(|result| result.code);
        self.leave(parameters.len());
        // Right where there is no `X`; otherwise the positivity check replaces them.
        let occurrences: &[Occurrence] = match result {
            Some(_) => &[Occurrence::Absent],
            None => store.occurrences.alloc_extend(parameters.iter().map(|_| Occurrence::Absent)),
        };
        Ok(Entry { label: entry.label, parameters, indices, result, occurrences })
    }

    /// Checks and binds each parameter in turn.
    fn telescope(&mut self, parameters: &[Parameter<'a>], level: &mut u32) -> Result<&'a [Parameter<'a>], Error<'a>> {
        let mut checked = SmallVec::<[Parameter<'a>; 2]>::new();
        for &Parameter { binder, domain } in parameters {
            let domain = self.bounded(domain, level)?;
            checked.push(Parameter { binder, domain: domain.code });
            self.bind(binder.name, domain.value);
        }
        Ok(self.machine.store.parameters.alloc_extend(checked))
    }

    /// Checks a type, and raises `level` to its universe.
    fn bounded(&mut self, term: &'a Term<'a>, level: &mut u32) -> Result<Checked<'a>, Error<'a>> {
        let (checked, own) = self.check_type(term)?;
        *level = own.max(*level);
        Ok(checked)
    }
}
