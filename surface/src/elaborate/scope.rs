//! What the head of an application means.

use munu_kernel::raw::{Form, Halt, Level, List, Value, deeper, evaluate};
use smallvec::SmallVec;

use super::{Position, labels_of, nearest};
use crate::context::{Context, Named};
use crate::diagnostic::Code;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Failure, Outcome, listed, problem, refuse};
use crate::namespace::{Candidates, ItemNumber, Meaning, Operator};
use crate::syntax::{Argument, Expression, ExpressionKind, Name, group_operators};

/// No qualifier is longer. It spares a long chain of observations from being read as one at every dot.
const LONGEST_QUALIFIER: usize = 12;

pub enum Head<'a> {
    Local(Named<'a>),
    Item(ItemNumber),
    /// A constructor or destructor, with its type if that was written.
    Label(Name<'a>, Option<ItemNumber>),
    /// The type that `data` or `codata` is declaring.
    OwnType,
    /// The definition that is being elaborated.
    Itself,
    Observation(&'a Expression<'a>, Name<'a>),
    Other(&'a Expression<'a>),
}

pub type Arguments<'a> = SmallVec<[Argument<'a>; 4]>;

/// An expression as a head, with the place of its name, and the arguments.
pub type Spine<'a> = (Head<'a>, Name<'a>, Arguments<'a>);

impl<'a> Elaborator<'a> {
    pub fn spine(&mut self, context: &Context<'a>, expression: &'a Expression<'a>) -> Outcome<Spine<'a>> {
        let written = |text| Name { text, span: expression.span };
        Ok(match expression.kind {
            ExpressionKind::Name(text) => (self.resolve(context, written(text))?, written(text), Arguments::new()),
            ExpressionKind::Dot(subject, label) => (
                self.qualified(context, subject, label)?.unwrap_or(Head::Observation(subject, label)),
                label,
                Arguments::new(),
            ),
            ExpressionKind::Apply(function, arguments) => {
                let (head, name, mut all) = deeper(|| self.spine(context, function))?;
                all.extend_from_slice(arguments);
                (head, name, all)
            }
            ExpressionKind::Operators(first, rest) => {
                for (symbol, _) in rest {
                    self.operator(*symbol)?;
                }
                let fixity = |symbol: Name<'a>| {
                    let operator = self.operator(symbol).ok().and_then(|operator| operator.fixity);
                    operator.ok_or_else(|| problem(Code::Scope, symbol.span, "unknown operator"))
                };
                let grouped = group_operators(self.syntax, first, rest, &fixity)?;
                self.spine(context, grouped)?
            }
            ExpressionKind::Infix { left, operator, right, .. } => {
                let head = match self.operator(operator)?.meaning {
                    Meaning::Item(item) => Head::Item(item),
                    Meaning::Label(text, owner) => Head::Label(Name { text, span: operator.span }, owner),
                    Meaning::Failed => return Err(Failure::Consequence),
                };
                (head, operator, [left, right].into_iter().map(|value| Argument { name: None, value }).collect())
            }
            _ => (Head::Other(expression), written(""), Arguments::new()),
        })
    }

    pub fn local_named<'c>(&self, context: &'c Context<'a>, name: &str) -> Option<&'c Named<'a>> {
        self.work
            .local_names
            .contains(name)
            .then(|| context.names.iter().find(|named| named.name.text == name))
            .flatten()
    }

    /// A local variable, else a top-level name, else a constructor.
    fn resolve(&self, context: &Context<'a>, name: Name<'a>) -> Outcome<Head<'a>> {
        if let Some(named) = self.local_named(context, name.text) {
            return Ok(Head::Local(named.clone()));
        }
        if self.work.own_type.as_ref().is_some_and(|own| own.name == name.text) {
            return Ok(Head::OwnType);
        }
        if self.work.recursion.as_ref().is_some_and(|recursion| recursion.name == name.text) {
            return Ok(Head::Itself);
        }
        if !self.namespace.hiding(self.module, name.text).is_empty() {
            return Ok(Head::Label(name, None));
        }
        Ok(self.item_at(&[name])?.map_or(Head::Label(name, None), Head::Item))
    }

    /// Applies a name that is both a constructor and an imported definition. The expected type chooses between
    /// them. With none, the constructor is meant, unless only the definition fits the arguments.
    pub(super) fn overloaded(
        &mut self,
        context: &Context<'a>,
        label: Name<'a>,
        expected: Option<&Value<'a>>,
        position: Position,
        apply: impl Fn(&mut Self, Head<'a>) -> Outcome<Typed<'a>>,
    ) -> Outcome<Typed<'a>> {
        let definition = |this: &mut Self| apply(this, Head::Item(this.item_at(&[label])?.ok_or(Halt::Malformed)?));
        if let Some(expected) = expected {
            let result = self.final_codomain(context.size(), expected)?;
            self.wait_for(&result, position, label.span)?;
            if self.blocker(&result)?.is_none() {
                let labels = self.instance(&result)?.as_ref().map(labels_of).unwrap_or_default();
                let has_all = |owner: &ItemNumber| labels.iter().all(|it| self.namespace.has_label(*owner, it));
                let is_own =
                    labels.contains(&label.text) && self.namespace.hiding(self.module, label.text).iter().any(has_all);
                return if is_own { apply(self, Head::Label(label, None)) } else { definition(self) };
            }
        }
        let (solved, tasks) = (self.work.unknowns.solved(), self.work.agenda.added());
        let outcome = apply(self, Head::Label(label, None));
        if !matches!(outcome, Err(Failure::Problem(_))) {
            return outcome;
        }
        self.work.unknowns.undo(solved);
        self.work.agenda.abandon(tasks);
        match definition(self) {
            Err(Failure::Problem(_)) => outcome,
            second => second,
        }
    }

    /// What a function type gives once it has all its arguments.
    pub fn final_codomain(&mut self, mut size: Level, has_type: &Value<'a>) -> Outcome<Value<'a>> {
        let mut result = has_type.clone();
        while let Some(arrow) = self.arrow(&result)? {
            (result, size) = (arrow.codomain(Value::variable(size)), size.plus(1));
        }
        Ok(result)
    }

    fn only(&self, name: Name<'a>, candidates: Candidates) -> Outcome<Option<ItemNumber>> {
        if candidates.len() < 2 {
            return Ok(candidates.first().copied());
        }
        let meanings = listed(candidates.iter().map(|item| self.namespace.qualified(self.module, *item)));
        refuse(
            Code::Scope,
            name.span,
            format!("`{}` is ambiguous: the imports define {meanings}\nhint: write one of those", name.text),
        )
    }

    /// `Type.label` or `Module.name`, unless the dot is an observation.
    fn qualified(
        &mut self,
        context: &Context<'a>,
        subject: &'a Expression<'a>,
        last: Name<'a>,
    ) -> Outcome<Option<Head<'a>>> {
        let Some(path) = path(subject).filter(|path| self.local_named(context, path[0].text).is_none()) else {
            return Ok(None);
        };
        let owner = self.item_at(&path)?;
        if let Some(owner) = owner {
            if self.namespace.has_label(owner, last.text) {
                return Ok(Some(Head::Label(last, Some(owner))));
            }
            if !self.is_type_former(owner)? {
                return Ok(None);
            }
        }
        if let Some(item) = self.item_at(&[&path[..], &[last]].concat())? {
            return Ok(Some(Head::Item(item)));
        }
        let is_itself = self.work.recursion.as_ref().is_some_and(|recursion| recursion.name == path[0].text);
        let modules = self.namespace.modules_named(self.module, &joined(&path));
        if !is_itself && !modules.is_empty() {
            let items = self.namespace.visible_items(self.module).filter(|(_, item)| modules.contains(&item.module));
            let labels = self.namespace.visible_labels(self.module).filter(|(_, it)| Some(*it) == owner);
            let known = items.map(|(_, item)| item.name.text).chain(labels.map(|(label, _)| label));
            let hint = nearest(last.text, known).map(|near| format!("\nhint: did you mean `{near}`?"));
            let what = if owner.is_some() { "" } else { "the module " };
            let message = format!("{what}`{}` has no `{}`{}", joined(&path), last.text, hint.unwrap_or_default());
            return refuse(Code::Scope, last.span, message);
        }
        Ok(owner.map(|owner| Head::Label(last, Some(owner))))
    }

    /// The item that a name or a qualified name stands for.
    pub fn item_at(&self, path: &[Name<'a>]) -> Outcome<Option<ItemNumber>> {
        let Some((&name, qualifier)) = path.split_last() else { return Ok(None) };
        let modules = if qualifier.is_empty() {
            vec![self.module]
        } else {
            self.namespace.modules_named(self.module, &joined(qualifier))
        };
        let mut candidates = Candidates::new();
        for item in modules.into_iter().flat_map(|module| self.namespace.lookup(module, name.text)) {
            candidates.extend((!candidates.contains(&item)).then_some(item));
        }
        self.only(name, candidates)
    }

    fn is_type_former(&mut self, item: ItemNumber) -> Outcome<bool> {
        let declaration = self.namespace.item(item).declaration.ok_or(Failure::Consequence)?;
        let kind = self.final_codomain(Level(0), &evaluate(declaration.statement(), &List::default()))?;
        Ok(matches!(self.force(kind)?.form, Form::Universe(_)))
    }

    fn operator(&self, symbol: Name<'a>) -> Outcome<Operator<'a>> {
        match self.namespace.operators(self.module, symbol.text)[..] {
            [] => {
                let hint = format!("hint: import it, or declare it as in `infixl 65 {} := name`", symbol.text);
                refuse(Code::Scope, symbol.span, format!("unknown operator `{}`\n{hint}", symbol.text))
            }
            [Operator { fixity: None, .. }] => Err(Failure::Consequence),
            [only] => Ok(only),
            ref several => {
                let modules = listed(several.iter().map(|operator| &self.namespace.module(operator.module).name));
                let hint = "hint: declare it again in this file to choose";
                refuse(
                    Code::Scope,
                    symbol.span,
                    format!("the operator `{}` is ambiguous: {modules} declare it\n{hint}", symbol.text),
                )
            }
        }
    }
}

/// The names of `a.b.c`.
pub fn path<'a>(mut expression: &'a Expression<'a>) -> Option<SmallVec<[Name<'a>; 2]>> {
    let mut names = SmallVec::new();
    while names.len() < LONGEST_QUALIFIER {
        match expression.kind {
            ExpressionKind::Dot(subject, label) => {
                names.insert(0, label);
                expression = subject;
            }
            ExpressionKind::Name(text) => {
                names.insert(0, Name { text, span: expression.span });
                return Some(names);
            }
            _ => break,
        }
    }
    None
}

fn joined(path: &[Name]) -> String {
    path.iter().map(|name| name.text).collect::<Vec<_>>().join(".")
}
