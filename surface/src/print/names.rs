//! Choosing names that mean the right thing where they are printed.

use hashbrown::{HashMap, HashSet};
use munu_kernel::raw::{Declaration, Level, Polarity, Value};

use super::Printer;
use crate::context::Context;
use crate::elaborator::{Elaborator, display_name};
use crate::syntax::{Expression, ExpressionKind, Name, Span, is_name};

#[derive(Default)]
pub struct Names<'a> {
    /// By level: the name, and how often it has been printed or left out as implicit.
    variables: Vec<(&'a str, usize)>,
    taken: HashSet<&'a str>,
    /// For each stem, a number below which none is worth trying.
    suffixes: HashMap<&'a str, usize>,
}

pub const fn name(text: &str) -> Name<'_> {
    Name { text, span: Span { start: 0, end: 0 } }
}

pub const BLANK: Name = name("_");

impl<'a> Names<'a> {
    /// The names that the user can write come first. Other variables get names that differ from those.
    pub fn new(elaborator: &Elaborator<'a>, context: &Context<'a>) -> Self {
        let mut names = Names { variables: vec![("_", 0); context.size().0 as usize], ..Names::default() };
        for named in context.names.iter().filter(|named| !named.name.text.contains('#')) {
            if names.taken.insert(named.name.text)
                && let Some(slot @ ("_", _)) = named.level.and_then(|level| names.variables.get_mut(level.0 as usize))
            {
                slot.0 = named.name.text;
            }
        }
        for local in context.locals_from(Level(0)) {
            if names.variables[local.level.0 as usize].0 == "_" {
                let is_own_type = elaborator.work.own_type.as_ref().is_some_and(|own| own.name == local.name);
                names.variables[local.level.0 as usize].0 =
                    if is_own_type { local.name } else { names.fresh(elaborator, local.name) };
            }
        }
        names
    }

    fn fresh(&mut self, elaborator: &Elaborator<'a>, hint: &'a str) -> &'a str {
        let stem = Some(display_name(hint)).filter(|stem| *stem != "_" && is_name(stem)).unwrap_or("x");
        let (namespace, module) = (&elaborator.namespace, elaborator.module);
        let is_free = |text: &str| {
            !self.taken.contains(text)
                && namespace.lookup(module, text).is_empty()
                && namespace.owners(module, Polarity::Inductive, &[text]).is_empty()
        };
        let mut chosen = stem;
        if !is_free(stem) {
            let number = (*self.suffixes.get(stem).unwrap_or(&1)..usize::MAX)
                .find(|number| is_free(&format!("{stem}{number}")))
                .unwrap_or(0);
            self.suffixes.insert(stem, number + 1);
            chosen = elaborator.text(&format!("{stem}{number}"));
        }
        self.taken.insert(chosen);
        chosen
    }

    pub fn mark(&mut self, level: Level) -> &'a str {
        self.variables.get_mut(level.0 as usize).map_or("_", |(text, uses)| {
            *uses += 1;
            text
        })
    }

    pub fn text(&self, level: Level) -> &'a str {
        self.variables.get(level.0 as usize).map_or("_", |(text, _)| text)
    }

    pub fn uses(&self, level: Level) -> usize {
        self.variables.get(level.0 as usize).map_or(0, |(_, uses)| *uses)
    }
}

impl<'a> Printer<'_, 'a> {
    /// Binds a variable. Where no type is known for it, it stays out of the typed context.
    pub fn bind(&mut self, context: &mut Context<'a>, hint: &'a str, has_type: Option<Value<'a>>) -> Value<'a> {
        let text = self.names.fresh(self.elaborator, hint);
        self.names.variables.push((text, 0));
        match has_type {
            Some(has_type) => context.bind(text, has_type),
            None => context.scope.bind(),
        }
    }

    /// Ends the scope of the last variables, and gives their names with whether each was used.
    pub fn unbind(&mut self, count: usize) -> Vec<(Name<'a>, bool)> {
        let ended = self.names.variables.split_off(self.names.variables.len() - count);
        for (text, _) in &ended {
            self.names.taken.remove(text);
        }
        self.names.suffixes.clear();
        ended.into_iter().map(|(text, uses)| (name(text), uses > 0)).collect()
    }

    /// As `unbind`, with `_` for those that were not used.
    pub fn unbind_names(&mut self, count: usize) -> &'a [Name<'a>] {
        let names = self.unbind(count).into_iter().map(|(own, used)| if used { own } else { BLANK });
        self.elaborator.syntax.names.alloc_extend(names)
    }

    /// A top-level name, qualified if it would otherwise mean something else.
    pub fn global(&self, global: &'a Declaration<'a>) -> &'a Expression<'a> {
        let (namespace, module) = (&self.elaborator.namespace, self.elaborator.module);
        let is_plain = |item| {
            namespace.lookup(module, global.name())[..] == [item]
                && !self.names.taken.contains(global.name())
                && namespace.hiding(module, global.name()).is_empty()
        };
        let text = match namespace.item_of(global).filter(|item| !is_plain(*item)) {
            Some(item) => self.elaborator.text(&namespace.qualified(module, item)),
            None => global.name(),
        };
        self.node(ExpressionKind::Name(text))
    }

    /// A constructor, qualified by its type if a variable or a top-level name hides it.
    pub fn constructor(&self, label: &'a str, siblings: impl Iterator<Item = &'a str>) -> &'a Expression<'a> {
        let (namespace, module) = (&self.elaborator.namespace, self.elaborator.module);
        let is_taken = self.names.taken.contains(label);
        if is_taken || !namespace.lookup(module, label).is_empty() {
            let labels: Vec<_> = std::iter::once(label).chain(siblings).collect();
            let owner = namespace.owners(module, Polarity::Inductive, &labels).first().copied();
            let owner = owner.filter(|owner| is_taken || !namespace.hiding(module, label).contains(owner));
            if let Some(owner) = owner.and_then(|it| namespace.item(it).declaration) {
                return self.node(ExpressionKind::Dot(self.global(owner), name(label)));
            }
        }
        self.node(ExpressionKind::Name(label))
    }
}
