//! Recursive calls, and the hypotheses that they become.

use std::iter::successors;
use std::rc::Rc;

use munu_kernel::raw::{Form, Halt, Instance, Level, Polarity, Term, Unknown, Value, Values, marker, spine};

use super::corecursion::position_of;
use super::inversion::Inversion;
use super::plan::{Call, Plan};
use super::site::{Calling, Evidence, Root, Shape};
use super::split::{Keep, REFL};
use super::table::{BELOW, RESULT};
use super::tree::Tree;
use crate::context::{Context, Role};
use crate::elaborate::{Cursor, Position, Saturated, Sight};
use crate::elaborator::{Elaborator, Typed};
use crate::failure::Outcome;
use crate::infer::{Purpose, Task, subject_of};
use crate::syntax::{Name, Span};

/// A hypothesis, and the type that it is lifted through.
type Lifted<'a> = (Value<'a>, Value<'a>);

impl<'a> Elaborator<'a> {
    /// Chooses what to split in order to match on a value. The first split may be the root of recursion. A value
    /// with a hypothesis of the same shape is split by splitting that. Gives the shape of the new hypotheses too.
    pub fn plan_split(
        &mut self,
        tree: &mut Tree<'a>,
        value: &Value<'a>,
        instance: Instance<'a>,
        span: Span,
    ) -> Outcome<(Inversion<'a>, Keep<'a>, Option<Shape<'a>>)> {
        let is_direct = tree.position == Position::Tail && self.plan_at(&tree.context) == Some(Plan::Direct);
        if is_direct && let Some(inversion) = self.place_root(&mut tree.context, value, &tree.goal, span)? {
            let subject = tree.context.site.calling().and_then(|calling| calling.subject);
            self.work.recursion.iter_mut().for_each(|recursion| recursion.first_split = subject);
            return Ok((inversion, Keep::Hypotheses, Some(Shape::Table(instance))));
        }
        tree.context.site_mut().close_root();
        for (place, evidence) in tree.context.site.evidence.iter().enumerate() {
            let is_companion = match &evidence.shape {
                Shape::Table(_) => true,
                Shape::Lifted(pattern) => self.machine.instance(pattern)?.is_some(),
            };
            if is_companion && self.same(tree.context.size(), &evidence.subject, value)? {
                let Evidence { proof, shape, .. } = tree.context.site_mut().evidence.remove(place);
                let has_type = self.type_of(&tree.context, &proof)?.ok_or(Halt::Malformed)?;
                let (proof, lifted) = (self.force(proof)?, self.instance(&has_type)?.ok_or(Halt::Malformed)?);
                let inversion = self.inversion(&tree.context, &proof, lifted, &tree.goal, None, span)?;
                return Ok((inversion, Keep::FieldsOf(instance.signature), Some(shape)));
            }
        }
        Ok((self.inversion(&tree.context, value, instance, &tree.goal, None, span)?, Keep::Fields, None))
    }

    /// Makes the split of an argument the root of structural recursion, if it can be.
    pub fn place_root(
        &mut self,
        context: &mut Context<'a>,
        value: &Value<'a>,
        goal: &Value<'a>,
        span: Span,
    ) -> Outcome<Option<Inversion<'a>>> {
        let site = context.site.clone();
        let Form::Variable(level) = value.form else { return Ok(None) };
        let (Some(subject), Some(local)) = (position_of(&site, level), context.local(level)) else { return Ok(None) };
        let Some(instance) = self.instance(&local.has_type)? else { return Ok(None) };
        // A matched expression hides the arguments that it depends on, so it could not follow their changes.
        let variables = context.locals.iter().filter(|local| !matches!(local.role, Role::Defined(_))).count();
        if !instance.signature.recursive
            || instance.signature.polarity == Polarity::Coinductive
            || variables != site.spine.len()
        {
            return Ok(None);
        }
        let level_at = |position: &usize| {
            site.arguments()
                .nth(*position)
                .and_then(|it| if let Form::Variable(level) = it.form { Some(level) } else { None })
        };
        let changing: Vec<Level> =
            self.work.recursion.iter().flat_map(|recursion| &recursion.changing).filter_map(level_at).collect();
        let mut inversion = self.inversion(context, value, instance, goal, Some(&changing), span)?;
        let passed: Vec<_> = inversion.applied().into_iter().map(|level| position_of(&site, level?)).collect();
        let free = inversion
            .abstracted
            .iter()
            .filter_map(|level| position_of(&site, *level))
            .chain(passed.iter().flatten().copied())
            .collect();
        context.site_mut().root =
            Root::Placed(Rc::new(Calling { arity: site.spine.len(), subject: Some(subject), passed, free }));
        (inversion.outer.site, inversion.inner.site) = (context.site.clone(), context.site.clone());
        Ok(Some(inversion))
    }

    /// Pairs the hypotheses of a branch with the fields that they speak of.
    pub fn add_evidence(
        &mut self,
        context: &mut Context<'a>,
        shape: &Shape<'a>,
        position: u32,
        fields: &[Value<'a>],
        hypotheses: &[Value<'a>],
    ) -> Outcome<()> {
        let (instance, own) = match shape {
            Shape::Table(instance) => (instance.clone(), Value::variable(marker(0))),
            Shape::Lifted(pattern) => {
                self.machine.instance(pattern)?.map(|it| (it.clone(), it.family)).ok_or(Halt::Malformed)?
            }
        };
        let entry = instance.signature.entries.get(position as usize).ok_or(Halt::Malformed)?;
        let mut hypotheses = hypotheses.iter().cloned();
        for (subject, pattern) in fields.iter().cloned().zip(instance.open(entry, &own, fields).parameters) {
            if self.machine.mentions(context.size(), &pattern, &[marker(0)])? {
                let proof = hypotheses.next().ok_or(Halt::Malformed)?;
                self.add_hypothesis(context, subject, proof, pattern)?;
            }
        }
        Ok(())
    }

    /// Notes a hypothesis that is lifted through `pattern`, and the table that it holds, if any.
    pub fn add_hypothesis(
        &mut self,
        context: &mut Context<'a>,
        subject: Value<'a>,
        proof: Value<'a>,
        pattern: Value<'a>,
    ) -> Outcome<()> {
        if let Some(table) = self.table().cloned()
            && self.is_marker(&pattern)?
        {
            let proof = self.observe(proof.clone(), &BELOW, &[])?;
            context.site_mut().evidence.push(Evidence { subject: subject.clone(), proof, shape: Shape::Table(table) });
        }
        context.site_mut().evidence.push(Evidence { subject, proof, shape: Shape::Lifted(pattern) });
        Ok(())
    }

    /// The type that is being tabulated.
    pub fn table(&self) -> Option<&Instance<'a>> {
        self.work.recursion.as_ref()?.table.as_ref()
    }

    pub fn is_marker(&mut self, pattern: &Value<'a>) -> Outcome<bool> {
        Ok(spine(self.machine.force(pattern.clone())?).0.is(&Value::variable(marker(0))))
    }

    /// Elaborates the arguments of a call by the declared type, and records it. Gives its number and its type,
    /// or else the parameters that have no argument.
    fn record_call(
        &mut self,
        context: &Context<'a>,
        cursor: &mut Cursor<'a>,
        span: Span,
    ) -> Outcome<Result<(usize, Value<'a>), Vec<&'a str>>> {
        let recursion = self.work.recursion.as_ref().ok_or(Halt::Malformed)?;
        let (name, mut has_type) =
            (Name { text: recursion.name, span: cursor.span }, recursion.has_type.clone().ok_or(Halt::Malformed)?);
        self.notice(context, name, Some(&has_type), Sight::Local(recursion.span));
        let arity = context.site.calling().map_or_else(|| context.site.arguments().count(), |calling| calling.arity);
        let (mut binders, mut rest) = (Vec::new(), has_type.clone());
        for argument in context.site.arguments().take(arity) {
            let Some(arrow) = self.arrow(&rest)? else { break };
            binders.push(arrow.parameter.binder);
            rest = arrow.codomain(argument.clone());
        }
        let missing = cursor.missing(binders.into_iter());
        if !missing.is_empty() {
            return Ok(Err(missing));
        }
        let mut arguments = Vec::new();
        while arguments.len() < arity
            && let Some(arrow) = self.arrow(&has_type)?
        {
            let (term, value) = self.argument(
                context,
                cursor.take(arrow.parameter.binder),
                arrow.parameter.binder,
                arrow.domain(),
                cursor.span,
            )?;
            has_type = arrow.codomain(value.clone());
            arguments.push((term, value));
        }
        let calls = &mut self.work.recursion.as_mut().ok_or(Halt::Malformed)?.calls;
        calls.push(Call { context: context.clone(), span, arguments, translated: false });
        Ok(Ok((calls.len() - 1, has_type)))
    }

    pub fn recursive_call(
        &mut self,
        context: &Context<'a>,
        cursor: &mut Cursor<'a>,
        span: Span,
    ) -> Outcome<Saturated<'a>> {
        Ok(match self.record_call(context, cursor, span)? {
            Ok((call, has_type)) => Ok(Typed { term: self.translate_call(call, false)?, has_type }),
            Err(missing) => Err(missing),
        })
    }

    /// A call in a guarded place, where `expected` is the type that the user sees. None if it lacks arguments.
    pub fn corecursive_call(
        &mut self,
        context: &Context<'a>,
        mut cursor: Cursor<'a>,
        expected: &Value<'a>,
        span: Span,
    ) -> Outcome<Option<&'a Term<'a>>> {
        let Ok((number, has_type)) = self.record_call(context, &mut cursor, span)? else { return Ok(None) };
        let untranslated = self.untranslated(number)?;
        let whole = self.apply_all(context, Typed { term: untranslated, has_type }, cursor, span)?;
        self.subsume(context, span, &whole.has_type, expected)?;
        let restart = context.site.restart.clone().ok_or(Halt::Malformed)?;
        if !std::ptr::eq(whole.term, untranslated) {
            return Ok(Some(whole.term));
        }
        let call = self.pass_arguments(number, &restart)?;
        self.inline_restart(context, call).map(Some)
    }

    fn call(&mut self, number: usize) -> Outcome<&mut Call<'a>> {
        Ok(self.work.recursion.as_mut().and_then(|recursion| recursion.calls.get_mut(number)).ok_or(Halt::Malformed)?)
    }

    /// The term for a structural call. It waits, unless this is its last chance, for the argument of recursion.
    pub fn translate_call(&mut self, number: usize, last_chance: bool) -> Outcome<&'a Term<'a>> {
        let Call { context, arguments, span, .. } = self.call(number)?.clone();
        let subject = context.site.calling().and_then(|calling| arguments.get(calling.subject?));
        let Some((_, subject)) = subject else { return self.untranslated(number) };
        if !last_chance && let Some(blocker) = self.blocker(subject)? {
            let waiting = self.new_unknown(&context, None, Purpose::Waiting, span);
            self.postpone(Task::Call(waiting, number), [blocker]);
            return Ok(self.unknown_term(waiting));
        }
        match self.hypothesis(&context, subject)? {
            Some(hypothesis) => self.pass_arguments(number, &hypothesis),
            None => self.untranslated(number),
        }
    }

    fn pass_arguments(&mut self, number: usize, function: &Value<'a>) -> Outcome<&'a Term<'a>> {
        let Call { context, arguments, .. } = self.call(number)?.clone();
        let Some(calling) = context.site.calling().filter(|calling| calling.arity == arguments.len()) else {
            return self.untranslated(number);
        };
        let passed: Vec<_> =
            calling.passed.iter().map(|position| position.map_or(&REFL, |position| arguments[position].0)).collect();
        self.call(number)?.translated = true;
        Ok(self.store.apply(self.quote(&context, function)?, &passed))
    }

    /// The call with an unknown for the definition. The kernel would refuse it; checking can go on.
    fn untranslated(&mut self, number: usize) -> Outcome<&'a Term<'a>> {
        let Call { context, arguments, .. } = self.call(number)?.clone();
        let itself = self.itself()?;
        let head = self.store.term(Term::Unknown(Unknown { number: itself.0, skip: context.size().0, arguments: &[] }));
        Ok(self.store.apply(head, &arguments.iter().map(|(term, _)| *term).collect::<Vec<_>>()))
    }

    /// The result of the recursion for a part, or for an observation of one.
    fn hypothesis(&mut self, context: &Context<'a>, part: &Value<'a>) -> Outcome<Option<Value<'a>>> {
        match self.lifted_hypothesis(context, part)? {
            Some((proof, pattern)) if self.is_marker(&pattern)? => {
                Ok(Some(if self.table().is_some() { self.observe(proof, &RESULT, &[])? } else { proof }))
            }
            _ => Ok(None),
        }
    }

    /// The hypothesis for a part or an observation of one, and the type that it is lifted through.
    pub fn lifted_hypothesis(&mut self, context: &Context<'a>, part: &Value<'a>) -> Outcome<Option<Lifted<'a>>> {
        let chain = observation_chain(self.force(part.clone())?);
        for (depth, subject) in chain.iter().enumerate() {
            for evidence in context.site.evidence.iter().rev() {
                if let Shape::Lifted(pattern) = &evidence.shape
                    && self.same(context.size(), &evidence.subject, subject)?
                    && let Some(lifted) =
                        self.replay_on(context, evidence.proof.clone(), pattern.clone(), &chain[..depth])?
                {
                    return Ok(Some(lifted));
                }
            }
        }
        Ok(None)
    }

    /// Observes a lifted hypothesis as its subject was observed, outermost last.
    fn replay_on(
        &mut self,
        context: &Context<'a>,
        mut proof: Value<'a>,
        mut pattern: Value<'a>,
        observed: &[Value<'a>],
    ) -> Outcome<Option<Lifted<'a>>> {
        for observation in observed.iter().rev() {
            let (Form::Observed(label), Some(shape)) = (observation.form, self.machine.instance(&pattern)?) else {
                return Ok(None);
            };
            let has_type = self.type_of(context, &proof)?.ok_or(Halt::Malformed)?;
            let lifted = self.instance(&has_type)?.ok_or(Halt::Malformed)?;
            let (Some(entry), Some(own)) =
                (self.machine.entry(shape.signature, label.name), self.machine.entry(lifted.signature, label.name))
            else {
                return Ok(None);
            };
            let mut arguments: Values = observation.parts.iter().skip(1).collect();
            pattern = shape.open(entry, &shape.family, &arguments).result.ok_or(Halt::Malformed)?;
            arguments.extend(subject_of(observation).filter(|_| !shape.signature.is_record()));
            proof = self.observe(proof, &own.label, &arguments)?;
        }
        Ok(Some((proof, pattern)))
    }
}

/// A value, then the subject of which it is an observation, and so on.
pub fn observation_chain(value: Value) -> Values {
    successors(Some(value), |it| subject_of(it).filter(|_| matches!(it.form, Form::Observed(_)))).collect()
}
