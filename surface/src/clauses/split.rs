//! One case split, as an `ind`. Its motive and its branches unify indices by walking the same leaves.
//!
//! For `v : Vec A (succ n)` and the goal `G n v`, the motive is
//! `fun i v => match i with | zero => fun _ => Unit | succ n => fun v => G n v end v`.
//! So the branch for `nil` is `tt`, and that for `cons` has the refined goal. An index that is neither a
//! constructor nor a free variable is tied down by an equation, which is itself split. Nothing needs axiom K.

use munu_kernel::raw::{Abstraction, Binder, Entry, Form, Halt, Index, Kind, Label, List, Parameter, Polarity, Scheme};
use munu_kernel::raw::{Signature, TT, Term, UNIT, Value, Values, deeper, evaluate};

use super::inversion::{Inversion, Leaf};
use super::refinement::Refinement;
use crate::context::{Context, Local, Role};
use crate::diagnostic::Code;
use crate::elaborator::{Elaborator, Typed};
use crate::failure::{Outcome, refuse};
use crate::syntax::Span;

const REFL_LABEL: Label = Label::new("refl", 0);
pub static REFL: Term = Term::Construct(REFL_LABEL, &[]);

/// `mu Equal : A -> Type with | refl : Equal x end`, in an environment of `A` and `x`.
static EQUAL: Term = Term::Fixpoint(&Signature {
    name: Some("Equal"),
    indices: &[Parameter { binder: Binder::explicit("_"), domain: &Term::Variable(Index(1)) }],
    ..Signature::plain(
        Polarity::Inductive,
        &[Entry {
            label: REFL_LABEL,
            parameters: &[],
            indices: &[&Term::Variable(Index(1))],
            result: None,
            occurrences: &[],
        }],
    )
});

/// A case that can happen.
#[derive(Clone)]
pub struct Case<'a> {
    /// Its names and site are still to be refined.
    pub context: Context<'a>,
    pub refinement: Refinement<'a>,
    pub goal: Value<'a>,
    /// The variables that the branch binds, as unification left them.
    pub bound: Values<'a>,
}

pub type Continuation<'k, 'a> = &'k mut dyn FnMut(&mut Elaborator<'a>, Case<'a>) -> Outcome<&'a Term<'a>>;
pub type Branches<'k, 'a> = &'k mut dyn FnMut(&mut Elaborator<'a>, &'a Entry<'a>, Case<'a>) -> Outcome<&'a Term<'a>>;

/// Which of the variables that a branch binds stay in use, and for whom.
#[derive(Clone, Copy)]
pub enum Keep<'a> {
    Fields,
    /// The hypotheses too, for recursive calls.
    Hypotheses,
    /// The subject is a hypothesis about an element of this type: its fields are that element's, then hypotheses.
    FieldsOf(&'a Signature<'a>),
}

/// A walk that is under way. It builds the motive if it has no continuation, and otherwise a branch.
#[derive(Clone)]
struct Walk<'i, 'a> {
    inversion: &'i Inversion<'a>,
    /// Its goal is the type of what remains to be built.
    case: Case<'a>,
    /// Each leaf with the value in its place, last first.
    pending: Vec<(&'i Leaf<'a>, Value<'a>)>,
}

impl<'a> Elaborator<'a> {
    pub fn split(
        &mut self,
        context: &Context<'a>,
        variable: &Value<'a>,
        goal: &Value<'a>,
        span: Span,
        branches: Branches<'_, 'a>,
    ) -> Outcome<&'a Term<'a>> {
        let has_type = self.type_of(context, variable)?.ok_or(Halt::Malformed)?;
        let instance = self.instance(&has_type)?.ok_or(Halt::Malformed)?;
        let inversion = self.inversion(context, variable, instance, goal, None, span)?;
        self.eliminate(&inversion, Keep::Fields, 0, branches)
    }

    pub fn eliminate(
        &mut self,
        inversion: &Inversion<'a>,
        keep: Keep<'a>,
        hint: u32,
        branches: Branches<'_, 'a>,
    ) -> Outcome<&'a Term<'a>> {
        let (outer, motive) = (&inversion.outer, self.motive(inversion)?);
        let header = self.header(outer, Kind::Ind, inversion.instance.clone(), motive, inversion.level)?;
        let mut bodies = Vec::new();
        for (position, entry) in header.fixpoint.signature.entries.iter().enumerate() {
            let (types, goal) = self.machine.branch_type(&header, entry)?;
            let (mut context, fields) = (inversion.inner.clone(), entry.parameters.len());
            let (shown, kept) = match keep {
                Keep::Fields => (fields, fields),
                Keep::Hypotheses => (fields, types.len()),
                Keep::FieldsOf(signature) => {
                    (signature.entries.get(position).ok_or(Halt::Malformed)?.parameters.len(), fields)
                }
            };
            let (count, mut bound) = (types.len(), Values::new());
            for (place, has_type) in types.into_iter().enumerate().take(kept) {
                let name = entry.parameters.get(place).map_or("recur", |parameter| parameter.binder.name);
                bound.push(context.bind_as(
                    name,
                    has_type,
                    if place < shown { Role::Variable } else { Role::Machinery },
                ));
            }
            context.scope.bind_many(count - kept);
            let mut actual = header.fixpoint.open(entry, &header.fixpoint.family, &bound).indices;
            actual.push(Value::new(Form::Constructed(&entry.label), List::of(bound[..fields].iter().cloned())));
            let names = self.abstraction(outer, &context, &TT).names;
            let body = self.invert(
                inversion,
                (context, goal, bound),
                actual,
                Some(&mut |this, case| branches(this, entry, case)),
            )?;
            bodies.push(Abstraction { names, body });
        }
        let subject = self.quote(outer, &inversion.subject)?;
        let scheme = Scheme { hint, ..self.machine.scheme(&header, subject, motive, &bodies)? };
        let term = self.located(self.store.scheme(scheme), inversion.span);
        Ok(self.store.apply(term, &self.inversion_arguments(inversion, outer)))
    }

    pub fn inversion_arguments(&self, inversion: &Inversion<'a>, context: &Context<'a>) -> Vec<&'a Term<'a>> {
        inversion
            .applied()
            .into_iter()
            .map(|level| level.map_or(&REFL, |level| self.variable(context, level)))
            .collect()
    }

    pub fn motive(&mut self, inversion: &Inversion<'a>) -> Outcome<Abstraction<'a>> {
        let mut context = inversion.inner.clone();
        let variables = self.bind_indices(&mut context, &inversion.instance, true)?;
        let names = self.abstraction(&inversion.outer, &context, &TT).names;
        Ok(Abstraction {
            names,
            body: self.invert(
                inversion,
                (context, Value::universe(inversion.level), Values::new()),
                variables,
                None,
            )?,
        })
    }

    /// Walks the leaves beside the actual indices and subject. The goal is the motive there, or else a universe.
    pub fn invert(
        &mut self,
        inversion: &Inversion<'a>,
        (context, goal, bound): (Context<'a>, Value<'a>, Values<'a>),
        actual: Values<'a>,
        then: Option<Continuation<'_, 'a>>,
    ) -> Outcome<&'a Term<'a>> {
        let case = Case { context, refinement: Refinement::identity(&inversion.outer), goal, bound };
        let mut walk = Walk { inversion, case, pending: inversion.leaves.iter().zip(actual).rev().collect() };
        let (mut binders, is_motive) = (Vec::new(), then.is_none());
        for local in &inversion.early {
            let has_type = self.refine_early(&walk.case.refinement, &local.has_type)?;
            let variable = self.assume(&mut walk, Local { has_type, ..local.clone() }, &mut binders, is_motive)?;
            walk.case.refinement.changes.push((local.level, variable));
        }
        let body = self.walk(walk, then)?;
        Ok(self.bind_over(&binders, body, is_motive))
    }

    /// Binds one assumption: the domain of an arrow in the motive, and the parameter of a function in a branch.
    fn assume(
        &mut self,
        walk: &mut Walk<'_, 'a>,
        local: Local<'a>,
        binders: &mut Vec<Parameter<'a>>,
        is_motive: bool,
    ) -> Outcome<Value<'a>> {
        let domain = if is_motive { self.quote(&walk.case.context, &local.has_type)? } else { &TT };
        binders.push(Parameter { binder: Binder::explicit(local.name), domain });
        let variable = walk.case.context.bind_as(local.name, local.has_type, local.role);
        if !is_motive && !walk.pending.is_empty() && !walk.inversion.is_plain() {
            walk.case.goal = self.arrow(&walk.case.goal)?.ok_or(Halt::Malformed)?.codomain(variable.clone());
        }
        Ok(variable)
    }

    fn bind_over(&self, binders: &[Parameter<'a>], body: &'a Term<'a>, is_motive: bool) -> &'a Term<'a> {
        if is_motive {
            return self.store.arrows(self.store.parameters.alloc_extend(binders.iter().copied()), body);
        }
        binders.iter().rfold(body, |body, parameter| self.lambdas(&[parameter.binder], body))
    }

    fn walk(&mut self, mut walk: Walk<'_, 'a>, then: Option<Continuation<'_, 'a>>) -> Outcome<&'a Term<'a>> {
        self.machine.spend_node()?;
        let is_motive = then.is_none();
        while let Some((leaf, actual)) = walk.pending.pop() {
            match leaf {
                Leaf::Ignored => {}
                Leaf::Variable(level) => walk.case.refinement.changes.push((*level, actual)),
                Leaf::Constructor(position, leaves) => match self.force(actual.clone())? {
                    Value { form: Form::Constructed(label), parts } if label.position == *position => {
                        walk.pending.extend(leaves.iter().zip(parts.iter().collect::<Values>()).rev());
                    }
                    Value { form: Form::Constructed(_), .. } => return Ok(if is_motive { &UNIT } else { &TT }),
                    variable @ Value { form: Form::Variable(_), .. } => {
                        walk.pending.push((leaf, actual));
                        return self.walk_cases(&walk, &variable, then);
                    }
                    _ => {
                        let shown = self.show(&walk.case.context, &actual);
                        return undecidable(
                            walk.inversion.span,
                            &format!("the index `{shown}` is stuck, and is compared with a constructor"),
                        );
                    }
                },
                Leaf::Rigid(value, has_type) => {
                    let [has_type, value] = [has_type, value].map(|it| self.refine_early(&walk.case.refinement, it));
                    let (has_type, value) = (has_type?, value?);
                    self.ensure_solvable(&walk, &value, &actual, &has_type)?;
                    let family = evaluate(&EQUAL, &List::default().with(has_type).with(value));
                    let (level, has_type) = (walk.case.context.size(), self.machine.apply(family, &[actual])?);
                    let mut binders = Vec::new();
                    let equation = self.assume(
                        &mut walk,
                        Local { level, name: "equation", has_type, role: Role::Machinery },
                        &mut binders,
                        is_motive,
                    )?;
                    let body = self.walk_cases(&walk, &equation, then)?;
                    return Ok(self.bind_over(&binders, body, is_motive));
                }
            }
        }
        self.generalise(walk, then)
    }

    /// Splits a variable, and goes on with the walk in each case.
    fn walk_cases(
        &mut self,
        walk: &Walk<'_, 'a>,
        variable: &Value<'a>,
        mut then: Option<Continuation<'_, 'a>>,
    ) -> Outcome<&'a Term<'a>> {
        let mut go_on = |this: &mut Self, _, inner: Case<'a>| {
            let mut next = walk.clone();
            let changes = &mut next.case.refinement.changes;
            let values = changes.iter_mut().map(|(_, value)| value).chain(&mut next.case.bound);
            for value in values.chain(next.pending.iter_mut().map(|(_, value)| value)) {
                *value = this.refine(&inner.refinement, value)?;
            }
            changes
                .extend(inner.refinement.changes.into_iter().filter(|(level, _)| *level < walk.inversion.outer.size()));
            (next.case.context, next.case.goal) = (inner.context, inner.goal);
            match &mut then {
                Some(then) => this.walk(next, Some(&mut **then)),
                None => this.walk(next, None),
            }
        };
        deeper(|| self.split(&walk.case.context, variable, &walk.case.goal, walk.inversion.span, &mut go_on))
    }

    /// An equation can be split if a side is a variable that the other does not need, or both are constructors.
    fn ensure_solvable(
        &mut self,
        walk: &Walk<'_, 'a>,
        left: &Value<'a>,
        right: &Value<'a>,
        has_type: &Value<'a>,
    ) -> Outcome<()> {
        let (context, sides) = (&walk.case.context, [self.force(left.clone())?, self.force(right.clone())?]);
        if sides.iter().all(|side| matches!(side.form, Form::Constructed(_))) {
            return Ok(());
        }
        for (side, other) in sides.iter().zip([right, left]) {
            let mut needed = Vec::new();
            self.close_under_types(context, &mut needed, &[other.clone(), has_type.clone()])?;
            if matches!(side.form, Form::Variable(level) if !needed.contains(&level) && context.local(level).is_some())
            {
                return Ok(());
            }
        }
        let named = self.refine_context(&walk.case.refinement, context.clone())?;
        let equation = format!("`{}` with `{}`", self.show(&named, left), self.show(&named, right));
        if self.same(context.size(), left, right)? {
            return undecidable(walk.inversion.span, &format!("unifying {equation} would need axiom K"));
        }
        undecidable(walk.inversion.span, &format!("unifying {equation} is stuck"))
    }

    /// Binds the dependents anew, and ends the walk at the refined goal.
    fn generalise(&mut self, mut walk: Walk<'_, 'a>, then: Option<Continuation<'_, 'a>>) -> Outcome<&'a Term<'a>> {
        let (inversion, is_motive) = (walk.inversion, then.is_none());
        let mut layers = Vec::new();
        for local in &inversion.dependents {
            let (has_type, mut binders) = (self.refine(&walk.case.refinement, &local.has_type)?, Vec::new());
            let (value, definition) = match local.role {
                Role::Defined(term) => {
                    let value = evaluate(
                        term,
                        walk.case.refinement.environment().skip(inversion.outer.size().0 - local.level.0),
                    );
                    if is_motive {
                        (value, None)
                    } else {
                        let typed = Typed { term: self.quote(&walk.case.context, &value)?, has_type };
                        let typed = Typed { term: self.inferable(&walk.case.context, &typed, inversion.span), ..typed };
                        (self.define(&mut walk.case.context, local.name, &typed), Some((local.name, typed.term)))
                    }
                }
                _ => (self.assume(&mut walk, Local { has_type, ..local.clone() }, &mut binders, is_motive)?, None),
            };
            walk.case.refinement.changes.push((local.level, value));
            layers.push((binders, definition));
        }
        let goal = self.refine(&walk.case.refinement, &inversion.goal)?;
        let body = match then {
            Some(then) => then(self, Case { goal, ..walk.case })?,
            None => self.quote(&walk.case.context, &goal)?,
        };
        Ok(layers.into_iter().rfold(body, |body, (binders, definition)| match definition {
            Some((name, value)) => self.store.term(Term::Let(name, value, body)),
            None => self.bind_over(&binders, body, is_motive),
        }))
    }
}

fn undecidable<T>(span: Span, reason: &str) -> Outcome<T> {
    let hint = "hint: make the index a variable, and carry what it equals as a separate equation";
    refuse(Code::Coverage, span, format!("cannot tell which cases are possible here\n  {reason}\n{hint}"))
}
