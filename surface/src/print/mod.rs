//! Values as the user would write them.

mod calls;
mod matches;
mod names;
mod observe;
mod refold;
mod schemes;
mod types;

use munu_kernel::raw::{Entry, Instance, Value};

use crate::context::{Context, Element};
use crate::elaborator::Elaborator;
use crate::failure::Outcome;
use crate::syntax::{Expression, ExpressionKind, Span, layout};
use names::Names;
pub use refold::{Fidelity, Split, Template};

/// The most nodes of a term that a message shows.
const MESSAGE_NODES: usize = 400;
/// The steps that a message may spend on computing a term.
const MESSAGE_STEPS: u64 = 1_000_000;
const MESSAGE_WIDTH: usize = 100;

/// How the output of commands is printed.
#[derive(Clone, Copy)]
pub struct Style {
    pub core: bool,
    /// How many observations deep to show codata.
    pub observe: u32,
    pub width: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    /// Calls, operators and literals, without implicit arguments.
    Usual,
    /// With the implicit arguments.
    Full,
    /// Kernel terms.
    Core,
}

struct Printer<'e, 'a> {
    elaborator: &'e mut Elaborator<'a>,
    /// Whether to print the normal form, or to leave definitions folded.
    computes: bool,
    detail: Detail,
    names: Names<'a>,
    /// Whether the text is part of a message, and so need not parse back.
    is_message: bool,
    /// Past this many more nodes, terms are left out.
    allowance: usize,
    /// A value to show in full though `let` has named it.
    defining: Option<Value<'a>>,
    /// If given, codata is put here and shown as a numbered hole.
    embedded: Option<Vec<Element<'a>>>,
}

impl<'e, 'a> Printer<'e, 'a> {
    fn new(elaborator: &'e mut Elaborator<'a>, context: &Context<'a>, computes: bool, detail: Detail) -> Self {
        let names = Names::new(elaborator, context);
        Printer {
            elaborator,
            computes,
            detail,
            names,
            is_message: false,
            allowance: usize::MAX,
            defining: None,
            embedded: None,
        }
    }

    fn node(&self, kind: ExpressionKind<'a>) -> &'a Expression<'a> {
        self.elaborator.syntax.expression(kind, Span::default())
    }

    /// The value, evaluated as far as it is to be shown.
    fn head(&mut self, value: Value<'a>) -> Outcome<Value<'a>> {
        if self.computes { self.elaborator.force(value) } else { self.elaborator.fold(&value) }
    }

    fn instance(&mut self, has_type: Option<&Value<'a>>) -> Outcome<Option<Instance<'a>>> {
        has_type.map_or(Ok(None), |has_type| self.elaborator.instance(has_type))
    }
}

impl Style {
    fn detail(self) -> Detail {
        if self.core { Detail::Core } else { Detail::Usual }
    }
}

impl<'a> Elaborator<'a> {
    pub fn print_folded(&mut self, value: Value<'a>, has_type: Option<Value<'a>>, style: Style) -> Outcome<String> {
        let context = Context::default();
        Ok(layout(Printer::new(self, &context, false, style.detail()).print(&context, value, has_type)?, style.width))
    }

    pub fn print_normal_form(&mut self, value: Value<'a>, has_type: Value<'a>, style: Style) -> Outcome<String> {
        let context = Context::default();
        let mut printer = Printer::new(self, &context, true, style.detail());
        if style.observe > 0 {
            return printer.observations(Element { value, has_type }, style);
        }
        Ok(layout(printer.print(&context, value, Some(has_type))?, style.width))
    }

    /// Text for a message: short, and none if printing it would take long.
    fn brief(
        &mut self,
        context: &Context<'a>,
        (computes, detail): (bool, Detail),
        print: impl FnOnce(&mut Printer<'_, 'a>) -> Outcome<&'a Expression<'a>>,
    ) -> Option<String> {
        let limit = self.machine.step_limit;
        self.machine.step_limit = limit.min(self.machine.steps() + MESSAGE_STEPS);
        let printed = print(&mut Printer {
            is_message: true,
            allowance: MESSAGE_NODES,
            ..Printer::new(self, context, computes, detail)
        });
        self.machine.step_limit = limit;
        Some(layout(printed.ok()?, MESSAGE_WIDTH).replace('\n', "\n    "))
    }

    fn show_as(
        &mut self,
        context: &Context<'a>,
        manner: (bool, Detail),
        value: &Value<'a>,
        has_type: Option<&Value<'a>>,
    ) -> Option<String> {
        self.brief(context, manner, |printer| printer.print(context, value.clone(), has_type.cloned()))
    }

    pub fn show(&mut self, context: &Context<'a>, value: &Value<'a>) -> String {
        self.show_as(context, (false, Detail::Usual), value, None).unwrap_or_else(too_large)
    }

    pub fn show_in_full(&mut self, context: &Context<'a>, value: &Value<'a>) -> String {
        self.show_as(context, (false, Detail::Full), value, None).unwrap_or_else(too_large)
    }

    pub fn show_computed(&mut self, context: &Context<'a>, value: &Value<'a>) -> Option<String> {
        self.show_as(context, (true, Detail::Usual), value, None)
    }

    /// A closed value in normal form.
    pub fn show_normal(&mut self, value: &Value<'a>, has_type: &Value<'a>) -> String {
        self.show_as(&Context::default(), (true, Detail::Usual), value, Some(has_type)).unwrap_or_else(too_large)
    }

    /// What a variable is bound to by `let`.
    pub fn show_typed(&mut self, context: &Context<'a>, value: &Value<'a>, has_type: &Value<'a>) -> String {
        let print = |printer: &mut Printer<'_, 'a>| {
            printer.defining = Some(value.clone());
            printer.print(context, value.clone(), Some(has_type.clone()))
        };
        self.brief(context, (false, Detail::Usual), print).unwrap_or_else(too_large)
    }

    /// The type of a constructor or destructor.
    pub fn show_entry(&mut self, context: &Context<'a>, instance: &Instance<'a>, entry: &'a Entry<'a>) -> String {
        let print = |printer: &mut Printer<'_, 'a>| printer.entry_type(context, instance, entry, &instance.family);
        self.brief(context, (false, Detail::Usual), print).unwrap_or_else(too_large)
    }
}

fn too_large() -> String {
    "…".to_owned()
}
