//! `mu` and `nu`, and so `data` and `codata`.

use hashbrown::HashSet;
use munu_kernel::raw::{Binder, Entry, Label, Level, Occurrence, Parameter, Polarity, Signature, Term, Value};
use munu_kernel::raw::{Halt, Values, evaluate, spine};

use super::Position;
use super::application::Cursor;
use super::messages::{universe_name, violation};
use crate::context::Context;
use crate::diagnostic::Code;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Outcome, refuse};
use crate::print::Fidelity;
use crate::syntax::{self, Fixpoint, Name, Span};

const DEPENDENT_PAIR: &str = "\nhint: for a dependent pair, use `data` with one constructor";

/// Inside `data N ps`, the application `N ps` stands for the variable that the fixed point binds.
#[derive(Clone)]
pub struct OwnType<'a> {
    pub name: &'a str,
    /// These are the outermost variables, and the fixed point's is the next.
    pub parameters: Vec<Binder<'a>>,
}

impl<'a> Elaborator<'a> {
    pub(super) fn own_type(
        &mut self,
        context: &Context<'a>,
        cursor: &mut Cursor<'a>,
        span: Span,
    ) -> Outcome<Typed<'a>> {
        let OwnType { name, parameters } = self.work.own_type.clone().ok_or(Halt::Malformed)?;
        let level = Level(0).plus(parameters.len());
        let Some(own) = context.local(level).filter(|local| local.name == name).cloned() else {
            return refuse(Code::Positivity, span, format!("`{name}` cannot occur in the types of its own indices"));
        };
        for (offset, &binder) in parameters.iter().enumerate() {
            let parameter = Level(0).plus(offset);
            let is_same = match (cursor.take(binder), context.local(parameter)) {
                (None, _) => binder.implicit,
                (Some(_), None) => false,
                (Some(written), Some(local)) => {
                    let value = evaluate(self.check(context, written, &local.has_type)?, context.environment());
                    self.try_unify(context.size(), &value, &Value::variable(parameter))?
                }
            };
            if !is_same {
                let hint = "hint: make what varies an index, after the colon";
                return refuse(
                    Code::Signature,
                    span,
                    format!("the parameter `{0}` of `{name}` must be `{0}` itself here\n{hint}", binder.name),
                );
            }
        }
        Ok(Typed { term: self.variable(context, level), has_type: own.has_type })
    }

    /// An element of the type being declared has no destructors yet.
    pub(super) fn refuse_own_observation(&mut self, has_type: &Value<'a>, label: Name<'a>) -> Outcome<()> {
        let Some(own) = &self.work.own_type else { return Ok(()) };
        let (name, level) = (own.name, Level(0).plus(own.parameters.len()));
        if self.indices_of(level, has_type)?.is_none() {
            return Ok(());
        }
        let message = format!("the entries of `{name}` cannot depend on an observation of their subject");
        refuse(Code::Positivity, label.span, message + DEPENDENT_PAIR)
    }

    pub fn fixpoint(
        &mut self,
        outer: &Context<'a>,
        fixpoint: &Fixpoint<'a>,
        position: Position,
        span: Span,
    ) -> Outcome<Typed<'a>> {
        let (indices, declared, mut level) = self.index_types(outer, fixpoint)?;
        let kind =
            |level| evaluate(self.store.arrows(indices, self.store.term(Term::Universe(level))), outer.environment());
        let (mut context, own_kind) = (outer.clone(), kind(declared));
        let is_declaration = position == Position::Tail && self.work.own_type.is_some();
        if is_declaration {
            context.bind(fixpoint.name.text, own_kind);
        } else {
            self.bind_named(&mut context, fixpoint.name, own_kind);
        }
        let mut too_large =
            fixpoint.kind.filter(|_| level > declared).map(|kind| (kind.span, "the indices".to_owned(), level));
        let (mut entries, mut labels) = (Vec::new(), HashSet::new());
        for (written, place) in fixpoint.entries.iter().zip(0..) {
            let label = written.label;
            if !labels.insert(label.text) {
                return refuse(Code::Duplicate, label.span, format!("the label `{}` is defined twice", label.text));
            }
            let (entry, own) = self.entry(&context, fixpoint, written, Label::new(label.text, place))?;
            too_large =
                too_large.or((own > declared).then(|| (written.annotation.span, format!("`{}`", label.text), own)));
            level = level.max(own);
            entries.push(entry);
        }
        let polarity = if fixpoint.inductive { Polarity::Inductive } else { Polarity::Coinductive };
        let (name, entries) = (Some(fixpoint.name.text), &*self.store.entries.alloc_extend(entries));
        let signature = self.store.signatures.alloc(Signature {
            polarity,
            name,
            indices,
            level: declared,
            entries,
            recursive: false,
            hint: 0,
        });
        let mut signature = match self.machine.positivity(&outer.scope, signature)? {
            Ok(signature) => signature,
            Err(found) => {
                let culprit =
                    found.path.first().and_then(|(entry, _)| fixpoint.entries.get(entry.label.position as usize));
                return refuse(
                    Code::Positivity,
                    culprit.map_or(span, |entry| entry.annotation.span),
                    violation(fixpoint.name.text, &found),
                );
            }
        };
        if let Some((span, part, needed)) =
            too_large.filter(|_| (signature.recursive || is_declaration) && !self.machine.paper())
        {
            let (name, declared) = (fixpoint.name.text, universe_name(declared));
            return refuse(
                Code::Universe,
                span,
                format!(
                    "`{name}` is declared in `{declared}`, too small for {part}\nhint: declare it in `Type {needed}`"
                ),
            );
        }
        if position == Position::Tail {
            signature.hint = self.template(outer, Vec::new(), Vec::new(), Fidelity::Exact)?;
        }
        let result = self.store.term(Term::Universe(if signature.recursive { declared } else { level }));
        let has_type = evaluate(self.store.arrows(indices, result), outer.environment());
        // The kernel's refusal of a large fixed point under `--paper` says more than a mismatch of levels would.
        let has_type = if self.machine.paper() && is_declaration {
            context.local(outer.size()).map_or(has_type, |own| own.has_type.clone())
        } else {
            has_type
        };
        Ok(Typed { term: self.located(self.store.fixpoint(signature), span), has_type })
    }

    /// The telescope of the indices, the declared universe, and that of the index types.
    fn index_types(
        &mut self,
        outer: &Context<'a>,
        fixpoint: &Fixpoint<'a>,
    ) -> Outcome<(&'a [Parameter<'a>], u32, u32)> {
        let Some(written) = fixpoint.kind else { return Ok((&[], 0, 0)) };
        let (mut context, mut kind) = (outer.clone(), self.type_value(outer, written)?.1);
        let (mut indices, mut level) = (Vec::new(), 0);
        while let Some(arrow) = self.arrow(&kind)? {
            kind = arrow.codomain(self.parameter(
                &mut context,
                arrow.parameter.binder,
                arrow.domain(),
                &mut indices,
                &mut level,
            )?);
        }
        let Some(declared) = self.force(kind)?.as_universe() else {
            return refuse(
                Code::Signature,
                written.span,
                format!("the type of `{}` must end in `Type`", fixpoint.name.text),
            );
        };
        Ok((self.store.parameters.alloc_extend(indices), declared, level))
    }

    /// Adds a parameter to a telescope and to the context, and raises the level to its universe.
    pub fn parameter(
        &mut self,
        context: &mut Context<'a>,
        binder: Binder<'a>,
        domain: Value<'a>,
        telescope: &mut Vec<Parameter<'a>>,
        level: &mut u32,
    ) -> Outcome<Value<'a>> {
        *level = self.level_of(context, &domain)?.max(*level);
        telescope.push(Parameter { binder, domain: self.quote(context, &domain)? });
        Ok(context.bind(binder.name, domain))
    }

    /// Splits the type of a constructor or destructor at the fixed point's variable, the last in `outer`.
    fn entry(
        &mut self,
        outer: &Context<'a>,
        fixpoint: &Fixpoint<'a>,
        written: &syntax::Entry<'a>,
        label: Label<'a>,
    ) -> Outcome<(Entry<'a>, u32)> {
        let (own, span, name) = (Level(outer.size().0 - 1), written.annotation.span, fixpoint.name.text);
        let (mut context, mut rest) = (outer.clone(), self.type_value(outer, written.annotation)?.1);
        self.settle()?;
        let (mut parameters, mut level) = (Vec::new(), 0);
        let (indices, result) = loop {
            let Some(arrow) = self.arrow(&rest)? else {
                if let (true, Some(indices)) = (fixpoint.inductive, self.indices_of(own, &rest)?) {
                    break (indices, None);
                }
                let message = match fixpoint.inductive {
                    true => format!(
                        "the constructor `{}` must build `{name}`\n  it builds `{}`",
                        label.name,
                        self.show(&context, &rest)
                    ),
                    false => format!(
                        "the destructor `{0}` must observe `{name}`\nhint: its type needs an argument of that type, as in `{0} : {name} -> …`",
                        label.name
                    ),
                };
                return refuse(Code::Signature, span, message);
            };
            if !fixpoint.inductive
                && let Some(indices) = self.indices_of(own, &arrow.domain())?
            {
                let result = arrow.codomain(Value::variable(context.size()));
                if self.support(context.size().plus(1), &result)?.meets(&[context.size()]) {
                    let message = format!("the result of `{}` cannot depend on the subject observed", label.name);
                    return refuse(Code::Positivity, span, message + DEPENDENT_PAIR);
                }
                level = self.level_of(&context, &result)?.max(level);
                break (indices, Some(self.quote(&context, &result)?));
            }
            rest = arrow.codomain(self.parameter(
                &mut context,
                arrow.parameter.binder,
                arrow.domain(),
                &mut parameters,
                &mut level,
            )?);
        };
        let indices = self.quote_all(&context, &indices)?;
        Ok((self.plain_entry(label, &parameters, &indices, result), level))
    }

    /// An entry in which `X` does not occur, or whose occurrences positivity has yet to find.
    pub fn plain_entry(
        &self,
        label: Label<'a>,
        parameters: &[Parameter<'a>],
        indices: &[&'a Term<'a>],
        result: Option<&'a Term<'a>>,
    ) -> Entry<'a> {
        let positions = if result.is_some() { 1 } else { parameters.len() };
        let occurrences = self.store.occurrences.alloc_extend(std::iter::repeat_n(Occurrence::Absent, positions));
        let parameters = self.store.parameters.alloc_extend(parameters.iter().copied());
        Entry { label, parameters, indices: self.store.list(indices), result, occurrences }
    }

    /// The indices, if the type is the given variable applied to them.
    pub fn indices_of(&mut self, variable: Level, value: &Value<'a>) -> Outcome<Option<Values<'a>>> {
        let (head, indices) = spine(self.force(value.clone())?);
        Ok(head.is(&Value::variable(variable)).then_some(indices))
    }
}
