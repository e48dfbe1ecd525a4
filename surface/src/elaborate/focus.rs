//! What an editor wants to know about the name under the cursor.

use std::ops::Range;

use munu_kernel::raw::{Polarity, Value};

use super::labels::labels_of;
use crate::context::Context;
use crate::elaborator::Elaborator;
use crate::namespace::ItemNumber;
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
    /// The local names in scope, with their types.
    pub locals: Vec<(String, String)>,
    /// After a dot, the destructors of the subject.
    pub destructors: Vec<String>,
}

impl Focus<'_> {
    pub fn new(offset: usize) -> Self {
        Focus { offset, seen: None, insight: None }
    }
}

fn range(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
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
                insight.signature = None;
                if let Some(instance) = instance {
                    let labels = labels_of(&instance);
                    item = self.namespace.owners(self.module, instance.signature.polarity, &labels).first().copied();
                    let entry = self.machine.entry(instance.signature, name.text);
                    insight.signature =
                        entry.map(|entry| format!("{} : {}", name.text, self.show_entry(&context, &instance, entry)));
                    if instance.signature.polarity == Polarity::Coinductive {
                        insight.destructors = labels.into_iter().map(str::to_owned).collect();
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
