//! Evaluation that stops at a call to a definition, so that a value knows both `List Nat` and its unfolding.

use smallvec::SmallVec;

use crate::declaration::Declaration;
use crate::evaluate::Frame;
use crate::machine::{Halt, Machine, deeper};
use crate::term::{APPLY, Index, Term};
use crate::value::{Form, Link, List, Value};

const MOST_NOTED: usize = 1 << 16;

/// Variable 1 applied to variable 0.
static APPLICATION: Term = Term::Apply(&Term::Variable(Index(1)), &[&Term::Variable(Index(0))]);

/// The value of a term. Nothing is computed until it is asked for.
#[inline]
pub fn evaluate<'a>(term: &'a Term<'a>, environment: &List<'a>) -> Value<'a> {
    write(term, environment).shared()
}

#[inline]
fn write<'a>(term: &'a Term<'a>, environment: &List<'a>) -> Value<'a> {
    match term {
        Term::Variable(index) => environment.get(*index).unwrap_or_else(Value::absent),
        Term::Universe(level) => Value::universe(*level),
        Term::Fixpoint(signature) => Value::new(Form::Fixpoint(signature), environment.clone()),
        Term::Lambda(lambda) => Value::new(Form::Lambda(lambda), environment.clone()),
        _ => Value::new(Form::Written(term), environment.clone()),
    }
}

impl<'a> Machine<'a> {
    /// A weak head normal form, or else a folded call.
    #[inline]
    pub fn fold(&mut self, value: Value<'a>) -> Result<Value<'a>, Halt> {
        match value.form {
            Form::Delayed(Term::Global(_) | Term::Apply(Term::Global(_), _)) | Form::Written(_) | Form::Call(_) => {
                self.apply(value, &[])
            }
            Form::Delayed(_) | Form::Pending(_) | Form::Running => self.force(value),
            Form::Shared => self.fold_shared(value.parts),
            _ => Ok(value),
        }
    }

    fn fold_shared(&mut self, cell: List<'a>) -> Result<Value<'a>, Halt> {
        let link = cell.first().ok_or(Halt::Malformed)?;
        let value = if cell.is_sole() { link.take() } else { self.fold_cell(link)? };
        self.pool.recycle(cell);
        self.fold(value)
    }

    /// Unfolds a folded call by one definition.
    pub fn unfold(&mut self, call: Value<'a>) -> Result<Value<'a>, Halt> {
        let Form::Folded(global) = call.form else { return Ok(call) };
        let parts = self.note_unfolding(global, call.parts);
        let unfolding = self.pool.first(parts).ok_or(Halt::Malformed)?;
        self.fold(unfolding)
    }

    /// Notes a call that is about to keep its unfolding for those who share it.
    #[inline(never)]
    pub(crate) fn note_unfolding(&mut self, global: &'a Declaration<'a>, parts: List<'a>) -> List<'a> {
        if !parts.is_sole() && parts.first().is_some_and(|cell| cell.form().is_thunk()) {
            if self.unfolded.len() == MOST_NOTED {
                self.unfolded.clear();
            }
            self.unfolded.push((global, parts.clone()));
        }
        parts
    }

    /// Makes the noted calls forget their unfoldings. A type such as `f big = true` lasts as long as its proof is
    /// checked, and would otherwise keep alive all of `big` that `f` has been through.
    pub(crate) fn forget_unfoldings(&mut self) {
        self.unfolded.retain(|&(global, ref parts)| {
            let Some(cell) = parts.first() else { return false };
            let (arguments, is_running) = (parts.skip(1).clone(), matches!(cell.form(), Form::Running));
            if let (Some(body), false) = (global.unfolding(), is_running) {
                drop(cell.take());
                cell.set(Value::new(
                    if arguments.is_empty() { Form::Written(body) } else { Form::Call(global) },
                    arguments,
                ));
            }
            is_running
        });
    }

    /// `function arguments`, as `fold` would give it.
    pub fn apply(&mut self, function: Value<'a>, arguments: &[Value<'a>]) -> Result<Value<'a>, Halt> {
        let mut waiting: SmallVec<[Value<'a>; 4]> = arguments.iter().rev().cloned().collect();
        let mut value = function;
        loop {
            self.tick()?;
            let Value { form, parts } = value;
            value = match form {
                Form::Shared => self.fold_cell(parts.first().ok_or(Halt::Malformed)?)?,
                Form::Delayed(term @ (Term::Global(_) | Term::Apply(Term::Global(_), _))) | Form::Written(term) => {
                    match term {
                        Term::Global(global) => {
                            waiting.reverse();
                            return Ok(self.call(global, &waiting));
                        }
                        Term::Apply(function, arguments) => {
                            waiting.extend(arguments.iter().rev().map(|argument| evaluate(argument, &parts)));
                            write(function, &parts)
                        }
                        Term::Construct(label, fields) => {
                            Value::new(Form::Constructed(label), List::of(fields.iter().map(|it| write(it, &parts))))
                        }
                        Term::Let(_, bound, body) => write(body, &parts.clone().with(write(bound, &parts))),
                        Term::Annotated(term, _) => write(term, &parts),
                        _ => Value::new(Form::Delayed(term), parts),
                    }
                }
                Form::Call(global) if let Some(body @ Term::Lambda(_)) = global.unfolding() => {
                    let start = waiting.len();
                    waiting.extend(parts.iter());
                    waiting[start..].reverse();
                    write(body, &List::default())
                }
                Form::Lambda(lambda) if let Some(argument) = waiting.pop() => write(lambda.body, &parts.with(argument)),
                // The longer call unfolds through the shorter one, whose work is then done once.
                Form::Folded(_) if let Some(argument) = waiting.pop() => {
                    let mut longer: SmallVec<[Value<'a>; 8]> = parts.iter().chain([argument.clone()]).collect();
                    let environment = List::default().with(Value { form, parts }).with(argument);
                    longer[0] = Value::new(Form::Delayed(&APPLICATION), environment);
                    Value::new(form, List::of(longer.into_iter()))
                }
                Form::Folded(_) => return Ok(Value { form, parts }),
                _ => return self.run(Value { form, parts }, waiting.into_iter().map(Frame::Apply)),
            };
        }
    }

    /// Folds what a cell holds, and remembers the result there.
    pub(crate) fn fold_cell(&mut self, link: &Link<'a>) -> Result<Value<'a>, Halt> {
        if link.form().is_thunk() {
            link.set(deeper(|| self.fold(link.take()))?);
        }
        Ok(link.read())
    }

    /// A global applied to arguments: a folded call, or a stuck one if it does not unfold.
    pub fn call(&mut self, global: &'a Declaration<'a>, arguments: &[Value<'a>]) -> Value<'a> {
        let folded = |unfolding| Value::new(Form::Folded(global), List::of(arguments.iter().cloned()).with(unfolding));
        match global.unfolding() {
            None => arguments.iter().fold(Value::atom(Form::Opaque(global)), |function, argument| {
                Value::new(Form::Observed(&APPLY), List::of([function, argument.clone()].into_iter()))
            }),
            Some(body) if arguments.is_empty() => {
                self.globals.entry(global).or_insert_with(|| folded(write(body, &List::default()))).clone()
            }
            Some(_) => {
                let arguments = List::of(arguments.iter().cloned());
                Value::new(Form::Folded(global), arguments.clone().with(Value::new(Form::Call(global), arguments)))
            }
        }
    }
}
