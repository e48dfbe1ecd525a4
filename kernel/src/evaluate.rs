//! Call-by-need evaluation to weak head normal form, on an explicit stack. The two contractions are here.

use std::rc::Rc;

use crate::declaration::Declaration;
use crate::machine::{Halt, Machine};
use crate::term::{APPLY, Action, Kind, Label, Polarity, Scheme, Term};
use crate::value::{Form, Link, List, Value};

/// What to do with a value once it is found.
pub(crate) enum Frame<'a> {
    Update(Rc<Link<'a>>),
    Apply(Value<'a>),
    /// With the arguments.
    Observe(&'a Label<'a>, List<'a>),
    /// With the environment.
    Eliminate(&'a Scheme<'a>, List<'a>),
}

impl<'a> Machine<'a> {
    /// The weak head normal form, with every definition at the head unfolded.
    pub fn force(&mut self, value: Value<'a>) -> Result<Value<'a>, Halt> {
        self.run(value, [])
    }

    /// `subject.label arguments`, in weak head normal form.
    pub fn observe(&mut self, subject: Value<'a>, label: &'a Label<'a>, with: &[Value<'a>]) -> Result<Value<'a>, Halt> {
        match with {
            [argument] if label.is_apply(1) => self.run(subject, [Frame::Apply(argument.clone())]),
            _ => self.run(subject, [Frame::Observe(label, List::of(with.iter().cloned()))]),
        }
    }

    /// Evaluates `value` under the frames, of which the last comes first.
    pub(crate) fn run(
        &mut self,
        value: Value<'a>,
        frames: impl IntoIterator<Item = Frame<'a>>,
    ) -> Result<Value<'a>, Halt> {
        let base = self.frames.len();
        self.frames.extend(frames);
        self.run_above(base, value).inspect_err(|_| self.frames.truncate(base))
    }

    fn run_above(&mut self, base: usize, mut value: Value<'a>) -> Result<Value<'a>, Halt> {
        loop {
            self.tick()?;
            value = match value.form {
                Form::Delayed(term) | Form::Written(term) => self.step(term, value.parts)?,
                Form::Shared | Form::Folded(_) => self.enter(value.parts)?,
                Form::Pending(scheme) => {
                    let (subject, environment) = value.parts.split().ok_or(Halt::Malformed)?;
                    self.frames.push(Frame::Eliminate(scheme, environment));
                    subject
                }
                Form::Call(global) => {
                    let start = self.frames.len();
                    self.frames.extend(value.parts.iter().map(Frame::Apply));
                    self.frames[start..].reverse();
                    self.global(global)
                }
                Form::Running => return Err(Halt::Malformed),
                _ if self.frames.len() == base => return Ok(value),
                _ => self.resume(value)?,
            };
        }
    }

    #[inline(always)]
    fn step(&mut self, term: &'a Term<'a>, environment: List<'a>) -> Result<Value<'a>, Halt> {
        let delay_all = |terms: &'a [&'a Term<'a>]| terms.iter().map(|term| delay(term, &environment));
        let (next, environment) = match term {
            Term::Variable(index) => return Ok(Value::new(Form::Shared, environment.skip(index.0).clone())),
            Term::Global(global) => return Ok(self.global(global)),
            Term::Universe(level) => return Ok(Value::atom(Form::Universe(*level))),
            Term::Fixpoint(signature) => return Ok(Value::new(Form::Fixpoint(signature), environment)),
            Term::Lambda(lambda) => return Ok(Value::new(Form::Lambda(lambda), environment)),
            Term::Construct(label, fields) => {
                return Ok(Value::new(Form::Constructed(label), List::of(delay_all(fields))));
            }
            Term::Unknown(unknown) => {
                let parts = environment.skip(unknown.skip).clone().with_all(delay_all(unknown.arguments));
                return Ok(Value::new(Form::Unknown(unknown.number), parts));
            }
            Term::Scheme(scheme) if scheme.kind.polarity() == Polarity::Coinductive => {
                let seed = delay(scheme.subject, &environment);
                return Ok(repeat(scheme, environment, seed));
            }
            Term::Scheme(scheme) => {
                self.frames.push(Frame::Eliminate(scheme, environment.clone()));
                (scheme.subject, environment)
            }
            Term::Apply(function, arguments) => {
                self.frames.extend(delay_all(arguments).rev().map(Frame::Apply));
                (*function, environment)
            }
            Term::Observe(subject, label, arguments) => {
                self.frames.push(Frame::Observe(label, List::of(delay_all(arguments))));
                (*subject, environment)
            }
            Term::Let(_, value, body) => {
                let value = delay(value, &environment);
                (*body, environment.with(value))
            }
            Term::Annotated(term, _) => (*term, environment),
        };
        Ok(Value::new(Form::Delayed(next), environment))
    }

    /// Starts on the first cell of a list. A thunk is updated afterwards, unless nothing else can see it.
    #[inline(always)]
    fn enter(&mut self, cell: List<'a>) -> Result<Value<'a>, Halt> {
        let link = cell.into_link().ok_or(Halt::Malformed)?;
        if !link.form().is_thunk() {
            return Ok(link.read());
        }
        if Rc::strong_count(&link) == 1 {
            return Ok(link.take());
        }
        if let Form::Written(_) = link.form() {
            return self.fold_cell(&link);
        }
        let thunk = link.take();
        self.frames.push(Frame::Update(link));
        Ok(thunk)
    }

    #[inline(always)]
    fn global(&mut self, global: &'a Declaration<'a>) -> Value<'a> {
        match global.unfolding() {
            Some(Term::Lambda(lambda)) => Value::atom(Form::Lambda(lambda)),
            _ => self.call(global, &[]),
        }
    }

    /// Hands a weak head normal form to the top frame.
    #[inline(always)]
    fn resume(&mut self, value: Value<'a>) -> Result<Value<'a>, Halt> {
        Ok(match (self.frames.pop().ok_or(Halt::Malformed)?, value.form) {
            (Frame::Update(link), _) => {
                link.set(value.clone());
                value
            }
            (Frame::Apply(argument), Form::Lambda(lambda)) => {
                Value::new(Form::Delayed(lambda.body), value.parts.with(argument))
            }
            (Frame::Apply(argument), Form::Repeat(scheme)) => repeat(scheme, value.parts, argument),
            (Frame::Apply(argument), Form::Corecursor(scheme)) => {
                contract_corecursor(scheme, value.parts, &APPLY, List::default().with(argument))?
            }
            (Frame::Observe(label, arguments), Form::Corecursor(scheme)) => {
                contract_corecursor(scheme, value.parts, label, arguments)?
            }
            (Frame::Eliminate(scheme, environment), Form::Constructed(label)) => {
                contract_recursor(scheme, environment, label, value.parts)?
            }
            (_, Form::Universe(_) | Form::Constructed(_) | Form::Lambda(_) | Form::Corecursor(_) | Form::Repeat(_)) => {
                return Err(Halt::Malformed);
            }
            (Frame::Apply(argument), _) => Value::new(Form::Observed(&APPLY), List::of([value, argument].into_iter())),
            (Frame::Observe(label, arguments), _) => Value::new(Form::Observed(label), arguments.with(value)),
            (Frame::Eliminate(scheme, environment), _) => Value::new(Form::Eliminated(scheme), environment.with(value)),
        })
    }
}

/// A term's value, at no more cost than a thunk.
#[inline(always)]
fn delay<'a>(term: &'a Term<'a>, environment: &List<'a>) -> Value<'a> {
    match term {
        Term::Variable(index) => environment.get(*index).unwrap_or(Value::atom(Form::Running)),
        Term::Construct(label, []) => Value::atom(Form::Constructed(label)),
        _ => Value::new(Form::Delayed(term), environment.clone()),
    }
}

/// The scheme on another subject.
#[inline(always)]
pub fn repeat<'a>(scheme: &'a Scheme<'a>, environment: List<'a>, subject: Value<'a>) -> Value<'a> {
    let form = match scheme.kind.polarity() {
        Polarity::Inductive => Form::Pending(scheme),
        Polarity::Coinductive => Form::Corecursor(scheme),
    };
    Value::new(form, environment.with(subject))
}

/// ```text
/// rec (c us) with | c ys => g end     ⟶  g[Δ(rec) us / ys]
/// ind (c us) with | c xs hs => g end  ⟶  g[us / xs, lifted(ind) us / hs]
/// ```
#[inline(always)]
fn contract_recursor<'a>(
    scheme: &'a Scheme<'a>,
    environment: List<'a>,
    label: &Label,
    fields: List<'a>,
) -> Result<Value<'a>, Halt> {
    let branch = scheme.branches.get(label.position as usize).ok_or(Halt::Malformed)?;
    let induction = scheme.kind == Kind::Ind;
    let mut inner = if induction { environment.clone().with_all(fields.iter()) } else { environment.clone() };
    for (action, field) in branch.actions.iter().zip(fields.iter()) {
        inner = match action {
            Action::Identity if induction => inner,
            Action::Identity => inner.with(field),
            Action::Repeat => inner.with(repeat(scheme, environment.clone(), field)),
            Action::Through(term) => {
                let function = Value::new(Form::Repeat(scheme), environment.clone());
                inner.with(Value::new(Form::Delayed(term), environment.clone().with_all(fields.iter()).with(function)))
            }
        };
    }
    Ok(Value::new(Form::Delayed(branch.body.body), inner))
}

/// ```text
/// (corec s with | d xs y => g end).d us  ⟶  A(corec) g[us / xs, s / y]
/// ```
#[inline(always)]
fn contract_corecursor<'a>(
    scheme: &'a Scheme<'a>,
    parts: List<'a>,
    label: &Label,
    arguments: List<'a>,
) -> Result<Value<'a>, Halt> {
    let branch = scheme.branches.get(label.position as usize).ok_or(Halt::Malformed)?;
    let (seed, environment) = parts.split().ok_or(Halt::Malformed)?;
    let outer = environment.clone().with_all(arguments.iter());
    let result = Value::new(Form::Delayed(branch.body.body), outer.clone().with(seed));
    Ok(match branch.actions.first().ok_or(Halt::Malformed)? {
        Action::Identity => result,
        Action::Repeat => repeat(scheme, environment, result),
        Action::Through(term) => {
            Value::new(Form::Delayed(term), outer.with(result).with(Value::new(Form::Repeat(scheme), environment)))
        }
    })
}
