//! The state that all stages of elaboration share.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use munu_kernel::raw::{Identity, Level, List, Machine, Store, Term, Value, evaluate};

use crate::clauses::{Reach, Recursion};
use crate::context::{Context, Element, Local, Named, Role};
use crate::diagnostic::Problem;
use crate::elaborate::{Focus, OwnType, Sight};
use crate::infer::{Agenda, UnknownNumber, Unknowns};
use crate::namespace::{ModuleNumber, Namespace};
use crate::print::Template;
use crate::session::Arena;
use crate::syntax::{Expression, ExpressionKind, Name, Span, SyntaxArena};

pub struct Elaborator<'a> {
    pub store: &'a Store<'a>,
    pub syntax: &'a SyntaxArena<'a>,
    pub machine: Machine<'a>,
    pub namespace: Namespace<'a>,
    pub module: ModuleNumber,
    /// How to print compiled terms as calls. The hint of a scheme or signature is a place here, counted from 1.
    pub templates: Vec<Template<'a>>,
    pub focus: Option<Focus<'a>>,
    /// Says why the machine's monitor stopped the work.
    pub interruption: Option<Arc<dyn Fn() -> String>>,
    pub work: Work<'a>,
}

/// What lasts for one declaration.
#[derive(Default)]
pub struct Work<'a> {
    pub unknowns: Unknowns<'a>,
    pub agenda: Agenda<'a>,
    /// Errors that checking went on from.
    pub errors: Vec<Problem>,
    pub holes: Vec<UnknownNumber>,
    /// Each clause met, and whether some case reached it.
    pub clauses: HashMap<Span, Reach<'a>>,
    /// Text that would add missing clauses, with the place for it.
    pub insertions: Vec<(Span, u32, Vec<String>)>,
    /// Whether it uses a definition that failed, so that conversion cannot be relied on.
    pub tainted: bool,
    pub interrupted: bool,
    pub recursion: Option<Recursion<'a>>,
    pub own_type: Option<OwnType<'a>>,
    /// Every name bound so far. Looking for any other skips the context.
    pub local_names: HashSet<&'a str>,
    /// The values bound by `let`, each with its level and the environment that ends there.
    pub lets: HashMap<Identity<'a>, (Level, List<'a>)>,
    /// The sources of those terms that only the kernel may find fault with.
    pub spans: HashMap<*const Term<'a>, Span>,
    pub generated_names: usize,
}

/// A term with its type.
#[derive(Clone)]
pub struct Typed<'a> {
    pub term: &'a Term<'a>,
    pub has_type: Value<'a>,
}

/// A name without the suffix that makes a generated one unique.
pub fn display_name(name: &str) -> &str {
    name.split_once('#').map_or(name, |(shown, _)| shown)
}

impl<'a> Elaborator<'a> {
    pub fn new(arena: &'a Arena<'a>, machine: Machine<'a>) -> Self {
        Elaborator {
            store: &arena.store,
            syntax: &arena.syntax,
            machine,
            namespace: Namespace::default(),
            module: ModuleNumber::default(),
            templates: Vec::new(),
            focus: None,
            interruption: None,
            work: Work::default(),
        }
    }

    pub fn text(&self, text: &str) -> &'a str {
        self.syntax.text.alloc_str(text)
    }

    pub fn variable(&self, context: &Context<'a>, level: Level) -> &'a Term<'a> {
        self.store.term(Term::Variable(context.index(level)))
    }

    /// Adds a variable that the user named.
    pub fn bind_named(&mut self, context: &mut Context<'a>, name: Name<'a>, has_type: Value<'a>) -> Value<'a> {
        let level = context.size();
        let value = context.bind(display_name(name.text), has_type.clone());
        self.name(context, name, Element { value: value.clone(), has_type }, Some(level));
        value
    }

    pub fn name(&mut self, context: &mut Context<'a>, name: Name<'a>, element: Element<'a>, level: Option<Level>) {
        if name.text != "_" {
            self.notice(context, name, Some(&element.has_type), Sight::Local(name.span));
            self.work.local_names.insert(name.text);
            context.names.push(Named { name, element, level });
        }
    }

    /// Adds a variable bound by `let`. Reading its value back gives the variable, which keeps terms small.
    pub fn define(&mut self, context: &mut Context<'a>, name: &'a str, bound: &Typed<'a>) -> Value<'a> {
        let mut value = evaluate(bound.term, context.environment());
        let mut head = bound.term;
        while let Term::Annotated(inner, _) | Term::Let(_, _, inner) = head {
            head = inner;
        }
        // Folding these computes nothing, and fixes the identity that the value will have from now on.
        let builds = matches!(head, Term::Scheme(scheme) if scheme.record);
        if builds || matches!(head, Term::Construct(..) | Term::Apply(Term::Global(_), _) | Term::Lambda(_)) {
            value = self.machine.fold(value.clone()).unwrap_or(value);
        }
        let (level, has_type) = (context.size(), bound.has_type.clone());
        context.locals.push(Local { level, name, has_type, role: Role::Defined(bound.term) });
        context.scope.define(value.clone());
        if !value.parts.is_empty() {
            self.work.lets.insert(Identity(value.clone()), (level, context.environment().clone()));
        }
        value
    }

    /// A name that no source text can mention. It prints as `stem`.
    pub fn generated_name(&mut self, stem: &str, span: Span) -> Name<'a> {
        self.work.generated_names += 1;
        let stem = if stem == "_" { "x" } else { stem };
        Name { text: self.text(&format!("{stem}#{}", self.work.generated_names)), span }
    }

    pub fn mention(&self, name: Name<'a>) -> &'a Expression<'a> {
        self.syntax.expression(ExpressionKind::Name(name.text), name.span)
    }

    pub fn located(&mut self, term: &'a Term<'a>, span: Span) -> &'a Term<'a> {
        self.work.spans.insert(term, span);
        term
    }
}
