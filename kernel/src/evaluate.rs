//! Call-by-need evaluation to weak head normal form, on an explicit stack. The two contractions are here.

use crate::declaration::Declaration;
use crate::machine::{Halt, Machine};
use crate::term::{APPLY, Action, Index, Kind, Label, Polarity, Scheme, Term};
use crate::value::{Form, List, Value};

/// What to do with a value once it is found.
pub(crate) enum Frame<'a> {
    Return,
    /// Store it in the first cell of this list.
    Update(List<'a>),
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
        self.frames.push(Frame::Return);
        self.frames.extend(frames);
        self.run_to_return(value).inspect_err(|_| self.frames.truncate(base))
    }

    fn run_to_return(&mut self, Value { mut form, mut parts }: Value<'a>) -> Result<Value<'a>, Halt> {
        loop {
            Value { form, parts } = match form {
                Form::Delayed(term) | Form::Written(term) => self.step(term, parts)?,
                Form::Shared => self.enter(parts)?,
                Form::Folded(global) => {
                    let parts = self.note_unfolding(global, parts);
                    self.enter(parts)?
                }
                Form::Pending(scheme) => {
                    let (subject, environment) = self.pool.split(parts).ok_or(Halt::Malformed)?;
                    self.eliminate(scheme, environment, subject)?
                }
                Form::Call(global) => self.start_call(global, parts),
                Form::Running => return Err(Halt::Malformed),
                _ => match (self.frames.pop().ok_or(Halt::Malformed)?, form) {
                    (Frame::Return, _) => return Ok(Value { form, parts }),
                    (Frame::Update(cell), _) => {
                        cell.first().ok_or(Halt::Malformed)?.set(Value::new(form, parts.clone()));
                        self.pool.recycle(cell);
                        Value { form, parts }
                    }
                    (Frame::Eliminate(scheme, environment), Form::Constructed(label)) => {
                        self.contract_recursor(scheme, environment, label, parts)?
                    }
                    (Frame::Apply(argument), Form::Lambda(lambda)) => {
                        Value::new(Form::Delayed(lambda.body), self.pool.with(parts, argument))
                    }
                    (frame, _) => self.resume(frame, Value { form, parts })?,
                },
            };
        }
    }

    #[inline(never)]
    fn start_call(&mut self, global: &'a Declaration<'a>, arguments: List<'a>) -> Value<'a> {
        let start = self.frames.len();
        self.frames.extend(arguments.iter().map(Frame::Apply));
        self.frames[start..].reverse();
        self.call(global, &[])
    }

    /// Runs a term until it gives a value, which may be another thunk.
    #[inline(always)]
    fn step(&mut self, mut term: &'a Term<'a>, mut environment: List<'a>) -> Result<Value<'a>, Halt> {
        loop {
            self.tick()?;
            let value = match term {
                Term::Variable(Index(index)) => {
                    let cell = environment.skip((*index).into()).clone();
                    self.pool.recycle(environment);
                    return self.enter(cell);
                }
                Term::Global(global) => match global.unfolding() {
                    Some(function @ Term::Lambda(_)) => {
                        self.pool.recycle(std::mem::take(&mut environment));
                        term = function;
                        continue;
                    }
                    _ => self.call(global, &[]),
                },
                Term::Lambda(lambda) => {
                    let Some(Frame::Apply(argument)) = self.frames.last_mut() else {
                        return Ok(Value::new(Form::Lambda(lambda), environment));
                    };
                    let argument = Value::new(argument.form, std::mem::take(&mut argument.parts));
                    std::mem::forget(self.frames.pop());
                    (term, environment) = (lambda.body, self.pool.with(environment, argument));
                    continue;
                }
                Term::Apply(function, arguments) => {
                    for argument in arguments.iter().rev() {
                        let argument = self.delay(argument, &environment);
                        self.frames.push(Frame::Apply(argument));
                    }
                    term = function;
                    continue;
                }
                Term::Observe(subject, label, arguments) => {
                    let arguments = self.delay_all(arguments, &environment);
                    self.frames.push(Frame::Observe(label, arguments));
                    term = subject;
                    continue;
                }
                Term::Let(_, value, body) => {
                    let value = self.delay(value, &environment);
                    (term, environment) = (body, self.pool.with(environment, value));
                    continue;
                }
                Term::Annotated(inner, _) => {
                    term = inner;
                    continue;
                }
                Term::Scheme(scheme) => {
                    let subject = match (scheme.consumes, scheme.subject) {
                        (true, Term::Variable(index)) if let Some(value) = environment.take_unseen(*index) => value,
                        (true, Term::Variable(index)) if scheme.recurs() => {
                            let value = self.delay(scheme.subject, &environment);
                            environment = self.without(environment, *index);
                            value
                        }
                        _ => self.delay(scheme.subject, &environment),
                    };
                    if scheme.kind.polarity() == Polarity::Coinductive {
                        return Ok(self.repeat(scheme, environment, subject));
                    }
                    let result = self.eliminate(scheme, environment, subject)?;
                    let Form::Delayed(next) = result.form else { return Ok(result) };
                    (term, environment) = (next, result.parts);
                    continue;
                }
                Term::Construct(label, fields) => {
                    Value::new(Form::Constructed(label), self.delay_all(fields, &environment))
                }
                Term::Universe(level) => Value::universe(*level),
                Term::Fixpoint(signature) => return Ok(Value::new(Form::Fixpoint(signature), environment)),
                Term::Unknown(unknown) => {
                    let arguments = unknown.arguments.iter().map(|argument| self.delay(argument, &environment));
                    Value::new(
                        Form::Unknown(unknown.number),
                        environment.skip(unknown.skip).clone().with_all(arguments),
                    )
                }
            };
            self.pool.recycle(environment);
            return Ok(value);
        }
    }

    /// A term's value, at no more cost than a thunk.
    #[inline(always)]
    fn delay(&mut self, term: &'a Term<'a>, environment: &List<'a>) -> Value<'a> {
        match term {
            Term::Variable(Index(index)) => match environment.skip((*index).into()).first() {
                Some(link) => self.pool.share(link),
                None => Value::absent(),
            },
            Term::Construct(label, []) => Value::atom(Form::Constructed(label)),
            _ => Value::new(Form::Delayed(term), environment.clone()),
        }
    }

    #[inline(always)]
    fn delay_all(&mut self, terms: &'a [&'a Term<'a>], environment: &List<'a>) -> List<'a> {
        let mut list = List::default();
        for term in terms.iter().rev() {
            let value = self.delay(term, environment);
            list = self.pool.with(list, value);
        }
        list
    }

    /// The environment without one of its values, which would otherwise live as long as the recursion over it.
    fn without(&mut self, environment: List<'a>, Index(index): Index) -> List<'a> {
        let Some((first, rest)) = self.pool.split(environment) else { return List::default() };
        let (rest, first) =
            if index == 0 { (rest, Value::absent()) } else { (self.without(rest, Index(index - 1)), first) };
        self.pool.with(rest, first)
    }

    /// Starts on the first cell of a list. A thunk is updated afterwards, unless nothing else can see it.
    #[inline(always)]
    fn enter(&mut self, cell: List<'a>) -> Result<Value<'a>, Halt> {
        let link = cell.first().ok_or(Halt::Malformed)?;
        if cell.is_sole() {
            let value = link.take();
            self.pool.recycle(cell);
            return Ok(value);
        }
        match link.form() {
            Form::Written(_) => self.fold_cell(link),
            form if form.is_thunk() => {
                let thunk = link.take();
                self.frames.push(Frame::Update(cell));
                Ok(thunk)
            }
            _ => Ok(link.read()),
        }
    }

    #[inline(always)]
    fn eliminate(
        &mut self,
        scheme: &'a Scheme<'a>,
        environment: List<'a>,
        subject: Value<'a>,
    ) -> Result<Value<'a>, Halt> {
        if let Form::Constructed(label) = subject.form {
            return self.contract_recursor(scheme, environment, label, subject.parts);
        }
        self.frames.push(Frame::Eliminate(scheme, environment));
        Ok(subject)
    }

    /// Hands a weak head normal form to a frame, in the cases that `run_to_return` leaves.
    #[inline(always)]
    fn resume(&mut self, frame: Frame<'a>, value: Value<'a>) -> Result<Value<'a>, Halt> {
        let (form, rest) = match (frame, value.form) {
            (Frame::Apply(argument), Form::Repeat(scheme)) => return Ok(self.repeat(scheme, value.parts, argument)),
            (Frame::Apply(argument), _) => (Form::Observed(&APPLY), self.pool.with(List::default(), argument)),
            (Frame::Observe(label, arguments), _) => (Form::Observed(label), arguments),
            (Frame::Eliminate(scheme, environment), _) => (Form::Eliminated(scheme), environment),
            (Frame::Return | Frame::Update(_), _) => return Err(Halt::Malformed),
        };
        match (form, value.form) {
            (Form::Observed(label), Form::Corecursor(scheme)) => {
                self.contract_corecursor(scheme, value.parts, label, rest)
            }
            (_, Form::Universe(_) | Form::Constructed(_) | Form::Lambda(_) | Form::Corecursor(_) | Form::Repeat(_)) => {
                Err(Halt::Malformed)
            }
            _ => Ok(Value::new(form, self.pool.with(rest, value))),
        }
    }

    /// The scheme on another subject.
    #[inline(always)]
    pub fn repeat(&mut self, scheme: &'a Scheme<'a>, environment: List<'a>, subject: Value<'a>) -> Value<'a> {
        let form = match scheme.kind.polarity() {
            Polarity::Inductive => Form::Pending(scheme),
            Polarity::Coinductive => Form::Corecursor(scheme),
        };
        Value::new(form, self.pool.with(environment, subject))
    }

    /// ```text
    /// rec (c us) with | c ys => g end     ⟶  g[Δ(rec) us / ys]
    /// ind (c us) with | c xs hs => g end  ⟶  g[us / xs, lifted(ind) us / hs]
    /// ```
    #[inline(always)]
    fn contract_recursor(
        &mut self,
        scheme: &'a Scheme<'a>,
        environment: List<'a>,
        label: &Label,
        fields: List<'a>,
    ) -> Result<Value<'a>, Halt> {
        let branch = scheme.branches.get(label.position as usize).ok_or(Halt::Malformed)?;
        let induction = scheme.kind == Kind::Ind;
        let inner = match branch.actions {
            [] => environment,
            [action] if matches!(action, Action::Identity) || induction && !matches!(action, Action::Through(_)) => {
                // The cell that binds a sole field is already that field on top of the environment.
                let field = self.pool.first(fields).ok_or(Halt::Malformed)?;
                let inner = self.pool.with(environment, field);
                match action {
                    Action::Identity => inner,
                    Action::Discard => self.pool.with(inner, Value::absent()),
                    _ => self.pool.with(inner.clone(), Value::new(Form::Pending(scheme), inner)),
                }
            }
            [Action::Repeat] => {
                let field = self.pool.first(fields).ok_or(Halt::Malformed)?;
                let result = self.repeat(scheme, environment.clone(), field);
                self.pool.with(environment, result)
            }
            actions => self.bind_fields(scheme, actions, environment, fields).ok_or(Halt::Malformed)?,
        };
        Ok(Value::new(Form::Delayed(branch.body.body), inner))
    }

    fn bind_fields(
        &mut self,
        scheme: &'a Scheme<'a>,
        actions: &[Action<'a>],
        environment: List<'a>,
        mut fields: List<'a>,
    ) -> Option<List<'a>> {
        // With no hypothesis to bind, `ind` binds its fields as `rec` does.
        let induction = scheme.kind == Kind::Ind && actions.iter().any(|it| !matches!(it, Action::Identity));
        let (mut inner, mut rest) = (environment.clone(), &fields);
        for action in if induction { actions } else { &[] } {
            let field = if let Action::Move = action { Value::absent() } else { self.pool.share(rest.first()?) };
            (inner, rest) = (self.pool.with(inner, field), rest.skip(1));
        }
        let all =
            if actions.iter().any(|it| matches!(it, Action::Through(_))) { fields.clone() } else { List::default() };
        for action in actions {
            let field;
            (field, fields) = self.pool.split(fields)?;
            let value = match action {
                Action::Identity if induction => continue,
                Action::Identity => field,
                Action::Discard => Value::absent(),
                Action::Repeat | Action::Move => {
                    Value::new(Form::Pending(scheme), self.pool.with(environment.clone(), field))
                }
                Action::Through(term) => {
                    let function = Value::new(Form::Repeat(scheme), environment.clone());
                    Value::new(Form::Delayed(term), environment.clone().with_all(all.iter()).with(function))
                }
            };
            inner = self.pool.with(inner, value);
        }
        Some(inner)
    }

    /// ```text
    /// (corec s with | d xs y => g end).d us  ⟶  A(corec) g[us / xs, s / y]
    /// ```
    #[inline(always)]
    fn contract_corecursor(
        &mut self,
        scheme: &'a Scheme<'a>,
        parts: List<'a>,
        label: &Label,
        arguments: List<'a>,
    ) -> Result<Value<'a>, Halt> {
        let branch = scheme.branches.get(label.position as usize).ok_or(Halt::Malformed)?;
        let (seed, environment) = self.pool.split(parts).ok_or(Halt::Malformed)?;
        let outer = arguments.iter().fold(environment.clone(), |outer, argument| self.pool.with(outer, argument));
        self.pool.recycle(arguments);
        let result = Value::new(Form::Delayed(branch.body.body), self.pool.with(outer.clone(), seed));
        Ok(match branch.actions.first().ok_or(Halt::Malformed)? {
            Action::Identity => result,
            Action::Repeat | Action::Move | Action::Discard => self.repeat(scheme, environment, result),
            Action::Through(term) => {
                let inner = self.pool.with(outer, result);
                Value::new(Form::Delayed(term), self.pool.with(inner, Value::new(Form::Repeat(scheme), environment)))
            }
        })
    }
}
