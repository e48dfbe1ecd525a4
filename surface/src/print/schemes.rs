//! Printing functions, pairs, and the recursors and corecursors that are not calls.

use munu_kernel::raw::{
    self, Abstraction, Form, Halt, Header, Index, Instance, Kind, Level, Polarity, Scheme, Value, Values,
};
use munu_kernel::raw::{deeper, evaluate, telescope};

use super::calls::Call;
use super::names::name;
use super::{Detail, Printer};
use crate::context::Context;
use crate::failure::Outcome;
use crate::namespace::Meaning;
use crate::syntax::{
    Argument, Binder, Branch, Clause, Copattern, Expression, ExpressionKind, Keyword, Name, Pattern, PatternKind, Span,
};

impl<'a> Printer<'_, 'a> {
    /// A corecursor that eta makes a function or a pair. Without eta, it must be the very one that those stand for.
    pub fn record_literal(
        &mut self,
        context: &Context<'a>,
        value: &Value<'a>,
        has_type: Option<&Value<'a>>,
    ) -> Outcome<Option<&'a Expression<'a>>> {
        let Form::Corecursor(scheme) = value.form else { return Ok(None) };
        if !scheme.record || self.detail == Detail::Core {
            return Ok(None);
        }
        let is_literal = matches!(scheme.family.body, raw::Term::Fixpoint(it) if it.name.is_none() && it.polarity == Polarity::Inductive);
        let has_eta = !self.elaborator.machine.paper();
        match scheme.branches {
            [only] if has_eta && only.label.is_apply(only.body.names.len() - 1) => {
                self.function(context, value.clone(), has_type.cloned()).map(Some)
            }
            [first, second] if (has_eta || is_literal) && first.body.names.len() + second.body.names.len() == 2 => {
                let branches = match (first.label.name, second.label.name) {
                    ("fst", "snd") => [first, second],
                    ("snd", "fst") => [second, first],
                    _ => return Ok(None),
                };
                let instance = self.instance(has_type)?;
                let mut component = |branch: &'a raw::Branch<'a>| {
                    let entry = instance
                        .as_ref()
                        .and_then(|it| Some((it, it.signature.entries.get(branch.label.position as usize)?)));
                    let component = self.elaborator.observe(value.clone(), &branch.label, &[])?;
                    self.print(context, component, entry.and_then(|(it, entry)| it.open(entry, &it.family, &[]).result))
                };
                let pair = ExpressionKind::Pair(component(branches[0])?, component(branches[1])?);
                Ok(Some(self.node(pair)))
            }
            _ => Ok(None),
        }
    }

    pub fn function(
        &mut self,
        outer: &Context<'a>,
        mut value: Value<'a>,
        mut has_type: Option<Value<'a>>,
    ) -> Outcome<&'a Expression<'a>> {
        let (mut context, mut implicits) = (outer.clone(), Vec::new());
        while implicits.is_empty() || matches!(value.form, Form::Lambda(_)) {
            self.elaborator.machine.spend_node()?;
            let arrow = has_type.map(|has_type| self.elaborator.arrow(&has_type)).transpose()?.flatten();
            let own = if let Form::Lambda(lambda) = value.form { lambda.binder } else { raw::Binder::explicit("_") };
            let expected = arrow.as_ref().map_or(own, |arrow| arrow.parameter.binder);
            let variable = self.bind(
                &mut context,
                if own.name == "_" { expected.name } else { own.name },
                arrow.as_ref().map(|it| it.domain()),
            );
            implicits.push(expected.implicit);
            has_type = arrow.map(|arrow| arrow.codomain(variable.clone()));
            value = self.elaborator.machine.apply(value, &[variable])?;
            value = self.head(value)?;
        }
        let (mut body, mut kept) = (self.print(&context, value, has_type)?, implicits.len());
        while implicits[..kept].last() == Some(&false)
            && let Some(function) = self.contracted(body, outer.size().plus(kept - 1))
        {
            (body, kept) = (function, kept - 1);
        }
        if implicits[..kept].ends_with(&[false, false])
            && let Some(function) = self.operator_alone(body, outer.size().plus(kept - 2))
        {
            (body, kept) = (function, kept - 2);
        }
        let names = self.unbind_names(implicits.len());
        Ok(self.function_over(&names[..kept], implicits, body))
    }

    /// Whether eta may remove this argument together with its binder.
    fn is_only_use(&self, argument: &Expression<'a>, variable: Level) -> bool {
        self.detail != Detail::Core
            && !self.elaborator.machine.paper()
            && self.names.uses(variable) == 1
            && matches!(argument.kind, ExpressionKind::Name(text) if text == self.names.text(variable))
    }

    /// The `f` of `f x`.
    fn contracted(&self, body: &'a Expression<'a>, variable: Level) -> Option<&'a Expression<'a>> {
        let ExpressionKind::Apply(head, [before @ .., Argument { name: None, value }]) = body.kind else { return None };
        self.is_only_use(value, variable)
            .then(|| if before.is_empty() { head } else { self.node(ExpressionKind::Apply(head, before)) })
    }

    /// The definition that the operator of `x + y` stands for, where `x` is `first` and `y` the next variable.
    fn operator_alone(&self, body: &'a Expression<'a>, first: Level) -> Option<&'a Expression<'a>> {
        let ExpressionKind::Infix { left, operator, right, .. } = body.kind else { return None };
        let namespace = &self.elaborator.namespace;
        let Meaning::Item(item) = namespace.operators(self.elaborator.module, operator.text).first()?.meaning else {
            return None;
        };
        let is_alone = self.is_only_use(left, first) && self.is_only_use(right, first.plus(1));
        Some(self.global(namespace.item(item).declaration.filter(|_| is_alone)?))
    }

    fn function_over(
        &self,
        names: &'a [Name<'a>],
        implicits: impl IntoIterator<Item = bool>,
        body: &'a Expression<'a>,
    ) -> &'a Expression<'a> {
        let binders =
            names.chunks(1).zip(implicits).map(|(names, implicit)| Binder { names, implicit, annotation: None });
        if names.is_empty() {
            body
        } else {
            self.node(ExpressionKind::Function(self.elaborator.syntax.binders.alloc_extend(binders), body))
        }
    }

    /// A body under its binders, whose types are given as far as they are known.
    fn under(
        &mut self,
        outer: &Context<'a>,
        scheme: &Value<'a>,
        abstraction: Abstraction<'a>,
        types: Values<'a>,
        goal: Option<Value<'a>>,
    ) -> Outcome<(&'a [Name<'a>], &'a Expression<'a>)> {
        let (mut context, mut types) = (outer.clone(), types.into_iter());
        let variables: Values =
            abstraction.names.iter().map(|hint| self.bind(&mut context, hint, types.next())).collect();
        let body =
            self.print(&context, evaluate(abstraction.body, &scheme.parts.skip(1).clone().with_all(variables)), goal)?;
        Ok((self.unbind_names(abstraction.names.len()), body))
    }

    pub fn scheme(
        &mut self,
        context: &Context<'a>,
        scheme: &'a Scheme<'a>,
        value: &Value<'a>,
        has_type: Option<Value<'a>>,
        is_subject: bool,
    ) -> Outcome<Call<'a>> {
        let (subject, is_recursor) =
            (value.parts.get(Index(0)).ok_or(Halt::Malformed)?, scheme.kind.polarity() == Polarity::Inductive);
        let family = evaluate(self.elaborator.store.lambdas(scheme.family), value.parts.skip(1));
        let stuck = is_recursor.then(|| deeper(|| self.describe(context, subject.clone(), None, true))).transpose()?;
        let variable = if let Form::Variable(level) = self.head(subject.clone())?.form { Some(level) } else { None };
        let uses = variable.map(|level| self.names.uses(level));
        let whole = stuck.as_ref().map_or(has_type.clone(), |call| call.has_type.clone());
        let instance =
            self.instance(whole.as_ref())?.filter(|instance| instance.signature.entries.len() == scheme.branches.len());
        let (subject, has_type) = match stuck {
            Some(call) => {
                let own = whole.as_ref().map(|whole| self.elaborator.type_after(whole, value)).transpose()?.flatten();
                (deeper(|| self.finish(context, call))?, own)
            }
            None => {
                let seed_type = instance
                    .as_ref()
                    .map(|it| self.elaborator.machine.apply(family.clone(), &it.indices))
                    .transpose()?;
                (self.print(context, subject, seed_type)?, has_type)
            }
        };
        let header = instance.clone().map(|fixpoint| Header {
            kind: scheme.kind,
            scope: context.scope.clone(),
            fixpoint,
            family,
            level: 0,
        });
        let mut branches = Vec::new();
        for (position, branch) in scheme.branches.iter().enumerate() {
            let typed = header
                .as_ref()
                .and_then(|it| self.elaborator.machine.branch_type(it, &it.fixpoint.signature.entries[position]).ok());
            let (types, goal) = typed.unzip();
            let (names, body) = self.under(context, value, branch.body, types.unwrap_or_default(), goal)?;
            branches.push(Branch { label: name(branch.label.name), names, body });
        }
        let binder_types = instance.as_ref().map(|instance| self.family_types(context, instance)).transpose()?;
        let (names, body) = self.under(context, value, scheme.family, binder_types.unwrap_or_default(), None)?;
        let is_case = scheme.kind == Kind::Ind
            && self.detail != Detail::Core
            && !is_subject
            && matches!(names, [Name { text: "_", .. }])
            // A `match` on a variable would refine it, in the branches and in the context.
            && uses == variable.map(|level| self.names.uses(level))
            && !self.occurs_in_context(context, variable)?;
        if let Some(clauses) = instance.filter(|_| is_case).and_then(|instance| self.clauses(&instance, &branches)) {
            return Ok(Call::of(
                self.node(ExpressionKind::Match(self.elaborator.syntax.references.alloc_extend([subject]), clauses)),
                has_type,
            ));
        }
        let keyword = match scheme.kind {
            Kind::Rec => Keyword::Rec,
            Kind::Ind => Keyword::Ind,
            Kind::Corec => Keyword::Corec,
            Kind::Primcorec => Keyword::Primcorec,
        };
        let (family, branches) = (
            Some(self.function_over(names, std::iter::repeat(false), body)),
            self.elaborator.syntax.branches.alloc_extend(branches),
        );
        Ok(Call::of(self.node(ExpressionKind::Scheme { keyword, subject, family, branches }), has_type))
    }

    fn occurs_in_context(&mut self, context: &Context<'a>, variable: Option<Level>) -> Outcome<bool> {
        let Some(variable) = variable else { return Ok(false) };
        for local in context.locals_from(variable.plus(1)) {
            if self.elaborator.support(context.size(), &local.has_type)?.meets(&[variable]) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The types of the indices, then that of the element.
    fn family_types(&mut self, context: &Context<'a>, instance: &Instance<'a>) -> Outcome<Values<'a>> {
        let variables = context.scope.clone().bind_many(instance.signature.indices.len());
        let (mut types, _) = telescope(instance.signature.indices, instance.environment.clone(), &variables);
        types.push(self.elaborator.machine.apply(instance.family.clone(), &variables)?);
        Ok(types)
    }

    /// The branches of an `ind` as clauses, if they use no hypothesis.
    pub fn clauses(&self, instance: &Instance<'a>, branches: &[Branch<'a>]) -> Option<&'a [Clause<'a>]> {
        let (syntax, span, mut clauses) = (self.elaborator.syntax, Span::default(), Vec::new());
        for branch in branches {
            let entry = instance.signature.entries.iter().find(|entry| entry.label.name == branch.label.text)?;
            let mut fields = Vec::new();
            for (position, own) in branch.names.iter().enumerate() {
                let variable = Pattern { kind: PatternKind::Name(*own, &[]), span };
                match (entry.parameters.get(position).map(|it| it.binder), own.text) {
                    (Some(binder), "_") if !binder.implicit => {
                        fields.push(Pattern { kind: PatternKind::Wildcard, span })
                    }
                    (_, "_") => {}
                    (Some(binder), _) if !binder.implicit => fields.push(variable),
                    (Some(binder), _) if binder.name != "_" => {
                        let kind = PatternKind::Named(name(binder.name), syntax.patterns.alloc(variable));
                        fields.push(Pattern { kind, span });
                    }
                    _ => return None,
                }
            }
            let pattern = Pattern { kind: PatternKind::Name(branch.label, syntax.patterns.alloc_extend(fields)), span };
            clauses.push(Clause {
                copatterns: syntax.copatterns.alloc_extend([Copattern::Argument(pattern)]),
                body: branch.body,
                span,
            });
        }
        Some(syntax.clauses.alloc_extend(clauses))
    }
}
