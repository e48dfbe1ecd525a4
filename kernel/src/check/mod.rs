//! The bidirectional checker. This file holds the context and the rules that are not about fixed points.

mod formation;
mod labels;
mod schemes;

use hashbrown::HashMap;

use crate::convert::Relation;
use crate::declaration::Declaration;
use crate::error::{Error, Extension, Fault, Shown};
use crate::family::{Instance, Scope};
use crate::fold::evaluate;
use crate::machine::{Halt, Machine, deeper};
use crate::term::{Index, Polarity, Term};
use crate::value::{List, Value};

/// The most nodes of a type that an error shows.
const SHOWN_NODES: u64 = 10_000;

/// A term as the checker rebuilt it, and its value.
#[derive(Clone)]
pub(crate) struct Checked<'a> {
    pub code: &'a Term<'a>,
    pub value: Value<'a>,
}

/// A checked term and its type.
type Typed<'a> = (Checked<'a>, Value<'a>);

/// What has been checked in one context, by address and by whether a type was expected.
/// It makes a shared subterm cost one check.
type Memory<'a> = HashMap<(*const Term<'a>, bool), Typed<'a>>;

struct Local<'a> {
    name: &'a str,
    value: Value<'a>,
    has_type: Value<'a>,
    /// How often it has been met.
    uses: u64,
    /// The scope and the memory from before this variable.
    outer: (Scope<'a>, Memory<'a>),
}

pub(crate) struct Checker<'m, 'a> {
    machine: &'m mut Machine<'a>,
    scope: Scope<'a>,
    locals: Vec<Local<'a>>,
    memory: Memory<'a>,
    /// How many terms have been taken from memory, so that their uses were not counted again.
    recalled: u64,
    /// How many actions have been written. They come from types, and so may use any variable uncounted.
    written: u64,
    /// How many schemes have been checked.
    schemes: u64,
    /// The greatest height of a declaration met so far.
    pub height: u32,
}

impl<'m, 'a> Checker<'m, 'a> {
    pub fn new(machine: &'m mut Machine<'a>) -> Self {
        machine.restart();
        Checker {
            machine,
            scope: Scope::default(),
            locals: Vec::new(),
            memory: Memory::new(),
            recalled: 0,
            written: 0,
            schemes: 0,
            height: 0,
        }
    }

    pub fn infer(&mut self, term: &'a Term<'a>) -> Result<Typed<'a>, Error<'a>> {
        self.visit(term, None)
    }

    pub fn check(&mut self, term: &'a Term<'a>, expected: &Value<'a>) -> Result<Checked<'a>, Error<'a>> {
        let needs_type = match term {
            Term::Scheme(scheme) => scheme.kind.polarity() == Polarity::Coinductive,
            _ => matches!(term, Term::Construct(..) | Term::Lambda(_) | Term::Let(..)),
        };
        if needs_type {
            return Ok(self.visit(term, Some(expected))?.0);
        }
        let (checked, found) = self.infer(term)?;
        self.subsume(&found, expected).map_err(|error| self.locate(error, term))?;
        Ok(checked)
    }

    /// Checks that a term is a type, and gives its universe.
    pub fn check_type(&mut self, term: &'a Term<'a>) -> Result<(Checked<'a>, u32), Error<'a>> {
        let (checked, found) = self.infer(term)?;
        if let Some(level) = self.machine.force(found.clone())?.as_universe() {
            return Ok((checked, level));
        }
        let fault = Fault::NotAType { found: self.show(&found) };
        Err(self.locate(fault.into(), term))
    }

    fn visit(&mut self, term: &'a Term<'a>, expected: Option<&Value<'a>>) -> Result<Typed<'a>, Error<'a>> {
        let key = (std::ptr::from_ref(term), expected.is_some());
        let is_leaf = matches!(term, Term::Variable(_) | Term::Global(_) | Term::Universe(_) | Term::Construct(_, []));
        if !is_leaf && let Some((checked, found)) = self.memory.get(&key).cloned() {
            self.machine.tick()?;
            if expected.map_or(Ok(true), |expected| self.related(Relation::Equal, &found, expected))? {
                self.recalled += 1;
                return Ok((checked, found));
            }
        }
        self.machine.spend_node()?;
        let typed = deeper(|| self.rule(term, expected)).map_err(|error| self.locate(error, term))?;
        if !is_leaf {
            self.memory.insert(key, typed.clone());
        }
        Ok(typed)
    }

    /// Most rules are kept out of line, so that a deep term does not pay for all their frames at each level.
    fn rule(&mut self, term: &'a Term<'a>, expected: Option<&Value<'a>>) -> Result<Typed<'a>, Error<'a>> {
        let given = || expected.ok_or(Fault::NeedsType);
        let checked = match *term {
            Term::Variable(index) => return self.variable(term, index),
            Term::Global(global) => return self.global(term, global),
            Term::Universe(level) => return self.universe(term, level),
            Term::Let(name, value, body) => return self.definition(name, value, body, expected),
            Term::Annotated(term, annotation) => return self.annotation(term, annotation),
            Term::Fixpoint(signature) => return self.formation(signature),
            Term::Observe(subject, label, arguments) => return self.observation(subject, label.name, arguments),
            Term::Apply(function, arguments) => return self.application(function, arguments),
            Term::Scheme(scheme) if scheme.kind.polarity() == Polarity::Inductive => return self.recursion(scheme),
            Term::Scheme(scheme) => self.corecursion(scheme, given()?)?,
            Term::Construct(label, fields) => self.construction(label.name, fields, given()?)?,
            Term::Lambda(lambda) => self.function(lambda, given()?)?,
            Term::Unknown(_) => return Err(Fault::Unbound.into()),
        };
        Ok((checked, given()?.clone()))
    }

    /// `Γ, x : A, Γ' ⊢ x : A`
    fn variable(&mut self, code: &'a Term<'a>, Index(index): Index) -> Result<Typed<'a>, Error<'a>> {
        let local = self.locals.iter_mut().nth_back(index as usize).ok_or(Fault::Unbound)?;
        local.uses += 1;
        Ok((Checked { code, value: local.value.clone() }, local.has_type.clone()))
    }

    /// `Γ ⊢ name : A`, for a declaration `name : A`.
    fn global(&mut self, code: &'a Term<'a>, global: &'a Declaration<'a>) -> Result<Typed<'a>, Error<'a>> {
        self.extension(!global.paper(), Extension::Declaration)?;
        self.height = self.height.max(global.height());
        Ok((Checked { code, value: self.machine.call(global, &[]) }, evaluate(global.statement(), &List::default())))
    }

    /// `Γ ⊢ Type n : Type (n + 1)`
    fn universe(&mut self, code: &'a Term<'a>, level: u32) -> Result<Typed<'a>, Error<'a>> {
        self.extension(level > 0, Extension::Universe)?;
        let above = level.checked_add(1).ok_or(Halt::Universes)?;
        Ok((self.checked(code), Value::universe(above)))
    }

    /// ```text
    /// Γ ⊢ v : A    Γ, x : A := v ⊢ b : B
    /// ──────────────────────────────────
    ///    Γ ⊢ let x := v in b : B[v/x]
    /// ```
    fn definition(
        &mut self,
        name: &'a str,
        value: &'a Term<'a>,
        body: &'a Term<'a>,
        expected: Option<&Value<'a>>,
    ) -> Result<Typed<'a>, Error<'a>> {
        let (bound, has_type) = self.infer(value)?;
        self.define(name, bound.value, has_type);
        let (body, found) = match expected {
            Some(expected) => (self.check(body, expected)?, expected.clone()),
            None => self.infer(body)?,
        };
        self.leave(1);
        Ok((Checked { code: self.machine.store.term(Term::Let(name, bound.code, body.code)), ..body }, found))
    }

    /// ```text
    /// Γ ⊢ A : Type n    Γ ⊢ t : A
    /// ───────────────────────────
    ///       Γ ⊢ (t : A) : A
    /// ```
    fn annotation(&mut self, term: &'a Term<'a>, annotation: &'a Term<'a>) -> Result<Typed<'a>, Error<'a>> {
        let (annotation, _) = self.check_type(annotation)?;
        let checked = self.check(term, &annotation.value)?;
        let code = self.machine.store.term(Term::Annotated(checked.code, annotation.code));
        Ok((Checked { code, ..checked }, annotation.value))
    }

    /// ```text
    /// Γ ⊢ t : A    A ≡ B, or B ends in a larger universe
    /// ──────────────────────────────────────────────────
    ///                    Γ ⊢ t : B
    /// ```
    fn subsume(&mut self, found: &Value<'a>, expected: &Value<'a>) -> Result<(), Error<'a>> {
        if self.related(Relation::Within, found, expected)? { Ok(()) } else { Err(self.mismatch(found, expected)) }
    }

    fn related(&mut self, relation: Relation, left: &Value<'a>, right: &Value<'a>) -> Result<bool, Halt> {
        self.machine.compare(self.scope.size, relation, left.clone(), right.clone())
    }

    fn mismatch(&mut self, found: &Value<'a>, expected: &Value<'a>) -> Error<'a> {
        let only_levels = self.related(Relation::UpToLevels, found, expected) == Ok(true);
        let (expected, found) = (self.show(expected), self.show(found));
        if only_levels { Fault::Universe { expected, found } } else { Fault::Mismatch { expected, found } }.into()
    }

    /// Sees a type as a fixed point of the given polarity.
    fn fixpoint(&mut self, value: &Value<'a>, needed: Polarity) -> Result<Instance<'a>, Error<'a>> {
        match self.machine.instance(value)? {
            Some(instance) if instance.signature.polarity == needed => Ok(instance),
            _ => Err(Fault::Polarity { needed, found: self.show(value) }.into()),
        }
    }

    fn extension(&self, used: bool, extension: Extension) -> Result<(), Error<'a>> {
        if used && self.machine.paper() { Err(Fault::Extension(extension).into()) } else { Ok(()) }
    }

    fn checked(&self, code: &'a Term<'a>) -> Checked<'a> {
        Checked { code, value: evaluate(code, &self.scope.environment) }
    }

    fn define(&mut self, name: &'a str, value: Value<'a>, has_type: Value<'a>) {
        let outer = (self.scope.clone(), std::mem::take(&mut self.memory));
        self.scope.define(value.clone());
        self.locals.push(Local { name, value, has_type, uses: 0, outer });
    }

    fn bind(&mut self, name: &'a str, has_type: Value<'a>) -> Value<'a> {
        let variable = Value::variable(self.scope.size);
        self.define(name, variable.clone(), has_type);
        variable
    }

    /// Drops the innermost variables. After an error there is no need: the checker is not used again.
    fn leave(&mut self, count: usize) {
        if let Some(local) = self.locals.drain(self.locals.len() - count..).next() {
            (self.scope, self.memory) = local.outer;
        }
    }

    fn show(&mut self, value: &Value<'a>) -> Shown<'a> {
        self.machine.nodes_left = SHOWN_NODES;
        self.machine.quote(self.scope.size, value).ok()
    }

    fn locate(&self, mut error: Error<'a>, term: &'a Term<'a>) -> Error<'a> {
        if error.term.is_none() {
            (error.term, error.names) = (Some(term), self.locals.iter().map(|local| local.name).collect());
        }
        error
    }
}

fn arity<'a>(expected: usize, found: usize) -> Result<(), Error<'a>> {
    if expected == found { Ok(()) } else { Err(Fault::Arity { expected, found }.into()) }
}
