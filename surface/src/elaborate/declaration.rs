//! Declarations. Whatever is elaborated here passes the kernel before it counts.

use munu_kernel::raw::{self, Declaration as Checked, Level, List, Polarity, Term, evaluate};

use super::binders::bound_names;
use super::focus::Sight;
use super::{Head, OwnType};
use crate::context::Context;
use crate::diagnostic::{Code, Problem};
use crate::elaborator::{Elaborator, Work};
use crate::failure::{Failure, Outcome, problem};
use crate::namespace::{DeclaredType, Item, Meaning, Operator};
use crate::print::Style;
use crate::syntax::{
    Binder, Body, Declaration, DeclarationKind, Expression, ExpressionKind, Fixity, Name, Span, is_name,
};

/// A `def`, `theorem`, `axiom`, `data` or `codata`.
struct Definition<'a> {
    name: Name<'a>,
    parameters: &'a [Binder<'a>],
    result: &'a Expression<'a>,
    source: Option<Body<'a>>,
    opaque: bool,
    is_type: bool,
}

impl<'a> Elaborator<'a> {
    /// Checks a declaration other than an import, and gives what there is to say about it.
    pub fn declaration(&mut self, declaration: &Declaration<'a>, style: Style) -> Vec<Problem> {
        let span = declaration.span;
        let node = |kind, span| self.syntax.expression(kind, span);
        let definition = match declaration.kind {
            DeclarationKind::Import(_) | DeclarationKind::Broken(None, _) => return Vec::new(),
            DeclarationKind::Broken(Some(name), labels) => {
                self.note_failed(name, labels.iter().map(|label| label.text).collect());
                return Vec::new();
            }
            DeclarationKind::Operator { fixity, operator, meaning } => {
                return self.operator_declaration(fixity, operator, meaning);
            }
            DeclarationKind::Check(expression) => {
                return self.command("`#check`", span, |this| {
                    Ok(Some(problem(Code::Check, span, this.type_text(expression, style)?)))
                });
            }
            DeclarationKind::Evaluate(expression) => {
                return self.command("`#eval`", span, |this| {
                    Ok(Some(problem(Code::Eval, span, this.normal_text(expression, style)?)))
                });
            }
            DeclarationKind::Assert { left, equal, right } => {
                return self.command("`#assert`", span, |this| this.assertion(left, equal, right, span));
            }
            DeclarationKind::Axiom { name, parameters, result } => {
                Definition { name, parameters, result, source: None, opaque: true, is_type: false }
            }
            DeclarationKind::Type { parameters, fixpoint } => {
                let (name, source) =
                    (fixpoint.name, Some(Body::Expression(node(ExpressionKind::Fixpoint(fixpoint), span))));
                let result = fixpoint.kind.unwrap_or_else(|| node(ExpressionKind::Universe(0), name.span));
                Definition { name, parameters, result, source, opaque: false, is_type: true }
            }
            DeclarationKind::Definition { opaque, name, parameters, result, body } => {
                let result = result.unwrap_or_else(|| node(ExpressionKind::Blank, name.span));
                Definition { name, parameters, result, source: Some(body), opaque, is_type: false }
            }
        };
        self.define_item(&definition, declaration.documentation)
    }

    /// Runs one piece of work with fresh unknowns and a fresh budget, and gathers its messages.
    pub fn attempt<T>(
        &mut self,
        subject: &str,
        span: Span,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> (Option<T>, Vec<Problem>) {
        self.work = Work::default();
        self.machine.restart();
        let outcome = work(self);
        let mut problems = std::mem::take(&mut self.work.errors);
        let is_halted = matches!(outcome, Err(Failure::Halt(halt)) if halt != raw::Halt::Malformed);
        self.work.interrupted = matches!(outcome, Err(Failure::Halt(raw::Halt::Interrupted)));
        let result = outcome.map_err(|failure| match failure {
            Failure::Problem(problem) | Failure::Blocked(_, problem) => problems.push(*problem),
            Failure::Halt(raw::Halt::Malformed) if !problems.is_empty() => {}
            Failure::Halt(halt) => problems.push(self.halt_problem(halt, subject, span)),
            Failure::Consequence => {}
        });
        if self.work.tainted {
            use Code::{Duplicate, Limit, Productivity, Scope, Signature, Syntax, Termination};
            problems.retain(|problem| {
                matches!(problem.code, Scope | Syntax | Duplicate | Signature | Termination | Productivity | Limit)
            });
        }
        if !is_halted {
            for hole in self.work.holes.clone() {
                problems.push(self.hole_problem(hole));
            }
            self.describe_focus();
        }
        if problems.iter().all(|problem| problem.code == Code::Hole) && (result.is_ok() || !problems.is_empty()) {
            problems.extend(self.unreached_clauses());
        }
        // A clause is elaborated once for each case that reaches it.
        problems.sort_by(|left, right| {
            (left.span.start, left.span.end, &left.message).cmp(&(right.span.start, right.span.end, &right.message))
        });
        problems.dedup_by(|later, first| {
            later.span == first.span
                && later.code == first.code
                && (first.code != Code::Hole || later.message == first.message)
        });
        (result.ok(), problems)
    }

    /// The term with all unknowns replaced. It fails, with no further message, after an error or a hole.
    pub(super) fn complete(&mut self, term: &'a Term<'a>) -> Outcome<&'a Term<'a>> {
        self.finish()?;
        if !self.work.errors.is_empty() || !self.work.holes.is_empty() {
            return Err(Failure::Consequence);
        }
        match self.substitute(Level(0), term)? {
            (term, None) => Ok(term),
            (_, Some(unsolved)) => Err(self.unsolved(unsolved).into()),
        }
    }

    fn duplicate(&self, name: Name<'a>, earlier: Span) -> Vec<Problem> {
        let (line, _) = self.namespace.module(self.module).source.position(earlier.start as usize);
        vec![problem(Code::Duplicate, name.span, format!("`{}` is already defined, on line {line}", name.text))]
    }

    fn own_item(&self, name: Name<'a>) -> Option<&Item<'a>> {
        self.namespace
            .lookup(self.module, name.text)
            .into_iter()
            .map(|item| self.namespace.item(item))
            .find(|item| item.module == self.module)
    }

    /// Notes the name and the labels of a declaration that was not elaborated, so that their uses raise no more.
    fn note_failed(&mut self, name: Name<'a>, labels: Vec<&'a str>) {
        let module = self.module;
        let item = Item { name, module, documentation: None, declaration: None, tainted: true, fixpoint: None };
        if !is_name(name.text) {
            self.namespace.add_operator(Operator { symbol: name, module, fixity: None, meaning: Meaning::Failed });
        } else if self.own_item(name).is_none() {
            self.namespace.add_item(item, labels);
        } else if !labels.is_empty() {
            self.namespace.add_labels(item, labels);
        }
    }

    fn operator_declaration(&mut self, fixity: Fixity, symbol: Name<'a>, meaning: &'a Expression<'a>) -> Vec<Problem> {
        if let Some(earlier) =
            self.namespace.operators(self.module, symbol.text).iter().find(|it| it.module == self.module)
        {
            return self.duplicate(symbol, earlier.symbol.span);
        }
        let (meaning, problems) =
            self.attempt("the operator", symbol.span, |this| match this.spine(&Context::default(), meaning)? {
                (Head::Item(item), ..) => Ok(Meaning::Item(item)),
                (Head::Label(label, owner), ..)
                    if this.namespace.visible_labels(this.module).any(|(it, _)| it == label.text) =>
                {
                    Ok(Meaning::Label(label.text, owner))
                }
                (_, name, _) => Err(this.unknown_name(&Context::default(), name, &[]).into()),
            });
        self.namespace.add_operator(Operator {
            symbol,
            module: self.module,
            fixity: Some(fixity),
            meaning: meaning.unwrap_or(Meaning::Failed),
        });
        problems
    }

    fn define_item(&mut self, definition: &Definition<'a>, documentation: Option<&'a str>) -> Vec<Problem> {
        let name = definition.name;
        if let Some(earlier) = self.own_item(name).map(|earlier| earlier.name.span) {
            self.note_failed(name, declared_type(definition, None).0);
            return self.duplicate(name, earlier);
        }
        let (first_template, mut statement) = (self.templates.len(), None);
        let (checked, problems) =
            self.attempt(&format!("`{}`", name.text), name.span, |this| this.checked(definition, &mut statement));
        self.adopt_templates(first_template, checked);
        let tainted = match statement {
            Some((_, tainted)) if definition.opaque => tainted,
            _ => self.work.tainted || checked.is_none(),
        };
        // Later declarations can still be checked against the type of one that failed.
        let declaration = checked.or_else(|| self.machine.declare(name.text, statement?.0, raw::Body::Axiom).ok());
        let (labels, fixpoint) = declared_type(definition, checked);
        let item = self
            .namespace
            .add_item(Item { name, module: self.module, documentation, declaration, tainted, fixpoint }, labels);
        if let Some(declaration) = declaration.filter(|_| self.focus.is_some()) {
            self.notice(
                &Context::default(),
                name,
                Some(&evaluate(declaration.statement(), &List::default())),
                Sight::Item(item),
            );
            self.describe_focus();
        }
        problems
    }

    /// `known` receives the statement as soon as it is complete, and whether it rests on a failed definition.
    fn checked(
        &mut self,
        definition: &Definition<'a>,
        known: &mut Option<(&'a Term<'a>, bool)>,
    ) -> Outcome<&'a Checked<'a>> {
        let &Definition { name, parameters, result, source, opaque, is_type } = definition;
        let written = if parameters.is_empty() {
            result
        } else {
            self.syntax.expression(ExpressionKind::Arrow(parameters, result), result.span)
        };
        let (statement, _) = self.check_type(&Context::default(), written)?;
        self.finish()?;
        let (statement, unsolved) = self.substitute(Level(0), statement)?;
        *known = unsolved.is_none().then_some((statement, self.work.tainted));
        if is_type {
            let parameters =
                bound_names(parameters).map(|it| raw::Binder { name: it.name.text, implicit: it.implicit }).collect();
            self.work.own_type = Some(OwnType { name: name.text, parameters });
        }
        let names: Vec<_> = bound_names(parameters).map(|bound| bound.name).collect();
        let body =
            source.map(|source| self.body(name, &evaluate(statement, &List::default()), &names, source)).transpose()?;
        let body = match body.map(|body| self.complete(body)).transpose()? {
            None => raw::Body::Axiom,
            Some(body) if opaque => raw::Body::Theorem(body),
            Some(body) => raw::Body::Definition(body),
        };
        let statement =
            if known.is_some() && self.work.holes.is_empty() { statement } else { self.complete(statement)? };
        self.machine.declare(name.text, statement, body).map_err(|report| self.kernel_failure(&report, name.span))
    }
}

/// The labels that a declaration brings into scope, if it names a fixed point.
fn declared_type<'a>(
    definition: &Definition<'a>,
    checked: Option<&'a Checked<'a>>,
) -> (Vec<&'a str>, Option<DeclaredType>) {
    let mut written = match definition.source {
        Some(Body::Expression(expression)) if !definition.opaque => expression,
        _ => return (Vec::new(), None),
    };
    while let ExpressionKind::Function(_, body) = written.kind {
        written = body;
    }
    let ExpressionKind::Fixpoint(fixpoint) = written.kind else { return (Vec::new(), None) };
    let mut code = checked.and_then(Checked::unfolding);
    while let Some(Term::Lambda(lambda)) = code {
        code = Some(lambda.body);
    }
    let indexed = matches!(code, Some(Term::Fixpoint(signature)) if !signature.indices.is_empty());
    let polarity = if fixpoint.inductive { Polarity::Inductive } else { Polarity::Coinductive };
    let mut labels: Vec<_> = fixpoint.entries.iter().map(|entry| entry.label.text).collect();
    labels.sort_unstable();
    labels.dedup();
    (labels, Some(DeclaredType { polarity, by_keyword: definition.is_type, indexed }))
}
