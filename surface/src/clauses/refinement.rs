//! Substituting values for variables, as matching does.

use std::rc::Rc;

use munu_kernel::raw::{Binder, Form, Level, List, Parameter, Term, Value, evaluate};

use super::site::{Alias, Evidence, Guard, Site};
use crate::context::{Context, Element, Local, Named};
use crate::elaborator::Elaborator;
use crate::failure::Outcome;
use crate::stack::Stack;

/// Values for some variables of an old context. The others keep their levels.
#[derive(Clone)]
pub struct Refinement<'a> {
    pub old: Context<'a>,
    pub changes: Vec<(Level, Value<'a>)>,
}

impl<'a> Refinement<'a> {
    pub fn identity(old: &Context<'a>) -> Self {
        Refinement { old: old.clone(), changes: Vec::new() }
    }

    pub fn get(&self, level: Level) -> Option<&Value<'a>> {
        self.changes.iter().find(|(changed, _)| *changed == level).map(|(_, value)| value)
    }

    /// The environment in which a term of the old context has its refined value.
    pub fn environment(&self) -> List<'a> {
        let size = self.old.size();
        let lowest = self.changes.iter().map(|(level, _)| *level).fold(size, Level::min);
        let mut values: Vec<_> = self.old.environment().iter().take((size.0 - lowest.0) as usize).collect();
        for (level, value) in &self.changes {
            values[self.old.index(*level).0 as usize] = value.clone();
        }
        self.old.environment().skip(size.0 - lowest.0).clone().with_all(values.into_iter().rev())
    }
}

impl<'a> Elaborator<'a> {
    pub fn refine(&mut self, refinement: &Refinement<'a>, value: &Value<'a>) -> Outcome<Value<'a>> {
        self.refine_by(refinement, value, Self::quote)
    }

    /// For when the variables bound by `let` have not been refined yet.
    pub fn refine_early(&mut self, refinement: &Refinement<'a>, value: &Value<'a>) -> Outcome<Value<'a>> {
        self.refine_by(refinement, value, Self::quote_portable)
    }

    fn refine_by(
        &mut self,
        refinement: &Refinement<'a>,
        value: &Value<'a>,
        quote: fn(&mut Self, &Context<'a>, &Value<'a>) -> Outcome<&'a Term<'a>>,
    ) -> Outcome<Value<'a>> {
        if let Form::Variable(level) = value.form {
            return Ok(refinement.get(level).unwrap_or(value).clone());
        }
        if refinement.changes.is_empty()
            || !self.support(refinement.old.size(), value)?.variables.iter().any(|it| refinement.get(*it).is_some())
        {
            return Ok(value.clone());
        }
        Ok(evaluate(quote(self, &refinement.old, value)?, &refinement.environment()))
    }

    pub fn refine_element(&mut self, refinement: &Refinement<'a>, element: &Element<'a>) -> Outcome<Element<'a>> {
        Ok(Element {
            value: self.refine(refinement, &element.value)?,
            has_type: self.refine(refinement, &element.has_type)?,
        })
    }

    /// The variables of `new`, with the names and the site of the refinement's old context.
    pub fn refine_context(&mut self, refinement: &Refinement<'a>, new: Context<'a>) -> Outcome<Context<'a>> {
        let mut names = Stack::default();
        for Named { name, element, level } in refinement.old.names.clone().pop_while(|_| true) {
            let has_type = self.refine(refinement, &element.has_type)?;
            let (value, level) = match level.map(|level| (level, refinement.get(level))) {
                Some((level, None)) => (element.value, Some(level)),
                Some((_, Some(value))) => (value.clone(), None),
                None => (self.refine(refinement, &element.value)?, None),
            };
            let level = if let Form::Variable(level) = value.form { Some(level) } else { level };
            names.push(Named { name, element: Element { value, has_type }, level });
        }
        Ok(Context { names, site: Rc::new(self.refine_site(refinement, &refinement.old.site)?), ..new })
    }

    pub fn refine_site(&mut self, refinement: &Refinement<'a>, site: &Site<'a>) -> Outcome<Site<'a>> {
        let mut refine = |value: &Value<'a>| self.refine(refinement, value);
        let spine = site.spine.iter().map(|step| step.map(&mut refine)).collect::<Outcome<_>>()?;
        let evidence = |it: &Evidence<'a>| {
            Ok(Evidence { subject: refine(&it.subject)?, proof: refine(&it.proof)?, shape: it.shape.clone() })
        };
        let evidence = site.evidence.iter().map(evidence).collect::<Outcome<_>>()?;
        let alias = |it: &Alias<'a>| Ok(Alias { origin: refine(&it.origin)?, matched: refine(&it.matched)? });
        let aliases = site.aliases.iter().map(alias).collect::<Outcome<_>>()?;
        let guards =
            site.guards.iter().map(|it| Ok(Guard { carrier: refine(&it.carrier)?, ..*it })).collect::<Outcome<_>>()?;
        Ok(Site {
            spine,
            root: site.root.clone(),
            evidence,
            aliases,
            guards,
            restart: site.restart.as_ref().map(refine).transpose()?,
        })
    }

    /// Binds new copies of some variables of `old`, and gives the way from those to these, and their telescope.
    pub fn rebind(
        &mut self,
        context: &mut Context<'a>,
        old: &Context<'a>,
        locals: &[Local<'a>],
    ) -> Outcome<(Refinement<'a>, Vec<Parameter<'a>>)> {
        let (mut refinement, mut telescope) = (Refinement::identity(old), Vec::new());
        for local in locals {
            let has_type = self.refine_early(&refinement, &local.has_type)?;
            telescope.push(Parameter { binder: Binder::explicit(local.name), domain: self.quote(context, &has_type)? });
            refinement.changes.push((local.level, context.bind_as(local.name, has_type, local.role)));
        }
        Ok((refinement, telescope))
    }

    /// Adds to a set of variables all those that their types mention, and so on.
    pub fn close_under_types(
        &mut self,
        context: &Context<'a>,
        levels: &mut Vec<Level>,
        values: &[Value<'a>],
    ) -> Outcome<()> {
        let mut pending = values.to_vec();
        while let Some(value) = pending.pop() {
            for level in self.support(context.size(), &value)?.variables {
                if !levels.contains(&level) {
                    levels.push(level);
                    pending.extend(context.local(level).map(|local| local.has_type.clone()));
                }
            }
        }
        Ok(())
    }
}
