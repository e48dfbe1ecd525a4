//! What an editor wants to know about the name under the cursor.

use std::ops::Range;

use munu_kernel::raw::{Entry, List, Polarity, Term, Value, evaluate};

use super::labels::labels_of;
use crate::context::Context;
use crate::elaborator::Elaborator;
use crate::failure::Outcome;
use crate::namespace::ItemNumber;
use crate::outline::range;
use crate::source::Source;
use crate::syntax::{Name, Span};

/// A place in the file being checked, and what has been seen there.
pub struct Focus<'a> {
    offset: usize,
    seen: Option<(Context<'a>, Name<'a>, Option<Value<'a>>, Sight)>,
    pub insight: Option<Insight>,
}

#[derive(Clone, Copy)]
pub enum Sight {
    /// With the place where it is bound.
    Local(Span),
    Item(ItemNumber),
    /// The type seen is the one that the label builds or observes.
    Label,
}

#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Insight {
    pub range: Range<usize>,
    /// `name : type`.
    pub signature: Option<String>,
    pub documentation: Option<String>,
    pub definition: Option<(Source, Range<usize>)>,
    /// If the name is a constructor or destructor, its text. The definition is then that of its type.
    pub label: Option<String>,
    /// The local names in scope, with their types.
    pub locals: Vec<(String, String)>,
    /// After a dot, the destructors of the subject, with their types.
    pub destructors: Vec<(String, String)>,
    /// For a hole, its goal and context in each case that reaches it.
    pub goals: Vec<String>,
}

impl Focus<'_> {
    pub fn new(offset: usize) -> Self {
        Focus { offset, seen: None, insight: None }
    }
}

impl<'a> Elaborator<'a> {
    pub fn notice(&mut self, context: &Context<'a>, name: Name<'a>, has_type: Option<&Value<'a>>, sight: Sight) {
        if let Some(focus) = &mut self.focus
            && (name.span.start as usize..=name.span.end as usize).contains(&focus.offset)
            && !name.text.is_empty()
            && !name.text.contains('#')
        {
            focus.seen = Some((context.clone(), name, has_type.cloned(), sight));
        }
    }

    /// Notices a top-level name, or a label that only one type has, out of any context.
    pub fn notice_declared(&mut self, name: Name<'a>) -> Outcome<()> {
        let items = self.namespace.lookup(self.module, name.text);
        let owners =
            [Polarity::Inductive, Polarity::Coinductive].map(|it| self.namespace.owners(self.module, it, &[name.text]));
        let owners: Vec<_> = owners.into_iter().flatten().collect();
        let (([item], _) | ([], [item])) = (&items[..], &owners[..]) else { return Ok(()) };
        let Some(declaration) = self.namespace.item(*item).declaration else { return Ok(()) };
        let (mut context, mut has_type) = (Context::default(), evaluate(declaration.statement(), &List::default()));
        if !items.is_empty() {
            self.notice(&context, name, Some(&has_type), Sight::Item(*item));
            return Ok(());
        }
        let mut owner = evaluate(self.store.term(Term::Global(declaration)), &List::default());
        while let Some(arrow) = self.arrow(&has_type)? {
            let variable = context.bind(arrow.parameter.binder.name, arrow.domain());
            has_type = arrow.codomain(variable.clone());
            owner = self.machine.apply(owner, &[variable])?;
        }
        self.notice(&context, name, Some(&owner), Sight::Label);
        Ok(())
    }

    /// Puts what was seen into words, while the declaration's unknowns are still there.
    pub(super) fn describe_focus(&mut self) {
        let Some((context, name, has_type, sight)) = self.focus.as_mut().and_then(|focus| focus.seen.take()) else {
            return;
        };
        let mut insight = Insight { range: range(name.span), ..Insight::default() };
        for named in context.names.iter().filter(|named| !named.name.text.contains('#')) {
            insight.locals.push((named.name.text.to_owned(), self.show(&context, &named.element.has_type)));
        }
        let shown = has_type.as_ref().map(|has_type| self.show(&context, has_type));
        insight.signature = shown.as_ref().map(|shown| format!("{} : {shown}", name.text));
        let mut item = None;
        match sight {
            Sight::Local(binder) => {
                insight.definition = Some((self.namespace.module(self.module).source.clone(), range(binder)))
            }
            Sight::Item(number) => item = Some(number),
            Sight::Label => {
                let instance = has_type.and_then(|has_type| self.instance(&has_type).ok().flatten());
                (insight.signature, insight.label) = (None, Some(name.text.to_owned()));
                if let Some(instance) = instance {
                    let labels = labels_of(&instance);
                    item = self.namespace.owners(self.module, instance.signature.polarity, &labels).first().copied();
                    let entry = self.machine.entry(instance.signature, name.text);
                    insight.signature =
                        entry.map(|entry| format!("{} : {}", name.text, self.show_entry(&context, &instance, entry)));
                    if instance.signature.polarity == Polarity::Coinductive {
                        let typed = |entry: &'a Entry<'a>| {
                            (entry.label.name.to_owned(), self.show_entry(&context, &instance, entry))
                        };
                        insight.destructors = instance.signature.entries.iter().map(typed).collect();
                    }
                }
            }
        }
        if let Some(item) = item.map(|item| self.namespace.item(item)) {
            insight.documentation = item.documentation.map(str::to_owned);
            insight.definition = Some((self.namespace.module(item.module).source.clone(), range(item.name.span)));
        }
        self.focus.iter_mut().for_each(|focus| focus.insight = Some(insight.clone()));
    }
}
