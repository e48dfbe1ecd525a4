//! Turning a stuck recursor back into the call that it came from.
//!
//! A scheme or a fixed point in the tail of a definition carries a hint, which leads to the left-hand side at that
//! point. A call made from a template counts only if it is convertible with the value, so a template can be wrong.

use munu_kernel::raw::{Declaration, Form, Halt, Index, Level, List, Term, Value, Values, evaluate};

use crate::clauses::{Leaf, RESULT, Step};
use crate::context::Context;
use crate::elaborator::Elaborator;
use crate::failure::{Failure, Outcome};
use crate::infer::subject_of;

/// A longer spine is not searched for a scheme at its head.
pub(super) const LONGEST_SPINE: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fidelity {
    /// The call is well typed, so it may go into a term.
    Exact,
    /// The call is only good for printing.
    Likely,
    /// The call has the same value on closed terms, but is not convertible. So it is printed unchecked.
    Equal,
}

/// A case split whose compiled form the user would not know.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Split {
    /// It splits the hypothesis or the table for what the user matched.
    OfHypothesis,
    /// Its branches give `done` or `more`.
    Guarded,
    /// It unifies indices or binds variables anew. That is valid text, so only messages hide it.
    Dependent,
}

pub struct Template<'a> {
    /// Known once the definition is checked.
    global: Option<&'a Declaration<'a>>,
    /// The size of the scheme's context.
    size: Level,
    pub(super) fidelity: Fidelity,
    pub(super) split: Option<Split>,
    patterns: Vec<CallPattern<'a>>,
}

struct CallPattern<'a> {
    /// The size of the spine's context, of which the first `kept` variables are the scheme's.
    size: Level,
    kept: Level,
    /// Where variables are found in the indices, if any are listed, and in the subject, which is last.
    leaves: Vec<Leaf<'a>>,
    /// The variable for each observation that follows the scheme.
    applied: Vec<Option<Level>>,
    spine: Vec<Step<'a, &'a Term<'a>>>,
}

pub struct Refolded<'a> {
    pub global: &'a Declaration<'a>,
    pub steps: Vec<Step<'a, Value<'a>>>,
}

impl<'a> Refolded<'a> {
    /// The arguments, if there is no observation.
    pub fn arguments(&self) -> Option<Values<'a>> {
        self.steps
            .iter()
            .map(|step| if let Step::Argument(value, _) = step { Some(value.clone()) } else { None })
            .collect()
    }
}

/// What is known where a value is refolded.
#[derive(Clone, Copy)]
struct Place<'c, 'a> {
    context: Option<&'c Context<'a>>,
    size: Level,
    must_be_exact: bool,
}

impl<'a> Elaborator<'a> {
    pub fn new_template(&mut self, size: Level, fidelity: Fidelity) -> u32 {
        self.templates.push(Template { global: None, size, fidelity, split: None, patterns: Vec::new() });
        self.templates.len() as u32
    }

    /// Notes the kind of a split in its template, which is made if the hint is 0.
    pub fn mark_split(&mut self, hint: u32, split: Split) -> u32 {
        let hint = if hint == 0 { self.new_template(Level(0), Fidelity::Likely) } else { hint };
        self.templates[hint as usize - 1].split = Some(split);
        hint
    }

    pub(super) fn template_of(&self, hint: u32) -> Option<&Template<'a>> {
        self.templates.get((hint as usize).checked_sub(1)?)
    }

    /// Adds the left-hand side of `context` to a template.
    pub fn add_call(
        &mut self,
        hint: u32,
        context: &Context<'a>,
        kept: Level,
        leaves: Vec<Leaf<'a>>,
        applied: Vec<Option<Level>>,
    ) -> Outcome<()> {
        let mut is_complete = true;
        let mut quote = |value: &Value<'a>| {
            if let Form::Variable(level) = value.form {
                return Ok(self.variable(context, level));
            }
            is_complete &= self.support(context.size(), value)?.unknowns.is_empty();
            self.quote_portable(context, value)
        };
        let spine = context.site.spine.iter().map(|step| step.map(&mut quote)).collect::<Outcome<_>>()?;
        let pattern = CallPattern { size: context.size(), kept, leaves, applied, spine };
        self.templates[hint as usize - 1].patterns.extend(is_complete.then_some(pattern));
        Ok(())
    }

    /// The hint for a scheme or fixed point that stands in `context`.
    pub fn template(
        &mut self,
        context: &Context<'a>,
        leaves: Vec<Leaf<'a>>,
        applied: Vec<Option<Level>>,
        fidelity: Fidelity,
    ) -> Outcome<u32> {
        let hint = self.new_template(context.size(), fidelity);
        self.add_call(hint, context, context.size(), leaves, applied)?;
        Ok(hint)
    }

    /// Gives the templates from `first` on to their definition, or drops them if it never unfolds.
    pub fn adopt_templates(&mut self, first: usize, global: Option<&'a Declaration<'a>>) {
        match global.filter(|global| global.unfolding().is_some()) {
            Some(_) => self.templates[first..].iter_mut().for_each(|template| template.global = global),
            None => self.templates.truncate(first),
        }
    }

    /// The call that a folded value is the result of. `context` gives the types of its variables, as far as it goes.
    pub fn refold(
        &mut self,
        context: Option<&Context<'a>>,
        size: Level,
        value: &Value<'a>,
        has_type: Option<&Value<'a>>,
        must_be_exact: bool,
    ) -> Outcome<Option<Refolded<'a>>> {
        let place = Place { context, size, must_be_exact };
        let attempt = |this: &mut Self| {
            if let Some(call) = this.refold_as(place, value, has_type, value)? {
                return Ok(Some(call));
            }
            // An action may have wrapped the scheme that has the hint.
            let (Form::Eliminated(_) | Form::Corecursor(_), Some(inner), false) =
                (value.form, value.parts.get(Index(0)), must_be_exact)
            else {
                return Ok(None);
            };
            let inner = this.machine.force(inner)?;
            this.refold_as(place, &inner, None, value)
        };
        if !matches!(value.form, Form::Observed(_) | Form::Eliminated(_) | Form::Corecursor(_) | Form::Fixpoint(_)) {
            return Ok(None);
        }
        match attempt(self) {
            Err(Failure::Halt(Halt::Malformed)) => Ok(None),
            outcome => outcome,
        }
    }

    /// The call that the template of `value` gives, if it is convertible with `whole`.
    fn refold_as(
        &mut self,
        place: Place<'_, 'a>,
        value: &Value<'a>,
        has_type: Option<&Value<'a>>,
        whole: &Value<'a>,
    ) -> Outcome<Option<Refolded<'a>>> {
        let inner = |value: &Value<'a>| subject_of(value).filter(|_| matches!(value.form, Form::Observed(_)));
        let mut observations: Values = std::iter::successors(Some(value.clone()), inner).take(LONGEST_SPINE).collect();
        let Some(core) = observations.pop() else { return Ok(None) };
        let (hint, environment) = match core.form {
            Form::Fixpoint(signature) => (signature.hint, &core.parts),
            Form::Eliminated(scheme) | Form::Corecursor(scheme) => (scheme.hint, core.parts.skip(1)),
            _ => return Ok(None),
        };
        let Some(template) = self.template_of(hint) else {
            return Ok(None);
        };
        let Some(global) = template.global.filter(|_| template.fidelity == Fidelity::Exact || !place.must_be_exact)
        else {
            return Ok(None);
        };
        let is_trusted = template.fidelity == Fidelity::Equal;
        // What is not checked must at least be the call's result, and no more.
        let is_result = |it: &Value| matches!(it.form, Form::Observed(label) if label.name == RESULT.name);
        if is_trusted && !(observations.last().is_some_and(is_result) && value.is(whole)) {
            return Ok(None);
        }
        for number in 0..template.patterns.len() {
            let template = &self.templates[hint as usize - 1];
            let pattern = &template.patterns[number];
            let Some(lacking) = pattern.applied.len().checked_sub(observations.len()) else { continue };
            let mut slots: Vec<_> = environment.skip(template.size.0 - pattern.kept.0).iter().collect();
            slots.reverse();
            slots.resize(pattern.size.0 as usize, Value::atom(Form::Universe(0)));
            let given = observations.iter().rev().map(|observation| observation.parts.get(Index(1)));
            for (level, argument) in pattern
                .applied
                .iter()
                .zip(given.chain((0..lacking).map(|it| Some(Value::variable(place.size.plus(it))))))
            {
                if let (Some(level), Some(argument)) = (level, argument) {
                    slots[level.0 as usize] = argument;
                }
            }
            let (leaves, spine) = (pattern.leaves.clone(), pattern.spine.clone());
            if !self.read_leaves(place, &leaves, &core, has_type, &mut slots)? {
                continue;
            }
            let environment = List::default().with_all(slots);
            let steps = spine
                .iter()
                .map(|step| step.map(|term| Ok(evaluate(term, &environment))))
                .collect::<Outcome<Vec<_>>>()?;
            let mut call = Refolded { global, steps };
            if self.drop_lacking(place.size, lacking, &mut call.steps)?
                && (is_trusted || self.is_call(place.size, &call, whole)?)
            {
                return Ok(Some(call));
            }
        }
        Ok(None)
    }

    /// Fills the slots of the variables that the subject and its indices give.
    fn read_leaves(
        &mut self,
        place: Place<'_, 'a>,
        leaves: &[Leaf<'a>],
        core: &Value<'a>,
        has_type: Option<&Value<'a>>,
        slots: &mut [Value<'a>],
    ) -> Outcome<bool> {
        let (Some((last, index_leaves)), Some(subject)) = (leaves.split_last(), core.parts.get(Index(0))) else {
            return Ok(true);
        };
        let mut pending = vec![(last, subject.clone())];
        if !index_leaves.is_empty() {
            let whole = match (core.form, place.context) {
                (Form::Corecursor(_), _) => has_type.cloned(),
                (_, Some(context)) => self.type_of(context, &subject)?,
                _ => None,
            };
            match whole.map(|whole| self.instance(&whole)).transpose()?.flatten() {
                Some(instance) => pending.extend(index_leaves.iter().zip(instance.indices)),
                None if place.must_be_exact => return Ok(false),
                None => {}
            }
        }
        while let Some((leaf, value)) = pending.pop() {
            match leaf {
                Leaf::Variable(level) => slots[level.0 as usize] = value,
                Leaf::Constructor(position, fields) => match self.force(value)? {
                    Value { form: Form::Constructed(label), parts } if label.position == *position => {
                        pending.extend(fields.iter().zip(parts.iter()))
                    }
                    _ => return Ok(false),
                },
                Leaf::Rigid(..) | Leaf::Ignored => {}
            }
        }
        Ok(true)
    }

    /// A scheme that lacks some arguments is a call only if those are the call's last.
    fn drop_lacking(&mut self, size: Level, lacking: usize, steps: &mut Vec<Step<'a, Value<'a>>>) -> Outcome<bool> {
        let is_variable = |step, offset| matches!(step, Some(Step::Argument(Value { form: Form::Variable(level), .. }, false)) if level == size.plus(offset));
        let mut fits = (0..lacking).rev().all(|offset| is_variable(steps.pop(), offset));
        for step in steps.iter().filter(|_| lacking > 0) {
            step.map(|value| {
                fits &= self.support(size.plus(lacking), value)?.variables.last().is_none_or(|last| *last < size);
                Ok(())
            })?;
        }
        Ok(fits)
    }

    fn is_call(&mut self, size: Level, call: &Refolded<'a>, value: &Value<'a>) -> Outcome<bool> {
        let mut result = self.machine.call(call.global, &[]);
        for step in &call.steps {
            result = match step {
                Step::Argument(argument, _) => self.machine.apply(result, std::slice::from_ref(argument))?,
                Step::Observe(label, arguments) => self.observe(result, label, arguments)?,
            };
        }
        // A fixed point is a function of its environment alone, and comparing a wide one would be slow.
        if let (Form::Fixpoint(own), Form::Fixpoint(other)) = (self.force(result.clone())?.form, value.form) {
            return Ok(std::ptr::eq(own, other));
        }
        self.same(size, &result, value)
    }
}
