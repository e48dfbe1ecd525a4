//! `rec`, `ind`, `corec` and `primcorec`, as the user writes them.

use munu_kernel::raw::{Abstraction, Entry, Form, Halt, Header, Instance, Kind, Occurrence, Polarity, Scheme, Term};
use munu_kernel::raw::{Parameter, Value, Values, evaluate};

use super::Position;
use super::binders::bound_names;
use super::labels::labels_of;
use super::messages::explain_family;
use crate::clauses::Leaf;
use crate::context::Context;
use crate::diagnostic::Code;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Outcome, counted, listed, refuse};
use crate::print::Fidelity;
use crate::syntax::{Branch, Expression, ExpressionKind, Keyword, Span};

impl<'a> Elaborator<'a> {
    pub(super) fn scheme(
        &mut self,
        context: &Context<'a>,
        expression: &'a Expression<'a>,
        expected: Option<&Value<'a>>,
        position: Position,
    ) -> Outcome<Typed<'a>> {
        let (ExpressionKind::Scheme { keyword, subject, family, branches }, span) = (expression.kind, expression.span)
        else {
            return Err(Halt::Malformed.into());
        };
        let (kind, word) = match keyword {
            Keyword::Rec => (Kind::Rec, "rec"),
            Keyword::Ind => (Kind::Ind, "ind"),
            Keyword::Corec => (Kind::Corec, "corec"),
            Keyword::Primcorec => (Kind::Primcorec, "primcorec"),
        };
        if self.machine.paper() && matches!(kind, Kind::Ind | Kind::Primcorec) {
            return refuse(
                Code::Extension,
                span,
                format!("`{word}` is not in the paper's calculus, which `--paper` asks for"),
            );
        }
        let (polarity, labels) = (kind.polarity(), branches.iter().map(|branch| branch.label.text).collect::<Vec<_>>());
        let inferred = if polarity == Polarity::Inductive || family.is_none() {
            Some(self.infer(context, subject)?)
        } else {
            None
        };
        let (whole, constant) = match polarity {
            Polarity::Inductive => (inferred.as_ref().map(|it| &it.has_type), expected),
            Polarity::Coinductive => (expected, inferred.as_ref().map(|it| &it.has_type)),
        };
        let whole = whole.ok_or(Halt::Malformed)?;
        let instance = self.instance_with(context, whole, (polarity, &labels), position, span)?;
        let Some(instance) = instance.filter(|instance| instance.signature.polarity == polarity) else {
            let shown = self.show(context, whole);
            return match polarity {
                Polarity::Inductive => refuse(
                    Code::TypeMismatch,
                    subject.span,
                    format!("`{word}` takes apart an inductive type\n  found `{shown}`"),
                ),
                Polarity::Coinductive => refuse(
                    Code::TypeMismatch,
                    span,
                    format!("`{word}` builds a coinductive type\n  expected `{shown}`"),
                ),
            };
        };
        let (family, level) = self.family(context, kind, &instance, family, constant)?;
        let header = self.header(context, kind, instance, family, level)?;
        let mut arguments = header.fixpoint.indices.clone();
        let subject = match &inferred {
            Some(typed) if polarity == Polarity::Inductive => self.inferable(context, typed, subject.span),
            Some(typed) => typed.term,
            None => {
                let seed_type = self.machine.apply(header.family.clone(), &arguments)?;
                self.check(context, subject, &seed_type)?
            }
        };
        arguments.push(evaluate(subject, context.environment()));
        let bodies = self.branches(context, &header, whole, branches, span)?;
        let mut scheme = self.machine.scheme(&header, subject, family, &bodies)?;
        if position == Position::Tail {
            let leaf = |value: &Value<'a>| {
                if let Form::Variable(level) = value.form { Leaf::Variable(level) } else { Leaf::Ignored }
            };
            scheme = Scheme {
                hint: self.template(context, arguments.iter().map(leaf).collect(), Vec::new(), Fidelity::Likely)?,
                ..scheme
            };
        }
        let has_type = match polarity {
            Polarity::Inductive => self.machine.apply(header.family, &arguments[..family.names.len()])?,
            Polarity::Coinductive => whole.clone(),
        };
        Ok(Typed { term: self.located(self.store.scheme(scheme), span), has_type })
    }

    /// What the kernel needs to write the actions of a scheme. It cannot see through unknowns, so where it has
    /// types to copy, they are read back first.
    pub fn header(
        &mut self,
        context: &Context<'a>,
        kind: Kind,
        mut fixpoint: Instance<'a>,
        family: Abstraction<'a>,
        level: u32,
    ) -> Outcome<Header<'a>> {
        let mut function = evaluate(self.store.lambdas(family), context.environment());
        let mut occurrences = fixpoint.signature.entries.iter().flat_map(|entry| entry.occurrences);
        if !self.work.unknowns.is_empty() && (kind == Kind::Primcorec || occurrences.any(|it| *it > Occurrence::Direct))
        {
            function = evaluate(self.quote(context, &function)?, context.environment());
            let resolved = evaluate(self.quote(context, &fixpoint.family)?, context.environment());
            let resolved = self.machine.apply(resolved, &fixpoint.indices)?;
            fixpoint = self.instance(&resolved)?.ok_or(Halt::Malformed)?;
        }
        Ok(Header { kind, scope: context.scope.clone(), fixpoint, family: function, level })
    }

    /// Binds the indices of a fixed point and, if asked, an element.
    pub fn bind_indices(
        &mut self,
        context: &mut Context<'a>,
        instance: &Instance<'a>,
        with_element: bool,
    ) -> Outcome<Values<'a>> {
        let (mut environment, mut variables) = (instance.environment.clone(), Values::new());
        for parameter in instance.signature.indices {
            let name = if parameter.binder.name == "_" { "i" } else { parameter.binder.name };
            let variable = context.bind(name, evaluate(parameter.domain, &environment));
            variables.push(variable.clone());
            environment = environment.with(variable);
        }
        if with_element {
            let element_type = self.machine.apply(instance.family.clone(), &variables)?;
            variables.push(context.bind("x", element_type));
        }
        Ok(variables)
    }

    /// The names of the variables by which one context extends another.
    pub fn abstraction(&self, outer: &Context<'a>, inner: &Context<'a>, body: &'a Term<'a>) -> Abstraction<'a> {
        let mut names = vec!["_"; (inner.size().0 - outer.size().0) as usize];
        for local in inner.locals.iter().take_while(|local| local.level >= outer.size()) {
            names[(local.level.0 - outer.size().0) as usize] = local.name;
        }
        Abstraction { names: self.store.names.alloc_extend(names), body }
    }

    /// The motive or carrier under its binders, with its universe: the one written, or else a constant one.
    fn family(
        &mut self,
        outer: &Context<'a>,
        kind: Kind,
        instance: &Instance<'a>,
        written: Option<&'a Expression<'a>>,
        constant: Option<&Value<'a>>,
    ) -> Outcome<(Abstraction<'a>, u32)> {
        let mut context = outer.clone();
        self.bind_indices(&mut context, instance, kind == Kind::Ind)?;
        let Some(mut body) = written else {
            let constant = constant.ok_or(Halt::Malformed)?;
            let body = self.quote(&context, constant)?;
            return Ok((self.abstraction(outer, &context, body), self.level_of(outer, constant)?));
        };
        let (span, mut names) = (body.span, Vec::new());
        while let ExpressionKind::Function(binders, inner) = body.kind {
            names.extend(bound_names(binders));
            body = inner;
        }
        let locals = context.locals_from(outer.size());
        let names_all = names.len() == locals.len();
        let implicit = instance.signature.indices.iter().map(|index| index.binder.implicit).chain([false]);
        let (mut names, mut arguments) = (names.into_iter().peekable(), Vec::new());
        context = outer.clone();
        for (local, implicit) in locals.into_iter().zip(implicit) {
            let name = match names.next_if(|bound| names_all || bound.implicit || !implicit) {
                Some(bound) => {
                    if let Some(annotation) = bound.annotation {
                        let (_, written) = self.type_value(&context, annotation)?;
                        self.subsume_parameter(&context, annotation.span, &written, &local.has_type)?;
                    }
                    bound.name
                }
                None => {
                    let name = self.generated_name(local.name, span);
                    arguments.extend((!implicit).then(|| self.mention(name)));
                    name
                }
            };
            self.bind_named(&mut context, name, local.has_type);
        }
        let body = self.function_of(&names.collect::<Vec<_>>(), self.applied(body, arguments), span);
        let (body, level) =
            self.check_type(&context, body).map_err(|failure| explain_family(failure, span, kind, instance))?;
        Ok((self.abstraction(outer, &context, body), level))
    }

    /// The bodies of the branches, in the order of the signature.
    fn branches(
        &mut self,
        context: &Context<'a>,
        header: &Header<'a>,
        whole: &Value<'a>,
        branches: &'a [Branch<'a>],
        span: Span,
    ) -> Outcome<Vec<Abstraction<'a>>> {
        let signature = header.fixpoint.signature;
        let mut ordered = vec![None; signature.entries.len()];
        for branch in branches {
            let Some(entry) = self.machine.entry(signature, branch.label.text) else {
                return self.no_such_label(context, whole, branch.label, "label");
            };
            if ordered[entry.label.position as usize].replace((entry, branch)).is_some() {
                return refuse(
                    Code::Duplicate,
                    branch.label.span,
                    format!("there are two branches for `{}`", branch.label.text),
                );
            }
        }
        let missing: Vec<_> =
            labels_of(&header.fixpoint).into_iter().zip(&ordered).filter(|(_, it)| it.is_none()).collect();
        if !missing.is_empty() {
            return refuse(
                Code::Coverage,
                span,
                format!("missing a branch for {}", listed(missing.iter().map(|(label, _)| label))),
            );
        }
        ordered.into_iter().flatten().map(|(entry, branch)| self.branch(context, header, entry, branch)).collect()
    }

    /// A branch names all that it binds, or all but the implicit parameters.
    fn branch(
        &mut self,
        outer: &Context<'a>,
        header: &Header<'a>,
        entry: &'a Entry<'a>,
        branch: &Branch<'a>,
    ) -> Outcome<Abstraction<'a>> {
        let (types, goal) = self.machine.branch_type(header, entry)?;
        let implicit =
            |position| entry.parameters.get(position).map(|it: &Parameter<'a>| it.binder).filter(|it| it.implicit);
        let explicit = (0..types.len()).filter(|position| implicit(*position).is_none()).count();
        if branch.names.len() != types.len() && branch.names.len() != explicit {
            let extra = types.len() - entry.parameters.len();
            let what = match header.kind {
                Kind::Rec => "one for each field".to_owned(),
                Kind::Ind if extra == 0 => "one for each field".to_owned(),
                Kind::Corec | Kind::Primcorec if explicit == 1 => "the seed".to_owned(),
                Kind::Ind => {
                    let hypotheses = if extra == 1 { "hypothesis" } else { "hypotheses" };
                    format!("{}, then {extra} {hypotheses}", counted(explicit - extra, "field"))
                }
                Kind::Corec | Kind::Primcorec => format!("{}, then the seed", counted(explicit - 1, "argument")),
            };
            let message = format!(
                "the branch for `{}` binds {}, but it needs {explicit}: {what}",
                entry.label.name,
                counted(branch.names.len(), "name")
            );
            return refuse(Code::TypeMismatch, branch.label.span, message);
        }
        let (mut context, mut names, names_all) =
            (outer.clone(), branch.names.iter(), branch.names.len() == types.len());
        for (position, has_type) in types.into_iter().enumerate() {
            match implicit(position).filter(|_| !names_all) {
                Some(binder) => context.bind(binder.name, has_type),
                None => self.bind_named(&mut context, *names.next().ok_or(Halt::Malformed)?, has_type),
            };
        }
        let body: &Term = self.check(&context, branch.body, &goal)?;
        Ok(self.abstraction(outer, &context, body))
    }
}
