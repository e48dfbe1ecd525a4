//! Unknowns. To the kernel's evaluator one is an opaque head; once it is solved, its spine is replayed here.

use hashbrown::HashSet;
use munu_kernel::raw::{Form, Halt, Identity, Index, Instance, Level, List, Parameter, Term, Unknown, Value};
use munu_kernel::raw::{Values, deeper, evaluate};

use crate::context::Context;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::Outcome;
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnknownNumber(pub u64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose<'a> {
    /// To be found by unification: an implicit argument with this name.
    Argument(&'a str),
    /// To be found by unification: what this phrase describes.
    Described(&'static str),
    Hole(&'a str),
    /// Stands for an expression whose elaboration waits. Unification must not guess it.
    Waiting,
    /// Stands for the definition itself, in a call that has no translation. It is never solved.
    Itself(&'a str),
}

pub struct Record<'a> {
    pub context: Context<'a>,
    pub has_type: Option<Value<'a>>,
    pub purpose: Purpose<'a>,
    pub span: Span,
    /// Variables of the context that the solution must not mention.
    pub hidden: Vec<Level>,
    pub solution: Option<Solution<'a>>,
    /// The tasks to take up again once there is a solution.
    pub waiting: Vec<usize>,
}

pub struct Solution<'a> {
    /// In the unknown's own context.
    pub value: Value<'a>,
    /// The term that the user wrote for it, if any.
    pub written: Option<&'a Term<'a>>,
    /// The value read back without regard to `let`, for use in other environments.
    pub portable: Option<&'a Term<'a>>,
}

#[derive(Default)]
pub struct Unknowns<'a> {
    records: Vec<Record<'a>>,
    /// The unknowns solved so far, in order, so that a failed guess can be undone.
    trail: Vec<UnknownNumber>,
    /// Values known to hold no variable and no unsolved unknown.
    pub closed: HashSet<Identity<'a>>,
    /// Pairs that were costly to unify.
    pub unified: HashSet<(Identity<'a>, Identity<'a>)>,
}

impl<'a> Unknowns<'a> {
    pub fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    pub fn get(&self, number: UnknownNumber) -> &Record<'a> {
        &self.records[number.0 as usize]
    }

    pub fn get_mut(&mut self, number: UnknownNumber) -> &mut Record<'a> {
        &mut self.records[number.0 as usize]
    }

    /// A mark to undo back to. It grows with each solution.
    pub fn solved(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        if self.trail.len() > mark {
            (self.closed, self.unified) = Default::default();
        }
        for number in self.trail.drain(mark..) {
            self.records[number.0 as usize].solution = None;
        }
    }
}

/// The subject of a stuck observation or recursor.
pub fn subject_of<'a>(value: &Value<'a>) -> Option<Value<'a>> {
    matches!(value.form, Form::Observed(_) | Form::Eliminated(_)).then(|| value.parts.get(Index(0))).flatten()
}

/// The unknown on which a weak head normal form is stuck.
fn head_unknown(value: &Value) -> Option<UnknownNumber> {
    let mut form = value.form;
    let mut subject = subject_of(value);
    while let Some(inner) = subject {
        (form, subject) = (inner.form, subject_of(&inner));
    }
    if let Form::Unknown(number) = form { Some(UnknownNumber(number)) } else { None }
}

impl<'a> Elaborator<'a> {
    pub fn new_unknown(
        &mut self,
        context: &Context<'a>,
        has_type: Option<Value<'a>>,
        purpose: Purpose<'a>,
        span: Span,
    ) -> UnknownNumber {
        let (records, context) = (&mut self.work.unknowns.records, context.clone());
        records.push(Record {
            context,
            has_type,
            purpose,
            span,
            hidden: Vec::new(),
            solution: None,
            waiting: Vec::new(),
        });
        UnknownNumber(records.len() as u64 - 1)
    }

    /// The unknown as a term, in the context that it was made in.
    pub fn unknown_term(&self, UnknownNumber(number): UnknownNumber) -> &'a Term<'a> {
        self.store.term(Term::Unknown(Unknown { number, skip: 0, arguments: &[] }))
    }

    /// A new unknown, as a term and as a value.
    pub fn unknown(
        &mut self,
        context: &Context<'a>,
        has_type: Option<Value<'a>>,
        purpose: Purpose<'a>,
        span: Span,
    ) -> (&'a Term<'a>, Value<'a>) {
        let number = self.new_unknown(context, has_type, purpose, span);
        (self.unknown_term(number), Value::new(Form::Unknown(number.0), context.environment().clone()))
    }

    pub fn unknown_type(&mut self, context: &Context<'a>, description: &'static str, span: Span) -> Value<'a> {
        self.unknown(context, None, Purpose::Described(description), span).1
    }

    pub fn assign(&mut self, number: UnknownNumber, value: Value<'a>, written: Option<&'a Term<'a>>) {
        let record = self.work.unknowns.get_mut(number);
        record.solution = Some(Solution { value, written, portable: None });
        self.work.agenda.ready.extend(&record.waiting);
        self.work.unknowns.trail.push(number);
    }

    /// A term for a value, to be read back only at the end, when all its unknowns are solved.
    pub fn embed(&mut self, context: &Context<'a>, value: &Value<'a>, span: Span) -> &'a Term<'a> {
        let number = self.new_unknown(context, None, Purpose::Waiting, span);
        self.work.unknowns.get_mut(number).solution =
            Some(Solution { value: value.clone(), written: None, portable: None });
        self.unknown_term(number)
    }

    /// The term, annotated if the kernel could not infer its type.
    pub fn inferable(&mut self, context: &Context<'a>, typed: &Typed<'a>, span: Span) -> &'a Term<'a> {
        let mut head = typed.term;
        while let Term::Let(_, _, body) = head {
            head = body;
        }
        match head {
            Term::Scheme(scheme) if scheme.kind.polarity() == munu_kernel::raw::Polarity::Inductive => typed.term,
            Term::Scheme(_) | Term::Construct(..) | Term::Lambda(_) | Term::Unknown(_) => {
                self.store.term(Term::Annotated(typed.term, self.embed(context, &typed.has_type, span)))
            }
            _ => typed.term,
        }
    }

    /// As the kernel's `fold`, but seeing through solved unknowns.
    #[inline]
    pub fn fold(&mut self, value: &Value<'a>) -> Outcome<Value<'a>> {
        if let Form::Variable(_) | Form::Fixpoint(_) | Form::Folded(_) | Form::Constructed(_) | Form::Universe(_) =
            value.form
        {
            return Ok(value.clone());
        }
        let mut value = self.machine.fold(value.clone())?;
        while let Some(replayed) = self.replay(&value)? {
            value = replayed;
        }
        Ok(value)
    }

    /// As the kernel's `force`, but seeing through solved unknowns.
    pub fn force(&mut self, value: Value<'a>) -> Outcome<Value<'a>> {
        let mut value = self.machine.force(value)?;
        while let Some(replayed) = self.replay(&value)? {
            value = self.machine.force(replayed)?;
        }
        Ok(value)
    }

    /// Sees a type as a fixed point.
    pub fn instance(&mut self, value: &Value<'a>) -> Outcome<Option<Instance<'a>>> {
        let mut value = self.fold(value)?;
        loop {
            if let Form::Variable(_) | Form::Universe(_) | Form::Unknown(_) = value.form {
                return Ok(None);
            }
            if let Some(instance) = self.machine.instance(&value)? {
                return Ok(Some(instance));
            }
            let stuck = self.machine.force(value)?;
            let Some(replayed) = self.replay(&stuck)? else { return Ok(None) };
            value = self.fold(&replayed)?;
        }
    }

    pub fn arrow(&mut self, value: &Value<'a>) -> Outcome<Option<Arrow<'a>>> {
        Ok(self.instance(value)?.and_then(|instance| {
            let (parameter, codomain) = instance.signature.as_arrow()?;
            Some(Arrow { parameter, codomain, environment: instance.with(&instance.family) })
        }))
    }

    /// The unsolved unknown on which a folded value is stuck, if solving it can ever happen.
    pub fn stuck_on(&self, value: &Value<'a>) -> Option<UnknownNumber> {
        head_unknown(value).filter(|number| !matches!(self.work.unknowns.get(*number).purpose, Purpose::Itself(_)))
    }

    /// The unknown that keeps the head of a value from being known.
    pub fn blocker(&mut self, value: &Value<'a>) -> Outcome<Option<UnknownNumber>> {
        let value = self.force(value.clone())?;
        Ok(self.stuck_on(&value))
    }

    /// If a value is stuck on an unknown that has since been solved, goes on with it.
    fn replay(&mut self, value: &Value<'a>) -> Outcome<Option<Value<'a>>> {
        let is_solved = |number: &UnknownNumber| self.work.unknowns.get(*number).solution.is_some();
        let Some(number) = (!self.work.unknowns.is_empty()).then(|| head_unknown(value)).flatten().filter(is_solved)
        else {
            return Ok(None);
        };
        let mut spine: Values = std::iter::successors(Some(value.clone()), subject_of).collect();
        let head = spine.pop().ok_or(Halt::Malformed)?;
        let mut result = self.solution_in(number, &head.parts)?;
        for stuck in spine.into_iter().rev() {
            result = self.put_under(&stuck, result)?;
        }
        Ok(Some(self.machine.fold(result)?))
    }

    /// A stuck observation or recursor, on another subject.
    pub fn put_under(&mut self, stuck: &Value<'a>, subject: Value<'a>) -> Outcome<Value<'a>> {
        let rest = stuck.parts.skip(1);
        match stuck.form {
            Form::Eliminated(scheme) => Ok(self.machine.repeat(scheme, rest.clone(), subject).shared()),
            Form::Observed(label) => self.observe(subject, label, &rest.iter().collect::<Values>()),
            _ => Err(Halt::Malformed.into()),
        }
    }

    /// `subject.label arguments`, folded if it is an application.
    pub fn observe(
        &mut self,
        subject: Value<'a>,
        label: &'a munu_kernel::raw::Label<'a>,
        arguments: &[Value<'a>],
    ) -> Outcome<Value<'a>> {
        if label.is_apply(arguments.len()) {
            return Ok(self.machine.apply(subject, arguments)?);
        }
        Ok(self.machine.observe(subject, label, arguments)?)
    }

    fn solution_in(&mut self, number: UnknownNumber, environment: &List<'a>) -> Outcome<Value<'a>> {
        let record = self.work.unknowns.get(number);
        let solution = record.solution.as_ref().ok_or(Halt::Malformed)?;
        if environment.is(record.context.environment()) || matches!(solution.value.form, Form::Universe(_)) {
            return Ok(solution.value.clone());
        }
        if let Some(term) = solution.portable {
            return Ok(evaluate(term, environment));
        }
        let (context, value, solved) = (record.context.clone(), solution.value.clone(), self.work.unknowns.solved());
        let term = deeper(|| self.quote_portable(&context, &value))?;
        // A guess that is undone later would leave its traces in the term.
        if !self.work.agenda.guessing && solved == self.work.unknowns.solved() {
            self.work.unknowns.get_mut(number).solution.iter_mut().for_each(|it| it.portable = Some(term));
        }
        Ok(evaluate(term, environment))
    }
}

/// A function type, opened.
pub struct Arrow<'a> {
    pub parameter: &'a Parameter<'a>,
    codomain: &'a Term<'a>,
    environment: List<'a>,
}

impl<'a> Arrow<'a> {
    pub fn domain(&self) -> Value<'a> {
        evaluate(self.parameter.domain, &self.environment)
    }

    pub fn codomain(&self, argument: Value<'a>) -> Value<'a> {
        evaluate(self.codomain, &self.environment.clone().with(argument))
    }
}
